/* One side of a stencil equation, as a sum of grid functions with weights. */
#ifndef STABILITY_READ_SCHEME_TERMS_H
#define STABILITY_READ_SCHEME_TERMS_H

#include "stability/read/scheme_survey.h"

typedef struct {
    const expression *node;
    grid_use use;
    unknown *function;
    slong level;
    fraction_matrix weight; /* a scalar or a square matrix */
} stencil_term;

/* No two terms have the same function and indices. It starts as {0}. */
typedef struct {
    stencil_term *items;
    slong count, capacity;
} stencil;

/* Clear `terms` whatever the status. */
rq_status stencil_read(stencil *terms, scheme *s, const expression *side);
void stencil_clear(stencil *terms, const system_reader *reader);

/* Sets the system's `stencil` from both sides of each equation. Defined in scheme_text.c. */
void stencil_describe(const stencil *sides, const scheme *s);

#endif
