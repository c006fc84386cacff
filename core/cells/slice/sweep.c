/* Places the lines of a sweep: a coarse grid, a line on each side of every event and one between, and then
 * halvings of every gap in which the boundary bends or changes. Each round halves all such gaps once, so that
 * a picture that runs out of lines is evenly coarse. */
#include "cells/slice/sweep.h"

#include <math.h>

#include "base/array.h"

enum { GRID = 48, SEARCH_GRID = 96, CROSS_LINES = 32, ROUNDS = 16, MOST_LINES = 8000, SIDE_BITS = 10 };
static const double BEND_PIXELS = 0.1;
static const double FAR_PIXELS = 2e4;
/* Gaps this narrow are not halved. Lines of high degree are dear, and a wider seam does not show either. */
static const double NARROW_PIXELS = 0x1p-11;
static const double SEARCH_NARROW_PIXELS = 0x1p-6;

typedef struct {
    const slice *slice;
    const rq_window *window;
    int axis;
    double narrow;
    rq_context *context;
} sweeper;

double window_pixel(const rq_window *window, int axis, double value)
{
    double share = (value - window->low[axis]) / (window->high[axis] - window->low[axis]);
    return fmax(-FAR_PIXELS, fmin(share * window->pixels[axis], FAR_PIXELS));
}

slong window_bits(const rq_window *window, int axis)
{
    return 20 - ilogb(window->high[axis] - window->low[axis]);
}

static sweep_line *append_line(sweep *lines)
{
    array_reserve(lines->lines, lines->capacity, lines->count + 1);
    sweep_line *line = &lines->lines[lines->count++];
    *line = (sweep_line){0};
    fmpq_init(line->at);
    return line;
}

/* A line near `value` whose position has few digits, because they multiply with the degree. The odd numerator
 * keeps it off the round numbers at which answers tend to change. */
static void append_near(sweep *lines, double value, int bits)
{
    scan_set_double(append_line(lines)->at, ldexp(2 * floor(ldexp(value, bits - 1)) + 1, -bits));
}

static bool in_window(const sweeper *w, double value)
{
    return value > w->window->low[w->axis] && value < w->window->high[w->axis];
}

static void seed_events(sweep *lines, const sweeper *w, const event_list *events)
{
    slong bits = window_bits(w->window, w->axis) + SIDE_BITS;
    bool previous_shown = false;
    for (slong i = 0; i < events->values.count; i++) {
        algebraic *event = &events->values.items[i];
        double value = scan_approximate(event, bits);
        bool shown = in_window(w, value);
        if (shown && previous_shown)
            sector_sample(append_line(lines)->at, &events->values, i);
        for (int side = -1; shown && side <= 1; side += 2) {
            fmpq *at = append_line(lines)->at;
            fmpq_t step;
            fmpq_init(step);
            scan_set_double(step, ldexp(side, 2 - (int)bits));
            fmpq_add(at, event->interval.low, step);
            fmpq_clear(step);
        }
        previous_shown = shown;
    }
}

/* Lines across the sweep find the slivers that slip between its own. */
static rq_status seed_crossings(sweep *lines, const sweeper *w)
{
    int along = 1 - w->axis;
    slong bits = window_bits(w->window, w->axis);
    double span = w->window->high[along] - w->window->low[along];
    sweep across = {0};
    rq_status status = RQ_OK;
    for (int i = 0; i < CROSS_LINES && status == RQ_OK; i++) {
        append_near(&across, w->window->low[along] + (i + 0.5) * span / CROSS_LINES, 9 - ilogb(span));
        scan *line = &across.lines[i].line;
        status = scan_line(line, w->slice, along, across.lines[i].at, bits, w->context);
        for (slong j = 1; j < line->count; j++) {
            double width = line->items[j].value - line->items[j - 1].value;
            double middle = line->items[j].value - width / 2;
            bool narrow = width * SEARCH_GRID < w->window->high[w->axis] - w->window->low[w->axis];
            if (narrow && in_window(w, middle) && crossing_shows(&line->items[j]))
                append_near(lines, middle, (int)bits);
        }
    }
    sweep_clear(&across);
    return status;
}

static int compare_lines(const void *left, const void *right)
{
    return fmpq_cmp(((const sweep_line *)left)->at, ((const sweep_line *)right)->at);
}

