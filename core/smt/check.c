/* Satisfiability: one condition in one reading of division by zero, a whole check, and unsat cores. */
#include "base/tuning.h"
#include "smt/run.h"

#include "base/array.h"
#include "qe/covering/covering.h"
#include "qe/planner/planner.h"

formula *smt_pin(const poly_ring *ring, slong variable, const algebraic *value)
{
    bool rational = algebraic_is_rational(value);
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, ring->q);
    fmpq_mpoly_gen(poly, variable, ring->q);
    fmpq_mpoly_sub_fmpq(poly, poly, value->interval.low, ring->q);
    formula *pin = formula_rational_atom(ring, poly, rational ? RELATION_EQ : RELATION_GE);
    if (!rational) {
        fmpq_mpoly_gen(poly, variable, ring->q);
        fmpq_mpoly_sub_fmpq(poly, poly, value->interval.high, ring->q);
        pin = formula_and(pin, formula_rational_atom(ring, poly, RELATION_LE));
        fmpz_mpoly_set_fmpz_poly(poly->zpoly, algebraic_poly(value), variable, ring->z);
        pin = formula_and(pin, formula_atom(ring, poly->zpoly, RELATION_EQ));
    }
    fmpq_mpoly_clear(poly, ring->q);
    return pin;
}

typedef struct {
    rq_status status;
    rq_context *context;
} isolation;

/* The reader's root atoms are equations with no parameter, whose root exists. */
static formula *pin_root(void *data, const formula *atom)
{
    isolation *state = data;
    if (atom->kind != FORMULA_ROOT || state->status != RQ_OK)
        return formula_retain(atom);
    fmpz_poly_t poly;
    algebraic_list roots;
    fmpz_poly_init(poly);
    algebraic_list_init(&roots);
    fmpz_mpoly_get_fmpz_poly(poly, atom->poly, atom->variable, atom->ring->z);
    state->status = algebraic_list_add_roots(&roots, poly, state->context);
    formula *pin = state->status == RQ_OK
                       ? smt_pin(atom->ring, atom->variable, roots.items + atom->root_index - 1)
                       : formula_retain(atom);
    algebraic_list_clear(&roots);
    fmpz_poly_clear(poly);
    return pin;
}

rq_status smt_prepare(formula **question, smt_run *run, const formula *condition, smt_reading reading)
{
    isolation state = {RQ_OK, run->context};
    formula *extracted = smt_extract(&run->session, condition, reading);
    *question = formula_replace_atoms(extracted, pin_root, &state);
    formula_release(extracted);
    return state.status;
}

static rq_status decide_closure(bool *truth, rq_point **point, const formula *question, rq_context *context)
{
    const poly_ring *ring = question->ring;
    bool *used = array_new(bool, ring->count);
    formula_mark_free(used, question);
    formula *sentence = formula_retain(question);
    for (slong i = ring->count - 1; i >= 0; i--) {
        if (used[i])
            sentence = formula_quantify(FORMULA_EXISTS, i, sentence);
    }
    rq_status status = qe_decide(truth, sentence != question ? point : NULL, sentence, context);
    formula_release(sentence);
    flint_free(used);
    return status;
}

rq_status smt_satisfy(bool *satisfiable, rq_point **point, smt_run *run, const formula *condition,
                      smt_reading reading)
{
    formula *question = NULL;
    rq_status status = smt_prepare(&question, run, condition, reading);
    if (status == RQ_OK)
        status = formula_has_quantifier(question)
                     ? decide_closure(satisfiable, point, question, run->context)
                     : covering_decide(satisfiable, point, question, run->context);
    formula_release(question);
    return status;
}

rq_status smt_refute(bool *refuted, smt_run *run, formula *goal)
{
    bool satisfiable = true;
    bool *used = array_new(bool, run->session.reader.ring->count);
    formula *condition = smt_add_definitions(used, &run->session, goal, READING_WEAK);
    rq_status status = smt_satisfy(&satisfiable, NULL, run, condition, READING_WEAK);
    *refuted = status == RQ_OK && !satisfiable;
    formula_release(condition);
    flint_free(used);
    return status;
}

