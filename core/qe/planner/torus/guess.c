/* The candidate only ever loses points at which some margin is negative, so a margin that is proved on it
 * stays proved. Once all are, it is the set. */
#include "qe/planner/torus/guess.h"

#include "base/array.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "numeric/positivity/enclosure.h"
#include "numeric/positivity/positivity.h"
#include "qe/planner/approximate/sets.h"
#include "qe/planner/torus/peel.h"

guess *guess_new(const formula *assume)
{
    guess *g = array_new(guess, 1);
    *g = (guess){.assume = assume};
    for (int i = 0; i < 2; i++)
        poly_set_init(g->cuts + i, assume->ring);
    poly_set_init(&g->known, assume->ring);
    return g;
}

void guess_free(guess *g)
{
    if (g == NULL)
        return;
    margin_list_clear(&g->margins);
    for (int i = 0; i < 2; i++)
        poly_set_clear(g->cuts + i);
    poly_set_clear(&g->known);
    formula_release(g->candidate);
    flint_free(g);
}

formula *guess_region(const guess *g)
{
    return formula_and(formula_retain(g->assume), formula_retain(g->candidate));
}

void guess_narrow(guess *g, formula *condition)
{
    g->candidate = formula_and(g->candidate, condition);
    g->is_tidy = false;
}

void guess_begin_turn(const guess *g, rq_context *context)
{
    context_step(context, "guess and prove");
    context->probabilistic |= g->probabilistic;
    context->quiet++;
}

rq_status guess_end_turn(guess *g, rq_status status, rq_context *context)
{
    g->probabilistic = context->probabilistic;
    context->quiet--;
    if (status == RQ_OK) {
        context_method(context, GUESS_METHOD);
        context_method(context, POSITIVITY_METHOD);
    }
    return status;
}

rq_status guess_start(guess *g, formula *necessary, rq_context *context)
{
    rq_status status = cuts_collect(g->cuts, g->cuts + 1, &g->margins, context);
    if (status == RQ_OK)
        g->candidate = formula_retain(necessary);
    formula_release(necessary);
    return status;
}

/* Takes each cut that is seen to remove a point. One that is missed comes back with a counterexample. */
static rq_status screen(guess *g, int tier, rq_context *context)
{
    const poly_ring *ring = g->assume->ring;
    rq_status status = RQ_OK;
    while (g->screened[tier] < g->cuts[tier].count && status == RQ_OK) {
        const fmpz_mpoly_struct *cut = g->cuts[tier].items + g->screened[tier];
        set_state state = SET_UNKNOWN;
        status = set_examine(&state, formula_and(guess_region(g), formula_atom(ring, cut, RELATION_LT)),
                             tier == 0 ? REGION_SCREEN_BUDGET : REGION_LATE_SCREEN_BUDGET, context);
        if (state == SET_OCCUPIED)
            guess_narrow(g, formula_atom(ring, cut, RELATION_GE));
        g->screened[tier] += status == RQ_OK;
    }
    return status;
}

static bool take_violated(guess *g, const fmpq *point)
{
    for (int tier = 0; tier < 2; tier++) {
        for (slong i = 0; i < g->cuts[tier].count; i++) {
            if (poly_sign_at(g->cuts[tier].items + i, point, g->assume->ring) < 0) {
                guess_narrow(g, formula_atom(g->assume->ring, g->cuts[tier].items + i, RELATION_GE));
                return true;
            }
        }
    }
    return false;
}

/* Takes the exact condition on a lowest form of higher degree, if that is short work. It may be all that
 * the margin asks. */
static rq_status take_lowest_form(guess *g, margin_form *m, rq_context *context)
{
    form lowest;
    qe_answer found;
    form_init_copy(&lowest, &m->shape);
    qe_answer_init(&found, g->assume->ring);
    slong weight = form_keep_lowest(&lowest);
    formula *around = guess_region(g);
    rq_status status = RQ_UNSUPPORTED;
    if (weight > 2 && weight % 2 == 0 && __builtin_popcount(form_frequencies(&lowest)) > 1) {
        context_attempt attempt = context_attempt_begin(context, "lowest form", REGION_FORM_BUDGET);
        status =
            context_attempt_end(context, attempt, long_waves_bounded(&found, &lowest, g->assume, context));
    }
    if (status == RQ_OK) {
        guess_narrow(g, formula_retain(found.formula));
        poly_set_append(&g->known, lowest.poly);
        status = set_add_bounds(&around, context);
    }
    if (status == RQ_OK) {
        context_attempt attempt = context_attempt_begin(context, "half angles", REGION_HALVES_BUDGET);
        status = context_attempt_end(context, attempt,
                                     prove_by_half_angles(&m->proved, &m->shape, around, context));
    }
    m->explored = status == RQ_OK || status == RQ_UNSUPPORTED;
    formula_release(around);
    qe_answer_clear(&found);
    form_clear(&lowest);
    return m->explored ? RQ_OK : status;
}

static rq_status refine(guess *g, const form *f, const fmpq *point, rq_context *context)
{
    if (take_violated(g, point))
        return RQ_OK;
    rq_status status = RQ_OK;
    fmpz_mpoly_t cut;
    fmpz_mpoly_init(cut, g->assume->ring->z);
    if (g->improvised++ < REGION_MOST_IMPROVISED && cut_near(cut, f, point) &&
        cut->length <= REGION_MOST_IMPROVISED_TERMS)
        guess_narrow(g, formula_atom(g->assume->ring, cut, RELATION_GE));
    else
        status = context_fail(context, RQ_UNSUPPORTED, "the critical frequency is no simple one");
    fmpz_mpoly_clear(cut, g->assume->ring->z);
    return status;
}

/* Proves the margin, or improves the candidate. */
static rq_status examine_margin(guess *g, margin_form *m, rq_context *context)
{
    bool glance = g->screened[1] < g->cuts[1].count;
    formula *region = guess_region(g);
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, g->assume->ring);
    context_attempt attempt = context_attempt_begin(context, "margin", glance ? REGION_GLANCE_BUDGET : 0);
    rq_status status = set_add_bounds(&region, context);
    if (status == RQ_OK)
        status = peel_decide(&outcome, &(peel_problem){&m->shape, region, &g->known}, context);
    status = context_attempt_end(context, attempt, status);
    m->proved = status == RQ_OK && outcome.verdict == POSITIVITY_HOLDS;
    if (status == RQ_OK && outcome.verdict == POSITIVITY_FAILS)
        status = refine(g, &m->shape, outcome.point, context);
    else if (!m->proved && (status == RQ_OK || status == RQ_UNSUPPORTED))
        status =
            glance ? screen(g, 1, context) : context_fail(context, RQ_UNSUPPORTED, "the guess is in doubt");
    positivity_outcome_clear(&outcome);
    formula_release(region);
    return status;
}

rq_status guess_tidy(guess *g, rq_context *context)
{
    rq_status status = g->is_tidy ? RQ_OK : set_shorten(&g->candidate, g->assume, context);
    g->is_tidy = status == RQ_OK;
    return status;
}

rq_status guess_prove(guess *g, rq_context *context)
{
    rq_status status = screen(g, 0, context);
    for (slong i = 0; i < g->margins.count && status == RQ_OK;) {
        if (!g->margins.items[i].explored)
            status = take_lowest_form(g, g->margins.items + i, context);
        if (status == RQ_OK)
            status = guess_tidy(g, context);
        if (status == RQ_OK && !g->margins.items[i].proved)
            status = examine_margin(g, g->margins.items + i, context);
        i += g->margins.items[i].proved;
    }
    return status;
}
