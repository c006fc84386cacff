/* The value of an expression, as a rational function of the parameters, the waves and I. */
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

static rq_status tidy(fmpq_mpoly_t poly, bool cancelled, const system_reader *reader)
{
    const poly_ring *ring = reader->system->ring;
    symbol_reduce(poly->zpoly, reader->system);
    fmpq_mpoly_reduce(poly, ring->q);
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

static rq_status lowest_terms(fraction *f, const system_reader *reader)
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
    if (fmpq_mpoly_gcd(common, f->above, f->below, q)) {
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
    return status == RQ_OK ? lowest_terms(product, reader) : status;
}

rq_status fraction_add(fraction *sum, const fraction *term, system_reader *reader)
{
    fmpq_mpoly_t cross;
    fmpq_mpoly_init(cross, reader->system->ring->q);
    rq_status status = expansion_multiply(cross, term->above, sum->below, &reader->budget);
    if (status == RQ_OK)
        status = expansion_multiply(sum->above, sum->above, term->below, &reader->budget);
    if (status == RQ_OK)
        status = expansion_add(sum->above, sum->above, cross, &reader->budget);
    if (status == RQ_OK)
        status = expansion_multiply(sum->below, sum->below, term->below, &reader->budget);
    fmpq_mpoly_clear(cross, reader->system->ring->q);
    return status == RQ_OK ? lowest_terms(sum, reader) : status;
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

static rq_status invert(fraction *f, system_reader *reader, const expression *node)
{
    const poly_ring *ring = reader->system->ring;
    if (fmpq_mpoly_is_zero(f->above, ring->q))
        return expression_fail(reader->context, node, "division by zero");
    if (fmpq_mpoly_degree_si(f->above, system_variable(reader->system), ring->q) > 0)
        return expression_fail(reader->context, node,
                               "division by %s; multiply through by the denominator to get a polynomial",
                               ring->names[system_variable(reader->system)]);
    rq_status status = tidy(f->above, true, reader);
    if (status != RQ_OK)
        return status;
    note_denominator(f->above->zpoly, reader->system);
    fmpq_mpoly_swap(f->above, f->below, ring->q);
    return lowest_terms(f, reader);
}

static rq_status evaluate_power(fraction *out, system_reader *reader, const expression *node)
{
    const poly_ring *ring = reader->system->ring;
    rq_status status = reader_evaluate(out, reader, node->operands[1]);
    if (status != RQ_OK)
        return status;
    const fmpq *value = out->above->content;
    if (!fmpq_mpoly_is_fmpq(out->above, ring->q) || !fmpq_mpoly_is_one(out->below, ring->q) ||
        !fmpz_is_one(fmpq_denref(value)) || fmpz_bits(fmpq_numref(value)) > 10)
        return expression_fail(reader->context, node->operands[1],
                               "an exponent must be a whole number below 1024 in size");
    slong power = fmpz_get_si(fmpq_numref(value));
    status = reader_evaluate(out, reader, node->operands[0]);
    if (status == RQ_OK && power < 0)
        status = invert(out, reader, node);
    fmpz_t size;
    fmpz_init_set_ui(size, labs(power));
    if (status == RQ_OK)
        status = expansion_power(out->above, out->above, size, &reader->budget);
    if (status == RQ_OK)
        status = expansion_power(out->below, out->below, size, &reader->budget);
    fmpz_clear(size);
    return status == RQ_OK ? lowest_terms(out, reader) : status;
}

static bool has_name(const expression *node)
{
    bool found = node->kind == EXPRESSION_NAME;
    for (slong i = 0; i < node->count && !found; i++)
        found = has_name(node->operands[i]);
    return found;
}

const expression *reader_angle_of(const expression *node)
{
    if (node->kind == EXPRESSION_POWER) {
        const expression *base = node->operands[0];
        bool euler = base->kind == EXPRESSION_NAME && (!strcmp(base->name, "e") || !strcmp(base->name, "E"));
        return euler && has_name(node->operands[1]) ? node->operands[1] : NULL;
    }
    static const char *const functions[] = {"sin", "cos", "tan", "exp"};
    for (int i = 0; i < 4 && node->kind == EXPRESSION_CALL && node->count == 1; i++) {
        if (!strcmp(node->name, functions[i]))
            return node->operands[0];
    }
    return NULL;
}

bool reader_is_unit(const system_reader *reader, const char *name)
{
    return !strcmp(name, "I") || (reader->has_angles && !strcmp(name, "i"));
}

static bool is_exponential(const expression *node)
{
    return node->kind == EXPRESSION_POWER || !strcmp(node->name, "exp");
}

rq_status reader_angle(fmpq *multiples, system_reader *reader, const expression *node)
{
    const poly_ring *names = reader->names;
    ulong *powers = array_new(ulong, names->count);
    fmpq_mpoly_t angle;
    fmpq_mpoly_init(angle, names->q);
    rq_status status = polynomial_from_expression(angle, names, reader_angle_of(node), reader->context);
    for (slong v = 0; v < names->count; v++)
        fmpq_zero(multiples + v);
    for (slong i = 0; i < fmpq_mpoly_length(angle, names->q) && status == RQ_OK; i++) {
        fmpq_mpoly_get_term_exp_ui(powers, angle, i, names->q);
        ulong degrees[2] = {0, 0};
        for (slong v = 0; v < names->count; v++) {
            bool unit = reader_is_unit(reader, names->names[v]);
            degrees[unit] += powers[v];
            if (!unit && powers[v] > 0)
                fmpq_mpoly_get_term_coeff_fmpq(multiples + v, angle, i, names->q);
        }
        if (degrees[1] != is_exponential(node))
            status =
                expression_fail(reader->context, node, "%s",
                                is_exponential(node) ? "an exponential takes I times an angle, as in exp(I*t)"
                                                     : "an angle is real; write it without I");
        else if (degrees[0] != 1)
            status =
                expression_fail(reader->context, node,
                                "an angle is a sum of rational multiples of names, as in t/2 or t1 - t2; "
                                "write one name for a product such as k*dx, and no constant");
    }
    fmpq_mpoly_clear(angle, names->q);
    flint_free(powers);
    return status;
}

static rq_status evaluate_wave(fraction *out, system_reader *reader, const expression *node)
{
    const rq_system *system = reader->system;
    fmpq *multiples = _fmpq_vec_init(reader->names->count + 1);
    fraction_set_power(out, 0, 0, reader);
    rq_status status = reader_angle(multiples, reader, node);
    for (slong k = 0; k < system->frequencies && status == RQ_OK; k++)
        status = fraction_multiply_wave(
            out, k, multiples + ring_find(reader->names, system->frequency_names[k]), reader);
    _fmpq_vec_clear(multiples, reader->names->count + 1);
    return status;
}

/* With exp(I*x) = p / q, the cosine is (p^2 + q^2) / (2*p*q) and the sine I * (q^2 - p^2) / (2*p*q). */
static rq_status evaluate_function(fraction *out, system_reader *reader, const expression *node)
{
    rq_status status = evaluate_wave(out, reader, node);
    if (status != RQ_OK || is_exponential(node))
        return status;
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    fraction *parts = fractions_new(2, reader);
    fmpq_mpoly_struct *cosine = parts[0].above;
    fmpq_mpoly_struct *sine = parts[0].below;
    fmpq_mpoly_struct *twice = parts[1].below;
    fraction_set_power(parts + 1, system_unit(reader->system), 1, reader);
    fmpq_mpoly_mul(twice, out->above, out->below, q);
    fmpq_mpoly_scalar_mul_si(twice, twice, 2, q);
    fmpq_mpoly_mul(out->above, out->above, out->above, q);
    fmpq_mpoly_mul(out->below, out->below, out->below, q);
    fmpq_mpoly_add(cosine, out->below, out->above, q);
    fmpq_mpoly_sub(sine, out->below, out->above, q);
    fmpq_mpoly_mul(sine, sine, parts[1].above, q);
    fmpq_mpoly_set(out->above, !strcmp(node->name, "cos") ? cosine : sine, q);
    fmpq_mpoly_set(out->below, !strcmp(node->name, "tan") ? cosine : twice, q);
    fractions_free(parts, 2, reader);
    return lowest_terms(out, reader);
}

static rq_status evaluate_name(fraction *out, system_reader *reader, const expression *node)
{
    const rq_system *system = reader->system;
    slong variable = ring_find(system->parameters, node->name);
    if (variable < 0 && system->kind != SYSTEM_VON_NEUMANN)
        variable = system_variable(system);
    else if (variable < 0 && reader_is_unit(reader, node->name))
        variable = system_unit(system);
    if (variable < 0 && reader->has_angles)
        return expression_fail(reader->context, node,
                               "%s is an angle, so it may stand only inside sin, cos, tan or exp",
                               node->name);
    if (variable < 0)
        return expression_fail(reader->context, node,
                               "the coefficient depends on the index %s; von Neumann analysis needs constant "
                               "coefficients, so write a parameter in its place",
                               node->name);
    fraction_set_power(out, variable, 1, reader);
    return RQ_OK;
}

static rq_status evaluate_chain(fraction *out, system_reader *reader, const expression *node)
{
    fraction *operand = fractions_new(1, reader);
    rq_status status = reader_evaluate(out, reader, node->operands[0]);
    for (slong i = 1; i < node->count && status == RQ_OK; i++) {
        status = reader_evaluate(operand, reader, node->operands[i]);
        if (status == RQ_OK && node->kind == EXPRESSION_SUM)
            status = fraction_add(out, operand, reader);
        else if (status == RQ_OK)
            status = fraction_multiply(out, operand, reader);
    }
    fractions_free(operand, 1, reader);
    return status;
}

static rq_status refuse(const system_reader *reader, const expression *node)
{
    if (node->kind == EXPRESSION_INDEXED)
        return expression_fail(reader->context, node, "%s[...] is a grid function; give stencils as a scheme",
                               node->name);
    if (node->kind != EXPRESSION_CALL && node->kind != EXPRESSION_POWER)
        return expression_fail(reader->context, node, "expected an arithmetic expression here");
    if (reader->has_angles)
        return expression_fail(reader->context, node, "the functions are sin, cos, tan and exp of one angle");
    const char *name = node->kind == EXPRESSION_CALL ? node->name : "exp";
    return expression_fail(
        reader->context, node, "%s(...) is not a rational function; write a parameter for its value%s", name,
        reader->system->kind == SYSTEM_VON_NEUMANN ? ", or square brackets for a grid function, as in u[n,j]"
                                                   : "");
}

rq_status reader_evaluate(fraction *out, system_reader *reader, const expression *node)
{
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    reader->budget.line = node->line;
    reader->budget.column = node->column;
    if (reader_angle_of(node) != NULL)
        return reader->has_angles ? evaluate_function(out, reader, node) : refuse(reader, node);
    rq_status status;
    switch (node->kind) {
    case EXPRESSION_NUMBER:
        fmpq_mpoly_set_fmpq(out->above, node->value, q);
        fmpq_mpoly_one(out->below, q);
        return RQ_OK;
    case EXPRESSION_NAME:
        return evaluate_name(out, reader, node);
    case EXPRESSION_SUM:
    case EXPRESSION_PRODUCT:
        return evaluate_chain(out, reader, node);
    case EXPRESSION_NEGATE:
        status = reader_evaluate(out, reader, node->operands[0]);
        fmpq_mpoly_neg(out->above, out->above, q);
        return status;
    case EXPRESSION_INVERSE:
        status = reader_evaluate(out, reader, node->operands[0]);
        return status == RQ_OK ? invert(out, reader, node) : status;
    case EXPRESSION_POWER:
        return evaluate_power(out, reader, node);
    default:
        return refuse(reader, node);
    }
}
