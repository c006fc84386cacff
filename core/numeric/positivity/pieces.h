/* Covers the solutions of a formula by cubes, so that it has none if each of their patches is true.
 *
 * Invariant: if the formula has a solution, so has the formula of some piece. A step may therefore add
 * solutions, and leave out one that a symmetry repeats, but never lose them all. */
#ifndef NUMERIC_POSITIVITY_PIECES_H
#define NUMERIC_POSITIVITY_PIECES_H

#include "numeric/positivity/enclosure.h"
#include "numeric/positivity/patch.h"

typedef struct {
    patch_list patches;
    double settled;  /* the share of the pieces that are plainly empty */
    bool incomplete; /* some were left out, so nothing can be proved */
    bool bounded_only;
    slong steps;
    slong terms;
    poly_set factored; /* polynomials that there is no use in factoring again */
} cover;

/* A formula in negation normal form with no root atom, and the way back to the question's coordinates. */
typedef struct {
    const formula *f;
    chart *map;
    axis_set straightened; /* the variables that have been put between their bounds */
    double share;
} piece;

void cover_init(cover *c, const poly_ring *ring, bool bounded_only);
void cover_clear(cover *c);

/* Adds the patches of a piece. */
rq_status cover_add(cover *c, const piece *part, rq_context *context);

/* Puts above / below for a variable, in a formula and its chart. `below` must be positive. */
void piece_substitute(formula **f, chart **map, slong v, const fmpz_mpoly_t above, const fmpz_mpoly_t below);

/* The steps of cover_add. Each is given a conjunction that has the bounds of `box`, and no other bounds. */

/* In straighten.c. If a small equation, or else some small inequalities, can be solved for a variable, these
 * cover the piece with that variable gone or between 0 and 1, and set `done`. */
rq_status cover_by_equation(bool *done, cover *c, const piece *part, const enclosure *box,
                            rq_context *context);
rq_status cover_by_bounds(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context);
/* Splits the piece by the sign of a coefficient, so that the last step can divide by it. */
rq_status cover_by_slope(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context);

/* In parity.c, for a conjunction of atoms. It sets `done` if it finds a symmetry under changes of sign. */
rq_status cover_by_parity(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context);

/* Whether each term of the conjuncts that are not bounds has an even degree in these axes together. */
bool is_even_in(const formula *f, axis_set axes);

/* In round.c, likewise. */
rq_status cover_by_circle(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context);
rq_status cover_by_rays(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context);

/* In quadratic.c, likewise. The first removes the variables of a ball, and the second may show the piece to
 * be empty by completing a square. */
rq_status cover_by_ball(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context);
rq_status cover_by_discriminant(bool *done, cover *c, const piece *part, const enclosure *box,
                                rq_context *context);

/* In factors.c. A formula in the factors of an atom that follows from it within the piece, or NULL. */
rq_status atom_by_factors(formula **weaker, cover *c, const formula *atom, const piece *part,
                          const enclosure *box, rq_context *context);

/* In cubes.c. Adds the patches of a conjunction of atoms, none of them `!=`. */
rq_status cover_by_cubes(cover *c, const piece *part, const enclosure *box, rq_context *context);

#endif
