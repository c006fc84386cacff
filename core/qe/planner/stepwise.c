/* Elimination one block at a time. Each step sees only the variables of its own part of the formula, and
 * hands the next step only the polynomials that its answer needs. */
#include "qe/planner/methods.h"

#include "base/array.h"
#include "cells/describe/describe.h"
#include "qe/block.h"
#include "qe/planner/normalize.h"
#include "qe/substitution/substitution.h"

/* A step of substitution may write this many atoms for each unit of its budget. */
static const double ATOMS_PER_UNIT = 2e4;

/* What a block gets next. The equations that linear steps leave can often lower the degrees of other atoms,
 * so those steps are taken apart from the quadratic ones. */
typedef enum { STAGE_LINEAR, STAGE_QUADRATIC, STAGE_CELLS } stage;

typedef struct {
    double budget;
    stage stage;
    bool inner;           /* another block will work on the answer */
    const formula *whole; /* the input's body. Decomposing all of it is a method of its own. */
} stepper;

static rq_status step(formula **answer, const formula *f, const formula *assume, stepper how,
                      rq_context *context);

static rq_status decide_closed(formula **answer, const formula *f, const quantifier_block *block, stepper how,
                               rq_context *context)
{
    bool negated = block->kind == FORMULA_FORALL;
    formula *condition = negated ? formula_not(formula_retain(block->body)) : formula_retain(block->body);
    bool truth = false;
    rq_status status = qe_try_covering(&truth, NULL, condition, how.budget / 2, context);
    formula_release(condition);
    truth = truth != negated;
    if (status == RQ_UNSUPPORTED)
        status = qe_try_cells_decision(&truth, NULL, f, 0, how.budget, context);
    if (status == RQ_OK)
        *answer = formula_constant(f->ring, truth);
    return status;
}

static rq_status decompose(formula **answer, const formula *f, const formula *assume, double budget,
                           rq_context *context)
{
    qe_answer found;
    qe_answer_init(&found, f->ring);
    formula *relevant = qe_relevant_assumption(assume, f);
    rq_status status =
        qe_try_cells(&found, f, relevant, (cells_options){.equivalence = RQ_EXACT}, budget, context);
    if (status == RQ_OK)
        *answer = formula_retain(found.formula);
    formula_release(relevant);
    qe_answer_clear(&found);
    return status;
}

