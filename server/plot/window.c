/* Chooses a window from the answer: the box around everything that happens to its boundary, with a margin. */
#include "plot/window.h"

#include <math.h>

static const double FAR_PIXELS = 2e4;
static const double LARGEST = 1e100;
static const double SMALLEST_RELATIVE_SPAN = 1e-9;

double viewport_pixel(const viewport *view, int axis, double value)
{
    double offset = (value - view->low[axis]) / (view->high[axis] - view->low[axis]) * view->length[axis];
    return view->start[axis] + fmax(-FAR_PIXELS, fmin(offset, FAR_PIXELS));
}

void viewport_box(double box[4], const viewport *view)
{
    box[0] = view->start[0];
    box[1] = view->start[1] + view->length[1];
    box[2] = view->length[0];
    box[3] = -view->length[1];
}

/* The origin orients the reader, so it is shown unless that would shrink the rest too much. */
static rq_extent with_origin(rq_extent range)
{
    double span = range.high - range.low;
    double distance = fmax(range.low, -range.high);
    if (!range.occupied || distance <= span || span <= SMALLEST_RELATIVE_SPAN * distance)
        rq_extent_include(&range, 0);
    return range;
}

/* Widens one axis, so that a unit is as long on both, if that costs little: a disc should look round. */
static void equalize_units(viewport *view)
{
    double units[PLANE_AXES];
    for (int axis = 0; axis < PLANE_AXES; axis++)
        units[axis] = (view->high[axis] - view->low[axis]) / fabs(view->length[axis]);
    int narrow = units[1] < units[0];
    double ratio = units[1 - narrow] / units[narrow];
    if (ratio < 2.2) {
        double extra = (ratio - 1) * (view->high[narrow] - view->low[narrow]) / 2;
        view->low[narrow] -= extra;
        view->high[narrow] += extra;
    }
}

/* The room beyond one end of a range. `widest` is the larger span of both axes. */
static double margin(const rq_extent *range, int end, double widest, int dimension)
{
    double span = range->high - range->low;
    if (span > 1 / LARGEST)
        return span * (range->goes_on[end] ? 0.8 : dimension == 1 ? 0.3 : 0.12);
    double scale = widest > 1 / LARGEST ? widest : 2;
    if (range->goes_on[end] == range->goes_on[1 - end])
        return scale;
    return scale * (range->goes_on[end] ? 1.75 : 0.25);
}

void viewport_fit(viewport *view, const rq_extent ranges[PLANE_AXES], int dimension)
{
    rq_extent shown[PLANE_AXES] = {with_origin(ranges[0]), with_origin(ranges[1])};
    double widest = fmax(shown[0].high - shown[0].low, shown[1].high - shown[1].low);
    for (int axis = 0; axis < PLANE_AXES; axis++) {
        view->low[axis] = shown[axis].low - margin(&shown[axis], 0, widest, dimension);
        view->high[axis] = shown[axis].high + margin(&shown[axis], 1, widest, dimension);
    }
    if (dimension == 2)
        equalize_units(view);
}
