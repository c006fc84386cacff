/* The S-expressions of an SMT-LIB 2.6 script. */
#ifndef FORMULA_SMTLIB_SEXPR_H
#define FORMULA_SMTLIB_SEXPR_H

#include "base/context.h"
#include "base/text.h"
#include "formula/names.h"

typedef enum { SEXPR_LIST, SEXPR_SYMBOL, SEXPR_KEYWORD, SEXPR_NUMBER, SEXPR_STRING } sexpr_kind;

/* All nodes lie in one array, each list directly before its items, so no walk needs to recurse. */
typedef struct {
    sexpr_kind kind;
    bool quoted; /* a symbol between bars */
    int line, column;
    slong span;       /* this node and all below it */
    slong count;      /* the items of a list */
    slong name;       /* the number of `text` in the table; -1 for a list */
    const char *text; /* without bars, and "" for a list; a string keeps its quotes */
} sexpr;

typedef struct {
    sexpr *nodes; /* the first is the list of all commands */
    slong count, capacity;
} sexpr_tree;

/* Reads a text that starts at that line and column. Its words go to `texts`, which must outlive the nodes.
 * The tree must be cleared, whatever the status. */
rq_status sexpr_tree_read(sexpr_tree *tree, name_table *texts, const char *source, int line, int column,
                          rq_context *context);
void sexpr_tree_clear(sexpr_tree *tree);

static inline const sexpr *sexpr_next(const sexpr *item)
{
    return item + item->span;
}

/* `index` is below the list's count. */
const sexpr *sexpr_item(const sexpr *list, slong index);

/* Whether the node is this symbol or keyword. */
bool sexpr_is(const sexpr *node, const char *text);

/* Appends the node on one line. */
void sexpr_write(text_buffer *out, const sexpr *node);

/* The same as a string to free with flint_free. */
char *sexpr_text(const sexpr *node);

#define sexpr_fail(context, node, ...) context_fail_at(context, (node)->line, (node)->column, __VA_ARGS__)

#endif
