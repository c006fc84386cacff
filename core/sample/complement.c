/* The complement of a hypersurface, by the open cells of a cylindrical decomposition (section 5 of
 * Safey El Din and Schost).
 *
 * Only a point of each component is wanted here, and no cell has to be described. That allows what
 * cells/open/open.h cannot do: the zeros of a polynomial that never changes sign have codimension two, so
 * they separate nothing. Such a factor is not projected; samples merely step around it. This is what
 * makes the discriminants of nonnegative polynomials tractable. */
#include "sample/complement.h"

#include "base/array.h"
#include "cells/lift/stack.h"
#include "sample/complement_levels.h"

enum { PROBE_LINES = 24 };

void random_rational_point(fmpq *point, slong count, ulong height, rq_context *context)
{
    for (slong v = 0; v < count; v++) {
        slong numerator = (slong)n_randint(context->random, 2 * height + 1) - (slong)height;
        fmpq_set_si(point + v, numerator, 1 + n_randint(context->random, height));
    }
}

static void choose_in_sector(fmpq_t value, const algebraic_list *roots, slong sector,
                             const fmpz_poly_struct *obstacles, slong count)
{
    algebraic blocked;
    algebraic_init(&blocked);
    sector_sample(value, roots, sector);
    for (slong i = 0; i < count; i++) {
        if (roots_sign_at(obstacles + i, value) != 0)
            continue;
        algebraic_set_fmpq(&blocked, value);
        algebraic_simplest_between(value, &blocked, sector < roots->count ? roots->items + sector : NULL);
        i = -1;
    }
    algebraic_clear(&blocked);
}

static rq_status lift(open_decomposition *cad, slong index, rq_context *context)
{
    if (index < 0)
        return cad->visit(&cad->stop, cad->point, cad->data, context);
    const level *current = &cad->levels[index];
    slong count = current->obstacles.count;
    fmpz_poly_struct *obstacles = array_new(fmpz_poly_struct, count);
    for (slong i = 0; i < count; i++) {
        fmpz_poly_init(obstacles + i);
        poly_on_line(obstacles + i, current->obstacles.items + i, cad->point, current->variable, cad->ring);
    }
    rational_stack stack;
    rational_line line = {.base = cad->point, .variable = current->variable};
    rq_status status = rational_stack_init(&stack, &current->walls, line, context);
    for (slong i = 0; i <= stack.roots.count && status == RQ_OK && !cad->stop; i++) {
        choose_in_sector(cad->point + current->variable, &stack.roots, i, obstacles, count);
        status = lift(cad, index - 1, context);
        if (status == RQ_OK && index == cad->count - 1)
            status = context_progress(context, i + 1, stack.roots.count + 1);
    }
    rational_stack_clear(&stack);
    for (slong i = 0; i < count; i++)
        fmpz_poly_clear(obstacles + i);
    flint_free(obstacles);
    return status;
}

static rq_status decompose(const poly_set *polys, const fmpz_mpoly_struct *hunted, complement_visitor *visit,
                           void *data, rq_context *context)
{
    const poly_ring *ring = polys->ring;
    open_decomposition cad = {.ring = ring, .visit = visit, .data = data, .hunted = hunted};
    cad.levels = array_new(level, ring->count);
    cad.point = _fmpq_vec_init(ring->count + 1);
    context_step(context, "projection");
    rq_status status = project_levels(&cad, polys, context);
    context_step(context, "lifting");
    if (status == RQ_OK)
        status = lift(&cad, cad.count - 1, context);

    for (slong i = 0; i < cad.count; i++) {
        poly_set_clear(&cad.levels[i].walls);
        poly_set_clear(&cad.levels[i].obstacles);
    }
    flint_free(cad.levels);
    _fmpq_vec_clear(cad.point, ring->count + 1);
    return status;
}

rq_status complement_visit(const poly_set *walls, complement_visitor *visit, void *data, rq_context *context)
{
    return decompose(walls, NULL, visit, data, context);
}

typedef struct {
    const fmpz_mpoly_struct *poly;
    const poly_ring *ring;
    fmpq *examples[2]; /* a negative point and a positive one, each possibly NULL */
    bool seen[2];
} sign_hunt;

static rq_status note_sign(bool *stop, const fmpq *point, void *data, rq_context *context)
{
    sign_hunt *hunt = data;
    int sign = poly_sign_at(hunt->poly, point, hunt->ring);
    if (sign != 0 && !hunt->seen[sign > 0]) {
        hunt->seen[sign > 0] = true;
        for (slong v = 0; hunt->examples[sign > 0] != NULL && v < hunt->ring->count; v++)
            fmpq_set(hunt->examples[sign > 0] + v, point + v);
    }
    *stop = hunt->seen[0] && hunt->seen[1];
    return context_poll(context);
}

/* Walks the sectors of random lines along the axes. */
static rq_status probe_signs(bool *changes, sign_hunt *hunt, const slong *variables, slong count,
                             const poly_set *single, rq_context *context)
{
    const poly_ring *ring = hunt->ring;
    level line = {.walls = *single};
    poly_set_init(&line.obstacles, ring);
    open_decomposition cad = {ring, &line, 1, _fmpq_vec_init(ring->count), note_sign, hunt, false, NULL};
    rq_status status = RQ_OK;
    for (slong k = 0; k < (count == 1 ? 1 : PROBE_LINES) && status == RQ_OK && !cad.stop; k++) {
        random_rational_point(cad.point, ring->count, 1 + (ulong)k, context);
        line.variable = variables[k % count];
        status = lift(&cad, 0, context);
    }
    *changes = cad.stop;
    _fmpq_vec_clear(cad.point, ring->count);
    poly_set_clear(&line.obstacles);
    return status;
}

rq_status complement_changes_sign(bool *changes, fmpq *positive, fmpq *negative, const fmpz_mpoly_t poly,
                                  const poly_ring *ring, rq_context *context)
{
    sign_hunt hunt = {poly, ring, {negative, positive}, {false, false}};
    slong *variables = array_new(slong, ring->count);
    poly_set single;
    poly_set_init(&single, ring);
    poly_set_append(&single, poly);
    slong count = list_variables(variables, &single);
    context->quiet++;
    rq_status status = probe_signs(changes, &hunt, variables, count, &single, context);
    if (status == RQ_OK && !*changes && count > 1) {
        status = decompose(&single, poly, note_sign, &hunt, context);
        *changes = hunt.seen[0] && hunt.seen[1];
    }
    context->quiet--;
    poly_set_clear(&single);
    flint_free(variables);
    return status;
}
