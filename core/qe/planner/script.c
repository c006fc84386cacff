/* Runs an SMT-LIB script: answers each check, and prints models in the form that other solvers use. */
#include "realqe/script.h"

#include "base/array.h"
#include "base/digest.h"
#include "formula/smtlib/script.h"
#include "qe/covering/covering.h"
#include "qe/planner/planner.h"
#include "real/point/point.h"

typedef struct {
    smtlib_script script;
    bool satisfiable;
    rq_point *
        model; /* of the last check, if it was wanted and there is one; it may lack unconstrained variables */
    text_buffer response;
    rq_context *context;
} script_run;

static rq_status decide_closure(script_run *run, const formula *condition, rq_point **model)
{
    const poly_ring *ring = condition->ring;
    bool *used = array_new(bool, ring->count);
    formula_mark_free(used, condition);
    formula *sentence = formula_retain(condition);
    for (slong i = ring->count - 1; i >= 0; i--) {
        if (used[i])
            sentence = formula_quantify(FORMULA_EXISTS, i, sentence);
    }
    rq_status status =
        qe_decide(&run->satisfiable, sentence != condition ? model : NULL, sentence, run->context);
    formula_release(sentence);
    flint_free(used);
    return status;
}

static rq_status run_check(script_run *run, slong index, bool keep_model)
{
    const smtlib_script *script = &run->script;
    for (slong i = index + 1; i < script->step_count && script->steps[i].kind != STEP_CHECK; i++)
        keep_model = keep_model || script->steps[i].kind != STEP_PRINT;
    rq_point_free(run->model);
    run->model = NULL;
    rq_point **model = keep_model ? &run->model : NULL;
    formula *condition = smtlib_script_condition(script, index);
    rq_status status = formula_has_quantifier(condition)
                           ? decide_closure(run, condition, model)
                           : covering_decide(&run->satisfiable, model, condition, run->context);
    formula_release(condition);
    return status;
}

/* A Boolean is 1 or 0. */
static rq_status model_value(algebraic *out, const script_value *value, script_run *run)
{
    const fmpq zero = {0, 1};
    const fmpq one = {1, 1};
    slong variable =
        run->model != NULL ? ring_find(point_ring(run->model), run->script.ring->names[value->variable]) : -1;
    algebraic_set_fmpq(out, &zero);
    rq_status status = variable >= 0 ? point_coordinate(out, run->model, variable, run->context) : RQ_OK;
    algebraic_minimize(out);
    if (value->is_boolean)
        algebraic_set_fmpq(out, algebraic_compare_fmpq(out, &zero) > 0 ? &one : &zero);
    return status;
}

static void write_rational(text_buffer *out, const fmpz_t numerator, const fmpz_t denominator,
                           const char *suffix)
{
    fmpz_t magnitude;
    fmpz_init(magnitude);
    fmpz_abs(magnitude, numerator);
    bool whole = denominator == NULL || fmpz_is_one(denominator);
    text_format(out, "%s%s", fmpz_sgn(numerator) < 0 ? "(- " : "", whole ? "" : "(/ ");
    text_append_fmpz(out, magnitude);
    if (!whole) {
        text_format(out, "%s ", suffix);
        text_append_fmpz(out, denominator);
    }
    text_format(out, "%s%s%s", suffix, whole ? "" : ")", fmpz_sgn(numerator) < 0 ? ")" : "");
    fmpz_clear(magnitude);
}

/* (root-obj P k) is the k-th smallest real root of P in x. The standard has no way to write it. */
static rq_status write_root(text_buffer *out, algebraic *number, rq_context *context)
{
    const fmpz_poly_struct *poly = algebraic_poly(number);
    text_append(out, "(root-obj (+");
    for (slong k = poly->length - 1; k >= 0; k--) {
        if (fmpz_is_zero(poly->coeffs + k))
            continue;
        bool scaled = k > 0 && !fmpz_is_one(poly->coeffs + k);
        text_append(out, scaled ? " (* " : " ");
        if (scaled || k == 0)
            write_rational(out, poly->coeffs + k, NULL, "");
        text_append(out, scaled ? " " : "");
        if (k > 0)
            text_format(out, k > 1 ? "(^ x %ld)" : "x", k);
        text_append(out, scaled ? ")" : "");
    }
    root_list below;
    root_list_init(&below);
    rq_status status = roots_isolate_between(&below, poly, NULL, number->interval.low, context);
    text_format(out, ") %ld)", below.count + 1);
    root_list_clear(&below);
    return status;
}

