/* Generalized critical values (Safey El Din), and the level sets that they certify.
 *
 * An asymptotic value is one over which f is not proper on the polar curve, where grad f has a generic
 * direction: a pole, as a function of the level, of the minimal polynomial of a linear form on that curve.
 * Poles that move with the direction are spurious, so two directions must agree.
 *
 * One curve is not enough: x (x y - 1), taken in three variables, has none. So the same is done on generic
 * affine subspaces of each dimension. Values that f takes on an unbounded critical locus are asymptotic
 * too, and are found on a generic hyperplane. All of this happens modulo primes, where large generic
 * coefficients cost nothing, and only the common poles are lifted. */
#include "sample/values.h"

#include "base/array.h"
#include "ideal/solve/family.h"
#include "modular/interpolate.h"
#include "modular/lift.h"

enum { GENERIC_BITS = 30, FIRST_POINTS = 16, UNLUCKY_LIMIT = 8, POINT_LIMIT = 1 << 20 };

/* A random affine form in the variables from `first` up to, not including, `end`. */
static void random_form(fmpz_mpoly_t form, slong first, slong end, const poly_ring *ring, rq_context *context)
{
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_set_ui(form, n_randbits(context->random, GENERIC_BITS), ring->z);
    for (slong v = first; v < end; v++) {
        fmpz_mpoly_gen(term, v, ring->z);
        fmpz_mpoly_scalar_mul_ui(term, term, n_randbits(context->random, GENERIC_BITS), ring->z);
        fmpz_mpoly_add(form, form, term, ring->z);
    }
    fmpz_mpoly_clear(term, ring->z);
}

static rq_status values_on_critical_locus(fmpz_poly_t values, const fmpz_mpoly_t f, bool on_hyperplane,
                                          const poly_ring *ring, rq_context *context)
{
    poly_set locus;
    poly_set_init(&locus, ring);
    for (slong v = 0; v < ring->count; v++)
        fmpz_mpoly_derivative(poly_set_push(&locus), f, v, ring->z);
    if (on_hyperplane)
        random_form(poly_set_push(&locus), 0, ring->count, ring, context);
    bool finite = false;
    rq_status status = ideal_minimal_polynomial(values, &finite, &locus, f, context);
    if (status == RQ_OK && !finite)
        status =
            context_fail(context, RQ_INTERNAL, "a polynomial seems to have infinitely many critical values");
    if (status == RQ_OK)
        roots_squarefree_part(values, values);
    poly_set_clear(&locus);
    return status;
}

rq_status values_critical(fmpz_poly_t values, const fmpz_mpoly_t f, const poly_ring *ring,
                          rq_context *context)
{
    context_step(context, "critical values");
    return values_on_critical_locus(values, f, false, ring, context);
}

/* The polar curve of f, in variables 1 to `count` of its ring, as a family over the level, which is variable
 * 0. No critical point lies at a generic level, so none has to be removed. */
static rq_status polar_family(ideal_family **family, const fmpz_mpoly_t f, slong count, const poly_ring *ring,
                              rq_context *context)
{
    poly_set curve;
    fmpz_mpoly_t first;
    fmpz_mpoly_t term;
    poly_set_init(&curve, ring);
    fmpz_mpoly_init(first, ring->z);
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_gen(term, 0, ring->z);
    fmpz_mpoly_sub(poly_set_push(&curve), f, term, ring->z);
    fmpz_mpoly_derivative(first, f, 1, ring->z);
    ulong scale = n_randbits(context->random, GENERIC_BITS);
    for (slong v = 2; v < ring->count; v++) {
        fmpz_mpoly_struct *equation = poly_set_push(&curve);
        if (v > count) {
            fmpz_mpoly_gen(equation, v, ring->z);
            continue;
        }
        fmpz_mpoly_derivative(equation, f, v, ring->z);
        fmpz_mpoly_scalar_mul_ui(equation, equation, scale, ring->z);
        fmpz_mpoly_scalar_mul_ui(term, first, n_randbits(context->random, GENERIC_BITS), ring->z);
        fmpz_mpoly_sub(equation, equation, term, ring->z);
    }
    random_form(term, 1, count + 1, ring, context);
    rq_status status = ideal_family_new(family, &curve, term, 1, context);
    fmpz_mpoly_clear(first, ring->z);
    fmpz_mpoly_clear(term, ring->z);
    poly_set_clear(&curve);
    return status;
}

