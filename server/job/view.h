/* Other views of a result. `options` is an object of strings, and the caller frees `*document`. */
#ifndef JOB_VIEW_H
#define JOB_VIEW_H

#include <jansson.h>

#include "base/context.h"

/* A picture in SVG, and whether a point lies in the set that it shows: see plot/plot.h for the options. */
rq_status view_plot(char **document, const json_t *request, const json_t *result, const json_t *options,
                    rq_context *context);
rq_status view_locate(char **document, const json_t *request, const json_t *result, const json_t *options,
                      rq_context *context);

/* The result's formula in the notation that the option `format` names. */
rq_status view_export(char **document, const json_t *result, const json_t *options, rq_context *context);

#endif
