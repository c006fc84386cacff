/* Eliminates a block of existential quantifiers. The block moves into each part of an `or`, past the
 * parts of an `and` that do not mention it, and then loses its cheapest variable; each test point
 * starts a branch that goes on by itself. */
#include "qe/substitution/substitution.h"

#include "base/array.h"
#include "qe/substitution/elimination_set.h"

/* All steps together may write this many times the atoms of the largest step allowed. */
enum { STEPS_PER_LIMIT = 16 };

typedef struct {
    formula_graph graph;
    knowledge known;
    const slong *variables;
    slong count;
    substitution_options options;
    slong written;
} eliminator;

static graph_node *eliminate(eliminator *e, graph_node *node);

static bool mentions_block(const eliminator *e, const graph_node *node)
{
    for (slong i = 0; i < e->count; i++) {
        if (node_mentions(node, e->variables[i]))
            return true;
    }
    return false;
}

static bool share_variable(const eliminator *e, const graph_node *left, const graph_node *right)
{
    for (slong i = 0; i < e->count; i++) {
        if (node_mentions(left, e->variables[i]) && node_mentions(right, e->variables[i]))
            return true;
    }
    return false;
}

static graph_node *keep_quantified(eliminator *e, graph_node *node)
{
    formula *kept = graph_export(&e->graph, node);
    for (slong i = e->count - 1; i >= 0; i--) {
        if (node_mentions(node, e->variables[i]))
            kept = formula_quantify(FORMULA_EXISTS, e->variables[i], kept);
    }
    graph_node *result = graph_import(&e->graph, kept);
    formula_release(kept);
    return result;
}

static bool is_allowed(const eliminator *e, const substitution_cost *cost)
{
    slong limit = e->options.atom_limit;
    if (!cost->possible || (e->options.degree_limit == 1 && cost->degree > 1))
        return false;
    return limit <= 0 || (cost->atoms <= limit && (e->written + cost->atoms) / STEPS_PER_LIMIT <= limit);
}

static void choose_set(elimination_set *best, eliminator *e, graph_node *node)
{
    *best = (elimination_set){0};
    for (slong i = e->count - 1; i >= 0 && e->known.status == RQ_OK; i--) {
        if (!node_mentions(node, e->variables[i]))
            continue;
        elimination_set set;
        elimination_set_init(&set, &e->known, node, e->variables[i]);
        if (is_allowed(e, &set.cost) && (!best->cost.possible || set.weight < best->weight)) {
            elimination_set_clear(best);
            *best = set;
        } else {
            elimination_set_clear(&set);
        }
    }
}

/* The body where its equation says nothing. */
static graph_node *degenerate_branch(eliminator *e, const elimination_set *set)
{
    node_list parts = {0};
    node_list_splice(&parts, set->body, NODE_AND);
    for (slong i = 0; i < parts.count; i++) {
        if (parts.items[i] == set->equation)
            parts.items[i] = term_vanishes_identically(&e->graph, set->equation->term, set->variable);
    }
    return node_list_finish(&e->graph, &parts, NODE_AND);
}

static graph_node *branch_at(eliminator *e, const elimination_set *set, const test_point *point)
{
    graph_node *there = test_point_substitute(&e->graph, point, set->variable, set->body, e->known.context);
    if (there != NULL)
        return graph_and(&e->graph, test_point_guard(&e->graph, point, set->variable), there);
    e->known.status = context_poll(e->known.context);
    return graph_constant(&e->graph, false);
}

static graph_node *eliminate_one(eliminator *e, graph_node *node)
{
    elimination_set set;
    choose_set(&set, e, node);
    if (!set.cost.possible)
        return keep_quantified(e, node);
    e->written += set.cost.atoms;
    node_list branches = {0};
    for (slong i = 0; i < set.count + (set.equation != NULL) && e->known.status == RQ_OK; i++) {
        graph_node *branch = i < set.count ? branch_at(e, &set, &set.points[i]) : degenerate_branch(e, &set);
        branch = eliminate(e, knowledge_simplify(&e->known, branch));
        node_list_push(&branches, branch);
        if (branch->kind == NODE_TRUE)
            break;
    }
    elimination_set_clear(&set);
    return node_list_finish(&e->graph, &branches, NODE_OR);
}

