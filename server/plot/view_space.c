/* A roadmap in three or more variables: a parallel projection of its graph on three axes, in a box. */
#include <math.h>

#include "plot/figure.h"
#include "plot/path.h"
#include "plot/ticks.h"

enum { SPACE_AXES = 3, LABEL_PIXELS = 30 };

typedef struct {
    rq_extent box[SPACE_AXES];
    double stretch[SPACE_AXES]; /* pixels for a unit of each axis */
    double right[SPACE_AXES];   /* the directions of the screen and of the eye, in space */
    double up[SPACE_AXES];
    double eye[SPACE_AXES];
    double centre[2];
} camera;

static void project(double pixel[2], const double *coordinates, const void *data)
{
    const camera *c = data;
    pixel[0] = c->centre[0];
    pixel[1] = c->centre[1];
    for (int axis = 0; axis < SPACE_AXES; axis++) {
        double inside = fmax(c->box[axis].low, fmin(coordinates[axis], c->box[axis].high));
        double offset = (inside - (c->box[axis].low + c->box[axis].high) / 2) * c->stretch[axis];
        pixel[0] += offset * c->right[axis];
        pixel[1] -= offset * c->up[axis];
    }
}

static rq_extent measure_axis(const scene *s, slong variable)
{
    rq_extent range = {0};
    for (slong i = 0; i < s->mark_count; i++)
        rq_extent_include(&range, s->marks[i].position[variable]);
    for (const scene_curve *curve = s->curves; curve < s->curves + s->curve_count; curve++)
        for (size_t i = 0; i < json_array_size(curve->polyline); i++)
            rq_extent_include(&range, scene_curve_at(curve, i, variable));
    return range;
}

/* Units are equal on the axes, unless that would make the box more than 4 times as long as it is wide. It
 * fits `width` and `height` at every azimuth, so that it keeps its size as it turns. */
static void fit_box(camera *c, const figure *f, double width, double height)
{
    double spans[SPACE_AXES];
    double longest = 0;
    for (int axis = 0; axis < SPACE_AXES; axis++) {
        rq_extent *range = &c->box[axis];
        *range = measure_axis(f->scene, f->options->axes[axis]);
        spans[axis] = range->high - range->low;
        if (spans[axis] <= 1e-9 * fabs(range->high) + 1e-100)
            spans[axis] = 0;
        longest = fmax(longest, spans[axis]);
    }
    longest = longest > 0 ? longest : 2;
    double sides[SPACE_AXES];
    for (int axis = 0; axis < SPACE_AXES; axis++) {
        double margin =
            spans[axis] > 0 ? spans[axis] / 16 : fmax(longest / 8, 1e-6 * fabs(c->box[axis].high));
        c->box[axis].low -= margin;
        c->box[axis].high += margin;
        sides[axis] = fmax(spans[axis] / longest, 0.25);
    }
    double floor_diagonal = hypot(sides[0], sides[1]);
    double tallest = floor_diagonal * fabs(c->eye[2]) + sides[2] * fabs(c->up[2]);
    double scale = fmin(width / floor_diagonal, height / tallest);
    for (int axis = 0; axis < SPACE_AXES; axis++)
        c->stretch[axis] = scale * sides[axis] / (c->box[axis].high - c->box[axis].low);
}

static void aim(camera *c, const double turn[2])
{
    double azimuth = turn[0] * M_PI / 180;
    double elevation = turn[1] * M_PI / 180;
    double right[] = {-sin(azimuth), cos(azimuth), 0};
    double up[] = {-cos(azimuth) * sin(elevation), -sin(azimuth) * sin(elevation), cos(elevation)};
    double eye[] = {cos(azimuth) * cos(elevation), sin(azimuth) * cos(elevation), sin(elevation)};
    memcpy(c->right, right, sizeof right);
    memcpy(c->up, up, sizeof up);
    memcpy(c->eye, eye, sizeof eye);
}

static double wall(const camera *c, int axis, bool near)
{
    return (c->eye[axis] > 0) == near ? c->box[axis].high : c->box[axis].low;
}

