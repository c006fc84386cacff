/* The tables of spellings. */
#include "formula/spelling.h"

#include <string.h>
#include <strings.h>

const spelling spelling_symbols[] = {
    {"+", TOKEN_PLUS},
    {"**", TOKEN_POWER},
    {"*", TOKEN_TIMES},
    {"^", TOKEN_POWER},
    {"-->", TOKEN_IMPLIES},
    {"->", TOKEN_IMPLIES},
    {"-", TOKEN_MINUS},
    {"(", TOKEN_OPEN},
    {")", TOKEN_CLOSE},
    {"[", TOKEN_OPEN_SQUARE},
    {"]", TOKEN_CLOSE_SQUARE},
    {"{", TOKEN_OPEN_CURLY},
    {"}", TOKEN_CLOSE_CURLY},
    {",", TOKEN_COMMA},
    {":=", TOKEN_EQUAL},
    {":", TOKEN_COLON},
    {"'", TOKEN_PRIME},
    {"@", TOKEN_TIMES},
    {".", TOKEN_PERIOD},
    {";", TOKEN_SEMICOLON},
    {"<-->", TOKEN_IFF},
    {"<==>", TOKEN_IFF},
    {"<->", TOKEN_IFF},
    {"<=>", TOKEN_IFF},
    {"<=", TOKEN_LESS_EQUAL},
    {"<>", TOKEN_NOT_EQUAL},
    {"<", TOKEN_LESS},
    {">=", TOKEN_GREATER_EQUAL},
    {">", TOKEN_GREATER},
    {"==>", TOKEN_IMPLIES},
    {"=>", TOKEN_IMPLIES},
    {"==", TOKEN_EQUAL},
    {"=<", TOKEN_LESS_EQUAL},
    {"=", TOKEN_EQUAL},
    {"/\\", TOKEN_AND},
    {"/=", TOKEN_NOT_EQUAL},
    {"/", TOKEN_DIVIDE},
    {"\\/", TOKEN_OR},
    {"!=", TOKEN_NOT_EQUAL},
    {"!", TOKEN_NOT},
    {"~=", TOKEN_NOT_EQUAL},
    {"~", TOKEN_NOT},
    {"&&", TOKEN_AND},
    {"&", TOKEN_AND},
    {"||", TOKEN_OR},
    {"|", TOKEN_OR},
    {"\\{", TOKEN_OPEN_CURLY},
    {"\\}", TOKEN_CLOSE_CURLY},
    {"\\[Equivalent]", TOKEN_IFF},
    {"\\[Implies]", TOKEN_IMPLIES},
    {"\\[And]", TOKEN_AND},
    {"\\[Or]", TOKEN_OR},
    {"\\[Element]", TOKEN_ELEMENT},
    {"\\[LessEqual]", TOKEN_LESS_EQUAL},
    {"\\[GreaterEqual]", TOKEN_GREATER_EQUAL},
    {"\\[NotEqual]", TOKEN_NOT_EQUAL},
    {"\\[Equal]", TOKEN_EQUAL},
    {"\\[Not]", TOKEN_NOT},
    {"\\[Infinity]", TOKEN_INFINITY},
    {"∞", TOKEN_INFINITY},
    {"∂", TOKEN_PARTIAL},
    {"∉", TOKEN_NOT_ELEMENT},
    {"≔", TOKEN_EQUAL},
    {"√", TOKEN_RADICAL},
    {"∈", TOKEN_ELEMENT},
    {"∀", TOKEN_FORALL},
    {"∃", TOKEN_EXISTS},
    {"∧", TOKEN_AND},
    {"⋀", TOKEN_AND},
    {"∨", TOKEN_OR},
    {"⋁", TOKEN_OR},
    {"¬", TOKEN_NOT},
    {"⊤", TOKEN_TRUE},
    {"⊥", TOKEN_FALSE},
    {"≠", TOKEN_NOT_EQUAL},
    {"≤", TOKEN_LESS_EQUAL},
    {"⩽", TOKEN_LESS_EQUAL},
    {"≦", TOKEN_LESS_EQUAL},
    {"≥", TOKEN_GREATER_EQUAL},
    {"⩾", TOKEN_GREATER_EQUAL},
    {"≧", TOKEN_GREATER_EQUAL},
    {"→", TOKEN_IMPLIES},
    {"⇒", TOKEN_IMPLIES},
    {"⟶", TOKEN_IMPLIES},
    {"⟹", TOKEN_IMPLIES},
    {"↔", TOKEN_IFF},
    {"⇔", TOKEN_IFF},
    {"⟷", TOKEN_IFF},
    {"⟺", TOKEN_IFF},
    {NULL, TOKEN_END},
};

