/* Building a roadmap's graph, numbering its components and finding routes in it. */
#include "roadmap/graph/graph.h"

#include "base/array.h"
#include "formula/print.h"

void road_init(road_graph *graph, const poly_ring *ring, slong query_count)
{
    *graph = (road_graph){.ring = ring_retain(ring), .anchors = array_new(slong, query_count)};
}

static void definition_list_clear(definition_list *list)
{
    for (slong i = 0; i < list->count; i++) {
        rq_free(list->items[i].name);
        rq_free(list->items[i].text);
    }
    rq_free(list->items);
}

void road_clear(road_graph *graph)
{
    for (slong i = 0; i < graph->vertex_count; i++) {
        _fmpq_vec_clear(graph->vertices[i].low, 2 * graph->ring->count + 1);
        rq_free(graph->vertices[i].position);
        rq_free(graph->vertices[i].where);
    }
    for (slong i = 0; i < graph->edge_count; i++) {
        rq_free(graph->edges[i].within);
        rq_free(graph->edges[i].linear);
        rq_free(graph->edges[i].polyline);
        for (slong k = 0; k < graph->edges[i].arc_count * graph->ring->count; k++)
            rq_free(graph->edges[i].guide[k]);
        rq_free(graph->edges[i].guide);
        rq_free(graph->edges[i].potential);
    }
    definition_list_clear(&graph->coordinates);
    definition_list_clear(&graph->polynomials);
    rq_free(graph->vertices);
    rq_free(graph->edges);
    rq_free(graph->nodes);
    rq_free(graph->anchors);
    ring_release(graph->ring);
}

static graph_vertex *push_vertex(road_graph *graph, const char *where)
{
    slong n = graph->ring->count;
    array_reserve(graph->vertices, graph->vertex_capacity, graph->vertex_count + 1);
    graph_vertex *vertex = graph->vertices + graph->vertex_count++;
    vertex->low = _fmpq_vec_init(2 * n + 1);
    vertex->high = vertex->low + n;
    vertex->position = array_new(double, n);
    vertex->where = text_copy(where);
    vertex->component = -1;
    return vertex;
}

/* Rounds outward, so that the ends have no more digits than the width calls for. */
static void set_end(fmpq_t end, const arb_t value, int side)
{
    arf_t bound;
    arf_init(bound);
    slong precision = arb_is_exact(value) ? 0 : FLINT_MAX(arb_rel_accuracy_bits(value), 0) + 4;
    if (arb_is_exact(value))
        arf_set(bound, arb_midref(value));
    else if (side < 0)
        arb_get_lbound_arf(bound, value, precision);
    else
        arb_get_ubound_arf(bound, value, precision);
    arf_get_fmpq(end, bound);
    arf_clear(bound);
}

slong road_add_vertex(road_graph *graph, arb_srcptr at, const char *where)
{
    graph_vertex *vertex = push_vertex(graph, where);
    for (slong i = 0; i < graph->ring->count; i++) {
        set_end(vertex->low + i, at + i, -1);
        set_end(vertex->high + i, at + i, 1);
        vertex->position[i] = arb_contains_zero(at + i) ? 0 : arf_get_d(arb_midref(at + i), ARF_RND_NEAR);
    }
    return graph->vertex_count - 1;
}

void road_fix_coordinate(road_graph *graph, slong vertex, slong variable, const fmpq_t value)
{
    fmpq_set(graph->vertices[vertex].low + variable, value);
    fmpq_set(graph->vertices[vertex].high + variable, value);
    graph->vertices[vertex].position[variable] = fmpq_get_d(value);
}

slong road_add_rational_vertex(road_graph *graph, const fmpq *at)
{
    push_vertex(graph, "true");
    for (slong i = 0; i < graph->ring->count; i++)
        road_fix_coordinate(graph, graph->vertex_count - 1, i, at + i);
    return graph->vertex_count - 1;
}

