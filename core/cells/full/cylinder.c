/* Cells in terms of the roots that bound them, and derivatives that tell two cells of a cylinder apart. */
#include "cells/full/cylinder.h"

#include "base/array.h"

static bool are_alike(const formula *a, const formula *b)
{
    bool alike = a->kind == b->kind && a->count == b->count && a->relation == b->relation &&
                 a->variable == b->variable && a->root_index == b->root_index &&
                 fmpz_mpoly_equal(a->poly, b->poly, a->ring->z);
    for (slong i = 0; i < a->count && alike; i++)
        alike = are_alike(a->children[i], b->children[i]);
    return alike;
}

static slong roots_below(const tower_stack *stack, slong factor, slong end)
{
    slong count = 0;
    for (slong section = 0; section < end; section++)
        count += stack->is_root[section * stack->poly_count + factor];
    return count;
}

/* Whether the factor is negative on one side of its only root, and positive on the other. */
static bool sign_tells_side(const tower_stack *stack, slong factor)
{
    return roots_below(stack, factor, stack->count) == 1 &&
           stack->signs[factor] * stack->signs[2 * stack->count * stack->poly_count + factor] < 0;
}

static slong simplest_factor(const tower_stack *stack, slong section, const poly_set *factors)
{
    slong best = -1;
    slong least = WORD_MAX;
    for (slong i = 0; i < stack->poly_count; i++) {
        slong cost = factors->items[i].length + (sign_tells_side(stack, i) ? 0 : WORD(1) << 20) +
                     (stack->signs[i] == 0 ? WORD(1) << 30 : 0);
        if (stack->is_root[section * stack->poly_count + i] && cost < least) {
            least = cost;
            best = i;
        }
    }
    return best;
}

/* Joins to `*f` that the stack's variable has relation `r` to a section. The order of the derivative that
 * is a residue is the same all over the cell below. */
static rq_status add_bound(formula **f, const tower_stack *stack, slong section, relation r,
                           const poly_set *factors, rq_context *context)
{
    const poly_ring *ring = factors->ring;
    slong factor = simplest_factor(stack, section, factors);
    if (sign_tells_side(stack, factor)) {
        relation oriented = stack->signs[factor] < 0 ? r : relation_mirror(r);
        *f = formula_and(formula_atom(ring, factors->items + factor, oriented), *f);
        return RQ_OK;
    }
    fmpz_mpoly_t residue;
    fmpz_mpoly_init(residue, ring->z);
    rq_status status = tower_residue(residue, stack->base, stack->variable, factors->items + factor, context);
    slong index = roots_below(stack, factor, section + 1);
    *f = formula_and(formula_root(ring, stack->variable, r, index, residue), *f);
    fmpz_mpoly_clear(residue, ring->z);
    return status;
}

/* Joins to `*f` that the variable lies in the cells from `first` to `last`. */
static rq_status add_range(formula **f, const tower_stack *stack, slong first, slong last,
                           const poly_set *factors, rq_context *context)
{
    if (first == last && first % 2 == 1)
        return add_bound(f, stack, first / 2, RELATION_EQ, factors, context);
    rq_status status = RQ_OK;
    if (last < 2 * stack->count)
        status = add_bound(f, stack, last / 2, last % 2 == 1 ? RELATION_LE : RELATION_LT, factors, context);
    if (status == RQ_OK && first > 0)
        status = add_bound(f, stack, (first - 1) / 2, first % 2 == 1 ? RELATION_GE : RELATION_GT, factors,
                           context);
    return status;
}

/* `parts` has a formula for each child, or NULL where any will do. */
static rq_status join_runs(formula **answer, const cell *c, formula *const *parts, const poly_set *factors,
                           rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong first = 0, last = 0; first < c->count && status == RQ_OK; first = last) {
        const formula *shared = NULL;
        for (; last < c->count && (shared == NULL || parts[last] == NULL || are_alike(shared, parts[last]));
             last++)
            shared = shared != NULL ? shared : parts[last];
        if (shared == NULL)
            break;
        formula *run = formula_retain(shared);
        if (run->kind != FORMULA_FALSE)
            status = add_range(&run, &c->stack, first, last - 1, factors, context);
        *answer = *answer == NULL ? run : formula_or(*answer, run);
    }
    return status;
}

