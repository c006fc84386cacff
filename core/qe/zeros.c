/* The engine gives the values of a variable once for all points, where each point would need a resultant. */
#include "qe/zeros.h"

#include "base/array.h"
#include "base/tuning.h"
#include "ideal/solve/family.h"
#include "sample/solutions.h"

rq_status real_zeros_init(real_zeros *zeros, const poly_set *ideal, rq_context *context)
{
    *zeros = (real_zeros){.ideal = ideal, .values = array_new(algebraic_list, ideal->ring->count)};
    point_list_init(&zeros->points);
    for (slong v = 0; v < ideal->ring->count; v++)
        algebraic_list_init(zeros->values + v);
    parametrization solved;
    parametrization_init(&solved, ideal->ring->count);
    rq_status status = ideal_parametrize(&solved, &zeros->finite, ideal, context);
    zeros->complex_count = fmpz_poly_degree(solved.polynomial);
    if (status == RQ_OK && zeros->finite && zeros->complex_count > 0)
        status = solutions_append(&zeros->points, &solved, ideal->ring, context);
    parametrization_clear(&solved);
    return status;
}

void real_zeros_clear(real_zeros *zeros)
{
    for (slong v = 0; v < zeros->ideal->ring->count; v++)
        algebraic_list_clear(zeros->values + v);
    flint_free(zeros->values);
    point_list_clear(&zeros->points);
}

rq_status qe_variable_values(algebraic_list *values, bool *finite, const poly_set *ideal, slong variable,
                             rq_context *context)
{
    fmpz_mpoly_t coordinate;
    fmpz_poly_t minimal;
    fmpz_mpoly_init(coordinate, ideal->ring->z);
    fmpz_poly_init(minimal);
    fmpz_mpoly_gen(coordinate, variable, ideal->ring->z);
    rq_status status = ideal_minimal_polynomial(minimal, finite, ideal, coordinate, context);
    if (status == RQ_OK && *finite && minimal->length > 1)
        status = algebraic_list_add_roots(values, minimal, context);
    fmpz_poly_clear(minimal);
    fmpz_mpoly_clear(coordinate, ideal->ring->z);
    return status;
}

/* The index of the one value that no precision tells from the coordinate, or -1. */
static slong match(algebraic_list *values, rq_point *point, slong variable)
{
    arb_ptr balls = _arb_vec_init(2);
    slong found = -1;
    for (slong bits = 32, near = 2; near > 1; bits *= 2) {
        point_enclose(balls, point, variable, bits);
        near = 0;
        found = -1;
        for (slong i = 0; i < values->count; i++) {
            algebraic_enclose(balls + 1, values->items + i, bits);
            if (arb_overlaps(balls, balls + 1)) {
                near++;
                found = i;
            }
        }
    }
    _arb_vec_clear(balls, 2);
    return found;
}

rq_status real_zeros_coordinate(algebraic *value, real_zeros *zeros, rq_point *point, slong variable,
                                rq_context *context)
{
    if (zeros->complex_count <= QE_FEW_ZEROS || point_rational(point, variable) != NULL)
        return point_coordinate(value, point, variable, context);
    algebraic_list *values = zeros->values + variable;
    bool finite = true;
    rq_status status =
        values->count == 0 ? qe_variable_values(values, &finite, zeros->ideal, variable, context) : RQ_OK;
    if (status != RQ_OK)
        return status;
    slong found = match(values, point, variable);
    if (found < 0)
        return context_fail(context, RQ_INTERNAL, "a coordinate is not among the values of its variable");
    algebraic_set(value, values->items + found);
    return RQ_OK;
}
