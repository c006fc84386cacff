# The program that bench_engine.py measures the kernels with.
$(BUILD)/bench/engine_kernels: $(BUILD)/obj/tests/bench/engine_kernels.o $(BUILD)/librealqe.a
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@ -Wl,--as-needed $(CORE_LIBS)
