/* A formula in negation normal form holds on a union of intervals, each of which begins where one of
 * its atoms begins to hold. So the lower ends of the atoms' intervals and minus infinity are enough, and
 * so are the upper ends and plus infinity. An equation that must hold gives a smaller set. */
#include "qe/substitution/elimination_set.h"

#include "base/array.h"

enum { HIGHEST_REDUCED = 400 };

void elimination_set_clear(elimination_set *set)
{
    flint_free(set->points);
}

static void add_point(elimination_set *set, knowledge *known, test_point point)
{
    for (slong i = 0; i < set->count; i++) {
        test_point *old = &set->points[i];
        if (old->term != point.term || old->degree != point.degree || old->shift != point.shift)
            continue;
        if (point.degree == 1)
            old->slope = (relation)(old->slope | point.slope);
        if ((old->slope & point.slope) == point.slope)
            return;
    }
    if (knowledge_simplify(known, test_point_guard(known->graph, &point, set->variable))->kind == NODE_FALSE)
        return;
    array_reserve(set->points, set->capacity, set->count + 1);
    set->points[set->count++] = point;
}

static bool add_roots(elimination_set *set, knowledge *known, graph_term *term, relation slopes, int shift)
{
    slong degree = term->degrees[set->variable];
    if (degree == 0 || degree > 2)
        return degree == 0;
    add_point(set, known, (test_point){term, 1, slopes, shift});
    if (degree == 2 && (slopes & RELATION_GT))
        add_point(set, known, (test_point){term, 2, RELATION_GT, shift});
    if (degree == 2 && (slopes & RELATION_LT))
        add_point(set, known, (test_point){term, 2, RELATION_LT, shift});
    return true;
}

/* Adds the lower ends if `inward` is 1, and the upper ends if it is -1. An inequality p >= 0 begins to
 * hold at a root where p rises, and the same expression gives a double root. */
static bool add_ends(elimination_set *set, knowledge *known, graph_node *node, int inward)
{
    if (!node_mentions(node, set->variable))
        return true;
    bool possible = true;
    for (slong i = 0; i < node->count && possible; i++)
        possible = add_ends(set, known, node->children[i], inward);
    if (node->kind != NODE_ATOM)
        return possible;

    graph_term *term = node->term;
    graph_factor(known->graph, term);
    relation slopes = (relation)(node->relation & RELATION_NE);
    if (slopes == RELATION_NEVER || term->factors[0] != term)
        slopes = RELATION_NE;
    if (inward < 0)
        slopes = relation_mirror(slopes);
    for (slong i = 0; i < term->factor_count && possible; i++)
        possible = add_roots(set, known, term->factors[i], slopes, node->relation & RELATION_EQ ? 0 : inward);
    return possible;
}

static bool may_vanish_identically(knowledge *known, const graph_term *term, slong variable)
{
    return knowledge_simplify(known, term_vanishes_identically(known->graph, term, variable))->kind !=
           NODE_FALSE;
}

/* Adds the roots of equations of which one must hold wherever the node does, if there are such. */
static bool add_solutions(elimination_set *set, knowledge *known, graph_node *node)
{
    if (node->kind == NODE_ATOM) {
        return node->relation == RELATION_EQ && node->term->degrees[set->variable] <= 2 &&
               node_mentions(node, set->variable) &&
               !may_vanish_identically(known, node->term, set->variable) &&
               add_roots(set, known, node->term, RELATION_NE, 0);
    }
    slong mark = set->count;
    for (slong i = 0; i < node->count; i++) {
        bool found = add_solutions(set, known, node->children[i]);
        if (!found)
            set->count = mark;
        if (found == (node->kind == NODE_AND))
            return found;
    }
    return node->kind == NODE_OR;
}

static slong count_atoms(const graph_node *node, slong variable, const test_point *point)
{
    if (!node_mentions(node, variable))
        return node->size;
    if (node->kind == NODE_ATOM) {
        slong length = point->shift != 0 ? node->term->degrees[variable] + 1 : 1;
        return (point->degree == 2 ? 4 : 1) * length;
    }
    slong sum = 0;
    for (slong i = 0; i < node->count; i++)
        sum += count_atoms(node->children[i], variable, point);
    return sum;
}

static bool has_constant_lead(const test_point *point, slong variable, const poly_ring *ring)
{
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, ring->z);
    poly_coefficient(lead, point->term->poly, variable, point->degree, ring);
    bool constant = fmpz_mpoly_is_fmpz(lead, ring->z);
    fmpz_mpoly_clear(lead, ring->z);
    return constant;
}

static void measure(elimination_set *set, const poly_ring *ring)
{
    set->cost.possible = true;
    set->cost.degree = 1;
    set->cost.atoms = set->equation != NULL ? set->body->size : 0;
    set->weight = 4 * set->cost.atoms;
    for (slong i = 0; i < set->count; i++) {
        const test_point *point = &set->points[i];
        slong atoms = count_atoms(set->body, set->variable, point);
        slong growth = 1;
        if (point->term != NULL)
            growth = point->term->total_degree * (has_constant_lead(point, set->variable, ring) ? 1 : 2);
        set->cost.degree = FLINT_MAX(set->cost.degree, point->degree);
        set->cost.atoms += atoms;
        set->weight += atoms * growth * (point->degree == 2 ? 2 : 1);
    }
}

