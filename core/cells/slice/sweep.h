/* Scans a slice along enough parallel lines that straight segments between them follow its boundary. */
#ifndef CELLS_SLICE_SWEEP_H
#define CELLS_SLICE_SWEEP_H

#include "cells/slice/events.h"

/* Counted from the window's low end. Values far outside give pixels that are far outside too, but finite. */
double window_pixel(const rq_window *window, int axis, double value);
/* The accuracy, for scan_line, at which a value is right to a tiny part of a pixel. */
slong window_bits(const rq_window *window, int axis);

typedef struct {
    fmpq_t at;
    double pixel;
    scan line;
    bool settled; /* no further line is needed between this one and the next */
} sweep_line;

/* Neighbouring lines that are not alike are a small fraction of a pixel apart. */
typedef struct {
    sweep_line *lines; /* in increasing order, from just before the window to just after it */
    slong count;
    slong capacity;
} sweep;

/* `events` are those along the slice's sweep. The sweep must be cleared, whatever the status. */
rq_status sweep_init(sweep *lines, const slice *s, const event_list *events, const rq_window *window,
                     rq_context *context);
void sweep_clear(sweep *lines);

#endif
