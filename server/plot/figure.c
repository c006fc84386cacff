/* What the views share: the choice of a slice, the legend and the caption. */
#include "plot/figure.h"

#include <math.h>

#include "base/array.h"
#include "plot/ticks.h"

enum { ANCHOR_DIGITS = 8, FOCUS_SPANS = 5, CAPTION_VALUE_PIXELS = 110 };

static void clear_layers(figure *f)
{
    while (f->layer_count > 0)
        rq_slice_free(f->slices[--f->layer_count]);
}

/* Keeps the window near a check's region, the last layer, where the stable set would make it too small to
 * see. */
static rq_status focus_on_region(figure *f, rq_context *context)
{
    rq_extent own[PLANE_AXES] = {0};
    rq_status status = rq_slice_measure(own, f->slices[f->layer_count - 1], context);
    for (int axis = 0; axis < PLANE_AXES; axis++) {
        rq_extent *range = &f->ranges[axis];
        double reach = FOCUS_SPANS * (own[axis].high - own[axis].low);
        if (reach > 0 && !own[axis].goes_on[0] && !own[axis].goes_on[1] &&
            range->high - range->low > 2 * reach)
            *range = (rq_extent){.occupied = true,
                                 .low = fmax(range->low, own[axis].low - reach),
                                 .high = fmin(range->high, own[axis].high + reach)};
    }
    return status;
}

static rq_status slice_layers(figure *f, plot_options *options, bool measured, rq_context *context)
{
    const scene *s = f->scene;
    const char *const *names = (const char *const *)s->ring->names;
    const char *axes[] = {names[options->axes[0]], options->dimension > 1 ? names[options->axes[1]] : NULL};
    const char *const *values = plot_options_texts(options);
    clear_layers(f);
    memset(f->ranges, 0, sizeof f->ranges);
    rq_status status = RQ_OK;
    for (int i = 0; i < s->layer_count && status == RQ_OK; i++) {
        f->slices[i] = NULL;
        if (s->layers[i].set)
            status =
                rq_slice_new(&f->slices[i], s->layers[i].set, s->layers[i].is_answer ? s->exceptional : NULL,
                             axes, names, values, (size_t)s->ring->count, context);
        f->layer_count += status == RQ_OK;
        if (status == RQ_OK && measured && f->slices[i])
            status = rq_slice_measure(f->ranges, f->slices[i], context);
    }
    return status == RQ_OK && measured && s->region && s->answer ? focus_on_region(f, context) : status;
}

rq_status figure_trace(const figure *f, int layer, const rq_window *window, rq_piece_visit *visit, void *data,
                       rq_context *context)
{
    const scene *s = f->scene;
    const plot_options *options = f->options;
    if (f->slices[layer])
        return rq_slice_trace(f->slices[layer], window, visit, data, context);
    for (size_t i = 0; i < json_array_size(s->excluded); i++) {
        const json_t *box = json_array_get(s->excluded, i);
        bool met = true;
        for (slong v = 0; v < options->variable_count && met; v++)
            met = !plot_options_fixes(options, v) || scene_box_holds(s, box, v, options->values + v, context);
        rq_position corners[4] = {0};
        for (int axis = 0; axis < options->dimension; axis++) {
            const json_t *ends = json_object_get(box, s->ring->names[options->axes[axis]]);
            for (int k = 0; k < 4; k++)
                corners[k].at[axis] = scene_number(json_array_get(ends, (k + 1 - axis) / 2 % 2), context);
        }
        if (met)
            visit(data, &(rq_piece){RQ_PIECE_AREA, true, corners, 2 * (size_t)options->dimension, NULL});
    }
    return context_poll(context);
}

/* A third of the way along, since stable sets tend to lie at the low end. */
static void set_within(fmpq_t value, const json_t *ends, rq_context *context)
{
    double low = scene_number(json_array_get(ends, 0), context);
    json_t *third = json_real(low + (scene_number(json_array_get(ends, 1), context) - low) / 3);
    scene_short_rational(
        value, json_equal(json_array_get(ends, 0), json_array_get(ends, 1)) ? json_array_get(ends, 0) : third,
        low == 0 ? 1 : ANCHOR_DIGITS, context);
    json_decref(third);
}

/* Returns whether any variable took `guess`. */
static bool set_open_values(plot_options *options, const scene *s, const slong guess[2], rq_context *context)
{
    bool guessed = false;
    for (slong v = 0; v < options->variable_count; v++) {
        const json_t *number = json_object_get(s->anchor, s->ring->names[v]);
        const json_t *ends = json_object_get(s->box, s->ring->names[v]);
        if (options->given[v] || !plot_options_fixes(options, v))
            continue;
        if (number)
            scene_short_rational(options->values + v, number, ANCHOR_DIGITS, context);
        else if (ends)
            set_within(options->values + v, ends, context);
        else
            fmpq_set_si(options->values + v, guess[0], guess[1]);
        guessed |= !number && !ends;
    }
    return guessed;
}

