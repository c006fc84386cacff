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

slong viewport_bits(const viewport *view, int axis)
{
    return 20 - ilogb(view->high[axis] - view->low[axis]);
}

void extent_include(extent *range, double value)
{
    if (!(fabs(value) < LARGEST))
        return;
    range->low = range->occupied ? fmin(range->low, value) : value;
    range->high = range->occupied ? fmax(range->high, value) : value;
    range->occupied = true;
}

static bool meets_boundary(const scan *line)
{
    return scan_next_shown(line, 0) < line->count;
}

static rq_status include_events(extent *range, const slice *s, const event_list *events, int axis,
                                rq_context *context)
{
    fmpq_t at;
    fmpq_init(at);
    scan previous = {0};
    rq_status status = RQ_OK;
    for (slong i = 0; i <= events->values.count && status == RQ_OK; i++) {
        scan line;
        events_sample(at, events, i);
        status = scan_line(&line, s, axis, at, 0, context);
        if (i > 0 && !scan_alike(&previous, &line))
            extent_include(range, scan_approximate(&events->values.items[i - 1], SCAN_RELATIVE));
        range->goes_on[0] |= i == 0 && meets_boundary(&line);
        range->goes_on[1] |= i == events->values.count && meets_boundary(&line);
        scan_clear(&previous);
        previous = line;
    }
    scan_clear(&previous);
    fmpq_clear(at);
    return status;
}

/* Without events, lines at growing distances from the origin show roughly where the boundary changes. */
static rq_status include_changes(extent *range, const slice *s, int axis, rq_context *context)
{
    enum { STEPS = 36 };
    fmpq_t at;
    fmpq_init(at);
    scan previous = {0};
    double previous_value = 0;
    rq_status status = RQ_OK;
    for (int i = -STEPS; i <= STEPS && status == RQ_OK; i++) {
        double value = i == 0 ? 0x1p-10 : copysign(floor(17 * exp2(abs(i) / 3.0)) / 1024, i);
        scan line;
        scan_set_double(at, value);
        status = scan_line(&line, s, axis, at, 0, context);
        if (i > -STEPS && !scan_alike(&previous, &line))
            extent_include(range, i == 0 || i == 1 ? 0 : (value + previous_value) / 2);
        if (abs(i) == STEPS)
            range->goes_on[i > 0] |= meets_boundary(&line);
        scan_clear(&previous);
        previous = line;
        previous_value = value;
    }
    scan_clear(&previous);
    fmpq_clear(at);
    return status;
}

rq_status extent_include_intercepts(extent *range, const slice *s, int axis, rq_context *context)
{
    fmpq_t zero;
    fmpq_init(zero);
    scan line;
    rq_status status = scan_line(&line, s, 1 - axis, zero, SCAN_RELATIVE, context);
    for (slong i = scan_next_shown(&line, 0); i < line.count; i = scan_next_shown(&line, i + 1))
        extent_include(range, line.items[i].value);
    scan_clear(&line);
    fmpq_clear(zero);
    return status;
}

/* A lone point on a curve that runs on is no feature of the picture. */
static rq_status include_lone_point(extent *ranges, const slice *s, const lone_point *point,
                                    rq_context *context)
{
    double across = point->position[s->sweep];
    double along = point->position[1 - s->sweep];
    fmpq_t at;
    fmpq_init(at);
    scan_set_double(at, across + 0x1p-40 * (fabs(across) + 1));
    scan line;
    rq_status status = scan_line(&line, s, s->sweep, at, SCAN_RELATIVE, context);
    bool on_curve = false;
    for (slong i = scan_next_shown(&line, 0); i < line.count; i = scan_next_shown(&line, i + 1))
        on_curve |= fabs(line.items[i].value - along) < 0x1p-16 * (fabs(along) + 1);
    for (int axis = 0; axis < SLICE_AXES && !on_curve; axis++)
        extent_include(&ranges[axis], point->position[axis]);
    scan_clear(&line);
    fmpq_clear(at);
    return status;
}

