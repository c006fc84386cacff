/* The kind `critical-values`: the real generalized critical values of a polynomial. */
#include "job/kind.h"
#include "job/number.h"
#include "realqe/sample.h"

static const char *const FIELDS[] = {"polynomial", NULL};

static rq_status find(rq_values **values, const json_t *request, rq_context *context)
{
    const char *polynomial = NULL;
    rq_status status = job_require(request, "polynomial", context);
    if (status == RQ_OK)
        status = job_read_string(&polynomial, request, "polynomial", context);
    if (status == RQ_OK)
        status = job_blame(context, rq_critical_values(values, polynomial, context), "polynomial");
    return status;
}

static rq_status validate(const json_t *request, rq_context *context)
{
    return find(NULL, request, context);
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    rq_values *values = NULL;
    rq_status status = find(&values, request, context);
    if (status != RQ_OK)
        return status;
    json_t *list = json_array();
    for (size_t i = 0; i < rq_values_count(values); i++)
        json_array_append_new(list, json_pack("{sosbsb}", "value", number_to_json(rq_values_get(values, i)),
                                              "critical", rq_values_is_critical(values, i), "asymptotic",
                                              rq_values_is_asymptotic(values, i)));
    json_object_set_new(result, "values", list);
    rq_values_free(values);
    return RQ_OK;
}

static void print(FILE *out, const json_t *result)
{
    const json_t *values = json_object_get(result, "values");
    if (json_array_size(values) == 0)
        fputs("no real generalized critical value\n", out);
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *entry = json_array_get(values, i);
        bool critical = json_is_true(json_object_get(entry, "critical"));
        bool asymptotic = json_is_true(json_object_get(entry, "asymptotic"));
        number_print(out, json_object_get(entry, "value"));
        fprintf(out, "  %s\n",
                critical && asymptotic ? "critical and asymptotic"
                : critical             ? "critical"
                                       : "asymptotic");
    }
}

const job_kind job_kind_critical_values = {
    .name = "critical-values", .fields = FIELDS, .validate = validate, .solve = solve, .print = print};
