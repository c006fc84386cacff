/* Systems that are given by their amplification factor or matrix, their state matrix, or an equation for
 * their roots. All but the last statement are definitions. */
#include "formula/print.h"
#include "stability/read/reader.h"

static bool is_equation(const expression *node)
{
    return node->kind == EXPRESSION_RELATION && node->relation == TOKEN_EQUAL;
}

/* In G(s) = ... and G = ..., the name G; else NULL. */
static expression *label_of(const expression *node)
{
    expression *left = is_equation(node) ? node->operands[0] : NULL;
    if (left == NULL || left->kind == EXPRESSION_NAME)
        return left;
    bool applied = left->kind == EXPRESSION_PRODUCT && left->count == 2 && left->operands[0]->applied;
    return applied && left->operands[1]->kind == EXPRESSION_NAME ? left->operands[0] : NULL;
}

/* Rewrites each use of G(s) as G, where G was defined in that form. */
static void drop_argument(expression *node, const char *name, const char *argument)
{
    for (slong i = 0; i < node->count; i++) {
        expression *operand = node->operands[i];
        expression *next = i + 1 < node->count ? node->operands[i + 1] : NULL;
        expression *head = operand->kind == EXPRESSION_INVERSE || operand->kind == EXPRESSION_NEGATE
                               ? operand->operands[0]
                               : operand;
        if (node->kind == EXPRESSION_PRODUCT && next != NULL && head->applied && !strcmp(head->name, name) &&
            next->kind == EXPRESSION_NAME && !strcmp(next->name, argument)) {
            head->applied = false;
            memmove((void *)(node->operands + i + 1), (void *)(node->operands + i + 2),
                    (--node->count - i - 1) * sizeof(expression *));
        }
        drop_argument(operand, name, argument);
    }
}

static rq_status take_definitions(system_reader *reader)
{
    rq_status status = RQ_OK;
    while (reader->statement_count > 1 && status == RQ_OK) {
        expression *node = reader->statements->node;
        expression *label = label_of(node);
        reader->current = reader->statements->text;
        if (label == NULL)
            return expression_fail(
                reader->context, node,
                "expected a definition, such as C = Kp + Ki/s; only the last text is the system");
        const char *argument = label == node->operands[0] ? NULL : node->operands[0]->operands[1]->name;
        for (slong i = 0; i < reader->count && argument != NULL; i++)
            drop_argument(reader->trees[i].root, label->name, argument);
        node->operands[0] = label;
        status = reader_take_definition(reader, 0);
    }
    return status;
}

/* Drops the left side of G = ..., G(t) = ... or G(t1, t2) = ..., where that only names the right side. */
static void drop_label(system_reader *reader)
{
    statement *last = reader->statements;
    const expression *label = label_of(last->node);
    if (label == NULL && is_equation(last->node) && last->node->operands[0]->kind == EXPRESSION_CALL &&
        !reader_is_piecewise(last->node->operands[0]) && last->node->operands[0]->count > 1)
        label = last->node->operands[0];
    if (label == NULL || reader_find_definition(reader, label->name) != NULL ||
        reader_mentions(last->node->operands[1], EXPRESSION_NAME, label->name))
        return;
    /* What stays in the tree is a sum of one term. */
    expression *value = last->node->operands[1];
    last->node->kind = EXPRESSION_SUM;
    last->node->count = 1;
    last->node->operands[0] = value;
    last->node = value;
}

static rq_status evaluate_entries(fraction_matrix *matrix, system_reader *reader)
{
    slong order = (slong)n_sqrt(reader->count);
    fraction_matrix_reset(matrix, order, order, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < reader->count && status == RQ_OK; i++)
        status = reader_evaluate_text(matrix->entries + i, reader, i);
    return status;
}

