/* In the plane of the parameter and the frequency, a mode changes its stability only on the neutral curve,
 * where a factor has modulus 1. That curve lies among the zeros of one resultant. Between two values of the
 * parameter at which the curve turns, crosses itself or ends, it cuts the frequencies into the same arcs, and
 * one exact test decides each arc. None of the other conditions of Schur and Cohn is ever projected. */
#include "stability/limit/axis.h"

#include "base/array.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "modular/resultant.h"
#include "qe/intervals.h"
#include "stability/criteria/symbol.h"
#include "stability/limit/mode.h"
#include "stability/questions/growth.h"

enum { NEAR_BITS = 32 };

typedef struct {
    const rq_system *system;
    slong parameter;
    poly_set hazards; /* in the parameter: the scheme has no meaning where one is zero */
    mode mode;
    fmpq_t witness; /* the tangent of the last mode that grew */
} axis;

static slong degree_in(const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    return fmpz_mpoly_degree_si(poly, variable, system->ring->z);
}

/* The one parameter that occurs, or -1. */
static slong only_parameter(const rq_system *system)
{
    bool *used = array_new(bool, system->ring->count);
    system_mark_variables(used, system);
    slong found = -1;
    slong count = 0;
    for (slong v = 0; v < system->parameters->count; v++) {
        found = used[v] ? v : found;
        count += used[v];
    }
    flint_free(used);
    return count == 1 ? found : -1;
}

/* Returns whether the leading coefficient has no zero that depends on the frequency. */
static bool list_hazards(poly_set *hazards, const rq_system *system)
{
    poly_set_append_all(hazards, &system->denominators);
    fmpz_mpoly_struct *lead = poly_set_push(hazards);
    poly_leading_coefficient(lead, system->characteristic, system_variable(system), system->ring);
    symbol_lower(lead, system);
    symbol_norm(lead, lead, system);
    return !symbol_has_wave(lead, system);
}

/* The polynomial whose roots are the mirror images in the unit circle. */
static void reflect(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t one;
    fmpz_mpoly_t variable;
    fmpz_mpoly_init(one, ring->z);
    fmpz_mpoly_init(variable, ring->z);
    fmpz_mpoly_one(one, ring->z);
    fmpz_mpoly_gen(variable, system_variable(system), ring->z);
    symbol_conjugate(out, poly, poly, system);
    poly_substitute_ratio(out, system_variable(system), one, variable, ring);
    fmpz_mpoly_clear(one, ring->z);
    fmpz_mpoly_clear(variable, ring->z);
}

/* A root on the circle is its own mirror image. If the roots are symmetric throughout, they leave the circle
 * in pairs, from a double root. */
static rq_status find_neutral(fmpz_mpoly_t neutral, const fmpz_mpoly_t factor, const rq_system *system,
                              rq_context *context)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t mirror;
    fmpz_mpoly_t margin;
    fmpz_mpoly_init(mirror, ring->z);
    fmpz_mpoly_init(margin, ring->z);
    symbol_schur_step(mirror, margin, factor, system);
    if (mirror->length == 0)
        fmpz_mpoly_derivative(mirror, factor, system_variable(system), ring->z);
    else
        reflect(mirror, factor, system);
    rq_status status = poly_resultant(neutral, factor, mirror, system_variable(system), ring, context);
    symbol_reduce(neutral, system);
    if (status == RQ_OK && neutral->length == 0)
        status = context_fail(context, RQ_UNSUPPORTED, "only some of the factors are symmetric");
    if (status == RQ_OK) {
        symbol_lower(neutral, system);
        if (!symbol_is_hermitian(neutral, system))
            symbol_norm(neutral, neutral, system);
    }
    fmpz_mpoly_clear(mirror, ring->z);
    fmpz_mpoly_clear(margin, ring->z);
    return status;
}

