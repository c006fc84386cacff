/* Bisection with truncated Taylor shifts: the search for large degrees.
 *
 * Each octave [2^(e-1), 2^e] is searched apart. On an interval the polynomial is held in fixed point
 * with a rigorous error bound, and only as precisely as its values at the two ends demand. As the
 * intervals shrink the high Taylor coefficients fall below that precision, so both the degree and
 * the coefficients shrink, and the first few levels dominate the cost. An interval that runs out of
 * precision has its ancestors computed again.
 *
 * Descartes' rule does not survive the loss of degree. Instead the Bernstein coefficients of the
 * approximation prove that the polynomial has no zero, or that it is monotonic. */
#include "real/roots/roots_search.h"

enum { GUARD_BITS = 32, SPARE_BITS = 64, CHEAP_LENGTH = 32 };

#define NOT_COMPUTED WORD_MAX

/* The exact sign of a value and, unless it is zero, roughly its binary logarithm. */
typedef struct {
    int sign;
    slong magnitude;
} value;

/* On [index, index + 1] * 2^(octave - level), mapped to [0, 1], the polynomial is
 * 2^scale (approximation + E), where the absolute values of E's coefficients sum to at most `error`.
 * Halving an interval does not increase that sum. */
typedef struct {
    fmpz_poly_t approximation;
    slong scale;
    slong wanted_scale;
    ulong error;
    fmpz_t index;
    value left;
    value middle;
    value right;
    bool right_half_waits;
} node;

typedef struct {
    root_search *search;
    const fmpz_poly_struct *poly;
    bool inverted; /* `poly` is the reversed input, whose roots are the reciprocals */
    slong octave;
    node *path; /* level 0 is [0, 2^octave], level 1 the octave, and each later level a half */
    slong allocated;
    slong guard_bits;
} octave_search;

typedef enum { NO_ZERO, MONOTONIC, UNDECIDED } shape;

static slong node_bits(const node *interval)
{
    return FLINT_ABS(fmpz_poly_max_bits(interval->approximation));
}

/* target(t) = 2^-drop source(2^slope t), with each coefficient rounded towards zero. */
static void rescale(fmpz_poly_t target, const fmpz_poly_t source, slong drop, slong slope)
{
    slong length = source->length;
    fmpz_poly_fit_length(target, length);
    for (slong j = 0; j < length; j++) {
        slong shift = slope * j - drop;
        if (shift >= 0)
            fmpz_mul_2exp(target->coeffs + j, source->coeffs + j, (ulong)shift);
        else
            fmpz_tdiv_q_2exp(target->coeffs + j, source->coeffs + j, (ulong)-shift);
    }
    _fmpz_poly_set_length(target, length);
    _fmpz_poly_normalise(target);
}

static void compute_half(node *half, const node *parent)
{
    slong drop = half->scale - parent->scale;
    half->error = (drop < FLINT_BITS ? parent->error >> drop : 0) + 1 + (ulong)parent->approximation->length;
    if (fmpz_is_even(half->index)) {
        rescale(half->approximation, parent->approximation, drop, -1);
        return;
    }
    fmpz_poly_struct *result = half->approximation;
    rescale(result, parent->approximation, drop, 0);
    slong length = result->length;
    rescale(result, result, -length, -1);
    roots_shift_by_one(result);
    rescale(result, result, length, 0);
    half->error += (ulong)length;
}

/* Computes the node at `level` with a scale of at most `scale`. A node that is computed again gains
 * half its precision, as far as its ancestors have it, which bounds the repeated work. That gain is no reason
 * to compute an ancestor again: in a cluster of roots the precision would grow exponentially with the depth.
 */
static void require_scale(octave_search *state, slong level, slong scale)
{
    slong first = level + 1;
    slong needed = scale;
    while (first > 0 && state->path[first - 1].scale > needed) {
        node *interval = &state->path[--first];
        if (interval->scale != NOT_COMPUTED)
            scale = FLINT_MIN(scale, interval->scale - SPARE_BITS - node_bits(interval) / 2);
        interval->wanted_scale = scale;
    }
    for (slong i = first; i <= level; i++) {
        node *interval = &state->path[i];
        interval->scale =
            i > 0 ? FLINT_MAX(interval->wanted_scale, interval[-1].scale) : interval->wanted_scale;
        if (i > 0) {
            compute_half(interval, interval - 1);
        } else {
            rescale(interval->approximation, state->poly, interval->scale, state->octave);
            interval->error = (ulong)state->poly->length;
        }
    }
}

/* A place in an interval is an integer from 0, its left end, to WHOLE. */
#define PLACE_BITS 60
#define WHOLE (UWORD(1) << PLACE_BITS)
#define HALF (WHOLE / 2)

/* The abscissa of a place, in the variable of state->poly. */
static void abscissa(fmpq_t x, const octave_search *state, slong level, ulong place)
{
    fmpz_mul_2exp(fmpq_numref(x), state->path[level].index, PLACE_BITS);
    fmpz_add_ui(fmpq_numref(x), fmpq_numref(x), place);
    rational_set_dyadic(x, fmpq_numref(x), state->octave - level - PLACE_BITS);
}

