/* Many operators use one stencil f in every direction: z = z0 + sum of c_k f(wave_k), where no c_k is
 * negative. With s the sum of the c_k, z then lies in the convex hull of the curve z0 + s f, which is the
 * spectrum on a diagonal. If that curve is convex it is the hull's boundary. The spectral radius of an
 * explicit integrator is subharmonic in z, and so greatest on the boundary: the diagonal decides, and
 * exactly. */
#include "stability/proof/obligation.h"

#include "base/array.h"
#include "stability/criteria/symbol.h"

enum { MOST_DIRECTIONS = 6, MOST_REACH = 12 };

/* The factor is scale * monomial * (eigenvalue - z), and here z stands for |scale| z. */
typedef struct {
    const obligation *o;
    slong reach;
    fmpz_t scale;
    fmpz_mpoly_t centre; /* the part of z that has no wave */
    poly_set weights;    /* c_k; zero for a direction that does not occur */
    /* Of each direction, the coefficients of wave^-reach to wave^reach. The middle one is 0. */
    fmpz stencils[MOST_DIRECTIONS][2 * MOST_REACH + 1];
    slong first;                    /* a direction that occurs */
    bool mirrored[MOST_DIRECTIONS]; /* its stencil is that of `first`, backward */
    diagonal_set *found;            /* unless NULL, the diagonals are only listed */
} directions;

/* The coefficient of the monomial in the waves that is `powers`, but for `offset` more in one of them. */
static void coefficient_at(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const slong *powers, slong direction,
                           slong offset, const rq_system *system)
{
    slong waves[MOST_DIRECTIONS];
    ulong wanted[MOST_DIRECTIONS];
    for (slong k = 0; k < system->frequencies; k++) {
        waves[k] = system_wave(system, k);
        wanted[k] = powers[k] + (k == direction ? offset : 0);
    }
    if (powers[direction] + offset < 0)
        fmpz_mpoly_zero(out, system->ring->z);
    else
        fmpz_mpoly_get_coeff_vars_ui(out, symbol, waves, wanted, system->frequencies, system->ring->z);
}

/* Returns how many terms of `z` the direction accounts for, or -1 if it is no multiple of one stencil. */
static slong read_direction(directions *d, const fmpz_mpoly_t z, const slong *powers, slong k)
{
    const poly_ring *ring = d->o->system->ring;
    fmpz_mpoly_struct *weight = poly_set_push(&d->weights);
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, ring->z);
    slong terms = 0;
    for (slong m = -MOST_REACH; m <= MOST_REACH && terms >= 0; m++) {
        coefficient_at(part, z, powers, k, m, d->o->system);
        if (m == 0 || part->length == 0)
            continue;
        if (weight->length == 0) {
            fmpz_mpoly_set(weight, part, ring->z);
            poly_normalize(weight, ring);
        }
        fmpz_tdiv_q(d->stencils[k] + MOST_REACH + m, part->coeffs, weight->coeffs);
        poly_normalize(part, ring);
        terms = fmpz_mpoly_equal(part, weight, ring->z) ? terms + part->length : -1;
        d->reach = FLINT_MAX(d->reach, labs(m));
    }
    if (terms > 0) {
        fmpz_t content;
        fmpz_init(content);
        _fmpz_vec_content(content, d->stencils[k], 2 * MOST_REACH + 1);
        _fmpz_vec_scalar_divexact_fmpz(d->stencils[k], d->stencils[k], 2 * MOST_REACH + 1, content);
        fmpz_mpoly_scalar_mul_fmpz(weight, weight, content, ring->z);
        fmpz_clear(content);
    }
    fmpz_mpoly_clear(part, ring->z);
    return terms;
}

/* Whether z is a sum over two directions or more. */
static bool read_sum(directions *d, const fmpz_mpoly_t z, const fmpz_mpoly_t lead)
{
    const rq_system *system = d->o->system;
    slong powers[MOST_DIRECTIONS] = {0};
    slong degree = 0;
    for (slong k = 0; k < system->frequencies; k++) {
        powers[k] = fmpz_mpoly_degree_si(lead, system_wave(system, k), system->ring->z);
        degree += powers[k];
    }
    if (degree != fmpz_mpoly_total_degree_si(lead, system->ring->z))
        return false;
    coefficient_at(d->centre, z, powers, 0, 0, system);
    slong terms = d->centre->length;
    slong occurring = 0;
    for (slong k = 0; k < system->frequencies; k++) {
        slong own = read_direction(d, z, powers, k);
        if (own < 0)
            return false;
        terms += own;
        d->first = own > 0 && occurring == 0 ? k : d->first;
        occurring += own > 0;
    }
    return terms == z->length && occurring > 1;
}

