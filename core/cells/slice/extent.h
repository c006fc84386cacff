/* What a window should hold of a slice. */
#ifndef CELLS_SLICE_EXTENT_H
#define CELLS_SLICE_EXTENT_H

#include "cells/slice/events.h"

/* Includes the places at which the boundary meets `axis`. */
rq_status extent_include_intercepts(rq_extent *range, const slice *s, int axis, rq_context *context);
/* As rq_slice_measure, for a plane. `events` are those along the slice's sweep. */
rq_status extent_include_slice(rq_extent ranges[SLICE_AXES], const slice *s, const event_list *events,
                               rq_context *context);

#endif
