/* Joins the lines of a sweep. A run of lines that are alike gives a curve for each crossing, and an area
 * between curves. Where two runs meet, the boundary may follow the lines themselves, and scans across the
 * sweep tell whether it belongs to the set. */
#include "cells/slice/outline.h"

#include <math.h>

#include "base/array.h"
#include "cells/slice/sweep.h"

/* Drawing goes on this far beyond the frame, so that no stroke ends in sight. */
static const double MARGIN_PIXELS = 4;
static const double SHORT_PIXELS = 0.75;
static const double LONE_PIXELS = 2.5;

typedef struct {
    rq_piece_visit *visit;
    void *data;
    const slice *slice;
    const rq_window *window;
    int axis;
    double ends[2]; /* the values of the other axis just outside the window */
    rq_context *context;
} tracer;

static rq_position position_at(const tracer *t, const sweep_line *line, double value)
{
    double across = fmpq_get_d(line->at);
    return t->axis == 0 ? (rq_position){{across, value}} : (rq_position){{value, across}};
}

static void emit(const tracer *t, rq_piece_kind kind, bool included, const rq_position *positions,
                 slong count)
{
    t->visit(t->data, &(rq_piece){kind, included, positions, (size_t)count, NULL});
}

/* `band` has a lower curve of `count` positions, and room for the upper one. */
static void emit_band(const tracer *t, rq_position *band, const rq_position *upper, slong count)
{
    for (slong i = 0; i < count; i++)
        band[2 * count - 1 - i] = upper[i];
    emit(t, RQ_PIECE_AREA, true, band, 2 * count);
}

