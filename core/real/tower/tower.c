/* The coordinates of a tower, and the exact sign of a polynomial at one. */
#include "real/tower/tower_node.h"

#include <math.h>

#include "base/array.h"

enum { FIRST_PRECISION = 64, GUESS_PRECISION = 96, GUESS_BITS = 32 };

static tower *node_allocate(const poly_ring *ring)
{
    tower *node = array_new(tower, 1);
    node->ring = ring;
    node->references = 1;
    node->degree = 1;
    node->guard = 32;
    algebraic_init(&node->value);
    arb_init(node->ball);
    arb_zero_pm_inf(node->ball);
    return node;
}

tower *tower_empty(const poly_ring *ring)
{
    tower *node = node_allocate(ring_retain(ring));
    node->variable = -1;
    node->settled = true;
    return node;
}

tower *tower_node_new(tower *base, slong variable)
{
    tower *node = node_allocate(base->ring);
    node->base = tower_retain(base);
    node->variable = variable;
    return node;
}

tower *tower_extend(tower *base, slong variable, const fmpq_t value)
{
    tower *node = tower_node_new(base, variable);
    algebraic_set_fmpq(&node->value, value);
    return node;
}

tower *tower_extend_algebraic(tower *base, slong variable, const algebraic *value)
{
    tower *node = tower_node_new(base, variable);
    algebraic_set(&node->value, value);
    return node;
}

void tower_set_relative(tower *node, const fmpz_mpoly_t poly, const arf_t low, const arf_t high, bool rising,
                        slong degree, const fmpz_mpoly_t field)
{
    relative_root *root = array_new(relative_root, 1);
    fmpz_mpoly_init(root->poly, node->ring->z);
    fmpz_mpoly_set(root->poly, poly, node->ring->z);
    fmpq_init(root->low);
    fmpq_init(root->high);
    arf_get_fmpq(root->low, low);
    arf_get_fmpq(root->high, high);
    root->rising = rising;
    root->depends = array_new(bool, node->ring->count);
    poly_mark_variables(root->depends, field, node->ring);
    node->relative = root;
    node->degree = degree;
    arb_set_interval_arf(node->ball, low, high, ARF_PREC_EXACT);
}

static void forget_relative(tower *node)
{
    relative_root *root = node->relative;
    if (root == NULL)
        return;
    fmpz_mpoly_clear(root->poly, node->ring->z);
    fmpq_clear(root->low);
    fmpq_clear(root->high);
    flint_free(root->depends);
    flint_free(root);
    node->relative = NULL;
}

static void free_poly(fmpz_poly_struct *poly)
{
    if (poly != NULL)
        fmpz_poly_clear(poly);
    rq_free(poly);
}

tower *tower_retain(tower *point)
{
    point->references++;
    return point;
}

void tower_release(tower *point)
{
    while (point != NULL && --point->references == 0) {
        tower *base = point->base;
        forget_relative(point);
        algebraic_clear(&point->value);
        arb_clear(point->ball);
        free_poly(point->minimal);
        free_poly(point->primitive);
        if (base == NULL)
            ring_release(point->ring);
        flint_free(point);
        point = base;
    }
}

tower *tower_base(const tower *point)
{
    return point->base;
}

slong tower_variable(const tower *point)
{
    return point->variable;
}

tower *tower_find(tower *point, slong variable)
{
    while (point->base != NULL && point->variable != variable)
        point = point->base;
    return point->base != NULL ? point : NULL;
}

const fmpq *tower_known_rational(const tower *node)
{
    return node->relative == NULL && algebraic_is_rational(&node->value) ? node->value.interval.low : NULL;
}

const fmpq *tower_rational(tower *point)
{
    if (point->relative == NULL && !point->settled && !algebraic_is_rational(&point->value))
        algebraic_minimize(&point->value);
    return tower_known_rational(point);
}

slong tower_next_precision(slong precision, double deficit)
{
    double step = fmax(deficit, (double)precision / 8) + 64;
    return step < 7.0 * (double)precision ? precision + (slong)step : 4 * precision;
}

/* A small rational in a narrow ball is tried as the root. Finding it keeps the degrees above it low. */
static rq_status recognise_rational(tower *node, rq_context *context)
{
    rq_status status = tower_refine(node, GUESS_PRECISION, context);
    if (status != RQ_OK)
        return status;
    fmpq *ends = _fmpq_vec_init(3);
    fmpq *guess = ends + 2;
    arf_get_fmpq(guess, arb_midref(node->ball));
    fmpq_one(ends + 1);
    fmpq_div_2exp(ends + 1, ends + 1, GUESS_PRECISION - 1);
    fmpq_sub(ends, guess, ends + 1);
    fmpq_add(ends + 1, guess, ends + 1);
    rational_simplest_between(guess, ends, ends + 1);

    const relative_root *root = node->relative;
    int sign = 1;
    if (fmpz_bits(fmpq_denref(guess)) <= GUESS_BITS && fmpq_cmp(root->low, guess) < 0 &&
        fmpq_cmp(guess, root->high) < 0) {
        tower *candidate = tower_extend(node->base, node->variable, guess);
        status = tower_sign(&sign, candidate, root->poly, context);
        tower_release(candidate);
    }
    if (status == RQ_OK && sign == 0) {
        forget_relative(node);
        algebraic_set_fmpq(&node->value, guess);
    }
    _fmpq_vec_clear(ends, 3);
    return status;
}

