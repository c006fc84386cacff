/* Which cells continue through a wall of the projection.
 *
 * Call a polynomial involved if the wall is a zero of one of its projections. A root of any other
 * passes the wall alone, and carries the cells on its two sides along. A cell between two involved
 * roots is probed with a horizontal segment through the wall, which must meet no involved curve.
 * A join that is missed costs a decision; none is ever made wrongly. */
#include "cells/open/open_steps.h"

#include "base/array.h"
#include "cells/lift/stack.h"

#include ARB_HEADER(arb_fmpz_poly.h)

/* The segment is this many bits shorter than the square of the distance to the samples. */
enum { SEGMENT_MARGIN = 20 };

typedef struct {
    const open_cells *cells;
    slong variable; /* the wall's; the stacks are in the next */
    const open_node *sides[2];
    const poly_set *polys;
    bool *involved;
    fmpq ends[2];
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

/* Dyadic ends of a short segment that has the root strictly inside, and lies between the two samples. */
static void choose_segment(crossing *c, algebraic *root)
{
    fmpq *samples = _fmpq_vec_init(2);
    for (int side = 0; side < 2; side++)
        open_node_value(samples + side, c->sides[side], c->cells->levels + c->variable);
    slong bits = 2;
    for (bool inside = false, final = false; !final;
         bits = inside ? 2 * bits + SEGMENT_MARGIN : bits + 1 + bits / 4) {
        final = inside;
        algebraic_refine(root, bits);
        for (int side = 0; side < 2; side++) {
            fmpq *end = c->ends + side;
            fmpq_mul_2exp(end, side == 0 ? root->interval.low : root->interval.high, (ulong)bits);
            fmpz_fdiv_q(fmpq_numref(end), fmpq_numref(end), fmpq_denref(end));
            fmpz_add_si(fmpq_numref(end), fmpq_numref(end), side == 0 ? -1 : 1);
            fmpz_one(fmpq_denref(end));
            fmpq_div_2exp(end, end, (ulong)bits);
        }
        inside = fmpq_cmp(samples, c->ends) < 0 && fmpq_cmp(c->ends + 1, samples + 1) < 0;
        final = final && inside;
    }
    _fmpq_vec_clear(samples, 2);
}

static rq_status involved_stack(rational_stack *stack, const crossing *c, int side, rq_context *context)
{
    poly_set over;
    poly_set_init(&over, c->cells->ring);
    for (slong i = 0; i < c->polys->count; i++) {
        if (c->involved[i])
            open_specialize(poly_set_push(&over), c->polys->items + i, c->variable, c->ends + side,
                            over.ring);
    }
    rational_line line = {.variable = c->variable + 1, .positive = c->cells->levels[c->variable + 1].folded};
    rq_status status = rational_stack_init(stack, &over, line, context);
    if (status == RQ_OK && stack->shares_roots)
        status = context_fail(context, RQ_INTERNAL, "two polynomials meet beside a wall of their projection");
    poly_set_clear(&over);
    return status;
}

/* A simple rational near the middle of a sector. */
static void probe_height(fmpq_t height, algebraic_list *roots, slong sector, bool positive)
{
    fmpq *ends = _fmpq_vec_init(3);
    algebraic *low = sector > 0 ? roots->items + sector - 1 : NULL;
    algebraic *high = sector < roots->count ? roots->items + sector : NULL;
    for (slong bits = 4;; bits += 4 + bits / 2) {
        if (low != NULL) {
            algebraic_refine(low, bits);
            fmpq_set(ends, low->interval.high);
        }
        if (high != NULL) {
            algebraic_refine(high, bits);
            fmpq_set(ends + 1, high->interval.low);
        }
        if (high == NULL)
            fmpq_add_si(ends + 1, ends, 4);
        else if (low == NULL && !positive)
            fmpq_sub_si(ends, ends + 1, 4);
        fmpq_sub(ends + 2, ends + 1, ends);
        fmpq_mul_2exp(height, ends + 2, (ulong)bits);
        if (fmpq_cmp_ui(height, 1) > 0)
            break;
    }
    fmpq_div_2exp(ends + 2, ends + 2, 2);
    fmpq_add(ends, ends, ends + 2);
    fmpq_sub(ends + 1, ends + 1, ends + 2);
    rational_simplest_between(height, ends, ends + 1);
    _fmpq_vec_clear(ends, 3);
}

/* Whether ball arithmetic shows that `poly` has no zero on the segment, which is so short that it mostly
 * does. */
static bool plainly_avoids(const fmpz_poly_t poly, const fmpq ends[2])
{
    slong precision = 2 * (slong)FLINT_MAX(fmpq_height_bits(ends), fmpq_height_bits(ends + 1)) + 64;
    arb_t segment;
    arb_t value;
    arb_init(segment);
    arb_init(value);
    arb_set_fmpq(segment, ends, precision);
    arb_set_fmpq(value, ends + 1, precision);
    arb_union(segment, segment, value, precision);
    arb_fmpz_poly_evaluate_arb(value, poly, segment, precision);
    bool avoids = !arb_contains_zero(value);
    arb_clear(segment);
    arb_clear(value);
    return avoids;
}

static rq_status segment_is_free(bool *clear, const crossing *c, const fmpq_t height, rq_context *context)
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
        if (plainly_avoids(poly, c->ends))
            continue;
        *clear = roots_sign_at(poly, c->ends) * roots_sign_at(poly, c->ends + 1) > 0;
        if (*clear)
            status = roots_isolate_between(&roots, poly, c->ends, c->ends + 1, context);
        *clear = *clear && status == RQ_OK && roots.count == 0;
    }
    root_list_clear(&roots);
    fmpz_poly_clear(poly);
    fmpz_mpoly_clear(along, ring->z);
    return status;
}

