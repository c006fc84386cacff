/* The points and curves of a scene. */
#include <stdio.h>

#include "base/array.h"
#include "plot/scene.h"

static scene_mark *add_mark(scene *s, paint colour, swatch shape)
{
    array_reserve(s->marks, s->mark_capacity, s->mark_count + 1);
    s->marks[s->mark_count] = (scene_mark){array_new(double, s->ring->count), colour, shape, 0};
    return &s->marks[s->mark_count++];
}

static void add_point(scene *s, const json_t *point, const char *label, legend_key style, rq_context *context)
{
    if (!point)
        return;
    scene_mark *mark = add_mark(s, style.colour, style.shape);
    for (slong v = 0; v < s->ring->count; v++)
        mark->position[v] = scene_number(json_object_get(point, s->ring->names[v]), context);
    scene_add_key(s, label, style.colour, style.shape);
}

static void add_points(scene *s, const json_t *result, rq_context *context)
{
    legend_key good = {.colour = PAINT_ORANGE, .shape = SWATCH_DOT};
    legend_key bad = {.colour = PAINT_RED, .shape = SWATCH_CROSS};
    bool refuted = json_is_false(json_object_get(result, "truth"));
    add_point(s, json_object_get(result, "counterexample"), "counterexample", bad, context);
    add_point(s, json_object_get(result, "witness"), refuted ? "counterexample" : "witness",
              refuted ? bad : good, context);
    add_point(s, json_object_get(result, "at"), "optimum",
              (legend_key){.colour = PAINT_RED, .shape = SWATCH_DOT}, context);
    const json_t *points = json_object_get(result, "points");
    for (size_t i = 0; i < json_array_size(points); i++)
        add_point(s, json_object_get(json_array_get(points, i), "at"), "sample point", good, context);
}

static void add_values(scene *s, const json_t *values, rq_context *context)
{
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *entry = json_array_get(values, i);
        bool critical = json_is_true(json_object_get(entry, "critical"));
        bool asymptotic = json_is_true(json_object_get(entry, "asymptotic"));
        paint colour = !asymptotic ? PAINT_BLUE : critical ? PAINT_PURPLE : PAINT_ORANGE;
        add_mark(s, colour, SWATCH_DOT)->position[0] = scene_number(json_object_get(entry, "value"), context);
        scene_add_key(s, !asymptotic ? "critical" : critical ? "both" : "asymptotic", colour, SWATCH_DOT);
    }
}

static paint component_paint(const json_t *component)
{
    return (paint)(PAINT_BLUE + (size_t)json_integer_value(component) % PAINT_HUES);
}

static void add_curve(scene *s, const json_t *owner, paint colour, bool is_path)
{
    array_reserve(s->curves, s->curve_capacity, s->curve_count + 1);
    s->curves[s->curve_count++] = (scene_curve){json_object_get(owner, "polyline"), colour, is_path};
}

static void add_graph(scene *s, const json_t *graph, json_int_t components)
{
    const json_t *edges = json_object_get(graph, "edges");
    const json_t *vertices = json_object_get(graph, "vertices");
    for (size_t i = 0; i < json_array_size(edges); i++) {
        const json_t *edge = json_array_get(edges, i);
        add_curve(s, edge, component_paint(json_object_get(edge, "component")), false);
    }
    for (size_t i = 0; i < json_array_size(vertices); i++) {
        const json_t *vertex = json_array_get(vertices, i);
        scene_mark *mark = add_mark(s, component_paint(json_object_get(vertex, "component")), SWATCH_VERTEX);
        for (slong v = 0; v < s->ring->count; v++)
            mark->position[v] = json_number_value(json_array_get(json_object_get(vertex, "position"), v));
    }
    for (int hue = 0; hue < components && hue < PAINT_HUES; hue++) {
        char label[LEGEND_LABEL_SIZE];
        if (hue + PAINT_HUES < components)
            snprintf(label, sizeof label, "components %d, %d, …", hue, hue + PAINT_HUES);
        else
            snprintf(label, sizeof label, "component %d", hue);
        scene_add_key(s, label, (paint)(PAINT_BLUE + hue), SWATCH_LINE);
    }
}

static void add_roadmap(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    add_graph(s, json_object_get(result, "graph"), json_integer_value(json_object_get(result, "components")));
    const json_t *paths = json_object_get(result, "paths");
    const json_t *labels = json_object_get(result, "labels");
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const json_t *path = json_array_get(paths, i);
        const json_t *label = json_array_get(labels, json_integer_value(json_object_get(path, "from")));
        add_curve(s, path, component_paint(label), true);
        scene_add_key(s, "path", PAINT_INK, SWATCH_PATH);
    }
    const json_t *points = json_object_get(request, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        add_point(s, json_array_get(points, i), "given point", (legend_key){"", PAINT_INK, SWATCH_DOT},
                  context);
        s->marks[s->mark_count - 1].number = (int)i + 1;
    }
}

void scene_add_marks(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    add_points(s, result, context);
    add_values(s, json_object_get(result, "values"), context);
    if (s->is_roadmap)
        add_roadmap(s, request, result, context);
}
