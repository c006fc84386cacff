/* The kind `regular-point`: whether a hypersurface has a real regular point. */
#include "job/kind.h"
#include "job/number.h"
#include "realqe/sample.h"

static const char *const FIELDS[] = {"polynomial", NULL};

static rq_status find(rq_point **witness, const json_t *request, rq_context *context)
{
    const char *polynomial = NULL;
    rq_status status = job_require(request, "polynomial", context);
    if (status == RQ_OK)
        status = job_read_string(&polynomial, request, "polynomial", context);
    if (status == RQ_OK)
        status = job_blame(context, rq_regular_point(witness, polynomial, context), "polynomial");
    return status;
}

static rq_status validate(const json_t *request, rq_context *context)
{
    return find(NULL, request, context);
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    rq_point *witness = NULL;
    rq_status status = find(&witness, request, context);
    if (status == RQ_OK)
        json_object_set_new(result, "truth", json_boolean(witness != NULL));
    if (witness != NULL)
        json_object_set_new(result, "witness", point_to_json(witness));
    rq_point_free(witness);
    return status;
}

static void print(FILE *out, const json_t *result)
{
    if (!json_is_true(json_object_get(result, "truth"))) {
        fputs("false: no real regular point\n", out);
        return;
    }
    fputs("true: regular at ", out);
    point_print(out, json_object_get(result, "witness"));
    fputc('\n', out);
}

const job_kind job_kind_regular_point = {
    .name = "regular-point", .fields = FIELDS, .validate = validate, .solve = solve, .print = print};
