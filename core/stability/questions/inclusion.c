/* An inner description leaves doubt only where an exceptional polynomial vanishes. A point of the region
 * outside the description and off those walls is a counterexample. If there is none, the interior of the
 * region satisfies a closed claim, and so does every point from which a straight path leads at once into
 * that interior or into the description. What is left, often nothing, is decided exactly. */
#include "stability/questions/inclusion.h"

#include "base/array.h"
#include "stability/questions/witness.h"

enum { MOST_ROUNDS = 16, PATH_DERIVATIVES = 3 };

static bool is_closed(const formula *f, const bool *parameter)
{
    if (f->kind == FORMULA_EXISTS || f->kind == FORMULA_ROOT)
        return false;
    bool closed = true;
    for (slong v = 0; f->kind == FORMULA_ATOM && !(f->relation & RELATION_EQ) && v < f->ring->count; v++)
        closed &= !parameter[v] || fmpz_mpoly_degree_si(f->poly, v, f->ring->z) == 0;
    for (slong i = 0; i < f->count && closed; i++)
        closed = is_closed(f->children[i], parameter);
    return closed;
}

bool inclusion_claim_is_closed(const formula *claim, slong count)
{
    bool *parameter = array_new(bool, claim->ring->count);
    memset(parameter, true, count);
    formula *normal = formula_negation_normal(claim);
    bool closed = is_closed(normal, parameter);
    formula_release(normal);
    flint_free(parameter);
    return closed;
}

/* The index of an exceptional polynomial that vanishes at the point, or -1. */
static rq_status find_wall(slong *wall, rq_point *point, const poly_set *walls, rq_context *context)
{
    rq_status status = RQ_OK;
    *wall = -1;
    for (slong i = 0; i < walls->count && *wall < 0 && status == RQ_OK; i++) {
        int sign = 1;
        status = point_sign(&sign, point, walls->items + i, context);
        *wall = sign == 0 ? i : -1;
    }
    return status;
}

/* Looks in `gap` off the walls. The walls may be large, so one joins `avoided` only once a point has hit it.
 */
static rq_status search_off_walls(rq_point **point, formula **avoided, const formula *gap,
                                  const poly_set *walls, slong count, rq_context *context)
{
    for (;;) {
        formula *open = formula_and(formula_retain(gap), formula_retain(*avoided));
        slong wall = -1;
        rq_status status = witness_find(point, formula_retain(open), count, context);
        if (*point != NULL)
            status = witness_make_rational(point, open, count, context);
        if (*point != NULL && status == RQ_OK)
            status = find_wall(&wall, *point, walls, context);
        formula_release(open);
        if (wall < 0 || status != RQ_OK)
            return status;
        rq_point_free(*point);
        *avoided = formula_and(*avoided, formula_atom(gap->ring, walls->items + wall, RELATION_NE));
    }
}

/* A positive multiple of the derivative along the vector field that points straight at `target`. */
static void derive_toward(fmpz_mpoly_t poly, const fmpq *target, slong count, const poly_ring *ring)
{
    fmpz_t common;
    fmpz_t coordinate;
    fmpz_mpoly_t sum;
    fmpz_mpoly_t partial;
    fmpz_mpoly_t component;
    fmpz_init_set_ui(common, 1);
    fmpz_init(coordinate);
    fmpz_mpoly_init(sum, ring->z);
    fmpz_mpoly_init(partial, ring->z);
    fmpz_mpoly_init(component, ring->z);
    for (slong v = 0; v < count; v++)
        fmpz_lcm(common, common, fmpq_denref(target + v));
    for (slong v = 0; v < count; v++) {
        fmpz_divexact(coordinate, common, fmpq_denref(target + v));
        fmpz_mul(coordinate, coordinate, fmpq_numref(target + v));
        fmpz_mpoly_gen(component, v, ring->z);
        fmpz_mpoly_scalar_mul_fmpz(component, component, common, ring->z);
        fmpz_mpoly_sub_fmpz(component, component, coordinate, ring->z);
        fmpz_mpoly_derivative(partial, poly, v, ring->z);
        fmpz_mpoly_mul(partial, partial, component, ring->z);
        fmpz_mpoly_sub(sum, sum, partial, ring->z);
    }
    fmpz_mpoly_swap(poly, sum, ring->z);
    fmpz_clear(common);
    fmpz_clear(coordinate);
    fmpz_mpoly_clear(sum, ring->z);
    fmpz_mpoly_clear(partial, ring->z);
    fmpz_mpoly_clear(component, ring->z);
}

static formula *atom_just_after(fmpz_mpoly_t poly, relation r, int derivatives, const fmpq *target,
                                slong count, const poly_ring *ring)
{
    formula *here = formula_atom(ring, poly, r);
    if (derivatives == 0)
        return here;
    formula *zero = formula_atom(ring, poly, RELATION_EQ);
    derive_toward(poly, target, count, ring);
    return formula_or(here,
                      formula_and(zero, atom_just_after(poly, r, derivatives - 1, target, count, ring)));
}

/* Points from which the path toward `target` starts inside `open`, which has only strict atoms. */
static formula *just_after(const formula *open, int derivatives, const fmpq *target, slong count)
{
    const poly_ring *ring = open->ring;
    if (open->kind == FORMULA_ATOM) {
        fmpz_mpoly_t poly;
        fmpz_mpoly_init(poly, ring->z);
        fmpz_mpoly_set(poly, open->poly, ring->z);
        formula *result = atom_just_after(poly, open->relation, derivatives, target, count, ring);
        fmpz_mpoly_clear(poly, ring->z);
        return result;
    }
    if (open->count == 0)
        return formula_retain(open);
    formula **parts = array_new(formula *, open->count);
    for (slong i = 0; i < open->count; i++)
        parts[i] = just_after(open->children[i], derivatives, target, count);
    formula *joined = formula_join(ring, open->kind, parts, open->count);
    flint_free(parts);
    return joined;
}

