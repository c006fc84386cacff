/* Systems from JSON. */
#include "job/system_field.h"

#include <stdlib.h>

#include "job/formula_field.h"

/* In the order of rq_system_source, and then the claim of a check. */
static const char *const sources[] = {"scheme",  "semidiscrete", "amplification",
                                      "hurwitz", "schur",        "formula"};

enum { FORMULA = RQ_SOURCE_SCHUR + 1, LONGEST_TABLEAU = 64 };

/* An input, and the JSON arrays of strings that its texts point into. */
typedef struct {
    rq_system_input input;
    json_t *texts, *coefficients, *tolerance;
    const char **listed[2];
} system_request;

static bool is_given(const json_t *request, const char *field)
{
    const json_t *value = json_object_get(request, field);
    return value != NULL && !json_is_null(value);
}

/* The strings of a JSON array; the caller frees the list alone. */
static const char **list_texts(const json_t *array)
{
    const char **texts = flint_calloc(json_array_size(array) + 1, sizeof *texts);
    for (size_t i = 0; i < json_array_size(array); i++)
        texts[i] = json_string_value(json_array_get(array, i));
    return texts;
}

/* A number with more digits than a double keeps may not be the one that was typed. */
static rq_status push_entry(json_t *entries, json_t *entry, rq_context *context)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", json_number_value(entry));
    if (json_is_integer(entry))
        json_array_append_new(entries, json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(entry)));
    else if (json_is_real(entry) && strtod(digits, NULL) == json_real_value(entry))
        json_array_append_new(entries, json_string(digits));
    else if (json_is_string(entry))
        json_array_append(entries, entry);
    else
        return context_fail(
            context, RQ_BAD_INPUT,
            "expected a string, such as \"1/6\" or \"1 - a\", or a number of at most 15 digits");
    return RQ_OK;
}

/* With `pad`, zeros fill a row that is short. */
static rq_status push_row(json_t *entries, const json_t *row, size_t length, bool pad, const char *place,
                          rq_context *context)
{
    if (!json_is_array(row) || json_array_size(row) > length || (json_array_size(row) < length && !pad))
        return context_fail(context, RQ_BAD_INPUT, "%s: expected a list of %zu entries", place, length);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < length && status == RQ_OK; i++) {
        if (i < json_array_size(row))
            status =
                job_blame(context, push_entry(entries, json_array_get(row, i), context), "%s[%zu]", place, i);
        else
            json_array_append_new(entries, json_string("0"));
    }
    return status;
}

static rq_status push_matrix(json_t *entries, const json_t *matrix, bool pad, const char *field,
                             rq_context *context)
{
    size_t order = json_array_size(matrix);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < order && status == RQ_OK; i++) {
        char place[64];
        const json_t *row = json_array_get(matrix, i);
        snprintf(place, sizeof place, "%s[%zu]", field, i);
        if (!pad && json_array_size(row) != order)
            return context_fail(context, RQ_BAD_INPUT,
                                "%s: the matrix must be square: write each row as a list of %zu", place,
                                order);
        status = push_row(entries, row, order, pad, place, context);
    }
    return status;
}

static rq_status read_texts(system_request *r, const json_t *request, rq_context *context)
{
    const char *field = sources[r->input.source];
    json_t *value = json_object_get(request, field);
    bool stencil = r->input.source <= RQ_SOURCE_SEMIDISCRETE;
    r->input.entries = !stencil && json_is_array(json_array_get(value, 0));
    if (stencil || (json_is_array(value) && !r->input.entries))
        return job_read_strings(&r->texts, request, field, context);
    r->texts = json_array();
    return r->input.entries ? push_matrix(r->texts, value, false, field, context)
                            : job_blame(context, push_entry(r->texts, value, context), "%s", field);
}

static rq_status read_coefficients(system_request *r, const json_t *given, rq_context *context)
{
    static const char *const tableau[] = {"A", "b", "c", NULL};
    static const char *const multistep[] = {"alpha", "beta", NULL};
    bool steps = is_given(given, "alpha") || is_given(given, "beta");
    const char *const *members = steps ? multistep : tableau;
    const json_t *first = json_object_get(given, members[0]);
    size_t size = json_array_size(first);
    if (size == 0 || size > LONGEST_TABLEAU)
        return context_fail(
            context, RQ_BAD_INPUT,
            "integrator: expected a name such as \"rk4\", a tableau {\"A\": ROWS, \"b\": ROW} or a "
            "multistep method {\"alpha\": ROW, \"beta\": ROW}, with a few rows or levels");
    *(steps ? &r->input.integrator.levels : &r->input.integrator.stages) = size;
    rq_status status = job_blame(context, job_check_members(given, members, context), "integrator");
    if (status == RQ_OK)
        status = steps ? push_row(r->coefficients, first, size, false, "integrator.alpha", context)
                       : push_matrix(r->coefficients, first, true, "integrator.A", context);
    if (status == RQ_OK)
        status = push_row(r->coefficients, json_object_get(given, members[1]), size, false,
                          steps ? "integrator.beta" : "integrator.b", context);
    return status;
}

