/* Families of points with one rational parametrization. Whether a polynomial vanishes is worked out
 * once for all members, as the factor of the family's polynomial on which it does. */
#include <math.h>

#include "base/array.h"
#include "base/parallel.h"
#include "modular/gcd.h"
#include "modular/primes.h"
#include "modular/vanishing.h"
#include "real/point/point_data.h"
#include "real/roots/roots_search.h"

enum { FACTOR_DEGREE = 128, FACTOR_SIZE_BITS = 1 << 18, GUARD_BITS = 32 };

/* Substitution is quick over the integers while a family's bits, times the terms, are fewer than this. */
enum { MODULAR_SIZE_BITS = 1 << 16 };

point_family *point_family_new(const fmpz_poly_t poly, const fmpz_poly_t denominator,
                               const fmpz_poly_struct *numerators, slong count)
{
    point_family *family = array_new(point_family, 1);
    atomic_init(&family->references, 1);
    fmpz_poly_init(family->poly);
    fmpz_poly_primitive_part(family->poly, poly);
    family->count = count;
    family->fractions = array_new(fmpz_poly_struct, count + 1);
    for (slong i = 0; i <= count; i++) {
        fmpz_poly_init(family->fractions + i);
        fmpz_poly_set(family->fractions + i, i < count ? numerators + i : denominator);
    }
    family->balls = array_new(arb_poly_struct, count + 1);
    for (slong i = 0; i <= count; i++) {
        arb_poly_init(family->balls + i);
        arb_poly_set_fmpz_poly(family->balls + i, family->fractions + i, ARF_PREC_EXACT);
    }
    pthread_mutex_init(&family->lock, NULL);
    poly_ring *ring = ring_new(count, NULL);
    poly_set_init(&family->tested, ring);
    ring_release(ring);
    fmpz_poly_factor_init(family->factors);
    return family;
}

void point_family_release(point_family *family)
{
    if (family == NULL || atomic_fetch_sub(&family->references, 1) > 1)
        return;
    fmpz_poly_clear(family->poly);
    for (slong i = 0; i <= family->count; i++) {
        fmpz_poly_clear(family->fractions + i);
        arb_poly_clear(family->balls + i);
    }
    flint_free(family->balls);
    for (slong i = 0; i < family->tested.count; i++) {
        pthread_mutex_destroy(&family->zeros[i]->lock);
        fmpz_poly_clear(family->zeros[i]->factor);
        flint_free(family->zeros[i]);
    }
    flint_free(family->fractions);
    flint_free(family->zeros);
    poly_set_clear(&family->tested);
    for (slong i = 0; i < family->factors->num * family->count; i++)
        fmpz_poly_clear(family->values + i);
    flint_free(family->values);
    fmpz_poly_factor_clear(family->factors);
    pthread_mutex_destroy(&family->lock);
    flint_free(family);
}

/* denominator^degree * poly(numerators / denominator), a polynomial in the parameter. */
static void substitute(fmpz_poly_t result, const point_family *family, const fmpz_mpoly_t poly)
{
    fmpz_mpoly_ctx_t z;
    fmpz_mpoly_ctx_init(z, family->count + 1, ORD_LEX);
    slong degree = fmpz_mpoly_total_degree_si(poly, family->tested.ring->z);
    ulong *exponents = array_new(ulong, family->count + 1);
    fmpz_poly_struct **values = array_new(fmpz_poly_struct *, family->count + 1);
    fmpz_mpoly_t homogeneous;
    fmpz_mpoly_init(homogeneous, z);
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, family->tested.ring->z);
        exponents[family->count] = (ulong)degree;
        for (slong i = 0; i < family->count; i++)
            exponents[family->count] -= exponents[i];
        fmpz_mpoly_push_term_fmpz_ui(homogeneous, poly->coeffs + term, exponents, z);
    }
    for (slong i = 0; i <= family->count; i++)
        values[i] = family->fractions + i;
    if (!fmpz_mpoly_compose_fmpz_poly(result, homogeneous, values, z))
        flint_abort(); /* the result would not fit in memory */
    fmpz_mpoly_clear(homogeneous, z);
    fmpz_mpoly_ctx_clear(z);
    flint_free(values);
    flint_free(exponents);
}

static void find_zeros(fmpz_poly_t zeros, const point_family *family, const fmpz_mpoly_t poly)
{
    fmpz_poly_t image;
    fmpz_poly_init(image);
    substitute(image, family, poly);
    if (fmpz_poly_divides(zeros, image, family->poly))
        fmpz_poly_set(zeros, family->poly);
    else if (roots_are_costly(family->poly))
        poly_gcd_lifted(zeros, family->poly, image);
    else
        fmpz_poly_gcd(zeros, image, family->poly);
    fmpz_poly_clear(image);
}

