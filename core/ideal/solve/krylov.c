/* The form l(. t^k) is a vector of its values on the basis, and the next one is the matrix times it.
 *
 * A small matrix is held for all lanes together. One that would outgrow the cache that way is taken
 * one lane at a time, with eight of its columns in a vector. */
#include "ideal/solve/krylov.h"

#include "base/array.h"
#include "base/union_find.h"

enum { SHARED_MATRIX_LIMIT = 8192 /* vectors */ };

typedef struct {
    uint32_t target; /* in the next vector */
    uint32_t source;
    uint32_t length;
} krylov_copy;

typedef struct {
    uint32_t target;
    uint32_t slot;
    uint32_t length;
    uint32_t first; /* the range of its columns */
    uint32_t end;
    slong cells;
} krylov_row;

/* KERNEL_TILE rows, stored together over the union of their ranges, which is counted in vectors. */
typedef struct {
    slong first;
    slong count;
    slong offset;
} krylov_tile;

struct krylov {
    slong size;
    slong padded_size; /* the probes' values follow from here */
    slong probe_count;
    slong one; /* the place of the monomial 1 */
    ulong *form;
    krylov_copy *copies;
    slong copy_count;
    krylov_row *rows;
    slong row_count;
    uint32_t *targets; /* of the rows */
    uint32_t *cells;
    krylov_tile *tiles;
    slong tile_count;
    slong matrix_length;
    int packing; /* columns in a vector: 1 or LANE_COUNT */
};

