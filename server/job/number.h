/* Numbers and points as the JSON of a result. Each function returns a new reference.
 *
 * A rational is a string. Any other number has "interval" and "decimal", and its exact description:
 * "polynomial", in t, which has it as the only root in the interval; or "parametrization", by which it
 * is numerator(t) / denominator(t) at the only root t of a polynomial in the interval "root". */
#ifndef JOB_NUMBER_H
#define JOB_NUMBER_H

#include <jansson.h>
#include <stdio.h>

#include "realqe/point.h"

json_t *number_to_json(rq_number *number);

/* {VARIABLE: NUMBER}, each number complete in itself. */
json_t *point_to_json(rq_point *point);

/* The same for one of many points. A parametrization is written once, into the array
 * `table->parametrizations`, and a number refers to it by its index. */
typedef struct {
    json_t *parametrizations; /* the caller puts it into the result under that name */
    rq_point **examples;      /* a point of each parametrization */
} parametrization_table;

void parametrization_table_init(parametrization_table *table);
void parametrization_table_clear(parametrization_table *table);
json_t *point_to_json_shared(rq_point *point, parametrization_table *table);

/* Write such JSON for people, as `1.414...` and `x = 1/2, y = 1.414...`, with no newline. A rational
 * too long to read is written as a decimal. */
void number_print(FILE *out, const json_t *number);
void point_print(FILE *out, const json_t *point);

/* The same with the first `digits` significant digits only, as `1.41421…`. */
void number_print_short(FILE *out, const json_t *number, int digits);
void point_print_short(FILE *out, const json_t *point, int digits);
/* The same, but a rational is a decimal too. With `inexact` it stands for a number that has more digits. */
void number_print_decimal(FILE *out, const json_t *number, int digits, bool inexact);
/* Whether two numbers begin with the same `digits` digits. */
bool number_looks_alike(const json_t *first, const json_t *second, int digits);

#endif
