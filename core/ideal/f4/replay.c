/* Running a trace in lanes. */
#include "ideal/f4/trace.h"

/* Columns of an echelon form that are finished together, while they are in the cache. */
enum { COLUMN_STRIP = 16 };

typedef struct {
    lanes stray; /* the bits of everything that should be zero */
    const trace_step *step;
    const lane_field *field;
    lanes *slots;
    lanes *block;
    lanes *dense;
    lane_mask singular;
} replay;

static void expect_zero(replay *state, const lanes *values, slong count)
{
    state->field->kernel->merge_bits(&state->stray, values, count);
}

/* Reduces `width` rows by the pivots, and returns their remainders, column after column. */
static lanes *sweep_rows(const replay *state, slong first_row, int width)
{
    const trace_step *step = state->step;
    lanes_zero(state->block, step->plan.column_count * width);
    slong first_column = step->plan.column_count;
    for (int r = 0; r < width; r++) {
        trace_row row = step->rows[first_row + r];
        state->field->kernel->scatter(state->block + r, width, step->cells + row.cells,
                                      state->slots + row.start, row.length);
        first_column = FLINT_MIN(first_column, row.first_column);
    }
    sweep_charge(&step->plan, width);
    if (first_column < step->pivot_count)
        state->field->kernel->sweep(state->block, width, &step->plan, first_column, state->slots,
                                    state->field);
    return state->block + step->pivot_count * width;
}

/* Moves a result to its slots, and leaves zeros behind. */
static void store_result(const replay *state, slong row, lanes *remainder, slong stride)
{
    const trace_step *step = state->step;
    trace_row result = step->results[row];
    lanes *out = state->slots + result.start;
    for (int lane = 0; step->kind != REDUCE_EACH && lane < LANE_COUNT; lane++)
        out[-1].at[lane] = state->field->prime.at[lane] - 1;
    state->field->kernel->extract(out, remainder, stride, step->cells + result.cells, result.length);
}

static void replay_remainders(replay *state)
{
    const trace_step *step = state->step;
    for (slong first = 0; first < step->row_count; first += KERNEL_TILE) {
        int width = (int)FLINT_MIN(KERNEL_TILE, step->row_count - first);
        lanes *remainders = sweep_rows(state, first, width);
        for (int r = 0; r < width; r++)
            store_result(state, first + r, remainders + r, width);
        expect_zero(state, remainders, (step->plan.column_count - step->pivot_count) * width);
    }
}

/* Eliminates in the square of leading columns, without a search for pivots. Row i of `factors` then
 * tells how to combine rows: up to place i the earlier ones and row i itself, whose factor 1 is
 * left to the caller, and from place i on, row i and the finished later ones. */
static void factor_square(replay *state, lanes *factors)
{
    const lane_field *field = state->field;
    slong rank = state->step->row_count;
    slong stride = state->step->dense_count;
    lanes *inverses = factors + rank * rank; /* negated */
    for (slong i = 0; i < rank; i++) {
        lanes *row = state->dense + i * stride;
        lanes *factor = factors + i * rank;
        for (slong j = 0; j < i; j++) {
            lanes sum;
            lanes_dot(&sum, factor, state->dense + j, stride, j, field);
            lanes_add(&sum, &sum, row + j, 1, field);
            lanes_mul(factor + j, &sum, inverses + j, 1, field);
        }
        lanes_set_ui(factor + i, 1);
        lanes_combine(row + i, factor, state->dense + i, stride, i + 1, rank - i, field);
        state->singular |= lanes_invert(inverses + i, row + i, 1, field);
        lanes_neg(inverses + i, inverses + i, 1, field);
        lanes_scale(factor + i + 1, row + i + 1, inverses + i, rank - i - 1, field);
    }
}

/* Forward and back substitution in some of the other columns. */
static void solve_strip(const replay *state, lanes *factors, lanes *strip, slong count)
{
    slong rank = state->step->row_count;
    slong stride = state->step->dense_count;
    for (slong i = 1; i < rank; i++) {
        lanes_set_ui(factors + i * rank + i, 1);
        lanes_combine(strip + i * stride, factors + i * rank, strip, stride, i + 1, count, state->field);
    }
    for (slong i = rank - 1; i >= 0; i--) {
        lanes *diagonal = factors + i * rank + i;
        *diagonal = factors[rank * rank + i];
        lanes_combine(strip + i * stride, diagonal, strip + i * stride, stride, rank - i, count,
                      state->field);
    }
}

static void replay_echelon(replay *state)
{
    const trace_step *step = state->step;
    slong rank = step->row_count;
    slong stride = step->dense_count;
    for (slong first = 0; first < rank; first += KERNEL_TILE) {
        int width = (int)FLINT_MIN(KERNEL_TILE, rank - first);
        const lanes *remainders = sweep_rows(state, first, width);
        for (slong c = 0; c < stride; c++)
            for (int r = 0; r < width; r++)
                state->dense[(first + r) * stride + c] = remainders[c * width + r];
        expect_zero(state, remainders + stride * width,
                    (step->plan.column_count - step->pivot_count - stride) * width);
    }
    lanes *factors = state->dense + rank * stride;
    factor_square(state, factors);
    for (slong c = rank; c < stride; c += COLUMN_STRIP)
        solve_strip(state, factors, state->dense + c, FLINT_MIN(COLUMN_STRIP, stride - c));
    for (slong r = 0; r < rank; r++) {
        store_result(state, r, state->dense + r * stride, 1);
        expect_zero(state, state->dense + r * stride + rank, stride - rank);
    }
}

rq_status trace_replay(lanes *scratch, lane_mask *unlucky, const trace *program, const lane_field *field,
                       rq_context *context)
{
    replay state = {.field = field, .slots = scratch, .block = scratch + program->slot_count};
    state.dense = state.block + program->block_length;
    rq_status status = RQ_OK;
    for (slong s = 0; s < program->step_count && *unlucky != ALL_LANES && status == RQ_OK; s++) {
        trace_step step = program->steps[s];
        if (step.plan.entries == NULL) {
            step.plan.entries = (sweep_entry *)(state.dense + program->dense_length);
            plan_unpack(&step.plan, &step.packed);
        }
        state.step = &step;
        if (state.step->kind == REDUCE_TO_ECHELON)
            replay_echelon(&state);
        else
            replay_remainders(&state);
        *unlucky |= state.singular | (ALL_LANES & ~lanes_zero_mask(&state.stray));
        status = context_poll(context);
    }
    return status;
}
