/* Building the matrices of F4. */
#include "ideal/f4/matrix.h"

#include "base/array.h"

void matrix_init(f4_matrix *matrix, f4 *engine, reduction_kind kind)
{
    *matrix = (f4_matrix){.engine = engine, .kind = kind, .rank_limit = WORD_MAX};
}

void matrix_clear(f4_matrix *matrix)
{
    for (slong c = 0; c < matrix->columns.count; c++)
        *monomial_map_at(&matrix->engine->column_of, matrix->columns.items[c]) = 0;
    flint_free(matrix->columns.items);
    flint_free(matrix->pivots);
    flint_free(matrix->rows);
    flint_free(matrix->cells);
}

static inline uint32_t column_for(f4_matrix *matrix, monomial term)
{
    uint32_t *successor = monomial_map_at(&matrix->engine->column_of, term);
    if (*successor == 0) {
        array_reserve(matrix->pivots, matrix->pivot_capacity, matrix->columns.count + 1);
        matrix->pivots[matrix->columns.count] = (matrix_row){.poly = F4_ONE};
        monomial_list_push(&matrix->columns, term);
        *successor = (uint32_t)matrix->columns.count;
    }
    return *successor - 1;
}

static matrix_row expand(f4_matrix *matrix, f4_multiple multiple, uint32_t skipped)
{
    f4 *engine = matrix->engine;
    f4_poly poly = engine->polys[multiple.poly];
    matrix_row row = {multiple.poly, poly.start + skipped, poly.length - skipped, matrix->cell_count};
    matrix->cell_count += row.length;
    work_charge(100 + 12 * (double)row.length);
    array_reserve(matrix->cells, matrix->cell_capacity, matrix->cell_count);
    uint32_t *cells = matrix->cells + row.cells;
    for (slong i = 0; i < row.length; i++) {
        monomial term = engine->terms[row.start + i];
        if (multiple.multiplier != MONOMIAL_ONE)
            term = monomial_mul(&engine->monomials, multiple.multiplier, term);
        cells[i] = column_for(matrix, term);
    }
    return row;
}

void matrix_add_row(f4_matrix *matrix, f4_multiple row)
{
    array_reserve(matrix->rows, matrix->row_capacity, matrix->row_count + 1);
    matrix->rows[matrix->row_count++] = expand(matrix, row, matrix->kind == REDUCE_TAILS);
}

void matrix_add_pivot(f4_matrix *matrix, monomial lead, uint32_t poly)
{
    f4 *engine = matrix->engine;
    uint32_t column = column_for(matrix, lead);
    monomial multiplier = monomial_div(&engine->monomials, lead, f4_terms(engine, poly)[0]);
    matrix_row pivot = expand(matrix, (f4_multiple){multiplier, poly}, 1);
    matrix->pivots[column] = pivot;
    matrix->pivot_count++;
}

static void order_columns(f4_matrix *matrix)
{
    f4 *engine = matrix->engine;
    slong count = matrix->columns.count;
    monomial *ordered = array_new(monomial, count);
    matrix_row *pivots = array_new(matrix_row, matrix->pivot_count);
    uint32_t *place = array_new(uint32_t, count);
    work_charge(300 * (double)count);
    monomial_sort(matrix->columns.items, count, &engine->monomials);
    slong next_pivot = 0;
    slong next_other = matrix->pivot_count;
    for (slong i = count - 1; i >= 0; i--) {
        monomial term = matrix->columns.items[i];
        uint32_t *successor = monomial_map_at(&engine->column_of, term);
        const matrix_row *pivot = matrix->pivots + *successor - 1;
        slong column = pivot->poly != F4_ONE ? next_pivot++ : next_other++;
        if (pivot->poly != F4_ONE)
            pivots[column] = *pivot;
        ordered[column] = term;
        place[*successor - 1] = (uint32_t)column;
        *successor = (uint32_t)column + 1;
    }
    for (slong i = 0; i < matrix->cell_count; i++)
        matrix->cells[i] = place[matrix->cells[i]];
    flint_free(place);
    flint_free(matrix->pivots);
    flint_free(matrix->columns.items);
    matrix->pivots = pivots;
    matrix->columns = (monomial_list){ordered, count, count};
}

rq_status matrix_close(f4_matrix *matrix, rq_context *context)
{
    const f4 *engine = matrix->engine;
    for (slong c = 0; c < matrix->columns.count; c++) {
        monomial term = matrix->columns.items[c];
        const f4_member *divisor = matrix->pivots[c].poly == F4_ONE ? f4_find_divisor(engine, term) : NULL;
        if (divisor == NULL)
            continue;
        matrix_add_pivot(matrix, term, divisor->poly);
        rq_status status = context_poll(context);
        if (status != RQ_OK)
            return status;
    }
    if (engine->monomials.overflow)
        return fail_on_degree(context);
    if (matrix->cell_count > INT32_MAX || engine->term_count > INT32_MAX)
        return context_fail(context, RQ_UNSUPPORTED, "a Groebner basis needs more than 2^31 terms");
    order_columns(matrix);
    return RQ_OK;
}

sweep_plan matrix_plan(const f4_matrix *matrix, const uint32_t *place, slong pivot_count, slong column_count)
{
    /* A counting sort. While entries are dealt, starts[c + 1] moves from the start of c to its end. */
    uint32_t *starts = array_new(uint32_t, column_count + 2);
    for (slong c = 0; c < matrix->pivot_count; c++) {
        const matrix_row *pivot = matrix->pivots + c;
        const uint32_t *cells = matrix->cells + pivot->cells;
        for (slong i = 0, length = place[c] < pivot_count ? pivot->length : 0; i < length; i++)
            starts[place[cells[i]] + 2]++;
    }
    for (slong c = 0; c < column_count; c++)
        starts[c + 2] += starts[c + 1];
    sweep_entry *entries = flint_malloc((starts[column_count + 1] + SWEEP_LOOKAHEAD) * sizeof *entries);
    memset(entries + starts[column_count + 1], 0, SWEEP_LOOKAHEAD * sizeof *entries);
    for (slong c = 0; c < matrix->pivot_count; c++) {
        matrix_row pivot = matrix->pivots[c];
        const uint32_t *cells = matrix->cells + pivot.cells;
        uint32_t source = place[c];
        for (uint32_t i = 0; source < pivot_count && i < pivot.length; i++)
            entries[starts[place[cells[i]] + 1]++] = (sweep_entry){source, pivot.start + i};
    }
    return (sweep_plan){column_count, starts, entries};
}