/* The part of the interval between two places, in the variable of the input. */
static void input_interval(root_interval *ends, const octave_search *state, slong level, ulong from, ulong to)
{
    fmpq_init(ends->low);
    fmpq_init(ends->high);
    abscissa(ends->low, state, level, from);
    abscissa(ends->high, state, level, to);
    if (state->inverted) {
        fmpq_swap(ends->low, ends->high);
        fmpq_inv(ends->low, ends->low);
        fmpq_inv(ends->high, ends->high);
    }
}

static void record_root(const octave_search *state, slong level, ulong from, ulong to)
{
    root_interval ends;
    input_interval(&ends, state, level, from, to);
    root_list_push(state->search->found, ends.low, ends.high);
    fmpq_clear(ends.low);
    fmpq_clear(ends.high);
}

static bool is_in_window(const octave_search *state, slong level, ulong from)
{
    if (state->search->low == NULL && state->search->high == NULL)
        return true;
    root_interval ends;
    input_interval(&ends, state, level, from, WHOLE);
    bool overlaps = root_search_overlaps(state->search, ends.low, ends.high);
    fmpq_clear(ends.low);
    fmpq_clear(ends.high);
    return overlaps;
}

static bool is_exact_root(const octave_search *state, slong level, ulong place)
{
    const ulong prime = UWORD(1073741789);
    fmpq_t x;
    fmpq_init(x);
    abscissa(x, state, level, place);
    ulong inverse = n_invmod(fmpz_fdiv_ui(fmpq_denref(x), prime), prime);
    ulong image = fmpz_fdiv_ui(fmpq_numref(x), prime) * inverse % prime;
    bool root = fmpz_poly_evaluate_mod(state->poly, image, prime) == 0 && roots_sign_at(state->poly, x) == 0;
    fmpq_clear(x);
    return root;
}

/* False if the approximation cannot tell the sign. */
static bool estimate_value(value *result, const node *interval, ulong place)
{
    const fmpz_poly_struct *approximation = interval->approximation;
    fmpz_t sum;
    fmpz_init(sum);
    for (slong j = approximation->length - 1; j >= 0; j--) {
        fmpz_mul_ui(sum, sum, place);
        fmpz_tdiv_q_2exp(sum, sum, PLACE_BITS);
        fmpz_add(sum, sum, approximation->coeffs + j);
    }
    slong bits = (slong)fmpz_bits(sum);
    *result = (value){fmpz_sgn(sum), interval->scale + bits};
    fmpz_clear(sum);
    return bits > (slong)FLINT_BIT_COUNT(interval->error + (ulong)approximation->length);
}

/* A root that is met on the way is recorded. */
static value certain_value(octave_search *state, slong level, ulong place)
{
    node *interval = &state->path[level];
    value result;
    if (estimate_value(&result, interval, place))
        return result;
    if (is_exact_root(state, level, place)) {
        record_root(state, level, place, place);
        return (value){0, interval->scale + 2 * state->guard_bits};
    }
    do
        require_scale(state, level, interval->scale - 1);
    while (!estimate_value(&result, interval, place));
    return result;
}

/* The Bernstein coefficients of the approximation, last first, each rounded by less than 1. */
static void bernstein_coefficients(fmpz_poly_t bernstein, const fmpz_poly_t approximation)
{
    slong length = approximation->length;
    fmpz_poly_reverse(bernstein, approximation, length);
    roots_shift_by_one(bernstein);
    fmpz_t binomial;
    fmpz_init_set_ui(binomial, 1);
    for (slong i = 1; i < bernstein->length; i++) {
        fmpz_mul_ui(binomial, binomial, (ulong)(length - i));
        fmpz_divexact_ui(binomial, binomial, (ulong)i);
        fmpz_tdiv_q(bernstein->coeffs + i, bernstein->coeffs + i, binomial);
    }
    fmpz_clear(binomial);
    fmpz_poly_fit_length(bernstein, length);
    _fmpz_vec_zero(bernstein->coeffs + bernstein->length, length - bernstein->length);
    _fmpz_poly_set_length(bernstein, length);
}

static bool all_on_one_side(const fmpz *numbers, slong count, ulong distance)
{
    flint_bitcnt_t bits = FLINT_BIT_COUNT(distance);
    for (slong i = 0; i < count; i++)
        if (fmpz_bits(numbers + i) <= bits || fmpz_sgn(numbers + i) != fmpz_sgn(numbers))
            return false;
    return count > 0;
}

