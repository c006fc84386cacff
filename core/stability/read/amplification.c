/* Systems that are given by their amplification factor or matrix, or by their polynomial. */
#include "base/array.h"
#include "stability/read/reader.h"

typedef struct {
    const expression *node;
    slong text;
} matrix_entry;

/* With `admit`, sizes the angles of a system whose frequencies are known; else collects their names. */
static rq_status visit_angles(system_reader *reader, const expression *node, name_table *angles, bool admit)
{
    rq_status status = RQ_OK;
    if (reader_angle_of(node) == NULL) {
        for (slong i = 0; i < node->count && status == RQ_OK; i++)
            status = visit_angles(reader, node->operands[i], angles, admit);
        return status;
    }
    const poly_ring *names = reader->names;
    fmpq *multiples = _fmpq_vec_init(names->count + 1);
    status = reader_angle(multiples, reader, node);
    for (slong v = 0; v < names->count && status == RQ_OK; v++) {
        if (fmpq_is_zero(multiples + v))
            continue;
        slong frequency = name_table_add(angles, names->names[v], strlen(names->names[v]));
        if (!strcmp(names->names[v], "pi") || !strcmp(names->names[v], "Pi"))
            status =
                expression_fail(reader->context, node, "an angle has no constant part; expand the function");
        else if (frequency >= SYSTEM_MOST_FREQUENCIES)
            status = expression_fail(reader->context, node, "more than %d angles", SYSTEM_MOST_FREQUENCIES);
        else if (admit)
            status = reader_admit_multiple(reader, frequency, multiples + v, node);
    }
    _fmpq_vec_clear(multiples, names->count + 1);
    return status;
}

static rq_status begin_with_angles(system_reader *reader)
{
    name_table angles;
    name_table_init(&angles);
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * reader->count && status == RQ_OK; i++) {
        if (i == reader->count)
            reader_begin(reader, SYSTEM_VON_NEUMANN, &angles, &angles, "z");
        reader->current = i % reader->count;
        status = visit_angles(reader, reader->trees[reader->current].root, &angles, i >= reader->count);
    }
    name_table_clear(&angles);
    if (ring_find(reader->names, "i") >= 0)
        context_warn(reader->context, "i is read as the imaginary unit I");
    return status;
}

/* The entries are the texts, or the parts of one text such as [[1, a], [0, 1]]. */
static rq_status list_entries(matrix_entry *entries, slong *order, system_reader *reader)
{
    const expression *root = reader->trees[0].root;
    reader->current = 0;
    if (reader->count > 1 || root->kind != EXPRESSION_LIST) {
        for (slong i = 0; i < reader->count; i++)
            entries[i] = (matrix_entry){reader->trees[i].root, i};
        return RQ_OK;
    }
    *order = root->count;
    if (*order < 1 || *order > SYSTEM_MOST_EQUATIONS)
        return expression_fail(reader->context, root, "a matrix has 1 to %d rows", SYSTEM_MOST_EQUATIONS);
    for (slong i = 0; i < *order; i++) {
        const expression *row = root->operands[i];
        if (row->kind != EXPRESSION_LIST || row->count != *order)
            return expression_fail(reader->context, row,
                                   "the matrix must be square: write each row as a list of %ld entries",
                                   *order);
        for (slong j = 0; j < *order; j++)
            entries[i * *order + j] = (matrix_entry){row->operands[j], 0};
    }
    return RQ_OK;
}

static rq_status set_eigenvalue_polynomial(system_reader *reader, const matrix_entry *entries, slong order)
{
    fraction *matrix = fractions_new(order * order + 1, reader);
    fraction *variable = matrix + order * order;
    fraction_set_power(variable, system_variable(reader->system), 1, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < order * order && status == RQ_OK; i++) {
        reader->current = entries[i].text;
        status = reader_evaluate(matrix + i, reader, entries[i].node);
        fmpq_mpoly_neg(matrix[i].above, matrix[i].above, reader->system->ring->q);
        if (status == RQ_OK && i % order == i / order)
            status = fraction_add(matrix + i, variable, reader);
    }
    if (status == RQ_OK)
        status = reader_set_determinant(reader, matrix, order);
    reader->system->coupled = order > 1;
    fractions_free(matrix, order * order + 1, reader);
    return status;
}

