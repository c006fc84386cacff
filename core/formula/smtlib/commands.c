/* The commands of a script, and the stack of assertions that they keep. */
#include "formula/smtlib/session.h"

#include "base/array.h"
#include "formula/limits.h"

/* A command that fills the ring is read again in one twice as large, which soon reaches the limit. */
enum { MOST_READINGS = 12 };

static smt_item *add_item(item_list *list, const sexpr *shown)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count] = (smt_item){.text = shown != NULL ? sexpr_text(shown) : NULL, .variable = -1};
    return &list->items[list->count++];
}

static void keep_items(item_list *list, slong count)
{
    while (list->count > count) {
        smt_item *last = &list->items[--list->count];
        flint_free(last->text);
        formula_release(last->condition);
    }
}

static rq_status add_condition(item_list *list, const sexpr *node, const sexpr *shown, smt_reader *reader)
{
    smt_term term;
    smt_term_init(&term, reader);
    rq_status status = smt_read_sorted(&term, node, SORT_BOOL, reader);
    if (status == RQ_OK)
        add_item(list, shown)->condition = formula_retain(term.truth);
    smt_term_clear(&term, reader);
    return status;
}

static rq_status add_value(item_list *list, const sexpr *node, smt_sort sort, smt_reader *reader)
{
    slong variable = -1;
    const binding *meaning =
        node->kind == SEXPR_SYMBOL && sort == SORT_UNKNOWN ? reader->meanings[node->name] : NULL;
    rq_status status = RQ_OK;
    if (meaning != NULL && meaning->sort != SORT_UNKNOWN) {
        variable = meaning->variable;
        sort = meaning->sort;
    } else {
        status = smt_read_held(&variable, &sort, node, reader);
    }
    if (status == RQ_OK) {
        smt_item *item = add_item(list, node);
        item->variable = variable;
        item->sort = sort;
    }
    return status;
}

static void forget_check(smt_session *session)
{
    session->checked = false;
    keep_items(&session->assumptions, 0);
    for (slong i = 0; i < session->reader.definitions.count; i++)
        session->reader.definitions.items[i].settled = false;
}

static rq_status print_line(smt_session *session, const char *line)
{
    session->step = STEP_PRINT;
    session->line = line;
    return RQ_OK;
}

/* The name in (! TERM :named NAME), or NULL. */
static const sexpr *name_of(const sexpr *term)
{
    for (slong i = 2; i + 1 < term->count && sexpr_is(term + 1, "!"); i++) {
        if (sexpr_is(sexpr_item(term, i), ":named"))
            return sexpr_item(term, i + 1);
    }
    return NULL;
}

static rq_status run_assert(smt_session *session, const sexpr *command)
{
    rq_status status =
        add_condition(&session->assertions, command + 2, name_of(command + 2), &session->reader);
    if (status == RQ_OK && session->checked)
        forget_check(session);
    return status;
}

static rq_status run_objective(smt_session *session, const sexpr *command)
{
    item_list *objectives = &session->objectives;
    rq_status status = add_value(objectives, command + 2, SORT_REAL, &session->reader);
    if (status == RQ_OK) {
        objectives->items[objectives->count - 1].maximize = sexpr_is(command + 1, "maximize");
        forget_check(session);
    }
    return status;
}

static rq_status run_declare(smt_session *session, const sexpr *command)
{
    return smt_declare(command, &session->reader);
}

static rq_status run_check(smt_session *session, const sexpr *command)
{
    const sexpr *list = command + 2;
    if (command->count == 2 && list->kind != SEXPR_LIST)
        return sexpr_fail(session->reader.context, list, "expected a list of assumptions");
    rq_status status = RQ_OK;
    const sexpr *item = list + (command->count == 2);
    for (; item < sexpr_next(command) && status == RQ_OK; item = sexpr_next(item))
        status = add_condition(&session->terms, item, item, &session->reader);
    if (status != RQ_OK)
        return status;
    forget_check(session);
    item_list empty = session->assumptions;
    session->assumptions = session->terms;
    session->terms = empty;
    session->checked = true;
    return RQ_OK;
}

