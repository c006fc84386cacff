/* The polynomials of a graph: each is stored once, with its factors and its constant term apart. */
#include "base/array.h"
#include "base/factor.h"
#include "qe/substitution/graph.h"

void graph_term_free(const formula_graph *graph, graph_term *term)
{
    fmpz_mpoly_clear(term->poly, graph->ring->z);
    fmpq_clear(term->threshold);
    flint_free(term->degrees);
    flint_free(term->factors);
    flint_free(term->exponents);
    flint_free(term);
}

static void split_constant(formula_graph *graph, graph_term *term)
{
    const fmpz_mpoly_ctx_struct *z = graph->ring->z;
    ulong *origin = array_new(ulong, graph->ring->count);
    fmpz *constant = fmpq_numref(term->threshold);
    fmpz_mpoly_get_coeff_fmpz_ui(constant, term->poly, origin, z);
    flint_free(origin);
    term->body = term;
    if (fmpz_is_zero(constant))
        return;

    fmpz_mpoly_t body;
    fmpz_mpoly_init(body, z);
    fmpz_mpoly_sub_fmpz(body, term->poly, constant, z);
    _fmpz_vec_content(fmpq_denref(term->threshold), body->coeffs, body->length);
    fmpz_neg(constant, constant);
    term->body = graph_intern(graph, body, NULL);
    fmpz_mpoly_clear(body, z);
}

static graph_term *find_term(const formula_graph *graph, const fmpz_mpoly_t poly, ulong hash)
{
    for (slong id = hash_table_first(&graph->term_index, hash); id >= 0;
         id = hash_table_next(&graph->term_index, id)) {
        if (fmpz_mpoly_equal(graph->terms[id]->poly, poly, graph->ring->z))
            return graph->terms[id];
    }
    return NULL;
}

graph_term *graph_intern(formula_graph *graph, const fmpz_mpoly_t poly, int *sign)
{
    const poly_ring *ring = graph->ring;
    graph_term *term = array_new(graph_term, 1);
    fmpz_mpoly_init(term->poly, ring->z);
    fmpq_init(term->threshold);
    fmpz_mpoly_set(term->poly, poly, ring->z);
    int removed = poly_normalize(term->poly, ring);
    if (sign != NULL)
        *sign = removed;
    term->degrees = array_new(slong, ring->count);
    fmpz_mpoly_degrees_si(term->degrees, term->poly, ring->z);

    ulong hash = hash_of_terms(term->poly, term->degrees, ring);
    graph_term *known = find_term(graph, term->poly, hash);
    if (known != NULL) {
        graph_term_free(graph, term);
        return known;
    }
    term->id = hash_table_add(&graph->term_index, hash);
    term->total_degree = fmpz_mpoly_total_degree_si(term->poly, ring->z);
    term->newest_fact = -1;
    term->assumed = RELATION_ALWAYS;
    term->variable = -1;
    for (slong i = 0; i < ring->count && term->total_degree == 1 && term->poly->length == 1; i++) {
        if (term->degrees[i] == 1)
            term->variable = i;
    }
    array_reserve(graph->terms, graph->term_capacity, term->id + 1);
    graph->terms[term->id] = term;
    split_constant(graph, term);
    return term;
}

static void set_squarefree_factors(graph_term *term, graph_term *const *factors, slong count)
{
    if (term->factor_count > 0)
        return;
    term->factor_count = count;
    term->factors = array_new(graph_term *, count);
    term->exponents = array_new(slong, count);
    for (slong i = 0; i < count; i++) {
        term->factors[i] = factors[i];
        term->exponents[i] = 1;
    }
}

/* FLINT cannot be interrupted, and stores a power densely; such a term counts as irreducible. */
static bool worth_factoring(const graph_term *term)
{
    return term->total_degree > 1 && term->total_degree <= 1000 && term->poly->length <= 20000;
}

void graph_factor(formula_graph *graph, graph_term *term)
{
    if (term->factor_count > 0)
        return;
    fmpz_mpoly_factor_t found;
    fmpz_mpoly_factor_init(found, graph->ring->z);
    if (worth_factoring(term) && poly_factor(found, term->poly, graph->ring)) {
        term->factor_count = found->num;
        term->factors = array_new(graph_term *, found->num);
        term->exponents = array_new(slong, found->num);
        for (slong i = 0; i < found->num; i++) {
            graph_term *factor = graph_intern(graph, found->poly + i, NULL);
            term->factors[i] = factor;
            term->exponents[i] = fmpz_get_si(found->exp + i);
            set_squarefree_factors(factor, &factor, 1);
        }
    } else {
        set_squarefree_factors(term, &term, 1);
    }
    fmpz_mpoly_factor_clear(found, graph->ring->z);
}

graph_term *graph_product(formula_graph *graph, graph_term *const *factors, slong count)
{
    if (count == 1)
        return factors[0];
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, graph->ring->z);
    fmpz_mpoly_one(product, graph->ring->z);
    for (slong i = 0; i < count; i++)
        fmpz_mpoly_mul(product, product, factors[i]->poly, graph->ring->z);
    graph_term *term = graph_intern(graph, product, NULL);
    fmpz_mpoly_clear(product, graph->ring->z);
    set_squarefree_factors(term, factors, count);
    return term;
}
