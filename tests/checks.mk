# Checks beside `make test`. ONLY="PATTERN..." picks test files for the last two, as tests/run does.

.PHONY: lint-layers test-release test-threads coverage

lint-layers:
	@tests/layers

test-release: all
	@BUILD=$(BUILD) tests/release/check

# Runs the tests on a build of its own in $(BUILD)/$(1), where the programs and the unit tests both get the flags $(2).
# The make that tests/run starts inherits them.
test_with = TEST_INSTRUMENTED=1 $(MAKE) --no-print-directory $(PARALLEL) BUILD=$(BUILD)/$(1) CFLAGS='$(2)' SANITIZE='$(2)' run-tests

.PHONY: run-tests
run-tests: $(if $(ONLY),,test-programs)
	+@BUILD=$(BUILD) tests/run $(ONLY)

# ThreadSanitizer. FLINT and GMP are not instrumented, so a race inside one of their calls goes unseen.
test-threads:
	+@TSAN_OPTIONS="halt_on_error=1 $$TSAN_OPTIONS" $(call test_with,threads,-O1 -g1 -fsanitize=thread)

# The share of lines that the tests run, by folder. $(BUILD)/coverage/missed.txt lists the others. A process that is
# killed records nothing.
coverage:
	@find $(BUILD)/coverage -name '*.gcda' -delete 2>/dev/null || true
	+@$(call test_with,coverage,-O1 -g1 --coverage -fprofile-update=atomic)
	@tests/coverage $(BUILD)/coverage
