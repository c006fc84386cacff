/* The recursion of Schur and Cohn, with Miller's case for the closed disc, as in criteria/condition.c. */
#include "stability/limit/gaussian.h"

#include "base/array.h"
#include "base/tuning.h"
#include "base/work.h"

#include ARB_HEADER(acb.h)

enum { FEWEST_FOR_BALLS = 4, FIRST_PRECISION = 256 };

gaussian *gaussians_new(slong count)
{
    gaussian *items = array_new(gaussian, count);
    for (slong i = 0; i < count; i++) {
        fmpz_poly_init(items[i].re);
        fmpz_poly_init(items[i].im);
    }
    return items;
}

void gaussians_free(gaussian *items, slong count)
{
    for (slong i = 0; i < count; i++) {
        fmpz_poly_clear(items[i].re);
        fmpz_poly_clear(items[i].im);
    }
    flint_free(items);
}

void gaussian_set_si(gaussian *out, slong value)
{
    fmpz_poly_set_si(out->re, value);
    fmpz_poly_zero(out->im);
}

void gaussian_mul(gaussian *out, const gaussian *left, const gaussian *right)
{
    work_charge(LIMIT_CALL_TICKS);
    if (right->im->length == 0 && out != right) {
        fmpz_poly_mul(out->re, left->re, right->re);
        fmpz_poly_mul(out->im, left->im, right->re);
        return;
    }
    gaussian *parts = gaussians_new(2);
    fmpz_poly_mul(parts[0].re, left->re, right->re);
    fmpz_poly_mul(parts[1].re, left->im, right->im);
    fmpz_poly_mul(parts[0].im, left->re, right->im);
    fmpz_poly_mul(parts[1].im, left->im, right->re);
    fmpz_poly_sub(out->re, parts[0].re, parts[1].re);
    fmpz_poly_add(out->im, parts[0].im, parts[1].im);
    gaussians_free(parts, 2);
}

void gaussian_add(gaussian *sum, const gaussian *term)
{
    fmpz_poly_add(sum->re, sum->re, term->re);
    fmpz_poly_add(sum->im, sum->im, term->im);
}

int gaussian_real_sign(const fmpz_poly_t poly, algebraic *at)
{
    if (at != NULL && poly->length > 1)
        return algebraic_sign_of(poly, at);
    for (slong i = 0; i < poly->length; i++) {
        if (!fmpz_is_zero(poly->coeffs + i))
            return fmpz_sgn(poly->coeffs + i);
    }
    return 0;
}

bool gaussian_is_zero(const gaussian *value, algebraic *at)
{
    return gaussian_real_sign(value->re, at) == 0 && gaussian_real_sign(value->im, at) == 0;
}

static void mul_conjugate(gaussian *out, const gaussian *left, const gaussian *conjugated)
{
    fmpz_poly_set(out->re, conjugated->re);
    fmpz_poly_neg(out->im, conjugated->im);
    gaussian_mul(out, left, out);
}

/* Without this the coefficients double in length at each step. */
static void remove_content(gaussian *p, slong degree)
{
    fmpz_poly_t content;
    fmpz_poly_init(content);
    for (slong k = degree; k >= 0; k--) {
        fmpz_poly_gcd(content, content, p[k].re);
        fmpz_poly_gcd(content, content, p[k].im);
    }
    for (slong k = 0; k <= degree; k++) {
        fmpz_poly_div(p[k].re, p[k].re, content);
        fmpz_poly_div(p[k].im, p[k].im, content);
    }
    fmpz_poly_clear(content);
}

/* Sets `next` to the transform, which has one coefficient fewer, and returns whether that is zero. */
static bool transform(gaussian *next, const gaussian *p, slong degree, algebraic *at)
{
    bool zero = true;
    for (slong k = degree - 1; k >= 0; k--) {
        gaussian *reflected = next + degree;
        mul_conjugate(next + k, p + k + 1, p + degree);
        mul_conjugate(reflected, p, p + degree - 1 - k);
        fmpz_poly_sub(next[k].re, next[k].re, reflected->re);
        fmpz_poly_sub(next[k].im, next[k].im, reflected->im);
        zero = zero && gaussian_is_zero(next + k, at);
    }
    return zero;
}

