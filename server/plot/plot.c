/* The way of a picture: result, scene, slices of its sets, and a view for their number of free variables. */
#include "plot/plot.h"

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

static json_t *point_to_strings(const poly_ring *ring, const fmpq *point)
{
    json_t *object = json_object();
    for (slong v = 0; v < ring->count; v++) {
        char *text = fmpq_get_str(NULL, 10, point + v);
        json_object_set_new(object, ring->names[v], json_string(text));
        flint_free(text);
    }
    return object;
}

static rq_status judge_point(json_t **verdict, const scene *s, const plot_options *options,
                             rq_context *context)
{
    if (!s->answer && !s->region)
        return context_fail(context, RQ_UNSUPPORTED,
                            "this result describes no set in which to look for a point");
    for (slong v = 0; v < s->ring->count; v++)
        if (!options->given[v])
            return context_fail(context, RQ_BAD_INPUT, "the option at needs a value for %s, as in at=%s:1/2",
                                s->ring->names[v], s->ring->names[v]);
    bool exceptional = false;
    for (slong i = 0; i < s->exceptional.count; i++)
        exceptional |= poly_sign_at(s->exceptional.items + i, options->values, s->ring) == 0;
    *verdict =
        json_pack("{s:o, s:b}", "at", point_to_strings(s->ring, options->values), "exceptional", exceptional);
    const char *fields[] = {"inside", "assumed", "region"};
    const formula *sets[] = {s->answer, s->assumption, s->region};
    for (int i = 0; i < 3; i++)
        if (sets[i])
            json_object_set_new(*verdict, fields[i],
                                json_boolean(formula_holds_at(sets[i], options->values)));
    return RQ_OK;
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
