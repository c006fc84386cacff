/* The terms of a penalty function, and the proof that it stays below a ceiling along a polynomial arc. That
 * is the positivity of one polynomial on [0, 1], so a long arc in a thin set is no harder than a short one.
 */
#include "roadmap/deform/penalty.h"

#include "base/array.h"
#include "base/work.h"

enum { BISECTION_LIMIT = 10, SHORT_LENGTH = 16, WALL_BITS = 8 };

static bool add_term(penalty *self, term_kind kind, slong factor, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = self->set->ring;
    if (!jet_plan_fits(poly, ring))
        return false;
    penalty_term *term = self->terms + self->term_count++;
    *term = (penalty_term){.kind = kind, .factor = factor, .scale = FLINT_ABS(fmpz_mpoly_max_bits(poly))};
    fmpz_mpoly_init(term->poly, ring->z);
    fmpz_mpoly_set(term->poly, poly, ring->z);
    jet_plan_init(&term->plan, poly, ring);
    self->degree = FLINT_MAX(self->degree, fmpz_mpoly_total_degree_si(poly, ring->z));

    const jet_plan *plan = &term->plan;
    slong n = ring->count;
    term->slopes = _arb_vec_init(n * plan->term_count);
    for (slong entry = 0; entry < n * plan->term_count; entry++)
        if (plan->quotients[entry] >= 0)
            arb_mul_ui(term->slopes + entry % n * plan->term_count + plan->quotients[entry],
                       plan->coefficients + entry / n, plan->exponents[entry], ARF_PREC_EXACT);
    return true;
}

rq_status penalty_init(penalty *self, const road_set *set, basic_set basic, const slong *centre,
                       rq_context *context)
{
    const poly_ring *ring = set->ring;
    *self = (penalty){.set = set, .basic = basic, .variable_count = ring->count, .centre = centre};
    self->terms = array_new(penalty_term, set->factors.count + 1);
    fmpz_mpoly_t poly;
    fmpz_mpoly_t barrier;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(barrier, ring->z);
    fmpz_mpoly_one(barrier, ring->z);
    bool fits = true;
    for (slong i = 0; i < set->factors.count && fits; i++) {
        relation signs = basic_relation(basic, i);
        fmpz_mpoly_scalar_mul_si(poly, set->factors.items + i, (signs & RELATION_GT) != 0 ? 1 : -1, ring->z);
        if (signs == RELATION_NE)
            fmpz_mpoly_mul(poly, poly, poly, ring->z);
        if ((signs & RELATION_EQ) == 0) {
            fmpz_mpoly_mul(barrier, barrier, poly, ring->z);
        } else if (signs != RELATION_ALWAYS) {
            *(signs == RELATION_EQ ? &self->equations : &self->inequalities) |= index_bit(i);
            fits = add_term(self, signs == RELATION_EQ ? TERM_EQUATION : TERM_INEQUALITY, i, poly);
        }
    }
    if (fits && !fmpz_mpoly_is_one(barrier, ring->z))
        fits = add_term(self, TERM_BARRIER, -1, barrier);
    fmpz_mpoly_clear(poly, ring->z);
    fmpz_mpoly_clear(barrier, ring->z);
    return fits ? RQ_OK : context_fail(context, RQ_UNSUPPORTED, "a polynomial is too large to be deformed");
}

void penalty_clear(penalty *self)
{
    for (penalty_term *term = self->terms; term < self->terms + self->term_count; term++) {
        _arb_vec_clear(term->slopes, self->variable_count * term->plan.term_count);
        jet_plan_clear(&term->plan);
        fmpz_mpoly_clear(term->poly, self->set->ring->z);
    }
    rq_free(self->terms);
}

const penalty_term *penalty_barrier(const penalty *self)
{
    bool has = self->term_count > 0 && self->terms[self->term_count - 1].kind == TERM_BARRIER;
    return has ? self->terms + self->term_count - 1 : NULL;
}

