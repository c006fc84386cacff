/* A grid over the frequencies, then a compass search from its best point. */
#include "stability/questions/spectrum.h"

#include <math.h>

#include "base/array.h"
#include "base/work.h"

#include <complex.h>

enum { GRID_POINTS = 1000, MOST_PER_AXIS = 48, ROOT_ITERATIONS = 60, CLIMBING_MOVES = 90 };

/* A move must gain this much, so that rounding does not lead away from angles such as pi. */
#define LEAST_GAIN 1e-14

typedef struct {
    slong frequencies;
    slong degree;
    slong terms;
    double complex *values; /* of each term's coefficient */
    slong *powers;          /* for each term, of the variable and then of each wave */
    double complex *coefficients;
    double complex *roots;
    double complex direction; /* roots are scored by their part along it, or by their modulus if it is zero */
    double complex farthest;  /* the root with the best score at the angles last tried */
} spectrum;

static void spectrum_init(spectrum *s, const fmpz_mpoly_t poly, slong variable, const rq_system *fixed)
{
    const fmpz_mpoly_ctx_struct *z = fixed->ring->z;
    *s = (spectrum){.frequencies = fixed->frequencies, .terms = poly->length};
    s->degree = FLINT_MAX(fmpz_mpoly_degree_si(poly, variable, z), 0);
    s->values = array_new(double complex, s->terms);
    s->powers = array_new(slong, s->terms * (s->frequencies + 1));
    s->coefficients = array_new(double complex, s->degree + 1);
    s->roots = array_new(double complex, s->degree + 1);
    slong bits = labs(fmpz_mpoly_max_bits(poly));
    for (slong i = 0; i < s->terms; i++) {
        slong exponent;
        double value = fmpz_get_d_2exp(&exponent, poly->coeffs + i);
        value = ldexp(value, (int)FLINT_MAX(exponent - bits, -2000));
        s->values[i] = fmpz_mpoly_get_term_var_exp_si(poly, i, system_unit(fixed), z) ? value * I : value;
        slong *powers = s->powers + i * (s->frequencies + 1);
        powers[0] = fmpz_mpoly_get_term_var_exp_si(poly, i, variable, z);
        for (slong k = 0; k < s->frequencies; k++)
            powers[k + 1] = fmpz_mpoly_get_term_var_exp_si(poly, i, system_wave(fixed, k), z);
    }
}

static void spectrum_clear(spectrum *s)
{
    flint_free(s->values);
    flint_free(s->powers);
    flint_free(s->coefficients);
    flint_free(s->roots);
}

/* One sweep of the Durand-Kerner iteration; returns the size of the largest correction. */
static double improve_roots(spectrum *s)
{
    double largest = 0;
    for (slong i = 0; i < s->degree; i++) {
        double complex value = 0;
        double complex divisor = s->coefficients[s->degree];
        for (slong k = s->degree; k >= 0; k--)
            value = value * s->roots[i] + s->coefficients[k];
        for (slong j = 0; j < s->degree; j++)
            divisor *= j == i ? 1 : s->roots[i] - s->roots[j];
        s->roots[i] -= value / divisor;
        largest = fmax(largest, cabs(value / divisor));
    }
    work_charge(20 * (double)(s->degree * (s->degree + 3)));
    return largest;
}

/* The worst score where the leading coefficient nearly vanishes: the neighbours of such a frequency tell
 * more. */
