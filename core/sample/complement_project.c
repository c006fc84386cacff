/* The projection of an open decomposition: leading coefficients, discriminants and resultants of the
 * polynomials that change sign. */
#include "base/array.h"
#include "cells/project/algebra.h"
#include "cells/project/projection.h"
#include "modular/resultant.h"
#include "sample/complement_levels.h"

enum { LEAST_DEGREE_HEURISTIC = 0, SHORT_TERM_PAIRS = 200000 };

static bool involves(const fmpz_mpoly_t poly, slong variable, const poly_ring *ring)
{
    return fmpz_mpoly_degree_si(poly, variable, ring->z) > 0;
}

slong list_variables(slong *variables, const poly_set *polys)
{
    slong count = 0;
    for (slong v = 0; v < polys->ring->count; v++) {
        bool occurs = false;
        for (slong i = 0; i < polys->count && !occurs; i++)
            occurs = involves(polys->items + i, v, polys->ring);
        if (occurs)
            variables[count++] = v;
    }
    return count;
}

/* The estimate is for dense operands. Short ones often do far better, and can be stopped in time. */
rq_status afford_resultant(const fmpz_mpoly_t left, const fmpz_mpoly_t right, slong variable,
                           const poly_ring *ring, rq_context *context)
{
    if (left->length * right->length < SHORT_TERM_PAIRS)
        return context_poll(context);
    return algebra_afford_resultant(left, right, variable, ring, context);
}

static void move_involved(poly_set *target, poly_set *source, slong variable)
{
    for (slong i = source->count - 1; i >= 0; i--) {
        if (involves(source->items + i, variable, source->ring)) {
            fmpz_mpoly_swap(poly_set_push(target), source->items + i, source->ring->z);
            poly_set_remove(source, i);
        }
    }
}

static void leading_coefficient(fmpz_mpoly_t leading, const fmpz_mpoly_t poly, slong variable,
                                const poly_ring *ring)
{
    poly_coefficient(leading, poly, variable, fmpz_mpoly_degree_si(poly, variable, ring->z), ring);
}

/* With one variable left, only roots matter, so nothing is factored. */
static rq_status project_pair_to_line(poly_set *projected, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                                      slong variable, slong last, rq_context *context)
{
    const poly_ring *ring = projected->ring;
    fmpz_poly_factor_t parts;
    fmpz_mpoly_t part;
    fmpz_poly_factor_init(parts);
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_derivative(part, left, variable, ring->z);
    rq_status status =
        resultant_squarefree_parts(parts, left, left == right ? part : right, variable, last, ring, context);
    for (slong i = 0; i < parts->num; i++) {
        fmpz_mpoly_set_fmpz_poly(part, parts->p + i, last, ring->z);
        poly_set_insert(projected, part);
    }
    fmpz_mpoly_clear(part, ring->z);
    fmpz_poly_factor_clear(parts);
    return status;
}

static rq_status insert_factors(poly_set *set, const fmpz_mpoly_t poly, rq_context *context)
{
    rq_status status = algebra_afford_factoring(poly, set->ring, context);
    if (status == RQ_OK)
        poly_set_insert_factors(set, poly);
    return status;
}

/* The resultant, or the discriminant of a polynomial with itself. Where both are polynomials in a power
 * of the variable, it is taken in that power, and the constant term makes up for it. */
static rq_status project_pair(poly_set *projected, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                              slong variable, rq_context *context)
{
    const poly_ring *ring = projected->ring;
    fmpz *shifts = _fmpz_vec_init(ring->count);
    fmpz *strides = _fmpz_vec_init(ring->count);
    fmpz_t power;
    fmpz_init(power);
    poly_set pair;
    poly_set_init(&pair, ring);
    poly_set_append(&pair, left);
    poly_set_append(&pair, right);
    for (slong i = 0; i < 2; i++) {
        fmpz_mpoly_deflation(shifts, strides, pair.items + i, ring->z);
        fmpz_gcd3(power, power, shifts + variable, strides + variable);
    }
    _fmpz_vec_zero(shifts, ring->count);
    for (slong v = 0; v < ring->count; v++)
        fmpz_one(strides + v);
    fmpz_set(strides + variable, power);
    for (slong i = 0; i < 2; i++)
        fmpz_mpoly_deflate(pair.items + i, pair.items + i, shifts, strides, ring->z);

    fmpz_mpoly_struct *result = poly_set_push(&pair);
    rq_status status = afford_resultant(pair.items, pair.items + 1, variable, ring, context);
    if (status == RQ_OK)
        status = left == right ? poly_discriminant(result, pair.items, variable, ring, context)
                               : poly_resultant(result, pair.items, pair.items + 1, variable, ring, context);
    if (status == RQ_OK)
        status = insert_factors(projected, result, context);
    if (status == RQ_OK && left == right && !fmpz_is_one(power)) {
        poly_coefficient(result, left, variable, 0, ring);
        status = insert_factors(projected, result, context);
    }
    poly_set_clear(&pair);
    fmpz_clear(power);
    _fmpz_vec_clear(shifts, ring->count);
    _fmpz_vec_clear(strides, ring->count);
    return status;
}