/* On [0, 1]. By Abel's summation it is enough that the partial sums of the coefficients are positive. */
static bool is_positive(const arb_poly_t poly, int bisections, slong precision)
{
    if (poly->length == 0 || !arb_is_positive(poly->coeffs))
        return false;
    arb_t sum;
    arb_poly_t half;
    arb_init(sum);
    arb_poly_init(half);
    bool positive = true;
    for (slong k = 0; k < poly->length; k++) {
        arb_add(sum, sum, poly->coeffs + k, precision);
        positive = positive && arb_is_positive(sum);
    }
    if (!positive && bisections > 0 && arb_is_positive(sum)) {
        arb_poly_set(half, poly);
        for (slong k = 1; k < half->length; k++)
            arb_mul_2exp_si(half->coeffs + k, half->coeffs + k, -k);
        if (is_positive(half, bisections - 1, precision)) {
            arb_one(sum);
            work_charge(20 * (double)(half->length * half->length));
            arb_poly_taylor_shift_horner(half, half, sum, precision);
            positive = is_positive(half, bisections - 1, precision);
        }
    }
    arb_clear(sum);
    arb_poly_clear(half);
    return positive;
}

/* Drops the last terms while they are below the rounding of the largest. On [0, 1] each is a small multiple
 * of s^2, whose ball takes it up. So the value and the slope at 0 stay exact. */
static void drop_tail(arb_poly_t poly, slong precision)
{
    mag_t negligible;
    mag_t size;
    mag_init(negligible);
    mag_init(size);
    _arb_vec_get_mag(negligible, poly->coeffs, poly->length);
    mag_mul_2exp_si(negligible, negligible, -precision);
    slong length = poly->length;
    for (; length > SHORT_LENGTH; length--) {
        arb_get_mag(size, poly->coeffs + length - 1);
        if (mag_cmp(size, negligible) > 0)
            break;
        arb_add_error_mag(poly->coeffs + 2, size);
    }
    arb_poly_truncate(poly, length);
    mag_clear(negligible);
    mag_clear(size);
}

static void multiply(arb_poly_t product, const arb_poly_t left, const arb_poly_t right, slong precision)
{
    slong shorter = FLINT_MIN(left->length, right->length);
    slong longer = FLINT_MAX(left->length, right->length);
    work_charge((double)(longer + 1) * (double)(FLINT_MIN(shorter, SHORT_LENGTH) + 2) *
                ball_product_work(precision));
    if (shorter <= SHORT_LENGTH)
        arb_poly_mullow_classical(product, left, right, WORD_MAX, precision);
    else
        arb_poly_mul(product, left, right, precision);
    drop_tail(product, precision);
}

/* Horner's rule on the tree in which each monomial hangs from its quotient by its last variable. */
void penalty_compose(arb_poly_t result, const jet_plan *plan, arb_srcptr coefficients,
                     const arb_poly_struct *arc, slong precision)
{
    slong n = plan->variable_count;
    arb_poly_struct *sums = array_new(arb_poly_struct, plan->term_count);
    for (slong k = 0; k < plan->term_count; k++) {
        arb_poly_init(sums + k);
        arb_poly_set_coeff_arb(sums + k, 0, coefficients + k);
    }
    for (slong k = 0; k + 1 < plan->term_count; k++) {
        slong variable = n - 1;
        while (plan->quotients[k * n + variable] < 0)
            variable--;
        arb_poly_struct *parent = sums + plan->quotients[k * n + variable];
        multiply(result, sums + k, arc + variable, precision);
        arb_poly_add(parent, parent, result, precision);
    }
    arb_poly_swap(result, sums + plan->term_count - 1);
    for (slong k = 0; k < plan->term_count; k++)
        arb_poly_clear(sums + k);
    rq_free(sums);
}

/* Destroys `poly`. */
static void subtract_square(arb_poly_t slack, arb_poly_t poly, slong shift, slong precision)
{
    multiply(poly, poly, poly, precision);
    arb_poly_scalar_mul_2exp_si(poly, poly, shift);
    arb_poly_sub(slack, slack, poly, precision);
}

