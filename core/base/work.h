/* The count of work, which takes the place of the clock in every choice, as z3's rlimit does.
 *
 * A tick stands for about a nanosecond of a current core. Work is charged by the size of the operands, never
 * by the kernel or the thread that did it, so the count depends on the question alone. Each thread keeps its
 * own; parallel.h joins them. Budgets are in units of 10^9 ticks. */
#ifndef BASE_WORK_H
#define BASE_WORK_H

#include <stdint.h>

#define WORK_UNIT 1e9

/* More than any computation does, and far from overflow. */
#define WORK_ENDLESS (INT64_C(1) << 61)

extern _Thread_local int64_t work_ticks __attribute__((tls_model("initial-exec")));

static inline void work_charge(double ticks)
{
    work_ticks += (int64_t)(ticks < 1e14 ? ticks : 1e14);
}

/* The ticks of a product of two integers with these numbers of bits. */
double work_of_product(double left_bits, double right_bits);

#endif
