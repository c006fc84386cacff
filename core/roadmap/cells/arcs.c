/* Points along an arc of a cell. They serve only for drawing: free coordinates are rounded, and the others
 * follow exactly. */
#include "roadmap/cells/arcs.h"

#include <math.h>

#include "base/array.h"

enum { DRAWING_BITS = 20 };

static const face *ancestor(const face *f, slong depth)
{
    while (f->cell->depth > depth)
        f = f->parent;
    return f;
}

static tower *bound_at(const tower_stack *stack, slong index)
{
    return index > 0 && index < 2 * stack->count ? stack->sections[index / 2] : NULL;
}

/* The coordinate with place p is origin + p * unit. Either bound may be NULL, and they differ. */
static rq_status measure(arb_t origin, arb_t unit, slong *bits, tower *low, tower *high, rq_context *context)
{
    tower *first = low != NULL ? low : high;
    arb_zero(origin);
    arb_one(unit);
    rq_status status = RQ_OK;
    for (*bits = 64; first != NULL; *bits *= 2) {
        status = tower_enclose(origin, first, tower_variable(first), *bits, context);
        if (status != RQ_OK || low == NULL || high == NULL)
            break;
        status = tower_enclose(unit, high, tower_variable(high), *bits, context);
        arb_sub(unit, unit, origin, 2 * *bits);
        if (status != RQ_OK || arb_rel_accuracy_bits(unit) > 2 * DRAWING_BITS)
            break;
    }
    return status;
}

static rq_status find_place(double *place, tower *point, tower *low, tower *high, rq_context *context)
{
    arb_ptr scratch = _arb_vec_init(3);
    slong bits = 0;
    rq_status status = measure(scratch, scratch + 1, &bits, low, high, context);
    if (status == RQ_OK)
        status = tower_enclose(scratch + 2, point, tower_variable(point), bits, context);
    arb_sub(scratch + 2, scratch + 2, scratch, bits);
    arb_div(scratch + 2, scratch + 2, scratch + 1, bits);
    *place = arf_get_d(arb_midref(scratch + 2), ARF_RND_NEAR);
    _arb_vec_clear(scratch, 3);
    return status;
}

/* A short rational at about that place of the sector. */
static rq_status point_at_place(tower **point, const tower_stack *stack, slong sector, double place,
                                rq_context *context)
{
    arb_ptr scratch = _arb_vec_init(3);
    fmpq_t value;
    fmpq_init(value);
    slong bits = 0;
    rq_status status = measure(scratch, scratch + 1, &bits, bound_at(stack, sector - 1),
                               bound_at(stack, sector + 1), context);
    arb_set_d(scratch + 2, isfinite(place) ? place : 0);
    arb_addmul(scratch, scratch + 1, scratch + 2, 2 * bits);
    slong grid = arf_abs_bound_lt_2exp_si(arb_midref(scratch + 1)) - DRAWING_BITS;
    if (status == RQ_OK) {
        arb_mul_2exp_si(scratch, scratch, -grid);
        arf_get_fmpz(fmpq_numref(value), arb_midref(scratch), ARF_RND_NEAR);
        arb_set_fmpz(scratch, fmpq_numref(value));
        arb_mul_2exp_si(scratch, scratch, grid);
        arf_get_fmpq(value, arb_midref(scratch));
    }
    *point = tower_extend(stack->base, stack->variable, value);
    fmpq_clear(value);
    _arb_vec_clear(scratch, 3);
    return status;
}

static rq_status find_index(slong *index, tower *point, const tower_stack *stack, rq_context *context)
{
    rq_status status = RQ_OK;
    int order = 1;
    for (*index = 0; *index < 2 * stack->count && order > 0 && status == RQ_OK; *index += order + 1)
        status = tower_compare(&order, point, stack->sections[*index / 2], context);
    return status;
}

