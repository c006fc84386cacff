/* The substitution rules of Weispfenning's "Quantifier elimination for real algebra: the quadratic case
 * and beyond". A polynomial is first reduced modulo the one that defines the point. */
#include "qe/substitution/test_point.h"

#include "base/array.h"

typedef struct {
    formula_graph *graph;
    const poly_ring *ring;
    const test_point *point;
    slong variable;
    poly_set coefficients; /* of the point's polynomial, from the constant up to its degree */
    fmpz_mpoly_t defining; /* that polynomial, without a leading term that the guard makes zero */
    fmpz_mpoly_t discriminant;
    graph_node **done; /* results by node id */
    rq_context *context;
} substituter;

static void substituter_init(substituter *s, formula_graph *graph, const test_point *point, slong variable)
{
    const poly_ring *ring = graph->ring;
    *s = (substituter){.graph = graph, .ring = ring, .point = point, .variable = variable};
    poly_set_init(&s->coefficients, ring);
    fmpz_mpoly_init(s->defining, ring->z);
    fmpz_mpoly_init(s->discriminant, ring->z);
    if (point->term == NULL)
        return;
    for (slong k = 0; k <= 2; k++)
        poly_coefficient(poly_set_push(&s->coefficients), point->term->poly, variable, k, ring);
    const fmpz_mpoly_struct *c = s->coefficients.items;
    fmpz_mpoly_t scratch;
    fmpz_mpoly_init(scratch, ring->z);
    fmpz_mpoly_gen(scratch, variable, ring->z);
    for (slong k = point->degree; k >= 0; k--) {
        fmpz_mpoly_mul(s->defining, s->defining, scratch, ring->z);
        fmpz_mpoly_add(s->defining, s->defining, c + k, ring->z);
    }
    if (point->degree == 2) {
        fmpz_mpoly_mul(scratch, c + 2, c, ring->z);
        fmpz_mpoly_scalar_mul_si(scratch, scratch, 4, ring->z);
        fmpz_mpoly_mul(s->discriminant, c + 1, c + 1, ring->z);
        fmpz_mpoly_sub(s->discriminant, s->discriminant, scratch, ring->z);
    }
    fmpz_mpoly_clear(scratch, ring->z);
}

static void substituter_clear(substituter *s)
{
    poly_set_clear(&s->coefficients);
    fmpz_mpoly_clear(s->defining, s->ring->z);
    fmpz_mpoly_clear(s->discriminant, s->ring->z);
    flint_free(s->done);
}

graph_node *test_point_guard(formula_graph *graph, const test_point *point, slong variable)
{
    if (point->term == NULL)
        return graph_constant(graph, true);
    substituter s;
    substituter_init(&s, graph, point, variable);
    const fmpz_mpoly_struct *c = s.coefficients.items;
    graph_node *quadratic = graph_compare(graph, c + 2, point->degree == 2 ? RELATION_NE : RELATION_EQ);
    graph_node *real = point->degree == 2 ? graph_compare(graph, s.discriminant, RELATION_GE)
                                          : graph_compare(graph, c + 1, point->slope);
    substituter_clear(&s);
    return graph_and(graph, quadratic, real);
}

/* The pseudo-remainder of `poly` by the defining polynomial. At the point, it is the value of `poly` times
 * a power of the leading coefficient; returns whether that power is odd. */
static bool reduce(fmpz_mpoly_t rest, const fmpz_mpoly_t poly, const substituter *s)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    slong degree = s->point->degree;
    bool odd = false;
    fmpz_mpoly_t top;
    fmpz_mpoly_t power;
    fmpz_mpoly_init(top, z);
    fmpz_mpoly_init(power, z);
    fmpz_mpoly_set(rest, poly, z);
    for (slong d; (d = fmpz_mpoly_degree_si(rest, s->variable, z)) >= degree; odd = !odd) {
        if (context_poll(s->context) != RQ_OK)
            break;
        poly_coefficient(top, rest, s->variable, d, s->ring);
        fmpz_mpoly_gen(power, s->variable, z);
        fmpz_mpoly_pow_ui(power, power, d - degree, z);
        fmpz_mpoly_mul(top, top, power, z);
        fmpz_mpoly_mul(top, top, s->defining, z);
        fmpz_mpoly_mul(rest, rest, s->coefficients.items + degree, z);
        fmpz_mpoly_sub(rest, rest, top, z);
    }
    fmpz_mpoly_clear(top, z);
    fmpz_mpoly_clear(power, z);
    return odd;
}

