/* The candidate only ever loses points that are unstable, so it contains the stable set, and a margin that is
 * proved on it stays proved. Once all are, and the scheme is nowhere singular, the two sets are equal but for
 * the thin parts that proof/disc.c describes, which are solved on their own. */
#include "stability/region/guess.h"

#include "base/array.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "numeric/positivity/enclosure.h"
#include "qe/planner/approximate/sets.h"
#include "qe/planner/planner.h"
#include "stability/criteria/symbol.h"
#include "stability/proof/obligation.h"
#include "stability/region/peel.h"
#include "stability/region/region.h"

guess *guess_new(const rq_system *system, const formula *assume)
{
    guess *g = array_new(guess, 1);
    *g = (guess){.system = system, .assume = assume};
    for (int i = 0; i < 2; i++)
        poly_set_init(g->cuts + i, system->ring);
    poly_set_init(&g->known, system->ring);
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

static formula *region_of(const guess *g)
{
    return formula_and(formula_retain(g->assume), formula_retain(g->candidate));
}

static void narrow(guess *g, formula *condition)
{
    g->candidate = formula_and(g->candidate, condition);
    g->is_tidy = false;
}

static rq_status prepare(guess *g, rq_context *context)
{
    margin_list_clear(&g->margins);
    rq_status status = margin_list_find(&g->margins, g->system, context);
    if (status == RQ_OK)
        status = cuts_collect(g->cuts, g->cuts + 1, &g->margins, context);
    if (status == RQ_OK)
        g->candidate = cut_singular(g->system);
    return status;
}

/* Takes each cut that is seen to remove a point. One that is missed comes back with a counterexample. */
static rq_status screen(guess *g, int tier, rq_context *context)
{
    const poly_ring *ring = g->system->ring;
    rq_status status = RQ_OK;
    while (g->screened[tier] < g->cuts[tier].count && status == RQ_OK) {
        const fmpz_mpoly_struct *cut = g->cuts[tier].items + g->screened[tier];
        set_state state = SET_UNKNOWN;
        status = set_examine(&state, formula_and(region_of(g), formula_atom(ring, cut, RELATION_LT)),
                             tier == 0 ? REGION_SCREEN_BUDGET : REGION_LATE_SCREEN_BUDGET, context);
        if (state == SET_OCCUPIED)
            narrow(g, formula_atom(ring, cut, RELATION_GE));
        g->screened[tier] += status == RQ_OK;
    }
    return status;
}

static bool take_violated(guess *g, const fmpq *point)
{
    for (int tier = 0; tier < 2; tier++) {
        for (slong i = 0; i < g->cuts[tier].count; i++) {
            if (poly_sign_at(g->cuts[tier].items + i, point, g->system->ring) < 0) {
                narrow(g, formula_atom(g->system->ring, g->cuts[tier].items + i, RELATION_GE));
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
    qe_answer_init(&found, g->system->ring);
    slong weight = form_keep_lowest(&lowest);
    formula *around = region_of(g);
    rq_status status = RQ_UNSUPPORTED;
    if (weight > 2 && weight % 2 == 0 && __builtin_popcount(form_frequencies(&lowest)) > 1) {
        context_attempt attempt = context_attempt_begin(context, "lowest form", REGION_FORM_BUDGET);
        status =
            context_attempt_end(context, attempt, long_waves_bounded(&found, &lowest, g->assume, context));
    }
    if (status == RQ_OK) {
        narrow(g, formula_retain(found.formula));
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
    fmpz_mpoly_init(cut, g->system->ring->z);
    if (g->improvised++ < REGION_MOST_IMPROVISED && cut_near(cut, f, point) &&
        cut->length <= REGION_MOST_IMPROVISED_TERMS)
        narrow(g, formula_atom(g->system->ring, cut, RELATION_GE));
    else
        status = context_fail(context, RQ_UNSUPPORTED, "the critical frequency is no simple one");
    fmpz_mpoly_clear(cut, g->system->ring->z);
    return status;
}

/* Proves the margin, or improves the candidate. */
static rq_status examine_margin(guess *g, margin_form *m, rq_context *context)
{
    bool glance = g->screened[1] < g->cuts[1].count;
    formula *region = region_of(g);
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, g->system->ring);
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

typedef rq_status symbol_proof(const obligation *o, const fmpz_mpoly_t symbol, rq_context *context);

static rq_status prove_on(bool *holds, symbol_proof *prove, const fmpz_mpoly_t symbol, const formula *region,
                          const rq_system *system, rq_context *context)
{
    stability_proof trial;
    trial_init(&trial, system);
    rq_status status = prove(&(obligation){system, region, .proof = &trial}, symbol, context);
    *holds = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    stability_proof_clear(&trial);
    return status;
}

static rq_status prove_regular(const guess *g, rq_context *context)
{
    const rq_system *system = g->system;
    formula *region = region_of(g);
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, system->ring->z);
    poly_leading_coefficient(lead, system->characteristic, system_variable(system), system->ring);
    bool holds = false;
    rq_status status = prove_on(&holds, prove_not_zero, lead, region, system, context);
    fmpz_mpoly_clear(lead, system->ring->z);
    formula_release(region);
    return status == RQ_OK && !holds ? context_fail(context, RQ_UNSUPPORTED, "the scheme may be singular")
                                     : status;
}

/* Where a margin that the sequence divides by is zero at every frequency, the later ones say nothing. */
static rq_status settle_thin_part(guess *g, const form *f, rq_context *context)
{
    formula *region = region_of(g);
    formula *thin = formula_and(formula_retain(region), symbol_vanishes(f->poly, g->system));
    set_state state = SET_UNKNOWN;
    rq_status status = set_examine(&state, formula_retain(thin), REGION_THIN_BUDGET, context);
    bool settled = state == SET_EMPTY;
    if (status == RQ_OK && !settled)
        status = prove_on(&settled, prove_dense, f->poly, region, g->system, context);
    formula *stable = NULL;
    if (status == RQ_OK && !settled)
        status = region_solve_thin(&stable, g->system, thin, context);
    if (stable != NULL)
        narrow(g, formula_or(formula_not(symbol_vanishes(f->poly, g->system)), stable));
    formula_release(thin);
    formula_release(region);
    return status;
}

static rq_status tidy(guess *g, rq_context *context)
{
    rq_status status = g->is_tidy ? RQ_OK : set_shorten(&g->candidate, g->assume, context);
    g->is_tidy = status == RQ_OK;
    return status;
}

static rq_status run(guess *g, rq_context *context)
{
    rq_status status = g->candidate == NULL ? prepare(g, context) : RQ_OK;
    if (status == RQ_OK)
        status = screen(g, 0, context);
    for (slong i = 0; i < g->margins.count && status == RQ_OK;) {
        if (!g->margins.items[i].explored)
            status = take_lowest_form(g, g->margins.items + i, context);
        if (status == RQ_OK)
            status = tidy(g, context);
        if (status == RQ_OK && !g->margins.items[i].proved)
            status = examine_margin(g, g->margins.items + i, context);
        i += g->margins.items[i].proved;
    }
    if (status == RQ_OK)
        status = prove_regular(g, context);
    for (slong i = 0; i < g->margins.count && status == RQ_OK; i++) {
        if (g->margins.items[i].divided)
            status = settle_thin_part(g, &g->margins.items[i].shape, context);
        g->margins.items[i].divided &= status != RQ_OK;
    }
    return status == RQ_OK ? tidy(g, context) : status;
}

rq_status guess_run(guess *g, rq_context *context)
{
    const rq_system *system = g->system;
    if (system->kind != SYSTEM_VON_NEUMANN || system->frequencies < 1 ||
        system->frequencies > FORM_MOST_FREQUENCIES || system_degree(system) < 1)
        return context_fail(context, RQ_UNSUPPORTED, "guessing needs a scheme with one to four frequencies");
    context_step(context, "guess and prove");
    context->probabilistic |= g->probabilistic;
    context->quiet++;
    rq_status status = run(g, context);
    g->probabilistic = context->probabilistic;
    context->quiet--;
    if (status == RQ_OK) {
        context_method(context, "necessary conditions");
        context_method(context, POSITIVITY_METHOD);
    }
    return status;
}
