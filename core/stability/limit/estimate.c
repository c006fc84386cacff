/* Roots come from Weierstrass's iteration, which starts from those of the last mode. Its corrections, with
 * the rounding errors of the coefficients, say how far each root may be off. An integrator is applied to one
 * eigenvalue at a time. */
#include "stability/limit/estimate.h"

#include <float.h>
#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "base/work.h"
#include "stability/criteria/symbol.h"

#include <complex.h>

enum { MOST_SWEEPS = 80, MOST_NEUTRAL_TERMS = 600 };
static const long double ROUNDING = 8 * LDBL_EPSILON;
/* A root that is on the circle by symmetry stays there while it is known this well: it is then no double
 * root. */
static const long double NEUTRAL_ERROR = 1e-12L;

typedef struct {
    long double complex value;
    long double error;
} rough;

/* A polynomial in a variable whose roots are sought. Its coefficients are polynomials in one more. */
typedef struct {
    slong terms;
    slong *exponents; /* for each term, of each variable of the ring */
    long double *weights;
    slong variable;
    slong rows, columns;
    rough *cells;
    rough *coefficients;
    rough *roots;
    bool warm; /* the roots are those of a nearby polynomial */
} rough_poly;

struct estimator {
    const rq_system *system;
    slong parameter;
    bool neutral;                /* the roots are symmetric about the unit circle */
    bool composed;               /* `outer` is the spectrum, and `inner` the integrator */
    long double complex *values; /* by variable of the ring */
    rough_poly outer;
    rough_poly inner;
};

static long double size_of(long double complex z)
{
    return fabsl(creall(z)) + fabsl(cimagl(z));
}

static long double integer_value(const fmpz_t n)
{
    slong shift = FLINT_MAX((slong)fmpz_bits(n) - FLINT_BITS, 0);
    fmpz_t top;
    fmpz_init(top);
    fmpz_abs(top, n);
    fmpz_tdiv_q_2exp(top, top, (ulong)shift);
    long double value = ldexpl((long double)fmpz_get_ui(top), (int)FLINT_MIN(shift, LDBL_MAX_EXP));
    fmpz_clear(top);
    return fmpz_sgn(n) * value;
}

static long double rational_value(const fmpq_t q)
{
    return integer_value(fmpq_numref(q)) / integer_value(fmpq_denref(q));
}

static void rough_poly_init(rough_poly *p, const fmpz_mpoly_t poly, slong variable, slong other,
                            const poly_ring *ring)
{
    *p = (rough_poly){poly->length, array_new(slong, poly->length * ring->count),
                      array_new(long double, poly->length), .variable = variable};
    for (slong i = 0; i < poly->length; i++) {
        fmpz_mpoly_get_term_exp_si(p->exponents + i * ring->count, poly, i, ring->z);
        p->weights[i] = integer_value(poly->coeffs + i);
    }
    p->rows = 1 + FLINT_MAX(fmpz_mpoly_degree_si(poly, variable, ring->z), 0);
    p->columns = 1 + FLINT_MAX(fmpz_mpoly_degree_si(poly, other, ring->z), 0);
    p->cells = array_new(rough, p->rows * p->columns);
    p->coefficients = array_new(rough, p->rows);
    p->roots = array_new(rough, p->rows);
}

static void rough_poly_clear(rough_poly *p)
{
    flint_free(p->exponents);
    flint_free(p->weights);
    flint_free(p->cells);
    flint_free(p->coefficients);
    flint_free(p->roots);
}

static long double complex power_of(long double complex base, slong exponent)
{
    long double complex power = exponent % 2 ? base : 1;
    while ((exponent /= 2) > 0) {
        base *= base;
        power = exponent % 2 ? power * base : power;
    }
    return power;
}

/* Gives every variable its value, but for the polynomial's own and `other`. */
static void fill_cells(rough_poly *p, slong other, const estimator *e)
{
    slong count = e->system->ring->count;
    memset(p->cells, 0, (size_t)(p->rows * p->columns) * sizeof *p->cells);
    for (slong i = 0; i < p->terms; i++) {
        const slong *exponents = p->exponents + i * count;
        long double complex term = p->weights[i];
        slong degree = 1;
        for (slong v = 0; v < count; v++) {
            if (exponents[v] == 0 || v == p->variable || v == other)
                continue;
            term *= power_of(e->values[v], exponents[v]);
            degree += exponents[v];
        }
        rough *cell = p->cells + exponents[p->variable] * p->columns + exponents[other];
        cell->value += term;
        cell->error += (ROUNDING + (long double)degree * LDBL_EPSILON) * size_of(term);
    }
    work_charge(LIMIT_STEP_TICKS * (double)(p->terms * count));
}

static rough evaluate(const rough *coefficients, slong count, rough at)
{
    rough sum = {0, 0};
    long double size = cabsl(at.value);
    for (slong k = count - 1; k >= 0; k--) {
        sum.error =
            sum.error * size + size_of(sum.value) * (at.error + ROUNDING * size) + coefficients[k].error;
        sum.value = sum.value * at.value + coefficients[k].value;
    }
    work_charge(LIMIT_STEP_TICKS * (double)(count + 2));
    return sum;
}

