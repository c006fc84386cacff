/* Where a sweep across a slice meets a change: vertical tangents, cusps, crossings and asymptotes. */
#ifndef CELLS_SLICE_EVENTS_H
#define CELLS_SLICE_EVENTS_H

#include "cells/slice/scan.h"

/* A point whose truth differs from that of its neighbours before and after it on the sweep's line. */
typedef struct {
    double position[SLICE_AXES];
    bool truth;
} lone_point;

typedef struct {
    algebraic_list values; /* increasing */
    bool complete; /* false if factors of high degree were left out, so that changes must be searched */
    lone_point *points;
    slong point_count;
    slong point_capacity;
} event_list;

/* The events along one axis. Lone points are found only along the slice's sweep, and only where that is
 * quick. The list must be cleared, whatever the status. */
rq_status events_init(event_list *events, const slice *s, int axis, rq_context *context);
void events_clear(event_list *events);

#endif
