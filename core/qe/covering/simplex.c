/* The simplex method with bounds of Dutertre and de Moura, in exact arithmetic, under Bland's rule. A strict
 * bound is moved inward by an infinitesimal. */
#include "qe/covering/simplex.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/names.h"

enum { MOST_NONLINEAR_ENTRIES = 100000 };

/* real + tiny * epsilon */
typedef struct {
    fmpq real, tiny;
} amount;

typedef struct {
    bool present;
    amount at;
    fmpz_t origin;
} limit;

/* A monomial, or the sum that a constraint bounds. */
typedef struct {
    amount value;
    limit limits[2]; /* lower and upper */
    slong variable;  /* of the ring, for a monomial of degree 1; else -1 */
} unknown;

/* Row i says that unknown basic[i] is the sum of entries[i][j] times unknown free[j]. */
typedef struct {
    unknown *unknowns;
    slong unknown_count, capacity;
    slong rows, columns;
    slong *basic, *free;
    fmpq *entries;
    name_table monomials; /* their exponents as text, numbered as the first unknowns are */
    constraint_set *set;
} tableau;

static int amount_compare(const amount *left, const amount *right)
{
    int order = fmpq_cmp(&left->real, &right->real);
    return order != 0 ? order : fmpq_cmp(&left->tiny, &right->tiny);
}

static void amount_addmul(amount *sum, const amount *term, const fmpq_t factor)
{
    fmpq_addmul(&sum->real, &term->real, factor);
    fmpq_addmul(&sum->tiny, &term->tiny, factor);
}

static void amount_set(amount *out, const amount *source)
{
    fmpq_set(&out->real, &source->real);
    fmpq_set(&out->tiny, &source->tiny);
}

static void amount_clear(amount *value)
{
    fmpq_clear(&value->real);
    fmpq_clear(&value->tiny);
}

static const amount zero_amount = {{0, 1}, {0, 1}};

static unknown *add_unknown(tableau *table)
{
    array_reserve(table->unknowns, table->capacity, table->unknown_count + 1);
    table->unknowns[table->unknown_count] =
        (unknown){zero_amount, {{.at = zero_amount}, {.at = zero_amount}}, -1};
    return &table->unknowns[table->unknown_count++];
}

/* Whether `value` lies outside the limit on this side. */
static bool breaks(const amount *value, const unknown *x, int side)
{
    return x->limits[side].present && (2 * side - 1) * amount_compare(value, &x->limits[side].at) > 0;
}

static void tighten(tableau *table, unknown *x, int side, const fmpq_t value, bool strict,
                    const fmpz_t origin)
{
    const amount at = {*value, {strict ? 1 - 2 * side : 0, 1}};
    limit *own = &x->limits[side];
    if (own->present && (2 * side - 1) * amount_compare(&at, &own->at) >= 0)
        return;
    own->present = true;
    amount_set(&own->at, &at);
    fmpz_set(own->origin, origin);
    if (breaks(&at, x, 1 - side)) {
        fmpz_or(own->origin, origin, x->limits[1 - side].origin);
        constraint_set_refute(table->set, own->origin);
    }
}

/* The column of a term of the constraint, or -1 for its constant. */
static slong find_column(tableau *table, const catalog_entry *entry, slong term, ulong *exponents,
                         const variable_box *box)
{
    text_buffer key;
    text_init(&key);
    fmpz_mpoly_get_term_exp_ui(exponents, entry->poly, term, box->ring->z);
    slong degree = 0;
    slong last = -1;
    for (slong i = 0; i < entry->variables.count; i++) {
        slong variable = entry->variables.items[i];
        if (exponents[variable] == 0)
            continue;
        text_format(&key, "%lx^%lx ", (ulong)variable, exponents[variable]);
        degree += (slong)exponents[variable];
        last = variable;
    }
    slong column = degree == 0 ? -1 : name_table_add(&table->monomials, key.data, (size_t)key.length);
    text_clear(&key);
    if (column == table->unknown_count) {
        unknown *x = add_unknown(table);
        x->variable = degree == 1 ? last : -1;
        range bounds;
        fmpz origin = 0;
        range_init(&bounds);
        variable_box_monomial(&bounds, &origin, box, exponents);
        if (!bounds.low.infinite)
            tighten(table, x, 0, bounds.low.value, bounds.low.open, &origin);
        if (!bounds.high.infinite)
            tighten(table, x, 1, bounds.high.value, bounds.high.open, &origin);
        range_clear(&bounds);
        fmpz_clear(&origin);
    }
    return column;
}

