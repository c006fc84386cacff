/* What a picture of a system at one point of its parameters needs, in floating point. Nothing here is proved.
 */
#ifndef REALQE_PORTRAIT_H
#define REALQE_PORTRAIT_H

#include "stability.h"

typedef struct rq_portrait rq_portrait;

/* Each is a list of points (x, y). One that does not apply to the system is empty. */
typedef enum {
    /* A polynomial's roots; a scheme's amplification factors at every sampled frequency. */
    RQ_PORTRAIT_ROOTS,
    /* Of a scheme: x is the frequency that changes fastest along a line through zero, and y the largest
     * modulus of a factor there. x increases. */
    RQ_PORTRAIT_MODULUS,
    /* Of an integrator applied to an operator: the step times the operator's eigenvalues, at every sampled
     * frequency. */
    RQ_PORTRAIT_SPECTRUM,
    /* Of the same: the boundary locus, where a factor of the integrator has modulus 1 (plus the tolerance).
     * It contains the boundary of the stability region. The points form curves in order, with (NaN, NaN)
     * between two curves. */
    RQ_PORTRAIT_BOUNDARY
} rq_portrait_part;

/* parameters[i] is values[i], a rational such as "-3/7" or "0.25"; every parameter needs one. `through` is
 * NULL, or has a component for each frequency: the line of RQ_PORTRAIT_MODULUS then has that direction, and
 * else it meets the sampled mode that grows most, or is the diagonal if none grows. A point where the system
 * has no meaning is RQ_BAD_INPUT. */
rq_status rq_system_portrait(rq_portrait **portrait, const rq_system *system, const char *const *parameters,
                             const char *const *values, size_t count, const double *through,
                             rq_context *context);

/* Takes NULL too. */
void rq_portrait_free(rq_portrait *portrait);

/* x and y of each of `*count` points in turn. They live as long as the portrait. */
const double *rq_portrait_points(const rq_portrait *portrait, rq_portrait_part part, size_t *count);

/* The index-th component of the direction of that line. The largest is 1. */
double rq_portrait_direction(const rq_portrait *portrait, size_t index);

/* The largest modulus that is stable: 1 plus the tolerance. */
double rq_portrait_radius(const rq_portrait *portrait);

/* A modulus that exceeds the radius by less than this share of it may be a rounding error. */
#define RQ_PORTRAIT_SLACK 1e-7

/* x and y of the largest factor of the mode with these frequencies, and of the eigenvalue that it belongs to.
 * Among factors that are about as large it takes the least like a constant. What does not exist is NaN. */
void rq_portrait_mode(double factor[2], double eigenvalue[2], const rq_portrait *portrait,
                      const double *frequencies);

/* Whether x + I y lies in the stability region of the integrator, for shading. False if there is none. */
bool rq_portrait_is_stable(const rq_portrait *portrait, double x, double y);

#endif
