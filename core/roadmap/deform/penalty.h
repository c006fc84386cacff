/* The penalty function G = height + weight * violation of a basic set X, where
 *
 *     height    = |x - centre|^2 + 1 / B,   B the product of X's strict inequalities, each made positive;
 *     violation = the sum of f^2 over its equations f = 0, and of min(g, 0)^2 over its inequalities g >= 0.
 *
 * The height is proper on the open set where the strict inequalities hold, and there the violation vanishes
 * exactly on X. Each polynomial is divided by a power of two that brings its coefficients below 1. */
#ifndef ROADMAP_DEFORM_PENALTY_H
#define ROADMAP_DEFORM_PENALTY_H

#include "roadmap/deform/basic.h"

#include ARB_HEADER(arb_mat.h)
#include ARB_HEADER(arb_poly.h)

/* The ticks of one product and sum within Arb's dot products, which are not metered. */
static inline double ball_product_work(slong precision)
{
    double limbs = (double)precision / FLINT_BITS;
    return 30 + 6 * limbs + 0.25 * limbs * limbs;
}

typedef enum { TERM_EQUATION, TERM_INEQUALITY, TERM_BARRIER } term_kind;

typedef struct {
    term_kind kind;
    slong factor; /* of the set; -1 for the barrier */
    fmpz_mpoly_t poly;
    slong scale; /* G has poly / 2^scale */
    jet_plan plan;
    arb_ptr slopes; /* [variable * plan.term_count + monomial]: the coefficients of its derivatives */
} penalty_term;

typedef struct {
    const road_set *set;
    basic_set basic;
    slong variable_count;
    const slong *centre; /* borrowed; in units of 2^-CENTRE_SHIFT */
    penalty_term *terms; /* a barrier comes last */
    slong term_count;
    slong degree;        /* the highest of their total degrees */
    index_set equations; /* as factors of the set */
    index_set inequalities;
    slong weight_bits; /* the weight is 2 to this power; starts as 0 */
} penalty;

/* RQ_UNSUPPORTED if a polynomial is too large. It must be cleared whatever the status. */
rq_status penalty_init(penalty *self, const road_set *set, basic_set basic, const slong *centre,
                       rq_context *context);
void penalty_clear(penalty *self);

/* NULL if there is no strict inequality. */
const penalty_term *penalty_barrier(const penalty *self);

/* The polynomial with these coefficients for the plan's monomials, on an arc: true for 0 <= s <= 1. */
void penalty_compose(arb_poly_t result, const jet_plan *plan, arb_srcptr coefficients,
                     const arb_poly_struct *arc, slong precision);

/* Proves that G < ceiling on arc(s) for 0 <= s <= 1, for all coefficients in the balls. The arc has a
 * polynomial for each variable, and starts where the strict inequalities hold.
 *
 * With `from_critical`, the balls are known to hold an arc that starts at a critical point of G, and its
 * value. For that arc it proves that G curves down at s = 0, and is below that value for 0 < s <= 1. */
bool penalty_stays_below(const penalty *self, const arb_poly_struct *arc, const arb_t ceiling,
                         bool from_critical, slong precision);

/* G and its derivatives at a point, or along a power series that starts there. All results are enclosures. */
typedef struct penalty_jet {
    const penalty *function;
    slong precision;
    slong length;   /* the most coefficients of a series */
    arb_t weight;   /* starts as the function's, and may be changed */
    index_set held; /* terms that are taken as equations; starts empty, and may be changed */
    struct term_series *series;
    /* Set by penalty_jet_at. */
    arb_t distance; /* squared, from the centre */
    arb_t height;
    arb_t violation;
    arb_t value;
    index_set walls; /* the terms that count in the violation */
    bool smooth;     /* no inequality can vanish at the point, so that the derivatives hold */
} penalty_jet;

void penalty_jet_init(penalty_jet *self, const penalty *function, slong length, slong precision);
void penalty_jet_clear(penalty_jet *self);

/* Moves to `point`. False unless the barrier is positive there. */
bool penalty_jet_at(penalty_jet *self, arb_srcptr point);

/* The coefficient of s^order in the gradient at the series curve[k * variables + i] s^k, which starts at the
 * jet's point. The last call for each lower order was made with the same curve. */
void penalty_jet_gradient(arb_ptr gradient, penalty_jet *self, arb_srcptr curve, slong order);

arb_srcptr penalty_jet_value(const penalty_jet *self, slong term);

/* A derivative of a term's polynomial, after the gradient of order 0. The term is one of the walls. */
arb_srcptr penalty_jet_slope(const penalty_jet *self, slong term, slong variable);

/* The lower triangle of the Hessian at the jet's point, after the gradient of order 0. */
void penalty_jet_hessian(arb_mat_t hessian, penalty_jet *self);

#endif
