/* Reads a Runge-Kutta method off its stages, without ever multiplying the operator by itself.
 *
 * Each entry of the equations is split into a number and a rest. The numbers tie every stage to one evolving
 * quantity c, and the rests of c's first stage propose row c of the operator L. Invariant: each unknown that
 * has been reached is row c of p(L) u for a polynomial p with numbers for coefficients. A stage keeps that up
 * if its rests, gathered by quantity, are row c of L times one such polynomial. Exact arithmetic confirms
 * this, so the split is only a proposal. */
#include "stability/read/structure.h"

#include "base/array.h"

typedef struct {
    system_reader *reader;
    slong order;
    slong count;       /* of evolving quantities */
    fraction *numbers; /* order^2 of each; a row's unknown is their sum with the others */
    fraction *rests;
    slong unknown[SYSTEM_MOST_EQUATIONS];  /* the column that each row gives */
    bool final[SYSTEM_MOST_EQUATIONS];     /* the row gives its column's next level */
    slong quantity[SYSTEM_MOST_EQUATIONS]; /* of each column, or -1 */
    bool reached[SYSTEM_MOST_EQUATIONS];   /* of each column */
    fraction *values;                      /* p for each column, in the eigenvalue; then for the next level */
    fraction_matrix *matrix;
} tableau;

/* Whether it is a polynomial in the eigenvalue alone. */
static bool is_numeric(const fraction *f, const rq_system *system)
{
    return fmpq_mpoly_is_fmpq(f->below, system->ring->q) &&
           fmpz_mpoly_is_fmpz_poly(f->above->zpoly, system_eigenvalue(system), system->ring->z);
}

static bool divide(fraction *f, const fraction *divisor, system_reader *reader)
{
    fraction *inverse = fractions_new(1, reader);
    fraction_set(inverse, divisor, reader);
    fmpq_mpoly_swap(inverse->above, inverse->below, reader->system->ring->q);
    bool done = !fraction_is_zero(divisor) && fraction_reduce(inverse, reader) == RQ_OK &&
                fraction_multiply(f, inverse, reader) == RQ_OK;
    fractions_free(inverse, 1, reader);
    return done;
}

static bool subtract(fraction *f, const fraction *term, system_reader *reader)
{
    fraction_negate(f, reader);
    bool done = fraction_add(f, term, reader) == RQ_OK;
    fraction_negate(f, reader);
    return done;
}

/* Sets the unknown of each row: the one entry with the variable, or else the stage that it defines. */
static bool find_unknowns(tableau *t, const fraction *entries, const slong *defining)
{
    const rq_system *system = t->reader->system;
    slong givers[SYSTEM_MOST_EQUATIONS] = {0};
    bool found = true;
    for (slong row = 0; row < t->order; row++) {
        slong newest = 0;
        t->unknown[row] = -1;
        for (slong k = 0; k < t->order; k++) {
            slong degree = fmpq_mpoly_degree_si(entries[row * t->order + k].above, system_variable(system),
                                                system->ring->q);
            found &= fmpq_mpoly_degree_si(entries[row * t->order + k].below, system_variable(system),
                                          system->ring->q) == 0;
            newest += FLINT_MAX(degree, 0);
            if (degree > 0 || (newest == 0 && defining[k] == row))
                t->unknown[row] = k;
        }
        t->final[row] = newest == 1;
        found = found && newest <= 1 && t->unknown[row] >= 0 && givers[t->unknown[row]]++ == 0;
        if (found) {
            t->reached[t->unknown[row]] = t->final[row];
            t->quantity[t->unknown[row]] = t->final[row] ? t->count++ : -1;
        }
    }
    return found && t->count > 0 && t->count < t->order;
}

