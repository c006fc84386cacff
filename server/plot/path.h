/* SVG path data, in pixels, with no more points or digits than can be seen. */
#ifndef PLOT_PATH_H
#define PLOT_PATH_H

#include "base/text.h"

typedef struct {
    double x;
    double y;
} pixel_point;

/* Starts zeroed. */
typedef struct {
    pixel_point *points;
    slong count;
    slong capacity;
} polyline;

void polyline_add(polyline *line, double x, double y);
void polyline_clear(polyline *line);

/* Whether a point lies in the polygon with these corners, and how far it is from the open line through them.
 */
bool polyline_encloses(const polyline *line, pixel_point point);
double polyline_distance(const polyline *line, pixel_point point);

/* Appends a subpath that stays within a twentieth of a pixel of `line`. A single point becomes a segment of
 * no length, which a round cap shows. */
void path_add_polyline(text_buffer *path, const polyline *line);
void path_add_segment(text_buffer *path, double x0, double y0, double x1, double y1);
void path_add_circle(text_buffer *path, double x, double y, double radius);

#endif
