/* A grid over the frequencies, then a compass search from its best point. */
#include "stability/questions/spectrum.h"

#include <math.h>

#include "base/array.h"
#include "base/work.h"

#include <complex.h>

enum { GRID_POINTS = 600, MOST_PER_AXIS = 32, ROOT_ITERATIONS = 60, CLIMBING_MOVES = 90 };

/* A move must gain this much, so that rounding does not lead away from angles such as pi. */
#define LEAST_GAIN 1e-14

struct spectrum {
    slong frequencies;
    slong degree;
    slong terms;
    slong highest;          /* power of a wave */
    double complex *values; /* of each term's coefficient */
    slong *powers;          /* for each term, of the variable and then of each wave */
    double complex *waves;  /* for each frequency, its powers at the angles last tried */
    double complex *coefficients;
    double complex *roots;
    slong per_axis;
    slong points;
    double complex *grid;     /* the roots at each point; not numbers where there are none */
    double complex direction; /* roots are scored by their part along it, or by their modulus if it is zero */
    double complex farthest;  /* the root with the best score that was last looked at */
};

/* Without the care for infinities that the operator takes. */
static inline double complex times(double complex a, double complex b)
{
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline double norm(double complex a)
{
    return creal(a) * creal(a) + cimag(a) * cimag(a);
}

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
        for (slong k = 0; k < s->frequencies; k++) {
            powers[k + 1] = fmpz_mpoly_get_term_var_exp_si(poly, i, system_wave(fixed, k), z);
            s->highest = FLINT_MAX(s->highest, powers[k + 1]);
        }
    }
    s->waves = array_new(double complex, s->frequencies *(s->highest + 1));
}

/* One sweep of the Durand-Kerner iteration; returns the square of the largest correction. */
static double improve_roots(spectrum *s)
{
    double largest = 0;
    for (slong i = 0; i < s->degree; i++) {
        double complex value = 0;
        double complex divisor = s->coefficients[s->degree];
        for (slong k = s->degree; k >= 0; k--)
            value = times(value, s->roots[i]) + s->coefficients[k];
        for (slong j = 0; j < s->degree; j++)
            divisor = j == i ? divisor : times(divisor, s->roots[i] - s->roots[j]);
        value /= divisor;
        s->roots[i] -= value;
        largest = fmax(largest, norm(value));
    }
    work_charge((double)s->degree * (15 + 5 * (double)s->degree));
    return largest;
}

/* Improves the roots that it is given. */
static void iterate(spectrum *s)
{
    for (int sweep = 0; sweep < (s->degree == 1 ? 1 : ROOT_ITERATIONS) && improve_roots(s) > 1e-26;)
        sweep++;
}

void spectrum_roots(double complex *roots, double complex *coefficients, slong degree)
{
    for (slong i = 0; i < degree; i++)
        roots[i] = times(i == 0 ? 1 : roots[i - 1], CMPLX(0.4, 0.9));
    iterate(&(spectrum){.degree = degree, .coefficients = coefficients, .roots = roots});
}

/* Returns the sum of the sizes of the leading coefficient's terms. */
static double find_coefficients(spectrum *s, const double *angles)
{
    for (slong k = 0; k < s->frequencies; k++) {
        double complex *wave = s->waves + k * (s->highest + 1);
        double complex first = CMPLX(cos(angles[k]), sin(angles[k]));
        for (slong m = 0; m <= s->highest; m++)
            wave[m] = m == 0 ? 1 : times(wave[m - 1], first);
    }
    memset(s->coefficients, 0, (s->degree + 1) * sizeof *s->coefficients);
    double lead_size = 0;
    for (slong i = 0; i < s->terms; i++) {
        const slong *powers = s->powers + i * (s->frequencies + 1);
        double complex term = s->values[i];
        for (slong k = 0; k < s->frequencies; k++)
            term = times(term, s->waves[k * (s->highest + 1) + powers[k + 1]]);
        s->coefficients[powers[0]] += term;
        lead_size += powers[0] == s->degree ? fabs(creal(s->values[i])) + fabs(cimag(s->values[i])) : 0;
    }
    work_charge((double)(s->frequencies + 1) * (40 + 2 * (double)s->terms));
    return lead_size;
}

/* Gives no roots where the leading coefficient nearly vanishes: the neighbours of such a frequency tell more.
 * The iteration starts near the last roots, but off them, so that equal ones come apart. */