static bool split_row(tableau *t, const fraction *entries, slong row)
{
    system_reader *reader = t->reader;
    const poly_ring *ring = reader->system->ring;
    fraction *pivot = fractions_new(1, reader);
    fmpq_t number;
    fmpq_init(number);
    ulong *powers = array_new(ulong, ring->count);
    bool split = fraction_coefficient(pivot, entries + row * t->order + t->unknown[row], t->final[row],
                                      reader) == RQ_OK &&
                 fraction_is_number(pivot, reader);
    fraction_negate(pivot, reader);
    for (slong k = 0; k < t->order && split; k++) {
        slong at = row * t->order + k;
        if (fraction_is_zero(entries + at) || (k == t->unknown[row] && !t->final[row]))
            continue;
        split = fraction_coefficient(t->rests + at, entries + at, 0, reader) == RQ_OK &&
                divide(t->rests + at, pivot, reader);
        fmpq_mpoly_get_term_exp_ui(powers, t->rests[at].below, 0, ring->q);
        fmpq_mpoly_get_coeff_fmpq_ui(number, t->rests[at].above, powers, ring->q);
        fmpq_mpoly_set_fmpq(t->numbers[at].above, number, ring->q);
        split = split && subtract(t->rests + at, t->numbers + at, reader);
    }
    flint_free(powers);
    fmpq_clear(number);
    fractions_free(pivot, 1, reader);
    return split;
}

/* A number ties two unknowns to the same quantity. */
static bool find_quantities(tableau *t)
{
    bool consistent = true;
    for (bool changed = true; changed && consistent;) {
        changed = false;
        for (slong at = 0; at < t->order * t->order; at++) {
            slong *own = t->quantity + t->unknown[at / t->order];
            slong *other = t->quantity + at % t->order;
            if (fraction_is_zero(t->numbers + at) || *own == *other)
                continue;
            consistent &= *own < 0 || *other < 0;
            *own = *other = FLINT_MAX(*own, *other);
            changed = true;
        }
    }
    for (slong k = 0; k < t->order; k++)
        consistent &= t->quantity[k] >= 0;
    return consistent;
}

/* Sets `factor` so that each sum is that times its entry in the operator's row, which is proposed if it is
 * still zero. */
static bool match_operator(fraction *factor, fraction *sums, fraction *row, const tableau *t)
{
    system_reader *reader = t->reader;
    const rq_system *system = reader->system;
    slong first = 0;
    while (first < t->count && fraction_is_zero(sums + first))
        first++;
    if (first == t->count)
        return true;
    bool proposed = false;
    for (slong d = 0; d < t->count; d++)
        proposed |= !fraction_is_zero(row + d);
    bool matches = true;
    for (slong d = 0; d < t->count && !proposed; d++) {
        fraction_set(row + d, sums + d, reader);
        matches &= fmpq_mpoly_degree_si(row[d].above, system_eigenvalue(system), system->ring->q) < 1;
    }
    fraction_set(factor, sums + first, reader);
    matches = matches && divide(factor, row + first, reader) && is_numeric(factor, system);
    for (slong d = 0; d < t->count && matches; d++) {
        fraction_negate(sums + d, reader);
        matches =
            fraction_add_product(sums + d, factor, row + d, reader) == RQ_OK && fraction_is_zero(sums + d);
    }
    return matches;
}

static bool is_ready(const tableau *t, slong row)
{
    bool ready = true;
    for (slong k = 0, at = row * t->order; k < t->order; k++, at++)
        ready &= t->reached[k] || (fraction_is_zero(t->numbers + at) && fraction_is_zero(t->rests + at));
    return ready;
}

