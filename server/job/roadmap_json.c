/* Writing a roadmap's graph, paths and recursion tree, as schema/kinds/roadmap.result.json has them. */
#include "job/roadmap_json.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* With more points than this, paths start only at the first point of each component. */
enum { ALL_PAIRS_LIMIT = 16 };

static json_t *position_to_json(const double *position, size_t dimension)
{
    json_t *list = json_array();
    for (size_t i = 0; i < dimension; i++)
        json_array_append_new(list, json_real(fmax(-DBL_MAX, fmin(DBL_MAX, position[i]))));
    return list;
}

static json_t *coordinate_to_json(const rq_roadmap *roadmap, size_t vertex, size_t variable)
{
    char *low = NULL;
    char *high = NULL;
    char decimal[32];
    rq_roadmap_vertex_interval(roadmap, vertex, variable, &low, &high);
    snprintf(decimal, sizeof decimal, "%.15g", rq_roadmap_vertex_at(roadmap, vertex).position[variable]);
    json_t *number = strcmp(low, high) == 0
                         ? json_string(low)
                         : json_pack("{s[ss]ss}", "interval", low, high, "decimal", decimal);
    rq_free(low);
    rq_free(high);
    return number;
}

static json_t *vertex_to_json(const rq_roadmap *roadmap, size_t index, const json_t *variables)
{
    rq_roadmap_vertex vertex = rq_roadmap_vertex_at(roadmap, index);
    json_t *at = json_object();
    for (size_t i = 0; i < json_array_size(variables); i++)
        json_object_set_new(at, json_string_value(json_array_get(variables, i)),
                            coordinate_to_json(roadmap, index, i));
    return json_pack("{sIsososs}", "component", (json_int_t)vertex.component, "position",
                     position_to_json(vertex.position, json_array_size(variables)), "at", at, "where",
                     vertex.where);
}

/* Appends the edge's points from the vertex `start` on, but for the first `skipped`. */
static void append_points(json_t *polyline, const rq_roadmap_edge *edge, size_t start, size_t skipped,
                          size_t dimension)
{
    for (size_t i = skipped; i < edge->point_count; i++) {
        size_t point = start == edge->from ? i : edge->point_count - 1 - i;
        json_array_append_new(polyline, position_to_json(edge->polyline + point * dimension, dimension));
    }
}

/* NULL if the edge has none. */
static json_t *guide_to_json(const rq_roadmap *roadmap, size_t index, size_t dimension)
{
    json_t *arcs = rq_roadmap_edge_guide(roadmap, index, 0, 0) == NULL ? NULL : json_array();
    for (size_t k = 0; rq_roadmap_edge_guide(roadmap, index, k, 0) != NULL; k++) {
        json_t *arc = json_array();
        for (size_t i = 0; i < dimension; i++)
            json_array_append_new(arc, json_string(rq_roadmap_edge_guide(roadmap, index, k, i)));
        json_array_append_new(arcs, arc);
    }
    return arcs;
}

static json_t *edge_to_json(const rq_roadmap *roadmap, size_t index, const json_t *variables)
{
    rq_roadmap_edge edge = rq_roadmap_edge_at(roadmap, index);
    json_t *linear = edge.linear == NULL ? NULL : json_array();
    for (size_t i = 0; edge.linear != NULL && i < json_array_size(variables); i++)
        if (edge.linear[i])
            json_array_append(linear, json_array_get(variables, i));
    json_t *polyline = json_array();
    append_points(polyline, &edge, edge.from, 0, json_array_size(variables));
    return json_pack("{sIsIsIssso*so*ss*so}", "from", (json_int_t)edge.from, "to", (json_int_t)edge.to,
                     "component", (json_int_t)rq_roadmap_vertex_at(roadmap, edge.from).component, "within",
                     edge.within, "linear", linear, "guide",
                     guide_to_json(roadmap, index, json_array_size(variables)), "potential",
                     rq_roadmap_edge_potential(roadmap, index), "polyline", polyline);
}

static json_t *definitions_to_json(const rq_roadmap *roadmap, bool (*definition)(const char **, const char **,
                                                                                 const rq_roadmap *, size_t))
{
    json_t *table = json_object();
    const char *name = NULL;
    const char *text = NULL;
    for (size_t i = 0; definition(&name, &text, roadmap, i); i++)
        json_object_set_new(table, name, json_string(text));
    return table;
}

