/* The entries of a large plan in about a quarter of their memory, for the time between replays. */
#ifndef IDEAL_F4_PACKED_PLAN_H
#define IDEAL_F4_PACKED_PLAN_H

#include "modular/kernel.h"

/* A source's coefficients are counted from its origin, so they can be moved together. */
typedef struct {
    uint8_t *bytes;
    uint32_t *origins;
    slong source_count;
} packed_plan;

/* Frees the plan's entries, whose sources are below `source_count`. The caller frees the two arrays. */
packed_plan plan_pack(sweep_plan *plan, slong source_count);

/* Fills in the entries, for which the plan has room again. */
void plan_unpack(const sweep_plan *plan, const packed_plan *packed);

#endif
