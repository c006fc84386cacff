/* Sign tables: their rows as bit sets, and a small set of columns that separates true from false. */
#include "cells/describe/rows.h"

#include "base/array.h"
#include "base/hash_table.h"

enum { PAIRS_PER_ROUND = 48, FRESH_ROUNDS = 40 };

void sign_table_init(sign_table *table, const poly_set *polys)
{
    *table = (sign_table){.polys = polys};
}

void sign_table_clear(sign_table *table)
{
    rq_free(table->signs);
    rq_free(table->truth);
}

void sign_table_add(sign_table *table, const signed char *signs, bool truth)
{
    slong width = table->polys->count;
    array_reserve(table->signs, table->sign_capacity, (table->count + 1) * width + 1);
    array_reserve(table->truth, table->truth_capacity, table->count + 1);
    for (slong i = 0; i < width; i++)
        table->signs[table->count * width + i] = signs[i];
    table->truth[table->count++] = truth;
}

static const signed char *row_of(const sign_table *table, slong row)
{
    return table->signs + row * table->polys->count;
}

slong rows_poly_cost(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    return 6 + 2 * poly->length + fmpz_mpoly_total_degree_si(poly, ring->z) +
           FLINT_ABS(fmpz_mpoly_max_bits(poly)) / 4;
}

slong describe_length(const formula *f)
{
    slong length =
        f->poly->length == 0 ? 0 : rows_poly_cost(f->poly, f->ring) * (f->kind == FORMULA_ROOT ? 2 : 1);
    for (slong i = 0; i < f->count; i++)
        length += describe_length(f->children[i]);
    return length;
}

static bool rows_agree(const sign_table *table, slong left, slong right, const slong *columns, slong width)
{
    bool agree = table->truth[left] == table->truth[right];
    for (slong i = 0; i < width && agree; i++)
        agree = row_of(table, left)[columns[i]] == row_of(table, right)[columns[i]];
    return agree;
}

/* One row for each distinct truth and signs in the columns. Returns how many. */
static slong distinct_rows(slong *rows, const sign_table *table, const slong *columns, slong width)
{
    hash_table seen = {0};
    for (slong row = 0; row < table->count; row++) {
        ulong hash = table->truth[row];
        for (slong i = 0; i < width; i++)
            hash = hash_combine(hash, (ulong)(row_of(table, row)[columns[i]] + 4) << 1);
        slong i = hash_table_first(&seen, hash);
        while (i >= 0 && !rows_agree(table, rows[i], row, columns, width))
            i = hash_table_next(&seen, i);
        if (i < 0)
            rows[hash_table_add(&seen, hash)] = row;
    }
    slong count = seen.count;
    hash_table_clear(&seen);
    return count;
}

/* NULL chooses all. Returns how many. */
static slong list_columns(slong *columns, const sign_table *table, const bool *chosen)
{
    slong width = 0;
    for (slong column = 0; column < table->polys->count; column++) {
        if (chosen == NULL || chosen[column])
            columns[width++] = column;
    }
    return width;
}

/* The first false row that agrees with `signs`, or -1. `agreeing` has, for each column and sign, the
 * false rows that allow it. */
static slong first_agreeing(const signed char *signs, const slong *columns, slong width,
                            const ulong *agreeing, const ulong *false_rows, slong words)
{
    for (slong word = 0; word < words; word++) {
        ulong left = false_rows[word];
        for (slong i = 0; i < width && left != 0; i++) {
            if (signs[columns[i]] != SIGN_UNKNOWN)
                left &= agreeing[(3 * i + signs[columns[i]] + 1) * words + word];
        }
        if (left != 0)
            return word * FLINT_BITS + __builtin_ctzl(left);
    }
    return -1;
}

