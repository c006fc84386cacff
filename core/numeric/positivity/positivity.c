/* Moves a question to the ring of just its variables, which are the axes of the cubes. */
#include "numeric/positivity/positivity.h"

#include "base/array.h"
#include "numeric/positivity/bernstein.h"
#include "numeric/positivity/search.h"

/* Cases are taken from the formula as a tree, and exponents are held in an int. */
enum { MOST_NODES = 100000, MOST_DEGREE = 2000 };

void positivity_outcome_init(positivity_outcome *outcome, const poly_ring *ring)
{
    *outcome = (positivity_outcome){.point = _fmpq_vec_init(ring->count + 1), .count = ring->count};
}

void positivity_outcome_clear(positivity_outcome *outcome)
{
    _fmpq_vec_clear(outcome->point, outcome->count + 1);
}

typedef struct {
    const search_problem *outer;
    slong *variables; /* of the outer ring, for each axis */
    slong count;
} embedding;

static void embed(fmpq *outer, const fmpq *inner, const embedding *e)
{
    for (slong v = 0; v < e->outer->condition->ring->count; v++)
        fmpq_zero(outer + v);
    for (slong i = 0; i < e->count; i++)
        fmpq_set(outer + e->variables[i], inner + i);
}

static bool filter_embedded(void *data, const fmpq *point, rq_context *context)
{
    const embedding *e = data;
    slong count = e->outer->condition->ring->count;
    fmpq *outer = _fmpq_vec_init(count + 1);
    embed(outer, point, e);
    bool accepted = e->outer->filter(e->outer->data, outer, context);
    _fmpq_vec_clear(outer, count + 1);
    return accepted;
}

static rq_status search_embedded(positivity_outcome *outcome, embedding *e, rq_context *context)
{
    const search_problem *outer = e->outer;
    poly_ring *ring = ring_select(outer->condition->ring, e->variables, e->count);
    formula *condition = formula_map(outer->condition, ring, NULL);
    search_problem problem = *outer;
    problem.condition = condition;
    problem.filter = outer->filter != NULL ? filter_embedded : NULL;
    problem.data = e;
    positivity_outcome inner;
    positivity_outcome_init(&inner, ring);
    rq_status status = search_solution(&inner, &problem, context);
    embed(outcome->point, inner.point, e);
    outcome->verdict = inner.verdict;
    outcome->located = inner.located;
    outcome->settled = fmin(fmax(inner.settled, 0), 1);
    positivity_outcome_clear(&inner);
    formula_release(condition);
    ring_release(ring);
    return status;
}

static void note_high_degree(void *data, const formula *atom)
{
    *(bool *)data |= !fmpz_mpoly_total_degree_fits_si(atom->poly, atom->ring->z) ||
                     fmpz_mpoly_total_degree_si(atom->poly, atom->ring->z) > MOST_DEGREE;
}

static rq_status search_any_ring(positivity_outcome *outcome, const search_problem *problem,
                                 rq_context *context)
{
    const formula *condition = problem->condition;
    bool *used = array_new(bool, condition->ring->count);
    embedding e = {problem, array_new(slong, condition->ring->count), 0};
    formula_mark_free(used, condition);
    for (slong v = 0; v < condition->ring->count; v++) {
        if (used[v])
            e.variables[e.count++] = v;
    }
    bool unfit = e.count > MOST_AXES || condition->size > MOST_NODES || formula_has_quantifier(condition);
    formula_visit_atoms(condition, note_high_degree, &unfit);
    outcome->verdict = POSITIVITY_DOUBT;
    outcome->located = false;
    outcome->settled = 0;
    rq_status status = unfit ? RQ_OK : search_embedded(outcome, &e, context);
    flint_free(e.variables);
    flint_free(used);
    return status;
}

rq_status positivity_decide(positivity_outcome *outcome, const positivity_problem *problem,
                            rq_context *context)
{
    formula *failing =
        formula_and(formula_retain(problem->region), formula_not(formula_retain(problem->claim)));
    rq_status status = search_any_ring(outcome,
                                       &(search_problem){failing, problem->filter, problem->data, false,
                                                         problem->done, problem->part, false},
                                       context);
    formula_release(failing);
    return status;
}

rq_status positivity_satisfiable(bool *truth, fmpq *witness, const formula *condition, rq_context *context)
{
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, condition->ring);
    rq_status status = search_any_ring(
        &outcome, &(search_problem){.condition = condition, .bounded_only = true, .part = 1}, context);
    if (status == RQ_OK && outcome.verdict == POSITIVITY_DOUBT)
        status = context_fail(context, RQ_UNSUPPORTED, "subdivision does not settle the sentence");
    if (status == RQ_OK) {
        *truth = outcome.verdict == POSITIVITY_FAILS;
        for (slong v = 0; v < outcome.count && *truth && witness != NULL; v++)
            fmpq_set(witness + v, outcome.point + v);
        context_method(context, POSITIVITY_METHOD);
    }
    positivity_outcome_clear(&outcome);
    return status;
}

/* A formula without quantifiers that has a solution if `f`, in negation normal form, has one. A bound
 * variable becomes free unless it is `taken`, and every other quantified part becomes true. */
static formula *release_variables(const formula *f, bool *taken)
{
    slong count = f->ring->count;
    if (!f->quantified)
        return formula_retain(f);
    if (f->kind == FORMULA_EXISTS && !taken[f->variable]) {
        taken[f->variable] = true;
        return release_variables(f->children[0], taken);
    }
    if (f->kind != FORMULA_AND && f->kind != FORMULA_OR)
        return formula_constant(f->ring, true);
    /* Alternatives may use the same variables. */
    bool *before = array_new(bool, 2 * count);
    bool *own = before + count;
    formula **parts = array_new(formula *, f->count);
    memcpy(before, taken, count * sizeof *taken);
    for (slong i = 0; i < f->count; i++) {
        memcpy(own, f->kind == FORMULA_OR ? before : taken, count * sizeof *own);
        parts[i] = release_variables(f->children[i], own);
        for (slong v = 0; v < count; v++)
            taken[v] |= own[v];
    }
    formula *joined = formula_join(f->ring, f->kind, parts, f->count);
    flint_free(parts);
    flint_free(before);
    return joined;
}

rq_status positivity_is_empty(bool *empty, const formula *set, double budget, rq_context *context)
{
    *empty = false;
    if (set->size > MOST_NODES)
        return RQ_OK;
    bool *taken = array_new(bool, set->ring->count);
    formula_mark_free(taken, set);
    formula *normal = formula_negation_normal(set);
    formula *open = release_variables(normal, taken);
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, set->ring);
    context_attempt attempt = context_attempt_begin(context, "positivity", budget);
    rq_status status = search_any_ring(&outcome, &(search_problem){open, .lemma = true}, context);
    if (status == RQ_OK && outcome.verdict != POSITIVITY_HOLDS)
        status = context_fail(context, RQ_UNSUPPORTED, "subdivision does not show the set to be empty");
    status = context_attempt_end(context, attempt, status);
    *empty = status == RQ_OK;
    positivity_outcome_clear(&outcome);
    formula_release(open);
    formula_release(normal);
    flint_free(taken);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}
