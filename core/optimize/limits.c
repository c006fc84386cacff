/* The values that an optimum can have if it is not attained.
 *
 * For a polynomial without constraints they are its asymptotic critical values. Otherwise the set is the
 * union of the closed sets K(e), for e > 0, in which g > 0 has become g >= e and e |x|^2 <= 1. A value that
 * is bounded has an optimum on each, at a critical point, and these optima tend to that of the set. They lie
 * on a curve P(value, e) = 0, so their limit is a root of the lowest coefficient of P in e. */
#include "base/array.h"
#include "base/tuning.h"
#include "ideal/ideal.h"
#include "optimize/methods.h"
#include "optimize/strata.h"
#include "sample/values.h"

typedef struct {
    const optimization *problem;
    poly_ring *ring;  /* the problem's, and then e */
    formula *closure; /* in that ring; a closed set that contains the problem's */
    algebraic_list *values;
    rq_status status;
    rq_context *context;
} exhaustion;

static formula *weaken(void *data, const formula *atom)
{
    (void)data;
    return formula_atom(atom->ring, atom->poly, (relation)(atom->relation | RELATION_EQ));
}

/* sign * poly >= e */
static formula *at_least_margin(const fmpz_mpoly_t poly, int sign, const poly_ring *ring)
{
    fmpz_mpoly_t shifted;
    fmpz_mpoly_init(shifted, ring->z);
    fmpz_mpoly_gen(shifted, ring->count - 1, ring->z);
    fmpz_mpoly_scalar_mul_si(shifted, shifted, -sign, ring->z);
    fmpz_mpoly_add(shifted, shifted, poly, ring->z);
    formula *atom = formula_atom(ring, shifted, sign > 0 ? RELATION_GE : RELATION_LE);
    fmpz_mpoly_clear(shifted, ring->z);
    return atom;
}

static formula *tighten(void *data, const formula *atom)
{
    exhaustion *x = data;
    bool closed = relation_holds(atom->relation, 0);
    if (!closed && x->status == RQ_OK) {
        formula *zeros =
            formula_and(formula_atom(x->ring, atom->poly, RELATION_EQ), formula_retain(x->closure));
        x->status = formula_try_empty(&closed, zeros, OPTIMIZE_WALL_BUDGET, x->context);
    }
    if (closed)
        return weaken(NULL, atom);
    formula *tight = formula_constant(x->ring, false);
    for (int sign = -1; sign <= 1; sign += 2) {
        if (relation_holds(atom->relation, sign))
            tight = formula_or(tight, at_least_margin(atom->poly, sign, x->ring));
    }
    return tight;
}

static formula *in_ball(const exhaustion *x)
{
    const poly_ring *ring = x->ring;
    ulong *powers = array_new(ulong, ring->count);
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_set_si(poly, -1, ring->z);
    powers[ring->count - 1] = 1;
    for (slong v = 0; v < ring->count - 1; v++) {
        powers[v] = 2;
        fmpz_mpoly_set_coeff_si_ui(poly, v != x->problem->value, powers, ring->z);
        powers[v] = 0;
    }
    formula *ball = formula_atom(ring, poly, RELATION_LE);
    fmpz_mpoly_clear(poly, ring->z);
    flint_free(powers);
    return ball;
}

/* The curve is the common factor of the relations between the value and e. */
static rq_status add_limits(exhaustion *x, const poly_set *relations, rq_context *context)
{
    const poly_ring *ring = relations->ring;
    fmpz_mpoly_t curve;
    fmpz_mpoly_t lowest;
    fmpz_poly_t single;
    fmpz_mpoly_init(curve, ring->z);
    fmpz_mpoly_init(lowest, ring->z);
    fmpz_poly_init(single);
    bool computed = true;
    for (slong i = 0; i < relations->count && computed; i++)
        computed = fmpz_mpoly_gcd(curve, curve, relations->items + i, ring->z);
    for (slong k = 0; computed && lowest->length == 0; k++)
        poly_coefficient(lowest, curve, x->ring->count - 1, k, ring);
    fmpz_mpoly_get_fmpz_poly(single, lowest, x->problem->value, ring->z);
    rq_status status = computed ? algebraic_list_add_roots(x->values, single, context)
                                : context_fail(context, RQ_UNSUPPORTED, "a degree is too large");
    fmpz_mpoly_clear(curve, ring->z);
    fmpz_mpoly_clear(lowest, ring->z);
    fmpz_poly_clear(single);
    return status;
}

