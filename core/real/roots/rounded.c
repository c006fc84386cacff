/* Horner's scheme and the Taylor shift round at most 3 n times on the way from a coefficient to a result. So
 * the same scheme, run on the error bounds at |x|, bounds the result's error once each bound includes 3 n
 * roundings of its coefficient. Overflow makes every comparison that would affirm something false. */
#include "real/roots/rounded.h"

#include <math.h>

enum { MOST_NEWTON_STEPS = 60, MOST_DEPTH = 64, MOST_PIECES = 400 };

/* Covers all underflow. */
static const double LEAST_ERROR = 0x1p-900;
/* Covers the rounding of a bound itself. */
static const double INFLATION = 1 + 0x1p-30;

/* The coefficient is `value`, which has been rounded once, give or take `error`. */
static void set_coefficient(rounded_poly *rounded, slong j, double value, double error)
{
    rounded->values[j] = value;
    rounded->errors[j] =
        (error + fabs(value) * (double)(3 * rounded->length + 2) * 0x1p-53 + LEAST_ERROR) * INFLATION;
}

static bool begin(rounded_poly *rounded, slong length)
{
    rounded->length = length;
    work_charge(length <= ROUNDED_MOST_LENGTH ? 40 * (double)length : 0);
    return length > 1 && length <= ROUNDED_MOST_LENGTH;
}

bool rounded_from_integers(rounded_poly *rounded, const fmpz_poly_t poly)
{
    if (!begin(rounded, poly->length))
        return false;
    slong top = FLINT_ABS(fmpz_poly_max_bits(poly));
    for (slong j = 0; j < poly->length; j++) {
        slong exponent = 0;
        double mantissa = fmpz_get_d_2exp(&exponent, poly->coeffs + j);
        set_coefficient(rounded, j, ldexp(mantissa, (int)FLINT_MAX(exponent - top, -2000)), 0);
    }
    return true;
}

bool rounded_from_balls(rounded_poly *rounded, const arb_poly_t poly)
{
    if (!begin(rounded, poly->length) || !_arb_vec_is_finite(poly->coeffs, poly->length))
        return false;
    slong top = -ARF_PREC_EXACT;
    for (slong j = 0; j < poly->length; j++)
        top = FLINT_MAX(top, arf_abs_bound_lt_2exp_si(arb_midref(poly->coeffs + j)));
    if (FLINT_ABS(top) >= ARF_PREC_EXACT)
        return false;
    arb_t scaled;
    arb_init(scaled);
    bool fits = true;
    for (slong j = 0; j < poly->length; j++) {
        arb_mul_2exp_si(scaled, poly->coeffs + j, -top);
        fits = fits && mag_cmp_2exp_si(arb_radref(scaled), 0) < 0;
        set_coefficient(rounded, j, arf_get_d(arb_midref(scaled), ARF_RND_DOWN),
                        mag_get_d(arb_radref(scaled)));
    }
    arb_clear(scaled);
    return fits;
}

typedef struct {
    double value;
    double error;
    double slope; /* without a bound */
} evaluation;

static evaluation evaluate(const rounded_poly *poly, double x)
{
    evaluation at = {0, 0, 0};
    for (slong j = poly->length - 1; j >= 0; j--) {
        at.slope = at.slope * x + at.value;
        at.value = at.value * x + poly->values[j];
        at.error = at.error * fabs(x) + poly->errors[j];
    }
    work_charge(10 + 3 * (double)poly->length);
    return at;
}

static int certain_sign(double value, double error)
{
    return isfinite(value) ? (value > error) - (value < -error) : 0;
}

int rounded_sign(const rounded_poly *poly, double x)
{
    evaluation at = evaluate(poly, x);
    return certain_sign(at.value, at.error);
}

