/* A spectrum on one side of a line. For an A-stable integrator the imaginary axis is all that is needed, and
 * the two are never composed. */
#include "base/tuning.h"
#include "stability/proof/obligation.h"

#include "base/array.h"
#include "base/poly.h"
#include "stability/criteria/symbol.h"
#include "stability/questions/witness.h"

/* Adds (number[0] + I number[1]) times `multiplier`, a variable or -1 for none. */
static void add_complex(fmpq_mpoly_t sum, const fmpq *number, slong multiplier, const rq_system *system)
{
    ulong *powers = array_new(ulong, system->ring->count);
    if (multiplier >= 0)
        powers[multiplier] = 1;
    for (int i = 0; i < 2; i++) {
        powers[system_unit(system)] = i;
        fmpq_mpoly_set_coeff_fmpq_ui(sum, number + i, powers, system->ring->q);
    }
    flint_free(powers);
}

void substitute_eigenvalue(fmpz_mpoly_t poly, const fmpq *numbers, slong variable, fmpz_mpoly_t divisor,
                           const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpq_mpoly_t line;
    fmpq_mpoly_init(line, ring->q);
    add_complex(line, numbers, -1, system);
    add_complex(line, numbers + 2, variable, system);
    fmpz_mpoly_scalar_mul_fmpz(line->zpoly, line->zpoly, fmpq_numref(line->content), ring->z);
    fmpz_mpoly_scalar_mul_fmpz(divisor, divisor, fmpq_denref(line->content), ring->z);
    poly_substitute_ratio(poly, system_eigenvalue(system), line->zpoly, divisor, ring);
    symbol_reduce(poly, system);
    poly_remove_content(poly, ring);
    fmpq_mpoly_clear(line, ring->q);
}

/* With n the normal as a complex number, z = (height + (G - 1) / (G + 1)) / conj(n) maps the closed disc,
 * without -1, onto the half-plane. The map keeps the degree unless a root is the image of infinity. The
 * factor's own leading coefficient is nowhere zero, so its roots are continuous, and a dense set of points is
 * enough. */
static void map_to_disc(fmpz_mpoly_t poly, const slong *normal, const fmpq_t height, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpq *numbers = _fmpq_vec_init(4);
    fmpz_mpoly_t divisor;
    fmpz_mpoly_init(divisor, ring->z);
    for (int i = 0; i < 4; i++) {
        fmpq_add_si(numbers + i, height, i < 2 ? -1 : 1);
        fmpq_mul_si(numbers + i, numbers + i, normal[i % 2]);
    }
    fmpz_mpoly_gen(divisor, system_variable(system), ring->z);
    fmpz_mpoly_add_ui(divisor, divisor, 1, ring->z);
    fmpz_mpoly_scalar_mul_si(divisor, divisor, normal[0] * normal[0] + normal[1] * normal[1], ring->z);
    substitute_eigenvalue(poly, numbers, system_variable(system), divisor, system);
    fmpz_mpoly_clear(divisor, ring->z);
    _fmpq_vec_clear(numbers, 4);
}

rq_status prove_behind_line(const obligation *o, const fmpz_mpoly_t factor, const slong *normal,
                            const fmpq_t height, rq_context *context)
{
    const rq_system *system = o->system;
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t mapped;
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(mapped, ring->z);
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_set(mapped, factor, ring->z);
    map_to_disc(mapped, normal, height, system);
    poly_coefficient(lead, mapped, system_variable(system),
                     fmpz_mpoly_degree_si(factor, system_eigenvalue(system), ring->z), ring);
    if (lead->length == 0)
        obligation_doubt(o);
    rq_status status = prove_in_disc(o, mapped, context);
    if (status == RQ_OK && o->proof->verdict == POSITIVITY_HOLDS)
        status = prove_dense(o, lead, context);
    fmpz_mpoly_clear(mapped, ring->z);
    fmpz_mpoly_clear(lead, ring->z);
    return status;
}

