/* A scheme is stable at a point if no denominator is zero, the leading coefficient of its characteristic
 * polynomial is zero at no frequency, and the roots lie in the closed disc. The proof takes the region one
 * conjunction at a time and the system one factor at a time, and expands an integrator only as a last resort.
 */
#include "stability/questions/proof.h"

#include "base/tuning.h"
#include "numeric/positivity/enclosure.h"
#include "qe/substitution/simplify.h"
#include "stability/criteria/condition.h"
#include "stability/proof/obligation.h"
#include "stability/proof/restriction.h"
#include "stability/questions/growth.h"

static const double LEAST_SHARE = 1.0 / 512; /* a region with more cases is not split further */

void stability_proof_init(stability_proof *proof, const rq_system *system)
{
    *proof = (stability_proof){.values = _fmpq_vec_init(system->ring->count),
                               .tangents = _fmpz_vec_init(2 * system->frequencies + 1),
                               .count = system->ring->count,
                               .frequencies = system->frequencies};
}

void stability_proof_clear(stability_proof *proof)
{
    _fmpq_vec_clear(proof->values, proof->count);
    _fmpz_vec_clear(proof->tangents, 2 * proof->frequencies + 1);
}

static slong degree_in(const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    return fmpz_mpoly_degree_si(poly, variable, system->ring->z);
}

double stability_margin_size(const rq_system *system)
{
    slong order = system_degree(system);
    slong stages = system->deferred ? degree_in(system->integrator, system_eigenvalue(system), system) : 1;
    slong growth = system->kind == SYSTEM_VON_NEUMANN ? 2 * order : FLINT_MAX(order - 1, 1);
    double size = 1;
    for (slong v = 0; v < system_eigenvalue(system); v++) {
        slong degree = degree_in(system->deferred ? system->spectrum : system->characteristic, v, system);
        size *= 1 + (double)(growth * stages * FLINT_MAX(degree, 0));
    }
    return size;
}

/* The factors that have the variable. One of degree 1 keeps its content, which costs less than to find it. */
static void find_factors(poly_set *factors, const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    poly_set_init(factors, system->ring);
    if (degree_in(poly, variable, system) > 1)
        poly_set_insert_factors(factors, poly);
    else
        poly_set_append(factors, poly);
    for (slong i = factors->count - 1; i >= 0; i--) {
        if (degree_in(factors->items + i, variable, system) < 1)
            poly_set_remove(factors, i);
    }
}

static rq_status prove_lead(const obligation *o, const fmpz_mpoly_t poly, slong variable, rq_context *context)
{
    const poly_ring *ring = o->system->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, ring->z);
    poly_coefficient(lead, poly, variable, FLINT_MAX(degree_in(poly, variable, o->system), 0), ring);
    rq_status status = prove_not_zero(o, lead, context);
    fmpz_mpoly_clear(lead, ring->z);
    return status;
}

typedef rq_status factor_proof(const obligation *o, const fmpz_mpoly_t factor, rq_context *context);

static rq_status prove_factors(const obligation *o, const fmpz_mpoly_t poly, slong variable,
                               factor_proof *prove, rq_context *context)
{
    poly_set factors;
    find_factors(&factors, poly, variable, o->system);
    obligation each = obligation_part(o, 1 / (double)FLINT_MAX(factors.count, 1));
    rq_status status = context_poll(context);
    for (slong i = 0; i < factors.count && obligation_goes_on(o, status); i++)
        status = prove(&each, factors.items + i, context);
    poly_set_clear(&factors);
    return status;
}

/* The integrator on the roots of one factor of the spectrum, still deferred. */
static rq_system *part_of_spectrum(const rq_system *system, const fmpz_mpoly_t factor)
{
    rq_system *part = system_copy(system);
    fmpz_mpoly_set(part->spectrum, factor, system->ring->z);
    part->deferred = true;
    return part;
}

/* The walls of Euler's method cost more than its disc. A long Schur-Cohn sequence costs more than its size.
 */
static bool is_worth_a_polygon(const rq_system *system)
{
    slong steps = degree_in(system->integrator, system_variable(system), system);
    slong stages = degree_in(system->integrator, system_eigenvalue(system), system);
    slong order = system_degree(system);
    return steps * stages > 1 &&
           stability_margin_size(system) * (double)(order * order * order) > PROOF_SMALL_MARGIN;
}

static rq_status try_polygon(const obligation *o, const fmpz_mpoly_t factor, rq_context *context)
{
    bool last_hope = stability_margin_size(o->system) > PROOF_HOPELESS_MARGIN;
    context_attempt attempt = context_attempt_begin(context, "polygon", last_hope ? 0 : PROOF_POLYGON_BUDGET);
    return context_attempt_end(context, attempt, prove_by_polygon(o, factor, context));
}