/* Keeps the better of the two in `best`, and clears the other. */
static void consider(elimination_set *best, elimination_set *candidate, bool possible, const poly_ring *ring)
{
    if (possible)
        measure(candidate, ring);
    if (possible && (!best->cost.possible || candidate->weight < best->weight)) {
        elimination_set_clear(best);
        *best = *candidate;
    } else {
        elimination_set_clear(candidate);
    }
}

static void try_equations(elimination_set *best, knowledge *known, graph_node *body, slong variable)
{
    node_list parts = {0};
    node_list_splice(&parts, body, NODE_AND);
    for (slong i = 0; i < parts.count; i++) {
        graph_node *part = parts.items[i];
        if (!node_mentions(part, variable))
            continue;
        elimination_set set = {.variable = variable, .body = body, .cost.by_equation = true};
        bool possible = add_solutions(&set, known, part);
        if (!possible && part->kind == NODE_ATOM && part->relation == RELATION_EQ) {
            set.equation = part;
            possible = add_roots(&set, known, part->term, RELATION_NE, 0);
        }
        consider(best, &set, possible, known->graph->ring);
    }
    flint_free(parts.items);
}

/* The greatest k such that the variable occurs only in powers of its k-th power; -1 if it is out of reach. */
static slong common_power(const graph_node *node, slong variable, slong power, const poly_ring *ring)
{
    if (power < 0 || !node_mentions(node, variable))
        return power;
    if (node->kind == NODE_OPAQUE ||
        (node->kind == NODE_ATOM && node->term->degrees[variable] > HIGHEST_REDUCED))
        return -1;
    for (slong i = 0; node->kind == NODE_ATOM && i < node->term->poly->length && power != 1; i++)
        power = (slong)n_gcd(power, fmpz_mpoly_get_term_var_exp_ui(node->term->poly, i, variable, ring->z));
    for (slong i = 0; i < node->count; i++)
        power = common_power(node->children[i], variable, power, ring);
    return power;
}

static graph_node *deflate(formula_graph *graph, graph_node *node, slong variable, const fmpz *shift,
                           const fmpz *stride)
{
    if (!node_mentions(node, variable))
        return node;
    if (node->kind == NODE_ATOM) {
        fmpz_mpoly_t lower;
        fmpz_mpoly_init(lower, graph->ring->z);
        fmpz_mpoly_deflate(lower, node->term->poly, shift, stride, graph->ring->z);
        graph_node *result = graph_compare(graph, lower, node->relation);
        fmpz_mpoly_clear(lower, graph->ring->z);
        return result;
    }
    node_list parts = {0};
    for (slong i = 0; i < node->count; i++)
        node_list_push(&parts, deflate(graph, node->children[i], variable, shift, stride));
    return node_list_finish(graph, &parts, node->kind);
}

/* Writes x for x^power, which takes every real value, or every one from 0 up. */
static graph_node *shift_degree(knowledge *known, graph_node *body, slong variable, slong power)
{
    formula_graph *graph = known->graph;
    slong count = graph->ring->count;
    fmpz *shift = _fmpz_vec_init(count);
    fmpz *stride = _fmpz_vec_init(count);
    for (slong v = 0; v < count; v++)
        fmpz_set_si(stride + v, v == variable ? power : 1);
    body = deflate(graph, body, variable, shift, stride);
    _fmpz_vec_clear(shift, count);
    _fmpz_vec_clear(stride, count);
    if (power % 2 == 0) {
        fmpz_mpoly_t x;
        fmpz_mpoly_init(x, graph->ring->z);
        fmpz_mpoly_gen(x, variable, graph->ring->z);
        body = graph_and(graph, body, graph_compare(graph, x, RELATION_GE));
        fmpz_mpoly_clear(x, graph->ring->z);
    }
    return knowledge_simplify(known, body);
}

static void try_all(elimination_set *best, knowledge *known, graph_node *body, slong variable)
{
    try_equations(best, known, body, variable);
    for (int inward = 1; inward >= -1 && !(best->cost.by_equation && best->equation == NULL); inward -= 2) {
        elimination_set set = {.variable = variable, .body = body};
        add_point(&set, known, (test_point){NULL, 0, RELATION_NE, -inward});
        bool possible = add_ends(&set, known, body, inward);
        consider(best, &set, possible, known->graph->ring);
    }
}

void elimination_set_init(elimination_set *set, knowledge *known, graph_node *body, slong variable)
{
    *set = (elimination_set){.variable = variable, .body = body};
    slong power = body->size > GRAPH_SIZE_LIMIT ? -1 : common_power(body, variable, 0, known->graph->ring);
    if (power > 1)
        try_all(set, known, shift_degree(known, body, variable, power), variable);
    if (power >= 0)
        try_all(set, known, body, variable);
}
