/* The complement of a hypersurface, by the open cells of a cylindrical decomposition (section 5 of
 * Safey El Din and Schost).
 *
 * Only a point of each component is wanted here, and no cell has to be described. That allows what
 * cells/open/open.h cannot do: the zeros of a polynomial that never changes sign have codimension two, so
 * they separate nothing. Such a factor is not projected; samples merely step around it. This is what
 * makes the discriminants of nonnegative polynomials tractable. */
#include "sample/complement.h"

#include "base/array.h"
#include "real/roots/algebraic.h"
#include "sample/complement_levels.h"

enum { PROBE_LINES = 24 };

void poly_on_line(fmpz_poly_t line, const fmpz_mpoly_t poly, const fmpq *point, slong variable,
                  const poly_ring *ring)
{
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_mpoly_set(rest, poly, ring->z);
    for (slong v = 0; v < ring->count; v++)
        if (v != variable && fmpz_mpoly_degree_si(rest, v, ring->z) > 0)
            poly_specialize(rest, rest, v, point + v, ring);
    fmpz_mpoly_get_fmpz_poly(line, rest, variable, ring->z);
    fmpz_mpoly_clear(rest, ring->z);
}

void random_rational_point(fmpq *point, slong count, ulong height, rq_context *context)
{
    for (slong v = 0; v < count; v++) {
        slong numerator = (slong)n_randint(context->random, 2 * height + 1) - (slong)height;
        fmpq_set_si(point + v, numerator, 1 + n_randint(context->random, height));
    }
}

static void choose_in_sector(fmpq_t value, algebraic *low, algebraic *high, const fmpz_poly_struct *obstacles,
                             slong count)
{
    algebraic blocked;
    algebraic_init(&blocked);
    algebraic_simplest_between(value, low, high);
    for (slong i = 0; i < count; i++) {
        if (roots_sign_at(obstacles + i, value) != 0)
            continue;
        algebraic_set_fmpq(&blocked, value);
        algebraic_simplest_between(value, &blocked, high);
        i = -1;
    }
    algebraic_clear(&blocked);
}

static rq_status lift(tower_of_levels *tower, slong index, rq_context *context)
{
    if (index < 0)
        return tower->visit(&tower->stop, tower->point, tower->data, context);
    const level *current = &tower->levels[index];
    slong count = current->obstacles.count;
    fmpz_poly_struct *lines = array_new(fmpz_poly_struct, count + 1);
    for (slong i = 0; i <= count; i++)
        fmpz_poly_init(lines + i);
    for (slong i = 0; i < count; i++)
        poly_on_line(lines + i, current->obstacles.items + i, tower->point, current->variable, tower->ring);
    algebraic_list roots;
    algebraic_list_init(&roots);
    rq_status status = context_poll(context);
    for (slong i = 0; i < current->walls.count && status == RQ_OK; i++) {
        poly_on_line(lines + count, current->walls.items + i, tower->point, current->variable, tower->ring);
        status = algebraic_list_add_roots(&roots, lines + count, context);
    }
    if (status == RQ_OK)
        algebraic_list_sort(&roots, NULL);

    for (slong i = 0; i <= roots.count && status == RQ_OK && !tower->stop; i++) {
        choose_in_sector(tower->point + current->variable, i > 0 ? &roots.items[i - 1] : NULL,
                         i < roots.count ? &roots.items[i] : NULL, lines, count);
        status = lift(tower, index - 1, context);
        if (status == RQ_OK && index == tower->count - 1)
            status = context_progress(context, i + 1, roots.count + 1);
    }
    algebraic_list_clear(&roots);
    for (slong i = 0; i <= count; i++)
        fmpz_poly_clear(lines + i);
    flint_free(lines);
    return status;
}

static rq_status decompose(const poly_set *polys, const fmpz_mpoly_struct *hunted, complement_visitor *visit,
                           void *data, rq_context *context)
{
    const poly_ring *ring = polys->ring;
    tower_of_levels tower = {.ring = ring, .visit = visit, .data = data, .hunted = hunted};
    tower.levels = array_new(level, ring->count);
    tower.point = _fmpq_vec_init(ring->count + 1);
    context_step(context, "projection");
    rq_status status = project_levels(&tower, polys, context);
    context_step(context, "lifting");
    if (status == RQ_OK)
        status = lift(&tower, tower.count - 1, context);

    for (slong i = 0; i < tower.count; i++) {
        poly_set_clear(&tower.levels[i].walls);
        poly_set_clear(&tower.levels[i].obstacles);
    }
    flint_free(tower.levels);
    _fmpq_vec_clear(tower.point, ring->count + 1);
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
    tower_of_levels tower = {ring, &line, 1, _fmpq_vec_init(ring->count), note_sign, hunt, false, NULL};
    rq_status status = RQ_OK;
    for (slong k = 0; k < (count == 1 ? 1 : PROBE_LINES) && status == RQ_OK && !tower.stop; k++) {
        random_rational_point(tower.point, ring->count, 1 + (ulong)k, context);
        line.variable = variables[k % count];
        status = lift(&tower, 0, context);
    }
    *changes = tower.stop;
    _fmpq_vec_clear(tower.point, ring->count);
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
