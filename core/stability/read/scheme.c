/* Reads stencils. The mode z^n exp(I * theta . j) turns each equation into a row of a matrix, with a column
 * for each unknown; the amplification factors are the roots z of its determinant. A stage has no power of
 * z. A function at a fractional time level, such as u[n+1/2,j], is an unknown of its own. */
#include "base/text.h"
#include "modular/primes.h"
#include "stability/read/scheme_survey.h"

#include <flint/nmod_poly_mat.h>

static rq_status check_equations(scheme *s)
{
    system_reader *reader = s->reader;
    for (slong i = 0; i < reader->count; i++) {
        const expression *root = reader->trees[i].root;
        reader->current = i;
        if (root->kind != EXPRESSION_RELATION || root->relation != TOKEN_EQUAL)
            return expression_fail(reader->context, root,
                                   "expected one equation, such as u[n+1,j] = u[n,j] - a*(u[n,j] - "
                                   "u[n,j-1]); give several as a list");
        const expression *left = root->operands[0];
        if (scheme_first_grid(s, root) == NULL)
            return expression_fail(
                reader->context, left,
                "this equation has no grid function; write square brackets, as in u[n,j], and "
                "put the value of a coefficient where it is used");
        if (left->kind == EXPRESSION_NAME)
            name_table_add(&s->bare, left->name, strlen(left->name));
    }
    return RQ_OK;
}

static void begin(scheme *s)
{
    name_table reserved;
    name_table frequencies;
    name_table_init(&reserved);
    name_table_init(&frequencies);
    name_table_add(&reserved, "n", 1);
    for (slong i = 0; i < s->bare.length; i++)
        name_table_add(&reserved, s->bare.items[i], strlen(s->bare.items[i]));
    for (slong k = 0; k < s->space.length; k++) {
        name_table_add(&reserved, s->space.items[k], strlen(s->space.items[k]));
        text_buffer name;
        text_init(&name);
        text_format(&name, "theta_%s", s->space.items[k]);
        while (ring_find(s->reader->names, name.data) >= 0 ||
               name_table_find(&frequencies, name.data, name.length) >= 0)
            text_append(&name, "_");
        name_table_add(&frequencies, name.data, name.length);
        text_clear(&name);
    }
    reader_begin(s->reader, SYSTEM_VON_NEUMANN, &reserved, &frequencies, "z");
    if (ring_find(s->reader->system->parameters, "i") >= 0)
        context_warn(s->reader->context, "i is read as a real parameter; the imaginary unit is I");
    name_table_clear(&reserved);
    name_table_clear(&frequencies);
}

static rq_status add_use(fraction *row, scheme *s, const expression *node, const fraction *weight)
{
    system_reader *reader = s->reader;
    fraction *term = fractions_new(1, reader);
    grid_use use;
    unknown *function = NULL;
    slong level = 0;
    rq_status status = grid_use_read(&use, reader, node);
    if (status == RQ_OK)
        status = scheme_find_unknown(&function, &level, s, &use, node);
    if (status == RQ_OK) {
        slong *reach = function->reach + reader->current;
        *reach = FLINT_MAX(*reach, level - function->earliest + 1);
        fraction_set_power(term, system_variable(reader->system), level - function->earliest, reader);
        status = fraction_multiply(term, weight, reader);
    }
    for (slong k = 0; k < use.dimensions && status == RQ_OK; k++)
        status = fraction_multiply_wave(term, k, use.offsets + k, reader);
    if (status == RQ_OK)
        status = fraction_add(row + (function - s->unknowns), term, reader);
    grid_use_clear(&use);
    fractions_free(term, 1, reader);
    return status;
}

static rq_status refuse_nonlinear(const scheme *s, const expression *grid, const char *how)
{
    return expression_fail(s->reader->context, grid,
                           "the stencil is nonlinear: %s is %s; linearise it, and write a parameter for the "
                           "frozen coefficient, as in a*u[n,j]",
                           grid->name, how);
}

static rq_status add_terms(fraction *row, scheme *s, const expression *node, const fraction *weight);

