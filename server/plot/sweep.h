/* Scans a slice along enough parallel lines that straight segments between them follow its boundary. */
#ifndef PLOT_SWEEP_H
#define PLOT_SWEEP_H

#include "plot/window.h"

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
rq_status sweep_init(sweep *lines, const slice *s, const event_list *events, const viewport *view,
                     rq_context *context);
void sweep_clear(sweep *lines);

#endif
