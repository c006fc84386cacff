/* What the views share: the choice of a slice, the frame, the overlay of points and curves, and the document.
 */
#include "plot/figure.h"

#include <math.h>
#include <stdio.h>

#include "formula/parse.h"
#include "plot/path.h"
#include "plot/ticks.h"

enum { ANCHOR_DIGITS = 8, MOST_ANCHOR_BITS = 256, MOST_CAPTION_VALUES = 5 };

static void clear_layers(figure *f)
{
    for (int i = 0; i < f->layer_count; i++) {
        events_clear(&f->layers[i].events);
        slice_clear(&f->layers[i].slice);
    }
    f->layer_count = 0;
}

static rq_status measure_plane(figure *f, const figure_layer *layer, rq_context *context)
{
    const slice *s = &layer->slice;
    event_list across;
    rq_status status = events_init(&across, s, 1 - s->sweep, context);
    for (int axis = 0; axis < SLICE_AXES && status == RQ_OK; axis++)
        status = extent_include_slice(&f->ranges[axis], s, axis == s->sweep ? &layer->events : &across, axis,
                                      context);
    if (status == RQ_OK)
        status = extent_include_lone_points(f->ranges, s, &layer->events, context);
    events_clear(&across);
    return status;
}

static rq_status slice_layers(figure *f, bool measured, rq_context *context)
{
    const plot_options *options = f->options;
    clear_layers(f);
    memset(f->ranges, 0, sizeof f->ranges);
    rq_status status = RQ_OK;
    while (f->layer_count < f->scene->layer_count && status == RQ_OK) {
        const formula *set = f->scene->layers[f->layer_count].set;
        figure_layer *layer = &f->layers[f->layer_count++];
        layer->events = (event_list){0};
        status = slice_init(&layer->slice, set, options->axes, options->values, context);
        if (status == RQ_OK && options->dimension == 2)
            status = events_init(&layer->events, &layer->slice, layer->slice.sweep, context);
        if (status == RQ_OK && measured)
            status = options->dimension == 2
                         ? measure_plane(f, layer, context)
                         : extent_include_intercepts(f->ranges, &layer->slice, 0, context);
    }
    return status;
}

/* The anchor's own coordinate if that is a rational of modest size, else a short decimal near it. */
static void set_from_anchor(fmpq_t value, const json_t *number, rq_context *context)
{
    if (json_is_string(number) && rational_parse(value, json_string_value(number), context) == RQ_OK &&
        fmpq_height_bits(value) <= MOST_ANCHOR_BITS)
        return;
    char decimal[TICK_LABEL_SIZE];
    snprintf(decimal, sizeof decimal, "%.*g", ANCHOR_DIGITS, scene_number(number, context));
    if (rational_parse(value, decimal, context) != RQ_OK)
        fmpq_zero(value);
}

/* Returns whether any variable took `guess`. */
static bool set_open_values(plot_options *options, const scene *s, const slong guess[2], rq_context *context)
{
    bool guessed = false;
    for (slong v = 0; v < options->variable_count; v++) {
        const json_t *number = json_object_get(s->anchor, s->ring->names[v]);
        if (options->given[v] || !plot_options_fixes(options, v))
            continue;
        if (number)
            set_from_anchor(options->values + v, number, context);
        else
            fmpq_set_si(options->values + v, guess[0], guess[1]);
        guessed |= !number;
    }
    return guessed;
}

static bool is_off_slice(const figure *f, const scene_mark *mark)
{
    for (slong v = 0; v < f->options->variable_count; v++) {
        double gap = fabs(mark->position[v] - fmpq_get_d(f->options->values + v));
        if (plot_options_fixes(f->options, v) && gap > 1e-6 * fabs(mark->position[v]))
            return true;
    }
    return false;
}

static void measure_overlay(figure *f)
{
    const scene *s = f->scene;
    for (int axis = 0; axis < f->options->dimension && axis < SLICE_AXES; axis++) {
        slong variable = f->options->axes[axis];
        for (slong i = 0; i < s->mark_count; i++)
            extent_include(&f->ranges[axis], s->marks[i].position[variable]);
        for (const scene_curve *curve = s->curves; curve < s->curves + s->curve_count; curve++)
            for (size_t i = 0; curve->is_path && i < json_array_size(curve->polyline); i++)
                extent_include(&f->ranges[axis], scene_curve_at(curve, i, variable));
    }
}

