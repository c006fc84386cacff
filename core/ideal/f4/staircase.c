/* Hilbert series, dimension and degree of a monomial ideal. For a power p of a variable, the quotient by I is
 * made of those by I + p and by I : p, so their series and top-dimensional degrees add; splitting ends at
 * ideals whose generators share no variable. */
#include "ideal/f4/staircase.h"

#include "base/array.h"

/* Larger quotients would not fit in memory as matrices. */
enum { QUOTIENT_LIMIT = 1 << 22 };

/* The minimal generators of a proper monomial ideal, as rows of exponents. */
typedef struct {
    uint16_t *exponents;
    slong count;
} monomial_ideal;

/* The best of the ideals at which splitting has ended so far. */
typedef struct {
    slong variable_count;
    slong codimension;
    double degree;
    bool *independent;
    bool *candidate;
    nmod_poly_struct *numerator; /* if not NULL, this is summed instead */
    rq_context *context;
} survey;

static bool is_later(const bool *left, const bool *right, slong count)
{
    for (slong v = count - 1; v >= 0; v--)
        if (left[v] != right[v])
            return left[v];
    return false;
}

static void count_coprime(survey *best, monomial_ideal ideal)
{
    slong n = best->variable_count;
    if (ideal.count > best->codimension)
        return;
    double degree = 1;
    memset(best->candidate, true, (size_t)n);
    for (slong g = 0; g < ideal.count; g++) {
        slong total = 0;
        for (slong v = 0; v < n; v++) {
            if (total == 0 && ideal.exponents[g * n + v] != 0)
                best->candidate[v] = false;
            total += ideal.exponents[g * n + v];
        }
        degree *= (double)total;
    }
    bool larger = ideal.count < best->codimension;
    if (larger || is_later(best->candidate, best->independent, n))
        memcpy(best->independent, best->candidate, (size_t)n);
    best->degree = larger ? degree : best->degree + degree;
    best->codimension = ideal.count;
}

/* Adds t^shift times the product of 1 - t^degree over the generators. */
static void add_coprime_series(survey *sum, monomial_ideal ideal, slong shift)
{
    slong n = sum->variable_count;
    nmod_t modulus = sum->numerator->mod;
    slong total = 0;
    for (slong i = 0; i < ideal.count * n; i++)
        total += ideal.exponents[i];
    ulong *product = array_new(ulong, total + 1);
    product[0] = 1;
    for (slong g = 0; g < ideal.count; g++) {
        slong degree = 0;
        for (slong v = 0; v < n; v++)
            degree += ideal.exponents[g * n + v];
        for (slong k = total; k >= degree; k--)
            product[k] = nmod_sub(product[k], product[k - degree], modulus);
    }
    for (slong k = 0; k <= total; k++) {
        ulong before = nmod_poly_get_coeff_ui(sum->numerator, shift + k);
        nmod_poly_set_coeff_ui(sum->numerator, shift + k, nmod_add(before, product[k], modulus));
    }
    flint_free(product);
}

/* The variable in the most generators, or -1 if no two share one. */
static slong busiest_variable(monomial_ideal ideal, slong n)
{
    slong busiest = -1;
    slong most = 1;
    for (slong v = 0; v < n; v++) {
        slong count = 0;
        for (slong g = 0; g < ideal.count; g++)
            count += ideal.exponents[g * n + v] != 0;
        if (count > most) {
            most = count;
            busiest = v;
        }
    }
    return busiest;
}

/* Below the largest of two or more positive exponents, unless they are all equal; so the power is
 * outside the ideal. */
static uint16_t middle_exponent(monomial_ideal ideal, slong n, slong variable)
{
    slong sum = 0;
    slong count = 0;
    for (slong g = 0; g < ideal.count; g++) {
        sum += ideal.exponents[g * n + variable];
        count += ideal.exponents[g * n + variable] != 0;
    }
    return (uint16_t)(sum / FLINT_MAX(count, 1));
}

static monomial_ideal sum_with_power(monomial_ideal ideal, slong n, slong variable, uint16_t exponent)
{
    monomial_ideal sum = {array_new(uint16_t, (ideal.count + 1) * n), 1};
    sum.exponents[variable] = exponent;
    for (slong g = 0; g < ideal.count; g++)
        if (ideal.exponents[g * n + variable] < exponent)
            memcpy(sum.exponents + sum.count++ * n, ideal.exponents + g * n, (size_t)n * sizeof(uint16_t));
    return sum;
}

static bool row_divides(const uint16_t *divisor, const uint16_t *multiple, slong n)
{
    for (slong v = 0; v < n; v++)
        if (divisor[v] > multiple[v])
            return false;
    return true;
}

