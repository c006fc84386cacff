/* A short formula for the true cells of an open decomposition.
 *
 * Conditions are admitted in order of ugliness until they tell true from false: signs of the given
 * polynomials; signs of small projections; slabs with rational ends along the first variable; and last,
 * roots. Slabs overlap in a sector, so a large polynomial in the first variable is needed only where
 * nothing else tells two neighbouring stacks apart, as at a node of a curve. */
#include "cells/open/open_rows.h"

#include "base/array.h"
#include "base/hash_table.h"
#include "cells/open/open_steps.h"

enum { SMALL_TERMS = 30, SMALL_BITS = 40 };

typedef struct {
    open_rows rows;
    open_column *columns;
    signed char **values; /* of each column, in each row */
    slong count;
    slong column_capacity;
    slong value_capacity;
    ulong *hashes; /* of each row's values */
    slong *cuts;   /* slab i covers the positions from cuts[i] to cuts[i + 1], both included */
    slong slabs;
} table;

static bool is_small(const fmpz_mpoly_t poly)
{
    return poly->length <= SMALL_TERMS && FLINT_ABS(fmpz_mpoly_max_bits(poly)) <= SMALL_BITS;
}

static const fmpz_mpoly_struct *poly_of(const table *t, const open_column *column)
{
    return t->rows.cells->levels[column->level].polys.items + column->poly;
}

static void add_column(table *t, open_column column)
{
    for (const open_column *old = t->columns; old < t->columns + t->count; old++) {
        if (old->level == column.level && old->poly == column.poly && old->root == column.root &&
            old->side == column.side)
            return;
    }
    array_reserve(t->columns, t->column_capacity, t->count + 1);
    array_reserve(t->values, t->value_capacity, t->count + 1);
    signed char *values = array_new(signed char, t->rows.count);
    for (slong row = 0; row < t->rows.count; row++) {
        values[row] = open_rows_value(&t->rows, row, &column);
        t->hashes[row] = hash_combine(t->hashes[row], (ulong)(values[row] + 2));
    }
    t->columns[t->count] = column;
    t->values[t->count++] = values;
}

static void add_signs(table *t, bool projections)
{
    const open_cells *cells = t->rows.cells;
    for (slong level = 0; level < cells->ring->count; level++) {
        const open_level *own = cells->levels + level;
        for (slong i = 0; i < own->polys.count; i++) {
            if (i < own->given || (projections && is_small(own->polys.items + i)))
                add_column(t, (open_column){.level = level, .poly = i});
        }
    }
}

/* After this, the conditions tell true from false within each position. */
static void add_roots(table *t)
{
    const open_cells *cells = t->rows.cells;
    for (slong level = 1; level < cells->ring->count; level++) {
        for (slong i = 0; i < cells->levels[level].polys.count; i++) {
            if (level + 1 == cells->ring->count && !open_rows_separates(&t->rows, i))
                continue;
            add_column(t, (open_column){.level = level, .poly = i});
            for (slong k = open_rows_root_count(&t->rows, level, i); k > 0; k--) {
                add_column(t, (open_column){level, i, k, RELATION_GT});
                add_column(t, (open_column){level, i, k, RELATION_LT});
            }
        }
    }
}

/* The last position up to which, from `first`, no true and false row look alike. Hashes only steer:
 * describe compares the rows themselves. */
static slong reach(const table *t, slong first)
{
    const open_rows *rows = &t->rows;
    hash_table seen = {0}; /* item i is the row starts[first] + i */
    slong position = first;
    for (slong row = rows->starts[first]; row < rows->count; row++) {
        position += row == rows->starts[position + 1];
        slong twin = hash_table_first(&seen, t->hashes[row]);
        if (twin >= 0 && rows->truth[rows->starts[first] + twin] != rows->truth[row]) {
            position--;
            break;
        }
        hash_table_add(&seen, t->hashes[row]);
    }
    hash_table_clear(&seen);
    return position;
}

/* Where the slab after [first, last] starts: at the simplest sample from which it gets as far. */
static slong choose_cut(const table *t, slong first, slong last)
{
    slong goal = reach(t, last);
    slong earliest = last;
    for (slong low = first; earliest - low > 1;) {
        slong middle = (low + earliest) / 2;
        if (reach(t, middle) >= goal)
            earliest = middle;
        else
            low = middle;
    }
    fmpq_t sample;
    fmpq_init(sample);
    slong best = last;
    flint_bitcnt_t least = UWORD_MAX;
    for (slong position = earliest; position <= last; position++) {
        open_rows_sample(sample, &t->rows, position);
        if (fmpq_height_bits(sample) < least) {
            least = fmpq_height_bits(sample);
            best = position;
        }
    }
    fmpq_clear(sample);
    return best;
}