/* A constraint on one monomial is a limit on its column, and any other gets a row. */
static void add_constraint(tableau *table, slong index, const slong *columns)
{
    const constraint *condition = &table->set->items[index];
    const fmpz_mpoly_struct *poly = constraint_entry(table->set, index)->poly;
    slong varying = poly->length - (columns[poly->length - 1] < 0);
    fmpq_t threshold;
    fmpq_init(threshold);
    if (varying < poly->length)
        fmpz_neg(fmpq_numref(threshold), poly->coeffs + varying);
    unknown *x = varying == 1 ? &table->unknowns[columns[0]] : add_unknown(table);
    if (varying == 1) {
        fmpq_div_fmpz(threshold, threshold, poly->coeffs);
    } else {
        for (slong i = 0; i < varying; i++)
            fmpz_set(fmpq_numref(table->entries + table->rows * table->columns + columns[i]),
                     poly->coeffs + i);
        table->basic[table->rows++] = table->unknown_count - 1;
    }
    for (int side = 0; side < 2; side++) {
        if (!(condition->relation & (side == 0 ? RELATION_LT : RELATION_GT)))
            tighten(table, x, side, threshold, !(condition->relation & RELATION_EQ), condition->origin);
    }
    fmpq_clear(threshold);
}

/* Moves the unknown of a column by `step`, and with it those of the rows. */
static void move_column(tableau *table, slong column, const amount *step)
{
    const fmpq one = {1, 1};
    amount_addmul(&table->unknowns[table->free[column]].value, step, &one);
    for (slong i = 0; i < table->rows; i++) {
        const fmpq *entry = table->entries + i * table->columns + column;
        if (!fmpq_is_zero(entry))
            amount_addmul(&table->unknowns[table->basic[i]].value, step, entry);
    }
}

/* Returns false, with no rows, if the tableau would be too large. */
static bool fill(tableau *table, const variable_box *box, bool linear)
{
    constraint_set *set = table->set;
    ulong *exponents = array_new(ulong, box->ring->count);
    id_list columns = {0};
    for (slong i = 0; i < set->count; i++) {
        const catalog_entry *entry = constraint_entry(set, i);
        for (slong j = 0; j < entry->poly->length && set->items[i].relation != RELATION_NE; j++)
            id_list_push(&columns, find_column(table, entry, j, exponents, box));
    }
    bool fits = linear || table->unknown_count * set->count <= MOST_NONLINEAR_ENTRIES;
    table->columns = fits ? table->unknown_count : 0;
    table->entries = _fmpq_vec_init(set->count * table->columns + 1);
    table->basic = array_new(slong, set->count);
    table->free = array_new(slong, table->columns);
    for (slong i = 0, first = 0; first < columns.count && fits; i++) {
        if (set->items[i].relation == RELATION_NE)
            continue;
        add_constraint(table, i, columns.items + first);
        first += constraint_entry(set, i)->poly->length;
    }
    for (slong j = 0; j < table->columns; j++) {
        const unknown *x = &table->unknowns[j];
        table->free[j] = j;
        if (breaks(&zero_amount, x, 0) || breaks(&zero_amount, x, 1))
            move_column(table, j, &x->limits[breaks(&zero_amount, x, 1)].at);
    }
    id_list_clear(&columns);
    flint_free(exponents);
    return fits;
}

static void pivot(tableau *table, slong row, slong column)
{
    fmpq *own = table->entries + row * table->columns;
    fmpq_t factor;
    fmpq_init(factor);
    fmpq_inv(factor, own + column);
    fmpq_set_si(own + column, -1, 1);
    fmpq_neg(factor, factor);
    for (slong j = 0; j < table->columns; j++) {
        if (!fmpq_is_zero(own + j))
            fmpq_mul(own + j, own + j, factor);
    }
    for (slong i = 0; i < table->rows; i++) {
        fmpq *other = table->entries + i * table->columns;
        if (i == row || fmpq_is_zero(other + column))
            continue;
        fmpq_zero(factor);
        fmpq_swap(factor, other + column);
        for (slong j = 0; j < table->columns; j++) {
            if (!fmpq_is_zero(own + j))
                fmpq_addmul(other + j, own + j, factor);
        }
    }
    slong entering = table->free[column];
    table->free[column] = table->basic[row];
    table->basic[row] = entering;
    fmpq_clear(factor);
}

