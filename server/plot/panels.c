/* Points of the complex plane over the set in which they are stable, and the modulus against the frequency.
 */
#include "plot/panels.h"

#include <math.h>
#include <stdio.h>

#include "base/array.h"
#include "plot/contour.h"
#include "plot/path.h"
#include "plot/ticks.h"

enum {
    TITLE_PIXELS = 24,
    AXIS_PIXELS = 50,
    LEFT_PIXELS = 58,
    RIGHT_PIXELS = 14,
    LEAST_PIXELS = 60,
    FEW_POINTS = 64
};

/* A boundary locus that goes beyond this is taken to be unbounded. */
static const double LARGEST_REGION = 100;

/* A list from rq_portrait_points. */
typedef struct {
    const double *at;
    size_t count;
} point_list;

static point_list points_of(const system_sketch *sketch, rq_portrait_part part)
{
    point_list list;
    list.at = rq_portrait_points(sketch->portrait, part, &list.count);
    return list;
}

bool sketch_has_view(const system_sketch *sketch, plot_view view)
{
    return view == VIEW_SPECTRUM  ? rq_system_eigenvalue(sketch->system) != NULL
           : view == VIEW_MODULUS ? rq_system_frequency(sketch->system, 0) != NULL
                                  : view != VIEW_REGION;
}

static bool grows(double modulus, const system_sketch *sketch)
{
    return modulus > rq_portrait_radius(sketch->portrait) * (1 + RQ_PORTRAIT_SLACK);
}

static bool eigenvalue_is_stable(double x, double y, const void *data)
{
    const system_sketch *sketch = data;
    return rq_portrait_is_stable(sketch->portrait, x, y);
}

/* At a limit the spectrum may end in a double root on the circle, where rounding decides the test. */
static bool eigenvalue_seems_stable(double x, double y, const void *data)
{
    return eigenvalue_is_stable(x, y, data) ||
           eigenvalue_is_stable(x * (1 - RQ_PORTRAIT_SLACK), y * (1 - RQ_PORTRAIT_SLACK), data);
}

static bool root_is_stable(double x, double y, const void *data)
{
    const system_sketch *sketch = data;
    return sketch->is_hurwitz ? x <= RQ_PORTRAIT_SLACK * fabs(y) : !grows(hypot(x, y), sketch);
}

static void include_point(rq_extent ranges[PLANE_AXES], double x, double y)
{
    if (isfinite(x) && isfinite(y)) {
        rq_extent_include(&ranges[0], x);
        rq_extent_include(&ranges[1], y);
    }
}

/* Sets the window around the ranges. With `round` a unit is as long on both axes. */
static void fit_window(viewport *view, const rq_extent ranges[PLANE_AXES], bool round)
{
    double units[PLANE_AXES];
    for (int axis = 0; axis < PLANE_AXES; axis++)
        units[axis] = (ranges[axis].high - ranges[axis].low) / fabs(view->length[axis]);
    for (int axis = 0; axis < PLANE_AXES; axis++) {
        double unit = round ? fmax(units[0], units[1]) : units[axis];
        double margin = !round && axis == 0 ? 1.05 : 1.16;
        double reach = unit > 1e-100 ? margin * unit * fabs(view->length[axis]) / 2 : 1;
        view->low[axis] = (ranges[axis].low + ranges[axis].high) / 2 - reach;
        view->high[axis] = view->low[axis] + 2 * reach;
    }
}

static void open_panel(figure *f, const char *title, const double box[4], const rq_extent ranges[PLANE_AXES],
                       bool round)
{
    double left = LEFT_PIXELS;
    double height = box[3] - TITLE_PIXELS - AXIS_PIXELS;
    for (int pass = 0; pass < 2; pass++) {
        figure_set_frame(f, box[0] + left, box[1] + TITLE_PIXELS, box[2] - left - RIGHT_PIXELS, height);
        if (!f->options->has_window)
            fit_window(&f->view, ranges, round);
        left = fmax(left, fmin(figure_left_margin(f), box[2] - RIGHT_PIXELS - LEAST_PIXELS));
    }
    double middle =
        fmin(f->view.start[0] + f->view.length[0] / 2, box[0] + box[2] - canvas_text_width(title) / 2);
    canvas_text(&f->body, middle, box[1] + 11, "middle", PAINT_FAINT, title);
    figure_grid(f);
    figure_open_frame(f);
}

