/* Lifting: the cells of the cylinder over a cell, from the line over its sample point. */
#include "cells/full/tree.h"

#include "base/array.h"

void cell_init_root(cell *root, const poly_ring *ring)
{
    *root = (cell){.sample = tower_empty(ring)};
}

void cell_clear(cell *c)
{
    for (slong i = 0; i < c->count; i++)
        cell_clear(c->children + i);
    rq_free(c->children);
    if (c->signs != c->stack.signs)
        rq_free(c->signs);
    tower_stack_clear(&c->stack);
    tower_release(c->sample);
    c->sample = NULL;
    c->children = NULL;
    c->signs = NULL;
    c->count = 0;
}

rq_status cell_sample(cell *c, rq_context *context)
{
    return c->sample != NULL ? RQ_OK : tower_stack_sample(&c->sample, &c->parent->stack, c->index, context);
}

static bool constraint_vanishes(const tower_stack *stack, slong child, slong constraint_count)
{
    bool vanishes = false;
    for (slong i = 0; i < constraint_count; i++)
        vanishes = vanishes || stack->signs[child * stack->poly_count + i] == 0;
    return vanishes;
}

/* The stack has the constraint alone. The other factors are evaluated on its sections. */
static rq_status complete_signs(cell *c, const poly_set *factors, rq_context *context)
{
    slong known = c->stack.poly_count;
    c->signs = array_new(signed char, c->count * c->width);
    rq_status status = RQ_OK;
    for (slong child = 0; child < c->count && status == RQ_OK; child++) {
        signed char *row = c->signs + child * c->width;
        memcpy(row, c->stack.signs + child * known, (size_t)known);
        for (slong i = known; i < c->width && status == RQ_OK; i++) {
            int sign = SIGN_UNKNOWN;
            if (child % 2 == 1)
                status = tower_sign(&sign, c->stack.sections[child / 2], factors->items + i, context);
            row[i] = (signed char)sign;
        }
    }
    return status;
}

static rq_status build_stack(cell *c, const projection_level *level, bool *constrained, rq_context *context)
{
    *constrained = level->constraint_count > 0;
    rq_status status = tower_stack_init(&c->stack, c->sample, level->variable, level->factors.items,
                                        *constrained ? level->constraint_count : c->width, context);
    if (status != RQ_OK || !constraint_vanishes(&c->stack, 0, level->constraint_count))
        return status;
    if (cell_dimension(c) > 0)
        return context_fail(context, RQ_UNSUPPORTED, "an equational constraint vanishes on a cylinder");
    /* Over a single point every polynomial is delineable. */
    *constrained = false;
    tower_stack_clear(&c->stack);
    return tower_stack_init(&c->stack, c->sample, level->variable, level->factors.items, c->width, context);
}

rq_status cell_lift(cell *c, const projection *p, rq_context *context)
{
    const projection_level *level = p->levels + c->depth;
    bool constrained = false;
    c->width = level->factors.count;
    rq_status status = cell_sample(c, context);
    if (status == RQ_OK)
        status = build_stack(c, level, &constrained, context);
    if (status != RQ_OK)
        return status;
    c->count = 2 * c->stack.count + 1;
    c->children = array_new(cell, c->count);
    for (slong i = 0; i < c->count; i++)
        c->children[i] =
            (cell){.parent = c, .depth = c->depth + 1, .index = i, .excluded = constrained && i % 2 == 0};
    c->signs = c->stack.signs;
    return constrained ? complete_signs(c, &level->factors, context) : RQ_OK;
}

int cell_sign(const cell *c, slong level, slong factor)
{
    if (level >= c->depth)
        return SIGN_UNKNOWN;
    while (c->depth > level + 1)
        c = c->parent;
    return c->parent->signs[c->index * c->parent->width + factor];
}

slong cell_dimension(const cell *c)
{
    slong dimension = 0;
    for (; c->parent != NULL; c = c->parent)
        dimension += c->index % 2 == 0;
    return dimension;
}
