/* The inside of a tower, shared by the files that implement tower.h.
 *
 * Zero tests rest on Liouville's inequality: a nonzero number in a field of degree D, with absolute
 * logarithmic height at most h, has modulus at least 2^(-D h). Each irrational coordinate carries a
 * bound `degree` on its degree over the coordinates it depends on, and a `height`, such that for any set
 * of coordinates closed under dependence, with D the product of their `degree`s,
 *     (true degree of their field) * (true height of the coordinate) <= D * height. */
#ifndef REAL_TOWER_TOWER_NODE_H
#define REAL_TOWER_TOWER_NODE_H

#include "real/roots/algebraic.h"
#include "real/tower/tower.h"

#include ARB_HEADER(arb_poly.h)

/* A root of a polynomial whose coefficients involve irrational coordinates. */
typedef struct {
    fmpz_mpoly_t poly; /* its leading coefficient is not zero at the base */
    fmpq_t low;        /* `poly` is strictly monotone on [low, high], with the root inside */
    fmpq_t high;
    bool rising;
    bool *depends; /* by variable: the coordinates over which `degree` holds */
} relative_root;

struct tower {
    const poly_ring *ring;
    tower *base; /* NULL for the empty point */
    slong variable;
    slong references;
    relative_root *relative; /* NULL where `value` is the coordinate */
    algebraic value;
    bool settled; /* here and below: rationals are recognised, and a polynomial of `value` is minimal */
    slong degree;
    double height;
    double spent;              /* on zero tests here and above */
    fmpz_poly_struct *minimal; /* if not NULL, the minimal polynomial, which `height` then comes from */
    /* If not NULL, the minimal polynomial of the sum of weight * coordinate over this coordinate and those
     * below, which generates their field (zero for Q). `degree` is then over all lower coordinates. */
    fmpz_poly_struct *primitive;
    slong weight;
    arb_t ball;
    slong guard; /* bits that evaluating the defining polynomial is seen to lose */
};

/* `base` with one more coordinate, which is 0 until the caller sets `value` or calls tower_set_relative. */
tower *tower_node_new(tower *base, slong variable);
/* Makes the coordinate the root of `poly` in (low, high), of at most `degree` over the variables of
 * `field`. The base must be settled. */
void tower_set_relative(tower *node, const fmpz_mpoly_t poly, const arf_t low, const arf_t high, bool rising,
                        slong degree, const fmpz_mpoly_t field);
rq_status tower_settle(tower *point, rq_context *context);

/* The point cut off after the coordinate of `variable`, or NULL if it has none. */
tower *tower_find(tower *point, slong variable);
/* The last coordinate if it is known to be rational by now, else NULL. */
const fmpq *tower_known_rational(const tower *node);

/* A positive multiple of `poly` with the known rational coordinates put in. */
void tower_specialize(fmpz_mpoly_t out, tower *point, const fmpz_mpoly_t poly);

/* Shrinks node->ball to a radius of at most 2^-bits. */
rq_status tower_refine(tower *node, slong bits, rq_context *context);
/* Balls around the coefficients in `variable` of `poly` at the point; with -1, around its value. */
rq_status tower_evaluate(arb_poly_t out, tower *point, const fmpz_mpoly_t poly, slong variable,
                         slong precision, rq_context *context);
/* One step of Newton's method or of bisection on a ball around the one root of `poly` in [low, high].
 * Returns whether the ball shrank well; if not, more precision is needed. */
bool tower_narrow(arb_t ball, const arb_poly_t poly, const fmpq_t low, const fmpq_t high, bool rising,
                  slong precision);

/* For each of two polynomials at a settled point: D for the field of the coefficients of both, times a bound
 * on the height of its own. A nonzero determinant with r rows of the first's coefficients and s of the
 * second's has modulus at least 2^-(r gaps[0] + s gaps[1]). `rows` says about how large r + s will be. */
rq_status tower_gaps(double gaps[2], tower *point, const fmpz_mpoly_t first, const fmpz_mpoly_t second,
                     slong rows, rq_context *context);
/* A nonzero integer polynomial that vanishes at a settled, relative coordinate. */
rq_status tower_norm(fmpz_poly_t norm, tower *node, rq_context *context);
/* The precision to try next, when a ball is `deficit` bits too wide to prove a zero. */
slong tower_next_precision(slong precision, double deficit);

/* The real roots of one polynomial, with their multiplicities. */
typedef struct {
    tower *point;
    slong multiplicity;
} tower_root;

typedef struct {
    tower_root *items;
    slong count;
    slong capacity;
} tower_root_list;

/* Appends the roots of a specialized and truncated polynomial over a settled base. The caller releases
 * them, whatever the status. */
rq_status tower_roots(tower_root_list *roots, tower *base, slong variable, const fmpz_mpoly_t poly,
                      rq_context *context);

/* Whether the balls show that the polynomial has this degree. */
bool tower_has_degree(const arb_poly_t poly, slong degree);

/* Balls around a greatest common divisor, with its true degree, of two specialized and truncated
 * polynomials over a settled base. Raises `precision` as far as that takes. */
rq_status tower_gcd(arb_poly_t gcd, slong *precision, tower *base, slong variable, const fmpz_mpoly_t first,
                    const fmpz_mpoly_t second, rq_context *context);

/* As tower_compare. For equal relative roots, `common` bounds their degree over the coefficients of both;
 * otherwise it is 0. */
rq_status tower_compare_roots(int *order, slong *common, tower *left, tower *right, rq_context *context);

#endif
