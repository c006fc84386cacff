/* A system at one point of its parameters: at a limit, at a counterexample, or where the option `at` says. */
#include <math.h>
#include <stdio.h>

#include "base/array.h"
#include "job/system_field.h"
#include "plot/panels.h"

enum { POINT_DIGITS = 16, TRAIL_STEPS = 160, NARROWEST_PAIR_PIXELS = 540 };

/* What a result says of its point. Each member is NULL where it says nothing of the kind. */
typedef struct {
    const char *lead; /* of the caption */
    const char *culprit;
    const char *excess;    /* of the modulus of that mode over 1 */
    const char *parameter; /* of a limit */
    const json_t *frequency;
    const json_t *direction;
    const json_t *root;
} finding;

static bool limit_is(const json_t *result, const char *text)
{
    const char *high = json_string_value(json_array_get(json_object_get(result, "bounds"), 1));
    return high && strcmp(high, text) == 0;
}

static finding read_finding(const json_t *result)
{
    const char *parameter = json_string_value(json_object_get(result, "parameter"));
    const json_t *root = json_object_get(result, "root");
    if (json_object_get(result, "counterexample"))
        return (finding){.lead = "at the counterexample ",
                         .culprit = "the worst root",
                         .excess =
                             json_string_value(json_object_get(json_object_get(result, "growth"), "excess")),
                         .frequency = json_object_get(json_object_get(result, "growth"), "frequency"),
                         .root = root};
    if (limit_is(result, "0") || limit_is(result, "infinity"))
        return (finding){.lead = limit_is(result, "0") ? "the limit is 0; shown at "
                                                       : "there is no limit; shown at ",
                         .parameter = parameter};
    return (finding){.lead = parameter ? "at the limit, " : "at ",
                     .culprit = "first to go unstable",
                     .parameter = parameter,
                     .frequency = json_object_get(result, "frequency"),
                     .direction = json_object_get(result, "direction"),
                     .root = root};
}

static void set_scene(scene *s, const rq_system *system, const json_t *request, const json_t *result)
{
    slong count = 0;
    while (rq_system_parameter(system, count))
        count++;
    const char **names = array_new(const char *, count);
    for (slong v = 0; v < count; v++)
        names[v] = rq_system_parameter(system, v);
    *s = (scene){.name = json_string_value(json_object_get(request, "name")),
                 .ring = ring_new(count, names),
                 .anchor = json_object_get(result, json_object_get(result, "at") ? "at" : "counterexample"),
                 .is_system = true};
    flint_free(names);
}

/* Gives the result's values to the parameters that `at` leaves open. `*moved` says whether the point is
 * another. */
static rq_status complete_point(bool *moved, plot_options *options, const scene *s, rq_context *context)
{
    fmpq_t own;
    fmpq_init(own);
    rq_status status = RQ_OK;
    for (slong v = 0; v < s->ring->count && status == RQ_OK; v++) {
        const char *name = s->ring->names[v];
        const json_t *number = json_object_get(s->anchor, name);
        if (number)
            scene_short_rational(own, number, POINT_DIGITS, context);
        if (options->given[v])
            *moved |= !number || !fmpq_equal(own, options->values + v);
        else if (number)
            fmpq_set(options->values + v, own);
        else
            status = context_fail(context, RQ_BAD_INPUT,
                                  "this view needs a value for %s in the plot option at, as in at=%s:1/2",
                                  name, name);
    }
    fmpq_clear(own);
    return status;
}

static rq_status portray(rq_portrait **portrait, const rq_system *system, const scene *s,
                         plot_options *options, const double *through, rq_context *context)
{
    return rq_system_portrait(portrait, system, (const char *const *)s->ring->names,
                              plot_options_texts(options), (size_t)s->ring->count, through, context);
}

static bool shows_growth(const system_sketch *sketch)
{
    size_t count = 0;
    const double *root = rq_portrait_points(sketch->portrait, RQ_PORTRAIT_ROOTS, &count);
    double excess = 0;
    for (size_t i = 0; i < count; i++, root += 2)
        excess =
            fmax(excess, sketch->is_hurwitz ? root[0]
                                            : hypot(root[0], root[1]) - rq_portrait_radius(sketch->portrait));
    return excess > RQ_PORTRAIT_SLACK && excess < 1;
}