/* The place of a polynomial of the family's own ring among those tested. */
static slong enter_test(point_family *family, const fmpz_mpoly_t poly)
{
    pthread_mutex_lock(&family->lock);
    slong index = poly_set_find(&family->tested, poly);
    if (index < 0) {
        index = family->tested.count;
        array_reserve(family->zeros, family->zeros_capacity, index + 1);
        family->zeros[index] = array_new(family_zeros, 1);
        pthread_mutex_init(&family->zeros[index]->lock, NULL);
        fmpz_poly_init(family->zeros[index]->factor);
        poly_set_append(&family->tested, poly);
    }
    pthread_mutex_unlock(&family->lock);
    return index;
}

/* The same for a polynomial in the coordinates of a member. */
static slong enter_mapped(const rq_point *point, const fmpz_mpoly_t poly)
{
    const poly_ring *own_ring = point->family->tested.ring;
    slong *target = array_new(slong, point->ring->count);
    for (slong i = 0; i < point->ring->count; i++)
        target[i] = point->coordinates[i].member;
    fmpz_mpoly_t mapped;
    fmpz_mpoly_init(mapped, own_ring->z);
    poly_map(mapped, own_ring, poly, point->ring, target);
    poly_normalize(mapped, own_ring);
    slong index = enter_test(point->family, mapped);
    fmpz_mpoly_clear(mapped, own_ring->z);
    flint_free(target);
    return index;
}

/* The factor at whose roots a tested polynomial vanishes. Threads work out different ones at once. */
static const fmpz_poly_struct *zeros_of(point_family *family, slong index)
{
    pthread_mutex_lock(&family->lock);
    family_zeros *zeros = family->zeros[index];
    /* The list may move, but the terms of its polynomials stay. */
    fmpz_mpoly_struct poly = family->tested.items[index];
    pthread_mutex_unlock(&family->lock);

    pthread_mutex_lock(&zeros->lock);
    if (fmpz_poly_is_zero(zeros->factor))
        find_zeros(zeros->factor, family, &poly);
    pthread_mutex_unlock(&zeros->lock);
    return zeros->factor;
}

void point_family_note_zero(point_family *family, const fmpz_mpoly_t poly)
{
    slong index = enter_test(family, poly);
    fmpz_poly_set(family->zeros[index]->factor, family->poly);
    family->zeros[index]->noted = true;
}

bool family_has_noted(const rq_point *point, const fmpz_mpoly_t poly)
{
    point_family *family = point->family;
    if (family == NULL || family->count != point->ring->count)
        return false;
    for (slong i = 0; i < family->count; i++)
        if (point->coordinates[i].member != i)
            return false;
    pthread_mutex_lock(&family->lock);
    slong index = poly_set_find(&family->tested, poly);
    bool noted = index >= 0 && family->zeros[index]->noted;
    pthread_mutex_unlock(&family->lock);
    return noted;
}

void family_announce_test(const rq_point *point, const fmpz_mpoly_t poly)
{
    enter_mapped(point, poly);
}

typedef struct {
    point_family *family;
    slong first;
} announced_tests;

static rq_status do_test(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    const announced_tests *tests = data;
    zeros_of(tests->family, tests->first + index);
    return RQ_OK;
}

rq_status family_do_announced_tests(point_family *family, rq_context *context)
{
    pthread_mutex_lock(&family->lock);
    announced_tests tests = {family, family->settled};
    slong count = family->tested.count - family->settled;
    family->settled += count;
    pthread_mutex_unlock(&family->lock);
    return parallel_if(count > 1 && roots_are_costly(family->poly), count, do_test, &tests, context);
}

/* `factor` divides the family's polynomial. The coarse interval may isolate the root only among
 * those of another factor, so a change of sign alone would not do. */
static bool has_root(const fmpz_poly_t factor, rq_point *point)
{
    if (factor->length == point->family->poly->length)
        return true;
    const fmpz_poly_struct *defining = algebraic_poly(&point->root);
    if (defining == NULL || defining->length != point->family->poly->length)
        return algebraic_sign_of(factor, &point->root) == 0;
    const root_interval *interval = &point->coarse_root.interval;
    return roots_sign_at(factor, interval->low) != roots_sign_at(factor, interval->high);
}

bool family_member_is_zero(rq_point *point, const fmpz_mpoly_t poly)
{
    slong index = enter_mapped(point, poly);
    return has_root(zeros_of(point->family, index), point);
}