/* One sweep. Returns whether every correction was lost in the rounding errors. */
static bool improve_roots(rough_poly *p)
{
    slong degree = p->rows - 1;
    bool settled = true;
    for (slong i = 0; i < degree; i++) {
        rough *root = p->roots + i;
        rough value = evaluate(p->coefficients, p->rows, (rough){root->value, 0});
        long double complex divisor = p->coefficients[degree].value;
        for (slong j = 0; j < degree; j++)
            divisor *= j == i ? 1 : root->value - p->roots[j].value;
        root->value -= value.value / divisor;
        root->error = 2 * (long double)degree * (size_of(value.value) + value.error) / size_of(divisor);
        settled &= size_of(value.value) <= value.error;
    }
    work_charge(LIMIT_STEP_TICKS * (double)(degree * (degree + 4)));
    return settled;
}

/* Starts on a spiral of about the size of the roots. */
static void guess_roots(rough_poly *p)
{
    slong degree = p->rows - 1;
    long double radius = LDBL_EPSILON;
    for (slong k = 0; k < degree; k++) {
        long double ratio = size_of(p->coefficients[k].value) / size_of(p->coefficients[degree].value);
        radius = ratio > 0 ? fmaxl(radius, ldexpl(1, ilogbl(ratio) / (int)(degree - k))) : radius;
    }
    for (slong i = 0; i < degree; i++)
        p->roots[i].value = (i == 0 ? radius : p->roots[i - 1].value) * (0.4L + 0.9L * I);
}

/* Returns whether the roots were found, where the other variable has this value. */
static bool find_roots(rough_poly *p, rough other)
{
    for (slong k = 0; k < p->rows; k++)
        p->coefficients[k] = evaluate(p->cells + k * p->columns, p->columns, other);
    const rough *lead = p->coefficients + p->rows - 1;
    if (!(size_of(lead->value) * NEUTRAL_ERROR > lead->error))
        return false;
    bool settled = false;
    for (int sweep = p->warm ? -MOST_SWEEPS / 8 : 0; sweep < MOST_SWEEPS && !settled; sweep++) {
        if (sweep == 0)
            guess_roots(p);
        settled = improve_roots(p);
    }
    return p->warm = settled;
}

static estimate judge_roots(const rough_poly *p, const estimator *e)
{
    estimate worst = ESTIMATE_STABLE;
    for (const rough *root = p->roots; root < p->roots + p->rows - 1; root++) {
        long double excess = e->system->kind == SYSTEM_HURWITZ ? creall(root->value) : cabsl(root->value) - 1;
        if (excess > root->error)
            return ESTIMATE_UNSTABLE;
        if (!(-excess > root->error || (e->neutral && root->error < NEUTRAL_ERROR)))
            worst = ESTIMATE_UNCLEAR;
    }
    return worst;
}

estimate estimator_judge(estimator *e, const fmpq_t value)
{
    e->values[e->parameter] = rational_value(value);
    if (!find_roots(&e->outer, (rough){e->values[e->parameter], 0}))
        return ESTIMATE_UNCLEAR;
    if (!e->composed)
        return judge_roots(&e->outer, e);
    fill_cells(&e->inner, system_eigenvalue(e->system), e);
    estimate worst = ESTIMATE_STABLE;
    for (slong i = 0; i < e->outer.rows - 1 && worst != ESTIMATE_UNSTABLE; i++) {
        estimate own =
            find_roots(&e->inner, e->outer.roots[i]) ? judge_roots(&e->inner, e) : ESTIMATE_UNCLEAR;
        worst = own > worst ? own : worst;
    }
    return worst;
}

void estimator_load(estimator *e, const fmpq *values, const bool *opposite)
{
    slong count = e->system->parameters->count;
    for (slong v = 0; v < count; v++)
        e->values[v] = rational_value(values + v);
    for (slong k = 0; k < e->system->frequencies; k++) {
        long double t = rational_value(values + count + k);
        e->values[system_wave(e->system, k)] =
            (1 - t * t + 2 * t * I) / (opposite[k] ? -1 - t * t : 1 + t * t);
    }
    fill_cells(&e->outer, e->parameter, e);
}

static bool is_neutral(const rq_system *system)
{
    if (system->kind != SYSTEM_VON_NEUMANN || system->deferred || system_degree(system) < 1 ||
        system->characteristic->length > MOST_NEUTRAL_TERMS)
        return false;
    fmpz_mpoly_t next;
    fmpz_mpoly_t margin;
    fmpz_mpoly_init(next, system->ring->z);
    fmpz_mpoly_init(margin, system->ring->z);
    symbol_schur_step(next, margin, system->characteristic, system);
    bool neutral = next->length == 0;
    fmpz_mpoly_clear(next, system->ring->z);
    fmpz_mpoly_clear(margin, system->ring->z);
    return neutral;
}

estimator *estimator_new(const rq_system *system, slong parameter)
{
    const poly_ring *ring = system->ring;
    estimator *e = array_new(estimator, 1);
    *e = (estimator){system, parameter, is_neutral(system), system->composed,
                     .values = array_new(long double complex, ring->count)};
    e->values[system_unit(system)] = I;
    if (e->composed) {
        rough_poly_init(&e->outer, system->spectrum, system_eigenvalue(system), parameter, ring);
        rough_poly_init(&e->inner, system->integrator, system_variable(system), system_eigenvalue(system),
                        ring);
    } else {
        rough_poly_init(&e->outer, system->characteristic, system_variable(system), parameter, ring);
    }
    return e;
}

void estimator_free(estimator *e)
{
    rough_poly_clear(&e->outer);
    rough_poly_clear(&e->inner);
    flint_free(e->values);
    flint_free(e);
}
