/* The pieces of a slice, as rq_slice_trace gives them. */
#ifndef CELLS_SLICE_OUTLINE_H
#define CELLS_SLICE_OUTLINE_H

#include "cells/slice/events.h"

/* `events` are those along the slice's sweep. */
rq_status outline_plane(const slice *s, const event_list *events, const rq_window *window,
                        rq_piece_visit *visit, void *data, rq_context *context);
rq_status outline_line(const slice *s, rq_piece_visit *visit, void *data, rq_context *context);

#endif
