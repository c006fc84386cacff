/* Signs of a polynomial at rationals, and Abbott's quadratic interval refinement.
 *
 * A secant step proposes one of N equal parts of the interval. Success squares N and failure takes
 * its square root. Short polynomials first go as far as doubles reach. The interval only ever changes on a
 * certain sign. */
#include "real/roots/roots_search.h"

#include <math.h>

#include "real/roots/rounded.h"

#include ARB_HEADER(arb.h)
#include ARB_HEADER(arb_fmpz_poly.h)

/* Below this many bits in the exact value, balls do not pay. */
enum { EXACT_VALUE_BITS = 1024, FIRST_PRECISION = 64, SECANT_GUARD_BITS = 8, ROUNDED_BITS = 40 };

static slong exact_value_bits(const fmpz_poly_t poly, const fmpq_t x)
{
    return poly->length * (slong)FLINT_MAX(fmpz_bits(fmpq_numref(x)), fmpz_bits(fmpq_denref(x)));
}

/* poly(x) = numerator / denominator, not in lowest terms, with a positive denominator. */
static void evaluate_exactly(fmpz_t numerator, fmpz_t denominator, const fmpz_poly_t poly, const fmpq_t x)
{
    fmpz_one(denominator);
    fmpz_zero(numerator);
    for (slong j = poly->length - 1; j >= 0; j--) {
        fmpz_mul(numerator, numerator, fmpq_numref(x));
        fmpz_addmul(numerator, poly->coeffs + j, denominator);
        if (j > 0)
            fmpz_mul(denominator, denominator, fmpq_denref(x));
    }
}

/* Where x is short beside the precision, each step of Horner's scheme takes only linear time. */
static void evaluate_ball(arb_t result, const fmpz_poly_t poly, const fmpq_t x, slong precision)
{
    const slong short_ratio = 16;
    const fmpz *denominator = fmpq_denref(x);
    if (short_ratio * (slong)fmpq_height_bits(x) > precision) {
        arb_t abscissa;
        arb_init(abscissa);
        arb_set_fmpq(abscissa, x, precision);
        arb_fmpz_poly_evaluate_arb(result, poly, abscissa, precision);
        arb_clear(abscissa);
        return;
    }
    slong twos = (slong)fmpz_val2(denominator);
    bool dyadic = (slong)fmpz_bits(denominator) == twos + 1;
    arb_zero(result);
    for (slong j = poly->length - 1; j >= 0; j--) {
        arb_mul_fmpz(result, result, fmpq_numref(x), precision);
        if (dyadic)
            arb_mul_2exp_si(result, result, -twos);
        else
            arb_div_fmpz(result, result, denominator, precision);
        arb_add_fmpz(result, result, poly->coeffs + j, precision);
    }
}

/* poly(x) to `accuracy` relative bits, or an exact zero. `lost_bits` carries the cancellation seen
 * from one call to the next. */
static void evaluate(arb_t result, const fmpz_poly_t poly, const fmpq_t x, slong accuracy, slong *lost_bits)
{
    slong exact_bits = exact_value_bits(poly, x);
    if (exact_bits > EXACT_VALUE_BITS) {
        exact_bits += FLINT_ABS(fmpz_poly_max_bits(poly));
        slong precision = accuracy + *lost_bits + FIRST_PRECISION;
        for (; precision < 2 * exact_bits; precision *= 2) {
            evaluate_ball(result, poly, x, precision);
            if (arb_is_exact(result))
                return;
            if (arb_rel_accuracy_bits(result) >= accuracy) {
                *lost_bits = FLINT_MAX(precision - arb_rel_accuracy_bits(result), 0);
                return;
            }
        }
    }
    fmpz_t numerator;
    fmpz_t denominator;
    fmpz_init(numerator);
    fmpz_init(denominator);
    evaluate_exactly(numerator, denominator, poly, x);
    arb_fmpz_div_fmpz(result, numerator, denominator, accuracy + SECANT_GUARD_BITS);
    fmpz_clear(numerator);
    fmpz_clear(denominator);
}