static const smt_item *assertion_at(const smt_session *session, slong index)
{
    slong asserted = session->assertions.count;
    return index < asserted ? session->assertions.items + index
                            : session->assumptions.items + index - asserted;
}

formula *smt_assertions(const smt_run *run, const bool *chosen)
{
    const smt_session *session = &run->session;
    slong total = session->assertions.count + session->assumptions.count;
    formula **parts = array_new(formula *, total);
    slong count = 0;
    for (slong i = 0; i < total; i++) {
        if (chosen == NULL || chosen[i])
            parts[count++] = formula_retain(assertion_at(session, i)->condition);
    }
    formula *all = formula_join(session->reader.ring, FORMULA_AND, parts, count);
    flint_free(parts);
    return all;
}

/* `*open` tells whether another reading may have another answer. An objective counts, since its optimum is
 * found in the reading that is chosen here. */
static rq_status check_reading(bool *satisfiable, bool *open, smt_run *run, smt_reading reading,
                               bool wants_model)
{
    const smt_session *session = &run->session;
    rq_point *point = NULL;
    bool *used = array_new(bool, session->reader.ring->count);
    for (slong i = 0; i < session->objectives.count; i++)
        used[session->objectives.items[i].variable] = true;
    formula *condition = smt_add_definitions(used, session, smt_assertions(run, NULL), reading);
    *open = smt_is_open(session, condition);
    bool is_model = !*open || reading != READING_WEAK;
    rq_status status =
        smt_satisfy(satisfiable, is_model && wants_model ? &point : NULL, run, condition, reading);
    if (status == RQ_OK && *satisfiable && is_model) {
        run->reading = *open ? reading : READING_STRONG;
        smt_model_add(run, point, used);
    }
    formula_release(condition);
    flint_free(used);
    return status;
}

rq_status smt_check(smt_run *run, bool wants_model)
{
    bool possible = false;
    bool open = false;
    double start = context_work(run->context);
    rq_status status = check_reading(&possible, &open, run, READING_WEAK, wants_model);
    run->work = context_work(run->context) - start;
    bool satisfiable = possible && !open;
    if (status == RQ_OK && possible && !satisfiable)
        status = check_reading(&satisfiable, &open, run, READING_CONSTANT, wants_model);
    if (status == RQ_OK && possible && !satisfiable)
        status = check_reading(&satisfiable, &open, run, READING_STRONG, wants_model);
    if (status == RQ_OK && possible && !satisfiable)
        return context_fail(run->context, RQ_UNSUPPORTED,
                            "the answer may depend on the value of a division by zero under a quantifier; "
                            "guard the division, as in (=> (distinct d 0) ...)");
    if (status == RQ_OK && satisfiable)
        status = smt_optimize(run);
    if (status == RQ_OK)
        run->verdict = satisfiable ? VERDICT_SAT : VERDICT_UNSAT;
    return status;
}

/* Leaves all the candidates out of the core if it can, and otherwise tries each half. Whatever stops the
 * search, what is left is a core. */
static void shrink_core(smt_run *run, const slong *candidates, slong count)
{
    if (count == 0 || context_poll(run->context) != RQ_OK)
        return;
    bool refuted = false;
    for (slong i = 0; i < count; i++)
        run->core[candidates[i]] = false;
    context_attempt attempt = context_attempt_begin(
        run->context, "smaller core", SMT_CORE_LEAST_BUDGET + SMT_CORE_BUDGET_FACTOR * run->work);
    context_attempt_end(run->context, attempt, smt_refute(&refuted, run, smt_assertions(run, run->core)));
    for (slong i = 0; i < count; i++)
        run->core[candidates[i]] = !refuted;
    if (!refuted && count > 1) {
        shrink_core(run, candidates + count / 2, count - count / 2);
        shrink_core(run, candidates, count / 2);
    }
}

void smt_find_core(smt_run *run)
{
    slong total = run->session.assertions.count + run->session.assumptions.count;
    slong *candidates = array_new(slong, total);
    slong count = 0;
    run->core = array_new(bool, total);
    for (slong i = 0; i < total; i++) {
        run->core[i] = true;
        if (assertion_at(&run->session, i)->text != NULL)
            candidates[count++] = i;
    }
    shrink_core(run, candidates, count);
    flint_free(candidates);
}
