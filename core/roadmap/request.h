/* Reading the arguments of a roadmap call. */
#ifndef ROADMAP_REQUEST_H
#define ROADMAP_REQUEST_H

#include "roadmap/set.h"

typedef struct {
    formula *condition; /* in the ring of the variables */
    fmpq *points;
    slong point_count;
} road_request;

/* Checks that the formula is one of a set in that space, and that the points lie in it. The request must be
 * cleared whatever the status. */
rq_status road_request_init(road_request *request, const formula *condition, const char *const *variables,
                            slong variable_count, const char *const *points, slong point_count,
                            rq_context *context);
void road_request_clear(road_request *request);

#endif
