/* A chain of changes of one variable each. It leads from the coordinates of a cube back to those of the
 * question, and serves only to name points: no proof depends on it. NULL is the identity. */
#ifndef NUMERIC_POSITIVITY_CHART_H
#define NUMERIC_POSITIVITY_CHART_H

#include "base/ring.h"

typedef struct chart chart;

/* `outer`, which is consumed, with above / below in the place of `variable`. Charts are shared by counting
 * references, safely between threads. The ring must outlive them. */
chart *chart_extend(chart *outer, slong variable, const fmpz_mpoly_t above, const fmpz_mpoly_t below,
                    const poly_ring *ring);
/* The same with factor * sqrt(above / below). The root is rounded down if it is irrational, or with `inward`.
 */
chart *chart_extend_root(chart *outer, slong variable, const fmpz_mpoly_t factor, const fmpz_mpoly_t above,
                         const fmpz_mpoly_t below, bool inward, const poly_ring *ring);
chart *chart_retain(chart *c);
void chart_release(chart *c);

/* Maps a point in place. False if a denominator is zero there, or a radicand negative. */
bool chart_map(fmpq *point, const chart *c);

#endif