static rq_status run_get_value(smt_session *session, const sexpr *command)
{
    const sexpr *list = command + 2;
    if (list->count == 0)
        return sexpr_fail(session->reader.context, list, "expected a list of terms");
    rq_status status = RQ_OK;
    for (const sexpr *item = list + 1; item < sexpr_next(list) && status == RQ_OK; item = sexpr_next(item))
        status = add_value(&session->terms, item, SORT_UNKNOWN, &session->reader);
    return status;
}

static rq_status run_get_qe(smt_session *session, const sexpr *command)
{
    return add_condition(&session->terms, command + 2, NULL, &session->reader);
}

static bool is_numeral(const char *text, size_t most_digits)
{
    return text[0] != '\0' && strlen(text) <= most_digits && text[strspn(text, "0123456789")] == '\0';
}

static rq_status read_repeats(slong *repeats, smt_session *session, const sexpr *command)
{
    const char *text = command->count == 2 ? command[2].text : "1";
    if (!is_numeral(text, 9))
        return sexpr_fail(session->reader.context, command, "%s takes a number of levels", command[1].text);
    *repeats = strtol(text, NULL, 10);
    return RQ_OK;
}

static void go_back(smt_session *session, smt_level to)
{
    keep_items(&session->assertions, to.assertions);
    keep_items(&session->objectives, to.objectives);
    forget_check(session);
    if (!session->options.global_declarations)
        smt_unbind(&session->reader.globals, to.globals, &session->reader);
}

static rq_status run_push(smt_session *session, const sexpr *command)
{
    smt_level now = {session->assertions.count, session->objectives.count, session->reader.globals.count, 0};
    rq_status status = read_repeats(&now.repeats, session, command);
    array_reserve(session->levels, session->level_capacity, session->level_count + 1);
    if (now.repeats > 0)
        session->levels[session->level_count++] = now;
    return status;
}

static rq_status run_pop(smt_session *session, const sexpr *command)
{
    slong repeats = 0;
    slong available = 0;
    rq_status status = read_repeats(&repeats, session, command);
    for (slong i = session->level_count - 1; i >= 0 && available < repeats; i--)
        available += session->levels[i].repeats;
    if (available < repeats)
        return sexpr_fail(session->reader.context, command, "pop goes below the levels that push has made");
    while (repeats > 0) {
        smt_level *top = &session->levels[session->level_count - 1];
        slong taken = FLINT_MIN(repeats, top->repeats);
        go_back(session, *top);
        repeats -= taken;
        top->repeats -= taken;
        session->level_count -= top->repeats == 0;
    }
    return status;
}

static void reset(smt_session *session, bool options_too)
{
    if (options_too)
        session->options = (smt_options){0};
    go_back(session, (smt_level){0});
    session->level_count = 0;
}

/* A tool that has asked for `success` waits for it, although this turns the option off. */
static rq_status run_reset(smt_session *session, const sexpr *command)
{
    if (session->options.print_success)
        print_line(session, "success");
    reset(session, sexpr_is(command + 1, "reset"));
    return RQ_OK;
}

static rq_status run_set_option(smt_session *session, const sexpr *command)
{
    smt_options *options = &session->options;
    const sexpr *option = command + 2;
    const sexpr *value = sexpr_next(option);
    if (sexpr_is(option, ":print-success"))
        options->print_success = sexpr_is(value, "true");
    if (sexpr_is(option, ":global-declarations"))
        options->global_declarations = sexpr_is(value, "true");
    if (sexpr_is(option, ":produce-unsat-assumptions"))
        options->produce_unsat_assumptions = sexpr_is(value, "true");
    if (sexpr_is(option, ":timeout") && (value->kind != SEXPR_NUMBER || value->text[0] == '-'))
        return print_line(session, "(error \":timeout takes a number of milliseconds\")");
    if (sexpr_is(option, ":timeout"))
        options->seconds = strtod(value->text, NULL) / 1000;
    if (sexpr_is(option, ":opt.priority") && !sexpr_is(value, "lex") && !sexpr_is(value, "box"))
        return print_line(session, "unsupported");
    if (sexpr_is(option, ":opt.priority"))
        options->box = sexpr_is(value, "box");
    return RQ_OK;
}