/* Where `poly` is positive at an end, tries to replace it by a line that is at least -min(poly, 0). */
static void bound_violation(arb_poly_t poly, slong precision)
{
    arb_ptr ends = _arb_vec_init(2);
    arb_poly_t line;
    arb_poly_t gap;
    arb_poly_init(line);
    arb_poly_init(gap);
    for (slong k = 0; k < poly->length; k++)
        arb_add(ends + 1, ends + 1, poly->coeffs + k, precision);
    arb_poly_get_coeff_arb(ends, poly, 0);
    if (arb_is_positive(ends) || arb_is_positive(ends + 1)) {
        /* An end exactly on the wall counts as just beyond it, or the gap would not be positive there. */
        for (slong k = 0; k < 2; k++)
            if (arb_is_zero(ends + k))
                arb_add_error_2exp_si(ends + k, arf_abs_bound_lt_2exp_si(arb_midref(ends + 1 - k)) +
                                                    WALL_BITS - precision);
        for (slong k = 0; k < 2; k++) {
            arb_get_lbound_arf(arb_midref(ends + k), ends + k, precision);
            mag_zero(arb_radref(ends + k));
            arb_mul_si(ends + k, ends + k, arb_is_negative(ends + k) ? -2 : 0, precision);
            arb_poly_set_coeff_arb(line, k, ends + k);
        }
        arb_poly_add(gap, poly, line, precision);
        if (is_positive(gap, BISECTION_LIMIT, precision))
            arb_poly_swap(poly, line);
    }
    arb_poly_clear(line);
    arb_poly_clear(gap);
    _arb_vec_clear(ends, 2);
}

/* Takes one term off ceiling - G, and clears the barrier's denominator. Where an inequality may change sign
 * its square is an upper bound, which is exact at the start if it is violated there. */
static bool subtract_term(arb_poly_t slack, arb_poly_t poly, const penalty *self, term_kind kind,
                          bool exact_at_start, slong precision)
{
    if (kind == TERM_BARRIER) {
        multiply(slack, slack, poly, precision);
        arb_poly_add_si(slack, slack, -1, precision);
        return poly->length > 0 && arb_is_positive(poly->coeffs);
    }
    if (kind == TERM_INEQUALITY && is_positive(poly, BISECTION_LIMIT, precision))
        return true;
    if (kind == TERM_INEQUALITY && exact_at_start && !(poly->length > 0 && arb_is_negative(poly->coeffs)))
        return false;
    if (kind == TERM_INEQUALITY && !exact_at_start)
        bound_violation(poly, precision);
    subtract_square(slack, poly, self->weight_bits, precision);
    return true;
}

bool penalty_stays_below(const penalty *self, const arb_poly_struct *arc, const arb_t ceiling,
                         bool from_critical, slong precision)
{
    arb_poly_t slack;
    arb_poly_t poly;
    arb_poly_init(slack);
    arb_poly_init(poly);
    arb_poly_set_coeff_arb(slack, 0, ceiling);
    for (slong i = 0; i < self->variable_count; i++) {
        arb_poly_scalar_mul_2exp_si(poly, arc + i, CENTRE_SHIFT);
        arb_poly_add_si(poly, poly, -self->centre[i], precision);
        subtract_square(slack, poly, -2 * (slong)CENTRE_SHIFT, precision);
    }
    bool below = true;
    for (slong i = 0; i < self->term_count && below; i++) {
        const jet_plan *plan = &self->terms[i].plan;
        penalty_compose(poly, plan, plan->coefficients, arc, precision);
        below = subtract_term(slack, poly, self, self->terms[i].kind, from_critical, precision);
    }
    if (from_critical)
        arb_poly_shift_right(slack, slack, 2);
    below = below && is_positive(slack, BISECTION_LIMIT, precision);
    arb_poly_clear(slack);
    arb_poly_clear(poly);
    return below;
}
