/* The levels of an open decomposition. Private to complement*.c. */
#ifndef SAMPLE_COMPLEMENT_LEVELS_H
#define SAMPLE_COMPLEMENT_LEVELS_H

#include "sample/complement.h"

typedef struct {
    slong variable;
    poly_set walls;
    poly_set obstacles; /* to be stepped around */
} level;

typedef struct {
    const poly_ring *ring;
    level *levels; /* in the order of projection, so lifting runs backwards */
    slong count;
    fmpq *point;
    complement_visitor *visit;
    void *data;
    bool stop;
    const fmpz_mpoly_struct *hunted; /* if set, the one wall, projected whether it changes sign or not */
} open_decomposition;

/* Lists the variables that occur, and returns their number. */
slong list_variables(slong *variables, const poly_set *polys);

/* Fills the levels of an empty decomposition from its top polynomials. */
rq_status project_levels(open_decomposition *cad, const poly_set *polys, rq_context *context);

#endif
