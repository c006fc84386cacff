/* The kind `count`: the number of real solutions in each region of the parameters. */
#include "job/answer.h"
#include "job/formula_field.h"
#include "job/ranges.h"
#include "realqe/count.h"

static const char *const FIELDS[] = {"formula", "variables", NULL};

/* With NULL for `counts` this only checks the request. The caller releases `*variables` in any case. */
static rq_status count(rq_counts **counts, json_t **variables, const json_t *request, rq_context *context)
{
    rq_formula *set = NULL;
    rq_status status = formula_field_require(&set, request, "formula", context);
    if (status == RQ_OK)
        status = job_read_strings(variables, request, "variables", context);
    const char **names = flint_calloc(json_array_size(*variables) + 1, sizeof *names);
    size_t listed = 0;
    while ((names[listed] = json_string_value(json_array_get(*variables, listed))) != NULL)
        listed++;
    if (status == RQ_OK)
        status = rq_count(counts, set, names, listed, context);
    flint_free(names);
    rq_formula_free(set);
    return status;
}

static rq_status validate(const json_t *request, rq_context *context)
{
    json_t *variables = NULL;
    rq_status status = count(NULL, &variables, request, context);
    json_decref(variables);
    return status;
}

/* A region is an answer, less the members that all regions share. */
static rq_status add_region(json_t *result, long solutions, const rq_answer *where, rq_context *context)
{
    json_t *region = json_pack(
        "{so}", "count", solutions == RQ_INFINITELY_MANY ? json_string("infinite") : json_integer(solutions));
    json_array_append_new(json_object_get(result, "regions"), region);
    rq_status status = answer_to_json(region, where, RQ_ALMOST, context);
    static const char *const shared[] = {"exceptional", "parameters"};
    for (size_t i = 0; i < sizeof shared / sizeof *shared; i++) {
        json_object_set(result, shared[i], json_object_get(region, shared[i]));
        json_object_del(region, shared[i]);
    }
    json_object_del(region, "equivalence");
    return status;
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    json_t *variables = NULL;
    rq_counts *counts = NULL;
    rq_status status = count(&counts, &variables, request, context);
    if (status == RQ_OK) {
        json_object_set(result, "variables", variables);
        json_object_set_new(result, "regions", json_array());
    }
    for (size_t i = 0; status == RQ_OK && i < rq_counts_region_count(counts); i++)
        status = add_region(result, rq_counts_solutions(counts, i), rq_counts_region(counts, i), context);
    rq_counts_free(counts);
    json_decref(variables);
    return status;
}

static void print_number(FILE *out, const json_t *number)
{
    json_int_t value = json_integer_value(number);
    if (!json_is_integer(number))
        fputs("infinitely many solutions", out);
    else if (value == 0)
        fputs("no solution", out);
    else
        fprintf(out, "%" JSON_INTEGER_FORMAT " solution%s", value, value == 1 ? "" : "s");
}

static void print(FILE *out, const json_t *result)
{
    const json_t *regions = json_object_get(result, "regions");
    const json_t *parameters = json_object_get(result, "parameters");
    for (size_t i = 0; i < json_array_size(regions); i++) {
        const json_t *region = json_array_get(regions, i);
        const json_t *ranges = json_object_get(region, "ranges");
        print_number(out, json_object_get(region, "count"));
        if (json_array_size(parameters) > 0)
            fputs(json_array_size(regions) > 1 ? " where " : " everywhere", out);
        if (json_array_size(regions) > 1 && json_is_array(ranges))
            ranges_print(out, ranges, json_string_value(json_array_get(parameters, 0)));
        else if (json_array_size(regions) > 1)
            answer_print_formula(out, json_object_get(region, "formula"));
        fputc('\n', out);
    }
    answer_print_exceptional(out, result);
}

const job_kind job_kind_count = {
    .name = "count", .fields = FIELDS, .validate = validate, .solve = solve, .print = print};
