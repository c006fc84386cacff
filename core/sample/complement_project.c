/* The projection of an open decomposition: leading coefficients, discriminants and resultants of the
 * polynomials that change sign. */
#include "base/array.h"
#include "cells/project/algebra.h"
#include "cells/project/projection.h"
#include "cells/project/reduced.h"
#include "sample/complement_levels.h"

enum { LEAST_DEGREE_HEURISTIC = 0 };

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

static void move_involved(poly_set *target, poly_set *source, slong variable)
{
    for (slong i = source->count - 1; i >= 0; i--) {
        if (involves(source->items + i, variable, source->ring)) {
            fmpz_mpoly_swap(poly_set_push(target), source->items + i, source->ring->z);
            poly_set_remove(source, i);
        }
    }
}

/* `last` is the one variable below this level, or -1 if there are more. */
static rq_status project_level(poly_set *projected, const level *top, slong last, rq_context *context)
{
    const fmpz_mpoly_struct *walls = top->walls.items;
    rq_status status = RQ_OK;
    for (slong i = 0; i < top->walls.count && status == RQ_OK; i++) {
        status = project_leading(projected, walls + i, top->variable, context);
        for (slong j = i; j < top->walls.count && status == RQ_OK; j++)
            status = project_pair(projected, walls + i, walls + j, top->variable, last, context);
        if (status == RQ_OK)
            status = context_progress(context, i + 1, top->walls.count);
    }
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
        poly_leading_coefficient(leading, top->obstacles.items + i, top->variable, ring);
        poly_set_insert(obstacles, leading);
    }
    fmpz_mpoly_clear(leading, ring->z);
}

/* Consumes the walls and the obstacles. */
static rq_status project(open_decomposition *cad, poly_set *walls, poly_set *obstacles, rq_context *context)
{
    slong *variables = array_new(slong, cad->ring->count);
    poly_set projected;
    poly_set_init(&projected, cad->ring);
    rq_status status = RQ_OK;
    while (walls->count + obstacles->count > 0 && status == RQ_OK) {
        const poly_set *leading = walls->count > 0 ? walls : obstacles;
        slong count = list_variables(variables, leading);
        level *top = &cad->levels[cad->count++];
        top->variable = projection_choose_variable(variables, count, leading, NULL, LEAST_DEGREE_HEURISTIC);
        poly_set_init(&top->walls, cad->ring);
        poly_set_init(&top->obstacles, cad->ring);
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

rq_status project_levels(open_decomposition *cad, const poly_set *polys, rq_context *context)
{
    poly_set walls;
    poly_set obstacles;
    poly_set_init(&walls, cad->ring);
    poly_set_init(&obstacles, cad->ring);
    rq_status status = RQ_OK;
    if (cad->hunted != NULL)
        poly_set_append(&walls, cad->hunted);
    else
        status = classify(&walls, &obstacles, polys, context);
    if (status == RQ_OK)
        status = project(cad, &walls, &obstacles, context);
    poly_set_clear(&walls);
    poly_set_clear(&obstacles);
    return status;
}
