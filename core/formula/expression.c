/* Tokens to a syntax tree, by precedence climbing. Terms and formulas share one grammar, so an opening
 * bracket needs no look-ahead to tell which it holds. On an error the parser records it and moves to the end
 * of the text: every loop then stops by itself, and no function needs a path for failure. */
#include "formula/parser.h"

#include "base/array.h"
#include "formula/grid.h"
#include "formula/limits.h"
#include "formula/spelling.h"
#include "formula/statements.h"

#include <string.h>

void expression_tree_init(expression_tree *tree)
{
    *tree = (expression_tree){0};
    name_table_init(&tree->texts);
}

void expression_tree_clear(expression_tree *tree)
{
    while (tree->newest != NULL) {
        expression *node = tree->newest;
        tree->newest = node->older;
        fmpq_clear(node->value);
        flint_free((void *)node->operands);
        flint_free(node);
    }
    name_table_clear(&tree->texts);
}

bool expression_is_formula(const expression *node)
{
    return node->kind >= EXPRESSION_RELATION ||
           (node->kind == EXPRESSION_CALL && spelling_is_among(node->name, "hurwitz schur"));
}

bool expression_is_trigonometric(const expression *node)
{
    return node->kind == EXPRESSION_CALL && spelling_is_among(node->name, "sin cos tan cot sec csc");
}

expression *expression_make(expression_tree *tree, expression_kind kind, int line, int column)
{
    expression *node = flint_malloc(sizeof *node);
    *node = (expression){.kind = kind, .line = line, .column = column, .older = tree->newest};
    fmpq_init(node->value);
    return tree->newest = node;
}

expression *parser_make(parser *reader, expression_kind kind, const token *where)
{
    reader->relations += kind == EXPRESSION_RELATION;
    return expression_make(reader->tree, kind, where->line, where->column);
}

expression *expression_attach(expression *node, expression *operand)
{
    array_reserve(node->operands, node->capacity, node->count + 1);
    node->operands[node->count++] = operand;
    return node;
}

const token *parser_take(parser *reader)
{
    return reader->next == reader->end ? reader->end : reader->next++;
}

bool parser_accept(parser *reader, token_kind kind)
{
    bool found = reader->next->kind == kind;
    if (found)
        parser_take(reader);
    return found;
}

/* What to write in the place of a token that is out of place, or NULL. */
static const char *advice_on(const token *found, const parser *reader)
{
    bool follows = found > reader->first && token_ends_operand(found - 1);
    if (found->kind == TOKEN_INFINITY)
        return "infinity may only end an interval, as in x in (0, inf); leave out a bound that is infinite";
    if (found->kind == TOKEN_PARTIAL)
        return "derivatives are not supported here; write differences in space, and give u'[j] = ... as "
               "`semidiscrete`";
    if (follows && (found->kind == TOKEN_FORALL || found->kind == TOKEN_EXISTS))
        return "a quantifier comes before its formula, as in forall x: x^2 >= 0";
    if (follows && found->kind == TOKEN_SEMICOLON)
        return "join formulas with 'and' or a comma, not a semicolon";
    if (follows && found->kind == TOKEN_COLON && reader->tree->purpose >= TEXT_SCHEME)
        return "a slice is not supported; write the equation for one point, as in u[n+1,j] = u[n,j-1]";
    if (found->kind == TOKEN_NOT && found > reader->first && found[-1].kind == TOKEN_EXISTS)
        return "unique existence is not supported; write exists x: (B and forall y: B at y -> y = x), or use "
               "the kind `count`";
    return follows && found->kind == TOKEN_NOT ? "a factorial takes a whole number up to 100" : NULL;
}

void parser_fail_unexpected(parser *reader, const char *expected)
{
    const token *found = reader->next;
    if (found->decimal_comma || (found > reader->first && found[-1].decimal_comma)) {
        const token *comma = found->decimal_comma ? found : found - 1;
        FAIL(reader, comma,
             "'%.20s,%.20s' looks like a decimal comma or a thousands separator; write a decimal point, and "
             "no separator",
             comma[-1].text, comma[1].text);
    } else if (advice_on(found, reader) != NULL) {
        FAIL(reader, found, "%s", advice_on(found, reader));
    } else if (found->kind == TOKEN_END) {
        FAIL(reader, found, "expected %s, but the text ends", expected);
    } else if (found->bytes > 40) {
        FAIL(reader, found, "expected %s", expected);
    } else {
        FAIL(reader, found, "expected %s, found '%.*s'", expected, found->bytes, found->source);
    }
}