double rounded_propose(double *radius, const rounded_poly *poly, rounded_bracket bracket)
{
    double x = bracket.low / 2 + bracket.high / 2;
    *radius = INFINITY;
    for (int step = 0; step < MOST_NEWTON_STEPS; step++) {
        evaluation at = evaluate(poly, x);
        if (!(fabs(at.value) > at.error)) {
            *radius = fmax(4 * at.error / fabs(at.slope), 0x1p-100);
            break;
        }
        *((at.value > 0) == bracket.rising ? &bracket.high : &bracket.low) = x;
        x -= at.value / at.slope;
        if (!(bracket.low < x && x < bracket.high))
            x = bracket.low / 2 + bracket.high / 2;
    }
    return x;
}

static void shift(rounded_poly *shifted, const rounded_poly *poly, double x)
{
    slong length = shifted->length = poly->length;
    for (slong j = 0; j < length; j++) {
        shifted->values[j] = poly->values[j];
        shifted->errors[j] = poly->errors[j];
    }
    for (slong pass = 0; pass < length - 1; pass++) {
        for (slong j = length - 2; j >= pass; j--) {
            shifted->values[j] += x * shifted->values[j + 1];
            shifted->errors[j] += fabs(x) * shifted->errors[j + 1];
        }
    }
    work_charge(40 + 2 * (double)(length * length));
}

/* Whether the derivative of this order (0 or 1) has no zero within `radius` of the origin. */
static bool dominates(const rounded_poly *poly, slong order, double radius)
{
    double rest = 0;
    for (slong k = poly->length - 1; k > order; k--)
        rest = (rest + (fabs(poly->values[k]) + poly->errors[k]) * (double)(order == 0 ? 1 : k)) * radius;
    return certain_sign(poly->values[order], (rest + poly->errors[order]) * INFLATION) != 0;
}

typedef struct {
    const rounded_poly *poly;
    rounded_poly shifted;
    rounded_bracket *brackets;
    slong count;
    slong pieces;
} isolation;

/* The signs at the ends are known. Cuts are off the middle, where roots often are. */
static bool subdivide(isolation *work, double low, int low_sign, double high, int high_sign, int depth)
{
    double cut = low + (high - low) * (0.5 + 0x1.3p-7);
    if (depth > MOST_DEPTH || ++work->pieces > MOST_PIECES || !(low < cut && cut < high))
        return false;
    double radius = fmax(cut - low, high - cut) * INFLATION;
    shift(&work->shifted, work->poly, cut);
    if (dominates(&work->shifted, 0, radius))
        return true;
    if (dominates(&work->shifted, 1, radius)) {
        if (low_sign != high_sign)
            work->brackets[work->count++] = (rounded_bracket){low, high, high_sign > 0};
        return true;
    }
    int sign = certain_sign(work->shifted.values[0], work->shifted.errors[0]);
    return sign != 0 && subdivide(work, low, low_sign, cut, sign, depth + 1) &&
           subdivide(work, cut, sign, high, high_sign, depth + 1);
}

/* Fujiwara's bound: no root reaches twice the largest (|a_(n-k)| / |a_n|)^(1/k). */
static int root_bound_bits(const rounded_poly *poly)
{
    slong degree = poly->length - 1;
    int leading = ilogb(fabs(poly->values[degree]) - poly->errors[degree]) - 1;
    int bits = 0;
    for (int k = 1; k <= degree; k++) {
        int ratio = ilogb(fabs(poly->values[degree - k]) + poly->errors[degree - k]) + 2 - leading;
        bits = FLINT_MAX(bits, (ratio + k - 1) / k);
    }
    return bits + 1;
}

slong rounded_isolate(rounded_bracket *brackets, const rounded_poly *poly)
{
    slong degree = poly->length - 1;
    int sign = certain_sign(poly->values[degree], 2 * poly->errors[degree]);
    if (sign == 0)
        return -1;
    double bound = ldexp(1, root_bound_bits(poly));
    isolation work;
    work.poly = poly;
    work.brackets = brackets;
    work.count = work.pieces = 0;
    return subdivide(&work, -bound, degree % 2 == 0 ? sign : -sign, bound, sign, 0) ? work.count : -1;
}
