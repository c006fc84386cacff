/* Finds a request's kind, reads the shared fields, and completes the result from the context. */
#include "job/job.h"

#include <math.h>
#include <string.h>

#include "common/utf8.h"
#include "job/formula_field.h"
#include "realqe/eliminate.h"

enum { MOST_WORDS = 127 };

#define KIND(name) extern const job_kind job_kind_##name;
#include "kinds.inc"
#undef KIND

const job_kind *const job_kinds[] = {
#define KIND(name) &job_kind_##name,
#include "kinds.inc"
#undef KIND
    NULL,
};

const job_kind *job_kind_find(const char *name)
{
    for (const job_kind *const *kind = job_kinds; name && *kind; kind++)
        if (strcmp((*kind)->name, name) == 0)
            return *kind;
    return NULL;
}

static bool has_word(const char *const *words, const char *word)
{
    while (*words && strcmp(*words, word) != 0)
        words++;
    return *words != NULL;
}

/* Checks the fields against those of `kind`, or of any kind if that is NULL. */
static rq_status check_fields(const json_t *request, const job_kind *kind, rq_context *context)
{
    const char *known[MOST_WORDS + 1] = {"kind", "name", "limits", "cache", "seed"};
    size_t count = 5;
    for (const job_kind *const *each = job_kinds; *each; each++)
        for (const char *const *field = (*each)->fields; (!kind || kind == *each) && *field; field++)
            if (count < MOST_WORDS && !has_word(known, *field))
                known[count++] = *field;
    return job_check_members(request, known, context);
}

static rq_status read_named_kind(const job_kind **kind, const json_t *request, rq_context *context)
{
    const char *names[MOST_WORDS + 1] = {NULL};
    for (size_t i = 0; i < MOST_WORDS && job_kinds[i]; i++)
        names[i] = job_kinds[i]->name;
    int choice = -1;
    rq_status status = job_read_choice(&choice, request, "kind", names, context);
    *kind = choice < 0 ? NULL : job_kinds[choice];
    return status;
}

/* A field that only another kind takes means that `kind` was forgotten: say so, and do not guess. */
static rq_status refuse_foreign_fields(const json_t *request, const job_kind *assumed, rq_context *context)
{
    for (const job_kind *const *kind = job_kinds; *kind; kind++)
        for (const char *const *field = (*kind)->fields; *field; field++)
            if (json_object_get(request, *field) && !has_word(assumed->fields, *field))
                return context_fail(context, RQ_BAD_INPUT,
                                    "the field \"kind\" is missing; \"%s\" belongs to a kind such as \"%s\"",
                                    *field, (*kind)->name);
    return RQ_OK;
}

static rq_status choose_default_kind(const job_kind **kind, const json_t *request, rq_context *context)
{
    bool sentence = json_object_get(request, "smtlib") != NULL;
    *kind = job_kind_find(sentence ? "decide" : "eliminate");
    if (!*kind)
        return context_fail(context, RQ_BAD_INPUT, "the field \"kind\" is missing");
    rq_status status = check_fields(request, NULL, context);
    if (status == RQ_OK)
        status = refuse_foreign_fields(request, *kind, context);
    if (status != RQ_OK || sentence || json_object_get(request, "assume"))
        return status;
    status = job_require(request, "formula", context);
    if (status == RQ_OK)
        status = formula_field_is_sentence(&sentence, request, context);
    if (sentence && job_kind_find("decide"))
        *kind = job_kind_find("decide");
    return status;
}

static rq_status read_limit(double *value, const json_t *limits, const char *name, int most,
                            rq_context *context)
{
    const json_t *given = json_object_get(limits, name);
    *value = json_number_value(given);
    if (json_is_string(given))
        return context_fail(context, RQ_BAD_INPUT, "limits.%s: expected a number, without quotation marks",
                            name);
    if (given && !json_is_null(given) && !(*value > 0 && *value <= most))
        return context_fail(context, RQ_BAD_INPUT, "limits.%s: expected a number above 0 and at most %d",
                            name, most);
    return RQ_OK;
}

rq_status job_read_limits(job_limits *limits, const json_t *request, rq_context *context)
{
    static const char *const names[] = {"seconds", "megabytes", NULL};
    const json_t *given = json_object_get(request, "limits");
    if (given && !json_is_null(given) && !json_is_object(given))
        return context_fail(context, RQ_BAD_INPUT, "limits: expected an object such as {\"seconds\": 60}");
    double megabytes = 0;
    rq_status status = job_blame(context, job_check_members(given, names, context), "limits");
    if (status == RQ_OK)
        status = read_limit(&limits->seconds, given, "seconds", JOB_MOST_SECONDS, context);
    if (status == RQ_OK)
        status = read_limit(&megabytes, given, "megabytes", JOB_MOST_MEGABYTES, context);
    limits->megabytes = status == RQ_OK ? (long)ceil(megabytes) : 0;
    return status;
}

static rq_status read_seed(uint64_t *seed, const json_t *request, rq_context *context)
{
    const json_t *given = json_object_get(request, "seed");
    if (given && !json_is_null(given) && (!json_is_integer(given) || json_integer_value(given) < 0))
        return context_fail(context, RQ_BAD_INPUT,
                            "seed: expected a whole number from 0 up, without quotation marks");
    *seed = (uint64_t)json_integer_value(given);
    return RQ_OK;
}

