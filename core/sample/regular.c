/* Real regular points of a hypersurface: a squarefree polynomial has one exactly if it takes both signs
 * (Theorem 6.1 of Safey El Din), and so exactly if one of its irreducible factors does. */
#include "base/poly.h"
#include "sample/complement.h"
#include "sample/sample.h"
#include "sample/values.h"

enum { NUDGE_HEIGHT = 8 };

/* A simple root on a line is a regular point. */
static rq_status simple_root_on_line(rq_point **witness, const fmpz_mpoly_t f, const fmpq *base,
                                     slong variable, const poly_ring *ring, rq_context *context)
{
    fmpz_poly_t line;
    fmpz_poly_factor_t parts;
    algebraic_list roots;
    fmpz_poly_init(line);
    fmpz_poly_factor_init(parts);
    algebraic_list_init(&roots);
    poly_on_line(line, f, base, variable, ring);
    if (fmpz_poly_degree(line) > 0)
        fmpz_poly_factor_squarefree(parts, line);
    rq_status status = context_poll(context);
    for (slong i = 0; i < parts->num && status == RQ_OK; i++)
        if (parts->exp[i] == 1)
            status = algebraic_list_add_roots(&roots, parts->p + i, context);
    if (status == RQ_OK && roots.count > 0) {
        *witness = point_from_rationals(ring, base);
        point_set_algebraic(*witness, variable, &roots.items[roots.count - 1]);
    }
    algebraic_list_clear(&roots);
    fmpz_poly_factor_clear(parts);
    fmpz_poly_clear(line);
    return status;
}

/* A path along the axes from a positive point of a factor to a negative one crosses its zeros. Once a small
 * enough random shift has made the path generic, the crossing is simple. */
static rq_status cross_between(rq_point **witness, const fmpz_mpoly_t f, const rq_point *from,
                               const rq_point *to, rq_context *context)
{
    const poly_ring *ring = point_ring(from);
    fmpq *shift = _fmpq_vec_init(ring->count);
    fmpq *corner = _fmpq_vec_init(ring->count);
    rq_status status = RQ_OK;
    for (ulong round = 1; status == RQ_OK && *witness == NULL; round++) {
        for (slong v = 0; v < ring->count; v++)
            fmpq_add(corner + v, point_rational(from, v), shift + v);
        for (slong v = 0; v < ring->count && status == RQ_OK && *witness == NULL; v++) {
            status = simple_root_on_line(witness, f, corner, v, ring, context);
            fmpq_add(corner + v, point_rational(to, v), shift + v);
        }
        random_rational_point(shift, ring->count, NUDGE_HEIGHT + round, context);
        for (slong v = 0; v < ring->count; v++)
            fmpq_div_2exp(shift + v, shift + v, round);
    }
    _fmpq_vec_clear(shift, ring->count);
    _fmpq_vec_clear(corner, ring->count);
    return status;
}

/* Sets points[0] and points[1] to rational points where the factor is negative and positive, as far as
 * both exist. */
static rq_status find_both_signs(rq_point *points[2], const poly_set *factor, rq_context *context)
{
    rq_status status = RQ_OK;
    for (int positive = 0; positive < 2 && status == RQ_OK && (!positive || points[0] != NULL); positive++) {
        formula *side = formula_atom(factor->ring, factor->items, positive ? RELATION_GT : RELATION_LT);
        status = sample_any(&points[positive], side, context);
        if (status == RQ_OK && points[positive] != NULL)
            status = point_round(points[positive], factor, context);
        formula_release(side);
    }
    return status;
}

rq_status values_regular_point(rq_point **witness, const fmpz_mpoly_t f, const poly_ring *ring,
                               rq_context *context)
{
    bool probabilistic = context->probabilistic;
    poly_set factors;
    poly_set single;
    fmpz_mpoly_t squarefree;
    poly_set_init(&factors, ring);
    poly_set_init(&single, ring);
    fmpz_mpoly_init(squarefree, ring->z);
    poly_set_insert_factors(&factors, f);
    poly_multiply_all(squarefree, factors.items, factors.count, ring);

    context_method(context, "sign change");
    *witness = NULL;
    rq_status status = RQ_OK;
    for (slong i = 0; i < factors.count && status == RQ_OK && *witness == NULL; i++) {
        rq_point *points[2] = {NULL, NULL};
        poly_set_truncate(&single, 0);
        poly_set_append(&single, factors.items + i);
        status = find_both_signs(points, &single, context);
        if (status == RQ_OK && points[1] != NULL)
            status = cross_between(witness, squarefree, points[0], points[1], context);
        rq_point_free(points[0]);
        rq_point_free(points[1]);
    }
    if (*witness != NULL)
        context->probabilistic = probabilistic;
    fmpz_mpoly_clear(squarefree, ring->z);
    poly_set_clear(&single);
    poly_set_clear(&factors);
    return status;
}
