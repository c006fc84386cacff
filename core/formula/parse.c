/* Texts to formulas and polynomials. A formula is made in a ring with room for its operations and angles, and
 * then moved to a ring of the names that are left. */
#include "formula/parse.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/lower/lowering.h"

static bool has_angles(const expression *node)
{
    bool found = expression_is_trigonometric(node);
    for (slong i = 0; i < node->count && !found; i++)
        found = has_angles(node->operands[i]);
    return found;
}

/* With a `root`, there is room for whatever that formula needs; without one, terms must be polynomials. */
static void lowering_init(lowering *state, const poly_ring *names, const expression *root,
                          rq_context *context)
{
    *state = (lowering){.extended = root != NULL && expression_has_operation(root), .context = context};
    state->has_angles = state->extended && has_angles(root);
    slong extra = (state->has_angles ? 2 * names->count : 0) + 1 + LIMIT_OPERATIONS;
    state->ring = state->extended ? ring_extend(names, extra, "#") : ring_retain(names);
    state->budget = (expansion){.ring = state->ring, .context = context};
    state->operations.budget = &state->budget;
    state->operations.first = state->ring->count - LIMIT_OPERATIONS;
    state->operations.signs = array_new(unsigned char, state->ring->count);
    memset(state->operations.signs, RELATION_ALWAYS, (size_t)state->ring->count);
    state->roles = array_new(name_role, names->count);
    for (slong i = 0; i < names->count; i++) {
        name_table_add(&state->variables, names->names[i], strlen(names->names[i]));
        state->roles[i].parts = 1;
    }
}

static void lowering_clear(lowering *state)
{
    operations_truncate(&state->operations, 0);
    flint_free(state->operations.signs);
    flint_free(state->roles);
    scope_clear(&state->scope);
    name_table_clear(&state->variables);
    ring_release(state->ring);
}

rq_status polynomial_from_expression(fmpq_mpoly_t out, const poly_ring *ring, const expression *node,
                                     rq_context *context)
{
    lowering state;
    fmpq_mpoly_t value;
    lowering_init(&state, ring, NULL, context);
    fmpq_mpoly_init(value, ring->q);
    rq_status status = lower_term(value, node, &state);
    if (status == RQ_OK)
        fmpq_mpoly_swap(out, value, ring->q);
    fmpq_mpoly_clear(value, ring->q);
    lowering_clear(&state);
    return status;
}

/* Names the cosine and the sine that stand for an angle as users would write them. */
static void add_angle_names(name_table *names, slong *target, const lowering *state, slong variable)
{
    for (slong i = 0; i < 2; i++) {
        text_buffer name;
        text_init(&name);
        slong parts = state->roles[variable].parts;
        text_format(&name, parts > 1 ? "%s(%s/%ld)" : "%s(%s)", i == 0 ? "cos" : "sin",
                    state->ring->names[variable], parts);
        target[lowering_cosine(state, variable) + i] = name_table_add(names, name.data, (size_t)name.length);
        text_clear(&name);
    }
}

/* The formula in the ring `given`, or without one in a ring of the names that still play a part. */
static rq_status leave_work_ring(formula **out, const formula *f, const poly_ring *given,
                                 const lowering *state)
{
    name_table names;
    name_table_init(&names);
    slong *target = array_new(slong, state->ring->count);
    bool *is_free = array_new(bool, state->ring->count);
    formula_mark_free(is_free, f);
    for (slong v = 0; v < state->ring->count; v++)
        target[v] = -1;
    for (slong v = 0; v < state->variables.length; v++) {
        const name_role *role = state->roles + v;
        if (!role->auxiliary || role->quantified || is_free[v])
            target[v] = name_table_add(&names, state->ring->names[v], strlen(state->ring->names[v]));
        if (role->angle != NULL)
            add_angle_names(&names, target, state, v);
    }
    poly_ring *ring = given != NULL ? ring_retain(given) : NULL;
    rq_status status = ring != NULL ? RQ_OK : ring_from_names(&ring, &names, state->context);
    for (slong v = 0; v < state->ring->count && status == RQ_OK; v++) {
        const char *name = target[v] < 0 ? NULL : names.items[target[v]];
        if (name != NULL && (target[v] = ring_find(ring, name)) < 0)
            status = context_fail(state->context, RQ_BAD_INPUT, "'%s' is not one of the variables", name);
    }
    if (status == RQ_OK)
        *out = formula_map(f, ring, target);
    ring_release(ring);
    flint_free(is_free);
    flint_free(target);
    name_table_clear(&names);
    return status;
}

