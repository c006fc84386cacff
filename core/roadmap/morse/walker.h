/* Certified motion on a stratum, one curve at a time.
 *
 * The walker orders the variables: the first `dimension` are free, and the equations determine the rest.
 * Holding order[0 .. k) fixed gives a fibre. Within it, the points where G is critical for all the
 * variables after order[k] form a curve: curve k. The last, curve dimension - 1, is a fibre itself.
 *
 * Every point that the walker passes is proved to lie on the stratum, and below the ceiling if there is
 * one. Floating point only chooses where to go. */
#ifndef ROADMAP_MORSE_WALKER_H
#define ROADMAP_MORSE_WALKER_H

#include "base/context.h"
#include "roadmap/morse/krawczyk.h"

/* One curve of a walk. It starts where the one before it ends. */
typedef struct {
    index_set linear; /* the variables that move at constant speed or not at all */
    index_set tied;   /* the variables i for which dL/dx_i = 0 along it */
    index_set tied_at_end;
    arb_ptr end;
    double *points; /* between the ends */
    slong point_count;
    slong capacity;
} leg;

typedef struct {
    int variable_count;
    leg *legs;
    slong count;
    slong capacity;
} trail;

void trail_clear(trail *path);

typedef struct {
    lagrangian *model;
    int dimension;
    int order[MAX_UNKNOWNS];
    site at;
    bool has_ceiling;
    arb_t ceiling;
    double stride; /* how far a step can be expected to go */
    slong steps;
    trail path;
    const site *const *nodes; /* borrowed: the singular points of the stratum */
    slong node_count;
    rq_context *context;
} walker;

/* Stands at the point of the stratum whose coordinates `start` encloses tightly. */
void walker_init(walker *self, const landscape *land, const site *start, rq_context *context);
void walker_clear(walker *self);

/* Reorders order[first ...] to suit the current point, and finds the multipliers there. This leaves the
 * model centred and enclosed at the point. False if the fibre looks singular. */
bool walker_orient(walker *self, int first);

typedef enum {
    WALK_ARRIVED, /* at a point where G is critical for the curve's own variable too */
    WALK_STOPPED, /* near a fold, or where the order of the variables no longer suits */
} walk_outcome;

/* Follows curve k downhill. The walker is on it, with order[0 .. k] exact. */
walk_outcome walker_follow(walker *self, int k);

/* A link is one short step after which all free variables are exact. Each of these orients the walker
 * first, and on failure leaves it at the same point. */

/* Downhill, within the fibre that fixes order[0 .. first). */
bool walker_slide(walker *self, int first);

/* From a critical point along `direction`, in which G curves down; the critical value becomes the ceiling.
 * `departure` receives the tangent. If `other` is not NULL, it is that of an earlier escape, and this one
 * is proved to leave on the opposite side. */
bool walker_escape(walker *self, const double *direction, ball *departure, const ball *other);

/* From a point where the polynomials of `leaving` vanish, to where those of `negative` among them are
 * negative and the others positive. They are barriers of the walker's landscape. */
bool walker_push(walker *self, index_set leaving, index_set negative);

/* For the files that implement this header and node.h. */

/* The system that determines the dependent variables, without multipliers. */
void walker_chart(subsystem *system, const walker *self);
bool walker_fit_multipliers(walker *self);
/* To the value of G at the walker's point, where the model is centred and enclosed. */
bool walker_set_ceiling(walker *self);
/* Sets the free variables of `target`, from order[first] on, to short exact numbers about a stride along
 * `direction`, and `move` to match. Later attempts round less. The direction is finite and not zero. */
void walker_aim(site *target, ball *move, const walker *self, const double *direction, int first,
                int attempt);
/* Moves to `target`, whose dependent variables are still the walker's and change by `change`. */
bool walker_finish_link(walker *self, site *target, subsystem *chart, const ball *change);
index_set walker_variables(const walker *self, int first, int end);
index_set walker_multipliers(const walker *self);
leg *walker_begin_leg(walker *self, index_set linear, index_set tied);
void walker_end_leg(walker *self, index_set tied_at_end);
/* Whether G is below the ceiling on the tube, for s >= 0 or for both signs. */
bool walker_stays_low(const walker *self, const ball *offset, const tube *step, bool both_ways);

#endif
