/* The point type of every result: real algebraic coordinates for the variables of a ring.
 *
 * A coordinate is a rational, an algebraic number of its own, or a rational function of one root
 * of a polynomial that a whole family of points shares. Signs at a point are exact: intervals
 * answer first, and algebra is asked only whether a value is zero.
 *
 * Queries refine a point in place, so one point serves one thread at a time. Copies, and points
 * of one family, are independent in that respect. realqe/point.h has rq_point_copy, rq_point_free
 * and the calls that print a point. */
#ifndef REAL_POINT_POINT_H
#define REAL_POINT_POINT_H

#include "base/ring.h"
#include "formula/formula.h"
#include "real/roots/algebraic.h"
#include "real/sign.h"
#include "realqe/point.h"

/* The origin of `ring`, which the point retains. Set its coordinates with the calls below. */
rq_point *point_new(const poly_ring *ring);

/* One value for each variable of the ring. The values are copied. */
rq_point *point_from_rationals(const poly_ring *ring, const fmpq *values);
rq_point *point_from_algebraics(const poly_ring *ring, const algebraic *values);

void point_set_rational(rq_point *point, slong variable, const fmpq_t value);
void point_set_algebraic(rq_point *point, slong variable, const algebraic *value);

/* A copy in another ring. Variables are matched by name, and new ones are zero. */
rq_point *point_in_ring(const rq_point *point, const poly_ring *ring);

/* The points x_i = numerators[i](t) / denominator(t) at the roots t of a polynomial. */
typedef struct point_family point_family;

/* Copies its arguments. `poly` is squarefree and has no root in common with `denominator`. */
point_family *point_family_new(const fmpz_poly_t poly, const fmpz_poly_t denominator,
                               const fmpz_poly_struct *numerators, slong count);
void point_family_release(point_family *family);

/* Records that `poly`, whose ring has a variable for each numerator, is known to vanish at every
 * member. This spares later sign queries the proof. Call it before any such query, and before threads share
 * the family. */
void point_family_note_zero(point_family *family, const fmpz_mpoly_t poly);

/* The member at `root`, a root of the family's polynomial. The family has one numerator for each
 * variable of the ring, and the point retains it. */
rq_point *point_from_family(const poly_ring *ring, point_family *family, const algebraic *root);

const poly_ring *point_ring(const rq_point *point);

/* The coordinate if it is known to be rational, else NULL. */
const fmpq *point_rational(const rq_point *point, slong variable);

/* Looks for rational coordinates. It finds all of them where the defining polynomial is small
 * enough to factor, and otherwise those with a denominator below 2^64. */
void point_recognise_rationals(rq_point *point);

/* A ball that contains the coordinate, with a radius of at most 2^-bits. */
void point_enclose(arb_t ball, rq_point *point, slong variable, slong bits);

/* The coordinate with a defining polynomial of its own. For a family this costs a resultant. */
rq_status point_coordinate(algebraic *value, rq_point *point, slong variable, rq_context *context);

/* The exact sign of a polynomial of the point's ring. These calls fail only when the context stops
 * the work; a NULL context never does. */
rq_status point_sign(int *sign, rq_point *point, const fmpz_mpoly_t poly, rq_context *context);

/* The truth of a formula without quantifiers, root atoms included, in the point's ring. */
rq_status point_satisfies(bool *truth, rq_point *point, const formula *condition, rq_context *context);

/* Moves the point to simple rationals, so little that no polynomial of `walls` vanishes on the way.
 * None of them may vanish at the point. */
rq_status point_round(rq_point *point, const poly_set *walls, rq_context *context);

/* Orders two points of one ring by their first different coordinate: -1, 0 or 1. */
rq_status point_compare(int *order, rq_point *left, rq_point *right, rq_context *context);

/* A public number that holds a copy of `value`. */
rq_number *number_from_algebraic(const algebraic *value);

/* A list that owns its points. */
typedef struct {
    rq_point **items;
    slong count;
    slong capacity;
} point_list;

void point_list_init(point_list *list);
void point_list_clear(point_list *list);

/* Takes over `point`. */
void point_list_push(point_list *list, rq_point *point);

/* Appends the real members of the family, in increasing order of the root. */
rq_status point_list_add_family(point_list *list, const poly_ring *ring, point_family *family,
                                rq_context *context);

/* Records those of `polys` that vanish at all the real members, which are listed, where proving that at once
 * is cheaper than the sign queries would be. */
rq_status point_family_prove_zeros(point_family *family, const point_list *members, const poly_set *polys,
                                   rq_context *context);

/* point_recognise_rationals for each point, on the context's threads. */
rq_status point_list_recognise_rationals(point_list *list, rq_context *context);

#endif
