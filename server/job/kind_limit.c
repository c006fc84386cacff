/* The kind `limit`: the largest stable step or gain. */
#include "job/bounds.h"
#include "job/number.h"
#include "job/system_field.h"
#include "realqe/limit.h"

typedef struct {
    rq_system *system;
    rq_formula *region;
    const char *parameter;
    int digits;
    json_t *at_least; /* a string, or NULL */
} question;

/* A JSON number is read as the shortest decimal that gives it, which is what was typed. */
static rq_status read_at_least(json_t **text, const json_t *request, rq_context *context)
{
    json_t *given = json_object_get(request, "at_least");
    if (json_is_string(given))
        *text = json_incref(given);
    else if (json_is_integer(given))
        *text = json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(given));
    else if (given != NULL && !json_is_null(given) && !json_is_real(given))
        return context_fail(context, RQ_BAD_INPUT, "at_least: expected a number, such as 1.4 or \"1/3\"");
    for (int digits = 1; json_is_real(given) && *text == NULL; digits++) {
        char decimal[40];
        snprintf(decimal, sizeof decimal, "%.*g", digits, json_real_value(given));
        if (strtod(decimal, NULL) == json_real_value(given))
            *text = json_string(decimal);
    }
    return RQ_OK;
}

static rq_status question_read(question *q, const json_t *request, rq_context *context)
{
    *q = (question){0};
    rq_status status = system_field_read(&q->system, request, false, context);
    if (status == RQ_OK)
        status = job_read_string(&q->parameter, request, "parameter", context);
    if (status == RQ_OK)
        status = system_field_read_formula(&q->region, q->system, request, "region", context);
    if (status == RQ_OK)
        status = bounds_read_digits(&q->digits, request, context);
    return status == RQ_OK ? read_at_least(&q->at_least, request, context) : status;
}

static void question_clear(question *q)
{
    rq_system_free(q->system);
    rq_formula_free(q->region);
    json_decref(q->at_least);
}

static void add_first_failure(json_t *result, const rq_system *system, const rq_limit *limit)
{
    if (rq_limit_growth(limit, RQ_GROWTH_ROOT, 0) != NULL)
        json_object_set_new(result, "root",
                            json_pack("{ssss}", "real", rq_limit_growth(limit, RQ_GROWTH_ROOT, 0),
                                      "imaginary", rq_limit_growth(limit, RQ_GROWTH_ROOT, 1)));
    json_t *frequency = json_object();
    json_t *direction = json_object();
    for (size_t i = 0; rq_limit_growth(limit, RQ_GROWTH_FREQUENCY, i) != NULL; i++) {
        const char *name = rq_system_frequency(system, i);
        json_object_set_new(frequency, name, json_string(rq_limit_growth(limit, RQ_GROWTH_FREQUENCY, i)));
        if (rq_limit_direction(limit, i) != NULL)
            json_object_set_new(direction, name, json_string(rq_limit_direction(limit, i)));
    }
    if (json_object_size(frequency) > 0)
        json_object_set(result, "frequency", frequency);
    if (json_object_size(direction) > 0)
        json_object_set(result, "direction", direction);
    json_decref(frequency);
    json_decref(direction);
}

static void limit_to_json(json_t *result, const question *q, const rq_limit *limit)
{
    char *low = NULL;
    char *high = NULL;
    rq_limit_bounds(limit, &low, &high);
    json_object_set_new(result, "parameter", json_string(rq_limit_parameter(limit)));
    bool endless = strcmp(low, "infinity") == 0;
    bounds_to_json(result, low, high, rq_limit_value(limit), q->digits);
    if (q->at_least != NULL) {
        json_object_set(result, "at_least", q->at_least);
        json_object_set_new(result, "holds", json_boolean(rq_limit_holds(limit)));
    }
    json_object_set_new(result, "at", point_to_json(rq_limit_point(limit)));
    add_first_failure(result, q->system, limit);
    system_to_json(result, q->system, NULL);
    if (endless && q->region != NULL)
        json_array_append_new(json_object_get(result, "notes"),
                              json_string("Nothing is said about values outside the region."));
    if (rq_system_is_coupled(q->system))
        json_array_append_new(json_object_get(result, "notes"),
                              json_string("The system is coupled, so this is the limit of von Neumann's "
                                          "condition, which is necessary only."));
}

/* With NULL for `result` this only checks the request. */
static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    question q;
    rq_limit *limit = NULL;
    rq_status status = question_read(&q, request, context);
    if (status == RQ_OK)
        status = rq_system_limit(result != NULL ? &limit : NULL, q.system, q.parameter, q.region, q.digits,
                                 json_string_value(q.at_least), context);
    if (limit != NULL)
        limit_to_json(result, &q, limit);
    rq_limit_free(limit);
    question_clear(&q);
    return status;
}

static rq_status validate(const json_t *request, rq_context *context)
{
    return solve(NULL, request, context);
}

static void print_member(FILE *out, const char *before, const json_t *object, const char *key)
{
    fputs(before, out);
    job_print_text(out, json_string_value(json_object_get(object, key)));
}

static bool bounds_are(const json_t *result, const char *text)
{
    const char *high = json_string_value(json_array_get(json_object_get(result, "bounds"), 1));
    return high != NULL && strcmp(high, text) == 0;
}

static void print_first_failure(FILE *out, const json_t *result)
{
    const json_t *frequency = json_object_get(result, "frequency");
    const json_t *direction = json_object_get(result, "direction");
    const json_t *root = json_object_get(result, "root");
    if (frequency != NULL) {
        fputs(direction != NULL ? "first to grow: the modes that tend to " : "first to grow: the mode ", out);
        point_print(out, frequency);
        if (json_object_size(direction) > 1) {
            fputs(", in the direction ", out);
            point_print(out, direction);
        }
        fputc('\n', out);
    } else if (root != NULL) {
        print_member(out, "first to go unstable: the root with real part ", root, "real");
        print_member(out, " and imaginary part ", root, "imaginary");
        fputc('\n', out);
    }
    json_t *others = json_deep_copy(json_object_get(result, "at"));
    const char *parameter = json_string_value(json_object_get(result, "parameter"));
    json_object_del(others, parameter != NULL ? parameter : "");
    if ((frequency != NULL || root != NULL) && json_object_size(others) > 0) {
        fputs("worst near ", out);
        point_print_short(out, others, bounds_digits(result));
        fputc('\n', out);
    }
    json_decref(others);
}

/* The first line is also the message of a JUnit failure. */
static void print(FILE *out, const json_t *result)
{
    const json_t *holds = json_object_get(result, "holds");
    print_member(out, "limit of ", result, "parameter");
    fputs(": ", out);
    bounds_print(out, result);
    if (bounds_are(result, "0"))
        fputs(" (there are unstable values however small)", out);
    else if (bounds_are(result, "infinity"))
        fputs(" (no unstable value)", out);
    if (holds != NULL)
        print_member(out, json_is_true(holds) ? ", which is at least " : ", which is below the required ",
                     result, "at_least");
    fputc('\n', out);
    print_first_failure(out, result);
    bounds_print_exact(out, result);
    const json_t *notes = json_object_get(result, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++) {
        fputs("note: ", out);
        job_print_text(out, json_string_value(json_array_get(notes, i)));
        fputc('\n', out);
    }
}

static const char *const fields[] = {SYSTEM_FIELDS, "parameter", "region", "digits", "at_least", NULL};

const job_kind job_kind_limit = {
    .name = "limit", .fields = fields, .validate = validate, .solve = solve, .print = print};
