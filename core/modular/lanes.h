/* Arithmetic on eight residues at once. The eight lanes hold one computation at eight points, or
 * modulo eight primes, so there is never a shuffle and a scalar algorithm vectorizes as it stands.
 *
 * Residues are plain and reduced, 0 <= r < prime, as in FLINT's nmod functions. An output may be
 * the same array as an input unless a contract says otherwise. */
#ifndef MODULAR_LANES_H
#define MODULAR_LANES_H

#include "base/context.h"
#include "modular/primes.h"

#define LANE_COUNT 8

typedef struct {
    _Alignas(64) ulong at[LANE_COUNT];
} lanes;

/* Bit i speaks of lane i. */
typedef unsigned lane_mask;
#define ALL_LANES ((1U << LANE_COUNT) - 1)

/* The prime of each lane, and the inner loops chosen for this processor. */
typedef struct {
    lanes prime;
    const struct kernel *kernel;
} lane_field;

/* The primes come from modular/primes.h. The context, unless it is NULL, may override the choice of kernel.
 */
void lane_field_init(lane_field *field, ulong prime, const rq_context *context);
void lane_field_init_primes(lane_field *field, const ulong primes[LANE_COUNT], const rq_context *context);

/* An aligned array that is not initialised. Release it with lanes_free, which accepts NULL. */
lanes *lanes_new(slong count);
void lanes_free(lanes *array);

void lanes_zero(lanes *out, slong count);
void lanes_copy(lanes *out, const lanes *in, slong count);

/* One value in every lane: a residue as it is, or an integer reduced by each lane's prime. */
void lanes_set_ui(lanes *out, ulong residue);
void lanes_set_fmpz(lanes *out, const fmpz_t value, const lane_field *field);

/* The same for many integers. Long ones share one table of the powers of two, and each is a dot product. */
void lanes_set_integers(lanes *out, const fmpz *values, slong count, const lane_field *field);

/* The lanes in which the value is zero. */
lane_mask lanes_zero_mask(const lanes *value);

/* out[i] = left[i] + right[i], left[i] - right[i], -in[i], left[i] * right[i]. */
void lanes_add(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field);
void lanes_sub(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field);
void lanes_neg(lanes *out, const lanes *in, slong count, const lane_field *field);
void lanes_mul(lanes *out, const lanes *left, const lanes *right, slong count, const lane_field *field);

/* out[i] = factor * in[i], and out[i] += factor * in[i]. */
void lanes_scale(lanes *out, const lanes *in, const lanes *factor, slong count, const lane_field *field);
void lanes_axpy(lanes *out, const lanes *in, const lanes *factor, slong count, const lane_field *field);

/* out[i] = factors[0] * a[i] + factors[1] * b[i] + factors[2] * c[i], with one reduction. It is one
 * step of a remainder sequence without division. */
void lanes_combine3(lanes *out, const lanes *a, const lanes *b, const lanes *c, const lanes factors[3],
                    slong count, const lane_field *field);

/* out[i] = sum of factors[j] * rows[j * stride + i] over j < row_count, for i < count. `out` may be
 * one of the rows. Sums are reduced once, which makes a product several times cheaper than in axpy. */
void lanes_combine(lanes *out, const lanes *factors, const lanes *rows, slong stride, slong row_count,
                   slong count, const lane_field *field);

/* Puts residues in the form that the kernel multiplies fastest. Zero stays zero. */
void lanes_prepare(lanes *out, const lanes *in, slong count, const lane_field *field);

/* As lanes_combine, for prepared rows. */
void lanes_combine_prepared(lanes *out, const lanes *factors, const lanes *rows, slong stride,
                            slong row_count, slong count, const lane_field *field);

/* target[i] = scale * target[i] + factors[0] * divisor[i] + factors[1] * divisor[i - 1]. A NULL scale is one.
 * The two arrays are prepared, or results of this function, which are loose. */
void lanes_remainder_step(lanes *target, const lanes *divisor, const lanes *scale, const lanes factors[2],
                          slong count, const lane_field *field);

/* Turns prepared or loose values into residues. */
void lanes_settle(lanes *values, slong count, const lane_field *field);

/* The sum of left[i] * right[i * step]. The step may be negative. */
void lanes_dot(lanes *out, const lanes *left, const lanes *right, slong step, slong count,
               const lane_field *field);

/* The sum of scalars[i] * right[i], each scalar being the same in all lanes. With the powers of
 * eight points in `right`, it evaluates a polynomial at them. */
void lanes_dot_scalars(lanes *out, const ulong *scalars, const lanes *right, slong count,
                       const lane_field *field);

/* Inverts every entry with one exponentiation in all; zero stays zero. Returns the lanes that had a
 * zero in some entry. */
lane_mask lanes_invert(lanes *out, const lanes *in, slong count, const lane_field *field);

#endif
