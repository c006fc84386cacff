/* Signs from facts: by comparing polynomials that differ in a constant, by the rule of signs on each
 * monomial, and by interval arithmetic on the variables' bounds. */
#include "qe/substitution/knowledge.h"

#include "base/array.h"
#include "numeric/range.h"

enum { HIGHEST_BOUNDED = 64, LONGEST_BOUNDED = 200, HIGHEST_ROOT_COUNTED = 64, MOST_FACTS_TRIED = 64 };

void knowledge_init(knowledge *known, formula_graph *graph, rq_context *context)
{
    *known = (knowledge){.graph = graph, .context = context, .status = RQ_OK};
    known->variables = array_new(graph_term *, graph->ring->count);
}

void knowledge_clear(knowledge *known)
{
    knowledge_rewind(known, 0);
    flint_free(known->facts);
    flint_free(known->variables);
}

/* The tighter of a bound and the fact with this index, from below if `side` is 1 and from above if it is -1.
 */
static slong tighter(const knowledge *known, slong bound, slong index, int side)
{
    const known_fact *fact = &known->facts[index];
    if (relation_holds(fact->relation, -side))
        return bound;
    int order = bound < 0 ? 1 : side * fmpq_cmp(fact->term->threshold, known->facts[bound].term->threshold);
    return order > 0 || (order == 0 && !(fact->relation & RELATION_EQ)) ? index : bound;
}

static known_fact newest_about(const knowledge *known, const graph_term *body)
{
    bool none = body == NULL || body->newest_fact < 0;
    return none ? (known_fact){.lower = -1, .upper = -1, .equation = -1} : known->facts[body->newest_fact];
}

void knowledge_add(knowledge *known, graph_term *term, relation r)
{
    graph_term *body = term->body;
    array_reserve(known->facts, known->capacity, known->count + 1);
    const known_fact before = newest_about(known, body);
    known_fact *fact = &known->facts[known->count];
    *fact = (known_fact){
        .term = term, .relation = r, .assumed_before = term->assumed, .older = body->newest_fact};
    fact->lower = tighter(known, before.lower, known->count, 1);
    fact->upper = tighter(known, before.upper, known->count, -1);
    fact->equation = r == RELATION_EQ ? known->count : before.equation;
    term->assumed &= r;
    body->newest_fact = known->count++;
    if (body->variable >= 0) {
        known->variables[body->variable] = body;
        known->variable_facts++;
    }
}

void knowledge_assume(knowledge *known, const graph_node *node)
{
    if (node->kind == NODE_ATOM)
        knowledge_add(known, node->term, node->relation);
    for (slong i = 0; node->kind == NODE_AND && i < node->count; i++)
        knowledge_assume(known, node->children[i]);
}

void knowledge_rewind(knowledge *known, slong count)
{
    while (known->count > count) {
        const known_fact *fact = &known->facts[--known->count];
        fact->term->body->newest_fact = fact->older;
        fact->term->assumed = fact->assumed_before;
        known->variable_facts -= fact->term->body->variable >= 0;
    }
}

static slong newest_on_variable(const knowledge *known, slong variable)
{
    return known->variables[variable] == NULL ? -1 : known->variables[variable]->newest_fact;
}

const fmpq *knowledge_value(const knowledge *known, slong variable)
{
    slong equation = newest_about(known, known->variables[variable]).equation;
    return equation < 0 ? NULL : known->facts[equation].term->threshold;
}

static relation signs_by_comparison(const knowledge *known, const graph_term *term)
{
    const known_fact newest = newest_about(known, term->body);
    unsigned signs = term->assumed;
    if (newest.lower >= 0 && fmpq_cmp(known->facts[newest.lower].term->threshold, term->threshold) > 0)
        signs &= RELATION_GT;
    if (newest.upper >= 0 && fmpq_cmp(known->facts[newest.upper].term->threshold, term->threshold) < 0)
        signs &= RELATION_LT;
    return (relation)signs;
}

static unsigned signs_of_sum(unsigned left, unsigned right)
{
    unsigned nonzero = (left | right) & RELATION_NE;
    return nonzero == RELATION_NE ? RELATION_ALWAYS : nonzero | (left & right & RELATION_EQ);
}

/* With NULL for `known`, each variable may have any sign. */
static relation signs_by_monomials(const knowledge *known, const graph_term *term, const poly_ring *ring)
{
    ulong *powers = array_new(ulong, ring->count);
    unsigned sum = RELATION_EQ;
    for (slong i = 0; i < term->poly->length && sum != RELATION_ALWAYS; i++) {
        unsigned product = relation_of_sign(fmpz_sgn(term->poly->coeffs + i));
        fmpz_mpoly_get_term_exp_ui(powers, term->poly, i, ring->z);
        for (slong v = 0; v < ring->count; v++) {
            if (powers[v] == 0)
                continue;
            unsigned signs = RELATION_ALWAYS;
            if (known != NULL && known->variables[v] != NULL)
                signs = signs_by_comparison(known, known->variables[v]);
            if (powers[v] % 2 == 0)
                signs = (signs & RELATION_EQ) | (signs & RELATION_NE ? RELATION_GT : 0);
            product = relation_product((relation)product, (relation)signs);
        }
        sum = signs_of_sum(sum, product);
    }
    flint_free(powers);
    return (relation)sum;
}

bool term_is_sum_of_squares(const graph_term *term, const poly_ring *ring)
{
    return !(signs_by_monomials(NULL, term, ring) & RELATION_LT);
}

