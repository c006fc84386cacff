/* The commands of a script. Assertions and declared constants are kept as lists that share their tails, so
 * `push` and every check only have to remember a position. */
#include "formula/smtlib/reader.h"

#include "base/array.h"
#include "formula/limits.h"

/* What `pop` goes back to. (push 3) makes one level with three repeats. */
typedef struct {
    slong assertions, constants, globals, repeats;
} level;

typedef struct {
    smt_reader terms;
    smtlib_script *script;
    slong assertions, constants; /* the last of each list, or -1 */
    level *levels;
    slong level_count, level_capacity;
    bool checked; /* nothing was asserted or popped since the last check */
    bool print_success, global_declarations, exited;
    rq_context *context;
} session;

static script_step *add_step(session *state, script_step_kind kind, const sexpr *command)
{
    smtlib_script *script = state->script;
    array_reserve(script->steps, script->step_capacity, script->step_count + 1);
    script->steps[script->step_count] =
        (script_step){kind, command, state->assertions, state->constants, NULL};
    return &script->steps[script->step_count++];
}

static rq_status print_line(session *state, const sexpr *command, const char *text)
{
    add_step(state, STEP_PRINT, command)->text = text;
    return RQ_OK;
}

static void add_value(slong *list, session *state, const sexpr *term, slong variable, bool is_boolean)
{
    smtlib_script *script = state->script;
    array_reserve(script->values, script->value_capacity, script->value_count + 1);
    script->values[script->value_count] = (script_value){term, variable, is_boolean, *list};
    *list = script->value_count++;
}

static rq_status add_assertion(session *state, const sexpr *node)
{
    smtlib_script *script = state->script;
    smt_term term;
    smt_term_init(&term, &state->terms);
    rq_status status = smt_read_sorted(&term, node, SORT_BOOL, &state->terms);
    if (status == RQ_OK) {
        array_reserve(script->assertions, script->assertion_capacity, script->assertion_count + 1);
        script->assertions[script->assertion_count] =
            (script_assertion){formula_retain(term.truth), state->assertions};
        state->assertions = script->assertion_count++;
    }
    smt_term_clear(&term, &state->terms);
    state->checked = false;
    return status;
}

static rq_status run_assert(session *state, const sexpr *command)
{
    return add_assertion(state, command + 2);
}

static rq_status run_declare(session *state, const sexpr *command)
{
    const sexpr *name = command + 2;
    const sexpr *arguments = sexpr_next(name);
    if (command->count == 4 && arguments->kind != SEXPR_LIST)
        return sexpr_fail(state->context, arguments, "expected () before the sort");
    if (command->count == 4 && arguments->count > 0)
        return sexpr_fail(state->context, command,
                          "'%s' is an uninterpreted function, which is not supported", name->text);
    smt_sort sort = SORT_UNKNOWN;
    slong variable = 0;
    smt_term term;
    smt_term_init(&term, &state->terms);
    rq_status status = smt_read_sort(&sort, sexpr_item(command, command->count - 1), &state->terms);
    if (status == RQ_OK)
        status = smt_new_variable(&term, &variable, sort, command, &state->terms);
    if (status == RQ_OK)
        status = smt_bind_global(name, &term, NULL, &state->terms);
    if (status == RQ_OK)
        add_value(&state->constants, state, name, variable, sort == SORT_BOOL);
    smt_term_clear(&term, &state->terms);
    return status;
}

/* The body of a function with parameters is read at each call. */
static rq_status run_define(session *state, const sexpr *command)
{
    const sexpr *parameters = sexpr_item(command, 2);
    slong count = command->count == 5 ? parameters->count : 0;
    smt_sort sort = SORT_UNKNOWN;
    smt_term term;
    smt_term_init(&term, &state->terms);
    rq_status status = command->count == 5 ? smt_check_pairs(parameters, &state->terms) : RQ_OK;
    const sexpr *pair = parameters + 1;
    for (slong i = 0; i < count && status == RQ_OK; i++, pair = sexpr_next(pair))
        status = smt_read_sort(&sort, pair + 2, &state->terms);
    if (status == RQ_OK)
        status = smt_read_sort(&sort, sexpr_item(command, command->count - 2), &state->terms);
    if (status == RQ_OK && count == 0)
        status = smt_read_sorted(&term, sexpr_item(command, command->count - 1), sort, &state->terms);
    if (status == RQ_OK)
        status = smt_bind_global(command + 2, &term, count > 0 ? command : NULL, &state->terms);
    smt_term_clear(&term, &state->terms);
    return status;
}