/* Removes from `parts` its first item and all that are tied to it by variables of the block. */
static graph_node *take_component(eliminator *e, node_list *parts)
{
    graph_node *component = parts->items[0];
    for (slong before = -1; before != parts->count;) {
        before = parts->count;
        node_list taken = {0};
        node_list_push(&taken, component);
        parts->count = 0;
        for (slong i = 0; i < before; i++) {
            graph_node *part = parts->items[i];
            node_list_push(share_variable(e, component, part) ? &taken : parts, part);
        }
        component = node_list_finish(&e->graph, &taken, NODE_AND);
    }
    return component;
}

static graph_node *eliminate_conjunction(eliminator *e, graph_node *node)
{
    slong mark = e->known.count;
    node_list bound = {0};
    node_list results = {0};
    for (slong i = 0; i < node->count; i++) {
        graph_node *child = node->children[i];
        bool outside = !mentions_block(e, child);
        node_list_push(outside ? &results : &bound, child);
        if (outside)
            knowledge_assume(&e->known, child);
    }
    while (bound.count > 0) {
        graph_node *component = take_component(e, &bound);
        graph_node *result =
            component->kind == NODE_AND ? eliminate_one(e, component) : eliminate(e, component);
        node_list_push(&results, result);
        if (result->kind == NODE_FALSE)
            break;
    }
    knowledge_rewind(&e->known, mark);
    flint_free(bound.items);
    return node_list_finish(&e->graph, &results, NODE_AND);
}

static graph_node *eliminate(eliminator *e, graph_node *node)
{
    if (e->known.status != RQ_OK || !mentions_block(e, node))
        return node;
    if (node->size > GRAPH_SIZE_LIMIT)
        return keep_quantified(e, node);
    if (node->kind == NODE_AND)
        return eliminate_conjunction(e, node);
    if (node->kind != NODE_OR)
        return eliminate_one(e, node);
    node_list results = {0};
    for (slong i = 0; i < node->count; i++) {
        graph_node *result = eliminate(e, node->children[i]);
        node_list_push(&results, result);
        if (result->kind == NODE_TRUE)
            break;
    }
    return node_list_finish(&e->graph, &results, NODE_OR);
}

static graph_node *eliminator_init(eliminator *e, formula_kind kind, const formula *body, rq_context *context)
{
    graph_init(&e->graph, body->ring);
    knowledge_init(&e->known, &e->graph, context);
    graph_node *node = graph_import(&e->graph, body);
    if (e->options.assumption != NULL) {
        /* An atom that names a variable of the block speaks of another variable, which the block shadows. */
        node_list parts = {0};
        graph_node *assumed = knowledge_simplify(&e->known, graph_import(&e->graph, e->options.assumption));
        node_list_splice(&parts, assumed, NODE_AND);
        for (slong i = 0; i < parts.count; i++) {
            if (!mentions_block(e, parts.items[i]))
                knowledge_assume(&e->known, parts.items[i]);
        }
        flint_free(parts.items);
    }
    return knowledge_simplify(&e->known, kind == FORMULA_FORALL ? graph_not(&e->graph, node) : node);
}

static void eliminator_clear(eliminator *e)
{
    knowledge_clear(&e->known);
    graph_clear(&e->graph);
}

rq_status substitution_eliminate(formula **answer, formula_kind kind, const slong *variables, slong count,
                                 const formula *body, const substitution_options *options,
                                 rq_context *context)
{
    eliminator e = {.variables = variables, .count = count};
    if (options != NULL)
        e.options = *options;
    graph_node *node = eliminate(&e, eliminator_init(&e, kind, body, context));
    node = knowledge_simplify(&e.known, node);
    node = knowledge_simplify(&e.known, kind == FORMULA_FORALL ? graph_not(&e.graph, node) : node);

    rq_status status = e.known.status;
    *answer = NULL;
    if (status == RQ_OK) {
        formula *result = graph_export(&e.graph, node);
        *answer = formula_negation_normal(result);
        formula_release(result);
    }
    eliminator_clear(&e);
    return status;
}
