/* Recording a trace, and laying out its memory. */
#include "ideal/f4/trace.h"

#include "base/array.h"

#define KEPT UINT32_MAX

/* A plan with this many entries is kept packed. */
enum { PACKED_ENTRIES = 1 << 18 };

void trace_clear(trace *program)
{
    for (slong i = 0; i < program->step_count; i++) {
        trace_step *step = program->steps + i;
        flint_free(step->plan.starts);
        flint_free(step->plan.entries);
        flint_free(step->packed.bytes);
        flint_free(step->packed.origins);
        flint_free(step->rows);
        flint_free(step->results);
        flint_free(step->cells);
    }
    flint_free(program->steps);
    flint_free(program->last_use.values);
    flint_free(program->slot_of);
    *program = (trace){0};
}

void trace_keep(trace *program, uint32_t poly)
{
    *monomial_map_at(&program->last_use, poly) = KEPT;
}

static void note_use(trace *program, uint32_t poly)
{
    uint32_t *last = monomial_map_at(&program->last_use, poly);
    *last = FLINT_MAX(*last, (uint32_t)program->step_count);
}

static uint32_t column_of(const f4_matrix *matrix, monomial term)
{
    return matrix->engine->column_of.values[term] - 1;
}

/* The columns of a step, numbered in the order in which they are added. */
typedef struct {
    uint32_t *place;
    slong count;
} placement;

static void place_column(placement *columns, slong column)
{
    if (columns->place[column] == NO_COLUMN)
        columns->place[column] = (uint32_t)columns->count++;
}

static void place_row(placement *columns, const f4_matrix *matrix, const matrix_row *row)
{
    for (slong i = 0; i < row->length; i++)
        place_column(columns, matrix->cells[row->cells + i]);
}

static placement place_columns(trace_step *step, const f4_matrix *matrix, const uint32_t *useful,
                               const bool *live)
{
    placement columns = {array_new(uint32_t, matrix->columns.count), 0};
    for (slong c = 0; c < matrix->columns.count; c++)
        columns.place[c] = NO_COLUMN;
    for (slong c = 0; c < matrix->pivot_count; c++)
        if (live[c])
            place_column(&columns, c);
    step->pivot_count = columns.count;
    for (slong r = 0; step->kind == REDUCE_TO_ECHELON && r < step->row_count; r++)
        place_column(&columns,
                     column_of(matrix, f4_terms(matrix->engine, (uint32_t)(step->first_result + r))[0]));
    for (slong c = matrix->pivot_count; c < matrix->columns.count; c++)
        if (live[c])
            place_column(&columns, c);
    step->dense_count = columns.count - step->pivot_count;
    for (slong c = 0; c < matrix->pivot_count; c++)
        if (live[c])
            place_row(&columns, matrix, matrix->pivots + c);
    for (slong r = 0; r < step->row_count; r++)
        place_row(&columns, matrix, matrix->rows + useful[r]);
    return columns;
}

static void record_rows(trace_step *step, const f4_matrix *matrix, const uint32_t *useful,
                        const uint32_t *place)
{
    const f4 *engine = matrix->engine;
    const f4_poly *results = engine->polys + step->first_result;
    slong cell_count = 0;
    for (slong r = 0; r < step->row_count; r++)
        cell_count += matrix->rows[useful[r]].length + results[r].length;
    step->rows = array_new(trace_row, step->row_count);
    step->results = array_new(trace_row, step->row_count);
    step->cells = array_new(uint32_t, cell_count);

    slong next = 0;
    for (slong r = 0; r < step->row_count; r++) {
        const matrix_row *row = matrix->rows + useful[r];
        step->rows[r] = (trace_row){row->start, row->length, next, step->plan.column_count};
        for (slong i = 0; i < row->length; i++, next++) {
            step->cells[next] = place[matrix->cells[row->cells + i]];
            step->rows[r].first_column = FLINT_MIN(step->rows[r].first_column, step->cells[next]);
        }
    }
    uint32_t skipped = step->kind != REDUCE_EACH;
    for (slong r = 0; r < step->row_count; r++) {
        trace_row result = {results[r].start + skipped, results[r].length - skipped, next, 0};
        step->results[r] = result;
        for (slong i = 0; i < result.length; i++)
            step->cells[next++] =
                place[column_of(matrix, engine->terms[result.start + i])] - step->pivot_count;
    }
}

