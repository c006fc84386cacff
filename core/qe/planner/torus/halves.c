/* A scheme of second order often has the region of its long waves, with a curved wall such as Lax and
 * Wendroff's astroid. Its margin M then dominates its lowest form F, taken at the sines of half the angles
 * with suitable signs, on a whole box around that region: either M >= F, or M >= F (1 - F / B) for a bound B
 * on F. Neither inequality knows of the wall, so subdivision can prove it. */
#include "base/tuning.h"
#include "numeric/positivity/enclosure.h"
#include "qe/planner/torus/peel.h"
#include "real/ranges/ranges.h"

enum { MOST_SIGNED = 6, MOST_BOUNDS = 12, FIRST_BOUND_BITS = 20 };

/* Consumes the claim. */
static rq_status decide(positivity_outcome *outcome, const formula *region, formula *claim,
                        rq_context *context)
{
    rq_status status = positivity_decide(outcome, &(positivity_problem){.region = region, claim}, context);
    formula_release(claim);
    return status;
}

static formula *compare(slong variable, relation r, slong value, const poly_ring *ring)
{
    return formula_compare_rational(ring, variable, r, &(fmpq){value, 1});
}

static formula *unit_cube(const form *f)
{
    const poly_ring *ring = f->ring;
    formula *cube = form_domain(f);
    for (slong k = 0; k < f->frequencies; k++) {
        if (!(f->even >> k & 1))
            cube = formula_and(cube, formula_and(compare(form_variable(f, k), RELATION_GE, -1, ring),
                                                 compare(form_variable(f, k), RELATION_LE, 1, ring)));
    }
    return cube;
}

/* The next of 1, 3/2, 2, 3, 4, ..., or with `down` the one before. */
static void step_bound(fmpq_t bound, bool down)
{
    bool threefold = fmpz_divisible_si(fmpq_numref(bound), 3);
    if (down)
        fmpq_div(bound, bound, threefold ? &(fmpq){3, 2} : &(fmpq){4, 3});
    else
        fmpq_mul(bound, bound, threefold ? &(fmpq){4, 3} : &(fmpq){3, 2});
}

/* B - F, times the denominator of B. */
static void set_room(fmpz_mpoly_t room, const fmpq_t bound, const form *lowest)
{
    const poly_ring *ring = lowest->ring;
    fmpz_mpoly_scalar_mul_fmpz(room, lowest->poly, fmpq_denref(bound), ring->z);
    fmpz_mpoly_sub_fmpz(room, room, fmpq_numref(bound), ring->z);
    fmpz_mpoly_neg(room, room, ring->z);
}

/* Raises the bound past each value that refutes it. */
static rq_status find_bound(bool *found, fmpq_t bound, const form *lowest, const formula *region,
                            rq_context *context)
{
    const poly_ring *ring = region->ring;
    positivity_outcome outcome;
    fmpz_mpoly_t room;
    positivity_outcome_init(&outcome, ring);
    fmpz_mpoly_init(room, ring->z);
    fmpq_set_si(bound, 1, UWORD(1) << FIRST_BOUND_BITS);
    rq_status status = RQ_OK;
    *found = false;
    for (int i = 0; i < MOST_BOUNDS && status == RQ_OK && !*found; i++) {
        do {
            step_bound(bound, false);
            set_room(room, bound, lowest);
        } while (poly_sign_at(room, outcome.point, ring) <= 0);
        context_attempt attempt = context_attempt_begin(context, NULL, REGION_BOUND_BUDGET);
        status = context_attempt_end(
            context, attempt, decide(&outcome, region, formula_atom(ring, room, RELATION_GE), context));
        *found = status == RQ_OK && outcome.verdict == POSITIVITY_HOLDS;
        status = status == RQ_UNSUPPORTED ? RQ_OK : status;
    }
    fmpz_mpoly_clear(room, ring->z);
    positivity_outcome_clear(&outcome);
    return status;
}

/* M - F or, with a bound, B M - F (B - F); in the tangents of a quarter of the angles, which have the signs
 * of the sines. */
static rq_status prove_rest(bool *holds, const form *margin, const form *lowest, const fmpq *bound,
                            const formula *region, rq_context *context)
{
    const poly_ring *ring = region->ring;
    form whole;
    form part;
    positivity_outcome outcome;
    form_init_copy(&whole, margin);
    form_init_copy(&part, lowest);
    positivity_outcome_init(&outcome, ring);
    if (bound != NULL) {
        fmpz_mpoly_scalar_mul_fmpz(whole.poly, whole.poly, fmpq_numref(bound), ring->z);
        set_room(part.poly, bound, lowest);
        fmpz_mpoly_mul(part.poly, part.poly, lowest->poly, ring->z);
    }
    form_in_quarters(&whole, &part);
    fmpz_mpoly_sub(part.poly, whole.poly, part.poly, ring->z);
    formula *claim = formula_atom(ring, part.poly, RELATION_GE);
    /* A sharp bound makes the rest zero where the factor is, and there the margin itself is plainly positive.
     */
    if (bound != NULL)
        claim = formula_or(claim, formula_atom(ring, whole.poly, RELATION_GE));
    rq_status status = decide(&outcome, region, claim, context);
    *holds = status == RQ_OK && outcome.verdict == POSITIVITY_HOLDS;
    positivity_outcome_clear(&outcome);
    form_clear(&whole);
    form_clear(&part);
    return status;
}

