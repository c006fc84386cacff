/* What takes several tokens to read: whole numbers as indices of a name, and the bars of absolute values. */
#include "formula/lexer.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/limits.h"
#include "formula/spelling.h"

#include <string.h>

/* Appends the whole numbers in this bracket to `indices`, and returns the token after it. If it holds
 * anything else, the result is NULL. */
static const token *read_whole_numbers(text_buffer *indices, const token *open)
{
    bool doubled = open->kind == TOKEN_OPEN_SQUARE && open[1].kind == TOKEN_OPEN_SQUARE;
    const token *next = open + doubled;
    slong length = indices->length;
    bool whole = true;
    do {
        bool negative = next[1].kind == TOKEN_MINUS && open->kind != TOKEN_OPEN;
        next += 1 + negative;
        whole = next->kind == TOKEN_NUMBER && next->text[strspn(next->text, "0123456789")] == '\0';
        if (!whole)
            break;
        const char *digits = next->text + strspn(next->text, "0");
        text_format(indices, "%s%s%s", indices->length > 0 ? "," : "", negative && *digits != '\0' ? "-" : "",
                    *digits != '\0' ? digits : "0");
    } while ((++next)->kind == TOKEN_COMMA);
    if (whole && token_closes(next) && (!doubled || token_closes(next + 1)))
        return next + 1 + doubled;
    indices->length = length;
    indices->data[length] = '\0';
    return NULL;
}

static bool may_take_indices(const token *name)
{
    const token *open = name + 1;
    if (name->kind != TOKEN_NAME || !token_opens(open) || open->after_newline || open->sized || open->of_grid)
        return false;
    size_t length = strlen(name->text);
    if (open->kind == TOKEN_OPEN_CURLY)
        return length > 1 && name->text[length - 1] == '_';
    if (open->holds_comma && spelling_is_among(name->text, "Eq Ne Lt Le Gt Ge"))
        return false;
    const function_spelling *function = spelling_find_function(name->text);
    if (function != NULL &&
        (function->form == FUNCTION_MATRIX ? strcmp(function->name, "eye") == 0
                                           : function->form != FUNCTION_SEVERAL || open->holds_comma))
        return false;
    return open->kind == TOKEN_OPEN_SQUARE ||
           (!open->after_space && spelling_hidden_function(name->text) == NULL);
}

/* Appends the name, with the indices of x[1], x(1, 2), x[1][2], x[[1]] or k_{-1}, and moves past them. */
static rq_status push_name(token_list *tokens, const token **next, rq_context *context)
{
    const token *name = (*next)++;
    text_buffer indices;
    text_buffer whole;
    text_init(&indices);
    text_init(&whole);
    for (const token *after = read_whole_numbers(&indices, *next); after != NULL;) {
        *next = after;
        after = after->kind == TOKEN_OPEN_SQUARE && !after->after_space ? read_whole_numbers(&indices, after)
                                                                        : NULL;
    }
    int stem = (int)strlen(name->text) - (indices.length > 0 && name[1].kind == TOKEN_OPEN_CURLY);
    text_format(&whole, indices.length > 0 ? "%.*s[%s]" : "%.*s%s", stem, name->text, indices.data);
    token_list_push(tokens, name, TOKEN_NAME, whole.data, (size_t)whole.length);
    rq_status status = RQ_OK;
    if (whole.length > LIMIT_NAME_BYTES)
        status = context_fail_at(context, name->line, name->column,
                                 "this name is longer than %d bytes, the limit", LIMIT_NAME_BYTES);
    text_clear(&whole);
    text_clear(&indices);
    return status;
}

/* Appends x^* or x^{*} as x_star, and Subscript[k, 1] as k_1, and moves past it. False if neither comes. */
static bool push_marked_name(token_list *tokens, const token **next)
{
    const token *name = *next;
    if (name->kind != TOKEN_NAME || strlen(name->text) > LIMIT_NAME_BYTES / 4)
        return false;
    int braced = name[1].kind == TOKEN_POWER && name[2].kind == TOKEN_OPEN_CURLY;
    bool starred = name[1].kind == TOKEN_POWER && name[2 + braced].kind == TOKEN_TIMES &&
                   (!braced || token_closes(name + 4));
    bool lowered = strcmp(name->text, "Subscript") == 0 && name[1].kind == TOKEN_OPEN_SQUARE &&
                   name[2].kind == TOKEN_NAME && name[3].kind == TOKEN_COMMA && name[4].text != NULL &&
                   strpbrk(name[4].text, "./+-") == NULL && token_closes(name + 5) &&
                   strlen(name[2].text) + strlen(name[4].text) < LIMIT_NAME_BYTES;
    if (!starred && !lowered)
        return false;
    text_buffer whole;
    text_init(&whole);
    text_format(&whole, "%s_%s", name[lowered ? 2 : 0].text, lowered ? name[4].text : "star");
    token_list_push(tokens, name, TOKEN_NAME, whole.data, (size_t)whole.length);
    text_clear(&whole);
    *next += lowered ? 6 : 3 + 2 * braced;
    return true;
}

