/* A grid of frequencies, denser at long waves, finds an unstable point's growth. Near the boundary that needs
 * the very frequency, so the peaks of earlier points are remembered. An integrator is applied to the
 * eigenvalues, and never expanded. */
#include "stability/region/sweep.h"

#include <math.h>

#include "base/array.h"
#include "base/work.h"
#include "stability/questions/spectrum.h"

#include <complex.h>

enum { GRID_POINTS = 700, MOST_PER_AXIS = 64, REMEMBERED = 48, CLIMBING_MOVES = 40, MOST_ANGLES = 8 };

/* A polynomial with numbers for its parameters. */
typedef struct {
    const fmpz_mpoly_struct *poly;
    slong variable;
    slong degree;
    slong *powers; /* by term and variable of the ring */
    double complex *values;
    double complex *coefficients;
    double complex *roots;
} numeric_poly;

struct sweep {
    const rq_system *system;
    numeric_poly parts[2]; /* the spectrum and the integrator, or the characteristic polynomial alone */
    slong part_count;
    slong reach;            /* above every power of a wave or of the eigenvalue */
    double complex *tables; /* the powers of each wave, and then of the eigenvalue */
    double tolerance;
    double peaks[REMEMBERED][MOST_ANGLES];
    slong peak_count;
};

static void numeric_poly_init(numeric_poly *p, const fmpz_mpoly_t poly, slong variable, sweep *s)
{
    const poly_ring *ring = s->system->ring;
    slong degree = FLINT_MAX(fmpz_mpoly_degree_si(poly, variable, ring->z), 0);
    *p = (numeric_poly){poly,
                        variable,
                        degree,
                        array_new(slong, poly->length * ring->count),
                        array_new(double complex, poly->length),
                        array_new(double complex, degree + 1),
                        array_new(double complex, degree + 1)};
    for (slong i = 0; i < poly->length; i++)
        fmpz_mpoly_get_term_exp_si(p->powers + i * ring->count, poly, i, ring->z);
    for (slong v = s->system->parameters->count; v < ring->count; v++)
        s->reach = FLINT_MAX(s->reach, fmpz_mpoly_degree_si(poly, v, ring->z) + 1);
    /* A repeated root on the circle is found to half the digits. */
    s->tolerance = degree > 1 ? 1e-6 : s->tolerance;
}

sweep *sweep_new(const rq_system *system)
{
    sweep *s = array_new(sweep, 1);
    *s = (sweep){system, .part_count = 1 + system->composed, .reach = 1, .tolerance = 1e-11};
    if (system->composed)
        numeric_poly_init(s->parts, system->spectrum, system_eigenvalue(system), s);
    numeric_poly_init(s->parts + system->composed,
                      system->composed ? system->integrator : system->characteristic, system_variable(system),
                      s);
    s->tables = array_new(double complex, (system->frequencies + 1) * s->reach);
    return s;
}

void sweep_free(sweep *s)
{
    for (slong i = 0; i < s->part_count; i++) {
        flint_free(s->parts[i].powers);
        flint_free(s->parts[i].values);
        flint_free(s->parts[i].coefficients);
        flint_free(s->parts[i].roots);
    }
    flint_free(s->tables);
    flint_free(s);
}

static void load_point(numeric_poly *p, const fmpq *point, const rq_system *system)
{
    slong bits = labs(fmpz_mpoly_max_bits(p->poly));
    for (slong i = 0; i < p->poly->length; i++) {
        slong exponent;
        double value = fmpz_get_d_2exp(&exponent, p->poly->coeffs + i);
        value = ldexp(value, (int)FLINT_MAX(exponent - bits, -2000));
        p->values[i] = p->powers[i * system->ring->count + system_unit(system)] ? value * I : value;
    }
    for (slong v = 0; v < system->parameters->count; v++) {
        double value = fmpq_get_d(point + v);
        for (slong i = 0; i < p->poly->length; i++)
            p->values[i] *= pow(value, (double)p->powers[i * system->ring->count + v]);
    }
    work_charge(30 * (double)(p->poly->length * (system->parameters->count + 1)));
}

static void fill_table(sweep *s, slong row, double complex base)
{
    for (slong m = 0; m < s->reach; m++)
        s->tables[row * s->reach + m] = m == 0 ? 1 : s->tables[row * s->reach + m - 1] * base;
}