/* Nothing can be seen at a limit of zero, so the parameter falls from 1 until the growth is mild. */
static rq_status portray_near_zero(system_sketch *sketch, fmpq_t value, const scene *s, plot_options *options,
                                   rq_context *context)
{
    static const ulong denominators[] = {1, 2, 10, 100, 10000, 1};
    rq_status status = RQ_BAD_INPUT;
    for (size_t i = 0; i < sizeof denominators / sizeof *denominators; i++) {
        if (status == RQ_OK ? shows_growth(sketch) : status != RQ_BAD_INPUT)
            break;
        rq_portrait_free(sketch->portrait);
        sketch->portrait = NULL;
        fmpq_set_si(value, 1, denominators[i]);
        status = portray(&sketch->portrait, sketch->system, s, options, NULL, context);
    }
    return status;
}

/* The root locus. Its steps crowd towards zero, where a multiple root splits fastest. */
static rq_status trace_trail(system_sketch *sketch, fmpq_t value, const scene *s, plot_options *options,
                             rq_context *context)
{
    fmpq_t end;
    fmpq_init(end);
    fmpq_set(end, value);
    slong capacity = 0;
    rq_status status = RQ_OK;
    for (slong step = 1; step < TRAIL_STEPS && (status == RQ_OK || status == RQ_BAD_INPUT); step++) {
        rq_portrait *portrait = NULL;
        fmpq_set_si(value, step * step * step, (ulong)TRAIL_STEPS * TRAIL_STEPS * TRAIL_STEPS);
        fmpq_mul(value, value, end);
        status = portray(&portrait, sketch->system, s, options, NULL, context);
        size_t count = 0;
        const double *roots = portrait ? rq_portrait_points(portrait, RQ_PORTRAIT_ROOTS, &count) : NULL;
        array_reserve(sketch->trail.at, capacity, (slong)(2 * (sketch->trail.count + count)));
        if (count > 0)
            memcpy(sketch->trail.at + 2 * sketch->trail.count, roots, 2 * count * sizeof *roots);
        sketch->trail.count += count;
        rq_portrait_free(portrait);
    }
    fmpq_swap(value, end);
    fmpq_clear(end);
    return status == RQ_BAD_INPUT ? RQ_OK : status;
}

static double decimal_member(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? strtod(text, NULL) : 0;
}

/* A number for each frequency, which the caller frees; NULL if `object` is. */
static double *read_frequencies(const json_t *object, const rq_system *system)
{
    slong count = 0;
    while (rq_system_frequency(system, count))
        count++;
    double *numbers = object ? array_new(double, count) : NULL;
    for (slong k = 0; numbers && k < count; k++)
        numbers[k] = decimal_member(object, rq_system_frequency(system, k));
    return numbers;
}

static rq_status portray_finding(system_sketch *sketch, const finding *found, const scene *s,
                                 plot_options *options, rq_context *context)
{
    double *mode = read_frequencies(found->frequency, sketch->system);
    double *direction = read_frequencies(found->direction, sketch->system);
    bool at_origin = true;
    for (size_t k = 0; mode && rq_system_frequency(sketch->system, k); k++)
        at_origin &= mode[k] == 0;
    rq_status status =
        portray(&sketch->portrait, sketch->system, s, options, at_origin ? direction : mode, context);
    if (status == RQ_OK && mode) {
        rq_portrait_mode(sketch->factor, sketch->eigenvalue, sketch->portrait, mode);
        for (size_t k = 0; rq_system_frequency(sketch->system, k) && isnan(sketch->frequency); k++)
            if (rq_portrait_direction(sketch->portrait, k) == 1)
                sketch->frequency = mode[k];
    } else if (found->root) {
        sketch->factor[0] = decimal_member(found->root, "real");
        sketch->factor[1] = decimal_member(found->root, "imaginary");
    }
    if (found->excess)
        snprintf(sketch->culprit, sizeof sketch->culprit, "modulus 1 + %.2g", strtod(found->excess, NULL));
    else if (found->culprit)
        snprintf(sketch->culprit, sizeof sketch->culprit, "%s", found->culprit);
    flint_free(mode);
    flint_free(direction);
    return status;
}

static rq_status make_sketch(system_sketch *sketch, finding *found, const scene *s, plot_options *options,
                             rq_context *context)
{
    bool moved = false;
    rq_status status = complete_point(&moved, options, s, context);
    if (status != RQ_OK)
        return status;
    if (moved)
        *found = (finding){.lead = "at ", .parameter = found->parameter};
    slong varied = found->parameter ? ring_find(s->ring, found->parameter) : -1;
    status = varied >= 0 && !options->given[varied] && fmpq_is_zero(options->values + varied)
                 ? portray_near_zero(sketch, options->values + varied, s, options, context)
                 : portray_finding(sketch, found, s, options, context);
    if (status != RQ_OK || varied < 0 || sketch_has_view(sketch, VIEW_MODULUS))
        return status;
    sketch->varied = found->parameter;
    return trace_trail(sketch, options->values + varied, s, options, context);
}

