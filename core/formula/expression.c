/* Tokens to a syntax tree, by precedence climbing. Terms and formulas share one grammar, so an opening
 * bracket needs no look-ahead to tell which it holds. On an error the parser records it and moves to the end
 * of the text: every loop then stops by itself, and no function needs a path for failure. */
#include "formula/expression.h"

#include "base/array.h"
#include "formula/limits.h"

#include <string.h>
#include <strings.h>

/* From loosest to tightest. */
typedef enum {
    BINDS_NOTHING,
    BINDS_IFF,
    BINDS_IMPLIES,
    BINDS_OR,
    BINDS_AND,
    BINDS_RELATION,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_POWER
} binding;

typedef struct {
    const token *first, *next, *end;
    int depth;
    const token *spaced_factor; /* the last factor that only a space joined to its product */
    expression_tree *tree;
    rq_status status;
    rq_context *context;
} parser;

static const char *const functions[] = {
    "root", "sin",  "cos",  "tan",  "cot",  "exp",  "log",  "ln",    "sqrt", "abs",    "sign",   "min",
    "max",  "sinh", "cosh", "tanh", "asin", "acos", "atan", "floor", "ceil", "arcsin", "arccos", "arctan"};

static expression *parse(parser *reader, binding loosest);

#define FAIL(reader, where, ...)                                                                             \
    do {                                                                                                     \
        if ((reader)->status == RQ_OK)                                                                       \
            (reader)->status = expression_fail((reader)->context, where, __VA_ARGS__);                       \
        (reader)->next = (reader)->end;                                                                      \
    } while (0)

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
    return node->kind >= EXPRESSION_RELATION;
}

static expression *make(parser *reader, expression_kind kind, const token *where)
{
    expression *node = flint_malloc(sizeof *node);
    *node = (expression){
        .kind = kind, .line = where->line, .column = where->column, .older = reader->tree->newest};
    fmpq_init(node->value);
    reader->tree->newest = node;
    return node;
}

static expression *attach(expression *node, expression *operand)
{
    array_reserve(node->operands, node->capacity, node->count + 1);
    node->operands[node->count++] = operand;
    return node;
}

static const token *take(parser *reader)
{
    return reader->next == reader->end ? reader->end : reader->next++;
}

static bool accept(parser *reader, token_kind kind)
{
    bool found = reader->next->kind == kind;
    if (found)
        take(reader);
    return found;
}

static void fail_unexpected(parser *reader, const char *expected)
{
    const token *found = reader->next;
    if (found->decimal_comma || (found > reader->first && found[-1].decimal_comma)) {
        const token *comma = found->decimal_comma ? found : found - 1;
        FAIL(reader, comma,
             "'%.20s,%.20s' looks like a decimal comma or a thousands separator; write a decimal point, and "
             "no separator",
             comma[-1].text, comma[1].text);
    } else if (found->kind == TOKEN_END) {
        FAIL(reader, found, "expected %s, but the text ends", expected);
    } else if (found->bytes > 40) {
        FAIL(reader, found, "expected %s", expected);
    } else {
        bool bar = *found->source == '|' && found->bytes == 1;
        FAIL(reader, found, "expected %s, found '%.*s'%s", expected, found->bytes, found->source,
             bar ? "; there is no absolute value, so write |x| < 1 as -1 < x < 1" : "");
    }
}

static void expect(parser *reader, token_kind kind, const char *expected)
{
    if (!accept(reader, kind))
        fail_unexpected(reader, expected);
}

static expression *parse_name(parser *reader)
{
    expression *node = make(reader, EXPRESSION_NAME, reader->next);
    node->name = reader->next->kind == TOKEN_NAME ? reader->next->text : "";
    expect(reader, TOKEN_NAME, "a name");
    return node;
}

/* Operands with commas between them, from the opening bracket to the closing one. */
static expression *parse_operands(parser *reader, expression *node)
{
    token_kind closing = take(reader)->kind + 1;
    do
        attach(node, parse(reader, BINDS_IFF));
    while (accept(reader, TOKEN_COMMA));
    expect(reader, closing, "an operator, a comma or the closing bracket");
    return node;
}

static const char *known_function(const char *name)
{
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++)
        if (strcasecmp(functions[i], name) == 0)
            return functions[i];
    return NULL;
}

