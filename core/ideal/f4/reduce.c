/* The linear algebra of F4 modulo one prime.
 *
 * Here the lanes hold different rows: one sweep over the pivots reduces 32 of them, and each column
 * costs one modular reduction. The remainders are dense, and are brought to echelon form one by one,
 * which also tells the rows that a replay needs from those that come to zero.
 *
 * Most rows come to zero, in long runs. So once some have, the others are split in groups, and a random sum
 * of each is reduced. A group whose sum lies in the echelon form is skipped. */
#include "base/array.h"
#include "ideal/f4/matrix.h"
#include "ideal/f4/trace.h"

enum { BLOCK_ROWS = KERNEL_TILE * LANE_COUNT };

typedef struct {
    const f4_matrix *matrix;
    f4 *engine;
    sweep_plan plan;
    lanes *block;
    int width;          /* of the block, in vectors */
    slong first_column; /* that is not zero in it */
    slong free_count;   /* of columns without a pivot */
    slong vector_count; /* in a remainder */

    slong rank; /* how many rows had a result */
    uint32_t *useful;
    uint32_t *leads;    /* among the free columns */
    lanes **remainders; /* in reduced echelon form, with the leading coefficient -1 */
    bool *live;         /* columns in which some useful row was not zero */

    ulong *factors;
    const lanes **reducers;

    uint32_t taken[BLOCK_ROWS]; /* the rows in the block */
    lanes *sums;                /* NULL, or the remainders of the groups' sums */
    slong first_grouped;
    slong group_size;
} reduction;

/* Consecutive vectors, read as one row of residues. */
static ulong *residues_of(lanes *vectors)
{
    return (ulong *)vectors;
}

static void clear_block(reduction *state, slong count)
{
    state->width = (int)((count + LANE_COUNT - 1) / LANE_COUNT);
    lanes_zero(state->block, state->matrix->columns.count * state->width);
    state->first_column = state->matrix->columns.count;
    work_charge((double)(count * state->matrix->columns.count));
}

/* Adds a multiple of a row of the matrix to row r of the block. */
static void add_row(reduction *state, slong r, const matrix_row *row, ulong factor)
{
    const ulong *coefficients = state->engine->coefficients + row->start;
    const uint32_t *cells = state->matrix->cells + row->cells;
    nmod_t modulus = state->engine->modulus;
    ulong quotient = n_mulmod_precomp_shoup(factor, modulus.n);
    work_charge(3 * (double)row->length);
    for (slong i = 0; i < row->length; i++) {
        ulong *entry = residues_of(state->block + (slong)cells[i] * state->width) + r;
        *entry = _nmod_add(*entry, n_mulmod_shoup(factor, coefficients[i], quotient, modulus.n), modulus);
        state->first_column = FLINT_MIN(state->first_column, cells[i]);
    }
}

static void sweep_block(reduction *state)
{
    const lane_field *field = &state->engine->field;
    sweep_charge(&state->plan, state->width);
    field->kernel->sweep_scalars(state->block, state->width, &state->plan, state->first_column,
                                 state->engine->coefficients, field);
}

static void extract_remainder(lanes *remainder, const reduction *state, slong r)
{
    lanes *columns = state->block + state->matrix->pivot_count * state->width;
    for (slong c = 0; c < state->free_count; c++)
        residues_of(remainder)[c] = residues_of(columns + c * state->width)[r];
    for (slong c = state->free_count; c < state->vector_count * LANE_COUNT; c++)
        residues_of(remainder)[c] = 0;
}

static void note_useful(reduction *state, slong r)
{
    state->useful[state->rank++] = state->taken[r];
    for (slong c = 0; state->engine->trace != NULL && c < state->matrix->columns.count; c++)
        state->live[c] |= residues_of(state->block + c * state->width)[r] != 0;
}

static void push_terms(const reduction *state, lanes *remainder, slong from)
{
    const monomial *terms = state->matrix->columns.items + state->matrix->pivot_count;
    for (slong c = from; c < state->free_count; c++)
        if (residues_of(remainder)[c] != 0)
            f4_push_term(state->engine, terms[c], residues_of(remainder)[c]);
}

static void reduce_by_echelon(lanes *remainder, const reduction *state)
{
    slong count = 0;
    for (slong j = 0; j < state->rank; j++) {
        state->factors[count] = residues_of(remainder)[state->leads[j]];
        state->reducers[count] = state->remainders[j];
        count += state->factors[count] != 0;
    }
    const lane_field *field = &state->engine->field;
    work_charge((double)(count * state->vector_count));
    field->kernel->add_rows(remainder, state->factors, state->reducers, count, state->vector_count, field);
}

/* Scales a new row to the leading coefficient -1, and clears its column in the others. */
static void make_pivot(lanes *remainder, slong lead, const reduction *state)
{
    const f4 *engine = state->engine;
    slong from = lead / LANE_COUNT;
    slong count = state->vector_count - from;
    lanes factor;
    lanes_set_ui(&factor, engine->modulus.n - n_invmod(residues_of(remainder)[lead], engine->modulus.n));
    lanes_scale(remainder + from, remainder + from, &factor, count, &engine->field);
    for (slong j = 0; j < state->rank; j++) {
        ulong entry = residues_of(state->remainders[j])[lead];
        if (entry == 0)
            continue;
        lanes_set_ui(&factor, entry);
        lanes_axpy(state->remainders[j] + from, remainder + from, &factor, count, &engine->field);
    }
}

