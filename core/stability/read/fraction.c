/* Arithmetic on rational functions of the parameters, the waves, the variable and I. */
#include "stability/read/reader.h"

#include "base/array.h"
#include "stability/criteria/symbol.h"

/* Fractions with more terms than this are refused: their greatest common divisors cannot be interrupted. */
enum { MOST_TERMS_CANCELLED = 5000, MOST_BITS_CANCELLED = 20000 };

fraction *fractions_new(slong count, const system_reader *reader)
{
    fraction *items = array_new(fraction, count);
    for (slong i = 0; i < count; i++) {
        fmpq_mpoly_init(items[i].above, reader->system->ring->q);
        fmpq_mpoly_init(items[i].below, reader->system->ring->q);
        fmpq_mpoly_one(items[i].below, reader->system->ring->q);
    }
    return items;
}

void fractions_free(fraction *items, slong count, const system_reader *reader)
{
    for (slong i = 0; i < count; i++) {
        fmpq_mpoly_clear(items[i].above, reader->system->ring->q);
        fmpq_mpoly_clear(items[i].below, reader->system->ring->q);
    }
    flint_free(items);
}

void fraction_set(fraction *out, const fraction *f, const system_reader *reader)
{
    fmpq_mpoly_set(out->above, f->above, reader->system->ring->q);
    fmpq_mpoly_set(out->below, f->below, reader->system->ring->q);
}

void fraction_set_si(fraction *out, slong numerator, ulong denominator, const system_reader *reader)
{
    fmpq_mpoly_set_si(out->above, numerator, reader->system->ring->q);
    fmpq_mpoly_scalar_div_ui(out->above, out->above, denominator, reader->system->ring->q);
    fmpq_mpoly_one(out->below, reader->system->ring->q);
}

void fraction_split(fmpz_mpoly_t above, fmpz_mpoly_t below, const fraction *f, const poly_ring *ring)
{
    fmpq_t ratio;
    fmpq_init(ratio);
    fmpq_div(ratio, f->above->content, f->below->content);
    fmpz_mpoly_scalar_mul_fmpz(above, f->above->zpoly, fmpq_numref(ratio), ring->z);
    fmpz_mpoly_scalar_mul_fmpz(below, f->below->zpoly, fmpq_denref(ratio), ring->z);
    fmpq_clear(ratio);
}

void fraction_negate(fraction *f, const system_reader *reader)
{
    fmpq_mpoly_neg(f->above, f->above, reader->system->ring->q);
}

bool fraction_is_zero(const fraction *f)
{
    return f->above->zpoly->length == 0;
}

bool fraction_is_number(const fraction *f, const system_reader *reader)
{
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    return fmpq_mpoly_is_fmpq(f->above, q) && fmpq_mpoly_is_one(f->below, q);
}

bool fraction_is_real_constant(const fraction *f, const system_reader *reader)
{
    const poly_ring *ring = reader->system->ring;
    for (slong v = reader->system->parameters->count; v < ring->count; v++) {
        if (fmpq_mpoly_degree_si(f->above, v, ring->q) > 0 || fmpq_mpoly_degree_si(f->below, v, ring->q) > 0)
            return false;
    }
    return true;
}

static rq_status tidy(fmpq_mpoly_t poly, bool cancelled, const system_reader *reader)
{
    const poly_ring *ring = reader->system->ring;
    symbol_reduce(poly->zpoly, reader->system);
    fmpq_mpoly_reduce(poly, ring->q);
    reader_reduce_roots(poly, reader);
    slong *degrees = array_new(slong, ring->count);
    fmpq_mpoly_degrees_si(degrees, poly, ring->q);
    bool large = cancelled && (poly->zpoly->length > MOST_TERMS_CANCELLED ||
                               labs(fmpz_mpoly_max_bits(poly->zpoly)) > MOST_BITS_CANCELLED);
    for (slong v = 0; v < ring->count; v++)
        large |= degrees[v] > SYSTEM_MOST_DEGREE;
    flint_free(degrees);
    if (large)
        return context_fail_at(reader->context, reader->budget.line, reader->budget.column,
                               "this expands to too large a polynomial; the limit on a degree is %d",
                               SYSTEM_MOST_DEGREE);
    return context_poll(reader->context);
}

