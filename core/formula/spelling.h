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

/* Several words that act as one symbol. The first letter may be a capital. Ends with a NULL spelling. */
extern const spelling spelling_phrases[];

/* A keyword in any letter case, or NULL. */
const spelling *spelling_find_keyword(const char *word);

/* A TeX command without its backslash, or NULL. */
const spelling *spelling_find_command(const char *word);

typedef enum {
    FUNCTION_ELEMENTARY, /* may go without brackets, as in sin x */
    FUNCTION_GENERAL,
    FUNCTION_MATRIX, /* a function only where a bracket touches it, and otherwise a variable */
    FUNCTION_SEVERAL /* a function only before several operands, and otherwise a variable */
} function_form;

typedef struct {
    const char *spelling, *name;
    function_form form;
} function_spelling;

/* A well-known function in any letter case, or NULL. Not every reader gives each a meaning. */
const function_spelling *spelling_find_function(const char *word);

/* The elementary function in a word such as rsin, sin2 or log_10, or NULL. */
const char *spelling_hidden_function(const char *word);

/* Whether the word is one of `words`, which have spaces between them. */
bool spelling_is_among(const char *word, const char *words);

bool spelling_is_pi(const char *word);

/* Whether programs write the word before a function, as in np.sqrt. */
bool spelling_is_module(const char *word);

/* What to write in the place of a character or a TeX command that is not read: the end of a message, or "".
 */
const char *spelling_way_round(const char *sign);

#endif
