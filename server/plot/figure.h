/* A picture in the making, and the views that can fill it. */
#ifndef PLOT_FIGURE_H
#define PLOT_FIGURE_H

#include "plot/options.h"
#include "plot/window.h"

typedef struct {
    const scene *scene;
    const plot_options *options;
    rq_slice *slices[SCENE_LAYERS]; /* of each layer of the scene */
    int layer_count;
    rq_extent ranges[PLANE_AXES];       /* what an automatic window should hold */
    viewport view;                      /* of the panel that is being drawn */
    const char *axis_names[PLANE_AXES]; /* of that panel */
    bool across_angles;                 /* its horizontal axis is in radians */
    plot_view shown;
    unsigned offered; /* a bit for each view that a picture of this system can have */
    double height;
    legend_key keys[SCENE_KEYS + 2];
    int key_count;
    text_buffer body;
} figure;

/* Slices the scene, after giving a value to each fixed variable that has none. The figure must be cleared,
 * whatever the status. */
rq_status figure_init(figure *f, const scene *s, plot_options *options, rq_context *context);
void figure_clear(figure *f);

/* Each sets the view and the height, and writes the body. */
rq_status figure_draw_line(figure *f, rq_context *context);
rq_status figure_draw_plane(figure *f, rq_context *context);
rq_status figure_draw_space(figure *f, rq_context *context);

/* A whole figure of the system in `request` at a point, in place of figure_init and a view. The scene and the
 * options must be zeroed before, and all three cleared after, whatever the status. */
rq_status figure_draw_system(figure *f, scene *s, plot_options *options, plot_view view,
                             const json_t *request, const json_t *result, const json_t *strings,
                             rq_context *context);

/* The whole document. `below` is NULL, or a second figure of the same width. */
void figure_write(text_buffer *svg, const figure *f, const figure *below);

/* For the views. */
/* As rq_slice_trace, for any layer. */
rq_status figure_trace(const figure *f, int layer, const rq_window *window, rq_piece_visit *visit, void *data,
                       rq_context *context);
/* A label that is there already is not added again. */
void figure_add_key(figure *f, const char *label, paint colour, swatch shape);
int figure_legend_height(const figure *f);
/* Writes `lead` and the values of the fixed variables above the frame, and returns the frame's top. */
double figure_caption(figure *f, const char *lead);
/* Gives the view its pixels, and the window that was asked for or else a fitting one. */
void figure_set_frame(figure *f, double left, double top, double width, double height);
/* What is written between these two is cut off at the frame. */
void figure_open_frame(figure *f);
void figure_close_frame(figure *f);
/* The ticks, their labels and the name of the horizontal axis, which lies at `y`. */
void figure_horizontal_axis(figure *f, double y);
/* Of a plane: the lines behind what is drawn, and then the frame with both axes, whose vertical one has its
 * name at `name_x`. */
void figure_grid(figure *f);
void figure_axes(figure *f, double name_x);
/* The room that the vertical axis needs. */
double figure_left_margin(const figure *f);

/* Whether a mark differs from the slice in a fixed variable. */
bool figure_is_off_slice(const figure *f, const scene_mark *mark);

/* Where a point with a coordinate for each axis appears. */
typedef void figure_projection(double pixel[2], const double *coordinates, const void *data);
/* Draws the curves and the marks of the scene. */
void figure_overlay(figure *f, figure_projection *project, const void *data);

#endif
