/* The operands of the grammar: numbers, names, calls, brackets and matrices. Calls that other languages use
 * for operators, such as Power[x, 2] and And(A, B), become the nodes of those operators. */
#include "formula/parser.h"

#include "formula/limits.h"
#include "formula/spelling.h"

#include <string.h>

expression *parser_name(parser *reader)
{
    const token *name = reader->next;
    expression *node = parser_make(reader, EXPRESSION_NAME, name);
    node->name = name->kind == TOKEN_NAME ? name->text : "";
    node->after_number = name > reader->first && name[-1].kind == TOKEN_NUMBER && !name->after_space;
    node->raised = name->raised;
    node->typeset = name->typeset;
    parser_expect(reader, TOKEN_NAME, "a name");
    return node;
}

/* An expression inside brackets, where commas and spaces have a meaning of their own. */
static expression *parse_enclosed(parser *reader, bool commas_separate, bool spaces_separate)
{
    const parser outer = *reader;
    reader->commas_separate = commas_separate;
    reader->spaces_separate = spaces_separate;
    expression *node = parser_read(reader, BINDS_IFF);
    reader->commas_separate = outer.commas_separate;
    reader->spaces_separate = outer.spaces_separate;
    reader->joining_comma = outer.joining_comma;
    return node;
}

static expression *parse_items(parser *reader, expression *node, bool commas_separate)
{
    token_kind closing = parser_take(reader)->kind + 1;
    do
        expression_attach(node, parse_enclosed(reader, commas_separate, false));
    while (parser_accept(reader, TOKEN_COMMA));
    parser_expect(reader, closing, "an operator, a comma or the closing bracket");
    return node;
}

expression *parser_operands(parser *reader, expression *node)
{
    return parse_items(reader, node, true);
}

/* [a, b; c, d], or with spaces in place of all the commas; a line may then end a row. */
static expression *parse_rows(parser *reader)
{
    const token *open = parser_take(reader);
    bool spaced = !open->holds_comma && !open->sized;
    expression *matrix = parser_make(reader, EXPRESSION_LIST, open);
    do {
        expression *row = parser_make(reader, EXPRESSION_LIST, reader->next);
        do
            expression_attach(row, parse_enclosed(reader, true, spaced));
        while (parser_accept(reader, TOKEN_COMMA) ||
               (spaced && !reader->next->after_newline && parser_binding(reader) != BINDS_NOTHING));
        expression_attach(matrix, row);
    } while ((parser_accept(reader, TOKEN_SEMICOLON) || (spaced && reader->next->after_newline)) &&
             reader->next->kind != TOKEN_CLOSE_SQUARE && reader->next != reader->end);
    parser_expect(reader, TOKEN_CLOSE_SQUARE, "an operator, a comma or the closing bracket");
    return matrix;
}

/* Whether the brackets just read are a row of [[a]] or of a column such as [[0], [1]], and do not only group.
 */
static bool encloses_row(const parser *reader, const token *open)
{
    const token *next = reader->next;
    bool first = open > reader->first && open[-1].kind == open->kind;
    bool later = open - reader->first > 1 && open[-1].kind == TOKEN_COMMA && open[-2].kind == open->kind + 1;
    bool last = next->kind == open->kind + 1;
    bool more = next->kind == TOKEN_COMMA && next[1].kind == open->kind;
    if (open->sized || (first && last && open->kind == TOKEN_OPEN_CURLY))
        return false;
    return (first || later) && (last || more);
}

expression *parser_bracket(parser *reader)
{
    const token *open = reader->next;
    if (open->kind == TOKEN_OPEN) {
        parser_take(reader);
        expression *inner = parser_bracketed_quantifier(reader);
        if (inner != NULL)
            return inner;
        inner = parse_enclosed(reader, false, false);
        parser_expect(reader, TOKEN_CLOSE, "an operator or ')'");
        return inner;
    }
    if (open->kind == TOKEN_OPEN_SQUARE && open->holds_rows)
        return parse_rows(reader);
    expression *list = parse_items(reader, parser_make(reader, EXPRESSION_LIST, open), false);
    bool matrix = list->operands[0]->kind == EXPRESSION_LIST && !open->sized;
    bool row = reader->status == RQ_OK && encloses_row(reader, open);
    return list->count > 1 || matrix || row ? list : list->operands[0];
}

