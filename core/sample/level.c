/* The sets f > 0 and f < 0 without an infinitesimal (Theorem 5.1 of Safey El Din).
 *
 * Between 0 and the nearest nonzero generalized critical value, f is a trivial fibration. So each component
 * that has a boundary contains a component of the smooth level set f = e, for any e in that range. A
 * component without boundary is the whole space, and needs a point of its own. */
#include "base/poly.h"
#include "sample/search.h"
#include "sample/values.h"

/* The simplest level of that sign before the first generalized critical value. */
static rq_status choose_level(fmpq_t level, const fmpz_poly_t values, int sign, rq_context *context)
{
    algebraic zero;
    algebraic_list roots;
    algebraic_init(&zero);
    algebraic_list_init(&roots);
    const fmpq *origin = zero.interval.low;
    rq_status status = algebraic_list_add_roots_between(&roots, values, sign > 0 ? origin : NULL,
                                                        sign > 0 ? NULL : origin, context);
    algebraic *nearest = roots.count == 0 ? NULL : &roots.items[sign > 0 ? 0 : roots.count - 1];
    algebraic_simplest_between(level, sign > 0 ? &zero : nearest, sign > 0 ? nearest : &zero);
    algebraic_list_clear(&roots);
    algebraic_clear(&zero);
    return status;
}

static rq_status search_level_set(sample_search *search, const sample_system *system, const fmpz_mpoly_t f,
                                  const fmpq_t level, rq_context *context)
{
    const poly_ring *ring = system->walls.ring;
    fmpz_mpoly_t equation;
    point_list points;
    fmpz_mpoly_init(equation, ring->z);
    point_list_init(&points);
    fmpz_mpoly_scalar_mul_fmpz(equation, f, fmpq_denref(level), ring->z);
    fmpz_mpoly_sub_fmpz(equation, equation, fmpq_numref(level), ring->z);
    formula *level_set = formula_atom(ring, equation, RELATION_EQ);
    rq_status status = sample_components(&points, level_set, context);
    for (slong i = 0; i < points.count && search_continues(search, status); i++) {
        status = point_round(points.items[i], &system->walls, context);
        if (status == RQ_OK)
            status = search_offer(search, points.items[i], context);
    }
    formula_release(level_set);
    point_list_clear(&points);
    fmpz_mpoly_clear(equation, ring->z);
    return status;
}

/* Whether the formula is just a sign condition on f that this sign fails. */
static bool excludes_sign(const formula *set, const fmpz_mpoly_t f, const poly_ring *ring, int sign)
{
    return set->kind == FORMULA_ATOM && set->ring->count == ring->count &&
           fmpz_mpoly_equal(set->poly, f, ring->z) && !relation_holds(set->relation, sign);
}

rq_status search_by_level(sample_search *search, const sample_system *system, rq_context *context)
{
    const poly_ring *ring = system->walls.ring;
    fmpz_mpoly_t f;
    fmpz_poly_t values;
    fmpz_poly_t asymptotic;
    fmpq_t level;
    fmpz_mpoly_init(f, ring->z);
    fmpz_poly_init(values);
    fmpz_poly_init(asymptotic);
    fmpq_init(level);
    poly_multiply_all(f, system->walls.items, system->walls.count, ring);

    context_method(context, "generalized critical values");
    rq_point *origin = point_new(ring);
    rq_status status = search_offer(search, origin, context);
    rq_point_free(origin);
    if (status == RQ_OK)
        status = values_critical(values, f, ring, context);
    if (status == RQ_OK)
        status = values_asymptotic(asymptotic, f, ring, context);
    fmpz_poly_mul(values, values, asymptotic);
    for (int sign = -1; sign <= 1 && search_continues(search, status); sign += 2) {
        if (excludes_sign(search->set, f, ring, sign))
            continue;
        status = choose_level(level, values, sign, context);
        if (status == RQ_OK)
            status = search_level_set(search, system, f, level, context);
    }
    fmpz_mpoly_clear(f, ring->z);
    fmpz_poly_clear(values);
    fmpz_poly_clear(asymptotic);
    fmpq_clear(level);
    return status;
}
