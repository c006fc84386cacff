/* The kind `optimize`: the exact infimum or supremum of an expression under constraints. */
#include "job/bounds.h"
#include "job/formula_field.h"
#include "job/number.h"
#include "realqe/optimize.h"

/* In the order of rq_goal. */
static const char *const goals[] = {"minimize", "maximize"};

static rq_status read_objective(rq_goal *goal, const char **objective, const json_t *request,
                                rq_context *context)
{
    const char *texts[2] = {NULL, NULL};
    rq_status status = RQ_OK;
    for (int i = 0; i < 2 && status == RQ_OK; i++)
        status = job_read_string(texts + i, request, goals[i], context);
    if (status == RQ_OK && (texts[0] == NULL) == (texts[1] == NULL))
        return context_fail(context, RQ_BAD_INPUT, "the request needs one of `minimize` and `maximize`%s",
                            texts[0] != NULL ? ", not both" : "");
    *goal = texts[RQ_MINIMIZE] != NULL ? RQ_MINIMIZE : RQ_MAXIMIZE;
    *objective = texts[*goal];
    return status;
}

static void optimum_to_json(json_t *result, rq_optimum *optimum, rq_goal goal, int digits)
{
    char *low = NULL;
    char *high = NULL;
    rq_optimum_bounds(optimum, digits, &low, &high);
    json_object_set_new(result, "goal", json_string(goals[goal]));
    json_object_set_new(result, "feasible", json_boolean(rq_optimum_outcome(optimum) != RQ_INFEASIBLE));
    bounds_to_json(result, low, high, rq_optimum_value(optimum), digits);
    json_object_set_new(result, "attained", json_boolean(rq_optimum_outcome(optimum) == RQ_ATTAINED));
    if (rq_optimum_point(optimum) != NULL)
        json_object_set_new(result, "at", point_to_json(rq_optimum_point(optimum)));
}

/* With NULL for `result` this only checks the request. */
static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    rq_goal goal = RQ_MINIMIZE;
    const char *objective = NULL;
    int digits = 0;
    rq_formula *constraints = NULL;
    rq_optimum *optimum = NULL;
    rq_status status = read_objective(&goal, &objective, request, context);
    if (status == RQ_OK)
        status = bounds_read_digits(&digits, request, context);
    if (status == RQ_OK)
        status = formula_field_read(&constraints, request, "formula", context);
    if (status == RQ_OK) {
        status = rq_optimize(result != NULL ? &optimum : NULL, goal, objective, constraints, context);
        job_blame(context, status, "%s", goals[goal]);
    }
    if (optimum != NULL)
        optimum_to_json(result, optimum, goal, digits);
    rq_optimum_free(optimum);
    rq_formula_free(constraints);
    return status;
}

static rq_status validate(const json_t *request, rq_context *context)
{
    return solve(NULL, request, context);
}

static void print(FILE *out, const json_t *result)
{
    static const char *const words[2][2] = {{"infimum", "minimum"}, {"supremum", "maximum"}};
    const char *goal = json_string_value(json_object_get(result, "goal"));
    bool greatest = goal != NULL && strcmp(goal, goals[RQ_MAXIMIZE]) == 0;
    bool attained = json_is_true(json_object_get(result, "attained"));
    const json_t *at = json_object_get(result, "at");
    if (json_is_false(json_object_get(result, "feasible"))) {
        fputs("infeasible: no point meets the constraints\n", out);
        return;
    }
    fprintf(out, "%s: ", words[greatest][attained]);
    bounds_print(out, result);
    if (json_object_get(result, "value") == NULL)
        fputs(" (the objective is unbounded)", out);
    else if (!attained)
        fputs(" (approached, but not attained)", out);
    if (json_object_size(at) > 0) {
        fputs("\nat ", out);
        point_print_short(out, at, bounds_digits(result));
    }
    fputc('\n', out);
    bounds_print_exact(out, result);
}

static const char *const fields[] = {"minimize", "maximize", "formula", "digits", NULL};

const job_kind job_kind_optimize = {
    .name = "optimize", .fields = fields, .validate = validate, .solve = solve, .print = print};
