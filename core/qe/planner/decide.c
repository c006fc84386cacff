/* Sentences. No method is best on all of them, so each gets a short turn, and the turns grow until one
 * succeeds. A sentence is searched as `exists variables: condition`, the negation of a `forall`. */
#include "qe/planner/methods.h"

#include "base/array.h"
#include "numeric/positivity/positivity.h"
#include "qe/block.h"
#include "qe/covering/covering.h"
#include "qe/planner/by_cases.h"
#include "qe/planner/normalize.h"
#include "sample/sample.h"

typedef struct {
    quantifier_block block;
    formula *condition; /* becomes free of quantifiers once the inner ones have been eliminated */
    formula *original;  /* the sentence before any inner quantifier was eliminated */
    formula *nothing;   /* the empty assumption */
    rq_point **witness; /* NULL if none is wanted */
    bool satisfiable;
} search;

static void search_init(search *s, const formula *sentence, rq_point **witness)
{
    *s = (search){.witness = witness, .nothing = formula_constant(sentence->ring, true)};
    quantifier_block_init(&s->block, sentence);
    formula *body = formula_retain(s->block.body);
    body = s->block.kind == FORMULA_FORALL ? formula_not(body) : body;
    s->block.kind = FORMULA_EXISTS;
    s->condition = formula_negation_normal(body);
    s->original = quantifier_block_wrap(&s->block, formula_retain(s->condition));
    formula_release(body);
}

static void search_clear(search *s)
{
    formula_release(s->nothing);
    formula_release(s->original);
    formula_release(s->condition);
    quantifier_block_clear(&s->block);
}

static double when_flat(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const search *)data)->condition->quantified ? 0 : turn->budget;
}

static double when_nested(const void *data, const schedule_turn *turn, const rq_context *context)
{
    return turn->budget - when_flat(data, turn, context);
}

static rq_status flatten_condition(void *data, const schedule_turn *turn, rq_context *context)
{
    search *s = data;
    formula *normal = NULL;
    qe_answer flat;
    qe_answer_init(&flat, s->condition->ring);
    rq_status status = qe_normalize(&normal, s->condition, context);
    if (status == RQ_OK)
        status = qe_try_stepwise(&flat.formula, normal, s->nothing, turn->budget / 2, context);
    if (status == RQ_UNSUPPORTED && qe_is_quantifier(normal))
        status = qe_try_cells(&flat, normal, s->nothing, (cells_options){.equivalence = RQ_EXACT},
                              turn->budget / 2, context);
    if (status == RQ_OK) {
        formula_release(s->condition);
        s->condition = formula_retain(flat.formula);
    }
    qe_answer_clear(&flat);
    formula_release(normal);
    return status == RQ_OK ? RQ_CONTINUE : status == RQ_UNSUPPORTED ? RQ_BUDGET : status;
}

static rq_status by_covering(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    search *s = data;
    return covering_decide(&s->satisfiable, s->witness, s->condition, context);
}

/* Elimination gives no point, so it answers only if none is needed. An answer with no variable is a
 * constant. */
static rq_status take_answer(search *s, const formula *answer, rq_context *context)
{
    s->satisfiable = answer->kind == FORMULA_TRUE;
    return s->satisfiable && s->witness != NULL
               ? context_fail(context, RQ_UNSUPPORTED,
                              "elimination shows that there is a point, but gives none")
               : RQ_OK;
}

/* Its steps have limits that grow with the budget, so their failure is not final. */
static rq_status by_substitution(void *data, const schedule_turn *turn, rq_context *context)
{
    search *s = data;
    formula *sentence = quantifier_block_wrap(&s->block, formula_retain(s->condition));
    formula *normal = NULL;
    formula *answer = NULL;
    rq_status status = qe_normalize(&normal, sentence, context);
    if (status == RQ_OK)
        status = qe_try_stepwise(&answer, normal, s->nothing, turn->budget, context);
    status = status == RQ_UNSUPPORTED ? RQ_BUDGET : status;
    if (status == RQ_OK)
        status = take_answer(s, answer, context);
    formula_release(answer);
    formula_release(normal);
    formula_release(sentence);
    return status;
}

static double cases_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return turn->budget * FLINT_MAX(qe_cases_share(((const search *)data)->original), 1);
}

static rq_status by_cases(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    search *s = data;
    formula *answer = NULL;
    rq_status status = qe_try_cases(&answer, s->original, s->nothing, true, context);
    if (status == RQ_OK)
        status = take_answer(s, answer, context);
    formula_release(answer);
    return status;
}