/* A pass that finds a finer part of some angle is void, and so is any fault that it finds in the text. */
static rq_status lower_whole(formula **out, const expression *root, lowering *state)
{
    rq_status status = lower_formula(out, root, state);
    while (state->angles_refined && (status == RQ_OK || status == RQ_BAD_INPUT)) {
        formula_release(*out);
        *out = NULL;
        state->angles_refined = false;
        status = lower_formula(out, root, state);
    }
    return status == RQ_OK ? angles_check_bound(*out, state) : status;
}

static rq_status formula_from_expression(formula **out, const poly_ring *given, const expression *root,
                                         rq_context *context)
{
    poly_ring *names = given != NULL ? ring_retain(given) : NULL;
    rq_status status = names != NULL ? RQ_OK : ring_of_tree(&names, root, context);
    if (status != RQ_OK)
        return status;
    lowering state;
    formula *made = NULL;
    lowering_init(&state, names, root, context);
    status = lower_whole(&made, root, &state);
    if (status == RQ_OK && state.extended)
        status = leave_work_ring(out, made, given, &state);
    else if (status == RQ_OK)
        *out = formula_retain(made);
    formula_release(made);
    lowering_clear(&state);
    ring_release(names);
    return status;
}

rq_status formula_parse_in(formula **out, const poly_ring *ring, const char *text, rq_context *context)
{
    expression_tree tree;
    expression_tree_init(&tree);
    rq_status status = expression_tree_read(&tree, text, context);
    if (status == RQ_OK)
        status = expression_tree_check_vectors(&tree, context);
    if (status == RQ_OK)
        status = formula_from_expression(out, ring, tree.root, context);
    if (status == RQ_OK)
        expression_tree_warn(&tree, context);
    expression_tree_clear(&tree);
    return status;
}

rq_status formula_parse_graph(formula **out, const char *name, const char *text, rq_context *context)
{
    expression_tree tree;
    expression_tree_init(&tree);
    rq_status status = expression_tree_read(&tree, text, context);
    if (status == RQ_OK) {
        expression value = {.kind = EXPRESSION_NAME, .name = name, .line = 1, .column = 1};
        expression *sides[] = {&value, tree.root};
        const expression equation = {.kind = EXPRESSION_RELATION,
                                     .relation = TOKEN_EQUAL,
                                     .line = 1,
                                     .column = 1,
                                     .operands = sides,
                                     .count = 2};
        status = formula_from_expression(out, NULL, &equation, context);
    }
    if (status == RQ_OK)
        expression_tree_warn(&tree, context);
    expression_tree_clear(&tree);
    return status;
}

rq_status formula_parse(formula **out, const char *text, rq_context *context)
{
    return formula_parse_in(out, NULL, text, context);
}

rq_status polynomial_parse(fmpq_mpoly_t out, poly_ring **ring, const char *text, rq_context *context)
{
    expression_tree tree;
    poly_ring *own = NULL;
    expression_tree_init(&tree);
    rq_status status = expression_tree_read(&tree, text, context);
    if (status == RQ_OK)
        status = ring_of_tree(&own, tree.root, context);
    if (status == RQ_OK) {
        fmpq_mpoly_t value;
        fmpq_mpoly_init(value, own->q);
        status = polynomial_from_expression(value, own, tree.root, context);
        if (status == RQ_OK)
            *out = *value;
        else
            fmpq_mpoly_clear(value, own->q);
    }
    if (status == RQ_OK) {
        expression_tree_warn(&tree, context);
        *ring = ring_retain(own);
    }
    ring_release(own);
    expression_tree_clear(&tree);
    return status;
}

rq_status polynomial_parse_in(fmpq_mpoly_t out, const poly_ring *ring, const char *text, rq_context *context)
{
    expression_tree tree;
    expression_tree_init(&tree);
    rq_status status = expression_tree_read(&tree, text, context);
    if (status == RQ_OK)
        status = polynomial_from_expression(out, ring, tree.root, context);
    expression_tree_clear(&tree);
    return status;
}

rq_status poly_parse_in(fmpz_mpoly_t out, const poly_ring *ring, const char *text, rq_context *context)
{
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, ring->q);
    rq_status status = polynomial_parse_in(value, ring, text, context);
    if (status == RQ_OK)
        fmpz_mpoly_scalar_mul_si(out, value->zpoly, fmpq_sgn(value->content), ring->z);
    fmpq_mpoly_clear(value, ring->q);
    return status;
}

rq_status rational_parse(fmpq_t out, const char *text, rq_context *context)
{
    poly_ring *ring = ring_new(0, NULL);
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, ring->q);
    rq_status status = polynomial_parse_in(value, ring, text, context);
    if (status == RQ_OK)
        fmpq_mpoly_get_fmpq(out, value, ring->q);
    fmpq_mpoly_clear(value, ring->q);
    ring_release(ring);
    return status;
}
