/* Preparing a problem, and the questions that its methods put to the planner. */
#include "optimize/problem.h"

#include "base/array.h"
#include "qe/block.h"
#include "qe/planner/planner.h"
#include "real/ranges/ranges.h"

/* The variable of an `exists` becomes one more unknown, unless it is `taken`. Other quantifiers are
 * eliminated. `f` is in negation normal form. */
static rq_status drop_quantifiers(formula **out, const formula *f, bool *taken, rq_context *context)
{
    if (f->kind == FORMULA_EXISTS && !taken[f->variable]) {
        taken[f->variable] = true;
        return drop_quantifiers(out, f->children[0], taken, context);
    }
    rq_status status = RQ_OK;
    if (!f->quantified) {
        *out = formula_retain(f);
    } else if (qe_is_quantifier(f)) {
        qe_answer answer;
        qe_answer_init(&answer, f->ring);
        status = qe_eliminate(&answer, f, NULL, RQ_EXACT, context);
        *out = formula_negation_normal(status == RQ_OK ? answer.formula : f);
        qe_answer_clear(&answer);
    } else {
        formula **parts = array_new(formula *, f->count);
        slong count = 0;
        for (; count < f->count && status == RQ_OK; count++)
            status = drop_quantifiers(parts + count, f->children[count], taken, context);
        *out = formula_join(f->ring, f->kind, parts, count);
        flint_free(parts);
    }
    return status;
}

static formula *relax(void *data, const formula *atom)
{
    optimization *problem = data;
    problem->has_root |= atom->kind == FORMULA_ROOT;
    if (atom->kind == FORMULA_ROOT || (atom->relation != RELATION_LT && atom->relation != RELATION_GT))
        return formula_retain(atom);
    problem->has_strict = true;
    return formula_atom(atom->ring, atom->poly, (relation)(atom->relation | RELATION_EQ));
}

static poly_ring *ring_of_used(const formula *f, slong also)
{
    bool *used = qe_free_variables(f);
    slong *variables = array_new(slong, f->ring->count);
    slong count = 0;
    for (slong v = 0; v < f->ring->count; v++) {
        if (used[v] && v != also)
            variables[count++] = v;
    }
    variables[count++] = also;
    poly_ring *ring = ring_select(f->ring, variables, count);
    flint_free(variables);
    flint_free(used);
    return ring;
}

rq_status optimization_init(optimization *problem, const formula *set, slong value, rq_goal goal,
                            rq_context *context)
{
    bool *taken = qe_free_variables(set);
    taken[value] = true;
    formula *normal = formula_negation_normal(set);
    formula *flat = NULL;
    rq_status status = drop_quantifiers(&flat, normal, taken, context);
    *problem = (optimization){.sense = goal == RQ_MINIMIZE ? 1 : -1};
    if (status == RQ_OK) {
        problem->ring = ring_of_used(flat, value);
        problem->value = problem->ring->count - 1;
        problem->set = formula_map(flat, problem->ring, NULL);
        problem->relaxed = formula_replace_atoms(problem->set, relax, problem);
    }
    formula_release(flat);
    formula_release(normal);
    flint_free(taken);
    return status;
}

void optimization_clear(optimization *problem)
{
    formula_release(problem->set);
    formula_release(problem->relaxed);
    ring_release(problem->ring);
}

void extremum_init(extremum *e)
{
    *e = (extremum){.kind = RQ_INFEASIBLE};
    algebraic_init(&e->value);
}

void extremum_clear(extremum *e)
{
    algebraic_clear(&e->value);
    rq_point_free(e->point);
}

static int infinite_rank(const extremum *e)
{
    return (e->kind == RQ_INFEASIBLE) - (e->kind == RQ_UNBOUNDED);
}

int extremum_compare(extremum *first, extremum *second, const optimization *problem)
{
    if (infinite_rank(first) != 0 || infinite_rank(second) != 0)
        return infinite_rank(first) - infinite_rank(second);
    return problem->sense * algebraic_compare(&first->value, &second->value);
}

relation optimization_better(const optimization *problem)
{
    return relation_of_sign(-problem->sense);
}

/* Binds the free variables, but for `kept`, which may be -1. */
static formula *project(formula *f, slong kept)
{
    bool *used = qe_free_variables(f);
    for (slong v = f->ring->count - 1; v >= 0; v--) {
        if (used[v] && v != kept)
            f = formula_quantify(FORMULA_EXISTS, v, f);
    }
    flint_free(used);
    return f;
}

static void read_best_end(extremum *e, const rq_ranges *ranges, const optimization *problem)
{
    e->kind = RQ_INFEASIBLE;
    if (ranges->count == 0)
        return;
    rq_end end = problem->sense > 0 ? RQ_LOW_END : RQ_HIGH_END;
    const real_range *range = ranges->items + (problem->sense > 0 ? 0 : ranges->count - 1);
    e->kind = range->ends[end] == NULL ? RQ_UNBOUNDED : range->closed[end] ? RQ_ATTAINED : RQ_APPROACHED;
    if (range->ends[end] != NULL)
        algebraic_set(&e->value, range->ends[end]);
}

rq_status extremum_by_elimination(extremum *e, const formula *set, const optimization *problem,
                                  rq_context *context)
{
    formula *values = project(formula_retain(set), problem->value);
    rq_ranges *ranges = NULL;
    qe_answer answer;
    qe_answer_init(&answer, set->ring);
    context->quiet++;
    rq_status status = qe_eliminate(&answer, values, NULL, RQ_EXACT, context);
    context->quiet--;
    if (status == RQ_OK)
        status = ranges_find(&ranges, answer.formula, problem->value, context);
    if (status == RQ_OK)
        read_best_end(e, ranges, problem);
    rq_ranges_free(ranges);
    qe_answer_clear(&answer);
    formula_release(values);
    return status;
}

rq_status formula_satisfiable(bool *truth, rq_point **point, formula *condition, rq_context *context)
{
    formula *sentence = project(condition, -1);
    rq_point *witness = NULL;
    context->quiet++;
    rq_status status = qe_decide(truth, point != NULL ? &witness : NULL, sentence, context);
    context->quiet--;
    if (point != NULL && (status != RQ_OK || !*truth))
        *point = NULL;
    else if (point != NULL)
        *point = witness != NULL ? point_in_ring(witness, sentence->ring) : point_new(sentence->ring);
    rq_point_free(witness);
    formula_release(sentence);
    return status;
}

rq_status formula_try_empty(bool *empty, formula *condition, double budget, rq_context *context)
{
    bool satisfiable = true;
    context_attempt attempt = context_attempt_begin(context, NULL, budget);
    rq_status status = formula_satisfiable(&satisfiable, NULL, condition, context);
    status = context_attempt_end(context, attempt, status);
    *empty = status == RQ_OK && !satisfiable;
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}
