/* The value of an expression, as a rational function of the parameters, the waves and I. */
#include "stability/read/reader.h"

#include "formula/spelling.h"

static rq_status evaluate_power(fraction *out, system_reader *reader, const expression *node)
{
    rq_status status = reader_evaluate(out, reader, node->operands[1]);
    if (status != RQ_OK)
        return status;
    const fmpq *value = out->above->content;
    if (!fraction_is_number(out, reader) || fmpz_cmp_si(fmpq_denref(value), SYSTEM_MOST_HELPERS) > 0 ||
        fmpz_bits(fmpq_numref(value)) > 10)
        return expression_fail(
            reader->context, node->operands[1],
            "an exponent must be a number below 1024 in size, with a denominator of at most %d",
            SYSTEM_MOST_HELPERS);
    slong power = fmpz_get_si(fmpq_numref(value));
    slong index = fmpz_get_si(fmpq_denref(value));
    status = reader_evaluate(out, reader, node->operands[0]);
    if (status == RQ_OK && index > 1)
        status = reader_take_root(out, index, reader, node);
    if (status == RQ_OK && power < 0)
        status = fraction_invert(out, reader, node);
    fmpz_t size;
    fmpz_init_set_ui(size, labs(power));
    if (status == RQ_OK)
        status = expansion_power(out->above, out->above, size, &reader->budget);
    if (status == RQ_OK)
        status = expansion_power(out->below, out->below, size, &reader->budget);
    fmpz_clear(size);
    return status == RQ_OK ? fraction_reduce(out, reader) : status;
}

bool reader_is_unit(const system_reader *reader, const char *name)
{
    return !strcmp(name, "I") || (reader->has_angles && !strcmp(name, "i"));
}

static rq_status refuse_name(const system_reader *reader, const expression *node)
{
    if (reader->has_angles)
        return expression_fail(reader->context, node,
                               "%s is an angle, so it may stand only inside sin, cos, tan or exp",
                               node->name);
    bool like_unit = !strcmp(node->name, "i") || !strcmp(node->name, "j");
    return expression_fail(reader->context, node,
                           "the coefficient depends on the index %s; von Neumann analysis needs constant "
                           "coefficients, so write a parameter in its place%s",
                           node->name, like_unit ? ", or I if the imaginary unit is meant" : "");
}

static rq_status evaluate_name(fraction *out, system_reader *reader, const expression *node)
{
    const rq_system *system = reader->system;
    const definition *defined = reader_find_definition(reader, node->name);
    if (defined != NULL && defined->known.rows * defined->known.columns != 1)
        return expression_fail(reader->context, node, "%s is a matrix, and a single value is needed here",
                               node->name);
    if (defined != NULL) {
        fraction_set(out, defined->known.entries, reader);
        return RQ_OK;
    }
    slong variable = ring_find(system->parameters, node->name);
    if (reader->variable != NULL && !strcmp(node->name, reader->variable))
        variable = system_variable(system);
    else if (variable < 0 && reader_is_unit(reader, node->name))
        variable = system_unit(system);
    if (node->after_number && system->kind == SYSTEM_VON_NEUMANN && !strcmp(node->name, "j"))
        return expression_fail(
            reader->context, node,
            "a number followed by j may be imaginary, or a multiple of a real j; write 2*I for "
            "the first, and 2*j for the second");
    if (variable < 0)
        return refuse_name(reader, node);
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
    if (node->kind == EXPRESSION_LIST)
        return expression_fail(reader->context, node, "this is a matrix, and a single value is needed here");
    if (node->kind != EXPRESSION_CALL && node->kind != EXPRESSION_POWER)
        return expression_fail(reader->context, node, "expected an arithmetic expression here");
    if (node->kind == EXPRESSION_CALL &&
        spelling_is_among(node->name, "det trace inv transpose array matrix eig eye"))
        return expression_fail(reader->context, node, "%s takes %s; write * if it is a product", node->name,
                               strcmp(node->name, "eye") ? "one matrix" : "one number");
    if (reader->has_angles)
        return expression_fail(
            reader->context, node,
            "the functions are sin, cos, tan and exp of one angle, and sqrt, abs, sign, min and "
            "max of parameters; write a parameter for any other value");
    const char *name = node->kind == EXPRESSION_CALL ? node->name : "exp";
    if (reader->system->kind == SYSTEM_VON_NEUMANN && spelling_find_function(name) == NULL)
        return expression_fail(
            reader->context, node,
            "%s(...) is neither a known function nor a grid function; count indices in steps, "
            "as in u(n+1,j) for u(t+dt,x)",
            name);
    if (spelling_is_among(name, "tf feedback series zpk ss"))
        return expression_fail(reader->context, node,
                               "%s(...) is not read; write a transfer function as a quotient in %s, and a "
                               "closed loop as 1 + C*G",
                               name, reader->variable != NULL ? reader->variable : "s");
    bool delay = reader->system->kind == SYSTEM_HURWITZ && !strcmp(name, "exp");
    return expression_fail(
        reader->context, node, "%s(...) is not a rational function; %s", name,
        delay ? "for a delay exp(-T*s), write a Pade approximation such as (2 - T*s)/(2 + T*s)"
              : "write a parameter for its value");
}

rq_status reader_evaluate(fraction *out, system_reader *reader, const expression *node)
{
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    reader->budget.line = node->line;
    reader->budget.column = node->column;
    if (reader_angle_of(node) != NULL)
        return reader->has_angles ? reader_evaluate_angle(out, reader, node) : refuse(reader, node);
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
        return status == RQ_OK ? fraction_invert(out, reader, node) : status;
    case EXPRESSION_POWER:
        return evaluate_power(out, reader, node);
    case EXPRESSION_CALL:
        if (node->count == 1 && spelling_is_among(node->name, "det trace") &&
            reader_first_matrix(reader, node) != NULL)
            return reader_evaluate_scalar(out, reader, node);
        return reader_is_piecewise(node) ? reader_evaluate_piecewise(out, reader, node)
                                         : refuse(reader, node);
    default:
        return refuse(reader, node);
    }
}

rq_status reader_evaluate_text(fraction *out, system_reader *reader, slong text)
{
    reader->current = text;
    rq_status status = reader_evaluate(out, reader, reader->trees[text].root);
    if (status == RQ_OK && text >= reader->count && !fraction_is_real_constant(out, reader))
        return expression_fail(reader->context, reader->trees[text].root,
                               "expected a real number, or an expression in the parameters");
    return status;
}
