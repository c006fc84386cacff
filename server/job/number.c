/* Numbers and points as JSON. */
#include "job/number.h"

#include "base/text.h"
#include "job/kind.h"

enum { INTERVAL_BITS = 110, DECIMAL_DIGITS = 25, LONGEST_RATIONAL = 60, LONGEST_ZEROS = 5 };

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

/* Lays out the digits of the number 0.DIGITS * 10^point. */
static void append_scaled(text_buffer *text, const char *digits, slong point)
{
    slong length = (slong)strlen(digits);
    bool plain = point > -LONGEST_ZEROS && point <= length;
    slong whole = plain ? FLINT_MAX(point, 0) : 1;
    text_append_bytes(text, whole > 0 ? digits : "0", FLINT_MAX(whole, 1));
    text_append(text, whole < length ? "." : "");
    for (slong i = point; plain && i < 0; i++)
        text_append(text, "0");
    text_append(text, digits + whole);
    if (!plain)
        text_format(text, "e%+ld", (long)point - 1);
}

/* The first `digits` digits of a rational's text, or NULL if it is none or zero. If they are all that it has,
 * `*whole` is set, and the zeros at their end are left out unless it is `padded`. */
static char *rational_decimal(bool *whole, const char *rational, int digits, bool padded)
{
    fmpq_t value;
    fmpz_t scaled;
    fmpq_init(value);
    fmpz_init(scaled);
    text_buffer text;
    text_init(&text);
    if (fmpq_set_str(value, rational, 10) == 0 && fmpz_sgn(fmpq_denref(value)) > 0 && !fmpq_is_zero(value)) {
        text_append(&text, fmpq_sgn(value) < 0 ? "-" : "");
        slong shift = digits + (slong)fmpz_sizeinbase(fmpq_denref(value), 10);
        fmpz_set_ui(scaled, 10);
        fmpz_pow_ui(scaled, scaled, (ulong)shift);
        fmpz_mul(scaled, scaled, fmpq_numref(value));
        fmpz_abs(scaled, scaled);
        *whole = fmpz_divisible(scaled, fmpq_denref(value));
        fmpz_fdiv_q(scaled, scaled, fmpq_denref(value));
        char *all = fmpz_get_str(NULL, 10, scaled);
        slong point = (slong)strlen(all) - shift;
        slong kept = point > digits && point <= DECIMAL_DIGITS ? point : digits;
        *whole &= all[kept + (slong)strspn(all + kept, "0")] == '\0';
        while (*whole && !padded && all[kept - 1] == '0' && kept != point)
            kept--;
        all[kept] = '\0';
        append_scaled(&text, all, point);
        flint_free(all);
    }
    fmpq_clear(value);
    fmpz_clear(scaled);
    if (text.length > 0)
        return text_release(&text);
    text_clear(&text);
    return NULL;
}

typedef struct {
    int digits;
    size_t longest; /* a rational of at most so many characters stays a fraction */
    const char *ellipsis;
    bool inexact; /* the rational stands for a number with more digits */
} number_style;

/* The caller frees the text. */
static char *number_text(const json_t *number, number_style style)
{
    const char *exact = json_string_value(number);
    bool whole = false;
    char *cut = json_string_length(number) > style.longest
                    ? rational_decimal(&whole, exact, style.digits, style.inexact)
                    : NULL;
    const char *decimal = exact != NULL ? cut : json_string_value(json_object_get(number, "decimal"));
    text_buffer text;
    text_init(&text);
    if (decimal != NULL)
        append_digits(&text, decimal, style.digits, whole && !style.inexact ? "" : style.ellipsis);
    else if (exact != NULL)
        text_append(&text, exact);
    flint_free(cut);
    return text_release(&text);
}

static void print_and_free(FILE *out, char *text)
{
    job_print_text(out, text);
    flint_free(text);
}

void number_print(FILE *out, const json_t *number)
{
    print_and_free(out, number_text(number, (number_style){DECIMAL_DIGITS, LONGEST_RATIONAL, "...", false}));
}

void number_print_short(FILE *out, const json_t *number, int digits)
{
    print_and_free(out, number_text(number, (number_style){digits, LONGEST_RATIONAL, "…", false}));
}

void number_print_decimal(FILE *out, const json_t *number, int digits, bool inexact)
{
    print_and_free(out, number_text(number, (number_style){digits, 0, "…", inexact}));
}

bool number_looks_alike(const json_t *first, const json_t *second, int digits)
{
    number_style style = {digits, 0, "", true};
    char *texts[] = {number_text(first, style), number_text(second, style)};
    bool alike = strcmp(texts[0], texts[1]) == 0;
    flint_free(texts[0]);
    flint_free(texts[1]);
    return alike;
}

/* With 0 for `digits`, as number_print. */
static void print_coordinates(FILE *out, const json_t *point, int digits)
{
    const char *name = NULL;
    const json_t *value = NULL;
    const char *separator = "";
    json_object_foreach((json_t *)point, name, value)
    {
        fputs(separator, out);
        job_print_text(out, name);
        fputs(" = ", out);
        if (digits > 0)
            number_print_short(out, value, digits);
        else
            number_print(out, value);
        separator = ", ";
    }
}

void point_print(FILE *out, const json_t *point)
{
    print_coordinates(out, point, 0);
}

void point_print_short(FILE *out, const json_t *point, int digits)
{
    print_coordinates(out, point, digits);
}
