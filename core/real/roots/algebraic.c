/* Real algebraic numbers. Intervals decide whatever they can; a gcd decides equality. */
#include "real/roots/algebraic.h"

#include <stdatomic.h>

#include "base/array.h"
#include "real/roots/roots_search.h"

#include ARB_HEADER(arb_fmpz_poly.h)

/* Intervals are refined to about this many bits before a gcd is tried. */
enum { BITS_BEFORE_GCD = 48, GUARD_BITS = 64 };

struct shared_poly {
    atomic_long references;
    fmpz_poly_t poly;
};

/* Takes the coefficients out of `poly`. */
static shared_poly *shared_poly_adopt(fmpz_poly_t poly)
{
    shared_poly *shared = flint_malloc(sizeof *shared);
    atomic_init(&shared->references, 1);
    fmpz_poly_init(shared->poly);
    fmpz_poly_swap(shared->poly, poly);
    return shared;
}

static void shared_poly_release(shared_poly *shared)
{
    if (shared == NULL || atomic_fetch_sub(&shared->references, 1) > 1)
        return;
    fmpz_poly_clear(shared->poly);
    flint_free(shared);
}

static void use_poly(algebraic *number, shared_poly *shared)
{
    if (shared != NULL)
        atomic_fetch_add(&shared->references, 1);
    shared_poly_release(number->poly);
    number->poly = shared;
}

static void notice_collapse(algebraic *number)
{
    if (fmpq_equal(number->interval.low, number->interval.high))
        use_poly(number, NULL);
}

/* `factor` is squarefree and has the number as its only root in the interval. */
static void define_by(algebraic *number, const fmpz_poly_t factor)
{
    if (fmpz_poly_degree(factor) == 1) {
        fmpq_set_fmpz_frac(number->interval.low, factor->coeffs, factor->coeffs + 1);
        fmpq_neg(number->interval.low, number->interval.low);
        fmpq_set(number->interval.high, number->interval.low);
        use_poly(number, NULL);
        return;
    }
    fmpz_poly_t copy;
    fmpz_poly_init(copy);
    fmpz_poly_primitive_part(copy, factor);
    shared_poly_release(number->poly);
    number->poly = shared_poly_adopt(copy);
    fmpz_poly_clear(copy);
}

void algebraic_init(algebraic *number)
{
    number->poly = NULL;
    fmpq_init(number->interval.low);
    fmpq_init(number->interval.high);
}

void algebraic_clear(algebraic *number)
{
    shared_poly_release(number->poly);
    fmpq_clear(number->interval.low);
    fmpq_clear(number->interval.high);
}

void algebraic_set(algebraic *number, const algebraic *source)
{
    fmpq_set(number->interval.low, source->interval.low);
    fmpq_set(number->interval.high, source->interval.high);
    use_poly(number, source->poly);
}

void algebraic_swap(algebraic *left, algebraic *right)
{
    algebraic held = *left;
    *left = *right;
    *right = held;
}

void algebraic_set_fmpq(algebraic *number, const fmpq_t value)
{
    fmpq_set(number->interval.low, value);
    fmpq_set(number->interval.high, value);
    use_poly(number, NULL);
}

bool algebraic_is_rational(const algebraic *number)
{
    return number->poly == NULL;
}

const fmpz_poly_struct *algebraic_poly(const algebraic *number)
{
    return number->poly == NULL ? NULL : number->poly->poly;
}

static bool changes_sign(const fmpz_poly_t poly, const fmpq_t low, const fmpq_t high)
{
    return fmpz_poly_degree(poly) > 0 && roots_sign_at(poly, low) != roots_sign_at(poly, high);
}

void algebraic_minimize(algebraic *number)
{
    if (number->poly == NULL)
        return;
    fmpz_poly_factor_t factors;
    fmpz_poly_factor_init(factors);
    fmpz_poly_factor(factors, number->poly->poly);
    for (slong i = 0; i < factors->num && factors->num > 1; i++) {
        if (changes_sign(factors->p + i, number->interval.low, number->interval.high)) {
            define_by(number, factors->p + i);
            break;
        }
    }
    fmpz_poly_factor_clear(factors);
}

/* Two rationals with denominators below 2^bits differ by more than 2^(-2 bits), and the denominator
 * of a root divides the leading coefficient. */
bool algebraic_recognise_rational(algebraic *number, slong bits)
{
    if (number->poly != NULL)
        algebraic_refine(number, 2 * FLINT_MIN(bits, (slong)fmpz_bits(fmpz_poly_lead(number->poly->poly))));
    if (number->poly == NULL)
        return true;
    fmpq_t candidate;
    fmpq_init(candidate);
    rational_simplest_between(candidate, number->interval.low, number->interval.high);
    const fmpz_poly_struct *poly = number->poly->poly;
    if (fmpz_divisible(fmpz_poly_lead(poly), fmpq_denref(candidate)) && roots_sign_at(poly, candidate) == 0)
        algebraic_set_fmpq(number, candidate);
    fmpq_clear(candidate);
    return number->poly == NULL;
}

