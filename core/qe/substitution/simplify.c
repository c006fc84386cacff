/* The simplifier, after Dolzmann and Sturm's standard simplifier. Within an `and`, each atom is a fact
 * for its siblings; within an `or`, its negation is. A part is only ever simplified by facts that are
 * already in their final form, so no two atoms can remove each other. */
#include "qe/substitution/simplify.h"

#include "base/array.h"
#include "qe/substitution/knowledge.h"

enum { MOST_ROUNDS = 3, MOST_COMPARED = 256 };

static graph_node *simplify_comparison(knowledge *known, const fmpz_mpoly_t poly, relation r)
{
    return knowledge_simplify(known, graph_compare(known->graph, poly, r));
}

static graph_node *all_monomials_vanish(knowledge *known, const graph_term *term)
{
    const poly_ring *ring = known->graph->ring;
    node_list parts = {0};
    fmpz_mpoly_t monomial;
    fmpz_mpoly_init(monomial, ring->z);
    for (slong i = 0; i < term->poly->length; i++) {
        fmpz_mpoly_get_term_monomial(monomial, term->poly, i, ring->z);
        node_list_push(&parts, simplify_comparison(known, monomial, RELATION_EQ));
    }
    fmpz_mpoly_clear(monomial, ring->z);
    return node_list_finish(known->graph, &parts, NODE_AND);
}

/* The atom without the signs that cannot occur. */
static graph_node *tighten(knowledge *known, graph_term *term, relation r)
{
    relation possible = knowledge_signs(known, term);
    relation effective = (relation)(r & possible);
    if (effective == possible)
        return graph_constant(known->graph, true);
    if (effective == RELATION_EQ && term->poly->length > 1 &&
        term_is_sum_of_squares(term, known->graph->ring))
        return all_monomials_vanish(known, term);
    return graph_atom(known->graph, term, effective);
}

/* A factor that cannot change sign only matters where it vanishes, and so does any factor of an equation. */
static graph_node *simplify_product(knowledge *known, graph_term *term, relation r)
{
    formula_graph *graph = known->graph;
    bool admits_zero = r & RELATION_EQ;
    graph_term **changing = array_new(graph_term *, term->factor_count);
    slong count = 0;
    slong degree = 0;
    node_list parts = {0};
    for (slong i = 0; i < term->factor_count; i++) {
        graph_term *factor = term->factors[i];
        relation signs = knowledge_signs(known, factor);
        bool matters = term->exponents[i] % 2 == 1 && r != RELATION_EQ && r != RELATION_NE;
        if (matters && (signs & RELATION_NE) == RELATION_NE) {
            changing[count++] = factor;
            degree += factor->total_degree;
            continue;
        }
        if (matters && (signs & RELATION_LT))
            r = relation_mirror(r);
        node_list_push(&parts, tighten(known, factor, admits_zero ? RELATION_EQ : RELATION_NE));
    }
    bool whole = degree == term->total_degree;
    if (count == 0)
        node_list_push(&parts, graph_constant(graph, relation_holds(r, 1)));
    else
        node_list_push(&parts, tighten(known, whole ? term : graph_product(graph, changing, count), r));
    flint_free(changing);
    return node_list_finish(graph, &parts, admits_zero ? NODE_OR : NODE_AND);
}

/* The atom with the value of a fixed variable put in, or NULL if it has no such variable. */
static graph_node *insert_fixed_value(knowledge *known, const graph_term *term, relation r)
{
    const poly_ring *ring = known->graph->ring;
    for (slong v = 0; known->variable_facts > 0 && v < ring->count; v++) {
        const fmpq *value = term->degrees[v] > 0 ? knowledge_value(known, v) : NULL;
        if (value == NULL)
            continue;
        fmpz_mpoly_t rest;
        fmpz_mpoly_init(rest, ring->z);
        poly_specialize(rest, term->poly, v, value, ring);
        graph_node *result = simplify_comparison(known, rest, r);
        fmpz_mpoly_clear(rest, ring->z);
        return result;
    }
    return NULL;
}

