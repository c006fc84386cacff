/* Polynomials over Q from a traced run of F4: a selection of its terms is replayed and lifted. */
#ifndef IDEAL_F4_HARVEST_H
#define IDEAL_F4_HARVEST_H

#include "ideal/f4/system.h"

/* The first terms of one of the engine's polynomials. */
typedef struct {
    uint32_t poly;
    uint32_t length;
} harvest_item;

typedef struct {
    harvest_item *items;
    slong count;
    slong capacity;
} harvest_list;

void harvest_add(harvest_list *wanted, uint32_t poly, slong length);

/* Given the basis of the system's generators, computes and names what is to be lifted. It is called
 * again if the run turns out to be unlucky. */
typedef rq_status harvest_choice(harvest_list *wanted, f4 *engine, const poly_system *system, void *data,
                                 rq_context *context);

/* Appends the chosen polynomials, times `denominator`, to `polys`. Unknown i of the system, which has
 * no parameters, becomes variable target[i] of their ring, or 1 where that is -1; with NULL they
 * keep their places. */
rq_status harvest(poly_set *polys, fmpz_t denominator, const poly_system *system, const slong *target,
                  harvest_choice *choose, void *data, rq_context *context);

#endif