void algebraic_refine(algebraic *number, slong bits)
{
    if (number->poly == NULL)
        return;
    root_refine(&number->interval, number->poly->poly, bits);
    notice_collapse(number);
}

/* Doubles the accuracy, or gains a few bits on a wide interval. */
static void refine_further(algebraic *number)
{
    if (number->poly == NULL)
        return;
    slong reached = root_accuracy(&number->interval);
    algebraic_refine(number, reached + FLINT_MAX(FLINT_ABS(reached), 4));
}

static slong integer_bits(const fmpq_t value)
{
    return FLINT_MAX((slong)fmpz_bits(fmpq_numref(value)) - (slong)fmpz_bits(fmpq_denref(value)), 0) + 1;
}

/* Returns a working precision that suits the ball. */
static slong enclose_as_is(arb_t ball, const algebraic *number, slong bits)
{
    const root_interval *interval = &number->interval;
    slong precision =
        FLINT_MAX(bits, 0) + FLINT_MAX(integer_bits(interval->low), integer_bits(interval->high)) + 8;
    arb_set_fmpq(ball, interval->low, precision);
    if (number->poly != NULL) {
        arb_t high;
        arb_init(high);
        arb_set_fmpq(high, interval->high, precision);
        arb_union(ball, ball, high, precision);
        arb_clear(high);
    }
    return precision;
}

void algebraic_enclose(arb_t ball, algebraic *number, slong bits)
{
    algebraic_refine(number, bits);
    enclose_as_is(ball, number, bits);
}

int algebraic_compare_fmpq(algebraic *number, const fmpq_t value)
{
    root_interval *interval = &number->interval;
    if (number->poly == NULL) {
        int order = fmpq_cmp(interval->low, value);
        return (order > 0) - (order < 0);
    }
    if (fmpq_cmp(value, interval->low) <= 0)
        return 1;
    if (fmpq_cmp(value, interval->high) >= 0)
        return -1;
    int side = roots_sign_at(number->poly->poly, value);
    if (side != 0)
        side *= roots_sign_at(number->poly->poly, interval->low);
    if (side >= 0)
        fmpq_set(interval->low, value);
    if (side <= 0)
        fmpq_set(interval->high, value);
    notice_collapse(number);
    return side;
}

static int order_of_intervals(const algebraic *left, const algebraic *right)
{
    if (fmpq_cmp(left->interval.high, right->interval.low) < 0)
        return -1;
    return fmpq_cmp(left->interval.low, right->interval.high) > 0;
}

/* The intervals meet. The numbers are equal if a common factor has a root in the intersection. */
static bool are_equal(algebraic *left, algebraic *right)
{
    if (right->poly == NULL)
        return algebraic_compare_fmpq(left, right->interval.low) == 0;
    if (left->poly == NULL)
        return algebraic_compare_fmpq(right, left->interval.low) == 0;
    const fmpq *low = (fmpq_cmp(left->interval.low, right->interval.low) > 0 ? left : right)->interval.low;
    const fmpq *high =
        (fmpq_cmp(left->interval.high, right->interval.high) < 0 ? left : right)->interval.high;
    if (left->poly == right->poly || fmpz_poly_equal(left->poly->poly, right->poly->poly))
        return changes_sign(left->poly->poly, low, high);

    fmpz_poly_t common;
    fmpz_poly_init(common);
    fmpz_poly_gcd(common, left->poly->poly, right->poly->poly);
    bool equal = changes_sign(common, low, high);
    if (equal) {
        define_by(left, common);
        algebraic_set(right, left);
    }
    fmpz_poly_clear(common);
    return equal;
}

int algebraic_compare(algebraic *left, algebraic *right)
{
    bool may_be_equal = true;
    while (left != right) {
        int order = order_of_intervals(left, right);
        if (order != 0)
            return order;
        slong left_accuracy = root_accuracy(&left->interval);
        slong right_accuracy = root_accuracy(&right->interval);
        bool cheap = left->poly == NULL || right->poly == NULL || left->poly == right->poly;
        if (may_be_equal && (cheap || FLINT_MIN(left_accuracy, right_accuracy) >= BITS_BEFORE_GCD)) {
            if (are_equal(left, right))
                break;
            may_be_equal = false;
        } else {
            refine_further(left_accuracy <= right_accuracy ? left : right);
        }
    }
    return 0;
}

static int sign_on_interval(const fmpz_poly_t poly, const algebraic *number)
{
    slong bits = FLINT_MAX(root_accuracy(&number->interval), 0) + GUARD_BITS;
    arb_t ball;
    arb_t image;
    arb_init(ball);
    arb_init(image);
    slong precision = enclose_as_is(ball, number, bits);
    arb_fmpz_poly_evaluate_arb(image, poly, ball, precision);
    int sign = arb_contains_zero(image) ? 0 : arf_sgn(arb_midref(image));
    arb_clear(ball);
    arb_clear(image);
    return sign;
}

static bool is_root_of(const fmpz_poly_t poly, algebraic *number)
{
    fmpz_poly_t common;
    fmpz_poly_init(common);
    fmpz_poly_gcd(common, poly, number->poly->poly);
    bool root = changes_sign(common, number->interval.low, number->interval.high);
    if (root && common->length < number->poly->poly->length)
        define_by(number, common);
    fmpz_poly_clear(common);
    return root;
}

