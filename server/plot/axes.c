/* The frame of a panel, its grid and its axes. */
#include <math.h>

#include "plot/figure.h"
#include "plot/path.h"
#include "plot/ticks.h"

enum { NAME_PIXELS = 36 };

static void horizontal_ticks(tick_list *ticks, const figure *f)
{
    if (f->across_angles)
        ticks_choose_angles(ticks, f->view.low[0], f->view.high[0], f->view.length[0]);
    else
        ticks_choose(ticks, f->view.low[0], f->view.high[0], f->view.length[0], true);
}

static void vertical_ticks(tick_list *ticks, const viewport *view)
{
    ticks_choose(ticks, view->low[1], view->high[1], -view->length[1], false);
}

double figure_left_margin(const figure *f)
{
    tick_list ticks;
    vertical_ticks(&ticks, &f->view);
    return ceil(ticks.widest) + NAME_PIXELS;
}

void figure_open_frame(figure *f)
{
    double box[4];
    viewport_box(box, &f->view);
    text_format(
        &f->body,
        "<svg x=\"%g\" y=\"%g\" width=\"%g\" height=\"%g\" viewBox=\"%g %g %g %g\">\n<g class=\"marks\">\n",
        box[0], box[1], box[2], box[3], box[0], box[1], box[2], box[3]);
}

void figure_close_frame(figure *f)
{
    text_append(&f->body, "</g>\n</svg>\n");
}

void figure_horizontal_axis(figure *f, double y)
{
    const viewport *view = &f->view;
    tick_list ticks;
    horizontal_ticks(&ticks, f);
    text_buffer path;
    text_init(&path);
    path_add_segment(&path, view->start[0], y, view->start[0] + view->length[0], y);
    for (int i = 0; i < ticks.count; i++) {
        double x = viewport_pixel(view, 0, ticks.values[i]);
        double reach = canvas_text_width(ticks.labels[i]) / 2;
        path_add_segment(&path, x, y, x, y + 5);
        if (x > reach && x + reach < f->options->size[0])
            canvas_text(&f->body, x, y + 16, "middle", PAINT_INK, ticks.labels[i]);
    }
    canvas_stroke(&f->body, path.data, PAINT_INK, 1);
    canvas_name(&f->body, view->start[0] + view->length[0] / 2, y + 36, false, f->axis_names[0]);
    text_clear(&path);
}

void figure_grid(figure *f)
{
    const viewport *view = &f->view;
    text_buffer path;
    text_init(&path);
    tick_list ticks;
    horizontal_ticks(&ticks, f);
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

void figure_axes(figure *f, double name_x)
{
    const viewport *view = &f->view;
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
    canvas_name(&f->body, name_x, middle, true, f->axis_names[1]);
    figure_horizontal_axis(f, view->start[1]);
    text_clear(&path);
}