static json_t *graph_to_json(const rq_roadmap *roadmap, const json_t *variables)
{
    json_t *vertices = json_array();
    json_t *edges = json_array();
    for (size_t i = 0; i < rq_roadmap_vertex_count(roadmap); i++)
        json_array_append_new(vertices, vertex_to_json(roadmap, i, variables));
    for (size_t i = 0; i < rq_roadmap_edge_count(roadmap); i++)
        json_array_append_new(edges, edge_to_json(roadmap, i, variables));
    return json_pack("{sosososo}", "coordinates", definitions_to_json(roadmap, rq_roadmap_coordinate),
                     "polynomials", definitions_to_json(roadmap, rq_roadmap_polynomial), "vertices", vertices,
                     "edges", edges);
}

/* NULL if the two points lie in different components. */
static json_t *path_to_json(const rq_roadmap *roadmap, size_t from, size_t to, size_t dimension)
{
    size_t at = rq_roadmap_anchor(roadmap, from);
    size_t *edges = NULL;
    size_t count = 0;
    if (!rq_roadmap_path(&edges, &count, roadmap, at, rq_roadmap_anchor(roadmap, to)))
        return NULL;
    json_t *pieces = json_array();
    json_t *polyline =
        json_pack("[o]", position_to_json(rq_roadmap_vertex_at(roadmap, at).position, dimension));
    for (size_t i = 0; i < count; i++) {
        rq_roadmap_edge edge = rq_roadmap_edge_at(roadmap, edges[i]);
        size_t next = at == edge.from ? edge.to : edge.from;
        json_array_append_new(pieces, json_pack("{sIsIsI}", "edge", (json_int_t)edges[i], "from",
                                                (json_int_t)at, "to", (json_int_t)next));
        append_points(polyline, &edge, at, 1, dimension);
        at = next;
    }
    rq_free(edges);
    return json_pack("{sIsIsoso}", "from", (json_int_t)from, "to", (json_int_t)to, "pieces", pieces,
                     "polyline", polyline);
}

static size_t label_of(const rq_roadmap *roadmap, size_t point)
{
    return rq_roadmap_vertex_at(roadmap, rq_roadmap_anchor(roadmap, point)).component;
}

static json_t *paths_to_json(const rq_roadmap *roadmap, size_t point_count, size_t dimension)
{
    json_t *paths = json_array();
    size_t labels_seen = 0;
    for (size_t from = 0; from < point_count; from++) {
        bool first = label_of(roadmap, from) == labels_seen;
        labels_seen += first;
        for (size_t to = from + 1; to < point_count && (first || point_count <= ALL_PAIRS_LIMIT); to++) {
            json_t *path = path_to_json(roadmap, from, to, dimension);
            if (path != NULL)
                json_array_append_new(paths, path);
        }
    }
    return paths;
}

static json_t *node_to_json(const rq_roadmap *roadmap, size_t index)
{
    static const char *const ROLES[] = {"set", "stratum", "critical locus", "fibre"};
    rq_roadmap_node node = rq_roadmap_node_at(roadmap, index);
    json_t *children = json_array();
    for (size_t i = index + 1; i < rq_roadmap_node_count(roadmap); i++)
        if (rq_roadmap_node_at(roadmap, i).parent == (long)index)
            json_array_append_new(children, node_to_json(roadmap, i));
    return json_pack("{sssIsIso}", "role", ROLES[node.role], "dimension", (json_int_t)node.dimension, "count",
                     (json_int_t)node.count, "children", children);
}

void roadmap_to_json(json_t *result, const rq_roadmap *roadmap, json_t *variables, size_t point_count)
{
    json_t *labels = json_array();
    for (size_t i = 0; i < point_count; i++)
        json_array_append_new(labels, json_integer((json_int_t)label_of(roadmap, i)));
    json_object_set(result, "variables", variables);
    json_object_set_new(result, "components", json_integer((json_int_t)rq_roadmap_component_count(roadmap)));
    json_object_set_new(result, "labels", labels);
    json_object_set_new(result, "tree", node_to_json(roadmap, 0));
    json_object_set_new(result, "graph", graph_to_json(roadmap, variables));
    json_object_set_new(result, "paths", paths_to_json(roadmap, point_count, json_array_size(variables)));
}
