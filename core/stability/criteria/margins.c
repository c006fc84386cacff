#include "stability/criteria/margins.h"

#include <math.h>

#include "base/work.h"
#include "stability/criteria/symbol.h"

enum { MOST_TERMS = 3 << 20 };

void margins_init(margin_sequence *sequence, const fmpz_mpoly_t poly, const rq_system *system)
{
    *sequence = (margin_sequence){.system = system};
    fmpz_mpoly_init(sequence->poly, system->ring->z);
    fmpz_mpoly_set(sequence->poly, poly, system->ring->z);
    poly_set_init(&sequence->margins, system->ring);
    poly_set_init(&sequence->earlier, system->ring);
}

void margins_clear(margin_sequence *sequence)
{
    fmpz_mpoly_clear(sequence->poly, sequence->system->ring->z);
    poly_set_clear(&sequence->margins);
    poly_set_clear(&sequence->earlier);
}

slong margins_degree(const margin_sequence *sequence)
{
    return fmpz_mpoly_degree_si(sequence->poly, system_variable(sequence->system), sequence->system->ring->z);
}

/* For a real a z^2 + b z + c the conditions are a (a - c), a (a + b + c) and a (a - b + c) >= 0. For b z + c
 * they are the last two, with b for the first factor and the sign of the last changed. */
static void real_margins(margin_sequence *s, slong degree)
{
    static const int weights[2][3][3] = {{{1, 1}, {-1, 1}}, {{-1, 0, 1}, {1, 1, 1}, {1, -1, 1}}};
    const poly_ring *ring = s->system->ring;
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, ring->z);
    for (int row = 0; row <= degree; row++) {
        fmpz_mpoly_struct *sum = poly_set_push(&s->margins);
        for (int k = 0; k <= degree; k++) {
            poly_coefficient(coefficient, s->poly, system_variable(s->system), k, ring);
            fmpz_mpoly_scalar_mul_si(coefficient, coefficient, weights[degree - 1][row][k], ring->z);
            fmpz_mpoly_add(sum, sum, coefficient, ring->z);
        }
        if (s->lead_sign != 0)
            fmpz_mpoly_set_si(coefficient, s->lead_sign, ring->z);
        fmpz_mpoly_mul(sum, sum, coefficient, ring->z);
        symbol_reduce(sum, s->system);
        symbol_lower(sum, s->system);
    }
    fmpz_mpoly_zero(s->poly, ring->z);
    fmpz_mpoly_clear(coefficient, ring->z);
}

/* Divides over the Gaussian integers if that is exact. */
static bool divide(fmpz_mpoly_t poly, const fmpz_mpoly_t divisor, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t parts[3];
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    bool exact = false;
    if (fmpz_mpoly_degree_si(divisor, system_unit(system), ring->z) < 1) {
        exact = fmpz_mpoly_divides(parts[0], poly, divisor, ring->z);
    } else {
        poly_coefficient(parts[1], divisor, system_unit(system), 0, ring);
        fmpz_mpoly_scalar_mul_si(parts[1], parts[1], 2, ring->z);
        fmpz_mpoly_sub(parts[1], parts[1], divisor, ring->z);
        fmpz_mpoly_mul(parts[2], poly, parts[1], ring->z);
        fmpz_mpoly_mul(parts[1], divisor, parts[1], ring->z);
        symbol_reduce(parts[1], system);
        symbol_reduce(parts[2], system);
        exact = fmpz_mpoly_divides(parts[0], parts[2], parts[1], ring->z);
    }
    if (exact)
        fmpz_mpoly_swap(poly, parts[0], ring->z);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    return exact;
}

/* As in Bareiss's method, a transform is divisible by the margin of two steps before. That is positive, so
 * the division changes neither roots nor signs. */
static void divide_by_earlier(margin_sequence *s, fmpz_mpoly_t next, fmpz_mpoly_t margin, slong degree)
{
    if (s->earlier.count >= 2 && divide(next, s->earlier.items + s->earlier.count - 2, s->system)) {
        poly_coefficient(margin, next, system_variable(s->system), degree - 1, s->system->ring);
        symbol_lower(margin, s->system);
    }
    symbol_lower(next, s->system);
}

static void transform(margin_sequence *s, slong degree)
{
    const rq_system *system = s->system;
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t next;
    fmpz_mpoly_init(next, ring->z);
    fmpz_mpoly_struct *margin = poly_set_push(&s->margins);
    symbol_schur_step(next, margin, s->poly, system);
    if (next->length == 0) {
        /* Self-inversive: by Cohn's theorem the derivative decides. */
        fmpz_mpoly_derivative(next, s->poly, system_variable(system), ring->z);
        poly_set_truncate(&s->earlier, 0);
    } else if (margin->length == 0) {
        /* The roots' moduli multiply to 1, and are not all 1 where the transform is not zero. */
        slong top = fmpz_mpoly_degree_si(next, system_variable(system), ring->z);
        poly_coefficient(margin, next, system_variable(system), top, ring);
        symbol_lower(margin, system);
        symbol_norm(margin, margin, system);
        fmpz_mpoly_neg(margin, margin, ring->z);
        fmpz_mpoly_zero(next, ring->z);
        s->divided = true;
    } else {
        divide_by_earlier(s, next, margin, degree);
        poly_set_append(&s->earlier, margin);
        s->divided = degree > 1;
    }
    fmpz_mpoly_swap(s->poly, next, ring->z);
    fmpz_mpoly_clear(next, ring->z);
}

/* A bound on the terms of a product of the polynomial with one of its coefficients. */
static double product_terms(const margin_sequence *s)
{
    const poly_ring *ring = s->system->ring;
    double box = 1;
    for (slong v = 0; v < ring->count; v++)
        box *=
            1 + (v == system_variable(s->system) ? 1 : 2) * (double)fmpz_mpoly_degree_si(s->poly, v, ring->z);
    return fmin(box, (double)s->poly->length * (double)s->poly->length / 2);
}

bool margins_are_real(const margin_sequence *sequence)
{
    return margins_degree(sequence) <= 2 && symbol_is_hermitian(sequence->poly, sequence->system);
}

rq_status margins_advance(margin_sequence *sequence, rq_context *context)
{
    slong degree = margins_degree(sequence);
    poly_set_truncate(&sequence->margins, 0);
    sequence->divided = false;
    if ((degree == 2 || sequence->lead_sign != 0) && margins_are_real(sequence)) {
        real_margins(sequence, degree);
        return context_poll(context);
    }
    if (product_terms(sequence) > MOST_TERMS)
        return context_fail(context, RQ_UNSUPPORTED, "the root conditions are too large");
    double terms = (double)sequence->poly->length;
    rq_status status = context_afford(context, 2 * terms * terms / (double)degree / WORK_UNIT);
    if (status == RQ_OK)
        transform(sequence, degree);
    return status == RQ_OK ? context_poll(context) : status;
}
