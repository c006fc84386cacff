/* Sentences. No method is best on all of them, so each gets a short turn, and the turns grow until one
 * succeeds. A sentence is searched as `exists variables: condition`, the negation of a `forall`. */
#include "qe/planner/methods.h"

#include "base/array.h"
#include "qe/block.h"
#include "qe/planner/normalize.h"
#include "real/point/point.h"

/* The model-guided search gets this many times the turn of the other methods. */
static const double COVERING_SHARE = 3;

typedef struct {
    quantifier_block block;
    formula *condition; /* becomes free of quantifiers once the inner ones have been eliminated */
    formula *nothing;   /* the empty assumption */
    rq_point **witness; /* NULL if none is wanted */
    bool satisfiable;
    bool needs_point; /* it is known to be satisfiable */
} search;

static void search_init(search *s, const formula *sentence, rq_point **witness)
{
    *s = (search){.witness = witness, .nothing = formula_constant(sentence->ring, true)};
    quantifier_block_init(&s->block, sentence);
    formula *body = formula_retain(s->block.body);
    body = s->block.kind == FORMULA_FORALL ? formula_not(body) : body;
    s->block.kind = FORMULA_EXISTS;
    s->condition = formula_negation_normal(body);
    formula_release(body);
}

static void search_clear(search *s)
{
    formula_release(s->nothing);
    formula_release(s->condition);
    quantifier_block_clear(&s->block);
}

/* Elimination gives no point, so it ends the search only if none is needed. */
static rq_status try_elimination(search *s, const formula *sentence, double seconds, rq_context *context)
{
    formula *normal = NULL;
    formula *answer = NULL;
    context_attempt attempt = context_attempt_begin(context, seconds);
    rq_status status = qe_normalize(&normal, sentence, context);
    if (status == RQ_OK)
        status = qe_try_stepwise(&answer, normal, s->nothing, seconds, context);
    if (status == RQ_OK) {
        /* An answer with no variable is a constant. */
        s->satisfiable = answer->kind == FORMULA_TRUE;
        s->needs_point = s->satisfiable && s->witness != NULL;
        status = s->needs_point ? RQ_UNSUPPORTED : RQ_OK;
    }
    formula_release(answer);
    formula_release(normal);
    return context_attempt_end(context, attempt, status);
}

static rq_status flatten_condition(search *s, double seconds, rq_context *context)
{
    formula *normal = NULL;
    qe_answer flat;
    qe_answer_init(&flat, s->condition->ring);
    rq_status status = qe_normalize(&normal, s->condition, context);
    if (status == RQ_OK)
        status = qe_try_stepwise(&flat.formula, normal, s->nothing, seconds, context);
    if (status == RQ_UNSUPPORTED && qe_is_quantifier(normal))
        status = qe_try_cells(&flat, normal, s->nothing, (cells_options){.equivalence = RQ_EXACT}, seconds,
                              context);
    if (status == RQ_OK) {
        formula_release(s->condition);
        s->condition = formula_retain(flat.formula);
    }
    qe_answer_clear(&flat);
    formula_release(normal);
    return status == RQ_OK ? RQ_UNSUPPORTED : status;
}

/* One turn for each method. `original` is the sentence before any inner quantifier was eliminated. */
static rq_status search_round(search *s, const formula *original, slong round, double seconds,
                              rq_context *context)
{
    rq_status status = s->condition->quantified ? flatten_condition(s, seconds, context) : RQ_UNSUPPORTED;
    bool flat = !s->condition->quantified;
    formula *sentence = quantifier_block_wrap(&s->block, formula_retain(s->condition));
    if (status == RQ_UNSUPPORTED && flat)
        status =
            qe_try_covering(&s->satisfiable, s->witness, s->condition, COVERING_SHARE * seconds, context);
    if (status == RQ_UNSUPPORTED && flat && !s->needs_point)
        status = try_elimination(s, sentence, seconds, context);
    if (status == RQ_UNSUPPORTED)
        status = qe_try_cells_decision(&s->satisfiable, s->witness, original,
                                       (int)(round % PROJECTION_HEURISTICS), seconds, context);
    if (status == RQ_UNSUPPORTED && flat && round > 0)
        status = qe_try_sampling(&s->satisfiable, s->witness, s->condition, seconds, context);
    formula_release(sentence);
    return status;
}

/* The sentence starts with a quantifier. A witness is a point of its ring. */
static rq_status decide_block(bool *truth, rq_point **witness, const formula *sentence, rq_context *context)
{
    search s;
    search_init(&s, sentence, witness);
    formula *original = formula_retain(s.condition);
    for (slong i = s.block.count - 1; i >= 0; i--)
        original = formula_quantify(FORMULA_EXISTS, s.block.variables[i], original);
    rq_status status = RQ_UNSUPPORTED;
    double seconds = QE_FIRST_SECONDS;
    for (slong round = 0; status == RQ_UNSUPPORTED && round < QE_ROUNDS; round++) {
        status = search_round(&s, original, round, seconds, context);
        seconds *= QE_GROWTH;
    }
    *truth = s.satisfiable == (sentence->kind == FORMULA_EXISTS);
    formula_release(original);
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
