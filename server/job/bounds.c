/* Bounds as JSON and for people. */
#include "job/bounds.h"

#include "job/number.h"
#include "realqe/optimize.h"

enum { DEFAULT_DIGITS = 9, LONGEST_POLYNOMIAL = 100 };

rq_status bounds_read_digits(int *digits, const json_t *request, rq_context *context)
{
    const json_t *given = json_object_get(request, "digits");
    *digits = DEFAULT_DIGITS;
    if (given == NULL || json_is_null(given))
        return RQ_OK;
    double value = json_number_value(given);
    if (!(value >= 1 && value <= RQ_MOST_DIGITS) || value != (int)value)
        return context_fail(context, RQ_BAD_INPUT, "digits: expected a whole number from 1 to %d",
                            RQ_MOST_DIGITS);
    *digits = (int)value;
    return RQ_OK;
}

void bounds_to_json(json_t *result, char *low, char *high, rq_number *value, int digits)
{
    json_object_set_new(result, "bounds", json_pack("[ss]", low, high));
    json_object_set_new(result, "digits", json_integer(digits));
    if (value != NULL)
        json_object_set_new(result, "value", number_to_json(value));
    rq_free(low);
    rq_free(high);
}

int bounds_digits(const json_t *result)
{
    json_int_t asked = json_integer_value(json_object_get(result, "digits"));
    return asked >= 1 && asked <= RQ_MOST_DIGITS ? (int)asked : DEFAULT_DIGITS;
}

void bounds_print(FILE *out, const json_t *result)
{
    const json_t *low = json_array_get(json_object_get(result, "bounds"), 0);
    const json_t *high = json_array_get(json_object_get(result, "bounds"), 1);
    int digits = bounds_digits(result);
    if (!json_is_string(low) || !json_is_string(high))
        return;
    if (json_equal(low, high)) {
        number_print(out, low);
        if (strchr(json_string_value(low), '/') == NULL)
            return;
        fputs(" = ", out);
        number_print_decimal(out, low, digits, false);
    } else if (number_looks_alike(low, high, digits)) {
        number_print_decimal(out, low, digits, true);
    } else {
        fputs("between ", out);
        number_print_decimal(out, low, digits + 3, false);
        fputs(" and ", out);
        number_print_decimal(out, high, digits + 3, false);
    }
}

void bounds_print_exact(FILE *out, const json_t *result)
{
    const json_t *polynomial = json_object_get(json_object_get(result, "value"), "polynomial");
    if (!json_is_string(polynomial))
        return;
    fputs("exactly: a root of ", out);
    if (json_string_length(polynomial) <= LONGEST_POLYNOMIAL)
        job_print_text(out, json_string_value(polynomial));
    else
        fputs("a long polynomial, which --json gives in `value`", out);
    fputc('\n', out);
}
