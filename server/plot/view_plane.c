/* Two variables: filled regions in a frame, solid where the boundary belongs to them and dashed where not. */
#include <math.h>

#include "plot/figure.h"
#include "plot/path.h"
#include "plot/ticks.h"

enum { AXIS_PIXELS = 50, RIGHT_PIXELS = 18, LEFT_PIXELS = 64, NAME_PIXELS = 30, LEAST_FRAME_PIXELS = 60 };
static const double DOT_PIXELS = 3.2;

static void project(double pixel[2], const double *coordinates, const void *view)
{
    for (int axis = 0; axis < PLANE_AXES; axis++)
        pixel[axis] = viewport_pixel(view, axis, coordinates[axis]);
}

static void vertical_ticks(tick_list *ticks, const viewport *view)
{
    ticks_choose(ticks, view->low[1], view->high[1], -view->length[1], false);
}

/* The frame leaves room for every key that a window can bring up, so that it keeps its place in a pan. */
static void lay_out(figure *f)
{
    const double *size = f->options->size;
    double top = figure_caption(f);
    figure_add_key(f, "not included", PAINT_INK, SWATCH_DASHES);
    double below = AXIS_PIXELS + figure_legend_height(f);
    f->key_count--;
    double height = fmax(size[1] - top - below, LEAST_FRAME_PIXELS);
    f->height = top + height + below;
    figure_set_frame(f, LEFT_PIXELS, top, size[0] - LEFT_PIXELS - RIGHT_PIXELS, height);

    tick_list ticks;
    vertical_ticks(&ticks, &f->view);
    double left = fmin(ceil(ticks.widest) + NAME_PIXELS + 6, size[0] - RIGHT_PIXELS - LEAST_FRAME_PIXELS);
    if (left > LEFT_PIXELS)
        figure_set_frame(f, left, top, size[0] - left - RIGHT_PIXELS, height);
}

static void draw_grid(figure *f)
{
    const viewport *view = &f->view;
    text_buffer path;
    text_init(&path);
    tick_list ticks;
    ticks_choose(&ticks, view->low[0], view->high[0], view->length[0], true);
    for (int i = 0; i < ticks.count; i++) {
        double x = viewport_pixel(view, 0, ticks.values[i]);
        path_add_segment(&path, x, view->start[1], x, view->start[1] + view->length[1]);
    }
    vertical_ticks(&ticks, view);
    for (int i = 0; i < ticks.count; i++) {
        double y = viewport_pixel(view, 1, ticks.values[i]);
        path_add_segment(&path, view->start[0], y, view->start[0] + view->length[0], y);
    }
    canvas_stroke(&f->body, path.data, PAINT_GRID, 1);
    text_clear(&path);
}

static void draw_vertical_axis(figure *f)
{
    const viewport *view = &f->view;
    const char *name = f->scene->ring->names[f->options->axes[1]];
    double left = view->start[0];
    double middle = view->start[1] + view->length[1] / 2;
    text_buffer path;
    text_init(&path);
    text_format(&path, "M%g %gv%gh%gv%g", left, view->start[1], view->length[1], view->length[0],
                -view->length[1]);
    tick_list ticks;
    vertical_ticks(&ticks, view);
    for (int i = 0; i < ticks.count; i++) {
        double y = viewport_pixel(view, 1, ticks.values[i]);
        path_add_segment(&path, left - 5, y, left, y);
        canvas_text(&f->body, left - 8, y, "end", PAINT_INK, ticks.labels[i]);
    }
    canvas_stroke(&f->body, path.data, PAINT_INK, 1);
    canvas_name(&f->body, 14, middle, true, name);
    text_clear(&path);
}

/* Path data for the pieces of a slice. */
typedef struct {
    const viewport *view;
    text_buffer paths[RQ_PIECE_POINT + 1][2]; /* by kind, and by whether they belong to the set */
} outline;

static void add_piece(void *data, const rq_piece *piece)
{
    outline *shape = data;
    text_buffer *path = &shape->paths[piece->kind][piece->included];
    polyline line = {0};
    double pixel[2] = {0, 0};
    for (size_t i = 0; i < piece->count; i++) {
        project(pixel, piece->positions[i].at, shape->view);
        polyline_add(&line, pixel[0], pixel[1]);
    }
    if (piece->kind == RQ_PIECE_POINT)
        path_add_circle(path, pixel[0], pixel[1], DOT_PIXELS);
    else
        path_add_polyline(path, &line);
    text_append(path, piece->kind == RQ_PIECE_AREA ? "Z" : "");
    polyline_clear(&line);
}

static rq_status draw_layer(figure *f, int index, bool *dashed, rq_context *context)
{
    const scene_layer *style = &f->scene->layers[index];
    const viewport *view = &f->view;
    rq_window window = {
        {view->low[0], view->low[1]}, {view->high[0], view->high[1]}, {view->length[0], -view->length[1]}};
    outline shape = {.view = view};
    for (int i = 0; i < 2 * (RQ_PIECE_POINT + 1); i++)
        text_init(&shape.paths[i / 2][i % 2]);
    rq_status status = rq_slice_trace(f->slices[index], &window, add_piece, &shape, context);
    canvas_fill(&f->body, shape.paths[RQ_PIECE_AREA][true].data, style->colour,
                style->colour == PAINT_FAINT ? 0.14 : 0.22, "area");
    if (style->outlined) {
        canvas_curve(&f->body, shape.paths[RQ_PIECE_EDGE][false].data, style->colour, SWATCH_DASHES);
        canvas_curve(&f->body, shape.paths[RQ_PIECE_EDGE][true].data, style->colour, SWATCH_LINE);
        canvas_discs(&f->body, shape.paths[RQ_PIECE_POINT][false].data, style->colour, SWATCH_RING);
        canvas_discs(&f->body, shape.paths[RQ_PIECE_POINT][true].data, style->colour, SWATCH_DOT);
        *dashed |= shape.paths[RQ_PIECE_EDGE][false].length > 0;
    }
    for (int i = 0; i < 2 * (RQ_PIECE_POINT + 1); i++)
        text_clear(&shape.paths[i / 2][i % 2]);
    return status;
}

rq_status figure_draw_plane(figure *f, rq_context *context)
{
    lay_out(f);
    draw_grid(f);
    figure_open_frame(f);
    slong blank = f->body.length;
    bool dashed = false;
    rq_status status = RQ_OK;
    for (int i = 0; i < f->layer_count && status == RQ_OK; i++)
        status = draw_layer(f, i, &dashed, context);
    figure_overlay(f, project, &f->view);
    bool empty = f->body.length == blank;
    figure_close_frame(f);
    if (empty)
        canvas_text(&f->body, f->view.start[0] + f->view.length[0] / 2,
                    f->view.start[1] + f->view.length[1] * 0.56, "middle", PAINT_FAINT,
                    "nothing to draw in this window");
    draw_vertical_axis(f);
    figure_horizontal_axis(f, f->view.start[1]);
    if (dashed)
        figure_add_key(f, "not included", PAINT_INK, SWATCH_DASHES);
    return status;
}
