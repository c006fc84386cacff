/* The meaning of names under `let` and quantifiers. Private to core/formula. */
#ifndef FORMULA_SCOPE_H
#define FORMULA_SCOPE_H

#include "base/ring.h"
#include "formula/expression.h"

/* What each name means at the current place: the value of a `let`, or NULL for the ring's variable. Starts as
 * {0}. */
typedef struct {
    name_table names;
    const fmpq_mpoly_struct **values;
    slong capacity;
} name_scope;

void scope_clear(name_scope *names);

const fmpq_mpoly_struct *scope_find(const name_scope *names, const char *name);

/* Returns the earlier meaning, for the caller to put back. */
const fmpq_mpoly_struct *scope_set(name_scope *names, const char *name, const fmpq_mpoly_struct *value);

/* Puts back the meanings that the first `count` operands of a binder, `stride` apart, have hidden, and frees
 * `hidden`. */
void scope_restore(name_scope *names, const expression *binder, slong count, slong stride,
                   const fmpq_mpoly_struct **hidden);

bool expression_is_quantifier(const expression *node);

/* A new ring of the tree's variables, free and bound. */
rq_status ring_of_tree(poly_ring **ring, const expression *root, rq_context *context);

#endif