static slong size_in_bits(const point_family *family)
{
    return fmpz_poly_degree(family->poly) * FLINT_ABS(fmpz_poly_max_bits(family->poly));
}

bool family_can_be_factored(const point_family *family)
{
    return fmpz_poly_degree(family->poly) <= FACTOR_DEGREE && size_in_bits(family) <= FACTOR_SIZE_BITS;
}

static const fmpz_poly_factor_struct *factors_of(point_family *family)
{
    pthread_mutex_lock(&family->lock);
    if (family->factors->num == 0) {
        fmpz_poly_factor(family->factors, family->poly);
        family->values = array_new(fmpz_poly_struct, family->factors->num * family->count);
        for (slong i = 0; i < family->factors->num * family->count; i++)
            fmpz_poly_init(family->values + i);
    }
    pthread_mutex_unlock(&family->lock);
    return family->factors;
}

const fmpz_poly_struct *family_minimal_polynomial(rq_point *point)
{
    if (!family_can_be_factored(point->family))
        return NULL;
    const fmpz_poly_factor_struct *factors = factors_of(point->family);
    slong index = 0;
    while (index + 1 < factors->num && !has_root(factors->p + index, point))
        index++;
    return factors->p + index;
}

/* A factor of the family's polynomial that has the roots of all the members, and the height of its factors.
 */
static double factor_of_members(fmpz_poly_t factor, point_family *family, const point_list *members)
{
    if (!family_can_be_factored(family)) {
        fmpz_poly_set(factor, family->poly);
        return height_by_degrees(factor);
    }
    const fmpz_poly_factor_struct *factors = factors_of(family);
    bool *taken = array_new(bool, factors->num);
    double height = 0;
    fmpz_poly_one(factor);
    for (slong i = 0; i < members->count; i++) {
        if (members->items[i]->family == NULL)
            continue; /* it is rational */
        const fmpz_poly_struct *minimal = family_minimal_polynomial(members->items[i]);
        if (!taken[minimal - factors->p])
            fmpz_poly_mul(factor, factor, minimal);
        taken[minimal - factors->p] = true;
        height = fmax(height, height_of_irreducible(minimal));
    }
    flint_free(taken);
    return height;
}

