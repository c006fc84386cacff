/* Sines and cosines. A quantified variable that stands only in angles matters only through a point of the
 * unit circle, so the two coordinates of that point are quantified in its place. A point is kept as two
 * polynomials, and angles add as complex numbers multiply. */
#include "formula/lower/lowering.h"

#include "base/array.h"
#include "formula/spelling.h"

rq_status angles_reduce(fmpq_mpoly_t poly, lowering *state)
{
    if (!state->has_angles)
        return RQ_OK;
    const poly_ring *ring = state->ring;
    fmpq_mpoly_struct *square = polynomials_new(1, ring);
    rq_status status = RQ_OK;
    for (slong v = 0; v < state->variables.length && status == RQ_OK; v++) {
        if (state->roles[v].angle == NULL)
            continue;
        fmpq_mpoly_gen(square, lowering_cosine(state, v), ring->q);
        fmpq_mpoly_mul(square, square, square, ring->q);
        fmpq_mpoly_sub_si(square, square, 1, ring->q);
        fmpq_mpoly_neg(square, square, ring->q);
        status = polynomial_replace_power(poly, lowering_sine(state, v), 2, square, &state->budget);
    }
    polynomials_free(square, 1, ring);
    return status;
}

/* Turns `point` by the angle of `step`, so many times. `step` is overwritten. */
static rq_status turn(fmpq_mpoly_struct *point, fmpq_mpoly_struct *step, slong times, lowering *state)
{
    const poly_ring *ring = state->ring;
    fmpq_mpoly_struct *products = polynomials_new(4, ring);
    fmpq_mpoly_scalar_mul_si(step + 1, step + 1, times < 0 ? -1 : 1, ring->q);
    rq_status status = RQ_OK;
    for (slong k = 0; k < FLINT_ABS(times) && status == RQ_OK; k++) {
        for (slong i = 0; i < 4 && status == RQ_OK; i++)
            status = expansion_multiply(products + i, point + i / 2, step + i % 2, &state->budget);
        fmpq_mpoly_sub(point, products, products + 3, ring->q);
        fmpq_mpoly_add(point + 1, products + 1, products + 2, ring->q);
    }
    polynomials_free(products, 4, ring);
    return status;
}

static rq_status turn_by_variable(fmpq_mpoly_struct *point, slong variable, fmpq_t multiple,
                                  const expression *node, lowering *state)
{
    name_role *role = state->roles + variable;
    role->angle = node;
    fmpq_mul_si(multiple, multiple, role->parts);
    if (fmpq_height_bits(multiple) > 16 ||
        fmpz_get_si(fmpq_denref(multiple)) * role->parts > LIMIT_ANGLE_MULTIPLE ||
        FLINT_ABS(fmpz_get_si(fmpq_numref(multiple))) > LIMIT_ANGLE_MULTIPLE)
        return expression_fail(
            state->context, node,
            "an angle takes at most %d times the smallest part of %s that occurs, the limit",
            LIMIT_ANGLE_MULTIPLE, state->ring->names[variable]);
    role->parts *= fmpz_get_si(fmpq_denref(multiple));
    state->angles_refined = state->angles_refined || !fmpz_is_one(fmpq_denref(multiple));
    fmpq_mpoly_struct *step = polynomials_new(2, state->ring);
    fmpq_mpoly_gen(step, lowering_cosine(state, variable), state->ring->q);
    fmpq_mpoly_gen(step + 1, lowering_sine(state, variable), state->ring->q);
    rq_status status = turn(point, step, fmpz_get_si(fmpq_numref(multiple)), state);
    polynomials_free(step, 2, state->ring);
    return status;
}

/* Turns by pi/4 or pi/3, so many times. The sine of either is half the square root of `square`, 2 or 3. */
static rq_status turn_by_constant(fmpq_mpoly_struct *point, slong square, slong times, const expression *node,
                                  lowering *state)
{
    const poly_ring *ring = state->ring;
    const fmpq half = {1, 2};
    fmpq_mpoly_struct *step = polynomials_new(2, ring);
    fmpq_mpoly_set_si(step + 1, square, ring->q);
    rq_status status = times == 0 ? RQ_OK : lower_rational_power(step + 1, &half, node, state);
    fmpq_mpoly_scalar_div_si(step + 1, step + 1, 2, ring->q);
    if (square == 2)
        fmpq_mpoly_set(step, step + 1, ring->q);
    else
        fmpq_mpoly_set_fmpq(step, &half, ring->q);
    if (status == RQ_OK)
        status = turn(point, step, times, state);
    polynomials_free(step, 2, ring);
    return status;
}

/* pi/12 is pi/3 - pi/4. */
static rq_status turn_by_pi(fmpq_mpoly_struct *point, fmpq_t multiple, const expression *node,
                            lowering *state)
{
    fmpq_mul_si(multiple, multiple, 12);
    if (!fmpz_is_one(fmpq_denref(multiple)))
        return expression_fail(
            state->context, node,
            "a constant angle must be a multiple of pi/12; write variables for the cosine and "
            "sine of another, with the equations that they satisfy");
    rq_status status = turn_by_constant(point, 3, (slong)fmpz_fdiv_ui(fmpq_numref(multiple), 6), node, state);
    if (status == RQ_OK)
        status = turn_by_constant(point, 2, -(slong)fmpz_fdiv_ui(fmpq_numref(multiple), 8), node, state);
    return status;
}

static bool is_pi(const lowering *state, slong variable)
{
    return spelling_is_pi(state->ring->names[variable]);
}