void parser_expect(parser *reader, token_kind kind, const char *expected)
{
    if (!parser_accept(reader, kind))
        parser_fail_unexpected(reader, expected);
}

expression *parser_prefix(parser *reader, expression_kind kind, binding loosest)
{
    expression *node = parser_make(reader, kind, parser_take(reader));
    return expression_attach(node, parser_read(reader, loosest));
}

/* In MATLAB's [a -b; c d], a space before an operand, or before a sign that touches one, begins an entry. */
static bool begins_entry(const parser *reader)
{
    const token *next = reader->next;
    if (!reader->spaces_separate || !next->after_space)
        return false;
    if (next->kind == TOKEN_PLUS || next->kind == TOKEN_MINUS)
        return !next[1].after_space;
    return token_begins_operand(next);
}

/* Whether square or curly brackets after an operand hold a factor, as in 2[x + 1], and not an index or a row.
 */
static bool holds_factor(const token *open)
{
    bool number = open[1].kind == TOKEN_NUMBER && token_closes(open + 2);
    bool typed = open->kind == TOKEN_OPEN_SQUARE || *open->source == '\\';
    return open->sized || (typed && !number && !open->holds_comma && !open->holds_rows);
}

/* A name or a bracket is the next factor of a product. */
binding parser_binding(const parser *reader)
{
    const token *next = reader->next;
    if (begins_entry(reader))
        return BINDS_NOTHING;
    switch (next->kind) {
    case TOKEN_IFF:
        return BINDS_IFF;
    case TOKEN_IMPLIES:
        return BINDS_IMPLIES;
    case TOKEN_OR:
        return BINDS_OR;
    case TOKEN_AND:
        return BINDS_AND;
    case TOKEN_IN:
    case TOKEN_ELEMENT:
    case TOKEN_NOT_ELEMENT:
        return BINDS_RELATION;
    case TOKEN_PLUS:
    case TOKEN_MINUS:
        return BINDS_SUM;
    case TOKEN_TIMES:
    case TOKEN_DIVIDE:
    case TOKEN_NAME:
    case TOKEN_NUMBER:
    case TOKEN_OPEN:
    case TOKEN_FRACTION:
    case TOKEN_RADICAL:
        return BINDS_PRODUCT;
    case TOKEN_OPEN_SQUARE:
    case TOKEN_OPEN_CURLY:
        return holds_factor(next) ? BINDS_PRODUCT : BINDS_NOTHING;
    case TOKEN_POWER:
        return BINDS_POWER;
    default:
        return token_compares(next) ? BINDS_RELATION : BINDS_NOTHING;
    }
}

/* A comma after a formula is `and`, except between the operands of a call. */
static binding binding_after(const parser *reader, const expression *left)
{
    const token *next = reader->next;
    bool joins = next->kind == TOKEN_COMMA && !next->decimal_comma && !reader->commas_separate;
    return joins && expression_is_formula(left) ? BINDS_AND : parser_binding(reader);
}

/* Why a factor with no sign before it is more likely part of something else, or NULL. */
static const char *objection_to_factor(const token *factor)
{
    const token *before = factor - 1;
    bool touches_number = before->kind == TOKEN_NUMBER && !factor->after_space;
    if (factor->after_newline)
        return "this line is not joined to the one before; put 'and', 'or' or an operator between them";
    if (factor->kind == TOKEN_FRACTION && before->kind == TOKEN_NUMBER &&
        factor[1].kind == TOKEN_OPEN_CURLY && factor[2].kind == TOKEN_NUMBER &&
        factor[3].kind == TOKEN_CLOSE_CURLY && factor[4].kind == TOKEN_OPEN_CURLY &&
        factor[5].kind == TOKEN_NUMBER && factor[6].kind == TOKEN_CLOSE_CURLY)
        return "this may be a mixed number or a product; write + or * before the fraction";
    if (factor->kind != TOKEN_NAME)
        return NULL;
    if (factor->text[0] == '_' && !factor->after_space)
        return "this _ belongs to no name; write a subscript before the power, as in x_1^2, and a number "
               "without separators or a suffix";
    if (touches_number && strcmp(before->text, "0") == 0 && strchr("xXbo", factor->text[0]) != NULL &&
        factor->text[1] != '\0' &&
        factor->text[1 + strspn(factor->text + 1, "0123456789abcdefABCDEF")] == '\0')
        return "numbers are decimal; write this one in base 10, or * if it is a product";
    bool between = factor->after_space && (factor[1].kind == TOKEN_NAME || factor[1].kind == TOKEN_NUMBER ||
                                           (factor[1].kind == TOKEN_OPEN && factor[1].after_space));
    if (between &&
        spelling_is_among(factor->text, "mod div rem xor nand nor if then else for where when with "
                                        "is of times over plus minus choose"))
        return "this word is not an operator; if it is a variable, write * before and after it";
    return NULL;
}