/* Each multiplicity has a polynomial of its own, which is then the cheaper to factor. */
static rq_status add_roots(algebraic_list *roots, const fmpz_mpoly_t poly, slong variable,
                           const poly_ring *ring, rq_context *context)
{
    fmpz_poly_t single;
    fmpz_poly_factor_t parts;
    fmpz_poly_init(single);
    fmpz_poly_factor_init(parts);
    fmpz_mpoly_get_fmpz_poly(single, poly, variable, ring->z);
    if (single->length > 1)
        fmpz_poly_factor_squarefree(parts, single);
    rq_status status = RQ_OK;
    for (slong i = 0; i < parts->num && status == RQ_OK; i++)
        status = algebraic_list_add_roots(roots, parts->p + i, context);
    fmpz_poly_factor_clear(parts);
    fmpz_poly_clear(single);
    return status;
}

/* Where the zeros of `curve` in the variable `along`, a cosine or a tangent, meet each other or an end of its
 * range. The curve is irreducible. */
static rq_status project_curve(poly_set *events, const fmpz_mpoly_t curve, slong along,
                               const rq_system *system, rq_context *context)
{
    const poly_ring *ring = system->ring;
    poly_leading_coefficient(poly_set_push(events), curve, along, ring);
    fmpq_t end;
    fmpq_init(end);
    for (slong side = -1; side <= 1 && along == system_cosine(system, 0); side += 2) {
        fmpq_set_si(end, side, 1);
        poly_specialize(poly_set_push(events), curve, along, end, ring);
    }
    fmpq_clear(end);
    return degree_in(curve, along, system) < 2
               ? RQ_OK
               : poly_discriminant(poly_set_push(events), curve, along, ring, context);
}

static rq_status find_events(algebraic_list *ends, const axis *a, const fmpz_mpoly_t neutral,
                             rq_context *context)
{
    const rq_system *system = a->system;
    const poly_ring *ring = system->ring;
    poly_set curves;
    poly_set events;
    fmpz_mpoly_t form;
    poly_set_init(&curves, ring);
    poly_set_init(&events, ring);
    fmpz_mpoly_init(form, ring->z);
    symbol_to_trigonometric(form, neutral, neutral, system);
    bool even = degree_in(form, system_sine(system, 0), system) < 1;
    slong along = even ? system_cosine(system, 0) : system_tangent(system, 0);
    if (!even)
        symbol_to_tangents(form, neutral, system);
    poly_set_insert_factors(&curves, form);
    rq_status status = context_poll(context);
    for (slong i = 0; i < curves.count && status == RQ_OK; i++) {
        status = project_curve(&events, curves.items + i, along, system, context);
        for (slong k = 0; k < i && status == RQ_OK && degree_in(curves.items + i, along, system) > 0; k++) {
            if (degree_in(curves.items + k, along, system) > 0)
                status = poly_resultant(poly_set_push(&events), curves.items + i, curves.items + k, along,
                                        ring, context);
        }
    }
    for (slong i = 0; i < events.count && status == RQ_OK; i++)
        status = add_roots(ends, events.items + i, a->parameter, ring, context);
    fmpz_mpoly_clear(form, ring->z);
    poly_set_clear(&curves);
    poly_set_clear(&events);
    return status;
}

static bool witness_grows(axis *a)
{
    mode_set_wave(&a->mode, 0, false, a->witness, NULL, 0);
    return mode_is_unstable(&a->mode);
}