/* Lists the panels of a view, and notes in the figure what else could be asked for. */
static rq_status choose_panels(plot_view panels[2], int *count, figure *f, const system_sketch *sketch,
                               rq_context *context)
{
    if (!sketch_has_view(sketch, f->shown))
        return context_fail(
            context, RQ_UNSUPPORTED, "%s; ask for view=roots",
            f->shown == VIEW_SPECTRUM
                ? "this system is not an integrator applied to an operator, so it has no spectrum"
                : "this system has no frequency to draw a modulus against");
    plot_view plane = sketch_has_view(sketch, VIEW_SPECTRUM) ? VIEW_SPECTRUM : VIEW_ROOTS;
    bool has_pair = sketch_has_view(sketch, VIEW_MODULUS);
    for (int view = VIEW_SYSTEM + !has_pair; view < VIEW_COUNT; view++)
        f->offered |= (unsigned)sketch_has_view(sketch, (plot_view)view) << view;
    if (f->shown == VIEW_SYSTEM && !has_pair)
        f->shown = plane;
    if (f->shown == VIEW_SYSTEM && f->options->has_window)
        return context_fail(context, RQ_BAD_INPUT,
                            "the plot option window is for one panel: give view=%s or view=modulus too",
                            plot_view_names[plane]);
    *count = f->shown == VIEW_SYSTEM ? 2 : 1;
    panels[0] = f->shown == VIEW_SYSTEM ? plane : f->shown;
    panels[1] = VIEW_MODULUS;
    return RQ_OK;
}

/* Two panels stand side by side, or one above the other in a narrow picture. The first pass finds the legend.
 */
static void lay_out(figure *f, const system_sketch *sketch, const plot_view *panels, int count,
                    const char *lead)
{
    const double *size = f->options->size;
    int columns = size[0] >= NARROWEST_PAIR_PIXELS ? count : 1;
    int rows = count / columns;
    for (int pass = 0; pass < 2; pass++) {
        text_clear(&f->body);
        text_init(&f->body);
        double top = figure_caption(f, lead) - 4;
        double height = floor(fmax((size[1] - top - figure_legend_height(f)) / rows, PANEL_LEAST_PIXELS));
        double width = floor(size[0] / columns);
        for (int i = 0; i < count; i++)
            panel_draw(f, sketch, panels[i],
                       (double[]){width * (i % columns), top + height * (i % rows), width, height});
        f->height = fmax(size[1], top + rows * height + figure_legend_height(f));
    }
}

rq_status figure_draw_system(figure *f, scene *s, plot_options *options, plot_view view,
                             const json_t *request, const json_t *result, const json_t *strings,
                             rq_context *context)
{
    if (!json_object_get(result, "derivation"))
        return context_fail(context, RQ_UNSUPPORTED,
                            "this result is not about a system, so it has only view=region");
    *f = (figure){.scene = s, .options = options, .shown = view};
    text_init(&f->body);
    const json_t *hurwitz = json_object_get(request, "hurwitz");
    system_sketch sketch = {.is_hurwitz = hurwitz && !json_is_null(hurwitz),
                            .factor = {NAN, NAN},
                            .eigenvalue = {NAN, NAN},
                            .frequency = NAN};
    finding found = read_finding(result);
    plot_view panels[2];
    int count = 0;
    rq_status status = system_field_read(&sketch.system, request, false, context);
    if (status == RQ_OK) {
        set_scene(s, sketch.system, request, result);
        status = plot_options_init(options, strings, s, context);
    }
    if (status == RQ_OK)
        status = choose_panels(panels, &count, f, &sketch, context);
    if (status == RQ_OK)
        status = make_sketch(&sketch, &found, s, options, context);
    if (status == RQ_OK && count == 2 && !json_object_get(strings, "size"))
        memcpy(options->size, (double[]){880, 460}, sizeof options->size);
    if (status == RQ_OK)
        lay_out(f, &sketch, panels, count, found.lead);
    flint_free(sketch.trail.at);
    rq_portrait_free(sketch.portrait);
    rq_system_free(sketch.system);
    return status;
}
