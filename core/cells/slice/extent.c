/* Finds the box around everything that happens to the boundary of a slice. */
#include "cells/slice/extent.h"

#include <math.h>

static const double LARGEST = 1e100;

void rq_extent_include(rq_extent *extent, double value)
{
    if (!(fabs(value) < LARGEST))
        return;
    extent->low = extent->occupied ? fmin(extent->low, value) : value;
    extent->high = extent->occupied ? fmax(extent->high, value) : value;
    extent->occupied = true;
}

static bool meets_boundary(const scan *line)
{
    return scan_next_shown(line, 0) < line->count;
}

static rq_status include_events(rq_extent *range, const slice *s, const event_list *events, int axis,
                                rq_context *context)
{
    fmpq_t at;
    fmpq_init(at);
    scan previous = {0};
    rq_status status = RQ_OK;
    for (slong i = 0; i <= events->values.count && status == RQ_OK; i++) {
        scan line;
        sector_sample(at, &events->values, i);
        status = scan_line(&line, s, axis, at, 0, context);
        if (i > 0 && !scan_alike(&previous, &line))
            rq_extent_include(range, scan_approximate(&events->values.items[i - 1], SCAN_RELATIVE));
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
static rq_status include_changes(rq_extent *range, const slice *s, int axis, rq_context *context)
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
            rq_extent_include(range, i == 0 || i == 1 ? 0 : (value + previous_value) / 2);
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

rq_status extent_include_intercepts(rq_extent *range, const slice *s, int axis, rq_context *context)
{
    fmpq_t zero;
    fmpq_init(zero);
    scan line;
    rq_status status = scan_line(&line, s, 1 - axis, zero, SCAN_RELATIVE, context);
    for (slong i = scan_next_shown(&line, 0); i < line.count; i = scan_next_shown(&line, i + 1))
        rq_extent_include(range, line.items[i].value);
    scan_clear(&line);
    fmpq_clear(zero);
    return status;
}

/* A lone point on a curve that runs on is no feature of the picture. */
static rq_status include_lone_point(rq_extent *ranges, const slice *s, const lone_point *point,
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
        rq_extent_include(&ranges[axis], point->position[axis]);
    scan_clear(&line);
    fmpq_clear(at);
    return status;
}

static rq_status include_axis(rq_extent *range, const slice *s, const event_list *events, int axis,
                              rq_context *context)
{
    rq_status status = events->complete ? include_events(range, s, events, axis, context)
                                        : include_changes(range, s, axis, context);
    return status == RQ_OK && !s->one_way ? extent_include_intercepts(range, s, axis, context) : status;
}

/* Where the other axis cannot be swept, it gets what the lines of the first one meet, short of asymptotes. */
static rq_status include_heights(rq_extent ranges[SLICE_AXES], const slice *s, rq_context *context)
{
    enum { LINES = 24, REACH = 8 };
    const rq_extent *swept = &ranges[s->sweep];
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
                rq_extent_include(&ranges[1 - s->sweep], line.items[j].value);
        scan_clear(&line);
    }
    fmpq_clear(at);
    return status;
}

static rq_status include_other_axis(rq_extent ranges[SLICE_AXES], const slice *s, rq_context *context)
{
    int axis = 1 - s->sweep;
    event_list events;
    rq_status status = events_init(&events, s, axis, context);
    if (status == RQ_OK)
        status = include_axis(&ranges[axis], s, &events, axis, context);
    events_clear(&events);
    return status;
}

rq_status extent_include_slice(rq_extent ranges[SLICE_AXES], const slice *s, const event_list *events,
                               rq_context *context)
{
    rq_status status = include_axis(&ranges[s->sweep], s, events, s->sweep, context);
    if (status == RQ_OK)
        status = s->one_way ? include_heights(ranges, s, context) : include_other_axis(ranges, s, context);
    for (slong i = 0; i < events->point_count && status == RQ_OK; i++)
        status = include_lone_point(ranges, s, &events->points[i], context);
    return status;
}
