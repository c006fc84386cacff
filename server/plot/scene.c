/* Reads a request and its result. The kinds differ in which fields hold the set and the points, and the rest
 * of the plot does not know about kinds. */
#include "plot/scene.h"

#include <math.h>
#include <stdio.h>

#include "base/array.h"
#include "job/formula_field.h"
#include "job/number.h"
#include "plot/ticks.h"
#include "realqe/eliminate.h"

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
        status = scene_add_layers(s, request, result, level, label, context);
    if (status == RQ_OK)
        scene_add_marks(s, request, result, context);
    rq_formula_free(level);
    return status;
}

rq_status scene_anchor_in_region(scene *s, rq_context *context)
{
    rq_formula *sentence = NULL;
    rq_point *witness = NULL;
    bool truth = false;
    rq_status status = rq_formula_quantify(&sentence, RQ_EXISTS, (const char *const *)s->ring->names,
                                           (size_t)s->ring->count, s->region, context);
    if (status == RQ_OK)
        status = rq_decide(&truth, &witness, sentence, context);
    if (witness)
        s->anchor = s->own_anchor = point_to_json(witness);
    rq_point_free(witness);
    rq_formula_free(sentence);
    return status;
}

void scene_add_key(scene *s, const char *label, paint colour, swatch shape)
{
    legend_add(s->keys, &s->key_count, SCENE_KEYS, label, colour, shape);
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
    json_decref(s->own_anchor);
    ring_release(s->ring);
}
