/* Lifting an open decomposition, and gathering its cells into components. */
#include "cells/open/open_steps.h"

#include "base/array.h"
#include "base/parallel.h"
#include "base/poly.h"
#include "base/union_find.h"
#include "cells/lift/stack.h"

void open_cells_init(open_cells *cells, const poly_ring *ring, const bool *folded)
{
    *cells = (open_cells){.ring = ring_retain(ring), .levels = array_new(open_level, ring->count)};
    fmpq_init(cells->root.sample);
    for (slong level = 0; level < ring->count; level++) {
        poly_set_init(&cells->levels[level].polys, ring);
        cells->levels[level].folded = folded != NULL && folded[level];
    }
}

static void node_clear(open_node *node)
{
    for (slong i = 0; i < node->count; i++)
        node_clear(node->children + i);
    rq_free(node->children);
    rq_free(node->walls);
    rq_free(node->signs);
    rq_free(node->partners);
    fmpq_clear(node->sample);
}

void open_cells_clear(open_cells *cells)
{
    node_clear(&cells->root);
    for (slong level = 0; level < cells->ring->count; level++) {
        poly_set_clear(&cells->levels[level].polys);
        rq_free(cells->levels[level].origins);
    }
    flint_free(cells->levels);
    rq_free(cells->components);
    ring_release(cells->ring);
}

void open_node_value(fmpq_t value, const open_node *node, const open_level *level)
{
    fmpq_pow_si(value, node->sample, level->folded ? 2 : 1);
}

void open_specialize(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, const fmpq_t value,
                     const poly_ring *ring)
{
    const fmpq **values = array_new(const fmpq *, ring->count);
    values[variable] = value;
    poly_specialize_some(out, poly, values, ring);
    flint_free(values);
}

/* floor(sqrt(value) * 2^bits) + up, over 2^bits. */
static void square_root_bound(fmpq_t bound, const fmpq_t value, slong bits, ulong up)
{
    fmpz *scaled = fmpq_numref(bound);
    fmpz_mul_2exp(scaled, fmpq_numref(value), (ulong)(2 * bits));
    fmpz_fdiv_q(scaled, scaled, fmpq_denref(value));
    if (fmpz_sgn(scaled) < 0)
        fmpz_zero(scaled);
    fmpz_sqrt(scaled, scaled);
    fmpz_add_ui(scaled, scaled, up);
    fmpz_one(fmpq_denref(bound));
    fmpq_div_2exp(bound, bound, (ulong)bits);
}

/* A simple positive rational whose square lies between two positive roots; NULL is 0 or infinity. */
static void simple_square_root(fmpq_t sample, algebraic *low, algebraic *high)
{
    fmpq *ends = _fmpq_vec_init(2);
    for (slong bits = 16;; bits *= 2) {
        if (low != NULL) {
            algebraic_refine(low, bits);
            square_root_bound(ends, low->interval.high, bits, 1);
        }
        if (high == NULL)
            break;
        algebraic_refine(high, bits);
        square_root_bound(ends + 1, high->interval.low, bits, 0);
        if (fmpq_cmp(ends, ends + 1) < 0)
            break;
    }
    rational_simplest_between(sample, ends, high == NULL ? NULL : ends + 1);
    _fmpq_vec_clear(ends, 2);
}

/* One stack being lifted. `polys` has the polynomials of its level and of those above, over its node. */
typedef struct {
    const open_cells *cells;
    open_node *node;
    slong level;
    const poly_set *polys;
    rational_stack line;
} stack;

static void sample_sectors(stack *s)
{
    const open_level *level = s->cells->levels + s->level;
    open_node *node = s->node;
    node->count = s->line.roots.count + 1;
    node->children = array_new(open_node, node->count);
    for (slong i = 0; i < node->count; i++) {
        algebraic *low = i > 0 ? s->line.roots.items + i - 1 : NULL;
        algebraic *high = i < s->line.roots.count ? s->line.roots.items + i : NULL;
        fmpq_init(node->children[i].sample);
        if (level->folded)
            simple_square_root(node->children[i].sample, low, high);
        else
            algebraic_simplest_between(node->children[i].sample, low, high);
    }
    node->walls = s->line.owners;
    s->line.owners = NULL;
    fmpq_t first;
    fmpq_init(first);
    open_node_value(first, node->children, level);
    node->signs = array_new(signed char, level->polys.count);
    for (slong i = 0; i < level->polys.count; i++)
        node->signs[i] = (signed char)roots_sign_at(s->line.polys + i, first);
    fmpq_clear(first);
}

static rq_status lift(const open_cells *cells, open_node *node, slong level, const poly_set *polys,
                      rq_context *context);

