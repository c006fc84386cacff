/* Interval arithmetic on rationals. */
#include "numeric/range.h"

#include ARB_HEADER(arb.h)

#include <assert.h>
#include <math.h>

#include "base/array.h"

/* An end longer than LONG_BITS is rounded to SHORT_BITS, and dropped if it is still longer than HUGE_BITS. */
enum { SHORT_BITS = 28, LONG_BITS = 60, HUGE_BITS = 400 };

static void end_set(range_end *end, const range_end *source)
{
    fmpq_set(end->value, source->value);
    end->infinite = source->infinite;
    end->open = source->open;
}

static void end_set_si(range_end *end, slong value, bool infinite, bool open)
{
    fmpq_set_si(end->value, value, 1);
    end->infinite = infinite;
    end->open = open || infinite;
}

static int end_compare(const range_end *left, const range_end *right)
{
    if (!left->infinite && !right->infinite)
        return fmpq_cmp(left->value, right->value);
    return (left->infinite ? fmpq_sgn(left->value) : 0) - (right->infinite ? fmpq_sgn(right->value) : 0);
}

static void swap_ends(range *x)
{
    *x = (range){x->high, x->low};
}

void range_init(range *x)
{
    fmpq_init(x->low.value);
    fmpq_init(x->high.value);
    range_set_signs(x, RELATION_ALWAYS);
}

void range_clear(range *x)
{
    fmpq_clear(x->low.value);
    fmpq_clear(x->high.value);
}

void range_set(range *x, const range *source)
{
    end_set(&x->low, &source->low);
    end_set(&x->high, &source->high);
}

void range_set_fmpz(range *x, const fmpz_t value)
{
    end_set_si(&x->low, 0, false, false);
    fmpz_set(fmpq_numref(x->low.value), value);
    end_set(&x->high, &x->low);
}

void range_set_signs(range *x, relation r)
{
    end_set_si(&x->low, r & RELATION_LT ? -1 : 0, r & RELATION_LT, !(r & RELATION_EQ));
    end_set_si(&x->high, r & RELATION_GT ? 1 : 0, r & RELATION_GT, !(r & RELATION_EQ));
}

void range_set_relation(range *x, relation r, const fmpq_t value)
{
    range_set_signs(x, r);
    if (!x->low.infinite)
        fmpq_set(x->low.value, value);
    if (!x->high.infinite)
        fmpq_set(x->high.value, value);
}

bool range_equal(const range *left, const range *right)
{
    return end_compare(&left->low, &right->low) == 0 && left->low.open == right->low.open &&
           end_compare(&left->high, &right->high) == 0 && left->high.open == right->high.open;
}

bool range_is_empty(const range *x)
{
    int order = end_compare(&x->low, &x->high);
    return order > 0 || (order == 0 && (x->low.open || x->high.open));
}

bool range_is_point(const range *x)
{
    return !x->low.open && !x->high.open && fmpq_equal(x->low.value, x->high.value);
}

relation range_signs(const range *x)
{
    int low = fmpq_sgn(x->low.value);
    int high = fmpq_sgn(x->high.value);
    bool zero = (low < 0 || (low == 0 && !x->low.open)) && (high > 0 || (high == 0 && !x->high.open));
    return (relation)((low < 0 ? RELATION_LT : 0) | (zero ? RELATION_EQ : 0) | (high > 0 ? RELATION_GT : 0));
}

void range_negate(range *out, const range *x)
{
    range_set(out, x);
    swap_ends(out);
    fmpq_neg(out->low.value, out->low.value);
    fmpq_neg(out->high.value, out->high.value);
}

static void end_add(range_end *out, const range_end *left, const range_end *right)
{
    if (left->infinite || right->infinite) {
        end_set(out, left->infinite ? left : right);
        return;
    }
    fmpq_add(out->value, left->value, right->value);
    out->open = left->open || right->open;
    out->infinite = false;
}

void range_add(range *out, const range *left, const range *right)
{
    end_add(&out->low, &left->low, &right->low);
    end_add(&out->high, &left->high, &right->high);
}

/* Zero times an infinite end is zero, and a closed zero is reached whatever the other factor is. */
static void end_multiply(range_end *out, const range_end *left, const range_end *right)
{
    int left_sign = fmpq_sgn(left->value);
    int right_sign = fmpq_sgn(right->value);
    if (left_sign == 0 || right_sign == 0) {
        end_set_si(out, 0, false, (left_sign != 0 || left->open) && (right_sign != 0 || right->open));
    } else if (left->infinite || right->infinite) {
        end_set_si(out, left_sign * right_sign, true, true);
    } else {
        fmpq_mul(out->value, left->value, right->value);
        out->infinite = false;
        out->open = left->open || right->open;
    }
}

/* Whether `end` lies further out than `other`, where `direction` is -1 for low ends and 1 for high ones. */
static bool is_beyond(const range_end *end, const range_end *other, int direction)
{
    int order = direction * end_compare(end, other);
    return order > 0 || (order == 0 && other->open && !end->open);
}

void range_multiply(range *out, const range *left, const range *right)
{
    range product;
    range_end corner;
    range_init(&product);
    fmpq_init(corner.value);
    for (int i = 0; i < 4; i++) {
        end_multiply(&corner, i < 2 ? &left->low : &left->high, i % 2 == 0 ? &right->low : &right->high);
        if (i == 0 || is_beyond(&corner, &product.low, -1))
            end_set(&product.low, &corner);
        if (i == 0 || is_beyond(&corner, &product.high, 1))
            end_set(&product.high, &corner);
    }
    fmpq_clear(corner.value);
    range_clear(out);
    *out = product;
}

