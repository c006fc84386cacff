/* The truth of a formula at a point.
 *
 * A root atom compares a coordinate with the k-th root of a polynomial whose coefficients depend on
 * the other coordinates. Sturm's theorem counts the roots, in all and below the coordinate, from
 * signs at the point alone. */
#include "real/point/point_data.h"

typedef struct {
    rq_point *point;
    rq_context *context;
    rq_status status; /* after a failure every sign is 0, which ends each loop */
} evaluation;

static int sign_of(evaluation *state, const fmpz_mpoly_t poly)
{
    int sign = 0;
    if (state->status == RQ_OK)
        state->status = point_sign(&sign, state->point, poly, state->context);
    return state->status == RQ_OK ? sign : 0;
}

static rq_status sign_at_point(int *sign, void *point, const fmpz_mpoly_t poly, rq_context *context)
{
    return point_sign(sign, point, poly, context);
}

/* As sign_truncate. */
static int drop_vanishing_terms(evaluation *state, fmpz_mpoly_t poly, slong variable)
{
    sign_oracle signs = {state->point->ring, state->point, sign_at_point};
    int sign = 0;
    if (state->status == RQ_OK)
        state->status = sign_truncate(&sign, poly, variable, &signs, state->context);
    return state->status == RQ_OK ? sign : 0;
}

/* Replaces `dividend` by minus its remainder, times a factor that is positive at the point. */
static void negated_remainder(fmpz_mpoly_t dividend, const fmpz_mpoly_t divisor, int divisor_sign,
                              slong variable, const poly_ring *ring)
{
    slong degree = fmpz_mpoly_degree_si(divisor, variable, ring->z);
    fmpz_mpoly_t leading;
    fmpz_mpoly_t multiple;
    fmpz_mpoly_t power;
    fmpz_mpoly_init(leading, ring->z);
    fmpz_mpoly_init(multiple, ring->z);
    fmpz_mpoly_init(power, ring->z);
    poly_coefficient(leading, divisor, variable, degree, ring);
    int sign = -1;
    for (slong top; (top = fmpz_mpoly_degree_si(dividend, variable, ring->z)) >= degree;) {
        poly_coefficient(multiple, dividend, variable, top, ring);
        fmpz_mpoly_gen(power, variable, ring->z);
        fmpz_mpoly_pow_ui(power, power, (ulong)(top - degree), ring->z);
        fmpz_mpoly_mul(multiple, multiple, power, ring->z);
        fmpz_mpoly_mul(multiple, multiple, divisor, ring->z);
        fmpz_mpoly_mul(dividend, dividend, leading, ring->z);
        fmpz_mpoly_sub(dividend, dividend, multiple, ring->z);
        sign *= divisor_sign;
    }
    fmpz_mpoly_scalar_mul_si(dividend, dividend, sign, ring->z);
    fmpz_mpoly_clear(leading, ring->z);
    fmpz_mpoly_clear(multiple, ring->z);
    fmpz_mpoly_clear(power, ring->z);
}

/* Divides by the content in `variable`, and returns the sign of that at the point. It is not zero,
 * because it divides the leading coefficient. */
static int remove_content(evaluation *state, fmpz_mpoly_t poly, slong variable)
{
    const fmpz_mpoly_ctx_struct *z = state->point->ring->z;
    fmpz_mpoly_t content;
    fmpz_mpoly_init(content, z);
    int sign = 1;
    if (fmpz_mpoly_content_vars(content, poly, &variable, 1, z)) {
        sign = sign_of(state, content);
        fmpz_mpoly_divides(poly, poly, content, z);
        fmpz_mpoly_scalar_mul_si(poly, poly, sign, z);
    }
    fmpz_mpoly_clear(content, z);
    return sign;
}

/* The sign just below the coordinate: that of the first nonzero derivative, with alternation. */
static int sign_just_below(evaluation *state, const fmpz_mpoly_t poly, slong variable)
{
    const fmpz_mpoly_ctx_struct *z = state->point->ring->z;
    fmpz_mpoly_t derivative;
    fmpz_mpoly_init(derivative, z);
    fmpz_mpoly_set(derivative, poly, z);
    int sign = 0;
    while ((sign = sign_of(state, derivative)) == 0 && !fmpz_mpoly_is_zero(derivative, z)) {
        fmpz_mpoly_derivative(derivative, derivative, variable, z);
        fmpz_mpoly_neg(derivative, derivative, z);
    }
    fmpz_mpoly_clear(derivative, z);
    return sign;
}

typedef struct {
    int previous;
    slong changes;
} sign_changes;

static void observe(sign_changes *sequence, int sign)
{
    sequence->changes += sign * sequence->previous < 0;
    sequence->previous = sign;
}

/* Counts the distinct real roots of `poly`, which is consumed, and those below the coordinate. */
static void count_roots(evaluation *state, slong *total, slong *below, fmpz_mpoly_t poly, slong variable)
{
    const poly_ring *ring = state->point->ring;
    sign_changes far_left = {0, 0};
    sign_changes here = {0, 0};
    sign_changes far_right = {0, 0};
    fmpz_mpoly_t next;
    fmpz_mpoly_init(next, ring->z);
    int sign = drop_vanishing_terms(state, poly, variable);
    fmpz_mpoly_derivative(next, poly, variable, ring->z);
    while (sign != 0) {
        observe(&far_right, sign);
        observe(&far_left, fmpz_mpoly_degree_si(poly, variable, ring->z) % 2 == 0 ? sign : -sign);
        observe(&here, sign_just_below(state, poly, variable));
        sign = drop_vanishing_terms(state, next, variable);
        if (sign == 0 || remove_content(state, next, variable) == 0)
            break;
        negated_remainder(poly, next, sign, variable, ring);
        fmpz_mpoly_swap(poly, next, ring->z);
    }
    *total = far_left.changes - far_right.changes;
    *below = far_left.changes - here.changes;
    fmpz_mpoly_clear(next, ring->z);
}

static bool root_atom_holds(evaluation *state, const formula *atom)
{
    const poly_ring *ring = state->point->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    point_specialize(poly, atom->poly, state->point, atom->variable, true);
    slong total = 0;
    slong below = 0;
    count_roots(state, &total, &below, poly, atom->variable);
    fmpz_mpoly_clear(poly, ring->z);

    if (atom->root_index > total)
        return false;
    if (below >= atom->root_index)
        return relation_holds(atom->relation, 1);
    bool on_root = below + 1 == atom->root_index && sign_of(state, atom->poly) == 0;
    return relation_holds(atom->relation, on_root ? 0 : -1);
}

static bool atom_holds(void *data, const formula *atom)
{
    evaluation *state = data;
    if (atom->kind == FORMULA_ROOT)
        return root_atom_holds(state, atom);
    return relation_holds(atom->relation, sign_of(state, atom->poly));
}

rq_status point_satisfies(bool *truth, rq_point *point, const formula *condition, rq_context *context)
{
    evaluation state = {point, context, RQ_OK};
    *truth = formula_evaluate(condition, atom_holds, &state);
    return state.status;
}
