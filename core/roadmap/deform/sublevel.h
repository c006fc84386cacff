/* The components of the neighbourhood G < level of a basic set, by Morse theory.
 *
 * G is proper, and each critical point below the level is proved nondegenerate. So as the level rises, a
 * component appears at each local minimum, and two merge only at a saddle of index 1, where its two lower
 * sides meet. It is enough to lead each such side down to a minimum, staying below the saddle. */
#ifndef ROADMAP_DEFORM_SUBLEVEL_H
#define ROADMAP_DEFORM_SUBLEVEL_H

#include "roadmap/deform/proximal.h"

/* A way over a saddle, between two minima. */
typedef struct {
    slong ends[2];
    guide path;
} saddle_link;

typedef struct {
    terrain land;
    arb_t level;
    saddle_link *links; /* a spanning forest of the minima */
    slong link_count;
} sublevel_set;

/* `critical` has all critical points below the level. RQ_UNSUPPORTED if the precision does not suffice, or
 * one of them is degenerate. It must be cleared whatever the status. */
rq_status sublevel_init(sublevel_set *self, const penalty *function, const fmpz_t level,
                        const point_list *critical, slong precision, rq_context *context);
void sublevel_clear(sublevel_set *self);

static inline slong sublevel_component_count(const sublevel_set *self)
{
    return self->land.minimum_count - self->link_count;
}

/* Appends a guide to a minimum, from the end of a short segment that starts at `point`, a point of the basic
 * set below the level. RQ_UNSUPPORTED if the precision does not suffice. */
rq_status sublevel_descend(slong *minimum, guide *path, const sublevel_set *self, rq_point *point,
                           rq_context *context);

/* Appends a guide from a minimum to the nearest one, i, with goals[i] >= 0. Returns i, or -1 if the component
 * has none. */
slong sublevel_route(guide *path, const sublevel_set *self, slong minimum, const slong *goals);

#endif
