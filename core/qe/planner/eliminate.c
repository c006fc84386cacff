/* Elimination for a formula of any shape. After normalisation it is a combination, by `and` and `or` alone,
 * of parts that start with a quantifier. Both connectives are monotone, so answers for the parts keep the
 * promise of each equivalence for the whole. */
#include "qe/planner/planner.h"

#include "base/array.h"
#include "formula/node_map.h"
#include "qe/block.h"
#include "qe/planner/methods.h"
#include "qe/planner/normalize.h"
#include "qe/planner/prune.h"
#include "qe/planner/race.h"
#include "qe/substitution/simplify.h"

/* In a larger formula a part may occur very often. It is then solved once, without its surroundings. */
static const double SURROUNDINGS_SIZE_LIMIT = 2000;

typedef struct {
    qe_answer *total; /* collects the exceptional polynomials */
    rq_equivalence equivalence;
    bool uses_surroundings;
    node_map solved;
    rq_context *context;
} planner;

/* The caller releases `*out`, whatever the status. */
static rq_status solve(formula **out, planner *plan, const formula *f, const formula *assume);

static rq_status solve_part(formula **out, planner *plan, const formula *f, const formula *assume)
{
    if (qe_is_sentence(f)) {
        bool truth = false;
        rq_status status = qe_decide_normal(&truth, f, plan->context);
        *out = formula_constant(f->ring, truth);
        return status;
    }
    formula *relevant = qe_relevant_assumption(assume, f);
    rq_status status = qe_race(plan->total, f, relevant, plan->equivalence, plan->context);
    *out = plan->total->formula;
    plan->total->formula = NULL;
    formula_release(relevant);
    return status;
}

static rq_status solve_junction(formula **out, planner *plan, const formula *f, const formula *assume)
{
    formula_kind decisive = f->kind == FORMULA_AND ? FORMULA_FALSE : FORMULA_TRUE;
    formula *around = plan->uses_surroundings ? qe_sibling_assumption(assume, f) : formula_retain(assume);
    formula **parts = array_new(formula *, f->count);
    rq_status status = RQ_OK;
    slong count = 0;
    while (count < f->count && status == RQ_OK && (count == 0 || parts[count - 1]->kind != decisive)) {
        status = solve(parts + count, plan, f->children[count], around);
        count += parts[count] != NULL;
    }
    *out = formula_join(f->ring, f->kind, parts, count);
    flint_free(parts);
    formula_release(around);
    return status;
}

static rq_status solve(formula **out, planner *plan, const formula *f, const formula *assume)
{
    const node_entry *known = node_map_find(&plan->solved, f);
    if (!f->quantified || known != NULL) {
        *out = formula_retain(known != NULL ? known->image : f);
        return RQ_OK;
    }
    rq_status status =
        qe_is_quantifier(f) ? solve_part(out, plan, f, assume) : solve_junction(out, plan, f, assume);
    if (status == RQ_OK && !plan->uses_surroundings)
        node_map_add(&plan->solved, f, *out, 0);
    return status;
}

/* Each part is short, but their combination need not be, and not every method uses the assumption. */
static rq_status shorten(formula **f, planner *plan, const formula *assume)
{
    formula *simpler = NULL;
    formula *shorter = NULL;
    rq_status status = simplify_formula(&simpler, *f, assume, plan->context);
    if (status == RQ_OK)
        status = solve_part(&shorter, plan, simpler, assume);
    if (status == RQ_OK) {
        formula_release(*f);
        *f = formula_retain(shorter);
    }
    formula_release(shorter);
    formula_release(simpler);
    return status;
}

static rq_status eliminate_under(qe_answer *answer, const formula *input, const formula *assume,
                                 rq_equivalence equivalence, rq_context *context)
{
    formula *normal = NULL;
    formula *result = NULL;
    rq_status status = qe_normalize(&normal, input, context);
    if (status != RQ_OK)
        return status;
    planner plan = {answer, equivalence, normal->size <= SURROUNDINGS_SIZE_LIMIT, {0}, context};
    status = solve(&result, &plan, normal, assume);
    if (status == RQ_OK && (!qe_is_quantifier(normal) || assume->kind != FORMULA_TRUE))
        status = shorten(&result, &plan, assume);
    if (status == RQ_OK)
        status = qe_prune(&result, context);
    if (status == RQ_OK)
        answer->formula = formula_retain(result);
    node_map_clear(&plan.solved);
    formula_release(result);
    formula_release(normal);
    return status;
}

rq_status qe_eliminate(qe_answer *answer, const formula *input, const formula *assume,
                       rq_equivalence equivalence, rq_context *context)
{
    formula *nothing = formula_constant(input->ring, true);
    qe_answer assumed;
    qe_answer_init(&assumed, input->ring);
    rq_status status = RQ_OK;
    if (assume != NULL && assume->quantified)
        status = eliminate_under(&assumed, assume, nothing, RQ_EXACT, context);
    else
        assumed.formula = formula_negation_normal(assume != NULL ? assume : nothing);
    formula_release(answer->formula);
    answer->formula = NULL;
    if (status == RQ_OK)
        status = eliminate_under(answer, input, assumed.formula, equivalence, context);
    if (status == RQ_OK && context->method[0] == '\0')
        context_method(context, "simplification");
    qe_answer_clear(&assumed);
    formula_release(nothing);
    return status;
}