rq_status rq_system_from_amplification(rq_system **system, const char *const *entries, size_t order,
                                       size_t *culprit, rq_context *context)
{
    if (order < 1 || order > SYSTEM_MOST_EQUATIONS) {
        if (culprit != NULL)
            *culprit = order * order;
        return context_fail(context, RQ_BAD_INPUT, "a matrix has 1 to %d rows", SYSTEM_MOST_EQUATIONS);
    }
    system_reader reader;
    slong rows = (slong)order;
    matrix_entry *listed = array_new(matrix_entry, SYSTEM_MOST_EQUATIONS * SYSTEM_MOST_EQUATIONS);
    rq_status status = reader_init(&reader, entries, rows * rows, context);
    reader.has_angles = true;
    if (status == RQ_OK)
        status = list_entries(listed, &rows, &reader);
    if (status == RQ_OK)
        status = begin_with_angles(&reader);
    if (status == RQ_OK)
        status = set_eigenvalue_polynomial(&reader, listed, rows);
    flint_free(listed);
    return reader_finish(&reader, status, system, culprit);
}

/* The text is a polynomial, or an equation between two. */
static rq_status set_polynomial(system_reader *reader)
{
    const expression *root = reader->trees[0].root;
    bool equation = root->kind == EXPRESSION_RELATION && root->relation == TOKEN_EQUAL;
    fraction *sides = fractions_new(2, reader);
    rq_status status = reader_evaluate(sides, reader, equation ? root->operands[0] : root);
    if (status == RQ_OK && equation)
        status = reader_evaluate(sides + 1, reader, root->operands[1]);
    fmpq_mpoly_neg(sides[1].above, sides[1].above, reader->system->ring->q);
    if (status == RQ_OK)
        status = fraction_add(sides, sides + 1, reader);
    if (status == RQ_OK)
        status = reader_set_determinant(reader, sides, 1);
    fractions_free(sides, 2, reader);
    return status;
}

rq_status rq_system_from_polynomial(rq_system **system, rq_root_region region, const char *polynomial,
                                    const char *variable, rq_context *context)
{
    system_reader reader;
    name_table reserved;
    name_table none;
    name_table_init(&reserved);
    name_table_init(&none);
    rq_status status = reader_init(&reader, &polynomial, 1, context);

    /* The variable may be spelled in any way that the polynomial may spell it. */
    token_list spelling;
    token_list_init(&spelling);
    if (status == RQ_OK && token_list_read(&spelling, variable, context) == RQ_OK && spelling.length == 2 &&
        spelling.items[0].kind == TOKEN_NAME)
        variable = spelling.items[0].text;
    if (status == RQ_OK && ring_find(reader.names, variable) >= 0) {
        name_table_add(&reserved, variable, strlen(variable));
        reader_begin(&reader, region == RQ_HURWITZ ? SYSTEM_HURWITZ : SYSTEM_SCHUR, &reserved, &none,
                     variable);
        status = set_polynomial(&reader);
    }
    if (status == RQ_OK && (reader.system == NULL || system_degree(reader.system) < 1))
        status = context_fail(context, RQ_BAD_INPUT,
                              "the polynomial does not depend on %.64s; name its variable in `variable`",
                              variable);
    if (status == RQ_OK && ring_find(reader.system->parameters, "I") >= 0)
        context_warn(context, "I is read as a real parameter, not as the imaginary unit");
    token_list_clear(&spelling);
    name_table_clear(&reserved);
    name_table_clear(&none);
    return reader_finish(&reader, status, system, NULL);
}