static bool cut_slabs(table *t, bool any_wall)
{
    t->slabs = 0;
    for (slong first = 0;;) {
        slong last = reach(t, first);
        t->cuts[t->slabs] = first;
        if (last == t->rows.positions - 1) {
            t->cuts[++t->slabs] = last;
            return true;
        }
        if (last > first) {
            first = choose_cut(t, first, last);
            t->slabs++;
            continue;
        }
        slong before = t->count;
        if (last == first && any_wall)
            add_column(t, (open_column){.poly = open_rows_wall(&t->rows, first)});
        if (t->count == before)
            return false;
    }
}

static bool choose_conditions(table *t)
{
    add_signs(t, false);
    if (reach(t, 0) < t->rows.positions - 1)
        add_signs(t, true);
    if (cut_slabs(t, false))
        return true;
    add_roots(t);
    return cut_slabs(t, true);
}

/* describe works on signs of polynomials, so each column is posed as one: a variable of its own, with
 * as many further terms as the column should cost. */
typedef struct {
    const table *table;
    poly_set stand_ins;
    poly_set *used;
    bool **has_roots; /* [level][poly]: whether the formula speaks of its roots */
    slong first_row;
    slong end_row;
} translation;

static void make_stand_ins(poly_set *stand_ins, const table *t)
{
    const fmpz_mpoly_ctx_struct *z = stand_ins->ring->z;
    for (slong i = 0; i < t->count; i++) {
        const fmpz_mpoly_struct *poly = poly_of(t, t->columns + i);
        fmpz_mpoly_struct *stand_in = poly_set_push(stand_ins);
        slong weight = FLINT_MIN(poly->length, 40) + (slong)FLINT_BIT_COUNT((ulong)poly->length) +
                       (t->columns[i].root > 0 ? 40 : 0);
        if (t->columns[i].level == 0 && !is_small(poly))
            weight += 200;
        for (slong power = weight; power > 0; power--)
            fmpz_mpoly_push_term_ui_ui(stand_in, 1, (ulong[]){(ulong)power}, z);
        fmpz_mpoly_push_term_ui_ui(stand_in, (ulong)i + 1, (ulong[]){0}, z);
    }
}

static formula *root_condition(translation *to, slong index, const fmpz_mpoly_t poly, bool holds)
{
    const table *t = to->table;
    const open_column *column = t->columns + index;
    const poly_ring *ring = t->rows.cells->ring;
    to->has_roots[column->level][column->poly] = true;
    /* Each root has two neighbouring columns. Where it always exists, one is the other's negation. */
    const signed char *other = t->values[column->side == RELATION_GT ? index + 1 : index - 1];
    bool exists = true;
    for (slong row = to->first_row; row < to->end_row; row++)
        exists = exists && t->values[index][row] != other[row];
    if (!holds && !exists)
        return formula_not(formula_root(ring, column->level, column->side, column->root, poly));
    return formula_root(ring, column->level, holds ? column->side : relation_mirror(column->side),
                        column->root, poly);
}

static formula *translate(translation *to, const formula *f)
{
    const open_cells *cells = to->table->rows.cells;
    if (f->kind == FORMULA_TRUE || f->kind == FORMULA_FALSE)
        return formula_constant(cells->ring, f->kind == FORMULA_TRUE);
    if (f->kind != FORMULA_ATOM) {
        formula **parts = array_new(formula *, f->count);
        for (slong i = 0; i < f->count; i++)
            parts[i] = translate(to, f->children[i]);
        formula *joined = formula_join(cells->ring, f->kind, parts, f->count);
        flint_free(parts);
        return joined;
    }
    slong index = poly_set_find(&to->stand_ins, f->poly);
    const open_column *column = to->table->columns + index;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, cells->ring->z);
    open_cells_unfold(poly, poly_of(to->table, column), cells);
    poly_set_insert(to->used, poly);
    formula *atom = column->root > 0 ? root_condition(to, index, poly, f->relation == RELATION_GT)
                                     : formula_atom(cells->ring, poly, f->relation);
    fmpz_mpoly_clear(poly, cells->ring->z);
    return atom;
}

static formula *slab_end(const table *t, slong position, relation r)
{
    const poly_ring *ring = t->rows.cells->ring;
    fmpq_t sample;
    fmpz_mpoly_t poly;
    fmpq_init(sample);
    fmpz_mpoly_init(poly, ring->z);
    open_rows_sample(sample, &t->rows, position);
    fmpz_mpoly_gen(poly, 0, ring->z);
    fmpz_mpoly_scalar_mul_fmpz(poly, poly, fmpq_denref(sample), ring->z);
    fmpz_mpoly_sub_fmpz(poly, poly, fmpq_numref(sample), ring->z);
    formula *end = formula_atom(ring, poly, r);
    fmpz_mpoly_clear(poly, ring->z);
    fmpq_clear(sample);
    return end;
}

