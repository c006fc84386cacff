/* Euclid's algorithm in lanes: remainders, resultants and squarefree decomposition. While they are being
 * reduced, polynomials are prepared in the sense of modular/lanes.h. */
#include "modular/resultant_euclid.h"

#include "base/array.h"

void lane_polys_init(lane_polys *polys, slong degree, slong count)
{
    slong stride = FLINT_MAX(degree, 0) + 2;
    lanes *memory = lanes_new(stride * count);
    lanes_zero(memory, stride * count);
    *polys = (lane_polys){memory + 1, degree, stride, count};
}

void lane_polys_clear(lane_polys *polys)
{
    lanes_free(polys->at - 1);
}

static void swap(lane_polys *first, lane_polys *second)
{
    lane_polys kept = *first;
    *first = *second;
    *second = kept;
}

static void gather(lanes *out, const lane_polys *polys, slong power, const lane_field *field)
{
    for (slong i = 0; i < polys->count; i++)
        out[i] = polys->at[i * polys->stride + power];
    lanes_settle(out, polys->count, field);
}

static void prepare(lane_polys *polys, const lane_field *field)
{
    for (slong i = 0; i < polys->count; i++)
        lanes_prepare(polys->at + i * polys->stride, polys->at + i * polys->stride, polys->degree + 1, field);
}

/* Lowers the degree past zero coefficients. False if a coefficient is zero in some places only. In every
 * form, zero alone has no bit set but the sign. */
static bool trim(lane_polys *polys)
{
    for (; polys->degree >= 0; polys->degree--) {
        int zeros = 0;
        for (slong i = 0; i < polys->count; i++) {
            const ulong *leading = polys->at[i * polys->stride + polys->degree].at;
            for (int lane = 0; lane < LANE_COUNT; lane++)
                zeros += leading[lane] << 1 == 0;
        }
        if (zeros < polys->count * LANE_COUNT)
            return zeros == 0;
    }
    return true;
}

/* Replaces `a` by its remainder, two terms of the quotient at a time. With one polynomial, `quotient`
 * may receive the negated quotient. The divisors have positive degree. */
static bool reduce(lane_polys *a, const lane_polys *b, lanes *quotient, const lane_field *field)
{
    lanes inverse[EUCLID_BLOCK];
    lanes high[EUCLID_BLOCK];
    lanes low[EUCLID_BLOCK];
    lanes next[EUCLID_BLOCK];
    slong count = a->count;
    gather(inverse, b, b->degree, field);
    lanes_invert(inverse, inverse, count, field);
    lanes_neg(inverse, inverse, count, field);

    while (a->degree >= b->degree) {
        slong shift = a->degree - b->degree;
        gather(high, a, a->degree, field);
        lanes_mul(high, high, inverse, count, field);
        if (quotient != NULL)
            quotient[shift] = high[0];
        if (shift == 0) {
            for (slong i = 0; i < count; i++)
                lanes_remainder_step(a->at + i * a->stride, b->at + i * b->stride, NULL, (lanes[2]){high[i]},
                                     b->degree, field);
            a->degree--;
            break;
        }
        gather(low, b, b->degree - 1, field);
        gather(next, a, a->degree - 1, field);
        lanes_mul(low, low, high, count, field);
        lanes_add(low, low, next, count, field);
        lanes_mul(low, low, inverse, count, field);
        if (quotient != NULL)
            quotient[shift - 1] = low[0];
        for (slong i = 0; i < count; i++)
            lanes_remainder_step(a->at + i * a->stride + shift - 1, b->at + i * b->stride, NULL,
                                 (lanes[]){low[i], high[i]}, b->degree, field);
        a->degree -= 2;
    }
    return trim(a);
}

/* Replaces `a`, whose degree is higher by one, by its remainder times `square`, that of the divisor's leading
 * coefficient. This needs no inverse. */
static bool reduce_scaled(lane_polys *a, const lane_polys *b, lanes *square, const lane_field *field)
{
    lanes leading[EUCLID_BLOCK];
    lanes high[EUCLID_BLOCK];
    lanes low[EUCLID_BLOCK];
    lanes next[EUCLID_BLOCK];
    slong count = a->count;
    gather(leading, b, b->degree, field);
    gather(high, a, a->degree, field);
    gather(low, b, b->degree - 1, field);
    gather(next, a, a->degree - 1, field);
    lanes_mul(square, leading, leading, count, field);
    lanes_mul(low, low, high, count, field);
    lanes_mul(next, next, leading, count, field);
    lanes_sub(low, low, next, count, field);
    lanes_mul(high, high, leading, count, field);
    lanes_neg(high, high, count, field);
    for (slong i = 0; i < count; i++)
        lanes_remainder_step(a->at + i * a->stride, b->at + i * b->stride, square + i,
                             (lanes[]){low[i], high[i]}, b->degree, field);
    a->degree -= 2;
    return trim(a);
}

static void multiply_by_power(lanes *out, const lanes *base, slong exponent, slong count,
                              const lane_field *field)
{
    lanes square[EUCLID_BLOCK];
    for (; exponent > 0; exponent /= 2, base = square) {
        if (exponent % 2 == 1)
            lanes_mul(out, out, base, count, field);
        if (exponent > 1)
            lanes_mul(square, base, base, count, field);
    }
}