static rq_status prove_eigenvalues(const obligation *o, const fmpz_mpoly_t factor, rq_context *context)
{
    rq_system *part = part_of_spectrum(o->system, factor);
    double terms = system_expanded_terms(part);
    rq_status status = prove_by_directions(o, factor, context);
    if (status == RQ_UNSUPPORTED && is_worth_a_polygon(part))
        status = try_polygon(o, factor, context);
    if (status == RQ_UNSUPPORTED && terms <= PROOF_MOST_EXPANSION) {
        system_expand(part);
        status = prove_factors(o, part->characteristic, system_variable(part), prove_in_disc, context);
    }
    if (status == RQ_UNSUPPORTED)
        obligation_doubt(o);
    rq_system_free(part);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* The integrator's leading coefficient is free of the eigenvalue. That of the characteristic polynomial is
 * then a product of powers of it and of the spectrum's. */
static bool is_explicit(const rq_system *system)
{
    if (!system->composed)
        return false;
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, system->ring->z);
    slong steps = degree_in(system->integrator, system_variable(system), system);
    poly_coefficient(lead, system->integrator, system_variable(system), FLINT_MAX(steps, 0), system->ring);
    bool free = steps > 0 && degree_in(lead, system_eigenvalue(system), system) == 0 &&
                degree_in(system->integrator, system_eigenvalue(system), system) > 0 &&
                degree_in(system->spectrum, system_eigenvalue(system), system) > 0;
    fmpz_mpoly_clear(lead, system->ring->z);
    return free;
}

static rq_status prove_composition(const obligation *o, rq_context *context)
{
    const rq_system *system = o->system;
    rq_status status = prove_lead(o, system->integrator, system_variable(system), context);
    if (obligation_goes_on(o, status))
        status = prove_lead(o, system->spectrum, system_eigenvalue(system), context);
    if (obligation_goes_on(o, status))
        status = prove_factors(o, system->spectrum, system_eigenvalue(system), prove_eigenvalues, context);
    return status;
}

/* RQ_UNSUPPORTED, with nothing recorded, unless it is settled. */
static rq_status prove_implicit(const obligation *o, rq_context *context)
{
    stability_proof trial;
    trial_init(&trial, o->system);
    rq_status status = prove_lead(&(obligation){o->system, o->region, .proof = &trial}, o->system->spectrum,
                                  system_eigenvalue(o->system), context);
    if (status == RQ_OK)
        status = trial.verdict == POSITIVITY_HOLDS ? prove_by_half_plane(o, context) : RQ_UNSUPPORTED;
    if (status == RQ_UNSUPPORTED && trial.verdict == POSITIVITY_HOLDS && is_worth_a_polygon(o->system))
        status = try_polygon(o, o->system->spectrum, context);
    stability_proof_clear(&trial);
    return status;
}

/* RQ_UNSUPPORTED, with nothing recorded, unless frequency zero is the worst on the whole region. */
static rq_status prove_at_zero(const obligation *o, rq_context *context)
{
    const rq_system *system = o->system;
    stability_proof trial;
    trial_init(&trial, system);
    rq_status status =
        prove_claim(&(obligation){system, o->region, .proof = &trial}, system->worst_at_zero, context);
    bool worst = trial.verdict == POSITIVITY_HOLDS;
    stability_proof_clear(&trial);
    if (status != RQ_OK || !worst)
        return status == RQ_OK ? RQ_UNSUPPORTED : status;
    fmpz_mpoly_t poly;
    fmpq_t one;
    fmpz_mpoly_init(poly, system->ring->z);
    fmpq_init(one);
    fmpq_one(one);
    fmpz_mpoly_set(poly, system->characteristic, system->ring->z);
    for (slong k = 0; k < system->frequencies; k++)
        poly_specialize(poly, poly, system_wave(system, k), one, system->ring);
    status = prove_lead(o, system->characteristic, system_variable(system), context);
    if (obligation_goes_on(o, status))
        status = prove_factors(o, poly, system_variable(system), prove_in_disc, context);
    fmpz_mpoly_clear(poly, system->ring->z);
    fmpq_clear(one);
    return status;
}

static rq_status prove_scheme(const obligation *o, rq_system *system, rq_context *context)
{
    if (system_worst_is_known(system)) {
        rq_status status = prove_at_zero(o, context);
        if (status != RQ_UNSUPPORTED)
            return status;
    }
    recognise_multistep(system);
    if (system->composed && (system->deferred || system->characteristic->length > 0)) {
        rq_status status = is_explicit(system) ? prove_composition(o, context) : prove_implicit(o, context);
        if (status != RQ_UNSUPPORTED)
            return status;
    }
    if (system->deferred && system_expanded_terms(system) > PROOF_MOST_EXPANSION) {
        obligation_doubt(o);
        return RQ_OK;
    }
    if (system->deferred)
        system_expand(system);
    rq_status status = prove_lead(o, system->characteristic, system_variable(system), context);
    if (obligation_goes_on(o, status))
        status = prove_factors(o, system->characteristic, system_variable(system), prove_in_disc, context);
    return status;
}

