/* The steps that ask the engine about the equations of a case.
 *
 * Their complex zeros contain the real points of the case. A condition g != 0, or a strict inequality, adds
 * z g = 1 for a new z, which takes the degenerate components away. The engine's answers are probabilistic,
 * and each point that is reported has been tested exactly. */
#include "base/tuning.h"
#include "qe/cases/analysis.h"

#include <math.h>

#include "base/array.h"
#include "ideal/ideal.h"
#include "qe/block.h"
#include "qe/intervals.h"
#include "qe/zeros.h"

enum { INVERTED_LIMIT = 8, INVERTED_TERMS = 24, WITNESS_TRIES = 6 };

/* The equations of a case, in a ring of their variables and then the inverses. */
typedef struct {
    analysis *analysis;
    const formula *conjunction;
    poly_set ideal;
    slong own;       /* variables that are not inverses */
    slong dimension; /* -1 also while it is unknown */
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
    *s = (equation_system){.analysis = a, .conjunction = f, .own = compact->ring->count, .dimension = -1};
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

/* Lists the real zeros at which `condition` holds, if the zeros are finitely many. */
static rq_status find_points(real_zeros *zeros, const poly_set *ideal, const formula *condition,
                             rq_context *context)
{
    rq_status status = real_zeros_init(zeros, ideal, context);
    point_list *points = &zeros->points;
    slong kept = 0;
    for (slong i = 0; i < points->count; i++) {
        bool holds = false;
        if (status == RQ_OK)
            status = point_satisfies(&holds, points->items[i], condition, context);
        if (holds)
            points->items[kept++] = points->items[i];
        else
            rq_point_free(points->items[i]);
    }
    points->count = kept;
    return status;
}

/* Adds to *at that the variables marked as `kept` have the point's values. */
static rq_status describe_point(formula **at, const equation_system *s, real_zeros *zeros, rq_point *point,
                                const bool *kept)
{
    analysis *a = s->analysis;
    algebraic value;
    algebraic_init(&value);
    rq_status status = RQ_OK;
    for (slong v = 0; v < s->own && status == RQ_OK; v++) {
        formula *here = NULL;
        if (kept[original(s, v)])
            status = real_zeros_coordinate(&value, zeros, point, v, a->context);
        if (kept[original(s, v)] && status == RQ_OK)
            status = qe_describe_number(&here, a->ring, original(s, v), &value, a->context);
        if (here != NULL)
            *at = formula_and(*at, here);
    }
    algebraic_clear(&value);
    return status;
}

static rq_status describe_points(formula **out, const equation_system *s, const formula *decided,
                                 const formula *others, const bool *kept)
{
    real_zeros zeros;
    rq_status status = find_points(&zeros, &s->ideal, decided, s->analysis->context);
    if (zeros.finite)
        *out = formula_constant(s->analysis->ring, false);
    for (slong i = 0; i < zeros.points.count && status == RQ_OK; i++) {
        formula *at = formula_retain(others);
        status = describe_point(&at, s, &zeros, zeros.points.items[i], kept);
        *out = formula_or(*out, at);
    }
    real_zeros_clear(&zeros);
    return status;
}

/* A finite system gives way to the values of those of its variables that still matter. */
static rq_status list_points(formula **out, equation_system *s)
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
    rq_status status = gains ? describe_points(out, s, decided, others, kept) : RQ_OK;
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
    slong generators = s->ideal.count;
    rq_status status = RQ_OK;
    for (int k = 0; k < WITNESS_TRIES && others->kind == FORMULA_TRUE && status == RQ_OK && *out == NULL;
         k++) {
        for (slong v = 0; v < s->ideal.ring->count; v++) {
            if (s->independent[v])
                fix_variable(&s->ideal, v, k, a->context);
        }
        real_zeros zeros;
        status = find_points(&zeros, &s->ideal, decided, a->context);
        if (zeros.points.count > 0)
            *out = formula_constant(a->ring, true);
        real_zeros_clear(&zeros);
        poly_set_truncate(&s->ideal, generators);
    }
    formula_release(others);
    formula_release(decided);
    return status;
}

/* The case at each value, with the parameter's spare unknown in its place. */
static rq_status branch_on_values(formula **out, const equation_system *s, slong parameter,
                                  const algebraic_list *values)
{
    analysis *a = s->analysis;
    rq_status status = RQ_OK;
    *out = formula_constant(a->ring, false);
    for (slong i = 0; i < values->count; i++) {
        formula *here = NULL;
        status = qe_describe_number(&here, a->ring, parameter, values->items + i, a->context);
        if (status != RQ_OK)
            break;
        formula *there = formula_and(formula_retain(here), formula_retain(s->conjunction));
        *out = formula_or(*out, formula_and(here, cases_rename(there, parameter, a->parameters + parameter)));
        formula_release(there);
    }
    return status;
}

