/* Samples of a system's roots, for pictures. Arb's midpoints serve as floating point with a wide range. */
#include "realqe/portrait.h"

#include <complex.h>
#include <math.h>
#undef I /* FLINT's headers use the name */

#include "base/array.h"
#include "base/context.h"
#include "formula/parse.h"
#include "stability/system.h"

#include ARB_HEADER(acb_poly.h)

enum {
    PARTS = RQ_PORTRAIT_BOUNDARY + 1,
    PRECISION = 96,
    ITERATIONS = 60,
    LINE_SAMPLES = 512,  /* intervals along one frequency, and around the boundary */
    CLOUD_SAMPLES = 4096 /* in all, over several frequencies */
};

typedef struct {
    double *items;
    slong count; /* of numbers */
    slong capacity;
} plane_points;

struct rq_portrait {
    rq_system *system;
    acb_ptr values;    /* by variable of the ring */
    double radius;     /* 1 + tolerance */
    double *direction; /* by frequency */
    /* The integrator in doubles, since shading asks about many points: the coefficient of the i-th power of
     * the factor and the k-th of the eigenvalue is at i * columns + k. */
    double complex *integrator;
    slong rows, columns;
    plane_points parts[PARTS];
};

static void push_point(plane_points *points, double x, double y)
{
    array_reserve(points->items, points->capacity, points->count + 2);
    points->items[points->count++] = x;
    points->items[points->count++] = y;
}

static double midpoint(const arb_t value)
{
    return arf_get_d(arb_midref(value), ARF_RND_NEAR);
}

/* `poly` as one in `variable`, which may be -1, where the others have their values. */
static void evaluate(acb_poly_t out, const fmpz_mpoly_t poly, slong variable, acb_srcptr values,
                     const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count);
    acb_ptr term = _acb_vec_init(2);
    acb_poly_zero(out);
    for (slong i = 0; i < poly->length; i++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, i, ring->z);
        acb_set_fmpz(term, poly->coeffs + i);
        for (slong v = 0; v < ring->count; v++) {
            if (v == variable || exponents[v] == 0)
                continue;
            acb_pow_ui(term + 1, values + v, exponents[v], PRECISION);
            acb_mul(term, term, term + 1, PRECISION);
        }
        slong power = variable < 0 ? 0 : (slong)exponents[variable];
        acb_poly_get_coeff_acb(term + 1, out, power);
        acb_add(term, term, term + 1, PRECISION);
        acb_poly_set_coeff_acb(out, power, term);
    }
    while (out->length > 0 && acb_contains_zero(out->coeffs + out->length - 1))
        acb_poly_truncate(out, out->length - 1);
    _acb_vec_clear(term, 2);
    flint_free(exponents);
}

/* Appends the roots of `poly` in `variable`, times `scale`. */
static void push_roots(plane_points *points, const fmpz_mpoly_t poly, slong variable, double scale,
                       acb_srcptr values, const poly_ring *ring)
{
    acb_poly_t single;
    acb_poly_init(single);
    evaluate(single, poly, variable, values, ring);
    slong count = FLINT_MAX(acb_poly_degree(single), 0);
    acb_ptr roots = _acb_vec_init(count);
    for (slong k = 0; k < single->length; k++)
        acb_get_mid(single->coeffs + k, single->coeffs + k);
    if (count > 0)
        acb_poly_find_roots(roots, single, NULL, ITERATIONS, PRECISION);
    for (slong i = 0; i < count; i++)
        push_point(points, scale * midpoint(acb_realref(roots + i)),
                   scale * midpoint(acb_imagref(roots + i)));
    _acb_vec_clear(roots, count);
    acb_poly_clear(single);
}

static double real_value(const fmpz_mpoly_t poly, const rq_portrait *p)
{
    acb_poly_t constant;
    acb_poly_init(constant);
    evaluate(constant, poly, -1, p->values, p->system->ring);
    double value = constant->length > 0 ? midpoint(acb_realref(constant->coeffs)) : 0;
    acb_poly_clear(constant);
    return value;
}

/* Exactly on the unit circle to the working precision, because a multiple root magnifies any error. */
static void set_angle(acb_t wave, double angle)
{
    acb_set_d(wave, angle / M_PI);
    acb_exp_pi_i(wave, wave, PRECISION);
}

static void set_frequencies(acb_ptr values, const rq_system *system, const double *frequencies, double times)
{
    for (slong k = 0; k < system->frequencies; k++)
        set_angle(values + system_wave(system, k), times * frequencies[k] * fmpq_get_d(system->scales + k));
}

