/* The roadmap of a cell complex: a vertex in each cell of the set, and an arc from it to each cell of the set
 * in its boundary. Where that would be too many, a spanning forest, cut down to its first branches and the
 * ways to the query points. */
#include "roadmap/cells/arcs.h"

#include "base/array.h"

enum { EDGE_BUDGET = 600, POINT_BUDGET = 2400, MOST_POINTS = 15, FEWEST_POINTS = 4 };

typedef struct {
    slong upper; /* leaves */
    slong lower;
    bool drawn;
} contact;

typedef struct {
    cell_complex *cells;
    contact *contacts;
    slong count;
    slong capacity;
    slong *parents;    /* the leaves that contacts join */
    face **homes;      /* the leaf of each query point */
    double *places;    /* and its places there */
    slong *vertices;   /* 1 + the vertex of each leaf that has one */
    slong point_count; /* on an arc */
    cell_writer writer;
} skeleton;

static void add_contact(skeleton *self, const face *upper, const face *lower)
{
    array_reserve(self->contacts, self->capacity, self->count + 1);
    self->contacts[self->count++] = (contact){upper->number, lower->number, false};
}

/* A cell may touch the set across facets that are not in it, as an open quadrant touches its corner. */
static void search_boundary(skeleton *self, const face *upper, const face *through)
{
    for (slong i = 0; i < through->facet_count; i++) {
        face *facet = through->facets[i];
        if (facet->mark == self->cells->mark)
            continue;
        facet->mark = self->cells->mark;
        if (!facet->inside)
            search_boundary(self, upper, facet);
        else if (partition_join(self->parents, upper->number, facet->number))
            add_contact(self, upper, facet);
    }
}

static void find_contacts(skeleton *self)
{
    cell_complex *cells = self->cells;
    for (face **leaf = cells->leaves; leaf < cells->leaves + cells->leaf_count; leaf++) {
        for (slong i = 0; (*leaf)->inside && i < (*leaf)->facet_count; i++) {
            if (!(*leaf)->facets[i]->inside)
                continue;
            partition_join(self->parents, (*leaf)->number, (*leaf)->facets[i]->number);
            add_contact(self, *leaf, (*leaf)->facets[i]);
        }
    }
    for (face **leaf = cells->leaves; leaf < cells->leaves + cells->leaf_count; leaf++) {
        cells->mark++;
        if ((*leaf)->inside)
            search_boundary(self, *leaf, *leaf);
    }
}

/* Grows a forest from the leaders of the components, a layer at a time. ways[leaf] becomes the contact that
 * leads back. */
static void grow_forest(skeleton *self, slong *ways)
{
    slong *layers = array_new(slong, self->cells->leaf_count);
    for (slong i = 0; i < self->cells->leaf_count; i++)
        layers[i] = partition_find(self->parents, i) == i;
    slong budget = EDGE_BUDGET;
    for (slong layer = 1, grown = 1; grown > 0; layer++) {
        grown = 0;
        for (slong i = 0; i < self->count; i++) {
            contact *link = self->contacts + i;
            slong far = layers[link->upper] == layer ? link->lower : link->upper;
            if (layers[far] != 0 || layers[link->upper + link->lower - far] != layer)
                continue;
            layers[far] = layer + 1;
            ways[far] = i;
            link->drawn = budget-- > 0;
            grown++;
        }
    }
    rq_free(layers);
}

static void choose_contacts(skeleton *self, slong dimension)
{
    if (dimension <= 1 || self->count <= EDGE_BUDGET) {
        for (slong i = 0; i < self->count; i++)
            self->contacts[i].drawn = true;
        return;
    }
    slong *ways = array_new(slong, self->cells->leaf_count);
    grow_forest(self, ways);
    for (slong query = 0; query < self->cells->set->query_count; query++) {
        for (slong at = self->homes[query]->number; at != partition_find(self->parents, at);) {
            contact *link = self->contacts + ways[at];
            link->drawn = true;
            at = link->upper + link->lower - at;
        }
    }
    rq_free(ways);
}

static rq_status leaf_vertex(slong *vertex, skeleton *self, const face *leaf, rq_context *context)
{
    *vertex = self->vertices[leaf->number] - 1;
    rq_status status = *vertex >= 0 ? RQ_OK : cell_writer_add_vertex(vertex, &self->writer, leaf, context);
    self->vertices[leaf->number] = *vertex + 1;
    return status;
}