/* The braces of a TeX command's operand. */
static expression *parse_group(parser *reader, const char *expected)
{
    parser_expect(reader, TOKEN_OPEN_CURLY, expected);
    expression *inner = parse_enclosed(reader, false, false);
    parser_expect(reader, TOKEN_CLOSE_CURLY, "an operator or '}'");
    return inner;
}

static expression *quotient(parser *reader, const token *where, expression *above, expression *below)
{
    expression *inverse = expression_attach(parser_make(reader, EXPRESSION_INVERSE, where), below);
    return expression_attach(expression_attach(parser_make(reader, EXPRESSION_PRODUCT, where), above),
                             inverse);
}

static expression *parse_fraction(parser *reader)
{
    const token *sign = parser_take(reader);
    expression *above = parse_group(reader, "braces, as in \\frac{p}{q}");
    return quotient(reader, sign, above, parse_group(reader, "braces, as in \\frac{p}{q}"));
}

static expression *parse_number(parser *reader)
{
    const token *number = parser_take(reader);
    expression *node = parser_make(reader, EXPRESSION_NUMBER, number);
    node->name = number->text;
    if (!lexer_number_value(node->value, number->text))
        FAIL(reader, number, "the exponent of this number is beyond %d, the limit", LIMIT_DECIMAL_EXPONENT);
    return node;
}

static bool is_function(const token *name)
{
    const function_spelling *function = name->kind == TOKEN_NAME ? spelling_find_function(name->text) : NULL;
    return function != NULL && function->form <= FUNCTION_GENERAL;
}

/* The operand of sin x, sin 2t, √2 or \sin\frac{t}{2}. It is refused if what follows could belong to it. */
static expression *parse_bare_operand(parser *reader, const expression *call)
{
    const token *first = reader->next;
    expression *operand = first->kind == TOKEN_NUMBER     ? parse_number(reader)
                          : first->kind == TOKEN_FRACTION ? parse_fraction(reader)
                                                          : parser_name(reader);
    bool angle = expression_is_trigonometric(call);
    if (angle && first->kind == TOKEN_NUMBER && reader->next->kind == TOKEN_NAME &&
        !is_function(reader->next)) {
        operand = expression_attach(parser_make(reader, EXPRESSION_PRODUCT, first), operand);
        expression_attach(operand, parser_name(reader));
    }
    const token *next = reader->next;
    bool ended = next->kind == TOKEN_TIMES || next->kind == TOKEN_RADICAL || is_function(next) ||
                 (!angle && first->kind == TOKEN_NUMBER && next->kind == TOKEN_DIVIDE);
    if (is_function(first) || (!ended && parser_binding(reader) >= BINDS_PRODUCT))
        FAIL(reader, call, "the argument of %s needs brackets", call->name);
    return operand;
}

/* √p, \sqrt{p} and \sqrt[3]{p}. */
static expression *parse_radical(parser *reader)
{
    const token *sign = parser_take(reader);
    expression *node = parser_make(reader, EXPRESSION_CALL, sign);
    node->name = "sqrt";
    if (reader->next->kind == TOKEN_OPEN_SQUARE && *sign->source == '\\') {
        expression *order = parser_bracket(reader);
        node->name = "nthroot";
        return expression_attach(expression_attach(node, parse_group(reader, "braces, as in \\sqrt[3]{p}")),
                                 order);
    }
    if (reader->next->kind == TOKEN_OPEN_CURLY)
        return expression_attach(node, parse_group(reader, "braces"));
    return expression_attach(node, token_opens(reader->next) ? parser_bracket(reader)
                                                             : parse_bare_operand(reader, node));
}

/* Whether the bracket holds a comma that is no decimal comma, quantifier's or inner call's. */
static bool opens_arguments(const token *open)
{
    for (const token *inner = open + 1; open->holds_comma && !token_closes(inner); inner++) {
        if (inner->kind == TOKEN_COMMA)
            return !inner->decimal_comma;
        if (token_opens(inner))
            inner = token_closing(inner);
    }
    return false;
}

static bool is_reals(const expression *node)
{
    return node->kind == EXPRESSION_NAME && strcmp(node->name, "Reals") == 0;
}

