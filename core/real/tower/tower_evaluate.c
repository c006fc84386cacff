/* Putting the coordinates of a tower into a polynomial: rationals exactly, the others as balls. */
#include "real/tower/tower_node.h"

#include "base/array.h"
#include "base/poly.h"
#include "real/roots/roots_search.h"
#include "real/sign.h"

/* Up to this many bits, exact refinement of a root of an integer polynomial is the cheaper way. */
enum { EXACT_REFINEMENT_BITS = 128 };
/* Most polynomials here are short, so the tables that a call sets up cost more than its arithmetic. */
enum { SETUP_TICKS = 800 };

void tower_specialize(fmpz_mpoly_t out, tower *point, const fmpz_mpoly_t poly)
{
    const fmpq **values = array_new(const fmpq *, point->ring->count);
    for (tower *node = point; node->base != NULL; node = node->base)
        values[node->variable] = tower_known_rational(node);
    poly_specialize_some(out, poly, values, point->ring);
    work_charge(SETUP_TICKS);
    flint_free(values);
}

rq_status tower_evaluate(arb_poly_t out, tower *point, const fmpz_mpoly_t poly, slong variable,
                         slong precision, rq_context *context)
{
    const poly_ring *ring = point->ring;
    slong *degrees = array_new(slong, ring->count + 1);
    arb_ptr box = array_new(arb_struct, ring->count); /* borrows the balls */
    fmpz_mpoly_degrees_si(degrees, poly, ring->z);
    work_charge(2 * SETUP_TICKS);
    rq_status status = real_poll(context);
    /* Refining a coordinate changes only those below it. */
    for (tower *node = point; node->base != NULL && status == RQ_OK; node = node->base) {
        if (degrees[node->variable] > 0)
            status = tower_refine(node, precision, context);
        box[node->variable] = *node->ball;
    }
    arb_poly_zero(out);
    if (status == RQ_OK && poly->length > 0) {
        slong length = variable < 0 ? 1 : degrees[variable] + 1;
        arb_poly_fit_length(out, length);
        poly_coefficients_on_box(out->coeffs, poly, variable, box, precision, ring);
        _arb_poly_set_length(out, length);
        _arb_poly_normalise(out);
    }
    flint_free(box);
    flint_free(degrees);
    return status;
}

/* The largest k such that the radius is below 2^-k, within the range that precisions have. */
static slong accuracy(const arb_t ball)
{
    const slong limit = WORD(1) << 40;
    if (mag_is_zero(arb_radref(ball)))
        return limit;
    return arb_is_finite(ball) ? -fmpz_get_si(MAG_EXPREF(arb_radref(ball))) : -limit;
}

/* Interval Newton. Returns whether the radius fell to less than a half. */
static bool newton_step(arb_t ball, const arb_poly_t poly, slong precision)
{
    arb_ptr work = _arb_vec_init(3);
    arb_ptr middle = work;
    arb_ptr value = work + 1;
    arb_ptr slope = work + 2;
    arb_poly_t derivative;
    arb_poly_init(derivative);
    arb_poly_derivative(derivative, poly, precision);
    arb_poly_evaluate(slope, derivative, ball, precision);
    bool shrank = false;
    if (!arb_contains_zero(slope)) {
        arb_get_mid_arb(middle, ball);
        arb_poly_evaluate(value, poly, middle, precision);
        arb_div(value, value, slope, precision);
        arb_sub(value, middle, value, precision);
        shrank = accuracy(value) > accuracy(ball) + 1;
        if (shrank)
            arb_swap(ball, value);
    }
    arb_poly_clear(derivative);
    _arb_vec_clear(work, 3);
    return shrank;
}

/* Which side of `cut` the root is on: 1 above, -1 below, or 0 if the precision cannot tell. */
static int side_of_root(const arb_t cut, const arb_poly_t poly, const fmpq_t low, const fmpq_t high,
                        bool rising, slong precision)
{
    fmpq_t exact;
    arb_t value;
    fmpq_init(exact);
    arb_init(value);
    arf_get_fmpq(exact, arb_midref(cut));
    arb_poly_evaluate(value, poly, cut, precision);
    int side = (arb_is_negative(value) - arb_is_positive(value)) * (rising ? 1 : -1);
    if (fmpq_cmp(exact, low) <= 0)
        side = 1;
    else if (fmpq_cmp(exact, high) >= 0)
        side = -1;
    arb_clear(value);
    fmpq_clear(exact);
    return side;
}