static rq_status lift_child(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const stack *s = data;
    const poly_ring *ring = s->cells->ring;
    slong count = ring->count - s->level - 1;
    fmpq_t value;
    fmpq_init(value);
    open_node_value(value, s->node->children + index, s->cells->levels + s->level);
    poly_set *above = array_new(poly_set, count);
    for (slong k = 0; k < count; k++) {
        poly_set_init(above + k, ring);
        for (slong i = 0; i < s->polys[k + 1].count; i++)
            open_specialize(poly_set_push(above + k), s->polys[k + 1].items + i, s->level, value, ring);
    }
    rq_status status = lift(s->cells, s->node->children + index, s->level + 1, above, context);
    for (slong k = 0; k < count; k++)
        poly_set_clear(above + k);
    flint_free(above);
    fmpq_clear(value);
    return status;
}

static rq_status join_wall(void *data, slong wall, int worker, rq_context *context)
{
    (void)worker;
    const stack *s = data;
    open_node *left = s->node->children + wall;
    if (s->node->walls[wall] < s->cells->levels[s->level].given)
        return RQ_OK;
    left->partners = array_new(slong, left->count);
    for (slong i = 0; i < left->count; i++)
        left->partners[i] = -1;
    return open_join(left->partners, s->cells, s->node, wall, s->polys + 1, context);
}

static rq_status lift(const open_cells *cells, open_node *node, slong level, const poly_set *polys,
                      rq_context *context)
{
    stack s = {.cells = cells, .node = node, .level = level, .polys = polys};
    context_step(context, "isolate");
    rational_line line = {.variable = level, .positive = cells->levels[level].folded};
    rq_status status = rational_stack_init(&s.line, polys, line, context);
    if (status == RQ_OK && s.line.shares_roots)
        status =
            context_fail(context, RQ_INTERNAL, "two polynomials meet over an open cell of their projection");
    if (status == RQ_OK)
        sample_sectors(&s);
    if (status == RQ_OK && level + 1 < cells->ring->count) {
        context_step(context, "lift");
        status = parallel_for(node->count, lift_child, &s, context);
    }
    if (status == RQ_OK && level + 2 == cells->ring->count) {
        context_step(context, "join");
        status = parallel_for(s.line.roots.count, join_wall, &s, context);
    }
    rational_stack_clear(&s.line);
    return status;
}

static void number_cells(open_node *node, slong *count)
{
    node->cell = *count;
    *count += node->count == 0;
    for (slong i = 0; i < node->count; i++)
        number_cells(node->children + i, count);
}

static void unite(slong *components, const open_node *node)
{
    for (slong i = 0; i < node->count; i++) {
        unite(components, node->children + i);
        if (node->partners != NULL && node->partners[i] >= 0)
            partition_join(components, node->cell + i, node[1].cell + node->partners[i]);
    }
}

static void find_components(open_cells *cells)
{
    number_cells(&cells->root, &cells->cell_count);
    cells->components = partition_new(cells->cell_count);
    unite(cells->components, &cells->root);
    for (slong cell = 0; cell < cells->cell_count; cell++)
        cells->components[cell] = partition_find(cells->components, cell);
}

rq_status open_cells_build(open_cells *cells, const poly_set *polys, rq_context *context)
{
    context_step(context, "project");
    rq_status status = open_project(cells, polys, context);
    poly_set *borrowed = array_new(poly_set, cells->ring->count);
    for (slong level = 0; level < cells->ring->count; level++)
        borrowed[level] = cells->levels[level].polys;
    if (status == RQ_OK)
        status = lift(cells, &cells->root, 0, borrowed, context);
    if (status == RQ_OK)
        find_components(cells);
    flint_free(borrowed);
    return status;
}

void open_cells_sample(fmpq *point, const open_cells *cells, slong cell)
{
    const open_node *node = &cells->root;
    for (slong level = 0; level < cells->ring->count; level++) {
        slong low = 0;
        for (slong high = node->count; high - low > 1;) {
            slong middle = (low + high) / 2;
            if (node->children[middle].cell <= cell)
                low = middle;
            else
                high = middle;
        }
        node = node->children + low;
        fmpq_set(point + level, node->sample);
    }
}

void open_cells_unfold(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const open_cells *cells)
{
    const poly_ring *ring = cells->ring;
    fmpz *shifts = _fmpz_vec_init(2 * ring->count);
    fmpz *strides = shifts + ring->count;
    for (slong i = 0; i < ring->count; i++)
        fmpz_set_si(strides + i, cells->levels[i].folded && !fmpz_mpoly_is_gen(poly, i, ring->z) ? 2 : 1);
    fmpz_mpoly_inflate(out, poly, shifts, strides, ring->z);
    _fmpz_vec_clear(shifts, 2 * ring->count);
}
