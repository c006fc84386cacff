/* The kind `decide`: the truth of a sentence, or whether an SMT-LIB script is satisfiable. */
#include "base/text.h"
#include "job/formula_field.h"
#include "job/kind.h"
#include "job/number.h"
#include "realqe/eliminate.h"
#include "realqe/script.h"

/* Exactly one of `*sentence` and `*script` is set. */
static rq_status read_request(rq_formula **sentence, const char **script, const json_t *request,
                              rq_context *context)
{
    rq_status status = job_read_string(script, request, "smtlib", context);
    if (status == RQ_OK)
        status = formula_field_read(sentence, request, "formula", context);
    if (status == RQ_OK)
        status = job_force_method(request, rq_decide_methods, context);
    if (status != RQ_OK)
        return status;
    if ((*sentence == NULL) == (*script == NULL))
        return context_fail(context, RQ_BAD_INPUT,
                            "decide takes either the field formula or the field smtlib");
    if (*sentence != NULL && rq_formula_variable_count(*sentence) > 0)
        return context_fail(
            context, RQ_BAD_INPUT,
            "formula: the variable %s is free, and decide needs a sentence; bind it with exists or "
            "forall, or use the kind eliminate",
            rq_formula_variable(*sentence, 0));
    return RQ_OK;
}

static rq_status validate(const json_t *request, rq_context *context)
{
    rq_formula *sentence = NULL;
    const char *script = NULL;
    rq_status status = read_request(&sentence, &script, request, context);
    if (status == RQ_OK && script != NULL)
        status = job_blame(context, rq_script_validate(script, context), "smtlib");
    rq_formula_free(sentence);
    return status;
}

static void collect(void *output, const char *text)
{
    text_append(output, text);
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    rq_formula *sentence = NULL;
    const char *script = NULL;
    rq_point *witness = NULL;
    bool truth = false;
    text_buffer output;
    text_init(&output);
    rq_status status = read_request(&sentence, &script, request, context);
    if (status == RQ_OK && script != NULL)
        status = job_blame(context, rq_script_decide(&truth, &witness, script, collect, &output, context),
                           "smtlib");
    else if (status == RQ_OK)
        status = rq_decide(&truth, &witness, sentence, context);

    if (status == RQ_OK)
        json_object_set_new(result, "truth", json_boolean(truth));
    if (status == RQ_OK && witness != NULL)
        json_object_set_new(result, "witness", point_to_json(witness));
    if (status == RQ_OK && script != NULL)
        json_object_set_new(result, "output", json_string(output.data));
    text_clear(&output);
    rq_point_free(witness);
    rq_formula_free(sentence);
    return status;
}

static void print(FILE *out, const json_t *result)
{
    bool truth = json_is_true(json_object_get(result, "truth"));
    const json_t *witness = json_object_get(result, "witness");
    const char *output = json_string_value(json_object_get(result, "output"));
    if (output != NULL) {
        job_print_text(out, *output != '\0' ? output : truth ? "sat\n" : "unsat\n");
        return;
    }
    fputs(truth ? "true\n" : "false\n", out);
    if (json_object_size(witness) > 0) {
        fputs(truth ? "witness: " : "counterexample: ", out);
        point_print(out, witness);
        fputs("\n", out);
    }
}

const job_kind job_kind_decide = {
    .name = "decide",
    .fields = (const char *const[]){"formula", "smtlib", "method", NULL},
    .validate = validate,
    .solve = solve,
    .print = print,
};
