/* Arcs that leave a thin neighbourhood, and are still known to retract into the set.
 *
 * Where the violated polynomials have independent gradients, the flow of the potential is short: about as
 * long as their values over their slopes. So an arc has to be near the set only on the scale on which those
 * gradients turn, however large the weight is. docs/roadmap.md has the estimate. */
#ifndef ROADMAP_DEFORM_SLEEVE_H
#define ROADMAP_DEFORM_SLEEVE_H

#include "roadmap/deform/penalty.h"

typedef struct {
    const penalty *function;
    slong count; /* of the walls: the terms that are violated where arcs start */
    slong walls[MAX_UNKNOWNS];
    arb_ptr normals; /* [wall * variables + variable]: exact, and about dual to the walls' gradients there */
    mag_t size;      /* of all the normals together */
    /* Binary logarithms, at that point. */
    double steepest;  /* of the walls' largest derivative */
    double clearance; /* of the least of the other inequalities */
} sleeve;

void sleeve_init(sleeve *self, const penalty *function);
void sleeve_clear(sleeve *self);

/* Moves to the jet's point, after its gradient of order 0. False without walls, or if they seem dependent. */
bool sleeve_place(sleeve *self, const penalty_jet *here);

/* Replaces a gradient of G by the step across the walls that would cancel it there, after Gauss and Newton.
 */
void sleeve_solve(arb_ptr vector, const sleeve *self, slong precision);

/* Proposes how far arcs from its point, within the box, may be from the set. That and `room`, which is what
 * the height lacks of the ceiling, are binary logarithms. */
double sleeve_width(const sleeve *self, arb_srcptr box, const arb_t ceiling, double room);

/* Proves that the flow takes the arc continuously into the set, and keeps the height below the ceiling, which
 * is at most the level. From a point of the arc where weight * violation <= `excess`, it keeps G below it
 * too. All this holds as well for every curve within 2^*play of the arc in each coordinate. */
bool sleeve_retracts(slong *play, const sleeve *self, const arb_poly_struct *arc, const arb_t ceiling,
                     const mag_t excess, slong precision);

#endif
