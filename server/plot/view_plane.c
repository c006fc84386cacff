/* Two variables: filled regions in a frame, solid where the boundary belongs to them and dashed where not. */
#include <math.h>

#include "base/array.h"
#include "plot/figure.h"
#include "plot/path.h"

enum { AXIS_PIXELS = 50, RIGHT_PIXELS = 18, LEFT_PIXELS = 64, LEAST_FRAME_PIXELS = 60 };
enum { LATTICE = 40, TAG_PIXELS = 7 };
static const double DOT_PIXELS = 3.2;

static void project(double pixel[2], const double *coordinates, const void *view)
{
    for (int axis = 0; axis < PLANE_AXES; axis++)
        pixel[axis] = viewport_pixel(view, axis, coordinates[axis]);
}

/* The frame leaves room for every key that a window can bring up, so that it keeps its place in a pan. */
static void lay_out(figure *f)
{
    const double *size = f->options->size;
    double top = figure_caption(f, "slice at ");
    figure_add_key(f, "not included", PAINT_INK, SWATCH_DASHES);
    double below = AXIS_PIXELS + figure_legend_height(f);
    f->key_count--;
    double height = fmax(size[1] - top - below, LEAST_FRAME_PIXELS);
    f->height = top + height + below;
    figure_set_frame(f, LEFT_PIXELS, top, size[0] - LEFT_PIXELS - RIGHT_PIXELS, height);

    double left = fmin(figure_left_margin(f), size[0] - RIGHT_PIXELS - LEAST_FRAME_PIXELS);
    if (left > LEFT_PIXELS)
        figure_set_frame(f, left, top, size[0] - left - RIGHT_PIXELS, height);
}

/* Path data for the pieces of a slice. */
typedef struct {
    const viewport *view;
    text_buffer paths[RQ_PIECE_POINT + 1][2]; /* by kind, and by whether they belong to the set */
    /* For a tag: which of a lattice of places in the frame are in the set, and their distances from its
     * edges. */
    struct {
        bool inside;
        double clearance;
    } * places;
} outline;

static pixel_point place_at(const viewport *view, int index)
{
    div_t cell = div(index, LATTICE);
    return (pixel_point){view->start[0] + view->length[0] * (cell.rem + 0.5) / LATTICE,
                         view->start[1] + view->length[1] * (cell.quot + 0.5) / LATTICE};
}

static void rate_places(outline *shape, const polyline *line, bool is_area)
{
    for (int i = 0; i < LATTICE * LATTICE; i++) {
        pixel_point place = place_at(shape->view, i);
        if (is_area)
            shape->places[i].inside |= polyline_encloses(line, place);
        else
            shape->places[i].clearance = fmin(shape->places[i].clearance, polyline_distance(line, place));
    }
}

static void start_places(outline *shape)
{
    double box[4];
    viewport_box(box, shape->view);
    shape->places = array_allocate((slong)LATTICE * LATTICE, sizeof *shape->places);
    for (int i = 0; i < LATTICE * LATTICE; i++) {
        pixel_point place = place_at(shape->view, i);
        shape->places[i].clearance = fmin(fmin(place.x - box[0], box[0] + box[2] - place.x),
                                          fmin(place.y - box[1], box[1] + box[3] - place.y));
    }
}

/* Writes the tag where there is most room, if there is enough. */
static void write_tag(figure *f, const outline *shape, const char *tag)
{
    int best = -1;
    for (int i = 0; i < LATTICE * LATTICE; i++)
        if (shape->places[i].inside &&
            shape->places[i].clearance > (best < 0 ? TAG_PIXELS : shape->places[best].clearance))
            best = i;
    if (best >= 0)
        canvas_text(&f->body, place_at(&f->view, best).x, place_at(&f->view, best).y, "middle", PAINT_INK,
                    tag);
}

static void add_piece(void *data, const rq_piece *piece)
{
    outline *shape = data;
    text_buffer *path = &shape->paths[piece->kind][piece->included];
    polyline line = {0};
    double pixel[2] = {0, 0};
    for (size_t i = 0; i < piece->count; i++) {
        project(pixel, piece->positions[i].at, shape->view);
        polyline_add(&line, pixel[0], pixel[1]);
    }
    if (piece->kind == RQ_PIECE_POINT)
        path_add_circle(path, pixel[0], pixel[1], DOT_PIXELS);
    else
        path_add_polyline(path, &line);
    text_append(path, piece->kind == RQ_PIECE_AREA ? "Z" : "");
    if (shape->places && piece->kind != RQ_PIECE_POINT)
        rate_places(shape, &line, piece->kind == RQ_PIECE_AREA);
    polyline_clear(&line);
}

static rq_status draw_layer(figure *f, int index, bool *dashed, rq_context *context)
{
    const scene_layer *style = &f->scene->layers[index];
    const viewport *view = &f->view;
    rq_window window = {
        {view->low[0], view->low[1]}, {view->high[0], view->high[1]}, {view->length[0], -view->length[1]}};
    outline shape = {.view = view};
    for (int i = 0; i < 2 * (RQ_PIECE_POINT + 1); i++)
        text_init(&shape.paths[i / 2][i % 2]);
    if (*style->tag)
        start_places(&shape);
    rq_status status = figure_trace(f, index, &window, add_piece, &shape, context);
    if (style->opaque)
        canvas_fill(&f->body, shape.paths[RQ_PIECE_AREA][true].data, PAINT_PAPER, 1, "");
    canvas_fill(&f->body, shape.paths[RQ_PIECE_AREA][true].data, style->colour, canvas_tint(style->colour),
                "area");
    /* An edge that belongs to such a set may be a stray curve within the exceptional set. */
    if (style->border == BORDER_PLAIN)
        canvas_stroke(&f->body, shape.paths[RQ_PIECE_EDGE][false].data, PAINT_INK, 0.8);
    if (shape.places)
        write_tag(f, &shape, style->tag);
    flint_free(shape.places);
    if (style->border == BORDER_EXACT) {
        canvas_curve(&f->body, shape.paths[RQ_PIECE_EDGE][false].data, style->colour, SWATCH_DASHES);
        canvas_curve(&f->body, shape.paths[RQ_PIECE_EDGE][true].data, style->colour, SWATCH_LINE);
        canvas_discs(&f->body, shape.paths[RQ_PIECE_POINT][false].data, style->colour, SWATCH_RING);
        canvas_discs(&f->body, shape.paths[RQ_PIECE_POINT][true].data, style->colour, SWATCH_DOT);
        *dashed |= shape.paths[RQ_PIECE_EDGE][false].length > 0;
    }
    for (int i = 0; i < 2 * (RQ_PIECE_POINT + 1); i++)
        text_clear(&shape.paths[i / 2][i % 2]);
    return status;
}

rq_status figure_draw_plane(figure *f, rq_context *context)
{
    lay_out(f);
    figure_grid(f);
    figure_open_frame(f);
    slong blank = f->body.length;
    bool dashed = false;
    rq_status status = RQ_OK;
    for (int i = 0; i < f->layer_count && status == RQ_OK; i++)
        status = draw_layer(f, i, &dashed, context);
    figure_overlay(f, project, &f->view);
    bool empty = f->body.length == blank;
    figure_close_frame(f);
    if (empty)
        canvas_text(&f->body, f->view.start[0] + f->view.length[0] / 2,
                    f->view.start[1] + f->view.length[1] * 0.56, "middle", PAINT_FAINT,
                    "nothing to draw in this window");
    figure_axes(f, 14);
    if (dashed)
        figure_add_key(f, "not included", PAINT_INK, SWATCH_DASHES);
    return status;
}
