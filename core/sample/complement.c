/* The complement of a hypersurface, by the open cells of a cylindrical decomposition (section 5 of
 * Safey El Din and Schost).
 *
 * Only a point of each component is wanted here, and no cell has to be described. That allows what
 * cells/open.h cannot do: the zeros of a polynomial that never changes sign have codimension two, so
 * they separate nothing. Such a factor is not projected; samples merely step around it. This is what
 * makes the discriminants of nonnegative polynomials tractable. */
#include "sample/complement.h"

#include "base/array.h"
#include "cells/algebra.h"
#include "cells/projection.h"
#include "modular/resultant.h"
#include "real/algebraic.h"

enum { PROBE_LINES = 24, LEAST_DEGREE_HEURISTIC = 0 };

typedef struct {
    slong variable;
    poly_set walls;
    poly_set obstacles; /* to be stepped around */
} level;

typedef struct {
    const poly_ring *ring;
    level *levels; /* in the order of projection, so lifting runs backwards */
    slong count;
    fmpq *point;
    complement_visitor *visit;
    void *data;
    bool stop;
} tower_of_levels;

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

static bool involves(const fmpz_mpoly_t poly, slong variable, const poly_ring *ring)
{
    return fmpz_mpoly_degree_si(poly, variable, ring->z) > 0;
}

/* Lists the variables that occur, and returns their number. */
static slong list_variables(slong *variables, const poly_set *polys)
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
        algebra_insert_factors(set, poly);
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
    rq_status status = left == right
                           ? poly_discriminant(result, pair.items, variable, ring, context)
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

static rq_status decompose(const poly_set *polys, bool all_are_walls, complement_visitor *visit, void *data,
                           rq_context *context)
{
    const poly_ring *ring = polys->ring;
    tower_of_levels tower = {
        ring, array_new(level, ring->count), 0, _fmpq_vec_init(ring->count + 1), visit, data, false};
    poly_set walls;
    poly_set obstacles;
    poly_set_init(&walls, ring);
    poly_set_init(&obstacles, ring);
    context_step(context, "projection");
    rq_status status = RQ_OK;
    if (all_are_walls)
        poly_set_append_all(&walls, polys);
    else
        status = classify(&walls, &obstacles, polys, context);
    if (status == RQ_OK)
        status = project(&tower, &walls, &obstacles, context);
    context_step(context, "lifting");
    if (status == RQ_OK)
        status = lift(&tower, tower.count - 1, context);

    for (slong i = 0; i < tower.count; i++) {
        poly_set_clear(&tower.levels[i].walls);
        poly_set_clear(&tower.levels[i].obstacles);
    }
    poly_set_clear(&walls);
    poly_set_clear(&obstacles);
    flint_free(tower.levels);
    _fmpq_vec_clear(tower.point, ring->count + 1);
    return status;
}

rq_status complement_visit(const poly_set *walls, complement_visitor *visit, void *data, rq_context *context)
{
    return decompose(walls, false, visit, data, context);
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
    tower_of_levels tower = {ring, &line, 1, _fmpq_vec_init(ring->count), note_sign, hunt, false};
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
        status = decompose(&single, true, note_sign, &hunt, context);
        *changes = hunt.seen[0] && hunt.seen[1];
    }
    context->quiet--;
    poly_set_clear(&single);
    flint_free(variables);
    return status;
}
