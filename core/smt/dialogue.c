/* A dialogue. The end of a command is found from brackets, quotes and comments alone, so a command with a
 * fault is skipped whole, and nothing is read beyond its last bracket before it is answered. */
#include "realqe/dialogue.h"

#include "base/array.h"
#include "base/digest.h"
#include "smt/run.h"

#include <limits.h>

typedef struct {
    int line, column;
} position;

struct rq_dialogue {
    smt_run run;
    double seconds;
    rq_script_output *output;
    rq_dialogue_guard *guard;
    void *data;
    text_buffer piece; /* what has come since the last command */
    position start, next;
    slong depth;
    char closer; /* of the string, quoted symbol or comment that is open, or 0 */
    char previous;
};

rq_dialogue *rq_dialogue_new(double seconds, rq_script_output *output, void *data)
{
    rq_dialogue *dialogue = array_new(rq_dialogue, 1);
    *dialogue =
        (rq_dialogue){.seconds = seconds, .output = output, .data = data, .start = {1, 1}, .next = {1, 1}};
    smt_run_init(&dialogue->run);
    dialogue->run.is_dialogue = true;
    text_init(&dialogue->piece);
    return dialogue;
}

void rq_dialogue_free(rq_dialogue *dialogue)
{
    if (dialogue == NULL)
        return;
    smt_run_clear(&dialogue->run);
    text_clear(&dialogue->piece);
    flint_free(dialogue);
}

void rq_dialogue_set_guard(rq_dialogue *dialogue, rq_dialogue_guard *guard)
{
    dialogue->guard = guard;
}

static rq_status report(rq_dialogue *dialogue, rq_status status, rq_context *context)
{
    text_buffer *out = &dialogue->run.response;
    text_buffer message;
    text_init(&message);
    if (rq_context_error_line(context) > 0)
        text_format(&message, "line %ld column %ld: ", rq_context_error_line(context),
                    rq_context_error_column(context));
    text_append(&message, rq_context_error(context));
    out->length = 0;
    text_append(out, "(error ");
    smt_write_string(out, message.data);
    text_append(out, ")\n");
    text_clear(&message);
    dialogue->output(dialogue->data, out->data);
    return status;
}

static char *reason_for(rq_status status, const rq_context *context)
{
    text_buffer reason;
    text_init(&reason);
    text_append(&reason, "(:reason-unknown ");
    smt_write_string(&reason, status == RQ_TIMEOUT     ? "timeout"
                              : status == RQ_CANCELLED ? "canceled"
                                                       : rq_context_error(context));
    text_append(&reason, ")");
    return text_release(&reason);
}

static rq_status run_guarded(rq_dialogue *dialogue, const sexpr *command, double seconds)
{
    smt_run *run = &dialogue->run;
    bool guarded = dialogue->guard != NULL && seconds > 0 && run->session.step >= STEP_CHECK;
    rq_status status = guarded ? dialogue->guard(dialogue->data, seconds) : RQ_OK;
    if (status == RQ_OK)
        return smt_run_step(run, command, true);
    if (run->session.step == STEP_CHECK)
        smt_run_forget(run);
    run->response.length = 0;
    text_append(&run->response, "unknown\n");
    return context_fail(run->context, status, "%s",
                        status == RQ_TIMEOUT ? "the time limit was reached"
                                             : "the solver crashed, or ran out of memory");
}

static rq_status answer(rq_dialogue *dialogue, const sexpr *command, rq_context *context)
{
    smt_run *run = &dialogue->run;
    smt_session_renew_budget(&run->session);
    rq_context_set_timeout(context, 0);
    rq_status status = smt_session_read(&run->session, command, context);
    if (status != RQ_OK)
        return report(dialogue, status, context);
    double seconds = run->session.options.seconds;
    if (dialogue->seconds > 0 && (seconds <= 0 || seconds > dialogue->seconds))
        seconds = dialogue->seconds;
    rq_context_set_timeout(context, seconds);
    run->context = context;
    status = run_guarded(dialogue, command, seconds);
    if (status != RQ_OK && run->session.step != STEP_CHECK)
        return report(dialogue, status, context);
    if (status != RQ_OK)
        run->reason = reason_for(status, context);
    if (run->response.length > 0)
        dialogue->output(dialogue->data, run->response.data);
    return status;
}

static void answer_piece(rq_dialogue *dialogue, rq_context *context)
{
    smt_session *session = &dialogue->run.session;
    if (dialogue->piece.length == 0 || session->exited)
        return;
    sexpr_tree tree;
    context_begin(context, digest_text(0, dialogue->piece.data));
    rq_status status = smt_session_parse(&tree, session, dialogue->piece.data, dialogue->start.line,
                                         dialogue->start.column, context);
    if (status != RQ_OK)
        report(dialogue, status, context);
    const sexpr *all = tree.nodes;
    for (const sexpr *next = all + 1; status == RQ_OK && next < sexpr_next(all) && !session->exited;
         next = sexpr_next(next))
        status = answer(dialogue, next, context);
    context_end(context, status);
    rq_context_set_timeout(context, 0);
    sexpr_tree_clear(&tree);
    dialogue->piece.length = 0;
    dialogue->start = dialogue->next;
}

/* A NUL would end the text; another control character is refused in its place. */
static void take(rq_dialogue *dialogue, char byte)
{
    bool line_end = byte == '\n' || byte == '\r';
    bool second_half = byte == '\n' && dialogue->previous == '\r';
    dialogue->previous = byte;
    if (second_half && dialogue->piece.length == 0)
        return;
    text_append_bytes(&dialogue->piece, byte == '\0' ? "\1" : &byte, 1);
    if (line_end && !second_half)
        dialogue->next = (position){dialogue->next.line % (INT_MAX / 2) + 1, 1};
    else if (!line_end && (byte & 0xC0) != 0x80)
        dialogue->next.column = dialogue->next.column % (INT_MAX / 2) + 1;
}

/* Whether the byte ends a command, or a line between commands. */
static bool ends_piece(rq_dialogue *dialogue, char byte)
{
    bool line_end = byte == '\n' || byte == '\r';
    if (dialogue->closer != 0) {
        bool comment = dialogue->closer == '\n';
        if (comment ? line_end : byte == dialogue->closer)
            dialogue->closer = 0;
        return comment && line_end && dialogue->depth == 0;
    }
    if (byte == '"' || byte == '|' || byte == ';')
        dialogue->closer = (char)(byte == ';' ? '\n' : byte);
    dialogue->depth += (byte == '(') - (byte == ')' && dialogue->depth > 0);
    return dialogue->depth == 0 && (byte == ')' || line_end);
}

bool rq_dialogue_feed(rq_dialogue *dialogue, const char *bytes, size_t count, rq_context *context)
{
    for (size_t i = 0; i < count && !dialogue->run.session.exited; i++) {
        if (bytes[i] == '(' && dialogue->depth == 0 && dialogue->closer == 0)
            answer_piece(dialogue, context);
        take(dialogue, bytes[i]);
        if (ends_piece(dialogue, bytes[i]))
            answer_piece(dialogue, context);
    }
    return !dialogue->run.session.exited;
}

void rq_dialogue_end(rq_dialogue *dialogue, rq_context *context)
{
    answer_piece(dialogue, context);
    dialogue->run.session.exited = true;
}