/* In a plane, a single point does not count. */
static bool has_boundary(const figure *f)
{
    for (const extent *range = f->ranges; range < f->ranges + SLICE_AXES; range++)
        if (range->high > range->low || range->goes_on[0] || range->goes_on[1])
            return true;
    return f->options->dimension == 1 && f->ranges[0].occupied;
}

rq_status figure_init(figure *f, const scene *s, plot_options *options, rq_context *context)
{
    /* Tried in turn until the slice has a boundary. The last is what remains if none has. */
    static const slong guesses[][2] = {{1, 1}, {1, 2}, {-1, 2}, {2, 1}, {1, 10}, {-2, 1}, {10, 1}, {0, 1}};
    *f = (figure){.scene = s, .options = options, .key_count = s->key_count};
    memcpy(f->keys, s->keys, sizeof s->keys);
    text_init(&f->body);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < sizeof guesses / sizeof *guesses && status == RQ_OK; i++) {
        bool guessed = set_open_values(options, s, guesses[i], context);
        status = slice_layers(f, guessed || !options->has_window, context);
        if (!guessed || has_boundary(f))
            break;
    }
    measure_overlay(f);
    for (slong i = 0; i < s->mark_count && f->key_count == s->key_count; i++)
        if (is_off_slice(f, &s->marks[i]))
            figure_add_key(f, "projected onto the slice", s->marks[i].colour, SWATCH_RING);
    return status;
}

void figure_clear(figure *f)
{
    clear_layers(f);
    text_clear(&f->body);
}

void figure_add_key(figure *f, const char *label, paint colour, swatch shape)
{
    legend_key *key = &f->keys[f->key_count++];
    *key = (legend_key){.colour = colour, .shape = shape};
    snprintf(key->label, sizeof key->label, "%s", label);
}

int figure_legend_height(const figure *f)
{
    return 6 + LEGEND_ROW_PIXELS * canvas_legend(NULL, f->keys, f->key_count, f->options->size[0], 0);
}

double figure_caption(figure *f)
{
    const plot_options *options = f->options;
    text_buffer caption;
    text_init(&caption);
    int count = 0;
    for (slong v = 0; v < options->variable_count && count <= MOST_CAPTION_VALUES; v++) {
        if (!plot_options_fixes(options, v))
            continue;
        char label[TICK_LABEL_SIZE];
        bool exact = rational_label(label, options->values + v);
        text_append(&caption, count++ ? ",  " : "slice at ");
        if (count > MOST_CAPTION_VALUES)
            text_append(&caption, "…");
        else
            text_format(&caption, "%s %s %s", f->scene->ring->names[v], exact ? "=" : "≈", label);
    }
    if (count > 0)
        canvas_text(&f->body, options->size[0] / 2, 16, "middle", PAINT_INK, caption.data);
    text_clear(&caption);
    return count > 0 ? 32 : 14;
}

void figure_set_frame(figure *f, double left, double top, double width, double height)
{
    const double *window = f->options->window;
    f->view =
        (viewport){{window[0], window[2]}, {window[1], window[3]}, {left, top + height}, {width, -height}};
    if (!f->options->has_window)
        viewport_fit(&f->view, f->ranges, f->options->dimension);
}

static void frame_numbers(double box[4], const viewport *view)
{
    box[0] = view->start[0];
    box[1] = view->start[1] + view->length[1];
    box[2] = view->length[0];
    box[3] = -view->length[1];
}

void figure_open_frame(figure *f)
{
    double box[4];
    frame_numbers(box, &f->view);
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
    ticks_choose(&ticks, view->low[0], view->high[0], view->length[0], true);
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
    canvas_name(&f->body, view->start[0] + view->length[0] / 2, y + 36, false,
                f->scene->ring->names[f->options->axes[0]]);
    text_clear(&path);
}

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

