/* The panels of a picture of a system at one point of its parameters. */
#ifndef PLOT_PANELS_H
#define PLOT_PANELS_H

#include "plot/figure.h"
#include "realqe/portrait.h"

enum { PANEL_LEAST_PIXELS = 140 };

typedef struct {
    rq_system *system;
    rq_portrait *portrait;
    bool is_hurwitz;
    /* The mode or root that the result names, with its label; or NaN. */
    char culprit[LEGEND_LABEL_SIZE];
    double factor[2];
    double eigenvalue[2];
    double frequency; /* its place along the line of RQ_PORTRAIT_MODULUS */
    /* The roots for smaller values of the parameter that a limit is about, which is NULL if there are none.
     */
    const char *varied;
    struct {
        double *at; /* x and y of each in turn */
        size_t count;
    } trail;
} system_sketch;

bool sketch_has_view(const system_sketch *sketch, plot_view view);

/* Draws the spectrum, the modulus or the roots, with their axes, in a box: its left, top, width and height.
 */
void panel_draw(figure *f, const system_sketch *sketch, plot_view view, const double box[4]);

#endif
