/* Lifting over a rational base: the line through it, cut at the real roots of some polynomials. Over an
 * irrational base the same is tower_stack. */
#ifndef CELLS_LIFT_STACK_H
#define CELLS_LIFT_STACK_H

#include "base/poly_set.h"
#include "real/roots/algebraic.h"

typedef struct {
    const fmpq *base; /* a coordinate for each variable; NULL if the polynomials have only `variable` */
    slong variable;
    bool positive;               /* only its positive half counts */
    const algebraic_list *known; /* NULL, or by polynomial the roots of those that have only `variable` */
} rational_line;

/* Sector i lies just below root i, and the last one above all roots. */
typedef struct {
    slong poly_count;
    fmpz_poly_struct *polys; /* a positive multiple of each on the line; one that is zero has no root */
    algebraic_list roots;    /* distinct and increasing */
    slong *owners;           /* by root: the first polynomial that has it */
    bool *is_root;           /* [root * poly_count + poly] */
    bool shares_roots;       /* some root belongs to several polynomials */
} rational_stack;

/* The stack must be cleared, whatever the status. */
rq_status rational_stack_init(rational_stack *stack, const poly_set *polys, rational_line line,
                              rq_context *context);
void rational_stack_clear(rational_stack *stack);

/* The simplest rational in a sector of the whole line between sorted roots. */
void sector_sample(fmpq_t sample, const algebraic_list *roots, slong sector);

#endif
