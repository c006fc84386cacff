/* The function G that the divide step descends, and its Lagrangian on one stratum.
 *
 * A stratum is where some polynomials f vanish and the others, g, do not. On it
 *     G = |x - centre|^2 - sum of weight * log |g|
 * is proper and bounded below, which stands in for the paper's bounded sets. The Lagrangian is
 * L = G - sum of multiplier * f, in the unknowns z = (x, multipliers). Every fibre, critical locus and
 * junction of the recursion is given by some of the equations dL/dz_i = 0, so one symmetric matrix, the
 * Hessian of L, holds the Jacobians of them all. */
#ifndef ROADMAP_MORSE_LAGRANGIAN_H
#define ROADMAP_MORSE_LAGRANGIAN_H

#include <stdint.h>

#include "roadmap/morse/inertia.h"
#include "roadmap/morse/jet.h"

/* Bit i stands for polynomial i, or for unknown i. */
typedef uint32_t index_set;

static inline index_set index_bit(slong index)
{
    return (index_set)1 << index;
}

static inline bool index_set_has(index_set set, slong index)
{
    return (set >> index & 1) != 0;
}

/* The indices below `count`. */
static inline index_set index_range(slong count)
{
    return (index_set)(((uint64_t)1 << count) - 1);
}

enum { CENTRE_SHIFT = 4 };

typedef struct {
    const jet_plan *plans; /* borrowed: one for each polynomial */
    int poly_count;
    int variable_count;
    index_set equations;
    index_set barriers;
    slong centre[MAX_UNKNOWNS]; /* in units of 2^-CENTRE_SHIFT */
    slong weights[MAX_UNKNOWNS];
    slong precision;
} landscape;

/* A point that is known to exist: exact midpoints, and how far each unknown may be from its own. */
typedef struct {
    arb_ptr mid;
    double radius[MAX_UNKNOWNS];
} site;

void site_init(site *point);
void site_clear(site *point);
void site_set(site *point, const site *source);
void site_set_coordinate(site *point, int index, const arb_t value);
void site_get_coordinate(arb_t value, const site *point, int index);
/* False only if the first `count` coordinates certainly differ. */
bool sites_overlap(const site *left, const site *right, int count);

/* Scratch space for one thread. */
typedef struct {
    landscape land;
    int equation_count;
    int size;                      /* variables and multipliers */
    int equation_of[MAX_UNKNOWNS]; /* the polynomial of each multiplier */
    jet *jets;
    /* Set by lagrangian_expand, at the centre. */
    arb_t value;
    ball position[MAX_UNKNOWNS];
    ball gradient[MAX_UNKNOWNS];
    /* Set by lagrangian_enclose, on the box. */
    ball_matrix hessian;
} lagrangian;

lagrangian *lagrangian_new(const landscape *land);
void lagrangian_free(lagrangian *model);

/* Makes the midpoint of `point` the centre. */
void lagrangian_expand(lagrangian *model, const site *point, slong precision);

/* Encloses the Hessian, and the jet of every polynomial, on a box about the centre. False if a barrier
 * may vanish there. */
bool lagrangian_enclose(lagrangian *model, const double *radius);

/* Row i becomes the enclosed gradient of equation i. */
void lagrangian_equation_gradients(ball_matrix rows, const lagrangian *model);

/* left' H right for the block H of the enclosed Hessian that belongs to the variables. */
ball lagrangian_form(lagrangian *model, const ball *left, const ball *right);

#endif