void range_power(range *out, const range *x, ulong exponent)
{
    relation signs = range_signs(x);
    range_set(out, x);
    fmpq_pow_si(out->low.value, out->low.value, (slong)exponent);
    fmpq_pow_si(out->high.value, out->high.value, (slong)exponent);
    if (exponent % 2 == 1 || !(signs & RELATION_LT))
        return;
    if (!(signs & RELATION_GT) || is_beyond(&out->low, &out->high, 1))
        swap_ends(out);
    if (signs & RELATION_GT)
        end_set_si(&out->low, 0, false, false);
}

static void end_invert(range_end *end, int sign)
{
    if (end->infinite || fmpq_is_zero(end->value))
        end_set_si(end, end->infinite ? 0 : sign, !end->infinite, true);
    else
        fmpq_inv(end->value, end->value);
}

void range_invert(range *out, const range *x)
{
    assert(!(range_signs(x) & RELATION_EQ));
    int sign = range_signs(x) == RELATION_GT ? 1 : -1;
    range_set(out, x);
    swap_ends(out);
    end_invert(&out->low, sign);
    end_invert(&out->high, sign);
}

void range_exclude_zero(range *x)
{
    x->low.open = x->low.open || fmpq_is_zero(x->low.value);
    x->high.open = x->high.open || fmpq_is_zero(x->high.value);
}

static bool take_exact_root(fmpq_t value, ulong order)
{
    fmpq_t root, power;
    fmpq_init(root);
    fmpq_init(power);
    fmpz_root(fmpq_numref(root), fmpq_numref(value), (slong)order);
    fmpz_root(fmpq_denref(root), fmpq_denref(value), (slong)order);
    fmpq_pow_si(power, root, (slong)order);
    bool exact = fmpq_equal(power, value);
    if (exact)
        fmpq_swap(value, root);
    fmpq_clear(power);
    fmpq_clear(root);
    return exact;
}

/* Moves the end outward to a short dyadic bound on its root; the order may be 1. */
static void end_round_root(range_end *end, ulong order, int direction)
{
    bool negative = fmpq_sgn(end->value) < 0;
    arb_t ball;
    arf_t bound;
    arb_init(ball);
    arf_init(bound);
    arb_set_fmpq(ball, end->value, 2 * SHORT_BITS);
    arb_abs(ball, ball);
    arb_root_ui(ball, ball, order, 2 * SHORT_BITS);
    if (negative)
        arb_neg(ball, ball);
    (direction < 0 ? arb_get_lbound_arf : arb_get_ubound_arf)(bound, ball, SHORT_BITS);
    arf_get_fmpq(end->value, bound);
    arf_clear(bound);
    arb_clear(ball);
}

void range_root(range *out, const range *x, ulong order)
{
    range_set(out, x);
    if (order % 2 == 0 && fmpq_sgn(out->low.value) < 0)
        end_set_si(&out->low, 0, false, false);
    if (order % 2 == 0 && fmpq_sgn(out->high.value) < 0)
        end_set_si(&out->high, 0, false, true);
    if (order > 1 && !take_exact_root(out->low.value, order))
        end_round_root(&out->low, order, -1);
    if (order > 1 && !take_exact_root(out->high.value, order))
        end_round_root(&out->high, order, 1);
}

static bool end_narrow(range_end *end, const range_end *other, int direction)
{
    if (!is_beyond(end, other, direction))
        return false;
    range_end inner;
    fmpq_init(inner.value);
    end_set(&inner, other);
    if (fmpq_height_bits(inner.value) > LONG_BITS)
        end_round_root(&inner, 1, direction);
    bool notable = false;
    if (fmpq_height_bits(inner.value) <= HUGE_BITS && is_beyond(end, &inner, direction)) {
        double before = fmpq_get_d(end->value);
        notable = end->infinite || end->open != inner.open ||
                  fabs(before - fmpq_get_d(inner.value)) > fabs(before) / 64;
        end_set(end, &inner);
    }
    fmpq_clear(inner.value);
    return notable;
}

bool range_narrow(range *x, const range *other)
{
    bool low = end_narrow(&x->low, &other->low, -1);
    return end_narrow(&x->high, &other->high, 1) || low;
}

relation relation_product(relation left, relation right)
{
    int signs = (left & RELATION_GT ? right : 0) | (left & RELATION_LT ? relation_mirror(right) : 0);
    return (relation)(signs | (left & RELATION_EQ));
}

relation range_signs_on_box(const fmpz_mpoly_t poly, const range *box, const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count + 1);
    range sum, product, power;
    range_init(&sum);
    range_init(&product);
    range_init(&power);
    range_set_signs(&sum, RELATION_EQ);
    for (slong term = 0; term < poly->length && !(sum.low.infinite && sum.high.infinite); term++) {
        range_set_fmpz(&product, poly->coeffs + term);
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        for (slong v = 0; v < ring->count; v++) {
            if (exponents[v] == 0)
                continue;
            range_power(&power, box + v, exponents[v]);
            range_multiply(&product, &product, &power);
        }
        range_add(&sum, &sum, &product);
    }
    relation signs = range_signs(&sum);
    range_clear(&power);
    range_clear(&product);
    range_clear(&sum);
    flint_free(exponents);
    return signs;
}