/* Returns whether the remainder raised the rank; the echelon form then owns it. */
static bool extend_echelon(reduction *state, lanes *remainder)
{
    reduce_by_echelon(remainder, state);
    slong lead = 0;
    while (lead < state->free_count && residues_of(remainder)[lead] == 0)
        lead++;
    if (lead == state->free_count)
        return false;
    make_pivot(remainder, lead, state);
    state->leads[state->rank] = (uint32_t)lead;
    state->remainders[state->rank] = remainder;
    return true;
}

static void take_remainder(reduction *state, slong r)
{
    f4 *engine = state->engine;
    lanes *remainder = lanes_new(state->vector_count);
    extract_remainder(remainder, state, r);
    if (state->matrix->kind != REDUCE_TO_ECHELON) {
        f4_begin_poly(engine);
        if (state->matrix->kind == REDUCE_TAILS)
            f4_push_term(engine, f4_terms(engine, state->matrix->rows[state->taken[r]].poly)[0],
                         engine->modulus.n - 1);
        push_terms(state, remainder, 0);
        note_useful(state, r);
    } else if (extend_echelon(state, remainder)) {
        note_useful(state, r);
        return;
    }
    lanes_free(remainder);
}

static void reduction_init(reduction *state, const f4_matrix *matrix)
{
    slong columns = matrix->columns.count;
    slong rows = matrix->row_count;
    *state =
        (reduction){.matrix = matrix, .engine = matrix->engine, .free_count = columns - matrix->pivot_count};
    state->vector_count = (state->free_count + LANE_COUNT - 1) / LANE_COUNT;
    uint32_t *place = array_new(uint32_t, columns);
    for (slong c = 0; c < columns; c++)
        place[c] = (uint32_t)c;
    sweep_plan plan = matrix_plan(matrix, place, matrix->pivot_count, columns);
    state->plan = plan;
    flint_free(place);
    state->block = lanes_new(columns * KERNEL_TILE);
    state->useful = array_new(uint32_t, rows);
    state->leads = array_new(uint32_t, rows);
    state->remainders = array_new(lanes *, rows);
    state->live = array_new(bool, columns);
    state->factors = array_new(ulong, rows);
    state->reducers = array_new(const lanes *, rows);
}

static void reduction_clear(reduction *state)
{
    flint_free(state->useful);
    flint_free(state->leads);
    flint_free(state->remainders);
    flint_free(state->live);
    flint_free(state->factors);
    flint_free(state->reducers);
}

static void sum_groups(reduction *state, slong first, rq_context *context)
{
    slong left = state->matrix->row_count - first;
    state->first_grouped = first;
    state->group_size = FLINT_MAX((left + BLOCK_ROWS - 1) / BLOCK_ROWS, LANE_COUNT);
    slong count = (left + state->group_size - 1) / state->group_size;
    clear_block(state, count);
    for (slong i = 0; i < left; i++)
        add_row(state, i / state->group_size, state->matrix->rows + first + i, residue_random(context));
    sweep_block(state);
    state->sums = lanes_new(count * state->vector_count);
    for (slong g = 0; g < count; g++)
        extract_remainder(state->sums + g * state->vector_count, state, g);
}

static bool group_is_spanned(const reduction *state, slong group)
{
    lanes *sum = state->sums + group * state->vector_count;
    reduce_by_echelon(sum, state);
    return _nmod_vec_is_zero(residues_of(sum), state->free_count);
}

/* Takes the next rows that may give something, and returns their count. */
static slong take_rows(reduction *state, slong *next)
{
    slong count = 0;
    while (count < BLOCK_ROWS && *next < state->matrix->row_count) {
        slong place = *next - state->first_grouped;
        if (state->sums != NULL && (count == 0 || place % state->group_size == 0) &&
            group_is_spanned(state, place / state->group_size))
            *next += state->group_size - place % state->group_size;
        else
            state->taken[count++] = (uint32_t)(*next)++;
    }
    return count;
}

static rq_status reduce_rows(reduction *state, rq_context *context)
{
    rq_status status = RQ_OK;
    const f4_matrix *matrix = state->matrix;
    slong next = 0;
    while (state->rank < matrix->rank_limit && status == RQ_OK) {
        if (state->sums == NULL && next - state->rank >= LANE_COUNT && matrix->row_count - next > BLOCK_ROWS)
            sum_groups(state, next, context);
        slong count = take_rows(state, &next);
        if (count == 0)
            break;
        clear_block(state, count);
        for (slong r = 0; r < count; r++)
            add_row(state, r, matrix->rows + state->taken[r], 1);
        sweep_block(state);
        for (slong r = 0; r < count && state->rank < matrix->rank_limit; r++)
            take_remainder(state, r);
        status = context_poll(context);
    }
    lanes_free(state->sums);
    flint_free(state->plan.starts);
    flint_free(state->plan.entries);
    lanes_free(state->block);
    return status;
}

rq_status matrix_reduce(const f4_matrix *matrix, rq_context *context)
{
    reduction state;
    reduction_init(&state, matrix);
    rq_status status = reduce_rows(&state, context);
    for (slong j = 0; matrix->kind == REDUCE_TO_ECHELON && j < state.rank; j++) {
        f4_begin_poly(state.engine);
        push_terms(&state, state.remainders[j], state.leads[j]);
        lanes_free(state.remainders[j]);
    }
    if (status == RQ_OK && state.engine->trace != NULL && state.rank > 0)
        trace_record(state.engine->trace, matrix, state.useful, state.rank, state.live);
    reduction_clear(&state);
    return status;
}
