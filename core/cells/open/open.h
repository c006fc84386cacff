/* The open cells of a cylindrical decomposition, and which of them are connected.
 *
 * Only sectors are lifted, so every sample is rational and leading coefficients, discriminants and
 * resultants are projection enough. Level i belongs to variable i of the ring.
 *
 * A variable may be folded: it then stands for the square of a variable in which the problem is even.
 * Only its positive values are decomposed, and its samples are squares. */
#ifndef CELLS_OPEN_OPEN_H
#define CELLS_OPEN_OPEN_H

#include "cells/describe/describe.h"
#include "real/roots/algebraic.h"

/* Pairwise coprime, squarefree polynomials whose last variable is this level's. */
typedef struct {
    poly_set polys;
    slong given; /* the first ones came from the caller, the others from projection */
    /* [poly * n + i]: which projections of polynomial i of the n on the next level it divides. */
    unsigned char *origins;
    slong origin_capacity;
    bool folded;
} open_level;

enum { ORIGIN_RESULTANT = 1, ORIGIN_DISCRIMINANT = 2, ORIGIN_LEADING = 4 };

/* A sector, and the stack above it. Exactly one polynomial vanishes between two neighbours, simply. */
typedef struct open_node {
    fmpq_t sample; /* of a folded variable, its positive square root */
    slong count;
    struct open_node *children;
    slong *walls;       /* [i]: the polynomial between children i and i + 1 */
    signed char *signs; /* of each polynomial of the children's level, on the first child */
    slong *partners;    /* [i]: the child of the next node that child i is joined to, or -1; may be NULL */
    slong cell;         /* the first cell above this node; at the last level, the node itself */
} open_node;

typedef struct {
    const poly_ring *ring;
    open_level *levels;
    open_node root;
    slong cell_count;
    /* For each cell, the least cell known to lie in the same connected component of the set where no
     * given polynomial vanishes. Cells of one component may still have different entries. */
    slong *components;
} open_cells;

/* `folded` has a flag for each variable, or is NULL. The ring has at least one variable. */
void open_cells_init(open_cells *cells, const poly_ring *ring, const bool *folded);
void open_cells_clear(open_cells *cells);

/* Decomposes by irreducible polynomials. Large projections mark the context probabilistic. */
rq_status open_cells_build(open_cells *cells, const poly_set *polys, rq_context *context);

/* The sample of a cell, with the square root for each folded variable. */
void open_cells_sample(fmpq *point, const open_cells *cells, slong cell);

/* A formula in the unfolded variables that has truth[cell] on each cell. Its relations are strict,
 * but for rational bounds on the first variable.
 * It is locally constant except at the zeros of the given polynomials and of those added to `used`.
 * Where it needs roots of polynomials, `jumps` gets those on whose zeros the roots are not continuous. */
rq_status open_cells_describe(formula **answer, poly_set *used, poly_set *jumps, const open_cells *cells,
                              const bool *truth, rq_context *context);

/* `poly` with the square of each folded variable in its place; a folded variable alone stays itself. */
void open_cells_unfold(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const open_cells *cells);

#endif