/* Each round has another order of the variables. */
static rq_status by_cells(void *data, const schedule_turn *turn, rq_context *context)
{
    search *s = data;
    rq_status status = qe_try_cells_decision(&s->satisfiable, s->witness, s->original,
                                             (int)(turn->round % PROJECTION_HEURISTICS), 0, context);
    return status == RQ_UNSUPPORTED && turn->round < 2 * PROJECTION_HEURISTICS ? RQ_BUDGET : status;
}

static rq_status by_sampling(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    search *s = data;
    rq_point *point = NULL;
    context_method(context, "sampling");
    rq_status status = sample_any(&point, s->condition, context);
    s->satisfiable = point != NULL;
    if (point != NULL && s->witness != NULL)
        *s->witness = point;
    else
        rq_point_free(point);
    return status;
}

static rq_status by_positivity(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    search *s = data;
    const poly_ring *ring = s->condition->ring;
    fmpq *values = _fmpq_vec_init(ring->count + 1);
    rq_status status = positivity_satisfiable(&s->satisfiable, values, s->condition, context);
    if (status == RQ_OK && s->satisfiable && s->witness != NULL)
        *s->witness = point_from_rationals(ring, values);
    _fmpq_vec_clear(values, ring->count + 1);
    return status;
}

static const schedule_entry methods[] = {
    {SCHEDULE_AID "inner quantifiers", flatten_condition, 2, 0, when_nested, 0},
    {"covering", by_covering, 3, 0, when_flat, 0},
    {"positivity", by_positivity, 1, 0, when_flat, 0},
    {"substitution", by_substitution, 1, 0, when_flat, 0},
    {"cells", by_cells, 1, 0, NULL, 0},
    {"sampling", by_sampling, 1, 1, when_flat, 0},
    {"cases", by_cases, 0.125, 1, cases_turn, 0},
};

/* The sentence starts with a quantifier. A witness is a point of its ring. */
static rq_status decide_block(bool *truth, rq_point **witness, const formula *sentence, rq_context *context)
{
    search s;
    search_init(&s, sentence, witness);
    rq_status status = qe_schedule(methods, sizeof methods / sizeof *methods, &s, context);
    *truth = s.satisfiable == (sentence->kind == FORMULA_EXISTS);
    search_clear(&s);
    return status;
}

rq_status qe_decide_normal(bool *truth, const formula *sentence, rq_context *context)
{
    if (qe_is_quantifier(sentence))
        return decide_block(truth, NULL, sentence, context);
    bool decisive = sentence->kind == FORMULA_OR || sentence->kind == FORMULA_FALSE;
    rq_status status = RQ_OK;
    *truth = !decisive;
    for (slong i = 0; i < sentence->count && *truth != decisive && status == RQ_OK; i++)
        status = qe_decide_normal(truth, sentence->children[i], context);
    return status;
}

static rq_status decide_with_witness(bool *truth, rq_point **witness, const formula *sentence,
                                     rq_context *context)
{
    rq_point *point = NULL;
    rq_status status = decide_block(truth, &point, sentence, context);
    if (status == RQ_OK && *truth == (sentence->kind == FORMULA_EXISTS)) {
        quantifier_block block;
        quantifier_block_init(&block, sentence);
        poly_ring *ring = ring_select(sentence->ring, block.variables, block.count);
        *witness = point != NULL ? point_in_ring(point, ring) : point_new(ring);
        ring_release(ring);
        quantifier_block_clear(&block);
    }
    rq_point_free(point);
    return status;
}

static rq_status require_sentence(const formula *f, rq_context *context)
{
    bool *used = qe_free_variables(f);
    rq_status status = RQ_OK;
    for (slong i = 0; i < f->ring->count && status == RQ_OK; i++) {
        if (used[i])
            status = context_fail(context, RQ_BAD_INPUT, "only a sentence can be decided, and '%s' is free",
                                  f->ring->names[i]);
    }
    flint_free(used);
    return status;
}

rq_status qe_decide(bool *truth, rq_point **witness, const formula *sentence, rq_context *context)
{
    if (witness != NULL)
        *witness = NULL;
    rq_status status = require_sentence(sentence, context);
    formula *normal = NULL;
    if (status == RQ_OK && witness != NULL && qe_is_quantifier(sentence)) {
        status = decide_with_witness(truth, witness, sentence, context);
    } else if (status == RQ_OK) {
        status = qe_normalize(&normal, sentence, context);
        if (status == RQ_OK)
            status = qe_decide_normal(truth, normal, context);
    }
    if (status == RQ_OK && context->method[0] == '\0')
        context_method(context, "simplification");
    formula_release(normal);
    return status;
}
