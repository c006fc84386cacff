/* What the parts of the lexer share. Private to core/formula. */
#ifndef FORMULA_SCANNER_H
#define FORMULA_SCANNER_H

#include "formula/lexer.h"
#include "formula/place.h"

typedef struct {
    place at;
    token current; /* the token being read */
    char *plain;   /* its plain spelling so far */
    slong plain_length, plain_capacity;
    int matrices; /* TeX matrices that are open */
    int displays; /* TeX environments of equations that are open */
    place dollar; /* the one that is open, or {0} */
    token_list *tokens;
    rq_context *context;
} scanner;

#define SCANNER_FAIL(reader, ...)                                                                            \
    context_fail_at((reader)->context, (reader)->current.line, (reader)->current.column, __VA_ARGS__)

/* Add to the plain spelling. */
void scanner_keep(scanner *reader, uint32_t character);
void scanner_keep_text(scanner *reader, const char *text);
/* Keeps the word in braces that comes next, as in x_{12} or x_{\mathrm{max}}, if there is one. */
bool scanner_keep_braced_word(scanner *reader);
/* Keeps the rest of a name: its digits, primes and indices, and its letters if `takes_letters`. */
void scanner_keep_rest_of_name(scanner *reader, bool takes_letters);

/* Appends a token, and starts the plain spelling again. */
void scanner_emit(scanner *reader, token_kind kind);
/* The same for a name or a keyword. */
rq_status scanner_emit_word(scanner *reader);

/* Defined in tex.c. */

/* Moves past one piece of TeX that gives no token, such as \label{..}, \begin{align} or its & and \\. */
bool tex_skip_layout(scanner *reader);
/* Reads the command that comes next. */
rq_status tex_read_command(scanner *reader);

#endif
