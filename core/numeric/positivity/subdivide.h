/* Bisects the cube of one patch, on rounded Bernstein coefficients. */
#ifndef NUMERIC_POSITIVITY_SUBDIVIDE_H
#define NUMERIC_POSITIVITY_SUBDIVIDE_H

#include "numeric/positivity/patch.h"

typedef enum {
    SUBDIVISION_DONE,       /* the patch is true if the new ones are */
    SUBDIVISION_RESISTED,   /* the same, but some are cubes that bisection did not settle */
    SUBDIVISION_FAILING,    /* the patch is false at `corner`, or at the points near it */
    SUBDIVISION_OBSTRUCTED, /* `corner` needs a blow-up */
    SUBDIVISION_TOO_LARGE,
} subdivision_end;

/* A part of the cube: on each axis, [index, index + 1] / 2^level. */
typedef struct {
    uint16_t index[MOST_AXES];
    uint8_t level[MOST_AXES];
    uint32_t literals; /* a bit for each that may still help there */
    slong depth;       /* the sum of the levels */
} subcube;

typedef struct {
    subdivision_end end;
    axis_set corner;
    subcube *left; /* what is not proved, after the first two ends; the caller frees it */
    slong count;
    slong capacity;
} subdivision;

rq_status subdivide(subdivision *result, const patch *p, rq_context *context);

/* The patch of a part. */
patch *subcube_patch(const subcube *cube, const patch *p);

#endif