static rq_status read_envelope(job_envelope *envelope, const json_t *request, rq_context *context)
{
    *envelope = (job_envelope){.cache = true};
    if (!json_is_object(request))
        return context_fail(context, RQ_BAD_INPUT, "a request is a JSON object");
    context_step(context, "reading");
    rq_status status = read_named_kind(&envelope->kind, request, context);
    if (status == RQ_OK && envelope->kind)
        status = check_fields(request, envelope->kind, context);
    else if (status == RQ_OK)
        status = choose_default_kind(&envelope->kind, request, context);
    if (status == RQ_OK)
        status = job_read_string(&envelope->name, request, "name", context);
    if (status == RQ_OK && envelope->name && strlen(envelope->name) > JOB_MOST_NAME_BYTES)
        status = context_fail(context, RQ_BAD_INPUT, "name: longer than the limit of %d bytes",
                              JOB_MOST_NAME_BYTES);
    if (status == RQ_OK)
        status = job_read_boolean(&envelope->cache, request, "cache", context);
    if (status == RQ_OK)
        status = read_seed(&envelope->seed, request, context);
    if (status == RQ_OK)
        status = job_read_limits(&envelope->limits, request, context);
    return status;
}

rq_status job_validate(job_envelope *envelope, const json_t *request, rq_context *context)
{
    rq_status status = read_envelope(envelope, request, context);
    return status == RQ_OK ? envelope->kind->validate(request, context) : status;
}

static json_t *seconds_json(double seconds)
{
    return json_real(round(seconds * 1e6) / 1e6);
}

/* A formula that is read twice warns twice. */
static json_t *distinct_warnings(const rq_context *context)
{
    json_t *warnings = json_array();
    json_t *seen = json_object();
    for (size_t i = 0; i < rq_context_warning_count(context); i++) {
        const char *warning = rq_context_warning(context, i);
        if (!json_object_get(seen, warning))
            json_array_append_new(warnings, utf8_json(warning));
        json_object_set_new_nocheck(seen, warning, json_true());
    }
    json_decref(seen);
    return warnings;
}

static void complete_result(json_t *result, const job_kind *kind, double seconds, const rq_context *context)
{
    json_t *steps = json_array();
    for (size_t i = 0; i < rq_context_step_count(context); i++)
        json_array_append_new(steps, json_pack("{s:s, s:o}", "name", rq_context_step_name(context, i),
                                               "seconds", seconds_json(rq_context_step_seconds(context, i))));
    const char *method = rq_context_method(context);
    json_object_set_new(result, "kind", json_string(kind->name));
    json_object_set_new(result, "method", utf8_json(method[0] ? method : "direct evaluation"));
    json_object_set_new(result, "certainty",
                        json_string(rq_context_proved(context) ? "proved" : "probabilistic"));
    if (rq_context_cut_short(context))
        json_object_set_new(result, "cut_short", json_true());
    json_object_set_new(result, "warnings", distinct_warnings(context));
    json_object_set_new(result, "steps", steps);
    json_object_set_new(result, "seconds", seconds_json(seconds));
}

static FILE *trace_stream;

void job_trace_to(FILE *out)
{
    trace_stream = out;
}

static void print_attempt(void *out, int depth, const char *method, double work, const char *outcome,
                          const char *reason)
{
    fprintf(out, "trace: %*s%s: work %.6f, %s%s", 2 * depth, "", method, work, outcome,
            reason[0] ? ": " : "");
    job_print_text(out, reason);
    fputc('\n', out);
}

rq_status job_force_method(const json_t *request, const char *const *methods, rq_context *context)
{
    int choice = 0;
    rq_status status = job_read_choice(&choice, request, "method", methods, context);
    return status == RQ_OK ? rq_context_set_method(context, methods[choice]) : status;
}

rq_status job_solve(json_t **result, const json_t *request, rq_context *context)
{
    double start = context_clock();
    job_envelope envelope;
    json_t *answer = json_pack("{s:n}", "kind");
    rq_context_set_trace(context, trace_stream ? print_attempt : NULL, trace_stream);
    /* A job is one question, however many calls answer it. */
    context_begin(context, 0);
    rq_status status = read_envelope(&envelope, request, context);
    if (status == RQ_OK) {
        rq_context_set_seed(context, envelope.seed);
        status = envelope.kind->solve(answer, request, context);
    }
    if (trace_stream)
        fprintf(trace_stream, "trace: in all: work %.6f\n", context_work(context));
    status = context_end(context, status);
    if (status == RQ_OK && envelope.kind)
        complete_result(answer, envelope.kind, context_clock() - start, context);
    *result = status == RQ_OK ? json_incref(answer) : NULL;
    json_decref(answer);
    return status;
}

#define ENCODING (JSON_COMPACT | JSON_REAL_PRECISION(15))

char *job_encode(const json_t *document)
{
    return json_dumps(document, ENCODING);
}

void job_write(FILE *out, const json_t *document)
{
    if (json_dumpf(document, out, ENCODING) != 0)
        fputs("null", out);
}