/* A greater bound asks more, but where it is sharp the rest has factors, and is the easiest to prove. */
static rq_status prove_damped(bool *holds, const form *margin, const form *lowest, const formula *region,
                              rq_context *context)
{
    fmpq_t bound;
    fmpq_init(bound);
    bool found = false;
    rq_status status = find_bound(&found, bound, lowest, region, context);
    fmpq_mul_2exp(bound, bound, 1);
    for (int i = 0; i <= 2 && found && status == RQ_OK && !*holds; i++, step_bound(bound, true))
        status = prove_rest(holds, margin, lowest, bound, region, context);
    fmpq_clear(bound);
    return status;
}

/* Tries each choice of signs for the sines but the first, on which an even form does not depend. */
static rq_status prove_orthant(bool *holds, const form *margin, const formula *region, rq_context *context)
{
    unsigned tangents = form_frequencies(margin) & ~margin->even;
    unsigned free = tangents & (tangents - 1);
    rq_status status = RQ_OK;
    *holds = false;
    for (int damped = 0; damped < 2; damped++) {
        for (unsigned flips = 0; flips <= free && status == RQ_OK && !*holds; flips++) {
            form lowest;
            form_init_copy(&lowest, margin);
            form_keep_lowest(&lowest);
            form_flip(&lowest, flips);
            if ((flips & free) == flips)
                status = damped ? prove_damped(holds, margin, &lowest, region, context)
                                : prove_rest(holds, margin, &lowest, NULL, region, context);
            form_clear(&lowest);
        }
    }
    return status;
}

/* Whether the margin keeps its value when the variables with a bit in `chosen` change their signs. */
static bool is_symmetry(const form *f, const slong *variables, unsigned chosen)
{
    bool keeps = true;
    for (slong i = 0; i < f->poly->length && keeps; i++) {
        slong degree = 0;
        for (slong j = 0; chosen >> j != 0; j++)
            degree +=
                chosen >> j & 1 ? fmpz_mpoly_get_term_var_exp_si(f->poly, i, variables[j], f->ring->z) : 0;
        keeps = degree % 2 == 0;
    }
    return keeps;
}

/* Lists the variables that take both signs. `balanced` marks those whose bounds are opposite. */
static slong list_signed(slong *variables, unsigned *balanced, const form *f, const enclosure *box)
{
    slong count = 0;
    for (slong v = 0; v < box->ring->count && count <= MOST_SIGNED; v++) {
        const range *side = box->sides + v;
        if (fmpz_mpoly_degree_si(f->poly, v, box->ring->z) < 1 ||
            (range_signs(side) & RELATION_NE) != RELATION_NE)
            continue;
        range mirror;
        range_init(&mirror);
        range_negate(&mirror, side);
        *balanced |= (unsigned)range_equal(&mirror, side) << count;
        variables[count++] = v;
        range_clear(&mirror);
    }
    return count;
}

/* A symmetry maps F to itself too, and so one orthant of each orbit is enough. */
static rq_status prove_orthants(bool *holds, const form *margin, const enclosure *box, rq_context *context)
{
    slong variables[MOST_SIGNED + 1];
    unsigned balanced = 0;
    slong count = list_signed(variables, &balanced, margin, box);
    rq_status status = RQ_OK;
    *holds = count <= MOST_SIGNED;
    for (unsigned signs = 0; signs < 1U << count && *holds && status == RQ_OK; signs++) {
        bool known = false;
        for (unsigned earlier = 0; earlier < signs && !known; earlier++)
            known = ((earlier ^ signs) & ~balanced) == 0 && is_symmetry(margin, variables, earlier ^ signs);
        formula *region = enclosure_formula(box);
        for (slong j = 0; j < count; j++)
            region = formula_and(
                region, compare(variables[j], signs >> j & 1 ? RELATION_LE : RELATION_GE, 0, box->ring));
        if (!known)
            status = prove_orthant(holds, margin, region, context);
        formula_release(region);
    }
    return status;
}

rq_status prove_by_half_angles(bool *holds, const form *margin, const formula *around, rq_context *context)
{
    formula *whole = formula_and(formula_retain(around), unit_cube(margin));
    enclosure box;
    rq_status status = enclosure_init(&box, whole, context);
    *holds = false;
    if (status == RQ_OK && !enclosure_is_empty(&box))
        status = prove_orthants(holds, margin, &box, context);
    enclosure_clear(&box);
    formula_release(whole);
    return status;
}
