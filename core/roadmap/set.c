/* The truth of a set's formula from the signs of its factors, and the equations that it implies. */
#include "roadmap/set.h"

#include "base/array.h"
#include "ideal/ideal.h"

static slong multiplicity(const fmpz_mpoly_t poly, const fmpz_mpoly_t factor, const poly_ring *ring)
{
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_mpoly_set(rest, poly, ring->z);
    slong count = 0;
    while (fmpz_mpoly_divides(rest, rest, factor, ring->z))
        count++;
    fmpz_mpoly_clear(rest, ring->z);
    return count;
}

void road_set_init(road_set *set, const formula *condition, const fmpq *queries, slong query_count)
{
    set->condition = formula_negation_normal(condition);
    set->ring = set->condition->ring;
    set->query_count = query_count;
    set->queries = _fmpq_vec_init(query_count * set->ring->count + 1);
    for (slong i = 0; i < query_count * set->ring->count; i++)
        fmpq_set(set->queries + i, queries + i);
    poly_set_init(&set->atoms, set->ring);
    poly_set_init(&set->factors, set->ring);
    formula_collect(&set->atoms, set->condition);
    for (slong atom = 0; atom < set->atoms.count; atom++)
        poly_set_insert_factors(&set->factors, set->atoms.items + atom);
    set->exponents = array_new(slong, set->atoms.count * set->factors.count);
    for (slong atom = 0; atom < set->atoms.count; atom++)
        for (slong factor = 0; factor < set->factors.count; factor++)
            set->exponents[atom * set->factors.count + factor] =
                multiplicity(set->atoms.items + atom, set->factors.items + factor, set->ring);
}

void road_set_clear(road_set *set)
{
    _fmpq_vec_clear(set->queries, set->query_count * set->ring->count + 1);
    rq_free(set->exponents);
    poly_set_clear(&set->atoms);
    poly_set_clear(&set->factors);
    formula_release(set->condition);
}

/* The signs of a product, where the second factor is raised to an odd or an even power. */
static relation product_signs(relation first, relation second, bool odd)
{
    relation product = second & RELATION_EQ;
    if (second & RELATION_GT)
        product |= first;
    if (second & RELATION_LT)
        product |= odd ? relation_mirror(first) : first;
    return product;
}

typedef struct {
    const road_set *set;
    const relation *signs;
    bool everywhere;
} sign_query;

static bool atom_holds(void *data, const formula *atom)
{
    const sign_query *query = data;
    const road_set *set = query->set;
    const slong *exponents = set->exponents + poly_set_find(&set->atoms, atom->poly) * set->factors.count;
    relation signs = RELATION_GT;
    for (slong factor = 0; factor < set->factors.count; factor++)
        if (exponents[factor] > 0)
            signs = product_signs(signs, query->signs[factor], exponents[factor] % 2 == 1);
    return query->everywhere ? (signs & ~atom->relation) == 0 : (signs & atom->relation) != 0;
}

bool road_set_admits(const road_set *set, const relation *signs)
{
    sign_query query = {set, signs, false};
    return formula_evaluate(set->condition, atom_holds, &query);
}

bool road_set_includes(const road_set *set, const relation *signs)
{
    sign_query query = {set, signs, true};
    return formula_evaluate(set->condition, atom_holds, &query);
}

bool road_set_is_variety(const road_set *set)
{
    relation *signs = array_new(relation, set->factors.count);
    bool variety = true;
    for (slong chosen = 0; chosen < set->factors.count && variety; chosen++) {
        for (slong i = 0; i < set->factors.count; i++)
            signs[i] = i == chosen ? RELATION_NE : RELATION_ALWAYS;
        variety = !road_set_admits(set, signs);
    }
    rq_free(signs);
    return variety;
}

static bool is_equation(const formula *f)
{
    return f->kind == FORMULA_ATOM && f->relation == RELATION_EQ;
}

/* A union's equations are products, and their number can explode. Fewer are still valid. */
enum { EQUATION_LIMIT = 256, DEPTH_LIMIT = 6 };

/* Replaces `left` by the least common multiples of its members with those of `right`. */
static void unite(poly_set *left, const poly_set *right)
{
    const poly_ring *ring = left->ring;
    poly_set products;
    fmpz_mpoly_t product;
    poly_set_init(&products, ring);
    fmpz_mpoly_init(product, ring->z);
    for (slong i = 0; i < left->count; i++) {
        for (slong j = 0; j < right->count && products.count < EQUATION_LIMIT; j++) {
            fmpz_mpoly_gcd(product, left->items + i, right->items + j, ring->z);
            fmpz_mpoly_divides(product, left->items + i, product, ring->z);
            fmpz_mpoly_mul(product, product, right->items + j, ring->z);
            poly_set_insert(&products, product);
        }
    }
    poly_set_swap(left, &products);
    fmpz_mpoly_clear(product, ring->z);
    poly_set_clear(&products);
}

static void collect_equations(poly_set *equations, const formula *f, int depth)
{
    if (is_equation(f))
        poly_set_insert(equations, f->poly);
    if (depth == DEPTH_LIMIT)
        return;
    for (slong i = 0; f->kind == FORMULA_AND && i < f->count; i++)
        collect_equations(equations, f->children[i], depth + 1);
    if (f->kind != FORMULA_OR)
        return;

    poly_set common;
    poly_set part;
    poly_set_init(&common, f->ring);
    poly_set_init(&part, f->ring);
    collect_equations(&common, f->children[0], depth + 1);
    for (slong i = 1; i < f->count && common.count > 0; i++) {
        poly_set_truncate(&part, 0);
        collect_equations(&part, f->children[i], depth + 1);
        unite(&common, &part);
    }
    poly_set_append_all(equations, &common);
    poly_set_clear(&common);
    poly_set_clear(&part);
}

void road_set_equations(poly_set *equations, const road_set *set)
{
    collect_equations(equations, set->condition, 0);
}

static rq_status is_implied(bool *implied, formula *const *parts, slong count, slong index,
                            rq_context *context)
{
    poly_set others;
    poly_set_init(&others, parts[index]->ring);
    for (slong i = 0; i < count; i++)
        if (i != index && is_equation(parts[i]))
            poly_set_append(&others, parts[i]->poly);
    rq_status status =
        others.count == 0 ? RQ_OK : ideal_radical_contains(implied, &others, parts[index]->poly, context);
    poly_set_clear(&others);
    return status;
}

rq_status road_set_init_independent(road_set *smaller, const road_set *set, rq_context *context)
{
    const formula *whole = set->condition;
    slong count = whole->kind == FORMULA_AND ? whole->count : 1;
    formula **parts = array_new(formula *, count);
    for (slong i = 0; i < count; i++)
        parts[i] = formula_retain(whole->kind == FORMULA_AND ? whole->children[i] : whole);
    rq_status status = RQ_OK;
    for (slong i = count - 1; i >= 0 && status == RQ_OK; i--) {
        bool implied = false;
        if (is_equation(parts[i]))
            status = is_implied(&implied, parts, count, i, context);
        if (status == RQ_OK && implied) {
            formula_release(parts[i]);
            memmove(parts + i, parts + i + 1, (--count - i) * sizeof *parts);
        }
    }

    formula *rest = formula_join(set->ring, FORMULA_AND, parts, count);
    road_set_init(smaller, rest, set->queries, set->query_count);
    formula_release(rest);
    rq_free(parts);
    return status;
}
