/* Which cell each root tends to, as its base approaches a cell of the boundary.
 *
 * Each root over the boundary's sample is put between two rational walls. Ball arithmetic then finds a box
 * about the sample over which no factor vanishes on a wall. Along a path in that box no root can cross one,
 * so a root over any point of the path tends to the root between the same walls. The boxes nest, level by
 * level. */
#include "roadmap/cells/complex.h"

#include "base/array.h"

enum { FIRST_BITS = 4, GUARD_BITS = 64 };

static rq_status prepare(cell_complex *self, face *base, rq_context *context);

static const fmpq *sector_sample(const face *sector)
{
    return tower_rational(sector->cell->sample);
}

/* Moves the walls of a section to within 2^-bits of it. */
static rq_status narrow_walls(face *section, rq_context *context)
{
    arb_t root;
    fmpq_t wall;
    arb_init(root);
    fmpq_init(wall);
    slong grid = section->bits + 2;
    rq_status status =
        tower_enclose(root, section->cell->sample, section->cell->depth - 1, grid + 1, context);
    arb_mul_2exp_si(root, root, grid);
    for (int side = 0; side < 2 && status == RQ_OK; side++) {
        fmpq_one(wall);
        arf_get_fmpz(fmpq_numref(wall), arb_midref(root), ARF_RND_NEAR);
        fmpq_add_si(wall, wall, side == 0 ? -2 : 2);
        fmpq_div_2exp(wall, wall, grid);
        if ((fmpq_cmp(wall, section->walls + side) > 0) == (side == 0))
            fmpq_set(section->walls + side, wall);
    }
    arb_clear(root);
    fmpq_clear(wall);
    return status;
}

static rq_status build_walls(cell_complex *self, face *section, rq_context *context)
{
    fmpq_set(section->walls, sector_sample(section - 1));
    fmpq_set(section->walls + 1, sector_sample(section + 1));
    if (section->children == NULL)
        return RQ_OK;
    rq_status status = prepare(self, section, context);
    return status == RQ_OK ? narrow_walls(section, context) : status;
}

/* Only the coordinates in which the cell is a section move on the way to it. */
static rq_status enclose_neighbourhood(arb_ptr box, const face *base, rq_context *context)
{
    rq_status status = context_poll(context);
    for (const face *f = base; f->parent != NULL && status == RQ_OK; f = f->parent) {
        slong variable = f->cell->depth - 1;
        status = tower_enclose(box + variable, f->cell->sample, variable, base->bits + 8, context);
        if (face_is_section(f))
            arb_add_error_2exp_si(box + variable, -base->bits);
    }
    return status;
}

static rq_status clear_wall(const cell_complex *self, face *base, arb_ptr box, const fmpq_t wall,
                            rq_context *context)
{
    slong level = base->cell->depth;
    const poly_set *factors = &self->levels.levels[level].factors;
    arb_t value;
    arb_init(value);
    rq_status status = RQ_OK;
    for (slong i = 0; i < factors->count && status == RQ_OK;) {
        arb_set_fmpq(box + level, wall, base->bits + GUARD_BITS);
        poly_on_box(value, factors->items + i, box, base->bits + GUARD_BITS, factors->ring);
        if (!arb_contains_zero(value)) {
            i++;
            continue;
        }
        base->bits += 4 + base->bits / 4;
        status = enclose_neighbourhood(box, base, context);
    }
    arb_clear(value);
    return status;
}

/* Sets base->bits, and the walls of the sections above it. */
static rq_status prepare(cell_complex *self, face *base, rq_context *context)
{
    if (base->bits > 0 || base->children == NULL)
        return RQ_OK;
    rq_status status = RQ_OK;
    base->bits = FIRST_BITS;
    for (face *child = base->children; child < base->children + base->cell->count && status == RQ_OK;
         child++) {
        status = face_is_section(child) ? build_walls(self, child, context) : prepare(self, child, context);
        base->bits = FLINT_MAX(base->bits, child->bits);
    }
    arb_ptr box = _arb_vec_init(self->levels.count);
    if (status == RQ_OK)
        status = enclose_neighbourhood(box, base, context);
    for (slong i = 1; i < base->cell->count; i += 2)
        for (int side = 0; side < 2 && status == RQ_OK; side++)
            status = clear_wall(self, base, box, base->children[i].walls + side, context);
    _arb_vec_clear(box, self->levels.count);
    return status;
}

