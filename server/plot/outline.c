/* Joins the lines of a sweep. A run of lines that are alike gives a curve for each crossing, and an area
 * between curves. Where two runs meet, the boundary may follow the lines themselves, and scans across the
 * sweep tell whether it belongs to the set. */
#include "plot/outline.h"

#include <math.h>

#include "base/array.h"
#include "plot/path.h"
#include "plot/sweep.h"

/* Drawing goes on this far beyond the frame, so that no stroke ends in sight. */
static const double MARGIN_PIXELS = 4;
static const double SHORT_PIXELS = 0.75;
static const double LONE_PIXELS = 2.5;
static const double DOT_PIXELS = 3.2;

typedef struct {
    outline *shape;
    const slice *slice;
    const viewport *view;
    int axis;
    double ends[2]; /* the values of the other axis just outside the window */
    rq_context *context;
} tracer;

static void add_point(polyline *line, const tracer *t, double pixel, double value)
{
    double other = viewport_pixel(t->view, 1 - t->axis, value);
    polyline_add(line, t->axis == 0 ? pixel : other, t->axis == 0 ? other : pixel);
}

static void add_band(const tracer *t, const polyline *lower, const polyline *upper)
{
    polyline band = {0};
    for (slong i = 0; i < lower->count; i++)
        polyline_add(&band, lower->points[i].x, lower->points[i].y);
    for (slong i = upper->count - 1; i >= 0; i--)
        polyline_add(&band, upper->points[i].x, upper->points[i].y);
    path_add_polyline(&t->shape->area, &band);
    text_append(&t->shape->area, "Z");
    polyline_clear(&band);
}

/* The far side of an unbounded band, beyond every curve. */
static polyline rim(const tracer *t, const sweep_line *run, slong count, double infinity)
{
    polyline line = {0};
    add_point(&line, t, run[0].pixel, infinity);
    add_point(&line, t, run[count - 1].pixel, infinity);
    return line;
}

static void trace_run(const tracer *t, const sweep_line *run, slong count)
{
    const scan *pattern = &run[0].line;
    slong *next = array_new(slong, count);
    polyline lower = rim(t, run, count, -INFINITY);
    bool inside = pattern->first;
    for (slong k = scan_next_shown(pattern, 0); k < pattern->count; k = scan_next_shown(pattern, k + 1)) {
        polyline curve = {0};
        bool sides[2] = {false, false};
        for (slong i = 0; i < count; i++) {
            next[i] = scan_next_shown(&run[i].line, next[i]);
            double value = run[i].line.items[next[i]++].value;
            sides[0] |= value < t->ends[1];
            sides[1] |= value > t->ends[0];
            add_point(&curve, t, run[i].pixel, value);
        }
        if (inside)
            add_band(t, &lower, &curve);
        if (sides[0] && sides[1])
            path_add_polyline(&t->shape->edges[pattern->items[k].on], &curve);
        inside = pattern->items[k].after;
        polyline_clear(&lower);
        lower = curve;
    }
    if (inside) {
        polyline upper = rim(t, run, count, INFINITY);
        add_band(t, &lower, &upper);
        polyline_clear(&upper);
    }
    polyline_clear(&lower);
    flint_free(next);
}

/* Where a factor vanishes on a whole line between this one and the next, or NULL. */
static const algebraic *find_wall(const tracer *t, const sweep_line *left)
{
    const slice *s = t->slice;
    for (slong f = 0; f < s->factors.count; f++) {
        for (slong i = 0; i < s->roots[f].count && slice_factor_has(s, f, t->axis); i++) {
            algebraic *root = &s->roots[f].items[i];
            if (algebraic_compare_fmpq(root, left->at) > 0 && algebraic_compare_fmpq(root, left[1].at) <= 0)
                return root;
        }
    }
    return NULL;
}

static bool has_thin_curve(const scan *line)
{
    for (slong i = 0; i < line->count; i++)
        if (crossing_shows(&line->items[i]) && line->items[i].before == line->items[i].after)
            return true;
    return false;
}