static rq_status run_define_sort(session *state, const sexpr *command)
{
    if (command[2].kind != SEXPR_SYMBOL || command[3].kind != SEXPR_LIST || command[3].count > 0)
        return sexpr_fail(state->context, command,
                          "define-sort is supported only as another name for Real or Bool");
    return smt_read_sort(&state->terms.sorts[command[2].name], command + 4, &state->terms);
}

static rq_status run_check(session *state, const sexpr *command)
{
    slong assertions = state->assertions;
    const sexpr *assumptions = command + 2;
    rq_status status = RQ_OK;
    if (command->count == 2 && assumptions->kind != SEXPR_LIST)
        return sexpr_fail(state->context, assumptions, "expected a list of assumptions");
    const sexpr *item = assumptions + (command->count == 2);
    for (slong i = 0; command->count == 2 && i < assumptions->count && status == RQ_OK;
         i++, item = sexpr_next(item))
        status = add_assertion(state, item);
    state->script->last = *add_step(state, STEP_CHECK, command);
    state->script->last_index = state->script->step_count - 1;
    state->assertions = assertions;
    state->checked = true;
    return status;
}

static rq_status refuse_model(session *state, const sexpr *command)
{
    return print_line(state, command, "(error \"no model is available: check-sat must come first\")");
}

static rq_status run_get_model(session *state, const sexpr *command)
{
    if (!state->checked)
        return refuse_model(state, command);
    add_step(state, STEP_MODEL, command);
    return RQ_OK;
}

static rq_status add_wanted(slong *list, session *state, const sexpr *node)
{
    smt_reader *reader = &state->terms;
    for (slong i = state->constants; i >= 0; i = state->script->values[i].previous) {
        script_value constant = state->script->values[i];
        if (node->kind == SEXPR_SYMBOL && constant.term->name == node->name) {
            add_value(list, state, node, constant.variable, constant.is_boolean);
            return RQ_OK;
        }
    }
    slong variable = 0;
    formula *definition = NULL;
    smt_term term, holder;
    smt_term_init(&term, reader);
    smt_term_init(&holder, reader);
    rq_status status = smt_read_term(&term, node, reader);
    if (status == RQ_OK)
        status =
            smt_new_variable(&holder, &variable, term.truth != NULL ? SORT_BOOL : SORT_REAL, node, reader);
    if (status == RQ_OK)
        status = smt_compare(&definition, &holder, RELATION_EQ, &term, reader);
    if (definition != NULL) {
        smt_define(variable, definition, reader);
        add_value(list, state, node, variable, term.truth != NULL);
    }
    smt_term_clear(&holder, reader);
    smt_term_clear(&term, reader);
    return status;
}

static rq_status run_get_value(session *state, const sexpr *command)
{
    const sexpr *terms = command + 2;
    if (terms->count == 0)
        return sexpr_fail(state->context, terms, "expected a list of terms");
    slong list = -1;
    rq_status status = RQ_OK;
    const sexpr *item = terms + 1;
    for (slong i = 0; i < terms->count && status == RQ_OK; i++, item = sexpr_next(item))
        status = add_wanted(&list, state, item);
    if (state->checked)
        add_step(state, STEP_VALUES, command)->values = list;
    else
        refuse_model(state, command);
    return status;
}

static rq_status read_repeats(slong *repeats, session *state, const sexpr *command)
{
    const char *text = command->count == 2 ? command[2].text : "1";
    if (text[0] == '\0' || strlen(text) > 9 || text[strspn(text, "0123456789")] != '\0')
        return sexpr_fail(state->context, command, "%s takes a number of levels", command[1].text);
    *repeats = strtol(text, NULL, 10);
    return RQ_OK;
}

