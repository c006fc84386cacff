/* Systems that are given by their amplification factor or matrix, their state matrix, or an equation for
 * their roots. All statements but one are definitions. */
#include "formula/print.h"
#include "formula/spelling.h"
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

/* Rewrites each use of G(s) as G, where G was defined in that form. Refuses another argument. */
static rq_status drop_argument(expression *node, const char *name, const char *argument, rq_context *context)
{
    if (node->applied && !strcmp(node->name, name))
        return expression_fail(context, node, "%s takes only its argument %s; write %s alone, as in %s^2",
                               name, argument, name, name);
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++) {
        expression *head = node->operands[i];
        while (head->kind == EXPRESSION_INVERSE || head->kind == EXPRESSION_NEGATE)
            head = head->operands[0];
        if (node->kind == EXPRESSION_PRODUCT && i + 1 < node->count && head->applied &&
            !strcmp(head->name, name) && node->operands[i + 1]->kind == EXPRESSION_NAME &&
            !strcmp(node->operands[i + 1]->name, argument)) {
            head->applied = false;
            memmove((void *)(node->operands + i + 1), (void *)(node->operands + i + 2),
                    (--node->count - i - 1) * sizeof(expression *));
        }
        status = drop_argument(node->operands[i], name, argument, context);
    }
    return status;
}

/* A prime may transpose the name. */
static bool uses(const expression *node, const char *name)
{
    size_t bytes = strlen(name);
    bool found = node->kind == EXPRESSION_NAME && !strncmp(node->name, name, bytes) &&
                 (node->name[bytes] == '\0' || !strcmp(node->name + bytes, "'"));
    for (slong i = 0; i < node->count && !found; i++)
        found = uses(node->operands[i], name);
    return found;
}

/* Whether the statement gives a value to a name that another text uses. */
static bool is_used_definition(const system_reader *reader, slong index)
{
    const expression *label = label_of(reader->statements[index].node);
    bool used = false;
    for (slong i = 0; i < reader->statement_count && label != NULL; i++)
        used |= i != index && uses(reader->statements[i].node, label->name);
    for (slong i = reader->count; i < reader->total && label != NULL; i++)
        used |= uses(reader->trees[i].root, label->name);
    return used;
}

/* Moves the system to the end: the statement that has no label, or else whose label nothing uses. Unused
 * definitions beside it are refused where they may be the system, or a line that it continues. */
static rq_status put_system_last(system_reader *reader)
{
    statement *all = reader->statements;
    slong last = reader->statement_count - 1;
    slong found = -1;
    for (slong i = 0; i <= last; i++) {
        bool better = found < 0 || label_of(all[found].node) != NULL || label_of(all[i].node) == NULL;
        found = better && !is_used_definition(reader, i) ? i : found;
    }
    if (found < 0)
        return RQ_OK;
    const statement system = all[found];
    memmove(all + found, all + found + 1, (last - found) * sizeof *all);
    all[last] = system;
    for (slong i = 0; i < last; i++) {
        const expression *label = label_of(all[i].node);
        reader->current = all[i].text;
        if (label != NULL && !is_used_definition(reader, i) &&
            (label_of(system.node) != NULL || all[i].text == system.text))
            return expression_fail(
                reader->context, label,
                "nothing uses %s, so it may be the system or a needless definition; leave out what "
                "is not needed, and start a line that continues another with an operator",
                label->name);
    }
    return RQ_OK;
}