static rq_status read_integrator(system_request *r, const json_t *request, rq_context *context)
{
    rq_integrator *integrator = &r->input.integrator;
    const json_t *given = json_object_get(request, "integrator");
    integrator->name = json_string_value(given);
    if (!is_given(request, "integrator") || integrator->name != NULL)
        return RQ_OK;
    rq_status status = read_coefficients(r, given, context);
    if (status != RQ_OK)
        return status;
    integrator->a = integrator->alpha = r->listed[1] = list_texts(r->coefficients);
    integrator->b = integrator->beta =
        r->listed[1] + integrator->stages * integrator->stages + integrator->levels;
    return RQ_OK;
}

static rq_status read_options(system_request *r, const json_t *request, rq_context *context)
{
    static const char *const choices[] = {"include", "ignore", NULL};
    int zero_frequency = 0;
    rq_status status = job_read_choice(&zero_frequency, request, "zero_frequency", choices, context);
    r->input.ignore_zero_frequency = zero_frequency == 1;
    if (status == RQ_OK && is_given(request, "tolerance"))
        status = job_blame(context, push_entry(r->tolerance, json_object_get(request, "tolerance"), context),
                           "tolerance");
    r->input.tolerance = json_string_value(json_array_get(r->tolerance, 0));
    return status == RQ_OK ? job_read_string(&r->input.variable, request, "variable", context) : status;
}

static rq_status blame_integrator(const rq_integrator *integrator, size_t index, rq_status status,
                                  rq_context *context)
{
    size_t stages = integrator->stages;
    size_t levels = integrator->levels;
    if (index == SIZE_MAX)
        return job_blame(context, status, "integrator");
    if (levels > 0)
        return job_blame(context, status, "integrator.%s[%zu]", index < levels ? "alpha" : "beta",
                         index % levels);
    if (stages > 0 && index < stages * stages)
        return job_blame(context, status, "integrator.A[%zu][%zu]", index / stages, index % stages);
    return job_blame(context, status, "integrator.b[%zu]", index - stages * stages);
}

static rq_status blame(const rq_system_input *input, rq_system_culprit culprit, const json_t *request,
                       rq_status status, rq_context *context)
{
    const char *field = sources[input->source];
    size_t listed = json_array_size(json_object_get(request, field));
    if (culprit.member == RQ_IN_INTEGRATOR)
        return blame_integrator(&input->integrator, culprit.index, status, context);
    if (culprit.member != RQ_IN_TEXTS)
        return job_blame(context, status, culprit.member == RQ_IN_TOLERANCE ? "tolerance" : "zero_frequency");
    if (culprit.index == SIZE_MAX || listed == 0)
        return job_blame(context, status, "%s", field);
    if (input->entries)
        return job_blame(context, status, "%s[%zu][%zu]", field, culprit.index / listed,
                         culprit.index % listed);
    return job_blame(context, status, "%s[%zu]", field, culprit.index);
}

static rq_status read_system(rq_system **system, rq_system_source source, const json_t *request,
                             rq_context *context)
{
    system_request r = {.input.source = source, .coefficients = json_array(), .tolerance = json_array()};
    rq_status status = read_texts(&r, request, context);
    if (status == RQ_OK)
        status = read_integrator(&r, request, context);
    if (status == RQ_OK)
        status = read_options(&r, request, context);
    if (status == RQ_OK) {
        rq_system_culprit culprit = {RQ_IN_TEXTS, SIZE_MAX};
        r.input.texts = r.listed[0] = list_texts(r.texts);
        r.input.count = json_array_size(r.texts);
        status = rq_system_read(system, &r.input, &culprit, context);
        status = blame(&r.input, culprit, request, status, context);
    }
    flint_free((void *)r.listed[0]);
    flint_free((void *)r.listed[1]);
    json_decref(r.texts);
    json_decref(r.coefficients);
    json_decref(r.tolerance);
    return status;
}

static rq_status refuse_options(const json_t *request, rq_context *context)
{
    static const char *const options[] = {"integrator", "tolerance", "zero_frequency"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        if (is_given(request, options[i]))
            return context_fail(context, RQ_BAD_INPUT, "%s: a `formula` takes none; leave it out",
                                options[i]);
    }
    return RQ_OK;
}

rq_status system_field_read(rq_system **system, const json_t *request, bool or_formula, rq_context *context)
{
    int source = -1;
    for (int i = 0; i < FORMULA + or_formula; i++) {
        if (is_given(request, sources[i]) && source >= 0)
            return context_fail(context, RQ_BAD_INPUT, "%s: give either this or `%s`, not both", sources[i],
                                sources[source]);
        source = is_given(request, sources[i]) ? i : source;
    }
    if (source < 0)
        return context_fail(context, RQ_BAD_INPUT,
                            "the request needs one of `scheme`, `semidiscrete`, `amplification`, `hurwitz`%s",
                            or_formula ? ", `schur` and `formula`" : " and `schur`");
    if (source != RQ_SOURCE_HURWITZ && source != RQ_SOURCE_SCHUR && is_given(request, "variable"))
        return context_fail(context, RQ_BAD_INPUT,
                            "variable: only `hurwitz` and `schur` take one; leave it out");
    return source == FORMULA ? refuse_options(request, context)
                             : read_system(system, (rq_system_source)source, request, context);
}

rq_status system_field_read_formula(rq_formula **out, const rq_system *system, const json_t *request,
                                    const char *field, rq_context *context)
{
    rq_status status = formula_field_read(out, request, field, context);
    if (status != RQ_OK || *out == NULL || system == NULL)
        return status;
    const char *text = json_string_value(json_object_get(request, field));
    return job_blame(context, rq_system_admits(system, *out, text, context), "%s", field);
}
