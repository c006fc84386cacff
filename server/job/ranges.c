/* Ranges as JSON and for people. */
#include "job/ranges.h"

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
