/* The range of a quantified angle, as in `forall t in [0, pi]`. It becomes an arc of the angle's circle: the
 * side of a chord. */
#include "formula/lower/lowering.h"

#include "formula/spelling.h"

static bool is_name(const expression *node, const char *name)
{
    return node->kind == EXPRESSION_NAME && strcmp(node->name, name) == 0;
}

static bool stands_in_angle(const expression *node, const char *name, bool inside)
{
    bool found = inside && is_name(node, name);
    for (slong i = 0; i < node->count && !found; i++)
        found = stands_in_angle(node->operands[i], name, inside || expression_is_trigonometric(node));
    return found;
}

static bool is_constant_angle(const expression *node)
{
    bool constant = node->kind == EXPRESSION_NAME
                        ? spelling_is_pi(node->name)
                        : node->kind == EXPRESSION_NUMBER ||
                              (node->kind >= EXPRESSION_SUM && node->kind <= EXPRESSION_INVERSE);
    for (slong i = 0; i < node->count && constant; i++)
        constant = is_constant_angle(node->operands[i]);
    return constant;
}

/* Among the parts of a conjunction, the comparisons that bound the name from below and from above. */
static void find_bounds(const expression **bounds, const expression *node, const char *name)
{
    for (slong i = 0; i < node->count && node->kind == EXPRESSION_AND; i++)
        find_bounds(bounds, node->operands[i], name);
    for (int side = 0; side < 2 && node->kind == EXPRESSION_RELATION && node->relation >= TOKEN_LESS;
         side++) {
        if (is_name(node->operands[side], name) && is_constant_angle(node->operands[1 - side]))
            bounds[(node->relation < TOKEN_GREATER) != side] = node;
    }
}

bool arc_find(const expression *quantifier, slong variable, lowering *state)
{
    const char *name = state->ring->names[variable];
    const expression *body = quantifier->operands[quantifier->count - 1];
    const expression *bounds[2] = {NULL, NULL};
    if (quantifier->kind == EXPRESSION_EXISTS)
        find_bounds(bounds, body, name);
    else if (body->kind == EXPRESSION_IMPLIES)
        find_bounds(bounds, body->operands[0], name);
    bool found = bounds[0] != NULL && bounds[1] != NULL && stands_in_angle(body, name, false);
    for (int i = 0; i < 2; i++)
        state->roles[variable].bounds[i] = found ? bounds[i] : NULL;
    return found;
}

slong arc_variable(const expression *comparison, const lowering *state)
{
    for (int side = 0; side < 2 && state->has_angles; side++) {
        const expression *name = comparison->operands[side];
        slong v = name->kind == EXPRESSION_NAME
                      ? name_table_find(&state->variables, name->name, strlen(name->name))
                      : -1;
        if (v >= 0 && (state->roles[v].bounds[0] == comparison || state->roles[v].bounds[1] == comparison))
            return v;
    }
    return -1;
}

/* Whether every term is a multiple of the variable or of pi. */
static bool is_linear_form(const fmpq_mpoly_t poly, slong variable, const lowering *state)
{
    slong names = 0;
    for (slong v = 0; v < state->variables.length; v++)
        names += (v == variable || spelling_is_pi(state->ring->names[v])) &&
                 fmpq_mpoly_degree_si(poly, v, state->ring->q) > 0;
    return fmpq_mpoly_total_degree_si(poly, state->ring->q) == 1 &&
           names == fmpq_mpoly_length(poly, state->ring->q);
}

/* Sets the three angles of the triangle's sides: from the low end to the variable, from there to the high
 * end, and from end to end. `turns` is the last of them in whole turns. */
static rq_status measure(fmpq_mpoly_struct *angles, fmpq_t turns, slong variable, lowering *state)
{
    const poly_ring *ring = state->ring;
    const name_role *role = state->roles + variable;
    for (int i = 0; i < 2; i++) {
        const expression *bound = role->bounds[i];
        bool less = bound->relation < TOKEN_GREATER;
        rq_status status = lower_difference(angles + i, bound->operands[less], bound->operands[!less], state);
        if (status != RQ_OK)
            return status;
        fmpq_mpoly_scalar_div_si(angles + i, angles + i, role->parts, ring->q);
        if (!is_linear_form(angles + i, variable, state))
            return expression_fail(state->context, bound,
                                   "a bound on an angle is 0 or a rational multiple of pi");
    }
    fmpq_mpoly_add(angles + 2, angles, angles + 1, ring->q);
    if (fmpq_mpoly_length(angles + 2, ring->q) != 1 || fmpq_sgn(angles[2].content) <= 0)
        return expression_fail(state->context, role->bounds[1], "this range of an angle has no interior");
    fmpq_div_2exp(turns, angles[2].content, 1);
    for (slong v = 0; v < state->variables.length; v++)
        state->roles[v].auxiliary |= spelling_is_pi(ring->names[v]);
    return RQ_OK;
}

static bool is_strict(const expression *comparison)
{
    return comparison->relation == TOKEN_LESS || comparison->relation == TOKEN_GREATER;
}

/* Conjoins that the polynomial, which is overwritten, has this sign. */
static rq_status require(formula **all, fmpq_mpoly_t poly, relation r, lowering *state)
{
    rq_status status = angles_reduce(poly, state);
    *all = formula_and(*all, formula_rational_atom(state->ring, poly, r));
    return status;
}

/* With the angles a, b and a + b of the three sides, sin a + sin b - sin(a + b) is twice the signed area of
 * the triangle. It is positive inside an arc of less than one turn, and zero at its two ends. */
rq_status arc_lower(formula **out, const expression *comparison, slong variable, lowering *state)
{
    const poly_ring *ring = state->ring;
    const expression *const *bounds = state->roles[variable].bounds;
    formula *inside = formula_constant(ring, true);
    fmpq_mpoly_struct *angles = polynomials_new(9, ring);
    fmpq_mpoly_struct *points = angles + 3;
    fmpq_t turns;
    fmpq_init(turns);
    rq_status status = measure(angles, turns, variable, state);
    int excess = comparison == bounds[0] ? fmpq_cmp_ui(turns, 1) : 1;
    bool open = is_strict(bounds[0]) && is_strict(bounds[1]);
    bool needed = excess < 0 || (excess == 0 && open);
    for (slong i = 0; i < 3 && needed && status == RQ_OK; i++)
        status = angles_point_at(points + 2 * i, angles + i, comparison, state);
    if (status == RQ_OK && excess < 0) {
        fmpq_mpoly_add(points + 1, points + 1, points + 3, ring->q);
        fmpq_mpoly_sub(points + 1, points + 1, points + 5, ring->q);
        status = require(&inside, points + 1, open ? RELATION_GT : RELATION_GE, state);
    }
    for (slong i = 0; i < 2 && needed && status == RQ_OK && (excess == 0 || !open); i++) {
        fmpq_mpoly_sub_si(points + 2 * i, points + 2 * i, 1, ring->q);
        if (is_strict(bounds[i]))
            status = require(&inside, points + 2 * i, RELATION_NE, state);
    }
    if (status == RQ_OK)
        *out = formula_retain(inside);
    formula_release(inside);
    fmpq_clear(turns);
    polynomials_free(angles, 9, ring);
    return status;
}