rq_status point_family_prove_zeros(point_family *family, const point_list *members, const poly_set *polys,
                                   rq_context *context)
{
    slong terms = 0;
    for (slong i = 0; i < polys->count; i++)
        terms += polys->items[i].length;
    if (size_in_bits(family) * terms < MODULAR_SIZE_BITS || members->count == 0)
        return RQ_OK;
    fmpz_poly_t factor;
    fmpz_poly_init(factor);
    double height = factor_of_members(factor, family, members);
    bool *vanishes = array_new(bool, polys->count);
    rq_status status = fmpz_poly_is_one(factor)
                           ? RQ_OK
                           : vanish_on_fractions(vanishes, polys, factor, family->fractions, height, context);
    for (slong i = 0; i < polys->count; i++)
        if (vanishes[i])
            point_family_note_zero(family, polys->items + i);
    flint_free(vanishes);
    fmpz_poly_clear(factor);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static void evaluate_members(rq_point *point, slong root_bits)
{
    const point_family *family = point->family;
    slong length = 1;
    for (slong i = 0; i <= family->count; i++)
        length = FLINT_MAX(length, family->fractions[i].length);
    arb_t denominator;
    arb_init(denominator);
    arb_ptr powers = _arb_vec_init(length);
    algebraic_enclose(denominator, &point->root, root_bits);
    slong precision =
        root_bits + GUARD_BITS + FLINT_MAX(arf_abs_bound_lt_2exp_si(arb_midref(denominator)), 0);
    _arb_vec_set_powers(powers, denominator, length, precision);

    const arb_poly_struct *poly = family->balls + family->count;
    arb_dot(denominator, NULL, 0, powers, 1, poly->coeffs, 1, poly->length, precision);
    for (slong i = 0; i < point->ring->count; i++) {
        coordinate *x = &point->coordinates[i];
        if (x->has_own)
            continue;
        poly = family->balls + x->member;
        arb_dot(x->ball, NULL, 0, powers, 1, poly->coeffs, 1, poly->length, precision);
        arb_div(x->ball, x->ball, denominator, precision);
    }
    _arb_vec_clear(powers, length);
    arb_clear(denominator);
}

/* How many bits the widest ball lacks, or WORD_MAX if one is not finite. */
static slong missing_bits(const rq_point *point, slong bits)
{
    slong missing = 0;
    for (slong i = 0; i < point->ring->count; i++) {
        const coordinate *x = &point->coordinates[i];
        if (x->has_own || (arb_is_finite(x->ball) && arb_is_exact(x->ball)))
            continue;
        if (!arb_is_finite(x->ball))
            return WORD_MAX;
        missing = FLINT_MAX(missing, fmpz_get_si(MAG_EXPREF(arb_radref(x->ball))) + bits);
    }
    return missing;
}

void family_enclose(rq_point *point, slong bits)
{
    bits = FLINT_MAX(bits, 0);
    for (slong missing = missing_bits(point, bits); missing > 0;) {
        evaluate_members(point, bits + point->lost_bits + GUARD_BITS);
        missing = missing_bits(point, bits);
        if (missing > 0)
            point->lost_bits += missing == WORD_MAX ? bits + point->lost_bits + GUARD_BITS : missing;
    }
}

/* False only if one polynomial is no constant multiple of the other modulo `minimal`. That shows modulo a
 * prime at which the denominator does not vanish, where the remainders over Q are long. */
static bool may_be_proportional(const fmpz_poly_t numerator, const fmpz_poly_t denominator,
                                const fmpz_poly_t minimal)
{
    const fmpz_poly_struct *polys[3] = {numerator, denominator, minimal};
    nmod_poly_struct images[3];
    for (int i = 0; i < 3; i++) {
        nmod_poly_init(images + i, prime_next(0));
        fmpz_poly_get_nmod_poly(images + i, polys[i]);
    }
    bool possible = true;
    if (images[2].length == minimal->length) {
        for (int i = 0; i < 2; i++) {
            nmod_poly_rem(images + i, images + i, images + 2);
            if (!nmod_poly_is_zero(images + i))
                nmod_poly_make_monic(images + i, images + i);
        }
        possible =
            nmod_poly_is_zero(images) || nmod_poly_is_zero(images + 1) || nmod_poly_equal(images, images + 1);
    }
    for (int i = 0; i < 3; i++)
        nmod_poly_clear(images + i);
    return possible;
}

/* Initialises a member's numerator and denominator modulo `minimal`, without a common integer factor. */
static void reduce_fraction(fmpz_poly_struct fraction[2], const point_family *family, slong member,
                            const fmpz_poly_t minimal)
{
    fmpq_poly_t modulus;
    fmpq_poly_struct rests[2];
    fmpq_t scale;
    fmpq_poly_init(modulus);
    fmpq_init(scale);
    fmpq_poly_set_fmpz_poly(modulus, minimal);
    for (int i = 0; i < 2; i++) {
        fmpq_poly_init(rests + i);
        fmpq_poly_set_fmpz_poly(rests + i, family->fractions + (i == 0 ? member : family->count));
        fmpq_poly_rem(rests + i, rests + i, modulus);
    }
    fmpq_poly_content(scale, rests + 1);
    for (int i = 0; i < 2; i++) {
        fmpq_poly_scalar_div_fmpq(rests + i, rests + i, scale);
        fmpz_poly_init(fraction + i);
        fmpq_poly_get_numerator(fraction + i, rests + i);
    }
    fmpz_poly_scalar_mul_fmpz(fraction + 1, fraction + 1, fmpq_poly_denref(rests));
    fmpq_poly_clear(rests);
    fmpq_poly_clear(rests + 1);
    fmpq_poly_clear(modulus);
    fmpq_clear(scale);
}

/* Whether the quotient is a constant. The denominator is not zero. */
static bool is_constant(fmpq_t value, const fmpz_poly_t numerator, const fmpz_poly_t denominator)
{
    fmpq_zero(value);
    if (numerator->length != denominator->length)
        return numerator->length == 0;
    fmpq_set_fmpz_frac(value, fmpz_poly_lead(numerator), fmpz_poly_lead(denominator));
    fmpz_poly_t difference;
    fmpz_poly_init(difference);
    fmpz_poly_scalar_mul_fmpz(difference, numerator, fmpq_denref(value));
    fmpz_poly_scalar_submul_fmpz(difference, denominator, fmpq_numref(value));
    bool constant = fmpz_poly_is_zero(difference);
    fmpz_poly_clear(difference);
    return constant;
}

bool family_coordinate_is_rational(fmpq_t value, const rq_point *point, slong variable,
                                   const fmpz_poly_t minimal)
{
    const point_family *family = point->family;
    slong member = point->coordinates[variable].member;
    if (!may_be_proportional(family->fractions + member, family->fractions + family->count, minimal))
        return false;
    if (is_constant(value, family->fractions + member, family->fractions + family->count))
        return true;
    fmpz_poly_struct fraction[2];
    reduce_fraction(fraction, family, member, minimal);
    bool rational = is_constant(value, fraction, fraction + 1);
    fmpz_poly_clear(fraction);
    fmpz_poly_clear(fraction + 1);
    return rational;
}

/* The resultant in t of `modulus` and y denominator - numerator, by interpolation in y. */
static rq_status values_polynomial(fmpz_poly_t result, const fmpz_poly_t modulus, const fmpz_poly_t numerator,
                                   const fmpz_poly_t denominator, rq_context *context)
{
    slong count = modulus->length;
    slong length = FLINT_MAX(numerator->length, denominator->length);
    fmpz *nodes = _fmpz_vec_init(count);
    fmpz *values = _fmpz_vec_init(count);
    fmpz_poly_t combination;
    fmpz_poly_init(combination);
    rq_status status = RQ_OK;
    for (slong y = 0, done = 0; done < count && status == RQ_OK; y = (y <= 0) - y) {
        fmpz_poly_scalar_mul_si(combination, denominator, y);
        fmpz_poly_sub(combination, combination, numerator);
        if (combination->length < length)
            continue;
        fmpz_set_si(nodes + done, y);
        fmpz_poly_resultant(values + done++, modulus, combination);
        status = real_poll(context);
    }
    if (status == RQ_OK)
        fmpz_poly_interpolate_fmpz_vec(result, nodes, values, count);
    fmpz_poly_primitive_part(result, result);
    fmpz_poly_clear(combination);
    _fmpz_vec_clear(nodes, count);
    _fmpz_vec_clear(values, count);
    return status;
}

/* The coordinate is one of the candidates, so it is the last one whose ball meets its own. */
static void choose_candidate(rq_point *point, slong variable, algebraic_list *candidates)
{
    coordinate *x = &point->coordinates[variable];
    arb_t ball;
    arb_init(ball);
    slong first = 0;
    slong last = candidates->count - 1;
    for (slong bits = GUARD_BITS; first < last; bits *= 2) {
        family_enclose(point, bits);
        slong end = last;
        bool met = false;
        for (slong i = first; i <= end; i++) {
            algebraic_enclose(ball, &candidates->items[i], bits);
            if (!arb_overlaps(ball, x->ball))
                continue;
            first = met ? first : i;
            last = i;
            met = true;
        }
    }
    algebraic_set(&x->own, &candidates->items[first]);
    x->has_own = true;
    arb_clear(ball);
}

/* The members at the roots of one factor share this. The lock is held meanwhile, so that it is worked out
 * once. */
static rq_status values_on_factor(fmpz_poly_t values, point_family *family, slong member,
                                  const fmpz_poly_struct *minimal, rq_context *context)
{
    fmpz_poly_struct *shared = family->values + (minimal - family->factors->p) * family->count + member;
    rq_status status = RQ_OK;
    pthread_mutex_lock(&family->lock);
    /* A remainder by a large factor has longer coefficients, and is hardly shorter. */
    if (fmpz_poly_is_zero(shared) && 2 * minimal->length < family->poly->length) {
        fmpz_poly_struct fraction[2];
        reduce_fraction(fraction, family, member, minimal);
        status = values_polynomial(shared, minimal, fraction, fraction + 1, context);
        fmpz_poly_clear(fraction);
        fmpz_poly_clear(fraction + 1);
    } else if (fmpz_poly_is_zero(shared)) {
        status = values_polynomial(shared, minimal, family->fractions + member,
                                   family->fractions + family->count, context);
    }
    fmpz_poly_set(values, shared);
    pthread_mutex_unlock(&family->lock);
    return status;
}

rq_status family_define_coordinate(rq_point *point, slong variable, rq_context *context)
{
    point_family *family = point->family;
    const fmpz_poly_struct *minimal = family_minimal_polynomial(point);
    slong member = point->coordinates[variable].member;
    fmpz_poly_t values;
    algebraic_list candidates;
    fmpz_poly_init(values);
    algebraic_list_init(&candidates);
    rq_status status = minimal != NULL ? values_on_factor(values, family, member, minimal, context)
                                       : values_polynomial(values, family->poly, family->fractions + member,
                                                           family->fractions + family->count, context);
    if (status == RQ_OK)
        status = algebraic_list_add_roots(&candidates, values, context);
    if (status == RQ_OK)
        choose_candidate(point, variable, &candidates);
    algebraic_list_clear(&candidates);
    fmpz_poly_clear(values);
    return status;
}
