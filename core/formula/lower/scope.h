/* The meaning of names under `let` and quantifiers. Private to core/formula. */
#ifndef FORMULA_LOWER_SCOPE_H
#define FORMULA_LOWER_SCOPE_H

#include "base/ring.h"
#include "formula/expression.h"

#include <stdint.h>

typedef struct {
    fmpq_mpoly_t poly;
    uint64_t used; /* the operations that it was written with */
} let_value;

/* What each name means at the current place: the value of a `let`, or NULL for the ring's variable. Starts as
 * {0}. */
typedef struct {
    name_table names;
    const let_value **values;
    slong capacity;
} name_scope;

void scope_clear(name_scope *names);

const let_value *scope_find(const name_scope *names, const char *name);

/* Returns the earlier meaning, for the caller to put back. */
const let_value *scope_set(name_scope *names, const char *name, const let_value *value);

/* Puts back the meanings that the first `count` operands of a binder, `stride` apart, have hidden, and frees
 * `hidden`. */
void scope_restore(name_scope *names, const expression *binder, slong count, slong stride,
                   const let_value **hidden);

bool expression_is_quantifier(const expression *node);

/* A new ring of the tree's variables, free and bound. */
rq_status ring_of_tree(poly_ring **ring, const expression *root, rq_context *context);

#endif
