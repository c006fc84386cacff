/* Berlekamp and Massey's algorithm without division, as the three-term recurrence of the polynomials
 * that are orthogonal for the sequence, and schoolbook arithmetic with one reduction a coefficient. */
#include "modular/recurrence.h"

#include "modular/kernel.h"

enum { KARATSUBA_LENGTH = 48 };

/* An orthogonal polynomial P of degree k, with l(t^k P) and l(t^(k+1) P). */
typedef struct {
    lanes norm;
    lanes next_moment;
    lanes *coefficients; /* with a zero before them and zeros after */
} orthogonal;

/* Overwrites the polynomial of degree k - 1 with that of degree k + 1. */
static void next_orthogonal(orthogonal *older, const orthogonal *newer, slong k, const lane_field *field)
{
    lanes left[4] = {newer->norm, newer->norm, newer->norm, newer->next_moment};
    lanes right[4] = {older->norm, older->next_moment, newer->norm, older->norm};
    lanes factors[4];
    lanes_mul(factors, left, right, 4, field);
    lanes_sub(factors + 1, factors + 1, factors + 3, 1, field);
    lanes_neg(factors + 2, factors + 2, 1, field);
    lanes_combine3(older->coefficients, newer->coefficients - 1, newer->coefficients, older->coefficients,
                   factors, k + 2, field);
}

slong recurrence_minimal(lanes *minimal, lanes *inverse, lane_mask *unlucky, const lanes *sequence,
                         slong bound, const lane_field *field)
{
    lanes *memory = lanes_new(2 * (bound + 2));
    lanes_zero(memory, 2 * (bound + 2));
    orthogonal pair[2] = {{.coefficients = memory + 1}, {.coefficients = memory + bound + 3}};
    orthogonal *older = pair;
    orthogonal *newer = pair + 1;
    lanes_set_ui(&older->norm, 1);
    lanes_set_ui(newer->coefficients, 1);

    slong degree = 0;
    for (; degree < bound; degree++) {
        lanes_dot(&newer->norm, newer->coefficients, sequence + degree, 1, degree + 1, field);
        lane_mask ended = lanes_zero_mask(&newer->norm);
        if ((ended | *unlucky) == ALL_LANES)
            break;
        *unlucky |= ended;
        lanes_dot(&newer->next_moment, newer->coefficients, sequence + degree + 1, 1, degree + 1, field);
        next_orthogonal(older, newer, degree, field);
        orthogonal *spent = newer;
        newer = older;
        older = spent;
    }

    /* Consecutive convergents have a constant cross difference: N P_(d-1) = its norm, modulo P_d. */
    lanes scales[2] = {newer->coefficients[degree], older->norm};
    *unlucky |= lanes_invert(scales, scales, inverse == NULL ? 1 : 2, field);
    lanes_scale(minimal, newer->coefficients, scales, degree + 1, field);
    if (inverse != NULL)
        lanes_scale(inverse, older->coefficients, scales + 1, degree, field);
    lanes_free(memory);
    return degree;
}

slong recurrence_common_length(slong bound, slong count)
{
    return bound + bound / count + 2;
}

/* Multiple orthogonal polynomials. Form i takes a polynomial to its sum with the terms i, i + count, and so
 * on. P_n is monic, and the forms before n vanish on it. Form i of t P is form i + count of P, so t P_n needs
 * only the last count + 1 polynomials to become P_(n+1). They are kept in a ring, P_n at n modulo its size.
 */
typedef struct {
    slong size;
    slong stride;
    lanes *polys;    /* a row for each, with zeros after it; and one row more for t P_n */
    lanes *moments;  /* `size` for each: the forms from n on */
    lanes *inverses; /* of each first moment, negated */
    lanes *factors;  /* of the rows in P_(n+1) */
} orthogonal_ring;

static void solve_factors(const orthogonal_ring *ring, slong n, const lane_field *field)
{
    slong size = ring->size;
    lanes *rest = lanes_new(size);
    lanes_copy(rest, ring->moments + n % size * size, size);
    for (slong k = FLINT_MAX(0, size - 1 - n); k < size; k++) {
        slong row = (n + 1 + k) % size;
        lanes_mul(ring->factors + row, rest + k, ring->inverses + row, 1, field);
        lanes_axpy(rest + k, ring->moments + row * size, ring->factors + row, size - k, field);
    }
    lanes_free(rest);
}

