/* The inner loops, as one table for each instruction set. Their contracts are those of modular/lanes.h,
 * through which most callers reach them; the loops of elimination are described here. */
#ifndef MODULAR_KERNEL_H
#define MODULAR_KERNEL_H

#include <stdint.h>

#include "modular/lanes.h"

/* How many independent sums a loop keeps: enough to hide the latency of a product. */
enum { KERNEL_TILE = 4 };

/* A sweep prefetches, and so reads this many entries past the last. */
enum { SWEEP_LOOKAHEAD = 24 };

typedef struct {
    uint32_t source;
    uint32_t coefficient;
} sweep_entry;

/* A triangular system by columns. Column c has the entries starts[c] .. starts[c + 1] - 1, and their
 * sources are earlier columns, in increasing order where a sweep skips some. */
typedef struct {
    slong column_count;
    uint32_t *starts;
    sweep_entry *entries;
} sweep_plan;

/* Passes nearly all of a column's entries whose source is before `first`. */
static inline slong sweep_first_entry(const sweep_plan *plan, slong column, slong first)
{
    slong start = plan->starts[column];
    slong count = plan->starts[column + 1] - start;
    if (count < 16 || plan->entries[start].source >= first)
        return start;
    for (; count > 4; count -= count / 2)
        start += plan->entries[start + count / 2].source < first ? count / 2 : 0;
    return start;
}

/* Charges the work of a sweep. */
static inline void sweep_charge(const sweep_plan *plan, int width)
{
    work_ticks += (plan->starts[plan->column_count] / 2 + 3 * plan->column_count) * width;
}

typedef void kernel_pairwise(lanes *out, const lanes *left, const lanes *right, slong count,
                             const lane_field *field);
typedef void kernel_scaling(lanes *out, const lanes *in, const lanes *factor, slong count,
                            const lane_field *field);
typedef void kernel_combination(lanes *out, const lanes *factors, const lanes *rows, slong stride,
                                slong row_count, slong count, const lane_field *field);

typedef struct kernel {
    const char *name;
    kernel_pairwise *add;
    kernel_pairwise *sub;
    kernel_pairwise *mul;
    kernel_scaling *scale;
    kernel_scaling *axpy;
    void (*combine3)(lanes *out, const lanes *a, const lanes *b, const lanes *c, const lanes *factors,
                     slong count, const lane_field *field);
    kernel_combination *combine;
    kernel_combination *combine_prepared;
    void (*remainder_step)(lanes *target, const lanes *divisor, const lanes *scale, const lanes *factors,
                           slong count, const lane_field *field);
    void (*dot)(lanes *out, const lanes *left, const lanes *right, slong step, slong count,
                const lane_field *field);
    void (*dot_scalars)(lanes *out, const ulong *scalars, const lanes *right, slong count,
                        const lane_field *field);

    /* One inverse; that of zero is zero. */
    void (*invert)(lanes *out, const lanes *in, const lane_field *field);

    /* out[i] += sum of factors[j] * rows[j][i] over j < row_count, for i < count. */
    void (*add_rows)(lanes *out, const ulong *factors, const lanes *const *rows, slong row_count, slong count,
                     const lane_field *field);

    /* out[r] = sum of tile[i * KERNEL_TILE + r] * vector[i] over i < count, for r < KERNEL_TILE. */
    void (*tile_dot)(lanes *out, const lanes *tile, const lanes *vector, slong count,
                     const lane_field *field);

    void (*prepare)(lanes *out, const lanes *in, slong count);

    /* Winograd's inner product, with half the multiplications, for prepared operands and one prime in all
     * lanes. With a(i) = tile[i * KERNEL_TILE + r], out[r] is the sum of (a(i) + vector[i + 1]) * (a(i + 1) +
     * vector[i]) over the lanes and the even i < count, which is even. */
    void (*tile_pairs)(ulong *out, const lanes *tile, const lanes *vector, slong count,
                       const lane_field *field);

    /* The next two have one prime in all lanes, and work on loose residues: prepared ones, or what they give.
     *
     * One level of a transform. In block b, of 2 * half vectors, each x of the first half and its y in the
     * second become x + w y and x - w y with w = roots[b]; or for the `inverse`, x + y and w (x - y). */
    void (*butterflies)(lanes *values, slong half, slong count, const ulong *roots, bool inverse,
                        const lane_field *field);

    /* sum[i] += factor * left[i] * right[i], with a plain factor. `right` may be NULL for ones. */
    void (*add_loose)(lanes *sum, const lanes *factor, const lanes *left, const lanes *right, slong count,
                      const lane_field *field);

    void (*settle)(lanes *values, slong count, const lane_field *field);

    /* block[places[i] * stride] = values[i]; and the reverse, which leaves zeros in the block. */
    void (*scatter)(lanes *block, slong stride, const uint32_t *places, const lanes *values, slong count);
    void (*extract)(lanes *values, lanes *block, slong stride, const uint32_t *places, slong count);

    /* Sets in *bits every bit that is set in some value. */
    void (*merge_bits)(lanes *bits, const lanes *values, slong count);

    /* For each column c in turn, and r < width <= KERNEL_TILE, adds to block[c * width + r] the sum of
     * block[source * width + r] * coefficients[coefficient] over the column's entries. The columns
     * before `first` are zero, and are skipped. */
    void (*sweep)(lanes *block, int width, const sweep_plan *plan, slong first, const lanes *coefficients,
                  const lane_field *field);
    void (*sweep_scalars)(lanes *block, int width, const sweep_plan *plan, slong first,
                          const ulong *coefficients, const lane_field *field);
} kernel;

/* Each is NULL where the processor lacks its instructions. */
const kernel *kernel_portable(void);
const kernel *kernel_avx2(void);
const kernel *kernel_avx512(void);

#endif
