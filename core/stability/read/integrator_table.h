/* The coefficients of an integrator as texts, however it was given. */
#ifndef STABILITY_READ_INTEGRATOR_TABLE_H
#define STABILITY_READ_INTEGRATOR_TABLE_H

#include "base/context.h"
#include "realqe/stability.h"

/* A Runge-Kutta method has `size` stages, and its texts are A, row by row, and then b. A multistep method has
 * `size` levels, and its texts are alpha and then beta. It starts as {0}. */
typedef struct {
    bool multistep;
    slong size;
    char **texts;
    slong count, capacity;
} integrator_table;

/* Clear the table whatever the status. */
rq_status integrator_table_init(integrator_table *table, const rq_integrator *given, rq_context *context);
void integrator_table_clear(integrator_table *table);

#endif
