/* Systems from JSON, and their derivations to JSON. */
#include "job/system_field.h"

#include "job/formula_field.h"

enum { SCHEME, AMPLIFICATION, HURWITZ, SCHUR, FORMULA, SOURCE_COUNT };
enum { LONGEST_PRINTED = 400 };

static const char *const sources[] = {"scheme", "amplification", "hurwitz", "schur", "formula"};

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

static rq_status read_scheme(rq_system **system, const json_t *request, rq_context *context)
{
    json_t *equations = NULL;
    rq_status status = job_read_strings(&equations, request, "scheme", context);
    if (status != RQ_OK)
        return status;
    size_t count = json_array_size(equations);
    size_t culprit = count;
    const char **texts = list_texts(equations);
    status = rq_system_from_scheme(system, texts, count, &culprit, context);
    flint_free(texts);
    json_decref(equations);
    if (culprit < count && json_is_array(json_object_get(request, "scheme")))
        return job_blame(context, status, "scheme[%zu]", culprit);
    return job_blame(context, status, "scheme");
}

/* A whole number may be written as a number; any other would have passed through floating point. */
static rq_status push_entry(json_t *entries, json_t *entry, rq_context *context)
{
    if (json_is_integer(entry))
        json_array_append_new(entries, json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(entry)));
    else if (json_is_string(entry))
        json_array_append(entries, entry);
    else
        return context_fail(context, RQ_BAD_INPUT,
                            "expected a string, such as \"1 - I*a*sin(t)\" or \"0.5\"");
    return RQ_OK;
}

static rq_status flatten_matrix(json_t *entries, const json_t *matrix, rq_context *context)
{
    size_t order = json_array_size(matrix);
    for (size_t i = 0; i < order; i++) {
        const json_t *row = json_array_get(matrix, i);
        if (json_array_size(row) != order)
            return context_fail(
                context, RQ_BAD_INPUT,
                "amplification[%zu]: the matrix must be square: write each row as a list of %zu", i, order);
        for (size_t j = 0; j < order; j++) {
            rq_status status = push_entry(entries, json_array_get(row, j), context);
            if (status != RQ_OK)
                return job_blame(context, status, "amplification[%zu][%zu]", i, j);
        }
    }
    return RQ_OK;
}

static rq_status read_amplification(rq_system **system, const json_t *request, rq_context *context)
{
    json_t *value = json_object_get(request, "amplification");
    json_t *entries = json_array();
    bool matrix = json_is_array(value);
    size_t order = matrix ? json_array_size(value) : 1;
    rq_status status = matrix ? flatten_matrix(entries, value, context)
                              : job_blame(context, push_entry(entries, value, context), "amplification");
    if (status == RQ_OK) {
        size_t culprit = order * order;
        const char **texts = list_texts(entries);
        status = rq_system_from_amplification(system, texts, order, &culprit, context);
        flint_free(texts);
        if (matrix && order > 0 && culprit < order * order)
            job_blame(context, status, "amplification[%zu][%zu]", culprit / order, culprit % order);
        else
            job_blame(context, status, "amplification");
    }
    json_decref(entries);
    return status;
}

static rq_status read_polynomial(rq_system **system, int source, const json_t *request, rq_context *context)
{
    const char *polynomial = NULL;
    const char *variable = source == HURWITZ ? "s" : "z";
    rq_status status = job_read_string(&polynomial, request, sources[source], context);
    if (status == RQ_OK)
        status = job_read_string(&variable, request, "variable", context);
    if (status != RQ_OK)
        return status;
    status = rq_system_from_polynomial(system, source == HURWITZ ? RQ_HURWITZ : RQ_SCHUR, polynomial,
                                       variable, context);
    return job_blame(context, status, "%s", sources[source]);
}

