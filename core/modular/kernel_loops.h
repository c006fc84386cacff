/* The loops of a kernel, written once over the arithmetic of an instruction set. A kernel's source
 * file defines the following, and then includes this file, which ends in the table `loops`.
 *
 *   KERNEL_NAME, TARGET   its name, and the attribute that enables its instructions
 *   WIDTH                 how many lanes a register holds
 *   vec                   a register of residues: vec_load, vec_store, vec_broadcast, vec_add, vec_sub,
 *                         vec_total, the plain sum of its lanes,
 *                         and vec_choose(bits, bit, set, clear), which selects by one bit of each lane
 *   operand               a vec prepared for multiplication: operand_of, and its inverse operand_value;
 *                         operand_load and operand_store; operand_add, which does not reduce;
 *                         PLAIN_OPERANDS, whether an operand in memory is the same as its vec
 *   wide                  an unreduced sum of up to SUM_LIMIT products: wide_of,
 *                         wide_add_product, wide_merge, wide_reduce. Operands may be below 2^51.
 *   modulus               what reduction needs to know of the primes: modulus_of
 *   SHORT_SUMS            optional: it has its own vec_mul, vec_mul_add, factor_of and residue_of,
 *                         and the loose_ functions, on operands that are congruent but not reduced
 */

#include "modular/sweep_filter.h"

#define INLINE static inline __attribute__((always_inline)) TARGET
#define LOOP static TARGET
#define UNROLLED _Pragma("GCC unroll 4")

enum { SUM_LIMIT = 1024 };

INLINE modulus modulus_at(const lane_field *field, int part)
{
    return modulus_of(vec_load(field->prime.at + part));
}

INLINE operand operand_at(const lanes *value, int part)
{
    return operand_of(vec_load(value->at + part));
}

#ifndef SHORT_SUMS
INLINE vec vec_mul_add(vec start, operand left, operand right, modulus prime)
{
    return wide_reduce(wide_add_product(wide_of(start), left, right), prime);
}

INLINE vec vec_mul(operand left, operand right, modulus prime)
{
    return vec_mul_add(vec_broadcast(0), left, right, prime);
}

/* Prepares a factor of loose_mul2 and loose_mul3. */
INLINE operand factor_of(vec value, modulus prime)
{
    (void)prime;
    return operand_of(value);
}

INLINE operand loose_mul2(operand start, const operand values[2], const operand factors[2], modulus prime)
{
    wide sum = wide_add_product(wide_of(operand_value(start)), values[0], factors[0]);
    return operand_of(wide_reduce(wide_add_product(sum, values[1], factors[1]), prime));
}

INLINE operand loose_mul3(const operand values[3], const operand factors[3], modulus prime)
{
    wide sum = wide_add_product(wide_of(vec_broadcast(0)), values[0], factors[0]);
    sum = wide_add_product(sum, values[1], factors[1]);
    return operand_of(wide_reduce(wide_add_product(sum, values[2], factors[2]), prime));
}

#define loose_add vec_add
#define loose_sub vec_sub
#define loose_mul vec_mul
#define loose_tighten(value, prime) ((void)(prime), (value))
#define loose_value loose_tighten
#define residue_of loose_tighten
#endif

LOOP void loop_add(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field)
{
    for (slong i = 0; i < count; i++)
        for (int part = 0; part < LANE_COUNT; part += WIDTH) {
            vec sum =
                vec_add(vec_load(left[i].at + part), vec_load(right[i].at + part), modulus_at(field, part));
            vec_store(out[i].at + part, sum);
        }
}

LOOP void loop_sub(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field)
{
    for (slong i = 0; i < count; i++)
        for (int part = 0; part < LANE_COUNT; part += WIDTH) {
            vec rest =
                vec_sub(vec_load(left[i].at + part), vec_load(right[i].at + part), modulus_at(field, part));
            vec_store(out[i].at + part, rest);
        }
}

LOOP void loop_mul(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        for (slong i = 0; i < count; i++)
            vec_store(out[i].at + part,
                      vec_mul(operand_at(left + i, part), operand_at(right + i, part), prime));
    }
}

