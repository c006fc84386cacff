/* Resultants over Z, by minors and by remainders. */
#include "modular/resultant_sparse.h"

/* The rows are x^i * right, and then the polynomials of degree below m in which the leading terms of
 * `left` and of `right`, shifted to degree m, cancel. */
static void bezout_matrix(poly_set *matrix, const poly_set *left, const poly_set *right)
{
    const fmpz_mpoly_ctx_struct *z = matrix->ring->z;
    slong m = left->count - 1;
    slong shift = left->count - right->count;
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, z);
    for (slong row = 0; row < m; row++) {
        slong top = m - (row - shift);
        for (slong column = 0; column < m; column++) {
            fmpz_mpoly_struct *entry = poly_set_push(matrix);
            if (row < shift) {
                if (column >= row && column - row < right->count)
                    fmpz_mpoly_set(entry, right->items + column - row, z);
                continue;
            }
            fmpz_mpoly_mul(product, right->items + top - shift, left->items + column, z);
            if (column >= shift)
                fmpz_mpoly_mul(entry, left->items + top, right->items + column - shift, z);
            fmpz_mpoly_sub(entry, entry, product, z);
            if (row > shift && column > 0)
                fmpz_mpoly_add(entry, entry, entry - m - 1, z);
        }
    }
    fmpz_mpoly_clear(product, z);
}

rq_status resultant_by_minors(fmpz_mpoly_t out, const poly_set *left, const poly_set *right,
                              rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = left->ring->z;
    slong size = left->count - 1;
    poly_set matrix;
    poly_set minors; /* of the first rows, for each set of columns */
    poly_set_init(&matrix, left->ring);
    poly_set_init(&minors, left->ring);
    bezout_matrix(&matrix, left, right);
    for (slong columns = 0; columns < WORD(1) << size; columns++)
        poly_set_push(&minors);
    fmpz_mpoly_one(minors.items, z);
    rq_status status = RQ_OK;
    for (ulong columns = 0; columns + 1 < (ulong)minors.count && status == RQ_OK; columns++) {
        const fmpz_mpoly_struct *row = matrix.items + __builtin_popcountl(columns) * size;
        for (slong j = 0; j < size && status == RQ_OK; j++) {
            if ((columns >> j & 1) != 0)
                continue;
            fmpz_mpoly_struct *larger = minors.items + (columns | UWORD(1) << j);
            fmpz_mpoly_mul(out, minors.items + columns, row + j, z);
            if (__builtin_parityl(columns >> j))
                fmpz_mpoly_sub(larger, larger, out, z);
            else
                fmpz_mpoly_add(larger, larger, out, z);
            status = context_poll(context);
        }
        fmpz_mpoly_realloc(minors.items + columns, 0, z);
    }
    fmpz_mpoly_swap(out, minors.items + minors.count - 1, z);
    poly_set_clear(&minors);
    poly_set_clear(&matrix);
    return status;
}

static fmpz_mpoly_struct *leading(const poly_set *poly)
{
    return poly->items + poly->count - 1;
}

/* Replaces `a` by its pseudo-remainder, divided by `divisor`. */
static rq_status pseudo_reduce(poly_set *a, const poly_set *b, const fmpz_mpoly_t divisor,
                               rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = a->ring->z;
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, z);
    rq_status status = RQ_OK;
    for (; a->count >= b->count; poly_set_truncate(a, a->count - 1)) {
        slong shift = a->count - b->count;
        for (slong i = 0; i + 1 < a->count && status == RQ_OK; i++) {
            fmpz_mpoly_mul(a->items + i, a->items + i, leading(b), z);
            if (i >= shift) {
                fmpz_mpoly_mul(product, leading(a), b->items + i - shift, z);
                fmpz_mpoly_sub(a->items + i, a->items + i, product, z);
            }
            status = context_poll(context);
        }
    }
    for (slong i = 0; i < a->count && status == RQ_OK; i++) {
        fmpz_mpoly_divides(a->items + i, a->items + i, divisor, z);
        status = context_poll(context);
    }
    while (a->count > 0 && leading(a)->length == 0)
        poly_set_truncate(a, a->count - 1);
    fmpz_mpoly_clear(product, z);
    return status;
}

/* h becomes g^exponent / h^(exponent - 1), one exact division at a time. */
static void advance(fmpz_mpoly_t h, const fmpz_mpoly_t g, slong exponent, const fmpz_mpoly_ctx_struct *z)
{
    fmpz_mpoly_t power;
    fmpz_mpoly_init(power, z);
    fmpz_mpoly_set(power, exponent > 0 ? g : h, z);
    for (slong k = 1; k < exponent; k++) {
        fmpz_mpoly_mul(power, power, g, z);
        fmpz_mpoly_divides(power, power, h, z);
    }
    fmpz_mpoly_swap(h, power, z);
    fmpz_mpoly_clear(power, z);
}

rq_status resultant_by_remainders(fmpz_mpoly_t out, poly_set *left, poly_set *right, rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = left->ring->z;
    fmpz_mpoly_t g;
    fmpz_mpoly_t divisor;
    fmpz_mpoly_init(g, z);
    fmpz_mpoly_init(divisor, z);
    fmpz_mpoly_one(g, z);
    fmpz_mpoly_one(out, z);
    bool negative = false;
    rq_status status = RQ_OK;
    while (right->count > 1 && status == RQ_OK) {
        slong drop = left->count - right->count;
        negative ^= left->count % 2 == 0 && right->count % 2 == 0;
        fmpz_mpoly_pow_ui(divisor, out, (ulong)drop, z);
        fmpz_mpoly_mul(divisor, divisor, g, z);
        status = pseudo_reduce(left, right, divisor, context);
        poly_set_swap(left, right);
        fmpz_mpoly_set(g, leading(left), z);
        if (status == RQ_OK)
            advance(out, g, drop, z);
    }
    if (status == RQ_OK && right->count == 1)
        advance(out, right->items, left->count - 1, z);
    fmpz_mpoly_scalar_mul_si(out, out, right->count == 0 ? 0 : negative ? -1 : 1, z);
    fmpz_mpoly_clear(divisor, z);
    fmpz_mpoly_clear(g, z);
    return status;
}