static void find_roots(numeric_poly *p, const sweep *s)
{
    const rq_system *system = s->system;
    memset(p->coefficients, 0, (p->degree + 1) * sizeof *p->coefficients);
    for (slong i = 0; i < p->poly->length; i++) {
        const slong *powers = p->powers + i * system->ring->count;
        double complex value = p->values[i];
        for (slong k = 0; k < system->frequencies; k++)
            value *= s->tables[k * s->reach + powers[system_wave(system, k)]];
        if (p->variable != system_eigenvalue(system) && powers[system_eigenvalue(system)] > 0)
            value *= s->tables[system->frequencies * s->reach + powers[system_eigenvalue(system)]];
        p->coefficients[powers[p->variable]] += value;
    }
    work_charge(40 + 3 * (double)(p->poly->length * (system->frequencies + 1)));
    spectrum_roots(p->roots, p->coefficients, p->degree);
}

static double radius_at(sweep *s, const double *angles)
{
    for (slong k = 0; k < s->system->frequencies; k++)
        fill_table(s, k, cexp(I * angles[k]));
    numeric_poly *last = s->parts + s->part_count - 1;
    if (s->part_count > 1)
        find_roots(s->parts, s);
    double radius = 0;
    for (slong i = 0; i < (s->part_count > 1 ? s->parts->degree : 1); i++) {
        fill_table(s, s->system->frequencies, s->parts->roots[i]);
        find_roots(last, s);
        for (slong j = 0; j < last->degree; j++)
            radius = fmax(radius, cabs(last->roots[j]));
    }
    return radius;
}

static void take_if_greater(double *radius, double *angles, const double *trial, sweep *s)
{
    double found = radius_at(s, trial);
    if (found > *radius) {
        *radius = found;
        memcpy(angles, trial, s->system->frequencies * sizeof *angles);
    }
}

static void search_grid(double *radius, double *angles, sweep *s)
{
    slong count = s->system->frequencies;
    slong per_axis = 2 * (slong)(pow(GRID_POINTS, 1.0 / (double)FLINT_MAX(count, 1)) / 2);
    per_axis = FLINT_MIN(FLINT_MAX(per_axis, 2), MOST_PER_AXIS);
    double trial[MOST_ANGLES];
    for (slong index = 0; index < (slong)n_pow(per_axis, count); index++) {
        for (slong k = 0, rest = index; k < count; k++, rest /= per_axis) {
            double share = 2 * (double)(rest % per_axis + 1) / (double)per_axis - 1;
            trial[k] = M_PI * share * sqrt(fabs(share)) + 1e-3 * (double)(k + 1);
        }
        take_if_greater(radius, angles, trial, s);
    }
}

static void climb(double *radius, double *angles, sweep *s)
{
    double trial[MOST_ANGLES];
    double step = 0.1;
    for (int move = 0; move < CLIMBING_MOVES && step > 1e-3; move++) {
        double before = *radius;
        for (slong i = 0; i < 2 * s->system->frequencies; i++) {
            memcpy(trial, angles, s->system->frequencies * sizeof *angles);
            trial[i / 2] += i % 2 ? -step : step;
            take_if_greater(radius, angles, trial, s);
        }
        step /= *radius > before ? 1 : 3;
    }
}

void sweep_remember(sweep *s, const double *angles)
{
    memcpy(s->peaks[s->peak_count++ % REMEMBERED], angles, s->system->frequencies * sizeof *angles);
}

bool sweep_finds_growth(double *angles, sweep *s, const fmpq *point)
{
    for (slong i = 0; i < s->part_count; i++)
        load_point(s->parts + i, point, s->system);
    double peak[MOST_ANGLES] = {0};
    double radius = 0;
    for (slong i = 0; i < FLINT_MIN(s->peak_count, REMEMBERED); i++)
        take_if_greater(&radius, peak, s->peaks[i], s);
    bool known = radius > 1 + s->tolerance;
    if (!known)
        search_grid(&radius, peak, s);
    bool grows = radius > 1 + s->tolerance;
    if (grows && (angles != NULL || radius < 1.1))
        climb(&radius, peak, s);
    if (grows && (!known || radius < 1.02))
        sweep_remember(s, peak);
    if (angles != NULL)
        memcpy(angles, peak, s->system->frequencies * sizeof *angles);
    return grows;
}
