/* Floating-point descent to a solution of a conjunction. A constraint's value is divided by the length of its
 * gradient, which makes it about a distance, whatever the size of the coefficients. */
#include "qe/covering/guess.h"

#include "base/array.h"
#include "base/work.h"

#include <math.h>

enum { MOST_STEPS = 60 };

typedef struct {
    double coefficient;
    slong first, count; /* in `factors`: a variable for each unit of its exponent */
} float_term;

struct descent {
    const constraint_set *set;
    const bool *logarithmic;
    slong width; /* variables of the ring */
    id_list variables, factors, starts;
    float_term *terms;
    slong term_count, term_capacity;
    double *prefix;
    double *gradient, *normal, *step; /* normal is the lower triangle of the normal equations */
};

static void add_terms(descent *problem, const catalog_entry *entry, ulong *exponents)
{
    slong largest = FLINT_ABS(fmpz_mpoly_max_bits(entry->poly));
    for (slong i = 0; i < entry->poly->length; i++) {
        slong bits = 0;
        double mantissa = fmpz_get_d_2exp(&bits, entry->poly->coeffs + i);
        float_term term = {ldexp(mantissa, (int)(bits - largest)), problem->factors.count, 0};
        fmpz_mpoly_get_term_exp_ui(exponents, entry->poly, i, problem->set->polys->ring->z);
        for (slong j = 0; j < entry->variables.count; j++) {
            for (ulong k = 0; k < exponents[entry->variables.items[j]]; k++, term.count++)
                id_list_push(&problem->factors, entry->variables.items[j]);
        }
        array_reserve(problem->terms, problem->term_capacity, problem->term_count + 1);
        problem->terms[problem->term_count++] = term;
    }
}

descent *descent_new(const constraint_set *set, const bool *logarithmic)
{
    descent *problem = array_new(descent, 1);
    slong width = set->polys->ring->count;
    *problem = (descent){set, logarithmic, width, .variables = constraint_set_variables(set)};
    ulong *exponents = array_new(ulong, width);
    slong degree = 0;
    for (slong i = 0; i < set->count; i++) {
        id_list_push(&problem->starts, problem->term_count);
        add_terms(problem, constraint_entry(set, i), exponents);
        degree = FLINT_MAX(degree, constraint_entry(set, i)->total_degree);
    }
    id_list_push(&problem->starts, problem->term_count);
    flint_free(exponents);
    problem->prefix = array_new(double, degree + 1);
    problem->gradient = array_new(double, width);
    problem->step = array_new(double, problem->variables.count);
    problem->normal = array_new(double, problem->variables.count * problem->variables.count);
    return problem;
}

void descent_free(descent *problem)
{
    id_list_clear(&problem->variables);
    id_list_clear(&problem->factors);
    id_list_clear(&problem->starts);
    flint_free(problem->terms);
    flint_free(problem->prefix);
    flint_free(problem->gradient);
    flint_free(problem->step);
    flint_free(problem->normal);
    flint_free(problem);
}

/* The signed distance from a constraint's zero set, with the unit gradient left in `gradient`. */
static double distance(descent *problem, slong index, const double *point)
{
    double value = 0;
    double *prefix = problem->prefix;
    memset(problem->gradient, 0, (size_t)problem->width * sizeof(double));
    for (slong i = problem->starts.items[index]; i < problem->starts.items[index + 1]; i++) {
        const float_term *term = problem->terms + i;
        const slong *factors = problem->factors.items + term->first;
        prefix[0] = term->coefficient;
        for (slong j = 0; j < term->count; j++)
            prefix[j + 1] = prefix[j] * point[factors[j]];
        value += prefix[term->count];
        double suffix = 1;
        for (slong j = term->count - 1; j >= 0; j--) {
            problem->gradient[factors[j]] +=
                problem->logarithmic[factors[j]] ? prefix[term->count] : prefix[j] * suffix;
            suffix *= point[factors[j]];
        }
    }
    double length = 1e-300;
    for (slong i = 0; i < problem->width; i++)
        length += problem->gradient[i] * problem->gradient[i];
    length = sqrt(length);
    for (slong i = 0; i < problem->width; i++)
        problem->gradient[i] /= length;
    return value / length;
}

/* Sums the normal equations of the constraints that fail, and returns how many do so by a clear amount. */
static slong gather(descent *problem, const double *point, double margin)
{
    slong count = problem->variables.count;
    const slong *variables = problem->variables.items;
    slong failing = 0;
    work_charge((double)(3 * problem->factors.count + (count * count + 40) * (problem->set->count + 2)));
    memset(problem->normal, 0, (size_t)(count * count) * sizeof(double));
    memset(problem->step, 0, (size_t)count * sizeof(double));
    for (slong index = 0; index < problem->set->count; index++) {
        relation r = problem->set->items[index].relation;
        if (r == RELATION_NE)
            continue;
        double side = r == RELATION_EQ ? 0 : r & RELATION_GT ? 1 : -1;
        double shortfall = side * margin - distance(problem, index, point);
        if (side * shortfall < 0)
            continue;
        failing += !(fabs(shortfall) < (side == 0 ? 1e-4 : 0.5) * margin);
        for (slong i = 0; i < count; i++) {
            double slope = problem->gradient[variables[i]];
            problem->step[i] += slope * shortfall;
            for (slong j = 0; j <= i && slope != 0; j++)
                problem->normal[i * count + j] += slope * problem->gradient[variables[j]];
        }
    }
    return failing;
}

/* Solves (normal + damping) step = step by Cholesky's method. */
static void solve_normal(descent *problem, double damping)
{
    slong count = problem->variables.count;
    double *factor = problem->normal;
    double *step = problem->step;
    for (slong i = 0; i < count; i++) {
        for (slong j = 0; j <= i; j++) {
            double rest = factor[i * count + j];
            for (slong k = 0; k < j; k++)
                rest -= factor[i * count + k] * factor[j * count + k];
            factor[i * count + j] = i == j ? sqrt(fmax(rest, 0) + damping) : rest / factor[j * count + j];
        }
        for (slong j = 0; j < i; j++)
            step[i] -= factor[i * count + j] * step[j];
        step[i] /= factor[i * count + i];
    }
    for (slong i = count - 1; i >= 0; i--) {
        for (slong j = i + 1; j < count; j++)
            step[i] -= factor[j * count + i] * step[j];
        step[i] /= factor[i * count + i];
    }
}

bool descent_run(descent *problem, double *point, double margin)
{
    for (int round = 0; round < MOST_STEPS; round++) {
        if (gather(problem, point, margin) == 0)
            return true;
        solve_normal(problem, fmax(pow(0.7, round) / 10, 1e-5));
        for (slong i = 0; i < problem->variables.count; i++) {
            slong variable = problem->variables.items[i];
            if (problem->logarithmic[variable])
                point[variable] *= exp(fmax(fmin(problem->step[i], 3), -3));
            else
                point[variable] += problem->step[i];
            if (!(fabs(point[variable]) < 1e60))
                return false;
        }
    }
    return false;
}
