/* Once the margins are proved on the candidate, and the scheme is nowhere singular there, it is the stable
 * set but for the thin parts that proof/disc.c describes, which are solved on their own. */
#include "stability/region/scheme_guess.h"

#include "base/poly.h"
#include "base/tuning.h"
#include "qe/planner/approximate/sets.h"
#include "stability/criteria/margins.h"
#include "stability/criteria/symbol.h"
#include "stability/proof/obligation.h"
#include "stability/proof/torus.h"
#include "stability/region/region.h"

static void form_init(form *f, const fmpz_mpoly_t symbol, const rq_system *system)
{
    torus_form torus;
    torus_form_init(&torus, symbol, system);
    *f = (form){.ring = system->ring, .frequencies = system->frequencies};
    fmpz_mpoly_init(f->poly, system->ring->z);
    fmpz_mpoly_swap(f->poly, torus.poly, system->ring->z);
    poly_remove_content(f->poly, system->ring);
    for (slong k = 0; k < system->frequencies; k++) {
        f->tangents[k] = system_tangent(system, k);
        f->sines[k] = system_cosine(system, k);
        f->even |= (unsigned)torus.even[k] << k;
    }
    torus_form_clear(&torus);
}

static rq_status add_margin(margin_list *list, const fmpz_mpoly_t symbol, bool divided,
                            const rq_system *system, rq_context *context)
{
    if (symbol->length > REGION_MOST_TERMS || torus_form_size(symbol, system) > REGION_MOST_FORM_SIZE)
        return context_fail(context, RQ_UNSUPPORTED, "the root conditions are too large");
    form shape;
    form_init(&shape, symbol, system);
    margin_list_add(list, &shape, divided);
    return context_poll(context);
}

/* For a real a z + b the two margins a (a + b) and a (a - b) have half the degree of a^2 - b^2. */
static rq_status add_real_root(margin_list *list, const fmpz_mpoly_t poly, const rq_system *system,
                               rq_context *context)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_t sum;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(sum, ring->z);
    poly_coefficient(lead, poly, system_variable(system), 1, ring);
    rq_status status = RQ_OK;
    for (int sign = 1; sign >= -1 && status == RQ_OK; sign -= 2) {
        poly_coefficient(sum, poly, system_variable(system), 0, ring);
        fmpz_mpoly_scalar_mul_si(sum, sum, sign, ring->z);
        fmpz_mpoly_add(sum, sum, lead, ring->z);
        fmpz_mpoly_mul(sum, sum, lead, ring->z);
        symbol_reduce(sum, system);
        symbol_lower(sum, system);
        status = add_margin(list, sum, false, system, context);
    }
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(sum, ring->z);
    return status;
}

static rq_status add_factor(margin_list *list, const fmpz_mpoly_t factor, const rq_system *system,
                            rq_context *context)
{
    margin_sequence sequence;
    margins_init(&sequence, factor, system);
    bool real_root = margins_degree(&sequence) == 1 && symbol_is_hermitian(factor, system);
    rq_status status = real_root ? add_real_root(list, factor, system, context) : RQ_OK;
    while (!real_root && status == RQ_OK && margins_degree(&sequence) > 0) {
        double terms = (double)sequence.poly->length;
        status = context_afford(context, REGION_PRODUCT_TICKS * terms * terms / WORK_UNIT);
        if (status == RQ_OK)
            status = margins_advance(&sequence, context);
        for (slong i = 0; i < sequence.margins.count && status == RQ_OK; i++)
            status = add_margin(list, sequence.margins.items + i, sequence.divided, system, context);
    }
    margins_clear(&sequence);
    return status;
}

rq_status margin_list_find(margin_list *list, const rq_system *system, rq_context *context)
{
    poly_set factors;
    poly_set_init(&factors, system->ring);
    if (system_degree(system) > 1)
        poly_set_insert_factors(&factors, system->characteristic);
    else
        poly_set_append(&factors, system->characteristic);
    rq_status status = context_poll(context);
    for (slong i = 0; i < factors.count && status == RQ_OK; i++)
        status = add_factor(list, factors.items + i, system, context);
    poly_set_clear(&factors);
    return status;
}

formula *cut_singular(const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_t value;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(value, ring->z);
    poly_coefficient(lead, system->characteristic, system_variable(system), system_degree(system), ring);
    formula *regular = formula_not(symbol_vanishes(lead, system));
    for (slong i = 0; i < system->denominators.count; i++)
        regular = formula_and(regular, formula_atom(ring, system->denominators.items + i, RELATION_NE));
    symbol_lower(lead, system);
    bool varies = symbol_has_wave(lead, system) && !system->ignores_zero;
    for (unsigned vertex = 0; varies && vertex < 1U << system->frequencies; vertex++) {
        fmpz_mpoly_set(value, lead, ring->z);
        for (slong k = 0; k < system->frequencies; k++)
            poly_specialize(value, value, system_wave(system, k), &(fmpq){vertex >> k & 1 ? -1 : 1, 1}, ring);
        regular = formula_and(regular, formula_not(symbol_vanishes(value, system)));
    }
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(value, ring->z);
    return regular;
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

static rq_status prove_regular(const guess *g, const rq_system *system, rq_context *context)
{
    formula *region = guess_region(g);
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
static rq_status settle_thin_part(guess *g, const form *f, const rq_system *system, rq_context *context)
{
    formula *region = guess_region(g);
    formula *thin = formula_and(formula_retain(region), symbol_vanishes(f->poly, system));
    set_state state = SET_UNKNOWN;
    rq_status status = set_examine(&state, formula_retain(thin), REGION_THIN_BUDGET, context);
    bool settled = state == SET_EMPTY;
    if (status == RQ_OK && !settled)
        status = prove_on(&settled, prove_dense, f->poly, region, system, context);
    formula *stable = NULL;
    if (status == RQ_OK && !settled)
        status = region_solve_thin(&stable, system, thin, context);
    if (stable != NULL)
        guess_narrow(g, formula_or(formula_not(symbol_vanishes(f->poly, system)), stable));
    formula_release(thin);
    formula_release(region);
    return status;
}

static rq_status run(guess *g, const rq_system *system, rq_context *context)
{
    rq_status status = RQ_OK;
    if (g->candidate == NULL) {
        margin_list_clear(&g->margins);
        status = margin_list_find(&g->margins, system, context);
        if (status == RQ_OK)
            status = guess_start(g, cut_singular(system), context);
    }
    if (status == RQ_OK)
        status = guess_prove(g, context);
    if (status == RQ_OK)
        status = prove_regular(g, system, context);
    for (slong i = 0; i < g->margins.count && status == RQ_OK; i++) {
        if (g->margins.items[i].divided)
            status = settle_thin_part(g, &g->margins.items[i].shape, system, context);
        g->margins.items[i].divided &= status != RQ_OK;
    }
    return status == RQ_OK ? guess_tidy(g, context) : status;
}

rq_status scheme_guess_run(guess *g, const rq_system *system, rq_context *context)
{
    if (system->kind != SYSTEM_VON_NEUMANN || system->frequencies < 1 ||
        system->frequencies > FORM_MOST_FREQUENCIES || system_degree(system) < 1)
        return context_fail(context, RQ_UNSUPPORTED, "guessing needs a scheme with one to four frequencies");
    guess_begin_turn(g, context);
    return guess_end_turn(g, run(g, system, context), context);
}