/* A point of `open` within 2^-bits of `point` in each coordinate. */
static rq_status find_neighbour(rq_point **neighbour, const formula *open, rq_point *point, slong count,
                                slong bits, rq_context *context)
{
    fmpq *centre = _fmpq_vec_init(count + 2);
    fmpq *radius = centre + count;
    fmpq *end = radius + 1;
    witness_approximate(centre, point, count, bits + 2);
    fmpq_one(radius);
    fmpq_div_2exp(radius, radius, bits);
    formula *near = formula_retain(open);
    for (slong v = 0; v < count; v++) {
        fmpq_sub(end, centre + v, radius);
        near = formula_and(near, formula_compare_variable(open->ring, v, RELATION_GT, end));
        fmpq_add(end, centre + v, radius);
        near = formula_and(near, formula_compare_variable(open->ring, v, RELATION_LT, end));
    }
    _fmpq_vec_clear(centre, count + 2);
    return witness_find(neighbour, near, count, context);
}

/* Sets `limits` to a set of limits of `open` that contains the point, or to NULL if it finds none. */
static rq_status find_limits(formula **limits, const formula *open, rq_point *point, slong count,
                             rq_context *context)
{
    fmpq *target = _fmpq_vec_init(count + 1);
    rq_status status = RQ_OK;
    *limits = NULL;
    for (slong bits = 0; bits <= 12 && *limits == NULL && status == RQ_OK; bits += 4) {
        rq_point *neighbour;
        status = find_neighbour(&neighbour, open, point, count, bits, context);
        if (neighbour == NULL)
            break;
        witness_approximate(target, neighbour, count, 64);
        rq_point_free(neighbour);
        for (int order = 1; order <= PATH_DERIVATIVES && *limits == NULL && status == RQ_OK; order++) {
            formula *candidate = just_after(open, order, target, count);
            bool covers = false;
            status = point_satisfies(&covers, point, candidate, context);
            if (covers)
                *limits = candidate;
            else
                formula_release(candidate);
        }
    }
    _fmpq_vec_clear(target, count + 1);
    return status;
}

/* Sets `settled` to a set that contains the point and satisfies the claim, or to NULL if none is found;
 * `fails` is set if the point itself fails it. */
static rq_status settle_point(formula **settled, bool *fails, rq_point *point,
                              const inclusion_problem *problem, const qe_answer *inner, rq_context *context)
{
    const formula *known[] = {problem->reduced, inner->formula};
    rq_status status = RQ_OK;
    *settled = NULL;
    for (int i = 0; i < 2 && problem->closed && *settled == NULL && status == RQ_OK; i++) {
        formula *open = formula_strict(known[i], false);
        status = find_limits(settled, open, point, problem->count, context);
        formula_release(open);
    }
    if (*settled != NULL || status != RQ_OK || !witness_is_rational(point, problem->count))
        return status;
    fmpq *values = _fmpq_vec_init(problem->count + 1);
    witness_approximate(values, point, problem->count, 0);
    *settled = formula_at_values(problem->claim->ring, values, problem->count, NULL);
    _fmpq_vec_clear(values, problem->count + 1);
    rq_point *failure;
    formula *failing = formula_and(formula_retain(*settled), formula_not(formula_retain(problem->claim)));
    status = witness_find(&failure, failing, problem->count, context);
    *fails = failure != NULL;
    rq_point_free(failure);
    return status;
}

/* Consumes `doubt`. */
static rq_status settle(rq_point **point, formula *doubt, const inclusion_problem *problem,
                        const qe_answer *inner, rq_context *context)
{
    rq_status status = RQ_OK;
    bool progress = true;
    for (int round = 0; round < MOST_ROUNDS && progress; round++) {
        formula *settled = NULL;
        bool fails = false;
        status = witness_find(point, formula_retain(doubt), problem->count, context);
        if (*point != NULL)
            status = settle_point(&settled, &fails, *point, problem, inner, context);
        progress = settled != NULL;
        if (progress)
            doubt = formula_and(doubt, formula_not(settled));
        if (*point == NULL || fails || status != RQ_OK) {
            formula_release(doubt);
            return status;
        }
        rq_point_free(*point);
    }
    doubt = formula_and(doubt, formula_not(formula_retain(problem->claim)));
    status = witness_find(point, formula_retain(doubt), problem->count, context);
    if (*point != NULL)
        status = witness_make_rational(point, doubt, problem->count, context);
    formula_release(doubt);
    return status;
}

rq_status inclusion_decide(rq_point **counterexample, const inclusion_problem *problem,
                           const qe_answer *inner, rq_context *context)
{
    formula *gap = formula_and(formula_retain(problem->region), formula_not(formula_retain(inner->formula)));
    formula *avoided = formula_constant(gap->ring, true);
    rq_status status =
        search_off_walls(counterexample, &avoided, gap, &inner->exceptional, problem->count, context);
    /* With nothing off the avoided walls, the whole gap lies on them. */
    if (status == RQ_OK && *counterexample == NULL && avoided->kind != FORMULA_TRUE)
        status = settle(counterexample, formula_retain(gap), problem, inner, context);
    if (status != RQ_OK) {
        rq_point_free(*counterexample);
        *counterexample = NULL;
    }
    formula_release(gap);
    formula_release(avoided);
    return status;
}
