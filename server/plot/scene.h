/* What there is to draw of a result, in all its variables: sets, marked points and curves. */
#ifndef PLOT_SCENE_H
#define PLOT_SCENE_H

#include <jansson.h>

#include "base/context.h"
#include "base/ring.h"
#include "plot/canvas.h"
#include "realqe/slice.h"

enum { SCENE_LAYERS = 24, SCENE_KEYS = SCENE_LAYERS, SCENE_TAG_SIZE = 24 };

typedef struct {
    rq_formula *set; /* NULL for the excluded boxes */
    paint colour;
    enum {
        BORDER_NONE,
        BORDER_PLAIN, /* for a set that promises nothing about its boundary */
        BORDER_EXACT  /* solid where it belongs to the set, and dashed where not */
    } border;
    bool opaque;              /* it hides the layers behind it */
    bool is_answer;           /* the exceptional set applies to it */
    int row;                  /* on a number line, from the bottom */
    char tag[SCENE_TAG_SIZE]; /* written into it, unless empty */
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
    rq_formula *exceptional; /* where the answer promises nothing */
    const json_t *counts;    /* the regions of a count, each of which is a layer, or NULL */
    bool is_approximate;
    bool is_complete;       /* an approximate answer that leaves nothing in doubt */
    const json_t *box;      /* {VAR: [LOW, HIGH]} around the assumption of an approximate answer, or NULL */
    const json_t *excluded; /* a list of such boxes in which its input is proved false, or NULL */
    const json_t *anchor;   /* a point {VAR: NUMBER} that a slice should pass through, or NULL */
    json_t *own_anchor;     /* the same, if it is not the result's */
    bool is_roadmap;
    bool is_system; /* a system at a point: the scene has only its name, its ring and its anchor */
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

/* Makes some point of a check's region the anchor. */
rq_status scene_anchor_in_region(scene *s, rq_context *context);

/* The parts of scene_init. `near_optimum` is NULL, or a set to draw with that label. */
rq_status scene_add_layers(scene *s, const json_t *request, const json_t *result,
                           const rq_formula *near_optimum, const char *label, rq_context *context);
void scene_add_marks(scene *s, const json_t *request, const json_t *result, rq_context *context);
void scene_add_key(scene *s, const char *label, paint colour, swatch shape);

/* Reads an exact value such as -3/7 or 0.25. */
rq_status scene_rational(fmpq_t value, const char *text, rq_context *context);
/* A number of a request or a result: a rational, an algebraic number or a JSON number. Anything else is 0. */
double scene_number(const json_t *number, rq_context *context);
/* Such a number itself if it is a rational of modest size, else a decimal near it with that many digits. */
void scene_short_rational(fmpq_t value, const json_t *number, int digits, rq_context *context);
/* Whether a box of the scene holds the value of a variable. */
bool scene_box_holds(const scene *s, const json_t *box, slong variable, const fmpq_t value,
                     rq_context *context);
/* A coordinate of one position of a curve. */
double scene_curve_at(const scene_curve *curve, size_t index, slong variable);

#endif
