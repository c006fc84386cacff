/* Finds an integrator and an operator in a scheme that is typed stage by stage.
 *
 * Most are read off their stages; see tableau.c. For the others, substituting the explicit stages gives the
 * amplification matrix G. If it is R(L) for a polynomial R, where every term of L is proportional to the time
 * step, then grading by the parameters that hold the step (dt alone, or Courant numbers a, b and c) splits G
 * into the terms r[k] L^k. So each set of parameters proposes its lowest part for L, and exact arithmetic
 * confirms every other part. */
#include "stability/read/structure.h"

#include "base/array.h"

enum {
    MOST_GRADED = 10, /* with more parameters than this, only single ones and all together are tried */
    MOST_PROPOSALS = 8
};

static bool has_variable(const fraction *f, const rq_system *system)
{
    return fmpq_mpoly_degree_si(f->above, system_variable(system), system->ring->q) > 0;
}

/* Whether it is a number times powers of the waves, and so zero nowhere. */
static bool is_unit(const fraction *f, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    bool unit = f->above->zpoly->length == 1 && f->below->zpoly->length == 1;
    for (slong v = 0; v < ring->count && unit; v++) {
        if (v < system->parameters->count || v >= system_eigenvalue(system))
            unit = fmpq_mpoly_degree_si(f->above, v, ring->q) == 0 &&
                   fmpq_mpoly_degree_si(f->below, v, ring->q) == 0;
    }
    return unit;
}

/* -f / unit */
static rq_status divide_negated(fraction *out, const fraction *f, const fraction *unit, system_reader *reader)
{
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    fmpq_mpoly_neg(out->above, unit->below, q);
    fmpq_mpoly_set(out->below, unit->above, q);
    return fraction_multiply(out, f, reader);
}

/* Clears the column with this row, in every other row. */
static rq_status substitute_stage(fraction_matrix *equations, slong row, slong column, system_reader *reader)
{
    slong order = equations->rows;
    fraction *stage = equations->entries + row * order;
    fraction *weight = fractions_new(1, reader);
    rq_status status = RQ_OK;
    for (fraction *other = equations->entries; other < equations->entries + order * order; other += order) {
        if (other == stage || status != RQ_OK || fraction_is_zero(other + column))
            continue;
        status = divide_negated(weight, other + column, stage + column, reader);
        for (slong k = 0; k < order && status == RQ_OK; k++)
            status = fraction_add_product(other + k, weight, stage + k, reader);
    }
    for (slong k = 0; k < order; k++)
        fraction_set_si(stage + k, 0, 1, reader);
    fractions_free(weight, 1, reader);
    return status;
}

/* The equations that remain, for the unknowns that remain. They have the same determinant, up to a unit. */
static rq_status substitute_stages(fraction_matrix *reduced, fraction_matrix *equations,
                                   const slong *defining, system_reader *reader)
{
    slong order = equations->rows;
    bool row_gone[SYSTEM_MOST_EQUATIONS] = {false};
    bool column_gone[SYSTEM_MOST_EQUATIONS] = {false};
    slong left = order;
    rq_status status = RQ_OK;
    for (slong column = 0; column < order && status == RQ_OK; column++) {
        slong row = defining[column];
        if (row < 0 || left == 1 || !is_unit(equations->entries + row * order + column, reader->system))
            continue;
        status = substitute_stage(equations, row, column, reader);
        row_gone[row] = column_gone[column] = true;
        left--;
    }
    fraction_matrix_reset(reduced, left, left, reader);
    for (slong i = 0, placed = 0; i < order * order; i++) {
        if (!row_gone[i / order] && !column_gone[i % order])
            fraction_set(reduced->entries + placed++, equations->entries + i, reader);
    }
    return status;
}

rq_status fraction_coefficient(fraction *out, const fraction *f, ulong power, const system_reader *reader)
{
    const poly_ring *ring = reader->system->ring;
    slong variable = system_variable(reader->system);
    fmpq_mpoly_get_coeff_vars_ui(out->above, f->above, &variable, &power, 1, ring->q);
    fmpq_mpoly_set(out->below, f->below, ring->q);
    return fraction_reduce(out, reader);
}

