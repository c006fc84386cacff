/* The public number type and its texts. A number is kept as a point with one coordinate. */
#include "base/array.h"
#include "base/text.h"
#include "real/point/point_data.h"

#include ARB_HEADER(arb_fmpz_poly.h)

enum { SPARE_BITS = 32 };

struct rq_number {
    rq_point *point;
};

static rq_number *number_adopt(rq_point *point)
{
    rq_number *number = array_new(rq_number, 1);
    number->point = point;
    return number;
}

static rq_point *point_on_line(const algebraic *value)
{
    poly_ring *line = ring_new(1, NULL);
    rq_point *point = point_from_algebraics(line, value);
    ring_release(line);
    return point;
}

rq_number *number_from_algebraic(const algebraic *value)
{
    rq_point *point = point_on_line(value);
    point_recognise_rationals(point);
    return number_adopt(point);
}

rq_number *rq_point_coordinate(rq_point *point, size_t index)
{
    point_recognise_rationals(point);
    slong variable = (slong)index;
    poly_ring *line = ring_select(point->ring, &variable, 1);
    rq_number *number = number_adopt(point_in_ring(point, line));
    ring_release(line);
    return number;
}

void rq_number_free(rq_number *number)
{
    if (number == NULL)
        return;
    rq_point_free(number->point);
    flint_free(number);
}

static char *rational_text(const fmpq_t value)
{
    return fmpq_get_str(NULL, 10, value);
}

char *rq_number_rational(const rq_number *number)
{
    const fmpq *value = point_rational(number->point, 0);
    return value == NULL ? NULL : rational_text(value);
}

/* The end of the ball on the side of `direction`, rounded outward to a multiple of 2^-bits. */
static void outer_end(fmpq_t end, const arb_t ball, slong bits, arf_rnd_t direction)
{
    arf_t bound;
    arf_init(bound);
    if (direction == ARF_RND_FLOOR)
        arb_get_lbound_arf(bound, ball, ARF_PREC_EXACT);
    else
        arb_get_ubound_arf(bound, ball, ARF_PREC_EXACT);
    arf_mul_2exp_si(bound, bound, bits);
    arf_get_fmpz(fmpq_numref(end), bound, direction);
    fmpz_one(fmpq_denref(end));
    fmpq_div_2exp(end, end, (ulong)bits);
    arf_clear(bound);
}

/* Whether the polynomial is monotonic between the ends, so that it has at most one root there. */
static bool is_monotonic(const fmpz_poly_t poly, const fmpq *ends, slong precision)
{
    fmpz_poly_t derivative;
    arb_t ball;
    arb_t other;
    fmpz_poly_init(derivative);
    arb_init(ball);
    arb_init(other);
    fmpz_poly_derivative(derivative, poly);
    arb_set_fmpq(ball, ends, precision);
    arb_set_fmpq(other, ends + 1, precision);
    arb_union(ball, ball, other, precision);
    arb_fmpz_poly_evaluate_arb(other, derivative, ball, precision);
    bool monotonic = !arb_contains_zero(other);
    fmpz_poly_clear(derivative);
    arb_clear(ball);
    arb_clear(other);
    return monotonic;
}

/* Comparisons may have refined a root to thousands of digits, which nobody asked to read. */
static void short_isolating_interval(fmpq *ends, algebraic *number, slong bits)
{
    arb_t ball;
    arb_init(ball);
    algebraic_refine(number, bits);
    bool found = false;
    slong accuracy = algebraic_is_rational(number) ? 0 : root_accuracy(&number->interval);
    for (bits += SPARE_BITS; !found && bits + SPARE_BITS < accuracy; bits *= 2) {
        algebraic_enclose(ball, number, bits);
        outer_end(ends, ball, bits, ARF_RND_FLOOR);
        outer_end(ends + 1, ball, bits, ARF_RND_CEIL);
        found = is_monotonic(algebraic_poly(number), ends, 2 * bits);
    }
    if (!found) {
        fmpq_set(ends, number->interval.low);
        fmpq_set(ends + 1, number->interval.high);
    }
    arb_clear(ball);
}

void rq_number_interval(rq_number *number, long bits, char **low, char **high)
{
    coordinate *x = &number->point->coordinates[0];
    bits = FLINT_MAX(bits, 0);
    fmpq *ends = _fmpq_vec_init(2);
    if (x->has_own) {
        short_isolating_interval(ends, &x->own, bits);
    } else {
        family_enclose(number->point, bits + 2);
        outer_end(ends, x->ball, bits + 2, ARF_RND_FLOOR);
        outer_end(ends + 1, x->ball, bits + 2, ARF_RND_CEIL);
    }
    *low = rational_text(ends);
    *high = rational_text(ends + 1);
    _fmpq_vec_clear(ends, 2);
}

char *rq_number_decimal(rq_number *number, int digits)
{
    const fmpq *rational = point_rational(number->point, 0);
    if (rational != NULL && fmpq_is_zero(rational))
        return text_copy("0");
    digits = FLINT_MAX(digits, 1);
    const slong accuracy = 4 * (slong)digits + 8;
    arb_t ball;
    arb_init(ball);
    slong bits = accuracy;
    do {
        point_enclose(ball, number->point, 0, bits);
        bits *= 2;
    } while (arb_rel_accuracy_bits(ball) < accuracy);
    char *text = arb_get_str(ball, digits, ARB_STR_NO_RADIUS);
    arb_clear(ball);
    return text;
}

char *rq_number_polynomial(const rq_number *number, const char *variable)
{
    const coordinate *x = &number->point->coordinates[0];
    if (!x->has_own)
        return NULL;
    if (!algebraic_is_rational(&x->own))
        return fmpz_poly_get_str_pretty(algebraic_poly(&x->own), variable);
    fmpz_poly_t linear;
    fmpz_poly_init(linear);
    fmpz_poly_set_coeff_fmpz(linear, 1, fmpq_denref(x->own.interval.low));
    fmpz_neg(linear->coeffs, fmpq_numref(x->own.interval.low));
    char *text = fmpz_poly_get_str_pretty(linear, variable);
    fmpz_poly_clear(linear);
    return text;
}

/* The comparison recognises zero, on which rq_number_decimal would otherwise never end. */
rq_number *rq_number_parameter(const rq_number *number)
{
    if (number->point->coordinates[0].has_own)
        return NULL;
    rq_point *point = point_on_line(&number->point->coarse_root);
    fmpq_t zero;
    fmpq_init(zero);
    algebraic_compare_fmpq(&point->coordinates[0].own, zero);
    fmpq_clear(zero);
    return number_adopt(point);
}

char *rq_number_numerator(const rq_number *number, const char *variable)
{
    const coordinate *x = &number->point->coordinates[0];
    return x->has_own ? NULL
                      : fmpz_poly_get_str_pretty(number->point->family->fractions + x->member, variable);
}

char *rq_number_denominator(const rq_number *number, const char *variable)
{
    const point_family *family = number->point->family;
    return number->point->coordinates[0].has_own
               ? NULL
               : fmpz_poly_get_str_pretty(family->fractions + family->count, variable);
}
