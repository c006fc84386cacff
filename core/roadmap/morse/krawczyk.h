/* Krawczyk's test on square subsystems of dL/dz = 0: it locates points, and proves that a curve exists
 * and is the only one in a box. A function that returns false has proved nothing. */
#ifndef ROADMAP_MORSE_KRAWCZYK_H
#define ROADMAP_MORSE_KRAWCZYK_H

#include "roadmap/morse/lagrangian.h"

/* The equations dL/dz_i = 0 for i in `rows`, to be solved for the unknowns in `columns`. */
typedef struct {
    int count;
    int rows[MAX_UNKNOWNS];
    int columns[MAX_UNKNOWNS];
    index_set unknowns;
    matrix inverse; /* of the Jacobian at the centre, roughly */
} subsystem;

/* The two sets have the same size. */
void subsystem_init(subsystem *system, index_set rows, index_set columns);

/* Sets system->inverse from the model's enclosed Hessian. */
bool subsystem_invert(subsystem *system, const lagrangian *model);

/* Fills in the unknowns' entries of `move`, so that it is roughly tangent to the solutions. */
void subsystem_complete(ball *move, const subsystem *system, const lagrangian *model);

/* Bounds, for each unknown in turn, the correction that turns `vector` into a solution of the equations as
 * the model encloses them: J vector = 0, or with the residual at the centre added. It holds if the box has
 * room. */
bool krawczyk_bound(double *bound, const subsystem *system, const lagrangian *model, const ball *vector,
                    bool with_residual);

/* `point` contains a solution, and all but the unknowns are exact. Centres the model there, inverts, and
 * gives a narrower `offset` of the solution from the centre. */
bool krawczyk_focus(ball *offset, subsystem *system, lagrangian *model, const site *point, slong precision);

/* Shrinks such a point to radii below 2^-110. */
bool krawczyk_tighten(site *point, subsystem *system, lagrangian *model);

/* Newton's method on the unknowns of `point`. On success, wherever the other coordinates are in their
 * balls, it contains exactly one solution. */
bool krawczyk_locate(site *point, subsystem *system, lagrangian *model);

/* The curve z(s), -1 <= s <= 1, through a solution z(0), on which all but the unknowns move at constant
 * speed. For each s it is the only solution in the box. */
typedef struct {
    ball tangent[MAX_UNKNOWNS]; /* contains z'(s) */
    double box[MAX_UNKNOWNS];   /* half-widths about the model's centre */
    double strain;              /* near 1 if a longer tube would do, near 2 if not */
} tube;

/* z(0) is the centre plus `offset`, and `move` is complete. Leaves the model enclosed on the box. */
bool krawczyk_tube(tube *result, const subsystem *system, lagrangian *model, const ball *offset,
                   const ball *move);

/* Adds `offset` to the midpoints of the system's unknowns, and takes its radii. */
void site_shift(site *point, const subsystem *system, const ball *offset, slong precision);

#endif
