#include "stability/proof/nose.h"

#include "base/poly.h"
#include "stability/criteria/symbol.h"

enum { MOST_POWER = 6, MOST_HALVINGS = 3, STEEPEST = 16 << NOSE_BITS };

/* Adds number * way^power * I^imaginary, where the way is the variable of unit_way. */
static void add_term(fmpz_mpoly_t sum, slong number, slong power, bool imaginary, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t term;
    fmpz_mpoly_t unit;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_init(unit, ring->z);
    fmpz_mpoly_gen(term, system_way(system), ring->z);
    fmpz_mpoly_pow_ui(term, term, power, ring->z);
    fmpz_mpoly_gen(unit, system_unit(system), ring->z);
    if (imaginary)
        fmpz_mpoly_mul(term, term, unit, ring->z);
    fmpz_mpoly_scalar_mul_si(term, term, number, ring->z);
    fmpz_mpoly_add(sum, sum, term, ring->z);
    fmpz_mpoly_clear(term, ring->z);
    fmpz_mpoly_clear(unit, ring->z);
}

/* With y = way * reach, the arc is (-steepness way^power + I way * scale * reach) / scale. */
static slong scale_of(const nose *n)
{
    return WORD(1) << (NOSE_BITS + n->power * n->halvings);
}

static rq_status prove_arc(bool *stable, const nose *n, const rq_system *system, rq_context *context)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t parts[3];
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    add_term(parts[1], -n->steepness, n->power, false, system);
    add_term(parts[1], scale_of(n) >> n->halvings, 1, true, system);
    fmpz_mpoly_set_si(parts[2], scale_of(n), ring->z);
    fmpz_mpoly_set(parts[0], system->integrator, ring->z);
    poly_substitute_ratio(parts[0], system_eigenvalue(system), parts[1], parts[2], ring);
    symbol_reduce(parts[0], system);
    poly_remove_content(parts[0], ring);
    double where = 0;
    rq_status status = prove_along_way(stable, &where, parts[0], system, context);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    return status;
}

/* The power is the highest for which a steep, short arc is stable. The steepness is then halved on a
 * logarithmic scale, and the arc lengthened at a little more. */
rq_status nose_find(nose *n, const rq_system *system, rq_context *context)
{
    *n = (nose){0, STEEPEST, MOST_HALVINGS};
    bool stable = true;
    rq_status status = RQ_OK;
    while (status == RQ_OK && stable && n->power < MOST_POWER) {
        status = prove_arc(&stable, &(nose){n->power + 2, STEEPEST, MOST_HALVINGS}, system, context);
        n->power += stable ? 2 : 0;
    }
    for (slong flat = 1; status == RQ_OK && n->power > 0 && n->steepness > flat + 1 + flat / 8;) {
        nose middle = {n->power, FLINT_MAX((slong)n_sqrt(flat * n->steepness), flat + 1), n->halvings};
        status = prove_arc(&stable, &middle, system, context);
        *(stable ? &n->steepness : &flat) = middle.steepness;
    }
    stable = n->power > 0;
    while (status == RQ_OK && stable && n->halvings > 1) {
        nose longer = {n->power, n->steepness + n->steepness / 16, n->halvings - 1};
        status = prove_arc(&stable, &longer, system, context);
        *n = stable ? longer : *n;
    }
    return status;
}

void nose_end(fmpq *end, const nose *n)
{
    fmpq_set_si(end, -n->steepness, scale_of(n));
    fmpq_set_si(end + 1, 1, UWORD(1) << n->halvings);
}

/* The tangent at a way of w is scale x + power steepness w^(power - 1) y / reach <= (power - 1) steepness
 * w^power. */
void nose_last_wall(slong *normal, fmpq_t height, const nose *n)
{
    normal[0] = scale_of(n) >> n->halvings;
    normal[1] = n->power * n->steepness;
    fmpq_set_si(height, (n->power - 1) * n->steepness, UWORD(1) << n->halvings);
}

/* The root is -last / lead. With N the normal as a complex number and h the height, the claim is that
 * conj(lead) (h lead + conj(N) last) has no negative real part. */
rq_status nose_prove_behind(const obligation *o, const nose *n, const fmpz_mpoly_t factor,
                            rq_context *context)
{
    const rq_system *system = o->system;
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t coefficients[2];
    fmpz_mpoly_t wall[2];
    fmpz_mpoly_t frame;
    for (int k = 0; k < 2; k++) {
        fmpz_mpoly_init(coefficients[k], ring->z);
        fmpz_mpoly_init(wall[k], ring->z);
        poly_coefficient(coefficients[k], factor, system_eigenvalue(system), k, ring);
    }
    add_term(wall[0], scale_of(n), 0, false, system);
    add_term(wall[0], -(n->power * n->steepness << n->halvings), n->power - 1, true, system);
    add_term(wall[1], (n->power - 1) * n->steepness, n->power, false, system);
    for (int k = 0; k < 2; k++)
        fmpz_mpoly_mul(wall[k], wall[k], coefficients[k], ring->z);
    fmpz_mpoly_add(wall[0], wall[0], wall[1], ring->z);
    symbol_conjugate(wall[1], coefficients[1], factor, system);
    fmpz_mpoly_mul(wall[0], wall[0], wall[1], ring->z);
    /* The square of the factor has the middle powers that make this product real. */
    fmpz_mpoly_init(frame, ring->z);
    symbol_conjugate(frame, factor, factor, system);
    fmpz_mpoly_mul(frame, frame, factor, ring->z);
    symbol_conjugate(wall[1], wall[0], frame, system);
    fmpz_mpoly_add(wall[0], wall[0], wall[1], ring->z);
    symbol_lower(wall[0], system);
    formula *region = formula_and(formula_retain(o->region), unit_way(system));
    obligation along = *o;
    along.region = region;
    rq_status status = prove_not_negative(&along, wall[0], context);
    formula_release(region);
    fmpz_mpoly_clear(frame, ring->z);
    for (int k = 0; k < 2; k++) {
        fmpz_mpoly_clear(coefficients[k], ring->z);
        fmpz_mpoly_clear(wall[k], ring->z);
    }
    return status;
}