LOOP void loop_scale(lanes *out, const lanes *in, const lanes *factor, slong count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        operand scale = operand_at(factor, part);
        for (slong i = 0; i < count; i++)
            vec_store(out[i].at + part, vec_mul(operand_at(in + i, part), scale, prime));
    }
}

LOOP void loop_axpy(lanes *out, const lanes *in, const lanes *factor, slong count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        operand scale = operand_at(factor, part);
        for (slong i = 0; i < count; i++)
            vec_store(out[i].at + part,
                      vec_mul_add(vec_load(out[i].at + part), operand_at(in + i, part), scale, prime));
    }
}

LOOP void loop_combine3(lanes *out, const lanes *a, const lanes *b, const lanes *c, const lanes *factors,
                        slong count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        operand scales[3];
        UNROLLED
        for (int k = 0; k < 3; k++)
            scales[k] = factor_of(vec_load(factors[k].at + part), prime);
        for (slong i = 0; i < count; i++) {
            operand values[] = {operand_at(a + i, part), operand_at(b + i, part), operand_at(c + i, part)};
            vec_store(out[i].at + part, residue_of(loose_mul3(values, scales, prime), prime));
        }
    }
}

INLINE void remainder_any(lanes *target, const lanes *divisor, const lanes *scale, const lanes *factors,
                          slong count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        operand scales[] = {factor_of(vec_load(factors[0].at + part), prime),
                            factor_of(vec_load(factors[1].at + part), prime),
                            factor_of(vec_load((scale != NULL ? scale : factors)->at + part), prime)};
        for (slong i = 0; i < count; i++) {
            operand values[] = {operand_load(divisor[i].at + part), operand_load(divisor[i - 1].at + part),
                                operand_load(target[i].at + part)};
            operand_store(target[i].at + part, scale != NULL ? loose_mul3(values, scales, prime)
                                                             : loose_mul2(values[2], values, scales, prime));
        }
    }
}

LOOP void loop_remainder_step(lanes *target, const lanes *divisor, const lanes *scale, const lanes *factors,
                              slong count, const lane_field *field)
{
    if (scale != NULL)
        remainder_any(target, divisor, scale, factors, count, field);
    else
        remainder_any(target, divisor, NULL, factors, count, field);
}

/* The next `width` outputs of loop_combine. */
INLINE void combine_tile(lanes *out, int width, bool prepared, const lanes *factors, const lanes *rows,
                         slong stride, slong row_count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        vec totals[KERNEL_TILE];
        UNROLLED
        for (int r = 0; r < width; r++)
            totals[r] = vec_broadcast(0);
        for (slong j = 0; j < row_count;) {
            wide sums[KERNEL_TILE];
            UNROLLED
            for (int r = 0; r < width; r++)
                sums[r] = wide_of(totals[r]);
            for (slong stop = FLINT_MIN(row_count, j + SUM_LIMIT); j < stop; j++) {
                operand factor = operand_at(factors + j, part);
                UNROLLED
                for (int r = 0; r < width; r++) {
                    const lanes *row = rows + j * stride + r;
                    sums[r] = wide_add_product(
                        sums[r], prepared ? operand_load(row->at + part) : operand_at(row, part), factor);
                }
            }
            UNROLLED
            for (int r = 0; r < width; r++)
                totals[r] = wide_reduce(sums[r], prime);
        }
        UNROLLED
        for (int r = 0; r < width; r++)
            vec_store(out[r].at + part, totals[r]);
    }
}

INLINE void combine_any(lanes *out, bool prepared, const lanes *factors, const lanes *rows, slong stride,
                        slong row_count, slong count, const lane_field *field)
{
    slong i = 0;
    for (; i + KERNEL_TILE <= count; i += KERNEL_TILE)
        combine_tile(out + i, KERNEL_TILE, prepared, factors, rows + i, stride, row_count, field);
    for (; i < count; i++)
        combine_tile(out + i, 1, prepared, factors, rows + i, stride, row_count, field);
}

LOOP void loop_combine(lanes *out, const lanes *factors, const lanes *rows, slong stride, slong row_count,
                       slong count, const lane_field *field)
{
    combine_any(out, false, factors, rows, stride, row_count, count, field);
}