static void divide_by_power(monomial_ideal *ideal, slong n, slong variable, uint16_t exponent)
{
    uint16_t *rows = ideal->exponents;
    /* Only a generator that loses the variable can come to divide another. */
    slong *freed = array_new(slong, ideal->count);
    slong freed_count = 0;
    for (slong g = 0; g < ideal->count; g++) {
        uint16_t *entry = rows + g * n + variable;
        if (*entry > 0 && *entry <= exponent)
            freed[freed_count++] = g;
        *entry -= FLINT_MIN(*entry, exponent);
    }
    bool *divisible = array_new(bool, ideal->count);
    for (slong g = 0; g < ideal->count; g++)
        for (slong i = 0; i < freed_count && !divisible[g] && rows[g * n + variable] == 0; i++)
            divisible[g] = freed[i] != g && row_divides(rows + freed[i] * n, rows + g * n, n);
    slong kept = 0;
    for (slong g = 0; g < ideal->count; g++)
        if (!divisible[g])
            memmove(rows + kept++ * n, rows + g * n, (size_t)n * sizeof *rows);
    ideal->count = kept;
    flint_free(divisible);
    flint_free(freed);
}

/* Takes over the ideal, whose series counts times t^shift. */
static rq_status split(survey *best, monomial_ideal ideal, slong shift)
{
    slong n = best->variable_count;
    rq_status status = context_poll(best->context);
    slong variable = busiest_variable(ideal, n);
    for (; variable >= 0 && status == RQ_OK; variable = busiest_variable(ideal, n)) {
        uint16_t exponent = middle_exponent(ideal, n, variable);
        status = split(best, sum_with_power(ideal, n, variable, exponent), shift);
        divide_by_power(&ideal, n, variable, exponent);
        shift += exponent;
    }
    if (status == RQ_OK && best->numerator != NULL)
        add_coprime_series(best, ideal, shift);
    else if (status == RQ_OK)
        count_coprime(best, ideal);
    flint_free(ideal.exponents);
    return status;
}

static rq_status split_leading_monomials(survey *best, const f4 *engine)
{
    if (f4_is_unit(engine))
        return RQ_OK;
    slong n = best->variable_count;
    monomial_ideal ideal = {array_new(uint16_t, engine->basis_count * n), engine->basis_count};
    for (slong g = 0; g < ideal.count; g++)
        memcpy(ideal.exponents + g * n, monomial_exponents(&engine->monomials, engine->basis[g].lead),
               (size_t)n * sizeof(uint16_t));
    return split(best, ideal, 0);
}

rq_status staircase_hilbert_numerator(nmod_poly_t numerator, const f4 *engine, rq_context *context)
{
    survey sum = {
        .variable_count = engine->monomials.variable_count, .numerator = numerator, .context = context};
    nmod_poly_zero(numerator);
    return split_leading_monomials(&sum, engine);
}

rq_status staircase_measure(ideal_size *size, bool *independent, const f4 *engine, rq_context *context)
{
    slong n = engine->monomials.variable_count;
    survey best = {n, n + 1, 0, array_new(bool, n), array_new(bool, n), NULL, context};
    rq_status status = split_leading_monomials(&best, engine);
    *size = (ideal_size){n - best.codimension, best.degree < 0x1p53 ? (slong)best.degree : WORD_MAX};
    if (independent != NULL)
        memcpy(independent, best.independent, (size_t)n);
    flint_free(best.independent);
    flint_free(best.candidate);
    return status;
}

bool staircase_is_finite(const f4 *engine)
{
    const monomial_table *table = &engine->monomials;
    slong powers = 0;
    for (slong i = 0; i < engine->basis_count; i++) {
        monomial lead = engine->basis[i].lead;
        slong variable = monomial_last_variable(table, lead);
        if (variable < 0)
            return true;
        powers += monomial_exponents(table, lead)[variable] == monomial_degree(table, lead);
    }
    return powers == table->variable_count;
}

rq_status staircase_monomials(monomial_list *standard, f4 *engine, rq_context *context)
{
    monomial_table *table = &engine->monomials;
    if (!f4_is_unit(engine))
        monomial_list_push(standard, MONOMIAL_ONE);
    /* Each monomial is reached once, from its quotient by its last variable. */
    for (slong i = 0; i < standard->count; i++) {
        monomial parent = standard->items[i];
        for (slong v = FLINT_MAX(0, monomial_last_variable(table, parent)); v < table->variable_count; v++) {
            monomial child = monomial_mul(table, parent, monomial_variable(table, v));
            if (f4_find_divisor(engine, child) == NULL)
                monomial_list_push(standard, child);
        }
        if (standard->count > QUOTIENT_LIMIT || table->overflow)
            return context_fail(context, RQ_UNSUPPORTED, "the system has too many complex solutions");
        rq_status status = context_poll(context);
        if (status != RQ_OK)
            return status;
    }
    monomial_sort(standard->items, standard->count, table);
    return RQ_OK;
}
