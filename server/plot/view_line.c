/* One variable: a number line with a row for each set, and ends that are filled where they belong to it. */
#include <math.h>
#include <stdio.h>

#include "plot/figure.h"
#include "plot/path.h"
#include "plot/ticks.h"

enum { ROW_PIXELS = 44, SIDE_PIXELS = 24, AXIS_PIXELS = 50, BAR_PIXELS = 10 };

typedef struct {
    const viewport *view;
    double y;
} row;

static void project(double pixel[2], const double *coordinates, const void *data)
{
    const row *r = data;
    pixel[0] = viewport_pixel(r->view, 0, coordinates[0]);
    pixel[1] = r->y;
}

/* The factors are irreducible, so an end is rational exactly where its factor is linear. */
static void end_label(char *label, size_t size, const slice *s, const crossing *end)
{
    char number[TICK_LABEL_SIZE];
    bool exact = false;
    tick_label(number, end->value, 6);
    fmpz_poly_t factor;
    fmpz_poly_init(factor);
    fmpz_mpoly_get_fmpz_poly(factor, s->factors.items + end->factor, 0, s->ring->z);
    if (fmpz_poly_degree(factor) == 1) {
        fmpq_t root;
        fmpq_init(root);
        fmpq_set_fmpz_frac(root, factor->coeffs, factor->coeffs + 1);
        fmpq_neg(root, root);
        exact = rational_label(number, root);
        fmpq_clear(root);
    }
    fmpz_poly_clear(factor);
    snprintf(label, size, "%s%s", exact ? "" : "≈ ", number);
}

static void draw_intervals(figure *f, const scan *line, const scene_layer *style, double y)
{
    text_buffer area;
    text_buffer spine;
    text_init(&area);
    text_init(&spine);
    double from = viewport_pixel(&f->view, 0, -INFINITY);
    bool inside = line->first;
    for (slong i = scan_next_shown(line, 0); i <= line->count; i = scan_next_shown(line, i + 1)) {
        double to = viewport_pixel(&f->view, 0, i < line->count ? line->items[i].value : INFINITY);
        if (inside) {
            text_format(&area, "M%.2f %gH%.2fv%dH%.2fZ", from, y - BAR_PIXELS / 2.0, to, BAR_PIXELS, from);
            path_add_segment(&spine, from, y, to, y);
        }
        inside = i < line->count && line->items[i].after;
        from = to;
    }
    canvas_fill(&f->body, area.data, style->colour, 0.22, "area");
    if (style->outlined)
        canvas_stroke(&f->body, spine.data, style->colour, 2.4);
    text_clear(&spine);
    text_clear(&area);
}

static void draw_ends(figure *f, const scan *line, const slice *s, paint colour, double y)
{
    double taken = -INFINITY;
    for (slong i = scan_next_shown(line, 0); i < line->count; i = scan_next_shown(line, i + 1)) {
        const crossing *end = &line->items[i];
        if (end->value < f->view.low[0] || end->value > f->view.high[0])
            continue;
        double x = viewport_pixel(&f->view, 0, end->value);
        char label[TICK_LABEL_SIZE + 8];
        end_label(label, sizeof label, s, end);
        canvas_mark(&f->body, x, y, colour, end->on ? SWATCH_DOT : SWATCH_RING);
        double reach = canvas_text_width(label) / 2 + 3;
        if (x - reach > taken) {
            canvas_text(&f->body, x, y - 17, "middle", colour, label);
            taken = x + reach;
        }
    }
}

static rq_status draw_row(figure *f, int index, double y, bool *open_end, rq_context *context)
{
    const scene_layer *style = &f->scene->layers[index];
    const slice *s = &f->layers[index].slice;
    fmpq_t zero;
    fmpq_init(zero);
    scan line;
    rq_status status = scan_line(&line, s, 1, zero, SCAN_RELATIVE, context);
    draw_intervals(f, &line, style, y);
    if (style->outlined)
        draw_ends(f, &line, s, style->colour, y);
    for (slong i = 0; i < line.count && style->outlined; i++)
        *open_end |= crossing_shows(&line.items[i]) && !line.items[i].on;
    scan_clear(&line);
    fmpq_clear(zero);
    return status;
}

rq_status figure_draw_line(figure *f, rq_context *context)
{
    const scene *s = f->scene;
    int rows = 1 + (s->answer && s->region);
    double top = figure_caption(f);
    double axis = top + rows * ROW_PIXELS + 4;
    figure_set_frame(f, SIDE_PIXELS, top, f->options->size[0] - 2 * SIDE_PIXELS, axis - top);
    figure_open_frame(f);
    row last = {&f->view, axis - 18};
    bool open_end = false;
    rq_status status = RQ_OK;
    for (int i = 0; i < f->layer_count && status == RQ_OK; i++) {
        bool raised = rows == 2 && i == f->layer_count - 1;
        status = draw_row(f, i, last.y - raised * ROW_PIXELS, &open_end, context);
    }
    last.y -= (rows - 1) * ROW_PIXELS;
    figure_overlay(f, project, &last);
    figure_close_frame(f);
    figure_horizontal_axis(f, axis);
    if (open_end)
        figure_add_key(f, "not included", PAINT_INK, SWATCH_RING);
    f->height = axis + AXIS_PIXELS + figure_legend_height(f);
    return status;
}
