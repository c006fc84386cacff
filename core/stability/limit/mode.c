/* Substitution comes in two stages: all but the one parameter, and then that. A search along the parameter
 * repeats only the second. */
#include "stability/limit/mode.h"

#include "base/array.h"
#include "qe/block.h"

static void table_init(mode_table *table, slong rows, slong columns)
{
    *table = (mode_table){rows, columns, gaussians_new(rows * columns)};
}

static void table_clear(mode_table *table)
{
    gaussians_free(table->cells, table->rows * table->columns);
    *table = (mode_table){0};
}

void mode_init(mode *m, const rq_system *system, slong parameter)
{
    slong count = system->ring->count;
    *m = (mode){system, parameter, gaussians_new(count), gaussians_new(count), NULL, {0}};
    for (slong v = 0; v < count; v++)
        gaussian_set_si(m->below + v, 1);
    fmpz_poly_one(m->above[system_unit(system)].im);
}

void mode_clear(mode *m)
{
    gaussians_free(m->above, m->system->ring->count);
    gaussians_free(m->below, m->system->ring->count);
    table_clear(&m->table);
}

/* above / below = center + slope * e^power, with `below` positive. */
static void set_ratio(fmpz_poly_t above, fmpz_poly_t below, const fmpq_t center, const fmpq_t slope,
                      slong power)
{
    slong pole = slope != NULL && power < 0 ? -power : 0;
    fmpq_poly_t sum;
    fmpq_poly_init(sum);
    fmpq_poly_set_coeff_fmpq(sum, pole, center);
    if (slope != NULL)
        fmpq_poly_set_coeff_fmpq(sum, pole + power, slope);
    fmpq_poly_get_numerator(above, sum);
    fmpz_poly_zero(below);
    fmpz_poly_set_coeff_fmpz(below, pole, fmpq_poly_denref(sum));
    fmpq_poly_clear(sum);
}

void mode_set_parameter(mode *m, slong variable, const fmpq_t center, const fmpq_t slope, slong power)
{
    set_ratio(m->above[variable].re, m->below[variable].re, center, slope, power);
    if (variable != m->parameter)
        table_clear(&m->table);
}

void mode_set_wave(mode *m, slong frequency, bool opposite, const fmpq_t center, const fmpq_t slope,
                   slong power)
{
    gaussian *above = m->above + system_wave(m->system, frequency);
    gaussian *below = m->below + system_wave(m->system, frequency);
    set_ratio(above->im, above->re, center, slope, power);
    fmpz_poly_scalar_mul_si(below->re, above->re, opposite ? -1 : 1);
    fmpz_poly_scalar_mul_si(below->im, above->im, opposite ? 1 : -1);
    table_clear(&m->table);
}

/* above^k * below^(degree - k), for k from 0 to the degree. */
static gaussian *homogeneous_powers(const mode *m, slong variable, slong degree)
{
    gaussian *powers = gaussians_new(degree + 1);
    gaussian *scale = gaussians_new(1);
    gaussian_set_si(powers, 1);
    gaussian_set_si(scale, 1);
    for (slong k = 1; k <= degree; k++)
        gaussian_mul(powers + k, powers + k - 1, m->above + variable);
    for (slong k = degree - 1; k >= 0; k--) {
        gaussian_mul(scale, scale, m->below + variable);
        gaussian_mul(powers + k, powers + k, scale);
    }
    gaussians_free(scale, 1);
    return powers;
}

/* The products of the powers of a term's first variables, which the next term mostly shares. */
typedef struct {
    slong count;
    slong *variables;
    slong *degrees; /* by variable of the ring */
    slong *exponents;
    gaussian **powers;
    gaussian *products;
} term_cache;

static void term_cache_init(term_cache *cache, const fmpz_mpoly_t poly, slong row, slong column,
                            const mode *m)
{
    slong total = m->system->ring->count;
    *cache = (term_cache){0,
                          array_new(slong, total),
                          array_new(slong, total),
                          array_new(slong, total),
                          array_new(gaussian *, total),
                          NULL};
    fmpz_mpoly_degrees_si(cache->degrees, poly, m->system->ring->z);
    for (slong v = 0; v < total; v++) {
        if (v == row || v == column || cache->degrees[v] < 1)
            continue;
        cache->variables[cache->count] = v;
        cache->exponents[cache->count] = -1;
        cache->powers[cache->count++] = homogeneous_powers(m, v, cache->degrees[v]);
    }
    cache->products = gaussians_new(cache->count + 1);
    gaussian_set_si(cache->products, 1);
}

static void term_cache_clear(term_cache *cache)
{
    for (slong i = 0; i < cache->count; i++)
        gaussians_free(cache->powers[i], cache->degrees[cache->variables[i]] + 1);
    gaussians_free(cache->products, cache->count + 1);
    flint_free(cache->variables);
    flint_free(cache->degrees);
    flint_free(cache->exponents);
    flint_free(cache->powers);
}

static const gaussian *term_cache_product(term_cache *cache, const slong *exponents)
{
    bool changed = false;
    for (slong i = 0; i < cache->count; i++) {
        slong exponent = exponents[cache->variables[i]];
        changed |= exponent != cache->exponents[i];
        cache->exponents[i] = exponent;
        if (changed)
            gaussian_mul(cache->products + i + 1, cache->powers[i] + exponent, cache->products + i);
    }
    return cache->products + cache->count;
}