LOOP void loop_combine_prepared(lanes *out, const lanes *factors, const lanes *rows, slong stride,
                                slong row_count, slong count, const lane_field *field)
{
    combine_any(out, true, factors, rows, stride, row_count, count, field);
}

LOOP void loop_tile_dot(lanes *out, const lanes *tile, const lanes *vector, slong count,
                        const lane_field *field)
{
    combine_tile(out, KERNEL_TILE, false, vector, tile, KERNEL_TILE, count, field);
}

LOOP void loop_prepare(lanes *out, const lanes *in, slong count)
{
    for (slong i = 0; i < count; i++)
        for (int part = 0; part < LANE_COUNT; part += WIDTH)
            operand_store(out[i].at + part, operand_at(in + i, part));
}

LOOP void loop_tile_pairs(ulong *out, const lanes *tile, const lanes *vector, slong count,
                          const lane_field *field)
{
    modulus prime = modulus_at(field, 0);
    vec totals[KERNEL_TILE];
    UNROLLED
    for (int r = 0; r < KERNEL_TILE; r++)
        totals[r] = vec_broadcast(0);
    for (slong i = 0; i < count;) {
        wide sums[KERNEL_TILE];
        UNROLLED
        for (int r = 0; r < KERNEL_TILE; r++)
            sums[r] = wide_of(totals[r]);
        for (slong stop = FLINT_MIN(count, i + SUM_LIMIT * WIDTH / LANE_COUNT); i < stop; i += 2) {
            const lanes *rows = tile + i * KERNEL_TILE;
            _Pragma("GCC unroll 1") /* more sums than registers would be open */
                for (int part = 0; part < LANE_COUNT; part += WIDTH)
            {
                operand even = operand_load(vector[i].at + part);
                operand odd = operand_load(vector[i + 1].at + part);
                UNROLLED
                for (int r = 0; r < KERNEL_TILE; r++)
                    sums[r] =
                        wide_add_product(sums[r], operand_add(operand_load(rows[r].at + part), odd),
                                         operand_add(operand_load(rows[KERNEL_TILE + r].at + part), even));
            }
        }
        UNROLLED
        for (int r = 0; r < KERNEL_TILE; r++)
            totals[r] = wide_reduce(sums[r], prime);
    }
    UNROLLED
    for (int r = 0; r < KERNEL_TILE; r++) {
        ulong sum = vec_total(totals[r]);
        sum -= (sum >> PRIME_BITS) * field->prime.at[0];
        out[r] = FLINT_MIN(sum, sum - field->prime.at[0]);
    }
}

/* Outputs i .. i + width - 1 of loop_add_rows, for at most SUM_LIMIT rows. */
INLINE void add_rows_tile(lanes *out, slong i, int width, const ulong *factors, const lanes *const *rows,
                          slong row_count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        wide sums[KERNEL_TILE];
        UNROLLED
        for (int r = 0; r < width; r++)
            sums[r] = wide_of(vec_load(out[i + r].at + part));
        for (slong j = 0; j < row_count; j++) {
            operand factor = operand_of(vec_broadcast(factors[j]));
            UNROLLED
            for (int r = 0; r < width; r++)
                sums[r] = wide_add_product(sums[r], operand_at(rows[j] + i + r, part), factor);
        }
        modulus prime = modulus_at(field, part);
        UNROLLED
        for (int r = 0; r < width; r++)
            vec_store(out[i + r].at + part, wide_reduce(sums[r], prime));
    }
}

LOOP void loop_add_rows(lanes *out, const ulong *factors, const lanes *const *rows, slong row_count,
                        slong count, const lane_field *field)
{
    /* Few enough rows at once for the prefetcher to follow them all. */
    enum { STREAMS = 32 };
    for (slong j = 0; j < row_count; j += STREAMS) {
        slong taken = FLINT_MIN(STREAMS, row_count - j);
        slong i = 0;
        for (; i + KERNEL_TILE <= count; i += KERNEL_TILE)
            add_rows_tile(out, i, KERNEL_TILE, factors + j, rows + j, taken, field);
        for (; i < count; i++)
            add_rows_tile(out, i, 1, factors + j, rows + j, taken, field);
    }
}

