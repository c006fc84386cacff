/* Reads a request and its result. The kinds differ in which fields hold the set and the points, and the rest
 * of the plot does not know about kinds. */
#include "plot/scene.h"

#include <stdio.h>

#include "base/array.h"
#include "formula/parse.h"
#include "job/formula_field.h"
#include "plot/scan.h"

double scene_number(const json_t *number, rq_context *context)
{
    if (json_is_number(number))
        return json_number_value(number);
    const json_t *written = json_is_object(number) ? json_object_get(number, "decimal") : number;
    if (!json_is_string(written))
        return 0;
    if (json_is_object(number))
        return strtod(json_string_value(written), NULL);
    algebraic exact;
    algebraic_init(&exact);
    rational_parse(exact.interval.low, json_string_value(written), context);
    fmpq_set(exact.interval.high, exact.interval.low);
    double value = scan_approximate(&exact, 0);
    algebraic_clear(&exact);
    return value;
}

double scene_curve_at(const scene_curve *curve, size_t index, slong variable)
{
    return json_number_value(json_array_get(json_array_get(curve->polyline, index), variable));
}

static rq_status read_zero_set(formula **set, const json_t *request, rq_context *context)
{
    const char *text = json_string_value(json_object_get(request, "polynomial"));
    fmpq_mpoly_t poly;
    poly_ring *ring = NULL;
    rq_status status = polynomial_parse(poly, &ring, text ? text : "", context);
    if (status != RQ_OK)
        return status;
    *set = formula_atom(ring, poly->zpoly, RELATION_EQ);
    fmpq_mpoly_clear(poly, ring->q);
    ring_release(ring);
    return RQ_OK;
}

/* The request's own formula where it describes a set. A witness gives values to the leading quantifiers of a
 * sentence, so it lies in or outside the set that their body describes. */
static rq_status read_given_set(formula **set, const json_t *request, bool has_witness, rq_context *context)
{
    formula *given = NULL;
    rq_status status = formula_field_read(&given, request, "formula", context);
    const formula *body = given;
    bool quantified = given && (given->kind == FORMULA_EXISTS || given->kind == FORMULA_FORALL);
    while (has_witness && quantified && body->kind == given->kind)
        body = body->children[0];
    if (body && !formula_has_quantifier(body))
        *set = formula_retain(body);
    formula_release(given);
    return status;
}

static rq_status read_formulas(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    rq_status status = RQ_OK;
    if (json_object_get(result, "formula"))
        status = formula_field_read(&s->answer, result, "formula", context);
    else if (json_object_get(request, "polynomial") && !json_object_get(result, "values"))
        status = read_zero_set(&s->answer, request, context);
    else
        status = read_given_set(&s->answer, request, json_object_get(result, "witness"), context);
    if (status == RQ_OK)
        status = formula_field_read(&s->assumption, request, "assume", context);
    if (status == RQ_OK)
        status = formula_field_read(&s->region, request, "region", context);
    formula **conditions[] = {&s->assumption, &s->region};
    for (int i = 0; i < 2; i++) {
        if (*conditions[i] && formula_has_quantifier(*conditions[i])) {
            formula_release(*conditions[i]);
            *conditions[i] = NULL;
        }
    }
    return status;
}

static void add_name(name_table *names, const char *name)
{
    if (name)
        name_table_add(names, name, strlen(name));
}

static int compare_names(const void *left, const void *right)
{
    return name_compare(*(char *const *)left, *(char *const *)right);
}

/* The variables that the result lists, in its order, and then any others alphabetically. */
static void gather_variables(scene *s, const json_t *result)
{
    name_table names;
    name_table_init(&names);
    const json_t *listed =
        json_object_get(result, json_object_get(result, "parameters") ? "parameters" : "variables");
    for (size_t i = 0; i < json_array_size(listed); i++)
        add_name(&names, json_string_value(json_array_get(listed, i)));
    if (json_object_get(result, "values")) {
        name_table_clear(&names);
        name_table_init(&names);
        add_name(&names, "value");
    }
    slong ordered = names.length;
    formula **formulas[] = {&s->answer, &s->assumption, &s->region};
    for (int i = 0; i < 3; i++)
        for (size_t v = 0; *formulas[i] && v < rq_formula_variable_count(*formulas[i]); v++)
            add_name(&names, rq_formula_variable(*formulas[i], v));
    for (void *entry = json_object_iter((json_t *)s->anchor); entry;
         entry = json_object_iter_next((json_t *)s->anchor, entry))
        add_name(&names, json_object_iter_key(entry));
    if (names.length > ordered)
        qsort(names.items + ordered, names.length - ordered, sizeof *names.items, compare_names);
    s->ring = ring_new(names.length, (const char *const *)names.items);
    name_table_clear(&names);

    for (int i = 0; i < 3; i++) {
        formula *own = *formulas[i];
        *formulas[i] = own ? formula_map(own, s->ring, NULL) : NULL;
        formula_release(own);
    }
}