static void push_integrator_roots(plane_points *factors, const double eigenvalue[2], acb_ptr values,
                                  const rq_portrait *p)
{
    const rq_system *system = p->system;
    acb_set_d_d(values + system_eigenvalue(system), eigenvalue[0], eigenvalue[1]);
    push_roots(factors, system->integrator, system_variable(system), p->radius, values, system->ring);
}

/* Appends the factors at the waves in `values`, and the eigenvalues if there are any. */
static void push_mode(plane_points *factors, plane_points *eigenvalues, acb_ptr values, const rq_portrait *p)
{
    const rq_system *system = p->system;
    slong first = eigenvalues->count;
    if (system->composed)
        push_roots(eigenvalues, system->spectrum, system_eigenvalue(system), 1, values, system->ring);
    else
        push_roots(factors, system->characteristic, system_variable(system), p->radius, values, system->ring);
    for (slong i = first; i < eigenvalues->count; i += 2)
        push_integrator_roots(factors, eigenvalues->items + i, values, p);
}

/* Of the points from the number `first` on; NaN if there are none. */
static double largest_modulus(const plane_points *points, slong first)
{
    double largest = NAN;
    for (slong i = first; i < points->count; i += 2)
        largest = fmax(largest, hypot(points->items[i], points->items[i + 1]));
    return largest;
}

/* Leaves the frequencies of the mode that grows most, if any does, as the direction. */
static rq_status sample_cloud(rq_portrait *p, rq_context *context)
{
    const rq_system *system = p->system;
    slong dimensions = system->frequencies;
    ulong side = dimensions < 2 ? LINE_SAMPLES : FLINT_MAX(n_root(CLOUD_SAMPLES, dimensions) / 2 * 2, 2);
    plane_points *factors = p->parts + RQ_PORTRAIT_ROOTS;
    double *mode = array_new(double, dimensions);
    double worst = rq_portrait_radius(p) * (1 + RQ_PORTRAIT_SLACK);
    rq_status status = RQ_OK;
    for (ulong i = 0; i < n_pow(side, dimensions) && status == RQ_OK; i++) {
        ulong rest = i;
        for (slong k = 0; k < dimensions; k++, rest /= side)
            mode[k] = M_PI * (1 - 2 * (double)(rest % side) / (double)side) / fmpq_get_d(system->scales + k);
        slong first = factors->count;
        set_frequencies(p->values, system, mode, 1);
        push_mode(factors, p->parts + RQ_PORTRAIT_SPECTRUM, p->values, p);
        if (largest_modulus(factors, first) > worst) {
            worst = largest_modulus(factors, first);
            memcpy(p->direction, mode, dimensions * sizeof *mode);
        }
        status = context_poll(context);
    }
    flint_free(mode);
    return status;
}

/* Scales the direction, and returns how far the line must go: half a period of its fastest frequency. */
static double aim_line(rq_portrait *p, const double *through)
{
    slong count = p->system->frequencies;
    if (through != NULL)
        memcpy(p->direction, through, count * sizeof *through);
    slong fastest = 0;
    for (slong k = 0; k < count; k++)
        fastest = fabs(p->direction[k]) > fabs(p->direction[fastest]) ? k : fastest;
    double largest = p->direction[fastest];
    for (slong k = 0; k < count; k++)
        p->direction[k] = largest != 0 ? p->direction[k] / largest : 1;
    return M_PI *
           fmax(1, ceil(fmax(1 / fmpq_get_d(p->system->scales + fastest), fabs(largest) / M_PI) - 1e-3));
}

static rq_status sample_line(rq_portrait *p, const double *through, rq_context *context)
{
    double reach = aim_line(p, through);
    plane_points factors = {0};
    plane_points eigenvalues = {0};
    rq_status status = RQ_OK;
    for (slong i = 0; i <= LINE_SAMPLES && status == RQ_OK; i++) {
        double x = reach * (2 * (double)i / LINE_SAMPLES - 1);
        factors.count = eigenvalues.count = 0;
        set_frequencies(p->values, p->system, p->direction, x);
        push_mode(&factors, &eigenvalues, p->values, p);
        push_point(p->parts + RQ_PORTRAIT_MODULUS, x, largest_modulus(&factors, 0));
        status = context_poll(context);
    }
    flint_free(factors.items);
    flint_free(eigenvalues.items);
    return status;
}

