/* Bisection under Descartes' rule of signs, in exact integers: the search for small degrees. */
#include "real/roots/roots_search.h"

enum { POLL_INTERVAL = 64 };

/* The interval [index, index + 1] * 2^exponent, and the polynomial mapped from it to [0, 1]. */
typedef struct {
    fmpz *coefficients;
    fmpz_t index;
    slong exponent;
} piece;

typedef struct {
    piece *items; /* slots below `allocated` keep their storage when they are popped */
    slong count;
    slong allocated;
    slong length;
    fmpz *scratch;
} piece_stack;

static piece *push_piece(piece_stack *stack)
{
    if (stack->count == stack->allocated) {
        stack->allocated++;
        stack->items = flint_realloc(stack->items, (size_t)stack->allocated * sizeof(piece));
        stack->items[stack->count].coefficients = _fmpz_vec_init(stack->length);
        fmpz_init(stack->items[stack->count].index);
    }
    return &stack->items[stack->count++];
}

static void piece_stack_clear(piece_stack *stack)
{
    for (slong i = 0; i < stack->allocated; i++) {
        _fmpz_vec_clear(stack->items[i].coefficients, stack->length);
        fmpz_clear(stack->items[i].index);
    }
    flint_free(stack->items);
    _fmpz_vec_clear(stack->scratch, stack->length);
}

/* p(t) becomes p(2^exponent t), up to a positive factor. */
static void scale_variable(fmpz *coefficients, slong length, slong exponent)
{
    for (slong j = 0; j < length; j++) {
        slong shift = exponent >= 0 ? exponent * j : -exponent * (length - 1 - j);
        fmpz_mul_2exp(coefficients + j, coefficients + j, (ulong)shift);
    }
}

/* One pass of Horner's scheme for p(t + 1), after which coefficient `first` is final. */
static void shift_pass(fmpz *coefficients, slong length, slong first)
{
    for (slong j = length - 2; j >= first; j--)
        fmpz_add(coefficients + j, coefficients + j, coefficients + j + 1);
}

/* The number of roots in (0, 1) if Descartes' rule shows it to be 0, or 1 with no root at an end.
 * Otherwise 2. */
static int count_roots(piece_stack *stack, const fmpz *coefficients)
{
    slong length = stack->length;
    fmpz *shifted = stack->scratch;
    for (slong j = 0; j < length; j++)
        fmpz_set(shifted + j, coefficients + length - 1 - j);
    int variations = 0;
    int previous = 0;
    for (slong j = 0; j < length && variations < 2; j++) {
        shift_pass(shifted, length, j);
        int sign = fmpz_sgn(shifted + j);
        variations += sign * previous < 0;
        if (sign != 0)
            previous = sign;
    }
    if (variations == 1 && (fmpz_is_zero(shifted) || fmpz_is_zero(coefficients)))
        return 2;
    return variations;
}

/* Replaces the top piece by its halves, and records a root between them. */
static void bisect(piece_stack *stack, root_list *found, fmpq_t middle)
{
    piece *right = push_piece(stack);
    piece *left = right - 1;
    scale_variable(left->coefficients, stack->length, -1);
    fmpz_mul_2exp(left->index, left->index, 1);
    left->exponent--;

    _fmpz_vec_set(right->coefficients, left->coefficients, stack->length);
    for (slong j = 0; j < stack->length; j++)
        shift_pass(right->coefficients, stack->length, j);
    fmpz_add_ui(right->index, left->index, 1);
    right->exponent = left->exponent;
    if (fmpz_is_zero(right->coefficients)) {
        rational_set_dyadic(middle, right->index, right->exponent);
        root_list_push(found, middle, middle);
    }
}

static void piece_ends(fmpq_t low, fmpq_t high, piece *interval)
{
    rational_set_dyadic(low, interval->index, interval->exponent);
    fmpz_add_ui(fmpq_numref(high), interval->index, 1);
    rational_set_dyadic(high, fmpq_numref(high), interval->exponent);
}

static void examine_top(piece_stack *stack, root_search *search, fmpq_t low, fmpq_t high)
{
    piece *top = &stack->items[stack->count - 1];
    bool wanted = true;
    if (search->low != NULL || search->high != NULL) {
        piece_ends(low, high, top);
        wanted = root_search_overlaps(search, low, high);
    }
    int count = wanted ? count_roots(stack, top->coefficients) : 0;
    if (count == 1) {
        piece_ends(low, high, top);
        root_list_push(search->found, low, high);
    }
    if (count == 2)
        bisect(stack, search->found, low);
    else
        stack->count--;
}

rq_status roots_search_exact(root_search *search, const fmpz_poly_t poly)
{
    slong exponent = 0;
    if (!roots_positive_bound(&exponent, poly))
        return RQ_OK;

    piece_stack stack = {NULL, 0, 0, poly->length, _fmpz_vec_init(poly->length)};
    piece *whole = push_piece(&stack);
    _fmpz_vec_set(whole->coefficients, poly->coeffs, poly->length);
    scale_variable(whole->coefficients, poly->length, exponent);
    whole->exponent = exponent;

    fmpq_t low;
    fmpq_t high;
    fmpq_init(low);
    fmpq_init(high);
    rq_status status = RQ_OK;
    for (slong step = 1; stack.count > 0 && status == RQ_OK; step++) {
        examine_top(&stack, search, low, high);
        if (step % POLL_INTERVAL == 0)
            status = real_poll(search->context);
    }
    fmpq_clear(low);
    fmpq_clear(high);
    piece_stack_clear(&stack);
    return status;
}
