/* A binary form is left to elimination. A ternary quartic is out of its reach, but that of a second-order
 * scheme is the sum of w_k x_k^4 less the fourth power of the sum of v_k x_k. By Hoelder's inequality it is
 * nowhere negative just if the cube roots of the q_k = v_k^4 / w_k sum to at most 1. */
#include "base/factor.h"
#include "base/poly.h"
#include "qe/planner/planner.h"
#include "qe/planner/torus/cuts.h"

enum { TERNARY = 3 };

/* The form is homogeneous and a weak inequality extends to limits, so the first variable may be 1. */
static rq_status eliminate_binary(qe_answer *answer, const form *lowest, const formula *assume,
                                  rq_context *context)
{
    const poly_ring *ring = lowest->ring;
    unsigned present = form_frequencies(lowest);
    slong second = __builtin_ctz(present & (present - 1));
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    poly_specialize(poly, lowest->poly, form_variable(lowest, __builtin_ctz(present)), &(fmpq){1, 1}, ring);
    formula *claim = formula_atom(ring, poly, RELATION_GE);
    fmpz_mpoly_gen(poly, form_variable(lowest, second), ring->z);
    if (lowest->even >> second & 1)
        claim = formula_or(formula_atom(ring, poly, RELATION_LT), claim);
    claim = formula_quantify(FORMULA_FORALL, form_variable(lowest, second), claim);
    rq_status status = qe_eliminate(answer, claim, assume, RQ_EXACT, context);
    formula_release(claim);
    fmpz_mpoly_clear(poly, ring->z);
    return status;
}

/* The fourth power, with its sign, that has all the mixed terms. A mixed derivative shows its base. */
static bool find_power(fmpz_mpoly_t power, const form *lowest)
{
    const poly_ring *ring = lowest->ring;
    slong x = form_variable(lowest, 0);
    slong y = form_variable(lowest, 1);
    fmpz_mpoly_t parts[2];
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->z);
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    fmpz_mpoly_derivative(parts[0], lowest->poly, x, ring->z);
    fmpz_mpoly_derivative(parts[0], parts[0], y, ring->z);
    bool found = false;
    for (slong i = poly_factor(factors, parts[0], ring) ? factors->num - 1 : -1; i >= 0 && !found; i--) {
        fmpz_mpoly_pow_ui(power, factors->poly + i, 4, ring->z);
        fmpz_mpoly_derivative(parts[1], power, x, ring->z);
        fmpz_mpoly_derivative(parts[1], parts[1], y, ring->z);
        found = parts[1]->length > 0 && fmpz_mpoly_divides(parts[1], parts[0], parts[1], ring->z) &&
                fmpz_mpoly_is_fmpz(parts[1], ring->z) && fmpz_sgn(parts[1]->coeffs) < 0;
    }
    fmpz_mpoly_mul(power, power, parts[1], ring->z);
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    fmpz_mpoly_factor_clear(factors, ring->z);
    return found;
}

/* The q_k and the w_k, if each q_k is a polynomial that is zero wherever v_k is, so that w_k may be zero. */
static bool find_ratios(poly_set *ratios, poly_set *weights, const form *lowest)
{
    const poly_ring *ring = lowest->ring;
    fmpz_mpoly_t parts[4];
    for (int i = 0; i < 4; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    fmpz_mpoly_struct *power = parts[0];
    fmpz_mpoly_struct *rest = parts[1];
    bool found = find_power(power, lowest);
    fmpz_mpoly_sub(rest, lowest->poly, power, ring->z);
    slong terms = 0;
    for (slong k = 0; k < TERNARY && found; k++) {
        fmpz_mpoly_struct *ratio = poly_set_push(ratios);
        poly_coefficient(parts[2], power, form_variable(lowest, k), 4, ring);
        poly_coefficient(parts[3], rest, form_variable(lowest, k), 4, ring);
        terms += parts[3]->length;
        poly_set_append(weights, parts[3]);
        found = parts[2]->length > 0 && parts[3]->length > 0 &&
                fmpz_mpoly_divides(ratio, parts[2], parts[3], ring->z);
        fmpz_mpoly_neg(ratio, ratio, ring->z);
        fmpz_mpoly_pow_ui(parts[3], ratio, 4, ring->z);
        found = found && fmpz_mpoly_divides(parts[3], parts[3], parts[2], ring->z);
    }
    found = found && terms == rest->length;
    for (int i = 0; i < 4; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    return found;
}

/* The norm of 1 - x - y - z, where these are cube roots of the ratios. For ratios between 0 and 1 it has the
 * sign of that number: its other factors pair off with their conjugates, and vanish only where it does. */
static bool norm_of_sum(fmpz_mpoly_t norm, const poly_set *ratios, const form *lowest)
{
    const poly_ring *ring = ratios->ring;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_one(norm, ring->z);
    for (slong k = 0; k < TERNARY; k++) {
        fmpz_mpoly_gen(part, form_variable(lowest, k), ring->z);
        fmpz_mpoly_sub(norm, norm, part, ring->z);
    }
    bool found = true;
    for (slong k = 0; k < TERNARY && found; k++) {
        fmpz_mpoly_gen(part, form_variable(lowest, k), ring->z);
        fmpz_mpoly_pow_ui(part, part, 3, ring->z);
        fmpz_mpoly_sub(part, part, ratios->items + k, ring->z);
        found = fmpz_mpoly_resultant(norm, part, norm, form_variable(lowest, k), ring->z);
    }
    fmpz_mpoly_clear(part, ring->z);
    return found;
}

rq_status long_waves_bounded(qe_answer *answer, const form *lowest, const formula *assume,
                             rq_context *context)
{
    if (__builtin_popcount(form_frequencies(lowest)) == 2)
        return eliminate_binary(answer, lowest, assume, context);
    const poly_ring *ring = assume->ring;
    poly_set ratios;
    poly_set weights;
    fmpz_mpoly_t poly;
    poly_set_init(&ratios, ring);
    poly_set_init(&weights, ring);
    fmpz_mpoly_init(poly, ring->z);
    bool found = lowest->frequencies == TERNARY && lowest->even == 0 &&
                 find_ratios(&ratios, &weights, lowest) && norm_of_sum(poly, &ratios, lowest);
    answer->formula = formula_atom(ring, poly, RELATION_GE);
    for (slong k = 0; k < TERNARY && found; k++) {
        answer->formula = formula_and(answer->formula, formula_atom(ring, weights.items + k, RELATION_GE));
        fmpz_mpoly_sub_ui(poly, ratios.items + k, 1, ring->z);
        answer->formula =
            formula_and(answer->formula, formula_and(formula_atom(ring, ratios.items + k, RELATION_GE),
                                                     formula_atom(ring, poly, RELATION_LE)));
    }
    fmpz_mpoly_clear(poly, ring->z);
    poly_set_clear(&ratios);
    poly_set_clear(&weights);
    return found ? RQ_OK : context_fail(context, RQ_UNSUPPORTED, "the lowest form is too large to eliminate");
}