/* Keeps the long formula if there is no time for a short one. */
static rq_status shorten(formula **f, const formula *assume, double budget, rq_context *context)
{
    formula *shorter = NULL;
    rq_status status = (*f)->count > 0 ? decompose(&shorter, *f, assume, budget, context) : RQ_OK;
    if (shorter != NULL && describe_length(shorter) < describe_length(*f)) {
        formula_release(*f);
        *f = formula_retain(shorter);
    }
    formula_release(shorter);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static void note_equation(void *data, const formula *atom)
{
    *(slong *)data += atom->relation == RELATION_EQ || atom->relation == RELATION_NE;
}

/* Whether substitution left anything but the same block over a simplified body. */
static bool has_progressed(const formula *reduced, const quantifier_block *block)
{
    quantifier_block left;
    quantifier_block_init(&left, reduced);
    bool progressed = left.count < block->count;
    quantifier_block_clear(&left);
    return progressed;
}

static rq_status substitute(formula **answer, const formula *f, const quantifier_block *block,
                            const formula *assume, stepper how, rq_context *context)
{
    context_step(context, "substitution");
    slong equations = 0;
    formula_visit_atoms(f, note_equation, &equations);
    bool linear = how.stage == STAGE_LINEAR && equations > 1 && block->count > 2;
    substitution_options options = {assume, (slong)FLINT_MIN(ATOMS_PER_UNIT * how.budget, 1e6) + 100, linear};
    formula *reduced = NULL;
    formula *normal = NULL;
    rq_status status = substitution_eliminate(&reduced, block->kind, block->variables, block->count,
                                              block->body, &options, context);
    bool progressed = status == RQ_OK && has_progressed(reduced, block);
    if (progressed)
        context_method(context, "virtual substitution");
    else if (status == RQ_OK && !linear && block->body == how.whole)
        status = context_fail(context, RQ_UNSUPPORTED, "no variable can be substituted");
    how.stage = linear ? STAGE_QUADRATIC : STAGE_CELLS;
    how.inner = false;
    if (status == RQ_OK && progressed)
        status = qe_normalize(&normal, reduced, context);
    if (status == RQ_OK)
        status = step(answer, progressed ? normal : f, assume, how, context);
    formula_release(normal);
    formula_release(reduced);
    return status;
}

/* The body has no quantifier. */
static rq_status eliminate_block(formula **answer, const formula *f, const formula *assume, stepper how,
                                 rq_context *context)
{
    quantifier_block block;
    quantifier_block_init(&block, f);
    rq_status status;
    if (how.stage != STAGE_CELLS)
        status = substitute(answer, f, &block, assume, how, context);
    else if (qe_is_sentence(f))
        status = decide_closed(answer, f, &block, how, context);
    else
        status = decompose(answer, f, assume, how.budget, context);
    if (status == RQ_OK && how.stage != STAGE_CELLS && how.inner)
        status = shorten(answer, assume, how.budget / 8, context);
    quantifier_block_clear(&block);
    return status;
}

static rq_status step_quantifier(formula **answer, const formula *f, const formula *assume, stepper how,
                                 rq_context *context)
{
    quantifier_block block;
    quantifier_block_init(&block, f);
    formula *relevant = qe_relevant_assumption(assume, f);
    formula *body = NULL;
    stepper inside = how;
    inside.inner = true;
    inside.budget /= 2;
    rq_status status = step(&body, block.body, relevant, inside, context);
    if (status == RQ_OK) {
        formula *flat = quantifier_block_wrap(&block, formula_retain(body));
        if (flat->quantified)
            status = eliminate_block(answer, flat, relevant, how, context);
        else
            *answer = formula_retain(flat);
        formula_release(flat);
    }
    formula_release(body);
    formula_release(relevant);
    quantifier_block_clear(&block);
    return status;
}

static rq_status step_junction(formula **answer, const formula *f, const formula *assume, stepper how,
                               rq_context *context)
{
    formula_kind decisive = f->kind == FORMULA_AND ? FORMULA_FALSE : FORMULA_TRUE;
    formula *around = qe_sibling_assumption(assume, f);
    formula **parts = array_new(formula *, f->count);
    rq_status status = RQ_OK;
    slong count = 0;
    while (count < f->count && status == RQ_OK && (count == 0 || parts[count - 1]->kind != decisive)) {
        status = step(parts + count, f->children[count], around, how, context);
        count += parts[count] != NULL;
    }
    *answer = formula_join(f->ring, f->kind, parts, count);
    flint_free(parts);
    formula_release(around);
    return status;
}

/* The caller releases `*answer`, whatever the status. */
static rq_status step(formula **answer, const formula *f, const formula *assume, stepper how,
                      rq_context *context)
{
    rq_status status = context_poll(context);
    if (status != RQ_OK || !f->quantified) {
        *answer = formula_retain(f);
        return status;
    }
    return qe_is_quantifier(f) ? step_quantifier(answer, f, assume, how, context)
                               : step_junction(answer, f, assume, how, context);
}

rq_status qe_try_stepwise(formula **answer, const formula *f, const formula *assume, double budget,
                          rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, NULL, budget);
    formula *found = NULL;
    quantifier_block block;
    quantifier_block_init(&block, f);
    rq_status status = step(&found, f, assume, (stepper){budget, STAGE_LINEAR, false, block.body}, context);
    quantifier_block_clear(&block);
    status = context_attempt_end(context, attempt, status);
    if (status == RQ_OK)
        *answer = formula_retain(found);
    formula_release(found);
    return status;
}