/* The operator that a call of SymPy, MATLAB or Mathematica stands for, or the call itself. */
static expression *operator_of_call(parser *reader, expression *call, const token *name)
{
    static const char *const relations[] = {"Eq eq", "Ne ne", "Lt lt", "Le le", "Gt gt", "Ge ge"};
    expression *first = call->operands[0];
    expression *last = call->operands[call->count - 1];
    if (spelling_is_among(call->name, "resolve reduce") && is_reals(last) && call->count > 1)
        return first;
    if (call->count == 1 && first->kind != EXPRESSION_LIST &&
        spelling_is_among(call->name, "hurwitz schur")) {
        expression *variable = parser_make(reader, EXPRESSION_NAME, name);
        variable->name = *call->name == 'h' ? "s" : "z";
        return expression_attach(call, variable);
    }
    if (call->count != 2)
        return call;
    for (int i = 0; i < 6; i++)
        if (spelling_is_among(call->name, relations[i]) && !expression_is_formula(first) &&
            !expression_is_formula(last))
            return parser_compare(reader, name, first, TOKEN_EQUAL + i, last);
    if (strcmp(call->name, "rational") == 0)
        return quotient(reader, name, first, last);
    if (strcmp(call->name, "element") == 0 && is_reals(last))
        return parser_make(reader, EXPRESSION_TRUE, name);
    if (strcmp(call->name, "pow") == 0)
        call->kind = EXPRESSION_POWER;
    if (spelling_is_among(call->name, "equivalent xor"))
        call->kind = EXPRESSION_IFF;
    return strcmp(call->name, "xor") == 0 ? expression_attach(parser_make(reader, EXPRESSION_NOT, name), call)
                                          : call;
}

/* Whether the token after a function's name, or after its power, begins its argument. */
static bool begins_argument(const token *next, const function_spelling *function)
{
    if (next->after_newline)
        return false;
    if (function->form == FUNCTION_SEVERAL)
        return token_opens(next) && next->holds_comma;
    if (function->form == FUNCTION_MATRIX)
        return token_opens(next) && (!next->after_space || next->sized) && !next->of_grid;
    bool bare = next->kind == TOKEN_NAME || next->kind == TOKEN_NUMBER || next->kind == TOKEN_FRACTION;
    return token_opens(next) || (bare && strcmp(function->name, "root") != 0);
}

/* The token after the exponent in sin^2, sin^-1 or sin^{2}, given its power sign. */
static const token *after_exponent(const token *sign)
{
    const token *exponent = sign + 1 + (sign[1].kind == TOKEN_MINUS);
    if (exponent->kind == TOKEN_END)
        return exponent;
    return (token_opens(exponent) ? token_closing(exponent) : exponent) + 1;
}

/* The power in sin^2(t), which applies to the value. */
static expression *parse_function_power(parser *reader, const expression *call)
{
    parser_take(reader);
    expression *exponent = NULL;
    if (reader->next->kind == TOKEN_NUMBER)
        exponent = parse_number(reader);
    else if (token_opens(reader->next))
        exponent = parser_bracket(reader);
    if (exponent != NULL && exponent->kind == EXPRESSION_NUMBER)
        return exponent;
    FAIL(reader, call,
         "this power of %s may mean an inverse function, which is not supported, or a power of the value: "
         "write "
         "that as %s(x)^-1",
         call->name, call->name);
    return parser_make(reader, EXPRESSION_FALSE, reader->end);
}

static expression *parse_call(parser *reader, expression *node, const function_spelling *function)
{
    const token *name = reader->next - 1;
    node->kind = EXPRESSION_CALL;
    node->name = function->name;
    expression *exponent = reader->next->kind == TOKEN_POWER ? parse_function_power(reader, node) : NULL;
    if (token_opens(reader->next))
        node = operator_of_call(reader, parser_operands(reader, node), name);
    else if (function->form == FUNCTION_ELEMENTARY)
        expression_attach(node, parse_bare_operand(reader, node));
    else
        FAIL(reader, node, "the argument of %s needs brackets", function->name);
    if (exponent == NULL)
        return node;
    return expression_attach(expression_attach(parser_make(reader, EXPRESSION_POWER, name), node), exponent);
}