static bool read_factor(directions *d, const fmpz_mpoly_t factor)
{
    const rq_system *system = d->o->system;
    const poly_ring *ring = system->ring;
    if (system->frequencies < 2 || system->frequencies > MOST_DIRECTIONS ||
        fmpz_mpoly_degree_si(factor, system_eigenvalue(system), ring->z) != 1 ||
        fmpz_mpoly_degree_si(factor, system_unit(system), ring->z) > 0)
        return false;
    fmpz_mpoly_t lead;
    fmpz_mpoly_t z;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(z, ring->z);
    poly_coefficient(lead, factor, system_eigenvalue(system), 1, ring);
    poly_coefficient(z, factor, system_eigenvalue(system), 0, ring);
    fmpz_mpoly_scalar_mul_si(z, z, -fmpz_sgn(lead->coeffs), ring->z);
    fmpz_abs(d->scale, lead->coeffs);
    bool separate = lead->length == 1 && read_sum(d, z, lead);
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(z, ring->z);
    return separate;
}

static void turn(directions *d, slong k)
{
    fmpz_mpoly_neg(d->weights.items + k, d->weights.items + k, d->weights.ring->z);
    _fmpz_vec_neg(d->stencils[k], d->stencils[k], 2 * MOST_REACH + 1);
}

static bool stencils_agree(directions *d)
{
    const fmpz *first = d->stencils[d->first];
    bool agree = true;
    for (slong k = 0; k < d->weights.count; k++) {
        d->mirrored[k] = !_fmpz_vec_equal(d->stencils[k], first, 2 * MOST_REACH + 1);
        for (slong m = 0; m <= 2 * (slong)MOST_REACH && d->mirrored[k] && d->weights.items[k].length > 0; m++)
            agree &= fmpz_equal(d->stencils[k] + m, first + 2 * (slong)MOST_REACH - m);
    }
    return agree;
}

/* wave^reach times f(wave) - f(1), or with `derivative` times the derivative of f along the angle. */
static void stencil_symbol(fmpz_mpoly_t out, const directions *d, slong frequency, bool derivative)
{
    const rq_system *system = d->o->system;
    ulong *powers = array_new(ulong, system->ring->count);
    fmpz_t value;
    fmpz_init(value);
    fmpz_mpoly_zero(out, system->ring->z);
    powers[system_unit(system)] = derivative;
    for (slong m = -d->reach; m <= d->reach; m++) {
        fmpz_mul_si(value, d->stencils[d->first] + MOST_REACH + m, derivative ? m : 1);
        for (slong j = 0; j <= 2 * (slong)MOST_REACH && m == 0 && !derivative; j++)
            fmpz_sub(value, value, d->stencils[d->first] + j);
        powers[system_wave(system, frequency)] = d->reach + m;
        fmpz_mpoly_set_coeff_fmpz_ui(out, value, powers, system->ring->z);
    }
    fmpz_clear(value);
    flint_free(powers);
}

static void wave_power(fmpz_mpoly_t out, slong frequency, slong power, const rq_system *system)
{
    fmpz_mpoly_gen(out, system_wave(system, frequency), system->ring->z);
    fmpz_mpoly_pow_ui(out, out, power, system->ring->z);
}

/* Twice Im(conj(f'(first angle)) (f(second angle) - f(first angle))), a Hermitian symbol. */
static void side_of_tangent(fmpz_mpoly_t out, const directions *d)
{
    const rq_system *system = d->o->system;
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t parts[3];
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    for (int k = 0; k < 2; k++) {
        stencil_symbol(parts[k], d, k, false);
        wave_power(parts[2], 1 - k, d->reach, system);
        fmpz_mpoly_mul(parts[k], parts[k], parts[2], ring->z);
    }
    fmpz_mpoly_sub(out, parts[1], parts[0], ring->z);
    /* Conjugation is within a frame whose middle power is that of the real axis. */
    wave_power(parts[2], 0, d->reach, system);
    stencil_symbol(parts[0], d, 0, true);
    symbol_conjugate(parts[0], parts[0], parts[2], system);
    fmpz_mpoly_mul(out, out, parts[0], ring->z);
    symbol_reduce(out, system);
    wave_power(parts[1], 1, d->reach, system);
    fmpz_mpoly_mul(parts[2], parts[2], parts[2], ring->z);
    fmpz_mpoly_mul(parts[2], parts[2], parts[1], ring->z);
    symbol_conjugate(parts[0], out, parts[2], system);
    fmpz_mpoly_sub(out, parts[0], out, ring->z);
    fmpz_mpoly_gen(parts[0], system_unit(system), ring->z);
    fmpz_mpoly_mul(out, out, parts[0], ring->z);
    symbol_reduce(out, system);
    symbol_lower(out, system);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
}