int roots_sign_at(const fmpz_poly_t poly, const fmpq_t x)
{
    int sign = 0;
    if (exact_value_bits(poly, x) <= EXACT_VALUE_BITS) {
        fmpz_t numerator;
        fmpz_t denominator;
        fmpz_init(numerator);
        fmpz_init(denominator);
        evaluate_exactly(numerator, denominator, poly, x);
        sign = fmpz_sgn(numerator);
        fmpz_clear(numerator);
        fmpz_clear(denominator);
    } else {
        arb_t result;
        arb_init(result);
        slong lost_bits = 0;
        evaluate(result, poly, x, SECANT_GUARD_BITS, &lost_bits);
        sign = arf_sgn(arb_midref(result));
        arb_clear(result);
    }
    return sign;
}

slong root_accuracy(const root_interval *root)
{
    if (fmpq_equal(root->low, root->high))
        return WORD_MAX;
    fmpq_t width;
    fmpq_init(width);
    fmpq_sub(width, root->high, root->low);
    fmpz *numerator = fmpq_numref(width);
    fmpz *denominator = fmpq_denref(width);
    slong bits = (slong)fmpz_bits(denominator) - (slong)fmpz_bits(numerator);
    if (bits >= 0)
        fmpz_mul_2exp(numerator, numerator, (ulong)bits);
    else
        fmpz_mul_2exp(denominator, denominator, (ulong)-bits);
    bits -= fmpz_cmp(numerator, denominator) > 0;
    fmpq_clear(width);
    return bits;
}

typedef struct {
    root_interval *root;
    const fmpz_poly_struct *poly;
    arb_t low_value;
    arb_t high_value;
    slong accuracy; /* relative accuracy of new values */
    slong lost_bits;
} refinement;

/* Cuts the interval at cell * 2^-bits if that is inside. Returns the side on which the root lies. */
static int cut_at(refinement *state, const fmpz_t cell, slong bits)
{
    root_interval *root = state->root;
    fmpq_t x;
    arb_t result;
    fmpq_init(x);
    arb_init(result);
    rational_set_dyadic(x, cell, -bits);
    int side = 0;
    if (fmpq_cmp(x, root->low) <= 0) {
        side = 1;
    } else if (fmpq_cmp(x, root->high) >= 0) {
        side = -1;
    } else {
        evaluate(result, state->poly, x, state->accuracy, &state->lost_bits);
        side = arf_sgn(arb_midref(result)) * arf_sgn(arb_midref(state->low_value));
        if (side >= 0)
            fmpq_set(root->low, x);
        if (side <= 0)
            fmpq_set(root->high, x);
        arb_swap(side > 0 ? state->low_value : state->high_value, result);
    }
    fmpq_clear(x);
    arb_clear(result);
    return side;
}

/* The multiple of 2^-bits nearest to where the secant crosses zero, or to the middle. */
static void propose(fmpz_t cell, const refinement *state, slong bits, bool secant)
{
    const root_interval *root = state->root;
    slong size = (slong)FLINT_MAX(fmpz_bits(fmpq_numref(root->low)), fmpz_bits(fmpq_numref(root->high)));
    slong precision = FLINT_ABS(bits) + size + FIRST_PRECISION;
    arb_t part;
    arb_t low;
    arb_t width;
    arb_init(part);
    arb_init(low);
    arb_init(width);
    arb_one(part);
    arb_mul_2exp_si(part, part, -1);
    if (secant) {
        arb_sub(part, state->low_value, state->high_value, precision);
        arb_div(part, state->low_value, part, precision);
    }
    arb_set_fmpq(low, root->low, precision);
    arb_set_fmpq(width, root->high, precision);
    arb_sub(width, width, low, precision);
    arb_addmul(low, width, part, precision);
    arb_mul_2exp_si(low, low, bits);
    arf_get_fmpz(cell, arb_midref(low), ARF_RND_NEAR);
    arb_clear(part);
    arb_clear(low);
    arb_clear(width);
}