static rq_status read_exceptional(scene *s, const json_t *result, rq_context *context)
{
    const json_t *texts = json_object_get(result, "exceptional");
    rq_status status = RQ_OK;
    poly_set_init(&s->exceptional, s->ring);
    for (size_t i = 0; i < json_array_size(texts) && status == RQ_OK; i++) {
        const char *text = json_string_value(json_array_get(texts, i));
        status = poly_parse_in(poly_set_push(&s->exceptional), s->ring, text ? text : "", context);
    }
    return status;
}

static void add_key(scene *s, const char *label, paint colour, swatch shape)
{
    for (int i = 0; i < s->key_count; i++)
        if (strcmp(s->keys[i].label, label) == 0)
            return;
    if (s->key_count < SCENE_KEYS) {
        legend_key *key = &s->keys[s->key_count++];
        *key = (legend_key){.colour = colour, .shape = shape};
        snprintf(key->label, sizeof key->label, "%s", label);
    }
}

/* Consumes `set`. */
static void add_layer(scene *s, formula *set, const char *label, paint colour, bool outlined)
{
    s->layers[s->layer_count++] = (scene_layer){set, colour, outlined, label};
    add_key(s, label, colour, outlined ? SWATCH_REGION : SWATCH_SHADE);
}

static const char *answer_label(const scene *s, const json_t *request, const json_t *result)
{
    if (json_object_get(request, "polynomial"))
        return "zero set";
    if (!json_object_get(request, "formula"))
        return "stable";
    bool is_claim = s->region || json_object_get(result, "formula") || json_object_get(result, "truth");
    return is_claim ? "formula holds" : "the set";
}

static void add_layers(scene *s, const json_t *request, const json_t *result)
{
    if (s->answer) {
        formula *set = formula_retain(s->answer);
        if (s->assumption)
            set = formula_and(set, formula_retain(s->assumption));
        add_layer(s, set, answer_label(s, request, result), s->is_roadmap ? PAINT_FAINT : PAINT_BLUE, true);
    }
    if (s->assumption)
        add_layer(s, formula_not(formula_retain(s->assumption)), "outside the assumption", PAINT_FAINT,
                  false);
    if (s->region)
        add_layer(s, formula_retain(s->region), "checked region", PAINT_ORANGE, true);
}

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
    add_key(s, label, style.colour, style.shape);
}

static void add_points(scene *s, const json_t *result, rq_context *context)
{
    legend_key good = {.colour = PAINT_ORANGE, .shape = SWATCH_DOT};
    legend_key bad = {.colour = PAINT_RED, .shape = SWATCH_CROSS};
    bool refuted = json_is_false(json_object_get(result, "truth"));
    add_point(s, json_object_get(result, "counterexample"), "counterexample", bad, context);
    add_point(s, json_object_get(result, "witness"), refuted ? "counterexample" : "witness",
              refuted ? bad : good, context);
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
        add_key(s, !asymptotic ? "critical" : critical ? "both" : "asymptotic", colour, SWATCH_DOT);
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
        add_key(s, label, (paint)(PAINT_BLUE + hue), SWATCH_LINE);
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
        add_key(s, "path", PAINT_INK, SWATCH_PATH);
    }
    const json_t *points = json_object_get(request, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        add_point(s, json_array_get(points, i), "given point", (legend_key){"", PAINT_INK, SWATCH_DOT},
                  context);
        s->marks[s->mark_count - 1].number = (int)i + 1;
    }
}

static const json_t *find_anchor(const json_t *result)
{
    const json_t *point = json_object_get(result, "counterexample");
    if (!point)
        point = json_object_get(result, "witness");
    return point ? point : json_object_get(json_array_get(json_object_get(result, "points"), 0), "at");
}

rq_status scene_init(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    *s = (scene){.name = json_string_value(json_object_get(request, "name")),
                 .anchor = find_anchor(result),
                 .is_roadmap = json_object_get(result, "graph")};
    rq_status status = read_formulas(s, request, result, context);
    if (status != RQ_OK)
        return status;
    gather_variables(s, result);
    status = read_exceptional(s, result, context);
    if (status != RQ_OK)
        return status;
    if (s->ring->count == 0)
        return context_fail(context, RQ_UNSUPPORTED,
                            "this result has no variable, so there is nothing to draw");
    if (!s->is_roadmap || s->ring->count < 3)
        add_layers(s, request, result);
    add_points(s, result, context);
    add_values(s, json_object_get(result, "values"), context);
    if (s->is_roadmap)
        add_roadmap(s, request, result, context);
    return RQ_OK;
}

void scene_clear(scene *s)
{
    for (int i = 0; i < s->layer_count; i++)
        formula_release(s->layers[i].set);
    for (slong i = 0; i < s->mark_count; i++)
        flint_free(s->marks[i].position);
    flint_free(s->marks);
    flint_free(s->curves);
    formula_release(s->answer);
    formula_release(s->assumption);
    formula_release(s->region);
    if (s->ring)
        poly_set_clear(&s->exceptional);
    ring_release(s->ring);
}
