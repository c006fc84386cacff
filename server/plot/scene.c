/* Reads a request and its result. The kinds differ in which fields hold the set and the points, and the rest
 * of the plot does not know about kinds. */
#include "plot/scene.h"

#include <math.h>
#include <stdio.h>

#include "base/array.h"
#include "job/formula_field.h"
#include "plot/ticks.h"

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

void scene_short_rational(fmpq_t value, const json_t *number, int digits, rq_context *context)
{
    enum { MOST_BITS = 256 };
    if (json_is_string(number) && scene_rational(value, json_string_value(number), context) == RQ_OK &&
        fmpq_height_bits(value) <= MOST_BITS)
        return;
    char decimal[40];
    snprintf(decimal, sizeof decimal, "%.*g", digits, scene_number(number, context));
    if (scene_rational(value, decimal, context) != RQ_OK)
        fmpq_zero(value);
}

bool scene_box_holds(const scene *s, const json_t *box, slong variable, const fmpq_t value,
                     rq_context *context)
{
    fmpq_t end;
    fmpq_init(end);
    bool holds = true;
    for (int i = 0; i < 2 && holds; i++) {
        const char *text =
            json_string_value(json_array_get(json_object_get(box, s->ring->names[variable]), i));
        holds = text && scene_rational(end, text, context) == RQ_OK &&
                (i ? fmpq_cmp(value, end) : fmpq_cmp(end, value)) <= 0;
    }
    fmpq_clear(end);
    return holds;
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
    else if (!s->counts)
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
static void gather_variables(scene *s, const json_t *result, const rq_formula *level)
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
    const rq_formula *formulas[] = {s->answer, s->assumption, s->region, level};
    for (int i = 0; i < 4; i++)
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
    legend_add(s->keys, &s->key_count, SCENE_KEYS, label, colour, shape);
}

/* Takes over the layer's set. */
static void push_layer(scene *s, scene_layer layer, const char *label)
{
    s->layers[s->layer_count++] = layer;
    add_key(s, label, layer.colour, layer.border == BORDER_NONE ? SWATCH_SHADE : SWATCH_REGION);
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

static rq_status add_layers(scene *s, const json_t *request, const json_t *result, rq_context *context)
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

/* Where the objective is within about a tenth of its optimum. NULL where that takes a quantifier. */
static rq_formula *read_near_optimum(char label[LEGEND_LABEL_SIZE], const json_t *request,
                                     const json_t *result, rq_context *context)
{
    const char *goal = json_string_value(json_object_get(result, "goal"));
    const char *objective = goal ? json_string_value(json_object_get(request, goal)) : NULL;
    if (!objective || !json_object_get(result, "value"))
        return NULL;
    bool least = strcmp(goal, "minimize") == 0;
    double value = scene_number(json_object_get(result, "value"), context);
    double level = value + (least ? 0.1 : -0.1) * (value != 0 ? fabs(value) : 1);
    char written[TICK_LABEL_SIZE];
    tick_label(written, level, 2);
    snprintf(label, LEGEND_LABEL_SIZE, "objective %s %.20s", least ? "≤" : "≥", written);
    json_t *text = json_sprintf("(%s\n) %s %s%s", objective, least ? "<=" : ">=", level < 0 ? "-" : "",
                                written + (level < 0 ? strlen("−") : 0));
    rq_formula *set = NULL;
    rq_formula_parse(&set, json_string_value(text), context);
    drop_if_quantified(&set);
    json_decref(text);
    return set;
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
        point = json_object_get(result, json_object_get(result, "at") ? "at" : "witness");
    return point ? point : json_object_get(json_array_get(json_object_get(result, "points"), 0), "at");
}

rq_status scene_init(scene *s, const json_t *request, const json_t *result, rq_context *context)
{
    const char *equivalence = json_string_value(json_object_get(result, "equivalence"));
    *s = (scene){.counts = json_object_get(result, "regions"),
                 .is_approximate = equivalence && strcmp(equivalence, "approximate") == 0,
                 .is_complete = scene_number(json_object_get(result, "coverage"), context) == 1,
                 .box = json_object_get(result, "box"),
                 .excluded = json_object_get(result, "excluded"),
                 .name = json_string_value(json_object_get(request, "name")),
                 .anchor = find_anchor(result),
                 .is_roadmap = json_object_get(result, "graph")};
    if (json_object_get(result, "parameter"))
        return context_fail(context, RQ_UNSUPPORTED, "a limit describes no region: ask for view=system");
    rq_status status = read_formulas(s, request, result, context);
    if (status != RQ_OK)
        return status;
    char label[LEGEND_LABEL_SIZE];
    rq_formula *level = read_near_optimum(label, request, result, context);
    gather_variables(s, result, level);
    status = read_exceptional(s, result, context);
    if (status == RQ_OK && s->ring->count == 0)
        status =
            context_fail(context, RQ_UNSUPPORTED, "this result has no variable, so there is nothing to draw");
    if (status == RQ_OK && (!s->is_roadmap || s->ring->count < 3))
        status = s->counts ? add_counts(s, context) : add_layers(s, request, result, context);
    if (status == RQ_OK && level)
        status = add_layer(
            s, (scene_layer){.colour = PAINT_ORANGE, .border = BORDER_EXACT, .row = s->answer != NULL}, label,
            RQ_AND, (const rq_formula *[]){level, s->answer}, s->answer ? 2 : 1, context);
    rq_formula_free(level);
    if (status != RQ_OK)
        return status;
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
