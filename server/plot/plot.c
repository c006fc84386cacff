/* The way of a picture: result, scene, slices of its sets, and a view for their number of free variables. */
#include "plot/plot.h"

#include "job/job.h"
#include "plot/figure.h"

static rq_status draw_figure(char **svg, const scene *s, plot_options *options, rq_context *context)
{
    if (options->dimension == 0)
        return context_fail(context, RQ_BAD_INPUT, "the plot option at leaves no variable to draw");
    for (int axis = 0; axis < options->dimension; axis++)
        if (options->given[options->axes[axis]])
            return context_fail(context, RQ_BAD_INPUT, "the variable %s is on an axis, so it takes no value",
                                s->ring->names[options->axes[axis]]);
    figure f;
    rq_status status = figure_init(&f, s, options, context);
    if (status == RQ_OK)
        status = options->dimension == 1   ? figure_draw_line(&f, context)
                 : options->dimension == 2 ? figure_draw_plane(&f, context)
                                           : figure_draw_space(&f, context);
    if (status == RQ_OK) {
        text_buffer document;
        text_init(&document);
        figure_write(&document, &f);
        *svg = strdup(document.data);
        text_clear(&document);
        if (!*svg)
            status = context_fail(context, RQ_INTERNAL, "no memory is left for the picture");
    }
    figure_clear(&f);
    return status;
}

rq_status plot_draw(char **svg, const json_t *request, const json_t *result, const json_t *options,
                    rq_context *context)
{
    scene s;
    rq_status status = scene_init(&s, request, result, context);
    if (status == RQ_OK) {
        plot_options chosen;
        status = plot_options_init(&chosen, options, &s, context);
        if (status == RQ_OK)
            status = draw_figure(svg, &s, &chosen, context);
        plot_options_clear(&chosen);
    }
    scene_clear(&s);
    return status;
}

static rq_status judge_point(json_t **verdict, const scene *s, plot_options *options, rq_context *context)
{
    if (!s->answer && !s->region)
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
