/* The shape of a slice inside a window, as SVG path data. */
#ifndef PLOT_OUTLINE_H
#define PLOT_OUTLINE_H

#include "base/text.h"
#include "plot/window.h"

typedef struct {
    text_buffer area;
    text_buffer edges[2];  /* the boundary that is [false] outside the set, [true] in it */
    text_buffer points[2]; /* punctures and isolated points, as small circles */
} outline;

/* `events` are those along the slice's sweep. The outline must be cleared, whatever the status. */
rq_status outline_init(outline *shape, const slice *s, const event_list *events, const viewport *view,
                       rq_context *context);
void outline_clear(outline *shape);

#endif
