# `make fuzz` builds a libFuzzer program for each tests/fuzz/fuzz_NAME.c and runs each for FUZZ_SECONDS.
# ONLY=NAME picks one. tests/fuzz/NAME.dict and tests/fuzz/seeds/NAME/ are used where they exist.
# What the fuzzer learns, and any input that fails, stays under $(BUILD)/fuzz/.

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 600
FUZZ_NAMES = $(or $(ONLY),$(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c)))
FUZZ_OBJECTS = $(patsubst %.c,$(BUILD)/fuzz/obj/%.o,$(CORE_SOURCES) $(filter-out %/main.c,$(SERVER_SOURCES)))

.PHONY: fuzz fuzz-programs

$(BUILD)/fuzz/obj/%.o: %.c
	@mkdir -p $(@D)
	@$(FUZZ_CC) $(INCLUDES) -MMD -MP $(SANITIZE) -fsanitize=fuzzer-no-link -c $< -o $@

# Other fragments add to GENERATED, so a second make reads it once they all have.
fuzz-programs:
	@$(MAKE) --no-print-directory -s all
	@$(MAKE) --no-print-directory -s $(FUZZ_NAMES:%=$(BUILD)/fuzz/%.fuzzer)

$(BUILD)/fuzz/all.a: $(FUZZ_OBJECTS)
	@rm -f $@
	@$(AR) rcsTP $@ $^

$(BUILD)/fuzz/%.fuzzer: $(BUILD)/fuzz/obj/tests/fuzz/fuzz_%.o $(BUILD)/fuzz/all.a
	@$(FUZZ_CC) $(SANITIZE) -fsanitize=fuzzer $(LDFLAGS) $^ -o $@ -Wl,--as-needed $(SERVER_LIBS) $(CORE_LIBS)

fuzz: fuzz-programs
	@set -e; for name in $(FUZZ_NAMES); do \
	    mkdir -p $(BUILD)/fuzz/corpus/$$name; \
	    $(BUILD)/fuzz/$$name.fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -timeout=60 -verbosity=0 \
	        -print_final_stats=1 -artifact_prefix=$(BUILD)/fuzz/$$name- \
	        $$(test ! -f tests/fuzz/$$name.dict || echo -dict=tests/fuzz/$$name.dict) \
	        $(BUILD)/fuzz/corpus/$$name $$(test ! -d tests/fuzz/seeds/$$name || echo tests/fuzz/seeds/$$name); \
	done

-include $(shell find $(BUILD)/fuzz/obj -name '*.d' 2>/dev/null)
