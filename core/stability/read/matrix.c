/* Matrices of fractions, and expressions that have matrices in them. */
#include "stability/read/reader.h"

#include "formula/spelling.h"

static bool is_scalar(const fraction_matrix *matrix)
{
    return matrix->rows * matrix->columns == 1;
}

void fraction_matrix_reset(fraction_matrix *matrix, slong rows, slong columns, const system_reader *reader)
{
    fractions_free(matrix->entries, matrix->rows * matrix->columns, reader);
    *matrix = (fraction_matrix){rows, columns, rows == 0 ? NULL : fractions_new(rows * columns, reader)};
}

void fraction_matrix_set(fraction_matrix *out, const fraction_matrix *matrix, const system_reader *reader)
{
    fraction_matrix_reset(out, matrix->rows, matrix->columns, reader);
    for (slong i = 0; i < matrix->rows * matrix->columns; i++)
        fraction_set(out->entries + i, matrix->entries + i, reader);
}

void fraction_matrix_negate(fraction_matrix *matrix, const system_reader *reader)
{
    for (slong i = 0; i < matrix->rows * matrix->columns; i++)
        fraction_negate(matrix->entries + i, reader);
}

static void replace(fraction_matrix *old, const fraction_matrix *made, const system_reader *reader)
{
    fraction_matrix_reset(old, 0, 0, reader);
    *old = *made;
}

static rq_status refuse_shapes(const fraction_matrix *left, const char *verb, const fraction_matrix *right,
                               const system_reader *reader)
{
    return context_fail_at(reader->context, reader->budget.line, reader->budget.column,
                           "a matrix of %ld by %ld cannot be %s one of %ld by %ld", left->rows, left->columns,
                           verb, right->rows, right->columns);
}

rq_status fraction_matrix_add(fraction_matrix *sum, const fraction_matrix *term, system_reader *reader)
{
    const fraction_matrix *large = is_scalar(sum) ? term : sum;
    const fraction_matrix *small = is_scalar(sum) ? sum : term;
    bool same = sum->rows == term->rows && sum->columns == term->columns;
    if (!same && !(is_scalar(small) && large->rows == large->columns))
        return refuse_shapes(sum, "added to", term, reader);
    fraction_matrix made = {0};
    fraction_matrix_set(&made, large, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < made.rows * made.columns && status == RQ_OK; i += same ? 1 : made.columns + 1)
        status = fraction_add(made.entries + i, small->entries + (same ? i : 0), reader);
    replace(sum, &made, reader);
    return status;
}

rq_status fraction_matrix_multiply(fraction_matrix *product, const fraction_matrix *factor,
                                   system_reader *reader)
{
    fraction_matrix made = {0};
    rq_status status = RQ_OK;
    if (is_scalar(product) || is_scalar(factor)) {
        const fraction *scalar = is_scalar(factor) ? factor->entries : product->entries;
        fraction_matrix_set(&made, is_scalar(factor) ? product : factor, reader);
        for (slong i = 0; i < made.rows * made.columns && status == RQ_OK; i++)
            status = fraction_multiply(made.entries + i, scalar, reader);
    } else if (product->columns == factor->rows) {
        fraction_matrix_reset(&made, product->rows, factor->columns, reader);
        for (slong i = 0; i < made.rows * made.columns; i++) {
            for (slong k = 0; k < factor->rows && status == RQ_OK; k++)
                status = fraction_add_product(made.entries + i,
                                              product->entries + i / made.columns * factor->rows + k,
                                              factor->entries + k * made.columns + i % made.columns, reader);
        }
    } else {
        return refuse_shapes(product, "multiplied by", factor, reader);
    }
    replace(product, &made, reader);
    return status;
}

const expression *reader_first_matrix(const system_reader *reader, const expression *node)
{
    const definition *defined =
        node->kind == EXPRESSION_NAME ? reader_find_definition(reader, node->name) : NULL;
    if (node->kind == EXPRESSION_LIST || (defined != NULL && !is_scalar(&defined->known)))
        return node;
    const expression *found = NULL;
    for (slong i = 0; i < node->count && found == NULL; i++)
        found = reader_first_matrix(reader, node->operands[i]);
    return found;
}

/* A list of lists has rows, and a list of values is one row. */
static rq_status evaluate_list(fraction_matrix *out, system_reader *reader, const expression *node)
{
    bool nested = node->operands[0]->kind == EXPRESSION_LIST;
    slong rows = nested ? node->count : 1;
    slong columns = nested ? node->operands[0]->count : node->count;
    if (rows > SYSTEM_MOST_EQUATIONS || columns > SYSTEM_MOST_EQUATIONS)
        return expression_fail(reader->context, node, "a matrix has 1 to %d rows and columns",
                               SYSTEM_MOST_EQUATIONS);
    fraction_matrix_reset(out, rows, columns, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < rows * columns && status == RQ_OK; i++) {
        const expression *row = nested ? node->operands[i / columns] : node;
        if (row->kind != EXPRESSION_LIST || row->count != columns)
            return expression_fail(reader->context, row,
                                   "write each row of the matrix as a list of %ld entries", columns);
        status = reader_evaluate(out->entries + i, reader, row->operands[i % columns]);
    }
    return status;
}

