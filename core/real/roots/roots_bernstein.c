/* Bisection under Descartes' rule of signs, in doubles with error bounds: the search for moderate degrees.
 *
 * With x = 2^balance t / (1 - t), the positive roots lie in 0 < t < 1, and the Bernstein coefficients there
 * are the polynomial's own over the binomials. A piece on which the bounds leave a sign in doubt is computed
 * again in integers, which is rare; a deep cluster is left to the truncated search. The bounds need IEEE
 * doubles that round to nearest. */
#include <math.h>

#include "base/array.h"
#include "base/work.h"
#include "real/roots/roots_search.h"

/* The largest entry is near 2^TOP_EXPONENT, which leaves room for sums and for binomials. */
enum { MOST_DEGREE = 300, TOP_EXPONENT = 400, MOST_SPREAD = 1000, MOST_NARROWING = 20 };

/* The exact coefficients of a piece grow by level * degree bits. Beyond this many, truncation is cheaper. */
enum { MOST_GROWTH = 1 << 14 };

/* Every error bound is at least this, which covers underflow. */
static const double LEAST_ERROR = 0x1p-1000;

/* A coefficient, times a positive constant of its piece, and a bound on its error. */
typedef double entry __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double))));

/* The t in [index, index + 1] / 2^level. */
typedef struct {
    entry *entries;
    fmpz_t index;
    slong level;
} piece;

typedef struct {
    root_search *search;
    const fmpz_poly_struct *poly;
    slong degree;
    slong balance;
    slong bound;       /* every root is below 2^bound */
    double *binomials; /* each within 2 * degree roundings */
    double slack;      /* 4 * (degree + 4) roundings */
    fmpz_poly_t in_t;  /* the polynomial in powers of t; zero until it is needed */
    piece *pieces;     /* a stack; slots below `allocated` keep their storage when they are popped */
    slong count;
    slong allocated;
} bisection;

static slong lowest_power(const fmpz_poly_t poly)
{
    slong power = 0;
    while (fmpz_is_zero(poly->coeffs + power))
        power++;
    return power;
}

/* At 2^balance the first and last terms are about as large as each other. */
static slong find_balance(const fmpz_poly_t poly)
{
    slong low = lowest_power(poly);
    slong high = poly->length - 1;
    return (roots_term_bits(poly, low, 0) - roots_term_bits(poly, high, 0)) / FLINT_MAX(high - low, 1);
}

bool roots_suit_doubles(const fmpz_poly_t poly)
{
    if (poly->length > MOST_DEGREE + 1)
        return false;
    slong balance = find_balance(poly);
    slong spread = roots_term_bits(poly, roots_largest_term(poly, balance), balance) -
                   roots_term_bits(poly, poly->length - 1, balance);
    return spread <= MOST_SPREAD;
}

static piece *push_piece(bisection *b)
{
    if (b->count == b->allocated) {
        b->pieces = flint_realloc(b->pieces, (size_t)++b->allocated * sizeof(piece));
        b->pieces[b->count].entries = array_new(entry, b->degree + 1);
        fmpz_init(b->pieces[b->count].index);
    }
    return b->pieces + b->count++;
}

/* Entry j stands for integers[j] * 2^(slope j) over its binomial. Returns their changes of sign. */
static slong load(piece *p, const fmpz *integers, slong slope, const bisection *b)
{
    slong top = WORD_MIN;
    for (slong j = 0; j <= b->degree; j++) {
        if (!fmpz_is_zero(integers + j))
            top = FLINT_MAX(top, (slong)fmpz_bits(integers + j) + slope * j);
    }
    slong changes = 0;
    for (slong j = 0, previous = 0; j <= b->degree; j++) {
        slong exponent = 0;
        double value = fmpz_get_d_2exp(&exponent, integers + j) / b->binomials[j];
        value =
            value == 0 ? 0 : ldexp(value, (int)FLINT_MAX(exponent + slope * j - top + TOP_EXPONENT, -2000));
        p->entries[j] = (entry){value, fabs(value) * b->slack + LEAST_ERROR};
        slong sign = fmpz_sgn(integers + j);
        changes += sign * previous < 0;
        previous = sign != 0 ? sign : previous;
    }
    work_charge(40 * (double)b->degree);
    return changes;
}