/* A product or a negation, of which one operand may hold grid functions. */
static rq_status add_product(fraction *row, scheme *s, const expression *node, const fraction *weight)
{
    system_reader *reader = s->reader;
    fraction *scaled = fractions_new(2, reader);
    fmpq_mpoly_set_si(scaled->above, node->kind == EXPRESSION_NEGATE ? -1 : 1, reader->system->ring->q);
    rq_status status = fraction_multiply(scaled, weight, reader);
    const expression *carrier = NULL;
    for (slong i = 0; i < node->count && status == RQ_OK; i++) {
        const expression *operand = node->operands[i];
        const expression *grid = scheme_first_grid(s, operand);
        if (grid != NULL && operand->kind == EXPRESSION_INVERSE)
            status = refuse_nonlinear(s, grid, "in a denominator");
        else if (grid != NULL && carrier != NULL)
            status = refuse_nonlinear(s, grid, "multiplied by a grid function");
        else if (grid != NULL)
            carrier = operand;
        else if ((status = reader_evaluate(scaled + 1, reader, operand)) == RQ_OK)
            status = fraction_multiply(scaled, scaled + 1, reader);
    }
    if (status == RQ_OK && carrier != NULL)
        status = add_terms(row, s, carrier, scaled);
    fractions_free(scaled, 2, reader);
    return status;
}

static rq_status skip_source(scheme *s, const expression *node)
{
    fraction *value = fractions_new(1, s->reader);
    rq_status status = reader_evaluate(value, s->reader, node);
    if (status == RQ_OK && value->above->zpoly->length > 0)
        context_warn(
            s->reader->context,
            "equation %ld, line %d, column %d: a term with no grid function is a source; it is left out, "
            "since it does not affect stability",
            s->reader->current + 1, node->line, node->column);
    fractions_free(value, 1, s->reader);
    return status;
}

/* Adds weight * node to the row. */
static rq_status add_terms(fraction *row, scheme *s, const expression *node, const fraction *weight)
{
    const expression *grid = scheme_first_grid(s, node);
    s->reader->budget.line = node->line;
    s->reader->budget.column = node->column;
    if (grid == NULL)
        return skip_source(s, node);
    if (grid == node)
        return add_use(row, s, node, weight);
    if (node->kind == EXPRESSION_PRODUCT || node->kind == EXPRESSION_NEGATE)
        return add_product(row, s, node, weight);
    if (node->kind == EXPRESSION_POWER || node->kind == EXPRESSION_CALL || node->kind == EXPRESSION_INVERSE)
        return refuse_nonlinear(s, grid,
                                node->kind == EXPRESSION_CALL ? "inside a function" : "inside a power");
    if (node->kind != EXPRESSION_SUM)
        return expression_fail(s->reader->context, node,
                               "expected a sum of grid functions with coefficients");
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++)
        status = add_terms(row, s, node->operands[i], weight);
    return status;
}

static rq_status check_unknowns(scheme *s)
{
    system_reader *reader = s->reader;
    const unknown *undefined = NULL;
    slong evolving = 0;
    for (slong i = s->count - 1; i >= 0; i--) {
        if (undefined == NULL || !s->unknowns[i].on_left)
            undefined = s->unknowns + i;
        evolving += s->unknowns[i].earliest < s->unknowns[i].latest;
    }
    reader->system->coupled = evolving > 1;
    if (s->count > reader->count && undefined != NULL) {
        reader->current = undefined->first_equation;
        return expression_fail(
            reader->context, undefined->first,
            "no equation defines the %s %s%s; add one with it on the left side, or correct its name",
            undefined->timed ? "grid function" : "stage", undefined->name,
            fmpq_is_zero(undefined->phase) ? "" : " at this time level");
    }
    reader->current = reader->count - 1;
    if (s->count < reader->count)
        return expression_fail(reader->context, reader->trees[reader->current].root->operands[0],
                               "there are %ld equations for %ld grid function%s; give one for each",
                               reader->count, s->count, s->count == 1 ? "" : "s");
    if (evolving == 0)
        return expression_fail(
            reader->context, reader->trees[reader->current].root->operands[0],
            "nothing advances in time; the time index is n, so write levels such as u[n+1,j] "
            "and u[n,j]");
    return RQ_OK;
}