rq_status angles_point_at(fmpq_mpoly_struct *point, fmpq_mpoly_t angle, const expression *node,
                          lowering *state)
{
    const poly_ring *ring = state->ring;
    fmpq_mpoly_struct *part = polynomials_new(1, ring);
    fmpq_t multiple;
    fmpq_init(multiple);
    fmpq_mpoly_one(point, ring->q);
    bool linear = fmpq_mpoly_total_degree_si(angle, ring->q) == 1;
    rq_status status = RQ_OK;
    for (slong v = 0; v < state->variables.length && linear && status == RQ_OK; v++) {
        polynomial_coefficient(part, angle, v, 1, ring);
        if (fmpq_mpoly_is_zero(part, ring->q))
            continue;
        fmpq_mpoly_get_fmpq(multiple, part, ring->q);
        polynomial_coefficient(part, angle, v, 0, ring);
        fmpq_mpoly_swap(part, angle, ring->q);
        state->roles[v].auxiliary = true;
        status = is_pi(state, v) ? turn_by_pi(point, multiple, node, state)
                                 : turn_by_variable(point, v, multiple, node, state);
    }
    if (status == RQ_OK && !fmpq_mpoly_is_zero(angle, ring->q))
        status = expression_fail(
            state->context, node,
            "an angle is a sum of rational multiples of quantified variables and of pi, as in "
            "t1 - 2*t2 + pi/3; write one variable for a product or a constant");
    fmpq_clear(multiple);
    polynomials_free(part, 1, ring);
    return status;
}

rq_status lower_trigonometric(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    if (!state->has_angles)
        return refuse_term(node, state->context);
    /* The cosine, the sine and 1. */
    fmpq_mpoly_struct *point = polynomials_new(3, state->ring);
    fmpq_mpoly_one(point + 2, state->ring->q);
    slong above = spelling_is_among(node->name, "cos cot")   ? 0
                  : spelling_is_among(node->name, "sin tan") ? 1
                                                             : 2;
    slong below = spelling_is_among(node->name, "tan sec")   ? 0
                  : spelling_is_among(node->name, "cot csc") ? 1
                                                             : 2;
    rq_status status = lower_term(out, node->operands[0], state);
    budget_at(state, node);
    if (status == RQ_OK)
        status = angles_point_at(point, out, node, state);
    for (slong i = 0; i < 2 && status == RQ_OK; i++)
        status = angles_reduce(point + i, state);
    if (status == RQ_OK)
        status = lower_inverse(point + below, node, state);
    if (status == RQ_OK)
        status = expansion_multiply(out, point + above, point + below, &state->budget);
    polynomials_free(point, 3, state->ring);
    return status;
}

static formula *unit_circle(const lowering *state, slong variable)
{
    const poly_ring *ring = state->ring;
    fmpq_mpoly_struct *squares = polynomials_new(2, ring);
    for (slong i = 0; i < 2; i++) {
        fmpq_mpoly_gen(squares + i, lowering_cosine(state, variable) + i, ring->q);
        fmpq_mpoly_mul(squares + i, squares + i, squares + i, ring->q);
    }
    fmpq_mpoly_add(squares, squares, squares + 1, ring->q);
    fmpq_mpoly_sub_si(squares, squares, 1, ring->q);
    formula *circle = formula_rational_atom(ring, squares, RELATION_EQ);
    polynomials_free(squares, 2, ring);
    return circle;
}

static bool is_free_in(const formula *f, slong variable)
{
    bool *is_free = array_new(bool, f->ring->count);
    formula_mark_free(is_free, f);
    bool found = is_free[variable];
    flint_free(is_free);
    return found;
}

/* Whether the cosine or the sine of the variable is free in `f`. */
static bool is_free_angle(const formula *f, slong variable, const lowering *state)
{
    return state->roles[variable].angle != NULL &&
           (is_free_in(f, lowering_cosine(state, variable)) || is_free_in(f, lowering_sine(state, variable)));
}

rq_status angles_quantify(formula **body, formula_kind kind, slong variable, bool ranged, lowering *state)
{
    name_role *role = state->roles + variable;
    const char *name = state->ring->names[variable];
    if (role->auxiliary && is_pi(state, variable))
        return context_fail(
            state->context, RQ_BAD_INPUT,
            "in an angle %s is the number 3.14159...; give the quantified variable another name", name);
    bool angle = is_free_angle(*body, variable, state);
    bool plain = (angle || ranged) && is_free_in(*body, variable);
    if (!angle && !plain) {
        role->quantified = true;
        *body = formula_quantify(kind, variable, *body);
        return RQ_OK;
    }
    if (plain)
        return expression_fail(state->context, role->angle != NULL ? role->angle : &(expression){0},
                               "%s is an angle, so it may stand only inside sin, cos and tan, and between "
                               "two multiples of pi next "
                               "to its quantifier, as in forall %s in [0, pi]",
                               name, name);
    formula *circle = unit_circle(state, variable);
    *body = kind == FORMULA_EXISTS ? formula_and(circle, *body) : formula_implies(circle, *body);
    *body = formula_quantify(kind, lowering_sine(state, variable), *body);
    *body = formula_quantify(kind, lowering_cosine(state, variable), *body);
    return context_poll(state->context);
}

rq_status angles_check_bound(const formula *f, const lowering *state)
{
    for (slong v = 0; v < state->variables.length; v++) {
        if (state->has_angles && is_pi(state, v) && is_free_in(f, v))
            context_warn(
                state->context,
                "outside angles and their ranges, '%s' is read as a variable, not as the number 3.14159...",
                state->ring->names[v]);
        if (is_free_angle(f, v, state))
            return expression_fail(
                state->context, state->roles[v].angle,
                "the angle %s must be quantified in the same text, since answers are polynomial; "
                "or write variables c and s for its cosine and sine, with c^2 + s^2 = 1",
                state->ring->names[v]);
    }
    return RQ_OK;
}