/* a + b * sqrt(d) REL 0, where d >= 0. */
static graph_node *compare_radical(formula_graph *graph, const fmpz_mpoly_t a, const fmpz_mpoly_t b,
                                   const fmpz_mpoly_t d, relation r)
{
    const fmpz_mpoly_ctx_struct *z = graph->ring->z;
    if (fmpz_mpoly_is_zero(b, z))
        return graph_compare(graph, a, r);
    if (!(r & RELATION_EQ))
        return graph_not(graph, compare_radical(graph, a, b, d, relation_negate(r)));

    fmpz_mpoly_t norm;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(norm, z);
    fmpz_mpoly_init(part, z);
    fmpz_mpoly_mul(part, b, b, z);
    fmpz_mpoly_mul(part, part, d, z);
    fmpz_mpoly_mul(norm, a, a, z);
    fmpz_mpoly_sub(norm, norm, part, z);
    graph_node *result;
    if (r == RELATION_EQ) {
        fmpz_mpoly_mul(part, a, b, z);
        result = graph_and(graph, graph_compare(graph, part, RELATION_LE), graph_compare(graph, norm, r));
    } else {
        graph_node *a_wins =
            graph_and(graph, graph_compare(graph, a, r), graph_compare(graph, norm, RELATION_GE));
        graph_node *b_wins =
            graph_and(graph, graph_compare(graph, b, r), graph_compare(graph, norm, RELATION_LE));
        result = graph_or(graph, a_wins, b_wins);
    }
    fmpz_mpoly_clear(norm, z);
    fmpz_mpoly_clear(part, z);
    return result;
}

/* With rest = p*x + q, its value at the root is (2*a*q - b*p + slope * p * sqrt(d)) / (2*a). */
static graph_node *compare_at_quadratic_root(const substituter *s, const fmpz_mpoly_t rest, bool odd,
                                             relation r)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    const fmpz_mpoly_struct *c = s->coefficients.items;
    fmpz_mpoly_t p;
    fmpz_mpoly_t q;
    fmpz_mpoly_t product;
    fmpz_mpoly_init(p, z);
    fmpz_mpoly_init(q, z);
    fmpz_mpoly_init(product, z);
    poly_coefficient(p, rest, s->variable, 1, s->ring);
    poly_coefficient(q, rest, s->variable, 0, s->ring);
    fmpz_mpoly_mul(q, q, c + 2, z);
    fmpz_mpoly_scalar_mul_si(q, q, 2, z);
    fmpz_mpoly_mul(product, p, c + 1, z);
    fmpz_mpoly_sub(q, q, product, z);
    if (s->point->slope == RELATION_LT)
        fmpz_mpoly_neg(p, p, z);
    if (!odd && r != RELATION_EQ && r != RELATION_NE) {
        fmpz_mpoly_mul(p, p, c + 2, z);
        fmpz_mpoly_mul(q, q, c + 2, z);
    }
    graph_node *result = compare_radical(s->graph, q, p, s->discriminant, r);
    fmpz_mpoly_clear(p, z);
    fmpz_mpoly_clear(q, z);
    fmpz_mpoly_clear(product, z);
    return result;
}

static graph_node *compare_at_root(const substituter *s, const fmpz_mpoly_t poly, relation r)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, z);
    bool odd = reduce(rest, poly, s);
    graph_node *result;
    if (fmpz_mpoly_degree_si(rest, s->variable, z) > 0) {
        result = compare_at_quadratic_root(s, rest, odd, r);
    } else {
        bool sign_known = s->point->degree == 1 && s->point->slope != RELATION_NE;
        if (odd && sign_known && s->point->slope == RELATION_LT)
            r = relation_mirror(r);
        if (odd && !sign_known && r != RELATION_EQ && r != RELATION_NE)
            fmpz_mpoly_mul(rest, rest, s->coefficients.items + s->point->degree, z);
        result = graph_compare(s->graph, rest, r);
    }
    fmpz_mpoly_clear(rest, z);
    return result;
}

graph_node *term_vanishes_identically(formula_graph *graph, const graph_term *term, slong variable)
{
    node_list parts = {0};
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, graph->ring->z);
    for (slong k = 0; k <= term->degrees[variable]; k++) {
        poly_coefficient(coefficient, term->poly, variable, k, graph->ring);
        node_list_push(&parts, graph_compare(graph, coefficient, RELATION_EQ));
    }
    fmpz_mpoly_clear(coefficient, graph->ring->z);
    return node_list_finish(graph, &parts, NODE_AND);
}

/* The first nonzero of a sequence gives the sign: of the derivatives beside a root, or of the
 * coefficients at infinity. "first > 0, or first = 0 and the rest decides" is written with a weak
 * inequality, as first >= 0 and (first > 0 or rest), so that it needs no new polynomial. */