/* Tests the loaded parameter on each arc between the zeros that the neutral symbol has at `value`. */
static rq_status test_arcs(bool *stable, axis *a, const fmpz_mpoly_t neutral, const fmpq_t value,
                           rq_context *context)
{
    const poly_ring *ring = a->system->ring;
    algebraic_list cuts;
    fmpz_mpoly_t form;
    algebraic_list_init(&cuts);
    fmpz_mpoly_init(form, ring->z);
    poly_specialize(form, neutral, a->parameter, value, ring);
    symbol_to_tangents(form, form, a->system);
    rq_status status = add_roots(&cuts, form, system_tangent(a->system, 0), ring, context);
    algebraic_list_sort(&cuts, NULL);
    for (slong i = 0; i <= cuts.count && *stable && status == RQ_OK; i++) {
        algebraic_simplest_between(a->witness, i > 0 ? cuts.items + i - 1 : NULL,
                                   i < cuts.count ? cuts.items + i : NULL);
        *stable = !witness_grows(a);
        status = context_poll(context);
    }
    fmpz_mpoly_clear(form, ring->z);
    algebraic_list_clear(&cuts);
    return status;
}

static bool is_hazard(const axis *a, algebraic *value)
{
    fmpz_poly_t single;
    fmpz_poly_init(single);
    bool zero = false;
    for (slong i = 0; i < a->hazards.count && !zero; i++) {
        fmpz_mpoly_get_fmpz_poly(single, a->hazards.items + i, a->parameter, a->system->ring->z);
        zero = algebraic_sign_of(single, value) == 0;
    }
    fmpz_poly_clear(single);
    return zero;
}

/* Looks for a mode that grows at `value`: among the two `witnesses`, and then on the arcs next to it. */
static rq_status refute_value(bool *stable, axis *a, algebraic *value, const fmpq *witnesses,
                              const fmpz_mpoly_t neutral, rq_context *context)
{
    fmpq *line = _fmpq_vec_init(2);
    fmpq_one(line + 1);
    mode_set_parameter(&a->mode, a->parameter, line, line + 1, 1);
    a->mode.at = value;
    for (slong i = 0; i < 2 && *stable; i++) {
        fmpq_set(a->witness, witnesses + i);
        *stable = !witness_grows(a);
    }
    rq_status status = context_poll(context);
    if (*stable && status == RQ_OK && !algebraic_recognise_rational(value, NEAR_BITS)) {
        algebraic_refine(value, NEAR_BITS);
        fmpq_set(line, value->interval.low);
        if (!algebraic_is_rational(value))
            rational_simplest_between(line, value->interval.low, value->interval.high);
        status = test_arcs(stable, a, neutral, line, context);
    }
    a->mode.at = NULL;
    _fmpq_vec_clear(line, 2);
    return status;
}

/* A value that is not refuted, with unstable ones on both sides. */
static rq_status test_isolated(bool *stable, const axis *a, algebraic *value, rq_context *context)
{
    if (!algebraic_is_rational(value))
        return context_fail(context, RQ_UNSUPPORTED, "an isolated irrational value may be stable");
    growth_report growth = {0};
    fmpq *values = _fmpq_vec_init(a->system->ring->count);
    fmpq_set(values + a->parameter, value->interval.low);
    rq_status status = growth_find(&growth, a->system, values, true, context);
    *stable = growth.modulus == NULL;
    growth_clear(&growth);
    _fmpq_vec_clear(values, a->system->ring->count);
    return status;
}

/* Where the scheme has a meaning, a limit of stable values is stable. */
static rq_status decide_cells(cell_membership *cells, axis *a, algebraic_list *ends,
                              const fmpz_mpoly_t neutral, rq_context *context)
{
    fmpq *witnesses = _fmpq_vec_init(ends->count + 2);
    fmpq *value = witnesses + ends->count + 1;
    rq_status status = RQ_OK;
    for (slong i = 0; i <= ends->count && status == RQ_OK; i++) {
        algebraic_simplest_between(value, i > 0 ? ends->items + i - 1 : NULL,
                                   i < ends->count ? ends->items + i : NULL);
        mode_set_parameter(&a->mode, a->parameter, value, NULL, 0);
        bool stable = !witness_grows(a);
        if (stable)
            status = test_arcs(&stable, a, neutral, value, context);
        fmpq_set(witnesses + i, a->witness);
        cells[2 * i] = stable ? CELL_IN : CELL_OUT;
    }
    for (slong i = 0; i < ends->count && status == RQ_OK; i++) {
        bool stable = !is_hazard(a, ends->items + i);
        bool isolated = cells[2 * i] == CELL_OUT && cells[2 * i + 2] == CELL_OUT;
        if (stable && isolated)
            status = refute_value(&stable, a, ends->items + i, witnesses + i, neutral, context);
        if (stable && isolated && status == RQ_OK)
            status = test_isolated(&stable, a, ends->items + i, context);
        cells[2 * i + 1] = stable ? CELL_IN : CELL_OUT;
    }
    _fmpq_vec_clear(witnesses, ends->count + 2);
    return status;
}

