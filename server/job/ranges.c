/* Ranges as JSON and for people. */
#include "job/ranges.h"

#include "base/text.h"
#include "base/tuning.h"
#include "job/number.h"

enum { FEWEST_DIGITS = 6, MOST_DIGITS = 24 };

static json_t *end_to_json(const rq_ranges *ranges, size_t index, rq_end end)
{
    rq_number *number = rq_ranges_end(ranges, index, end);
    json_t *written = number == NULL ? json_null() : number_to_json(number);
    rq_number_free(number);
    return written;
}

static bool is_about(const rq_formula *f, const char *name)
{
    return f != NULL && !rq_formula_has_quantifier(f) && rq_formula_variable_count(f) == 1 &&
           strcmp(rq_formula_variable(f, 0), name) == 0;
}

rq_status ranges_to_json(json_t *object, const rq_formula *set, const rq_formula *assume, const char *name,
                         rq_context *context)
{
    rq_formula *narrowed = NULL;
    rq_ranges *ranges = NULL;
    rq_status status = RQ_OK;
    if (is_about(assume, name))
        status = rq_formula_combine(&narrowed, RQ_AND, (const rq_formula *[]){set, assume}, 2, context);
    if (status == RQ_OK)
        status = rq_formula_ranges(&ranges, narrowed != NULL ? narrowed : set, context);
    if (status == RQ_OK) {
        json_t *list = json_array();
        for (size_t i = 0; i < rq_ranges_count(ranges); i++)
            json_array_append_new(list, json_pack("{sososbsb}", "low", end_to_json(ranges, i, RQ_LOW_END),
                                                  "high", end_to_json(ranges, i, RQ_HIGH_END), "low_closed",
                                                  rq_ranges_is_closed(ranges, i, RQ_LOW_END), "high_closed",
                                                  rq_ranges_is_closed(ranges, i, RQ_HIGH_END)));
        json_object_set_new(object, "ranges", list);
    }
    rq_ranges_free(ranges);
    rq_formula_free(narrowed);
    return status;
}

static rq_status exceptional_set(rq_formula **set, const rq_answer *answer, rq_context *context)
{
    text_buffer text;
    text_init(&text);
    for (size_t i = 0; i < rq_answer_exceptional_count(answer); i++)
        text_format(&text, "%s%s = 0", i > 0 ? " or " : "", rq_answer_exceptional(answer, i));
    rq_status status = rq_formula_parse(set, text.data, context);
    text_clear(&text);
    return status;
}

/* The answer off its exceptional points, and the input on them. */
static rq_status correct(rq_formula **set, const rq_answer *answer, const rq_formula *input,
                         const rq_formula *assume, rq_context *context)
{
    enum { POINTS, QUESTION, ELSEWHERE, KEPT, COUNT };
    rq_formula *parts[COUNT] = {NULL};
    rq_answer *settled = NULL;
    rq_status status = exceptional_set(parts + POINTS, answer, context);
    if (status == RQ_OK)
        status = rq_formula_combine(parts + QUESTION, RQ_AND, (const rq_formula *[]){parts[POINTS], input}, 2,
                                    context);
    if (status == RQ_OK)
        status = rq_eliminate(&settled, parts[QUESTION], assume, RQ_EXACT, context);
    if (status == RQ_OK)
        status =
            rq_formula_combine(parts + ELSEWHERE, RQ_NOT, (const rq_formula *[]){parts[POINTS]}, 1, context);
    if (status == RQ_OK)
        status = rq_formula_combine(parts + KEPT, RQ_AND,
                                    (const rq_formula *[]){parts[ELSEWHERE], rq_answer_formula(answer)}, 2,
                                    context);
    if (status == RQ_OK)
        status = rq_formula_combine(
            set, RQ_OR, (const rq_formula *[]){parts[KEPT], rq_answer_formula(settled)}, 2, context);
    rq_answer_free(settled);
    for (int i = 0; i < COUNT; i++)
        rq_formula_free(parts[i]);
    return status;
}

rq_status ranges_settle(json_t *result, const rq_answer *answer, const rq_formula *input,
                        const rq_formula *assume, rq_context *context)
{
    if (json_object_get(result, "ranges") == NULL)
        return RQ_OK;
    bool whole = json_object_get(result, "coverage") == NULL;
    json_object_set_new(result, "ranges_exact",
                        json_boolean(whole && rq_answer_exceptional_count(answer) == 0));
    if (!whole || rq_answer_exceptional_count(answer) == 0 || input == NULL)
        return RQ_OK;
    rq_formula *set = NULL;
    const char *forced = context->forced_method;
    context->forced_method = NULL;
    context->quiet++;
    context_attempt attempt = context_attempt_begin(context, "exceptional points", RANGES_SETTLING_BUDGET);
    rq_status status = correct(&set, answer, input, assume, context);
    const char *name = rq_answer_parameter(answer, 0);
    if (status == RQ_OK)
        status = rq_formula_variable_count(set) == 0 || is_about(set, name)
                     ? ranges_to_json(result, set, assume, name, context)
                     : RQ_UNSUPPORTED;
    status = context_attempt_end(context, attempt, status);
    context->quiet--;
    context->forced_method = forced;
    json_object_set_new(result, "ranges_exact", json_boolean(status == RQ_OK));
    rq_formula_free(set);
    return status == RQ_CANCELLED ? status : RQ_OK;
}

/* The ends are counted along the line, two for each range. NULL for infinity. */
static const json_t *end_at(const json_t *ranges, size_t index)
{
    const json_t *end = json_object_get(json_array_get(ranges, index / 2), index % 2 ? "high" : "low");
    return json_is_null(end) ? NULL : end;
}

/* Enough to tell each end from the next. */
static int digits_needed(const json_t *ranges)
{
    int digits = FEWEST_DIGITS;
    for (size_t i = 1; i < 2 * json_array_size(ranges); i++) {
        const json_t *previous = end_at(ranges, i - 1);
        const json_t *end = end_at(ranges, i);
        while (previous != NULL && end != NULL && digits < MOST_DIGITS && !json_equal(previous, end) &&
               number_looks_alike(previous, end, digits))
            digits++;
    }
    return digits;
}

static void print_range(FILE *out, const json_t *ranges, size_t index, const char *name, int digits)
{
    const json_t *low = end_at(ranges, 2 * index);
    const json_t *high = end_at(ranges, 2 * index + 1);
    bool low_closed = json_is_true(json_object_get(json_array_get(ranges, index), "low_closed"));
    bool high_closed = json_is_true(json_object_get(json_array_get(ranges, index), "high_closed"));
    bool single = low != NULL && json_equal(low, high);
    if (low != NULL && high != NULL && !single) {
        number_print_short(out, low, digits);
        fputs(low_closed ? " <= " : " < ", out);
    }
    job_print_text(out, name);
    if (high != NULL)
        fputs(single ? " = " : high_closed ? " <= " : " < ", out);
    else
        fputs(low_closed ? " >= " : " > ", out);
    number_print_short(out, high != NULL ? high : low, digits);
}

void ranges_print(FILE *out, const json_t *ranges, const char *name)
{
    size_t count = json_array_size(ranges);
    if (count == 0 || (end_at(ranges, 0) == NULL && end_at(ranges, 1) == NULL)) {
        fputs(count == 0 ? "false" : "true", out);
        return;
    }
    int digits = digits_needed(ranges);
    for (size_t i = 0; i < count; i++) {
        fputs(i > 0 ? " or " : "", out);
        print_range(out, ranges, i, name, digits);
    }
}