/* Leaves `*answer` NULL where no leaf above the cell matters. */
static rq_status describe_cylinder(formula **answer, const decomposition *d, const cell *c,
                                   rq_context *context)
{
    if (c->truth != CELL_UNDECIDED || c->count == 0) {
        if (c->truth == CELL_TRUE || c->truth == CELL_FALSE)
            *answer = formula_constant(d->problem->ring, c->truth == CELL_TRUE);
        return RQ_OK;
    }
    formula **parts = array_new(formula *, c->count);
    rq_status status = context_poll(context);
    for (slong i = 0; i < c->count && status == RQ_OK; i++)
        status = describe_cylinder(parts + i, d, c->children + i, context);
    if (status == RQ_OK)
        status = join_runs(answer, c, parts, &d->projection.levels[c->depth].factors, context);
    for (slong i = 0; i < c->count; i++)
        formula_release(parts[i]);
    flint_free(parts);
    return status;
}

rq_status cylinder_formula(formula **answer, decomposition *d, rq_context *context)
{
    *answer = NULL;
    rq_status status = describe_cylinder(answer, d, &d->root, context);
    if (*answer == NULL)
        *answer = formula_constant(d->problem->ring, false);
    return status;
}

static rq_status signs_differ(bool *differ, const fmpz_mpoly_t poly, const cell *low, const cell *high,
                              rq_context *context)
{
    int signs[2] = {0, 0};
    rq_status status = tower_sign(signs, low->sample, poly, context);
    if (status == RQ_OK)
        status = tower_sign(signs + 1, high->sample, poly, context);
    *differ = signs[0] != signs[1];
    return status;
}

/* Replaces `best` by any smaller derivative of the factor's residue that separates the two cells. By Thom's
 * lemma there is one, since the residue has a root in one of them or between them. */
static rq_status try_derivatives(fmpz_mpoly_t best, const fmpz_mpoly_t factor, const cell *low,
                                 const cell *high, const poly_ring *ring, rq_context *context)
{
    const tower_stack *stack = &low->parent->stack;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    rq_status status = tower_residue(poly, stack->base, stack->variable, factor, context);
    while (status == RQ_OK && fmpz_mpoly_degree_si(poly, stack->variable, ring->z) > 0) {
        bool differ = false;
        if (best->length == 0 || fmpz_mpoly_total_degree_si(poly, ring->z) * poly->length <
                                     fmpz_mpoly_total_degree_si(best, ring->z) * best->length)
            status = signs_differ(&differ, poly, low, high, context);
        if (differ)
            fmpz_mpoly_set(best, poly, ring->z);
        fmpz_mpoly_derivative(poly, poly, stack->variable, ring->z);
    }
    fmpz_mpoly_clear(poly, ring->z);
    return status;
}

/* Whether one of the polynomials found so far does it already. */
static rq_status is_separated(bool *separated, const poly_set *separators, const projection *p,
                              const cell *low, const cell *high, rq_context *context)
{
    rq_status status = RQ_OK;
    *separated = false;
    for (slong i = 0; i < separators->count && !*separated && status == RQ_OK; i++) {
        if (projection_level_of(p, separators->items + i) == low->depth - 1)
            status = signs_differ(separated, separators->items + i, low, high, context);
    }
    return status;
}

rq_status cylinder_separate(poly_set *separators, const decomposition *d, cell *first, cell *second,
                            rq_context *context)
{
    while (first->parent != second->parent) {
        if (first->depth >= second->depth)
            first = first->parent;
        else
            second = second->parent;
    }
    cell *low = first->index < second->index ? first : second;
    cell *high = first->index < second->index ? second : first;
    bool separated = false;
    rq_status status = cell_sample(low, context);
    if (status == RQ_OK)
        status = cell_sample(high, context);
    if (status == RQ_OK)
        status = is_separated(&separated, separators, &d->projection, low, high, context);

    const tower_stack *stack = &low->parent->stack;
    const poly_set *factors = &d->projection.levels[low->depth - 1].factors;
    fmpz_mpoly_t best;
    fmpz_mpoly_init(best, factors->ring->z);
    for (slong i = 0; i < stack->poly_count && !separated && status == RQ_OK; i++) {
        if (roots_below(stack, i, (high->index + 1) / 2) > roots_below(stack, i, low->index / 2))
            status = try_derivatives(best, factors->items + i, low, high, factors->ring, context);
    }
    poly_set_insert_factors(separators, best);
    fmpz_mpoly_clear(best, factors->ring->z);
    return status;
}
