/* Writes path data, thinning polylines by the method of Douglas and Peucker. */
#include "plot/path.h"

#include <math.h>

#include "base/array.h"

static const double TOLERANCE_PIXELS = 0.04;

void polyline_add(polyline *line, double x, double y)
{
    array_reserve(line->points, line->capacity, line->count + 1);
    line->points[line->count++] = (pixel_point){x, y};
}

void polyline_clear(polyline *line)
{
    flint_free(line->points);
}

static void add_command(text_buffer *path, const char *command, double x, double y)
{
    text_format(path, "%s%.7g %.7g", command, round(x * 100) / 100, round(y * 100) / 100);
}

static double distance_to_segment(pixel_point point, pixel_point from, pixel_point to)
{
    double run = to.x - from.x;
    double rise = to.y - from.y;
    double square = run * run + rise * rise;
    double fraction = square > 0 ? ((point.x - from.x) * run + (point.y - from.y) * rise) / square : 0;
    fraction = fmax(0, fmin(fraction, 1));
    return hypot(point.x - from.x - fraction * run, point.y - from.y - fraction * rise);
}

bool polyline_encloses(const polyline *line, pixel_point point)
{
    bool inside = false;
    for (slong i = 0; i < line->count; i++) {
        pixel_point from = line->points[i];
        pixel_point to = line->points[(i + 1) % line->count];
        inside ^= (from.x <= point.x) != (to.x <= point.x) &&
                  from.y + (point.x - from.x) / (to.x - from.x) * (to.y - from.y) < point.y;
    }
    return inside;
}

double polyline_distance(const polyline *line, pixel_point point)
{
    double least = INFINITY;
    for (slong i = 1; i < line->count; i++)
        least = fmin(least, distance_to_segment(point, line->points[i - 1], line->points[i]));
    return least;
}

/* The point between two others that is farthest from their chord, or -1 if all are close enough. */
static slong farthest(const pixel_point *points, slong first, slong last)
{
    slong index = -1;
    double largest = TOLERANCE_PIXELS;
    for (slong i = first + 1; i < last; i++) {
        double distance = distance_to_segment(points[i], points[first], points[last]);
        if (distance > largest) {
            largest = distance;
            index = i;
        }
    }
    return index;
}

void path_add_polyline(text_buffer *path, const polyline *line)
{
    if (line->count == 0)
        return;
    slong *pending = array_new(slong, line->count);
    slong depth = 1;
    slong written = 0;
    pending[0] = line->count - 1;
    add_command(path, "M", line->points[0].x, line->points[0].y);
    while (depth > 0) {
        slong split = farthest(line->points, written, pending[depth - 1]);
        if (split >= 0) {
            pending[depth++] = split;
        } else {
            written = pending[--depth];
            add_command(path, "L", line->points[written].x, line->points[written].y);
        }
    }
    flint_free(pending);
}

void path_add_segment(text_buffer *path, double x0, double y0, double x1, double y1)
{
    add_command(path, "M", x0, y0);
    add_command(path, "L", x1, y1);
}

void path_add_circle(text_buffer *path, double x, double y, double radius)
{
    add_command(path, "M", x - radius, y);
    text_format(path, "a%g %g 0 1 0 %g 0a%g %g 0 1 0 %g 0Z", radius, radius, 2 * radius, radius, radius,
                -2 * radius);
}