static rq_status run_get_info(smt_session *session, const sexpr *command)
{
    if (sexpr_is(command + 2, ":name"))
        return print_line(session, "(:name \"realqe\")");
    if (sexpr_is(command + 2, ":version"))
        return print_line(session, "(:version \"" RQ_VERSION "\")");
    if (sexpr_is(command + 2, ":error-behavior"))
        session->step = STEP_BEHAVIOR;
    else if (!sexpr_is(command + 2, ":reason-unknown"))
        return print_line(session, "unsupported");
    return RQ_OK;
}

static rq_status run_echo(smt_session *session, const sexpr *command)
{
    if (command[2].kind != SEXPR_STRING)
        return sexpr_fail(session->reader.context, command + 2, "expected a string");
    return print_line(session, command[2].text);
}

static rq_status run_exit(smt_session *session, const sexpr *command)
{
    (void)command;
    session->exited = true;
    return RQ_OK;
}

/* A question whose absence changes no answer. */
static rq_status run_unsupported(smt_session *session, const sexpr *command)
{
    (void)command;
    return print_line(session, "unsupported");
}

typedef struct {
    const char *name;
    rq_status (*run)(smt_session *session, const sexpr *command); /* NULL: there is only the step */
    slong least, most;                                            /* arguments */
    smt_step step;                                                /* unless `run` sets another */
} command_form;

static const command_form commands[] = {
    {"assert", run_assert, 1, 1, STEP_NONE},
    {"declare-fun", run_declare, 3, 3, STEP_NONE},
    {"declare-const", run_declare, 2, 2, STEP_NONE},
    {"declare-sort", run_declare, 1, 2, STEP_NONE},
    {"declare-datatype", run_declare, 2, 2, STEP_NONE},
    {"declare-datatypes", run_declare, 2, 2, STEP_NONE},
    {"define-fun", run_declare, 4, 4, STEP_NONE},
    {"define-const", run_declare, 3, 3, STEP_NONE},
    {"define-sort", run_declare, 3, 3, STEP_NONE},
    {"minimize", run_objective, 1, 1, STEP_NONE},
    {"maximize", run_objective, 1, 1, STEP_NONE},
    {"check-sat", run_check, 0, 0, STEP_CHECK},
    {"check-sat-assuming", run_check, 1, 1, STEP_CHECK},
    {"get-model", NULL, 0, 0, STEP_MODEL},
    {"get-value", run_get_value, 1, 1, STEP_VALUES},
    {"get-objectives", NULL, 0, 0, STEP_OBJECTIVES},
    {"get-unsat-core", NULL, 0, 0, STEP_CORE},
    {"get-unsat-assumptions", NULL, 0, 0, STEP_ASSUMPTIONS},
    {"get-qe", run_get_qe, 1, 1, STEP_ELIMINATE},
    {"push", run_push, 0, 1, STEP_NONE},
    {"pop", run_pop, 0, 1, STEP_NONE},
    {"reset", run_reset, 0, 0, STEP_NONE},
    {"reset-assertions", run_reset, 0, 0, STEP_NONE},
    {"set-logic", NULL, 1, 1, STEP_NONE},
    {"set-info", NULL, 1, WORD_MAX, STEP_NONE},
    {"set-option", run_set_option, 2, 2, STEP_NONE},
    {"get-info", run_get_info, 1, 1, STEP_REASON},
    {"echo", run_echo, 1, 1, STEP_NONE},
    {"exit", run_exit, 0, 0, STEP_NONE},
    {"get-option", run_unsupported, 1, 1, STEP_NONE},
    {"get-assertions", run_unsupported, 0, 0, STEP_NONE},
    {"get-assignment", run_unsupported, 0, 0, STEP_NONE},
    {"get-proof", run_unsupported, 0, 0, STEP_NONE},
};