rq_status reader_refuse_identity(const system_reader *reader, const expression *node)
{
    return expression_fail(
        reader->context, node,
        "beside a matrix, I may be the identity or the imaginary unit; write 1 or eye(n) for the first, "
        "and put the second inside the entries of a matrix");
}

/* The I of I, -I or s*I, if the node is such a term and has no matrix. */
static const expression *lone_unit(const system_reader *reader, const expression *node)
{
    if (node->kind == EXPRESSION_NAME)
        return !strcmp(node->name, "I") && reader_find_definition(reader, "I") == NULL ? node : NULL;
    const expression *found = NULL;
    if ((node->kind == EXPRESSION_NEGATE || node->kind == EXPRESSION_PRODUCT) &&
        reader_first_matrix(reader, node) == NULL) {
        for (slong i = 0; i < node->count && found == NULL; i++)
            found = lone_unit(reader, node->operands[i]);
    }
    return found;
}

static rq_status evaluate_chain(fraction_matrix *out, system_reader *reader, const expression *node)
{
    fraction_matrix operand = {0};
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++) {
        const expression *unit = node->kind == EXPRESSION_SUM ? lone_unit(reader, node->operands[i]) : NULL;
        status = unit != NULL ? reader_refuse_identity(reader, unit)
                              : reader_evaluate_matrix(i == 0 ? out : &operand, reader, node->operands[i]);
        if (status == RQ_OK && i > 0)
            status = node->kind == EXPRESSION_SUM ? fraction_matrix_add(out, &operand, reader)
                                                  : fraction_matrix_multiply(out, &operand, reader);
    }
    if (node->kind == EXPRESSION_NEGATE)
        fraction_matrix_negate(out, reader);
    fraction_matrix_reset(&operand, 0, 0, reader);
    return status;
}

static rq_status add_trace(fraction *sum, const fraction_matrix *matrix, system_reader *reader)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < matrix->rows && status == RQ_OK; i++)
        status = fraction_add(sum, matrix->entries + i * (matrix->columns + 1), reader);
    return status;
}

/* The recurrence of Faddeev and LeVerrier, which divides by whole numbers only: M = 1, and then for each k
 * c = tr(A M) / k and M = c - A M. The last c is the determinant, and the M before it the adjugate. */
static rq_status adjugate(fraction_matrix *out, fraction_matrix *determinant, const fraction_matrix *matrix,
                          system_reader *reader)
{
    fraction *weight = fractions_new(1, reader);
    fraction_matrix_reset(out, 1, 1, reader);
    fraction_set_si(out->entries, 1, 1, reader);
    fraction_matrix product = {0};
    rq_status status = RQ_OK;
    for (slong k = 1; k <= matrix->rows && status == RQ_OK; k++) {
        fraction_matrix_set(&product, matrix, reader);
        fraction_matrix_reset(determinant, 1, 1, reader);
        fraction_set_si(weight, 1, (ulong)k, reader);
        status = fraction_matrix_multiply(&product, out, reader);
        if (status == RQ_OK)
            status = add_trace(determinant->entries, &product, reader);
        if (status == RQ_OK)
            status = fraction_multiply(determinant->entries, weight, reader);
        if (status != RQ_OK || k == matrix->rows)
            break;
        fraction_matrix_set(out, &product, reader);
        fraction_matrix_negate(out, reader);
        status = fraction_matrix_add(out, determinant, reader);
    }
    fraction_matrix_reset(&product, 0, 0, reader);
    fractions_free(weight, 1, reader);
    return status;
}

/* Poles are never cancelled, so that recurrence would show modes that the matrix does not have. */
static bool has_poles(const fraction_matrix *matrix, const system_reader *reader)
{
    bool found = false;
    for (slong i = 0; i < matrix->rows * matrix->columns && reader->keeps_poles; i++)
        found |= fmpq_mpoly_degree_si(matrix->entries[i].below, system_variable(reader->system),
                                      reader->system->ring->q) > 0;
    return found && !is_scalar(matrix);
}

/* Replaces a square matrix by its "det", "trace" or "inv". */
static rq_status apply_to_square(fraction_matrix *matrix, const char *function, system_reader *reader,
                                 const expression *place)
{
    bool trace = !strcmp(function, "trace");
    if (matrix->rows != matrix->columns)
        return expression_fail(reader->context, place, "this matrix of %ld by %ld is not square",
                               matrix->rows, matrix->columns);
    if (!trace && has_poles(matrix, reader))
        return expression_fail(
            reader->context, place,
            "the entries of this matrix have poles, whose number in the result is unclear; give "
            "the state matrix of the closed loop, or its characteristic polynomial");
    fraction_matrix value = {0};
    fraction_matrix cofactors = {0};
    fraction_matrix_reset(&value, 1, 1, reader);
    rq_status status =
        trace ? add_trace(value.entries, matrix, reader) : adjugate(&cofactors, &value, matrix, reader);
    if (status == RQ_OK && !strcmp(function, "inv")) {
        status = fraction_invert(value.entries, reader, place);
        if (status == RQ_OK)
            status = fraction_matrix_multiply(&value, &cofactors, reader);
    }
    fraction_matrix_reset(&cofactors, 0, 0, reader);
    replace(matrix, &value, reader);
    return status;
}