static rq_status locate_level(face **base, double *place, tower *point, const cell_complex *self,
                              rq_context *context)
{
    slong level = (*base)->cell->depth;
    const poly_set *factors = &self->levels.levels[level].factors;
    tower_stack stack;
    slong index = 0;
    rq_status status =
        tower_stack_init(&stack, tower_base(point), level, factors->items, factors->count, context);
    if (status == RQ_OK)
        status = find_index(&index, point, &stack, context);
    if (status == RQ_OK && (stack.count != (*base)->cell->stack.count || (*base)->children[index].dropped))
        status = context_fail(context, RQ_INTERNAL, "a point of the set lies in none of its cells");
    if (status == RQ_OK && index % 2 == 0)
        status = find_place(place, point, bound_at(&stack, index - 1), bound_at(&stack, index + 1), context);
    if (status == RQ_OK)
        *base = (*base)->children + index;
    tower_stack_clear(&stack);
    return status;
}

rq_status arc_locate(face **leaf, double *places, cell_complex *self, const fmpq *point, rq_context *context)
{
    tower *reached = tower_retain(self->root_cell.sample);
    fmpq_t value;
    fmpq_t term;
    fmpq_init(value);
    fmpq_init(term);
    *leaf = &self->root;
    rq_status status = RQ_OK;
    for (slong level = 0; level < self->levels.count && status == RQ_OK; level++) {
        fmpq_zero(value);
        for (slong i = 0; i < self->levels.count; i++) {
            fmpq_mul_fmpz(term, point + i, fmpz_mat_entry(self->coordinates.inverse, level, i));
            fmpq_add(value, value, term);
        }
        tower *longer = tower_extend(reached, level, value);
        tower_release(reached);
        reached = longer;
        status = locate_level(leaf, places + level, reached, self, context);
    }
    tower_release(reached);
    fmpq_clear(value);
    fmpq_clear(term);
    return status;
}

/* The section over `base` in the closure of `section`, or NULL. Faces with the current mark are skipped. */
static face *limit_over(face *section, const face *base, slong mark)
{
    if (section->parent == base)
        return section;
    section->mark = mark;
    for (slong i = 0; i < section->facet_count; i++) {
        face *limit = section->facets[i]->mark == mark ? NULL : limit_over(section->facets[i], base, mark);
        if (limit != NULL)
            return limit;
    }
    return NULL;
}

/* The limit over `base` of the bound of `sector` on one side, -1 or 1. NULL if it has none there. */
static tower *limit_of_bound(cell_complex *self, const face *sector, int side, const face *base)
{
    slong index = sector->cell->index + side;
    if (index < 0 || index == sector->parent->cell->count)
        return NULL;
    const face *limit = limit_over(sector->parent->children + index, base, ++self->mark);
    return limit == NULL ? NULL : limit->cell->sample;
}

rq_status arc_places(double *places, cell_complex *self, const face *leaf, const face *end,
                     rq_context *context)
{
    rq_status status = RQ_OK;
    for (; leaf->parent != NULL && status == RQ_OK; leaf = leaf->parent, end = end->parent) {
        double *place = places + leaf->cell->depth - 1;
        *place = NAN;
        if (face_is_section(leaf))
            continue;
        tower *low = limit_of_bound(self, leaf, -1, end->parent);
        tower *high = limit_of_bound(self, leaf, 1, end->parent);
        if (low == NULL || low != high)
            status = find_place(place, end->cell->sample, low, high, context);
    }
    return status;
}

/* The factor of least degree that has the section as a root. */
static slong simplest_factor(const poly_set *factors, const tower_stack *stack, slong section)
{
    slong simplest = -1;
    slong least = WORD_MAX;
    for (slong i = 0; i < factors->count; i++) {
        slong degree = fmpz_mpoly_degree_si(factors->items + i, stack->variable, factors->ring->z);
        if (stack->is_root[section * stack->poly_count + i] && degree < least) {
            simplest = i;
            least = degree;
        }
    }
    return simplest;
}

/* The line over `point`, cut only by factors that bound the cell `f`. *index becomes the place of `f` on it,
 * or -1 if rounding has left the base of `f`. The caller clears the stack. */
