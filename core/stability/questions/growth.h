/* What goes wrong at an unstable point with rational parameters. */
#ifndef STABILITY_QUESTIONS_GROWTH_H
#define STABILITY_QUESTIONS_GROWTH_H

#include "base/context.h"
#include "stability/system.h"

/* Decimals, all NULL until something is found. It starts as {0}. */
typedef struct {
    slong frequency_count;
    char **frequencies;
    char *modulus;
    char *excess;
    char *root[2];
} growth_report;

void growth_clear(growth_report *growth);

/* Looks for a growing mode of a scheme; one that it reports is proved to grow. With `thorough` it finds one
 * if there is any, and else it may miss it. For a polynomial, it gives the worst root. */
rq_status growth_find(growth_report *growth, const rq_system *system, const fmpq *values, bool thorough,
                      rq_context *context);

/* Reports the mode of a scheme with these half-angle tangents, each a rise and a run, if it is proved to
 * grow. */
void growth_at(growth_report *growth, const rq_system *system, const fmpq *values, const fmpz *tangents,
               rq_context *context);

#endif
