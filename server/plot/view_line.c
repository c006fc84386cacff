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

/* One set on the line, in the making. */
typedef struct {
    row place;
    paint colour;
    text_buffer area;
    text_buffer spine;
    text_buffer ends;
    double labelled; /* labels take the pixels up to here */
    bool open_end;
    bool plain; /* nothing is known about its ends */
} row_drawing;

static void end_label(char *label, size_t size, const rq_piece *end)
{
    char number[TICK_LABEL_SIZE];
    tick_label(number, end->positions->at[0], 6);
    fmpq_t value;
    fmpq_init(value);
    bool exact =
        end->rational && fmpq_set_str(value, end->rational, 10) == 0 && rational_label(number, value);
    fmpq_clear(value);
    snprintf(label, size, "%s%s", exact ? "" : "≈ ", number);
}

static void add_piece(void *data, const rq_piece *piece)
{
    row_drawing *d = data;
    const viewport *view = d->place.view;
    double value = piece->positions->at[0];
    double x = viewport_pixel(view, 0, value);
    double y = d->place.y;
    if (piece->kind == RQ_PIECE_AREA) {
        double to = viewport_pixel(view, 0, piece->positions[1].at[0]);
        text_format(&d->area, "M%.2f %gH%.2fv%dH%.2fZ", x, y - BAR_PIXELS / 2.0, to, BAR_PIXELS, x);
        path_add_segment(&d->spine, x, y, to, y);
        return;
    }
    d->open_end |= !piece->included && !d->plain;
    if (value < view->low[0] || value > view->high[0])
        return;
    char label[TICK_LABEL_SIZE + 8];
    end_label(label, sizeof label, piece);
    canvas_mark(&d->ends, x, y, d->colour,
                d->plain          ? SWATCH_VERTEX
                : piece->included ? SWATCH_DOT
                                  : SWATCH_RING);
    double reach = canvas_text_width(label) / 2 + 3;
    if (x - reach > d->labelled) {
        canvas_text(&d->ends, x, y - 17, "middle", d->colour, label);
        d->labelled = x + reach;
    }
}

static rq_status draw_row(figure *f, int index, double y, bool *open_end, rq_context *context)
{
    const scene_layer *style = &f->scene->layers[index];
    row_drawing d = {.place = {&f->view, y},
                     .colour = style->colour,
                     .labelled = -INFINITY,
                     .plain = style->border == BORDER_PLAIN};
    text_init(&d.area);
    text_init(&d.spine);
    text_init(&d.ends);
    rq_status status = figure_trace(f, index, NULL, add_piece, &d, context);
    if (style->opaque)
        canvas_fill(&f->body, d.area.data, PAINT_PAPER, 1, "");
    canvas_fill(&f->body, d.area.data, style->colour, canvas_tint(style->colour), "area");
    if (style->border != BORDER_NONE) {
        canvas_stroke(&f->body, d.spine.data, style->colour, 2.4);
        text_append(&f->body, d.ends.data);
        *open_end |= d.open_end;
    }
    text_clear(&d.ends);
    text_clear(&d.spine);
    text_clear(&d.area);
    return status;
}

rq_status figure_draw_line(figure *f, rq_context *context)
{
    const scene *s = f->scene;
    int rows = 1;
    for (int i = 0; i < s->layer_count; i++)
        rows = FLINT_MAX(rows, s->layers[i].row + 1);
    double top = figure_caption(f, "slice at ");
    double axis = top + rows * ROW_PIXELS + 4;
    figure_set_frame(f, SIDE_PIXELS, top, f->options->size[0] - 2 * SIDE_PIXELS, axis - top);
    figure_open_frame(f);
    row last = {&f->view, axis - 18};
    bool open_end = false;
    rq_status status = RQ_OK;
    for (int i = 0; i < f->layer_count && status == RQ_OK; i++)
        status = draw_row(f, i, last.y - s->layers[i].row * ROW_PIXELS, &open_end, context);
    last.y -= (rows - 1) * ROW_PIXELS;
    figure_overlay(f, project, &last);
    figure_close_frame(f);
    for (const scene_layer *layer = s->layers; layer < s->layers + s->layer_count; layer++)
        if (*layer->tag)
            canvas_text(&f->body, SIDE_PIXELS - 6, axis - 18 - layer->row * ROW_PIXELS, "end", PAINT_INK,
                        layer->tag);
    figure_horizontal_axis(f, axis);
    if (open_end)
        figure_add_key(f, "not included", PAINT_INK, SWATCH_RING);
    f->height = axis + AXIS_PIXELS + figure_legend_height(f);
    return status;
}
