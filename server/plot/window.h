/* The part of the plane that a picture shows: how it is chosen, and how it maps to pixels. */
#ifndef PLOT_WINDOW_H
#define PLOT_WINDOW_H

#include "plot/events.h"

typedef struct {
    double low[SLICE_AXES];
    double high[SLICE_AXES];
    double start[SLICE_AXES];  /* the pixel of `low` */
    double length[SLICE_AXES]; /* in pixels; negative where they run against the axis */
} viewport;

/* Values far outside the window give pixels that are far outside too, but finite. */
double viewport_pixel(const viewport *view, int axis, double value);
/* The left, top, width and height of the frame. */
void viewport_box(double box[4], const viewport *view);
/* The accuracy, for scan_line, at which a value is right to a tiny part of a pixel. */
slong viewport_bits(const viewport *view, int axis);

/* What a window should hold along one axis. Starts zeroed. */
typedef struct {
    bool occupied;
    double low;
    double high;
    bool goes_on[2]; /* the boundary continues below `low`, above `high` */
} extent;

void extent_include(extent *range, double value);
/* Includes the places at which the boundary of a slice meets `axis`. */
rq_status extent_include_intercepts(extent *range, const slice *s, int axis, rq_context *context);
/* Includes the places at which the boundary of a slice turns, ends, branches or meets an axis. `events` are
 * those along its sweep. */
rq_status extent_include_slice(extent ranges[SLICE_AXES], const slice *s, const event_list *events,
                               rq_context *context);

/* Sets the window of a viewport that has its pixels, for one axis or two. */
void viewport_fit(viewport *view, const extent ranges[SLICE_AXES], int dimension);

#endif