static rq_status scan_sweep_line(sweep_line *line, const sweeper *w)
{
    line->pixel = window_pixel(w->window, w->axis, fmpq_get_d(line->at));
    return scan_line(&line->line, w->slice, w->axis, line->at, window_bits(w->window, 1 - w->axis),
                     w->context);
}

/* Whether the middle point of a curve is too far from the chord of the outer two, in a visible place. */
static bool bends(const sweeper *w, const double pixels[3], const double values[3])
{
    int along = 1 - w->axis;
    if (fmax(values[0], fmax(values[1], values[2])) < w->window->low[along] ||
        fmin(values[0], fmin(values[1], values[2])) > w->window->high[along])
        return false;
    double first = window_pixel(w->window, along, values[0]);
    double middle = window_pixel(w->window, along, values[1]) - first;
    double rise = window_pixel(w->window, along, values[2]) - first;
    double run = pixels[2] - pixels[0];
    double overshoot = fmax(middle - fmax(rise, 0), fmin(rise, 0) - middle);
    double distance = fabs(middle * run - rise * (pixels[1] - pixels[0])) / hypot(run, rise);
    return fmax(distance, overshoot) > BEND_PIXELS;
}

static bool is_straight(const sweeper *w, const sweep_line *const three[3])
{
    if (!scan_alike(&three[0]->line, &three[1]->line) || !scan_alike(&three[1]->line, &three[2]->line))
        return false;
    double pixels[3] = {three[0]->pixel, three[1]->pixel, three[2]->pixel};
    slong next[3] = {0, 0, 0};
    for (;;) {
        double values[3];
        for (int k = 0; k < 3; k++) {
            const scan *line = &three[k]->line;
            next[k] = scan_next_shown(line, next[k]);
            if (next[k] == line->count)
                return true;
            values[k] = line->items[next[k]++].value;
        }
        if (bends(w, pixels, values))
            return false;
    }
}

static rq_status halve_gaps(sweep *lines, const sweeper *w)
{
    slong count = lines->count;
    rq_status status = RQ_OK;
    for (slong i = 0; i + 1 < count && status == RQ_OK; i++) {
        if (lines->lines[i].settled || fabs(lines->lines[i + 1].pixel - lines->lines[i].pixel) < w->narrow)
            continue;
        sweep_line *middle = append_line(lines);
        sweep_line *left = &lines->lines[i];
        fmpq_add(middle->at, left->at, left[1].at);
        fmpq_div_2exp(middle->at, middle->at, 1);
        status = scan_sweep_line(middle, w);
        left->settled = is_straight(w, (const sweep_line *const[]){left, middle, left + 1});
        middle->settled = left->settled;
    }
    qsort(lines->lines, lines->count, sizeof *lines->lines, compare_lines);
    return status;
}

rq_status sweep_init(sweep *lines, const slice *s, const event_list *events, const rq_window *window,
                     rq_context *context)
{
    *lines = (sweep){0};
    sweeper w = {s, window, s->sweep, events->complete ? NARROW_PIXELS : SEARCH_NARROW_PIXELS, context};
    int grid = events->complete ? GRID : SEARCH_GRID;
    double step = (window->high[w.axis] - window->low[w.axis]) / grid;
    for (int i = 0; i <= grid + 1; i++)
        append_near(lines, window->low[w.axis] + (i - 0.5) * step, 4 - ilogb(step));
    seed_events(lines, &w, events);
    rq_status status = events->complete || s->one_way ? RQ_OK : seed_crossings(lines, &w);

    qsort(lines->lines, lines->count, sizeof *lines->lines, compare_lines);
    for (slong i = 0; i < lines->count && status == RQ_OK; i++)
        status = scan_sweep_line(&lines->lines[i], &w);
    for (int round = 0; round < ROUNDS && lines->count < MOST_LINES && status == RQ_OK; round++)
        status = halve_gaps(lines, &w);
    return status;
}

void sweep_clear(sweep *lines)
{
    for (slong i = 0; i < lines->count; i++) {
        fmpq_clear(lines->lines[i].at);
        scan_clear(&lines->lines[i].line);
    }
    flint_free(lines->lines);
}
