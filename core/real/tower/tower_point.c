/* A tower as a result: each coordinate gets a polynomial of its own over the integers. */
#include "real/tower/tower_node.h"

#include "modular/resultant.h"
#include "real/point/point.h"

/* The residue. Mostly a ball shows that it is the polynomial itself. */
static rq_status keep_nonzero(fmpz_mpoly_t residue, const fmpz_mpoly_t poly, tower *base, slong variable,
                              rq_context *context)
{
    arb_poly_t balls;
    arb_poly_init(balls);
    rq_status status = tower_evaluate(balls, base, poly, variable, 128, context);
    bool nonzero = false;
    for (slong i = 0; i < balls->length; i++)
        nonzero = nonzero || !arb_contains_zero(balls->coeffs + i);
    arb_poly_clear(balls);
    fmpz_mpoly_set(residue, poly, base->ring->z);
    return status == RQ_OK && !nonzero ? tower_residue(residue, base, variable, poly, context) : status;
}

/* Replaces `poly`, which is not zero on the line over `base`, by a polynomial free of the variable of
 * `node` that is not zero there either and keeps its roots. Near a simple root of its polynomial a
 * coordinate is an analytic function of those below, so the resultant has `poly` as an analytic factor,
 * and residues multiply. */
static rq_status eliminate_coordinate(fmpz_mpoly_t poly, tower *node, tower *base, slong variable,
                                      rq_context *context)
{
    const poly_ring *ring = base->ring;
    fmpz_mpoly_t defining;
    fmpz_mpoly_t other;
    fmpz_mpoly_init(defining, ring->z);
    fmpz_mpoly_init(other, ring->z);
    if (node->relative != NULL)
        fmpz_mpoly_set(defining, node->relative->poly, ring->z);
    else
        fmpz_mpoly_set_fmpz_poly(defining, algebraic_poly(&node->value), node->variable, ring->z);
    /* A common factor would lie in the content, which is not zero at the point. */
    bool computed = fmpz_mpoly_content_vars(other, poly, &variable, 1, ring->z) &&
                    fmpz_mpoly_divides(poly, poly, other, ring->z);
    rq_status status = computed ? RQ_OK : context_fail(context, RQ_INTERNAL, "a degree is too large");
    if (status == RQ_OK && fmpz_mpoly_degree_si(poly, node->variable, ring->z) > 0) {
        status = poly_resultant(other, poly, defining, node->variable, ring, context);
        if (status == RQ_OK)
            status = keep_nonzero(poly, other, base, variable, context);
    }
    fmpz_mpoly_clear(other, ring->z);
    fmpz_mpoly_clear(defining, ring->z);
    return status;
}

/* Finds the coordinate among candidates that are known to include it. */
static rq_status select_root(algebraic *value, tower *node, algebraic_list *candidates, rq_context *context)
{
    arb_t ball;
    arb_init(ball);
    rq_status status = RQ_OK;
    slong overlapping = 2;
    for (slong bits = 32; status == RQ_OK && overlapping > 1; bits *= 2) {
        status = tower_refine(node, bits, context);
        overlapping = 0;
        for (slong i = 0; i < candidates->count; i++) {
            algebraic_enclose(ball, candidates->items + i, bits);
            if (arb_overlaps(ball, node->ball) && overlapping++ == 0)
                algebraic_set(value, candidates->items + i);
        }
    }
    arb_clear(ball);
    if (status == RQ_OK && overlapping == 0)
        return context_fail(context, RQ_INTERNAL, "a coordinate is not a root of its norm");
    return status;
}

rq_status tower_norm(fmpz_poly_t norm, tower *node, rq_context *context)
{
    const poly_ring *ring = node->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_set(poly, node->relative->poly, ring->z);
    rq_status status = RQ_OK;
    for (tower *below = node->base; below->base != NULL && status == RQ_OK; below = below->base) {
        if (fmpz_mpoly_degree_si(poly, below->variable, ring->z) > 0)
            status = eliminate_coordinate(poly, below, node->base, node->variable, context);
    }
    if (status == RQ_OK)
        fmpz_mpoly_get_fmpz_poly(norm, poly, node->variable, ring->z);
    fmpz_mpoly_clear(poly, ring->z);
    return status;
}

static rq_status absolute_value_of(algebraic *value, tower *node, rq_context *context)
{
    fmpz_poly_t norm;
    algebraic_list candidates;
    fmpz_poly_init(norm);
    algebraic_list_init(&candidates);
    rq_status status = tower_norm(norm, node, context);
    if (status == RQ_OK)
        status = algebraic_list_add_roots(&candidates, norm, context);
    if (status == RQ_OK)
        status = select_root(value, node, &candidates, context);
    if (status == RQ_OK)
        algebraic_minimize(value);
    algebraic_list_clear(&candidates);
    fmpz_poly_clear(norm);
    return status;
}

rq_status tower_point(rq_point **result, tower *point, rq_context *context)
{
    rq_point *built = point_new(point->ring);
    algebraic value;
    algebraic_init(&value);
    rq_status status = tower_settle(point, context);
    for (tower *node = point; node->base != NULL && status == RQ_OK; node = node->base) {
        if (node->relative != NULL)
            status = absolute_value_of(&value, node, context);
        point_set_algebraic(built, node->variable, node->relative != NULL ? &value : &node->value);
    }
    algebraic_clear(&value);
    if (status != RQ_OK)
        rq_point_free(built);
    *result = status == RQ_OK ? built : NULL;
    return status;
}
