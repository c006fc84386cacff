/* Every way of writing the operators, brackets and keywords of a formula. */
#ifndef FORMULA_SPELLING_H
#define FORMULA_SPELLING_H

#include "formula/lexer.h"

typedef struct {
    const char *spelling;
    token_kind kind;
} spelling;

/* Ends with a NULL spelling. A spelling comes before any that begins it. */
extern const spelling spelling_symbols[];

/* A keyword in any letter case, or NULL. */
const spelling *spelling_find_keyword(const char *word);

/* A TeX command without its backslash, or NULL. */
const spelling *spelling_find_command(const char *word);

#endif
