/* A scheme of second order often has the region of its long waves, with a curved wall such as Lax and
 * Wendroff's astroid. Its margin M then dominates its lowest form F, taken at the sines of half the angles
 * with suitable signs, on a whole box around that region: either M >= F, or M >= F (1 - F / B) for a bound B
 * on F. Neither inequality knows of the wall, so subdivision can prove it. */
#include "numeric/positivity/enclosure.h"
#include "real/ranges/ranges.h"
#include "stability/region/peel.h"

enum { MOST_SIGNED = 6, MOST_BOUNDS = 12 };

typedef struct {
    const form *margin;
    form lowest;
    fmpz_t bound;
} comparison;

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
    const poly_ring *ring = f->system->ring;
    formula *cube = form_domain(f);
    for (slong k = 0; k < f->system->frequencies; k++) {
        if (!(f->even >> k & 1))
            cube = formula_and(cube, formula_and(compare(form_variable(f, k), RELATION_GE, -1, ring),
                                                 compare(form_variable(f, k), RELATION_LE, 1, ring)));
    }
    return cube;
}

/* Raises the bound past each value that refutes it. It stays 0 if none is proved. */
static rq_status find_bound(comparison *c, const formula *box, rq_context *context)
{
    const poly_ring *ring = box->ring;
    formula *region = formula_and(formula_retain(box), unit_cube(c->margin));
    positivity_outcome outcome;
    fmpz_mpoly_t excess;
    positivity_outcome_init(&outcome, ring);
    fmpz_mpoly_init(excess, ring->z);
    outcome.verdict = POSITIVITY_FAILS;
    rq_status status = RQ_OK;
    for (int i = 0; i < MOST_BOUNDS && status == RQ_OK && outcome.verdict != POSITIVITY_HOLDS; i++) {
        do {
            fmpz_mul_ui(c->bound, c->bound, 3);
            fmpz_add_ui(c->bound, c->bound, 2);
            fmpz_fdiv_q_2exp(c->bound, c->bound, 1);
            fmpz_mpoly_sub_fmpz(excess, c->lowest.poly, c->bound, ring->z);
        } while (poly_sign_at(excess, outcome.point, ring) >= 0);
        status = decide(&outcome, region, formula_atom(ring, excess, RELATION_LE), context);
    }
    if (outcome.verdict != POSITIVITY_HOLDS)
        fmpz_zero(c->bound);
    fmpz_mpoly_clear(excess, ring->z);
    positivity_outcome_clear(&outcome);
    formula_release(region);
    return status;
}

/* M - F or B M - F (B - F), over their denominators, in the tangents of a quarter of the angles. */
static void set_rest(fmpz_mpoly_t rest, const comparison *c, unsigned flips, bool damped)
{
    const poly_ring *ring = c->margin->system->ring;
    form parts[3];
    form_init_copy(parts, c->margin);
    form_init_copy(parts + 1, &c->lowest);
    form_init_copy(parts + 2, &c->lowest);
    if (damped) {
        fmpz_mpoly_scalar_mul_fmpz(parts[0].poly, parts[0].poly, c->bound, ring->z);
        fmpz_mpoly_sub_fmpz(parts[2].poly, parts[2].poly, c->bound, ring->z);
        fmpz_mpoly_mul(parts[1].poly, parts[1].poly, parts[2].poly, ring->z);
        fmpz_mpoly_neg(parts[1].poly, parts[1].poly, ring->z);
    }
    form_in_quarters(parts, parts + 1, flips);
    fmpz_mpoly_sub(rest, parts[0].poly, parts[1].poly, ring->z);
    for (int i = 0; i < 3; i++)
        form_clear(parts + i);
}

/* Tries each choice of signs for the sines but the first, on which an even form does not depend. */
static rq_status prove_orthant(bool *holds, const comparison *c, const formula *region, bool damped,
                               rq_context *context)
{
    const poly_ring *ring = region->ring;
    unsigned tangents = form_frequencies(c->margin) & ~c->margin->even;
    unsigned free = tangents & (tangents - 1);
    positivity_outcome outcome;
    fmpz_mpoly_t rest;
    positivity_outcome_init(&outcome, ring);
    fmpz_mpoly_init(rest, ring->z);
    rq_status status = RQ_OK;
    for (unsigned flips = 0; flips <= free && status == RQ_OK && outcome.verdict != POSITIVITY_HOLDS;
         flips++) {
        if ((flips & free) != flips)
            continue;
        set_rest(rest, c, flips, damped);
        status = decide(&outcome, region, formula_atom(ring, rest, RELATION_GE), context);
    }
    *holds = status == RQ_OK && outcome.verdict == POSITIVITY_HOLDS;
    fmpz_mpoly_clear(rest, ring->z);
    positivity_outcome_clear(&outcome);
    return status;
}

/* Whether the margin keeps its value when the variables with a bit in `chosen` change their signs. */
static bool is_symmetry(const form *f, const slong *variables, unsigned chosen)
{
    bool keeps = true;
    for (slong i = 0; i < f->poly->length && keeps; i++) {
        slong degree = 0;
        for (slong j = 0; chosen >> j != 0; j++)
            degree += chosen >> j & 1
                          ? fmpz_mpoly_get_term_var_exp_si(f->poly, i, variables[j], f->system->ring->z)
                          : 0;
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
static rq_status prove_orthants(bool *holds, const comparison *c, const enclosure *box, bool damped,
                                rq_context *context)
{
    slong variables[MOST_SIGNED + 1];
    unsigned balanced = 0;
    slong count = list_signed(variables, &balanced, c->margin, box);
    rq_status status = RQ_OK;
    *holds = count <= MOST_SIGNED;
    for (unsigned signs = 0; signs < 1U << count && *holds && status == RQ_OK; signs++) {
        bool known = false;
        for (unsigned earlier = 0; earlier < signs && !known; earlier++)
            known =
                ((earlier ^ signs) & ~balanced) == 0 && is_symmetry(c->margin, variables, earlier ^ signs);
        formula *region = enclosure_formula(box);
        for (slong j = 0; j < count; j++)
            region = formula_and(
                region, compare(variables[j], signs >> j & 1 ? RELATION_LE : RELATION_GE, 0, box->ring));
        if (!known)
            status = prove_orthant(holds, c, region, damped, context);
        formula_release(region);
    }
    return status;
}

rq_status prove_by_half_angles(bool *holds, const form *margin, const formula *around, rq_context *context)
{
    comparison c = {.margin = margin};
    form_init_copy(&c.lowest, margin);
    form_keep_lowest(&c.lowest);
    fmpz_init(c.bound);
    formula *whole = formula_and(formula_retain(around), unit_cube(margin));
    enclosure box;
    rq_status status = enclosure_init(&box, whole, context);
    *holds = false;
    bool occupied = status == RQ_OK && !enclosure_is_empty(&box);
    if (occupied)
        status = prove_orthants(holds, &c, &box, false, context);
    if (occupied && status == RQ_OK && !*holds)
        status = find_bound(&c, around, context);
    if (status == RQ_OK && !fmpz_is_zero(c.bound))
        status = prove_orthants(holds, &c, &box, true, context);
    enclosure_clear(&box);
    formula_release(whole);
    fmpz_clear(c.bound);
    form_clear(&c.lowest);
    return status;
}