int algebraic_sign_of(const fmpz_poly_t poly, algebraic *number)
{
    if (fmpz_poly_degree(poly) < 1)
        return poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs);
    bool may_vanish = true;
    while (number->poly != NULL) {
        int sign = sign_on_interval(poly, number);
        if (sign != 0)
            return sign;
        if (may_vanish && root_accuracy(&number->interval) >= BITS_BEFORE_GCD) {
            if (is_root_of(poly, number))
                return 0;
            may_vanish = false;
        }
        refine_further(number);
    }
    return roots_sign_at(poly, number->interval.low);
}

/* 0 <= low < high, where a zero denominator makes `high` infinite. Both are consumed. This walks the
 * continued fractions of the ends for as long as they agree. */
static void simplest_positive(fmpq_t simplest, fmpq_t low, fmpq_t high)
{
    fmpz_t quotient;
    fmpq_t previous;
    fmpz_init(quotient);
    fmpq_init(previous);
    fmpz_one(fmpq_numref(simplest));
    fmpz_zero(fmpq_denref(simplest));
    for (bool done = false; !done;) {
        fmpz_fdiv_qr(quotient, fmpq_numref(low), fmpq_numref(low), fmpq_denref(low));
        fmpz_submul(fmpq_numref(high), quotient, fmpq_denref(high));
        done = fmpz_cmp(fmpq_numref(high), fmpq_denref(high)) > 0;
        fmpz_add_ui(quotient, quotient, done);
        fmpz_addmul(fmpq_numref(previous), quotient, fmpq_numref(simplest));
        fmpz_addmul(fmpq_denref(previous), quotient, fmpq_denref(simplest));
        fmpq_swap(previous, simplest);
        fmpz_swap(fmpq_numref(low), fmpq_denref(high));
        fmpz_swap(fmpq_denref(low), fmpq_numref(high));
    }
    fmpz_clear(quotient);
    fmpq_clear(previous);
}

void rational_simplest_between(fmpq_t simplest, const fmpq *low, const fmpq *high)
{
    bool negative = high != NULL && fmpq_sgn(high) <= 0;
    if (!negative && (low == NULL || fmpq_sgn(low) < 0)) {
        fmpq_zero(simplest);
        return;
    }
    const fmpq *outer = negative ? low : high;
    fmpq_t near;
    fmpq_t far;
    fmpq_init(near);
    fmpq_init(far);
    fmpq_abs(near, negative ? high : low);
    if (outer != NULL)
        fmpq_abs(far, outer);
    else
        fmpz_swap(fmpq_numref(far), fmpq_denref(far));
    simplest_positive(simplest, near, far);
    if (negative)
        fmpq_neg(simplest, simplest);
    fmpq_clear(near);
    fmpq_clear(far);
}

/* The simplest rational between the outer ends is the answer as soon as it lies between the numbers.
 * A miss moves an end to the candidate; refining as well keeps the number of rounds logarithmic. */
void algebraic_simplest_between(fmpq_t simplest, algebraic *low, algebraic *high)
{
    for (slong round = 1;; round++) {
        rational_simplest_between(simplest, low == NULL ? NULL : low->interval.low,
                                  high == NULL ? NULL : high->interval.high);
        algebraic *missed = NULL;
        if (low != NULL && algebraic_compare_fmpq(low, simplest) >= 0)
            missed = low;
        else if (high != NULL && algebraic_compare_fmpq(high, simplest) <= 0)
            missed = high;
        if (missed == NULL)
            return;
        if (round > 1)
            refine_further(missed);
    }
}

static algebraic *list_append(algebraic_list *list)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    algebraic_init(&list->items[list->count]);
    return &list->items[list->count++];
}

void algebraic_list_push(algebraic_list *list, const algebraic *number)
{
    algebraic copy;
    algebraic_init(&copy);
    algebraic_set(&copy, number);
    *list_append(list) = copy;
}

rq_status algebraic_list_add_roots_between(algebraic_list *list, const fmpz_poly_t poly, const fmpq *low,
                                           const fmpq *high, rq_context *context)
{
    root_list roots;
    root_list_init(&roots);
    rq_status status = roots_isolate_between(&roots, poly, low, high, context);
    shared_poly *shared = NULL;
    for (slong i = 0; i < roots.count; i++) {
        algebraic *number = list_append(list);
        fmpq_swap(number->interval.low, roots.items[i].low);
        fmpq_swap(number->interval.high, roots.items[i].high);
        if (fmpq_equal(number->interval.low, number->interval.high))
            continue;
        if (shared == NULL)
            shared = shared_poly_adopt(roots.poly);
        use_poly(number, shared);
    }
    shared_poly_release(shared);
    root_list_clear(&roots);
    return status;
}

rq_status algebraic_list_add_roots(algebraic_list *list, const fmpz_poly_t poly, rq_context *context)
{
    return algebraic_list_add_roots_between(list, poly, NULL, NULL, context);
}
