/* The parts of the grammar that bind names: quantifiers, with the ranges of their variables, and `let`. */
#include "formula/parser.h"

#include "formula/limits.h"
#include "formula/spelling.h"

#include <string.h>

static bool is_quantifier(const token *t)
{
    return t->kind == TOKEN_EXISTS || t->kind == TOKEN_FORALL;
}

static bool is_membership(const token *t)
{
    return t->kind == TOKEN_IN || t->kind == TOKEN_ELEMENT;
}

static expression *make_quantifier(parser *reader, const token *keyword)
{
    return parser_make(reader, keyword->kind == TOKEN_EXISTS ? EXPRESSION_EXISTS : EXPRESSION_FORALL,
                       keyword);
}

/* Completes a quantifier whose variables range over `range`, which may be NULL. */
static expression *attach_body(parser *reader, expression *node, expression *range, expression *body)
{
    if (range == NULL)
        return parser_attach(node, body);
    const token where = {.line = node->line, .column = node->column};
    expression *joined =
        parser_make(reader, node->kind == EXPRESSION_EXISTS ? EXPRESSION_AND : EXPRESSION_IMPLIES, &where);
    return parser_attach(node, parser_attach(parser_attach(joined, range), body));
}

expression *parser_membership(parser *reader, expression *const *terms, slong count)
{
    const token *sign = parser_take(reader);
    const token *set = reader->next;
    if (set->kind == TOKEN_NAME && spelling_is_among(set->text, "Reals R RR")) {
        parser_take(reader);
        return parser_make(reader, EXPRESSION_TRUE, sign);
    }
    expression *all = parser_make(reader, EXPRESSION_AND, sign);
    if ((set->kind != TOKEN_OPEN && set->kind != TOKEN_OPEN_SQUARE) || !set->holds_comma) {
        parser_fail_unexpected(reader, "Reals or an interval such as [0, 1]");
        return all;
    }
    parser_take(reader);
    expression *low = parser_comparand(reader);
    parser_expect(reader, TOKEN_COMMA, "a comma");
    expression *high = parser_comparand(reader);
    parser_expect(reader, set->kind + 1, "the end of the interval");
    token_kind below = set->kind == TOKEN_OPEN ? TOKEN_LESS : TOKEN_LESS_EQUAL;
    for (slong i = 0; i < count; i++) {
        parser_attach(all, parser_compare(reader, sign, low, below, terms[i]));
        parser_attach(all, parser_compare(reader, sign, terms[i], below, high));
    }
    return all;
}

/* The condition in `forall x, y > 0` or `exists x in [0, 1]`, or NULL. */
static expression *parse_range(parser *reader, const expression *node)
{
    if (is_membership(reader->next))
        return parser_membership(reader, node->operands, node->count);
    if (reader->next->kind < TOKEN_NOT_EQUAL || reader->next->kind > TOKEN_GREATER_EQUAL)
        return NULL;
    const token *sign = parser_take(reader);
    expression *bound = parser_comparand(reader);
    expression *all = parser_make(reader, EXPRESSION_AND, sign);
    for (slong i = 0; i < node->count; i++)
        parser_attach(all, parser_compare(reader, sign, node->operands[i], sign->kind, bound));
    return all;
}

static bool binds(const expression *node, const token *name)
{
    for (slong i = 0; i < node->count && i < LIMIT_VARIABLES; i++)
        if (node->operands[i]->name == name->text)
            return true;
    return false;
}

/* In `forall x, x^2 >= 0` the comma ends the names, since no new name with an end of its own follows it. */
static bool comma_ends_names(const expression *node, const token *comma)
{
    const token *after = comma + 2;
    if (comma[1].kind != TOKEN_NAME)
        return true;
    bool ends = after->kind == TOKEN_COMMA || after->kind == TOKEN_COLON || after->kind == TOKEN_PERIOD ||
                is_quantifier(after) || after->kind == TOKEN_OPEN || after->kind == TOKEN_NAME;
    bool operand = after->kind >= TOKEN_PLUS && after->kind <= TOKEN_POWER;
    return !ends && (operand || binds(node, comma + 1));
}

static void parse_names(parser *reader, expression *node)
{
    do {
        parser_attach(node, parser_name(reader));
        if (reader->next->kind == TOKEN_COMMA && comma_ends_names(node, reader->next))
            return;
    } while (parser_accept(reader, TOKEN_COMMA) || reader->next->kind == TOKEN_NAME);
}

/* The token after a list of names. */
static const token *after_names(const token *name)
{
    while (name->kind == TOKEN_NAME)
        name += name[1].kind == TOKEN_COMMA && name[2].kind == TOKEN_NAME ? 2 : 1;
    return name;
}

