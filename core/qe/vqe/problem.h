/* A formula in the form of [HS12]: a union of projections of sets F = 0, G > 0. */
#ifndef QE_VQE_PROBLEM_H
#define QE_VQE_PROBLEM_H

#include "base/context.h"
#include "formula/formula.h"

/* guard(X) and exists Y: equations = 0 and strict > 0 and weak >= 0. The ring has X first, then Y. */
typedef struct {
    slong parameters;
    formula *guard; /* in the problem's ring of parameters */
    poly_set equations;
    poly_set strict;
    poly_set weak;
    bool proper; /* known to have fibres that stay bounded near every point off the problem's guards */
} vqe_piece;

void vqe_piece_init(vqe_piece *piece, const poly_ring *ring, const poly_ring *parameters);
void vqe_piece_init_copy(vqe_piece *piece, const vqe_piece *source, const poly_ring *ring);
void vqe_piece_clear(vqe_piece *piece);

typedef struct {
    poly_ring *parameters;
    bool negated; /* the input is a `forall`: the complement of the union */
    vqe_piece *pieces;
    slong count;
    slong capacity;
    poly_set guards; /* where a guard may change, a piece was left out as thin, or fibres may escape */
} vqe_problem;

enum { VQE_PIECE_LIMIT = 64 };

/* Every piece is proper and its generic fibre is smooth or empty. Clear `problem` after a failure too. */
rq_status vqe_problem_init(vqe_problem *problem, const formula *input, rq_context *context);
void vqe_problem_clear(vqe_problem *problem);

/* Adds `piece` as admissible pieces with the same union, off the guards. May change `piece`. */
rq_status vqe_problem_admit(vqe_problem *problem, vqe_piece *piece, rq_context *context);

/* S2, by a sufficient test. On success, `guards` gets the parameters' polynomials off which it holds. */
bool vqe_piece_proper(const vqe_piece *piece, poly_set *guards, rq_context *context);

/* The equations and the maximal minors of their Jacobian matrix in Y: where S1 fails on a fibre. */
rq_status vqe_piece_singular_locus(poly_set *locus, const vqe_piece *piece, rq_context *context);

/* Sets folded[i] where negating parameter i, with some fibre variables, leaves the problem as it is. */
void vqe_problem_symmetries(bool *folded, const vqe_problem *problem);

#endif
