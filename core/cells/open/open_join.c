/* Which cells continue through a wall of the projection.
 *
 * Call a polynomial involved if the wall is a zero of one of its projections. A root of any other
 * passes the wall alone, and carries the cells on its two sides along. A cell between two involved
 * roots is probed with a horizontal segment from its sample to the next stack, which must meet no involved
 * curve. A join that is missed costs a decision; none is ever made wrongly. */
#include "cells/open/open_steps.h"

#include "base/array.h"

typedef struct {
    const open_cells *cells;
    slong variable; /* the wall's; the stacks are in the next */
    const open_node *sides[2];
    const poly_set *polys;
    bool *involved;
    fmpq ends[2]; /* the two samples of the wall's variable */
} crossing;

static void follow_uninvolved(slong *partners, const crossing *c)
{
    slong right = 0;
    for (slong left = 0; left + 1 < c->sides[0]->count; left++) {
        if (c->involved[c->sides[0]->walls[left]])
            continue;
        while (c->involved[c->sides[1]->walls[right]])
            right++;
        partners[left] = right;
        partners[left + 1] = ++right;
    }
}

/* The child that is the whole of the given sector between involved roots, or -1. */
static slong whole_sector(const open_node *side, slong sector, const bool *involved)
{
    slong child = 0;
    for (; sector > 0; child++)
        sector -= involved[side->walls[child]];
    return child + 1 == side->count || involved[side->walls[child]] ? child : -1;
}

/* If so, `signs` gets those of the involved polynomials on it. */
static rq_status segment_is_free(bool *clear, signed char *signs, const crossing *c, const fmpq_t height,
                                 rq_context *context)
{
    const poly_ring *ring = c->cells->ring;
    fmpz_mpoly_t along;
    fmpz_poly_t poly;
    root_list roots;
    fmpz_mpoly_init(along, ring->z);
    fmpz_poly_init(poly);
    root_list_init(&roots);
    rq_status status = RQ_OK;
    *clear = true;
    for (slong i = 0; i < c->polys->count && *clear; i++) {
        if (!c->involved[i])
            continue;
        open_specialize(along, c->polys->items + i, c->variable + 1, height, ring);
        fmpz_mpoly_get_fmpz_poly(poly, along, c->variable, ring->z);
        signs[i] = (signed char)roots_sign_at(poly, c->ends);
        *clear = signs[i] * roots_sign_at(poly, c->ends + 1) > 0;
        if (*clear)
            status = roots_isolate_between(&roots, poly, c->ends, c->ends + 1, context);
        *clear = *clear && status == RQ_OK && roots.count == 0;
    }
    root_list_clear(&roots);
    fmpz_poly_clear(poly);
    fmpz_mpoly_clear(along, ring->z);
    return status;
}

/* The number of involved roots below a point of a stack at which the involved polynomials have these signs.
 */
static slong sector_at(const open_node *side, const fmpq_t sample, const signed char *signs,
                       const bool *involved)
{
    slong sector = 0;
    slong child = 0;
    for (; child + 1 < side->count && fmpq_cmp(side->children[child + 1].sample, sample) <= 0; child++)
        sector += involved[side->walls[child]];
    if (child + 1 == side->count || !involved[side->walls[child]])
        return sector;
    /* One root lies between the samples around the point, and its polynomial tells on which side. */
    slong poly = side->walls[child];
    bool flipped = signs[poly] != side->signs[poly];
    for (slong i = 0; i < child; i++)
        flipped ^= side->walls[i] == poly;
    return sector + flipped;
}

/* Probes at the sample of each left cell that is not joined yet. Both ends of a free segment lie in whole
 * sectors, so no uninvolved curve crosses it either. */
static rq_status probe(slong *partners, const crossing *c, rq_context *context)
{
    const open_node *left = c->sides[0];
    signed char *signs = array_new(signed char, c->polys->count);
    fmpq_t height;
    fmpq_init(height);
    rq_status status = RQ_OK;
    for (slong child = 0; child < left->count && status == RQ_OK; child++) {
        if (partners[child] >= 0 || (child > 0 && !c->involved[left->walls[child - 1]]) ||
            (child + 1 < left->count && !c->involved[left->walls[child]]))
            continue;
        bool clear = false;
        open_node_value(height, left->children + child, c->cells->levels + c->variable + 1);
        status = segment_is_free(&clear, signs, c, height, context);
        if (clear)
            partners[child] = whole_sector(
                c->sides[1], sector_at(c->sides[1], left->children[child].sample, signs, c->involved),
                c->involved);
    }
    fmpq_clear(height);
    flint_free(signs);
    return status;
}

rq_status open_join(slong *partners, const open_cells *cells, const open_node *node, slong wall,
                    const poly_set *above, rq_context *context)
{
    slong variable = cells->ring->count - 2;
    const unsigned char *origins = cells->levels[variable].origins + node->walls[wall] * above->count;
    crossing c = {.cells = cells,
                  .variable = variable,
                  .sides = {node->children + wall, node->children + wall + 1},
                  .polys = above,
                  .involved = array_new(bool, above->count)};
    for (int side = 0; side < 2; side++) {
        fmpq_init(c.ends + side);
        open_node_value(c.ends + side, c.sides[side], cells->levels + variable);
    }
    bool escapes = false;
    for (slong i = 0; i < above->count; i++) {
        c.involved[i] = origins[i] != 0;
        escapes = escapes || (origins[i] & ORIGIN_LEADING) != 0;
    }

    /* The ends of a stack act as uninvolved roots, unless a root can reach them. */
    slong fold = open_fold_poly(cells, variable + 1);
    if (fold >= 0 ? !c.involved[fold] : !escapes)
        partners[0] = 0;
    if (!escapes)
        partners[c.sides[0]->count - 1] = c.sides[1]->count - 1;
    follow_uninvolved(partners, &c);

    rq_status status = probe(partners, &c, context);
    fmpq_clear(c.ends + 1);
    fmpq_clear(c.ends);
    flint_free(c.involved);
    return status;
}