void figure_overlay(figure *f, figure_projection *project, const void *data)
{
    const scene *s = f->scene;
    draw_curves(f, false, project, data);
    draw_curves(f, true, project, data);
    for (const scene_mark *mark = s->marks; mark < s->marks + s->mark_count; mark++) {
        double coordinates[3] = {0};
        double pixel[2];
        for (int axis = 0; axis < f->options->dimension; axis++)
            coordinates[axis] = mark->position[f->options->axes[axis]];
        project(pixel, coordinates, data);
        canvas_mark(&f->body, pixel[0], pixel[1], mark->colour,
                    is_off_slice(f, mark) ? SWATCH_RING : mark->shape);
        if (mark->number) {
            char label[TICK_LABEL_SIZE];
            snprintf(label, sizeof label, "%d", mark->number);
            canvas_text(&f->body, pixel[0] + 7, pixel[1] - 11, "start", PAINT_INK, label);
        }
    }
}

static void write_names(text_buffer *svg, const char *attribute, const poly_ring *ring,
                        const slong *variables, slong count)
{
    text_format(svg, " %s=\"", attribute);
    for (slong i = 0; i < count; i++) {
        text_append(svg, i ? "," : "");
        canvas_escape(svg, ring->names[variables ? variables[i] : i]);
    }
    text_append(svg, "\"");
}

/* What a page needs to pan, zoom and turn the picture, and to find the point under a click. */
static void write_geometry(text_buffer *svg, const figure *f)
{
    static const char *const views[] = {"line", "plane", "space"};
    const plot_options *options = f->options;
    double box[4];
    frame_numbers(box, &f->view);
    text_format(svg, "\n data-view=\"%s\" data-region=\"%s\" data-frame=\"%g,%g,%g,%g\"",
                views[options->dimension - 1], f->layer_count ? "true" : "false", box[0], box[1], box[2],
                box[3]);
    write_names(svg, "data-variables", f->scene->ring, NULL, options->variable_count);
    write_names(svg, "data-axes", f->scene->ring, options->axes, options->dimension);
    if (options->dimension == 3) {
        text_format(svg, " data-turn=\"%g,%g\"", options->turn[0], options->turn[1]);
        return;
    }
    text_append(svg, " data-window=\"");
    for (int axis = 0; axis < options->dimension; axis++)
        text_format(svg, "%s%.17g,%.17g", axis ? "," : "", f->view.low[axis], f->view.high[axis]);
    text_append(svg, "\" data-at=\"");
    for (slong v = 0, count = 0; v < options->variable_count; v++) {
        if (plot_options_fixes(options, v)) {
            text_append(svg, count++ ? "," : "");
            canvas_escape(svg, f->scene->ring->names[v]);
            text_append(svg, ":");
            text_append_fmpq(svg, options->values + v);
        }
    }
    text_append(svg, "\"");
}

static void write_description(text_buffer *svg, const figure *f)
{
    text_append(svg, " role=\"img\" aria-label=\"");
    canvas_escape(svg, f->scene->name ? f->scene->name : "Plot");
    for (int axis = 0; axis < f->options->dimension; axis++) {
        text_append(svg, axis ? ", " : " in ");
        canvas_escape(svg, f->scene->ring->names[f->options->axes[axis]]);
    }
    for (int i = 0; i < f->key_count; i++)
        text_format(svg, "%s%s", i ? "; " : ": ", f->keys[i].label);
    text_append(svg, "\"");
}

void figure_write(text_buffer *svg, const figure *f)
{
    double width = f->options->size[0];
    text_format(svg,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" viewBox=\"0 0 %g %g\"",
                width, f->height, width, f->height);
    write_description(svg, f);
    write_geometry(svg, f);
    text_append(svg,
                "\n font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" stroke-linecap=\"round\" "
                "stroke-linejoin=\"round\">\n");
    char paper[2 * TICK_LABEL_SIZE];
    snprintf(paper, sizeof paper, "M0 0H%gV%gH0Z", width, f->height);
    canvas_fill(svg, paper, PAINT_PAPER, 1, "");
    text_append(svg, f->body.data);
    canvas_legend(svg, f->keys, f->key_count, width, f->height - figure_legend_height(f));
    text_append(svg, "</svg>\n");
}
