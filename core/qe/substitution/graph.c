/* The nodes of a graph, and the way to and from `formula`. */
#include "qe/substitution/graph.h"

#include "base/array.h"

void graph_init(formula_graph *graph, const poly_ring *ring)
{
    *graph = (formula_graph){.ring = ring_retain(ring)};
}

static void node_free(graph_node *node)
{
    formula_release(node->opaque);
    formula_release(node->exported);
    flint_free(node->children);
    flint_free(node->variables);
    flint_free(node);
}

void graph_clear(formula_graph *graph)
{
    node_map_clear(&graph->imported);
    for (slong id = 0; id < graph->nodes.count; id++)
        node_free(graph->nodes.items[id]);
    for (slong id = 0; id < graph->term_index.count; id++)
        graph_term_free(graph, graph->terms[id]);
    flint_free(graph->nodes.items);
    flint_free(graph->terms);
    hash_table_clear(&graph->node_index);
    hash_table_clear(&graph->term_index);
    ring_release(graph->ring);
}

static bool same_node(const graph_node *left, const graph_node *right)
{
    if (left->kind != right->kind || left->term != right->term || left->relation != right->relation ||
        left->opaque != right->opaque || left->count != right->count)
        return false;
    return left->count == 0 || !memcmp(left->children, right->children, left->count * sizeof *left->children);
}

static void measure_node(graph_node *node, const poly_ring *ring)
{
    slong words = ring->count / FLINT_BITS + 1;
    node->variables = array_new(ulong, words);
    node->size = node->term != NULL || node->opaque != NULL;
    for (slong i = 0; i < node->count; i++) {
        node->size = FLINT_MIN(node->size + node->children[i]->size, GRAPH_SIZE_LIMIT + 1);
        for (slong w = 0; w < words; w++)
            node->variables[w] |= node->children[i]->variables[w];
    }
    if (node->count > 0)
        return;
    bool *used = array_new(bool, ring->count);
    if (node->opaque != NULL)
        formula_mark_free(used, node->opaque);
    for (slong i = 0; i < ring->count; i++) {
        if (used[i] || (node->term != NULL && node->term->degrees[i] > 0))
            node->variables[i / FLINT_BITS] |= UWORD(1) << (i % FLINT_BITS);
    }
    flint_free(used);
}

/* The one node equal to `model`, whose children and opaque formula are borrowed. */
static graph_node *intern_node(formula_graph *graph, graph_node model)
{
    ulong hash = hash_combine(hash_combine(hash_combine(model.kind, model.relation), (ulong)model.term),
                              (ulong)model.opaque);
    for (slong i = 0; i < model.count; i++)
        hash = hash_combine(hash, model.children[i]->id);
    for (slong id = hash_table_first(&graph->node_index, hash); id >= 0;
         id = hash_table_next(&graph->node_index, id)) {
        if (same_node(graph->nodes.items[id], &model))
            return graph->nodes.items[id];
    }
    graph_node *node = array_new(graph_node, 1);
    *node = model;
    node->id = hash_table_add(&graph->node_index, hash);
    if (model.opaque != NULL)
        formula_retain(model.opaque);
    if (model.count > 0) {
        node->children = array_new(graph_node *, model.count);
        memcpy(node->children, model.children, model.count * sizeof *model.children);
    } else {
        node->children = NULL;
    }
    measure_node(node, graph->ring);
    node_list_push(&graph->nodes, node);
    return node;
}

graph_node *graph_constant(formula_graph *graph, bool truth)
{
    return intern_node(graph, (graph_node){.kind = truth ? NODE_TRUE : NODE_FALSE});
}

graph_node *graph_atom(formula_graph *graph, graph_term *term, relation r)
{
    if (r == RELATION_NEVER || r == RELATION_ALWAYS)
        return graph_constant(graph, r == RELATION_ALWAYS);
    return intern_node(graph, (graph_node){.kind = NODE_ATOM, .term = term, .relation = r});
}

graph_node *graph_compare(formula_graph *graph, const fmpz_mpoly_t poly, relation r)
{
    if (fmpz_mpoly_is_fmpz(poly, graph->ring->z))
        return graph_constant(graph, relation_holds(r, poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs)));
    int sign;
    graph_term *term = graph_intern(graph, poly, &sign);
    return graph_atom(graph, term, sign < 0 ? relation_mirror(r) : r);
}

static int compare_slong(slong left, slong right)
{
    return (left > right) - (left < right);
}

static int compare_nodes(const void *left_item, const void *right_item)
{
    const graph_node *left = *(graph_node *const *)left_item;
    const graph_node *right = *(graph_node *const *)right_item;
    if (left->kind != right->kind)
        return compare_slong(left->kind, right->kind);
    if (left->kind != NODE_ATOM)
        return left->size != right->size ? compare_slong(left->size, right->size)
                                         : compare_slong(left->id, right->id);
    const graph_term *first = left->term;
    const graph_term *second = right->term;
    if (first->total_degree != second->total_degree)
        return compare_slong(first->total_degree, second->total_degree);
    if (first->body->poly->length != second->body->poly->length)
        return compare_slong(first->body->poly->length, second->body->poly->length);
    if (first->body != second->body)
        return compare_slong(first->body->id, second->body->id);
    return fmpq_cmp(first->threshold, second->threshold);
}