static rq_status take_definitions(system_reader *reader)
{
    rq_status status = put_system_last(reader);
    while (reader->statement_count > 1 && status == RQ_OK) {
        expression *node = reader->statements->node;
        expression *label = label_of(node);
        reader->current = reader->statements->text;
        if (label == NULL)
            return expression_fail(
                reader->context, node,
                "expected the definition of a new name, such as C = Kp + Ki/s, since only one text is the "
                "system; write coefficients with their powers, as in s^2 + 3*s + K");
        const char *argument = label == node->operands[0] ? NULL : node->operands[0]->operands[1]->name;
        for (slong i = 0; i < reader->count && argument != NULL && status == RQ_OK; i++) {
            reader->current = i;
            status = drop_argument(reader->trees[i].root, label->name, argument, reader->context);
        }
        node->operands[0] = label;
        if (status == RQ_OK)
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
        status = expression_fail(
            reader->context, last->node,
            "the matrix must be square: write each row as a list of %ld entries%s",
            matrix.rows == 1 ? matrix.columns : matrix.rows,
            matrix.rows == 1 && !reader->has_angles
                ? "; or, if these are coefficients, write them with their powers, as in s^2 + 3*s + K"
                : "");
    if (status == RQ_OK)
        status = reader_set_eigenvalues(reader, &matrix);
    reader->system->coupled = reader->has_angles && matrix.rows > 1;
    fraction_matrix_reset(&matrix, 0, 0, reader);
    return status;
}

/* Whether the value was written as one quotient, and has a pole that is no mere delay. */
static bool is_quotient(const fraction *f, const expression *node, const system_reader *reader)
{
    return node->kind != EXPRESSION_SUM && !is_equation(node) &&
           fmpq_mpoly_degree_si(f->below, system_variable(reader->system), reader->system->ring->q) > 0 &&
           (reader->system->kind != SYSTEM_SCHUR || f->below->zpoly->length > 1);
}

/* Says what a reader of the quotient might not expect. */
static void warn_of_poles(const system_reader *reader, const fraction *f, bool quotient)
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
    if (quotient)
        context_warn(reader->context,
                     "the numerator of this quotient decides, as for 1 + C*G; for the poles of a transfer "
                     "function, give its denominator");
    fmpq_mpoly_clear(common, ring->q);
}

/* Whether the numerator has no root, but for the z = 0 of a delay, though the denominator has. */
static bool has_only_poles(const fraction *f, const system_reader *reader)
{
    const poly_ring *ring = reader->system->ring;
    slong variable = system_variable(reader->system);
    slong spans[2];
    fmpq_mpoly_univar_t terms;
    fmpq_mpoly_univar_init(terms, ring->q);
    for (int i = 0; i < 2; i++) {
        const fmpq_mpoly_struct *part = i == 0 ? f->above : f->below;
        fmpq_mpoly_to_univar(terms, part, variable, ring->q);
        spans[i] = reader->system->kind == SYSTEM_SCHUR ? terms->length - 1
                                                        : fmpq_mpoly_degree_si(part, variable, ring->q);
    }
    fmpq_mpoly_univar_clear(terms, ring->q);
    return spans[0] < 1 && spans[1] > 0;
}

/* The statement is a rational function of the variable, or an equation between two. `label` is the name that
 * it was given, or NULL. */
static rq_status set_numerator(system_reader *reader, const expression *label)
{
    const expression *node = reader->statements->node;
    reader->current = reader->statements->text;
    fraction *sides = fractions_new(2, reader);
    rq_status status = reader_evaluate_scalar(sides, reader, is_equation(node) ? node->operands[0] : node);
    if (status == RQ_OK && is_equation(node))
        status = reader_evaluate_scalar(sides + 1, reader, node->operands[1]);
    fraction_negate(sides + 1, reader);
    if (status == RQ_OK)
        status = fraction_add(sides, sides + 1, reader);
    bool has_poles = reader->keeps_poles && is_quotient(sides, node, reader);
    if (status == RQ_OK &&
        ((label != NULL && has_poles) || (reader->keeps_poles && has_only_poles(sides, reader))))
        status = expression_fail(reader->context, node,
                                 "this is a transfer function, and it is the numerator of an expression that "
                                 "decides; for the loop "
                                 "that it opens, write 1 + it, and for its own poles, give its denominator");
    if (status == RQ_OK && reader->keeps_poles)
        warn_of_poles(reader, sides, has_poles);
    if (status == RQ_OK)
        status = reader_set_determinant(reader, sides, 1);
    if (status == RQ_OK && system_degree(reader->system) < 1)
        status = context_fail(reader->context, RQ_BAD_INPUT,
                              "the polynomial does not depend on %.64s; name its variable in `variable`",
                              reader->variable);
    fractions_free(sides, 2, reader);
    return status;
}

/* The unknown of an equation for the amplification factor has one of the usual names. */
static rq_status find_factor(system_reader *reader)
{
    static const char *const usual[] = {"G", "g", "xi", "ξ", "z", "zeta", "ζ", "lambda", "λ"};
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
    if (strcmp(reader->variable, "G") != 0 && (found > 1 || !spelling_is_among(reader->variable, "g xi ξ z")))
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
    return reader->variable != NULL ? set_numerator(reader, NULL) : set_eigenvalues(reader);
}

