/* Reads the options of a picture. Every value comes from a user, so each fault gets its own message. */
#include "plot/options.h"

#include <math.h>

#include "base/array.h"

enum { SMALLEST_SIZE = 240, LARGEST_SIZE = 4000, MOST_VALUE_BITS = 4096 };
static const char *const AXIS_NAMES[] = {"x", "y", "z"};

const char *const plot_view_names[VIEW_COUNT] = {"region", "system", "spectrum", "modulus", "roots"};

rq_status plot_options_read_view(plot_view *view, const json_t *strings, rq_context *context)
{
    const char *name = json_string_value(json_object_get(strings, "view"));
    for (int i = 0; name && i < VIEW_COUNT; i++) {
        if (strcmp(name, plot_view_names[i]) == 0) {
            *view = (plot_view)i;
            return RQ_OK;
        }
    }
    return name ? context_fail(context, RQ_BAD_INPUT,
                               "the plot option view must be region, system, spectrum, modulus or roots")
                : RQ_OK;
}

/* The next item of a list with commas, cut off in place, or NULL after the last. */
static char *next_item(char **rest)
{
    char *item = strsep(rest, ",");
    return item ? item + strspn(item, " ") : NULL;
}

static rq_status read_rational(fmpq_t value, const char *option, const char *text, rq_context *context)
{
    if (scene_rational(value, text, context) != RQ_OK)
        return context_fail(context, RQ_BAD_INPUT, "the plot option %s needs numbers such as -3/7 or 0.25",
                            option);
    if (fmpq_height_bits(value) > MOST_VALUE_BITS)
        return context_fail(context, RQ_BAD_INPUT, "a number in the plot option %s has too many digits",
                            option);
    return RQ_OK;
}

static rq_status read_numbers(double *numbers, int count, const char *option, const char *form, char *text,
                              rq_context *context)
{
    fmpq_t value;
    fmpq_init(value);
    rq_status status = RQ_OK;
    int found = 0;
    for (char *item = next_item(&text); item && status == RQ_OK; item = next_item(&text), found++) {
        status = read_rational(value, option, item, context);
        if (found < count)
            numbers[found] = fmpq_get_d(value);
        if (status == RQ_OK && found < count && !(fabs(numbers[found]) < 1e100))
            status =
                context_fail(context, RQ_BAD_INPUT, "a number in the plot option %s is too large", option);
    }
    fmpq_clear(value);
    if (status == RQ_OK && found != count)
        return context_fail(context, RQ_BAD_INPUT, "the plot option %s must be %s", option, form);
    return status;
}

static rq_status find_variable(slong *variable, const scene *s, const char *option, const char *name,
                               rq_context *context)
{
    *variable = ring_find(s->ring, name);
    if (*variable >= 0)
        return RQ_OK;
    text_buffer known;
    text_init(&known);
    for (slong v = 0; v < s->ring->count; v++)
        text_format(&known, "%s%s", v ? ", " : "", s->ring->names[v]);
    context_set_error(context, 0, 0, "the plot option %s names \"%s\", but the variables are %s", option,
                      name, known.data);
    text_clear(&known);
    return RQ_BAD_INPUT;
}

static rq_status read_values(plot_options *options, const scene *s, char *text, rq_context *context)
{
    rq_status status = RQ_OK;
    for (char *item = next_item(&text); item && status == RQ_OK; item = next_item(&text)) {
        char *value = strpbrk(item, ":=");
        if (!value)
            return context_fail(context, RQ_BAD_INPUT,
                                "the plot option at must be NAME:VALUE,NAME:VALUE,...");
        *value++ = '\0';
        slong variable = -1;
        status = find_variable(&variable, s, "at", item, context);
        if (status == RQ_OK && options->given[variable])
            return context_fail(context, RQ_BAD_INPUT, "the plot option at gives %s twice", item);
        if (status == RQ_OK) {
            options->given[variable] = true;
            status = read_rational(options->values + variable, "at", value, context);
        }
    }
    return status;
}

static bool is_axis(const plot_options *options, slong variable)
{
    return options->axes[0] == variable || options->axes[1] == variable || options->axes[2] == variable;
}

static rq_status read_axis(plot_options *options, const scene *s, int axis, const char *name,
                           rq_context *context)
{
    if (s->is_system)
        return context_fail(context, RQ_BAD_INPUT, "a picture of a system at a point has no plot option %s",
                            AXIS_NAMES[axis]);
    slong variable = -1;
    rq_status status = find_variable(&variable, s, AXIS_NAMES[axis], name, context);
    if (status == RQ_OK && is_axis(options, variable))
        return context_fail(context, RQ_BAD_INPUT, "the variable %s is on two axes", name);
    if (status == RQ_OK && axis == 2 && !s->is_roadmap)
        return context_fail(context, RQ_BAD_INPUT, "only a roadmap has the plot option z");
    options->axes[axis] = variable;
    return status;
}