graph_node *graph_join(formula_graph *graph, node_kind kind, graph_node *const *parts, slong count)
{
    bool conjunction = kind == NODE_AND;
    node_kind decisive = conjunction ? NODE_FALSE : NODE_TRUE;
    node_list list = {0};
    for (slong i = 0; i < count; i++)
        node_list_splice(&list, parts[i], kind);
    if (list.count > 1)
        qsort(list.items, list.count, sizeof *list.items, compare_nodes);

    graph_node *result = NULL;
    slong kept = 0;
    for (slong i = 0; i < list.count && result == NULL; i++) {
        graph_node *node = list.items[i];
        graph_node *last = kept > 0 ? list.items[kept - 1] : NULL;
        if (last != NULL && node->kind == NODE_ATOM && last->term == node->term) {
            unsigned merged = conjunction ? last->relation & node->relation : last->relation | node->relation;
            node = graph_atom(graph, node->term, (relation)merged);
            list.items[kept - 1] = node;
        } else if (node != last && node->kind != NODE_TRUE && node->kind != NODE_FALSE) {
            list.items[kept++] = node;
        }
        if (node->kind == decisive)
            result = node;
    }
    if (result == NULL && kept <= 1)
        result = kept == 1 ? list.items[0] : graph_constant(graph, conjunction);
    if (result == NULL)
        result = intern_node(graph, (graph_node){.kind = kind, .count = kept, .children = list.items});
    flint_free(list.items);
    return result;
}

graph_node *graph_and(formula_graph *graph, graph_node *left, graph_node *right)
{
    return graph_join(graph, NODE_AND, (graph_node *[]){left, right}, 2);
}

graph_node *graph_or(formula_graph *graph, graph_node *left, graph_node *right)
{
    return graph_join(graph, NODE_OR, (graph_node *[]){left, right}, 2);
}

static graph_node *opaque_node(formula_graph *graph, const formula *f, relation r)
{
    return intern_node(graph, (graph_node){.kind = NODE_OPAQUE, .opaque = (formula *)f, .relation = r});
}

graph_node *graph_not(formula_graph *graph, graph_node *node)
{
    if (node->negation != NULL)
        return node->negation;
    if (node_is_junction(node)) {
        node_list parts = {0};
        for (slong i = 0; i < node->count; i++)
            node_list_push(&parts, graph_not(graph, node->children[i]));
        node->negation = node_list_finish(graph, &parts, node_dual(node->kind));
    } else if (node->kind == NODE_ATOM) {
        node->negation = graph_atom(graph, node->term, relation_negate(node->relation));
    } else if (node->kind == NODE_OPAQUE) {
        node->negation = opaque_node(graph, node->opaque, relation_negate(node->relation));
    } else {
        node->negation = graph_constant(graph, node->kind == NODE_FALSE);
    }
    return node->negation;
}

static graph_node *import_new(formula_graph *graph, const formula *f)
{
    switch (f->kind) {
    case FORMULA_FALSE:
    case FORMULA_TRUE:
        return graph_constant(graph, f->kind == FORMULA_TRUE);
    case FORMULA_ATOM:
        return graph_compare(graph, f->poly, f->relation);
    case FORMULA_NOT:
        return graph_not(graph, graph_import(graph, f->children[0]));
    case FORMULA_IFF: {
        graph_node *left = graph_import(graph, f->children[0]);
        graph_node *right = graph_import(graph, f->children[1]);
        return graph_or(graph, graph_and(graph, left, right), graph_not(graph, graph_or(graph, left, right)));
    }
    case FORMULA_AND:
    case FORMULA_OR: {
        node_list parts = {0};
        for (slong i = 0; i < f->count; i++)
            node_list_push(&parts, graph_import(graph, f->children[i]));
        return node_list_finish(graph, &parts, f->kind == FORMULA_AND ? NODE_AND : NODE_OR);
    }
    default:
        return opaque_node(graph, f, RELATION_EQ);
    }
}

graph_node *graph_import(formula_graph *graph, const formula *f)
{
    const node_entry *known = node_map_find(&graph->imported, f);
    if (known != NULL)
        return graph->nodes.items[known->number];
    graph_node *node = import_new(graph, f);
    node_map_add(&graph->imported, f, f, node->id);
    return node;
}

static formula *export_new(formula_graph *graph, graph_node *node)
{
    if (node->kind == NODE_ATOM)
        return formula_atom(graph->ring, node->term->poly, node->relation);
    if (node->kind == NODE_OPAQUE) {
        formula *kept = formula_retain(node->opaque);
        return node->relation == RELATION_EQ ? kept : formula_not(kept);
    }
    if (!node_is_junction(node))
        return formula_constant(graph->ring, node->kind == NODE_TRUE);
    formula **parts = array_new(formula *, node->count);
    for (slong i = 0; i < node->count; i++)
        parts[i] = graph_export(graph, node->children[i]);
    formula_kind kind = node->kind == NODE_AND ? FORMULA_AND : FORMULA_OR;
    formula *joined = formula_join(graph->ring, kind, parts, node->count);
    flint_free(parts);
    return joined;
}

formula *graph_export(formula_graph *graph, graph_node *node)
{
    if (node->exported == NULL)
        node->exported = export_new(graph, node);
    return formula_retain(node->exported);
}

void node_list_push(node_list *list, graph_node *node)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = node;
}

void node_list_splice(node_list *list, graph_node *node, node_kind kind)
{
    if (node->kind != kind)
        node_list_push(list, node);
    for (slong i = 0; node->kind == kind && i < node->count; i++)
        node_list_push(list, node->children[i]);
}

graph_node *node_list_finish(formula_graph *graph, node_list *list, node_kind kind)
{
    graph_node *joined = graph_join(graph, kind, list->items, list->count);
    flint_free(list->items);
    *list = (node_list){0};
    return joined;
}