static slong find_conflicts(slong *pairs, slong limit, const sign_table *table, const bool *chosen)
{
    slong *columns = array_new(slong, table->polys->count);
    slong *rows = array_new(slong, table->count);
    slong width = list_columns(columns, table, chosen);
    slong count = distinct_rows(rows, table, columns, width);
    slong words = count / FLINT_BITS + 1;
    work_charge((double)width * (double)(4 * table->count + count * (4 + words)));
    ulong *false_rows = array_new(ulong, (3 * width + 1) * words);
    ulong *agreeing = false_rows + words;
    for (slong r = 0; r < count; r++) {
        if (table->truth[rows[r]])
            continue;
        rows_put(false_rows, r);
        for (slong i = 0; i < 3 * width; i++) {
            int sign = (int)row_of(table, rows[r])[columns[i / 3]];
            if (sign == SIGN_UNKNOWN || sign + 1 == i % 3)
                rows_put(agreeing + i * words, r);
        }
    }
    /* Neighbouring rows tend to conflict for the same reason, so they are visited with a stride. */
    slong stride = count * 5 / 8 + 1;
    while (count > 0 && n_gcd((ulong)stride, (ulong)count) != 1)
        stride++;
    slong found = 0;
    for (slong step = 0; step < count && found < limit; step++) {
        slong r = step * stride % count;
        slong other = !table->truth[rows[r]] ? -1
                                             : first_agreeing(row_of(table, rows[r]), columns, width,
                                                              agreeing, false_rows, words);
        if (other >= 0) {
            pairs[2 * found] = rows[r];
            pairs[2 * found++ + 1] = rows[other];
        }
    }
    flint_free(false_rows);
    flint_free(rows);
    flint_free(columns);
    return found;
}

slong sign_table_conflicts(slong *pairs, slong limit, const sign_table *table)
{
    return find_conflicts(pairs, limit, table, NULL);
}

static bool separates(const sign_table *table, const slong *pair, slong column)
{
    int first = (int)row_of(table, pair[0])[column];
    int second = (int)row_of(table, pair[1])[column];
    return first != second && first != SIGN_UNKNOWN && second != SIGN_UNKNOWN;
}

/* The state of a hitting set: `hits` counts the chosen columns that separate each pair. */
typedef struct {
    const sign_table *table;
    const slong *costs;
    const slong *pairs;
    slong count;
    slong *hits;
    bool *chosen;
} hitting_set;

static void toggle(hitting_set *set, slong column, bool on)
{
    set->chosen[column] = on;
    for (slong i = 0; i < set->count; i++)
        set->hits[i] += separates(set->table, set->pairs + 2 * i, column) * (on ? 1 : -1);
}

/* How many pairs with this many hits the column separates. */
static slong pairs_with(const hitting_set *set, slong column, slong hits)
{
    slong count = 0;
    work_charge(2 * (double)set->count);
    for (slong i = 0; i < set->count; i++)
        count += set->hits[i] == hits && separates(set->table, set->pairs + 2 * i, column);
    return count;
}

/* Adds columns greedily until every pair is separated. Returns false if one cannot be. */
static bool hit_all(hitting_set *set)
{
    for (;;) {
        slong best = -1;
        slong best_gain = 0;
        for (slong column = 0; column < set->table->polys->count; column++) {
            slong gain = pairs_with(set, column, 0);
            if (gain > 0 && (best < 0 || gain * set->costs[best] > best_gain * set->costs[column])) {
                best = column;
                best_gain = gain;
            }
        }
        if (best < 0)
            break;
        toggle(set, best, true);
    }
    bool complete = true;
    for (slong i = 0; i < set->count; i++)
        complete = complete && set->hits[i] > 0;
    return complete;
}

static void drop_redundant(hitting_set *set)
{
    for (;;) {
        slong worst = -1;
        for (slong column = 0; column < set->table->polys->count; column++) {
            if (set->chosen[column] && (worst < 0 || set->costs[column] > set->costs[worst]) &&
                pairs_with(set, column, 1) == 0)
                worst = column;
        }
        if (worst < 0)
            return;
        toggle(set, worst, false);
    }
}

