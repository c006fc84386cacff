/* The form l(. t^k) is a vector of its values on the basis, and the next one is the matrix times it.
 *
 * A small matrix is held for all lanes together. One that would outgrow the cache that way is taken
 * one lane at a time, with eight of its columns in a vector. */
#include "ideal/solve/krylov.h"

#include <math.h>

#include "base/array.h"
#include "base/union_find.h"
#include "modular/recurrence.h"

enum { SHARED_MATRIX_LIMIT = 8192 /* vectors */ };

/* Random probes pay where the matrix is as large as this many full rows. */
enum { PROBED_ROWS = 28 };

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
    slong random_count; /* of further probes, whose tiles are the last */
    ulong *random_rows;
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
        bool random = t >= product->tile_count - product->random_count / KERNEL_TILE;
        slong first = random ? 0 : NO_COLUMN;
        slong end = random ? product->size : 0;
        for (slong r = t * KERNEL_TILE; r < FLINT_MIN(product->row_count, (t + 1) * KERNEL_TILE); r++) {
            first = FLINT_MIN(first, product->rows[r].first);
            end = FLINT_MAX(end, product->rows[r].end);
        }
        /* Packed vectors are multiplied in pairs. */
        slong group = packing == 1 ? 1 : 2;
        first = FLINT_MIN(first, end) / (packing * group) * group;
        end = (end + packing * group - 1) / (packing * group) * group;
        product->tiles[t] = (krylov_tile){first, end - first, product->matrix_length};
        product->matrix_length += product->tiles[t].count * KERNEL_TILE;
    }
}

/* With s of them beside m rows, the products cost (m + s)(1 + 1/s) and the recurrence s. */
static void add_random_probes(krylov *product, rq_context *context)
{
    double rows = (double)product->matrix_length / (double)product->size;
    if (product->probe_count == 0 || rows < PROBED_ROWS)
        return;
    slong tiles = lround(sqrt(rows / 3) / KERNEL_TILE);
    product->tile_count += tiles;
    product->tiles = flint_realloc(product->tiles, (size_t)product->tile_count * sizeof *product->tiles);
    product->random_count = tiles * KERNEL_TILE;
    product->random_rows = array_new(ulong, product->random_count * product->size);
    for (slong i = 0; i < product->random_count * product->size; i++)
        product->random_rows[i] = residue_random(context);
}

krylov *krylov_new(const f4 *engine, const monomial *basis, slong size, const algebra_element *elements,
                   slong probe_count, rq_context *context)
{
    krylov *product = array_new(krylov, 1);
    product->size = size;
    product->padded_size = (size + 2 * LANE_COUNT - 1) / (2 * LANE_COUNT) * (2 * LANE_COUNT);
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
    int packing = product->matrix_length > SHARED_MATRIX_LIMIT ? LANE_COUNT : 1;
    add_random_probes(product, context);
    lay_out_tiles(product, packing);
    return product;
}

void krylov_free(krylov *product)
{
    if (product == NULL)
        return;
    flint_free(product->form);
    flint_free(product->random_rows);
    flint_free(product->copies);
    flint_free(product->rows);
    flint_free(product->targets);
    flint_free(product->cells);
    flint_free(product->tiles);
    flint_free(product);
}

double krylov_work(const krylov *product)
{
    return (double)product->size * (double)(product->matrix_length * product->packing);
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
    lanes *sums;             /* for each row */
    lanes *random_sequences; /* as recurrence_common takes them */
    slong steps;

    /* In one lane, Winograd's products come with those of the pairs within a row, and within the vector. */
    nmod_t modulus;
    lanes *prepared; /* the vector */
    ulong *row_pairs;
    ulong *vector_pairs; /* for each pair, the sum of those before it */
} iteration;

static void set_entry(const iteration *run, slong row, slong column, const lanes *value)
{
    krylov_tile tile = run->product->tiles[row / KERNEL_TILE];
    lanes *entries = run->matrix + tile.offset + row % KERNEL_TILE;
    if (run->lane < 0)
        entries[(column - tile.first) * KERNEL_TILE] = *value;
    else
        entries[(column / LANE_COUNT - tile.first) * KERNEL_TILE].at[column % LANE_COUNT] =
            value->at[run->lane];
}

static slong first_random_row(const krylov *product)
{
    return product->tile_count * KERNEL_TILE - product->random_count;
}

static void fill_matrix(const iteration *run, const lanes *slots)
{
    const krylov *product = run->product;
    lanes_zero(run->matrix, product->matrix_length);
    for (slong r = 0; r < product->row_count; r++) {
        krylov_row row = product->rows[r];
        for (slong k = 0; k < row.length; k++)
            if (product->cells[row.cells + k] != NO_COLUMN)
                set_entry(run, r, product->cells[row.cells + k], slots + row.slot + k);
    }
    for (slong r = 0; r < product->random_count; r++)
        for (slong column = 0; column < product->size; column++) {
            lanes value;
            lanes_set_ui(&value, product->random_rows[r * product->size + column]);
            set_entry(run, first_random_row(product) + r, column, &value);
        }
}

static void multiply_pairs(ulong *sums, const iteration *run, slong t)
{
    const krylov_tile *tile = run->product->tiles + t;
    run->field.kernel->tile_pairs(sums + t * KERNEL_TILE, run->matrix + tile->offset,
                                  run->prepared + tile->first, tile->count, &run->field);
}

static void prepare_matrix(const iteration *run)
{
    lanes_prepare(run->matrix, run->matrix, run->product->matrix_length, &run->field);
    lanes_zero(run->prepared, run->product->padded_size / LANE_COUNT);
    for (slong t = 0; t < run->product->tile_count; t++)
        multiply_pairs(run->row_pairs, run, t);
}