rq_status system_field_read(rq_system **system, const json_t *request, bool or_formula, rq_context *context)
{
    int source = -1;
    for (int i = 0; i < (or_formula ? SOURCE_COUNT : FORMULA); i++) {
        if (is_given(request, sources[i]) && source >= 0)
            return context_fail(context, RQ_BAD_INPUT, "%s: give either this or `%s`, not both", sources[i],
                                sources[source]);
        source = is_given(request, sources[i]) ? i : source;
    }
    if (source < 0)
        return context_fail(context, RQ_BAD_INPUT,
                            "the request needs one of `scheme`, `amplification`, `hurwitz`%s",
                            or_formula ? ", `schur` and `formula`" : " and `schur`");
    if (source == HURWITZ || source == SCHUR)
        return read_polynomial(system, source, request, context);
    if (is_given(request, "variable"))
        return context_fail(context, RQ_BAD_INPUT,
                            "variable: only `hurwitz` and `schur` take one; leave it out");
    if (source == FORMULA)
        return RQ_OK;
    return source == SCHEME ? read_scheme(system, request, context)
                            : read_amplification(system, request, context);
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

/* Consumes `text`, and sets nothing if it is NULL. */
static void set_text(json_t *object, const char *key, char *text)
{
    if (text != NULL)
        json_object_set_new(object, key, json_string(text));
    rq_free(text);
}

static json_t *derivation_to_json(const rq_system *system, const rq_analysis *analysis)
{
    json_t *derivation = json_object();
    json_t *frequencies = json_array();
    json_t *auxiliary = json_object();
    set_text(derivation, "amplification", rq_system_amplification(system));
    set_text(derivation, "characteristic", rq_system_characteristic(system));
    json_object_set_new(derivation, "variable", json_string(rq_system_variable(system)));
    for (size_t i = 0; rq_system_frequency(system, i) != NULL; i++)
        json_array_append_new(frequencies, json_string(rq_system_frequency(system, i)));
    json_object_set_new(derivation, "frequencies", frequencies);

    char *condition = rq_formula_text(rq_analysis_condition(analysis));
    const char *name = NULL;
    char *meaning;
    for (size_t i = 0; (meaning = rq_system_auxiliary(system, i, &name)) != NULL; i++) {
        if (strstr(condition, name) != NULL)
            json_object_set_new(auxiliary, name, json_string(meaning));
        rq_free(meaning);
    }
    set_text(derivation, "condition", condition);
    json_object_set_new(derivation, "auxiliary", auxiliary);
    return derivation;
}

static json_t *caveat(const rq_system *system, const char *where)
{
    if (rq_system_is_coupled(system))
        return json_string(
            "Von Neumann's condition is necessary only, because the system is coupled: powers of an "
            "amplification matrix that is not normal may grow although its eigenvalues do not.");
    if (strcmp(where, "true") == 0)
        return json_string(
            "Von Neumann's condition is necessary only: a repeated root on the unit circle, which "
            "is not ruled out here, lets a mode grow like a power of the number of steps.");
    return json_sprintf(
        "Von Neumann's condition is necessary only where %s: there a repeated root on the unit circle "
        "lets a mode grow like a power of the number of steps.",
        strlen(where) <= LONGEST_PRINTED ? where : "`necessary_only` holds");
}

void system_to_json(json_t *result, const rq_system *system, const rq_analysis *analysis)
{
    json_t *notes = json_array();
    json_t *parameters = json_array();
    for (size_t i = 0; rq_system_parameter(system, i) != NULL; i++)
        json_array_append_new(parameters, json_string(rq_system_parameter(system, i)));
    json_object_set_new(result, "parameters", parameters);
    json_object_set_new(result, "derivation", derivation_to_json(system, analysis));
    if (rq_analysis_necessary_only(analysis) != NULL) {
        char *where = rq_formula_text(rq_analysis_necessary_only(analysis));
        json_array_append_new(notes, caveat(system, where));
        set_text(result, "necessary_only", where);
    }
    json_object_set_new(result, "notes", notes);
}

static void print_line(FILE *out, const char *label, const json_t *text)
{
    if (!json_is_string(text))
        return;
    fputs(label, out);
    job_print_text(out, json_string_length(text) <= LONGEST_PRINTED ? json_string_value(text)
                                                                    : "(long; see --json)");
    fputc('\n', out);
}

void system_print(FILE *out, const json_t *result)
{
    const json_t *derivation = json_object_get(result, "derivation");
    const json_t *factor = json_object_get(derivation, "amplification");
    if (factor != NULL)
        print_line(out, "amplification factor: ", factor);
    else
        print_line(out, "characteristic polynomial: ", json_object_get(derivation, "characteristic"));
    print_line(out, "condition solved: ", json_object_get(derivation, "condition"));
    const json_t *notes = json_object_get(result, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++) {
        fputs("note: ", out);
        job_print_text(out, json_string_value(json_array_get(notes, i)));
        fputc('\n', out);
    }
}