static void close_panel(figure *f, const system_sketch *sketch, const double box[4], const double culprit[2])
{
    if (isfinite(culprit[0]) && isfinite(culprit[1])) {
        canvas_mark(&f->body, viewport_pixel(&f->view, 0, culprit[0]),
                    viewport_pixel(&f->view, 1, culprit[1]), PAINT_RED, SWATCH_TARGET);
        figure_add_key(f, sketch->culprit, PAINT_RED, SWATCH_TARGET);
    }
    figure_close_frame(f);
    figure_axes(f, box[0] + 14);
}

/* Appends the line through those points that `test` passes, broken where one does not. */
static void add_curve(text_buffer *path, const viewport *view, point_list points, contour_test *test,
                      const void *data)
{
    polyline line = {0};
    for (size_t i = 0; i <= points.count; i++) {
        const double *point = points.at + 2 * i;
        if (i < points.count && isfinite(point[0] + point[1]) && (!test || test(point[0], point[1], data))) {
            polyline_add(&line, viewport_pixel(view, 0, point[0]), viewport_pixel(view, 1, point[1]));
        } else {
            path_add_polyline(path, &line);
            line.count = 0;
        }
    }
    polyline_clear(&line);
}

/* A stability region with no area, such as leapfrog's, is drawn from the boundary locus. */
static void shade(figure *f, const system_sketch *sketch, contour_test *is_stable, point_list locus)
{
    const viewport *view = &f->view;
    text_buffer path;
    text_init(&path);
    path_add_segment(&path, viewport_pixel(view, 0, 0), view->start[1], viewport_pixel(view, 0, 0),
                     view->start[1] + view->length[1]);
    path_add_segment(&path, view->start[0], viewport_pixel(view, 1, 0), view->start[0] + view->length[0],
                     viewport_pixel(view, 1, 0));
    canvas_stroke(&f->body, path.data, PAINT_FAINT, 0.6);
    text_clear(&path);
    text_init(&path);
    contour_trace(&path, view, is_stable, sketch);
    canvas_fill(&f->body, path.data, PAINT_BLUE, canvas_tint(PAINT_BLUE), "area");
    bool thin = path.length == 0;
    if (thin)
        add_curve(&path, view, locus, is_stable, sketch);
    canvas_stroke(&f->body, path.data, PAINT_BLUE, thin ? 8 : 1.6);
    figure_add_key(f, "stable", PAINT_BLUE, SWATCH_REGION);
    text_clear(&path);
}

/* Draws those points that are stable, or those that are not, at most one to a pixel. Returns whether there
 * are any. */
static bool draw_dots(figure *f, point_list points, const system_sketch *sketch, contour_test *is_stable,
                      bool stable, paint colour)
{
    double frame[4];
    viewport_box(frame, &f->view);
    slong width = (slong)frame[2] + 1;
    bool *taken = array_new(bool, width *((slong)frame[3] + 1));
    bool found = false;
    text_buffer path;
    text_init(&path);
    for (const double *point = points.at; point < points.at + 2 * points.count; point += 2) {
        if (!isfinite(point[0] + point[1]) || (is_stable && is_stable(point[0], point[1], sketch) != stable))
            continue;
        found = true;
        double x = viewport_pixel(&f->view, 0, point[0]) - frame[0];
        double y = viewport_pixel(&f->view, 1, point[1]) - frame[1];
        if (x < 0 || y < 0 || x > frame[2] || y > frame[3] || taken[(slong)y * width + (slong)x])
            continue;
        taken[(slong)y * width + (slong)x] = true;
        text_format(&path, "M%.1f %.1fh.01", frame[0] + x, frame[1] + y);
    }
    canvas_stroke(&f->body, path.data, colour,
                  points.count <= FEW_POINTS               ? 8
                  : rq_system_frequency(sketch->system, 1) ? 1.8
                                                           : 2.6);
    text_clear(&path);
    flint_free(taken);
    return found;
}