enum { NO_EDGE = -1 };

/* Which edges the seam after `left` belongs to at `value`, if any. */
static rq_status seam_edge(int *edge, const tracer *t, const sweep_line *left, double value, bool may_be_thin)
{
    bool differs = scan_truth_at(&left->line, value) != scan_truth_at(&left[1].line, value);
    *edge = differs ? 1 : NO_EDGE;
    if (!differs && !may_be_thin)
        return RQ_OK;
    fmpq_t at;
    fmpq_init(at);
    scan_set_double(at, value);
    scan line;
    rq_status status = scan_line(&line, t->slice, 1 - t->axis, at, SCAN_RELATIVE, t->context);
    double low = fmpq_get_d(left->at);
    double high = fmpq_get_d(left[1].at);
    double rounding = 0x1p-50 * fmax(fabs(low), fabs(high));
    for (slong i = scan_next_shown(&line, 0); i < line.count; i = scan_next_shown(&line, i + 1))
        if (line.items[i].value >= low - rounding && line.items[i].value <= high + rounding)
            *edge = line.items[i].on;
    scan_clear(&line);
    fmpq_clear(at);
    return status;
}

/* The same where the slice cannot be scanned across. `wall` is the scan of the seam itself if that lies at a
 * rational; without one, the seam is taken to be as closed as the boundary nearest to it. */
static int one_way_edge(const sweep_line *left, const scan *wall, double value)
{
    bool before = scan_truth_at(&left->line, value);
    bool after = scan_truth_at(&left[1].line, value);
    if (wall) {
        bool on = scan_truth_at(wall, value);
        return on == before && on == after ? NO_EDGE : on;
    }
    int edge = NO_EDGE;
    double nearest = INFINITY;
    for (const sweep_line *side = left; side <= left + 1 && before != after; side++) {
        for (const crossing *c = side->line.items; c < side->line.items + side->line.count; c++) {
            if (crossing_shows(c) && fabs(c->value - value) < nearest) {
                nearest = fabs(c->value - value);
                edge = c->on;
            }
        }
    }
    return edge;
}

static void add_seam_edge(const tracer *t, int edge, double pixel, double from, double to)
{
    if (edge == NO_EDGE)
        return;
    polyline segment = {0};
    add_point(&segment, t, pixel, from);
    add_point(&segment, t, pixel, to);
    path_add_polyline(&t->shape->edges[edge], &segment);
    polyline_clear(&segment);
}

/* The first crossing of either line after `value`, or the window's end. */
static double next_cut(const tracer *t, const sweep_line *left, double value)
{
    double cut = t->ends[1];
    for (const sweep_line *side = left; side <= left + 1; side++)
        for (slong i = 0; i < side->line.count; i++)
            if (side->line.items[i].value > value)
                cut = fmin(cut, side->line.items[i].value);
    return cut;
}

static rq_status trace_seam(const tracer *t, const sweep_line *left, const algebraic *wall)
{
    int along = 1 - t->axis;
    bool may_be_thin = wall || has_thin_curve(&left->line) || has_thin_curve(&left[1].line);
    int current = NO_EDGE;
    double start = t->ends[0];
    double from = start;
    scan on_wall = {0};
    bool scanned = t->slice->one_way && wall && algebraic_is_rational(wall);
    rq_status status = scanned ? scan_line(&on_wall, t->slice, t->axis, wall->interval.low,
                                           viewport_bits(t->view, along), t->context)
                               : RQ_OK;
    while (from < t->ends[1] && status == RQ_OK) {
        double to = next_cut(t, left, from);
        int edge = current;
        /* Off centre, because symmetric answers have special points in the middle. */
        double value = from + 0.4637 * (to - from);
        bool is_long =
            fabs(viewport_pixel(t->view, along, to) - viewport_pixel(t->view, along, from)) > SHORT_PIXELS;
        if (is_long && t->slice->one_way)
            edge = one_way_edge(left, scanned ? &on_wall : NULL, value);
        else if (is_long)
            status = seam_edge(&edge, t, left, value, may_be_thin);
        if (edge != current) {
            add_seam_edge(t, current, left->pixel, start, from);
            current = edge;
            start = from;
        }
        from = to;
    }
    add_seam_edge(t, current, left->pixel, start, from);
    scan_clear(&on_wall);
    return status;
}