static void trace_run(const tracer *t, const sweep_line *run, slong count)
{
    const scan *pattern = &run[0].line;
    slong *next = array_new(slong, count);
    rq_position *band = array_new(rq_position, 3 * count);
    rq_position *curve = band + 2 * count;
    for (slong i = 0; i < count; i++)
        band[i] = position_at(t, run + i, -INFINITY);
    bool inside = pattern->first;
    for (slong k = scan_next_shown(pattern, 0); k < pattern->count; k = scan_next_shown(pattern, k + 1)) {
        bool sides[2] = {false, false};
        for (slong i = 0; i < count; i++) {
            next[i] = scan_next_shown(&run[i].line, next[i]);
            double value = run[i].line.items[next[i]++].value;
            sides[0] |= value < t->ends[1];
            sides[1] |= value > t->ends[0];
            curve[i] = position_at(t, run + i, value);
        }
        if (inside)
            emit_band(t, band, curve, count);
        if (sides[0] && sides[1])
            emit(t, RQ_PIECE_EDGE, pattern->items[k].on, curve, count);
        inside = pattern->items[k].after;
        memcpy(band, curve, (size_t)count * sizeof *band);
    }
    for (slong i = 0; i < count; i++)
        curve[i] = position_at(t, run + i, INFINITY);
    if (inside)
        emit_band(t, band, curve, count);
    flint_free(band);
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

/* Whether a crossing passes from one side of the window to the other between two lines that are alike. It may
 * have gone through infinity, as on x*y = 1, and then no curve joins them. */
static bool leaps(const tracer *t, const sweep_line *left)
{
    const scan *lines[2] = {&left->line, &left[1].line};
    for (slong i = scan_next_shown(lines[0], 0), k = scan_next_shown(lines[1], 0); i < lines[0]->count;
         i = scan_next_shown(lines[0], i + 1), k = scan_next_shown(lines[1], k + 1)) {
        double from = lines[0]->items[i].value;
        double to = lines[1]->items[k].value;
        if (fmin(from, to) < t->ends[0] && fmax(from, to) > t->ends[1])
            return true;
    }
    return false;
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

static void add_seam_edge(const tracer *t, int edge, const sweep_line *line, double from, double to)
{
    if (edge != NO_EDGE)
        emit(t, RQ_PIECE_EDGE, edge, (rq_position[]){position_at(t, line, from), position_at(t, line, to)},
             2);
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
                                           window_bits(t->window, along), t->context)
                               : RQ_OK;
    while (from < t->ends[1] && status == RQ_OK) {
        double to = next_cut(t, left, from);
        int edge = current;
        /* Off centre, because symmetric answers have special points in the middle. */
        double value = from + 0.4637 * (to - from);
        bool is_long =
            fabs(window_pixel(t->window, along, to) - window_pixel(t->window, along, from)) > SHORT_PIXELS;
        if (is_long && t->slice->one_way)
            edge = one_way_edge(left, scanned ? &on_wall : NULL, value);
        else if (is_long)
            status = seam_edge(&edge, t, left, value, may_be_thin);
        if (edge != current) {
            add_seam_edge(t, current, left, start, from);
            current = edge;
            start = from;
        }
        from = to;
    }
    add_seam_edge(t, current, left, start, from);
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
    double pixel = window_pixel(t->window, along, point->position[along]);
    for (const sweep_line *side = left; side <= left + 1; side++) {
        const scan *line = &side->line;
        if (scan_truth_at(line, point->position[along]) == point->truth)
            return true;

        for (slong i = scan_next_shown(line, 0); i < line->count; i = scan_next_shown(line, i + 1))
            if (fabs(window_pixel(t->window, along, line->items[i].value) - pixel) < LONE_PIXELS)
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
            emit(t, RQ_PIECE_POINT, point->truth, &(rq_position){{point->position[0], point->position[1]}},
                 1);
    }
}

rq_status outline_plane(const slice *s, const event_list *events, const rq_window *window,
                        rq_piece_visit *visit, void *data, rq_context *context)
{
    int along = 1 - s->sweep;
    double margin = MARGIN_PIXELS * (window->high[along] - window->low[along]) / window->pixels[along];
    tracer t = {visit,  data,     s,
                window, s->sweep, {window->low[along] - margin, window->high[along] + margin},
                context};

    sweep lines;
    rq_status status = sweep_init(&lines, s, events, window, context);
    for (slong i = 0, first = 0; i < lines.count && status == RQ_OK; i++) {
        const sweep_line *line = &lines.lines[i];
        bool last = i + 1 == lines.count;
        const algebraic *wall = last ? NULL : find_wall(&t, line);
        if (!last && !wall && scan_alike(&line->line, &line[1].line) && (s->one_way || !leaps(&t, line)))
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

/* The factors are irreducible, so a crossing is rational exactly where its factor is linear. */
static char *rational_crossing(const slice *s, const crossing *c)
{
    const algebraic *root = s->roots[c->factor].items;
    bool linear = fmpz_mpoly_total_degree_si(s->factors.items + c->factor, s->ring->z) == 1;
    return linear && algebraic_is_rational(root) ? fmpq_get_str(NULL, 10, root->interval.low) : NULL;
}

rq_status outline_line(const slice *s, rq_piece_visit *visit, void *data, rq_context *context)
{
    fmpq_t zero;
    fmpq_init(zero);
    scan line;
    rq_status status = scan_line(&line, s, 1, zero, SCAN_RELATIVE, context);
    rq_position ends[2] = {{{-INFINITY, 0}}};
    bool inside = line.first;
    for (slong i = scan_next_shown(&line, 0); i <= line.count && status == RQ_OK;
         i = scan_next_shown(&line, i + 1)) {
        ends[1].at[0] = i < line.count ? line.items[i].value : INFINITY;
        if (inside)
            visit(data, &(rq_piece){RQ_PIECE_AREA, true, ends, 2, NULL});
        if (i == line.count)
            break;
        char *rational = rational_crossing(s, line.items + i);
        visit(data, &(rq_piece){RQ_PIECE_POINT, line.items[i].on, ends + 1, 1, rational});
        rq_free(rational);
        inside = line.items[i].after;
        ends[0] = ends[1];
    }
    scan_clear(&line);
    fmpq_clear(zero);
    return status;
}