/* Entry i of `values`, which holds residues common to all lanes if `scalar`, and lanes otherwise. */
INLINE operand operand_from(const void *values, bool scalar, slong i, int part)
{
    if (scalar)
        return operand_of(vec_broadcast(((const ulong *)values)[i]));
    return operand_at((const lanes *)values + i, part);
}

INLINE void dot_any(lanes *out, const void *left, bool scalar, const lanes *right, slong step, slong count,
                    const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        vec total = vec_broadcast(0);
        for (slong i = 0; i < count;) {
            slong stop = FLINT_MIN(count, i + SUM_LIMIT);
            wide sums[KERNEL_TILE];
            UNROLLED
            for (int r = 0; r < KERNEL_TILE; r++)
                sums[r] = wide_of(r == 0 ? total : vec_broadcast(0));
            for (; i + KERNEL_TILE <= stop; i += KERNEL_TILE) {
                UNROLLED
                for (int r = 0; r < KERNEL_TILE; r++)
                    sums[r] = wide_add_product(sums[r], operand_from(left, scalar, i + r, part),
                                               operand_at(right + (i + r) * step, part));
            }
            wide sum = wide_merge(wide_merge(sums[0], sums[1]), wide_merge(sums[2], sums[3]));
            for (; i < stop; i++)
                sum = wide_add_product(sum, operand_from(left, scalar, i, part),
                                       operand_at(right + i * step, part));
            total = wide_reduce(sum, prime);
        }
        vec_store(out->at + part, total);
    }
}

LOOP void loop_dot(lanes *out, const lanes *left, const lanes *right, slong step, slong count,
                   const lane_field *field)
{
    dot_any(out, left, false, right, step, count, field);
}

LOOP void loop_dot_scalars(lanes *out, const ulong *scalars, const lanes *right, slong count,
                           const lane_field *field)
{
    dot_any(out, scalars, true, right, 1, count, field);
}

/* Fermat's theorem, from the low bit up, so that the squares do not wait for the products. */
LOOP void loop_invert(lanes *out, const lanes *in, const lane_field *field)
{
    lanes square = *in;
    lanes_set_ui(out, 1);
    for (int bit = 0; bit < PRIME_BITS; bit++) {
        UNROLLED
        for (int part = 0; part < LANE_COUNT; part += WIDTH) {
            modulus prime = modulus_at(field, part);
            vec exponent = vec_sub(vec_broadcast(0), vec_broadcast(2), prime);
            vec base = vec_load(square.at + part);
            vec factor = vec_choose(exponent, bit, base, vec_broadcast(1));
            vec_store(out->at + part, vec_mul(operand_at(out, part), operand_of(factor), prime));
            vec_store(square.at + part, vec_mul(operand_of(base), operand_of(base), prime));
        }
    }
}

INLINE void butterflies_any(lanes *values, slong half, slong count, const ulong *roots, bool inverse,
                            modulus prime)
{
    for (lanes *end = values + count; values < end; values += half) {
        operand root = factor_of(vec_broadcast(*roots++), prime);
        for (const lanes *middle = values + half; values < middle; values++) {
            UNROLLED
            for (int part = 0; part < LANE_COUNT; part += WIDTH) {
                operand x = operand_load(values->at + part);
                operand y = operand_load(values[half].at + part);
                x = inverse ? x : loose_tighten(x, prime);
                y = inverse ? y : loose_mul(y, root, prime);
                operand sum = loose_add(x, y, prime);
                operand rest = loose_sub(x, y, prime);
                operand_store(values->at + part, inverse ? loose_tighten(sum, prime) : sum);
                operand_store(values[half].at + part, inverse ? loose_mul(rest, root, prime) : rest);
            }
        }
    }
}

LOOP void loop_butterflies(lanes *values, slong half, slong count, const ulong *roots, bool inverse,
                           const lane_field *field)
{
    if (inverse)
        butterflies_any(values, half, count, roots, true, modulus_at(field, 0));
    else
        butterflies_any(values, half, count, roots, false, modulus_at(field, 0));
}