static rq_status write_value(script_run *run, const script_value *value)
{
    algebraic number;
    algebraic_init(&number);
    rq_status status = model_value(&number, value, run);
    const fmpq *low = number.interval.low;
    if (value->is_boolean)
        text_append(&run->response, fmpq_is_zero(low) ? "false" : "true");
    else if (algebraic_is_rational(&number))
        write_rational(&run->response, fmpq_numref(low), fmpq_denref(low), ".0");
    else if (status == RQ_OK)
        status = write_root(&run->response, &number, run->context);
    algebraic_clear(&number);
    return status;
}

/* The values of the list that ends at `last`, from first to last. */
static const script_value **list_values(slong *count, const smtlib_script *script, slong last)
{
    *count = 0;
    for (slong i = last; i >= 0; i = script->values[i].previous)
        (*count)++;
    const script_value **values = array_new(const script_value *, *count);
    for (slong i = last, place = *count; i >= 0; i = script->values[i].previous)
        values[--place] = &script->values[i];
    return values;
}

static rq_status write_values(script_run *run, const script_step *step)
{
    text_buffer *out = &run->response;
    if (!run->satisfiable) {
        text_format(out, "(error \"line %d: no model is available: the answer was unsat\")",
                    step->command->line);
        return RQ_OK;
    }
    slong count = 0;
    const script_value **values = list_values(&count, &run->script, step->values);
    bool model = step->kind == STEP_MODEL;
    rq_status status = RQ_OK;
    text_append(out, "(");
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        text_append(out, model ? "\n  (define-fun " : i > 0 ? "\n (" : "(");
        sexpr_write(out, values[i]->term);
        text_append(out, !model ? " " : values[i]->is_boolean ? " () Bool " : " () Real ");
        status = write_value(run, values[i]);
        text_append(out, ")");
    }
    text_append(out, model ? "\n)" : ")");
    flint_free(values);
    return status;
}

static rq_status make_witness(rq_point **witness, script_run *run)
{
    slong count = 0;
    const script_value **values = list_values(&count, &run->script, run->script.last.values);
    const char **names = array_new(const char *, count);
    for (slong i = 0; i < count; i++)
        names[i] = values[i]->term->text;
    poly_ring *ring = ring_new(count, names);
    rq_point *point = point_new(ring);
    algebraic number;
    algebraic_init(&number);
    rq_status status = RQ_OK;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        status = model_value(&number, values[i], run);
        point_set_algebraic(point, i, &number);
    }
    if (status == RQ_OK)
        *witness = point;
    else
        rq_point_free(point);
    algebraic_clear(&number);
    ring_release(ring);
    flint_free(names);
    flint_free(values);
    return status;
}

static rq_status run_step(script_run *run, slong index, bool wants_witness)
{
    const script_step *step = &run->script.steps[index];
    rq_status status = RQ_OK;
    run->response.length = 0;
    if (step->kind == STEP_CHECK) {
        status = run_check(run, index, wants_witness && index == run->script.last_index);
        text_append(&run->response, run->satisfiable ? "sat" : "unsat");
    } else if (step->kind == STEP_PRINT) {
        text_append(&run->response, step->text);
    } else {
        status = write_values(run, step);
    }
    text_append(&run->response, "\n");
    return status;
}

rq_status rq_script_decide(bool *satisfiable, rq_point **witness, const char *text, rq_script_output *output,
                           void *data, rq_context *context)
{
    script_run run = {.context = context};
    text_init(&run.response);
    context_begin(context, digest_text(0, text));
    context_step(context, "read");
    rq_status status = smtlib_script_read(&run.script, text, context);
    for (slong i = 0; i < run.script.step_count && status == RQ_OK; i++) {
        status = run_step(&run, i, witness != NULL);
        if (status == RQ_OK && output != NULL)
            output(data, run.response.data);
    }
    if (status == RQ_OK && satisfiable != NULL && run.script.last_index == run.script.step_count)
        status = run_check(&run, run.script.last_index, witness != NULL);
    if (status == RQ_OK && witness != NULL) {
        *witness = NULL;
        status = run.satisfiable ? make_witness(witness, &run) : RQ_OK;
    }
    if (status == RQ_OK && satisfiable != NULL)
        *satisfiable = run.satisfiable;
    rq_point_free(run.model);
    text_clear(&run.response);
    smtlib_script_clear(&run.script);
    return context_end(context, status);
}

rq_status rq_script_run(const char *text, rq_script_output *output, void *data, rq_context *context)
{
    return rq_script_decide(NULL, NULL, text, output, data, context);
}

rq_status rq_script_validate(const char *text, rq_context *context)
{
    smtlib_script script;
    rq_status status = smtlib_script_read(&script, text, context);
    smtlib_script_clear(&script);
    return status;
}