bool tower_narrow(arb_t ball, const arb_poly_t poly, const fmpq_t low, const fmpq_t high, bool rising,
                  slong precision)
{
    if (newton_step(ball, poly, precision))
        return true;
    arb_t cut;
    arf_t radius;
    arb_init(cut);
    arf_init(radius);
    arb_get_mid_arb(cut, ball);
    arf_set_mag(radius, arb_radref(ball));
    int side = side_of_root(cut, poly, low, high, rising, precision);
    if (side == 0) {
        /* The middle may be the root itself. */
        arf_mul_2exp_si(arb_midref(cut), radius, -2);
        arf_add(arb_midref(cut), arb_midref(cut), arb_midref(ball), ARF_PREC_EXACT, ARF_RND_DOWN);
        side = side_of_root(cut, poly, low, high, rising, precision);
    }
    if (side > 0) {
        arf_add(radius, arb_midref(ball), radius, ARF_PREC_EXACT, ARF_RND_DOWN);
        arb_set_interval_arf(ball, arb_midref(cut), radius, ARF_PREC_EXACT);
    } else if (side < 0) {
        arf_sub(radius, arb_midref(ball), radius, ARF_PREC_EXACT, ARF_RND_DOWN);
        arb_set_interval_arf(ball, radius, arb_midref(cut), ARF_PREC_EXACT);
    }
    arf_clear(radius);
    arb_clear(cut);
    return side != 0;
}

/* The precision of the next Newton step: about twice what the ball has, on a ladder that ends at `bits`. */
static slong step_precision(const tower *node, slong bits)
{
    slong have = FLINT_MAX(accuracy(node->ball), 48);
    while (bits > 2 * have)
        bits = bits / 2 + 16;
    return bits + node->guard;
}

static rq_status refine_absolute(tower *node, slong bits, rq_context *context)
{
    if (accuracy(node->ball) < EXACT_REFINEMENT_BITS)
        algebraic_enclose(node->ball, &node->value, FLINT_MIN(bits, EXACT_REFINEMENT_BITS) + 4);
    arb_poly_t poly;
    arb_poly_init(poly);
    rq_status status = RQ_OK;
    while (status == RQ_OK && accuracy(node->ball) < bits) {
        if (algebraic_is_rational(&node->value)) {
            algebraic_enclose(node->ball, &node->value, bits + 8);
            break;
        }
        slong precision = step_precision(node, bits);
        arb_poly_set_fmpz_poly(poly, algebraic_poly(&node->value), precision);
        if (!newton_step(node->ball, poly, precision)) {
            if (node->guard > accuracy(node->ball))
                algebraic_enclose(node->ball, &node->value, 2 * FLINT_MAX(accuracy(node->ball), 32));
            node->guard *= 2;
        }
        status = real_poll(context);
    }
    arb_poly_clear(poly);
    return status;
}

static rq_status refine_relative(tower *node, slong bits, rq_context *context)
{
    const relative_root *root = node->relative;
    arb_poly_t poly;
    arb_poly_init(poly);
    slong evaluated = 0;
    rq_status status = RQ_OK;
    while (status == RQ_OK && accuracy(node->ball) < bits) {
        slong precision = step_precision(node, bits);
        if (precision > evaluated) {
            status = tower_evaluate(poly, node->base, root->poly, node->variable, precision, context);
            evaluated = precision;
        }
        if (status == RQ_OK &&
            !tower_narrow(node->ball, poly, root->low, root->high, root->rising, evaluated))
            node->guard *= 2;
    }
    arb_poly_clear(poly);
    return status;
}

rq_status tower_refine(tower *node, slong bits, rq_context *context)
{
    if (accuracy(node->ball) >= bits)
        return RQ_OK;
    return node->relative != NULL ? refine_relative(node, bits, context)
                                  : refine_absolute(node, bits, context);
}

rq_status tower_enclose(arb_t ball, tower *point, slong variable, slong bits, rq_context *context)
{
    tower *node = tower_find(point, variable);
    rq_status status = tower_refine(node, bits, context);
    arb_set(ball, node->ball);
    return status;
}
