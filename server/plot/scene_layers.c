/* The sets of a scene, from the back to the front. */
#include <stdio.h>

#include "job/formula_field.h"
#include "plot/scene.h"

/* Takes over the layer's set. */
static void push_layer(scene *s, scene_layer layer, const char *label)
{
    s->layers[s->layer_count++] = layer;
    scene_add_key(s, label, layer.colour, layer.border == BORDER_NONE ? SWATCH_SHADE : SWATCH_REGION);
}

/* A layer for the set that a connective makes of `parts`. */
static rq_status add_layer(scene *s, scene_layer layer, const char *label, rq_connective connective,
                           const rq_formula *const *parts, size_t count, rq_context *context)
{
    rq_status status = rq_formula_combine(&layer.set, connective, parts, count, context);
    if (status == RQ_OK)
        push_layer(s, layer, label);
    return status;
}

static const char *answer_label(const scene *s, const json_t *request, const json_t *result)
{
    if (json_object_get(request, "polynomial"))
        return "zero set";
    if (json_object_get(result, "goal"))
        return "feasible";
    if (!json_object_get(request, "formula"))
        return s->is_approximate ? "proved stable" : "stable";
    if (s->is_approximate)
        return "proved true";
    bool is_claim = s->region || json_object_get(result, "formula") || json_object_get(result, "truth");
    return is_claim ? "formula holds" : "the set";
}

/* What an approximate answer leaves of the assumption: all is in doubt but the boxes that are proved false.
 */
static rq_status add_doubt(scene *s, const json_t *request, rq_context *context)
{
    const char *refuted = json_object_get(request, "formula") ? "proved false" : "proved unstable";
    rq_formula *rest = NULL;
    rq_status status = rq_formula_combine(&rest, RQ_NOT, (const rq_formula *[]){s->answer}, 1, context);
    if (status == RQ_OK)
        status = add_layer(s, (scene_layer){.colour = s->is_complete ? PAINT_RED : PAINT_YELLOW},
                           s->is_complete ? refuted : "in doubt", RQ_AND,
                           (const rq_formula *[]){rest, s->assumption}, 2, context);
    if (!s->is_complete && json_array_size(s->excluded) > 0)
        push_layer(s, (scene_layer){.colour = PAINT_RED, .opaque = true}, refuted);
    rq_formula_free(rest);
    return status;
}

static rq_status add_sets(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    const rq_formula *sets[] = {s->answer, s->assumption, s->region};
    scene_layer answer = {
        .colour = s->is_roadmap ? PAINT_FAINT : PAINT_BLUE, .border = BORDER_EXACT, .is_answer = true};
    scene_layer outside = {.colour = PAINT_FAINT, .opaque = s->is_approximate};
    scene_layer region = {.colour = PAINT_ORANGE, .border = BORDER_EXACT, .row = s->answer != NULL};
    bool has_doubt = s->is_approximate && s->answer && s->assumption;
    rq_status status = has_doubt ? add_doubt(s, request, context) : RQ_OK;
    if (status == RQ_OK && s->assumption)
        status = add_layer(s, outside, "outside the assumption", RQ_NOT, sets + 1, 1, context);
    if (status == RQ_OK && s->answer)
        status = add_layer(s, answer, answer_label(s, request, result), RQ_AND, sets, s->assumption ? 2 : 1,
                           context);
    if (status == RQ_OK && s->answer) {
        /* The answer is drawn last, so that nothing covers its outline, but named first. */
        legend_key named = s->keys[s->key_count - 1];
        memmove(s->keys + 1, s->keys, (s->key_count - 1) * sizeof named);
        s->keys[0] = named;
    }
    if (status == RQ_OK && s->region)
        status = add_layer(s, region, "checked region", RQ_AND, sets + 2, 1, context);
    return status;
}

static rq_status add_counts(scene *s, rq_context *context)
{
    if (json_array_size(s->counts) > SCENE_LAYERS)
        return context_fail(context, RQ_UNSUPPORTED, "a picture can tell at most %d counts apart",
                            SCENE_LAYERS);
    rq_status status = RQ_OK;
    for (int i = 0, hue = 0; i < (int)json_array_size(s->counts) && status == RQ_OK; i++) {
        const json_t *region = json_array_get(s->counts, i);
        const json_t *count = json_object_get(region, "count");
        json_int_t solutions = json_is_integer(count) ? json_integer_value(count) : -1;
        scene_layer layer = {.colour =
                                 solutions == 0 ? PAINT_FAINT : (paint)(PAINT_BLUE + hue++ % PAINT_HUES),
                             .border = BORDER_PLAIN,
                             .is_answer = true,
                             .row = i,
                             .tag = "∞"};
        char label[LEGEND_LABEL_SIZE] = "infinitely many";
        if (solutions >= 0) {
            snprintf(layer.tag, sizeof layer.tag, "%" JSON_INTEGER_FORMAT, solutions);
            snprintf(label, sizeof label, "%s solution%s", solutions ? layer.tag : "no",
                     solutions > 1 ? "s" : "");
        }
        status = formula_field_require(&layer.set, region, "formula", context);
        if (status == RQ_OK)
            push_layer(s, layer, label);
    }
    return status;
}

rq_status scene_add_layers(scene *s, const json_t *request, const json_t *result,
                           const rq_formula *near_optimum, const char *label, rq_context *context)
{
    scene_layer near = {.colour = PAINT_ORANGE, .border = BORDER_EXACT, .row = s->answer != NULL};
    rq_status status = s->counts ? add_counts(s, context) : add_sets(s, request, result, context);
    if (status == RQ_OK && near_optimum)
        status = add_layer(s, near, label, RQ_AND, (const rq_formula *[]){near_optimum, s->answer},
                           s->answer ? 2 : 1, context);
    return status;
}