/* If the curve lies on the same side of all its tangents, it runs along its hull's boundary in one sense, and
 * being closed it covers that; or it is a segment, and its own hull. */
static rq_status prove_convex(bool *convex, const directions *d, rq_context *context)
{
    const rq_system *system = d->o->system;
    formula *everywhere = formula_constant(system->ring, true);
    fmpz_mpoly_t side;
    fmpz_mpoly_init(side, system->ring->z);
    side_of_tangent(side, d);
    int sign = 0;
    rq_status status = prove_sign(&sign, side, everywhere, system, context);
    *convex = sign != 0;
    fmpz_mpoly_clear(side, system->ring->z);
    formula_release(everywhere);
    return status;
}

/* The mode of the whole scheme that has the angle of the first frequency in every direction. */
static void spread(fmpz *tangents, const fmpz *diagonal, const directions *d)
{
    for (slong k = d->weights.count - 1; k >= 0; k--) {
        fmpz_mul_si(tangents + 2 * k, diagonal, d->mirrored[k] ? -1 : 1);
        fmpz_set(tangents + 2 * k + 1, diagonal + 1);
    }
}

static bool diagonal_grows(void *data, const fmpq *point, const fmpz *diagonal, rq_context *context)
{
    const directions *d = data;
    fmpz *tangents = _fmpz_vec_init(2 * d->weights.count);
    spread(tangents, diagonal, d);
    bool grows = d->o->filter(d->o->data, point, tangents, context);
    _fmpz_vec_clear(tangents, 2 * d->weights.count);
    return grows;
}

/* The system on the diagonal, with `total` for the sum of the weights in the part of z that is zero at 1. */
static rq_system *diagonal_system(const directions *d, const fmpz_mpoly_t sum, const fmpz_mpoly_t total)
{
    rq_system *diagonal = system_copy(d->o->system);
    const poly_ring *ring = diagonal->ring;
    fmpz_mpoly_struct *spectrum = diagonal->spectrum;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_gen(spectrum, system_eigenvalue(diagonal), ring->z);
    fmpz_mpoly_scalar_mul_fmpz(spectrum, spectrum, d->scale, ring->z);
    fmpz_mpoly_sub(spectrum, spectrum, d->centre, ring->z);
    for (slong m = 0; m <= 2 * (slong)MOST_REACH; m++) {
        fmpz_mpoly_scalar_mul_fmpz(part, sum, d->stencils[d->first] + m, ring->z);
        fmpz_mpoly_sub(spectrum, spectrum, part, ring->z);
    }
    wave_power(part, 0, d->reach, diagonal);
    fmpz_mpoly_mul(spectrum, spectrum, part, ring->z);
    stencil_symbol(part, d, 0, false);
    fmpz_mpoly_mul(part, part, total, ring->z);
    fmpz_mpoly_sub(spectrum, spectrum, part, ring->z);
    system_expand(diagonal);
    fmpz_mpoly_clear(part, ring->z);
    return diagonal;
}

/* For a one-step method the sum becomes a variable of its own, in the unused place of a sine, so that the
 * parameters leave the large polynomial. Other methods need a region with an interior; see disc.c. */