static rq_status include_axis(extent *range, const slice *s, const event_list *events, int axis,
                              rq_context *context)
{
    rq_status status = events->complete ? include_events(range, s, events, axis, context)
                                        : include_changes(range, s, axis, context);
    return status == RQ_OK && !s->one_way ? extent_include_intercepts(range, s, axis, context) : status;
}

/* Where the other axis cannot be swept, it gets what the lines of the first one meet, short of asymptotes. */
static rq_status include_heights(extent ranges[SLICE_AXES], const slice *s, rq_context *context)
{
    enum { LINES = 24, REACH = 8 };
    const extent *swept = &ranges[s->sweep];
    double reach = REACH * fmax(fmax(fabs(swept->low), fabs(swept->high)), 1);
    fmpq_t at;
    fmpq_init(at);
    rq_status status = RQ_OK;
    for (int i = 0; i < LINES && status == RQ_OK; i++) {
        scan line;
        scan_set_double(at, (float)(swept->low + (i + 0.5) / LINES * (swept->high - swept->low)));
        status = scan_line(&line, s, s->sweep, at, 20, context);
        for (slong j = scan_next_shown(&line, 0); j < line.count; j = scan_next_shown(&line, j + 1))
            if (fabs(line.items[j].value) < reach)
                extent_include(&ranges[1 - s->sweep], line.items[j].value);
        scan_clear(&line);
    }
    fmpq_clear(at);
    return status;
}

static rq_status include_other_axis(extent ranges[SLICE_AXES], const slice *s, rq_context *context)
{
    int axis = 1 - s->sweep;
    event_list events;
    rq_status status = events_init(&events, s, axis, context);
    if (status == RQ_OK)
        status = include_axis(&ranges[axis], s, &events, axis, context);
    events_clear(&events);
    return status;
}

rq_status extent_include_slice(extent ranges[SLICE_AXES], const slice *s, const event_list *events,
                               rq_context *context)
{
    rq_status status = include_axis(&ranges[s->sweep], s, events, s->sweep, context);
    if (status == RQ_OK)
        status = s->one_way ? include_heights(ranges, s, context) : include_other_axis(ranges, s, context);
    for (slong i = 0; i < events->point_count && status == RQ_OK; i++)
        status = include_lone_point(ranges, s, &events->points[i], context);
    return status;
}

/* The origin orients the reader, so it is shown unless that would shrink the rest too much. */
static extent with_origin(extent range)
{
    double span = range.high - range.low;
    double distance = fmax(range.low, -range.high);
    if (!range.occupied || distance <= span || span <= SMALLEST_RELATIVE_SPAN * distance)
        extent_include(&range, 0);
    return range;
}

/* Widens one axis, so that a unit is as long on both, if that costs little: a disc should look round. */
static void equalize_units(viewport *view)
{
    double units[SLICE_AXES];
    for (int axis = 0; axis < SLICE_AXES; axis++)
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
static double margin(const extent *range, int end, double widest, int dimension)
{
    double span = range->high - range->low;
    if (span > 1 / LARGEST)
        return span * (range->goes_on[end] ? 0.8 : dimension == 1 ? 0.3 : 0.12);
    double scale = widest > 1 / LARGEST ? widest : 2;
    if (range->goes_on[end] == range->goes_on[1 - end])
        return scale;
    return scale * (range->goes_on[end] ? 1.75 : 0.25);
}

void viewport_fit(viewport *view, const extent ranges[SLICE_AXES], int dimension)
{
    extent shown[SLICE_AXES] = {with_origin(ranges[0]), with_origin(ranges[1])};
    double widest = fmax(shown[0].high - shown[0].low, shown[1].high - shown[1].low);
    for (int axis = 0; axis < SLICE_AXES; axis++) {
        view->low[axis] = shown[axis].low - margin(&shown[axis], 0, widest, dimension);
        view->high[axis] = shown[axis].high + margin(&shown[axis], 1, widest, dimension);
    }
    if (dimension == 2)
        equalize_units(view);
}
