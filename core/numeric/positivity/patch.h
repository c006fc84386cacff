/* An obligation of the proof, in exact arithmetic: at each point of the unit cube, without its open faces,
 * one of the literals holds. A literal says that a polynomial is not negative, or if strict that it is
 * positive.
 *
 * Invariant of the whole prover: if every patch that is left is true, the claim holds on the region. */
#ifndef NUMERIC_POSITIVITY_PATCH_H
#define NUMERIC_POSITIVITY_PATCH_H

#include "base/poly_set.h"
#include "numeric/positivity/bernstein.h"
#include "numeric/positivity/chart.h"

enum { MOST_LITERALS = 24 };

typedef struct {
    poly_set literals;
    bool strict[MOST_LITERALS];
    axis_set open[2]; /* the axes whose face x = 0, and x = 1, is left out */
    chart *map;
    double share; /* of the whole proof */
    slong depth;  /* how many bisections and blow-ups led to it */
} patch;

patch *patch_new(const poly_ring *ring, chart *map, double share);
patch *patch_copy(const patch *p);
/* Takes NULL too. */
void patch_free(patch *p);
slong patch_terms(const patch *p);

/* A list that owns its patches. It starts as {0}. */
typedef struct {
    patch **items;
    slong count;
    slong capacity;
} patch_list;

void patch_list_push(patch_list *list, patch *p);
void patch_list_clear(patch_list *list);

/* Adds a literal if there is room, and removes one. Leaving a literal out only makes a patch harder. */
void patch_add(patch *p, const fmpz_mpoly_t poly, bool strict);
void patch_remove(patch *p, slong literal);

/* Puts origin + width * x, or with `inverted` origin + width / x, in the place of x. The caller sets the open
 * faces; an inverted axis must be open at 0. */
void patch_move(patch *p, slong axis, const fmpq_t origin, const fmpq_t width, bool inverted);
/* Narrows an axis to [index, index + 1] / 2^level. */
void patch_narrow(patch *p, slong axis, ulong index, slong level);
/* Narrows an axis to 0. */
void patch_pin(patch *p, slong axis);
/* Reflects the cube so that this corner becomes the origin. */
void patch_reflect(patch *p, axis_set corner);

/* Chart `axis` of the blow-up of the face where the axes of `centre` are zero: the part of the cube where
 * `axis` is the largest of them, with the others as multiples of it. The charts together cover the cube. */
void patch_blow_up(patch *p, axis_set centre, slong axis);

/* Divides out monomial factors, and drops literals that are plainly never true. Where that leaves a face
 * unproved, the face becomes a patch of `faces`. Returns whether `p` is then plainly true. */
bool patch_reduce(patch *p, patch_list *faces);

#endif