/* Both ends of a free segment lie in whole sectors, so no uninvolved curve crosses it either. */
static rq_status probe(slong *partners, crossing *c, algebraic *root, rq_context *context)
{
    rational_stack stacks[2] = {{0}, {0}};
    fmpq_t height;
    fmpq_init(height);
    choose_segment(c, root);
    rq_status status = involved_stack(stacks, c, 0, context);
    if (status == RQ_OK)
        status = involved_stack(stacks + 1, c, 1, context);
    for (slong sector = 0; status == RQ_OK && sector <= stacks[0].roots.count; sector++) {
        slong child = whole_sector(c->sides[0], sector, c->involved);
        if (child < 0 || partners[child] >= 0)
            continue;
        bool clear = false;
        probe_height(height, &stacks[0].roots, sector, c->cells->levels[c->variable + 1].folded);
        status = segment_is_free(&clear, c, height, context);
        slong reached = 0;
        while (clear && reached < stacks[1].roots.count &&
               algebraic_compare_fmpq(stacks[1].roots.items + reached, height) < 0)
            reached++;
        if (clear)
            partners[child] = whole_sector(c->sides[1], reached, c->involved);
    }
    rational_stack_clear(stacks);
    rational_stack_clear(stacks + 1);
    fmpq_clear(height);
    return status;
}

rq_status open_join(slong *partners, const open_cells *cells, const open_node *node, slong wall,
                    algebraic *root, const poly_set *above, rq_context *context)
{
    slong variable = cells->ring->count - 2;
    const unsigned char *origins = cells->levels[variable].origins + node->walls[wall] * above->count;
    crossing c = {.cells = cells,
                  .variable = variable,
                  .sides = {node->children + wall, node->children + wall + 1},
                  .polys = above,
                  .involved = array_new(bool, above->count)};
    fmpq_init(c.ends);
    fmpq_init(c.ends + 1);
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

    bool open = false;
    for (slong i = 0; i < c.sides[0]->count; i++)
        open = open || partners[i] < 0;
    rq_status status = open ? probe(partners, &c, root, context) : RQ_OK;
    fmpq_clear(c.ends + 1);
    fmpq_clear(c.ends);
    flint_free(c.involved);
    return status;
}