/* Solves each equation for its one new value. False unless the scheme is explicit and has two levels. */
static bool find_step(fraction_matrix *step, const fraction_matrix *reduced, system_reader *reader)
{
    const rq_system *system = reader->system;
    slong order = reduced->rows;
    bool solved[SYSTEM_MOST_EQUATIONS] = {false};
    fraction *parts = fractions_new(2, reader);
    fraction_matrix_reset(step, order, order, reader);
    bool explicit = true;
    for (const fraction *row = reduced->entries; row < reduced->entries + order * order && explicit;
         row += order) {
        slong newest = 0;
        slong count = 0;
        for (slong k = 0; k < order; k++) {
            newest = has_variable(row + k, system) ? k : newest;
            count += has_variable(row + k, system);
        }
        explicit = count == 1 && !solved[newest] &&
                   fmpq_mpoly_degree_si(row[newest].above, system_variable(system), system->ring->q) == 1 &&
                   fraction_coefficient(parts, row + newest, 1, reader) == RQ_OK && is_unit(parts, system);
        solved[newest] = true;
        for (slong k = 0; k < order && explicit; k++)
            explicit = fraction_coefficient(parts + 1, row + k, 0, reader) == RQ_OK &&
                       divide_negated(step->entries + newest * order + k, parts + 1, parts, reader) == RQ_OK;
    }
    fractions_free(parts, 2, reader);
    return explicit;
}

typedef struct {
    system_reader *reader;
    const fraction_matrix *step;
    const bool *graded; /* the parameters that count towards a term's degree */
} grading;

static slong term_degree(const grading *g, const fmpq_mpoly_t poly, slong term)
{
    const rq_system *system = g->reader->system;
    slong degree = 0;
    for (slong v = 0; v < system->parameters->count; v++) {
        if (g->graded[v])
            degree += fmpq_mpoly_get_term_var_exp_si(poly, term, v, system->ring->q);
    }
    return degree;
}

/* The highest degree of a term, and the common divisor of all. False unless the denominators are homogeneous,
 * no degree is negative, and the terms of degree 0 are few enough to be a multiple of the identity. */
static bool find_degrees(slong *highest, slong *stride, const grading *g)
{
    *highest = *stride = 0;
    for (slong i = 0; i < g->step->rows * g->step->rows; i++) {
        const fraction *f = g->step->entries + i;
        slong base = term_degree(g, f->below, 0);
        slong constants = i % (g->step->rows + 1) == 0 ? f->below->zpoly->length : 0;
        for (slong term = 1; term < f->below->zpoly->length; term++) {
            if (term_degree(g, f->below, term) != base)
                return false;
        }
        for (slong term = 0; term < f->above->zpoly->length; term++) {
            slong degree = term_degree(g, f->above, term) - base;
            if (degree < 0 || (degree == 0 && --constants < 0))
                return false;
            *highest = FLINT_MAX(*highest, degree);
            *stride = (slong)n_gcd(*stride, degree);
        }
    }
    return *highest > 0 && *highest / *stride <= SYSTEM_MOST_STAGES;
}

static rq_status homogeneous_part(fraction_matrix *part, const grading *g, slong degree)
{
    const poly_ring *ring = g->reader->system->ring;
    ulong *powers = array_new(ulong, ring->count);
    fraction_matrix_reset(part, g->step->rows, g->step->rows, g->reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < part->rows * part->rows && status == RQ_OK; i++) {
        const fraction *f = g->step->entries + i;
        fmpq_mpoly_struct *above = part->entries[i].above;
        slong wanted = degree + term_degree(g, f->below, 0);
        for (slong term = 0; term < f->above->zpoly->length; term++) {
            if (term_degree(g, f->above, term) != wanted)
                continue;
            fmpq_mpoly_get_term_exp_ui(powers, f->above, term, ring->q);
            fmpz_mpoly_push_term_fmpz_ui(above->zpoly, f->above->zpoly->coeffs + term, powers, ring->z);
        }
        fmpq_set(above->content, f->above->content);
        fmpq_mpoly_reduce(above, ring->q);
        fmpq_mpoly_set(part->entries[i].below, f->below, ring->q);
        status = fraction_reduce(part->entries + i, g->reader);
    }
    flint_free(powers);
    return status;
}

/* Whether `part` is a number times `power`. If so, gives that number. */
static bool find_ratio(fmpq_t ratio, const fraction_matrix *part, const fraction_matrix *power,
                       const poly_ring *ring)
{
    slong size = part->rows * part->rows;
    fmpq_zero(ratio);
    for (slong i = 0; i < size && fmpq_is_zero(ratio); i++) {
        if (!fraction_is_zero(power->entries + i))
            fmpq_div(ratio, part->entries[i].above->content, power->entries[i].above->content);
    }
    fmpq_mpoly_t multiple;
    fmpq_mpoly_init(multiple, ring->q);
    bool equal = true;
    for (slong i = 0; i < size && equal; i++) {
        fmpq_mpoly_scalar_mul_fmpq(multiple, power->entries[i].above, ratio, ring->q);
        equal = fmpq_mpoly_equal(multiple, part->entries[i].above, ring->q) &&
                (fraction_is_zero(part->entries + i) ||
                 fmpq_mpoly_equal(part->entries[i].below, power->entries[i].below, ring->q));
    }
    fmpq_mpoly_clear(multiple, ring->q);
    return equal;
}