/* `last` is the one variable below this level, or -1 if there are more. */
static rq_status project_level(poly_set *projected, const level *top, slong last, rq_context *context)
{
    const poly_ring *ring = projected->ring;
    fmpz_mpoly_t leading;
    fmpz_mpoly_init(leading, ring->z);
    rq_status status = RQ_OK;
    for (slong i = 0; i < top->walls.count && status == RQ_OK; i++) {
        const fmpz_mpoly_struct *wall = top->walls.items + i;
        leading_coefficient(leading, wall, top->variable, ring);
        status = insert_factors(projected, leading, context);
        bool linear = fmpz_mpoly_degree_si(wall, top->variable, ring->z) == 1;
        for (slong j = i + linear; j < top->walls.count && status == RQ_OK; j++) {
            const fmpz_mpoly_struct *other = top->walls.items + j;
            status = last >= 0 ? project_pair_to_line(projected, wall, other, top->variable, last, context)
                               : project_pair(projected, wall, other, top->variable, context);
        }
        if (status == RQ_OK)
            status = context_progress(context, i + 1, top->walls.count);
    }
    fmpz_mpoly_clear(leading, ring->z);
    return status;
}

/* Adds each new polynomial to the walls, or to the obstacles if it never changes sign. */
static rq_status classify(poly_set *walls, poly_set *obstacles, const poly_set *polys, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < polys->count && status == RQ_OK; i++) {
        const fmpz_mpoly_struct *poly = polys->items + i;
        if (poly_set_find(walls, poly) >= 0 || algebra_is_definite(poly, polys->ring))
            continue;
        bool changes = true;
        status = complement_changes_sign(&changes, NULL, NULL, poly, polys->ring, context);
        poly_set_insert(changes ? walls : obstacles, poly);
    }
    return status;
}

/* An obstacle can be stepped around on a line as long as it does not vanish on all of it. */
static void project_obstacles(poly_set *obstacles, const level *top)
{
    const poly_ring *ring = obstacles->ring;
    fmpz_mpoly_t leading;
    fmpz_mpoly_init(leading, ring->z);
    for (slong i = 0; i < top->obstacles.count; i++) {
        leading_coefficient(leading, top->obstacles.items + i, top->variable, ring);
        poly_set_insert(obstacles, leading);
    }
    fmpz_mpoly_clear(leading, ring->z);
}

/* Consumes the walls and the obstacles. */
static rq_status project(tower_of_levels *tower, poly_set *walls, poly_set *obstacles, rq_context *context)
{
    slong *variables = array_new(slong, tower->ring->count);
    poly_set projected;
    poly_set_init(&projected, tower->ring);
    rq_status status = RQ_OK;
    while (walls->count + obstacles->count > 0 && status == RQ_OK) {
        const poly_set *leading = walls->count > 0 ? walls : obstacles;
        slong count = list_variables(variables, leading);
        level *top = &tower->levels[tower->count++];
        top->variable = projection_choose_variable(variables, count, leading, NULL, LEAST_DEGREE_HEURISTIC);
        poly_set_init(&top->walls, tower->ring);
        poly_set_init(&top->obstacles, tower->ring);
        move_involved(&top->walls, walls, top->variable);
        move_involved(&top->obstacles, obstacles, top->variable);
        project_obstacles(obstacles, top);

        poly_set_truncate(&projected, 0);
        if (count == 2)
            status = project_level(walls, top, variables[variables[0] == top->variable], context);
        else if (count > 2)
            status = project_level(&projected, top, -1, context);
        if (status == RQ_OK)
            status = classify(walls, obstacles, &projected, context);
    }
    poly_set_clear(&projected);
    flint_free(variables);
    return status;
}

rq_status project_levels(tower_of_levels *tower, const poly_set *polys, rq_context *context)
{
    poly_set walls;
    poly_set obstacles;
    poly_set_init(&walls, tower->ring);
    poly_set_init(&obstacles, tower->ring);
    rq_status status = RQ_OK;
    if (tower->hunted != NULL)
        poly_set_append(&walls, tower->hunted);
    else
        status = classify(&walls, &obstacles, polys, context);
    if (status == RQ_OK)
        status = project(tower, &walls, &obstacles, context);
    poly_set_clear(&walls);
    poly_set_clear(&obstacles);
    return status;
}
