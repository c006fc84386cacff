/* Comparisons, connectives and quantifiers to formulas. */
#include "formula/lower/lowering.h"

#include "base/array.h"
#include "formula/spelling.h"

static bool is_root(const expression *node)
{
    return node->kind == EXPRESSION_CALL && strcmp(node->name, "root") == 0;
}

bool expression_has_operation(const expression *node)
{
    const expression *last = node->count > 0 ? node->operands[node->count - 1] : node;
    bool whole = last->kind == EXPRESSION_NUMBER && fmpz_is_one(fmpq_denref(last->value));
    bool found = (node->kind == EXPRESSION_CALL && !is_root(node)) ||
                 ((node->kind == EXPRESSION_INVERSE || node->kind == EXPRESSION_POWER) && !whole);
    for (slong i = 0; i < node->count && !found; i++)
        found = expression_has_operation(node->operands[i]);
    return found;
}

static rq_status lower_root_index(slong *index, const expression *node, lowering *state)
{
    fmpq_t value;
    fmpq_init(value);
    rq_status status =
        lower_constant(value, node, "the index of a root must be a constant whole number", state);
    if (status == RQ_OK &&
        (!fmpz_is_one(fmpq_denref(value)) || fmpq_sgn(value) <= 0 || fmpq_cmp_ui(value, LIMIT_DEGREE) > 0))
        status = expression_fail(state->context, node, "the index of a root is a whole number from 1 to %d",
                                 LIMIT_DEGREE);
    *index = status == RQ_OK ? fmpz_get_si(fmpq_numref(value)) : 0;
    fmpq_clear(value);
    return status;
}

static rq_status lower_root(formula **out, const expression *name, relation r, const expression *root,
                            lowering *state)
{
    if (name->kind != EXPRESSION_NAME || scope_find(&state->scope, name->name) != NULL || root->count != 2)
        return refuse_term(root, state->context);
    slong variable = 0;
    slong index = 0;
    fmpq_mpoly_struct *poly = polynomials_new(1, state->ring);
    rq_status status = lower_variable(&variable, name, state);
    if (status == RQ_OK)
        status = lower_root_index(&index, root->operands[0], state);
    if (status == RQ_OK)
        status = lower_term(poly, root->operands[1], state);
    if (status == RQ_OK && state->operations.used != 0)
        status = expression_fail(
            state->context, root->operands[1],
            "root(k, p) takes a polynomial; multiply through, or name a part with a quantifier");
    if (status == RQ_OK && fmpq_mpoly_degree_si(poly, variable, state->ring->q) < 1)
        context_warn(state->context,
                     "line %d, column %d: this polynomial has no root in %s, so the comparison is false",
                     root->line, root->column, name->name);
    if (status == RQ_OK)
        *out = formula_root(state->ring, variable, r, index, poly->zpoly);
    polynomials_free(poly, 1, state->ring);
    return status;
}

static rq_status lower_relation(formula **out, const expression *node, lowering *state)
{
    static const relation relations[] = {[TOKEN_EQUAL] = RELATION_EQ,   [TOKEN_NOT_EQUAL] = RELATION_NE,
                                         [TOKEN_LESS] = RELATION_LT,    [TOKEN_LESS_EQUAL] = RELATION_LE,
                                         [TOKEN_GREATER] = RELATION_GT, [TOKEN_GREATER_EQUAL] = RELATION_GE};
    relation r = relations[node->relation];
    slong angle = arc_variable(node, state);
    if (angle >= 0)
        return arc_lower(out, node, angle, state);
    if (is_root(node->operands[1]))
        return lower_root(out, node->operands[0], r, node->operands[1], state);
    if (is_root(node->operands[0]))
        return lower_root(out, node->operands[1], relation_mirror(r), node->operands[0], state);

    fmpq_mpoly_struct *difference = polynomials_new(1, state->ring);
    rq_status status = lower_difference(difference, node->operands[0], node->operands[1], state);
    if (status == RQ_OK)
        status = expansion_copy(difference, difference, budget_at(state, node));
    if (status == RQ_OK)
        status = angles_reduce(difference, state);
    if (status == RQ_OK)
        *out = formula_rational_atom(state->ring, difference, r);
    polynomials_free(difference, 1, state->ring);
    return status;
}

/* A comparison or a test of stability, which is false where one of its terms is undefined. */
static rq_status lower_atom(formula **out, const expression *node, lowering *state)
{
    formula *written = NULL;
    formula *defined = NULL;
    formula *holds = NULL;
    state->operations.used = 0;
    rq_status status = node->kind == EXPRESSION_CALL ? lower_stability(&written, node, state)
                                                     : lower_relation(&written, node, state);
    if (status == RQ_OK && state->operations.used == 0) {
        *out = written;
        return RQ_OK;
    }
    budget_at(state, node);
    if (status == RQ_OK)
        status = operations_defined(&defined, &state->operations);
    if (status == RQ_OK)
        status = operations_remove(&holds, &state->operations, written);
    if (status == RQ_OK)
        *out = formula_and(formula_retain(defined), holds);
    formula_release(defined);
    formula_release(written);
    return status;
}