static void multiply_by_conjugate(fmpq_mpoly_t out, const fmpq_mpoly_t poly, const fmpq_mpoly_t other,
                                  const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpq_mpoly_set(out, other, ring->q);
    for (slong term = 0; term < out->zpoly->length; term++) {
        if (fmpq_mpoly_get_term_var_exp_si(out, term, system_unit(system), ring->q) == 1)
            fmpz_neg(out->zpoly->coeffs + term, out->zpoly->coeffs + term);
    }
    fmpq_mpoly_reduce(out, ring->q);
    fmpq_mpoly_mul(out, out, poly, ring->q);
    symbol_reduce(out->zpoly, system);
    fmpq_mpoly_reduce(out, ring->q);
}

/* FLINT takes I for a variable, and so misses a common factor such as wave - I. The norm of that factor
 * divides all products of one side with the conjugate of a side. It cancels once the denominator is made
 * real, which adds poles only at the mirror images of those that remain. */
static void cancel_complex_factor(fraction *f, const system_reader *reader)
{
    const rq_system *system = reader->system;
    const fmpq_mpoly_ctx_struct *q = system->ring->q;
    if (f->below->zpoly->length == 1 || !symbol_has_wave(f->below->zpoly, system) ||
        (fmpq_mpoly_degree_si(f->above, system_unit(system), q) < 1 &&
         fmpq_mpoly_degree_si(f->below, system_unit(system), q) < 1))
        return;
    fraction *real = fractions_new(2, reader);
    fmpq_mpoly_struct *common = real[1].above;
    fmpq_mpoly_struct *norm = real[1].below;
    multiply_by_conjugate(real->above, f->above, f->below, system);
    multiply_by_conjugate(real->below, f->below, f->below, system);
    multiply_by_conjugate(norm, f->above, f->above, system);
    if (fmpq_mpoly_gcd(common, real->above, real->below, q) && fmpq_mpoly_gcd(norm, norm, common, q) &&
        symbol_has_wave(norm->zpoly, system)) {
        fmpq_mpoly_divides(f->above, real->above, common, q);
        fmpq_mpoly_divides(f->below, real->below, common, q);
    }
    fractions_free(real, 2, reader);
}

rq_status fraction_reduce(fraction *f, const system_reader *reader)
{
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    bool cancelled = f->below->zpoly->length > 1;
    rq_status status = tidy(f->above, cancelled, reader);
    if (status == RQ_OK)
        status = tidy(f->below, cancelled, reader);
    if (status != RQ_OK || fmpq_mpoly_is_one(f->below, q))
        return status;
    fmpq_mpoly_t common;
    fmpq_mpoly_init(common, q);
    slong variable = system_variable(reader->system);
    if (fmpq_mpoly_gcd(common, f->above, f->below, q) &&
        (!reader->keeps_poles || fmpq_mpoly_content_vars(common, common, &variable, 1, q))) {
        fmpq_one(common->content);
        fmpq_mpoly_scalar_mul_fmpq(common, common, f->below->content, q);
        fmpq_mpoly_divides(f->above, f->above, common, q);
        fmpq_mpoly_divides(f->below, f->below, common, q);
    }
    fmpq_mpoly_clear(common, q);
    cancel_complex_factor(f, reader);
    return RQ_OK;
}

rq_status fraction_multiply(fraction *product, const fraction *factor, system_reader *reader)
{
    rq_status status = expansion_multiply(product->above, product->above, factor->above, &reader->budget);
    if (status == RQ_OK)
        status = expansion_multiply(product->below, product->below, factor->below, &reader->budget);
    return status == RQ_OK ? fraction_reduce(product, reader) : status;
}

