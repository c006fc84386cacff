/* Polynomials in the parameters whose zeros contain the boundary of the solution set.
 *
 * Each call inserts irreducible factors in a set over the ring of the parameters. Where folded[i],
 * variable i there stands for the square of parameter i, in which the piece must be even. */
#ifndef QE_VQE_BOUNDARY_H
#define QE_VQE_BOUNDARY_H

#include "qe/vqe/critical.h"

/* They vanish under every point of `locus`, whose ring has the parameters first. Its generic fibre is empty,
 * and none of its components has a dimension below `least`. */
rq_status vqe_boundary_projection(poly_set *boundary, const poly_set *locus, slong least, const bool *folded,
                                  rq_context *context);

/* The denominators of the family's minimal polynomial, with nothing folded. Near a point where none of them
 * vanishes, the values on generic fibres are bounded. */
rq_status vqe_boundary_poles(poly_set *boundary, const ideal_family *family, rq_context *context);

/* The empty J: they vanish under every singular point of every fibre. */
rq_status vqe_boundary_singular(poly_set *boundary, const vqe_piece *piece, const bool *folded,
                                rq_context *context);

/* One J: off their zeros, no value of the system tends to zero without being zero nearby. */
rq_status vqe_boundary_values(poly_set *boundary, const critical_system *system, const bool *folded,
                              rq_context *context);

/* One nonzero member of the ideal, in the parameters alone and not folded, after saturating it by
 * `poly` unless that is NULL. */
rq_status vqe_boundary_eliminate(poly_set *boundary, const poly_set *ideal, const fmpz_mpoly_t poly,
                                 rq_context *context);

/* Folds a polynomial in the parameters, together with its mirror images. */
void vqe_boundary_fold(poly_set *boundary, const fmpz_mpoly_t poly, const bool *folded);

#endif
