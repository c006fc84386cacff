/* Draws the curves and the marked points of a scene over a view. */
#include <stdio.h>

#include "base/array.h"
#include "plot/figure.h"
#include "plot/path.h"
#include "plot/ticks.h"

static void add_curve(text_buffer *path, const figure *f, const scene_curve *curve,
                      figure_projection *project, const void *data)
{
    polyline line = {0};
    for (size_t i = 0; i < json_array_size(curve->polyline); i++) {
        double coordinates[3] = {0};
        double pixel[2];
        for (int axis = 0; axis < f->options->dimension; axis++)
            coordinates[axis] = scene_curve_at(curve, i, f->options->axes[axis]);
        project(pixel, coordinates, data);
        polyline_add(&line, pixel[0], pixel[1]);
    }
    path_add_polyline(path, &line);
    polyline_clear(&line);
}

static void draw_curves(figure *f, bool paths, figure_projection *project, const void *data)
{
    const scene *s = f->scene;
    for (int hue = 0; hue < PAINT_HUES; hue++) {
        paint colour = (paint)(PAINT_BLUE + hue);
        text_buffer path;
        text_init(&path);
        for (const scene_curve *curve = s->curves; curve < s->curves + s->curve_count; curve++)
            if (curve->colour == colour && curve->is_path == paths)
                add_curve(&path, f, curve, project, data);
        canvas_curve(&f->body, path.data, colour, paths ? SWATCH_PATH : SWATCH_EDGE);
        text_clear(&path);
    }
}

/* Notes a mark in `taken`, which has a bit for each shape at each pixel. False if it would not be seen. */
static bool claim_pixel(uint16_t *taken, const figure *f, const double pixel[2], swatch shape)
{
    slong width = (slong)f->options->size[0];
    if (!(pixel[0] >= 0 && pixel[0] < width && pixel[1] >= 0 && pixel[1] < (slong)f->options->size[1]))
        return false;
    uint16_t *shapes = &taken[(slong)pixel[1] * width + (slong)pixel[0]];
    bool fresh = !(*shapes >> shape & 1);
    *shapes |= 1 << shape;
    return fresh;
}

/* Marks off the slice go under those on it. */
static void draw_marks(figure *f, bool off_slice, figure_projection *project, const void *data)
{
    const scene *s = f->scene;
    uint16_t *taken = array_new(uint16_t, (slong)f->options->size[0] * (slong)f->options->size[1]);
    for (const scene_mark *mark = s->marks; mark < s->marks + s->mark_count; mark++) {
        double coordinates[3] = {0};
        double pixel[2];
        for (int axis = 0; axis < f->options->dimension; axis++)
            coordinates[axis] = mark->position[f->options->axes[axis]];
        project(pixel, coordinates, data);
        if (figure_is_off_slice(f, mark) != off_slice || !claim_pixel(taken, f, pixel, mark->shape))
            continue;
        canvas_mark(&f->body, pixel[0], pixel[1], mark->colour, off_slice ? SWATCH_RING : mark->shape);
        if (mark->number) {
            char label[TICK_LABEL_SIZE];
            snprintf(label, sizeof label, "%d", mark->number);
            canvas_text(&f->body, pixel[0] + 7, pixel[1] - 11, "start", PAINT_INK, label);
        }
    }
    flint_free(taken);
}

void figure_overlay(figure *f, figure_projection *project, const void *data)
{
    draw_curves(f, false, project, data);
    draw_curves(f, true, project, data);
    draw_marks(f, true, project, data);
    draw_marks(f, false, project, data);
}
