/* Nodes: singular points near which a stratum's equations define a nondegenerate quadratic cone.
 *
 * For the descent a node acts as a critical point does. The part of the cone below it is empty, in two
 * pieces, or connected, as for the indices 0, 1 and more. Curves to and from the node are rays: links on
 * which the free variables leave it at constant speed, certified after blowing it up. */
#ifndef ROADMAP_MORSE_NODE_H
#define ROADMAP_MORSE_NODE_H

#include "roadmap/morse/walker.h"

typedef struct {
    int index;
    int axis_sign;                 /* of the cone's form on the axis of its sections by the levels of G */
    double sides[2][MAX_UNKNOWNS]; /* directions down the cone, if the index is positive */
    /* With one equation: whether it is negative [0] or positive [1] nearby, and in which direction. */
    bool opens[2];
    double openings[2][MAX_UNKNOWNS];
} node_shape;

/* `at` encloses a point where the equations vanish and have dependent gradients. False if it is not proved to
 * be a node, at which G is generic. */
bool node_classify(node_shape *shape, const landscape *land, const site *at);

/* These three are links in the sense of walker.h; `departure` and `other` are as for walker_escape. */

/* From the node at which the walker stands, down one side of its cone. */
bool walker_leave_node(walker *self, const node_shape *shape, int side, ball *departure, const ball *other);

/* From a node of the one polynomial `poly`, a barrier of the walker's, to where that has the given sign. */
bool walker_push_from_node(walker *self, int poly, int sign, const double *direction, ball *departure,
                           const ball *other);

/* To the nearest of the walker's nodes, if that is close and low enough. */
bool walker_land(walker *self);

#endif