slong recurrence_common(lanes *minimal, lane_mask *unlucky, const lanes *sequences, slong count, slong bound,
                        const lane_field *field)
{
    slong size = count + 1;
    orthogonal_ring ring = {.size = size, .stride = (bound + 2) | 1};
    slong length = (size + 1) * ring.stride + size * size + 2 * size + 1;
    ring.polys = lanes_new(length);
    ring.moments = ring.polys + (size + 1) * ring.stride;
    ring.inverses = ring.moments + size * size;
    ring.factors = ring.inverses + size;
    lanes_zero(ring.polys, length);
    lanes_set_ui(ring.polys, 1);
    lanes_set_ui(ring.factors + size, 1);

    slong n = 0;
    for (; n < bound; n++) {
        const lanes *poly = ring.polys + n % size * ring.stride;
        lanes *moments = ring.moments + n % size * size;
        lanes_combine(moments, poly, sequences + n, count, n + 1, size, field);
        lane_mask ended = lanes_invert(ring.inverses + n % size, moments, 1, field);
        if ((ended | *unlucky) == ALL_LANES)
            break;
        *unlucky |= ended;
        lanes_neg(ring.inverses + n % size, ring.inverses + n % size, 1, field);
        solve_factors(&ring, n, field);
        lanes_copy(ring.polys + size * ring.stride + 1, poly, n + 1);
        lanes_combine(ring.polys + (n + 1) % size * ring.stride, ring.factors, ring.polys, ring.stride,
                      size + 1, n + 2, field);
    }
    lanes_copy(minimal, ring.polys + n % size * ring.stride, n + 1);
    lanes_free(ring.polys);
    return n;
}

/* Deals `count` vectors to two arrays of `half`, and pads them with zeros. */
static void deal(lanes *out, slong half, const lanes *in, slong count)
{
    for (slong k = 0; k < 2 * half; k++)
        out[k % 2 * half + k / 2] = k < count ? in[k] : (lanes){0};
}

/* Karatsuba's method, on the terms of even and of odd index. */
void recurrence_apply(lanes *out, slong count, const lanes *poly, slong length, const lanes *sequence,
                      const lane_field *field)
{
    if (FLINT_MIN(count, length) < KARATSUBA_LENGTH) {
        lanes_combine(out, poly, sequence, 1, length, count, field);
        return;
    }
    slong outputs = (count + 1) / 2;
    slong half = (length + 1) / 2;
    slong span = outputs + half;
    lanes *factors = lanes_new(3 * (half + span + outputs));
    lanes *terms = factors + 3 * half;
    lanes *sums = terms + 3 * span;
    deal(factors, half, poly, length);
    deal(terms, span, sequence, count + length - 1);
    lanes_add(factors + 2 * half, factors, factors + half, half, field);
    recurrence_apply(sums + 2 * outputs, outputs, factors + 2 * half, half, terms + span, field);
    for (slong odd = 0; odd < 2; odd++) {
        lanes *own = sums + odd * outputs;
        lanes_sub(terms + 2 * span, terms + odd, terms + span, span - 1, field);
        recurrence_apply(own, outputs, factors + odd * half, half, terms + 2 * span, field);
        lanes_add(own, own, sums + 2 * outputs, outputs, field);
    }
    for (slong k = 0; k < count; k++)
        out[k] = sums[k % 2 * outputs + k / 2];
    lanes_free(factors);
}

/* A block of terms first gets what the earlier ones give. */
void recurrence_extend(lanes *sequence, slong known, slong length, const lanes *minimal, slong degree,
                       const lane_field *field)
{
    slong block = degree >= 4 * (slong)KARATSUBA_LENGTH ? degree / 4 : FLINT_MIN(degree + 1, KERNEL_TILE);
    lanes *sums = lanes_new(block);
    for (slong k = known; k < length; k += block) {
        slong count = FLINT_MIN(block, length - k);
        lanes_zero(sequence + k, count);
        recurrence_apply(sums, count, minimal, degree, sequence + k - degree, field);
        for (slong i = 0; i < count; i++) {
            lanes rest = {0};
            if (i > 0)
                lanes_dot(&rest, minimal + degree - i, sequence + k, 1, i, field);
            lanes_sub(sequence + k + i, sequence + k + i, sums + i, 1, field);
            lanes_sub(sequence + k + i, sequence + k + i, &rest, 1, field);
        }
    }
    lanes_free(sums);
}

/* Coefficients first .. first + count - 1 of a product. With zeros around one factor, neighbouring
 * coefficients are sums over one range, and share their loads. */
static void product_range(lanes *out, slong first, slong count, const lanes *left, slong left_length,
                          const lanes *right, slong right_length, const lane_field *field)
{
    lanes *padded = lanes_new(right_length + 2 * KERNEL_TILE);
    lanes_zero(padded, KERNEL_TILE);
    lanes_copy(padded + KERNEL_TILE, right, right_length);
    lanes_zero(padded + KERNEL_TILE + right_length, KERNEL_TILE);
    for (slong k = first; k < first + count; k += KERNEL_TILE) {
        slong width = FLINT_MIN(KERNEL_TILE, first + count - k);
        slong low = FLINT_MAX(0, k - right_length + 1);
        slong end = FLINT_MIN(k + width, left_length);
        lanes_combine(out + k - first, left + low, padded + KERNEL_TILE + k - low, -1, end - low, width,
                      field);
    }
    lanes_free(padded);
}

void recurrence_numerator(lanes *numerator, const lanes *sequence, const lanes *minimal, slong degree,
                          const lane_field *field)
{
    lanes *reversed = lanes_new(degree);
    for (slong k = 0; k < degree; k++)
        reversed[k] = sequence[degree - 1 - k];
    product_range(numerator, degree, degree, reversed, degree, minimal, degree + 1, field);
    lanes_free(reversed);
}

