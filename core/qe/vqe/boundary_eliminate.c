/* A polynomial under a locus, by saturation and elimination over Q. */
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