/* Whether the next factor has a grid function, or follows d/dt, so that it cannot be meant as a divisor. */
static bool cannot_divide(const parser *reader)
{
    const token *next = reader->next;
    const token *last = token_opens(next) ? token_closing(next) : next + 1;
    for (const token *inner = next + 1; inner <= last; inner++)
        if (inner->of_grid)
            return true;
    return reader->tree->purpose == TEXT_SEMIDISCRETE && next - reader->first >= 3 &&
           next[-3].kind == TOKEN_NAME && strcmp(next[-3].text, "d") == 0 && next[-1].kind == TOKEN_NAME &&
           strcmp(next[-1].text, "dt") == 0;
}

/* A factor with no sign before it, as in 2x. Where a missing operator is the likelier story, it is refused.
 */
static void check_juxtaposition(parser *reader, const expression *previous)
{
    const token *factor = reader->next;
    const char *objection = objection_to_factor(factor);
    if (objection != NULL)
        FAIL(reader, factor, "%s", objection);
    else if (factor->kind == TOKEN_NUMBER || expression_is_formula(previous))
        parser_fail_unexpected(reader, "an operator");
    else if (previous->kind == EXPRESSION_INVERSE && !cannot_divide(reader))
        context_warn(reader->context, "line %d, column %d: a/b c is read as (a/b)*c, not as a/(b*c)",
                     factor->line, factor->column);
    if (factor->after_space && factor->kind != TOKEN_FRACTION && factor->kind != TOKEN_RADICAL &&
        !factor->sized)
        reader->spaced_factor = factor;
}

/* The node that signs and powers are applied to. */
static expression *base_of(expression *node)
{
    while (node->kind == EXPRESSION_NEGATE || node->kind == EXPRESSION_POWER)
        node = node->operands[0];
    return node;
}