static graph_node *simplify_atom(knowledge *known, graph_term *term, relation r)
{
    graph_node *result = insert_fixed_value(known, term, r);
    if (result != NULL)
        return result;
    result = tighten(known, term, r);
    if (result->kind != NODE_ATOM || result->term != term)
        return result;
    graph_factor(known->graph, term);
    return term->factors[0] == term ? result : simplify_product(known, term, result->relation);
}

/* One level of a formula while it is being simplified. */
typedef struct {
    node_kind kind;
    node_list atoms;
    node_list others;
    bool decided; /* a part was false in an `and`, or true in an `or` */
} level;

/* Files a simplified part in the level, and makes facts of its atoms. */
static void level_add(level *l, knowledge *known, graph_node *node)
{
    bool conjunction = l->kind == NODE_AND;
    if (node->kind == l->kind) {
        for (slong i = 0; i < node->count; i++)
            level_add(l, known, node->children[i]);
    } else if (node->kind == NODE_ATOM) {
        node_list_push(&l->atoms, node);
        knowledge_add(known, node->term, conjunction ? node->relation : relation_negate(node->relation));
    } else if (node->kind == NODE_TRUE || node->kind == NODE_FALSE) {
        l->decided |= (node->kind == NODE_FALSE) == conjunction;
    } else {
        node_list_push(&l->others, node);
    }
}

/* Empties one of the level's lists, and files each of its parts again after simplifying it. */
static void level_revisit(level *l, knowledge *known, node_list *list, bool backward)
{
    node_list parts = *list;
    *list = (node_list){0};
    for (slong i = 0; i < parts.count && !l->decided; i++)
        level_add(l, known, knowledge_simplify(known, parts.items[backward ? parts.count - 1 - i : i]));
    flint_free(parts.items);
}

static graph_node *simplify_level(knowledge *known, graph_node *node, bool *new_atoms)
{
    slong mark = known->count;
    level l = {.kind = node->kind};
    for (slong i = 0; i < node->count; i++)
        node_list_push(node->children[i]->kind == NODE_ATOM ? &l.atoms : &l.others, node->children[i]);
    level_revisit(&l, known, &l.atoms, false);
    if (l.atoms.count > 1) {
        knowledge_rewind(known, mark);
        level_revisit(&l, known, &l.atoms, true);
    }
    slong atoms = l.atoms.count;
    level_revisit(&l, known, &l.others, false);
    knowledge_rewind(known, mark);
    *new_atoms = l.atoms.count > atoms;

    for (slong i = 0; i < l.others.count; i++)
        node_list_push(&l.atoms, l.others.items[i]);
    flint_free(l.others.items);
    if (l.decided)
        node_list_push(&l.atoms, graph_constant(known->graph, l.kind == NODE_OR));
    return node_list_finish(known->graph, &l.atoms, l.kind);
}

static bool has_child(const graph_node *node, const graph_node *child)
{
    for (slong i = 0; i < node->count; i++) {
        if (node->children[i] == child)
            return true;
    }
    return false;
}

/* Whether `part` adds nothing to the junction `whole`. */
static bool is_redundant_in(const graph_node *whole, const graph_node *part)
{
    for (slong i = 0; i < whole->count; i++) {
        const graph_node *child = whole->children[i];
        if (child == part)
            return true;
        if (child->kind == NODE_ATOM && child->term == part->term)
            return (child->relation & part->relation) ==
                   (whole->kind == NODE_AND ? child->relation : part->relation);
    }
    return false;
}

/* One node for two siblings of one kind, or NULL: A or (A and B) is A, and (p < 0 and A) or (p = 0 and A)
 * is p <= 0 and A. The same holds with `and` and `or` exchanged. */
