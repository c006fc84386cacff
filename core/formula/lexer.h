/* The tokens of the text syntax. Every spelling of a symbol (`<=`, `≤`, `\le`) gives one kind of token, so
 * the grammar knows nothing of how people type. Comments and spaces are dropped. */
#ifndef FORMULA_LEXER_H
#define FORMULA_LEXER_H

#include "base/context.h"
#include "formula/names.h"

typedef enum {
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_POWER,
    TOKEN_EQUAL,
    TOKEN_NOT_EQUAL,
    TOKEN_LESS,
    TOKEN_LESS_EQUAL,
    TOKEN_GREATER,
    TOKEN_GREATER_EQUAL,
    TOKEN_NOT,
    TOKEN_AND,
    TOKEN_OR,
    TOKEN_IMPLIES,
    TOKEN_IFF,
    TOKEN_TRUE,
    TOKEN_FALSE,
    TOKEN_EXISTS,
    TOKEN_FORALL,
    TOKEN_LET,
    TOKEN_IN,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_OPEN_SQUARE,
    TOKEN_CLOSE_SQUARE,
    TOKEN_OPEN_CURLY,
    TOKEN_CLOSE_CURLY,
    TOKEN_COMMA,
    TOKEN_COLON,
    TOKEN_PERIOD,
    TOKEN_SEMICOLON
} token_kind;

typedef struct {
    token_kind kind;
    int line, column;   /* from 1; a column is a character */
    bool after_space;   /* a space, comment or line break comes before it */
    bool after_newline; /* it is the first on its line */
    bool decimal_comma; /* a comma with a digit on each side */
    bool holds_comma;   /* an opening bracket with a comma directly inside */
    int bytes;          /* of `source` */
    const char *source; /* as it was typed */
    const char *text;   /* a name or number in its plain spelling, else NULL; equal texts are one pointer */
} token;

typedef struct {
    token *items; /* the last is TOKEN_END */
    slong length, capacity;
    name_table texts;
} token_list;

void token_list_init(token_list *tokens);
void token_list_clear(token_list *tokens);

/* Splits UTF-8 text into an empty list, whose `source` fields point into `source`. Brackets are known to
 * match, and to nest within the limit, when it succeeds. */
rq_status token_list_read(token_list *tokens, const char *source, rq_context *context);

/* The exact value of digits with an optional point and exponent, or of "p/q". False if the exponent passes
 * its limit. */
bool lexer_number_value(fmpq_t value, const char *text);

#endif
