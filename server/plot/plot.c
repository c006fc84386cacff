/* The way of a picture: result, scene, slices of its sets, and a view for their number of free variables. */
#include "plot/plot.h"

#include "job/job.h"
#include "plot/figure.h"

/* Starts zeroed. */
typedef struct {
    scene scene;
    plot_options options;
    figure figure;
} drawing;

static void drawing_clear(drawing *d)
{
    if (d->figure.scene)
        figure_clear(&d->figure);
    if (d->options.given)
        plot_options_clear(&d->options);
    scene_clear(&d->scene);
}

static rq_status draw_region(figure *f, scene *s, plot_options *options, rq_context *context)
{
    if (options->dimension == 0)
        return context_fail(context, RQ_BAD_INPUT, "the plot option at leaves no variable to draw");
    for (int axis = 0; axis < options->dimension; axis++)
        if (options->given[options->axes[axis]])
            return context_fail(context, RQ_BAD_INPUT, "the variable %s is on an axis, so it takes no value",
                                s->ring->names[options->axes[axis]]);
    bool is_open = false;
    for (slong v = 0; v < s->ring->count; v++)
        is_open |= plot_options_fixes(options, v) && !options->given[v];
    rq_status status = is_open && s->region && !s->anchor ? scene_anchor_in_region(s, context) : RQ_OK;
    if (status == RQ_OK)
        status = figure_init(f, s, options, context);
    if (status != RQ_OK)
        return status;
    return options->dimension == 1   ? figure_draw_line(f, context)
           : options->dimension == 2 ? figure_draw_plane(f, context)
                                     : figure_draw_space(f, context);
}

static rq_status draw(drawing *d, plot_view view, const json_t *request, const json_t *result,
                      const json_t *options, rq_context *context)
{
    if (view != VIEW_REGION)
        return figure_draw_system(&d->figure, &d->scene, &d->options, view, request, result, options,
                                  context);
    rq_status status = scene_init(&d->scene, request, result, context);
    if (status == RQ_OK)
        status = plot_options_init(&d->options, options, &d->scene, context);
    return status == RQ_OK ? draw_region(&d->figure, &d->scene, &d->options, context) : status;
}

/* A limit has no set to draw, and neither has a system without parameters. */
static plot_view usual_view(const json_t *result)
{
    const json_t *parameters = json_object_get(result, "parameters");
    bool has_set = !json_object_get(result, "bounds") && !(parameters && json_array_size(parameters) == 0);
    return has_set || !json_object_get(result, "derivation") ? VIEW_REGION : VIEW_SYSTEM;
}

/* The system at a check's counterexample, to stand under its region. False where it has no picture. */
static bool draw_counterexample(drawing *d, const json_t *request, const json_t *result, rq_context *context)
{
    if (!json_object_get(result, "counterexample") || !json_object_get(result, "derivation"))
        return false;
    json_t *options = json_pack("{ss}", "size", "560,360");
    rq_status status = draw(d, VIEW_SYSTEM, request, result, options, context);
    json_decref(options);
    return status == RQ_OK;
}

rq_status plot_draw(char **svg, const json_t *request, const json_t *result, const json_t *options,
                    rq_context *context)
{
    drawing first = {0};
    drawing second = {0};
    plot_view view = usual_view(result);
    rq_status status = plot_options_read_view(&view, options, context);
    if (status == RQ_OK)
        status = draw(&first, view, request, result, options, context);
    if (status == RQ_OK) {
        bool both = view == VIEW_REGION && json_object_size(options) == 0 &&
                    draw_counterexample(&second, request, result, context);
        text_buffer document;
        text_init(&document);
        figure_write(&document, &first.figure, both ? &second.figure : NULL);
        *svg = strdup(document.data);
        text_clear(&document);
        if (!*svg)
            status = context_fail(context, RQ_INTERNAL, "no memory is left for the picture");
    }
    drawing_clear(&first);
    drawing_clear(&second);
    return status;
}

static bool is_excluded(const scene *s, const plot_options *options, rq_context *context)
{
    bool held = false;
    for (size_t i = 0; i < json_array_size(s->excluded) && !held; i++) {
        held = true;
        for (slong v = 0; v < s->ring->count && held; v++)
            held = scene_box_holds(s, json_array_get(s->excluded, i), v, options->values + v, context);
    }
    return held;
}

static rq_status judge_point(json_t **verdict, const scene *s, plot_options *options, rq_context *context)
{
    if (!s->answer && !s->region && !s->counts)
        return context_fail(context, RQ_UNSUPPORTED,
                            "this result describes no set in which to look for a point");
    for (slong v = 0; v < s->ring->count; v++)
        if (!options->given[v])
            return context_fail(context, RQ_BAD_INPUT, "the option at needs a value for %s, as in at=%s:1/2",
                                s->ring->names[v], s->ring->names[v]);
    const char *const *names = (const char *const *)s->ring->names;
    const char *const *values = plot_options_texts(options);
    json_t *at = json_object();
    for (slong v = 0; v < s->ring->count; v++)
        json_object_set_new(at, names[v], json_string(values[v]));
    json_t *found = json_pack("{s:o, s:b}", "at", at, "exceptional", false);
    const char *fields[] = {"exceptional", "inside", "assumed", "region"};
    const rq_formula *sets[] = {s->exceptional, s->answer, s->assumption, s->region};
    rq_status status = RQ_OK;
    for (int i = 0; i < 4 && status == RQ_OK; i++) {
        bool truth = false;
        if (!sets[i])
            continue;
        status = rq_formula_holds_at(&truth, sets[i], names, values, (size_t)s->ring->count, context);
        json_object_set_new(found, fields[i], json_boolean(truth));
    }
    if (s->is_approximate)
        json_object_set_new(found, "in_doubt",
                            json_boolean(json_is_false(json_object_get(found, "inside")) && !s->is_complete &&
                                         !is_excluded(s, options, context)));
    for (size_t i = 0; i < json_array_size(s->counts) && status == RQ_OK; i++) {
        bool truth = false;
        status =
            rq_formula_holds_at(&truth, s->layers[i].set, names, values, (size_t)s->ring->count, context);
        if (truth && json_is_false(json_object_get(found, "exceptional")))
            json_object_set(found, "count", json_object_get(json_array_get(s->counts, i), "count"));
    }
    if (status == RQ_OK)
        *verdict = json_incref(found);
    json_decref(found);
    return status;
}

rq_status plot_locate(json_t **verdict, const json_t *request, const json_t *result, const json_t *options,
                      rq_context *context)
{
    if (json_object_size(options) > (json_object_get(options, "at") != NULL))
        return context_fail(context, RQ_BAD_INPUT, "a point has only the option at");
    scene s;
    rq_status status = scene_init(&s, request, result, context);
    if (status == RQ_OK) {
        plot_options chosen;
        status = plot_options_init(&chosen, options, &s, context);
        if (status == RQ_OK)
            status = judge_point(verdict, &s, &chosen, context);
        plot_options_clear(&chosen);
    }
    scene_clear(&s);
    return status;
}

rq_status view_plot(char **document, const json_t *request, const json_t *result, const json_t *options,
                    rq_context *context)
{
    context_step(context, "drawing");
    return plot_draw(document, request, result, options, context);
}

rq_status view_locate(char **document, const json_t *request, const json_t *result, const json_t *options,
                      rq_context *context)
{
    json_t *verdict = NULL;
    rq_status status = plot_locate(&verdict, request, result, options, context);
    if (status == RQ_OK)
        *document = job_encode(verdict);
    json_decref(verdict);
    return status;
}
