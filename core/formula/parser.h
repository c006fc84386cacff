/* What the parts of the parser share. Private to core/formula. */
#ifndef FORMULA_PARSER_H
#define FORMULA_PARSER_H

#include "formula/expression.h"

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
    const token *joining_comma; /* the last comma that meant `and`, outside closed brackets */
    bool commas_separate;       /* between the operands of a call */
    bool spaces_separate;       /* between the entries of a MATLAB matrix */
    slong relations;            /* made so far */
    slong copied;               /* tokens in conditions that several names share, once for each */
    expression_tree *tree;
    rq_status status;
    rq_context *context;
} parser;

/* Records the first error, and moves to the end of the text. */
#define FAIL(reader, where, ...)                                                                             \
    do {                                                                                                     \
        if ((reader)->status == RQ_OK)                                                                       \
            (reader)->status = expression_fail((reader)->context, where, __VA_ARGS__);                       \
        (reader)->next = (reader)->end;                                                                      \
    } while (0)

expression *parser_make(parser *reader, expression_kind kind, const token *where);
expression *parser_compare(parser *reader, const token *where, expression *left, token_kind relation,
                           expression *right);

const token *parser_take(parser *reader);
bool parser_accept(parser *reader, token_kind kind);
void parser_expect(parser *reader, token_kind kind, const char *expected);
void parser_fail_unexpected(parser *reader, const char *expected);

/* How tightly the next token joins what stands before it. */
binding parser_binding(const parser *reader);

/* The longest expression whose operators bind at least as tightly as `loosest`. */
expression *parser_read(parser *reader, binding loosest);
/* The next token as an operator of this kind, and its operand. */
expression *parser_prefix(parser *reader, expression_kind kind, binding loosest);
/* A side of a comparison. It holds no relation, so several relations may share it at little cost to a walk.
 */
expression *parser_comparand(parser *reader);

/* Defined in operand.c. */
expression *parser_operand(parser *reader);
/* Applies the prime of a transpose or the sign of a factorial, if one comes next. */
expression *parser_postfix(parser *reader, expression *node);
expression *parser_name(parser *reader);
expression *parser_bracket(parser *reader);
/* Attaches the operands in the brackets that come next. */
expression *parser_operands(parser *reader, expression *node);

/* Defined in binder.c. */
expression *parser_quantifier(parser *reader);
/* After an opening bracket: the textbook's (exists x)(B), or NULL if something else comes. */
expression *parser_bracketed_quantifier(parser *reader);
expression *parser_let(parser *reader);
/* A condition on several names, as in `x, y > 0`, or NULL if something else comes. */
expression *parser_shared_condition(parser *reader);
/* The formula that each of the terms meets the condition that comes next, such as `> 0` or `in [0, 1]`. */
expression *parser_condition(parser *reader, expression *const *terms, slong count);

#endif
