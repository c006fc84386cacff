/* `minimize` and `maximize`. Each objective is optimised over the points that are optimal for the earlier
 * ones; one whose optimum is not attained restricts nothing. */
#include "smt/run.h"

#include "base/array.h"
#include "optimize/methods.h"

static rq_status optimize_reading(extremum *best, smt_run *run, const formula *condition,
                                  const smt_item *objective, smt_reading reading)
{
    formula *set = NULL;
    rq_status status = smt_prepare(&set, run, condition, reading);
    if (status == RQ_OK) {
        optimization problem;
        slong value = ring_find(set->ring, run->session.reader.ring->names[objective->variable]);
        status = optimization_init(&problem, set, value, objective->maximize ? RQ_MAXIMIZE : RQ_MINIMIZE,
                                   run->context);
        if (status == RQ_OK)
            status = optimize_solve(best, &problem, run->context);
        optimization_clear(&problem);
    }
    formula_release(set);
    return status;
}

/* The models of one reading are some of all, and the weak reading has them all, so optima that agree are
 * right. */
static rq_status confirm(extremum *best, bool *used, smt_run *run, const formula *goal,
                         const smt_item *objective)
{
    formula *condition = smt_add_definitions(used, &run->session, formula_retain(goal), READING_WEAK);
    rq_status status = RQ_OK;
    if (smt_is_open(&run->session, condition)) {
        extremum bound;
        extremum_init(&bound);
        status = optimize_reading(&bound, run, condition, objective, READING_WEAK);
        if (status == RQ_OK &&
            (bound.kind != best->kind ||
             (bound.kind != RQ_UNBOUNDED && algebraic_compare(&bound.value, &best->value) != 0)))
            status =
                context_fail(run->context, RQ_UNSUPPORTED,
                             "the optimum may depend on the value of a division by zero under a quantifier");
        extremum_clear(&bound);
    }
    formula_release(condition);
    return status;
}

rq_status smt_optimize(smt_run *run)
{
    const smt_session *session = &run->session;
    const item_list *objectives = &session->objectives;
    bool *used = array_new(bool, session->reader.ring->count);
    for (slong i = 0; i < objectives->count; i++)
        used[objectives->items[i].variable] = true;
    formula *goal = smt_assertions(run, NULL);
    run->optima = array_new(extremum, objectives->count);
    rq_status status = RQ_OK;
    for (slong i = 0; i < objectives->count && status == RQ_OK; i++) {
        const smt_item *objective = objectives->items + i;
        extremum *best = run->optima + run->optimum_count++;
        extremum_init(best);
        formula *condition = smt_add_definitions(used, session, formula_retain(goal), run->reading);
        status = optimize_reading(best, run, condition, objective, run->reading);
        formula_release(condition);
        if (status == RQ_OK)
            status = confirm(best, used, run, goal, objective);
        if (status != RQ_OK || best->kind != RQ_ATTAINED)
            continue;
        algebraic_minimize(&best->value);
        smt_model_forget(run);
        smt_model_add(run, rq_point_copy(best->point), used);
        if (!session->options.box)
            goal = formula_and(goal, smt_pin(session->reader.ring, objective->variable, &best->value));
    }
    formula_release(goal);
    flint_free(used);
    return status;
}