static expression *parse_named(parser *reader)
{
    const token *name = reader->next;
    expression *node = parser_name(reader);
    const token *open = reader->next;
    const function_spelling *function = spelling_find_function(node->name);
    if (function != NULL &&
        begins_argument(open->kind == TOKEN_POWER ? after_exponent(open) : open, function))
        return parse_call(reader, node, function);
    if (open->after_newline || (open->after_space && reader->spaces_separate))
        return node;
    if (token_opens(open) && open->holds_comma && !open->of_grid &&
        spelling_is_among(node->name, "If Piecewise piecewise ite"))
        FAIL(reader, node,
             "a term has no cases; write abs, min or max, or join the cases by 'or', as in "
             "(x > 0 and y = x) or (x <= 0 and y = 0)");
    const token *applied = open->kind == TOKEN_POWER && strlen(node->name) > 3 ? after_exponent(open) : open;
    const char *hidden = applied->kind == TOKEN_OPEN ? spelling_hidden_function(node->name) : NULL;
    if (hidden != NULL)
        FAIL(reader, node, "%s(...) is no function; write a product as a*%s(x), and a power as %s(x)^2",
             node->name, hidden, hidden);
    bool factor =
        open->sized || (open->after_space && !open->holds_comma && reader->tree->purpose < TEXT_SCHEME);
    if (open->kind == TOKEN_OPEN_SQUARE && !factor) {
        node->kind = EXPRESSION_INDEXED;
        return parser_operands(reader, node);
    }
    if (open->kind != TOKEN_OPEN || !opens_arguments(open))
        return node;
    node->kind = EXPRESSION_CALL;
    return operator_of_call(reader, parser_operands(reader, node), name);
}

expression *parser_postfix(parser *reader, expression *node)
{
    enum { LARGEST_FACTORIAL = 100 };
    const token *sign = reader->next;
    if (sign->kind == TOKEN_PRIME) {
        node = expression_attach(parser_make(reader, EXPRESSION_CALL, parser_take(reader)), node);
        node->name = "transpose";
    } else if (sign->kind == TOKEN_NOT && *sign->source == '!' && node->kind == EXPRESSION_NUMBER &&
               fmpz_is_one(fmpq_denref(node->value)) && fmpq_cmp_ui(node->value, LARGEST_FACTORIAL) <= 0) {
        parser_take(reader);
        fmpz_fac_ui(fmpq_numref(node->value), fmpz_get_ui(fmpq_numref(node->value)));
    }
    return node;
}

/* And[A, B], Or(A, B) and Implies[A, B]. */
static expression *parse_connective_call(parser *reader, expression_kind kind)
{
    const token *word = reader->next;
    if (!token_opens(word + 1) || strchr("AOIaoi", *word->source) == NULL || !word[1].holds_comma) {
        parser_fail_unexpected(reader, "a number, a name or '('");
        return parser_make(reader, EXPRESSION_FALSE, reader->end);
    }
    expression *node = parser_operands(reader, parser_make(reader, kind, parser_take(reader)));
    if (kind == EXPRESSION_IMPLIES && node->count != 2)
        FAIL(reader, word, "an implication has two parts");
    return node;
}

expression *parser_operand(parser *reader)
{
    switch (reader->next->kind) {
    case TOKEN_NUMBER:
        return parse_number(reader);
    case TOKEN_NAME:
        return parse_named(reader);
    case TOKEN_OPEN:
    case TOKEN_OPEN_SQUARE:
    case TOKEN_OPEN_CURLY:
        return parser_bracket(reader);
    case TOKEN_FRACTION:
        return parse_fraction(reader);
    case TOKEN_RADICAL:
        return parse_radical(reader);
    case TOKEN_PLUS:
        parser_take(reader);
        return parser_read(reader, BINDS_POWER);
    case TOKEN_MINUS:
        return parser_prefix(reader, EXPRESSION_NEGATE, BINDS_POWER);
    case TOKEN_NOT:
        return parser_prefix(reader, EXPRESSION_NOT, BINDS_RELATION);
    case TOKEN_TRUE:
        return parser_make(reader, EXPRESSION_TRUE, parser_take(reader));
    case TOKEN_FALSE:
        return parser_make(reader, EXPRESSION_FALSE, parser_take(reader));
    case TOKEN_EXISTS:
    case TOKEN_FORALL:
        return parser_quantifier(reader);
    case TOKEN_LET:
        return parser_let(reader);
    case TOKEN_AND:
        return parse_connective_call(reader, EXPRESSION_AND);
    case TOKEN_OR:
        return parse_connective_call(reader, EXPRESSION_OR);
    case TOKEN_IMPLIES:
        return parse_connective_call(reader, EXPRESSION_IMPLIES);
    default:
        parser_fail_unexpected(reader, "a number, a name or '('");
        return parser_make(reader, EXPRESSION_FALSE, reader->end);
    }
}
