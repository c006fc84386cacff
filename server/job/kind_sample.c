/* The kind `sample`: a point in every connected component of a set. */
#include "job/formula_field.h"
#include "job/kind.h"
#include "job/number.h"
#include "realqe/sample.h"

static const char *const FIELDS[] = {"formula", "variables", NULL};

static json_t *variables_of(const rq_formula *set)
{
    json_t *names = json_array();
    for (size_t i = 0; i < rq_formula_variable_count(set); i++)
        json_array_append_new(names, json_string(rq_formula_variable(set, i)));
    return names;
}

/* With NULL for `points` this only checks the request. The caller releases `*variables` in any case. */
static rq_status sample(rq_points **points, json_t **variables, const json_t *request, rq_context *context)
{
    rq_formula *set = NULL;
    rq_status status = formula_field_require(&set, request, "formula", context);
    if (status == RQ_OK)
        status = job_read_strings(variables, request, "variables", context);
    if (status == RQ_OK) {
        if (*variables == NULL)
            *variables = variables_of(set);
        size_t count = json_array_size(*variables);
        const char **names = flint_calloc(count + 1, sizeof *names);
        for (size_t i = 0; i < count; i++)
            names[i] = json_string_value(json_array_get(*variables, i));
        status = rq_sample(points, set, names, count, context);
        flint_free(names);
    }
    rq_formula_free(set);
    return status;
}

static rq_status validate(const json_t *request, rq_context *context)
{
    json_t *variables = NULL;
    rq_status status = sample(NULL, &variables, request, context);
    json_decref(variables);
    return status;
}

static void add_points(json_t *result, rq_points *points)
{
    parametrization_table table;
    parametrization_table_init(&table);
    json_t *list = json_array();
    for (size_t i = 0; i < rq_points_count(points); i++)
        json_array_append_new(
            list, json_pack("{so}", "at", point_to_json_shared(rq_points_get(points, i), &table)));
    json_object_set_new(result, "points", list);
    json_object_set(result, "parametrizations", table.parametrizations);
    parametrization_table_clear(&table);
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    json_t *variables = NULL;
    rq_points *points = NULL;
    rq_status status = sample(&points, &variables, request, context);
    if (status == RQ_OK) {
        context_step(context, "writing");
        json_object_set(result, "variables", variables);
        add_points(result, points);
    }
    rq_points_free(points);
    json_decref(variables);
    return status;
}

static void print(FILE *out, const json_t *result)
{
    const json_t *points = json_object_get(result, "points");
    size_t count = json_array_size(points);
    if (count == 0)
        fputs("the set is empty\n", out);
    else
        fprintf(out, "%zu point%s, at least one in each connected component:\n", count,
                count == 1 ? "" : "s");
    for (size_t i = 0; i < count; i++) {
        fputs("  ", out);
        point_print(out, json_object_get(json_array_get(points, i), "at"));
        fputc('\n', out);
    }
}

const job_kind job_kind_sample = {
    .name = "sample", .fields = FIELDS, .validate = validate, .solve = solve, .print = print};