static rq_status read_size(plot_options *options, char *text, rq_context *context)
{
    double *size = options->size;
    rq_status status = read_numbers(size, 2, "size", "WIDTH,HEIGHT", text, context);
    if (status == RQ_OK && (fmin(size[0], size[1]) < SMALLEST_SIZE || fmax(size[0], size[1]) > LARGEST_SIZE))
        return context_fail(context, RQ_BAD_INPUT, "the plot option size takes %d to %d pixels",
                            SMALLEST_SIZE, LARGEST_SIZE);
    return status;
}

static rq_status read_option(plot_options *options, const scene *s, const char *name, char *text,
                             rq_context *context)
{
    for (int axis = 0; axis < 3; axis++)
        if (strcmp(name, AXIS_NAMES[axis]) == 0)
            return read_axis(options, s, axis, text, context);
    if (strcmp(name, "at") == 0)
        return read_values(options, s, text, context);
    if (strcmp(name, "size") == 0)
        return read_size(options, text, context);
    if (strcmp(name, "turn") == 0)
        return read_numbers(options->turn, 2, name, "AZIMUTH,ELEVATION", text, context);
    if (strcmp(name, "view") == 0 || strcmp(name, "window") == 0)
        return RQ_OK; /* one is read first, and the other when the dimension is known */
    return context_fail(context, RQ_BAD_INPUT,
                        "unknown plot option \"%s\": there are view, x, y, z, window, at, size and turn",
                        name);
}

/* Axes that the user left open go to the first variables that `at` leaves free. */
static rq_status choose_axes(plot_options *options, const scene *s, rq_context *context)
{
    int most = s->is_roadmap ? 3 : 2;
    slong *axes = options->axes;
    for (int axis = 0; axis < most; axis++)
        for (slong v = 0; v < s->ring->count && axes[axis] < 0; v++)
            if (!is_axis(options, v) && (!options->given[v] || s->is_roadmap))
                axes[axis] = v;
    while (options->dimension < 3 && axes[options->dimension] >= 0)
        options->dimension++;
    for (int axis = options->dimension; axis < 3; axis++)
        if (axes[axis] >= 0)
            return context_fail(context, RQ_BAD_INPUT, "too few variables are free for the plot option %s",
                                AXIS_NAMES[axis]);
    return RQ_OK;
}

static rq_status read_window(plot_options *options, const char *written, rq_context *context)
{
    if (options->dimension == 3)
        return context_fail(context, RQ_BAD_INPUT, "a view of space has no plot option window");
    bool line = options->dimension == 1;
    char *text = text_copy(written);
    const double *ends = options->window;
    rq_status status = read_numbers(options->window, line ? 2 : 4, "window",
                                    line ? "XMIN,XMAX" : "XMIN,XMAX,YMIN,YMAX", text, context);
    flint_free(text);
    for (int axis = 0; axis < options->dimension && status == RQ_OK; axis++, ends += 2) {
        if (ends[0] >= ends[1])
            return context_fail(context, RQ_BAD_INPUT,
                                "in the plot option window, each minimum must be below its maximum");
        if (ends[1] - ends[0] < 1e-11 * fmax(fmax(fabs(ends[0]), fabs(ends[1])), 1e-80))
            return context_fail(context, RQ_BAD_INPUT, "the plot option window is too narrow to draw");
    }
    options->has_window = true;
    return status;
}

rq_status plot_options_init(plot_options *options, const json_t *strings, const scene *s, rq_context *context)
{
    slong count = s->ring->count;
    *options =
        (plot_options){.axes = {-1, -1, -1}, .variable_count = count, .size = {560, 540}, .turn = {-58, 24}};
    options->values = _fmpq_vec_init(count);
    options->texts = array_new(char *, count);
    options->given = array_new(bool, count);
    rq_status status = RQ_OK;
    for (void *entry = json_object_iter((json_t *)strings); entry && status == RQ_OK;
         entry = json_object_iter_next((json_t *)strings, entry)) {
        const char *written = json_string_value(json_object_iter_value(entry));
        char *text = text_copy(written ? written : "");
        status = read_option(options, s, json_object_iter_key(entry), text, context);
        flint_free(text);
    }
    if (s->is_system)
        options->dimension = 2;
    else if (status == RQ_OK)
        status = choose_axes(options, s, context);
    const char *window = json_string_value(json_object_get(strings, "window"));
    return status == RQ_OK && window ? read_window(options, window, context) : status;
}

void plot_options_clear(plot_options *options)
{
    _fmpq_vec_clear(options->values, options->variable_count);
    for (slong v = 0; v < options->variable_count; v++)
        rq_free(options->texts[v]);
    flint_free(options->texts);
    flint_free(options->given);
}

const char *const *plot_options_texts(plot_options *options)
{
    for (slong v = 0; v < options->variable_count; v++) {
        rq_free(options->texts[v]);
        options->texts[v] = fmpq_get_str(NULL, 10, options->values + v);
    }
    return (const char *const *)options->texts;
}

bool plot_options_fixes(const plot_options *options, slong variable)
{
    return options->dimension < 3 && !is_axis(options, variable);
}