static void find_roots(spectrum *s, const double *angles)
{
    double lead_size = find_coefficients(s, angles);
    bool solvable = cabs(s->coefficients[s->degree]) > 1e-4 * lead_size;
    double complex spiral = 1;
    for (slong i = 0; i < s->degree; i++) {
        spiral = times(spiral, CMPLX(0.4, 0.9));
        s->roots[i] = !solvable ? NAN : norm(s->roots[i]) < 1e12 ? s->roots[i] + 1e-3 * spiral : spiral;
    }
    if (solvable)
        iterate(s);
}

static double score_of(spectrum *s, const double complex *roots)
{
    double best = -INFINITY;
    for (slong i = 0; i < s->degree; i++) {
        double score = s->direction == 0 ? sqrt(norm(roots[i])) : creal(times(roots[i], conj(s->direction)));
        s->farthest = score > best ? roots[i] : s->farthest;
        best = score > best ? score : best;
    }
    return best;
}

static double score_at(spectrum *s, const double *angles)
{
    find_roots(s, angles);
    return score_of(s, s->roots);
}

static void grid_angles(double *angles, const spectrum *s, slong index)
{
    for (slong k = 0; k < s->frequencies; k++, index /= s->per_axis)
        angles[k] = 2 * M_PI * (double)(index % s->per_axis) / (double)s->per_axis;
}

static spectrum *spectrum_of(const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    spectrum *s = array_new(spectrum, 1);
    spectrum_init(s, poly, variable, system);
    slong per_axis = 2 * (slong)(pow(GRID_POINTS, 1.0 / (double)FLINT_MAX(s->frequencies, 1)) / 2);
    s->per_axis = FLINT_MIN(FLINT_MAX(per_axis > 4 ? per_axis - per_axis % 4 : per_axis, 2), MOST_PER_AXIS);
    s->points = (slong)n_pow(s->per_axis, s->frequencies);
    s->grid = array_new(double complex, s->points * s->degree);
    double *angles = array_new(double, s->frequencies);
    for (slong i = 0; i < s->degree; i++)
        s->roots[i] = NAN;
    for (slong index = 0; index < s->points; index++) {
        grid_angles(angles, s, index);
        find_roots(s, angles);
        memcpy(s->grid + index * s->degree, s->roots, s->degree * sizeof *s->roots);
    }
    flint_free(angles);
    return s;
}

spectrum *spectrum_new(const fmpz_mpoly_t poly, const rq_system *system)
{
    return spectrum_of(poly, system_eigenvalue(system), system);
}

void spectrum_free(spectrum *s)
{
    flint_free(s->values);
    flint_free(s->powers);
    flint_free(s->waves);
    flint_free(s->coefficients);
    flint_free(s->roots);
    flint_free(s->grid);
    flint_free(s);
}

static bool is_better(double score, double best)
{
    return score - LEAST_GAIN * fmax(fabs(score), 1) > best;
}

static slong best_on_grid(spectrum *s)
{
    slong best = 0;
    double most = -INFINITY;
    for (slong index = 0; index < s->points; index++) {
        double score = score_of(s, s->grid + index * s->degree);
        if (score > most && is_better(score, most)) {
            most = score;
            best = index;
        }
    }
    work_charge(3 * (double)(s->points * s->degree));
    return best;
}

static bool take_if_better(double *best, double *angles, const double *trial, spectrum *s)
{
    double score = score_at(s, trial);
    if (!is_better(score, *best))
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
    double step = 2 * M_PI / (double)s->per_axis;
    double best = score_at(s, angles);
    grid_angles(trial, s, best_on_grid(s));
    take_if_better(&best, angles, trial, s);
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
    spectrum *s = spectrum_of(fixed->characteristic, system_variable(fixed), fixed);
    memset(angles, 0, s->frequencies * sizeof *angles);
    double radius = fmax(search(angles, s), 0);
    spectrum_free(s);
    return radius;
}

double spectrum_rough_reach(spectrum *s, double direction)
{
    s->direction = CMPLX(cos(direction), sin(direction));
    return score_of(s, s->grid + best_on_grid(s) * s->degree);
}

double spectrum_reach(double *angles, double *root, spectrum *s, double direction)
{
    s->direction = CMPLX(cos(direction), sin(direction));
    double reach = search(angles, s);
    root[0] = creal(s->farthest);
    root[1] = cimag(s->farthest);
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