void lanes_poly_mul(lanes *out, const lanes *left, slong left_length, const lanes *right, slong right_length,
                    const lane_field *field)
{
    product_range(out, 0, left_length + right_length - 1, left, left_length, right, right_length, field);
}

/* From the top down, each place from `degree` on becomes a coefficient of the quotient. */
void lanes_poly_reduce(lanes *poly, slong length, const lanes *monic, slong degree, const lane_field *field)
{
    if (length == degree)
        return;
    lanes *product = lanes_new(degree);
    for (slong k = length - 2; k >= degree; k--) {
        lanes sum;
        lanes_dot(&sum, poly + k + 1, monic + degree - 1, -1, FLINT_MIN(degree, length - 1 - k), field);
        lanes_sub(poly + k, poly + k, &sum, 1, field);
    }
    product_range(product, 0, degree, poly + degree, length - degree, monic, degree, field);
    lanes_sub(poly, poly, product, degree, field);
    lanes_free(product);
}

void lanes_poly_mul_mod(lanes *poly, const lanes *factor, const lanes *monic, slong degree,
                        const lane_field *field)
{
    lanes *product = lanes_new(2 * degree);
    lanes_poly_mul(product, poly, degree, factor, degree, field);
    lanes_poly_reduce(product, 2 * degree - 1, monic, degree, field);
    lanes_copy(poly, product, degree);
    lanes_free(product);
}

/* The sequence l(poly t^k) of a random form has the numerator poly * factor, where l(t^k) has `factor`. */
bool lanes_poly_invert_mod(lanes *poly, const lanes *monic, slong degree, const lane_field *field,
                           rq_context *context)
{
    lanes *form = lanes_new(6 * degree + 1);
    lanes *sequence = form + 2 * degree;
    lanes *factor = sequence + 2 * degree;
    for (slong k = 0; k < degree; k++)
        lanes_set_ui(form + k, residue_random(context));
    recurrence_numerator(factor, form, monic, degree, field);
    recurrence_extend(form, degree, 2 * degree - 1, monic, degree, field);
    recurrence_apply(sequence, degree, poly, degree, form, field);
    recurrence_extend(sequence, degree, 2 * degree, monic, degree, field);
    lane_mask unlucky = 0;
    bool unit = recurrence_minimal(factor + degree, poly, &unlucky, sequence, degree, field) == degree;
    lanes_poly_mul_mod(poly, factor, monic, degree, field);
    lanes_free(form);
    return unit && unlucky == 0;
}

void lanes_poly_derivative(lanes *out, const lanes *poly, slong degree, const lane_field *field)
{
    for (slong i = 0; i < degree; i++)
        lanes_set_ui(out + i, (ulong)i + 1);
    lanes_mul(out, out, poly + 1, degree, field);
}

static slong trimmed_length(const lanes *poly, slong length, lane_mask unlucky)
{
    while (length > 0 && (lanes_zero_mask(poly + length - 1) | unlucky) == ALL_LANES)
        length--;
    return length;
}

/* Replaces `poly` by a multiple of its remainder, and returns the length of that. */
static slong pseudo_remainder(lanes *poly, slong length, const lanes *divisor, slong divisor_length,
                              lane_mask unlucky, const lane_field *field)
{
    const lanes *lead = divisor + divisor_length - 1;
    while (length >= divisor_length) {
        lanes factor;
        lanes_neg(&factor, poly + length - 1, 1, field);
        lanes_scale(poly, poly, lead, length - 1, field);
        lanes_axpy(poly + length - divisor_length, divisor, &factor, divisor_length - 1, field);
        length = trimmed_length(poly, length - 1, unlucky);
    }
    return length;
}

slong lanes_poly_gcd(lanes **gcd, lane_mask *unlucky, lanes *polys[2], slong lengths[2],
                     const lane_field *field)
{
    int last = 0;
    for (; lengths[!last] > 0; last = !last) {
        *unlucky |= lanes_zero_mask(polys[!last] + lengths[!last] - 1);
        lengths[last] =
            pseudo_remainder(polys[last], lengths[last], polys[!last], lengths[!last], *unlucky, field);
    }
    lanes inverse;
    lanes_invert(&inverse, polys[last] + lengths[last] - 1, 1, field);
    lanes_scale(polys[last], polys[last], &inverse, lengths[last], field);
    *gcd = polys[last];
    return lengths[last] - 1;
}

slong lanes_poly_squarefree(lanes *out, lane_mask *unlucky, const lanes *monic, slong degree,
                            const lane_field *field)
{
    lanes *memory = lanes_new(2 * degree + 1);
    lanes *polys[2] = {memory, memory + degree + 1};
    lanes_copy(polys[0], monic, degree + 1);
    lanes_poly_derivative(polys[1], monic, degree, field);
    lanes *repeated = NULL;
    slong common = lanes_poly_gcd(&repeated, unlucky, polys, (slong[]){degree + 1, degree}, field);
    lanes_copy(out, monic, degree + 1);
    if (common > 0)
        lanes_poly_reduce(out, degree + 1, repeated, common, field);
    lanes_copy(out, out + common, degree + 1 - common);
    lanes_free(memory);
    return degree - common;
}
