/* What an array of bernstein.h says about its polynomial. The functions named `proves` are part of the proof.
 * The others only steer the search, and may be wrong at no cost but time. */
#ifndef NUMERIC_POSITIVITY_SIGNS_H
#define NUMERIC_POSITIVITY_SIGNS_H

#include "numeric/positivity/bernstein.h"

typedef struct {
    double least;
    double greatest;
} extent;

extent signs_extent(const double *array, const grid *g);

/* Given that no entry is negative: the polynomial is positive on the cube without its faces x = 0 for the
 * axes of open[0], and x = 1 for those of open[1]. */
bool signs_proves_positive(const double *array, const grid *g, const axis_set *open);

/* For some l > 0, first + l * second is nowhere negative on the cube, or with `strictly` positive. */
bool signs_proves_combination(const double *first, const double *second, const grid *g, bool strictly);

/* Each slice along `axis` is positive (or, unless `strictly`, not negative) or nowhere below the face on this
 * side. The entries then give a positive (not negative) polynomial wherever that face does. */
bool signs_proves_face_enough(const double *array, const grid *g, slong axis, int side, bool strictly);

/* Shrinks an array and its grid to a face. */
void signs_take_face(double *array, grid *g, slong axis, int side);

/* Whether a negative entry has only zeros between it and the corner. No bisection removes such an entry. */
bool signs_obstruct(const double *array, const grid *g, axis_set corner);

/* The axis whose bisection should raise the least entry most. The grid has more than one entry. */
slong signs_best_axis(const double *array, const grid *g, double least);

#endif