/* The product of the neutral symbols of the irreducible factors. */
static rq_status multiply_neutrals(fmpz_mpoly_t product, const rq_system *system, rq_context *context)
{
    const poly_ring *ring = system->ring;
    poly_set factors;
    fmpz_mpoly_t neutral;
    poly_set_init(&factors, ring);
    fmpz_mpoly_init(neutral, ring->z);
    poly_set_insert_factors(&factors, system->characteristic);
    fmpz_mpoly_one(product, ring->z);
    rq_status status = context_poll(context);
    for (slong i = 0; i < factors.count && status == RQ_OK; i++) {
        if (degree_in(factors.items + i, system_variable(system), system) < 1)
            continue;
        status = find_neutral(neutral, factors.items + i, system, context);
        fmpz_mpoly_mul(product, product, neutral, ring->z);
        symbol_reduce(product, system);
    }
    fmpz_mpoly_clear(neutral, ring->z);
    poly_set_clear(&factors);
    return status;
}

static rq_status find_set(formula **set, axis *a, rq_context *context)
{
    const poly_ring *ring = a->system->ring;
    algebraic_list ends;
    fmpz_mpoly_t neutral;
    algebraic_list_init(&ends);
    fmpz_mpoly_init(neutral, ring->z);
    rq_status status = multiply_neutrals(neutral, a->system, context);
    if (status == RQ_OK)
        status = find_events(&ends, a, neutral, context);
    for (slong i = 0; i < a->hazards.count && status == RQ_OK; i++)
        status = add_roots(&ends, a->hazards.items + i, a->parameter, ring, context);
    algebraic_list_sort(&ends, NULL);
    cell_membership *cells = array_new(cell_membership, 2 * ends.count + 1);
    if (status == RQ_OK)
        status = decide_cells(cells, a, &ends, neutral, context);
    if (status == RQ_OK)
        status = qe_describe_line(set, ring, a->parameter, &ends, cells, context);
    if (status == RQ_OK)
        context_method(context, "neutral curve");
    flint_free(cells);
    fmpz_mpoly_clear(neutral, ring->z);
    algebraic_list_clear(&ends);
    return status;
}

bool axis_is_worthwhile(const rq_system *system)
{
    return system->characteristic->length >= LIMIT_FEWEST_TERMS || system_degree(system) > 2;
}

rq_status axis_stable_set(formula **set, const rq_system *system, rq_context *context)
{
    axis a = {system, only_parameter(system), .hazards = {0}};
    if (system->kind != SYSTEM_VON_NEUMANN || system->frequencies != 1 || !system_is_plain(system) ||
        a.parameter < 0 || system_degree(system) < 1)
        return context_fail(context, RQ_UNSUPPORTED, "the scheme needs one parameter and one frequency");
    poly_set_init(&a.hazards, system->ring);
    mode_init(&a.mode, system, a.parameter);
    fmpq_init(a.witness);
    rq_status status = list_hazards(&a.hazards, system)
                           ? find_set(set, &a, context)
                           : context_fail(context, RQ_UNSUPPORTED, "the scheme is implicit");
    fmpq_clear(a.witness);
    mode_clear(&a.mode);
    poly_set_clear(&a.hazards);
    return status;
}
