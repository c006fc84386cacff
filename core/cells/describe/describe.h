/* From the signs that polynomials take on cells, and the truth there, to a short formula. */
#ifndef CELLS_DESCRIBE_DESCRIBE_H
#define CELLS_DESCRIBE_DESCRIBE_H

#include "base/context.h"
#include "formula/formula.h"

/* In place of a sign: the polynomial may take any on the cell. */
enum { SIGN_UNKNOWN = 2 };

/* A row for each cell whose truth matters. Leave the others out; rows may repeat. */
typedef struct {
    const poly_set *polys; /* borrowed: the columns */
    signed char *signs;    /* [row * polys->count + column] */
    bool *truth;
    slong count;
    slong sign_capacity;
    slong truth_capacity;
} sign_table;

void sign_table_init(sign_table *table, const poly_set *polys);
void sign_table_clear(sign_table *table);
/* `signs` has -1, 0, 1 or SIGN_UNKNOWN for each polynomial. */
void sign_table_add(sign_table *table, const signed char *signs, bool truth);

/* Finds up to `limit` pairs of a true and a false row that the signs do not tell apart, as pairs[2 i] and
 * pairs[2 i + 1]. Returns how many. */
slong sign_table_conflicts(slong *pairs, slong limit, const sign_table *table);

/* The relations that a description may use. Only the first can tell a zero from both other signs. */
typedef enum {
    DESCRIBE_ANY,
    DESCRIBE_STRICT, /* < and >, so that the formula defines an open set */
    DESCRIBE_WEAK,   /* <= and >=, so that it defines a closed set */
} describe_style;

/* A formula of `and`, `or` and atoms, in the ring of the polynomials, that has each row's truth at every
 * point with that row's signs. It prefers few and small polynomials. RQ_UNSUPPORTED means that the
 * signs do not tell some true row from some false one; the caller may add polynomials and try again. */
rq_status describe(formula **answer, const sign_table *table, describe_style style, rq_context *context);

/* The length of a formula by the measure that descriptions minimise: its atoms and their terms. */
slong describe_length(const formula *f);

#endif