/* Whether the bracket holds a comma that is no decimal comma, quantifier's or inner call's. */
static bool opens_arguments(const token *open)
{
    int depth = 0;
    for (const token *inner = open + 1; open->holds_comma && depth >= 0; inner++) {
        depth +=
            inner->kind == TOKEN_OPEN || inner->kind == TOKEN_OPEN_SQUARE || inner->kind == TOKEN_OPEN_CURLY;
        depth -= inner->kind == TOKEN_CLOSE || inner->kind == TOKEN_CLOSE_SQUARE ||
                 inner->kind == TOKEN_CLOSE_CURLY;
        if (depth == 0 && inner->kind == TOKEN_COMMA)
            return !inner->decimal_comma;
    }
    return false;
}

static expression *parse_named(parser *reader)
{
    expression *node = parse_name(reader);
    const token *open = reader->next;
    const char *function = known_function(node->name);
    bool square = open->kind == TOKEN_OPEN_SQUARE && !open->after_newline;
    bool round = open->kind == TOKEN_OPEN && !open->after_newline;
    if (function != NULL && (round || square)) {
        node->kind = EXPRESSION_CALL;
        node->name = function;
    } else if (square) {
        node->kind = EXPRESSION_INDEXED;
    } else if (round && opens_arguments(open)) {
        node->kind = EXPRESSION_CALL;
    } else if (function != NULL && strcmp(function, "root") != 0 && open->kind == TOKEN_NAME) {
        FAIL(reader, node, "the argument of %s needs brackets", function);
    } else if (round && open[1].kind == TOKEN_NAME && open[2].kind == TOKEN_CLOSE) {
        context_warn(reader->context,
                     "line %d, column %d: %s(%s) is read as the product %s*%s, not as a function", node->line,
                     node->column, node->name, open[1].text, node->name, open[1].text);
    } else if (round && !open->after_space &&
               strspn(node->name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ") > 2) {
        context_warn(reader->context, "line %d, column %d: %s(...) is read as a product, not as a function",
                     node->line, node->column, node->name);
    }
    return node->kind == EXPRESSION_NAME ? node : parse_operands(reader, node);
}

static expression *parse_bracket(parser *reader)
{
    const token *open = reader->next;
    if (open->kind == TOKEN_OPEN) {
        take(reader);
        expression *inner = parse(reader, BINDS_IFF);
        expect(reader, TOKEN_CLOSE, "an operator or ')'");
        return inner;
    }
    expression *list = parse_operands(reader, make(reader, EXPRESSION_LIST, open));
    bool matrix = list->operands[0]->kind == EXPRESSION_LIST;
    bool row = reader->status == RQ_OK && open > reader->first && open[-1].kind == open->kind &&
               reader->next->kind == open->kind + 1;
    return list->count > 1 || matrix || row ? list : list->operands[0];
}

/* The colon may be a period, and may be left out before another quantifier or a bracketed body. */
static expression *parse_quantifier(parser *reader)
{
    const token *keyword = take(reader);
    expression *node =
        make(reader, keyword->kind == TOKEN_EXISTS ? EXPRESSION_EXISTS : EXPRESSION_FORALL, keyword);
    do
        attach(node, parse_name(reader));
    while (accept(reader, TOKEN_COMMA) || reader->next->kind == TOKEN_NAME);
    if (reader->next->kind == TOKEN_OPEN || reader->next->kind == TOKEN_OPEN_SQUARE) {
        attach(node, parse_bracket(reader));
        if (reader->next->kind >= TOKEN_PLUS && reader->next->kind <= TOKEN_IFF)
            FAIL(reader, keyword,
                 "it is unclear how far this quantifier reaches; put ':' after its variables");
        return node;
    }
    if (reader->next->kind != TOKEN_EXISTS && reader->next->kind != TOKEN_FORALL &&
        !accept(reader, TOKEN_PERIOD))
        expect(reader, TOKEN_COLON, "':' after the quantified variables");
    return attach(node, parse(reader, BINDS_IFF));
}

static expression *parse_let(parser *reader)
{
    expression *node = make(reader, EXPRESSION_LET, take(reader));
    do {
        attach(node, parse_name(reader));
        expect(reader, TOKEN_EQUAL, "'=' after the name");
        attach(node, parse(reader, BINDS_SUM));
    } while (accept(reader, TOKEN_COMMA));
    expect(reader, TOKEN_IN, "',' or 'in'");
    return attach(node, parse(reader, BINDS_IFF));
}

static expression *parse_number(parser *reader)
{
    const token *number = take(reader);
    expression *node = make(reader, EXPRESSION_NUMBER, number);
    node->name = number->text;
    if (!lexer_number_value(node->value, number->text))
        FAIL(reader, number, "the exponent of this number is beyond %d, the limit", LIMIT_DECIMAL_EXPONENT);
    return node;
}

static expression *parse_prefix(parser *reader, expression_kind kind, binding loosest)
{
    expression *node = make(reader, kind, take(reader));
    return attach(node, parse(reader, loosest));
}

static expression *parse_operand(parser *reader)
{
    switch (reader->next->kind) {
    case TOKEN_NUMBER:
        return parse_number(reader);
    case TOKEN_NAME:
        return parse_named(reader);
    case TOKEN_OPEN:
    case TOKEN_OPEN_SQUARE:
    case TOKEN_OPEN_CURLY:
        return parse_bracket(reader);
    case TOKEN_PLUS:
        take(reader);
        return parse(reader, BINDS_POWER);
    case TOKEN_MINUS:
        return parse_prefix(reader, EXPRESSION_NEGATE, BINDS_POWER);
    case TOKEN_NOT:
        return parse_prefix(reader, EXPRESSION_NOT, BINDS_RELATION);
    case TOKEN_TRUE:
        return make(reader, EXPRESSION_TRUE, take(reader));
    case TOKEN_FALSE:
        return make(reader, EXPRESSION_FALSE, take(reader));
    case TOKEN_EXISTS:
    case TOKEN_FORALL:
        return parse_quantifier(reader);
    case TOKEN_LET:
        return parse_let(reader);
    default:
        fail_unexpected(reader, "a number, a name or '('");
        return make(reader, EXPRESSION_FALSE, reader->end);
    }
}

/* How tightly the token joins what stands before it. A name or a bracket is the next factor of a product. */
static binding binding_of(const token *next)
{
    switch (next->kind) {
    case TOKEN_IFF:
        return BINDS_IFF;
    case TOKEN_IMPLIES:
        return BINDS_IMPLIES;
    case TOKEN_OR:
        return BINDS_OR;
    case TOKEN_AND:
        return BINDS_AND;
    case TOKEN_PLUS:
    case TOKEN_MINUS:
        return BINDS_SUM;
    case TOKEN_TIMES:
    case TOKEN_DIVIDE:
    case TOKEN_NAME:
    case TOKEN_NUMBER:
    case TOKEN_OPEN:
        return BINDS_PRODUCT;
    case TOKEN_POWER:
        return BINDS_POWER;
    default:
        return next->kind >= TOKEN_EQUAL && next->kind <= TOKEN_GREATER_EQUAL ? BINDS_RELATION
                                                                              : BINDS_NOTHING;
    }
}

/* A factor with no sign before it, as in 2x. Where a missing operator is the likelier story, it is refused.
 */
static void check_juxtaposition(parser *reader, const expression *previous)
{
    const token *factor = reader->next;
    if (factor->after_newline)
        FAIL(reader, factor,
             "this line is not joined to the one before; put 'and', 'or' or an operator between them");
    else if (factor->kind == TOKEN_NUMBER || expression_is_formula(previous))
        fail_unexpected(reader, "an operator");
    else if (previous->kind == EXPRESSION_INVERSE)
        context_warn(reader->context, "line %d, column %d: a/b c is read as (a/b)*c, not as a/(b*c)",
                     factor->line, factor->column);
    if (factor->after_space)
        reader->spaced_factor = factor;
}

static expression *parse_product(parser *reader, expression *node)
{
    while (binding_of(reader->next) == BINDS_PRODUCT) {
        if (reader->next->kind == TOKEN_DIVIDE) {
            attach(node, parse_prefix(reader, EXPRESSION_INVERSE, BINDS_POWER));
            continue;
        }
        if (!accept(reader, TOKEN_TIMES))
            check_juxtaposition(reader, node->operands[node->count - 1]);
        attach(node, parse(reader, BINDS_POWER));
    }
    return node;
}

static expression *parse_sum(parser *reader, expression *node)
{
    while (binding_of(reader->next) == BINDS_SUM) {
        if (accept(reader, TOKEN_PLUS))
            attach(node, parse(reader, BINDS_PRODUCT));
        else
            attach(node, parse_prefix(reader, EXPRESSION_NEGATE, BINDS_PRODUCT));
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

static expression *parse_relations(parser *reader, expression *left)
{
    expression *chain = make(reader, EXPRESSION_AND, reader->next);
    while (binding_of(reader->next) == BINDS_RELATION) {
        expression *link = attach(make(reader, EXPRESSION_RELATION, reader->next), left);
        link->relation = take(reader)->kind;
        const token *start = reader->next;
        left = parse(reader, BINDS_SUM);
        attach(chain, attach(link, left));
        if (expression_is_formula(link->operands[0]) || expression_is_formula(left))
            FAIL(reader, link,
                 "a relation compares polynomials, not formulas; formulas are joined by '<->' or '->'");
        if (binding_of(reader->next) == BINDS_RELATION)
            check_middle_of_chain(reader, start);
    }
    return chain->count == 1 ? chain->operands[0] : chain;
}

static expression *parse_joined(parser *reader, expression *node, binding level)
{
    while (binding_of(reader->next) == level) {
        take(reader);
        attach(node, parse(reader, level + 1));
    }
    return node;
}

static expression *parse_infix(parser *reader, expression *left, binding level)
{
    static const expression_kind kinds[] = {
        [BINDS_IFF] = EXPRESSION_IFF,    [BINDS_IMPLIES] = EXPRESSION_IMPLIES,
        [BINDS_OR] = EXPRESSION_OR,      [BINDS_AND] = EXPRESSION_AND,
        [BINDS_SUM] = EXPRESSION_SUM,    [BINDS_PRODUCT] = EXPRESSION_PRODUCT,
        [BINDS_POWER] = EXPRESSION_POWER};
    if (level == BINDS_RELATION)
        return parse_relations(reader, left);
    expression *node = attach(make(reader, kinds[level], reader->next), left);
    if (level == BINDS_SUM)
        return parse_sum(reader, node);
    if (level == BINDS_PRODUCT)
        return parse_product(reader, node);
    if (level == BINDS_AND || level == BINDS_OR)
        return parse_joined(reader, node, level);
    take(reader);
    return attach(node, parse(reader, level));
}

/* The longest expression whose operators bind at least as tightly as `loosest`. */
static expression *parse(parser *reader, binding loosest)
{
    /* A level of a Horner form takes three calls: the bracket, the sum and the product. */
    if (++reader->depth > 3 * LIMIT_NESTING + 8)
        FAIL(reader, reader->next, "the nesting of operators is deeper than %d, the limit", LIMIT_NESTING);
    expression *node = parse_operand(reader);
    while (binding_of(reader->next) >= loosest)
        node = parse_infix(reader, node, binding_of(reader->next));
    reader->depth--;
    return node;
}

static void parse_text(parser *reader)
{
    if (reader->next == reader->end)
        FAIL(reader, reader->end, "the text is empty");
    reader->tree->root = parse(reader, BINDS_IFF);
    if (!accept(reader, TOKEN_PERIOD))
        accept(reader, TOKEN_SEMICOLON);
    if (reader->next != reader->end)
        fail_unexpected(reader, reader->next->kind == TOKEN_COMMA ? "'and' or 'or'"
                                                                  : "an operator or the end of the text");
}

rq_status expression_tree_read(expression_tree *tree, const char *source, rq_context *context)
{
    token_list tokens;
    token_list_init(&tokens);
    parser reader = {.tree = tree, .status = token_list_read(&tokens, source, context), .context = context};
    if (reader.status == RQ_OK) {
        reader.first = tokens.items;
        reader.next = tokens.items;
        reader.end = tokens.items + tokens.length - 1;
        parse_text(&reader);
    }
    tree->texts = tokens.texts;
    name_table_init(&tokens.texts);
    token_list_clear(&tokens);
    return reader.status;
}
