# Whole schemas and the OpenAPI description in $(BUILD)/schema, and the files that the daemon carries inside it.

SCHEMA_PIECES := schema/assemble schema/defs schema/kinds $(wildcard schema/defs/*.json schema/kinds/*.json)
SCHEMAS := $(patsubst %,$(BUILD)/schema/%.json,request result job job-list problem health openapi)
MIGRATIONS := $(sort $(wildcard schema/migrations/*.sql))
GENERATED += $(BUILD)/generated/migrations.inc $(BUILD)/generated/openapi.inc
REDOCLY ?= npx --yes @redocly/cli@1.34.3

all: $(SCHEMAS)

$(BUILD)/schema/%.json: $(SCHEMA_PIECES)
	@mkdir -p $(@D)
	@schema/assemble schema $* > $@

$(BUILD)/schema/openapi.json: schema/openapi.json $(SCHEMA_PIECES) core/include/realqe/context.h
	@mkdir -p $(@D)
	@schema/assemble openapi $(VERSION) > $@

$(BUILD)/generated/migrations.inc: $(MIGRATIONS) schema/assemble
	@mkdir -p $(@D)
	@schema/assemble embed $(MIGRATIONS) > $@

$(BUILD)/generated/openapi.inc: $(BUILD)/schema/openapi.json
	@mkdir -p $(@D)
	@schema/assemble embed $< > $@

.PHONY: lint-openapi
lint-openapi: $(BUILD)/schema/openapi.json
	@REDOCLY_TELEMETRY=off REDOCLY_SUPPRESS_UPDATE_NOTICE=true $(REDOCLY) lint --config schema/redocly.yaml $<
