/* The last step of every reader: a determinant. */
#include "base/tuning.h"
#include "stability/read/reader.h"

#include "base/determinant.h"
#include "stability/criteria/symbol.h"

/* Appends the row times its least common denominator. */
static rq_status push_row(poly_set *matrix, const fraction *row, slong order, system_reader *reader)
{
    const poly_ring *ring = reader->system->ring;
    fraction *scaled = fractions_new(order + 1, reader);
    fraction *common = scaled + order;
    fmpq_mpoly_one(common->above, ring->q);
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * order && status == RQ_OK; i++) {
        fraction *entry = scaled + i % order;
        fmpq_mpoly_set(entry->above, row[i % order].above, ring->q);
        fmpq_mpoly_set(entry->below, row[i % order].below, ring->q);
        if (fmpq_mpoly_gcd(common->below, common->above, entry->below, ring->q) && i < order) {
            fmpq_mpoly_divides(entry->below, entry->below, common->below, ring->q);
            status = expansion_multiply(common->above, common->above, entry->below, &reader->budget);
        } else if (i >= order && fmpq_mpoly_divides(entry->below, common->above, entry->below, ring->q)) {
            status = expansion_multiply(entry->above, entry->above, entry->below, &reader->budget);
        } else {
            status = context_fail(reader->context, RQ_BAD_INPUT, "the denominators are too large");
        }
    }
    fmpz_t multiplier;
    fmpz_init_set_ui(multiplier, 1);
    for (slong i = 0; i < order; i++)
        fmpz_lcm(multiplier, multiplier, fmpq_denref(scaled[i].above->content));
    for (slong i = 0; i < order; i++) {
        fmpq_mpoly_struct *entry = scaled[i].above;
        fmpq_mpoly_scalar_mul_fmpz(entry, entry, multiplier, ring->q);
        fmpz_mpoly_scalar_mul_fmpz(poly_set_push(matrix), entry->zpoly, fmpq_numref(entry->content), ring->z);
    }
    fmpz_clear(multiplier);
    fractions_free(scaled, order + 1, reader);
    return status;
}

/* Half steps that cancel in the determinant leave only even powers of a wave, for example. */
static void enlarge_angles(rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz *shift = _fmpz_vec_init(ring->count);
    fmpz *stride = _fmpz_vec_init(ring->count);
    fmpz_mpoly_deflation(shift, stride, system->characteristic, ring->z);
    for (slong v = 0, k = 0; v < ring->count; v++) {
        bool wave = k < system->frequencies && v == system_wave(system, k);
        if (!wave)
            fmpz_zero(shift + v);
        if (!wave || fmpz_is_zero(stride + v))
            fmpz_one(stride + v);
        /* Beyond a whole step, other modes would share the angle of the constant one. */
        if (wave && system->ignores_zero)
            fmpz_gcd(stride + v, stride + v, fmpq_denref(system->scales + k));
        if (wave) {
            fmpq_mul_fmpz(system->scales + k, system->scales + k, stride + v);
            k++;
        }
    }
    fmpz_mpoly_deflate(system->characteristic, system->characteristic, shift, stride, ring->z);
    _fmpz_vec_clear(shift, ring->count);
    _fmpz_vec_clear(stride, ring->count);
}

rq_status reader_determinant(fmpz_mpoly_t out, system_reader *reader, const fraction *entries, slong order)
{
    const poly_ring *ring = reader->system->ring;
    reader->current = reader->total;
    reader->budget.line = reader->budget.column = 0;
    poly_set matrix;
    fmpq_mpoly_t value;
    poly_set_init(&matrix, ring);
    fmpq_mpoly_init(value, ring->q);
    rq_status status = RQ_OK;
    for (slong row = 0; row < order && status == RQ_OK; row++)
        status = push_row(&matrix, entries + row * order, order, reader);
    if (status == RQ_OK)
        status = matrix_determinant(value->zpoly, &matrix, order, READ_DETERMINANT_WORK, reader->context);
    symbol_reduce(value->zpoly, reader->system);
    fmpq_one(value->content);
    fmpq_mpoly_reduce(value, ring->q);
    reader_reduce_roots(value, reader);
    fmpz_mpoly_scalar_mul_si(out, value->zpoly, fmpq_sgn(value->content), ring->z);
    fmpq_mpoly_clear(value, ring->q);
    poly_set_clear(&matrix);
    return status;
}

rq_status reader_set_determinant(system_reader *reader, const fraction *entries, slong order)
{
    rq_status status = reader_determinant(reader->system->characteristic, reader, entries, order);
    if (reader->system->characteristic->length > 0)
        enlarge_angles(reader->system);
    return status;
}

rq_status reader_set_eigenvalues(system_reader *reader, const fraction_matrix *matrix)
{
    fraction_matrix shifted = {0};
    fraction_matrix variable = {0};
    fraction_matrix_set(&shifted, matrix, reader);
    fraction_matrix_reset(&variable, 1, 1, reader);
    fraction_set_power(variable.entries, system_variable(reader->system), 1, reader);
    fraction_matrix_negate(&shifted, reader);
    rq_status status = fraction_matrix_add(&shifted, &variable, reader);
    if (status == RQ_OK)
        status = reader_set_determinant(reader, shifted.entries, shifted.rows);
    fraction_matrix_reset(&shifted, 0, 0, reader);
    fraction_matrix_reset(&variable, 0, 0, reader);
    return status;
}
