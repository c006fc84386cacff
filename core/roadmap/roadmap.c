/* The public roadmap calls. */
#include "realqe/roadmap.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/digest.h"
#include "roadmap/methods.h"
#include "roadmap/request.h"

struct rq_roadmap {
    road_graph graph;
};

static rq_status build(rq_roadmap **roadmap, const road_request *request, rq_roadmap_method method,
                       rq_context *context)
{
    context_begin(context, digest_formula(0, request->condition));
    road_set set;
    road_set_init(&set, request->condition, request->points, request->point_count);
    rq_roadmap *built = array_new(rq_roadmap, 1);
    road_init(&built->graph, set.ring, set.query_count);
    rq_status status = roadmap_by_method(&built->graph, &set, method, context);
    if (status == RQ_OK) {
        road_label(&built->graph, set.query_count);
        *roadmap = built;
    } else {
        rq_roadmap_free(built);
    }
    road_set_clear(&set);
    return context_end(context, status);
}

rq_status rq_roadmap_validate(const rq_formula *condition, const char *const *variables,
                              size_t variable_count, const char *const *points, size_t point_count,
                              rq_context *context)
{
    road_request request;
    rq_status status =
        road_request_init(&request, condition, variables, variable_count, points, point_count, context);
    road_request_clear(&request);
    return status;
}

rq_status rq_roadmap_compute(rq_roadmap **roadmap, const rq_formula *condition, const char *const *variables,
                             size_t variable_count, const char *const *points, size_t point_count,
                             rq_roadmap_method method, rq_context *context)
{
    road_request request;
    rq_status status =
        road_request_init(&request, condition, variables, variable_count, points, point_count, context);
    if (status == RQ_OK)
        status = build(roadmap, &request, method, context);
    road_request_clear(&request);
    return status;
}

void rq_roadmap_free(rq_roadmap *roadmap)
{
    if (roadmap != NULL)
        road_clear(&roadmap->graph);
    rq_free(roadmap);
}

size_t rq_roadmap_component_count(const rq_roadmap *roadmap)
{
    return roadmap->graph.component_count;
}

size_t rq_roadmap_anchor(const rq_roadmap *roadmap, size_t point)
{
    return roadmap->graph.anchors[point];
}

size_t rq_roadmap_vertex_count(const rq_roadmap *roadmap)
{
    return roadmap->graph.vertex_count;
}

rq_roadmap_vertex rq_roadmap_vertex_at(const rq_roadmap *roadmap, size_t index)
{
    const graph_vertex *vertex = roadmap->graph.vertices + index;
    return (rq_roadmap_vertex){vertex->component, vertex->position, vertex->where};
}

static char *rational_text(const fmpq_t value)
{
    text_buffer text;
    text_init(&text);
    text_append_fmpq(&text, value);
    return text_release(&text);
}

void rq_roadmap_vertex_interval(const rq_roadmap *roadmap, size_t index, size_t variable, char **low,
                                char **high)
{
    *low = rational_text(roadmap->graph.vertices[index].low + variable);
    *high = rational_text(roadmap->graph.vertices[index].high + variable);
}

size_t rq_roadmap_edge_count(const rq_roadmap *roadmap)
{
    return roadmap->graph.edge_count;
}

rq_roadmap_edge rq_roadmap_edge_at(const rq_roadmap *roadmap, size_t index)
{
    const graph_edge *edge = roadmap->graph.edges + index;
    return (rq_roadmap_edge){edge->from,   edge->to,       edge->within,
                             edge->linear, edge->polyline, edge->point_count};
}

const char *rq_roadmap_edge_guide(const rq_roadmap *roadmap, size_t index, size_t arc, size_t variable)
{
    const graph_edge *edge = roadmap->graph.edges + index;
    return arc < (size_t)edge->arc_count ? edge->guide[arc * roadmap->graph.ring->count + variable] : NULL;
}

const char *rq_roadmap_edge_potential(const rq_roadmap *roadmap, size_t index)
{
    return roadmap->graph.edges[index].potential;
}

bool rq_roadmap_path(size_t **edges, size_t *count, const rq_roadmap *roadmap, size_t from, size_t to)
{
    const road_graph *graph = &roadmap->graph;
    if (graph->vertices[from].component != graph->vertices[to].component)
        return false;
    *count = road_route(edges, graph, from, to);
    return true;
}

static bool look_up(const char **name, const char **text, const definition_list *list, size_t index)
{
    if (index >= (size_t)list->count)
        return false;
    *name = list->items[index].name;
    *text = list->items[index].text;
    return true;
}

bool rq_roadmap_coordinate(const char **name, const char **text, const rq_roadmap *roadmap, size_t index)
{
    return look_up(name, text, &roadmap->graph.coordinates, index);
}

bool rq_roadmap_polynomial(const char **name, const char **text, const rq_roadmap *roadmap, size_t index)
{
    return look_up(name, text, &roadmap->graph.polynomials, index);
}

size_t rq_roadmap_node_count(const rq_roadmap *roadmap)
{
    return roadmap->graph.node_count;
}

rq_roadmap_node rq_roadmap_node_at(const rq_roadmap *roadmap, size_t index)
{
    return roadmap->graph.nodes[index];
}