const spelling spelling_phrases[] = {
    {"for all", TOKEN_FORALL},      {"for All", TOKEN_FORALL},
    {"fOR ALL", TOKEN_FORALL},      {"for every", TOKEN_FORALL},
    {"for each", TOKEN_FORALL},     {"for some", TOKEN_EXISTS},
    {"there exists", TOKEN_EXISTS}, {"there exist", TOKEN_EXISTS},
    {"there is", TOKEN_EXISTS},     {"such that", TOKEN_COLON},
    {"s.t.", TOKEN_COLON},          {"if and only if", TOKEN_IFF},
    {"not in", TOKEN_NOT_ELEMENT},  {NULL, TOKEN_END},
};

static const spelling keywords[] = {
    {"and", TOKEN_AND},       {"or", TOKEN_OR},           {"not", TOKEN_NOT},     {"exists", TOKEN_EXISTS},
    {"forall", TOKEN_FORALL}, {"implies", TOKEN_IMPLIES}, {"iff", TOKEN_IFF},     {"let", TOKEN_LET},
    {"in", TOKEN_IN},         {"true", TOKEN_TRUE},       {"false", TOKEN_FALSE},
};

static const spelling commands[] = {
    {"le", TOKEN_LESS_EQUAL},
    {"leq", TOKEN_LESS_EQUAL},
    {"ge", TOKEN_GREATER_EQUAL},
    {"geq", TOKEN_GREATER_EQUAL},
    {"ne", TOKEN_NOT_EQUAL},
    {"neq", TOKEN_NOT_EQUAL},
    {"land", TOKEN_AND},
    {"wedge", TOKEN_AND},
    {"lor", TOKEN_OR},
    {"vee", TOKEN_OR},
    {"neg", TOKEN_NOT},
    {"lnot", TOKEN_NOT},
    {"exists", TOKEN_EXISTS},
    {"forall", TOKEN_FORALL},
    {"cdot", TOKEN_TIMES},
    {"times", TOKEN_TIMES},
    {"to", TOKEN_IMPLIES},
    {"implies", TOKEN_IMPLIES},
    {"Rightarrow", TOKEN_IMPLIES},
    {"iff", TOKEN_IFF},
    {"leqslant", TOKEN_LESS_EQUAL},
    {"geqslant", TOKEN_GREATER_EQUAL},
    {"lt", TOKEN_LESS},
    {"gt", TOKEN_GREATER},
    {"rightarrow", TOKEN_IMPLIES},
    {"Longrightarrow", TOKEN_IMPLIES},
    {"leftrightarrow", TOKEN_IFF},
    {"Leftrightarrow", TOKEN_IFF},
    {"Longleftrightarrow", TOKEN_IFF},
    {"top", TOKEN_TRUE},
    {"bot", TOKEN_FALSE},
    {"div", TOKEN_DIVIDE},
    {"colon", TOKEN_COLON},
    {"frac", TOKEN_FRACTION},
    {"dfrac", TOKEN_FRACTION},
    {"tfrac", TOKEN_FRACTION},
    {"sqrt", TOKEN_RADICAL},
    {"in", TOKEN_ELEMENT},
    {"notin", TOKEN_NOT_ELEMENT},
    {"infty", TOKEN_INFINITY},
    {"partial", TOKEN_PARTIAL},
    {"coloneqq", TOKEN_EQUAL},
    {"ast", TOKEN_TIMES},
    {"vert", TOKEN_OR},
    {"lvert", TOKEN_OR},
    {"rvert", TOKEN_OR},
};

