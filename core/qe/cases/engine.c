/* The steps that ask the engine about the equations of a case.
 *
 * Their complex zeros contain the real points of the case. A condition g != 0, or a strict inequality, adds
 * z g = 1 for a new z, which takes the degenerate components away. The engine's answers are probabilistic,
 * and each point that is reported has been tested exactly. */
#include "qe/cases/analysis.h"

#include <math.h>

#include "base/array.h"
#include "ideal/ideal.h"
#include "ideal/solve/family.h"
#include "qe/block.h"
#include "qe/intervals.h"
#include "sample/solutions.h"

static const double ENGINE_SHARE = 0.02; /* tuning: of the work that is left, for one question about a case */
static const double ENGINE_LEAST = 0.005; /* tuning: but at least this much */
static const double ENGINE_MOST = 2;      /* tuning: and at most this much */
enum { INVERTED_LIMIT = 8, INVERTED_TERMS = 24, WITNESS_TRIES = 6 };

/* The equations of a case, in a ring of their variables and then the inverses. */
typedef struct {
    analysis *analysis;
    const formula *conjunction;
    poly_set ideal;
    slong own; /* variables that are not inverses */
    slong dimension;
    bool *independent;
} equation_system;

static bool lies_in(const formula *f, const poly_ring *ring, slong count)
{
    bool *used = qe_free_variables(f);
    bool within = !f->quantified;
    for (slong v = 0; v < f->ring->count && within; v++)
        within = !used[v] || (ulong)ring_find(ring, f->ring->names[v]) < (ulong)count;
    flint_free(used);
    return within;
}

/* The shortest polynomials in the ring's variables that must not vanish. */
static void collect_nonzero(poly_set *nonzero, const formula *f, const poly_ring *ring)
{
    for (slong terms = 1; terms <= INVERTED_TERMS; terms++) {
        for (slong i = 0; i < qe_conjunct_count(f) && nonzero->count < INVERTED_LIMIT; i++) {
            const formula *part = qe_conjunct(f, i);
            if (part->kind == FORMULA_ATOM && part->poly->length == terms &&
                (part->relation & RELATION_EQ) == 0 && lies_in(part, ring, ring->count))
                poly_set_append(nonzero, part->poly);
        }
    }
}

static void equations_init(equation_system *s, analysis *a, const formula *f)
{
    poly_set polys;
    poly_set_init(&polys, a->ring);
    qe_collect_equations(&polys, f);
    slong equations = polys.count;
    formula *all = qe_all_vanish(&polys);
    formula *compact = cases_compact(all);
    poly_set nonzero;
    poly_set_init(&nonzero, a->ring);
    collect_nonzero(&nonzero, f, compact->ring);
    poly_set_append_all(&polys, &nonzero);
    poly_ring *ring = ring_extend(compact->ring, nonzero.count, "z");
    *s = (equation_system){.analysis = a, .conjunction = f, .own = compact->ring->count};
    s->independent = array_new(bool, ring->count);
    poly_set_init(&s->ideal, ring);
    poly_set_append_all(&s->ideal, &polys);
    fmpz_mpoly_t inverse;
    fmpz_mpoly_init(inverse, ring->z);
    for (slong k = 0; k < nonzero.count; k++) {
        fmpz_mpoly_struct *product = s->ideal.items + equations + k;
        fmpz_mpoly_gen(inverse, s->own + k, ring->z);
        fmpz_mpoly_mul(product, product, inverse, ring->z);
        fmpz_mpoly_sub_ui(product, product, 1, ring->z);
    }
    fmpz_mpoly_clear(inverse, ring->z);
    ring_release(ring);
    poly_set_clear(&nonzero);
    formula_release(compact);
    formula_release(all);
    poly_set_clear(&polys);
}

static void equations_clear(equation_system *s)
{
    flint_free(s->independent);
    poly_set_clear(&s->ideal);
}

static slong original(const equation_system *s, slong variable)
{
    return ring_find(s->analysis->ring, s->ideal.ring->names[variable]);
}

/* The parts of the case that a zero of the system decides, in its ring, and the others. */
static void divide_parts(formula **decided, formula **others, const equation_system *s)
{
    *decided = formula_constant(s->ideal.ring, true);
    *others = formula_constant(s->analysis->ring, true);
    for (slong i = 0; i < qe_conjunct_count(s->conjunction); i++) {
        const formula *part = qe_conjunct(s->conjunction, i);
        if (!lies_in(part, s->ideal.ring, s->own))
            *others = formula_and(*others, formula_retain(part));
        else if (!qe_is_equation(part))
            *decided = formula_and(*decided, formula_map(part, s->ideal.ring, NULL));
    }
}