/* Brings the row back within its limit on `side`, or refutes the set by the limits that prevent it. */
static void repair(tableau *table, slong row, int side)
{
    const fmpq *entries = table->entries + row * table->columns;
    const unknown *x = &table->unknowns[table->basic[row]];
    fmpz_t origin;
    fmpz_init_set(origin, x->limits[side].origin);
    slong column = -1;
    for (slong j = 0; j < table->columns; j++) {
        if (fmpq_is_zero(entries + j))
            continue;
        const unknown *y = &table->unknowns[table->free[j]];
        const limit *ahead = &y->limits[fmpq_sgn(entries + j) > 0 ? 1 - side : side];
        if (ahead->present && amount_compare(&y->value, &ahead->at) == 0)
            fmpz_or(origin, origin, ahead->origin);
        else if (column < 0 || table->free[j] < table->free[column])
            column = j;
    }
    if (column < 0) {
        constraint_set_refute(table->set, origin);
    } else {
        amount step = zero_amount;
        fmpq_sub(&step.real, &x->limits[side].at.real, &x->value.real);
        fmpq_sub(&step.tiny, &x->limits[side].at.tiny, &x->value.tiny);
        fmpq_div(&step.real, &step.real, entries + column);
        fmpq_div(&step.tiny, &step.tiny, entries + column);
        move_column(table, column, &step);
        pivot(table, row, column);
        amount_clear(&step);
    }
    fmpz_clear(origin);
}

static rq_status make_feasible(tableau *table, rq_context *context)
{
    rq_status status = RQ_OK;
    while (status == RQ_OK && !table->set->refuted) {
        slong row = -1;
        for (slong i = 0; i < table->rows; i++) {
            const unknown *x = &table->unknowns[table->basic[i]];
            if ((row < 0 || table->basic[i] < table->basic[row]) &&
                (breaks(&x->value, x, 0) || breaks(&x->value, x, 1)))
                row = i;
        }
        if (row < 0)
            break;
        const unknown *x = &table->unknowns[table->basic[row]];
        repair(table, row, breaks(&x->value, x, 1));
        status = context_poll(context);
    }
    return status;
}

/* Epsilon becomes a power of two small enough for every limit. */
static void read_solution(fmpq *solution, const tableau *table)
{
    fmpq_t epsilon, gap, slope;
    fmpq_init(epsilon);
    fmpq_init(gap);
    fmpq_init(slope);
    fmpq_one(epsilon);
    for (slong i = 0; i < 2 * table->unknown_count; i++) {
        const unknown *x = &table->unknowns[i / 2];
        const limit *own = &x->limits[i % 2];
        fmpq_sub(gap, &x->value.real, &own->at.real);
        fmpq_sub(slope, &own->at.tiny, &x->value.tiny);
        if (!own->present || fmpq_sgn(gap) * fmpq_sgn(slope) <= 0)
            continue;
        fmpq_div(gap, gap, slope);
        while (fmpq_cmp(epsilon, gap) > 0)
            fmpq_div_2exp(epsilon, epsilon, 1);
    }
    for (slong i = 0; i < table->unknown_count; i++) {
        const unknown *x = &table->unknowns[i];
        if (x->variable < 0)
            continue;
        fmpq_set(solution + x->variable, &x->value.real);
        fmpq_addmul(solution + x->variable, &x->value.tiny, epsilon);
    }
    fmpq_clear(slope);
    fmpq_clear(gap);
    fmpq_clear(epsilon);
}

rq_status simplex_check(bool *solved, fmpq *solution, constraint_set *set, const variable_box *box,
                        rq_context *context)
{
    bool linear = true;
    for (slong i = 0; i < set->count; i++)
        linear = linear && constraint_entry(set, i)->total_degree == 1;
    tableau table = {.set = set, .unknowns = array_new(unknown, 1), .capacity = 1};
    rq_status status = fill(&table, box, linear) ? make_feasible(&table, context) : RQ_OK;
    *solved = status == RQ_OK && linear && !set->refuted;
    if (*solved)
        read_solution(solution, &table);

    for (slong i = 0; i < table.unknown_count; i++) {
        amount_clear(&table.unknowns[i].value);
        for (int side = 0; side < 2; side++) {
            amount_clear(&table.unknowns[i].limits[side].at);
            fmpz_clear(table.unknowns[i].limits[side].origin);
        }
    }
    _fmpq_vec_clear(table.entries, set->count * table.columns + 1);
    name_table_clear(&table.monomials);
    flint_free(table.unknowns);
    flint_free(table.basic);
    flint_free(table.free);
    return status;
}