static bool take_row(tableau *t, slong row)
{
    system_reader *reader = t->reader;
    slong own = t->quantity[t->unknown[row]];
    fraction *value = t->values + (t->final[row] ? t->order + own : t->unknown[row]);
    fraction *sums = fractions_new(t->count + 2, reader);
    fraction *factor = sums + t->count;
    bool taken = true;
    for (slong k = 0, at = row * t->order; k < t->order && taken; k++, at++) {
        if (!fraction_is_zero(t->numbers + at))
            taken = fraction_add_product(value, t->numbers + at, t->values + k, reader) == RQ_OK;
        if (taken && !fraction_is_zero(t->rests + at))
            taken =
                fraction_add_product(sums + t->quantity[k], t->rests + at, t->values + k, reader) == RQ_OK;
    }
    fraction_set_power(factor + 1, system_eigenvalue(reader->system), 1, reader);
    taken = taken && match_operator(factor, sums, t->matrix->entries + own * t->count, t) &&
            fraction_add_product(value, factor, factor + 1, reader) == RQ_OK;
    t->reached[t->unknown[row]] = true;
    fractions_free(sums, t->count + 2, reader);
    return taken;
}

static bool take_rows(tableau *t)
{
    bool done[SYSTEM_MOST_EQUATIONS] = {false};
    for (slong k = 0; k < t->order; k++)
        fraction_set_si(t->values + k, t->reached[k], 1, t->reader);
    for (slong taken = 0; taken < t->order; taken++) {
        slong row = 0;
        while (row < t->order && (done[row] || !is_ready(t, row)))
            row++;
        if (row == t->order || !take_row(t, row))
            return false;
        done[row] = true;
    }
    return true;
}

/* Every quantity must have the same polynomial R, with R(0) = 1. The operator is scaled so that R'(0) = 1. */
static bool set_integrator(tableau *t)
{
    system_reader *reader = t->reader;
    rq_system *system = reader->system;
    const poly_ring *ring = system->ring;
    fraction *method = t->values + t->order;
    bool found = true;
    for (slong c = 1; c < t->count && found; c++)
        found = subtract(method + c, method, reader) && fraction_is_zero(method + c);
    fmpq_poly_t single;
    fraction *scale = fractions_new(1, reader);
    fmpq_t number;
    fmpq_poly_init(single);
    fmpq_init(number);
    found = found && fmpq_mpoly_get_fmpq_poly(single, method->above, system_eigenvalue(system), ring->q) &&
            fmpq_poly_degree(single) <= SYSTEM_MOST_STAGES;
    fmpq_poly_get_coeff_fmpq(number, single, 0);
    found &= fmpq_is_one(number);
    fmpq_poly_get_coeff_fmpq(number, single, 1);
    found &= !fmpq_is_zero(number);
    fmpq_mpoly_set_fmpq(scale->above, number, ring->q);
    for (slong i = 0; i < t->count * t->count && found; i++)
        found = fraction_multiply(t->matrix->entries + i, scale, reader) == RQ_OK;
    if (found) {
        fmpq_inv(number, number);
        fmpq_poly_rescale(single, single, number);
        fmpq_mpoly_set_fmpq_poly(method->above, single, system_eigenvalue(system), ring->q);
        fmpq_mpoly_gen(scale->above, system_variable(system), ring->q);
        fmpq_mpoly_sub(scale->above, scale->above, method->above, ring->q);
        fmpz_mpoly_set(system->integrator, scale->above->zpoly, ring->z);
    }
    fmpq_poly_clear(single);
    fmpq_clear(number);
    fractions_free(scale, 1, reader);
    return found;
}

bool structure_read_tableau(fraction_matrix *matrix, const fraction *entries, const slong *defining,
                            slong order, system_reader *reader)
{
    tableau t = {reader, order, .matrix = matrix};
    if (!find_unknowns(&t, entries, defining))
        return false;
    slong size = 2 * order * (order + 1);
    t.numbers = fractions_new(size, reader);
    t.rests = t.numbers + order * order;
    t.values = t.rests + order * order;
    fraction_matrix_reset(matrix, t.count, t.count, reader);
    bool found = true;
    for (slong row = 0; row < order && found; row++)
        found = split_row(&t, entries, row);
    found = found && find_quantities(&t) && take_rows(&t) && set_integrator(&t);
    fractions_free(t.numbers, size, reader);
    return found;
}