static rq_status describe_slab(formula **answer, translation *to, slong slab, rq_context *context)
{
    const table *t = to->table;
    sign_table signs;
    sign_table_init(&signs, &to->stand_ins);
    signed char *values = array_new(signed char, t->count);
    to->first_row = t->rows.starts[t->cuts[slab]];
    to->end_row = t->rows.starts[t->cuts[slab + 1] + 1];
    for (slong row = to->first_row; row < to->end_row; row++) {
        for (slong i = 0; i < t->count; i++)
            values[i] = t->values[i][row];
        sign_table_add(&signs, values, t->rows.truth[row]);
    }
    formula *posed = NULL;
    rq_status status = describe(&posed, &signs, DESCRIBE_STRICT, context);
    if (status == RQ_OK) {
        *answer = translate(to, posed);
        if (slab + 1 < t->slabs)
            *answer = formula_and(slab_end(t, t->cuts[slab + 1], RELATION_LT), *answer);
        if (slab > 0)
            *answer = formula_and(slab_end(t, t->cuts[slab], RELATION_GE), *answer);
    }
    formula_release(posed);
    flint_free(values);
    sign_table_clear(&signs);
    return status;
}

/* Roots are continuous where leading coefficient and discriminant are not zero. */
static void collect_jumps(poly_set *jumps, const open_cells *cells, bool *const *has_roots)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, cells->ring->z);
    for (slong level = 1; level < cells->ring->count; level++) {
        slong width = cells->levels[level].polys.count;
        for (slong i = 0; i < width; i++) {
            /* Origins are known one level down; further down, any polynomial may be such a factor. */
            for (slong lower = 0; has_roots[level][i] && lower < level; lower++) {
                const open_level *own = cells->levels + lower;
                slong fold = open_fold_poly(cells, level);
                for (slong k = 0; k < own->polys.count; k++) {
                    const unsigned char *origins = own->origins + k * width;
                    if (lower == level - 1 && (origins[i] & ~ORIGIN_RESULTANT) == 0 &&
                        (fold < 0 || origins[i] == 0 || origins[fold] == 0))
                        continue;
                    open_cells_unfold(poly, own->polys.items + k, cells);
                    poly_set_insert(jumps, poly);
                }
            }
        }
    }
    fmpz_mpoly_clear(poly, cells->ring->z);
}

static rq_status describe_slabs(formula **answer, poly_set *used, poly_set *jumps, const table *t,
                                rq_context *context)
{
    const open_cells *cells = t->rows.cells;
    poly_ring *line = ring_new(1, NULL);
    translation to = {.table = t, .used = used, .has_roots = array_new(bool *, cells->ring->count)};
    for (slong level = 0; level < cells->ring->count; level++)
        to.has_roots[level] = array_new(bool, cells->levels[level].polys.count);
    poly_set_init(&to.stand_ins, line);
    make_stand_ins(&to.stand_ins, t);

    formula *all = formula_constant(cells->ring, false);
    rq_status status = RQ_OK;
    for (slong slab = 0; slab < t->slabs && status == RQ_OK; slab++) {
        formula *part = NULL;
        status = describe_slab(&part, &to, slab, context);
        if (status == RQ_OK)
            all = formula_or(all, part);
    }
    if (status == RQ_OK) {
        collect_jumps(jumps, cells, to.has_roots);
        *answer = formula_retain(all);
    }
    formula_release(all);
    poly_set_clear(&to.stand_ins);
    for (slong level = 0; level < cells->ring->count; level++)
        flint_free(to.has_roots[level]);
    flint_free(to.has_roots);
    ring_release(line);
    return status;
}

rq_status open_cells_describe(formula **answer, poly_set *used, poly_set *jumps, const open_cells *cells,
                              const bool *truth, rq_context *context)
{
    table t = {0};
    open_rows_init(&t.rows, cells, truth);
    t.hashes = array_new(ulong, t.rows.count);
    t.cuts = array_new(slong, t.rows.positions + 2);

    rq_status status =
        choose_conditions(&t)
            ? describe_slabs(answer, used, jumps, &t, context)
            : context_fail(context, RQ_INTERNAL, "no conditions tell the true cells from the false");

    for (slong i = 0; i < t.count; i++)
        flint_free(t.values[i]);
    rq_free(t.values);
    rq_free(t.columns);
    flint_free(t.cuts);
    flint_free(t.hashes);
    open_rows_clear(&t.rows);
    return status;
}
