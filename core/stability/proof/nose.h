/* The regions of Euler's, Heun's and many other methods leave the origin to the left of the imaginary axis,
 * like x = -k y^power, so no polygon with the origin fits them. A nose is an arc x = -c y^power, for y from 0
 * to its reach, that lies in the region. It stands for the walls along all its tangents. */
#ifndef STABILITY_PROOF_NOSE_H
#define STABILITY_PROOF_NOSE_H

#include "stability/proof/obligation.h"

/* c is `steepness` / 2^NOSE_BITS, and the reach is 2^-`halvings`. */
enum { NOSE_BITS = 12 };
typedef struct {
    slong power; /* even; 0 if there is no nose */
    slong steepness;
    slong halvings;
} nose;

/* Finds an arc on which the integrator is proved stable, wherever it can be solved, and nearly the flattest.
 */
rq_status nose_find(nose *n, const rq_system *system, rq_context *context);

/* The arc's end, and its tangent there as the wall normal . z <= height. */
void nose_end(fmpq *end, const nose *n);
void nose_last_wall(slong *normal, fmpq_t height, const nose *n);

/* The root of `factor`, which has degree 1 in the eigenvalue, no I, and a leading coefficient that is nowhere
 * zero, lies behind every tangent. A counterexample is a mode beyond one. */
rq_status nose_prove_behind(const obligation *o, const nose *n, const fmpz_mpoly_t factor,
                            rq_context *context);

#endif