static void tabulate_integrator(rq_portrait *p)
{
    const rq_system *system = p->system;
    const poly_ring *ring = system->ring;
    slong variable = system_variable(system);
    p->rows = fmpz_mpoly_degree_si(system->integrator, variable, ring->z) + 1;
    p->columns = fmpz_mpoly_degree_si(system->integrator, system_eigenvalue(system), ring->z) + 1;
    p->integrator = array_new(double complex, p->rows * p->columns);
    fmpz_mpoly_t coefficient;
    acb_poly_t row;
    fmpz_mpoly_init(coefficient, ring->z);
    acb_poly_init(row);
    for (ulong i = 0; i < (ulong)p->rows; i++) {
        fmpz_mpoly_get_coeff_vars_ui(coefficient, system->integrator, &variable, &i, 1, ring->z);
        evaluate(row, coefficient, system_eigenvalue(system), p->values, ring);
        for (slong k = 0; k < row->length; k++)
            p->integrator[i * p->columns + k] =
                CMPLX(midpoint(acb_realref(row->coeffs + k)), midpoint(acb_imagref(row->coeffs + k)));
    }
    acb_poly_clear(row);
    fmpz_mpoly_clear(coefficient, ring->z);
}

/* Moves the root that is nearest to the curve's end onto the curve. */
static void extend_curve(plane_points *curve, plane_points *roots)
{
    const double *end = curve->count > 0 ? curve->items + curve->count - 2 : roots->items;
    double *nearest = roots->items;
    for (double *root = roots->items; root < roots->items + roots->count; root += 2) {
        if (hypot(root[0] - end[0], root[1] - end[1]) < hypot(nearest[0] - end[0], nearest[1] - end[1]))
            nearest = root;
    }
    push_point(curve, nearest[0], nearest[1]);
    roots->count -= 2;
    memmove(nearest, roots->items + roots->count, 2 * sizeof *nearest);
}

static void trace_boundary(rq_portrait *p)
{
    const rq_system *system = p->system;
    slong count = fmpz_mpoly_degree_si(system->integrator, system_eigenvalue(system), system->ring->z);
    plane_points *curves = array_new(plane_points, FLINT_MAX(count, 0));
    plane_points roots = {0};
    for (slong i = 0; i <= LINE_SAMPLES; i++) {
        set_angle(p->values + system_variable(system), 2 * M_PI * (double)i / LINE_SAMPLES);
        push_roots(&roots, system->integrator, system_eigenvalue(system), 1, p->values, system->ring);
        for (slong k = 0; roots.count > 0; k++)
            extend_curve(curves + k, &roots);
    }
    plane_points *boundary = p->parts + RQ_PORTRAIT_BOUNDARY;
    for (slong k = 0; k < count; k++) {
        if (k > 0)
            push_point(boundary, NAN, NAN);
        for (slong i = 0; i < curves[k].count; i += 2)
            push_point(boundary, curves[k].items[i], curves[k].items[i + 1]);
        flint_free(curves[k].items);
    }
    flint_free(roots.items);
    flint_free(curves);
}

static rq_status read_value(acb_t out, const char *name, const char *const *names, const char *const *values,
                            size_t count, rq_context *context)
{
    size_t index = 0;
    while (index < count && strcmp(names[index], name) != 0)
        index++;
    if (index == count)
        return context_fail(context, RQ_BAD_INPUT, "the parameter %s needs a value", name);
    fmpq_t value;
    fmpq_init(value);
    rq_status status = rational_parse(value, values[index], context);
    acb_set_fmpq(out, value, PRECISION);
    fmpq_clear(value);
    return status;
}

static double helper_value(const system_helper *helper, const rq_portrait *p)
{
    double above = real_value(helper->above, p);
    if (helper->index == 0)
        return above < 0 ? -1 : above > 0 || !helper->zero_matters;
    double ratio = above / real_value(helper->below, p);
    return ratio < 0 && helper->index % 2 == 0 ? NAN
                                               : copysign(pow(fabs(ratio), 1 / (double)helper->index), ratio);
}

static rq_status set_parameters(rq_portrait *p, const char *const *names, const char *const *values,
                                size_t count, rq_context *context)
{
    const rq_system *system = p->system;
    slong own = system->parameters->count - system->helper_count;
    rq_status status = RQ_OK;
    for (slong v = 0; v < own && status == RQ_OK; v++)
        status = read_value(p->values + v, system->parameters->names[v], names, values, count, context);
    bool meaningful = true;
    for (slong i = 0; i < system->helper_count && meaningful; i++) {
        double value = helper_value(system->helpers + i, p);
        meaningful = isfinite(value);
        acb_set_d(p->values + own + i, meaningful ? value : 0);
    }
    for (slong i = 0; i < system->denominators.count; i++)
        meaningful &= real_value(system->denominators.items + i, p) != 0;
    p->radius = real_value(system->radius, p) / real_value(system->radius + 1, p);
    if (status == RQ_OK && !(meaningful && isfinite(p->radius)))
        return context_fail(context, RQ_BAD_INPUT, "the system has no meaning at this point");
    return status;
}

