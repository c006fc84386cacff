/* Tests the nodes of a grid, and walks along the cracks between nodes that differ, bisecting each. */
#include "plot/contour.h"

#include <math.h>

#include "base/array.h"
#include "plot/path.h"

enum { CELL_PIXELS = 3, MOST_CELLS = 400, BORDER = 3, BISECTIONS = 7, INSIDE = 16 };

/* Each is a quarter turn from the last. */
static const int STEPS[4][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

typedef struct {
    const viewport *view;
    contour_test *test;
    const void *data;
    int cells[PLANE_AXES];
    uint8_t *nodes; /* INSIDE, and a bit for each direction in which the crack has been walked */
} grid;

/* The shift keeps nodes off the axes, along which a set may have parts with no area. */
static double coordinate(const grid *g, int axis, double index)
{
    return g->view->low[axis] +
           (g->view->high[axis] - g->view->low[axis]) * (index - BORDER + 0.318) / g->cells[axis];
}

static uint8_t *node(const grid *g, int column, int row)
{
    return &g->nodes[(slong)row * (g->cells[0] + 2 * BORDER) + column];
}

static void add_crossing(polyline *line, const grid *g, int column, int row, int direction)
{
    double at[PLANE_AXES];
    double along = 0.5;
    for (int i = 0; i <= BISECTIONS; i++) {
        at[0] = coordinate(g, 0, column + along * STEPS[direction][0]);
        at[1] = coordinate(g, 1, row + along * STEPS[direction][1]);
        along += ldexp(g->test(at[0], at[1], g->data) ? 1 : -1, -i - 2);
    }
    polyline_add(line, viewport_pixel(g->view, 0, at[0]), viewport_pixel(g->view, 1, at[1]));
}

/* The node is inside, and its neighbour in that direction is not. */
static void walk(text_buffer *path, const grid *g, int column, int row, int direction)
{
    polyline line = {0};
    while (!(*node(g, column, row) >> direction & 1)) {
        *node(g, column, row) |= 1 << direction;
        add_crossing(&line, g, column, row, direction);
        const int *out = STEPS[direction];
        const int *ahead = STEPS[(direction + 1) % 4];
        if (!*node(g, column + ahead[0], row + ahead[1])) {
            direction = (direction + 1) % 4;
            continue;
        }
        column += ahead[0];
        row += ahead[1];
        if (*node(g, column + out[0], row + out[1])) {
            column += out[0];
            row += out[1];
            direction = (direction + 3) % 4;
        }
    }
    path_add_polyline(path, &line);
    text_append(path, line.count > 0 ? "Z" : "");
    polyline_clear(&line);
}

void contour_trace(text_buffer *path, const viewport *view, contour_test *test, const void *data)
{
    grid g = {.view = view, .test = test, .data = data};
    for (int axis = 0; axis < PLANE_AXES; axis++)
        g.cells[axis] = (int)fmin(ceil(fabs(view->length[axis]) / CELL_PIXELS), MOST_CELLS);
    int columns = g.cells[0] + 2 * BORDER;
    int rows = g.cells[1] + 2 * BORDER;
    g.nodes = array_new(uint8_t, (slong)columns * rows);
    for (int row = 1; row < rows - 1; row++)
        for (int column = 1; column < columns - 1; column++)
            *node(&g, column, row) =
                test(coordinate(&g, 0, column), coordinate(&g, 1, row), data) ? INSIDE : 0;
    for (int row = 1; row < rows - 1; row++)
        for (int column = 1; column < columns - 1; column++)
            if (*node(&g, column, row) && !*node(&g, column + 1, row))
                walk(path, &g, column, row, 0);
    flint_free(g.nodes);
}