void trace_record(trace *program, const f4_matrix *matrix, const uint32_t *useful, slong rank,
                  const bool *live)
{
    trace_step step = {
        .kind = matrix->kind, .row_count = rank, .first_result = matrix->engine->poly_count - rank};
    placement columns = place_columns(&step, matrix, useful, live);
    step.plan = matrix_plan(matrix, columns.place, step.pivot_count, columns.count);
    slong entries = step.plan.starts[columns.count] + SWEEP_LOOKAHEAD;
    if (entries >= PACKED_ENTRIES) {
        step.packed = plan_pack(&step.plan, step.pivot_count);
        program->unpacked_length =
            FLINT_MAX(program->unpacked_length, entries / (slong)(sizeof(lanes) / sizeof(sweep_entry)) + 1);
    }
    record_rows(&step, matrix, useful, columns.place);
    flint_free(columns.place);

    array_reserve(program->steps, program->step_capacity, program->step_count + 1);
    program->steps[program->step_count++] = step;
    for (slong c = 0; c < matrix->pivot_count; c++)
        if (live[c])
            note_use(program, matrix->pivots[c].poly);
    for (slong r = 0; r < rank; r++) {
        note_use(program, matrix->rows[useful[r]].poly);
        note_use(program, (uint32_t)(step.first_result + r));
    }
    program->block_length = FLINT_MAX(program->block_length, columns.count * KERNEL_TILE);
    if (step.kind == REDUCE_TO_ECHELON)
        program->dense_length = FLINT_MAX(program->dense_length, rank * (step.dense_count + rank + 1));
}

/* The polynomials that hold slots, by increasing slot. */
typedef struct {
    uint32_t *polys;
    slong count;
} tenants;

/* Gives `poly` the first gap that is long enough. */
static void assign_slots(trace *program, tenants *held, const f4 *engine, uint32_t poly)
{
    uint32_t length = engine->polys[poly].length;
    uint32_t slot = 0;
    slong i = 0;
    for (; i < held->count && program->slot_of[held->polys[i]] - slot < length; i++)
        slot = program->slot_of[held->polys[i]] + engine->polys[held->polys[i]].length;
    program->slot_of[poly] = slot;
    memmove(held->polys + i + 1, held->polys + i, (size_t)(held->count++ - i) * sizeof *held->polys);
    held->polys[i] = poly;
    program->slot_count = FLINT_MAX(program->slot_count, (slong)slot + length);
}

static void release_slots(trace *program, tenants *held, slong steps_done)
{
    slong kept = 0;
    for (slong i = 0; i < held->count; i++)
        if (*monomial_map_at(&program->last_use, held->polys[i]) > steps_done)
            held->polys[kept++] = held->polys[i];
    held->count = kept;
}

static void assign_all_slots(trace *program, const f4 *engine)
{
    tenants held = {array_new(uint32_t, engine->poly_count), 0};
    program->slot_of = array_new(uint32_t, engine->poly_count);
    slong poly = 0;
    for (slong s = 0; s <= program->step_count; s++) {
        slong end = s < program->step_count ? program->steps[s].first_result : engine->poly_count;
        for (; poly < end; poly++)
            assign_slots(program, &held, engine, (uint32_t)poly);
        release_slots(program, &held, s);
    }
    flint_free(held.polys);
}

/* Until now a step has named coefficients by their place among the engine's terms. */
static void rename_slots(trace_step *step, const uint32_t *slot_of_term, const uint32_t *slot_of_poly)
{
    for (slong c = 0; c < step->packed.source_count; c++)
        step->packed.origins[c] = slot_of_term[step->packed.origins[c]];
    for (slong e = 0; step->plan.entries != NULL && e < step->plan.starts[step->plan.column_count]; e++)
        step->plan.entries[e].coefficient = slot_of_term[step->plan.entries[e].coefficient];
    for (slong r = 0; r < step->row_count; r++) {
        step->rows[r].start = slot_of_term[step->rows[r].start];
        step->results[r].start = slot_of_poly[step->first_result + r] + (step->kind != REDUCE_EACH);
    }
}

void trace_finish(trace *program, const f4 *engine)
{
    assign_all_slots(program, engine);
    uint32_t *slot_of_term = array_new(uint32_t, engine->term_count + 1);
    for (slong poly = 0; poly < engine->poly_count; poly++)
        for (uint32_t i = 0; i < engine->polys[poly].length; i++)
            slot_of_term[engine->polys[poly].start + i] = program->slot_of[poly] + i;
    for (slong s = 0; s < program->step_count; s++)
        rename_slots(program->steps + s, slot_of_term, program->slot_of);
    flint_free(slot_of_term);
}

slong trace_scratch_length(const trace *program)
{
    return program->slot_count + program->block_length + program->dense_length + program->unpacked_length;
}

double trace_work(const trace *program)
{
    double ticks = 0;
    for (const trace_step *step = program->steps; step < program->steps + program->step_count; step++) {
        slong dense = step->kind == REDUCE_TO_ECHELON ? step->row_count * step->dense_count : 0;
        ticks += (double)step->row_count * (0.5 * step->plan.starts[step->plan.column_count] + (double)dense);
    }
    return ticks;
}

void trace_recall(lanes *slots, trace *program, const f4 *engine)
{
    for (uint32_t poly = 0; poly < engine->poly_count; poly++) {
        if (*monomial_map_at(&program->last_use, poly) != KEPT)
            continue;
        for (slong i = 0; i < engine->polys[poly].length; i++)
            lanes_set_ui(slots + program->slot_of[poly] + i, f4_coefficients(engine, poly)[i]);
    }
}