/* Puts a random affine form of the variables before it in place of variable `last`. */
static void restrict_to_hyperplane(fmpz_mpoly_t f, slong last, const poly_ring *ring, rq_context *context)
{
    fmpz_mpoly_t form;
    fmpz_mpoly_t sum;
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(form, ring->z);
    fmpz_mpoly_init(sum, ring->z);
    fmpz_mpoly_init(coefficient, ring->z);
    random_form(form, 1, last, ring, context);
    for (slong k = fmpz_mpoly_degree_si(f, last, ring->z); k >= 0; k--) {
        poly_coefficient(coefficient, f, last, k, ring);
        fmpz_mpoly_mul(sum, sum, form, ring->z);
        fmpz_mpoly_add(sum, sum, coefficient, ring->z);
    }
    fmpz_mpoly_swap(f, sum, ring->z);
    fmpz_mpoly_clear(form, ring->z);
    fmpz_mpoly_clear(sum, ring->z);
    fmpz_mpoly_clear(coefficient, ring->z);
}

/* One try at the common denominator of the minimal polynomial, from its values at `count` levels. */
static rq_status interpolate_poles(nmod_poly_t poles, bool *found, bool *lucky_prime,
                                   const ideal_family *family, slong count, rq_context *context)
{
    slong length = ideal_family_degree(family) + 1;
    ulong *levels = array_new(ulong, count);
    ulong *polynomials = array_new(ulong, count * length);
    bool *lucky = array_new(bool, count);
    for (slong i = 0; i < count; i++)
        levels[i] = residue_random(context);
    rq_status status =
        ideal_family_evaluate(polynomials, lucky, family, poles->mod.n, levels, count, context);

    ulong argument = residue_random(context);
    slong kept = 0;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        if (!lucky[i])
            continue;
        levels[kept] = levels[i];
        polynomials[kept++] =
            _nmod_poly_evaluate_nmod(polynomials + i * length, length, argument, poles->mod);
    }
    nmod_poly_t numerator;
    nmod_poly_init(numerator, poles->mod.n);
    *lucky_prime = 2 * kept > count;
    *found = *lucky_prime && interpolate_fraction(numerator, poles, levels, polynomials, kept);
    nmod_poly_clear(numerator);
    flint_free(levels);
    flint_free(polynomials);
    flint_free(lucky);
    return status;
}

/* The polar curves of two independent choices of subspaces and directions. */
typedef struct {
    ideal_family **families; /* [choice * depth + slice] */
    slong *point_counts;     /* how many levels each has needed */
    slong depth;
} polar_curves;

static rq_status multiply_by_poles(nmod_poly_t product, bool *lucky, polar_curves *curves, slong index,
                                   rq_context *context)
{
    nmod_poly_t poles;
    nmod_poly_init(poles, product->mod.n);
    slong *count = &curves->point_counts[index];
    bool found = false;
    rq_status status = RQ_OK;
    while (status == RQ_OK && *lucky && !found) {
        status = interpolate_poles(poles, &found, lucky, curves->families[index], *count, context);
        if (status == RQ_OK && *lucky && !found && (*count *= 2) > POINT_LIMIT)
            status = context_fail(context, RQ_UNSUPPORTED, "the degree of a polar curve is too large");
    }
    if (found)
        nmod_poly_mul(product, product, poles);
    nmod_poly_clear(poles);
    return status;
}

/* The monic squarefree polynomial of the poles that both choices have, modulo the prime of `common`. */
static rq_status common_poles(nmod_poly_t common, bool *lucky, polar_curves *curves, rq_context *context)
{
    nmod_poly_t other;
    nmod_poly_init(other, common->mod.n);
    nmod_poly_one(common);
    nmod_poly_one(other);
    *lucky = true;
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * curves->depth && status == RQ_OK; i++)
        if (ideal_family_degree(curves->families[i]) > 0 &&
            (i < curves->depth || nmod_poly_degree(common) > 0))
            status = multiply_by_poles(i < curves->depth ? common : other, lucky, curves, i, context);
    nmod_poly_gcd(common, common, other);
    nmod_poly_derivative(other, common);
    nmod_poly_gcd(other, common, other);
    nmod_poly_div(common, common, other);
    nmod_poly_clear(other);
    return status;
}

