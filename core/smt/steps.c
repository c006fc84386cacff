/* The response to each step, in the form that other solvers use. */
#include "smt/run.h"

void smt_run_init(smt_run *run)
{
    *run = (smt_run){0};
    smt_session_init(&run->session);
    point_list_init(&run->model);
    text_init(&run->response);
}

void smt_run_forget(smt_run *run)
{
    smt_model_forget(run);
    while (run->optimum_count > 0)
        extremum_clear(run->optima + --run->optimum_count);
    flint_free(run->optima);
    flint_free(run->core);
    flint_free(run->reason);
    run->optima = NULL;
    run->core = NULL;
    run->reason = NULL;
    run->verdict = VERDICT_UNKNOWN;
}

void smt_run_clear(smt_run *run)
{
    smt_run_forget(run);
    point_list_clear(&run->model);
    text_clear(&run->response);
    smt_session_clear(&run->session);
}

static const char *const verdicts[] = {
    [VERDICT_UNKNOWN] = "unknown", [VERDICT_SAT] = "sat", [VERDICT_UNSAT] = "unsat"};

static rq_status write_value(smt_run *run, slong variable, smt_sort sort)
{
    algebraic value;
    algebraic_init(&value);
    rq_status status = smt_model_value(&value, run, variable, sort);
    if (sort == SORT_BOOL)
        text_append(&run->response, fmpq_is_zero(value.interval.low) ? "false" : "true");
    else if (status == RQ_OK)
        status = smt_write_number(&run->response, &value, run->context);
    text_append(&run->response, ")");
    algebraic_clear(&value);
    return status;
}

static rq_status write_model(smt_run *run)
{
    const binding_stack *globals = &run->session.reader.globals;
    rq_status status = RQ_OK;
    text_append(&run->response, "(");
    for (slong i = 0; i < globals->count && status == RQ_OK; i++) {
        const binding *constant = globals->items[i];
        if (constant->sort == SORT_UNKNOWN)
            continue;
        text_append(&run->response, "\n  (define-fun ");
        sexpr_write(&run->response, &constant->symbol);
        text_append(&run->response, constant->sort == SORT_BOOL ? " () Bool " : " () Real ");
        status = write_value(run, constant->variable, constant->sort);
    }
    text_append(&run->response, "\n)");
    return status;
}

static rq_status write_values(smt_run *run)
{
    const item_list *terms = &run->session.terms;
    rq_status status = smt_model_extend(run);
    for (slong i = 0; i < terms->count && status == RQ_OK; i++) {
        text_format(&run->response, "%s(%s ", i > 0 ? "\n " : "(", terms->items[i].text);
        status = write_value(run, terms->items[i].variable, terms->items[i].sort);
    }
    text_append(&run->response, ")");
    return status;
}

/* As z3 writes them: `oo` is infinity, and `epsilon` marks a value that is only approached. */
static rq_status write_objectives(smt_run *run)
{
    text_buffer *out = &run->response;
    rq_status status = RQ_OK;
    text_append(out, "(objectives");
    for (slong i = 0; i < run->optimum_count && status == RQ_OK; i++) {
        const smt_item *objective = run->session.objectives.items + i;
        extremum *best = run->optima + i;
        text_format(out, "\n (%s %s", objective->text, best->kind == RQ_APPROACHED ? "(+ " : "");
        if (best->kind == RQ_UNBOUNDED)
            text_append(out, objective->maximize ? "oo" : "(* (- 1) oo)");
        else
            status = smt_write_number(out, &best->value, run->context);
        if (best->kind == RQ_APPROACHED)
            text_append(out, objective->maximize ? " (* (- 1.0) epsilon))" : " epsilon)");
        text_append(out, ")");
    }
    text_append(out, "\n)");
    return status;
}

static void write_chosen(text_buffer *out, const item_list *list, const bool *chosen)
{
    for (slong i = 0; i < list->count; i++) {
        if (chosen[i] && list->items[i].text != NULL)
            text_format(out, "%s%s", out->length > 1 ? " " : "", list->items[i].text);
    }
}

/* The standard keeps assumptions out of a core. Tools written for z3 look for them there, and do not turn on
 * :produce-unsat-assumptions. */
static void write_core(smt_run *run)
{
    const smt_session *session = &run->session;
    if (run->core == NULL)
        smt_find_core(run);
    text_append(&run->response, "(");
    if (session->step == STEP_CORE)
        write_chosen(&run->response, &session->assertions, run->core);
    if (session->step == STEP_ASSUMPTIONS || !session->options.produce_unsat_assumptions)
        write_chosen(&run->response, &session->assumptions, run->core + session->assertions.count);
    text_append(&run->response, ")");
}

static rq_status write_findings(smt_run *run, const sexpr *command)
{
    smt_step step = run->session.step;
    bool wants_core = step == STEP_CORE || step == STEP_ASSUMPTIONS;
    if (run->verdict != (wants_core ? VERDICT_UNSAT : VERDICT_SAT))
        text_format(&run->response, "(error \"line %d: no %s is available: the answer was %s\")",
                    command->line, wants_core ? "core" : "model", verdicts[run->verdict]);
    else if (wants_core)
        write_core(run);
    else
        return step == STEP_MODEL    ? write_model(run)
               : step == STEP_VALUES ? write_values(run)
                                     : write_objectives(run);
    return RQ_OK;
}

rq_status smt_run_step(smt_run *run, const sexpr *command, bool wants_model)
{
    text_buffer *out = &run->response;
    rq_status status = RQ_OK;
    out->length = 0;
    switch (run->session.step) {
    case STEP_NONE:
        return RQ_OK;
    case STEP_PRINT:
        text_append(out, run->session.line);
        break;
    case STEP_CHECK:
        smt_run_forget(run);
        status = smt_check(run, wants_model);
        text_append(out, verdicts[run->verdict]);
        break;
    case STEP_REASON:
        text_append(out, run->reason != NULL ? run->reason : "(error \"the last answer was not unknown\")");
        break;
    case STEP_BEHAVIOR:
        text_format(out, "(:error-behavior %s)", run->is_dialogue ? "continued-execution" : "immediate-exit");
        break;
    case STEP_ELIMINATE:
        status = smt_eliminate(run);
        break;
    default:
        status = write_findings(run, command);
    }
    text_append(out, "\n");
    return status;
}