/* A copy of the known signs for restore_signs, or NULL if none are kept. */
static unsigned char *save_signs(const lowering *state)
{
    size_t count = (size_t)state->ring->count;
    return state->extended ? memcpy(flint_malloc(count), state->operations.signs, count) : NULL;
}

static void restore_signs(lowering *state, unsigned char *saved)
{
    if (saved != NULL)
        memcpy(state->operations.signs, saved, (size_t)state->ring->count);
    flint_free(saved);
}

static void forget_signs(lowering *state, slong variable)
{
    if (state->extended)
        state->operations.signs[variable] = RELATION_ALWAYS;
    if (state->has_angles)
        memset(state->operations.signs + lowering_cosine(state, variable), RELATION_ALWAYS, 2);
}

static rq_status lower_quantifier(formula **out, const expression *node, lowering *state)
{
    slong count = 0;
    slong *variables = array_new(slong, node->count);
    bool *ranged = array_new(bool, node->count);
    const let_value **hidden = array_new(const let_value *, node->count);
    unsigned char *signs = save_signs(state);
    rq_status status = RQ_OK;
    for (; count + 1 < node->count && status == RQ_OK; count++) {
        status = lower_variable(variables + count, node->operands[count], state);
        hidden[count] = scope_set(&state->scope, node->operands[count]->name, NULL);
        if (status == RQ_OK)
            forget_signs(state, variables[count]);
        ranged[count] = status == RQ_OK && state->has_angles && arc_find(node, variables[count], state);
    }
    formula *body = NULL;
    if (status == RQ_OK)
        status = lower_formula(&body, node->operands[count], state);
    formula_kind kind = node->kind == EXPRESSION_EXISTS ? FORMULA_EXISTS : FORMULA_FORALL;
    for (slong i = count - 1; i >= 0 && status == RQ_OK; i--) {
        status = angles_quantify(&body, kind, variables[i], ranged[i], state);
        if (status == RQ_OK && body->depth > LIMIT_FORMULA_DEPTH)
            status = expression_fail(state->context, node,
                                     "the nesting of quantified variables is deeper than %d, the limit",
                                     LIMIT_FORMULA_DEPTH);
    }
    if (status == RQ_OK)
        *out = body;
    else
        formula_release(body);
    restore_signs(state, signs);
    scope_restore(&state->scope, node, count, 1, hidden);
    flint_free(ranged);
    flint_free(variables);
    return status;
}

/* A part of a conjunction matters only where the others hold, and a conclusion where its premise does. So
 * polynomial parts go first, and the bounds in them settle the signs of divisors in the rest. */
static rq_status lower_parts(formula **parts, const expression *node, lowering *state)
{
    bool conjunction = node->kind == EXPRESSION_AND && state->extended;
    unsigned char *signs = save_signs(state);
    rq_status status = RQ_OK;
    for (slong step = 0; step < 2 * node->count && status == RQ_OK; step++) {
        slong i = step % node->count;
        if (parts[i] != NULL || (conjunction && step == i && expression_has_operation(node->operands[i])))
            continue;
        status = lower_formula(parts + i, node->operands[i], state);
        if (status == RQ_OK && (conjunction || (node->kind == EXPRESSION_IMPLIES && state->extended)))
            operations_learn(&state->operations, parts[i]);
    }
    restore_signs(state, signs);
    return status;
}

static rq_status lower_connective(formula **out, const expression *node, lowering *state)
{
    formula **parts = array_new(formula *, node->count + 1);
    rq_status status = lower_parts(parts, node, state);
    if (status != RQ_OK) {
        for (slong i = 0; i < node->count; i++)
            formula_release(parts[i]);
    } else if (node->kind == EXPRESSION_NOT) {
        *out = formula_not(parts[0]);
    } else if (node->kind == EXPRESSION_IMPLIES) {
        *out = formula_implies(parts[0], parts[1]);
    } else if (node->kind == EXPRESSION_IFF) {
        *out = formula_iff(parts[0], parts[1]);
    } else {
        *out = formula_join(state->ring, node->kind == EXPRESSION_AND ? FORMULA_AND : FORMULA_OR, parts,
                            node->count);
    }
    flint_free(parts);
    return status;
}

rq_status lower_formula(formula **out, const expression *node, lowering *state)
{
    if (node->kind == EXPRESSION_CALL && spelling_is_among(node->name, "resolve reduce"))
        return refuse_term(node, state->context);
    if (!expression_is_formula(node))
        return expression_fail(state->context, node, "expected a formula, found a %s",
                               node->kind == EXPRESSION_LIST
                                   ? "list; join formulas with 'and' or 'or'"
                                   : "polynomial; compare it with something, as in p > 0");
    slong operations = state->operations.count;
    rq_status status = RQ_OK;
    if (node->kind == EXPRESSION_TRUE || node->kind == EXPRESSION_FALSE)
        *out = formula_constant(state->ring, node->kind == EXPRESSION_TRUE);
    else if (node->kind == EXPRESSION_RELATION || node->kind == EXPRESSION_CALL)
        status = lower_atom(out, node, state);
    else if (node->kind == EXPRESSION_LET)
        status = lower_let(out, NULL, node, state);
    else if (expression_is_quantifier(node))
        status = lower_quantifier(out, node, state);
    else
        status = lower_connective(out, node, state);
    operations_truncate(&state->operations, operations);
    return status;
}