/* Every other step goes backwards, and so begins with the tiles that are still in the cache. */
static void multiply_in_lane(const iteration *run, bool backwards)
{
    const krylov *product = run->product;
    slong length = product->padded_size / LANE_COUNT;
    for (slong i = 0; i < length; i += 2) {
        lanes pair;
        run->field.kernel->mul(&pair, run->current + i, run->current + i + 1, 1, &run->field);
        ulong sum = run->vector_pairs[i / 2];
        for (int k = 0; k < LANE_COUNT; k++)
            sum += pair.at[k];
        sum -= (sum >> PRIME_BITS) * run->modulus.n;
        run->vector_pairs[i / 2 + 1] = FLINT_MIN(sum, sum - run->modulus.n);
    }
    lanes_prepare(run->prepared, run->current, length, &run->field);
    ulong *sums = (ulong *)run->sums;
    for (slong k = 0; k < product->tile_count; k++) {
        slong t = backwards ? product->tile_count - 1 - k : k;
        multiply_pairs(sums, run, t);
        const ulong *before = run->vector_pairs + product->tiles[t].first / 2;
        ulong excess = nmod_sub(before[product->tiles[t].count / 2], before[0], run->modulus);
        for (slong r = t * KERNEL_TILE; r < (t + 1) * KERNEL_TILE; r++)
            sums[r] = nmod_sub(sums[r], nmod_add(excess, run->row_pairs[r], run->modulus), run->modulus);
    }
}

static void multiply(const iteration *run, slong step)
{
    const krylov *product = run->product;
    const kernel *loops = run->field.kernel;
    work_ticks += product->matrix_length + 3 * product->row_count + 5 * product->copy_count;
    if (run->lane >= 0)
        multiply_in_lane(run, step % 2 == 1);
    for (slong t = 0; run->lane < 0 && t < product->tile_count; t++) {
        const krylov_tile *tile = product->tiles + t;
        loops->tile_dot(run->sums + t * KERNEL_TILE, run->matrix + tile->offset, run->current + tile->first,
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
    if (run->lane >= 0)
        prepare_matrix(run);
    for (slong i = 0; i < product->size; i++) {
        if (run->lane < 0)
            lanes_set_ui(run->current + i, product->form[i]);
        else
            ((ulong *)run->current)[i] = product->form[i];
    }
    rq_status status = RQ_OK;
    for (slong k = 0; k < run->steps && status == RQ_OK; k++) {
        if (k < 2 * bound)
            read_entry(sequences + k, run, run->current, product->one);
        multiply(run, k);
        for (slong r = 0; r < product->random_count; r++)
            read_entry(run->random_sequences + k * product->random_count + r, run, run->sums,
                       first_random_row(product) + r);
        for (slong p = 0; k < bound && p < product->probe_count; p++)
            read_entry(sequences + (2 + p) * bound + k, run, run->next, product->padded_size + p);
        lanes *spent = run->current;
        run->current = run->next;
        run->next = spent;
        status = k % 16 == 15 ? context_poll(context) : RQ_OK;
    }
    return status;
}

static rq_status iterate_by_lane(lanes *sequences, iteration *run, const lanes *slots, slong bound,
                                 lane_mask unlucky, rq_context *context)
{
    const krylov *product = run->product;
    lanes primes = run->field.prime;
    run->prepared = lanes_new(product->padded_size / LANE_COUNT);
    run->row_pairs = array_new(ulong, product->tile_count * KERNEL_TILE);
    run->vector_pairs = array_new(ulong, product->padded_size / LANE_COUNT + 1);
    lanes_zero(sequences, (2 + product->probe_count) * bound);
    lanes_zero(run->random_sequences, run->steps * product->random_count);
    rq_status status = RQ_OK;
    for (run->lane = 0; run->lane < LANE_COUNT && status == RQ_OK; run->lane++) {
        lanes_set_ui(&run->field.prime, primes.at[run->lane]);
        nmod_init(&run->modulus, primes.at[run->lane]);
        if ((unlucky >> run->lane & 1) == 0)
            status = iterate(sequences, run, slots, bound, context);
    }
    flint_free(run->vector_pairs);
    flint_free(run->row_pairs);
    lanes_free(run->prepared);
    return status;
}

static void complete_sequence(lanes *sequence, lane_mask *unlucky, const iteration *run, slong bound,
                              const lane_field *field)
{
    lanes *minimal = lanes_new(bound + 1);
    slong degree =
        recurrence_common(minimal, unlucky, run->random_sequences, run->product->random_count, bound, field);
    recurrence_extend(sequence, run->steps, 2 * bound, minimal, degree, field);
    lanes_free(minimal);
}

rq_status krylov_sequences(lanes *sequences, const krylov *product, const lanes *slots, slong bound,
                           lane_mask *unlucky, const lane_field *field, rq_context *context)
{
    slong length = (product->padded_size + product->probe_count) / product->packing + 1;
    slong steps =
        product->random_count > 0 ? recurrence_common_length(bound, product->random_count) : 2 * bound;
    lanes *memory = lanes_new(2 * length + product->matrix_length + product->tile_count * KERNEL_TILE +
                              steps * product->random_count);
    iteration run = {*field, product, -1, memory + 2 * length, memory, memory + length, .steps = steps};
    run.sums = run.matrix + product->matrix_length;
    run.random_sequences = run.sums + product->tile_count * KERNEL_TILE;
    lanes_zero(memory, 2 * length);
    rq_status status = product->packing == 1
                           ? iterate(sequences, &run, slots, bound, context)
                           : iterate_by_lane(sequences, &run, slots, bound, *unlucky, context);
    if (status == RQ_OK && product->random_count > 0)
        complete_sequence(sequences, unlucky, &run, bound, field);
    lanes_free(memory);
    return status;
}