static void draw_points(figure *f, point_list points, const system_sketch *sketch, contour_test *is_stable,
                        const char *label)
{
    swatch shape = points.count <= FEW_POINTS ? SWATCH_DOT : SWATCH_VERTEX;
    if (draw_dots(f, points, sketch, is_stable, true, PAINT_INK))
        figure_add_key(f, label, PAINT_INK, shape);
    if (draw_dots(f, points, sketch, is_stable, false, PAINT_RED))
        figure_add_key(f, "unstable", PAINT_RED, shape);
}

/* Opens a panel of the complex plane of `name`, which holds the origin and `points` besides the ranges. */
static void open_plane(figure *f, const char *title, const double box[4], rq_extent ranges[PLANE_AXES],
                       point_list points, const char *name, text_buffer names[PLANE_AXES])
{
    include_point(ranges, 0, 0);
    for (size_t i = 0; i < points.count; i++)
        include_point(ranges, points.at[2 * i], points.at[2 * i + 1]);
    for (int axis = 0; axis < PLANE_AXES; axis++) {
        text_format(&names[axis], "%s %s", axis ? "Im" : "Re", name);
        f->axis_names[axis] = names[axis].data;
    }
    open_panel(f, title, box, ranges, true);
}

static void draw_spectrum(figure *f, const system_sketch *sketch, const double box[4],
                          text_buffer names[PLANE_AXES])
{
    point_list spectrum = points_of(sketch, RQ_PORTRAIT_SPECTRUM);
    point_list locus = points_of(sketch, RQ_PORTRAIT_BOUNDARY);
    rq_extent ranges[PLANE_AXES] = {0};
    for (const double *point = locus.at; point < locus.at + 2 * locus.count; point += 2)
        if (eigenvalue_is_stable(point[0], point[1], sketch))
            include_point(ranges, point[0], point[1]);
    if (fmax(ranges[0].high - ranges[0].low, ranges[1].high - ranges[1].low) > LARGEST_REGION)
        ranges[0] = ranges[1] = (rq_extent){.occupied = true, .low = -1, .high = 1};
    open_plane(f, "step × eigenvalues, on the integrator's region", box, ranges, spectrum,
               rq_system_eigenvalue(sketch->system), names);
    shade(f, sketch, eigenvalue_is_stable, locus);
    draw_points(f, spectrum, sketch, eigenvalue_seems_stable, "spectrum");
    close_panel(f, sketch, box, sketch->eigenvalue);
}

static void draw_roots(figure *f, const system_sketch *sketch, const double box[4],
                       text_buffer names[PLANE_AXES])
{
    bool is_scheme = sketch_has_view(sketch, VIEW_MODULUS);
    point_list roots = points_of(sketch, RQ_PORTRAIT_ROOTS);
    rq_extent ranges[PLANE_AXES] = {0};
    double radius = sketch->is_hurwitz ? 0 : rq_portrait_radius(sketch->portrait);
    include_point(ranges, radius, radius);
    include_point(ranges, -radius, -radius);
    open_plane(f, is_scheme ? "amplification factors of all modes" : "roots", box, ranges, roots,
               rq_system_variable(sketch->system), names);
    shade(f, sketch, root_is_stable, (point_list){0});
    if (sketch->varied) {
        char label[LEGEND_LABEL_SIZE];
        snprintf(label, sizeof label, "for smaller %s", sketch->varied);
        point_list trail = {sketch->trail.at, sketch->trail.count};
        if (draw_dots(f, trail, sketch, NULL, true, PAINT_ORANGE))
            figure_add_key(f, label, PAINT_ORANGE, SWATCH_VERTEX);
    }
    draw_points(f, roots, sketch, root_is_stable, is_scheme ? "factors" : "roots");
    close_panel(f, sketch, box, sketch->factor);
}

static bool is_even(point_list curve)
{
    for (size_t i = 0; i < curve.count; i++)
        if (fabs(curve.at[2 * i + 1] - curve.at[2 * (curve.count - i) - 1]) > 1e-6)
            return false;
    return true;
}

static bool modulus_grows(double frequency, double modulus, const void *sketch)
{
    (void)frequency;
    return grows(modulus, sketch);
}

