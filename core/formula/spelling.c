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
    {":", TOKEN_COLON},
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
};

static const spelling *find_word(const spelling *table, size_t count, const char *word,
                                 int (*compare)(const char *, const char *))
{
    for (size_t i = 0; i < count; i++)
        if (compare(table[i].spelling, word) == 0)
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
