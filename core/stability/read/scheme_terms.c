/* Collects the terms of a linear stencil equation. */
#include "stability/read/scheme_terms.h"

#include "base/array.h"

void stencil_clear(stencil *terms, const system_reader *reader)
{
    for (slong i = 0; i < terms->count; i++) {
        grid_use_clear(&terms->items[i].use);
        fraction_matrix_reset(&terms->items[i].weight, 0, 0, reader);
    }
    flint_free(terms->items);
    *terms = (stencil){0};
}

static bool same_point(const grid_use *first, const grid_use *second)
{
    bool same =
        first->name == second->name && first->label == second->label && fmpq_equal(first->time, second->time);
    for (slong k = 0; k < first->dimensions && same; k++)
        same = fmpq_equal(first->offsets + k, second->offsets + k);
    return same;
}

static rq_status add_use(stencil *terms, scheme *s, const expression *node, const fraction_matrix *weight)
{
    if (weight->rows != weight->columns)
        return expression_fail(s->reader->context, node, "the matrix before %s must be square", node->name);
    array_reserve(terms->items, terms->capacity, terms->count + 1);
    stencil_term *term = terms->items + terms->count++;
    *term = (stencil_term){.node = node};
    rq_status status = grid_use_read(&term->use, s, node);
    for (stencil_term *other = terms->items; other < term && status == RQ_OK; other++) {
        if (!same_point(&other->use, &term->use))
            continue;
        grid_use_clear(&term->use);
        terms->count--;
        return fraction_matrix_add(&other->weight, weight, s->reader);
    }
    fraction_matrix_set(&term->weight, weight, s->reader);
    return status == RQ_OK ? scheme_find_unknown(&term->function, &term->level, s, &term->use, node) : status;
}

static rq_status refuse_nonlinear(const scheme *s, const expression *grid, const char *how)
{
    return expression_fail(
        s->reader->context, grid,
        "the stencil is nonlinear: %s is %s; linearise it, and write a parameter with no index for the "
        "frozen coefficient, as in a*u[n,j]",
        grid->name, how);
}

static rq_status add_terms(stencil *terms, scheme *s, const expression *node, const fraction_matrix *weight);

/* A product or a negation, of which one operand may hold grid functions. */
static rq_status add_product(stencil *terms, scheme *s, const expression *node, const fraction_matrix *weight)
{
    system_reader *reader = s->reader;
    fraction_matrix scaled = {0};
    fraction_matrix factor = {0};
    fraction_matrix_set(&scaled, weight, reader);
    if (node->kind == EXPRESSION_NEGATE)
        fraction_matrix_negate(&scaled, reader);
    rq_status status = RQ_OK;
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
        else if (carrier != NULL && reader_first_matrix(reader, operand) != NULL)
            status = expression_fail(reader->context, operand,
                                     "write a matrix before the vector that it multiplies");
        else if ((status = reader_evaluate_matrix(&factor, reader, operand)) == RQ_OK)
            status = fraction_matrix_multiply(&scaled, &factor, reader);
    }
    if (status == RQ_OK && carrier != NULL)
        status = add_terms(terms, s, carrier, &scaled);
    fraction_matrix_reset(&scaled, 0, 0, reader);
    fraction_matrix_reset(&factor, 0, 0, reader);
    return status;
}

static rq_status skip_source(scheme *s, const expression *node)
{
    fraction_matrix value = {0};
    rq_status status = reader_evaluate_matrix(&value, s->reader, node);
    if (status == RQ_OK && (value.rows * value.columns > 1 || !fraction_is_zero(value.entries)))
        context_warn(
            s->reader->context,
            "equation %ld, line %d, column %d: a term with no grid function is a source; it is left out, "
            "since it does not affect stability",
            s->reader->current + 1, node->line, node->column);
    fraction_matrix_reset(&value, 0, 0, s->reader);
    return status;
}

/* Adds weight * node to the terms. */
static rq_status add_terms(stencil *terms, scheme *s, const expression *node, const fraction_matrix *weight)
{
    const expression *grid = scheme_first_grid(s, node);
    s->reader->budget.line = node->line;
    s->reader->budget.column = node->column;
    if (grid == NULL)
        return skip_source(s, node);
    if (grid == node)
        return add_use(terms, s, node, weight);
    if (node->kind == EXPRESSION_PRODUCT || node->kind == EXPRESSION_NEGATE)
        return add_product(terms, s, node, weight);
    if (node->kind == EXPRESSION_POWER || node->kind == EXPRESSION_CALL || node->kind == EXPRESSION_INVERSE)
        return refuse_nonlinear(s, grid,
                                node->kind == EXPRESSION_CALL ? "inside a function" : "inside a power");
    if (node->kind != EXPRESSION_SUM)
        return expression_fail(
            s->reader->context, node, "expected a sum of grid functions with coefficients%s",
            node->kind == EXPRESSION_LIST
                ? "; write one name for a vector, as in U[n,j], or an equation for each component"
                : "");
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++)
        status = add_terms(terms, s, node->operands[i], weight);
    return status;
}

rq_status stencil_read(stencil *terms, scheme *s, const expression *side)
{
    fraction_matrix one = {0};
    fraction_matrix_reset(&one, 1, 1, s->reader);
    fraction_set_si(one.entries, 1, 1, s->reader);
    rq_status status = add_terms(terms, s, side, &one);
    fraction_matrix_reset(&one, 0, 0, s->reader);
    return status;
}