static double score_at(spectrum *s, const double *angles)
{
    memset(s->coefficients, 0, (s->degree + 1) * sizeof *s->coefficients);
    double lead_size = 0;
    for (slong i = 0; i < s->terms; i++) {
        const slong *powers = s->powers + i * (s->frequencies + 1);
        double phase = 0;
        for (slong k = 0; k < s->frequencies; k++)
            phase += (double)powers[k + 1] * angles[k];
        s->coefficients[powers[0]] += s->values[i] * cexp(I * phase);
        lead_size += powers[0] == s->degree ? cabs(s->values[i]) : 0;
    }
    work_charge(35 * (double)s->terms);
    if (cabs(s->coefficients[s->degree]) <= 1e-4 * lead_size)
        return -INFINITY;
    for (slong i = 0; i < s->degree; i++)
        s->roots[i] = i == 0 ? 0.4 + 0.9 * I : s->roots[i - 1] * (0.4 + 0.9 * I);
    for (int sweep = 0; sweep < (s->degree == 1 ? 1 : ROOT_ITERATIONS) && improve_roots(s) > 1e-13;)
        sweep++;
    double best = -INFINITY;
    for (slong i = 0; i < s->degree; i++) {
        double score = s->direction == 0 ? cabs(s->roots[i]) : creal(s->roots[i] * conj(s->direction));
        s->farthest = score > best ? s->roots[i] : s->farthest;
        best = fmax(best, score);
    }
    return best;
}

static bool take_if_better(double *best, double *angles, const double *trial, spectrum *s)
{
    double score = score_at(s, trial);
    if (!(score - LEAST_GAIN * fmax(fabs(score), 1) > *best))
        return false;
    *best = score;
    memcpy(angles, trial, s->frequencies * sizeof *angles);
    return true;
}

/* Improves on the angles that it is given. */
static double search(double *angles, spectrum *s)
{
    slong dimensions = s->frequencies;
    double *trial = array_new(double, dimensions);
    slong per_axis = 2 * (slong)(pow(GRID_POINTS, 1.0 / (double)FLINT_MAX(dimensions, 1)) / 2);
    per_axis = FLINT_MIN(FLINT_MAX(per_axis > 4 ? per_axis - per_axis % 4 : per_axis, 2), MOST_PER_AXIS);
    double step = 2 * M_PI / (double)per_axis;
    double best = score_at(s, angles);
    for (slong index = 0; index < (slong)n_pow(per_axis, dimensions); index++) {
        for (slong k = 0, rest = index; k < dimensions; k++, rest /= per_axis)
            trial[k] = step * (double)(rest % per_axis);
        take_if_better(&best, angles, trial, s);
    }
    for (int move = 0; move < CLIMBING_MOVES && step > 2e-7; move++) {
        bool moved = false;
        for (slong i = 0; i < 2 * dimensions; i++) {
            memcpy(trial, angles, dimensions * sizeof *angles);
            trial[i / 2] += i % 2 ? -step / 2 : step / 2;
            moved |= take_if_better(&best, angles, trial, s);
        }
        step /= moved ? 1 : 2;
    }
    flint_free(trial);
    return score_at(s, angles);
}

double spectrum_peak(double *angles, const rq_system *fixed)
{
    spectrum s;
    spectrum_init(&s, fixed->characteristic, system_variable(fixed), fixed);
    memset(angles, 0, s.frequencies * sizeof *angles);
    double radius = fmax(search(angles, &s), 0);
    spectrum_clear(&s);
    return radius;
}

double spectrum_reach(double *angles, double *root, const fmpz_mpoly_t poly, double direction,
                      const rq_system *system)
{
    spectrum s;
    spectrum_init(&s, poly, system_eigenvalue(system), system);
    s.direction = cexp(I * direction);
    double reach = search(angles, &s);
    root[0] = creal(s.farthest);
    root[1] = cimag(s.farthest);
    spectrum_clear(&s);
    return reach;
}

void spectrum_tangent(fmpz *tangent, double angle)
{
    fmpz_set_si(tangent, lround(ldexp(sin(angle / 2), 40)));
    fmpz_set_si(tangent + 1, lround(ldexp(cos(angle / 2), 40)));
}

double spectrum_angle(const fmpz *tangent)
{
    slong exponents[2];
    double rise = fmpz_get_d_2exp(exponents, tangent);
    double run = fmpz_get_d_2exp(exponents + 1, tangent + 1);
    return 2 * atan2(ldexp(rise, (int)FLINT_MAX(FLINT_MIN(exponents[0] - exponents[1], 900), -900)), run);
}
