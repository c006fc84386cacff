/* Algorithm VQE: the boundary (steps a to c), and the lift (step d). */
#include "qe/vqe/vqe.h"

#include "base/array.h"
#include "qe/vqe/boundary.h"
#include "qe/vqe/fibre.h"
#include "qe/vqe/lift.h"
#include "qe/vqe/walls.h"

struct vqe_elimination {
    vqe_problem problem;
    critical_systems *critical; /* for each piece */
    fibre_decider **deciders;
    bool *folded;
    poly_set boundary; /* folded; the first `fragile` are the guards and the singular fibres */
    slong fragile;
    bool probabilistic;
};

static rq_status find_boundary(vqe_elimination *e, rq_context *context)
{
    const vqe_problem *problem = &e->problem;
    context_step(context, "boundary");
    vqe_problem_symmetries(e->folded, problem);
    for (slong i = 0; i < problem->guards.count; i++)
        vqe_boundary_fold(&e->boundary, problem->guards.items + i, e->folded);
    rq_status status = RQ_OK;
    for (slong k = 0; k < problem->count && status == RQ_OK; k++)
        status = critical_systems_init(e->critical + k, problem->pieces + k, context);
    for (slong k = 0; k < problem->count && status == RQ_OK; k++)
        status = vqe_boundary_singular(&e->boundary, problem->pieces + k, e->folded, context);
    e->fragile = e->boundary.count;
    for (slong k = 0; k < problem->count; k++) {
        for (slong j = 0; j < e->critical[k].count && status == RQ_OK; j++)
            status = vqe_boundary_values(&e->boundary, e->critical[k].systems + j, e->folded, context);
    }
    return status;
}

static void classify(vqe_description *d, const vqe_problem *problem)
{
    bool strict = false;
    bool weak = false;
    for (slong k = 0; k < problem->count; k++) {
        strict = strict || problem->pieces[k].strict.count > 0;
        weak = weak || problem->pieces[k].weak.count > 0;
    }
    d->one_sided = !(strict && weak);
    d->union_is_open = d->one_sided ? strict : !problem->negated;
}

static rq_status judge_point(slong *value, void *data, const fmpq *point, rq_context *context)
{
    vqe_elimination *e = data;
    bool truth = false;
    rq_status status = RQ_OK;
    for (slong k = 0; k < e->problem.count && status == RQ_OK && !truth; k++)
        status = fibre_decide(&truth, e->deciders[k], point, context);
    *value = truth;
    return status;
}

static void share_witnesses(void *data)
{
    const vqe_elimination *e = data;
    for (slong k = 0; k < e->problem.count; k++)
        fibre_decider_settle(e->deciders[k]);
}

static rq_status describe_cells(vqe_description *d, const vqe_lift *lift, const vqe_elimination *e,
                                rq_context *context)
{
    classify(d, &e->problem);
    /* A union of weak pieces is closed at singular fibres too. */
    if (d->union_is_open)
        vqe_lift_walls(&d->fragile, lift, e->fragile);
    vqe_insert_named(&d->fragile, &e->problem.guards, NULL);
    return vqe_lift_describe(&d->cells, &d->exceptional, &d->fragile, lift, d->union_is_open, context);
}

static rq_status lift_boundary(formula **answer, poly_set *exceptional, vqe_elimination *e,
                               const formula *input, rq_equivalence equivalence, rq_context *context)
{
    vqe_description description;
    vqe_lift lift;
    vqe_description_init(&description, e->problem.parameters);
    vqe_lift_init(&lift, &e->boundary, e->folded);
    lift.after_wave = share_witnesses;

    rq_status status = RQ_OK;
    for (slong k = 0; k < e->problem.count && status == RQ_OK; k++)
        status = fibre_decider_new(e->deciders + k, e->critical + k, context);
    if (status == RQ_OK)
        status = vqe_lift_build(&lift, judge_point, e, context);
    if (status == RQ_OK)
        status = describe_cells(&description, &lift, e, context);
    if (status == RQ_OK)
        status = vqe_conclude(answer, exceptional, &description, &e->problem, input, equivalence, context);

    for (slong k = 0; k < e->problem.count; k++) {
        fibre_decider_free(e->deciders[k]);
        e->deciders[k] = NULL;
    }
    vqe_lift_clear(&lift);
    vqe_description_clear(&description);
    return status;
}

void vqe_elimination_free(vqe_elimination *e)
{
    if (e == NULL)
        return;
    for (slong k = 0; k < e->problem.count; k++)
        critical_systems_clear(e->critical + k);
    poly_set_clear(&e->boundary);
    flint_free(e->folded);
    flint_free(e->deciders);
    flint_free(e->critical);
    vqe_problem_clear(&e->problem);
    flint_free(e);
}

static rq_status begin(vqe_elimination **out, const formula *input, rq_context *context)
{
    vqe_elimination *e = array_new(vqe_elimination, 1);
    context_step(context, "preconditions");
    rq_status status = vqe_problem_init(&e->problem, input, context);
    e->critical = array_new(critical_systems, e->problem.count);
    e->deciders = array_new(fibre_decider *, e->problem.count);
    e->folded = array_new(bool, e->problem.parameters->count);
    poly_set_init(&e->boundary, e->problem.parameters);
    if (status == RQ_OK)
        status = find_boundary(e, context);
    e->probabilistic = context->probabilistic;
    if (status == RQ_OK)
        *out = e;
    else
        vqe_elimination_free(e);
    return status;
}

rq_status vqe_eliminate(formula **answer, poly_set *exceptional, vqe_elimination **kept, const formula *input,
                        rq_equivalence equivalence, rq_context *context)
{
    rq_status status = *kept == NULL ? begin(kept, input, context) : RQ_OK;
    if (status != RQ_OK)
        return status;
    if ((*kept)->probabilistic)
        context_probabilistic(context);
    return lift_boundary(answer, exceptional, *kept, input, equivalence, context);
}
