/* The methods for one case. Its answer is a part of a draft, so none of them looks for a short one. */
#include "qe/planner/by_cases.h"

#include <math.h>

#include "base/tuning.h"
#include "qe/block.h"
#include "qe/cases/cases.h"
#include "qe/planner/methods.h"
#include "qe/strata/strata.h"
#include "sample/sample.h"

typedef struct {
    const formula *block;
    const formula *body;
    formula *nothing;
    slong parameters;
    qe_answer found;
} remainder_case;

static double for_sentence(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const remainder_case *)data)->parameters == 0 ? turn->budget : 0;
}

static double for_one_parameter(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const remainder_case *)data)->parameters == 1 ? turn->budget : 0;
}

static rq_status by_covering(void *data, const schedule_turn *turn, rq_context *context)
{
    remainder_case *c = data;
    bool truth = false;
    rq_status status = qe_try_covering(&truth, NULL, c->body, turn->budget, context);
    if (status == RQ_OK)
        c->found.formula = formula_constant(c->block->ring, truth);
    return status == RQ_UNSUPPORTED ? RQ_BUDGET : status;
}

static rq_status by_sampling(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    remainder_case *c = data;
    rq_point *point = NULL;
    context_method(context, "sampling");
    rq_status status = sample_any(&point, c->body, context);
    if (status == RQ_OK)
        c->found.formula = formula_constant(c->block->ring, point != NULL);
    rq_point_free(point);
    return status;
}

static rq_status by_substitution(void *data, const schedule_turn *turn, rq_context *context)
{
    remainder_case *c = data;
    rq_status status = qe_try_stepwise(&c->found.formula, c->block, c->nothing, turn->budget, context);
    return status == RQ_UNSUPPORTED ? RQ_BUDGET : status;
}

static rq_status by_strata(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    remainder_case *c = data;
    return strata_eliminate(&c->found.formula, &c->found.exceptional, c->block, RQ_EXACT, context);
}

static rq_status by_cells(void *data, const schedule_turn *turn, rq_context *context)
{
    remainder_case *c = data;
    cells_options options = {.equivalence = RQ_EXACT,
                             .heuristic = (int)(turn->round % PROJECTION_HEURISTICS)};
    return qe_try_cells(&c->found, c->block, c->nothing, options, 0, context);
}

static const schedule_entry methods[] = {
    {"covering", by_covering, 1, 0, for_sentence, 0},
    {"substitution", by_substitution, 1, 0, NULL, 0},
    {"cells", by_cells, 1, 0, NULL, 0},
    {"strata", by_strata, 2, 0, for_one_parameter, 0},
    {"sampling", by_sampling, 1, 0, for_sentence, 0},
};

static rq_status solve_remainder(formula **answer, const formula *f, rq_context *context)
{
    quantifier_block block;
    quantifier_block_init(&block, f);
    remainder_case c = {.block = f, .body = block.body, .nothing = formula_constant(f->ring, true)};
    c.parameters = f->ring->count - block.count;
    qe_answer_init(&c.found, f->ring);
    schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = QE_CASE_FIRST_BUDGET, .growth = QE_GROWTH};
    rq_status status = schedule_run(&plan, &c, context);
    if (status == RQ_OK)
        *answer = formula_retain(c.found.formula);
    qe_answer_clear(&c.found);
    formula_release(c.nothing);
    quantifier_block_clear(&block);
    return status;
}

static void count_equation(void *data, const formula *atom)
{
    *(slong *)data += atom->relation == RELATION_EQ || atom->relation == RELATION_NE;
}

double qe_cases_share(const formula *f)
{
    slong equations = 0;
    formula_visit_atoms(f, count_equation, &equations);
    return qe_is_quantifier(f) ? fmin(fmax((double)(equations * equations) / 2, 1), QE_CASES_MOST_SHARE) : 0;
}

rq_status qe_try_cases(formula **answer, const formula *f, const formula *assume, bool insists,
                       rq_context *context)
{
    context_method(context, "case analysis");
    context_step(context, "cases");
    context->quiet++;
    rq_status status = cases_eliminate(answer, f, assume, solve_remainder, insists, context);
    context->quiet--;
    return status;
}
