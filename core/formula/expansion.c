/* Bounds on the size of sums, products and powers. They are kept as doubles, which cannot overflow here. */
#include "formula/expansion.h"

#include "base/array.h"
#include "formula/limits.h"

#include <math.h>

/* Bounds on a polynomial that may not exist yet. */
typedef struct {
    double degree, terms;
    double content_bits, integer_bits; /* FLINT keeps a rational content times an integer polynomial */
} extent;

/* All but the degree. */
static extent size_of(const fmpq_mpoly_t poly)
{
    return (extent){.terms = (double)poly->zpoly->length,
                    .content_bits = (double)fmpq_height_bits(poly->content) - fmpq_is_pm1(poly->content),
                    .integer_bits = (double)FLINT_ABS(fmpz_mpoly_max_bits(poly->zpoly))};
}

static extent extent_of(const fmpq_mpoly_t poly, const poly_ring *ring)
{
    extent result = size_of(poly);
    const fmpz_mpoly_struct *terms = poly->zpoly;
    if (fmpz_mpoly_is_fmpz(terms, ring->z))
        return result;
    ulong *exponents = array_new(ulong, ring->count);
    for (slong i = 0; i < terms->length; i++) {
        fmpz_mpoly_get_term_exp_ui(exponents, terms, i, ring->z);
        ulong degree = 0;
        for (slong v = 0; v < ring->count; v++)
            degree += exponents[v];
        result.degree = fmax(result.degree, (double)degree);
    }
    flint_free(exponents);
    return result;
}

static double limbs(double bits)
{
    return 1 + floor(bits / FLINT_BITS);
}

static double monomial_words(const expansion *budget)
{
    return limbs(8.0 * (double)budget->ring->count);
}

/* The cost of multiplying, or of taking the gcd of, two numbers of these sizes. */
static double product_work(double left_bits, double right_bits)
{
    return limbs(fmax(left_bits, right_bits)) * fmin(limbs(fmin(left_bits, right_bits)), 200);
}

#define REFUSE(budget, ...) context_fail_at((budget)->context, (budget)->line, (budget)->column, __VA_ARGS__)

static rq_status charge(expansion *budget, extent result, double work)
{
    double words =
        result.terms * (limbs(result.integer_bits) + monomial_words(budget)) + limbs(result.content_bits);
    budget->words += words;
    budget->work += words + work;
    if (result.degree > LIMIT_DEGREE)
        return REFUSE(budget, "the degree would pass %d, the limit", LIMIT_DEGREE);
    if (result.content_bits + result.integer_bits > LIMIT_NUMBER_BITS)
        return REFUSE(budget, "a coefficient would pass %d bits, the limit", LIMIT_NUMBER_BITS);
    if (result.terms > LIMIT_TERMS)
        return REFUSE(budget, "the expanded polynomial could pass %d terms, the limit", LIMIT_TERMS);
    if (words > LIMIT_POLYNOMIAL_WORDS || budget->words > LIMIT_EXPANSION_WORDS ||
        budget->work > LIMIT_EXPANSION_WORK)
        return REFUSE(budget, "the input is too large once expanded: it passes the limit on expanded size");
    return context_poll(budget->context);
}

/* The number of monomials of degree at most `degree` in `count` variables; it stops growing past every limit.
 */
static double monomial_count(double count, double degree)
{
    double total = 1;
    for (slong i = 1; (double)i <= fmin(count, degree) && total < 1e18; i++)
        total = total * (fmax(count, degree) + (double)i) / (double)i;
    return total;
}

/* How many monomials fit the degrees of left^power * right. */
static double room_for_terms(const fmpq_mpoly_t left, double power, const fmpq_mpoly_t right, double degree,
                             const poly_ring *ring)
{
    slong *degrees = array_new(slong, 2 * ring->count + 1);
    fmpq_mpoly_degrees_si(degrees, left, ring->q);
    if (right != NULL)
        fmpq_mpoly_degrees_si(degrees + ring->count, right, ring->q);
    double box = 1;
    double used = 0;
    for (slong i = 0; i < ring->count; i++) {
        double side = power * (double)degrees[i] + (double)degrees[ring->count + i];
        box = fmin(box * (side + 1), 1e18);
        used += side > 0;
    }
    flint_free(degrees);
    return fmin(box, monomial_count(used, degree));
}

