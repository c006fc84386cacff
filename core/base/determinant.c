/* Bareiss's fraction-free elimination, pivoting on the shortest entry of each column. */
#include "base/determinant.h"

static slong choose_pivot(const poly_set *matrix, slong order, slong column)
{
    slong best = -1;
    for (slong row = column; row < order; row++) {
        slong length = matrix->items[row * order + column].length;
        if (length > 0 && (best < 0 || length < matrix->items[best * order + column].length))
            best = row;
    }
    return best;
}

static double words(const fmpz_mpoly_t poly)
{
    return (double)poly->length * (1 + (double)FLINT_ABS(fmpz_mpoly_max_bits(poly)) / FLINT_BITS);
}

rq_status matrix_bareiss_step(poly_set *matrix, slong order, slong k, const fmpz_mpoly_struct *previous,
                              double work_limit, rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = matrix->ring->z;
    const fmpz_mpoly_struct *pivot = matrix->items + k * order + k;
    rq_status status = RQ_OK;
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, z);
    for (slong i = (k + 1) * order; i < order * order && status == RQ_OK; i++) {
        if (i % order <= k)
            continue;
        fmpz_mpoly_struct *entry = matrix->items + i;
        const fmpz_mpoly_struct *left = entry - i % order + k;
        const fmpz_mpoly_struct *above = matrix->items + k * order + i % order;
        if (work_limit > 0 && words(entry) * words(pivot) + words(left) * words(above) > work_limit) {
            status = context_fail(context, RQ_BAD_INPUT, "the characteristic polynomial is too large");
            break;
        }
        fmpz_mpoly_mul(entry, entry, pivot, z);
        fmpz_mpoly_mul(product, left, above, z);
        fmpz_mpoly_sub(entry, entry, product, z);
        if (previous != NULL)
            fmpz_mpoly_divides(entry, entry, previous, z);
        status = context_poll(context);
    }
    fmpz_mpoly_clear(product, z);
    return status;
}

rq_status matrix_determinant(fmpz_mpoly_t out, poly_set *matrix, slong order, double work_limit,
                             rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = matrix->ring->z;
    rq_status status = RQ_OK;
    slong sign = 1;
    fmpz_mpoly_t minor;
    fmpz_mpoly_init(minor, z);
    fmpz_mpoly_one(minor, z);
    for (slong k = 0; k < order && status == RQ_OK; k++) {
        slong row = choose_pivot(matrix, order, k);
        if (row < 0) {
            sign = 0;
            break;
        }
        for (slong column = k; column < order && row != k; column++)
            fmpz_mpoly_swap(matrix->items + row * order + column, matrix->items + k * order + column, z);
        sign = row == k ? sign : -sign;
        status = matrix_bareiss_step(matrix, order, k, minor, work_limit, context);
        fmpz_mpoly_swap(minor, matrix->items + k * order + k, z);
    }
    if (status == RQ_OK)
        fmpz_mpoly_scalar_mul_si(out, minor, sign, z);
    fmpz_mpoly_clear(minor, z);
    return status;
}
