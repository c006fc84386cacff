/* The commands that give a name its meaning. Tools write one preamble for all their scripts, with sorts and
 * functions that most never use, so what needs another theory is refused where it is used. */
#include "formula/smtlib/reader.h"

#include "base/array.h"

static rq_status read_constant(smt_sort *sort, const sexpr *command, smt_reader *reader)
{
    const sexpr *arguments = sexpr_item(command, 2);
    if (command->count == 4 && arguments->kind != SEXPR_LIST)
        return sexpr_fail(reader->context, arguments, "expected () before the sort");
    if (command->count == 4 && arguments->count > 0)
        return smt_fail_foreign(reader, command, "an uninterpreted function is not supported");
    return smt_read_sort(sort, sexpr_item(command, command->count - 1), reader);
}

/* The body of a function with parameters is read at each call. */
static rq_status read_definition(smt_term *term, const sexpr *command, smt_reader *reader)
{
    const sexpr *parameters = sexpr_item(command, 2);
    slong count = command->count == 5 ? parameters->count : 0;
    smt_sort sort = SORT_UNKNOWN;
    rq_status status = command->count == 5 ? smt_check_pairs(parameters, reader) : RQ_OK;
    const sexpr *pair = parameters + 1;
    for (slong i = 0; i < count && status == RQ_OK; i++, pair = sexpr_next(pair))
        status = smt_read_sort(&sort, pair + 2, reader);
    if (status == RQ_OK)
        status = smt_read_sort(&sort, sexpr_item(command, command->count - 2), reader);
    if (status == RQ_OK && count == 0)
        status = smt_read_sorted(term, sexpr_item(command, command->count - 1), sort, reader);
    return status;
}

static rq_status declare_name(const sexpr *command, bool defines, smt_reader *reader)
{
    binding *made = NULL;
    smt_sort sort = SORT_UNKNOWN;
    smt_term term;
    smt_term_init(&term, reader);
    rq_status status =
        defines ? read_definition(&term, command, reader) : read_constant(&sort, command, reader);
    bool refused = status == RQ_BAD_INPUT && reader->foreign;
    if (status == RQ_OK || refused)
        status = smt_bind_global(&made, command + 2, &term, reader);
    smt_term_clear(&term, reader);
    if (status != RQ_OK)
        return status;
    made->sort = sort;
    if (refused) {
        made->refusal = text_copy(rq_context_error(reader->context));
        context_set_error(reader->context, 0, 0, "%s", "");
    } else if (command->count == 5 && sexpr_item(command, 2)->count > 0) {
        made->function = array_new(sexpr, command->span);
        memcpy(made->function, command, (size_t)command->span * sizeof *command);
    }
    return RQ_OK;
}

static rq_status declare_sort(const sexpr *command, smt_reader *reader)
{
    const sexpr *name = command + 2;
    if (name->kind != SEXPR_SYMBOL)
        return sexpr_fail(reader->context, name, "expected a symbol");
    if (sexpr_is(name, "Real") || sexpr_is(name, "Bool"))
        return sexpr_fail(reader->context, name, "the sort %s is already declared", name->text);
    bool is_alias = command->count == 4 && command[3].kind == SEXPR_LIST && command[3].count == 0;
    if (!is_alias || smt_read_sort(&reader->sorts[name->name], command + 4, reader) != RQ_OK)
        reader->sorts[name->name] = SORT_UNKNOWN;
    context_set_error(reader->context, 0, 0, "%s", "");
    return RQ_OK;
}

/* Its names stay undeclared, which is safe unless one of them is an operator. */
static rq_status declare_datatypes(const sexpr *command, smt_reader *reader)
{
    for (const sexpr *node = command + 2; node < sexpr_next(command); node++) {
        if (smt_is_operator(node->text))
            return sexpr_fail(reader->context, node, "'%s' is already an operator", node->text);
    }
    return RQ_OK;
}

rq_status smt_declare(const sexpr *command, smt_reader *reader)
{
    const char *name = command[1].text;
    if (strstr(name, "-datatype") != NULL)
        return declare_datatypes(command, reader);
    if (strstr(name, "-sort") != NULL)
        return declare_sort(command, reader);
    return declare_name(command, strstr(name, "define-") != NULL, reader);
}
