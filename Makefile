# Builds build/realqe and librealqe. Sources are found by their folder; a folder that needs
# rules of its own (generated files, further libraries) keeps them in a *.mk beside its sources.

BUILD ?= build
CFLAGS ?= -O2 -g
VERSION := $(shell sed -n 's/^\#define RQ_VERSION "\(.*\)"/\1/p' core/include/realqe/context.h)

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror)
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
INCLUDES = -std=c17 -D_GNU_SOURCE -Icore -Icore/include -Iserver -Itests -I$(BUILD)/generated $(CPPFLAGS)
COMPILE = $(CC) $(INCLUDES) $(WARNINGS) -pthread -MMD -MP

# FLINT 2 keeps Arb in a library of its own; FLINT 3 contains it.
ARB = $(if $(filter /%,$(shell $(CC) -print-file-name=libflint-arb.so)),-lflint-arb)
CORE_LIBS = $(ARB) -lflint -lmpfr -lgmp -lm -pthread
SERVER_LIBS = -ljansson

CORE_SOURCES := $(sort $(shell find core -name '*.c'))
SERVER_SOURCES := $(sort $(shell find server -name '*.c'))
UNIT_SOURCES := $(wildcard tests/unit/test_*.c)
UNIT_SUPPORT := $(filter-out $(UNIT_SOURCES),$(wildcard tests/unit/*.c))
# Files that must exist before any server source compiles. Fragments add to it.
GENERATED :=

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
include $(sort $(shell find core server schema deploy tests -name '*.mk' -not -path '*/node_modules/*' 2>/dev/null))

CORE_OBJECTS := $(CORE_SOURCES:%.c=$(BUILD)/obj/%.o)
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/obj/%.o)
SANITIZED_CORE := $(CORE_SOURCES:%.c=$(BUILD)/sanitized/%.o)
SANITIZED_SERVER := $(filter-out %main.o,$(SERVER_SOURCES:%.c=$(BUILD)/sanitized/%.o))
UNIT_TESTS := $(UNIT_SOURCES:tests/unit/%.c=$(BUILD)/tests/%)
PROGRAMS := $(BUILD)/realqe $(BUILD)/realqe-service
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: all demo test test-programs bench lint format clean

all: $(BUILD)/librealqe.a $(PROGRAMS)

$(SERVER_OBJECTS) $(SANITIZED_SERVER): | $(GENERATED)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) -fPIC -fno-semantic-interposition $(CFLAGS) -c $< -o $@

$(BUILD)/sanitized/%.o: %.c
	@mkdir -p $(@D)
	@$(COMPILE) $(SANITIZE) -c $< -o $@

$(BUILD)/librealqe.a: $(CORE_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/obj/server.a: $(filter-out %main.o,$(SERVER_OBJECTS))
	@rm -f $@
	@$(AR) rcsTP $@ $^

# Two programs, because loading the network libraries takes longer than solving a small job.
$(BUILD)/realqe: $(BUILD)/obj/server/cli/main.o
$(BUILD)/realqe-service: $(BUILD)/obj/server/cli/service_main.o
$(PROGRAMS): $(BUILD)/obj/server.a $(BUILD)/librealqe.a
	@echo "LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $(filter %.o,$^) $(filter %.a,$^) -o $@ -Wl,--as-needed -Wl,--build-id \
		$(SERVER_LIBS) $(CORE_LIBS)

$(BUILD)/sanitized/all.a: $(SANITIZED_CORE) $(SANITIZED_SERVER) $(UNIT_SUPPORT:%.c=$(BUILD)/sanitized/%.o)
	@rm -f $@
	@$(AR) rcsTP $@ $^

$(BUILD)/tests/%: $(BUILD)/sanitized/tests/unit/%.o $(BUILD)/sanitized/tests/unit/sanitizers.o $(BUILD)/sanitized/all.a
	@mkdir -p $(@D)
	@$(CC) $(SANITIZE) $(LDFLAGS) $^ -o $@ -Wl,--as-needed -lcmocka $(SERVER_LIBS) $(CORE_LIBS)

# The sub-make starts after the packages are there, so that it sees them.
demo:
	@deploy/install-packages build
	@$(MAKE) --no-print-directory $(PARALLEL) all
	@examples/demo

test:
	@deploy/install-packages build test
	@$(MAKE) --no-print-directory $(PARALLEL) test-programs
	@BUILD=$(BUILD) tests/run

test-programs: all $(UNIT_TESTS)

bench: all
	@BUILD=$(BUILD) tests/bench/run $(ONLY)

FILES ?= $(shell find core server tests examples -name '*.[ch]' -not -path '*/node_modules/*')

lint: $(GENERATED)
	@clang-format --dry-run --Werror $(FILES)
	@printf '%s\n' $(filter %.c,$(FILES)) | xargs -r -P $(or $(JOBS),1) -I{} clang-tidy --quiet {} -- $(INCLUDES) -fno-caret-diagnostics

format:
	@clang-format -i $(FILES)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj $(BUILD)/sanitized -name '*.d' 2>/dev/null)
