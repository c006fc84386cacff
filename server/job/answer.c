/* The answer of an elimination, as JSON and for people. */
#include "job/answer.h"

#include "base/tuning.h"
#include "job/ranges.h"
#include "realqe/approximate.h"

/* How long a formula may be that is printed whole: alone, and after its ranges. */
enum { LONGEST_FORMULA = 2000, LONGEST_AFTER_RANGES = 200, FOLDED_LENGTH = 300 };
/* A longer one is not searched for a readable form. */
enum { LONGEST_REWRITTEN = 150000 };

/* In the order of rq_equivalence. */
static const char *const equivalences[] = {"almost", "inner", "exact", "approximate", NULL};

static const struct {
    const char *name;
    rq_format format;
} exports[] = {
    {"smtlib", RQ_FORMAT_SMTLIB},
    {"latex", RQ_FORMAT_LATEX},
    {"sympy", RQ_FORMAT_SYMPY},
    {"mathematica", RQ_FORMAT_MATHEMATICA},
};

rq_status answer_read_equivalence(rq_equivalence *equivalence, const json_t *request, rq_context *context)
{
    int choice = RQ_ALMOST;
    rq_status status = job_read_choice(&choice, request, "equivalence", equivalences, context);
    *equivalence = (rq_equivalence)choice;
    return status;
}

/* A format that cannot say the formula is left out. */
static rq_status add_exports(json_t *texts, const rq_formula *formula, rq_context *context)
{
    for (size_t i = 0; i < sizeof exports / sizeof *exports; i++) {
        char *text = NULL;
        rq_status status = rq_formula_export(&text, formula, exports[i].format, context);
        if (status != RQ_OK && status != RQ_UNSUPPORTED)
            return status;
        if (status == RQ_OK)
            json_object_set_new(texts, exports[i].name, json_string(text));
        rq_free(text);
    }
    return RQ_OK;
}

static json_t *list_strings(const rq_answer *answer, const char *(*item)(const rq_answer *, size_t))
{
    json_t *list = json_array();
    for (size_t i = 0; item(answer, i) != NULL; i++)
        json_array_append_new(list, json_string(item(answer, i)));
    return list;
}

/* Under an assumption, an answer may use the assumption's variables too. */
static bool is_in_one_variable(const rq_formula *formula, const char *name)
{
    size_t count = rq_formula_variable_count(formula);
    return count == 0 || (count == 1 && strcmp(rq_formula_variable(formula, 0), name) == 0);
}

static json_t *box_to_json(const rq_answer *answer, size_t index)
{
    json_t *box = json_object();
    for (size_t i = 0; i < rq_answer_parameter_count(answer); i++)
        json_object_set_new(box, rq_answer_parameter(answer, i),
                            json_pack("[ss]", rq_answer_box_end(answer, index, i, false),
                                      rq_answer_box_end(answer, index, i, true)));
    return box;
}

static void add_coverage(json_t *result, const rq_answer *answer)
{
    json_t *excluded = json_array();
    for (size_t i = 1; i < rq_answer_box_count(answer); i++)
        json_array_append_new(excluded, box_to_json(answer, i));
    json_object_set_new(result, "coverage", json_real(rq_answer_coverage(answer)));
    json_object_set_new(result, "box", box_to_json(answer, 0));
    json_object_set_new(result, "excluded", excluded);
}

/* It is left out where it would say the same as the formula, or be as hard to read. */
static rq_status add_readable(json_t *result, const rq_formula *formula, const rq_formula *assume,
                              rq_context *context)
{
    char *text = NULL;
    if (json_string_length(json_object_get(result, "formula")) > LONGEST_REWRITTEN)
        return RQ_OK;
    context_attempt attempt = context_attempt_begin(context, NULL, READABLE_BUDGET);
    rq_status status =
        context_attempt_end(context, attempt, rq_formula_readable(&text, formula, assume, context));
    if (status == RQ_OK && strlen(text) <= LONGEST_FORMULA &&
        strcmp(text, json_string_value(json_object_get(result, "formula"))) != 0)
        json_object_set_new(result, "readable", json_string(text));
    rq_free(text);
    return status == RQ_CANCELLED ? status : RQ_OK;
}

const char *answer_advice(const json_t *request)
{
    const char *kind = json_string_value(json_object_get(request, "kind"));
    const char *equivalence = json_string_value(json_object_get(request, "equivalence"));
    if (kind == NULL || strcmp(kind, "stability") != 0)
        return "";
    if (equivalence != NULL && strcmp(equivalence, equivalences[RQ_APPROXIMATE]) == 0)
        return "narrow `assume`; the kind \"limit\" gives the largest stable value of one parameter, and "
               "\"check\" decides one operating range";
    return "\"equivalence\": \"approximate\", with bounds in `assume`, gives a short formula that is proved "
           "safe; the kind \"limit\" gives the largest stable value of one parameter, and \"check\" decides "
           "one operating range";
}

rq_status answer_advise(rq_status status, const json_t *result, const char *advice, rq_context *context)
{
    size_t length = json_string_length(json_object_get(result, "formula"));
    if (status == RQ_OK && length > LONGEST_FORMULA)
        context_warn(context, "the formula has %zu characters; %s", length, advice);
    if (status != RQ_TIMEOUT && status != RQ_UNSUPPORTED)
        return status;
    char reason[CONTEXT_ERROR_SIZE];
    snprintf(reason, sizeof reason, "%s", rq_context_error(context));
    return context_fail(context, status, "%s; %s", reason, advice);
}

