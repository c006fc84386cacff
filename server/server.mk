# The libraries of the service, and the table of kinds.

SERVER_LIBS += -lsqlite3 -lmicrohttpd -lcurl -lnats -lnettle

# The table of kinds names each server/job/kind_NAME.c. It is rewritten only when that list changes.
KINDS := $(patsubst server/job/kind_%.c,%,$(sort $(wildcard server/job/kind_*.c)))
GENERATED += $(BUILD)/generated/kinds.inc

ifneq ($(strip $(foreach kind,$(KINDS),KIND($(kind)))),$(strip $(shell cat $(BUILD)/generated/kinds.inc 2>/dev/null)))
.PHONY: $(BUILD)/generated/kinds.inc
endif

$(BUILD)/generated/kinds.inc:
	@mkdir -p $(@D)
	@echo '$(foreach kind,$(KINDS),KIND($(kind)))' > $@