/* Whether the variable stands under det, inv or a negative power. */
static bool is_resolvent(const expression *node, const char *variable)
{
    bool inverts = node->kind == EXPRESSION_CALL
                       ? spelling_is_among(node->name, "det inv")
                       : node->kind == EXPRESSION_POWER && node->operands[1]->kind == EXPRESSION_NEGATE;
    if (inverts || node->kind == EXPRESSION_LIST)
        return inverts && reader_mentions(node, EXPRESSION_NAME, variable);
    bool found = false;
    for (slong i = 0; i < node->count && !found; i++)
        found = is_resolvent(node->operands[i], variable);
    return found;
}

/* Whether a node of this kind, with this name unless that is NULL, stands outside the entries of matrices. */
static bool has_outer(const expression *node, expression_kind kind, const char *name)
{
    bool found = node->kind == kind && (name == NULL || !strcmp(node->name, name));
    for (slong i = 0; i < node->count && !found && node->kind != EXPRESSION_LIST; i++)
        found = has_outer(node->operands[i], kind, name);
    return found;
}

/* The texts give a state matrix, and not a function of the variable such as det(s*I - A). */
static bool gives_matrix(const system_reader *reader, const char *variable)
{
    bool matrix = false;
    bool function = false;
    for (slong i = 0; i < reader->count; i++) {
        matrix |= has_outer(reader->trees[i].root, EXPRESSION_LIST, NULL);
        function |= is_resolvent(reader->trees[i].root, variable) ||
                    has_outer(reader->trees[i].root, EXPRESSION_NAME, variable);
    }
    return reader->input->entries || (matrix && !function);
}

/* p(s) = s^2 + s and p = s^2 + s name their right sides, but K = s^2 + s is an equation. */
static bool only_names(const expression *label, const char *variable)
{
    return strcmp(label->name, variable) != 0 &&
           (label->applied ||
            spelling_is_among(label->name, "p P q Q D Δ χ chi den poly charpoly F G H L T"));
}

static rq_status read_roots(system_reader *reader, const char *variable)
{
    bool matrix = gives_matrix(reader, variable);
    const expression *label = reader->statements == NULL ? NULL : label_of(reader->statements->node);
    if (label != NULL && (matrix || only_names(label, variable)))
        drop_label(reader);
    if (label != NULL && !matrix && !label->applied && strcmp(label->name, variable) != 0)
        context_warn(
            reader->context,
            is_equation(reader->statements->node)
                ? "%s is read as a parameter of this equation; if it only names the right side, leave it out"
                : "%s is read as a name for the right side; if it is a parameter, move it to that side",
            label->name);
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
    return matrix ? set_eigenvalues(reader) : set_numerator(reader, label);
}

static bool is_mentioned(const system_reader *reader, const char *name)
{
    bool found = false;
    for (slong i = 0; i < reader->count && !found; i++)
        found = reader_mentions(reader->trees[i].root, EXPRESSION_NAME, name);
    return found;
}

/* s or z; or the lambda of a polynomial that lacks it. */
static const char *usual_variable(const system_reader *reader)
{
    const char *usual = reader->input->source == RQ_SOURCE_HURWITZ ? "s" : "z";
    const char *other = is_mentioned(reader, "λ") ? "λ" : "lambda";
    if (is_mentioned(reader, usual) || !is_mentioned(reader, other) || gives_matrix(reader, other))
        return usual;
    context_warn(reader->context,
                 "%s is read as the variable, since there is no %s; `variable` names another", other, usual);
    return other;
}

rq_status polynomial_read(system_reader *reader)
{
    const rq_system_input *input = reader->input;
    const char *variable = input->variable != NULL ? input->variable : usual_variable(reader);
    /* The variable may be spelled in any way that the polynomial may spell it. */
    token_list typed;
    token_list_init(&typed);
    if (token_list_read(&typed, variable, reader->context) == RQ_OK && typed.length == 2 &&
        typed.items[0].kind == TOKEN_NAME)
        variable = typed.items[0].text;
    name_table *texts = &reader->trees->texts;
    slong kept = name_table_add(texts, variable, strlen(variable));
    token_list_clear(&typed);
    rq_status status = take_definitions(reader);
    return status == RQ_OK ? read_roots(reader, texts->items[kept]) : status;
}
