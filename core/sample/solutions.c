/* From a parametrization to the family of its real points. */
#include "sample/solutions.h"

#include "sample/certify.h"

static point_family *family_of(const parametrization *solutions, slong first_unknown, const poly_ring *ring)
{
    return point_family_new(solutions->polynomial, solutions->denominator,
                            solutions->numerators + first_unknown, ring->count);
}

rq_status solutions_append(point_list *points, const parametrization *solutions, const poly_ring *ring,
                           rq_context *context)
{
    point_family *family = family_of(solutions, 0, ring);
    rq_status status = point_list_add_family(points, ring, family, context);
    point_family_release(family);
    return status;
}

rq_status real_solutions(point_list *points, const parametrization *solutions, const poly_set *equations,
                         rq_context *context)
{
    const poly_ring *ring = equations->ring;
    point_family *family = family_of(solutions, solutions->variable_count - ring->count, ring);
    rq_status status = point_list_add_family(points, ring, family, context);
    /* Substituting a large parametrization into the equations costs far more than finding it. */
    bool certified = false;
    if (status == RQ_OK && roots_are_costly(solutions->polynomial))
        status = certify_zeros(&certified, points, equations, context);
    for (slong i = 0; certified && i < equations->count; i++)
        point_family_note_zero(family, equations->items + i);
    if (status == RQ_OK && !certified)
        status = point_family_prove_zeros(family, points, equations, context);
    point_family_release(family);
    return status;
}
