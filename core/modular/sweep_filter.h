/* Takes out of a sweep the entries whose source has come to zero, a few columns ahead of it. In the large
 * matrices of F4, any four rows use only some of the pivots. */
#ifndef MODULAR_SWEEP_FILTER_H
#define MODULAR_SWEEP_FILTER_H

#include "modular/kernel.h"

typedef struct {
    const sweep_plan *whole;
    sweep_plan part; /* its starts hold for the current columns alone */
    uint8_t *live;   /* for each column; NULL where the plan is too small to gain */
    slong first;
    slong done; /* the columns before this have been looked at */
    slong dead;
} sweep_filter;

/* The columns before `first` are zero. */
void sweep_filter_init(sweep_filter *filter, const sweep_plan *plan, slong first);
void sweep_filter_clear(sweep_filter *filter);

/* The plan for the columns from `column` up to *end, once the block's earlier ones are finished. */
const sweep_plan *sweep_filter_next(slong *end, sweep_filter *filter, const lanes *block, int width,
                                    slong column);

#endif
