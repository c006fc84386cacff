/* Sample points that are built one coordinate at a time, in any order of the variables.
 *
 * A coordinate is a rational, or a real root of an integer polynomial over the coordinates below it.
 * Signs are exact. Balls answer first; a value is declared zero only when its ball is smaller than any
 * nonzero number of its degree and height can be. No number field is ever constructed.
 *
 * Points share their lower coordinates by counting references. Queries refine them in place, so all
 * points that grew from one tower_empty serve one thread at a time. A call fails only when the context
 * stops the work. Over coordinates that depend on no other, tower_sign takes NULL for a context. */
#ifndef REAL_TOWER_TOWER_H
#define REAL_TOWER_TOWER_H

#include "base/context.h"
#include "base/poly_set.h"
#include "real/roots/algebraic.h"
#include "realqe/point.h"

typedef struct tower tower;

/* The point with no coordinates. */
tower *tower_empty(const poly_ring *ring);
/* `base` with a number for one more variable. `base` is borrowed, here and below. */
tower *tower_extend(tower *base, slong variable, const fmpq_t value);
tower *tower_extend_algebraic(tower *base, slong variable, const algebraic *value);
tower *tower_retain(tower *point);
/* Takes NULL too. */
void tower_release(tower *point);

/* The point without its last coordinate (borrowed), and that coordinate's variable. */
tower *tower_base(const tower *point);
slong tower_variable(const tower *point);
/* The last coordinate if it is known to be rational, else NULL. */
const fmpq *tower_rational(tower *point);
/* A ball around the coordinate of `variable`, which must have one, with a radius of at most 2^-bits. */
rq_status tower_enclose(arb_t ball, tower *point, slong variable, slong bits, rq_context *context);

/* The sign of a polynomial whose variables all have a coordinate. */
rq_status tower_sign(int *sign, tower *point, const fmpz_mpoly_t poly, rq_context *context);

/* The sign of left - right, for the last coordinates of two points with the same base. */
rq_status tower_compare(int *order, tower *left, tower *right, rq_context *context);

/* The simplest rational strictly between the last coordinates low < high of two points with the same
 * base, or nearly so. NULL stands for an infinite end. */
rq_status tower_between(fmpq_t value, tower *low, tower *high, rq_context *context);

/* Lazard's evaluation, for a nonzero `poly` in `variable` and the variables of `base`. `residue` is
 * `poly` itself unless that vanishes on the whole line over `base`. Then it is the first partial
 * derivative that does not, in the lexicographic order that follows the coordinates upward. */
rq_status tower_residue(fmpz_mpoly_t residue, tower *base, slong variable, const fmpz_mpoly_t poly,
                        rq_context *context);

/* The line over a point, cut at the real roots of the residues of some polynomials. Its cells are
 * numbered upward from 0 to 2 * count: section i is cell 2 i + 1, and the even cells are sectors. */
typedef struct {
    tower *base;
    slong variable;
    slong poly_count;
    slong count;
    tower **sections;   /* the base extended by each distinct root, in increasing order */
    bool *is_root;      /* [section * poly_count + poly]: a root of that polynomial's residue */
    signed char *signs; /* [cell * poly_count + poly]: the sign of the polynomial itself, so it is 0 in
                         * every cell, sectors included, where the polynomial vanishes on the line */
} tower_stack;

/* `polys` is an array of nonzero polynomials in `variable` and the variables of `base`. The stack must
 * be cleared, whatever the status. */
rq_status tower_stack_init(tower_stack *stack, tower *base, slong variable, const fmpz_mpoly_struct *polys,
                           slong count, rq_context *context);
void tower_stack_clear(tower_stack *stack);
/* A new reference to a point of the cell; in a sector its last coordinate is rational. */
rq_status tower_stack_sample(tower **sample, const tower_stack *stack, slong cell, rq_context *context);

/* The same point as a result, in the tower's ring. Variables without a coordinate are 0. */
rq_status tower_point(rq_point **result, tower *point, rq_context *context);

#endif