LOOP void loop_add_loose(lanes *sum, const lanes *factor, const lanes *left, const lanes *right, slong count,
                         const lane_field *field)
{
    modulus prime = modulus_at(field, 0);
    operand scales[LANE_COUNT / WIDTH];
    for (int part = 0; part < LANE_COUNT; part += WIDTH)
        scales[part / WIDTH] = factor_of(vec_load(factor->at + part), prime);
    for (slong i = 0; i < count; i++) {
        UNROLLED
        for (int part = 0; part < LANE_COUNT; part += WIDTH) {
            operand term = loose_mul(operand_load(left[i].at + part), scales[part / WIDTH], prime);
            if (right != NULL)
                term = loose_mul(term, operand_load(right[i].at + part), prime);
            term = loose_add(operand_load(sum[i].at + part), term, prime);
            operand_store(sum[i].at + part, loose_tighten(term, prime));
        }
    }
}

LOOP void loop_settle(lanes *values, slong count, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        modulus prime = modulus_at(field, part);
        for (slong i = 0; i < count; i++)
            vec_store(values[i].at + part, loose_value(operand_load(values[i].at + part), prime));
    }
}

LOOP void loop_scatter(lanes *block, slong stride, const uint32_t *places, const lanes *values, slong count)
{
    for (slong i = 0; i < count; i++) {
        lanes *target = block + places[i] * stride;
        UNROLLED
        for (int part = 0; part < LANE_COUNT; part += WIDTH)
            vec_store(target->at + part, vec_load(values[i].at + part));
    }
}

LOOP void loop_extract(lanes *values, lanes *block, slong stride, const uint32_t *places, slong count)
{
    for (slong i = 0; i < count; i++) {
        lanes *source = block + places[i] * stride;
        UNROLLED
        for (int part = 0; part < LANE_COUNT; part += WIDTH) {
            vec_store(values[i].at + part, vec_load(source->at + part));
            vec_store(source->at + part, vec_broadcast(0));
        }
    }
}

LOOP void loop_merge_bits(lanes *bits, const lanes *values, slong count)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        vec merged = vec_load(bits->at + part);
        for (slong i = 0; i < count; i++)
            merged |= vec_load(values[i].at + part);
        vec_store(bits->at + part, merged);
    }
}

/* Adds at most SUM_LIMIT entries to the column at `target`. */
INLINE void sweep_entries(lanes *target, const lanes *block, int width, const sweep_entry *entries,
                          slong count, const void *coefficients, bool scalar, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        wide sums[KERNEL_TILE];
        UNROLLED
        for (int r = 0; r < width; r++)
            sums[r] = wide_of(vec_load(target[r].at + part));
        for (slong e = 0; e < count; e++) {
            const lanes *source = block + (slong)entries[e].source * width;
            if (!scalar && part == 0)
                __builtin_prefetch((const lanes *)coefficients + entries[e + SWEEP_LOOKAHEAD].coefficient);
            operand factor = operand_from(coefficients, scalar, entries[e].coefficient, part);
            UNROLLED
            for (int r = 0; r < width; r++)
                sums[r] = wide_add_product(sums[r], operand_load(source[r].at + part), factor);
        }
        modulus prime = modulus_at(field, part);
        UNROLLED
        for (int r = 0; r < width; r++)
            vec_store(target[r].at + part, wide_reduce(sums[r], prime));
    }
}

INLINE wide add_entry(wide sum, const lanes *source, sweep_entry entry, int width, const void *coefficients,
                      bool scalar, int part)
{
    return wide_add_product(sum, operand_load(source[(slong)entry.source * width].at + part),
                            operand_from(coefficients, scalar, entry.coefficient, part));
}

/* The same for one or two rows, where the sums take turns at the entries instead of waiting. */
INLINE void sweep_narrow(lanes *target, const lanes *block, int width, const sweep_entry *entries,
                         slong count, const void *coefficients, bool scalar, const lane_field *field)
{
    for (int part = 0; part < LANE_COUNT; part += WIDTH) {
        wide sums[KERNEL_TILE];
        UNROLLED
        for (int r = 0; r < 2 * width; r++)
            sums[r] = wide_of(r < width ? vec_load(target[r].at + part) : vec_broadcast(0));
        slong e = 0;
        for (; e + 1 < count; e += 2) {
            UNROLLED
            for (int r = 0; r < 2 * width; r++)
                sums[r] = add_entry(sums[r], block + r % width, entries[e + r / width], width, coefficients,
                                    scalar, part);
        }
        UNROLLED
        for (int r = 0; r < width; r++) {
            if (e < count)
                sums[r] = add_entry(sums[r], block + r, entries[e], width, coefficients, scalar, part);
            vec_store(target[r].at + part,
                      wide_reduce(wide_merge(sums[r], sums[r + width]), modulus_at(field, part)));
        }
    }
}