static void go_back(session *state, level to)
{
    state->assertions = to.assertions;
    state->checked = false;
    if (state->global_declarations)
        return;
    state->constants = to.constants;
    smt_unbind(&state->terms.globals, to.globals, &state->terms);
}

static rq_status run_push(session *state, const sexpr *command)
{
    level now = {state->assertions, state->constants, state->terms.globals.count, 0};
    rq_status status = read_repeats(&now.repeats, state, command);
    array_reserve(state->levels, state->level_capacity, state->level_count + 1);
    state->levels[state->level_count++] = now;
    return status;
}

static rq_status run_pop(session *state, const sexpr *command)
{
    slong repeats = 0;
    rq_status status = read_repeats(&repeats, state, command);
    while (status == RQ_OK && repeats > 0) {
        if (state->level_count == 0)
            return sexpr_fail(state->context, command, "pop goes below the levels that push has made");
        level *top = &state->levels[state->level_count - 1];
        slong taken = FLINT_MIN(repeats, top->repeats);
        go_back(state, *top);
        repeats -= taken;
        top->repeats -= taken;
        state->level_count -= top->repeats == 0;
    }
    return status;
}

static rq_status run_reset(session *state, const sexpr *command)
{
    if (sexpr_is(command + 1, "reset")) {
        state->global_declarations = false;
        state->print_success = false;
    }
    go_back(state, (level){-1, -1, 0, 0});
    state->level_count = 0;
    return RQ_OK;
}

static rq_status run_set_option(session *state, const sexpr *command)
{
    bool on = sexpr_is(sexpr_item(command, 2), "true");
    if (sexpr_is(command + 2, ":print-success"))
        state->print_success = on;
    if (sexpr_is(command + 2, ":global-declarations"))
        state->global_declarations = on;
    return RQ_OK;
}

static rq_status run_get_info(session *state, const sexpr *command)
{
    if (sexpr_is(command + 2, ":name"))
        return print_line(state, command, "(:name \"realqe\")");
    return print_line(state, command,
                      sexpr_is(command + 2, ":version") ? "(:version \"" RQ_VERSION "\")" : "unsupported");
}

static rq_status run_echo(session *state, const sexpr *command)
{
    if (command[2].kind != SEXPR_STRING)
        return sexpr_fail(state->context, command + 2, "expected a string");
    return print_line(state, command, command[2].text);
}

static rq_status run_exit(session *state, const sexpr *command)
{
    (void)command;
    state->exited = true;
    return RQ_OK;
}

/* A question whose absence changes no answer. */
static rq_status run_unsupported(session *state, const sexpr *command)
{
    return print_line(state, command, "unsupported");
}

static const struct {
    const char *name;
    rq_status (*run)(session *state, const sexpr *command); /* NULL: it has no effect */
    slong least, most;                                      /* arguments */
} commands[] = {
    {"assert", run_assert, 1, 1},
    {"declare-fun", run_declare, 3, 3},
    {"declare-const", run_declare, 2, 2},
    {"define-fun", run_define, 4, 4},
    {"define-const", run_define, 3, 3},
    {"define-sort", run_define_sort, 3, 3},
    {"check-sat", run_check, 0, 0},
    {"check-sat-assuming", run_check, 1, 1},
    {"get-model", run_get_model, 0, 0},
    {"get-value", run_get_value, 1, 1},
    {"push", run_push, 0, 1},
    {"pop", run_pop, 0, 1},
    {"reset", run_reset, 0, 0},
    {"reset-assertions", run_reset, 0, 0},
    {"set-logic", NULL, 1, 1},
    {"set-info", NULL, 1, WORD_MAX},
    {"set-option", run_set_option, 2, 2},
    {"get-info", run_get_info, 1, 1},
    {"echo", run_echo, 1, 1},
    {"exit", run_exit, 0, 0},
    {"get-option", run_unsupported, 1, 1},
    {"get-assertions", run_unsupported, 0, 0},
    {"get-assignment", run_unsupported, 0, 0},
    {"get-proof", run_unsupported, 0, 0},
    {"get-unsat-core", run_unsupported, 0, 0},
    {"get-unsat-assumptions", run_unsupported, 0, 0},
};

