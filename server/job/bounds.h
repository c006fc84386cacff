/* What the kinds `limit` and `optimize` share: the field `digits`, and `bounds` and `value` in a result. */
#ifndef JOB_BOUNDS_H
#define JOB_BOUNDS_H

#include "job/kind.h"
#include "realqe/point.h"

/* The default where the field is absent. */
rq_status bounds_read_digits(int *digits, const json_t *request, rq_context *context);

/* Takes over the two texts. `value` may be NULL. */
void bounds_to_json(json_t *result, char *low, char *high, rq_number *value, int digits);

/* Writes the number for people, as `1/400 = 0.0025`, `1.43498360…` or `infinity`, with no newline. */
void bounds_print(FILE *out, const json_t *result);

/* Writes a line with the polynomial of an irrational value, if that is short. */
void bounds_print_exact(FILE *out, const json_t *result);

/* The digits that a result was asked for. */
int bounds_digits(const json_t *result);

#endif