rq_status rq_system_portrait(rq_portrait **portrait, const rq_system *system, const char *const *parameters,
                             const char *const *values, size_t count, const double *through,
                             rq_context *context)
{
    rq_portrait *p = array_new(rq_portrait, 1);
    p->system = system_copy(system);
    p->values = _acb_vec_init(system->ring->count);
    p->direction = array_new(double, system->frequencies);
    acb_onei(p->values + system_unit(system));
    rq_status status = set_parameters(p, parameters, values, count, context);
    if (status == RQ_OK)
        status = sample_cloud(p, context);
    if (status == RQ_OK && system->frequencies > 0)
        status = sample_line(p, through, context);
    if (status == RQ_OK && system->composed) {
        tabulate_integrator(p);
        trace_boundary(p);
    }
    if (status == RQ_OK)
        *portrait = p;
    else
        rq_portrait_free(p);
    return status;
}

void rq_portrait_free(rq_portrait *portrait)
{
    if (portrait == NULL)
        return;
    for (int i = 0; i < PARTS; i++)
        flint_free(portrait->parts[i].items);
    _acb_vec_clear(portrait->values, portrait->system->ring->count);
    flint_free(portrait->direction);
    flint_free(portrait->integrator);
    rq_system_free(portrait->system);
    flint_free(portrait);
}

const double *rq_portrait_points(const rq_portrait *portrait, rq_portrait_part part, size_t *count)
{
    *count = (size_t)portrait->parts[part].count / 2;
    return portrait->parts[part].items;
}

double rq_portrait_direction(const rq_portrait *portrait, size_t index)
{
    return portrait->direction[index];
}

double rq_portrait_radius(const rq_portrait *portrait)
{
    return fabs(portrait->radius);
}

/* At a limit several factors have modulus 1, and the one that stays at 1, with the eigenvalue 0, is not the
 * one about to leave. */
static double prominence(const double factor[2], const double eigenvalue[2])
{
    double departure =
        isnan(eigenvalue[0]) ? hypot(factor[0] - 1, factor[1]) : hypot(eigenvalue[0], eigenvalue[1]);
    return hypot(factor[0], factor[1]) + 1e-4 * fmin(departure, 2);
}

void rq_portrait_mode(double factor[2], double eigenvalue[2], const rq_portrait *portrait,
                      const double *frequencies)
{
    const rq_system *system = portrait->system;
    acb_ptr values = _acb_vec_init(system->ring->count);
    _acb_vec_set(values, portrait->values, system->ring->count);
    set_frequencies(values, system, frequencies, 1);
    plane_points factors = {0};
    plane_points eigenvalues = {0};
    push_mode(&factors, &eigenvalues, values, portrait);
    factor[0] = factor[1] = eigenvalue[0] = eigenvalue[1] = NAN;
    if (!system->composed)
        push_point(&eigenvalues, NAN, NAN);
    for (const double *own = eigenvalues.items; own != eigenvalues.items + eigenvalues.count; own += 2) {
        if (system->composed) {
            factors.count = 0;
            push_integrator_roots(&factors, own, values, portrait);
        }
        for (slong i = 0; i < factors.count; i += 2) {
            if (prominence(factors.items + i, own) <= prominence(factor, eigenvalue))
                continue;
            memcpy(factor, factors.items + i, 2 * sizeof *factor);
            memcpy(eigenvalue, own, 2 * sizeof *eigenvalue);
        }
    }
    flint_free(factors.items);
    flint_free(eigenvalues.items);
    _acb_vec_clear(values, system->ring->count);
}

/* Schur and Cohn's test that every root lies inside the unit circle. It overwrites the coefficients. */
static bool roots_are_inside(double complex *a, slong degree)
{
    for (; degree > 0; degree--, a++) {
        double complex ratio = a[0] / conj(a[degree]);
        if (!(cabs(ratio) < 1))
            return false;
        for (slong i = 0, k = degree; i <= k; i++, k--) {
            double complex low = a[i] - ratio * conj(a[k]);
            a[k] -= ratio * conj(a[i]);
            a[i] = low;
        }
    }
    return true;
}

bool rq_portrait_is_stable(const rq_portrait *portrait, double x, double y)
{
    double complex *coefficients = array_new(double complex, portrait->rows);
    for (slong i = 0; i < portrait->rows; i++) {
        for (slong k = portrait->columns - 1; k >= 0; k--)
            coefficients[i] = coefficients[i] * CMPLX(x, y) + portrait->integrator[i * portrait->columns + k];
        coefficients[i] *= 1 + (double)i * RQ_PORTRAIT_SLACK;
    }
    bool stable = portrait->rows > 0 && roots_are_inside(coefficients, portrait->rows - 1);
    flint_free(coefficients);
    return stable;
}