/* Names the line of frequencies in `title`, and returns the frequency that changes fastest along it. */
static const char *describe_line(text_buffer *title, const system_sketch *sketch)
{
    size_t count = 0;
    const char *fastest = NULL;
    while (rq_system_frequency(sketch->system, count))
        if (rq_portrait_direction(sketch->portrait, count++) == 1 && !fastest)
            fastest = rq_system_frequency(sketch->system, count - 1);
    text_append(title, count > 1 ? "modulus along the direction (" : "modulus of the largest factor");
    for (size_t i = 0; i < count && count > 1; i++) {
        char label[TICK_LABEL_SIZE];
        tick_label(label, round(100 * rq_portrait_direction(sketch->portrait, i)) / 100, 2);
        text_format(title, "%s%s", label, i + 1 < count ? ", " : ")");
    }
    return fastest ? fastest : rq_system_frequency(sketch->system, 0);
}

static void draw_modulus(figure *f, const system_sketch *sketch, const double box[4],
                         text_buffer names[PLANE_AXES])
{
    point_list curve = points_of(sketch, RQ_PORTRAIT_MODULUS);
    double radius = rq_portrait_radius(sketch->portrait);
    bool even = is_even(curve);
    double culprit[2] = {even ? fabs(sketch->frequency) : sketch->frequency,
                         hypot(sketch->factor[0], sketch->factor[1])};
    rq_extent ranges[PLANE_AXES] = {0};
    include_point(ranges, 0, radius);
    include_point(ranges, culprit[0], culprit[1]);
    for (size_t i = even ? curve.count / 2 : 0; i < curve.count; i++)
        include_point(ranges, curve.at[2 * i], curve.at[2 * i + 1]);
    if (ranges[1].high - ranges[1].low < 10 * RQ_PORTRAIT_SLACK * radius)
        include_point(ranges, 0, 0);
    f->axis_names[0] = describe_line(&names[0], sketch);
    text_format(&names[1], "|%s|", rq_system_variable(sketch->system));
    f->axis_names[1] = names[1].data;
    f->across_angles = true;
    open_panel(f, names[0].data, box, ranges, false);

    const viewport *view = &f->view;
    text_buffer paths[4];
    for (int i = 0; i < 4; i++)
        text_init(&paths[i]);
    double edge = viewport_pixel(view, 1, radius);
    path_add_segment(&paths[0], view->start[0], edge, view->start[0] + view->length[0], edge);
    text_format(&paths[1], "%sV%gH%gZ", paths[0].data, fmax(view->start[1], edge), view->start[0]);
    add_curve(&paths[2], view, curve, NULL, NULL);
    add_curve(&paths[3], view, curve, modulus_grows, sketch);
    canvas_fill(&f->body, paths[1].data, PAINT_BLUE, canvas_tint(PAINT_BLUE), "area");
    canvas_stroke(&f->body, paths[0].data, PAINT_BLUE, 1.6);
    canvas_stroke(&f->body, paths[2].data, PAINT_INK, 2);
    canvas_stroke(&f->body, paths[3].data, PAINT_RED, 2.8);
    figure_add_key(f, "stable", PAINT_BLUE, SWATCH_REGION);
    if (paths[3].length > 0)
        figure_add_key(f, "unstable", PAINT_RED, SWATCH_LINE);
    for (int i = 0; i < 4; i++)
        text_clear(&paths[i]);
    close_panel(f, sketch, box, culprit);
}

void panel_draw(figure *f, const system_sketch *sketch, plot_view view, const double box[4])
{
    text_buffer names[PLANE_AXES];
    for (int axis = 0; axis < PLANE_AXES; axis++)
        text_init(&names[axis]);
    f->across_angles = false;
    if (view == VIEW_SPECTRUM)
        draw_spectrum(f, sketch, box, names);
    else if (view == VIEW_MODULUS)
        draw_modulus(f, sketch, box, names);
    else
        draw_roots(f, sketch, box, names);
    for (int axis = 0; axis < PLANE_AXES; axis++) {
        f->axis_names[axis] = NULL;
        text_clear(&names[axis]);
    }
}