static graph_node *compare_by_sequence(const substituter *s, const graph_term *term, relation r)
{
    const poly_ring *ring = s->ring;
    bool infinite = s->point->term == NULL;
    slong degree = term->degrees[s->variable];
    poly_set sequence;
    poly_set_init(&sequence, ring);
    for (slong k = 0; k <= degree; k++) {
        fmpz_mpoly_struct *next = poly_set_push(&sequence);
        if (infinite)
            poly_coefficient(next, term->poly, s->variable, degree - k, ring);
        else if (k == 0)
            fmpz_mpoly_set(next, term->poly, ring->z);
        else
            fmpz_mpoly_derivative(next, next - 1, s->variable, ring->z);
    }
    graph_node *result = graph_constant(s->graph, r & RELATION_EQ);
    for (slong k = degree; k >= 0; k--) {
        slong order = infinite ? degree - k : k;
        relation wanted = s->point->shift < 0 && order % 2 == 1 ? relation_mirror(r) : r;
        relation relations[] = {(relation)(wanted & RELATION_NE), (relation)(wanted | RELATION_EQ)};
        graph_node *tests[2];
        for (int i = 0; i < 2; i++) {
            tests[i] = infinite ? graph_compare(s->graph, sequence.items + k, relations[i])
                                : compare_at_root(s, sequence.items + k, relations[i]);
        }
        if (result->kind == NODE_TRUE || result->kind == NODE_FALSE)
            result = tests[result->kind == NODE_TRUE];
        else
            result = graph_or(s->graph, tests[0], graph_and(s->graph, tests[1], result));
    }
    poly_set_clear(&sequence);
    return result;
}

static graph_node *substitute_term(const substituter *s, graph_term *term, relation r)
{
    if (term->degrees[s->variable] == 0)
        return graph_atom(s->graph, term, r);
    if (s->point->shift == 0)
        return compare_at_root(s, term->poly, r);
    if (r != RELATION_EQ && r != RELATION_NE)
        return compare_by_sequence(s, term, r);
    graph_node *zero = term_vanishes_identically(s->graph, term, s->variable);
    return r == RELATION_EQ ? zero : graph_not(s->graph, zero);
}

/* An inequality on a product of distinct factors, from inequalities on its halves. That keeps the
 * degree of the result low, and its size is quadratic in the number of factors. */
static graph_node *substitute_factors(const substituter *s, graph_term *const *factors, slong count,
                                      relation r)
{
    if (count == 1)
        return substitute_term(s, factors[0], r);
    slong half = count / 2;
    relation positive = (relation)(RELATION_GT | (r & RELATION_EQ));
    graph_node *agree = graph_and(s->graph, substitute_factors(s, factors, half, positive),
                                  substitute_factors(s, factors + half, count - half, r));
    graph_node *differ = graph_and(s->graph, substitute_factors(s, factors, half, relation_mirror(positive)),
                                   substitute_factors(s, factors + half, count - half, relation_mirror(r)));
    return graph_or(s->graph, agree, differ);
}

static graph_node *substitute_atom(const substituter *s, graph_term *term, relation r)
{
    bool split = r != RELATION_EQ && r != RELATION_NE && (s->point->degree == 2 || s->point->shift != 0);
    graph_factor(s->graph, term);
    for (slong i = 0; i < term->factor_count; i++)
        split &= term->exponents[i] == 1;
    return split ? substitute_factors(s, term->factors, term->factor_count, r) : substitute_term(s, term, r);
}

static graph_node *substitute(const substituter *s, graph_node *node)
{
    if (!node_mentions(node, s->variable) || context_poll(s->context) != RQ_OK)
        return node;
    graph_node **result = &s->done[node->id];
    if (*result != NULL)
        return *result;
    if (node->kind == NODE_ATOM) {
        *result = substitute_atom(s, node->term, node->relation);
        return *result;
    }
    node_list parts = {0};
    for (slong i = 0; i < node->count; i++) {
        graph_node *part = substitute(s, node->children[i]);
        node_list_push(&parts, part);
        if (part->kind == (node->kind == NODE_AND ? NODE_FALSE : NODE_TRUE))
            break;
    }
    *result = node_list_finish(s->graph, &parts, node->kind);
    return *result;
}

graph_node *test_point_substitute(formula_graph *graph, const test_point *point, slong variable,
                                  graph_node *node, rq_context *context)
{
    substituter s;
    substituter_init(&s, graph, point, variable);
    s.context = context;
    s.done = array_new(graph_node *, node->id + 1);
    graph_node *result = substitute(&s, node);
    substituter_clear(&s);
    return context_poll(context) == RQ_OK ? result : NULL;
}