/* The answer is always out * resultant(left, right) / (below * scale^(degree of left - 1)). */
bool lane_resultants(lanes *out, lane_polys left, lane_polys right, slong count, const lane_field *field)
{
    lanes below[EUCLID_BLOCK];
    lanes scale[EUCLID_BLOCK];
    lanes factor[EUCLID_BLOCK];
    bool negative = left.degree < right.degree && (left.degree & right.degree & 1) != 0;
    left.count = count;
    right.count = count;
    prepare(&left, field);
    prepare(&right, field);
    if (left.degree < right.degree)
        swap(&left, &right);
    for (slong i = 0; i < count; i++)
        lanes_set_ui(out + i, 1);
    lanes_copy(below, out, count);
    lanes_copy(scale, out, count);
    while (right.degree > 0) {
        slong degree = left.degree;
        bool scaled = degree == right.degree + 1;
        negative ^= (degree & right.degree & 1) != 0;
        if (!(scaled ? reduce_scaled(&left, &right, factor, field) : reduce(&left, &right, NULL, field)))
            return false;
        if (left.degree < 0) {
            lanes_zero(out, count);
            return true;
        }
        multiply_by_power(below, scale, degree - right.degree, count, field);
        if (scaled) {
            lanes_mul(scale, scale, factor, count, field);
            degree -= 2;
        }
        if (degree > left.degree)
            gather(factor, &right, right.degree, field);
        multiply_by_power(out, factor, degree - left.degree, count, field);
        swap(&left, &right);
    }
    gather(factor, &right, 0, field);
    multiply_by_power(out, factor, left.degree, count, field);
    multiply_by_power(below, scale, left.degree - 1, count, field);
    lanes_invert(below, below, count, field);
    lanes_mul(out, out, below, count, field);
    if (negative)
        lanes_neg(out, out, count, field);
    return true;
}

static lane_polys copy(const lanes *coefficients, slong degree)
{
    lane_polys poly;
    lane_polys_init(&poly, degree, 1);
    lanes_copy(poly.at, coefficients, degree + 1);
    return poly;
}

static lane_polys derivative(const lane_polys *poly, const lane_field *field)
{
    lane_polys slope;
    lane_polys_init(&slope, poly->degree - 1, 1);
    for (slong i = 0; i < poly->degree; i++)
        lanes_set_ui(slope.at + i, (ulong)i + 1);
    lanes_mul(slope.at, slope.at, poly->at + 1, poly->degree, field);
    return slope;
}

/* The monic gcd, where `left` is not zero. */
static bool gcd(lane_polys *out, const lane_polys *left, const lane_polys *right, const lane_field *field)
{
    lane_polys rest = copy(right->at, right->degree);
    *out = copy(left->at, left->degree);
    prepare(&rest, field);
    prepare(out, field);
    bool regular = true;
    while (regular && rest.degree > 0) {
        regular = reduce(out, &rest, NULL, field);
        swap(out, &rest);
    }
    if (rest.degree == 0)
        swap(out, &rest);
    lanes inverse;
    lanes_settle(out->at, out->degree + 1, field);
    lanes_invert(&inverse, out->at + out->degree, 1, field);
    lanes_scale(out->at, out->at, &inverse, out->degree + 1, field);
    lane_polys_clear(&rest);
    return regular;
}

/* Exact division by a monic polynomial, in place. */
static void divide(lane_polys *poly, const lane_polys *divisor, const lane_field *field)
{
    if (divisor->degree == 0 || poly->degree < 0)
        return;
    slong degree = poly->degree - divisor->degree;
    lanes *quotient = lanes_new(degree + 1);
    lane_polys prepared = copy(divisor->at, divisor->degree);
    prepare(&prepared, field);
    prepare(poly, field);
    reduce(poly, &prepared, quotient, field);
    lane_polys_clear(&prepared);
    lanes_neg(poly->at, quotient, degree + 1, field);
    poly->degree = degree;
    lanes_free(quotient);
}

/* With `rest` the product of the parts still to come, `slope` becomes slope - rest'. */
static bool subtract_derivative(lane_polys *slope, const lane_polys *rest, const lane_field *field)
{
    lane_polys own = derivative(rest, field);
    lanes_sub(slope->at, slope->at, own.at, own.degree + 1, field);
    lane_polys_clear(&own);
    return trim(slope);
}

bool lane_squarefree(lane_decomposition *out, const lanes *coefficients, slong length,
                     const lane_field *field)
{
    *out = (lane_decomposition){array_new(lane_polys, length), array_new(slong, length), 0};
    lane_polys rest = copy(coefficients, length - 1);
    bool regular = trim(&rest);
    if (!regular || rest.degree < 1) {
        lane_polys_clear(&rest);
        return regular;
    }
    lane_polys slope = derivative(&rest, field);
    for (slong multiplicity = 0; regular && rest.degree > 0; multiplicity++) {
        lane_polys part;
        regular = gcd(&part, &rest, &slope, field);
        if (regular) {
            divide(&rest, &part, field);
            divide(&slope, &part, field);
            regular = subtract_derivative(&slope, &rest, field);
        }
        if (multiplicity > 0 && part.degree > 0) {
            out->parts[out->count] = part;
            out->multiplicities[out->count++] = multiplicity;
        } else {
            lane_polys_clear(&part);
        }
    }
    lane_polys_clear(&slope);
    lane_polys_clear(&rest);
    return regular;
}

void lane_decomposition_clear(lane_decomposition *decomposition)
{
    for (slong i = 0; i < decomposition->count; i++)
        lane_polys_clear(decomposition->parts + i);
    flint_free(decomposition->parts);
    flint_free(decomposition->multiplicities);
}