/* A finished column is read many times, so it is kept as operands until the end. */
INLINE void sweep_columns(lanes *block, int width, const sweep_plan *whole, slong first,
                          const void *coefficients, bool scalar, const lane_field *field)
{
    sweep_filter filter;
    sweep_filter_init(&filter, whole, first);
    const sweep_plan *plan = whole;
    for (slong c = first, planned = first; c < whole->column_count; c++) {
        if (c == planned)
            plan = sweep_filter_next(&planned, &filter, block, width, c);
        slong end = plan->starts[c + 1];
        for (slong e = sweep_first_entry(plan, c, first); e < end; e += SUM_LIMIT) {
            slong count = FLINT_MIN(SUM_LIMIT, end - e);
            if (2 * width <= KERNEL_TILE && WIDTH == LANE_COUNT)
                sweep_narrow(block + c * width, block, width, plan->entries + e, count, coefficients, scalar,
                             field);
            else
                sweep_entries(block + c * width, block, width, plan->entries + e, count, coefficients, scalar,
                              field);
        }
        UNROLLED
        for (int r = 0; r < width && !PLAIN_OPERANDS; r++)
            for (int part = 0; part < LANE_COUNT; part += WIDTH)
                operand_store(block[c * width + r].at + part, operand_at(block + c * width + r, part));
    }
    sweep_filter_clear(&filter);
    for (slong i = first * width; i < whole->column_count * width && !PLAIN_OPERANDS; i++)
        for (int part = 0; part < LANE_COUNT; part += WIDTH)
            vec_store(block[i].at + part, operand_value(operand_load(block[i].at + part)));
}

/* Gives each width a copy of the loop, in which the sums stay in registers. */
INLINE void sweep_any(lanes *block, int width, const sweep_plan *plan, slong first, const void *coefficients,
                      bool scalar, const lane_field *field)
{
    if (width == 1)
        sweep_columns(block, 1, plan, first, coefficients, scalar, field);
    else if (width == 2)
        sweep_columns(block, 2, plan, first, coefficients, scalar, field);
    else if (width == 3)
        sweep_columns(block, 3, plan, first, coefficients, scalar, field);
    else
        sweep_columns(block, KERNEL_TILE, plan, first, coefficients, scalar, field);
}

LOOP void loop_sweep(lanes *block, int width, const sweep_plan *plan, slong first, const lanes *coefficients,
                     const lane_field *field)
{
    sweep_any(block, width, plan, first, coefficients, false, field);
}

LOOP void loop_sweep_scalars(lanes *block, int width, const sweep_plan *plan, slong first,
                             const ulong *coefficients, const lane_field *field)
{
    sweep_any(block, width, plan, first, coefficients, true, field);
}

static const kernel loops = {
    .name = KERNEL_NAME,
    .add = loop_add,
    .sub = loop_sub,
    .mul = loop_mul,
    .scale = loop_scale,
    .axpy = loop_axpy,
    .combine3 = loop_combine3,
    .combine = loop_combine,
    .combine_prepared = loop_combine_prepared,
    .remainder_step = loop_remainder_step,
    .dot = loop_dot,
    .dot_scalars = loop_dot_scalars,
    .invert = loop_invert,
    .add_rows = loop_add_rows,
    .tile_dot = loop_tile_dot,
    .prepare = loop_prepare,
    .tile_pairs = loop_tile_pairs,
    .butterflies = loop_butterflies,
    .add_loose = loop_add_loose,
    .settle = loop_settle,
    .scatter = loop_scatter,
    .extract = loop_extract,
    .merge_bits = loop_merge_bits,
    .sweep = loop_sweep,
    .sweep_scalars = loop_sweep_scalars,
};
