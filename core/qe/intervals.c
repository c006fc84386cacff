/* The minimal polynomials of the ends, with a rational between each two of their roots, have different signs
 * on any two cells that must be told apart. `describe` then picks a few of them. */
#include "qe/intervals.h"

#include "base/array.h"
#include "cells/describe/describe.h"

static void linear_poly(fmpz_mpoly_t poly, const poly_ring *ring, slong variable, const fmpq_t root)
{
    fmpz_mpoly_gen(poly, variable, ring->z);
    fmpz_mpoly_scalar_mul_fmpz(poly, poly, fmpq_denref(root), ring->z);
    fmpz_mpoly_sub_fmpz(poly, poly, fmpq_numref(root), ring->z);
}

void qe_minimal_polynomial(fmpz_mpoly_t poly, const poly_ring *ring, slong variable, algebraic *value)
{
    algebraic_minimize(value);
    if (algebraic_is_rational(value))
        linear_poly(poly, ring, variable, value->interval.low);
    else
        fmpz_mpoly_set_fmpz_poly(poly, algebraic_poly(value), variable, ring->z);
}

typedef struct {
    slong variable;
    algebraic_list *ends;
    const cell_membership *cells;
    poly_set columns;
    algebraic_list roots; /* of the columns, increasing */
} line;

static bool is_needed(const cell_membership *cells, slong end)
{
    const cell_membership *at = cells + 2 * end + 1;
    return at[-1] != at[1] || (*at != CELL_EITHER && *at != at[1]);
}

static rq_status add_column(line *l, algebraic *root, rq_context *context)
{
    const poly_ring *ring = l->columns.ring;
    fmpz_mpoly_t poly;
    fmpz_poly_t dense;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_poly_init(dense);
    qe_minimal_polynomial(poly, ring, l->variable, root);
    fmpz_mpoly_get_fmpz_poly(dense, poly, l->variable, ring->z);
    slong known = l->columns.count;
    rq_status status = poly_set_insert(&l->columns, poly) == known
                           ? algebraic_list_add_roots(&l->roots, dense, context)
                           : RQ_OK;
    fmpz_poly_clear(dense);
    fmpz_mpoly_clear(poly, ring->z);
    return status;
}

static void set_between(algebraic *sample, algebraic_list *roots, slong above)
{
    fmpq_t simplest;
    fmpq_init(simplest);
    algebraic_simplest_between(simplest, above > 0 ? roots->items + above - 1 : NULL,
                               above < roots->count ? roots->items + above : NULL);
    algebraic_set_fmpq(sample, simplest);
    fmpq_clear(simplest);
}

static rq_status choose_columns(line *l, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < l->ends->count && status == RQ_OK; i++) {
        if (is_needed(l->cells, i))
            status = add_column(l, l->ends->items + i, context);
    }
    algebraic_list_sort(&l->roots, NULL);
    algebraic between;
    algebraic_init(&between);
    for (slong i = 1, count = l->roots.count; i < count && status == RQ_OK; i++) {
        if (algebraic_is_rational(l->roots.items + i - 1) || algebraic_is_rational(l->roots.items + i))
            continue;
        set_between(&between, &l->roots, i);
        status = add_column(l, &between, context);
    }
    algebraic_list_sort(&l->roots, NULL);
    algebraic_clear(&between);
    return status;
}

/* At an end that is not needed, the set is as on both sides. */
static cell_membership membership_at(const line *l, algebraic *point, bool is_root)
{
    for (slong i = 0; i < l->ends->count; i++) {
        int order = algebraic_compare(point, l->ends->items + i);
        if (order <= 0)
            return l->cells[2 * i + (order == 0 && is_root)];
    }
    return l->cells[2 * l->ends->count];
}

static void add_row(sign_table *table, const line *l, algebraic *point, bool is_root)
{
    cell_membership membership = membership_at(l, point, is_root);
    signed char *signs = array_new(signed char, l->columns.count);
    fmpz_poly_t dense;
    fmpz_poly_init(dense);
    for (slong i = 0; i < l->columns.count; i++) {
        fmpz_mpoly_get_fmpz_poly(dense, l->columns.items + i, l->variable, l->columns.ring->z);
        signs[i] = (signed char)algebraic_sign_of(dense, point);
    }
    if (membership != CELL_EITHER)
        sign_table_add(table, signs, membership == CELL_IN);
    fmpz_poly_clear(dense);
    flint_free(signs);
}

rq_status qe_describe_line(formula **answer, const poly_ring *ring, slong variable, algebraic_list *ends,
                           const cell_membership *cells, rq_context *context)
{
    line l = {.variable = variable, .ends = ends, .cells = cells};
    sign_table table;
    algebraic sample;
    poly_set_init(&l.columns, ring);
    algebraic_list_init(&l.roots);
    algebraic_init(&sample);
    rq_status status = choose_columns(&l, context);
    sign_table_init(&table, &l.columns);
    for (slong i = 0; i <= l.roots.count && status == RQ_OK; i++) {
        set_between(&sample, &l.roots, i);
        add_row(&table, &l, &sample, false);
        if (i < l.roots.count)
            add_row(&table, &l, l.roots.items + i, true);
        status = context_poll(context);
    }
    if (status == RQ_OK)
        status = describe(answer, &table, DESCRIBE_ANY, context);
    sign_table_clear(&table);
    algebraic_clear(&sample);
    algebraic_list_clear(&l.roots);
    poly_set_clear(&l.columns);
    return status;
}

rq_status qe_describe_number(formula **answer, const poly_ring *ring, slong variable, const algebraic *value,
                             rq_context *context)
{
    algebraic_list ends;
    algebraic_list_init(&ends);
    algebraic_list_push(&ends, value);
    const cell_membership cells[] = {CELL_OUT, CELL_IN, CELL_OUT};
    rq_status status = qe_describe_line(answer, ring, variable, &ends, cells, context);
    algebraic_list_clear(&ends);
    return status;
}