rq_status expansion_copy(fmpq_mpoly_t out, const fmpq_mpoly_t poly, expansion *budget)
{
    rq_status status = charge(budget, extent_of(poly, budget->ring), 0);
    if (status == RQ_OK)
        fmpq_mpoly_set(out, poly, budget->ring->q);
    return status;
}

static rq_status charge_sum(const fmpq_mpoly_t left, const fmpq_mpoly_t right, expansion *budget)
{
    extent a = size_of(left);
    extent b = size_of(right);
    extent sum = {.terms = a.terms + b.terms,
                  .integer_bits = fmax(a.integer_bits, b.integer_bits) + a.content_bits + b.content_bits};
    /* A sum replaces its operands, so it takes work but no further memory. */
    double words = budget->words;
    rq_status status = charge(budget, sum, product_work(a.content_bits, b.content_bits));
    budget->words = words;
    return status;
}

rq_status expansion_add(fmpq_mpoly_t out, const fmpq_mpoly_t left, const fmpq_mpoly_t right,
                        expansion *budget)
{
    rq_status status = charge_sum(left, right, budget);
    if (status == RQ_OK)
        fmpq_mpoly_add(out, left, right, budget->ring->q);
    return status;
}

static void absorb_content(fmpq_mpoly_t poly, const poly_ring *ring)
{
    if (!fmpq_is_one(poly->content))
        fmpz_mpoly_scalar_mul_fmpz(poly->zpoly, poly->zpoly, fmpq_numref(poly->content), ring->z);
    fmpq_one(poly->content);
}

rq_status expansion_gather(fmpq_mpoly_t sum, fmpq_mpoly_t term, expansion *budget)
{
    const poly_ring *ring = budget->ring;
    if (!fmpz_is_one(fmpq_denref(sum->content)) || !fmpz_is_one(fmpq_denref(term->content)))
        return expansion_add(sum, sum, term, budget);
    rq_status status = charge_sum(sum, term, budget);
    if (status == RQ_OK) {
        absorb_content(sum, ring);
        absorb_content(term, ring);
        fmpz_mpoly_add(sum->zpoly, sum->zpoly, term->zpoly, ring->z);
    }
    return status;
}

rq_status expansion_multiply(fmpq_mpoly_t out, const fmpq_mpoly_t left, const fmpq_mpoly_t right,
                             expansion *budget)
{
    extent a = extent_of(left, budget->ring);
    extent b = extent_of(right, budget->ring);
    double pairs = a.terms * b.terms;
    extent product = {a.degree + b.degree, pairs, a.content_bits + b.content_bits,
                      a.integer_bits + b.integer_bits + log2(1 + fmin(a.terms, b.terms))};
    if (a.terms > 1 && b.terms > 1)
        product.terms = fmin(pairs, room_for_terms(left, 1, right, product.degree, budget->ring));
    double work = pairs * (product_work(a.integer_bits, b.integer_bits) + monomial_words(budget));
    rq_status status = charge(budget, product, work + product_work(a.content_bits, b.content_bits));
    if (status == RQ_OK)
        fmpq_mpoly_mul(out, left, right, budget->ring->q);
    return status;
}

rq_status expansion_power(fmpq_mpoly_t out, const fmpq_mpoly_t base, const fmpz_t exponent, expansion *budget)
{
    if (fmpz_bits(exponent) > 30)
        return REFUSE(budget, "the exponent is too large: the limit on the degree is %d", LIMIT_DEGREE);
    double times = fmpz_get_d(exponent);
    extent a = extent_of(base, budget->ring);
    extent power = {times * a.degree, 1, times * a.content_bits, 1};
    if (a.terms > 1) {
        power.terms = fmin(monomial_count(a.terms - 1, times),
                           room_for_terms(base, times, NULL, power.degree, budget->ring));
        power.integer_bits = times * (a.integer_bits + log2(a.terms));
    }
    double work =
        power.terms * a.terms * (product_work(power.integer_bits, a.integer_bits) + monomial_words(budget));
    rq_status status = charge(budget, power, work + product_work(power.content_bits, power.content_bits));
    if (status == RQ_OK)
        fmpq_mpoly_pow_ui(out, base, fmpz_get_ui(exponent), budget->ring->q);
    return status;
}
