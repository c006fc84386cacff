/* Numbers and points as JSON. */
#include "job/number.h"

#include "job/kind.h"

enum { INTERVAL_BITS = 110, DECIMAL_DIGITS = 25 };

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

void number_print(FILE *out, const json_t *number)
{
    const char *decimal = json_string_value(json_object_get(number, "decimal"));
    job_print_text(out, decimal != NULL ? decimal : json_string_value(number));
    if (decimal != NULL && strchr(decimal, 'e') == NULL)
        fputs("...", out);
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
