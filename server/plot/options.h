/* The options of plot.h, checked against the variables of a scene. */
#ifndef PLOT_OPTIONS_H
#define PLOT_OPTIONS_H

#include "plot/scene.h"

/* What a picture is of: the result's set; or the system at a point, in one panel or in two. */
typedef enum { VIEW_REGION, VIEW_SYSTEM, VIEW_SPECTRUM, VIEW_MODULUS, VIEW_ROOTS, VIEW_COUNT } plot_view;

extern const char *const plot_view_names[VIEW_COUNT];

/* Leaves `*view` as it is if the option is absent. */
rq_status plot_options_read_view(plot_view *view, const json_t *strings, rq_context *context);

typedef struct {
    int dimension; /* 1 for a number line, 2 for a plane, 3 for a view of space */
    slong axes[3]; /* -1 beyond the dimension, and in a picture of a system */
    slong variable_count;
    fmpq *values; /* of every variable */
    char **texts;
    bool *given; /* whether `at` gave each value */
    bool has_window;
    double window[4];
    double size[2];
    double turn[2];
} plot_options;

/* The options must be cleared, whatever the status. */
rq_status plot_options_init(plot_options *options, const json_t *strings, const scene *s,
                            rq_context *context);
void plot_options_clear(plot_options *options);

/* The values as text, as the core takes them; they live until the next call or the end of the options. */
const char *const *plot_options_texts(plot_options *options);

/* Whether a variable is held at a value, because it is on no axis of a line or a plane. */
bool plot_options_fixes(const plot_options *options, slong variable);

#endif