static const function_spelling functions[] = {
    {"sin", "sin", FUNCTION_ELEMENTARY},
    {"cos", "cos", FUNCTION_ELEMENTARY},
    {"tan", "tan", FUNCTION_ELEMENTARY},
    {"cot", "cot", FUNCTION_ELEMENTARY},
    {"sec", "sec", FUNCTION_ELEMENTARY},
    {"csc", "csc", FUNCTION_ELEMENTARY},
    {"exp", "exp", FUNCTION_ELEMENTARY},
    {"log", "log", FUNCTION_ELEMENTARY},
    {"ln", "ln", FUNCTION_ELEMENTARY},
    {"sqrt", "sqrt", FUNCTION_ELEMENTARY},
    {"cbrt", "cbrt", FUNCTION_ELEMENTARY},
    {"sinh", "sinh", FUNCTION_ELEMENTARY},
    {"cosh", "cosh", FUNCTION_ELEMENTARY},
    {"tanh", "tanh", FUNCTION_ELEMENTARY},
    {"asin", "asin", FUNCTION_ELEMENTARY},
    {"acos", "acos", FUNCTION_ELEMENTARY},
    {"atan", "atan", FUNCTION_ELEMENTARY},
    {"arcsin", "arcsin", FUNCTION_ELEMENTARY},
    {"arccos", "arccos", FUNCTION_ELEMENTARY},
    {"arctan", "arctan", FUNCTION_ELEMENTARY},
    {"abs", "abs", FUNCTION_GENERAL},
    {"sign", "sign", FUNCTION_GENERAL},
    {"min", "min", FUNCTION_GENERAL},
    {"max", "max", FUNCTION_GENERAL},
    {"floor", "floor", FUNCTION_GENERAL},
    {"ceil", "ceil", FUNCTION_GENERAL},
    {"root", "root", FUNCTION_GENERAL},
    {"hurwitz", "hurwitz", FUNCTION_GENERAL},
    {"schur", "schur", FUNCTION_GENERAL},
    {"erf", "erf", FUNCTION_GENERAL},
    {"sinc", "sinc", FUNCTION_GENERAL},
    {"conj", "conj", FUNCTION_GENERAL},
    {"factorial", "factorial", FUNCTION_GENERAL},
    {"resolve", "resolve", FUNCTION_GENERAL},
    {"reduce", "reduce", FUNCTION_GENERAL},
    {"fabs", "abs", FUNCTION_GENERAL},
    {"realabs", "abs", FUNCTION_GENERAL},
    {"sgn", "sign", FUNCTION_GENERAL},
    {"cuberoot", "cbrt", FUNCTION_GENERAL},
    {"realsqrt", "sqrt", FUNCTION_GENERAL},
    {"det", "det", FUNCTION_MATRIX},
    {"trace", "trace", FUNCTION_MATRIX},
    {"inv", "inv", FUNCTION_MATRIX},
    {"inverse", "inv", FUNCTION_MATRIX},
    {"transpose", "transpose", FUNCTION_MATRIX},
    {"eye", "eye", FUNCTION_MATRIX},
    {"identity", "eye", FUNCTION_MATRIX},
    {"identitymatrix", "eye", FUNCTION_MATRIX},
    {"array", "array", FUNCTION_MATRIX},
    {"matrix", "matrix", FUNCTION_MATRIX},
    {"eig", "eig", FUNCTION_MATRIX},
    {"eigvals", "eig", FUNCTION_MATRIX},
    {"eigenvalues", "eig", FUNCTION_MATRIX},
    {"pow", "pow", FUNCTION_SEVERAL},
    {"nthroot", "nthroot", FUNCTION_SEVERAL},
    {"hypot", "hypot", FUNCTION_SEVERAL},
    {"rational", "rational", FUNCTION_SEVERAL},
    {"element", "element", FUNCTION_SEVERAL},
    {"equivalent", "equivalent", FUNCTION_SEVERAL},
    {"xor", "xor", FUNCTION_SEVERAL},
    {"mod", "mod", FUNCTION_SEVERAL},
    {"binomial", "binomial", FUNCTION_SEVERAL},
    {"power", "pow", FUNCTION_SEVERAL},
    {"surd", "nthroot", FUNCTION_SEVERAL},
    {"real_root", "nthroot", FUNCTION_SEVERAL},
    {"fraction", "rational", FUNCTION_SEVERAL},
    {"minimum", "min", FUNCTION_SEVERAL},
    {"maximum", "max", FUNCTION_SEVERAL},
    {"fmin", "min", FUNCTION_SEVERAL},
    {"fmax", "max", FUNCTION_SEVERAL},
};

