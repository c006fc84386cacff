/* The part of the plane that a picture shows: how it is chosen, and how it maps to pixels. */
#ifndef PLOT_WINDOW_H
#define PLOT_WINDOW_H

#include "realqe/slice.h"

enum { PLANE_AXES = 2 };

typedef struct {
    double low[PLANE_AXES];
    double high[PLANE_AXES];
    double start[PLANE_AXES];  /* the pixel of `low` */
    double length[PLANE_AXES]; /* in pixels; negative where they run against the axis */
} viewport;

/* Values far outside the window give pixels that are far outside too, but finite. */
double viewport_pixel(const viewport *view, int axis, double value);
/* The left, top, width and height of the frame. */
void viewport_box(double box[4], const viewport *view);

/* Sets the window of a viewport that has its pixels, for one axis or two. */
void viewport_fit(viewport *view, const rq_extent ranges[PLANE_AXES], int dimension);

#endif
