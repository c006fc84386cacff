# The long runs of the tests that inject faults. `make test` has a slice of each.

SOAK_KILLS ?= 10000
SOAK_SECONDS ?= 3600

.PHONY: test-injection test-soak

# Without the sanitizers, which would make it several times slower.
$(BUILD)/tests/injection: $(addprefix $(BUILD)/obj/,tests/unit/test_injection.o tests/unit/faulty_disk.o server.a) \
		$(BUILD)/librealqe.a
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@ -Wl,--as-needed -lcmocka $(SERVER_LIBS) $(CORE_LIBS)

test-injection: $(BUILD)/tests/injection
	@$< every

test-soak: all
	@BUILD=$(BUILD) /usr/bin/python3 tests/e2e/soak.py --kills $(SOAK_KILLS) --seconds $(SOAK_SECONDS)
