/* The outline of a set that is known only by a test of single points. */
#ifndef PLOT_CONTOUR_H
#define PLOT_CONTOUR_H

#include "base/text.h"
#include "plot/window.h"

typedef bool contour_test(double x, double y, const void *data);

/* Appends closed subpaths, to be filled or stroked, around the points of the window that pass the test. They
 * close outside the frame. Parts of the set that are thinner than a few pixels may be missed. */
void contour_trace(text_buffer *path, const viewport *view, contour_test *test, const void *data);

#endif