/* The line at `value` of one axis, across the two far walls that run along it. */
static void add_wall_line(text_buffer *path, const camera *c, int axis, double value)
{
    polyline line = {0};
    for (int corner = 0; corner < 3; corner++) {
        double point[SPACE_AXES];
        double pixel[2];
        point[axis] = value;
        point[(axis + 1) % 3] = wall(c, (axis + 1) % 3, corner == 0);
        point[(axis + 2) % 3] = wall(c, (axis + 2) % 3, corner == 2);
        project(pixel, point, c);
        polyline_add(&line, pixel[0], pixel[1]);
    }
    path_add_polyline(path, &line);
    polyline_clear(&line);
}

/* A place beside the box's edge that carries the labels of an axis: a near edge of the floor, or for the
 * third axis the leftmost edge. */
static void label_place(double pixel[2], const camera *c, int axis, double value, double distance)
{
    double point[SPACE_AXES];
    double outward[2] = {-1, 0};
    point[axis] = value;
    if (axis == 2) {
        for (int other = 0; other < 2; other++)
            point[other] = c->right[other] > 0 ? c->box[other].low : c->box[other].high;
    } else {
        point[1 - axis] = wall(c, 1 - axis, true);
        point[2] = wall(c, 2, false);
        double length = hypot(c->right[axis], c->up[axis]);
        double side = (c->right[axis] > 0) == (c->eye[2] >= 0) ? 1 : -1;
        outward[0] = side * c->up[axis] / length;
        outward[1] = side * c->right[axis] / length;
    }
    project(pixel, point, c);
    pixel[0] += distance * outward[0];
    pixel[1] += distance * outward[1];
}

static void draw_axis(figure *f, text_buffer *grid, const camera *c, int axis)
{
    const rq_extent *range = &c->box[axis];
    double pixels = (range->high - range->low) * c->stretch[axis];
    tick_list ticks;
    ticks_choose(&ticks, range->low, range->high, pixels, axis < 2);
    for (int i = 0; i < ticks.count; i++)
        add_wall_line(grid, c, axis, ticks.values[i]);
    if (hypot(c->right[axis], c->up[axis]) < 0.3)
        return;
    double pixel[2];
    for (int i = 0; i < ticks.count; i++) {
        label_place(pixel, c, axis, ticks.values[i], 8 + ticks.widest / 2);
        canvas_text(&f->body, pixel[0], pixel[1], "middle", PAINT_FAINT, ticks.labels[i]);
    }
    label_place(pixel, c, axis, (range->low + range->high) / 2, 22 + ticks.widest);
    canvas_name(&f->body, pixel[0], pixel[1], axis == 2, f->scene->ring->names[f->options->axes[axis]]);
}

rq_status figure_draw_space(figure *f, rq_context *context)
{
    const double *size = f->options->size;
    f->height = fmax(size[1], figure_legend_height(f) + 4 * LABEL_PIXELS);
    double height = f->height - figure_legend_height(f);
    camera c = {.centre = {size[0] / 2, height / 2 - 8}};
    figure_set_frame(f, 0, 0, size[0], height);
    aim(&c, f->options->turn);
    fit_box(&c, f, size[0] - 4 * LABEL_PIXELS, height - 2 * LABEL_PIXELS);

    text_buffer grid;
    text_buffer edges;
    text_init(&grid);
    text_init(&edges);
    for (int axis = 0; axis < SPACE_AXES; axis++) {
        draw_axis(f, &grid, &c, axis);
        add_wall_line(&edges, &c, axis, c.box[axis].low);
        add_wall_line(&edges, &c, axis, c.box[axis].high);
    }
    canvas_stroke(&f->body, grid.data, PAINT_GRID, 1);
    canvas_stroke(&f->body, edges.data, PAINT_FAINT, 0.6);
    figure_overlay(f, project, &c);
    text_clear(&edges);
    text_clear(&grid);
    return context_poll(context);
}
