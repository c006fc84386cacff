/* A whole script. It is first read without solving, so that a fault anywhere stops it before it has printed
 * anything. */
#include "realqe/script.h"

#include "base/array.h"
#include "base/digest.h"
#include "smt/run.h"

typedef struct {
    smt_run run;
    sexpr_tree tree;
    bool *model_is_asked; /* for each check, in order */
    slong checks, capacity;
    const sexpr *resume; /* if only questions follow the first one, the second reading starts there */
} script;

/* The script must be cleared, whatever the status. */
static rq_status script_read(script *s, const char *text, rq_context *context)
{
    *s = (script){0};
    smt_run_init(&s->run);
    s->run.context = context;
    smt_session *session = &s->run.session;
    rq_status status = smt_session_parse(&s->tree, session, text, 1, 1, context);
    const sexpr *all = s->tree.nodes;
    if (status == RQ_OK && all->count == 0)
        return context_fail_at(context, 1, 1, "the script is empty");
    s->resume = sexpr_next(all);
    for (const sexpr *next = all + 1; status == RQ_OK && next < sexpr_next(all) && !session->exited;
         next = sexpr_next(next)) {
        slong names = session->reader.globals.count;
        status = smt_session_read(session, next, context);
        bool is_question = (session->step != STEP_NONE || session->exited) &&
                           !session->options.print_success && session->reader.globals.count == names;
        if (s->resume == sexpr_next(all) && session->step != STEP_NONE)
            s->resume = next;
        if (s->resume != sexpr_next(all) && !is_question)
            s->resume = NULL;
        if (session->step == STEP_CHECK) {
            array_reserve(s->model_is_asked, s->capacity, s->checks + 1);
            s->model_is_asked[s->checks++] = false;
        } else if (s->checks > 0 && (session->step == STEP_MODEL || session->step == STEP_VALUES)) {
            s->model_is_asked[s->checks - 1] = true;
        }
    }
    return status;
}

static void script_clear(script *s)
{
    flint_free(s->model_is_asked);
    sexpr_tree_clear(&s->tree);
    smt_run_clear(&s->run);
}

static rq_status make_witness(rq_point **witness, smt_run *run)
{
    const binding_stack *globals = &run->session.reader.globals;
    const char **names = array_new(const char *, globals->count);
    algebraic *values = array_new(algebraic, globals->count);
    slong count = 0;
    rq_status status = RQ_OK;
    for (slong i = 0; i < globals->count && status == RQ_OK; i++) {
        const binding *constant = globals->items[i];
        if (constant->sort == SORT_UNKNOWN)
            continue;
        names[count] = constant->symbol.text;
        algebraic_init(values + count);
        status = smt_model_value(values + count++, run, constant->variable, constant->sort);
    }
    poly_ring *ring = ring_new(count, names);
    *witness = point_from_algebraics(ring, values);
    ring_release(ring);
    for (slong i = 0; i < count; i++)
        algebraic_clear(values + i);
    flint_free(values);
    flint_free(names);
    return status;
}

static rq_status script_run(script *s, rq_point **witness, rq_script_output *output, void *data)
{
    smt_run *run = &s->run;
    const sexpr *all = s->tree.nodes;
    rq_status status = RQ_OK;
    slong checks = 0;
    if (s->resume == NULL)
        smt_session_rewind(&run->session);
    smt_session_renew_budget(&run->session);
    run->session.checked = run->session.exited = false;
    for (const sexpr *next = s->resume != NULL ? s->resume : all + 1;
         status == RQ_OK && next < sexpr_next(all) && !run->session.exited; next = sexpr_next(next)) {
        status = smt_session_read(&run->session, next, run->context);
        bool is_check = run->session.step == STEP_CHECK;
        checks += is_check;
        bool witnessed = is_check && checks == s->checks && witness != NULL;
        if (status == RQ_OK)
            status = smt_run_step(run, next, witnessed || (is_check && s->model_is_asked[checks - 1]));
        if (status == RQ_OK && witnessed && run->verdict == VERDICT_SAT)
            status = make_witness(witness, run);
        if (status == RQ_OK && output != NULL && run->response.length > 0)
            output(data, run->response.data);
    }
    return status;
}

rq_status rq_script_decide(bool *satisfiable, rq_point **witness, const char *text, rq_script_output *output,
                           void *data, rq_context *context)
{
    script s;
    rq_point *point = NULL;
    context_begin(context, digest_text(0, text));
    context_step(context, "read");
    rq_status status = script_read(&s, text, context);
    if (status == RQ_OK)
        status = script_run(&s, witness != NULL ? &point : NULL, output, data);
    if (status == RQ_OK && satisfiable != NULL && s.checks == 0) {
        status = smt_check(&s.run, witness != NULL);
        if (status == RQ_OK && witness != NULL && s.run.verdict == VERDICT_SAT)
            status = make_witness(&point, &s.run);
    }
    if (status == RQ_OK && satisfiable != NULL)
        *satisfiable = s.run.verdict == VERDICT_SAT;
    if (status == RQ_OK && witness != NULL)
        *witness = point;
    else
        rq_point_free(point);
    script_clear(&s);
    return context_end(context, status);
}

rq_status rq_script_run(const char *text, rq_script_output *output, void *data, rq_context *context)
{
    return rq_script_decide(NULL, NULL, text, output, data, context);
}

rq_status rq_script_validate(const char *text, rq_context *context)
{
    script s;
    rq_status status = script_read(&s, text, context);
    script_clear(&s);
    return status;
}
