/* The parts of the grammar that bind names: quantifiers, with the ranges of their variables, and `let`. */
#include "formula/parser.h"

#include "formula/limits.h"
#include "formula/spelling.h"

#include <string.h>

static bool is_quantifier(const token *t)
{
    return t->kind == TOKEN_EXISTS || t->kind == TOKEN_FORALL;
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
        return expression_attach(node, body);
    const token where = {.line = node->line, .column = node->column};
    expression *joined =
        parser_make(reader, node->kind == EXPRESSION_EXISTS ? EXPRESSION_AND : EXPRESSION_IMPLIES, &where);
    return expression_attach(node, expression_attach(expression_attach(joined, range), body));
}

/* An end of an interval, or NULL for an infinite one with the sign that suits that end. */
static expression *parse_end(parser *reader, bool low)
{
    const token *end = reader->next;
    bool sign = end->kind == (low ? TOKEN_MINUS : TOKEN_PLUS);
    end += sign;
    bool infinite = end->kind == TOKEN_INFINITY ||
                    (end->kind == TOKEN_NAME && spelling_is_among(end->text, "inf Inf Infinity infinity oo"));
    if (!infinite || (low && !sign) || (end[1].kind != TOKEN_COMMA && !token_closes(end + 1)))
        return parser_comparand(reader);
    reader->next = end + 1;
    return NULL;
}

/* A condition on several names counts once for each. */
static void check_copies(parser *reader, const token *start, slong count)
{
    if (count > 1)
        reader->copied += count * (reader->next - start);
    if (reader->copied > LIMIT_TOKENS)
        FAIL(reader, start, "written out for each name, the text has more than %d symbols, the limit",
             LIMIT_TOKENS);
}

static void attach_interval(parser *reader, expression *all, expression *const *terms, slong count)
{
    const token *open = parser_take(reader);
    expression *low = parse_end(reader, true);
    parser_expect(reader, TOKEN_COMMA, "a comma");
    expression *high = parse_end(reader, false);
    bool closed = parser_accept(reader, TOKEN_CLOSE_SQUARE);
    if (!closed)
        parser_expect(reader, TOKEN_CLOSE, "the end of the interval");
    check_copies(reader, open, count);
    token_kind above = open->kind == TOKEN_OPEN ? TOKEN_LESS : TOKEN_LESS_EQUAL;
    for (slong i = 0; i < count; i++) {
        if (low != NULL)
            expression_attach(all, parser_compare(reader, open, low, above, terms[i]));
        if (high != NULL)
            expression_attach(
                all, parser_compare(reader, open, terms[i], closed ? TOKEN_LESS_EQUAL : TOKEN_LESS, high));
    }
}

static void attach_finite_set(parser *reader, expression *all, expression *const *terms, slong count)
{
    const token *open = parser_take(reader);
    if (terms[0]->kind != EXPRESSION_NAME)
        FAIL(reader, open,
             "a finite set follows a name, as in x in {1, 2}; for a term, join equations by 'or'");
    for (slong i = 0; i < count; i++)
        expression_attach(all, parser_make(reader, EXPRESSION_OR, open));
    do {
        const token *start = reader->next;
        expression *value = parser_comparand(reader);
        check_copies(reader, start, count);
        for (slong i = 0; i < count; i++)
            expression_attach(all->operands[i], parser_compare(reader, open, terms[i], TOKEN_EQUAL, value));
    } while (parser_accept(reader, TOKEN_COMMA));
    parser_expect(reader, TOKEN_CLOSE_CURLY, "a comma or the end of the set");
}

expression *parser_condition(parser *reader, expression *const *terms, slong count)
{
    const token *sign = parser_take(reader);
    const token *set = reader->next;
    expression *all = parser_make(reader, EXPRESSION_AND, sign);
    if (token_compares(sign)) {
        expression *bound = parser_comparand(reader);
        check_copies(reader, sign, count);
        for (slong i = 0; i < count; i++)
            expression_attach(all, parser_compare(reader, sign, terms[i], sign->kind, bound));
    } else if (set->kind == TOKEN_NAME && spelling_is_among(set->text, "Reals R RR")) {
        parser_take(reader);
    } else if (set->kind == TOKEN_OPEN_CURLY) {
        attach_finite_set(reader, all, terms, count);
    } else if (token_opens(set) && set->holds_comma) {
        attach_interval(reader, all, terms, count);
    } else {
        parser_fail_unexpected(reader, "Reals, an interval such as [0, 1) or a set such as {1, 2}");
    }
    if (sign->kind == TOKEN_NOT_ELEMENT && count > 1)
        FAIL(reader, sign, "say of one name at a time that it is not in a set");
    all->kind = all->count > 0 ? EXPRESSION_AND : EXPRESSION_TRUE;
    return sign->kind == TOKEN_NOT_ELEMENT ? expression_attach(parser_make(reader, EXPRESSION_NOT, sign), all)
                                           : all;
}

