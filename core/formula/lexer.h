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
    TOKEN_SEMICOLON,
    TOKEN_FRACTION, /* \frac */
    TOKEN_RADICAL,  /* \sqrt or √ */
    TOKEN_ELEMENT,  /* ∈ */
    TOKEN_NOT_ELEMENT,
    TOKEN_INFINITY,
    TOKEN_PARTIAL, /* ∂ */
    TOKEN_PRIME    /* one that is not part of a name */
} token_kind;

typedef struct {
    token_kind kind;
    int line, column;   /* from 1; a column is a character */
    bool after_space;   /* a space, comment or line break comes before it */
    bool after_newline; /* it is the first on its line */
    bool after_break;   /* TeX's \\ comes before it */
    bool after_tab;     /* TeX's & does */
    bool raised;        /* an index of a grid function that was a superscript */
    bool typeset;       /* the name of a grid function that had a subscript or a superscript */
    bool decimal_comma; /* a comma with a digit on each side */
    bool holds_comma;   /* an opening bracket with a comma directly inside */
    bool holds_rows;    /* an opening bracket with a semicolon directly inside */
    bool sized;         /* a bracket after \left, which only groups */
    bool of_grid;       /* the bracket of a grid function's indices */
    int bars;           /* 1 for |, 2 for ||, and otherwise 0 */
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
 * match, and to nest within the limit, when it succeeds. An indexed name such as x(1) is one token, x[1], and
 * |p| gives the tokens of abs(p). */
rq_status token_list_read(token_list *tokens, const char *source, rq_context *context);

/* The two halves of token_list_read: the tokens as they were typed, and the reading of indices and bars. */
rq_status token_list_scan(token_list *tokens, const char *source, rq_context *context);
rq_status token_list_refine(token_list *tokens, rq_context *context);

/* Appends a copy of `model` with this kind, and with these bytes as its text unless `text` is NULL. */
token *token_list_push(token_list *tokens, const token *model, token_kind kind, const char *text,
                       size_t bytes);

/* Empties the list but for its texts, and returns the old tokens, which the caller frees with flint_free. */
token *token_list_restart(token_list *tokens);

static inline bool token_opens(const token *t)
{
    return t->kind == TOKEN_OPEN || t->kind == TOKEN_OPEN_SQUARE || t->kind == TOKEN_OPEN_CURLY;
}

static inline bool token_closes(const token *t)
{
    return t->kind == TOKEN_CLOSE || t->kind == TOKEN_CLOSE_SQUARE || t->kind == TOKEN_CLOSE_CURLY;
}

static inline bool token_compares(const token *t)
{
    return t->kind >= TOKEN_EQUAL && t->kind <= TOKEN_GREATER_EQUAL;
}

static inline bool token_is_membership(const token *t)
{
    return t->kind == TOKEN_IN || t->kind == TOKEN_ELEMENT || t->kind == TOKEN_NOT_ELEMENT;
}

static inline bool token_begins_operand(const token *t)
{
    return t->kind == TOKEN_NUMBER || t->kind == TOKEN_NAME || t->kind == TOKEN_FRACTION ||
           t->kind == TOKEN_RADICAL || t->kind == TOKEN_PARTIAL || token_opens(t);
}

static inline bool token_ends_operand(const token *t)
{
    return t->kind == TOKEN_NUMBER || t->kind == TOKEN_NAME || t->kind == TOKEN_TRUE ||
           t->kind == TOKEN_FALSE || t->kind == TOKEN_PRIME || token_closes(t);
}

/* The bracket that closes `open`. */
const token *token_closing(const token *open);

/* The exact value of digits with an optional point and exponent, or of "p/q". False if the exponent passes
 * its limit. */
bool lexer_number_value(fmpq_t value, const char *text);

#endif