static bool has_no_real_root(const graph_term *term, slong variable, const poly_ring *ring)
{
    fmpz_poly_t single;
    fmpz_poly_init(single);
    fmpz_mpoly_get_fmpz_poly(single, term->poly, variable, ring->z);
    bool none = fmpz_poly_is_squarefree(single) && fmpz_poly_num_real_roots(single) == 0;
    fmpz_poly_clear(single);
    return none;
}

/* Completes one square after another. The leading coefficient is positive, so the form is either
 * semidefinite upward or takes both signs. */
static relation signs_of_quadric(const graph_term *term, const poly_ring *ring)
{
    fmpz_mpoly_t rest;
    fmpz_mpoly_t slope;
    fmpz_mpoly_t square;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_mpoly_init(slope, ring->z);
    fmpz_mpoly_init(square, ring->z);
    fmpz_mpoly_set(rest, term->poly, ring->z);
    bool convex = true;
    for (slong v = 0; v < ring->count && convex; v++) {
        if (fmpz_mpoly_degree_si(rest, v, ring->z) <= 0)
            continue;
        poly_coefficient(square, rest, v, 2, ring);
        convex = square->length > 0 && fmpz_sgn(square->coeffs) > 0;
        fmpz_mpoly_derivative(slope, rest, v, ring->z);
        fmpz_mpoly_mul(slope, slope, slope, ring->z);
        fmpz_mpoly_scalar_mul_si(square, square, 4, ring->z);
        fmpz_mpoly_mul(rest, rest, square, ring->z);
        fmpz_mpoly_sub(rest, rest, slope, ring->z);
        poly_remove_content(rest, ring);
    }
    int minimum = !convex ? -1 : rest->length == 0 ? 0 : fmpz_sgn(rest->coeffs);
    fmpz_mpoly_clear(rest, ring->z);
    fmpz_mpoly_clear(slope, ring->z);
    fmpz_mpoly_clear(square, ring->z);
    return minimum > 0 ? RELATION_GT : minimum == 0 ? RELATION_GE : RELATION_ALWAYS;
}

static relation signs_anywhere(const graph_term *term, const poly_ring *ring)
{
    if (term->total_degree % 2 == 1)
        return RELATION_ALWAYS;
    if (term->total_degree == 2)
        return signs_of_quadric(term, ring);
    for (slong v = 0; v < ring->count && term->total_degree <= HIGHEST_ROOT_COUNTED; v++) {
        if (term->degrees[v] == term->total_degree && fmpz_mpoly_is_fmpz_poly(term->poly, v, ring->z) &&
            has_no_real_root(term, v, ring))
            return RELATION_GT;
    }
    return signs_by_monomials(NULL, term, ring);
}

static void bound_variable(range *bounds, const knowledge *known, slong variable)
{
    range allowed;
    range_init(&allowed);
    const known_fact newest = newest_about(known, known->variables[variable]);
    for (int side = 0; side < 2; side++) {
        slong i = side == 0 ? newest.lower : newest.upper;
        if (i < 0)
            continue;
        range_set_relation(&allowed, known->facts[i].relation, known->facts[i].term->threshold);
        range_narrow(bounds, &allowed);
    }
    range_clear(&allowed);
}

static relation signs_by_bounds(const knowledge *known, const graph_term *term, const poly_ring *ring)
{
    range *box = array_new(range, ring->count);
    for (slong v = 0; v < ring->count; v++) {
        range_init(box + v);
        if (term->degrees[v] > 0)
            bound_variable(box + v, known, v);
    }
    relation signs = range_signs_on_box(term->poly, box, ring);
    for (slong v = 0; v < ring->count; v++)
        range_clear(box + v);
    flint_free(box);
    return signs;
}

static bool has_bounded_variable(const knowledge *known, const graph_term *term)
{
    for (slong v = 0; known->variable_facts > 0 && v < known->graph->ring->count; v++) {
        if (term->degrees[v] > 0 && newest_on_variable(known, v) >= 0)
            return true;
    }
    return false;
}

/* Whether a fact about the variable alone fails at the root of `term`, which is linear in it. */
static bool root_is_excluded(const knowledge *known, const graph_term *term)
{
    const poly_ring *ring = known->graph->ring;
    slong variable = term->body->variable;
    bool excluded = false;
    fmpz_mpoly_t value;
    fmpz_mpoly_init(value, ring->z);
    for (slong i = FLINT_MAX(known->count - MOST_FACTS_TRIED, 0); i < known->count && !excluded; i++) {
        const graph_term *other = known->facts[i].term;
        if (other->degrees[variable] < 2 || !fmpz_mpoly_is_fmpz_poly(other->poly, variable, ring->z))
            continue;
        poly_specialize(value, other->poly, variable, term->threshold, ring);
        excluded =
            !relation_holds(known->facts[i].relation, value->length == 0 ? 0 : fmpz_sgn(value->coeffs));
    }
    fmpz_mpoly_clear(value, ring->z);
    return excluded;
}

relation knowledge_signs(knowledge *known, graph_term *term)
{
    const poly_ring *ring = known->graph->ring;
    if (term->signs == RELATION_NEVER)
        term->signs = signs_anywhere(term, ring);
    unsigned signs = term->signs & signs_by_comparison(known, term);
    bool undecided = signs & (signs - 1);
    if (undecided && term->body->variable >= 0 && (signs & RELATION_EQ) && root_is_excluded(known, term))
        signs &= RELATION_NE;
    if (!undecided || term->body->variable >= 0 || !has_bounded_variable(known, term))
        return (relation)signs;
    signs &= signs_by_monomials(known, term, ring);
    if ((signs & (signs - 1)) && term->poly->length <= LONGEST_BOUNDED &&
        term->total_degree <= HIGHEST_BOUNDED)
        signs &= signs_by_bounds(known, term, ring);
    return (relation)signs;
}