rq_status tower_settle(tower *point, rq_context *context)
{
    if (point->settled)
        return RQ_OK;
    rq_status status = tower_settle(point->base, context);
    if (status == RQ_OK && point->relative != NULL)
        status = recognise_rational(point, context);
    if (status != RQ_OK)
        return status;
    tower_rational(point);
    point->settled = true;
    return RQ_OK;
}

/* The sign that a ball of this precision shows, or 0 with the ball's magnitude in bits. */
static rq_status ball_sign(int *sign, double *magnitude, tower *point, const fmpz_mpoly_t poly,
                           slong precision, rq_context *context)
{
    arb_poly_t value;
    arb_poly_init(value);
    rq_status status = tower_evaluate(value, point, poly, -1, precision, context);
    *sign = 0;
    *magnitude = -INFINITY;
    if (status == RQ_OK && value->length > 0) {
        *sign = arb_is_positive(value->coeffs) - arb_is_negative(value->coeffs);
        mag_t bound;
        mag_init(bound);
        arb_get_mag(bound, value->coeffs);
        *magnitude = mag_is_finite(bound) ? fmpz_get_d(MAG_EXPREF(bound)) : INFINITY;
        mag_clear(bound);
    }
    arb_poly_clear(value);
    return status;
}

/* Whether `poly` is a multiple of the polynomial that defines one of the coordinates. */
static bool vanishes_by_definition(tower *point, const fmpz_mpoly_t poly)
{
    fmpz_mpoly_t quotient;
    fmpz_mpoly_init(quotient, point->ring->z);
    bool found = false;
    for (tower *node = point; node->base != NULL && !found; node = node->base) {
        if (node->relative != NULL)
            found = fmpz_mpoly_divides(quotient, poly, node->relative->poly, point->ring->z);
    }
    fmpz_mpoly_clear(quotient, point->ring->z);
    return found;
}

/* The coordinate of the one variable of `poly`, if there is just one and it depends on no other. */
static tower *lone_coordinate(tower *point, const fmpz_mpoly_t poly)
{
    for (tower *node = point; node->base != NULL; node = node->base) {
        if (node->relative == NULL && fmpz_mpoly_is_fmpz_poly(poly, node->variable, point->ring->z))
            return node;
    }
    return NULL;
}

/* For a specialized polynomial at a settled point. */
static rq_status exact_sign(int *sign, tower *point, const fmpz_mpoly_t poly, rq_context *context)
{
    tower *lone = lone_coordinate(point, poly);
    if (lone != NULL) {
        fmpz_poly_t univariate;
        fmpz_poly_init(univariate);
        fmpz_mpoly_get_fmpz_poly(univariate, poly, lone->variable, point->ring->z);
        *sign = algebraic_sign_of(univariate, &lone->value);
        fmpz_poly_clear(univariate);
        return RQ_OK;
    }
    *sign = 0;
    if (vanishes_by_definition(point, poly))
        return RQ_OK;
    double gaps[2] = {INFINITY, INFINITY};
    for (slong precision = 2 * FIRST_PRECISION;;) {
        double magnitude;
        rq_status status = ball_sign(sign, &magnitude, point, poly, precision, context);
        if (status == RQ_OK && *sign == 0 && isinf(gaps[0]))
            status = tower_gaps(gaps, point, poly, poly, 1, context);
        if (status != RQ_OK || *sign != 0 || magnitude < -gaps[0] - 2)
            return status;
        precision = tower_next_precision(precision, magnitude + gaps[0]);
    }
}

static bool constant_sign(int *sign, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    *sign = poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs);
    return fmpz_mpoly_is_fmpz(poly, ring->z);
}

rq_status tower_sign(int *sign, tower *point, const fmpz_mpoly_t poly, rq_context *context)
{
    const poly_ring *ring = point->ring;
    if (constant_sign(sign, poly, ring))
        return RQ_OK;
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    tower_specialize(rest, point, poly);
    rq_status status = RQ_OK;
    if (!constant_sign(sign, rest, ring)) {
        double magnitude;
        status = ball_sign(sign, &magnitude, point, rest, FIRST_PRECISION, context);
        if (status == RQ_OK && *sign == 0)
            status = tower_settle(point, context);
        if (status == RQ_OK && *sign == 0) {
            tower_specialize(rest, point, poly);
            if (!constant_sign(sign, rest, ring))
                status = exact_sign(sign, point, rest, context);
        }
    }
    fmpz_mpoly_clear(rest, ring->z);
    return status;
}