/* A parameter that takes finitely many values on the zeros is taken value by value. */
static rq_status list_values(formula **out, equation_system *s)
{
    algebraic_list values;
    algebraic_list_init(&values);
    rq_status status = RQ_OK;
    for (slong v = 0;
         v < s->own && original(s, v) < s->analysis->parameters && status == RQ_OK && *out == NULL; v++) {
        bool finite = false;
        if (!s->independent[v])
            status = qe_variable_values(&values, &finite, &s->ideal, v, s->analysis->context);
        if (status == RQ_OK && finite)
            status = branch_on_values(out, s, original(s, v), &values);
    }
    algebraic_list_clear(&values);
    return status;
}

static rq_status find_dimension(formula **out, equation_system *s)
{
    slong dimension = 0;
    rq_status status = ideal_dimension(&dimension, NULL, s->independent, &s->ideal, s->analysis->context);
    if (status == RQ_OK)
        s->dimension = dimension;
    if (status == RQ_OK && dimension < 0)
        *out = formula_constant(s->analysis->ring, false);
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

/* One case for each factor of the least relation among the parameters. */
static rq_status relate_parameters(formula **out, equation_system *s)
{
    analysis *a = s->analysis;
    const poly_ring *ring = s->ideal.ring;
    bool *unknown = array_new(bool, ring->count);
    for (slong v = 0; v < ring->count; v++)
        unknown[v] = v >= s->own || original(s, v) >= a->parameters;
    poly_set relations;
    poly_set_init(&relations, ring);
    rq_status status = ideal_eliminate(&relations, &s->ideal, unknown, a->context);
    poly_set factors;
    poly_set_init(&factors, ring);
    if (status == RQ_OK && relations.count > 0) {
        poly_set_insert_factors(&factors, relations.items);
        *out = formula_constant(a->ring, false);
    }
    for (slong i = 0; i < factors.count; i++) {
        formula *factor = formula_atom(ring, factors.items + i, RELATION_EQ);
        *out =
            formula_or(*out, formula_and(formula_retain(s->conjunction), formula_map(factor, a->ring, NULL)));
        formula_release(factor);
    }
    poly_set_clear(&factors);
    poly_set_clear(&relations);
    flint_free(unknown);
    return status;
}

typedef rq_status engine_question(formula **out, equation_system *s);

/* A question that takes too long is left unanswered. */
static rq_status ask(formula **out, equation_system *s, engine_question *question, double effort)
{
    rq_context *context = s->analysis->context;
    double budget =
        fmin(fmax(CASES_ENGINE_SHARE * context_work_left(context), CASES_ENGINE_LEAST), CASES_ENGINE_MOST);
    context_attempt attempt = context_attempt_begin(context, NULL, effort * budget);
    rq_status status = context_attempt_end(context, attempt, s->own > 0 ? question(out, s) : RQ_OK);
    if (status != RQ_OK) {
        formula_release(*out);
        *out = NULL;
    }
    /* An answer that only guides the choice of a step leaves no doubt. */
    if (*out == NULL)
        context->probabilistic = attempt.probabilistic;
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static rq_status ask_once(formula **out, analysis *a, const formula *f, engine_question *question)
{
    equation_system s;
    equations_init(&s, a, f);
    rq_status status = ask(out, &s, question, 1);
    equations_clear(&s);
    return status;
}

rq_status cases_use_dimension(formula **out, analysis *a, const formula *conjunction)
{
    equation_system s;
    equations_init(&s, a, conjunction);
    rq_status status = ask(out, &s, find_dimension, 1);
    if (status == RQ_OK && s.dimension == 0)
        status = ask(out, &s, list_points, CASES_FINITE_EFFORT);
    else if (status == RQ_OK && s.dimension > 0)
        status = ask(out, &s, cases_parameter_count(a, conjunction) > 0 ? list_values : seek_witness, 1);
    equations_clear(&s);
    return status;
}

rq_status cases_use_basis(formula **out, analysis *a, const formula *conjunction)
{
    return ask_once(out, a, conjunction, use_basis);
}

rq_status cases_relate_parameters(formula **out, analysis *a, const formula *conjunction)
{
    bool wanted = cases_parameter_count(a, conjunction) > 1;
    for (slong i = 0; i < qe_conjunct_count(conjunction) && wanted; i++)
        wanted =
            !qe_is_equation(qe_conjunct(conjunction, i)) || cases_has_unknown(a, qe_conjunct(conjunction, i));
    return wanted ? ask_once(out, a, conjunction, relate_parameters) : RQ_OK;
}