/* The brackets and bars that are open. */
typedef struct {
    const token *items[LIMIT_NESTING];
    int depth;
} open_marks;

static bool in_bars(const open_marks *open)
{
    return open->depth > 0 && open->items[open->depth - 1]->bars > 0;
}

/* In 2|x| a term and then another bar follow the first bar; after the `or` in x > 2|y > 0 a relation does. */
static bool term_and_bar_follow(const token *bar)
{
    int depth = 0;
    for (const token *next = bar + 1; depth >= 0 && next->kind != TOKEN_END; next++) {
        if (next->bars > 0 && (depth == 0 || next[-1].kind == TOKEN_OPEN))
            return next > bar + 1;
        if (next->bars == 0 && next->kind >= TOKEN_EQUAL && next->kind <= TOKEN_IN)
            return false;
        if (token_is_membership(next) ||
            (next->kind == TOKEN_NAME &&
             spelling_is_among(next->text, "hurwitz schur Hurwitz Schur Eq Ne Lt Le Gt Ge") &&
             next[1].holds_comma))
            return false;
        depth += token_opens(next) - token_closes(next);
    }
    return false;
}

static bool ends_operand(const token_list *tokens)
{
    return tokens->length > 0 && token_ends_operand(tokens->items + tokens->length - 1);
}

static rq_status open_mark(open_marks *open, const token *mark, rq_context *context)
{
    if (open->depth == LIMIT_NESTING)
        return context_fail_at(context, mark->line, mark->column,
                               "the nesting of brackets is deeper than %d, the limit", LIMIT_NESTING);
    open->items[open->depth++] = mark;
    return RQ_OK;
}

/* A bar opens where an operand must come, closes inside bars, and is otherwise most often `or`. */
static rq_status push_bars(token_list *tokens, open_marks *open, const token *bar, rq_context *context)
{
    if (ends_operand(tokens) && !in_bars(open) && (bar->bars == 2 || !term_and_bar_follow(bar))) {
        token_list_push(tokens, bar, TOKEN_OR, NULL, 0);
        return RQ_OK;
    }
    rq_status status = RQ_OK;
    for (int i = 0; i < bar->bars && status == RQ_OK; i++) {
        if (ends_operand(tokens) && in_bars(open)) {
            token_list_push(tokens, bar, TOKEN_CLOSE, NULL, 0);
            open->depth--;
            continue;
        }
        token_list_push(tokens, bar, TOKEN_NAME, "abs", 3)->sized = true;
        token *bracket = token_list_push(tokens, bar, TOKEN_OPEN, NULL, 0);
        bracket->after_newline = bracket->after_space = false;
        status = open_mark(open, bar, context);
    }
    return status;
}

static rq_status push_other(token_list *tokens, open_marks *open, const token *next, rq_context *context)
{
    token_list_push(tokens, next, next->kind, NULL, 0);
    if ((token_closes(next) || next->kind == TOKEN_END) && in_bars(open))
        return context_fail_at(
            context, open->items[open->depth - 1]->line, open->items[open->depth - 1]->column,
            "this bar is never closed; write abs(p) for an absolute value, and 'or' between "
            "two formulas");
    open->depth -= token_closes(next);
    return token_opens(next) ? open_mark(open, next, context) : RQ_OK;
}

rq_status token_list_refine(token_list *tokens, rq_context *context)
{
    slong length = tokens->length;
    token *typed = token_list_restart(tokens);
    open_marks open = {0};
    rq_status status = RQ_OK;
    for (const token *next = typed; next < typed + length && status == RQ_OK;) {
        if (push_marked_name(tokens, &next))
            continue;
        if (may_take_indices(next))
            status = push_name(tokens, &next, context);
        else if (next->bars > 0)
            status = push_bars(tokens, &open, next++, context);
        else
            status = push_other(tokens, &open, next++, context);
    }
    flint_free(typed);
    return status;
}