static rq_status prove_diagonal(directions *d, const obligation *o, rq_context *context)
{
    const rq_system *system = o->system;
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t sum;
    fmpz_mpoly_t total;
    fmpz_mpoly_init(sum, ring->z);
    fmpz_mpoly_init(total, ring->z);
    for (slong k = 0; k < d->weights.count; k++)
        fmpz_mpoly_add(sum, sum, d->weights.items + k, ring->z);
    fmpz_mpoly_set(total, sum, ring->z);
    if (sum->length > 1 && fmpz_mpoly_degree_si(system->integrator, system_variable(system), ring->z) == 1)
        fmpz_mpoly_gen(total, system_sine(system, 0), ring->z);
    rq_system *diagonal = diagonal_system(d, sum, total);
    fmpz_mpoly_sub(total, total, sum, ring->z);
    formula *region = formula_and(formula_retain(o->region), formula_atom(ring, total, RELATION_EQ));
    obligation reduced = {system, region, diagonal_grows, d, o->proof, o->share};
    rq_status status = prove_in_disc(&reduced, diagonal->characteristic, context);
    if (o->proof->verdict != POSITIVITY_HOLDS) {
        fmpz *found = _fmpz_vec_init(2);
        _fmpz_vec_set(found, o->proof->tangents, 2);
        spread(o->proof->tangents, found, d);
        _fmpz_vec_clear(found, 2);
    }
    formula_release(region);
    rq_system_free(diagonal);
    fmpz_mpoly_clear(sum, ring->z);
    fmpz_mpoly_clear(total, ring->z);
    return status;
}

static void list_diagonal(const directions *d, bool agree)
{
    unsigned mirrored = 0;
    for (slong k = 0; k < d->weights.count; k++)
        mirrored |= (unsigned)(d->mirrored[k] && d->weights.items[k].length > 0) << k;
    d->found->mirrorings |= (uint64_t)agree << mirrored;
    d->found->needs_signs |= !agree;
}

/* Makes the weights from `k` on not negative, by cases where one takes both signs. */
static rq_status prove_by_signs(directions *d, const obligation *o, slong k, rq_context *context)
{
    if (k == d->weights.count) {
        bool agree = stencils_agree(d);
        if (d->found != NULL)
            list_diagonal(d, agree);
        if (!agree)
            obligation_doubt(o);
        return agree && d->found == NULL ? prove_diagonal(d, o, context) : RQ_OK;
    }
    int known = 0;
    rq_status status = prove_sign(&known, d->weights.items + k, o->region, o->system, context);
    for (int sign = 1; sign >= -1; sign -= 2) {
        obligation part = obligation_part(o, known == 0 ? 0.5 : 1);
        formula *region = formula_retain(o->region);
        if (known == 0)
            region = formula_and(region, formula_atom(region->ring, d->weights.items + k, RELATION_GE));
        part.region = region;
        if (known != -sign && status == RQ_OK && o->proof->verdict == POSITIVITY_HOLDS)
            status = prove_by_signs(d, &part, k + 1, context);
        formula_release(region);
        turn(d, k);
    }
    return status;
}

static rq_status use_directions(const obligation *o, const fmpz_mpoly_t factor, diagonal_set *found,
                                rq_context *context)
{
    const poly_ring *ring = o->system->ring;
    directions d = {.o = o, .found = found};
    fmpz_init(d.scale);
    fmpz_mpoly_init(d.centre, ring->z);
    poly_set_init(&d.weights, ring);
    stability_proof trial;
    trial_init(&trial, o->system);
    trial.settled = o->proof->settled;
    obligation own = *o;
    own.proof = &trial;
    bool convex = false;
    rq_status status = read_factor(&d, factor) ? prove_convex(&convex, &d, context) : RQ_OK;
    if (status == RQ_OK && convex)
        status = prove_by_signs(&d, &own, 0, context);
    else
        obligation_doubt(&own);
    for (slong k = 0; k < MOST_DIRECTIONS; k++)
        _fmpz_vec_zero(d.stencils[k], 2 * MOST_REACH + 1);
    fmpz_clear(d.scale);
    fmpz_mpoly_clear(d.centre, ring->z);
    poly_set_clear(&d.weights);
    return trial_finish(&trial, o, status, context);
}

rq_status prove_by_directions(const obligation *o, const fmpz_mpoly_t factor, rq_context *context)
{
    return use_directions(o, factor, NULL, context);
}

rq_status directions_find(diagonal_set *found, const rq_system *system, const formula *region,
                          rq_context *context)
{
    stability_proof trial;
    trial_init(&trial, system);
    *found = (diagonal_set){0};
    rq_status status =
        use_directions(&(obligation){system, region, .proof = &trial}, system->spectrum, found, context);
    stability_proof_clear(&trial);
    return status;
}