static void read_lift(fmpz_poly_t values, const rational_lift *lift, slong length)
{
    fmpz_t denominator;
    fmpz_init(denominator);
    fmpz_poly_fit_length(values, length);
    rational_lift_get(values->coeffs, denominator, lift);
    _fmpz_poly_set_length(values, length);
    fmpz_clear(denominator);
}

/* A prime that gives another degree than those before it starts the lift again. */
static rq_status lift_common_poles(fmpz_poly_t values, polar_curves *curves, rq_context *context)
{
    rational_lift *lift = NULL;
    slong length = 0;
    slong failures = 0;
    bool done = false;
    rq_status status = RQ_OK;
    while (status == RQ_OK && !done) {
        nmod_poly_t common;
        nmod_poly_init(common, prime_random(context));
        bool lucky = false;
        status = common_poles(common, &lucky, curves, context);
        if (status == RQ_OK && (!lucky || common->length != length) && ++failures > UNLUCKY_LIMIT)
            status = context_fail(context, RQ_UNSUPPORTED, "the poles of a polar curve vary with the prime");
        if (status == RQ_OK && lucky && common->length != length) {
            if (lift != NULL)
                rational_lift_free(lift);
            length = common->length;
            lift = rational_lift_new(length);
        }
        if (status == RQ_OK && lucky) {
            rational_lift_add(lift, common->mod.n, common->coeffs, 1);
            done = rational_lift_advance(lift);
        }
        nmod_poly_clear(common);
    }
    if (done)
        read_lift(values, lift, length);
    if (lift != NULL)
        rational_lift_free(lift);
    return status;
}

static rq_status values_of_nonproperness(fmpz_poly_t values, const fmpz_mpoly_t f, const poly_ring *ring,
                                         rq_context *context)
{
    slong depth = ring->count - 1;
    polar_curves curves = {array_new(ideal_family *, 2 * depth), array_new(slong, 2 * depth), depth};
    poly_ring *with_level = ring_new(ring->count + 1, NULL);
    slong *target = array_new(slong, ring->count);
    for (slong v = 0; v < ring->count; v++)
        target[v] = v + 1;
    fmpz_mpoly_t slice;
    fmpz_mpoly_init(slice, with_level->z);
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * depth && status == RQ_OK; i++) {
        slong count = ring->count - i % depth;
        if (count == ring->count)
            poly_map(slice, with_level, f, ring, target);
        else
            restrict_to_hyperplane(slice, count + 1, with_level, context);
        curves.point_counts[i] = FIRST_POINTS;
        status = polar_family(&curves.families[i], slice, count, with_level, context);
    }
    if (status == RQ_OK)
        status = lift_common_poles(values, &curves, context);

    for (slong i = 0; i < 2 * depth; i++)
        if (curves.families[i] != NULL)
            ideal_family_free(curves.families[i]);
    fmpz_mpoly_clear(slice, with_level->z);
    flint_free(target);
    flint_free(curves.families);
    flint_free(curves.point_counts);
    ring_release(with_level);
    return status;
}

rq_status values_asymptotic(fmpz_poly_t values, const fmpz_mpoly_t f, const poly_ring *ring,
                            rq_context *context)
{
    fmpz_poly_one(values);
    if (ring->count == 1)
        return RQ_OK;
    fmpz_poly_t unbounded;
    fmpz_poly_init(unbounded);
    context_step(context, "asymptotic values");
    context_probabilistic(context);
    rq_status status = values_of_nonproperness(values, f, ring, context);
    if (status == RQ_OK)
        status = values_on_critical_locus(unbounded, f, true, ring, context);
    if (status == RQ_OK)
        fmpz_poly_lcm(values, values, unbounded);
    fmpz_poly_clear(unbounded);
    return status;
}