/* A name before a bracket looks like a call if a product would need no bracket there, or if it is a word. */
static void note_application(expression *previous, const token *open, expression *factor)
{
    expression *head = base_of(previous);
    if (open->kind != TOKEN_OPEN || open[-1].kind == TOKEN_CLOSE ||
        (head->kind != EXPRESSION_NAME && head->kind != EXPRESSION_INDEXED))
        return;
    bool word = strspn(head->name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ") > 2 ||
                spelling_is_among(head->name, "Re Im re im tg lg sh ch th Γ");
    const expression *inner = factor->kind == EXPRESSION_POWER ? factor->operands[0] : factor;
    head->applied = head->applied || inner->kind != EXPRESSION_SUM || (word && !open->after_space);
}

static expression *parse_product(parser *reader, expression *node)
{
    while (parser_binding(reader) == BINDS_PRODUCT) {
        const token *start = reader->next;
        expression *previous = node->operands[node->count - 1];
        if (start->kind == TOKEN_DIVIDE) {
            if (start - reader->first > 2 && start[-2].kind == TOKEN_POWER &&
                start[-1].kind == TOKEN_NUMBER && strcmp(start[-1].text, "1") == 0)
                context_warn(reader->context,
                             "line %d, column %d: x^1/2 is read as (x^1)/2; a root is x^(1/2)", start->line,
                             start->column);
            expression_attach(node, parser_prefix(reader, EXPRESSION_INVERSE, BINDS_POWER));
            continue;
        }
        if (*start->source == '@' && start->kind == TOKEN_TIMES &&
            (reader->tree->purpose == TEXT_FORMULA ||
             (start[-1].kind == TOKEN_NAME && spelling_find_function(start[-1].text) != NULL)))
            FAIL(reader, start,
                 "@ multiplies the matrices of a system; a function takes brackets, as in Sqrt[x]");
        if (!parser_accept(reader, TOKEN_TIMES))
            check_juxtaposition(reader, previous);
        expression_attach(node, parser_read(reader, BINDS_POWER));
        note_application(previous, start, node->operands[node->count - 1]);
    }
    return node;
}

static expression *parse_sum(parser *reader, expression *node)
{
    while (parser_binding(reader) == BINDS_SUM) {
        if (parser_accept(reader, TOKEN_PLUS))
            expression_attach(node, parser_read(reader, BINDS_PRODUCT));
        else
            expression_attach(node, parser_prefix(reader, EXPRESSION_NEGATE, BINDS_PRODUCT));
    }
    return node;
}

/* In `x > 0 y > 0` the middle would be the product 0*y, though an `and` is missing. */
static void check_middle_of_chain(parser *reader, const token *start)
{
    const token *factor = reader->spaced_factor;
    if (factor == NULL || factor <= start)
        return;
    if (factor == start + 1 && start->kind == TOKEN_NUMBER && strcmp(start->text, "0") != 0)
        context_warn(reader->context, "line %d, column %d: the space is read as multiplication, not as 'and'",
                     factor->line, factor->column);
    else
        FAIL(reader, factor, "an operator is missing before this; write 'and', 'or' or '*'");
}

expression *parser_comparand(parser *reader)
{
    slong relations = reader->relations;
    expression *term = parser_read(reader, BINDS_SUM);
    if (expression_is_formula(term) || reader->relations > relations)
        FAIL(reader, term,
             "a relation compares polynomials, not formulas; formulas are joined by '<->' or '->'");
    return term;
}

expression *parser_compare(parser *reader, const token *where, expression *left, token_kind relation,
                           expression *right)
{
    expression *node = expression_attach(parser_make(reader, EXPRESSION_RELATION, where), left);
    node->relation = relation;
    return expression_attach(node, right);
}

/* `nested` says that a relation stands somewhere inside `left`. */
static expression *parse_relations(parser *reader, expression *left, bool nested)
{
    if (nested || expression_is_formula(left))
        FAIL(reader, reader->next,
             "a relation compares polynomials, not formulas; formulas are joined by '<->' or '->'");
    if (!token_compares(reader->next))
        return parser_condition(reader, &left, 1);
    expression *chain = parser_make(reader, EXPRESSION_AND, reader->next);
    while (token_compares(reader->next)) {
        const token *sign = parser_take(reader);
        expression *right = parser_comparand(reader);
        expression_attach(chain, parser_compare(reader, sign, left, sign->kind, right));
        left = right;
        if (token_compares(reader->next))
            check_middle_of_chain(reader, sign + 1);
    }
    return chain->count == 1 ? chain->operands[0] : chain;
}

/* Books write 0 < x, y < 1 for bounds on both names. */
static void check_comma(parser *reader, const token *comma)
{
    if (comma - reader->first < 3 || comma[-1].kind != TOKEN_NAME || comma[1].kind != TOKEN_NAME)
        return;
    bool below = comma[-2].kind == TOKEN_LESS || comma[-2].kind == TOKEN_LESS_EQUAL;
    if (below && comma[-3].kind == TOKEN_NUMBER &&
        (comma[2].kind == TOKEN_LESS || comma[2].kind == TOKEN_LESS_EQUAL))
        context_warn(
            reader->context,
            "line %d, column %d: the comma is read as 'and', so that %s has no upper bound and %s no "
            "lower one; to bound both, write 0 < x < 1, 0 < y < 1",
            comma->line, comma->column, comma[-1].text, comma[1].text);
}

static expression *parse_joined(parser *reader, expression *node, binding level)
{
    while (binding_after(reader, node->operands[node->count - 1]) == level) {
        const token *sign = parser_take(reader);
        if (sign->kind == TOKEN_COMMA) {
            check_comma(reader, sign);
            reader->joining_comma = sign;
        }
        expression_attach(node, parser_read(reader, level + 1));
    }
    return node;
}

/* A reader of a list takes its commas as the loosest signs, and a reader of `and` does not. */
static void check_looser_than_comma(parser *reader, const token *start)
{
    const token *comma = reader->joining_comma;
    if (comma == NULL || comma < start)
        return;
    context_warn(
        reader->context,
        "line %d, column %d: the comma is read as 'and', which binds more tightly than 'or' and '->'; "
        "write brackets if it separates whole formulas",
        comma->line, comma->column);
    reader->joining_comma = NULL;
}

static expression *parse_infix(parser *reader, expression *left, binding level)
{
    static const expression_kind kinds[] = {
        [BINDS_IFF] = EXPRESSION_IFF,    [BINDS_IMPLIES] = EXPRESSION_IMPLIES,
        [BINDS_OR] = EXPRESSION_OR,      [BINDS_AND] = EXPRESSION_AND,
        [BINDS_SUM] = EXPRESSION_SUM,    [BINDS_PRODUCT] = EXPRESSION_PRODUCT,
        [BINDS_POWER] = EXPRESSION_POWER};
    expression *node = expression_attach(parser_make(reader, kinds[level], reader->next), left);
    if (level == BINDS_SUM)
        return parse_sum(reader, node);
    if (level == BINDS_PRODUCT)
        return parse_product(reader, node);
    if (level == BINDS_AND || level == BINDS_OR)
        return parse_joined(reader, node, level);
    const token *sign = parser_take(reader);
    if (level == BINDS_POWER && (sign[1].kind == TOKEN_PLUS || sign[1].kind == TOKEN_MINUS) &&
        !sign[1].after_space && sign[2].after_space && sign[2].kind != TOKEN_NUMBER)
        FAIL(reader, sign,
             "a sign is no superscript; write max(a, 0) for a^+, and min(a, 0) or max(-a, 0) for a^-");
    return expression_attach(node, parser_read(reader, level));
}

expression *parser_read(parser *reader, binding loosest)
{
    /* A level of a Horner form takes three calls: the bracket, the sum and the product. */
    if (++reader->depth > 3 * LIMIT_NESTING + 8)
        FAIL(reader, reader->next, "the nesting of operators is deeper than %d, the limit", LIMIT_NESTING);
    const token *start = reader->next;
    slong relations = reader->relations;
    expression *node = loosest <= BINDS_RELATION ? parser_shared_condition(reader) : NULL;
    node = node != NULL ? node : parser_postfix(reader, parser_operand(reader));
    for (binding level; (level = binding_after(reader, node)) >= loosest;) {
        node = level == BINDS_RELATION ? parse_relations(reader, node, reader->relations > relations)
                                       : parse_infix(reader, node, level);
        if (level < BINDS_AND)
            check_looser_than_comma(reader, start);
    }
    reader->depth--;
    return node;
}

static void parse_text(parser *reader)
{
    if (reader->next == reader->end)
        FAIL(reader, reader->end, "the text is empty");
    reader->tree->root = parser_read(reader, BINDS_IFF);
    if (!parser_accept(reader, TOKEN_PERIOD) && reader->next != reader->end &&
        reader->next + 1 == reader->end)
        parser_accept(reader, TOKEN_SEMICOLON);
    if (reader->next != reader->end)
        parser_fail_unexpected(reader, reader->next->kind == TOKEN_COMMA
                                           ? "a comparison before the comma, as in x > 0, y > 0"
                                           : "an operator or the end of the text");
}

/* The tree takes over the texts of the tokens. */
static rq_status read_tokens(expression_tree *tree, token_list *tokens, text_purpose purpose,
                             rq_context *context)
{
    parser reader = {.tree = tree, .status = token_list_refine(tokens, context), .context = context};
    tree->purpose = purpose;
    if (reader.status == RQ_OK) {
        reader.first = tokens->items;
        reader.next = tokens->items;
        reader.end = tokens->items + tokens->length - 1;
        parse_text(&reader);
    }
    tree->texts = tokens->texts;
    name_table_init(&tokens->texts);
    return reader.status;
}

rq_status expression_tree_read(expression_tree *tree, const char *source, rq_context *context)
{
    slong culprit = 0;
    return expression_trees_read(tree, &source, 1, TEXT_FORMULA, &culprit, context);
}

rq_status expression_trees_read(expression_tree *trees, const char *const *texts, slong count,
                                text_purpose purpose, slong *culprit, rq_context *context)
{
    token_list *lists = array_new(token_list, count);
    for (slong i = 0; i < count; i++)
        token_list_init(lists + i);
    rq_status status = RQ_OK;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        *culprit = i;
        status = token_list_scan(lists + i, texts[i], context);
        if (status == RQ_OK) {
            statements_separate(lists + i, purpose);
            statements_respell(lists + i, purpose);
        }
    }
    if (status == RQ_OK && purpose >= TEXT_SCHEME)
        grid_respell(lists, count);
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        *culprit = i;
        status = read_tokens(trees + i, lists + i, purpose, context);
    }
    for (slong i = 0; i < count; i++)
        token_list_clear(lists + i);
    flint_free(lists);
    return status;
}