/* A body with no colon before it ends with its bracket. */
static expression *parse_bracketed_body(parser *reader, const token *keyword)
{
    expression *body = parser_bracket(reader);
    token_kind next = reader->next->kind;
    if ((next >= TOKEN_PLUS && next <= TOKEN_IFF) || (next == TOKEN_COMMA && !reader->commas_separate))
        FAIL(reader, keyword, "it is unclear how far this quantifier reaches; put ':' after its variables");
    return body;
}

static void descend(parser *reader)
{
    if (++reader->depth > 3 * LIMIT_NESTING)
        FAIL(reader, reader->next, "the nesting of quantifiers is deeper than %d, the limit", LIMIT_NESTING);
}

/* The colon may be a period, and may be left out before another quantifier or a bracketed body. */
static expression *parse_bound_names(parser *reader, const token *keyword)
{
    expression *node = make_quantifier(reader, keyword);
    parse_names(reader, node);
    bool member = is_membership(reader->next);
    expression *range = parse_range(reader, node);
    const token *next = reader->next;
    if (member && next->kind == TOKEN_COMMA && next[1].kind == TOKEN_NAME &&
        is_membership(after_names(next + 1))) {
        parser_take(reader);
        descend(reader);
        attach_body(reader, node, range, parse_bound_names(reader, keyword));
        reader->depth--;
        return node;
    }
    if (next->kind == TOKEN_OPEN || next->kind == TOKEN_OPEN_SQUARE)
        return attach_body(reader, node, range, parse_bracketed_body(reader, keyword));
    /* After `exists x > 0`, a comma may as well begin the next variable. */
    if (next->kind == TOKEN_PERIOD ||
        (next->kind == TOKEN_COMMA &&
         (range == NULL || member || is_quantifier(next + 1) || binds(node, next + 1))))
        parser_take(reader);
    else if (!is_quantifier(next))
        parser_expect(reader, TOKEN_COLON, "':' after the quantified variables");
    return attach_body(reader, node, range, parser_read(reader, BINDS_IFF));
}

static void attach_names(parser *reader, expression *node, expression *names)
{
    if (names->kind == EXPRESSION_NAME)
        parser_attach(node, names);
    else if (names->kind != EXPRESSION_LIST)
        FAIL(reader, names, "expected a name or a list of names, as in Exists[{x, y}, B]");
    for (slong i = 0; names->kind == EXPRESSION_LIST && i < names->count; i++)
        attach_names(reader, node, names->operands[i]);
}

/* ForAll[x, B], Exists[{x, y}, RANGE, B], and exists (x, y): B. */
static expression *parse_quantifier_call(parser *reader, const token *keyword)
{
    expression *node = make_quantifier(reader, keyword);
    expression *parts = parser_operands(reader, parser_make(reader, EXPRESSION_LIST, keyword));
    if (parser_accept(reader, TOKEN_COLON)) {
        attach_names(reader, node, parts);
        return parser_attach(node, parser_read(reader, BINDS_IFF));
    }
    if (parts->count != 2 && parts->count != 3)
        FAIL(reader, keyword, "write ForAll[x, B], ForAll[{x, y}, B] or ForAll[x, CONDITION, B]");
    attach_names(reader, node, parts->operands[0]);
    return attach_body(reader, node, parts->count == 3 ? parts->operands[1] : NULL,
                       parts->operands[parts->count - 1]);
}

expression *parser_quantifier(parser *reader)
{
    const token *keyword = parser_take(reader);
    return token_opens(reader->next) ? parse_quantifier_call(reader, keyword)
                                     : parse_bound_names(reader, keyword);
}

expression *parser_bracketed_quantifier(parser *reader)
{
    const token *keyword = reader->next;
    if (!is_quantifier(keyword) || keyword[1].kind != TOKEN_NAME ||
        after_names(keyword + 1)->kind != TOKEN_CLOSE)
        return NULL;
    expression *node = make_quantifier(reader, parser_take(reader));
    do
        parser_attach(node, parser_name(reader));
    while (parser_accept(reader, TOKEN_COMMA) || reader->next->kind == TOKEN_NAME);
    parser_expect(reader, TOKEN_CLOSE, "')'");
    if (!token_opens(reader->next))
        parser_fail_unexpected(reader, "the body in brackets, as in (exists x)(x > 0)");
    descend(reader);
    parser_attach(node, token_opens(reader->next) ? parse_bracketed_body(reader, keyword)
                                                  : parser_make(reader, EXPRESSION_FALSE, reader->end));
    reader->depth--;
    return node;
}

expression *parser_let(parser *reader)
{
    expression *node = parser_make(reader, EXPRESSION_LET, parser_take(reader));
    do {
        parser_attach(node, parser_name(reader));
        parser_expect(reader, TOKEN_EQUAL, "'=' after the name");
        parser_attach(node, parser_read(reader, BINDS_SUM));
    } while (parser_accept(reader, TOKEN_COMMA));
    parser_expect(reader, TOKEN_IN, "',' or 'in'");
    return parser_attach(node, parser_read(reader, BINDS_IFF));
}