/* Appends the real zeros at which `condition` holds, if the zeros are finitely many. */
static rq_status find_points(point_list *points, bool *finite, const poly_set *ideal,
                             const formula *condition, rq_context *context)
{
    parametrization solved;
    point_list all;
    parametrization_init(&solved, ideal->ring->count);
    point_list_init(&all);
    rq_status status = ideal_parametrize(&solved, finite, ideal, context);
    if (status == RQ_OK && *finite && solved.polynomial->length > 1)
        status = solutions_append(&all, &solved, ideal->ring, context);
    for (slong i = 0; i < all.count && status == RQ_OK; i++) {
        bool holds = false;
        status = point_satisfies(&holds, all.items[i], condition, context);
        if (holds)
            point_list_push(points, rq_point_copy(all.items[i]));
    }
    point_list_clear(&all);
    parametrization_clear(&solved);
    return status;
}

/* Adds to *at that the variables marked as `kept` have the point's values. */
static rq_status describe_point(formula **at, const equation_system *s, rq_point *point, const bool *kept)
{
    analysis *a = s->analysis;
    algebraic value;
    algebraic_init(&value);
    rq_status status = RQ_OK;
    for (slong v = 0; v < s->own && status == RQ_OK; v++) {
        formula *here = NULL;
        if (kept[original(s, v)])
            status = point_coordinate(&value, point, v, a->context);
        if (kept[original(s, v)] && status == RQ_OK)
            status = qe_describe_number(&here, a->ring, original(s, v), &value, a->context);
        if (here != NULL)
            *at = formula_and(*at, here);
    }
    algebraic_clear(&value);
    return status;
}

/* A finite system gives way to the values of those of its variables that still matter. */
static rq_status list_points(formula **out, const equation_system *s)
{
    analysis *a = s->analysis;
    formula *decided = NULL;
    formula *others = NULL;
    divide_parts(&decided, &others, s);
    bool *kept = qe_free_variables(others);
    bool gains = false;
    for (slong v = 0; v < a->parameters; v++)
        kept[v] = true;
    for (slong v = 0; v < s->own; v++)
        gains = gains || !kept[original(s, v)];
    point_list points;
    point_list_init(&points);
    bool finite = false;
    rq_status status = gains ? find_points(&points, &finite, &s->ideal, decided, a->context) : RQ_OK;
    if (finite)
        *out = formula_constant(a->ring, false);
    for (slong i = 0; i < points.count && status == RQ_OK; i++) {
        formula *at = formula_retain(others);
        status = describe_point(&at, s, points.items[i], kept);
        *out = formula_or(*out, at);
    }
    point_list_clear(&points);
    flint_free(kept);
    formula_release(others);
    formula_release(decided);
    return status;
}

static void fix_variable(poly_set *ideal, slong variable, int attempt, rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = ideal->ring->z;
    ulong range = 3 + 4 * (ulong)attempt;
    fmpz_mpoly_struct *plane = poly_set_push(ideal);
    fmpz_mpoly_gen(plane, variable, z);
    fmpz_mpoly_scalar_mul_ui(plane, plane, 1 + n_randint(context->random, range), z);
    fmpz_mpoly_sub_si(plane, plane, (slong)n_randint(context->random, 2 * range + 1) - (slong)range, z);
}

/* Without parameters one point settles the case, and simple values of independent variables often give it. */
static rq_status seek_witness(formula **out, equation_system *s)
{
    analysis *a = s->analysis;
    formula *decided = NULL;
    formula *others = NULL;
    divide_parts(&decided, &others, s);
    point_list points;
    point_list_init(&points);
    slong generators = s->ideal.count;
    rq_status status = RQ_OK;
    for (int k = 0; k < WITNESS_TRIES && others->kind == FORMULA_TRUE && status == RQ_OK && points.count == 0;
         k++) {
        bool finite = false;
        for (slong v = 0; v < s->ideal.ring->count; v++) {
            if (s->independent[v])
                fix_variable(&s->ideal, v, k, a->context);
        }
        status = find_points(&points, &finite, &s->ideal, decided, a->context);
        poly_set_truncate(&s->ideal, generators);
    }
    if (points.count > 0)
        *out = formula_constant(a->ring, true);
    point_list_clear(&points);
    formula_release(others);
    formula_release(decided);
    return status;
}

/* The case at each real root, with the parameter's spare unknown in its place. */
static rq_status branch_on_values(formula **out, const equation_system *s, slong parameter,
                                  const fmpz_poly_t values)
{
    analysis *a = s->analysis;
    slong *target = array_new(slong, a->ring->count);
    for (slong v = 0; v < a->ring->count; v++)
        target[v] = v == parameter ? a->parameters + v : v;
    algebraic_list roots;
    algebraic_list_init(&roots);
    rq_status status = algebraic_list_add_roots(&roots, values, a->context);
    *out = formula_constant(a->ring, false);
    for (slong i = 0; i < roots.count && status == RQ_OK; i++) {
        formula *here = NULL;
        status = qe_describe_number(&here, a->ring, parameter, roots.items + i, a->context);
        if (status != RQ_OK)
            break;
        formula *there = formula_and(formula_retain(here), formula_retain(s->conjunction));
        *out = formula_or(*out, formula_and(here, formula_map(there, a->ring, target)));
        formula_release(there);
    }
    algebraic_list_clear(&roots);
    flint_free(target);
    return status;
}