void road_add_edge(road_graph *graph, slong from, slong to, const char *within, const bool *linear,
                   const double *inner, slong inner_count)
{
    slong n = graph->ring->count;
    array_reserve(graph->edges, graph->edge_capacity, graph->edge_count + 1);
    graph_edge *edge = graph->edges + graph->edge_count++;
    *edge = (graph_edge){.from = from, .to = to, .within = text_copy(within), .point_count = inner_count + 2};
    if (linear != NULL)
        edge->linear = memcpy(array_new(bool, n), linear, n * sizeof *linear);
    edge->polyline = array_new(double, edge->point_count *n);
    for (slong i = 0; i < n; i++) {
        edge->polyline[i] = graph->vertices[from].position[i];
        edge->polyline[(inner_count + 1) * n + i] = graph->vertices[to].position[i];
    }
    for (slong i = 0; i < inner_count * n; i++)
        edge->polyline[n + i] = inner[i];
}

static void define(definition_list *list, char *name, char *text)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = (graph_definition){name, text};
}

const char *road_name_polynomial(road_graph *graph, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    definition_list *list = &graph->polynomials;
    char *text = poly_text(poly, ring);
    for (slong i = 0; i < list->count; i++) {
        if (strcmp(list->items[i].text, text) == 0) {
            rq_free(text);
            return list->items[i].name;
        }
    }
    text_buffer name;
    text_init(&name);
    text_format(&name, "p%ld", (long)list->count + 1);
    while (ring_find(graph->ring, name.data) >= 0)
        text_append(&name, "_");
    define(list, text_release(&name), text);
    return list->items[list->count - 1].name;
}

void road_define_coordinate(road_graph *graph, const char *name, const fmpz_mpoly_t form)
{
    define(&graph->coordinates, text_copy(name), poly_text(form, graph->ring));
}

slong road_add_node(road_graph *graph, slong parent, rq_roadmap_role role, slong dimension, slong count)
{
    array_reserve(graph->nodes, graph->node_capacity, graph->node_count + 1);
    graph->nodes[graph->node_count] =
        (rq_roadmap_node){.parent = parent, .role = role, .dimension = dimension, .count = count};
    return graph->node_count++;
}

static void label_vertex(road_graph *graph, slong *parents, slong vertex)
{
    graph_vertex *leader = graph->vertices + partition_find(parents, vertex);
    if (leader->component < 0)
        leader->component = graph->component_count++;
    graph->vertices[vertex].component = leader->component;
}

void road_label(road_graph *graph, slong query_count)
{
    slong *parents = partition_new(graph->vertex_count);
    for (slong i = 0; i < graph->edge_count; i++)
        partition_join(parents, graph->edges[i].from, graph->edges[i].to);
    for (slong i = 0; i < query_count; i++)
        label_vertex(graph, parents, graph->anchors[i]);
    for (slong i = 0; i < graph->vertex_count; i++)
        label_vertex(graph, parents, i);
    rq_free(parents);
}

/* End 2e of edge e is its `from`, and end 2e + 1 its `to`. */
static slong vertex_at_end(const road_graph *graph, slong end)
{
    return end % 2 == 0 ? graph->edges[end / 2].from : graph->edges[end / 2].to;
}

/* Breadth first: exits[v] becomes 1 + the edge end at v by which v is nearest to `goal`. */
static void find_exits(slong *exits, const road_graph *graph, slong goal)
{
    slong *first = array_new(slong, graph->vertex_count);
    slong *next = array_new(slong, 2 * graph->edge_count);
    slong *queue = array_new(slong, graph->vertex_count);
    for (slong end = 0; end < 2 * graph->edge_count; end++) {
        next[end] = first[vertex_at_end(graph, end)];
        first[vertex_at_end(graph, end)] = end + 1;
    }
    queue[0] = goal;
    for (slong done = 0, queued = 1; done < queued; done++) {
        for (slong link = first[queue[done]]; link > 0; link = next[link - 1]) {
            slong far_end = (link - 1) ^ 1;
            slong neighbour = vertex_at_end(graph, far_end);
            if (neighbour != goal && exits[neighbour] == 0) {
                exits[neighbour] = far_end + 1;
                queue[queued++] = neighbour;
            }
        }
    }
    rq_free(first);
    rq_free(next);
    rq_free(queue);
}

slong road_route(size_t **edges, const road_graph *graph, slong from, slong to)
{
    slong *exits = array_new(slong, graph->vertex_count);
    find_exits(exits, graph, to);
    slong length = 0;
    *edges = array_new(size_t, graph->vertex_count);
    for (slong at = from; at != to; at = vertex_at_end(graph, (exits[at] - 1) ^ 1))
        (*edges)[length++] = (exits[at] - 1) / 2;
    rq_free(exits);
    return length;
}