static bool begins_range(const token *t)
{
    return token_is_membership(t) || (token_compares(t) && t->kind != TOKEN_EQUAL);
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
    while (after->kind == TOKEN_NAME && after - comma < LIMIT_VARIABLES)
        after++;
    bool ends = after->kind == TOKEN_COMMA || after->kind == TOKEN_COLON || after->kind == TOKEN_PERIOD ||
                is_quantifier(after) || after->kind == TOKEN_OPEN;
    bool operand = after->kind >= TOKEN_PLUS && after->kind <= TOKEN_EQUAL;
    return !ends && (operand || binds(node, comma + 1));
}

static void parse_names(parser *reader, expression *node)
{
    do {
        expression_attach(node, parser_name(reader));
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

/* In `0 < x, y, z < 1` the names do not begin at y, and what is meant is left for the user to say. */
expression *parser_shared_condition(parser *reader)
{
    const token *first = reader->next;
    if (reader->commas_separate || first->kind != TOKEN_NAME || first[1].kind != TOKEN_COMMA ||
        (first - reader->first > 1 && first[-1].kind == TOKEN_COMMA && first[-2].kind == TOKEN_NAME))
        return NULL;
    const token *last = first;
    while (last[1].kind == TOKEN_COMMA && last[2].kind == TOKEN_NAME)
        last += 2;
    if (last == first || !begins_range(last + 1))
        return NULL;
    expression *names = parser_make(reader, EXPRESSION_LIST, first);
    do
        expression_attach(names, parser_name(reader));
    while (parser_accept(reader, TOKEN_COMMA));
    return parser_condition(reader, names->operands, names->count);
}

/* Whether more names with a range of their own, and then a colon, follow the comma in `x > 0, y > 0: B`. */
static bool ranges_follow(const token *comma)
{
    if (comma->kind != TOKEN_COMMA || comma[1].kind != TOKEN_NAME)
        return false;
    const token *next = after_names(comma + 1);
    if (!begins_range(next))
        return false;
    if (token_is_membership(next))
        return true;
    for (; next->kind != TOKEN_END && !token_closes(next);
         next = (token_opens(next) ? token_closing(next) : next) + 1)
        if (next->kind == TOKEN_COLON || (next->kind >= TOKEN_NOT && next->kind <= TOKEN_LET))
            return next->kind == TOKEN_COLON;
    return false;
}

/* forall 0 < x < 1: B */
static expression *parse_bounded_name(parser *reader, expression *node)
{
    expression *low = parser_comparand(reader);
    const token *sign = reader->next;
    expression *range = parser_make(reader, EXPRESSION_AND, sign);
    if (!begins_range(sign) || token_is_membership(sign))
        FAIL(reader, low, "expected the quantified variables, as in forall x, y: or forall 0 < x < 1:");
    parser_take(reader);
    expression_attach(node, parser_name(reader));
    expression_attach(range, parser_compare(reader, sign, low, sign->kind, node->operands[0]));
    if (token_compares(reader->next))
        expression_attach(range, parser_condition(reader, node->operands, 1));
    if (!parser_accept(reader, TOKEN_COMMA))
        parser_expect(reader, TOKEN_COLON, "':' after the quantified variable");
    return attach_body(reader, node, range, parser_read(reader, BINDS_IFF));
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
    if (reader->next->kind == TOKEN_NUMBER || reader->next->kind == TOKEN_MINUS)
        return parse_bounded_name(reader, node);
    parse_names(reader, node);
    bool member = token_is_membership(reader->next);
    expression *range =
        begins_range(reader->next) ? parser_condition(reader, node->operands, node->count) : NULL;
    const token *next = reader->next;
    if (range != NULL && ranges_follow(next) && !binds(node, next + 1)) {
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
        expression_attach(node, names);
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
        return expression_attach(node, parser_read(reader, BINDS_IFF));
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
        expression_attach(node, parser_name(reader));
    while (parser_accept(reader, TOKEN_COMMA) || reader->next->kind == TOKEN_NAME);
    parser_expect(reader, TOKEN_CLOSE, "')'");
    if (!token_opens(reader->next))
        parser_fail_unexpected(reader, "the body in brackets, as in (exists x)(x > 0)");
    descend(reader);
    expression_attach(node, token_opens(reader->next) ? parse_bracketed_body(reader, keyword)
                                                      : parser_make(reader, EXPRESSION_FALSE, reader->end));
    reader->depth--;
    return node;
}

expression *parser_let(parser *reader)
{
    expression *node = parser_make(reader, EXPRESSION_LET, parser_take(reader));
    do {
        expression_attach(node, parser_name(reader));
        parser_expect(reader, TOKEN_EQUAL, "'=' after the name");
        expression_attach(node, parser_read(reader, BINDS_SUM));
    } while (parser_accept(reader, TOKEN_COMMA));
    parser_expect(reader, TOKEN_IN, "',' or 'in'");
    return expression_attach(node, parser_read(reader, BINDS_IFF));
}