static rq_status settle(bool *finite, void *data, const poly_set *locus, rq_context *context)
{
    exhaustion *x = data;
    bool *eliminated = array_new(bool, locus->ring->count);
    for (slong v = 0; v < locus->ring->count; v++)
        eliminated[v] = v != x->problem->value && v != x->ring->count - 1;
    poly_set relations;
    poly_set_init(&relations, locus->ring);
    rq_status status = ideal_eliminate(&relations, locus, eliminated, context);
    *finite = relations.count > 0;
    if (status == RQ_OK && *finite)
        status = add_limits(x, &relations, context);
    poly_set_clear(&relations);
    flint_free(eliminated);
    return status;
}

static rq_status limits_by_exhaustion(algebraic_list *values, const optimization *problem, bool bounded,
                                      rq_context *context)
{
    exhaustion x = {problem, ring_extend(problem->ring, 1, "margin"), NULL, values, RQ_OK, context};
    formula *set = formula_map(problem->set, x.ring, NULL);
    x.closure = formula_replace_atoms(set, weaken, NULL);
    formula *closed = formula_replace_atoms(set, tighten, &x);
    closed = bounded ? closed : formula_and(closed, in_ball(&x));
    strata_search search = {closed, problem->value, x.ring->count - 1, settle, NULL, &x};
    rq_status status = x.status == RQ_OK ? strata_visit(&search, context) : x.status;
    formula_release(closed);
    formula_release(x.closure);
    formula_release(set);
    ring_release(x.ring);
    return status;
}

/* The set is scale * value + f(x) = 0, so a root r of the values of f gives the value -r / scale. */
static rq_status limits_of_polynomial(algebraic_list *values, const optimization *problem, const fmpz_t scale,
                                      rq_context *context)
{
    poly_ring *space = ring_new(problem->value, (const char *const *)problem->ring->names);
    fmpz_mpoly_t f;
    fmpz_poly_t poly;
    fmpz_poly_t linear;
    fmpz_mpoly_init(f, space->z);
    fmpz_poly_init(poly);
    fmpz_poly_init(linear);
    poly_map(f, space, problem->set->poly, problem->ring, NULL);
    rq_status status = values_asymptotic(poly, f, space, context);
    fmpz_poly_set_coeff_fmpz(linear, 1, scale);
    fmpz_poly_neg(linear, linear);
    fmpz_poly_compose(poly, poly, linear);
    if (status == RQ_OK)
        status = algebraic_list_add_roots(values, poly, context);
    fmpz_mpoly_clear(f, space->z);
    fmpz_poly_clear(poly);
    fmpz_poly_clear(linear);
    ring_release(space);
    return status;
}

rq_status optimize_limit_values(algebraic_list *values, const optimization *problem, bool bounded,
                                rq_context *context)
{
    const poly_ring *ring = problem->ring;
    const formula *set = problem->set;
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, ring->z);
    if (set->kind == FORMULA_ATOM && set->relation == RELATION_EQ && ring->count > 1)
        fmpz_mpoly_derivative(slope, set->poly, problem->value, ring->z);
    rq_status status = slope->length == 1 && fmpz_mpoly_is_fmpz(slope, ring->z)
                           ? limits_of_polynomial(values, problem, slope->coeffs, context)
                           : limits_by_exhaustion(values, problem, bounded, context);
    fmpz_mpoly_clear(slope, ring->z);
    return status;
}