static rq_status draw_arc(skeleton *self, const face *leaf, slong to, const double *goal, rq_context *context)
{
    slong count = self->point_count;
    slong from = 0;
    double *points = array_new(double, count * self->cells->levels.count);
    rq_status status = leaf_vertex(&from, self, leaf, context);
    if (status == RQ_OK)
        status = arc_trace(points, &count, self->cells, leaf, goal, context);
    if (status == RQ_OK) {
        char *within = cell_writer_describe(&self->writer, leaf, false);
        road_add_edge(self->writer.graph, from, to, within, NULL, points, count);
        rq_free(within);
    }
    rq_free(points);
    return status;
}

static rq_status draw_contacts(skeleton *self, rq_context *context)
{
    slong drawn = 1;
    for (slong i = 0; i < self->count; i++)
        drawn += self->contacts[i].drawn;
    self->point_count = FLINT_MAX(FEWEST_POINTS, FLINT_MIN(MOST_POINTS, POINT_BUDGET / drawn));
    double *goal = array_new(double, self->cells->levels.count);
    rq_status status = RQ_OK;
    for (slong i = 0; i < self->count && status == RQ_OK; i++) {
        if (!self->contacts[i].drawn)
            continue;
        const face *upper = self->cells->leaves[self->contacts[i].upper];
        const face *lower = self->cells->leaves[self->contacts[i].lower];
        slong to = 0;
        status = leaf_vertex(&to, self, lower, context);
        if (status == RQ_OK)
            status = arc_places(goal, self->cells, upper, lower, context);
        if (status == RQ_OK)
            status = draw_arc(self, upper, to, goal, context);
        if (status == RQ_OK)
            status = context_progress(context, i + 1, self->count);
    }
    rq_free(goal);
    return status;
}

static rq_status draw_query(skeleton *self, slong query, rq_context *context)
{
    road_graph *graph = self->writer.graph;
    const fmpq *point = road_set_query(self->cells->set, query);
    const face *home = self->homes[query];
    if (cell_dimension(home->cell) > 0) {
        graph->anchors[query] = road_add_rational_vertex(graph, point);
        return draw_arc(self, home, graph->anchors[query], self->places + query * graph->ring->count,
                        context);
    }
    rq_status status = leaf_vertex(graph->anchors + query, self, home, context);
    for (slong i = 0; i < graph->ring->count; i++)
        road_fix_coordinate(graph, graph->anchors[query], i, point + i);
    return status;
}

static rq_status draw(skeleton *self, rq_context *context)
{
    cell_complex *cells = self->cells;
    slong dimension = -1;
    rq_status status = RQ_OK;
    for (slong i = 0; i < cells->leaf_count && status == RQ_OK; i++) {
        slong vertex = 0;
        if (cells->leaves[i]->inside)
            dimension = FLINT_MAX(dimension, cell_dimension(cells->leaves[i]->cell));
        if (cells->leaves[i]->inside && partition_find(self->parents, i) == i)
            status = leaf_vertex(&vertex, self, cells->leaves[i], context);
    }
    road_add_node(self->writer.graph, -1, RQ_ROLE_SET, dimension, 1);
    choose_contacts(self, dimension);
    if (status == RQ_OK)
        status = draw_contacts(self, context);
    for (slong query = 0; query < cells->set->query_count && status == RQ_OK; query++)
        status = draw_query(self, query, context);
    return status;
}

rq_status complex_draw(road_graph *graph, cell_complex *self, rq_context *context)
{
    const road_set *set = self->set;
    skeleton work = {.cells = self,
                     .parents = partition_new(self->leaf_count),
                     .homes = array_new(face *, set->query_count),
                     .places = array_new(double, set->query_count * set->ring->count),
                     .vertices = array_new(slong, self->leaf_count)};
    cell_writer_init(&work.writer, graph, self);
    context_step(context, "graph");
    find_contacts(&work);
    rq_status status = RQ_OK;
    for (slong i = 0; i < set->query_count && status == RQ_OK; i++) {
        status = arc_locate(work.homes + i, work.places + i * set->ring->count, self, road_set_query(set, i),
                            context);
        if (status == RQ_OK && !work.homes[i]->inside)
            status = context_fail(context, RQ_INTERNAL, "a point of the set lies in a cell outside it");
    }
    if (status == RQ_OK)
        status = draw(&work, context);
    cell_writer_clear(&work.writer);
    rq_free(work.contacts);
    rq_free(work.parents);
    rq_free(work.homes);
    rq_free(work.places);
    rq_free(work.vertices);
    return status;
}
