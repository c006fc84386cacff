/* What there is to draw of a result, in all its variables: sets, marked points and curves. */
#ifndef PLOT_SCENE_H
#define PLOT_SCENE_H

#include <jansson.h>

#include "base/context.h"
#include "base/ring.h"
#include "plot/canvas.h"
#include "realqe/slice.h"

enum { SCENE_LAYERS = 3, SCENE_KEYS = 12 };

typedef struct {
    rq_formula *set;
    paint colour;
    bool outlined;
    const char *label;
} scene_layer;

typedef struct {
    double *position;
    paint colour;
    swatch shape;
    int number; /* written beside it, unless 0 */
} scene_mark;

typedef struct {
    const json_t *polyline; /* an array of positions */
    paint colour;
    bool is_path;
} scene_curve;

typedef struct {
    const char *name;   /* borrowed from the request, as are the anchor and the polylines from the result */
    poly_ring *ring;    /* names the variables */
    rq_formula *answer; /* these four are NULL where the job has none */
    rq_formula *assumption;
    rq_formula *region;
    rq_formula *exceptional; /* where the answer, which is the first layer, promises nothing */
    const json_t *anchor;    /* a point {VAR: NUMBER} that a slice should pass through, or NULL */
    bool is_roadmap;
    scene_layer layers[SCENE_LAYERS]; /* from the back to the front */
    int layer_count;
    scene_mark *marks;
    slong mark_count;
    slong mark_capacity;
    scene_curve *curves;
    slong curve_count;
    slong curve_capacity;
    legend_key keys[SCENE_KEYS];
    int key_count;
} scene;

/* The scene must be cleared, whatever the status. */
rq_status scene_init(scene *s, const json_t *request, const json_t *result, rq_context *context);
void scene_clear(scene *s);

/* Reads an exact value such as -3/7 or 0.25. */
rq_status scene_rational(fmpq_t value, const char *text, rq_context *context);
/* A number of a request or a result: a rational, an algebraic number or a JSON number. Anything else is 0. */
double scene_number(const json_t *number, rq_context *context);
/* A coordinate of one position of a curve. */
double scene_curve_at(const scene_curve *curve, size_t index, slong variable);

#endif