/* A ring cannot grow, and how many variables a command needs shows only as it unfolds. */
static rq_status run_with_room(smt_session *session, const command_form *form, const sexpr *command)
{
    smt_reader *reader = &session->reader;
    slong globals = reader->globals.count;
    slong visits = reader->visits;
    expansion budget = reader->budget;
    for (int reading = 1;; reading++) {
        slong room = reader->ring->count - reader->variable_count;
        reader->crowded = reader->foreign = false;
        rq_status status = form->run(session, command);
        if (status == RQ_OK)
            return RQ_OK;
        keep_items(&session->terms, 0);
        smt_unbind(&reader->globals, globals, reader);
        if (!reader->crowded || reading == MOST_READINGS ||
            (reading > 1 && reader->ring->count == LIMIT_VARIABLES))
            return status;
        reader->visits = visits;
        reader->budget = budget;
        smt_session_make_room(session, reading > 1 ? 2 * room : 0);
        context_set_error(reader->context, 0, 0, "%s", "");
    }
}

rq_status smt_session_read(smt_session *session, const sexpr *command, rq_context *context)
{
    if (command->count == 0 || command[1].kind != SEXPR_SYMBOL)
        return sexpr_fail(context, command, "expected a command in brackets, such as (assert ...)");
    const command_form *form = commands;
    while (!sexpr_is(command + 1, form->name)) {
        if (++form == commands + sizeof commands / sizeof *commands)
            return sexpr_fail(context, command, "the command '%s' is not supported", command[1].text);
    }
    if (command->count - 1 < form->least || command->count - 1 > form->most)
        return sexpr_fail(context, command, "%s has the wrong number of arguments", form->name);
    session->reader.context = session->reader.budget.context = context;
    session->step = form->step;
    keep_items(&session->terms, 0);
    rq_status status = form->run != NULL ? run_with_room(session, form, command) : RQ_OK;
    if (session->step == STEP_NONE && session->options.print_success)
        print_line(session, "success");
    if (session->step >= STEP_MODEL && !session->checked)
        print_line(session, session->step >= STEP_CORE
                                ? "(error \"no core is available: check-sat must come first\")"
                                : "(error \"no model is available: check-sat must come first\")");
    return status;
}

rq_status smt_session_parse(sexpr_tree *tree, smt_session *session, const char *text, int line, int column,
                            rq_context *context)
{
    smt_reader *reader = &session->reader;
    slong known = reader->texts.length;
    rq_status status = sexpr_tree_read(tree, &reader->texts, text, line, column, context);
    slong capacity = session->text_capacity;
    array_reserve(reader->meanings, capacity, reader->texts.length);
    array_reserve(reader->sorts, session->text_capacity, reader->texts.length);
    for (slong i = known; i < reader->texts.length; i++) {
        reader->meanings[i] = NULL;
        reader->sorts[i] = SORT_UNKNOWN;
    }
    return status;
}

void smt_session_renew_budget(smt_session *session)
{
    session->reader.visits = 0;
    session->reader.budget = (expansion){.ring = session->reader.ring};
}

void smt_session_init(smt_session *session)
{
    *session = (smt_session){.reader = {.ring = ring_new(0, NULL), .zero_value = -1, .horizon = WORD_MAX}};
    smt_session_renew_budget(session);
}

void smt_session_rewind(smt_session *session)
{
    reset(session, true);
    keep_items(&session->terms, 0);
    session->exited = false;
    for (slong i = 0; i < session->reader.texts.length; i++)
        session->reader.sorts[i] = SORT_UNKNOWN;
    smt_session_renew_budget(session);
}

void smt_session_clear(smt_session *session)
{
    smt_reader *reader = &session->reader;
    smt_session_rewind(session);
    smt_definitions_clear(&reader->definitions, reader->ring);
    flint_free(session->assertions.items);
    flint_free(session->assumptions.items);
    flint_free(session->objectives.items);
    flint_free(session->terms.items);
    flint_free(session->levels);
    flint_free(reader->globals.items);
    flint_free(reader->locals.items);
    flint_free(reader->sorts);
    flint_free(reader->meanings);
    flint_free(reader->variables);
    name_table_clear(&reader->texts);
    ring_release(reader->ring);
}