static int compare_words(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* Renumbers `place`, the basis positions plus one, so that columns joined by rows are adjacent. */
static void group_columns(monomial_map *place, const f4 *engine, const monomial *basis, slong size,
                          const algebra_element *elements)
{
    slong *parents = partition_new(size + 1);
    for (slong i = 0; i < size; i++) {
        uint32_t first = 0;
        slong length = elements[i].is_monomial ? 0 : engine->polys[elements[i].poly].length;
        for (slong k = elements[i].skipped; k < length; k++) {
            uint32_t column = *monomial_map_at(place, f4_terms(engine, elements[i].poly)[k]);
            first = first == 0 ? column : first;
            if (column != 0)
                partition_join(parents, first, column);
        }
    }
    uint64_t *keys = array_new(uint64_t, size);
    for (uint32_t i = 0; i < size; i++)
        keys[i] = (uint64_t)partition_find(parents, i + 1) << 32 | i;
    qsort(keys, (size_t)size, sizeof *keys, compare_words);
    for (uint32_t i = 0; i < size; i++)
        *monomial_map_at(place, basis[(uint32_t)keys[i]]) = i + 1;
    flint_free(keys);
    flint_free(parents);
}

static krylov_row make_row(uint32_t *cells, slong first_cell, monomial_map *place, const f4 *engine,
                           algebra_element element)
{
    krylov_row row = {.slot = engine->trace->slot_of[element.poly] + element.skipped,
                      .length = engine->polys[element.poly].length - element.skipped,
                      .first = NO_COLUMN,
                      .cells = first_cell};
    for (slong k = 0; k < row.length; k++) {
        uint32_t column = *monomial_map_at(place, f4_terms(engine, element.poly)[element.skipped + k]) - 1;
        cells[first_cell + k] = column;
        row.first = FLINT_MIN(row.first, column);
        row.end = FLINT_MAX(row.end, column + 1);
    }
    return row;
}

static void add_elements(krylov *product, monomial_map *place, const f4 *engine, const monomial *basis,
                         const algebra_element *elements)
{
    slong count = product->size + product->probe_count;
    slong cell_count = 0;
    for (slong i = 0; i < count; i++)
        cell_count += elements[i].is_monomial ? 0 : engine->polys[elements[i].poly].length;
    product->cells = array_new(uint32_t, cell_count);
    product->copies = array_new(krylov_copy, count);
    product->rows = array_new(krylov_row, count);
    cell_count = 0;
    for (slong i = 0; i < count; i++) {
        uint32_t target = i < product->size ? *monomial_map_at(place, basis[i]) - 1
                                            : (uint32_t)(product->padded_size + i - product->size);
        if (elements[i].is_monomial) {
            product->copies[product->copy_count++] =
                (krylov_copy){target, *monomial_map_at(place, elements[i].term) - 1, 1};
            continue;
        }
        krylov_row *row = product->rows + product->row_count++;
        *row = make_row(product->cells, cell_count, place, engine, elements[i]);
        row->target = target;
        cell_count += row->length;
    }
}

static int compare_copies(const void *left, const void *right)
{
    return ((const krylov_copy *)left)->target < ((const krylov_copy *)right)->target ? -1 : 1;
}

/* Multiplication keeps the order of monomials, so copies come in long runs. */
static void join_copies(krylov *product)
{
    qsort(product->copies, (size_t)product->copy_count, sizeof *product->copies, compare_copies);
    slong runs = 0;
    for (slong i = 0; i < product->copy_count; i++) {
        krylov_copy copy = product->copies[i];
        krylov_copy *last = product->copies + FLINT_MAX(runs - 1, 0);
        if (runs > 0 && copy.target == last->target + last->length &&
            copy.source == last->source + last->length)
            last->length++;
        else
            product->copies[runs++] = copy;
    }
    product->copy_count = runs;
}

static int compare_rows(const void *left, const void *right)
{
    const krylov_row *a = left;
    const krylov_row *b = right;
    if (a->end != b->end)
        return a->end < b->end ? -1 : 1;
    return a->target < b->target ? -1 : 1;
}

static void lay_out_tiles(krylov *product, int packing)
{
    product->packing = packing;
    product->matrix_length = 0;
    for (slong t = 0; t < product->tile_count; t++) {
        slong first = NO_COLUMN;
        slong end = 0;
        for (slong r = t * KERNEL_TILE; r < FLINT_MIN(product->row_count, (t + 1) * KERNEL_TILE); r++) {
            first = FLINT_MIN(first, product->rows[r].first);
            end = FLINT_MAX(end, product->rows[r].end);
        }
        first = FLINT_MIN(first, end) / packing;
        product->tiles[t] =
            (krylov_tile){first, (end + packing - 1) / packing - first, product->matrix_length};
        product->matrix_length += product->tiles[t].count * KERNEL_TILE;
    }
}

krylov *krylov_new(const f4 *engine, const monomial *basis, slong size, const algebra_element *elements,
                   slong probe_count, rq_context *context)
{
    krylov *product = array_new(krylov, 1);
    product->size = size;
    product->padded_size = (size + LANE_COUNT - 1) / LANE_COUNT * LANE_COUNT;
    product->probe_count = probe_count;
    product->form = array_new(ulong, size);
    monomial_map place = {0};
    for (uint32_t i = 0; i < size; i++) {
        *monomial_map_at(&place, basis[i]) = i + 1;
        product->form[i] = residue_random(context);
    }
    group_columns(&place, engine, basis, size, elements);
    add_elements(product, &place, engine, basis, elements);
    product->one = *monomial_map_at(&place, MONOMIAL_ONE) - 1;
    flint_free(place.values);

    join_copies(product);
    qsort(product->rows, (size_t)product->row_count, sizeof *product->rows, compare_rows);
    product->targets = array_new(uint32_t, product->row_count);
    for (slong r = 0; r < product->row_count; r++)
        product->targets[r] = product->rows[r].target;
    product->tile_count = (product->row_count + KERNEL_TILE - 1) / KERNEL_TILE;
    product->tiles = array_new(krylov_tile, product->tile_count);
    lay_out_tiles(product, 1);
    if (product->matrix_length > SHARED_MATRIX_LIMIT)
        lay_out_tiles(product, LANE_COUNT);
    return product;
}

void krylov_free(krylov *product)
{
    if (product == NULL)
        return;
    flint_free(product->form);
    flint_free(product->copies);
    flint_free(product->rows);
    flint_free(product->targets);
    flint_free(product->cells);
    flint_free(product->tiles);
    flint_free(product);
}

/* One run of the iteration: in all lanes if `lane` is negative, and otherwise in that one, with the
 * vectors read as rows of residues. */
typedef struct {
    lane_field field;
    const krylov *product;
    int lane;
    lanes *matrix;
    lanes *current;
    lanes *next;
    lanes *sums; /* for each row */
} iteration;

static void fill_matrix(const iteration *run, const lanes *slots)
{
    const krylov *product = run->product;
    lanes_zero(run->matrix, product->matrix_length);
    for (slong r = 0; r < product->row_count; r++) {
        krylov_row row = product->rows[r];
        krylov_tile tile = product->tiles[r / KERNEL_TILE];
        lanes *entries = run->matrix + tile.offset + r % KERNEL_TILE;
        for (slong k = 0; k < row.length; k++) {
            slong column = product->cells[row.cells + k];
            if (column == NO_COLUMN)
                continue;
            if (run->lane < 0)
                entries[(column - tile.first) * KERNEL_TILE] = slots[row.slot + k];
            else
                entries[(column / LANE_COUNT - tile.first) * KERNEL_TILE].at[column % LANE_COUNT] =
                    slots[row.slot + k].at[run->lane];
        }
    }
}

static void multiply(const iteration *run)
{
    const krylov *product = run->product;
    const kernel *loops = run->field.kernel;
    work_ticks += product->matrix_length + 3 * product->row_count + 5 * product->copy_count;
    for (slong t = 0; t < product->tile_count; t++) {
        const krylov_tile *tile = product->tiles + t;
        const lanes *entries = run->matrix + tile->offset;
        if (run->lane < 0)
            loops->tile_dot(run->sums + t * KERNEL_TILE, entries, run->current + tile->first, tile->count,
                            &run->field);
        else
            loops->tile_total((ulong *)run->sums + t * KERNEL_TILE, entries, run->current + tile->first,
                              tile->count, &run->field);
    }
    ulong *next = (ulong *)run->next;
    if (run->lane < 0)
        loops->scatter(run->next, 1, product->targets, run->sums, product->row_count);
    for (slong r = 0, count = run->lane < 0 ? 0 : product->row_count; r < count; r++)
        next[product->targets[r]] = ((const ulong *)run->sums)[r];
    slong width = LANE_COUNT / product->packing;
    for (slong i = 0; i < product->copy_count; i++) {
        krylov_copy copy = product->copies[i];
        memcpy(next + copy.target * width, (const ulong *)run->current + copy.source * width,
               (size_t)(copy.length * width) * sizeof *next);
    }
}

static void read_entry(lanes *out, const iteration *run, const lanes *vector, slong place)
{
    if (run->lane < 0)
        *out = vector[place];
    else
        out->at[run->lane] = ((const ulong *)vector)[place];
}

static rq_status iterate(lanes *sequences, iteration *run, const lanes *slots, slong bound,
                         rq_context *context)
{
    const krylov *product = run->product;
    fill_matrix(run, slots);
    for (slong i = 0; i < product->size; i++) {
        if (run->lane < 0)
            lanes_set_ui(run->current + i, product->form[i]);
        else
            ((ulong *)run->current)[i] = product->form[i];
    }
    rq_status status = RQ_OK;
    for (slong k = 0; k < 2 * bound && status == RQ_OK; k++) {
        read_entry(sequences + k, run, run->current, product->one);
        multiply(run);
        for (slong p = 0; k < bound && p < product->probe_count; p++)
            read_entry(sequences + (2 + p) * bound + k, run, run->next, product->padded_size + p);
        lanes *spent = run->current;
        run->current = run->next;
        run->next = spent;
        status = k % 16 == 15 ? context_poll(context) : RQ_OK;
    }
    return status;
}

rq_status krylov_sequences(lanes *sequences, const krylov *product, const lanes *slots, slong bound,
                           lane_mask unlucky, const lane_field *field, rq_context *context)
{
    slong length = (product->padded_size + product->probe_count) / product->packing + 1;
    lanes *memory = lanes_new(2 * length + product->matrix_length + product->tile_count * KERNEL_TILE);
    iteration run = {*field, product, -1, memory + 2 * length, memory, memory + length, NULL};
    run.sums = run.matrix + product->matrix_length;
    lanes_zero(memory, 2 * length);
    rq_status status = RQ_OK;
    if (product->packing == 1) {
        status = iterate(sequences, &run, slots, bound, context);
    } else {
        lanes_zero(sequences, (2 + product->probe_count) * bound);
        for (run.lane = 0; run.lane < LANE_COUNT && status == RQ_OK; run.lane++) {
            lanes_set_ui(&run.field.prime, field->prime.at[run.lane]);
            if ((unlucky >> run.lane & 1) == 0)
                status = iterate(sequences, &run, slots, bound, context);
        }
    }
    lanes_free(memory);
    return status;
}