/* The integrator at x + I y, where the way stands for x and the eigenvalue for y. Returns the part of the
 * region where x is at most `height`. */
static formula *on_half_plane(fmpz_mpoly_t poly, const obligation *o, const fmpq_t height)
{
    const rq_system *system = o->system;
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t point;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(point, ring->z);
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_gen(point, system_eigenvalue(system), ring->z);
    fmpz_mpoly_gen(part, system_unit(system), ring->z);
    fmpz_mpoly_mul(point, point, part, ring->z);
    fmpz_mpoly_gen(part, system_way(system), ring->z);
    fmpz_mpoly_add(point, point, part, ring->z);
    fmpz_mpoly_one(part, ring->z);
    fmpz_mpoly_set(poly, system->integrator, ring->z);
    poly_substitute_ratio(poly, system_eigenvalue(system), point, part, ring);
    symbol_reduce(poly, system);
    fmpz_mpoly_clear(point, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    return formula_and(formula_retain(o->region),
                       formula_compare_variable(ring, system_way(system), RELATION_LE, height));
}

rq_status prove_solvable(bool *solvable, const obligation *o, const fmpq_t height, rq_context *context)
{
    const rq_system *system = o->system;
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(part, ring->z);
    formula *region = on_half_plane(part, o, height);
    poly_leading_coefficient(lead, part, system_variable(system), ring);
    formula *claim = formula_constant(ring, false);
    for (int i = 0; i < 2; i++) {
        poly_coefficient(part, lead, system_unit(system), i, ring);
        claim = formula_or(claim, formula_atom(ring, part, RELATION_NE));
    }
    stability_proof trial;
    trial_init(&trial, system);
    rq_status status = prove_claim(&(obligation){system, region, .proof = &trial}, claim, context);
    *solvable = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    stability_proof_clear(&trial);
    formula_release(claim);
    formula_release(region);
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    return status;
}

static rq_status prove_a_stable(const obligation *o, const fmpq_t zero, rq_context *context)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, o->system->ring->z);
    formula *region = on_half_plane(poly, o, zero);
    bool solvable = false;
    context_attempt attempt = context_attempt_begin(context, "A-stability", PROOF_A_STABLE_BUDGET);
    rq_status status = prove_solvable(&solvable, o, zero, context);
    if (solvable)
        status = prove_in_disc(&(obligation){o->system, region, .proof = o->proof}, poly, context);
    else
        obligation_doubt(o);
    formula_release(region);
    fmpz_mpoly_clear(poly, o->system->ring->z);
    return context_attempt_end(context, attempt, status);
}

rq_status prove_by_half_plane(const obligation *o, rq_context *context)
{
    const rq_system *system = o->system;
    stability_proof trial;
    poly_set factors;
    fmpq_t zero;
    trial_init(&trial, system);
    poly_set_init(&factors, system->ring);
    fmpq_init(zero);
    trial.settled = o->proof->settled;
    obligation own = {system, o->region, o->filter, o->data, &trial, 0};
    rq_status status = system->frequencies > 0 ? prove_a_stable(&own, zero, context) : RQ_UNSUPPORTED;
    if (status == RQ_OK && trial.verdict == POSITIVITY_HOLDS)
        poly_set_insert_factors(&factors, system->spectrum);
    else
        trial.verdict = POSITIVITY_DOUBT;
    own.share = o->share / (double)FLINT_MAX(factors.count, 1);
    for (slong i = 0; i < factors.count && status == RQ_OK && trial.verdict == POSITIVITY_HOLDS; i++) {
        if (fmpz_mpoly_degree_si(factors.items + i, system_eigenvalue(system), system->ring->z) > 0)
            status = prove_behind_line(&own, factors.items + i, (slong[]){1, 0}, zero, context);
    }
    trial.located &= trial.verdict == POSITIVITY_FAILS;
    poly_set_clear(&factors);
    fmpq_clear(zero);
    return trial_finish(&trial, o, status, context);
}
