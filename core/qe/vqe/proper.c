/* A sufficient test of S2: the conditions bound the fibre variables, one group after another, by
 * functions of the parameters and of the variables bounded before. */
#include "base/tuning.h"
#include "qe/vqe/problem.h"

#include "base/array.h"
#include "base/determinant.h"
#include "qe/question.h"

enum { ABOVE = 1, BELOW = 2, BOUNDED = ABOVE | BELOW };

typedef struct {
    const poly_ring *ring;
    slong parameters;
    int *bounds;      /* for each variable */
    poly_set escapes; /* where a coefficient that a bound divides by is zero */
    /* The condition at hand, poly <= 0, and its variables that are not yet bounded. */
    const fmpz_mpoly_struct *poly;
    slong *open;
    slong open_count;
    rq_context *context;
} bounding;

static slong exponent(const bounding *b, const fmpz_mpoly_t poly, slong term, slong variable)
{
    return fmpz_mpoly_get_term_var_exp_si(poly, term, variable, b->ring->z);
}

static bool is_square_term(const bounding *b, const fmpz_mpoly_t poly, slong term)
{
    bool even = fmpz_sgn(poly->coeffs + term) > 0;
    for (slong i = 0; i < b->ring->count; i++)
        even = even && exponent(b, poly, term, i) % 2 == 0;
    return even;
}

static bool in_parameters_alone(const bounding *b, const fmpz_mpoly_t poly)
{
    bool alone = poly->length > 0;
    for (slong i = b->parameters; i < b->ring->count; i++)
        alone = alone && fmpz_mpoly_degree_si(poly, i, b->ring->z) <= 0;
    return alone;
}

/* The coefficient of the highest power of an open variable that occurs without the other open ones. */
static slong pure_power(fmpz_mpoly_t coefficient, const bounding *b, slong k)
{
    ulong *powers = array_new(ulong, b->open_count);
    fmpz_mpoly_zero(coefficient, b->ring->z);
    slong degree = fmpz_mpoly_degree_si(b->poly, b->open[k], b->ring->z) + 1;
    while (coefficient->length == 0 && --degree > 0) {
        powers[k] = (ulong)degree;
        fmpz_mpoly_get_coeff_vars_ui(coefficient, b->poly, b->open, powers, b->open_count, b->ring->z);
    }
    flint_free(powers);
    return degree;
}

/* Each open variable has a pure even power with a positive coefficient, and every term that these do
 * not outgrow is a square. */
static bool dominated_by_powers(bounding *b)
{
    poly_set coefficients;
    poly_set_init(&coefficients, b->ring);
    slong *degrees = array_new(slong, b->open_count);
    bool dominated = true;
    for (slong k = 0; k < b->open_count && dominated; k++) {
        fmpz_mpoly_struct *coefficient = poly_set_push(&coefficients);
        degrees[k] = pure_power(coefficient, b, k);
        dominated = degrees[k] > 0 && degrees[k] % 2 == 0 && in_parameters_alone(b, coefficient);
    }
    fmpq *weight = _fmpq_vec_init(2);
    for (slong term = 0; term < b->poly->length && dominated; term++) {
        fmpq_zero(weight);
        for (slong k = 0; k < b->open_count; k++) {
            fmpq_set_si(weight + 1, exponent(b, b->poly, term, b->open[k]), (ulong)degrees[k]);
            fmpq_add(weight, weight, weight + 1);
        }
        dominated = fmpq_cmp_ui(weight, 1) < 0 || is_square_term(b, b->poly, term);
    }
    /* A sum of squares with a constant term never vanishes. */
    for (const fmpz_mpoly_struct *c = coefficients.items;
         dominated && c < coefficients.items + coefficients.count; c++) {
        bool constant_term = true;
        for (slong i = 0; i < b->parameters; i++)
            constant_term = constant_term && exponent(b, c, c->length - 1, i) == 0;
        if (!constant_term)
            poly_set_append(&b->escapes, c);
    }
    _fmpq_vec_clear(weight, 2);
    flint_free(degrees);
    poly_set_clear(&coefficients);
    return dominated;
}

/* Whether some parameters satisfy `poly r 0`. Yes, where that is not settled quickly. */
static bool may_hold(const bounding *b, const fmpz_mpoly_t poly, relation r)
{
    formula *sentence = formula_atom(b->ring, poly, r);
    for (slong i = 0; i < b->parameters; i++)
        sentence = formula_quantify(FORMULA_EXISTS, i, sentence);
    bool holds = sentence->kind != FORMULA_FALSE;
    if (sentence->kind == FORMULA_EXISTS) {
        b->context->quiet++;
        context_attempt attempt = context_attempt_begin(b->context, "sign of a bound", VQE_SIGN_BUDGET);
        rq_status status = context_attempt_end(
            b->context, attempt, b->context->planner->decide(&holds, NULL, sentence, b->context));
        b->context->quiet--;
        holds = holds || status != RQ_OK;
    }
    formula_release(sentence);
    return holds;
}

/* The condition is quadratic in the open variables, and its second derivatives form a matrix in the
 * parameters whose leading minors are never negative. It is definite where none of them is zero. */