/* On [0, 1], |E| <= error and |E'| <= degree * error. */
static shape find_shape(const node *interval, slong degree)
{
    slong length = interval->approximation->length;
    fmpz_poly_t bernstein;
    fmpz_poly_init(bernstein);
    bernstein_coefficients(bernstein, interval->approximation);
    shape result = UNDECIDED;
    if (all_on_one_side(bernstein->coeffs, length, interval->error + 1)) {
        result = NO_ZERO;
    } else {
        for (slong i = 0; i + 1 < length; i++)
            fmpz_sub(bernstein->coeffs + i, bernstein->coeffs + i, bernstein->coeffs + i + 1);
        if (all_on_one_side(bernstein->coeffs, length - 1, (ulong)degree * interval->error + 2))
            result = MONOTONIC;
    }
    fmpz_poly_clear(bernstein);
    return result;
}

static slong smaller_magnitude(value left, value right)
{
    if ((left.sign == 0) != (right.sign == 0))
        return left.sign == 0 ? right.magnitude : left.magnitude;
    return FLINT_MIN(left.magnitude, right.magnitude);
}

/* Keeps bits in reserve for the descendants, in proportion to how much the values vary. */
static void approximate(octave_search *state, slong level)
{
    node *interval = &state->path[level];
    const node *parent = interval - 1;
    slong smallest = smaller_magnitude(interval->left, interval->right);
    slong range = FLINT_MAX(parent->scale + node_bits(parent) - smallest, 0);
    slong needed = smallest - state->guard_bits;
    slong wanted = needed - SPARE_BITS - range / 4;
    require_scale(state, level, parent->scale <= needed ? FLINT_MAX(wanted, parent->scale) : wanted);
}

/* Narrowing is almost free on the short local approximation, and dear on the input later. */
static void record_crossing(const octave_search *state, slong level)
{
    const node *interval = &state->path[level];
    ulong from = 0;
    ulong to = WHOLE;
    value middle;
    for (slong step = 0; step < FLINT_MIN(state->poly->length / 8, PLACE_BITS); step++) {
        ulong place = (from + to) / 2;
        if (!estimate_value(&middle, interval, place))
            break;
        *(middle.sign == interval->left.sign ? &from : &to) = place;
    }
    record_root(state, level, from, to);
}

/* True if the interval has to be halved. Otherwise its root, if it has one, is recorded. */
static bool examine(octave_search *state, slong level)
{
    if (!is_in_window(state, level, 0))
        return false;
    approximate(state, level);
    node *interval = &state->path[level];
    bool crosses = interval->left.sign * interval->right.sign < 0;
    bool costly = interval->approximation->length > CHEAP_LENGTH;
    if (costly) {
        interval->middle = certain_value(state, level, HALF);
        if (crosses || interval->middle.sign != interval->left.sign)
            return true;
    }
    if (find_shape(interval, fmpz_poly_degree(state->poly)) != UNDECIDED) {
        if (crosses)
            record_crossing(state, level);
        return false;
    }
    if (!costly)
        interval->middle = certain_value(state, level, HALF);
    return true;
}

static node *fresh_node(octave_search *state, slong level)
{
    if (level == state->allocated) {
        state->allocated++;
        state->path = flint_realloc(state->path, (size_t)state->allocated * sizeof(node));
        fmpz_poly_init(state->path[level].approximation);
        fmpz_init(state->path[level].index);
    }
    state->path[level].scale = NOT_COMPUTED;
    state->path[level].right_half_waits = false;
    return &state->path[level];
}

static void enter_half(octave_search *state, slong level, bool right)
{
    node *half = fresh_node(state, level + 1);
    node *parent = half - 1;
    fmpz_mul_2exp(half->index, parent->index, 1);
    fmpz_add_ui(half->index, half->index, right);
    half->left = right ? parent->middle : parent->left;
    half->right = right ? parent->right : parent->middle;
    parent->right_half_waits = !right;
}

static rq_status search_octave(octave_search *state)
{
    node *top = fresh_node(state, 0);
    if (!is_in_window(state, 0, HALF))
        return RQ_OK;
    slong largest =
        roots_term_bits(state->poly, roots_largest_term(state->poly, state->octave), state->octave);
    require_scale(state, 0, largest - state->guard_bits - SPARE_BITS);
    top->right = certain_value(state, 0, WHOLE);
    top->middle = certain_value(state, 0, HALF);
    top->right_half_waits = true;

    rq_status status = RQ_OK;
    slong level = 0;
    while (level >= 0 && status == RQ_OK) {
        if (!state->path[level].right_half_waits) {
            level--;
            continue;
        }
        enter_half(state, level++, true);
        while (status == RQ_OK && examine(state, level)) {
            enter_half(state, level++, false);
            status = real_poll(state->search->context);
        }
    }
    return status;
}

rq_status roots_search_octave(root_search *search, const fmpz_poly_t poly, slong octave, bool inverted)
{
    octave_search state = {.search = search, .poly = poly, .inverted = inverted, .octave = octave};
    state.guard_bits = GUARD_BITS + 2 * (slong)FLINT_BIT_COUNT((ulong)poly->length);
    rq_status status = search_octave(&state);
    for (slong level = 0; level < state.allocated; level++) {
        fmpz_poly_clear(state.path[level].approximation);
        fmpz_clear(state.path[level].index);
    }
    flint_free(state.path);
    return status;
}