static rq_status run_command(session *state, const sexpr *command)
{
    if (command->count == 0 || command[1].kind != SEXPR_SYMBOL)
        return sexpr_fail(state->context, command, "expected a command in brackets, such as (assert ...)");
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        if (!sexpr_is(command + 1, commands[i].name))
            continue;
        if (command->count - 1 < commands[i].least || command->count - 1 > commands[i].most)
            return sexpr_fail(state->context, command, "%s has the wrong number of arguments",
                              commands[i].name);
        slong steps = state->script->step_count;
        rq_status status = commands[i].run != NULL ? commands[i].run(state, command) : RQ_OK;
        if (state->print_success && state->script->step_count == steps)
            print_line(state, command, "success");
        return status;
    }
    return sexpr_fail(state->context, command, "the command '%s' is not supported", command[1].text);
}

/* Reads all commands in a ring of `room` variables. `*needed` exceeds `room` if that is why it failed. */
static rq_status read_commands(slong *needed, smtlib_script *script, slong room, rq_context *context)
{
    script->ring = ring_new(room, NULL);
    script->last_index = -1;
    session state = {.script = script, .assertions = -1, .constants = -1, .context = context};
    state.terms = (smt_reader){.script = script,
                               .ring = script->ring,
                               .is_bound = array_new(bool, room),
                               .meanings = array_new(binding *, script->tree.texts.length),
                               .sorts = array_new(smt_sort, script->tree.texts.length),
                               .horizon = WORD_MAX,
                               .budget = {.ring = script->ring, .context = context},
                               .context = context};
    const sexpr *all = script->tree.nodes;
    rq_status status = all->count > 0 ? RQ_OK : context_fail_at(context, 1, 1, "the script is empty");
    for (const sexpr *next = all + 1; next < sexpr_next(all) && status == RQ_OK && !state.exited;
         next = sexpr_next(next))
        status = run_command(&state, next);
    if (script->last_index < 0) {
        script->last = (script_step){STEP_CHECK, all, state.assertions, state.constants, NULL};
        script->last_index = script->step_count;
    }
    *needed = state.terms.variable_count;
    smt_unbind(&state.terms.globals, 0, &state.terms);
    flint_free(state.terms.globals.items);
    flint_free(state.terms.locals.items);
    flint_free(state.terms.sorts);
    flint_free(state.terms.meanings);
    flint_free(state.terms.is_bound);
    flint_free(state.levels);
    return status;
}

/* Clears all but the tree. */
static void forget_commands(smtlib_script *script)
{
    for (slong i = 0; i < script->assertion_count; i++)
        formula_release(script->assertions[i].condition);
    for (slong i = 0; i < script->definition_count; i++) {
        formula_release(script->definitions[i].condition);
        fmpq_mpoly_clear(script->definitions[i].numerator, script->ring->q);
        fmpq_mpoly_clear(script->definitions[i].denominator, script->ring->q);
    }
    flint_free(script->steps);
    flint_free(script->values);
    flint_free(script->assertions);
    flint_free(script->definitions);
    ring_release(script->ring);
    *script = (smtlib_script){.tree = script->tree};
}

/* A ring cannot grow, and how many variables a script needs shows only as it unfolds. So the ring starts with
 * one for each mention of a sort, and reading starts again with twice as many whenever they run out. */
rq_status smtlib_script_read(smtlib_script *script, const char *text, rq_context *context)
{
    *script = (smtlib_script){0};
    rq_status status = sexpr_tree_read(&script->tree, text, context);
    if (status != RQ_OK)
        return status;
    slong room = 0;
    for (slong i = 0; i < script->tree.count; i++)
        room += sexpr_is(script->tree.nodes + i, "Real") || sexpr_is(script->tree.nodes + i, "Bool");
    for (;; room = 2 * room + 4) {
        slong needed = 0;
        room = FLINT_MIN(room, LIMIT_VARIABLES);
        status = read_commands(&needed, script, room, context);
        if (needed <= room || room == LIMIT_VARIABLES)
            return status;
        forget_commands(script);
    }
}

void smtlib_script_clear(smtlib_script *script)
{
    forget_commands(script);
    sexpr_tree_clear(&script->tree);
}
