/* Steps b.6 and b.7 of the 2012 paper, by saturation and elimination over Q. */
#include "qe/vqe/boundary.h"

#include "base/array.h"
#include "ideal/ideal.h"

rq_status vqe_boundary_eliminate(poly_set *boundary, const poly_set *ideal, const fmpz_mpoly_t poly,
                                 rq_context *context)
{
    poly_set members;
    poly_set_init(&members, ideal->ring);
    bool *fibre = array_new(bool, ideal->ring->count);
    for (slong i = boundary->ring->count; i < ideal->ring->count; i++)
        fibre[i] = true;
    rq_status status = poly == NULL ? ideal_eliminate(&members, ideal, fibre, context)
                                    : ideal_saturate(&members, ideal, poly, fibre, context);
    if (status == RQ_OK && members.count == 0)
        status = context_fail(context, RQ_UNSUPPORTED, "a critical locus covers the whole parameter space");
    if (status == RQ_OK) {
        fmpz_mpoly_t least;
        fmpz_mpoly_init(least, boundary->ring->z);
        poly_map(least, boundary->ring, members.items, members.ring, NULL);
        poly_set_insert_factors(boundary, least);
        fmpz_mpoly_clear(least, boundary->ring->z);
    }
    flint_free(fibre);
    poly_set_clear(&members);
    return status;
}

rq_status vqe_boundary_literal(poly_set *boundary, const critical_system *system, const vqe_piece *piece,
                               rq_context *context)
{
    const poly_ring *ring = system->members.ring;
    poly_set minors;
    poly_set saturated;
    fmpz_mpoly_t combination;
    poly_set_init(&minors, ring);
    poly_set_init(&saturated, ring);
    fmpz_mpoly_init(combination, ring->z);

    /* b.2; a random member of Delta_J removes the same components as all of them. */
    rq_status status = ideal_jacobian_minors(&minors, &system->members, NULL, system->members.count, context);
    for (slong i = 0; i < minors.count; i++) {
        fmpz_mpoly_scalar_mul_ui(minors.items + i, minors.items + i, 1 + n_randint(context->random, 1 << 16),
                                 ring->z);
        fmpz_mpoly_add(combination, combination, minors.items + i, ring->z);
    }
    if (status == RQ_OK && combination->length > 0) {
        status = ideal_saturate(&saturated, &system->generators, combination, NULL, context);
        poly_set_append(&saturated, system->members.items + piece->equations.count);
        if (status == RQ_OK)
            status = vqe_boundary_eliminate(boundary, &saturated, NULL, context);
    }
    fmpz_mpoly_clear(combination, ring->z);
    poly_set_clear(&saturated);
    poly_set_clear(&minors);
    return status;
}