/* `poly` at the mode, times its denominators, as a table in two variables that stay; -1 stands for none. */
static void substitute(mode_table *table, const fmpz_mpoly_t poly, slong row, slong column, const mode *m)
{
    term_cache cache;
    term_cache_init(&cache, poly, row, column, m);
    table_init(table, 1 + (row < 0 ? 0 : FLINT_MAX(cache.degrees[row], 0)),
               1 + (column < 0 ? 0 : FLINT_MAX(cache.degrees[column], 0)));
    slong *exponents = array_new(slong, m->system->ring->count);
    for (slong i = 0; i < poly->length; i++) {
        fmpz_mpoly_get_term_exp_si(exponents, poly, i, m->system->ring->z);
        const gaussian *product = term_cache_product(&cache, exponents);
        gaussian *cell = table->cells + (row < 0 ? 0 : exponents[row]) * table->columns;
        cell += column < 0 ? 0 : exponents[column];
        fmpz_poly_scalar_addmul_fmpz(cell->re, product->re, poly->coeffs + i);
        fmpz_poly_scalar_addmul_fmpz(cell->im, product->im, poly->coeffs + i);
    }
    flint_free(exponents);
    term_cache_clear(&cache);
}

/* A table in the eigenvalue and the parameter, as a polynomial in which `e` stands for e. */
static void table_to_poly(fmpz_mpoly_t poly, const mode_table *table, slong e, const mode *m)
{
    const rq_system *system = m->system;
    ulong *powers = array_new(ulong, system->ring->count);
    for (slong i = 0; i < 2 * table->rows * table->columns; i++) {
        const fmpz_poly_struct *part = i % 2 ? table->cells[i / 2].im : table->cells[i / 2].re;
        powers[system_eigenvalue(system)] = (ulong)(i / 2 / table->columns);
        powers[m->parameter] = (ulong)(i / 2 % table->columns);
        powers[system_unit(system)] = (ulong)(i % 2);
        for (powers[e] = 0; (slong)powers[e] < part->length; powers[e]++)
            fmpz_mpoly_push_term_fmpz_ui(poly, part->coeffs + powers[e], powers, system->ring->z);
    }
    fmpz_mpoly_sort_terms(poly, system->ring->z);
    fmpz_mpoly_combine_like_terms(poly, system->ring->z);
    flint_free(powers);
}

/* The integrator is applied to this one mode of the operator. Where the operator loses degree the table stays
 * empty. A cosine, which is not in use, stands for e. */
static void substitute_composed(mode *m)
{
    const rq_system *system = m->system;
    slong eigenvalue = system_eigenvalue(system);
    slong e = system_cosine(system, 0);
    mode_table symbol;
    substitute(&symbol, system->spectrum, eigenvalue, m->parameter, m);
    rq_system *one = system_copy(system);
    fmpz_mpoly_zero(one->spectrum, system->ring->z);
    table_to_poly(one->spectrum, &symbol, e, m);
    if (fmpz_mpoly_degree_si(one->spectrum, eigenvalue, system->ring->z) == symbol.rows - 1) {
        system_expand(one);
        fmpz_poly_set_coeff_si(m->above[e].re, 1, 1);
        substitute(&m->table, one->characteristic, system_variable(system), m->parameter, m);
        /* An eigenvalue lies on a pole of the integrator: the zero polynomial stands for that. */
        if (m->table.rows != system_degree(system) + 1) {
            table_clear(&m->table);
            table_init(&m->table, system_degree(system) + 1, 1);
        }
    }
    rq_system_free(one);
    table_clear(&symbol);
}

static int sign_of(const mode *m, const fmpz_mpoly_t poly)
{
    mode_table value;
    substitute(&value, poly, -1, -1, m);
    int sign = gaussian_real_sign(value.cells->re, m->at);
    table_clear(&value);
    return sign;
}

static gaussian *coefficients_at_parameter(const mode *m)
{
    const mode_table *table = &m->table;
    gaussian *powers = homogeneous_powers(m, m->parameter, table->columns - 1);
    gaussian *coefficients = gaussians_new(table->rows + 1);
    for (slong i = 0; i < table->rows * table->columns; i++) {
        gaussian_mul(coefficients + table->rows, table->cells + i, powers + i % table->columns);
        gaussian_add(coefficients + i / table->columns, coefficients + table->rows);
    }
    gaussians_free(powers, table->columns);
    return coefficients;
}

/* A scheme that loses degree cannot be solved, unless this may be the mode that it ignores. A polynomial is
 * judged by the roots that remain. */
bool mode_is_unstable(mode *m)
{
    const rq_system *system = m->system;
    for (slong i = 0; i < system->denominators.count; i++) {
        if (sign_of(m, system->denominators.items + i) == 0)
            return true;
    }
    if (m->table.rows == 0 && system->deferred)
        substitute_composed(m);
    else if (m->table.rows == 0)
        substitute(&m->table, system->characteristic, system_variable(system), m->parameter, m);
    if (m->table.rows == 0)
        return false;
    gaussian *coefficients = coefficients_at_parameter(m);
    slong degree = m->table.rows - 1;
    while (degree >= 0 && gaussian_is_zero(coefficients + degree, m->at))
        degree--;
    bool singular = degree < (system->kind == SYSTEM_VON_NEUMANN ? m->table.rows - 1 : 0);
    bool unstable = singular ? !system->ignores_zero
                             : !gaussian_roots_are_stable(coefficients, degree, system->kind, m->at);
    gaussians_free(coefficients, m->table.rows + 1);
    return unstable;
}

static bool atom_holds(void *data, const formula *atom)
{
    return relation_holds(atom->relation, sign_of(*(const mode **)data, atom->poly));
}

bool mode_lies_in(const mode *m, const formula *region)
{
    return !qe_has_root_atom(region) && formula_evaluate(region, atom_holds, (void *)&m);
}
