/* Numbers and points as JSON. */
#include "job/number.h"

#include "base/text.h"
#include "job/kind.h"

#include ARB_HEADER(arb.h)

enum { INTERVAL_BITS = 110, DECIMAL_DIGITS = 25, LONGEST_RATIONAL = 60 };

static const char PARAMETER[] = "t";

/* Takes over a string of the library. */
static json_t *adopt_text(char *text)
{
    json_t *string = json_string(text);
    rq_free(text);
    return string;
}

static json_t *interval_to_json(rq_number *number, long bits)
{
    char *low = NULL;
    char *high = NULL;
    rq_number_interval(number, bits, &low, &high);
    return json_pack("[oo]", adopt_text(low), adopt_text(high));
}

static json_t *approximation_to_json(rq_number *number)
{
    json_t *interval = interval_to_json(number, INTERVAL_BITS);
    return json_pack("{soso}", "interval", interval, "decimal",
                     adopt_text(rq_number_decimal(number, DECIMAL_DIGITS)));
}

/* The members that all coordinates of a parametrization have in common. */
static json_t *parametrization_to_json(const rq_number *number, const rq_number *parameter)
{
    return json_pack("{soso}", "polynomial", adopt_text(rq_number_polynomial(parameter, PARAMETER)),
                     "denominator", adopt_text(rq_number_denominator(number, PARAMETER)));
}

json_t *number_to_json(rq_number *number)
{
    char *rational = rq_number_rational(number);
    if (rational != NULL)
        return adopt_text(rational);
    json_t *result = approximation_to_json(number);
    rq_number *parameter = rq_number_parameter(number);
    if (parameter == NULL) {
        json_object_set_new(result, "polynomial", adopt_text(rq_number_polynomial(number, PARAMETER)));
        return result;
    }
    json_t *parametrization = parametrization_to_json(number, parameter);
    json_object_set_new(parametrization, "numerator", adopt_text(rq_number_numerator(number, PARAMETER)));
    json_object_set_new(result, "parametrization", parametrization);
    json_object_set_new(result, "root", interval_to_json(parameter, 0));
    rq_number_free(parameter);
    return result;
}

json_t *point_to_json(rq_point *point)
{
    return point_to_json_shared(point, NULL);
}

void parametrization_table_init(parametrization_table *table)
{
    table->parametrizations = json_array();
    table->examples = NULL;
}

void parametrization_table_clear(parametrization_table *table)
{
    for (size_t i = 0; i < json_array_size(table->parametrizations); i++)
        rq_point_free(table->examples[i]);
    flint_free(table->examples);
    json_decref(table->parametrizations);
}

static size_t table_entry(parametrization_table *table, const rq_point *point, const rq_number *number,
                          const rq_number *parameter)
{
    size_t count = json_array_size(table->parametrizations);
    for (size_t i = count; i-- > 0;)
        if (rq_point_same_parametrization(table->examples[i], point))
            return i;
    table->examples = flint_realloc(table->examples, (count + 1) * sizeof(rq_point *));
    table->examples[count] = rq_point_copy(point);
    json_t *entry = parametrization_to_json(number, parameter);
    json_object_set_new(entry, "numerators", json_object());
    json_array_append_new(table->parametrizations, entry);
    return count;
}

static json_t *coordinate_to_json(rq_point *point, size_t variable, parametrization_table *table)
{
    rq_number *number = rq_point_coordinate(point, variable);
    rq_number *parameter = table == NULL ? NULL : rq_number_parameter(number);
    json_t *result = parameter == NULL ? number_to_json(number) : approximation_to_json(number);
    if (parameter != NULL) {
        size_t index = table_entry(table, point, number, parameter);
        json_t *numerators = json_object_get(json_array_get(table->parametrizations, index), "numerators");
        const char *name = rq_point_variable(point, variable);
        if (json_object_get(numerators, name) == NULL)
            json_object_set_new(numerators, name, adopt_text(rq_number_numerator(number, PARAMETER)));
        json_object_set_new(result, "parametrization", json_integer((json_int_t)index));
        json_object_set_new(result, "root", interval_to_json(parameter, 0));
    }
    rq_number_free(parameter);
    rq_number_free(number);
    return result;
}

json_t *point_to_json_shared(rq_point *point, parametrization_table *table)
{
    json_t *result = json_object();
    for (size_t i = 0; i < rq_point_size(point); i++)
        json_object_set_new(result, rq_point_variable(point, i), coordinate_to_json(point, i, table));
    return result;
}

/* The leading digits of a decimal such as "-1.41421e-30", cut and not rounded. A whole part stays whole. */
static void append_digits(text_buffer *text, const char *decimal, int digits, const char *ellipsis)
{
    size_t mantissa = strcspn(decimal, "e");
    size_t whole = strcspn(decimal, ".e");
    size_t length = strspn(decimal, "-0.");
    for (int seen = 0; length < mantissa && (seen < digits || length < whole); length++)
        seen += decimal[length] != '.';
    text_append_bytes(text, decimal, (slong)length);
    text_append(text, ellipsis);
    text_append(text, decimal + mantissa);
}

/* The decimal of a rational's text, or NULL if it is none. */
static char *rational_decimal(const char *text)
{
    fmpq_t value;
    arb_t ball;
    fmpq_init(value);
    arb_init(ball);
    char *decimal = NULL;
    if (fmpq_set_str(value, text, 10) == 0 && !fmpz_is_zero(fmpq_denref(value))) {
        arb_set_fmpq(ball, value, INTERVAL_BITS);
        decimal = arb_get_str(ball, DECIMAL_DIGITS, ARB_STR_NO_RADIUS);
    }
    fmpq_clear(value);
    arb_clear(ball);
    return decimal;
}

/* A rational is exact up to `longest` characters. The caller frees the text. */
static char *number_text(const json_t *number, int digits, size_t longest, const char *ellipsis)
{
    const char *exact = json_string_value(number);
    char *rounded = json_string_length(number) > longest ? rational_decimal(exact) : NULL;
    const char *decimal = exact != NULL ? rounded : json_string_value(json_object_get(number, "decimal"));
    text_buffer text;
    text_init(&text);
    if (decimal != NULL)
        append_digits(&text, decimal, digits, ellipsis);
    else if (exact != NULL)
        text_append(&text, exact);
    flint_free(rounded);
    return text_release(&text);
}

static void print_and_free(FILE *out, char *text)
{
    job_print_text(out, text);
    flint_free(text);
}

void number_print(FILE *out, const json_t *number)
{
    print_and_free(out, number_text(number, DECIMAL_DIGITS, LONGEST_RATIONAL, "..."));
}

void number_print_short(FILE *out, const json_t *number, int digits)
{
    print_and_free(out, number_text(number, digits, LONGEST_RATIONAL, "…"));
}

bool number_looks_alike(const json_t *first, const json_t *second, int digits)
{
    char *texts[] = {number_text(first, digits, 0, ""), number_text(second, digits, 0, "")};
    bool alike = strcmp(texts[0], texts[1]) == 0;
    flint_free(texts[0]);
    flint_free(texts[1]);
    return alike;
}

void point_print(FILE *out, const json_t *point)
{
    const char *name = NULL;
    const json_t *value = NULL;
    const char *separator = "";
    json_object_foreach((json_t *)point, name, value)
    {
        fputs(separator, out);
        job_print_text(out, name);
        fputs(" = ", out);
        number_print(out, value);
        separator = ", ";
    }
}
