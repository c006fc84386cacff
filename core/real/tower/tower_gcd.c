/* Greatest common divisors over a tower: Euclid's algorithm on balls, with every degree proved. */
#include "real/tower/tower_node.h"

#include <math.h>

#include "base/array.h"
#include "modular/resultant.h"

/* From this many bits times products, an exact resultant is cheaper than a ball below Liouville's bound. */
static const double RESULTANT_THRESHOLD = 2e6;

static double magnitude_bits(const arb_t ball)
{
    mag_t bound;
    mag_init(bound);
    arb_get_mag(bound, ball);
    double bits = mag_is_zero(bound)  ? -INFINITY
                  : mag_is_inf(bound) ? INFINITY
                                      : fmpz_get_d(MAG_EXPREF(bound));
    mag_clear(bound);
    return bits;
}

/* Replaces `a` by its remainder, whose leading coefficients may be balls around zero. */
static void reduce(arb_poly_t a, const arb_poly_t b, slong precision)
{
    arb_t inverse;
    arb_t factor;
    arb_init(inverse);
    arb_init(factor);
    arb_inv(inverse, b->coeffs + b->length - 1, precision);
    for (slong shift = a->length - b->length; shift >= 0; shift--) {
        arb_mul(factor, a->coeffs + shift + b->length - 1, inverse, precision);
        for (slong i = 0; i + 1 < b->length; i++)
            arb_submul(a->coeffs + shift + i, factor, b->coeffs + i, precision);
    }
    _arb_poly_set_length(a, b->length - 1);
    arb_clear(factor);
    arb_clear(inverse);
}

/* Euclid's algorithm, for degrees n >= m; leaves the divisor in `b`. Each remainder, times powers of the
 * leading coefficients before it, is a subresultant S_j, whose coefficients are determinants with m - j
 * rows from `a` and n - j from `b`: that bounds them away from zero. `gaps` has the field degree times the
 * heights of `a` and `b`. Returns 0, or how many more bits it would take to prove a zero. */
static double euclid(arb_poly_t a, arb_poly_t b, const double gaps[2], slong precision)
{
    slong n = a->length - 1;
    slong m = b->length - 1;
    double scale = 0;
    while (b->length > 1) {
        slong before = a->length - 1;
        slong j = b->length - 2;
        double leading = magnitude_bits(b->coeffs + b->length - 1);
        double gap = (double)(m - j) * gaps[0] + (double)(n - j) * gaps[1] + 2;
        reduce(a, b, precision);
        while (a->length > 0 && arb_contains_zero(a->coeffs + a->length - 1)) {
            double bits = magnitude_bits(a->coeffs + a->length - 1) + scale + (double)(before - j) * leading;
            if (!(bits < -gap) && !arb_is_zero(a->coeffs + a->length - 1))
                return isfinite(bits + gap) ? bits + gap + 1 : INFINITY;
            _arb_poly_set_length(a, a->length - 1);
        }
        if (a->length == 0)
            break;
        scale += (double)(before - (a->length - 1)) * leading;
        arb_poly_swap(a, b);
    }
    return 0;
}

bool tower_has_degree(const arb_poly_t poly, slong degree)
{
    return poly->length == degree + 1 && !arb_contains_zero(poly->coeffs + degree);
}

/* Sets `vanishes` only where the coefficients have a single variable, so that the resultant is cheap. */
static rq_status test_resultant(bool *vanishes, tower *base, slong variable, const fmpz_mpoly_t first,
                                const fmpz_mpoly_t second, rq_context *context)
{
    const poly_ring *ring = base->ring;
    bool *used = array_new(bool, ring->count);
    poly_mark_variables(used, first, ring);
    poly_mark_variables(used, second, ring);
    slong count = 0;
    for (slong i = 0; i < ring->count; i++)
        count += used[i];
    flint_free(used);
    if (count > 2)
        return RQ_OK;
    fmpz_mpoly_t resultant;
    fmpz_mpoly_init(resultant, ring->z);
    int sign = 1;
    rq_status status = poly_resultant(resultant, first, second, variable, ring, context);
    if (status == RQ_OK)
        status = tower_sign(&sign, base, resultant, context);
    *vanishes = status == RQ_OK && sign == 0;
    fmpz_mpoly_clear(resultant, ring->z);
    return status;
}

rq_status tower_gcd(arb_poly_t gcd, slong *precision, tower *base, slong variable, const fmpz_mpoly_t first,
                    const fmpz_mpoly_t second, rq_context *context)
{
    slong n = fmpz_mpoly_degree_si(first, variable, base->ring->z);
    slong m = fmpz_mpoly_degree_si(second, variable, base->ring->z);
    if (n < m) /* NOLINTNEXTLINE(readability-suspicious-call-argument) */
        return tower_gcd(gcd, precision, base, variable, second, first, context);
    double gaps[2] = {INFINITY, INFINITY};
    bool asked = false;
    arb_poly_t other;
    arb_poly_init(other);
    rq_status status;
    for (;;) {
        status = tower_evaluate(other, base, first, variable, *precision, context);
        if (status == RQ_OK)
            status = tower_evaluate(gcd, base, second, variable, *precision, context);
        if (status != RQ_OK)
            break;
        bool started = tower_has_degree(other, n) && tower_has_degree(gcd, m);
        double deficit = started ? euclid(other, gcd, gaps, *precision) : INFINITY;
        bool proved = deficit == 0;
        /* Most remainders are far from zero, so the bounds are found only after a first failure. */
        if (!proved && isinf(gaps[0]))
            status = tower_gaps(gaps, base, first, second, n + m, context);
        /* A constant remainder is zero exactly when the resultant is. */
        double work = ((double)m * gaps[0] + (double)n * gaps[1]) * (double)(n * m);
        if (status == RQ_OK && !proved && started && other->length == 1 && !asked &&
            work > RESULTANT_THRESHOLD) {
            asked = true;
            status = test_resultant(&proved, base, variable, first, second, context);
        }
        if (status != RQ_OK || proved)
            break;
        *precision = tower_next_precision(*precision, deficit);
    }
    arb_poly_clear(other);
    return status;
}