/* Spares most comparisons. */
static bool may_be_spelled(const char *spelled, const char *word)
{
    return (*spelled | 0x20) == (*word | 0x20);
}

static const spelling *find_word(const spelling *table, size_t count, const char *word,
                                 int (*compare)(const char *, const char *))
{
    for (size_t i = 0; i < count; i++)
        if (may_be_spelled(table[i].spelling, word) && compare(table[i].spelling, word) == 0)
            return &table[i];
    return NULL;
}

const spelling *spelling_find_keyword(const char *word)
{
    return find_word(keywords, sizeof keywords / sizeof *keywords, word, strcasecmp);
}

const spelling *spelling_find_command(const char *word)
{
    return find_word(commands, sizeof commands / sizeof *commands, word, strcmp);
}

const function_spelling *spelling_find_function(const char *word)
{
    for (size_t i = 0; word[0] != '\0' && word[1] != '\0' && i < sizeof functions / sizeof *functions; i++)
        if (may_be_spelled(functions[i].spelling, word) && strcasecmp(functions[i].spelling, word) == 0)
            return &functions[i];
    return NULL;
}

const char *spelling_hidden_function(const char *word)
{
    size_t length = strlen(word);
    for (size_t i = 0; functions[i].form == FUNCTION_ELEMENTARY; i++) {
        const char *name = functions[i].spelling;
        size_t size = strlen(name);
        if (length <= size || size < 3)
            continue;
        if (strcmp(word + length - size, name) == 0 ||
            (strncasecmp(word, name, size) == 0 && word[size + strspn(word + size, "0123456789_")] == '\0'))
            return name;
    }
    return NULL;
}

bool spelling_is_among(const char *word, const char *words)
{
    size_t length = strlen(word);
    for (const char *found = words; length > 0 && (found = strstr(found, word)) != NULL; found++)
        if ((found == words || found[-1] == ' ') && (found[length] == ' ' || found[length] == '\0'))
            return true;
    return false;
}

bool spelling_is_pi(const char *word)
{
    return spelling_is_among(word, "pi Pi π");
}

bool spelling_is_module(const char *word)
{
    return spelling_is_among(word, "np numpy math cmath Math sp sympy linalg");
}

const char *spelling_way_round(const char *sign)
{
    static const char *const ways[][2] = {
        {"± ∓ pm mp", "; write both signs, joined by 'or', or the equation that has both roots"},
        {"≈ ≃ ≪ ≫ approx simeq sim ll gg",
         "; comparisons are exact, so state a bound, as in abs(x - 1) <= 0.01"},
        {"∑ ∏ … ⋯ sum prod dots ldots cdots", "; write out every term, and leave out the range of an index"},
        {"∇ nabla", "; write out the differences that stand for it"},
        {"° circ", "; angles are in radians, as in pi/6"},
        {"over", "; write \\frac{p}{q}"},
        {"text mathrm textrm mbox", " here: its braces take one word"}};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++)
        if (spelling_is_among(sign, ways[i][0]))
            return ways[i][1];
    return "";
}
