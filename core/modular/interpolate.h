/* A hypersurface over Q, from its restrictions to lines modulo primes.
 *
 * The lines of one prime are parallel, so the monic restrictions differ from the true ones by one
 * common factor and can be interpolated. Factors of different multiplicity are interpolated apart:
 * each needs only as many lines as its own degree and as many primes as its own coefficients, and once
 * known it is divided out of the remaining lines. The coefficient of t^k has a degree lower by k across the
 * lines, so the last factor needs ever fewer points on each. */
#ifndef MODULAR_INTERPOLATE_H
#define MODULAR_INTERPOLATE_H

#include "base/context.h"
#include "base/poly_set.h"

/* The points base + t * direction. The last coordinate is t itself. */
typedef struct {
    nmod_t field;
    const ulong *base;
    const ulong *direction;
    /* Monic factors that the two restrictions are known to have. */
    const nmod_poly_struct *known_target;
    const nmod_poly_struct *known_helper;
    /* The degrees of what remains of them, or -1 where the source must find them. */
    slong target_degree;
    slong helper_degree;
    /* Whatever the source set when it found the degrees. */
    slong hint;
    /* Unless NULL, what remains of the target differs from this in its lowest `open` coefficients alone. */
    const nmod_poly_struct *guess;
    slong open;
    /* The answer: the monic restrictions, without their known factors, of the wanted polynomial and of a
     * helper that the source finds on its way and is faster for knowing, such as a denominator. Both start
     * as 1. */
    nmod_poly_struct *target;
    nmod_poly_struct *helper;
    bool lucky;
} line_request;

enum { SOURCE_MOST_LINES = 8 };

typedef struct {
    /* The lines are parallel, and of one prime. Threads call it at once, for different lines. */
    rq_status (*answer)(line_request *lines, slong count, void *data, rq_context *context);
    void *data;
    slong width; /* the most lines in one call, up to SOURCE_MOST_LINES; only single ones get a guess */
} line_source;

/* Inserts the irreducible factors of the target, a polynomial in all the variables of the set's ring.
 * They are confirmed on a fresh line modulo a fresh prime, and the context is marked probabilistic. */
rq_status interpolate_hypersurface(poly_set *factors, line_source source, rq_context *context);

/* The polynomial of degree below `count` with these values, at distinct nodes. */
void interpolate_polynomial(nmod_poly_t poly, const ulong *nodes, const ulong *values, slong count);

/* The reduced fraction with these values and a monic denominator. False unless at least one value is
 * to spare, which confirms it. */
bool interpolate_fraction(nmod_poly_t numerator, nmod_poly_t denominator, const ulong *nodes,
                          const ulong *values, slong count);

#endif