/* The x at t = (index + place / 2^steps) / 2^level. The bound stands in for infinity. */
static void abscissa(fmpq_t x, const piece *p, ulong place, slong steps, const bisection *b)
{
    fmpz *rest = fmpq_denref(x);
    fmpz_mul_2exp(fmpq_numref(x), p->index, (ulong)steps);
    fmpz_add_ui(fmpq_numref(x), fmpq_numref(x), place);
    fmpz_one(rest);
    fmpz_mul_2exp(rest, rest, (ulong)(p->level + steps));
    fmpz_sub(rest, rest, fmpq_numref(x));
    if (fmpz_is_zero(rest)) {
        rational_set_dyadic(x, (fmpz[]){1}, b->bound);
        return;
    }
    fmpz *scaled = b->balance >= 0 ? fmpq_numref(x) : rest;
    fmpz_mul_2exp(scaled, scaled, (ulong)FLINT_ABS(b->balance));
    fmpq_canonicalise(x);
}

static void record(const piece *p, ulong from, ulong to, slong steps, const bisection *b)
{
    fmpq *ends = _fmpq_vec_init(2);
    abscissa(ends, p, from, steps, b);
    abscissa(ends + 1, p, to, steps, b);
    root_list_push(b->search->found, ends, ends + 1);
    _fmpq_vec_clear(ends, 2);
}

/* p(t) becomes p(2^exponent t), up to a positive factor. */
static void scale_variable(fmpz_poly_t poly, slong degree, slong exponent)
{
    for (slong j = 0; j < poly->length; j++)
        fmpz_mul_2exp(poly->coeffs + j, poly->coeffs + j,
                      (ulong)(exponent * (exponent >= 0 ? j : j - degree)));
}

/* p(t) becomes (1 + step t)^degree p(t / (1 + step t)). */
static void change_basis(fmpz_poly_t poly, slong degree, slong step)
{
    fmpz_poly_reverse(poly, poly, degree + 1);
    fmpz_poly_taylor_shift(poly, poly, (fmpz[]){step});
    fmpz_poly_reverse(poly, poly, degree + 1);
}

/* The changes of sign of the exact coefficients; a lone one beside a root at an end counts as two. Such a
 * root is recorded. */
static slong count_exactly(piece *p, bisection *b)
{
    if (b->in_t->length == 0) {
        fmpz_poly_set(b->in_t, b->poly);
        scale_variable(b->in_t, b->degree, b->balance);
        change_basis(b->in_t, b->degree, -1);
    }
    fmpz_poly_t local;
    fmpz_poly_init(local);
    fmpz_poly_set(local, b->in_t);
    scale_variable(local, b->degree, -p->level);
    fmpz_poly_taylor_shift(local, local, p->index);
    change_basis(local, b->degree, 1);
    fmpz_poly_fit_length(local, b->degree + 1);
    _fmpz_vec_zero(local->coeffs + local->length, b->degree + 1 - local->length);
    slong changes = load(p, local->coeffs, 0, b);
    for (ulong end = 0; end < 2; end++) {
        if (!fmpz_is_zero(local->coeffs + end * (ulong)b->degree))
            continue;
        if (end == 1 || !fmpz_is_zero(p->index))
            record(p, end, end, 0, b);
        changes *= 2;
    }
    fmpz_poly_clear(local);
    return changes;
}

/* The changes among the signs that are certain; -1 if those in doubt could matter. */
static slong count_roughly(const piece *p, slong degree)
{
    slong changes = 0;
    bool certain = true;
    for (slong j = 0, previous = 0; j <= degree; j++) {
        slong sign = (p->entries[j][0] > p->entries[j][1]) - (p->entries[j][0] < -p->entries[j][1]);
        certain = certain && sign != 0;
        changes += sign * previous < 0;
        previous = sign != 0 ? sign : previous;
    }
    return certain || changes > 1 ? changes : -1;
}

/* Takes into each bound the roundings of one pass over the entries, those of the bounds themselves too. */
static entry loosened(entry e, const bisection *b)
{
    return (entry){e[0], e[1] + (fabs(e[0]) + e[1]) * b->slack + LEAST_ERROR};
}

/* Replaces the top piece by its halves, by de Casteljau's algorithm. Each new entry is a mean of the old
 * ones. */
