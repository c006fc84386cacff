/* The options of plot.h, checked against the variables of a scene. */
#ifndef PLOT_OPTIONS_H
#define PLOT_OPTIONS_H

#include "plot/scene.h"

typedef struct {
    int dimension; /* 1 for a number line, 2 for a plane, 3 for a view of space */
    slong axes[3]; /* -1 beyond the dimension */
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
