/* The stability polynomial of an integrator, in the amplification factor G and the eigenvalue x. */
#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "stability/read/reader.h"

/* The determinant of [[1 - x A, -1], [-x b, G - 1]] is det(1 - x A) * (G - R(x)). */
static rq_status set_runge_kutta(system_reader *reader, const fraction *values, slong stages)
{
    rq_system *system = reader->system;
    slong order = stages + 1;
    fraction *matrix = fractions_new(order * order + 1, reader);
    fraction *factor = matrix + order * order;
    fraction_set_power(factor, system_eigenvalue(system), 1, reader);
    fraction_negate(factor, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < order * order && status == RQ_OK; i++) {
        slong row = i / order;
        slong column = i % order;
        fraction_set_si(matrix + i, column == stages ? -1 : row == column, 1, reader);
        if (column < stages)
            status = fraction_add_product(matrix + i, values + row * stages + column, factor, reader);
    }
    fraction_set_power(factor, system_variable(system), 1, reader);
    if (status == RQ_OK)
        status = fraction_add(factor - 1, factor, reader);
    if (status == RQ_OK)
        status = reader_determinant(system->integrator, reader, matrix, order);
    fractions_free(matrix, order * order + 1, reader);
    return status;
}

/* Whether the sum of (weights[0] + weights[1] * k) * first[k] + weights[2] * second[k] is zero, but for
 * rounding. */
static bool nearly_vanishes(system_reader *reader, const fraction *first, const fraction *second, slong count,
                            const slong *weights)
{
    fraction *sum = fractions_new(2, reader);
    bool small = true;
    for (slong k = 0; k < 2 * count && small; k++) {
        fraction_set_si(sum + 1, k < count ? weights[0] + weights[1] * k : weights[2], 1, reader);
        small =
            fraction_add_product(sum, k < count ? first + k : second + k - count, sum + 1, reader) == RQ_OK;
    }
    small = small && fraction_is_number(sum, reader) &&
            fabs(fmpq_get_d(sum->above->content)) < READ_CONSISTENT_WITHIN;
    fractions_free(sum, 2, reader);
    return small;
}

/* Books list the levels from either end. A consistent method has rho'(1) = sigma(1), and the same list read
 * backwards has rho'(1) = -sigma(1), so consistency tells which is meant. */
static bool lists_newest_first(system_reader *reader, const fraction *alpha, const fraction *beta,
                               slong levels)
{
    bool balanced = nearly_vanishes(reader, alpha, beta, levels, (slong[]){1, 0, 0});
    if (balanced && nearly_vanishes(reader, alpha, beta, levels, (slong[]){0, 1, -1}))
        return false;
    bool reversed = balanced && nearly_vanishes(reader, alpha, beta, levels, (slong[]){0, 1, 1});
    context_warn(
        reader->context, "%s",
        reversed ? "alpha and beta are read from the newest level to the oldest, since the method is "
                   "consistent only in that order"
                 : "the multistep method is not consistent; it is read as the sum of alpha[k]*u[n+k] = dt "
                   "times the sum of beta[k]*u'[n+k], from the oldest level to the newest");
    return reversed;
}

static rq_status set_multistep(system_reader *reader, const fraction *values, slong levels)
{
    rq_system *system = reader->system;
    bool reversed = lists_newest_first(reader, values, values + levels, levels);
    if (fraction_is_zero(values + (reversed ? 0 : levels - 1)))
        return context_fail(reader->context, RQ_BAD_INPUT, "alpha must not be zero at the newest level");
    fraction *sum = fractions_new(3, reader);
    fraction *monomial = sum + 1;
    fraction *eigenvalue = sum + 2;
    fraction_set_power(eigenvalue, system_eigenvalue(system), 1, reader);
    fraction_negate(eigenvalue, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * levels && status == RQ_OK; i++) {
        fraction_set_power(monomial, system_variable(system), reversed ? levels - 1 - i % levels : i % levels,
                           reader);
        if (i >= levels)
            status = fraction_multiply(monomial, eigenvalue, reader);
        if (status == RQ_OK)
            status = fraction_add_product(sum, values + i, monomial, reader);
    }
    if (status == RQ_OK)
        status = reader_determinant(system->integrator, reader, sum, 1);
    fractions_free(sum, 3, reader);
    return status;
}

static rq_status read_values(system_reader *reader, const fraction *values)
{
    const integrator_table *table = &reader->integrator;
    if (table->multistep)
        return set_multistep(reader, values, table->size);
    fraction *ones = fractions_new(table->size, reader);
    fraction_set_si(ones, 1, 1, reader);
    if (!nearly_vanishes(reader, values + table->size * table->size, ones, table->size, (slong[]){1, 0, -1}))
        context_warn(reader->context,
                     "the weights b of the integrator do not sum to 1, so it is not consistent");
    fractions_free(ones, table->size, reader);
    return set_runge_kutta(reader, values, table->size);
}

rq_status integrator_read(system_reader *reader)
{
    const rq_system *system = reader->system;
    slong count = reader->integrator.count;
    fraction *values = fractions_new(count, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < count && status == RQ_OK; i++)
        status = reader_evaluate_text(values + i, reader, reader->count + i);
    if (status == RQ_OK) {
        status = read_values(reader, values);
        reader->current = -1;
    }
    if (status == RQ_OK &&
        fmpz_mpoly_degree_si(system->integrator, system_eigenvalue(system), system->ring->z) < 1)
        status = context_fail(reader->context, RQ_BAD_INPUT, "the integrator never uses the derivative");
    fractions_free(values, count, reader);
    return status;
}

void integrator_compose(rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong *target = array_new(slong, ring->count);
    for (slong v = 0; v < ring->count; v++)
        target[v] = v == system_variable(system) ? system_eigenvalue(system) : v;
    poly_map(system->spectrum, ring, system->characteristic, ring, target);
    fmpz_mpoly_zero(system->characteristic, ring->z);
    system->composed = system->deferred = true;
    flint_free(target);
}
