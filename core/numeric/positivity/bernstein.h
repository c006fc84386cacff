/* Lower bounds on the Bernstein coefficients of a polynomial on a cube.
 *
 * Invariant: there is one constant c > 0 for an array such that each entry is at most c times the coefficient
 * that it stands for. The Bernstein basis is not negative on the cube, so the polynomial with these entries
 * as its coefficients lies below c times the true one. No upper bound is kept, and none is ever relied on.
 * The bounds need IEEE doubles that round to nearest. */
#ifndef NUMERIC_POSITIVITY_BERNSTEIN_H
#define NUMERIC_POSITIVITY_BERNSTEIN_H

#include <math.h>
#include <stdint.h>

#include "base/context.h"
#include "base/ring.h"

enum { MOST_AXES = 30 };

/* A set of axes. As a corner of the cube, it has the axes on which the corner is 1. */
typedef uint32_t axis_set;

static inline axis_set axis_bit(slong axis)
{
    return (axis_set)1 << axis;
}

/* The layout of an array: an axis for each variable of the ring, the last one contiguous. */
typedef struct {
    slong axes;
    slong degree[MOST_AXES];
    slong stride[MOST_AXES];
    slong size;       /* 0 if the array would be too large */
    axis_set present; /* the axes of positive degree */
} grid;

/* The least grid for all of `polys`, whose ring has at most MOST_AXES variables. */
void grid_fit(grid *g, const fmpz_mpoly_struct *polys, slong count, const poly_ring *ring);
/* Recomputes the other fields from `axes` and `degree`. */
void grid_arrange(grid *g);
slong grid_corner(const grid *g, axis_set corner);

static inline slong grid_position(const grid *g, slong index, slong axis)
{
    return index / g->stride[axis] % (g->degree[axis] + 1);
}

/* A number that is at most the exact value of a product whose rounded value is `rounded`, if the product has
 * a relative error below 2^-45 and an absolute one, from underflow, below 2^-950. `sign` has the exact sign.
 */
static inline double bound_below(double rounded, double sign)
{
    if (fabs(rounded) < 0x1p-900)
        return sign < 0 ? -0x1p-899 : 0;
    return rounded - fabs(rounded) * 0x1p-44;
}

/* The array of `poly` on the unit cube, for the caller to free; NULL if it would take too much memory. It is
 * computed exactly and then rounded, so an entry is negative just where its coefficient is. */
rq_status bernstein_convert(double **array, const fmpz_mpoly_t poly, const grid *g, const poly_ring *ring,
                            rq_context *context);

/* De Casteljau's algorithm: `array` becomes that of the lower half of the cube along `axis`, and `upper` that
 * of the upper half. An entry that depends on zeros alone is zero. */
void bernstein_bisect(double *array, double *upper, const grid *g, slong axis);

#endif
