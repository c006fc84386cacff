/* Reads stencils. The mode z^n exp(I * theta . j) turns each equation into a row of a matrix, with a column
 * for each unknown; the amplification factors are the roots z of its determinant. A stage has no power of
 * z. A function at a fractional time level, such as u[n+1/2,j], is an unknown of its own. With matrix
 * coefficients, every unknown is a vector and every entry a block. In a semidiscrete system a derivative is
 * z / dt, so that the roots are the eigenvalues of dt times the operator. */
#include "base/array.h"
#include "base/text.h"
#include "modular/primes.h"
#include "stability/read/scheme_terms.h"

#include <flint/nmod_poly_mat.h>

typedef struct {
    slong block; /* the length of a vector */
    slong order;
    fraction *entries;
    slong *reach; /* how many levels of its unknown each entry spans, from the earliest */
} symbol_matrix;

static rq_status begin(scheme *s)
{
    name_table reserved;
    name_table frequencies;
    name_table_init(&reserved);
    name_table_init(&frequencies);
    name_table_add(&reserved, s->time, strlen(s->time));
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
    rq_status status = reader_begin(s->reader, SYSTEM_VON_NEUMANN, &reserved, &frequencies, s->scales);
    name_table_clear(&reserved);
    name_table_clear(&frequencies);
    return status;
}

static rq_status refuse_undefined(const scheme *s, const unknown *undefined)
{
    s->reader->current = undefined->first.text;
    return expression_fail(
        s->reader->context, undefined->first.node,
        "no equation defines the %s %s%s%s%s%s; if it is an unknown, add one with it on the left "
        "side, and if it is a known source or coefficient, leave it out or write it without indices",
        undefined->timed ? "grid function" : "stage", undefined->name, *undefined->label ? "[" : "",
        undefined->label, *undefined->label ? ",...]" : "",
        fmpq_is_zero(undefined->phase) ? "" : " at this time level");
}

static rq_status check_unknowns(const scheme *s, slong block)
{
    system_reader *reader = s->reader;
    slong equations = reader->statement_count;
    const unknown *undefined = NULL;
    slong evolving = 0;
    for (slong i = s->count - 1; i >= 0; i--) {
        if (undefined == NULL || !s->unknowns[i].on_left)
            undefined = s->unknowns + i;
        evolving += s->unknowns[i].earliest < s->unknowns[i].latest;
    }
    reader->system->coupled = evolving * block > 1;
    const expression *last = reader->statements[equations - 1].node->operands[0];
    reader->current = reader->statements[equations - 1].text;
    if (evolving == 0 && s->semidiscrete)
        return expression_fail(reader->context, last, "nothing has a time derivative; write one as u'[j]");
    if (evolving == 0)
        return expression_fail(
            reader->context, last,
            "nothing advances in time; write the new and the old level of one function with the index n, as "
            "u[n+1,j] and u[n,j], or give derivatives such as u'[j] as `semidiscrete`");
    if (s->count > equations && undefined != NULL)
        return refuse_undefined(s, undefined);
    if (s->count < equations)
        return expression_fail(reader->context, last,
                               "there are %ld equations for %ld grid function%s; give one for each",
                               equations, s->count, s->count == 1 ? "" : "s");
    if (s->count * block > SYSTEM_MOST_EQUATIONS)
        return expression_fail(reader->context, last, "the vectors have more than %d components in all",
                               SYSTEM_MOST_EQUATIONS);
    return RQ_OK;
}

/* The first I that stands outside the entries of matrices, or NULL. */
static const expression *unit_outside_matrices(const expression *node)
{
    const expression *found = node->kind == EXPRESSION_NAME && !strcmp(node->name, "I") ? node : NULL;
    for (slong i = 0; i < node->count && found == NULL && node->kind != EXPRESSION_LIST; i++)
        found = unit_outside_matrices(node->operands[i]);
    return found;
}

/* The one order that the matrix coefficients have, or 1. */
static rq_status find_block(slong *block, const stencil *sides, system_reader *reader)
{
    *block = 1;
    for (slong i = 0; i < 2 * reader->statement_count; i++) {
        reader->current = reader->statements[i / 2].text;
        for (const stencil_term *term = sides[i].items; term < sides[i].items + sides[i].count; term++) {
            if (term->weight.rows > 1 && *block > 1 && term->weight.rows != *block)
                return expression_fail(reader->context, term->node,
                                       "every matrix coefficient must have %ld rows", *block);
            *block = FLINT_MAX(*block, term->weight.rows);
        }
    }
    for (slong i = 0; i<reader->statement_count && * block> 1 && !reader_find_definition(reader, "I"); i++) {
        const expression *unit = unit_outside_matrices(reader->statements[i].node);
        reader->current = reader->statements[i].text;
        if (unit != NULL)
            return reader_refuse_identity(reader, unit);
    }
    return RQ_OK;
}

/* What the Fourier mode makes of a term's grid function. */
static rq_status evaluate_mode(fraction *mode, const stencil_term *term, const scheme *s)
{
    system_reader *reader = s->reader;
    fraction_set_power(mode, system_variable(reader->system), term->level - term->function->earliest, reader);
    rq_status status = RQ_OK;
    if (s->semidiscrete && term->level == 1) {
        fraction *step = fractions_new(1, reader);
        const expression name = {
            .kind = EXPRESSION_NAME, .name = "dt", .line = term->node->line, .column = term->node->column};
        status = reader_evaluate(step, reader, &name);
        if (status == RQ_OK && fraction_is_zero(step))
            status = expression_fail(reader->context, &name, "the step dt is defined as zero");
        fmpq_mpoly_swap(step->above, step->below, reader->system->ring->q);
        if (status == RQ_OK)
            status = fraction_multiply(mode, step, reader);
        fractions_free(step, 1, reader);
    }
    for (slong k = 0; k < term->use.dimensions && status == RQ_OK; k++)
        status = fraction_multiply_wave(mode, k, term->use.offsets + k, reader);
    return status;
}