/* A parameter that takes finitely many values on the zeros is taken value by value. */
static rq_status list_values(formula **out, const equation_system *s)
{
    const poly_ring *ring = s->ideal.ring;
    fmpz_mpoly_t parameter;
    fmpz_poly_t values;
    fmpz_mpoly_init(parameter, ring->z);
    fmpz_poly_init(values);
    rq_status status = RQ_OK;
    for (slong v = 0;
         v < s->own && original(s, v) < s->analysis->parameters && status == RQ_OK && *out == NULL; v++) {
        bool finite = false;
        fmpz_mpoly_gen(parameter, v, ring->z);
        if (!s->independent[v])
            status = ideal_minimal_polynomial(values, &finite, &s->ideal, parameter, s->analysis->context);
        if (status == RQ_OK && finite)
            status = branch_on_values(out, s, original(s, v), values);
    }
    fmpz_poly_clear(values);
    fmpz_mpoly_clear(parameter, ring->z);
    return status;
}

static bool has_parameter(const equation_system *s)
{
    bool *used = qe_free_variables(s->conjunction);
    bool found = false;
    for (slong v = 0; v < s->analysis->parameters; v++)
        found = found || used[v];
    flint_free(used);
    return found;
}

static rq_status use_dimension(formula **out, equation_system *s)
{
    rq_status status = ideal_dimension(&s->dimension, NULL, s->independent, &s->ideal, s->analysis->context);
    if (status == RQ_OK && s->dimension < 0)
        *out = formula_constant(s->analysis->ring, false);
    else if (status == RQ_OK && s->dimension == 0)
        status = list_points(out, s);
    else if (status == RQ_OK)
        status = has_parameter(s) ? list_values(out, s) : seek_witness(out, s);
    return status;
}

/* Whether an equation that is not yet in the case would let it go on: by factors, or by a linear unknown. */
static bool is_useful(analysis *a, const formula *equation)
{
    graph_term *term = graph_intern(&a->graph, equation->poly, NULL);
    graph_factor(&a->graph, term);
    bool useful = term->factors[0] != term;
    for (slong v = a->parameters; v < a->ring->count; v++)
        useful = useful || term->degrees[v] == 1;
    return useful;
}

static bool is_new(const formula *equation, const formula *conjunction)
{
    for (slong i = 0; i < qe_conjunct_count(conjunction); i++) {
        const formula *part = qe_conjunct(conjunction, i);
        if (qe_is_equation(part) && fmpz_mpoly_equal(part->poly, equation->poly, part->ring->z))
            return false;
    }
    return true;
}

/* Adds the first useful member of the reduced basis of the saturated ideal. */
static rq_status use_basis(formula **out, equation_system *s)
{
    analysis *a = s->analysis;
    const poly_ring *ring = s->ideal.ring;
    bool *inverses = array_new(bool, ring->count);
    for (slong v = s->own; v < ring->count; v++)
        inverses[v] = true;
    poly_set basis;
    poly_set_init(&basis, ring);
    rq_status status = s->own < ring->count ? ideal_eliminate(&basis, &s->ideal, inverses, a->context)
                                            : ideal_groebner(&basis, &s->ideal, a->context);
    for (slong i = 0; i < basis.count && status == RQ_OK && *out == NULL; i++) {
        formula *member = formula_atom(ring, basis.items + i, RELATION_EQ);
        formula *equation = formula_map(member, a->ring, NULL);
        if (equation->kind != FORMULA_ATOM || (is_new(equation, s->conjunction) && is_useful(a, equation)))
            *out = formula_and(formula_retain(s->conjunction), formula_retain(equation));
        formula_release(equation);
        formula_release(member);
    }
    poly_set_clear(&basis);
    flint_free(inverses);
    return status;
}

/* A question that takes too long is left unanswered. */
static rq_status ask(formula **out, analysis *a, const formula *f,
                     rq_status (*question)(formula **, equation_system *))
{
    equation_system s;
    equations_init(&s, a, f);
    double budget = fmin(fmax(ENGINE_SHARE * context_work_left(a->context), ENGINE_LEAST), ENGINE_MOST);
    context_attempt attempt = context_attempt_begin(a->context, NULL, budget);
    rq_status status = context_attempt_end(a->context, attempt, s.own > 0 ? question(out, &s) : RQ_OK);
    if (status != RQ_OK) {
        formula_release(*out);
        *out = NULL;
    }
    equations_clear(&s);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

rq_status cases_use_dimension(formula **out, analysis *a, const formula *conjunction)
{
    return ask(out, a, conjunction, use_dimension);
}

rq_status cases_use_basis(formula **out, analysis *a, const formula *conjunction)
{
    return ask(out, a, conjunction, use_basis);
}