static rq_status prove_open_region(const obligation *o, const fmpz_mpoly_t factor, rq_context *context)
{
    rq_status status = prove_by_exclusion(o, factor, context);
    if (status != RQ_UNSUPPORTED)
        return status;
    formula *condition = condition_open_region(factor, o->system, context);
    status = context_poll(context);
    if (status == RQ_OK)
        status = prove_claim(o, condition, context);
    formula_release(condition);
    return status;
}

/* A polynomial may lose degree, but must not be zero; its factors without the variable count too. */
static rq_status prove_polynomial(const obligation *o, rq_context *context)
{
    const rq_system *system = o->system;
    if (system->characteristic->length == 0)
        return prove_not_zero(o, system->characteristic, context);
    poly_set factors;
    poly_set_init(&factors, system->ring);
    poly_set_insert_factors(&factors, system->characteristic);
    obligation each = obligation_part(o, 1 / (double)FLINT_MAX(factors.count, 1));
    rq_status status = context_poll(context);
    for (slong i = 0; i < factors.count && obligation_goes_on(o, status); i++)
        status = prove_open_region(&each, factors.items + i, context);
    poly_set_clear(&factors);
    return status;
}

/* The growth of a mode is proved from the system itself, whatever led to the point. */
static bool mode_grows(void *data, const fmpq *point, const fmpz *tangents, rq_context *context)
{
    growth_report growth = {0};
    growth_at(&growth, data, point, tangents, context);
    bool grows = growth.modulus != NULL;
    growth_clear(&growth);
    return grows;
}

static rq_status prove_conjunction(const obligation *whole, rq_context *context)
{
    restriction r;
    stability_proof found;
    restriction_init(&r, whole->system, whole->region);
    trial_init(&found, r.system);
    found.settled = whole->proof->settled;
    obligation o = {r.system, r.region, mode_grows, r.system, &found, whole->share};
    rq_status status = RQ_OK;
    for (slong i = 0; i < r.system->denominators.count && obligation_goes_on(&o, status); i++)
        status = prove_not_zero(&o, r.system->denominators.items + i, context);
    if (obligation_goes_on(&o, status))
        status = r.system->kind == SYSTEM_VON_NEUMANN ? prove_scheme(&o, r.system, context)
                                                      : prove_polynomial(&o, context);
    if (found.located && chart_map(found.values, r.map))
        obligation_record(whole, found.verdict, found.values, found.tangents);
    else if (found.verdict != POSITIVITY_HOLDS)
        obligation_doubt(whole);
    whole->proof->singular = found.singular;
    whole->proof->settled = found.settled;
    stability_proof_clear(&found);
    restriction_clear(&r);
    return status;
}

static formula *with_case(const formula *region, slong index, slong choice)
{
    formula *narrower = formula_retain(conjunct(region, index)->children[choice]);
    for (slong i = 0; i < conjunct_count(region); i++) {
        if (i != index)
            narrower = formula_and(narrower, formula_retain(conjunct(region, i)));
    }
    return narrower;
}

static rq_status prove_cases(const obligation *whole, rq_context *context)
{
    formula *region = NULL;
    rq_status status = simplify_formula(&region, whole->region, NULL, context);
    if (status != RQ_OK)
        return status;
    obligation o = *whole;
    o.region = region;
    slong index = 0;
    while (index < conjunct_count(region) && conjunct(region, index)->kind != FORMULA_OR)
        index++;
    slong cases =
        index < conjunct_count(region) && o.share > LEAST_SHARE ? conjunct(region, index)->count : 0;
    if (region->kind == FORMULA_FALSE)
        o.proof->settled += o.share;
    else if (cases == 0)
        status = prove_conjunction(&o, context);
    for (slong i = 0; i < cases && obligation_goes_on(&o, status); i++) {
        formula *narrower = with_case(region, index, i);
        obligation part = obligation_part(&o, 1 / (double)cases);
        part.region = narrower;
        status = prove_cases(&part, context);
        formula_release(narrower);
    }
    formula_release(region);
    return status;
}

rq_status stability_prove(stability_proof *proof, const rq_system *system, const formula *region,
                          rq_context *context)
{
    proof->verdict = POSITIVITY_HOLDS;
    proof->singular = proof->located = false;
    proof->settled = 0;
    obligation o = {system, region, .proof = proof, .share = 1};
    bool fit = system->helper_count == 0 && system->domain->kind == FORMULA_TRUE;
    rq_status status = fit ? prove_cases(&o, context) : RQ_OK;
    if (status != RQ_OK || !fit)
        proof->verdict = POSITIVITY_DOUBT;
    for (slong v = system->parameters->count; v < proof->count; v++)
        fmpq_zero(proof->values + v);
    proof->settled = proof->verdict == POSITIVITY_HOLDS ? 1 : FLINT_MIN(proof->settled, 1);
    return status;
}