static rq_status add_term(symbol_matrix *matrix, slong side, const stencil_term *term, const scheme *s)
{
    system_reader *reader = s->reader;
    slong block = matrix->block;
    slong corner = (side / 2 * matrix->order + (term->function - s->unknowns)) * block;
    bool scalar = term->weight.rows == 1;
    fraction *mode = fractions_new(1, reader);
    rq_status status = evaluate_mode(mode, term, s);
    if (side % 2)
        fraction_negate(mode, reader);
    for (slong i = 0; i < block * block && status == RQ_OK; i += scalar ? block + 1 : 1) {
        slong at = corner + i / block * matrix->order + i % block;
        const fraction *weight = term->weight.entries + (scalar ? 0 : i);
        if (scalar || !fraction_is_zero(weight))
            matrix->reach[at] = FLINT_MAX(matrix->reach[at], term->level - term->function->earliest + 1);
        status = fraction_add_product(matrix->entries + at, weight, mode, reader);
    }
    fractions_free(mode, 1, reader);
    return status;
}

/* The degree that the determinant has unless its newest levels cancel: that with random coefficients. */
static slong written_degree(const symbol_matrix *matrix, rq_context *context)
{
    slong order = matrix->order;
    nmod_poly_mat_t pattern;
    nmod_poly_t determinant;
    nmod_poly_init(determinant, prime_next(0));
    nmod_poly_mat_init(pattern, order, order, prime_next(0));
    for (slong i = 0; i < order * order; i++) {
        if (matrix->reach[i] > 0)
            nmod_poly_set_coeff_ui(nmod_poly_mat_entry(pattern, i / order, i % order), matrix->reach[i] - 1,
                                   residue_random(context));
    }
    nmod_poly_mat_det(determinant, pattern);
    slong degree = nmod_poly_degree(determinant);
    nmod_poly_mat_clear(pattern);
    nmod_poly_clear(determinant);
    return degree;
}

static rq_status set_system(const scheme *s, const symbol_matrix *matrix)
{
    system_reader *reader = s->reader;
    slong defining[SYSTEM_MOST_EQUATIONS];
    for (slong i = 0; i < matrix->order; i++) {
        slong equation = s->unknowns[i / matrix->block].defined_in;
        defining[i] = equation < 0 ? -1 : equation * matrix->block + i % matrix->block;
    }
    rq_status status = s->semidiscrete ? reader_set_determinant(reader, matrix->entries, matrix->order)
                                       : stages_set_system(reader, matrix->entries, defining, matrix->order);
    if (status == RQ_OK &&
        system_degree(reader->system) < FLINT_MAX(written_degree(matrix, reader->context), 1))
        return context_fail(
            reader->context, RQ_BAD_INPUT,
            "the equations do not determine the %s; look for one that follows from the others, or a %s "
            "that cancels",
            s->semidiscrete ? "derivatives" : "next time level",
            s->semidiscrete ? "derivative" : "newest level");
    if (status == RQ_OK && s->semidiscrete)
        status = integrator_read(reader);
    if (status == RQ_OK && s->semidiscrete)
        integrator_compose(reader->system);
    return status;
}

static rq_status transform(const scheme *s, const stencil *sides, slong block)
{
    system_reader *reader = s->reader;
    slong order = s->count * block;
    symbol_matrix matrix = {block, order, fractions_new(order * order, reader),
                            array_new(slong, order * order)};
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * reader->statement_count; i++) {
        reader->current = reader->statements[i / 2].text;
        for (slong k = 0; k < sides[i].count && status == RQ_OK; k++)
            status = add_term(&matrix, i, sides[i].items + k, s);
        if (status != RQ_OK)
            break;
    }
    if (status == RQ_OK)
        status = set_system(s, &matrix);
    fractions_free(matrix.entries, order * order, reader);
    flint_free(matrix.reach);
    return status;
}

static rq_status read_equations(scheme *s)
{
    system_reader *reader = s->reader;
    slong count = 2 * reader->statement_count;
    stencil *sides = array_new(stencil, count);
    slong block = 1;
    rq_status status = RQ_OK;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        reader->current = reader->statements[i / 2].text;
        status = stencil_read(sides + i, s, reader->statements[i / 2].node->operands[i % 2]);
    }
    if (status == RQ_OK)
        status = find_block(&block, sides, reader);
    if (status == RQ_OK)
        status = check_unknowns(s, block);
    if (status == RQ_OK)
        status = transform(s, sides, block);
    if (status == RQ_OK)
        stencil_describe(sides, s);
    for (slong i = 0; i < count; i++)
        stencil_clear(sides + i, reader);
    flint_free(sides);
    return status;
}

rq_status scheme_read(system_reader *reader)
{
    scheme s;
    scheme_init(&s, reader);
    rq_status status = scheme_sort_statements(&s);
    if (status == RQ_OK)
        status = scheme_survey(&s);
    if (status == RQ_OK)
        status = begin(&s);
    if (status == RQ_OK)
        status = read_equations(&s);
    scheme_clear(&s);
    return status;
}