static rq_status set_eigenvalues(system_reader *reader)
{
    fraction_matrix matrix = {0};
    const statement *last = reader->statements;
    reader->current = last != NULL ? last->text : 0;
    rq_status status = last == NULL ? evaluate_entries(&matrix, reader)
                                    : reader_evaluate_matrix(&matrix, reader, last->node);
    if (status == RQ_OK && last != NULL && matrix.rows != matrix.columns)
        status = expression_fail(reader->context, last->node,
                                 "the matrix must be square: write each row as a list of %ld entries",
                                 matrix.rows == 1 ? matrix.columns : matrix.rows);
    if (status == RQ_OK)
        status = reader_set_eigenvalues(reader, &matrix);
    reader->system->coupled = reader->has_angles && matrix.rows > 1;
    fraction_matrix_reset(&matrix, 0, 0, reader);
    return status;
}

/* Says what a reader of the quotient might not expect. */
static void warn_of_poles(const system_reader *reader, const fraction *f, const expression *node)
{
    const poly_ring *ring = reader->system->ring;
    slong variable = system_variable(reader->system);
    fmpq_mpoly_t common;
    fmpq_mpoly_init(common, ring->q);
    bool delays = reader->system->kind == SYSTEM_SCHUR;
    if (fmpq_mpoly_gcd(common, f->above, f->below, ring->q) &&
        fmpq_mpoly_degree_si(common, variable, ring->q) > 0 && (!delays || common->zpoly->length > 1)) {
        char *text = poly_text(common->zpoly, ring);
        context_warn(reader->context,
                     "the factor %.200s is both a zero and a pole; it is kept as a hidden mode, so cancel it "
                     "yourself if it is none",
                     text);
        flint_free(text);
    }
    if (node->kind == EXPRESSION_PRODUCT && fmpq_mpoly_degree_si(f->below, variable, ring->q) > 0 &&
        (!delays || f->below->zpoly->length > 1))
        context_warn(reader->context,
                     "the numerator of this quotient decides, as for 1 + C*G; for the poles of a transfer "
                     "function, give its denominator");
    fmpq_mpoly_clear(common, ring->q);
}

/* The statement is a rational function of the variable, or an equation between two. */
static rq_status set_numerator(system_reader *reader)
{
    const expression *node = reader->statements->node;
    reader->current = reader->statements->text;
    fraction *sides = fractions_new(2, reader);
    rq_status status = reader_evaluate(sides, reader, is_equation(node) ? node->operands[0] : node);
    if (status == RQ_OK && is_equation(node))
        status = reader_evaluate(sides + 1, reader, node->operands[1]);
    fraction_negate(sides + 1, reader);
    if (status == RQ_OK)
        status = fraction_add(sides, sides + 1, reader);
    if (status == RQ_OK && reader->keeps_poles)
        warn_of_poles(reader, sides, node);
    if (status == RQ_OK)
        status = reader_set_determinant(reader, sides, 1);
    bool has_poles =
        fmpq_mpoly_degree_si(sides->below, system_variable(reader->system), reader->system->ring->q) > 0;
    if (status == RQ_OK && system_degree(reader->system) < 1)
        status = context_fail(
            reader->context, RQ_BAD_INPUT, "the %s does not depend on %.64s; %s",
            has_poles ? "numerator" : "polynomial", reader->variable,
            has_poles ? "for a loop with this open-loop function L, write 1 + L, and for the poles of "
                        "a transfer function, give its denominator"
                      : "name its variable in `variable`");
    fractions_free(sides, 2, reader);
    return status;
}

/* The unknown of an equation for the amplification factor has one of the usual names. */
static rq_status find_factor(system_reader *reader)
{
    static const char *const usual[] = {"G", "g", "xi", "ξ", "z"};
    const expression *node = reader->statements->node;
    slong found = 0;
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++) {
        if (!reader_mentions(node, EXPRESSION_NAME, usual[i]) ||
            reader_find_definition(reader, usual[i]) != NULL)
            continue;
        if (found++ == 0)
            reader->variable = usual[i];
    }
    reader->current = reader->statements->text;
    if (found == 0)
        return expression_fail(reader->context, node,
                               "in an equation for the amplification factor, call the factor G");
    if (found > 1)
        context_warn(reader->context,
                     "%s is read as the amplification factor, and every other name as a parameter",
                     reader->variable);
    return RQ_OK;
}