static rq_status stack_around(tower_stack *stack, slong *index, const cell_complex *self, const face *f,
                              tower *point, rq_context *context)
{
    const tower_stack *whole = &f->parent->cell->stack;
    const poly_set *factors = &self->levels.levels[whole->variable].factors;
    slong own = f->cell->index;
    slong low = own > 0 ? simplest_factor(factors, whole, (own - 1) / 2) : -1;
    slong high = own < 2 * whole->count ? simplest_factor(factors, whole, own / 2) : -1;
    fmpz_mpoly_struct bounds[2];
    slong count = 0;
    if (low >= 0)
        bounds[count++] = factors->items[low];
    if (high >= 0 && high != low)
        bounds[count++] = factors->items[high];
    slong roots = 0;
    *index = own % 2;
    for (slong k = 0; k < whole->count; k++) {
        const bool *is_root = whole->is_root + k * whole->poly_count;
        bool kept = (low >= 0 && is_root[low]) || (high >= 0 && is_root[high]);
        roots += kept;
        *index += kept && k < own / 2 ? 2 : 0;
    }
    rq_status status = tower_stack_init(stack, point, whole->variable, bounds, count, context);
    if (status != RQ_OK || stack->count != roots)
        *index = -1;
    return status;
}

/* Extends *point by its coordinate in the cell `f`. It becomes NULL if rounding has left the cell. */
static rq_status trace_level(tower **point, const cell_complex *self, const face *f, double start,
                             double goal, double time, rq_context *context)
{
    bool moves = isfinite(goal) && goal != start;
    bool at_sample = *point == f->parent->cell->sample;
    tower_stack fresh = {0};
    const tower_stack *stack = at_sample ? &f->parent->cell->stack : &fresh;
    slong index = f->cell->index;
    tower *longer = NULL;
    rq_status status = at_sample ? RQ_OK : stack_around(&fresh, &index, self, f, *point, context);
    if (index >= 0 && face_is_section(f))
        longer = tower_retain(bound_at(stack, index));
    else if (at_sample && !moves)
        longer = tower_retain(f->cell->sample);
    else if (index >= 0)
        status =
            point_at_place(&longer, stack, index, moves ? start + time * (goal - start) : start, context);
    tower_stack_clear(&fresh);
    tower_release(*point);
    *point = longer;
    return status;
}

static rq_status write_position(double *position, const cell_complex *self, tower *point, rq_context *context)
{
    slong n = self->levels.count;
    arb_ptr values = _arb_vec_init(n + 1);
    rq_status status = RQ_OK;
    for (slong level = 0; level < n && status == RQ_OK; level++)
        status = tower_enclose(values + level, point, level, 64, context);
    for (slong i = 0; i < n; i++) {
        arb_dot_fmpz(values + n, NULL, 0, values, 1, fmpz_mat_entry(self->coordinates.basis, i, 0), 1, n,
                     128);
        position[i] = arb_contains_zero(values + n) ? 0 : arf_get_d(arb_midref(values + n), ARF_RND_NEAR);
    }
    _arb_vec_clear(values, n + 1);
    return status;
}

rq_status arc_trace(double *points, slong *count, cell_complex *self, const face *leaf, const double *goal,
                    rq_context *context)
{
    slong n = self->levels.count;
    slong wanted = *count;
    double *start = array_new(double, n);
    rq_status status = arc_places(start, self, leaf, leaf, context);
    *count = 0;
    for (slong k = 1; k <= wanted && status == RQ_OK; k++) {
        /* Roots behave like square roots at the boundary, so the points crowd there. */
        double time = sin(M_PI_2 * (double)k / (double)(wanted + 1));
        tower *point = tower_retain(self->root_cell.sample);
        for (slong level = 0; level < n && point != NULL && status == RQ_OK; level++)
            status = trace_level(&point, self, ancestor(leaf, level + 1), start[level], goal[level], time,
                                 context);
        if (status == RQ_OK && point != NULL)
            status = write_position(points + (*count)++ * n, self, point, context);
        tower_release(point);
    }
    rq_free(start);
    return status;
}