/* The degree that the determinant has unless its newest levels cancel: that with random coefficients. */
static slong written_degree(const scheme *s)
{
    rq_context *context = s->reader->context;
    nmod_poly_mat_t pattern;
    nmod_poly_t determinant;
    nmod_poly_init(determinant, prime_next(0));
    nmod_poly_mat_init(pattern, s->count, s->count, prime_next(0));
    for (slong row = 0; row < s->count; row++) {
        for (slong column = 0; column < s->count; column++) {
            slong reach = s->unknowns[column].reach[row];
            if (reach > 0)
                nmod_poly_set_coeff_ui(nmod_poly_mat_entry(pattern, row, column), reach - 1,
                                       residue_random(context));
        }
    }
    nmod_poly_mat_det(determinant, pattern);
    slong degree = nmod_poly_degree(determinant);
    nmod_poly_mat_clear(pattern);
    nmod_poly_clear(determinant);
    return degree;
}

static rq_status set_characteristic(scheme *s)
{
    system_reader *reader = s->reader;
    slong size = reader->count * s->count;
    fraction *matrix = fractions_new(size + 1, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * reader->count && status == RQ_OK; i++) {
        reader->current = i / 2;
        fmpq_mpoly_set_si(matrix[size].above, i % 2 ? -1 : 1, reader->system->ring->q);
        status = add_terms(matrix + i / 2 * s->count, s, reader->trees[i / 2].root->operands[i % 2],
                           matrix + size);
    }
    if (status == RQ_OK)
        status = check_unknowns(s);
    if (status == RQ_OK)
        status = reader_set_determinant(reader, matrix, s->count);
    if (status == RQ_OK && system_degree(reader->system) < FLINT_MAX(written_degree(s), 1))
        status =
            context_fail(reader->context, RQ_BAD_INPUT,
                         "the equations do not determine the next time level; look for one that follows from "
                         "the others, or a newest level that cancels");
    fractions_free(matrix, size + 1, reader);
    return status;
}

/* The grammar's own message knows nothing of schemes. */
static void add_syntax_hint(const char *equation, rq_context *context)
{
    const char *hint = NULL;
    const char *sign = strchr(equation, '=');
    if (strstr(equation, "][") != NULL)
        hint = "write all indices in one pair of brackets, as in u[n,j]";
    else if (sign != NULL && sign[1] != '\0' && strchr(sign + 2, '=') != NULL)
        hint = "give each equation as a string of its own in a list";
    if (hint != NULL)
        context_set_error(context, context->error_line, context->error_column, "%s", hint);
}

rq_status rq_system_from_scheme(rq_system **system, const char *const *equations, size_t count,
                                size_t *culprit, rq_context *context)
{
    if (count < 1 || count > SYSTEM_MOST_EQUATIONS) {
        if (culprit != NULL)
            *culprit = count;
        return context_fail(context, RQ_BAD_INPUT, "a scheme has 1 to %d equations", SYSTEM_MOST_EQUATIONS);
    }
    system_reader reader;
    scheme s = {.reader = &reader};
    name_table_init(&s.bare);
    name_table_init(&s.space);
    rq_status status = reader_init(&reader, equations, (slong)count, context);
    if (status == RQ_BAD_INPUT)
        add_syntax_hint(equations[reader.current], context);
    if (status == RQ_OK)
        status = check_equations(&s);
    if (status == RQ_OK)
        status = scheme_survey(&s);
    /* The second survey knows every grid function's name, and sizes the angles of the system. */
    if (status == RQ_OK) {
        begin(&s);
        status = scheme_survey(&s);
    }
    if (status == RQ_OK)
        status = set_characteristic(&s);
    for (slong i = 0; i < s.count; i++)
        fmpq_clear(s.unknowns[i].phase);
    name_table_clear(&s.bare);
    name_table_clear(&s.space);
    return reader_finish(&reader, status, system, culprit);
}