rq_status amplification_read(system_reader *reader)
{
    reader->has_angles = true;
    rq_status status = take_definitions(reader);
    if (status == RQ_OK && reader->statements != NULL)
        drop_label(reader);
    if (status == RQ_OK && reader->statements != NULL && is_equation(reader->statements->node))
        status = find_factor(reader);
    if (status == RQ_OK)
        status = reader_collect_names(reader, NULL);
    if (status == RQ_OK)
        status = reader_begin_with_angles(reader);
    if (status != RQ_OK)
        return status;
    if (ring_find(reader->names, "i") >= 0 && reader_find_definition(reader, "i") == NULL)
        context_warn(reader->context,
                     "i is read as the imaginary unit I; give a real parameter another name");
    if (ring_find(reader->system->parameters, "j") >= 0)
        context_warn(reader->context,
                     "j is read as a real parameter; write I if the imaginary unit is meant");
    return reader->variable != NULL ? set_numerator(reader) : set_eigenvalues(reader);
}

static bool has_list(const expression *node)
{
    bool found = node->kind == EXPRESSION_LIST;
    for (slong i = 0; i < node->count && !found; i++)
        found = has_list(node->operands[i]);
    return found;
}

static rq_status read_roots(system_reader *reader, const char *variable)
{
    bool matrix = reader->input->entries;
    for (slong i = 0; i < reader->count; i++)
        matrix |= has_list(reader->trees[i].root);
    const expression *label = reader->statements == NULL ? NULL : label_of(reader->statements->node);
    /* K = s^2 + s is an equation, and p(s) = s^2 + s a name for its right side. */
    if (label != NULL && (matrix || (label->applied && strcmp(label->name, variable) != 0)))
        drop_label(reader);
    reader->variable = matrix ? NULL : variable;
    reader->keeps_poles = !matrix;
    name_table none;
    name_table_init(&none);
    rq_status status = reader_collect_names(reader, NULL);
    if (status == RQ_OK)
        status =
            reader_begin(reader, reader->input->source == RQ_SOURCE_HURWITZ ? SYSTEM_HURWITZ : SYSTEM_SCHUR,
                         &none, &none, NULL);
    name_table_clear(&none);
    if (status != RQ_OK)
        return status;
    if (matrix && ring_find(reader->system->parameters, variable) >= 0)
        context_warn(
            reader->context,
            "%s is read as a parameter of the state matrix A; for the roots of det(%s*I - A), give A alone",
            variable, variable);
    if (ring_find(reader->system->parameters, "I") >= 0)
        context_warn(reader->context, "I is read as a real parameter, not as the imaginary unit");
    return matrix ? set_eigenvalues(reader) : set_numerator(reader);
}

rq_status polynomial_read(system_reader *reader)
{
    const rq_system_input *input = reader->input;
    const char *variable = input->variable != NULL              ? input->variable
                           : input->source == RQ_SOURCE_HURWITZ ? "s"
                                                                : "z";
    /* The variable may be spelled in any way that the polynomial may spell it. */
    token_list spelling;
    token_list_init(&spelling);
    if (token_list_read(&spelling, variable, reader->context) == RQ_OK && spelling.length == 2 &&
        spelling.items[0].kind == TOKEN_NAME)
        variable = spelling.items[0].text;
    name_table *texts = &reader->trees->texts;
    slong kept = name_table_add(texts, variable, strlen(variable));
    token_list_clear(&spelling);
    rq_status status = take_definitions(reader);
    return status == RQ_OK ? read_roots(reader, texts->items[kept]) : status;
}