bool figure_is_off_slice(const figure *f, const scene_mark *mark)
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
    for (int axis = 0; axis < f->options->dimension && axis < PLANE_AXES; axis++) {
        slong variable = f->options->axes[axis];
        for (slong i = 0; i < s->mark_count; i++)
            rq_extent_include(&f->ranges[axis], s->marks[i].position[variable]);
        for (const scene_curve *curve = s->curves; curve < s->curves + s->curve_count; curve++)
            for (size_t i = 0; curve->is_path && i < json_array_size(curve->polyline); i++)
                rq_extent_include(&f->ranges[axis], scene_curve_at(curve, i, variable));
    }
}

typedef enum { SHOWS_NOTHING, SHOWS_POINT, SHOWS_BOUNDARY } slice_interest;

static slice_interest interest(const figure *f)
{
    for (const rq_extent *range = f->ranges; range < f->ranges + PLANE_AXES; range++)
        if (range->high > range->low || range->goes_on[0] || range->goes_on[1])
            return SHOWS_BOUNDARY;
    return !f->ranges[0].occupied ? SHOWS_NOTHING : f->options->dimension == 1 ? SHOWS_BOUNDARY : SHOWS_POINT;
}

/* Whether the answer promises nothing on the whole slice, judged by one point that no person would choose. */
static rq_status slice_is_exceptional(bool *exceptional, const scene *s, plot_options *options,
                                      rq_context *context)
{
    static const char *const generic[PLANE_AXES] = {"1000003/1414213", "1732051/999983"};
    const char **values = array_new(const char *, s->ring->count);
    memcpy(values, plot_options_texts(options), s->ring->count * sizeof *values);
    for (int axis = 0; axis < options->dimension && axis < PLANE_AXES; axis++)
        values[options->axes[axis]] = generic[axis];
    rq_status status = rq_formula_holds_at(exceptional, s->exceptional, (const char *const *)s->ring->names,
                                           values, (size_t)s->ring->count, context);
    flint_free(values);
    return status;
}

/* Tries a few values for the variables that need one, until the slice has a boundary. */
static rq_status choose_slice(figure *f, plot_options *options, rq_context *context)
{
    static const slong guesses[][2] = {{1, 1},  {1, 2},  {-1, 2}, {2, 1}, {1, 10},
                                       {-2, 1}, {10, 1}, {0, 1},  {3, 10}};
    size_t best = 0;
    slice_interest most = SHOWS_NOTHING;
    for (size_t i = 0; i < sizeof guesses / sizeof *guesses; i++) {
        bool guessed = set_open_values(options, f->scene, guesses[i], context);
        bool exceptional = false;
        rq_status status = guessed && f->scene->exceptional
                               ? slice_is_exceptional(&exceptional, f->scene, options, context)
                               : RQ_OK;
        if (status == RQ_OK && exceptional)
            continue;
        if (status == RQ_OK)
            status = slice_layers(f, options, guessed || !options->has_window, context);
        if (status != RQ_OK || !guessed || interest(f) == SHOWS_BOUNDARY)
            return status;
        if (interest(f) > most) {
            most = interest(f);
            best = i;
        }
    }
    set_open_values(options, f->scene, guesses[best], context);
    return slice_layers(f, options, true, context);
}

rq_status figure_init(figure *f, const scene *s, plot_options *options, rq_context *context)
{
    *f = (figure){.scene = s, .options = options, .key_count = s->key_count};
    memcpy(f->keys, s->keys, sizeof s->keys);
    text_init(&f->body);
    for (int axis = 0; axis < options->dimension && axis < PLANE_AXES; axis++)
        f->axis_names[axis] = s->ring->names[options->axes[axis]];
    rq_status status = choose_slice(f, options, context);
    measure_overlay(f);
    for (slong i = 0; i < s->mark_count && f->key_count == s->key_count; i++)
        if (figure_is_off_slice(f, &s->marks[i]))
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
    legend_add(f->keys, &f->key_count, SCENE_KEYS + 2, label, colour, shape);
}

int figure_legend_height(const figure *f)
{
    return 6 + LEGEND_ROW_PIXELS * canvas_legend(NULL, f->keys, f->key_count, f->options->size[0], 0);
}

double figure_caption(figure *f, const char *lead)
{
    const plot_options *options = f->options;
    text_buffer caption;
    text_init(&caption);
    int count = 0;
    for (slong v = 0; v < options->variable_count; v++) {
        if (!plot_options_fixes(options, v))
            continue;
        char label[TICK_LABEL_SIZE];
        bool exact = rational_label(label, options->values + v);
        text_append(&caption, count++ ? ",  " : lead);
        if (count > 1 && canvas_text_width(caption.data) + CAPTION_VALUE_PIXELS > options->size[0]) {
            text_append(&caption, "…");
            break;
        }
        canvas_spell(&caption, f->scene->ring->names[v]);
        text_format(&caption, " %s %s", exact ? "=" : "≈", label);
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