static rq_status transpose(fraction_matrix *matrix, system_reader *reader, const expression *place)
{
    fraction_matrix made = {0};
    fraction_matrix_reset(&made, matrix->columns, matrix->rows, reader);
    bool real = true;
    for (slong i = 0; i < made.rows * made.columns; i++) {
        fraction_set(made.entries + i, matrix->entries + i % made.columns * made.rows + i / made.columns,
                     reader);
        real &=
            reader->system->kind != SYSTEM_VON_NEUMANN || fraction_is_real_constant(made.entries + i, reader);
    }
    replace(matrix, &made, reader);
    return real
               ? RQ_OK
               : expression_fail(reader->context, place,
                                 "the transpose of a complex matrix may be meant with or without conjugates; "
                                 "write out its entries");
}

static rq_status evaluate_function(fraction_matrix *out, system_reader *reader, const expression *node)
{
    const char *function = node->kind == EXPRESSION_INVERSE ? "inv"
                           : node->kind == EXPRESSION_CALL  ? node->name
                                                            : "";
    if (node->kind == EXPRESSION_CALL && spelling_find_function(function) == NULL) {
        fraction_matrix_reset(out, 1, 1, reader);
        return reader_evaluate(out->entries, reader, node);
    }
    if (node->count != 1 || !spelling_is_among(function, "inv det trace transpose"))
        return expression_fail(
            reader->context, node,
            "matrices have sums, products, whole powers, transposes, inv, det and trace; write out "
            "the entries of another function, such as abs(A)");
    rq_status status = reader_evaluate_matrix(out, reader, node->operands[0]);
    if (status != RQ_OK)
        return status;
    return !strcmp(function, "transpose") ? transpose(out, reader, node)
                                          : apply_to_square(out, function, reader, node);
}

static rq_status evaluate_power(fraction_matrix *out, system_reader *reader, const expression *node)
{
    bool inverse = node->operands[1]->kind == EXPRESSION_NEGATE;
    const expression *exponent = inverse ? node->operands[1]->operands[0] : node->operands[1];
    if (exponent->kind != EXPRESSION_NUMBER || !fmpz_is_one(fmpq_denref(exponent->value)) ||
        fmpq_cmp_si(exponent->value, SYSTEM_MOST_STAGES) > 0)
        return expression_fail(reader->context, exponent,
                               "the power of a matrix must be a whole number of at most %d in size",
                               SYSTEM_MOST_STAGES);
    fraction_matrix base = {0};
    fraction_matrix_reset(out, 1, 1, reader);
    fraction_set_si(out->entries, 1, 1, reader);
    rq_status status = reader_evaluate_matrix(&base, reader, node->operands[0]);
    if (status == RQ_OK && inverse)
        status = apply_to_square(&base, "inv", reader, node);
    for (slong i = fmpz_get_si(fmpq_numref(exponent->value)); i > 0 && status == RQ_OK; i--)
        status = fraction_matrix_multiply(out, &base, reader);
    fraction_matrix_reset(&base, 0, 0, reader);
    return status;
}

rq_status reader_evaluate_scalar(fraction *out, system_reader *reader, const expression *node)
{
    fraction_matrix value = {0};
    rq_status status = reader_evaluate_matrix(&value, reader, node);
    if (status == RQ_OK && !is_scalar(&value))
        status = expression_fail(
            reader->context, node, "this is a matrix, and a single value is needed here%s",
            reader->keeps_poles
                ? "; for the eigenvalues of A give A alone, or det(s*I - A), and call no parameter s or z"
                : "");
    if (status == RQ_OK)
        fraction_set(out, value.entries, reader);
    fraction_matrix_reset(&value, 0, 0, reader);
    return status;
}

rq_status reader_evaluate_matrix(fraction_matrix *out, system_reader *reader, const expression *node)
{
    if (reader_first_matrix(reader, node) == NULL) {
        fraction_matrix_reset(out, 1, 1, reader);
        return reader_evaluate(out->entries, reader, node);
    }
    reader->budget.line = node->line;
    reader->budget.column = node->column;
    switch (node->kind) {
    case EXPRESSION_NAME:
        fraction_matrix_set(out, &reader_find_definition(reader, node->name)->known, reader);
        return RQ_OK;
    case EXPRESSION_LIST:
        return evaluate_list(out, reader, node);
    case EXPRESSION_SUM:
    case EXPRESSION_PRODUCT:
    case EXPRESSION_NEGATE:
        return evaluate_chain(out, reader, node);
    case EXPRESSION_POWER:
        return evaluate_power(out, reader, node);
    default:
        return evaluate_function(out, reader, node);
    }
}