rq_status answer_to_json_within(json_t *result, const rq_answer *answer, const rq_formula *assume,
                                rq_equivalence equivalence, rq_context *context)
{
    /* The exports of a long answer are up to forty times as long as it. */
    enum { EXPORTED_LENGTH = 100000 };
    context_step(context, "writing");
    char *text = rq_formula_text(rq_answer_formula(answer));
    bool exported = strlen(text) <= EXPORTED_LENGTH;
    json_object_set_new(result, "formula", json_string(text));
    rq_free(text);
    json_object_set_new(result, "exceptional", list_strings(answer, rq_answer_exceptional));
    json_object_set_new(result, "equivalence", json_string(equivalences[equivalence]));
    json_object_set_new(result, "parameters", list_strings(answer, rq_answer_parameter));
    if (equivalence == RQ_APPROXIMATE)
        add_coverage(result, answer);
    json_t *texts = json_object();
    json_object_set_new(result, "exports", texts);
    rq_status status = exported ? add_exports(texts, rq_answer_formula(answer), context) : RQ_OK;
    const char *name = rq_answer_parameter_count(answer) == 1 ? rq_answer_parameter(answer, 0) : NULL;
    if (status == RQ_OK && name != NULL && is_in_one_variable(rq_answer_formula(answer), name))
        status = ranges_to_json(result, rq_answer_formula(answer), assume, name, context);
    else if (status == RQ_OK)
        status = add_readable(result, rq_answer_formula(answer), assume, context);
    return status;
}

rq_status answer_to_json(json_t *result, const rq_answer *answer, rq_equivalence equivalence,
                         rq_context *context)
{
    return answer_to_json_within(result, answer, NULL, equivalence, context);
}

void answer_print_formula(FILE *out, const json_t *formula)
{
    const char *text = json_string_value(formula);
    if (json_string_length(formula) <= LONGEST_FORMULA) {
        job_print_text(out, text);
        return;
    }
    char start[FOLDED_LENGTH + 1] = {0};
    size_t length = FOLDED_LENGTH;
    while (length > 0 && text[length] != ' ')
        length--;
    memcpy(start, text, length);
    job_print_text(out, start);
    fprintf(out, " … (%zu characters in all: --json gives them, as `formula`)", json_string_length(formula));
}

static void print_exactly(FILE *out, const json_t *formula)
{
    fputs("\nexactly: ", out);
    if (json_string_length(formula) <= LONGEST_AFTER_RANGES)
        job_print_text(out, json_string_value(formula));
    else
        fprintf(out, "a formula of %zu characters, which --json gives as `formula`",
                json_string_length(formula));
}

/* The formula follows only where it says more: it defines the ends that are decimals. */
static void print_ranges(FILE *out, const json_t *ranges, const json_t *result)
{
    const json_t *formula = json_object_get(result, "formula");
    ranges_print(out, ranges, json_string_value(json_array_get(json_object_get(result, "parameters"), 0)));
    bool rational = true;
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        const json_t *range = json_array_get(ranges, i);
        rational &= !json_is_object(json_object_get(range, "low"));
        rational &= !json_is_object(json_object_get(range, "high"));
    }
    if (!rational && json_array_size(json_object_get(result, "exceptional")) == 0)
        print_exactly(out, formula);
}

void answer_print(FILE *out, const json_t *result)
{
    const json_t *ranges = json_object_get(result, "ranges");
    const json_t *readable = json_object_get(result, "readable");
    if (json_is_array(ranges))
        print_ranges(out, ranges, result);
    else
        answer_print_formula(out, readable != NULL ? readable : json_object_get(result, "formula"));
    if (json_is_string(readable) && strstr(json_string_value(readable), "…") != NULL)
        print_exactly(out, json_object_get(result, "formula"));
    fputc('\n', out);
    const json_t *coverage = json_object_get(result, "coverage");
    if (json_is_number(coverage) && json_number_value(coverage) < 1)
        fprintf(out, "proved safe; it covers at least %.1f%% of the true set's volume\n",
                100 * json_number_value(coverage));
    if (!json_is_true(json_object_get(result, "ranges_exact")))
        answer_print_exceptional(out, result);
}

void answer_print_exceptional(FILE *out, const json_t *result)
{
    enum { SHOWN_COUNT = 6, SHOWN_LENGTH = 200 };
    const json_t *exceptional = json_object_get(result, "exceptional");
    size_t shown = 0;
    for (size_t i = 0; i < json_array_size(exceptional) && shown < SHOWN_COUNT; i++) {
        const json_t *poly = json_array_get(exceptional, i);
        if (json_string_length(poly) > SHOWN_LENGTH)
            continue;
        fputs(shown++ == 0 ? "except possibly where " : " or ", out);
        job_print_text(out, json_string_value(poly));
        fputs(" = 0", out);
    }
    size_t hidden = json_array_size(exceptional) - shown;
    if (hidden > 0)
        fprintf(out, "%s on the zeros of %zu%s polynomial%s that --json lists",
                shown > 0 ? ", or" : "except possibly", hidden, shown > 0 ? " more" : "",
                hidden > 1 ? "s" : "");
    if (shown + hidden > 0)
        fputc('\n', out);
}