static bool definite_quadratic(bounding *b)
{
    const fmpz_mpoly_ctx_struct *z = b->ring->z;
    slong n = b->open_count;
    slong known_escapes = b->escapes.count;
    poly_set form;
    poly_set_init(&form, b->ring);
    bool definite = true;
    for (slong k = 0; k < n * n && definite; k++) {
        fmpz_mpoly_struct *entry = poly_set_push(&form);
        fmpz_mpoly_derivative(entry, b->poly, b->open[k / n], z);
        fmpz_mpoly_derivative(entry, entry, b->open[k % n], z);
        definite = in_parameters_alone(b, entry) || (entry->length == 0 && k / n != k % n);
    }
    /* Bareiss's elimination leaves the leading minors on the diagonal. */
    for (slong k = 0; k < n && definite; k++) {
        const fmpz_mpoly_struct *pivot = form.items + k * n + k;
        if (may_hold(b, pivot, RELATION_LE)) {
            definite = pivot->length > 0 && !may_hold(b, pivot, RELATION_LT);
            poly_set_append(&b->escapes, pivot);
        }
        if (definite)
            definite = matrix_bareiss_step(&form, n, k, k > 0 ? pivot - n - 1 : NULL, 0, b->context) == RQ_OK;
    }
    if (!definite)
        poly_set_truncate(&b->escapes, known_escapes);
    poly_set_clear(&form);
    return definite;
}

/* What a condition says of its one open variable. The roots of an equation are bounded wherever its
 * leading coefficient is not zero; an inequality of odd degree bounds one side. */
static int bound_single(bounding *b, bool equation)
{
    fmpz_mpoly_t leading;
    fmpz_mpoly_init(leading, b->ring->z);
    slong degree = pure_power(leading, b, 0);
    int bound = 0;
    if (equation && in_parameters_alone(b, leading)) {
        poly_set_append(&b->escapes, leading);
        bound = BOUNDED;
    } else if (degree % 2 == 1 && fmpz_mpoly_is_fmpz(leading, b->ring->z)) {
        bound = fmpz_sgn(leading->coeffs) > 0 ? ABOVE : BELOW;
    }
    fmpz_mpoly_clear(leading, b->ring->z);
    return bound;
}

/* A linear condition bounds one variable if each other term is bounded on the side that matters. */
static bool bound_linear(bounding *b)
{
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, b->ring->z);
    int *sides = array_new(int, b->open_count); /* on which the condition would bound each */
    slong loose = 0;
    for (slong k = 0; k < b->open_count; k++) {
        fmpz_mpoly_derivative(slope, b->poly, b->open[k], b->ring->z);
        sides[k] = fmpz_sgn(slope->coeffs) > 0 ? ABOVE : BELOW;
        loose += !fmpz_mpoly_is_fmpz(slope, b->ring->z) ? 2 : (b->bounds[b->open[k]] & ~sides[k]) == 0;
    }
    bool gained = false;
    for (slong k = 0; k < b->open_count; k++) {
        int *bound = b->bounds + b->open[k];
        if (loose == ((*bound & ~sides[k]) == 0) && (*bound & sides[k]) == 0) {
            *bound |= sides[k];
            gained = true;
        }
    }
    flint_free(sides);
    fmpz_mpoly_clear(slope, b->ring->z);
    return gained;
}

/* Learns from poly <= 0, or from poly = 0. Returns whether anything was new. */
static bool learn(bounding *b, const fmpz_mpoly_t poly, bool equation)
{
    b->poly = poly;
    b->open_count = 0;
    for (slong i = b->parameters; i < b->ring->count; i++) {
        if (b->bounds[i] != BOUNDED && fmpz_mpoly_degree_si(poly, i, b->ring->z) > 0)
            b->open[b->open_count++] = i;
    }
    if (b->open_count == 0)
        return false;
    int bound = dominated_by_powers(b) || definite_quadratic(b) ? BOUNDED : 0;
    if (bound == 0 && b->open_count == 1)
        bound = bound_single(b, equation);
    bool gained = (bound & ~b->bounds[b->open[0]]) != 0;
    for (slong k = 0; k < b->open_count; k++)
        b->bounds[b->open[k]] |= bound;
    return gained || bound_linear(b);
}

bool vqe_piece_proper(const vqe_piece *piece, poly_set *guards, rq_context *context)
{
    const poly_ring *ring = piece->equations.ring;
    bounding b = {.ring = ring,
                  .parameters = piece->parameters,
                  .bounds = array_new(int, ring->count),
                  .open = array_new(slong, ring->count),
                  .context = context};
    poly_set_init(&b.escapes, ring);
    bool *used = array_new(bool, ring->count);
    fmpz_mpoly_t negated;
    fmpz_mpoly_init(negated, ring->z);
    const poly_set *sets[] = {&piece->equations, &piece->strict, &piece->weak};
    for (bool gained = true; gained;) {
        gained = false;
        for (int k = 0; k < 3; k++) {
            for (const fmpz_mpoly_struct *poly = sets[k]->items; poly < sets[k]->items + sets[k]->count;
                 poly++) {
                poly_mark_variables(used, poly, ring);
                fmpz_mpoly_neg(negated, poly, ring->z);
                gained = (k == 0 && learn(&b, poly, true)) || learn(&b, negated, k == 0) || gained;
            }
        }
    }
    bool proper = true;
    for (slong i = piece->parameters; i < ring->count; i++)
        proper = proper && (!used[i] || b.bounds[i] == BOUNDED);
    fmpz_mpoly_t escape;
    fmpz_mpoly_init(escape, guards->ring->z);
    for (slong i = 0; proper && i < b.escapes.count; i++) {
        poly_map(escape, guards->ring, b.escapes.items + i, ring, NULL);
        poly_set_insert_factors(guards, escape);
    }
    fmpz_mpoly_clear(escape, guards->ring->z);
    fmpz_mpoly_clear(negated, ring->z);
    flint_free(used);
    poly_set_clear(&b.escapes);
    flint_free(b.open);
    flint_free(b.bounds);
    return proper;
}