static rq_status compare_with_wall(int *order, tower *root, const fmpq_t wall, rq_context *context)
{
    tower *other = tower_extend(tower_base(root), tower_variable(root), wall);
    rq_status status = tower_compare(order, root, other, context);
    tower_release(other);
    return status;
}

/* Advances *limit to the section over `lower` whose walls hold `root`. */
static rq_status find_limit(slong *limit, tower *root, const face *lower, rq_context *context)
{
    for (*limit |= 1; *limit < lower->cell->count; *limit += 2) {
        int order = 0;
        rq_status status = compare_with_wall(&order, root, lower->children[*limit].walls + 1, context);
        if (status == RQ_OK && order > 0)
            continue;
        if (status == RQ_OK)
            status = compare_with_wall(&order, root, lower->children[*limit].walls, context);
        if (status != RQ_OK || order > 0)
            return status;
        break;
    }
    return context_fail(context, RQ_INTERNAL, "a root has no limit on the boundary of its cell");
}

static rq_status relate(cell_complex *self, face *upper, face *lower, tower *near, rq_context *context);

/* The same, for the point over `base` whose last coordinate is `value`. */
static rq_status relate_at(cell_complex *self, face *upper, face *lower, tower *base, const fmpq_t value,
                           rq_context *context)
{
    tower *near = upper->children == NULL ? NULL : tower_extend(base, upper->cell->depth - 1, value);
    rq_status status = relate(self, upper, lower, near, context);
    tower_release(near);
    return status;
}

static rq_status relate_stacks(cell_complex *self, face *upper, face *lower, const tower_stack *stack,
                               rq_context *context)
{
    rq_status status = RQ_OK;
    slong floor = 0;
    for (slong i = 0; i <= stack->count && status == RQ_OK; i++) {
        slong ceiling = i < stack->count ? floor : lower->cell->count - 1;
        if (i < stack->count)
            status = find_limit(&ceiling, stack->sections[i], lower, context);
        if (status == RQ_OK && i < stack->count)
            status = relate(self, upper->children + 2 * i + 1, lower->children + ceiling, stack->sections[i],
                            context);
        for (slong j = floor + floor % 2; j <= ceiling && status == RQ_OK; j += 2)
            status = relate_at(self, upper->children + 2 * i, lower->children + j, stack->base,
                               sector_sample(lower->children + j), context);
        floor = ceiling;
    }
    return status;
}

/* `lower` is a facet of `upper`, and `near` a point of `upper` that is joined to its sample within its box.
 */
static rq_status relate(cell_complex *self, face *upper, face *lower, tower *near, rq_context *context)
{
    if (upper->dropped || lower->dropped)
        return RQ_OK;
    array_reserve(upper->facets, upper->facet_capacity, upper->facet_count + 1);
    upper->facets[upper->facet_count++] = lower;
    if (upper->children == NULL)
        return RQ_OK;

    slong level = upper->cell->depth;
    const poly_set *factors = &self->levels.levels[level].factors;
    tower_stack stack;
    rq_status status = tower_stack_init(&stack, near, level, factors->items, factors->count, context);
    if (status == RQ_OK && stack.count != upper->cell->stack.count)
        status = context_fail(context, RQ_INTERNAL, "the number of roots changes within a cell");
    if (status == RQ_OK)
        status = relate_stacks(self, upper, lower, &stack, context);
    tower_stack_clear(&stack);
    return status;
}

rq_status complex_find_facets(cell_complex *self, face *base, rq_context *context)
{
    rq_status status = context_poll(context);
    for (slong i = 0; base->children != NULL && i < base->cell->count && status == RQ_OK; i++) {
        face *child = base->children + i;
        status = complex_find_facets(self, child, context);
        if (status != RQ_OK || !face_is_section(child) || (child[-1].dropped && child[1].dropped))
            continue;
        status = build_walls(self, child, context);
        for (int side = 0; side < 2 && status == RQ_OK; side++)
            status = relate_at(self, side == 0 ? child - 1 : child + 1, child, base->cell->sample,
                               child->walls + side, context);
        if (status == RQ_OK && base->parent == NULL)
            status = context_progress(context, i + 1, base->cell->count);
    }
    return status;
}