/* Tries to reach a width of 2^-bits in one secant step. On failure it still halves the interval. */
static bool secant_step(refinement *state, slong bits)
{
    fmpz_t cell;
    fmpz_init(cell);
    propose(cell, state, bits, true);
    int side = cut_at(state, cell, bits);
    bool success = side == 0;
    if (!success) {
        fmpz_add_si(cell, cell, side);
        success = cut_at(state, cell, bits) != side;
    }
    if (!success) {
        slong fine = root_accuracy(state->root) + 3;
        propose(cell, state, fine, false);
        cut_at(state, cell, fine);
    }
    fmpz_clear(cell);
    return success;
}

static double roughly(const fmpq_t x)
{
    slong above = 0;
    slong below = 0;
    double ratio = fmpz_get_d_2exp(&above, fmpq_numref(x)) / fmpz_get_d_2exp(&below, fmpq_denref(x));
    return ldexp(ratio, (int)FLINT_MAX(FLINT_MIN(above - below, 2000), -2000));
}

/* Cuts at the two multiples of 2^-bits around a proposed root, or of a larger power if doubles need that. */
static void refine_in_doubles(root_interval *root, const fmpz_poly_t poly, slong bits)
{
    rounded_poly rounded;
    if (!rounded_from_integers(&rounded, poly))
        return;
    int low_sign = roots_sign_at(poly, root->low);
    double radius = 0;
    double proposal = rounded_propose(
        &radius, &rounded, (rounded_bracket){roughly(root->low), roughly(root->high), low_sign < 0});
    if (!isfinite(radius) || bits < -ROUNDED_BITS)
        return;
    bits = FLINT_MIN(bits, -ilogb(radius) - 3);
    double cell = floor(ldexp(proposal, (int)bits));
    if (!(fabs(cell) < 0x1p52) || bits < -ROUNDED_BITS)
        return;
    fmpq_t x;
    fmpq_init(x);
    for (int end = 0; end < 2; end++) {
        rational_set_dyadic(x, (fmpz[]){(slong)cell + end}, -bits);
        if (fmpq_cmp(x, root->low) <= 0 || fmpq_cmp(x, root->high) >= 0)
            continue;
        int sign = rounded_sign(&rounded, ldexp(cell + end, (int)-bits));
        int side = low_sign * (sign != 0 ? sign : roots_sign_at(poly, x));
        if (side >= 0)
            fmpq_set(root->low, x);
        if (side <= 0)
            fmpq_set(root->high, x);
    }
    fmpq_clear(x);
}

void root_refine(root_interval *root, const fmpz_poly_t poly, slong bits)
{
    slong reached = root_accuracy(root);
    if (reached < FLINT_MIN(bits, ROUNDED_BITS)) {
        refine_in_doubles(root, poly, bits);
        reached = root_accuracy(root);
    }
    if (reached >= bits)
        return;
    slong gain = FLINT_MAX(reached - 2 * SECANT_GUARD_BITS, FLINT_MAX(reached / 2, 2));
    refinement state = {.root = root, .poly = poly, .lost_bits = FLINT_MAX(reached, 0)};
    arb_init(state.low_value);
    arb_init(state.high_value);
    state.accuracy = FLINT_MIN(gain, bits - reached) + SECANT_GUARD_BITS;
    evaluate(state.low_value, poly, root->low, state.accuracy, &state.lost_bits);
    evaluate(state.high_value, poly, root->high, state.accuracy, &state.lost_bits);

    while (reached < bits) {
        gain = FLINT_MIN(gain, bits - reached);
        state.accuracy = FLINT_MIN(2 * gain, bits - reached - gain) + SECANT_GUARD_BITS;
        state.lost_bits += gain;
        gain = secant_step(&state, reached + gain) ? 2 * gain : FLINT_MAX(gain / 2, 2);
        reached = root_accuracy(root);
    }
    arb_clear(state.low_value);
    arb_clear(state.high_value);
}
