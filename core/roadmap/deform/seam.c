/* The polynomials of bridges and patches. */
#include "roadmap/deform/seam.h"

/* The sum or the product of the chosen factors, each made nonnegative on the upper set. */
static void combine(fmpz_mpoly_t result, const poly_set *factors, const seam *gap, index_set chosen,
                    bool multiply)
{
    const poly_ring *ring = factors->ring;
    fmpz_mpoly_t positive;
    fmpz_mpoly_init(positive, ring->z);
    fmpz_mpoly_set_si(result, multiply, ring->z);
    for (slong i = 0; i < factors->count; i++) {
        relation signs = basic_relation(gap->upper, i) & RELATION_NE;
        if (!index_set_has(chosen, i) || signs == RELATION_NEVER)
            continue;
        fmpz_mpoly_scalar_mul_si(positive, factors->items + i, signs == RELATION_LT ? -1 : 1, ring->z);
        if (signs == RELATION_NE)
            fmpz_mpoly_mul(positive, positive, positive, ring->z);
        if (multiply)
            fmpz_mpoly_mul(result, result, positive, ring->z);
        else
            fmpz_mpoly_add(result, result, positive, ring->z);
    }
    fmpz_mpoly_clear(positive, ring->z);
}

/* result = 2^shift * large - small. */
static void exceed(fmpz_mpoly_t result, const fmpz_mpoly_t large, slong shift, const fmpz_mpoly_t small,
                   const poly_ring *ring)
{
    fmpz_mpoly_set(result, large, ring->z);
    _fmpz_vec_scalar_mul_2exp(result->coeffs, result->coeffs, result->length, shift);
    fmpz_mpoly_sub(result, result, small, ring->z);
}

/* If the product has one factor, the sum can do without it, and the bridge implies its sign. */
static basic_set add_bridge(poly_set *factors, basic_set hull, const seam *gap, seam_closure closure)
{
    const poly_ring *ring = factors->ring;
    index_set vanishing = gap->lower.may_be[1];
    index_set essential = vanishing & ~gap->upper.may_be[1];
    slong essentials = __builtin_popcount(essential);
    fmpz_mpoly_t product;
    fmpz_mpoly_t sum;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_init(sum, ring->z);
    combine(product, factors, gap, essential, true);
    combine(sum, factors, gap, essentials == 1 ? vanishing & ~essential : vanishing, false);
    fmpz_mpoly_pow_ui(sum, sum, (ulong)(essentials * (closure.power + 1)), ring->z);
    exceed(poly_set_push(factors), product, closure.bits * essentials, sum, ring);
    fmpz_mpoly_clear(product, ring->z);
    fmpz_mpoly_clear(sum, ring->z);
    if (essentials == 1)
        hull = basic_with_relation(hull, __builtin_ctzll(essential), RELATION_ALWAYS);
    return basic_with_relation(hull, factors->count - 1, RELATION_GE);
}

/* The product of the factors that keep their signs, over a power of 1 + |x|^2 that outgrows it, tends to 0 at
 * every end of the lower stratum. */
static basic_set add_patch(poly_set *factors, basic_set hull, const seam *gap, seam_closure closure)
{
    const poly_ring *ring = factors->ring;
    fmpz_mpoly_t product;
    fmpz_mpoly_t growth;
    fmpz_mpoly_t sum;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_init(growth, ring->z);
    fmpz_mpoly_init(sum, ring->z);
    combine(product, factors, gap, gap->lower.may_be[0] | gap->lower.may_be[2], true);
    fmpz_mpoly_one(growth, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        fmpz_mpoly_gen(sum, i, ring->z);
        fmpz_mpoly_mul(sum, sum, sum, ring->z);
        fmpz_mpoly_add(growth, growth, sum, ring->z);
    }
    slong outgrowing = fmpz_mpoly_total_degree_si(product, ring->z) / 2 + 1;
    fmpz_mpoly_pow_ui(growth, growth, (ulong)(outgrowing * closure.power), ring->z);
    fmpz_mpoly_pow_ui(product, product, (ulong)closure.power, ring->z);
    combine(sum, factors, gap, gap->lower.may_be[1], false);
    fmpz_mpoly_mul(sum, sum, growth, ring->z);
    exceed(poly_set_push(factors), sum, closure.bits, product, ring);
    fmpz_mpoly_clear(product, ring->z);
    fmpz_mpoly_clear(growth, ring->z);
    fmpz_mpoly_clear(sum, ring->z);
    return basic_with_relation(hull, factors->count - 1, RELATION_LT);
}

static basic_set free_of(basic_set basic, index_set factors)
{
    for (int i = 0; i < 3; i++)
        basic.may_be[i] |= factors;
    return basic;
}

rq_status seams_close(basic_list *closed, basic_list *junctions, poly_set *factors, const basic_cover *cover,
                      seam_closure closure, rq_context *context)
{
    if (factors->count + cover->seam_count > MAX_UNKNOWNS)
        return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d factors and seams",
                            MAX_UNKNOWNS);
    index_set further = index_range(factors->count + cover->seam_count) & ~index_range(factors->count);
    for (slong i = 0; i < cover->sets.count; i++)
        basic_list_push(closed, free_of(cover->sets.items[i], further));
    for (const seam *gap = cover->seams; gap < cover->seams + cover->seam_count; gap++) {
        basic_set hull = free_of(gap->upper, further);
        hull.may_be[1] |= gap->lower.may_be[1];
        if (closure.kind == SEAM_PATCH) {
            basic_list_push(closed, add_patch(factors, hull, gap, closure));
            continue;
        }
        basic_set bridge = add_bridge(factors, hull, gap, closure);
        basic_list_push(closed, bridge);
        basic_list_insert(junctions, free_of(gap->lower, further));
        basic_list_insert(junctions, basic_with_relation(bridge, factors->count - 1, RELATION_GT));
    }
    return RQ_OK;
}
