/* `get-qe`. */
#include "smt/run.h"

#include "base/array.h"
#include "qe/planner/planner.h"

/* The term in the declared constants alone. */
static formula *bind_definitions(bool *divides, const smt_session *session, const formula *term)
{
    const definition_list *definitions = &session->reader.definitions;
    bool *used = array_new(bool, session->reader.ring->count);
    formula *closed = smt_add_definitions(used, session, formula_retain(term), READING_WEAK);
    *divides = smt_is_open(session, closed);
    for (slong i = definitions->count - 1; i >= 0; i--) {
        if (!used[definitions->items[i].variable])
            continue;
        *divides |= definitions->items[i].is_quotient;
        closed = formula_quantify(FORMULA_EXISTS, definitions->items[i].variable, closed);
    }
    flint_free(used);
    return closed;
}

/* The answer holds where the term does for some values of x/0. Given the assertions, it must then for all. */
static rq_status confirm(smt_run *run, const formula *answer, const formula *term)
{
    bool refuted = false;
    formula *gap = formula_and(formula_map(answer, term->ring, NULL), formula_not(formula_retain(term)));
    const item_list *assertions = &run->session.assertions;
    for (slong i = 0; i < assertions->count; i++)
        gap = formula_and(gap, formula_retain(assertions->items[i].condition));
    rq_status status = smt_refute(&refuted, run, gap);
    if (status == RQ_OK && !refuted)
        return context_fail(run->context, RQ_UNSUPPORTED,
                            "the term may depend on the value of a division by zero; guard the division, or "
                            "assert that the divisor is not zero");
    return status;
}

/* Bars around such a name change nothing. Without them, the names that a root adds are seen to clash. */
static bool is_plain(const char *name)
{
    return name[0] == 'r' && name[1 + strspn(name + 1, "0123456789")] == '\0';
}

static void write_answer(smt_run *run, const formula *answer)
{
    const smt_reader *reader = &run->session.reader;
    slong count = answer->ring->count;
    char **names = array_new(char *, count);
    bool *is_boolean = array_new(bool, count);
    slong *same = array_new(slong, count);
    for (slong i = 0; i < reader->globals.count; i++) {
        const binding *constant = reader->globals.items[i];
        slong place =
            constant->variable >= 0 ? ring_find(answer->ring, reader->ring->names[constant->variable]) : -1;
        if (place >= 0) {
            sexpr symbol = constant->symbol;
            symbol.quoted = symbol.quoted && !is_plain(symbol.text);
            names[place] = sexpr_text(&symbol);
            is_boolean[place] = constant->sort == SORT_BOOL;
        }
    }
    for (slong i = 0; i < count; i++) {
        same[i] = i;
        names[i] = names[i] != NULL ? names[i] : text_copy("");
    }
    poly_ring *ring = ring_new(count, (const char *const *)names);
    formula *named = formula_map(answer, ring, same);
    smt_write_formula(&run->response, named, is_boolean);
    formula_release(named);
    ring_release(ring);
    for (slong i = 0; i < count; i++)
        flint_free(names[i]);
    flint_free(names);
    flint_free(is_boolean);
    flint_free(same);
}

rq_status smt_eliminate(smt_run *run)
{
    const formula *term = run->session.terms.items->condition;
    bool divides = false;
    formula *closed = bind_definitions(&divides, &run->session, term);
    formula *question = NULL;
    rq_status status = smt_prepare(&question, run, closed, READING_WEAK);
    qe_answer answer;
    qe_answer_init(&answer, question->ring);
    if (status == RQ_OK)
        status = qe_eliminate(&answer, question, NULL, RQ_EXACT, run->context);
    if (status == RQ_OK && divides)
        status = confirm(run, answer.formula, term);
    if (status == RQ_OK)
        write_answer(run, answer.formula);
    qe_answer_clear(&answer);
    formula_release(question);
    formula_release(closed);
    return status;
}