static void bisect(bisection *b)
{
    piece *left = push_piece(b);
    piece *right = left - 1;
    entry *row = right->entries;
    for (slong j = 0; j <= b->degree; j++)
        row[j] = loosened(row[j], b);
    double power = 1;
    for (slong last = b->degree; last >= 0; last--) {
        left->entries[b->degree - last] = row[0] * power;
        for (slong j = 0; j < last; j++)
            row[j] += row[j + 1];
        row[last] *= power;
        power /= 2;
    }
    left->level = ++right->level;
    fmpz_mul_2exp(left->index, right->index, 1);
    fmpz_add_ui(right->index, left->index, 1);
    work_charge(150 + (double)b->degree * (10 + 0.25 * (double)b->degree));
}

/* The sign at a place between 0 and 1, or 0 if that is in doubt. Powers that underflow cost less than the
 * last term of the bound. */
static int rough_sign(const piece *p, double place, const bisection *b)
{
    entry sum = {0, 0};
    double power = 1;
    for (slong j = b->degree; j >= 0; j--) {
        sum = sum * place + loosened(loosened(p->entries[j], b), b) * (b->binomials[j] * power);
        power *= 1 - place;
    }
    work_charge(4 * (double)b->degree);
    double bound = sum[1] + 0x1p-100;
    return (sum[0] > bound) - (sum[0] < -bound);
}

/* Narrowing is almost free here, and dear on the input later. */
static void record_crossing(const piece *p, const bisection *b)
{
    int first = (p->entries[0][0] > 0) - (p->entries[0][0] < 0);
    ulong from = 0;
    slong steps = 0;
    for (; first != 0 && steps < FLINT_MIN(b->degree - 3, MOST_NARROWING); steps++) {
        int sign = rough_sign(p, (double)(2 * from + 1) / (double)(UWORD(2) << steps), b);
        if (sign == 0)
            break;
        from = 2 * from + (sign == first);
    }
    record(p, from, from + 1, steps, b);
}

static bool is_in_window(const piece *p, const bisection *b)
{
    const root_search *search = b->search;
    if (search->high == NULL && (search->low == NULL || fmpq_sgn(search->low) <= 0))
        return true;
    fmpq *ends = _fmpq_vec_init(2);
    abscissa(ends, p, 0, 0, b);
    abscissa(ends + 1, p, 1, 0, b);
    bool overlaps = root_search_overlaps(search, ends, ends + 1);
    _fmpq_vec_clear(ends, 2);
    return overlaps;
}

static void examine_top(bisection *b, slong changes)
{
    piece *top = b->pieces + b->count - 1;
    if (changes != 0 && !is_in_window(top, b))
        changes = 0;
    if (changes < 0)
        changes = count_exactly(top, b);
    if (changes == 1)
        record_crossing(top, b);
    if (changes > 1)
        bisect(b);
    else
        b->count--;
}

rq_status roots_search_bernstein(root_search *search, const fmpz_poly_t poly)
{
    bisection b = {.search = search, .poly = poly, .degree = poly->length - 1, .balance = find_balance(poly)};
    if (!roots_positive_bound(&b.bound, poly))
        return RQ_OK;
    b.slack = (double)(b.degree + 4) * 0x1p-51;
    b.binomials = array_new(double, b.degree + 1);
    b.binomials[0] = 1;
    for (slong j = 1; j <= b.degree; j++)
        b.binomials[j] = b.binomials[j - 1] * (double)(b.degree + 1 - j) / (double)j;
    fmpz_poly_init(b.in_t);
    piece *whole = push_piece(&b);
    whole->level = 0;
    examine_top(&b, load(whole, poly->coeffs, b.balance, &b) * (1 + fmpz_is_zero(poly->coeffs)));
    rq_status status = RQ_OK;
    while (b.count > 0 && status == RQ_OK) {
        slong changes = count_roughly(b.pieces + b.count - 1, b.degree);
        if (changes < 0 && b.pieces[b.count - 1].level * b.degree > MOST_GROWTH)
            break;
        examine_top(&b, changes);
        status = real_poll(search->context);
    }
    for (slong i = 0; i < b.allocated; i++) {
        flint_free(b.pieces[i].entries);
        fmpz_clear(b.pieces[i].index);
    }
    flint_free(b.pieces);
    flint_free(b.binomials);
    fmpz_poly_clear(b.in_t);
    if (status != RQ_OK || b.count == 0)
        return status;
    root_list_empty(search->found);
    return roots_search_truncated(search, &poly, 1);
}