/* There are too many pairs of a true and a false row to list. Only those that defeat a choice are kept. */
rq_status rows_choose_columns(bool *chosen, const sign_table *table, rq_context *context)
{
    slong width = table->polys->count;
    slong *costs = array_new(slong, width);
    for (slong column = 0; column < width; column++) {
        costs[column] = rows_poly_cost(table->polys->items + column, table->polys->ring);
        chosen[column] = false;
    }
    slong *pairs = NULL;
    slong capacity = 0;
    slong count = 0;
    rq_status status = RQ_OK;
    for (slong round = 0; status == RQ_OK; round++) {
        array_reserve(pairs, capacity, 2 * (count + PAIRS_PER_ROUND));
        slong found = find_conflicts(pairs + 2 * count, PAIRS_PER_ROUND, table, chosen);
        if (found == 0)
            break;
        count += found;
        hitting_set set = {table, costs, pairs, count, array_new(slong, count), chosen};
        for (slong column = 0; column < width; column++) {
            if (chosen[column] && round >= FRESH_ROUNDS)
                toggle(&set, column, true);
            else
                chosen[column] = false;
        }
        status = hit_all(&set)
                     ? context_poll(context)
                     : context_fail(context, RQ_UNSUPPORTED, "signs do not tell true cells from false");
        drop_redundant(&set);
        flint_free(set.hits);
    }
    flint_free(pairs);
    flint_free(costs);
    return status;
}

static int compare_atoms(const void *left, const void *right)
{
    const row_atom *a = left;
    const row_atom *b = right;
    if (a->cost != b->cost)
        return a->cost < b->cost ? -1 : 1;
    if (a->column != b->column)
        return a->column < b->column ? -1 : 1;
    return (int)a->relation - (int)b->relation;
}

static bool is_allowed(relation r, describe_style style)
{
    if (style == DESCRIBE_STRICT)
        return r == RELATION_LT || r == RELATION_GT;
    return style == DESCRIBE_ANY || r == RELATION_LE || r == RELATION_GE;
}

static void add_atom(row_space *space, const sign_table *table, const slong *rows, slong column, relation r)
{
    row_atom *atom = space->atoms + space->atom_count++;
    slong cost = rows_poly_cost(table->polys->items + column, table->polys->ring);
    *atom = (row_atom){column, r, 4 * cost + (r != RELATION_EQ) + (r == RELATION_NE),
                       array_new(ulong, space->words)};
    for (slong i = 0; i < space->count; i++) {
        int sign = (int)row_of(table, rows[i])[column];
        if (sign == SIGN_UNKNOWN ? !table->truth[rows[i]] : relation_holds(r, sign))
            rows_put(atom->rows, i);
    }
}

void row_space_init(row_space *space, const sign_table *table, const bool *chosen, describe_style style)
{
    slong *columns = array_new(slong, table->polys->count);
    slong *rows = array_new(slong, table->count);
    slong width = list_columns(columns, table, chosen);
    *space = (row_space){.count = distinct_rows(rows, table, columns, width)};
    space->words = space->count / FLINT_BITS + 1;
    space->true_rows = array_new(ulong, space->words);
    space->false_rows = array_new(ulong, space->words);
    for (slong i = 0; i < space->count; i++)
        rows_put(table->truth[rows[i]] ? space->true_rows : space->false_rows, i);
    space->atoms = array_new(row_atom, 6 * width);
    for (slong i = 0; i < width; i++) {
        for (int r = RELATION_LT; r <= RELATION_GE; r++) {
            if (is_allowed((relation)r, style))
                add_atom(space, table, rows, columns[i], (relation)r);
        }
    }
    qsort(space->atoms, (size_t)space->atom_count, sizeof *space->atoms, compare_atoms);
    flint_free(rows);
    flint_free(columns);
}

void row_space_clear(row_space *space)
{
    for (slong i = 0; i < space->atom_count; i++)
        flint_free(space->atoms[i].rows);
    flint_free(space->atoms);
    flint_free(space->false_rows);
    flint_free(space->true_rows);
}
