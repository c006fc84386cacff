/* Pictures of results, and exact answers to "is this point in the region?".
 *
 * Both functions work from a request and its result alone, keep no state, and may run on several threads at
 * once, each with its own context. `options` is NULL or a JSON object of strings, as they come from a query:
 *
 *   view      region, the result's set; or the system at a point: its spectrum, modulus or roots, or `system`
 *             for two of these. With no option at all, a check that fails has its region and its system
 *   x, y, z   the variable on each axis (z for a roadmap only)
 *   window    XMIN,XMAX or XMIN,XMAX,YMIN,YMAX; chosen from the answer if absent
 *   at        NAME:VALUE,... with exact values such as -3/7 or 0.25; fixes the variables that are on no axis
 *   size      WIDTH,HEIGHT of the picture in pixels
 *   turn      AZIMUTH,ELEVATION in degrees, for a view in three dimensions
 *
 * On failure the context holds the message. RQ_BAD_INPUT means a bad option, RQ_UNSUPPORTED that the result
 * has nothing to draw; the context's deadline is honoured. */
#ifndef PLOT_PLOT_H
#define PLOT_PLOT_H

#include <jansson.h>

#include "base/context.h"

/* The Content-Security-Policy to send with a picture, which needs no script, style sheet or font. */
#define PLOT_POLICY "default-src 'none'; frame-ancestors 'none'"

/* Draws `result` as a standalone SVG document. The caller releases `*svg` with free(). */
rq_status plot_draw(char **svg, const json_t *request, const json_t *result, const json_t *options,
                    rq_context *context);

/* Evaluates the set that plot_draw fills at the point in the option `at`, in exact arithmetic. `*verdict` is
 * a new object: {"at": {VAR: RATIONAL}, "inside": BOOLEAN, "exceptional": BOOLEAN}, with "assumed" if the
 * request has an assumption and "region" for a check; a check whose result has no formula has no "inside".
 * A count has "count" in its place, and an approximate answer adds "in_doubt".
 * Where "exceptional" is true or "assumed" false, the answer promises nothing. */
rq_status plot_locate(json_t **verdict, const json_t *request, const json_t *result, const json_t *options,
                      rq_context *context);

/* The same two as the work of a helper process. The caller frees `*document`. */
rq_status view_plot(char **document, const json_t *request, const json_t *result, const json_t *options,
                    rq_context *context);
rq_status view_locate(char **document, const json_t *request, const json_t *result, const json_t *options,
                      rq_context *context);

#endif