static bool roots_in_disc(gaussian *p, slong degree, bool closed, algebraic *at)
{
    const slong count = degree + 1;
    gaussian *next = gaussians_new(count);
    bool inside = true;
    for (slong step = 0; degree > 0 && inside; degree--, step++) {
        bool self_inversive = transform(next, p, degree, at) && closed;
        inside = self_inversive || gaussian_real_sign(next[degree - 1].re, at) > 0;
        for (slong k = 0; k < degree && self_inversive; k++) {
            fmpz_poly_scalar_mul_si(next[k].re, p[k + 1].re, k + 1);
            fmpz_poly_scalar_mul_si(next[k].im, p[k + 1].im, k + 1);
        }
        for (slong k = 0; k < degree; k++) {
            fmpz_poly_swap(p[k].re, next[k].re);
            fmpz_poly_swap(p[k].im, next[k].im);
        }
        if (inside && degree > 3 && step > 0)
            remove_content(p, degree - 1);
    }
    gaussians_free(next, count);
    return inside;
}

/* The same recursion in balls, whose length does not grow. It is 1 if all roots lie in the open disc, -1 if
 * one lies outside the closed one, and 0 if this precision cannot tell. */
static int side_in_balls(const gaussian *p, slong degree, slong precision)
{
    const slong count = degree + 1;
    acb_ptr balls = _acb_vec_init(2 * count + 1);
    acb_ptr now = balls;
    acb_ptr next = balls + count;
    acb_ptr ratio = balls + 2 * count;
    for (slong i = 0; i < 2 * count; i++) {
        const fmpz_poly_struct *part = i % 2 ? p[i / 2].im : p[i / 2].re;
        if (part->length > 0)
            arb_set_round_fmpz(i % 2 ? acb_imagref(now + i / 2) : acb_realref(now + i / 2), part->coeffs,
                               precision);
    }
    int side = 1;
    for (; degree > 0 && side > 0; degree--) {
        acb_conj(ratio, now + degree);
        acb_div(ratio, now, ratio, precision);
        for (slong k = 0; k < degree; k++) {
            acb_conj(next + k, now + degree - 1 - k);
            acb_mul(next + k, next + k, ratio, precision);
            acb_sub(next + k, now + k + 1, next + k, precision);
        }
        acb_abs(acb_realref(now), ratio, precision);
        arb_sub_ui(acb_realref(now), acb_realref(now), 1, precision);
        side = arb_is_negative(acb_realref(now)) - arb_is_positive(acb_realref(now));
        _acb_vec_set(now, next, degree);
        work_charge((double)(degree + 4) *
                    (LIMIT_CALL_TICKS + 4 * work_of_product((double)precision, (double)precision)));
    }
    _acb_vec_clear(balls, 2 * count + 1);
    return side;
}

/* Balls decide most numbers, but never a root on the circle. Exact coefficients grow to about the degree
 * times their length, so a precision near that is no gain. */
static int estimate_side(const gaussian *p, slong degree)
{
    slong bits = 0;
    for (slong k = 0; k <= degree; k++) {
        if (p[k].re->length > 1 || p[k].im->length > 1)
            return 0;
        bits = FLINT_MAX(bits, labs(fmpz_poly_max_bits(p[k].re)));
    }
    int side = 0;
    for (slong precision = FIRST_PRECISION; side == 0 && precision <= degree * bits / 2; precision *= 3)
        side = side_in_balls(p, degree, precision);
    return side;
}

/* p(x) becomes p(x + 1). */
static void shift_by_one(gaussian *p, slong degree)
{
    for (slong i = 0; i < degree; i++) {
        for (slong k = degree - 1; k >= i; k--)
            gaussian_add(p + k, p + k + 1);
    }
}

/* The roots s become z = (1 + s) / (s - 1), which takes the left half-plane to the disc: s = 1 + 2 / (z - 1).
 * The result is in -z, which has the same modulus. */
static void map_to_disc(gaussian *p, slong degree)
{
    shift_by_one(p, degree);
    for (slong k = 0; k <= degree; k++) {
        slong factor = (degree - k) % 2 ? -1 : 1;
        fmpz_poly_scalar_mul_si(p[k].re, p[k].re, factor);
        fmpz_poly_scalar_mul_si(p[k].im, p[k].im, factor);
        fmpz_poly_scalar_mul_2exp(p[k].re, p[k].re, (ulong)k);
        fmpz_poly_scalar_mul_2exp(p[k].im, p[k].im, (ulong)k);
    }
    for (slong k = 0; 2 * k < degree; k++) {
        fmpz_poly_swap(p[k].re, p[degree - k].re);
        fmpz_poly_swap(p[k].im, p[degree - k].im);
    }
    shift_by_one(p, degree);
}

bool gaussian_roots_are_stable(gaussian *coefficients, slong degree, system_kind kind, algebraic *at)
{
    if (kind == SYSTEM_HURWITZ)
        map_to_disc(coefficients, degree);
    int side = degree >= FEWEST_FOR_BALLS ? estimate_side(coefficients, degree) : 0;
    return side != 0 ? side > 0 : roots_in_disc(coefficients, degree, kind == SYSTEM_VON_NEUMANN, at);
}