static graph_node *merge_siblings(formula_graph *graph, graph_node *first, graph_node *second)
{
    slong covered = 0;
    while (covered < first->count && is_redundant_in(second, first->children[covered]))
        covered++;
    if (covered == first->count)
        return first;
    if (first->count != second->count)
        return NULL;
    slong differing = -1;
    for (slong i = 0; i < first->count; i++) {
        if (first->children[i] == second->children[i])
            continue;
        if (differing >= 0 || first->children[i]->kind != NODE_ATOM ||
            first->children[i]->term != second->children[i]->term)
            return NULL;
        differing = i;
    }
    node_list parts = {0};
    for (slong i = 0; i < first->count; i++) {
        graph_node *pair[] = {first->children[i], second->children[i]};
        node_list_push(&parts, i == differing ? graph_join(graph, node_dual(first->kind), pair, 2) : pair[0]);
    }
    return node_list_finish(graph, &parts, first->kind);
}

static graph_node *merge_children(formula_graph *graph, graph_node *node)
{
    if (node->count > MOST_COMPARED)
        return node;
    node_kind inner = node_dual(node->kind);
    node_list parts = {0};
    node_list_splice(&parts, node, node->kind);
    for (slong i = 0; i < parts.count; i++) {
        for (slong j = 0; j < parts.count && parts.items[i]->kind == inner; j++) {
            if (i == j || parts.items[j]->kind != inner)
                continue;
            graph_node *merged = merge_siblings(graph, parts.items[i], parts.items[j]);
            if (merged != NULL) {
                parts.items[i] = merged;
                parts.items[j] = graph_constant(graph, node->kind == NODE_AND);
            }
        }
    }
    return node_list_finish(graph, &parts, node->kind);
}

/* (A and B) or (A and C) becomes A and (B or C), and dually. */
static graph_node *extract_common(formula_graph *graph, graph_node *node)
{
    node_kind inner = node_dual(node->kind);
    const graph_node *first = node->children[0];
    node_list common = {0};
    for (slong k = 0; first->kind == inner && k < first->count; k++) {
        slong i = 1;
        while (i < node->count && has_child(node->children[i], first->children[k]))
            i++;
        if (i == node->count)
            node_list_push(&common, first->children[k]);
    }
    if (common.count == 0)
        return node;
    const graph_node shared = {.count = common.count, .children = common.items};
    node_list rests = {0};
    for (slong i = 0; i < node->count; i++) {
        node_list rest = {0};
        for (slong k = 0; k < node->children[i]->count; k++) {
            if (!has_child(&shared, node->children[i]->children[k]))
                node_list_push(&rest, node->children[i]->children[k]);
        }
        node_list_push(&rests, node_list_finish(graph, &rest, inner));
    }
    node_list_push(&common, node_list_finish(graph, &rests, node->kind));
    return node_list_finish(graph, &common, inner);
}

graph_node *knowledge_simplify(knowledge *known, graph_node *node)
{
    if (known->status == RQ_OK)
        known->status = context_poll(known->context);
    if (known->status != RQ_OK || node->size > GRAPH_SIZE_LIMIT)
        return node;
    if (node->kind == NODE_ATOM)
        return simplify_atom(known, node->term, node->relation);
    bool again = true;
    for (int round = 0; round < MOST_ROUNDS && again && node_is_junction(node); round++) {
        graph_node *plain = simplify_level(known, node, &again);
        node = node_is_junction(plain) ? merge_children(known->graph, plain) : plain;
        if (node_is_junction(node))
            node = extract_common(known->graph, node);
        again |= node != plain;
    }
    return node;
}

rq_status simplify_formula(formula **answer, const formula *input, const formula *assumption,
                           rq_context *context)
{
    formula_graph graph;
    knowledge known;
    graph_init(&graph, input->ring);
    knowledge_init(&known, &graph, context);
    graph_node *node = graph_import(&graph, input);
    if (assumption != NULL)
        knowledge_assume(&known, knowledge_simplify(&known, graph_import(&graph, assumption)));
    node = knowledge_simplify(&known, knowledge_simplify(&known, node));

    rq_status status = known.status;
    *answer = NULL;
    if (status == RQ_OK)
        *answer = node->size > GRAPH_SIZE_LIMIT ? formula_retain(input) : graph_export(&graph, node);
    knowledge_clear(&known);
    graph_clear(&graph);
    return status;
}
