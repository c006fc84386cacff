/* Reads a request and its result. The kinds differ in which fields hold the set and the points, and the rest
 * of the plot does not know about kinds. */
#include "plot/scene.h"

#include <math.h>
#include <stdio.h>

#include "base/array.h"
#include "job/formula_field.h"

rq_status scene_rational(fmpq_t value, const char *text, rq_context *context)
{
    rq_number *number = NULL;
    rq_status status = rq_number_parse(&number, text, context);
    if (status == RQ_OK) {
        char *fraction = rq_number_rational(number);
        fmpq_set_str(value, fraction, 10);
        rq_free(fraction);
    }
    rq_number_free(number);
    return status;
}

double scene_number(const json_t *number, rq_context *context)
{
    if (json_is_number(number))
        return json_number_value(number);
    const json_t *written = json_is_object(number) ? json_object_get(number, "decimal") : number;
    if (!json_is_string(written))
        return 0;
    if (json_is_object(number))
        return strtod(json_string_value(written), NULL);
    fmpq_t exact;
    fmpq_init(exact);
    scene_rational(exact, json_string_value(written), context);
    double value = fmax(-1e300, fmin(fmpq_get_d(exact), 1e300));
    fmpq_clear(exact);
    return value;
}

double scene_curve_at(const scene_curve *curve, size_t index, slong variable)
{
    return json_number_value(json_array_get(json_array_get(curve->polyline, index), variable));
}

static rq_status read_zero_set(rq_formula **set, const json_t *polynomial, rq_context *context)
{
    text_buffer equation;
    text_init(&equation);
    text_format(&equation, "(%s\n) = 0", json_is_string(polynomial) ? json_string_value(polynomial) : "");
    rq_status status = rq_formula_parse(set, equation.data, context);
    text_clear(&equation);
    return status;
}

static void drop_if_quantified(rq_formula **set)
{
    if (*set && rq_formula_has_quantifier(*set)) {
        rq_formula_free(*set);
        *set = NULL;
    }
}

/* The request's own formula where it describes a set. A witness gives values to the leading quantifiers of a
 * sentence, so it lies in or outside the set that their body describes. */
static rq_status read_given_set(rq_formula **set, const json_t *request, bool has_witness,
                                rq_context *context)
{
    rq_status status = formula_field_read(set, request, "formula", context);
    if (*set && has_witness) {
        rq_formula *sentence = *set;
        *set = rq_formula_body(sentence);
        rq_formula_free(sentence);
    }
    return status;
}

static rq_status read_formulas(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    rq_status status = RQ_OK;
    if (json_object_get(result, "formula"))
        status = formula_field_read(&s->answer, result, "formula", context);
    else if (json_object_get(request, "polynomial") && !json_object_get(result, "values"))
        status = read_zero_set(&s->answer, json_object_get(request, "polynomial"), context);
    else
        status = read_given_set(&s->answer, request, json_object_get(result, "witness"), context);
    if (status == RQ_OK)
        status = formula_field_read(&s->assumption, request, "assume", context);
    if (status == RQ_OK)
        status = formula_field_read(&s->region, request, "region", context);
    drop_if_quantified(&s->answer);
    drop_if_quantified(&s->assumption);
    drop_if_quantified(&s->region);
    return status;
}

typedef struct {
    const char **items;
    slong count;
    slong capacity;
} name_list;

static void add_name(name_list *names, const char *name)
{
    for (slong i = 0; name && i < names->count; i++)
        if (strcmp(names->items[i], name) == 0)
            return;
    array_reserve(names->items, names->capacity, names->count + 1);
    if (name)
        names->items[names->count++] = name;
}

static int compare_names(const void *left, const void *right)
{
    return strverscmp(*(char *const *)left, *(char *const *)right);
}

/* The variables that the result lists, in its order, and then any others alphabetically. */
static void gather_variables(scene *s, const json_t *result)
{
    name_list names = {0};
    const json_t *listed =
        json_object_get(result, json_object_get(result, "parameters") ? "parameters" : "variables");
    if (json_object_get(result, "values"))
        add_name(&names, "value");
    else
        for (size_t i = 0; i < json_array_size(listed); i++)
            add_name(&names, json_string_value(json_array_get(listed, i)));
    slong ordered = names.count;
    const rq_formula *formulas[] = {s->answer, s->assumption, s->region};
    for (int i = 0; i < 3; i++)
        for (size_t v = 0; formulas[i] && v < rq_formula_variable_count(formulas[i]); v++)
            add_name(&names, rq_formula_variable(formulas[i], v));
    for (void *entry = json_object_iter((json_t *)s->anchor); entry;
         entry = json_object_iter_next((json_t *)s->anchor, entry))
        add_name(&names, json_object_iter_key(entry));
    if (names.count > ordered)
        qsort(names.items + ordered, names.count - ordered, sizeof *names.items, compare_names);
    s->ring = ring_new(names.count, names.items);
    flint_free(names.items);
}

static rq_status read_exceptional(scene *s, const json_t *result, rq_context *context)
{
    const json_t *texts = json_object_get(result, "exceptional");
    size_t count = json_array_size(texts);
    rq_formula **parts = array_new(rq_formula *, (slong)count);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < count && status == RQ_OK; i++)
        status = read_zero_set(parts + i, json_array_get(texts, i), context);
    if (status == RQ_OK && count > 0)
        status = rq_formula_combine(&s->exceptional, RQ_OR, (const rq_formula *const *)parts, count, context);
    for (size_t i = 0; i < count; i++)
        rq_formula_free(parts[i]);
    flint_free(parts);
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

/* A layer for the set that a connective makes of `parts`. */
static rq_status add_layer(scene *s, scene_layer layer, rq_connective connective,
                           const rq_formula *const *parts, size_t count, rq_context *context)
{
    s->layers[s->layer_count] = layer;
    add_key(s, layer.label, layer.colour, layer.outlined ? SWATCH_REGION : SWATCH_SHADE);
    return rq_formula_combine(&s->layers[s->layer_count++].set, connective, parts, count, context);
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

static rq_status add_layers(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    const rq_formula *sets[] = {s->answer, s->assumption, s->region};
    scene_layer answer = {NULL, s->is_roadmap ? PAINT_FAINT : PAINT_BLUE, true,
                          answer_label(s, request, result)};
    scene_layer outside = {NULL, PAINT_FAINT, false, "outside the assumption"};
    scene_layer region = {NULL, PAINT_ORANGE, true, "checked region"};
    rq_status status = s->answer ? add_layer(s, answer, RQ_AND, sets, s->assumption ? 2 : 1, context) : RQ_OK;
    if (status == RQ_OK && s->assumption)
        status = add_layer(s, outside, RQ_NOT, sets + 1, 1, context);
    if (status == RQ_OK && s->region)
        status = add_layer(s, region, RQ_AND, sets + 2, 1, context);
    return status;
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
        status = add_layers(s, request, result, context);
    add_points(s, result, context);
    add_values(s, json_object_get(result, "values"), context);
    if (s->is_roadmap)
        add_roadmap(s, request, result, context);
    return status;
}

void scene_clear(scene *s)
{
    for (int i = 0; i < s->layer_count; i++)
        rq_formula_free(s->layers[i].set);
    for (slong i = 0; i < s->mark_count; i++)
        flint_free(s->marks[i].position);
    flint_free(s->marks);
    flint_free(s->curves);
    rq_formula_free(s->answer);
    rq_formula_free(s->assumption);
    rq_formula_free(s->region);
    rq_formula_free(s->exceptional);
    ring_release(s->ring);
}
