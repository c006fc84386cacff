/* Polynomials in the parameters whose zeros contain the boundary of the solution set.
 *
 * Each call inserts irreducible factors in a set over the ring of the parameters. Where folded[i],
 * variable i there stands for the square of parameter i, in which the piece must be even. */
#ifndef QE_VQE_BOUNDARY_H
#define QE_VQE_BOUNDARY_H

#include "qe/vqe/critical.h"

/* The empty J: they vanish under every singular point of every fibre. */
rq_status vqe_boundary_singular(poly_set *boundary, const vqe_piece *piece, const bool *folded,
                                rq_context *context);

/* One J: off their zeros, no value of the system tends to zero without being zero nearby. */
rq_status vqe_boundary_values(poly_set *boundary, const critical_system *system, const bool *folded,
                              rq_context *context);

/* The same J by steps b.6 and b.7 as the paper has them, with nothing folded. It scales badly, and
 * serves as a cross-check. */
rq_status vqe_boundary_literal(poly_set *boundary, const critical_system *system, const vqe_piece *piece,
                               rq_context *context);

/* One nonzero member of the ideal, in the parameters alone and not folded, after saturating it by
 * `poly` unless that is NULL. */
rq_status vqe_boundary_eliminate(poly_set *boundary, const poly_set *ideal, const fmpz_mpoly_t poly,
                                 rq_context *context);

/* Folds a polynomial in the parameters, together with its mirror images. */
void vqe_boundary_fold(poly_set *boundary, const fmpz_mpoly_t poly, const bool *folded);

#endif
