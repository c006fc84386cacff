/* Euclid's algorithm on polynomials in one variable whose coefficients are lanes. It needs every lane
 * to have the same degrees throughout, and says so when they do not. */
#ifndef MODULAR_RESULTANT_EUCLID_H
#define MODULAR_RESULTANT_EUCLID_H

#include "modular/lanes.h"

/* How many pairs share one inversion. */
enum { EUCLID_BLOCK = 32 };

/* `count` polynomials of one degree, `stride` apart. The entry before each is zero, which lets a
 * remainder step read the polynomial shifted by one. */
typedef struct {
    lanes *at;
    slong degree;
    slong stride;
    slong count;
} lane_polys;

void lane_polys_init(lane_polys *polys, slong degree, slong count);
void lane_polys_clear(lane_polys *polys);

/* The resultant of each of the first `count` pairs, at most EUCLID_BLOCK, whose leading coefficients
 * are not zero. Overwrites the operands' coefficients. */
bool lane_resultants(lanes *out, lane_polys left, lane_polys right, slong count, const lane_field *field);

/* Monic, pairwise coprime and squarefree polynomials; part i occurs multiplicities[i] times. */
typedef struct {
    lane_polys *parts;
    slong *multiplicities;
    slong count;
} lane_decomposition;

/* Yun's decomposition of the polynomial with `length` coefficients. `out` is set even on failure. */
bool lane_squarefree(lane_decomposition *out, const lanes *coefficients, slong length,
                     const lane_field *field);
void lane_decomposition_clear(lane_decomposition *decomposition);

#endif