/* Over the least common denominator. */
rq_status fraction_add(fraction *sum, const fraction *term, system_reader *reader)
{
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    fraction *lacking = fractions_new(2, reader);
    fmpq_mpoly_struct *in_sum = lacking->above;
    fmpq_mpoly_struct *in_term = lacking->below;
    if (!fmpq_mpoly_gcd_cofactors(lacking[1].above, in_term, in_sum, sum->below, term->below, q)) {
        fmpq_mpoly_set(in_term, sum->below, q);
        fmpq_mpoly_set(in_sum, term->below, q);
    }
    rq_status status = expansion_multiply(in_term, in_term, term->above, &reader->budget);
    if (status == RQ_OK)
        status = expansion_multiply(sum->above, sum->above, in_sum, &reader->budget);
    if (status == RQ_OK)
        status = expansion_add(sum->above, sum->above, in_term, &reader->budget);
    if (status == RQ_OK)
        status = expansion_multiply(sum->below, sum->below, in_sum, &reader->budget);
    fractions_free(lacking, 2, reader);
    return status == RQ_OK ? fraction_reduce(sum, reader) : status;
}

rq_status fraction_add_product(fraction *sum, const fraction *left, const fraction *right,
                               system_reader *reader)
{
    if (fraction_is_zero(left) || fraction_is_zero(right))
        return RQ_OK;
    fraction *product = fractions_new(1, reader);
    fraction_set(product, left, reader);
    rq_status status = fraction_multiply(product, right, reader);
    if (status == RQ_OK)
        status = fraction_add(sum, product, reader);
    fractions_free(product, 1, reader);
    return status;
}

void fraction_set_power(fraction *out, slong variable, slong power, const system_reader *reader)
{
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    fmpq_mpoly_gen(out->above, variable, q);
    fmpq_mpoly_pow_ui(out->above, out->above, labs(power), q);
    fmpq_mpoly_one(out->below, q);
    if (power < 0)
        fmpq_mpoly_swap(out->above, out->below, q);
}

rq_status fraction_multiply_wave(fraction *product, slong frequency, const fmpq_t multiple,
                                 system_reader *reader)
{
    slong parts = fmpz_get_si(fmpq_denref(reader->system->scales + frequency));
    slong power = fmpz_get_si(fmpq_numref(multiple)) * (parts / fmpz_get_si(fmpq_denref(multiple)));
    fraction *wave = fractions_new(1, reader);
    fraction_set_power(wave, system_wave(reader->system, frequency), power, reader);
    rq_status status = fraction_multiply(product, wave, reader);
    fractions_free(wave, 1, reader);
    return status;
}

/* Notes the parameters for which the divisor is zero at every frequency, since cancelling may hide them. */
static void note_denominator(const fmpz_mpoly_t divisor, rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong *variables = array_new(slong, system->frequencies + 1);
    for (slong k = 0; k < system->frequencies; k++)
        variables[k] = system_wave(system, k);
    variables[system->frequencies] = system_variable(system);
    fmpz_mpoly_t content;
    fmpz_mpoly_init(content, ring->z);
    if (fmpz_mpoly_content_vars(content, divisor, variables, system->frequencies + 1, ring->z)) {
        if (fmpz_mpoly_degree_si(content, system_unit(system), ring->z) > 0)
            symbol_norm(content, content, system);
        poly_set_insert(&system->denominators, content);
    }
    fmpz_mpoly_clear(content, ring->z);
    flint_free(variables);
}

rq_status fraction_invert(fraction *f, system_reader *reader, const expression *place)
{
    const poly_ring *ring = reader->system->ring;
    if (fmpq_mpoly_is_zero(f->above, ring->q))
        return expression_fail(reader->context, place, "division by zero");
    rq_status status = tidy(f->above, true, reader);
    if (status != RQ_OK)
        return status;
    note_denominator(f->above->zpoly, reader->system);
    fmpq_mpoly_swap(f->above, f->below, ring->q);
    return fraction_reduce(f, reader);
}
