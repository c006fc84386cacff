/* Working coordinates u, with x = basis * u for an integer matrix of determinant 1 or -1.
 * Polynomials in u are kept in the ring of x, with its variables read as the new ones. */
#ifndef ROADMAP_CELLS_FRAME_H
#define ROADMAP_CELLS_FRAME_H

#include "base/context.h"
#include "base/poly_set.h"

#include <flint/fmpz_mat.h>

typedef struct {
    const poly_ring *ring; /* borrowed */
    fmpz_mat_t basis;
    fmpz_mat_t inverse;
} frame;

/* Starts with u = x. */
void frame_init(frame *self, const poly_ring *ring);
void frame_clear(frame *self);

/* Changes to coordinates v with u = (the frame `change`) v. */
void frame_compose(frame *self, const frame *change);
void frame_swap(frame *self, slong first, slong second);
/* The old coordinate `target` is the new one plus `factor` times coordinate `source`. */
void frame_shear(frame *self, slong target, slong source, slong factor);

/* Replaces `out`, which is not `polys`, by the same functions in the working coordinates. */
void frame_express(poly_set *out, const poly_set *polys, const frame *self);

/* Row `index` of a matrix as a linear form. */
void frame_form(fmpz_mpoly_t form, const fmpz_mat_t rows, slong index, const poly_ring *ring);

/* Whether the coefficient of the highest power of `variable` is a number, or the variable is absent. */
bool poly_is_monic_in(const fmpz_mpoly_t poly, slong variable, const poly_ring *ring);

/* A small integer for the shear of the given attempt: later attempts draw from more. */
slong frame_draw(slong attempt, rq_context *context);

#endif
