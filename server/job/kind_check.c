/* The kind `check`: is every point of a region stable, or does every one satisfy a formula? */
#include "job/answer.h"
#include "job/formula_field.h"
#include "job/number.h"
#include "job/system_field.h"

typedef struct {
    rq_system *system; /* one of this and `claim` */
    rq_formula *claim;
    rq_formula *region;
    bool stable_set;
} range_check;

static rq_status range_check_read(range_check *check, const json_t *request, rq_context *context)
{
    *check = (range_check){0};
    rq_status status = system_field_read(&check->system, request, true, context);
    if (status == RQ_OK && check->system == NULL)
        status = formula_field_require(&check->claim, request, "formula", context);
    if (status == RQ_OK)
        status = job_require(request, "region", context);
    if (status == RQ_OK)
        status = system_field_read_formula(&check->region, check->system, request, "region", context);
    return status == RQ_OK ? job_read_boolean(&check->stable_set, request, "stable_set", context) : status;
}

static void range_check_clear(range_check *check)
{
    rq_system_free(check->system);
    rq_formula_free(check->claim);
    rq_formula_free(check->region);
}

static rq_status validate(const json_t *request, rq_context *context)
{
    range_check check;
    rq_status status = range_check_read(&check, request, context);
    range_check_clear(&check);
    return status;
}

static void add_failure(json_t *result, const rq_system *system, const rq_analysis *analysis)
{
    json_object_set_new(result, "counterexample", point_to_json(rq_analysis_counterexample(analysis)));
    if (rq_analysis_is_singular(analysis))
        json_object_set_new(result, "singular", json_true());
    if (rq_analysis_growth(analysis, RQ_GROWTH_ROOT, 0) != NULL)
        json_object_set_new(result, "root",
                            json_pack("{ssss}", "real", rq_analysis_growth(analysis, RQ_GROWTH_ROOT, 0),
                                      "imaginary", rq_analysis_growth(analysis, RQ_GROWTH_ROOT, 1)));
    if (rq_analysis_growth(analysis, RQ_GROWTH_MODULUS, 0) == NULL)
        return;
    json_t *frequency = json_object();
    for (size_t i = 0; rq_system_frequency(system, i) != NULL; i++)
        json_object_set_new(frequency, rq_system_frequency(system, i),
                            json_string(rq_analysis_growth(analysis, RQ_GROWTH_FREQUENCY, i)));
    json_object_set_new(result, "growth",
                        json_pack("{sossss}", "frequency", frequency, "modulus",
                                  rq_analysis_growth(analysis, RQ_GROWTH_MODULUS, 0), "excess",
                                  rq_analysis_growth(analysis, RQ_GROWTH_EXCESS, 0)));
}

static rq_status add_verdict(json_t *result, const rq_system *system, const rq_analysis *analysis,
                             rq_context *context)
{
    bool holds = rq_analysis_counterexample(analysis) == NULL;
    json_object_set_new(result, "holds", json_boolean(holds));
    if (!holds)
        add_failure(result, system, analysis);
    rq_status status = RQ_OK;
    if (rq_analysis_answer(analysis) != NULL)
        status = answer_to_json(result, rq_analysis_answer(analysis), RQ_ALMOST, context);
    if (system != NULL)
        system_to_json(result, system, analysis);
    return status;
}

static rq_status add_stable_set(json_t *result, const range_check *check, rq_context *context)
{
    rq_analysis *analysis = NULL;
    rq_answer *answer = NULL;
    rq_status status = check->system != NULL
                           ? rq_system_analyse(&analysis, check->system, NULL, RQ_ALMOST, context)
                           : rq_eliminate(&answer, check->claim, NULL, RQ_ALMOST, context);
    if (status == RQ_OK)
        status = answer_to_json(result, answer != NULL ? answer : rq_analysis_answer(analysis), RQ_ALMOST,
                                context);
    rq_analysis_free(analysis);
    rq_answer_free(answer);
    return status;
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    range_check check;
    rq_analysis *analysis = NULL;
    rq_status status = range_check_read(&check, request, context);
    if (status == RQ_OK && check.system != NULL)
        status = rq_system_check(&analysis, check.system, check.region, context);
    else if (status == RQ_OK)
        status = rq_formula_check(&analysis, check.claim, check.region, context);
    if (status == RQ_OK)
        status = add_verdict(result, check.system, analysis, context);
    if (status == RQ_OK && check.stable_set && rq_analysis_answer(analysis) == NULL)
        status = add_stable_set(result, &check, context);
    rq_analysis_free(analysis);
    range_check_clear(&check);
    return status;
}

static void print_member(FILE *out, const char *before, const json_t *object, const char *key)
{
    fputs(before, out);
    job_print_text(out, json_string_value(json_object_get(object, key)));
}

static void print_failure(FILE *out, const json_t *result)
{
    const json_t *counterexample = json_object_get(result, "counterexample");
    const json_t *growth = json_object_get(result, "growth");
    const json_t *root = json_object_get(result, "root");
    fputs(json_object_size(counterexample) > 0 ? "does not hold at " : "does not hold", out);
    if (json_object_size(counterexample) > 0)
        point_print(out, counterexample);
    if (growth != NULL) {
        const json_t *frequency = json_object_get(growth, "frequency");
        fputs(json_object_size(frequency) > 0 ? ": the mode " : ": the solution", out);
        if (json_object_size(frequency) > 0)
            point_print(out, frequency);
        print_member(out, " grows by a factor of ", growth, "modulus");
        fputs(" each step", out);
    } else if (root != NULL) {
        print_member(out, ": a root has the real part ", root, "real");
        print_member(out, " and the imaginary part ", root, "imaginary");
    } else if (json_is_true(json_object_get(result, "singular"))) {
        fputs(": the system is singular there (a denominator is zero, or its equations have no unique "
              "solution)",
              out);
    }
    fputc('\n', out);
}

static void print(FILE *out, const json_t *result)
{
    if (json_is_true(json_object_get(result, "holds")))
        fputs("holds at every point of the region\n", out);
    else
        print_failure(out, result);
    system_print(out, result);
}

static const char *const fields[] = {SYSTEM_FIELDS, "formula", "region", "stable_set", NULL};

const job_kind job_kind_check = {"check", fields, validate, solve, print};