/* Whether `value` lies between two branches of one thin curve, which a seam may join. */
static bool is_between_branches(const scan *line, double value)
{
    const crossing *below = NULL;
    for (slong i = scan_next_shown(line, 0); i < line->count; i = scan_next_shown(line, i + 1)) {
        const crossing *above = &line->items[i];
        if (above->value > value)
            return below && below->factor == above->factor && above->before == above->after;
        below = above;
    }
    return false;
}

/* Whether a lone point is the tip or the end of something larger, as the lines on both sides of it show. */
static bool is_attached(const tracer *t, const sweep_line *left, const lone_point *point)
{
    int along = 1 - t->axis;
    double pixel = viewport_pixel(t->view, along, point->position[along]);
    for (const sweep_line *side = left; side <= left + 1; side++) {
        const scan *line = &side->line;
        if (scan_truth_at(line, point->position[along]) == point->truth)
            return true;

        for (slong i = scan_next_shown(line, 0); i < line->count; i = scan_next_shown(line, i + 1))
            if (fabs(viewport_pixel(t->view, along, line->items[i].value) - pixel) < LONE_PIXELS)
                return true;
    }
    return is_between_branches(&left->line, point->position[along]) !=
           is_between_branches(&left[1].line, point->position[along]);
}

static void trace_points(const tracer *t, const sweep *lines, const event_list *events)
{
    for (const lone_point *point = events->points; point < events->points + events->point_count; point++) {
        slong i = 0;
        while (i < lines->count && fmpq_get_d(lines->lines[i].at) < point->position[t->axis])
            i++;
        bool promised = point->truth || !t->slice->exceptional;
        if (promised && i > 0 && i < lines->count && !is_attached(t, &lines->lines[i - 1], point))
            path_add_circle(&t->shape->points[point->truth], viewport_pixel(t->view, 0, point->position[0]),
                            viewport_pixel(t->view, 1, point->position[1]), DOT_PIXELS);
    }
}

rq_status outline_init(outline *shape, const slice *s, const event_list *events, const viewport *view,
                       rq_context *context)
{
    text_init(&shape->area);
    for (int truth = 0; truth < 2; truth++) {
        text_init(&shape->edges[truth]);
        text_init(&shape->points[truth]);
    }
    int along = 1 - s->sweep;
    double margin = MARGIN_PIXELS * (view->high[along] - view->low[along]) / fabs(view->length[along]);
    tracer t = {shape, s, view, s->sweep, {view->low[along] - margin, view->high[along] + margin}, context};

    sweep lines;
    rq_status status = sweep_init(&lines, s, events, view, context);
    for (slong i = 0, first = 0; i < lines.count && status == RQ_OK; i++) {
        const sweep_line *line = &lines.lines[i];
        bool last = i + 1 == lines.count;
        const algebraic *wall = last ? NULL : find_wall(&t, line);
        if (!last && !wall && scan_alike(&line->line, &line[1].line))
            continue;
        trace_run(&t, &lines.lines[first], i + 1 - first);
        first = i + 1;
        if (!last)
            status = trace_seam(&t, line, wall);
    }
    if (status == RQ_OK)
        trace_points(&t, &lines, events);
    sweep_clear(&lines);
    return status;
}

void outline_clear(outline *shape)
{
    text_clear(&shape->area);
    for (int truth = 0; truth < 2; truth++) {
        text_clear(&shape->edges[truth]);
        text_clear(&shape->points[truth]);
    }
}
