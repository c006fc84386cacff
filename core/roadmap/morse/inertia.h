/* The signature of a quadratic form that is known only by enclosures. */
#ifndef ROADMAP_MORSE_INERTIA_H
#define ROADMAP_MORSE_INERTIA_H

#include "numeric/ball.h"
#include "roadmap/morse/dense.h"

typedef ball ball_matrix[MAX_UNKNOWNS][MAX_UNKNOWNS];

/* A subspace of R^size with a basis, and what a form does on it. */
typedef struct {
    int size;
    int dimension;
    ball_matrix basis;
    int signs[MAX_UNKNOWNS]; /* set by subspace_diagonalize */
} subspace;

/* The common kernel of `count` rows whose rank is known to be at most `rank`, which is count or count - 1. In
 * the second case `relation`, unless NULL, receives the factors that make the rows sum to zero, and the index
 * of a row that the others determine is returned. Returns -1 if the rank could not be proved. Destroys the
 * rows. */
int subspace_kernel(subspace *kernel, ball *relation, ball_matrix rows, int count, int rank, int size);

/* left' form right. */
ball form_product(ball_matrix form, const ball *left, const ball *right, int size);

/* Changes the basis so that the form is nearly diagonal, and proves that it has the signature of its
 * diagonal. Returns how many signs are negative, or -1 if the form may be degenerate. */
int subspace_diagonalize(subspace *space, ball_matrix form);

/* The midpoint of a basis vector on which the form has this sign. False if there is none. */
bool subspace_direction(double *direction, const subspace *space, int sign);

#endif
