/* The complex zeros of an ideal as a union of reduced pieces, each of one dimension. */
#ifndef IDEAL_DECOMPOSE_DECOMPOSE_H
#define IDEAL_DECOMPOSE_DECOMPOSE_H

#include "base/context.h"
#include "base/poly_set.h"

/* `generators` generate a radical ideal whose components all have this dimension. So its singular
 * points are those where their Jacobian matrix has rank below the codimension. `independent` has a flag
 * for each variable: `dimension` of them, onto whose space every component projects densely. */
typedef struct {
    poly_set generators;
    slong dimension;
    slong degree;
    bool *independent;
} ideal_piece;

typedef struct {
    ideal_piece *items;
    slong count;
    slong capacity;
} ideal_pieces;

void ideal_pieces_init(ideal_pieces *pieces);
void ideal_pieces_clear(ideal_pieces *pieces);

/* Appends pieces by decreasing dimension; none for the unit ideal. Each irreducible component of the
 * zeros is a component of exactly one piece, and pieces have no others. Pieces need not be
 * irreducible, and several may share a dimension. A single polynomial is factored. Otherwise generators
 * that form one piece come back as they are, and the context is marked probabilistic. */
rq_status ideal_decompose(ideal_pieces *pieces, const poly_set *generators, rq_context *context);

#endif