/* Whether the step is a polynomial of this degree in `lowest`, its part of degree `stride`. If so, sets the
 * system's integrator. */
static bool confirm(const fraction_matrix *lowest, const grading *g, slong degree, slong stride)
{
    system_reader *reader = g->reader;
    rq_system *system = reader->system;
    const poly_ring *ring = system->ring;
    fraction_matrix part = {0};
    fraction_matrix power = {0};
    fraction_matrix_reset(&power, lowest->rows, lowest->rows, reader);
    for (slong i = 0; i < power.rows; i++)
        fraction_set_si(power.entries + i * (power.rows + 1), 1, 1, reader);
    fraction *integrator = fractions_new(2, reader);
    fraction *term = integrator + 1;
    fraction_set_power(integrator, system_variable(system), 1, reader);
    fmpq_t ratio;
    fmpq_init(ratio);
    bool equal = true;
    for (slong k = 0; k <= degree && equal; k++) {
        equal = (k == 0 || fraction_matrix_multiply(&power, lowest, reader) == RQ_OK) &&
                homogeneous_part(&part, g, k * stride) == RQ_OK && find_ratio(ratio, &part, &power, ring);
        fraction_set_power(term, system_eigenvalue(system), k, reader);
        fmpq_mpoly_scalar_mul_fmpq(term->above, term->above, ratio, ring->q);
        fmpq_mpoly_sub(integrator->above, integrator->above, term->above, ring->q);
    }
    if (equal)
        fmpz_mpoly_set(system->integrator, integrator->above->zpoly, ring->z);
    fmpq_clear(ratio);
    fractions_free(integrator, 2, reader);
    fraction_matrix_reset(&part, 0, 0, reader);
    fraction_matrix_reset(&power, 0, 0, reader);
    return equal;
}

/* Whether some grading shows the step to be a polynomial in an operator. */
static bool find_operator(fraction_matrix *lowest, const fraction_matrix *step, system_reader *reader)
{
    slong count = reader->system->parameters->count - reader->system->helper_count;
    bool *graded = array_new(bool, reader->system->parameters->count);
    grading g = {reader, step, graded};
    slong sets = count <= MOST_GRADED ? (1 << count) - 1 : count + 1;
    bool found = false;
    for (slong set = 0, proposals = 0; set < sets && proposals < MOST_PROPOSALS && !found; set++) {
        for (slong v = 0; v < count; v++)
            graded[v] = count <= MOST_GRADED ? (set + 1) >> v & 1 : set == v || set == count;
        slong highest;
        slong stride;
        if (!find_degrees(&highest, &stride, &g))
            continue;
        proposals++;
        found =
            homogeneous_part(lowest, &g, stride) == RQ_OK && confirm(lowest, &g, highest / stride, stride);
    }
    flint_free(graded);
    return found;
}

/* A limit on size that ends the search for a structure is no error, so each way starts from the same budget.
 */
rq_status stages_set_system(system_reader *reader, const fraction *entries, const slong *defining,
                            slong order)
{
    expansion budget = reader->budget;
    fraction_matrix equations = {0};
    fraction_matrix reduced = {0};
    fraction_matrix step = {0};
    fraction_matrix lowest = {0};
    bool composed = structure_read_tableau(&lowest, entries, defining, order, reader);
    bool substituted = false;
    if (!composed) {
        reader->budget = budget;
        fraction_matrix_set(&equations, &(fraction_matrix){order, order, (fraction *)entries}, reader);
        substituted = substitute_stages(&reduced, &equations, defining, reader) == RQ_OK;
    }
    if (substituted && find_step(&step, &reduced, reader)) {
        composed = find_operator(&lowest, &step, reader);
        structure_read_lattice(&step, reader);
    }
    reader->budget = budget;
    rq_status status = context_poll(reader->context);
    if (status == RQ_OK)
        status = composed ? reader_set_eigenvalues(reader, &lowest)
                          : reader_set_determinant(reader, entries, order);
    if (status == RQ_OK && composed)
        integrator_compose(reader->system);
    if (status == RQ_BAD_INPUT && substituted && !composed && reduced.rows < order)
        status = reader_set_determinant(reader, reduced.entries, reduced.rows);
    if (reader->system->worst_at_zero->kind != FORMULA_FALSE)
        fmpz_mpoly_set(reader->system->worst_of, reader->system->characteristic, reader->system->ring->z);
    fraction_matrix_reset(&equations, 0, 0, reader);
    fraction_matrix_reset(&reduced, 0, 0, reader);
    fraction_matrix_reset(&step, 0, 0, reader);
    fraction_matrix_reset(&lowest, 0, 0, reader);
    return status;
}
