/* Running one branch of a roadmap, and writing its curves into the graph. */
#include "roadmap/morse/separatrix.h"

#include "base/array.h"

enum { TRIES = 3, POLYLINE_LIMIT = 14 };

void separatrix_clear(separatrix *self)
{
    trail_clear(self->trails);
    trail_clear(self->trails + 1);
}

static void find_start(site *start, const separatrix *self)
{
    if (self->origin != NULL) {
        site_set(start, &self->origin->at);
        return;
    }
    arb_t coordinate;
    arb_init(coordinate);
    for (int i = 0; i < self->ground->land.variable_count; i++) {
        arb_set_fmpq(coordinate, self->query + i, self->ground->land.precision + 64);
        site_set_coordinate(start, i, coordinate);
    }
    arb_clear(coordinate);
}

static bool depart(walker *tracker, const separatrix *self, int side, ball departures[2][MAX_UNKNOWNS])
{
    const node_shape *shape = self->origin == NULL ? NULL : self->origin->shape;
    const ball *other = side == 0 ? NULL : departures[0];
    if (shape == NULL && self->leaving != 0)
        return walker_push(tracker, self->leaving, self->negative);
    if (self->origin == NULL)
        return walker_slide(tracker, 0);
    if (shape != NULL && self->leaving == 0)
        return walker_leave_node(tracker, shape, side, departures[side], other);

    bool positive = (self->leaving & self->negative) == 0;
    const double *line = shape == NULL ? self->origin->downhill : shape->openings[positive];
    double direction[MAX_UNKNOWNS];
    for (int i = 0; i < MAX_UNKNOWNS; i++)
        direction[i] = side == 0 ? line[i] : -line[i];
    if (shape == NULL)
        return walker_escape(tracker, direction, departures[side], other);
    return walker_push_from_node(tracker, __builtin_ctz(self->leaving), positive ? 1 : -1, direction,
                                 departures[side], other);
}

static int count_sides(const separatrix *self)
{
    if (self->origin == NULL)
        return 1;
    if (self->query != NULL)
        return 0;
    if (self->leaving == 0)
        return self->origin->index == 1 ? 2 : 1;
    if (self->origin->node == NULL)
        return 1;
    return self->origin->shape->opens[(self->leaving & self->negative) == 0] ? 2 : 0;
}

static bool descend_side(separatrix *self, int side, const site *start, ball departures[2][MAX_UNKNOWNS],
                         recursion *record, rq_context *context)
{
    walker tracker;
    walker_init(&tracker, &self->ground->land, start, context);
    tracker.nodes = self->ground->nodes;
    tracker.node_count = self->ground->node_count;
    bool arrived =
        tracker.dimension == 0 || (depart(&tracker, self, side, departures) && descend(&tracker, record));
    self->terminals[side] = arrived ? manifold_find_terminal(self->ground, &tracker.at) : -1;
    if (self->terminals[side] >= 0) {
        self->trails[side] = tracker.path;
        tracker.path = (trail){0};
    }
    walker_clear(&tracker);
    return self->terminals[side] >= 0;
}

rq_status separatrix_descend(separatrix *self, recursion *record, rq_context *context)
{
    ball departures[2][MAX_UNKNOWNS];
    site start;
    site_init(&start);
    find_start(&start, self);
    self->side_count = count_sides(self);
    int side = 0;
    for (int failures = 0; side < self->side_count && failures < TRIES && context_poll(context) == RQ_OK;) {
        if (descend_side(self, side, &start, departures, record, context))
            side++;
        else
            failures++;
    }
    site_clear(&start);
    rq_status status = context_poll(context);
    if (status == RQ_OK && side < self->side_count)
        return context_fail(context, RQ_UNSUPPORTED, "a curve of the roadmap could not be certified");
    return status;
}

slong critical_vertex(road_graph *graph, critical_point *point, const manifold *ground, const char **names)
{
    if (point->vertex >= 0)
        return point->vertex;
    int n = ground->land.variable_count;
    arb_ptr box = _arb_vec_init(n);
    for (int i = 0; i < n; i++)
        site_get_coordinate(box + i, &point->at, i);
    char *where = point->node != NULL
                      ? manifold_describe_nodes(ground, graph)
                      : manifold_describe(ground, ground->dimension > 0 ? index_range(n) : 0, names, graph);
    point->vertex = road_add_vertex(graph, box, where);
    rq_free(where);
    _arb_vec_clear(box, n);
    return point->vertex;
}

static void draw_leg(road_graph *graph, const leg *curve, slong from, slong to, const char *within)
{
    slong n = graph->ring->count;
    slong count = FLINT_MIN(curve->point_count, POLYLINE_LIMIT);
    bool linear[MAX_UNKNOWNS];
    double inner[POLYLINE_LIMIT * MAX_UNKNOWNS];
    for (slong i = 0; i < n; i++) {
        linear[i] = index_set_has(curve->linear, i);
        for (slong k = 0; k < count; k++)
            inner[k * n + i] = curve->points[(2 * k + 1) * curve->point_count / (2 * count) * n + i];
    }
    road_add_edge(graph, from, to, within, linear, inner, count);
}

static void draw_side(road_graph *graph, const separatrix *self, int side, slong from, const char **names)
{
    const trail *path = self->trails + side;
    for (slong i = 0; i < path->count; i++) {
        const leg *curve = path->legs + i;
        char *within = manifold_describe(self->ground, curve->tied, names, graph);
        char *where = manifold_describe(self->ground, curve->tied_at_end, names, graph);
        slong to = i + 1 < path->count ? road_add_vertex(graph, curve->end, where)
                                       : critical_vertex(graph, self->ground->points + self->terminals[side],
                                                         self->ground, names);
        draw_leg(graph, curve, from, to, within);
        from = to;
        rq_free(within);
        rq_free(where);
    }
}

void separatrix_draw(road_graph *graph, const separatrix *self, slong start, const char **names)
{
    for (int side = 0; side < self->side_count; side++)
        draw_side(graph, self, side, start, names);
}
