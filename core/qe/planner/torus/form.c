#include "qe/planner/torus/form.h"

#include "base/array.h"
#include "base/determinant.h"
#include "base/poly.h"
#include "base/work.h"
#include "real/ranges/ranges.h"

void form_init_copy(form *f, const form *source)
{
    *f = *source;
    fmpz_mpoly_init(f->poly, f->ring->z);
    fmpz_mpoly_set(f->poly, source->poly, f->ring->z);
}

void form_clear(form *f)
{
    fmpz_mpoly_clear(f->poly, f->ring->z);
}

static bool is_even(const form *f, slong frequency)
{
    return f->even >> frequency & 1;
}

slong form_variable(const form *f, slong frequency)
{
    return is_even(f, frequency) ? f->sines[frequency] : f->tangents[frequency];
}

static slong degree_in(const form *f, slong frequency)
{
    return FLINT_MAX(fmpz_mpoly_degree_si(f->poly, form_variable(f, frequency), f->ring->z), 0);
}

static slong power_in(const form *f, slong term, slong frequency)
{
    return fmpz_mpoly_get_term_var_exp_si(f->poly, term, form_variable(f, frequency), f->ring->z);
}

formula *form_domain(const form *f)
{
    const poly_ring *ring = f->ring;
    formula *domain = formula_constant(ring, true);
    for (slong k = 0; k < f->frequencies; k++) {
        for (slong end = 0; end < 2 && is_even(f, k) && degree_in(f, k) > 0; end++)
            domain = formula_and(domain,
                                 formula_compare_rational(ring, form_variable(f, k),
                                                          end ? RELATION_LE : RELATION_GE, &(fmpq){end, 1}));
    }
    return domain;
}

unsigned form_frequencies(const form *f)
{
    unsigned present = 0;
    for (slong k = 0; k < f->frequencies; k++)
        present |= (unsigned)(degree_in(f, k) > 0) << k;
    return present;
}

/* c[0] + c[1] x + c[2] x^2 */
static void set_quadratic(fmpz_mpoly_t out, slong x, const slong *c, const poly_ring *ring)
{
    ulong *powers = array_new(ulong, ring->count);
    fmpz_mpoly_zero(out, ring->z);
    for (; powers[x] <= 2; powers[x]++)
        fmpz_mpoly_set_coeff_si_ui(out, c[powers[x]], powers, ring->z);
    flint_free(powers);
}

/* Substitutes a ratio of quadratics in the variable `to` for the variable `from`, and multiplies by this
 * power of its denominator, which is at least the degree. */
static void substitute(fmpz_mpoly_t poly, slong from, slong to, const slong *above, const slong *below,
                       slong power, const poly_ring *ring)
{
    fmpz_mpoly_t parts[2];
    for (int i = 0; i < 2; i++) {
        fmpz_mpoly_init(parts[i], ring->z);
        set_quadratic(parts[i], to, i == 0 ? above : below, ring);
    }
    slong degree = FLINT_MAX(fmpz_mpoly_degree_si(poly, from, ring->z), 0);
    poly_substitute_ratio(poly, from, parts[0], parts[1], ring);
    fmpz_mpoly_pow_ui(parts[1], parts[1], power - degree, ring->z);
    fmpz_mpoly_mul(poly, poly, parts[1], ring->z);
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
}

void form_turn(form *f, unsigned vertex)
{
    for (slong k = 0; k < f->frequencies; k++) {
        slong x = form_variable(f, k);
        slong degree = degree_in(f, k);
        if (vertex >> k & 1)
            substitute(f->poly, x, x, (slong[]){1, -is_even(f, k), 0},
                       (slong[]){is_even(f, k), !is_even(f, k), 0}, degree + degree % 2, f->ring);
    }
}

static slong weight_of(const form *f, slong term)
{
    slong weight = 0;
    for (slong k = 0; k < f->frequencies; k++)
        weight += (1 + is_even(f, k)) * power_in(f, term, k);
    return weight;
}

slong form_keep_lowest(form *f)
{
    const poly_ring *ring = f->ring;
    slong least = WORD_MAX;
    for (slong i = 0; i < f->poly->length; i++)
        least = FLINT_MIN(least, weight_of(f, i));
    for (slong i = 0; i < f->poly->length; i++) {
        if (weight_of(f, i) > least)
            fmpz_zero(f->poly->coeffs + i);
    }
    work_charge(100 * (double)f->poly->length);
    fmpz_mpoly_combine_like_terms(f->poly, ring->z);
    return f->poly->length > 0 ? least : 0;
}

void form_along(fmpz_mpoly_t out, const form *f, const int *slopes)
{
    const poly_ring *ring = f->ring;
    slong distance = is_even(f, 0) ? f->tangents[0] : f->sines[0];
    ulong *powers = array_new(ulong, ring->count);
    fmpz_mpoly_t curve;
    fmpz_mpoly_init(curve, ring->z);
    for (slong i = 0; i < f->poly->length; i++) {
        fmpz_mpoly_get_term_exp_ui(powers, f->poly, i, ring->z);
        int sign = 1;
        for (slong k = 0; k < f->frequencies; k++) {
            ulong weight = (1 + is_even(f, k)) * powers[form_variable(f, k)];
            sign *= weight == 0 ? 1 : weight % 2 ? slopes[k] : abs(slopes[k]);
            powers[distance] += weight;
            powers[form_variable(f, k)] = 0;
        }
        if (sign != 0)
            fmpz_mpoly_push_term_fmpz_ui(curve, f->poly->coeffs + i, powers, ring->z);
        if (sign < 0)
            fmpz_neg(curve->coeffs + curve->length - 1, curve->coeffs + curve->length - 1);
    }
    work_charge(200 * (double)f->poly->length);
    fmpz_mpoly_sort_terms(curve, ring->z);
    fmpz_mpoly_combine_like_terms(curve, ring->z);
    fmpz_mpoly_zero(out, ring->z);
    for (slong power = 0; curve->length > 0 && out->length == 0; power++)
        poly_coefficient(out, curve, distance, power, ring);
    fmpz_mpoly_clear(curve, ring->z);
    flint_free(powers);
}

static bool is_quadratic(const form *f)
{
    bool by_degree = true;
    bool by_weight = true;
    for (slong i = 0; i < f->poly->length; i++) {
        slong degree = 0;
        for (slong k = 0; k < f->frequencies; k++)
            degree += power_in(f, i, k);
        by_degree &= degree == 2;
        by_weight &= weight_of(f, i) == 2;
    }
    return by_degree || by_weight;
}

/* An entry of the Hessian. A squared sine that occurs linearly counts as the square of a variable. */
static void push_entry(poly_set *matrix, const form *f, slong row, slong column)
{
    const poly_ring *ring = f->ring;
    fmpz_mpoly_struct *entry = poly_set_push(matrix);
    fmpz_mpoly_derivative(entry, f->poly, form_variable(f, row), ring->z);
    if (row != column || !is_even(f, row) || weight_of(f, 0) != 2)
        fmpz_mpoly_derivative(entry, entry, form_variable(f, column), ring->z);
}

bool form_minors(poly_set *minors, const form *f, rq_context *context)
{
    unsigned present = form_frequencies(f);
    if (present == 0)
        poly_set_append(minors, f->poly);
    if (present == 0 || !is_quadratic(f))
        return present == 0;
    bool complete = true;
    for (unsigned chosen = 1; chosen <= present && complete; chosen++) {
        poly_set matrix;
        poly_set_init(&matrix, f->ring);
        slong count = (chosen & present) == chosen ? f->frequencies : 0;
        for (slong i = 0; i < count * count; i++) {
            if (chosen >> (i / count) & chosen >> (i % count) & 1)
                push_entry(&matrix, f, i / count, i % count);
        }
        if (count > 0)
            complete = matrix_determinant(poly_set_push(minors), &matrix, __builtin_popcount(chosen), 0,
                                          context) == RQ_OK;
        poly_set_clear(&matrix);
    }
    return complete;
}

/* The margin is the polynomial over (1 + t^2)^n for each tangent t, and half a sine is t / (1 + t^2). */
void form_peel(form *f, const form *lowest, bool sines)
{
    static const slong one[] = {1, 0, 0};
    static const slong norm[] = {1, 0, 1};
    const poly_ring *ring = f->ring;
    fmpz_mpoly_t part;
    fmpz_mpoly_t factor;
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_init(factor, ring->z);
    fmpz_mpoly_set(part, lowest->poly, ring->z);
    for (slong k = 0; k < f->frequencies && sines; k++) {
        slong x = form_variable(f, k);
        slong own = (degree_in(f, k) + 1) / 2;
        slong power = FLINT_MAX(own, degree_in(lowest, k));
        if (is_even(f, k)) {
            substitute(part, x, x, (slong[]){0, 1, -1}, one, power, ring);
            continue;
        }
        substitute(part, x, x, (slong[]){0, 1, 0}, norm, power, ring);
        set_quadratic(factor, x, norm, ring);
        fmpz_mpoly_pow_ui(factor, factor, power - own, ring->z);
        fmpz_mpoly_mul(f->poly, f->poly, factor, ring->z);
    }
    fmpz_mpoly_sub(f->poly, f->poly, part, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    fmpz_mpoly_clear(factor, ring->z);
}

void form_flip(form *f, unsigned flips)
{
    for (slong k = 0; k < f->frequencies; k++) {
        for (slong i = 0; i < f->poly->length && flips >> k & 1; i++) {
            if (power_in(f, i, k) % 2 != 0)
                fmpz_neg(f->poly->coeffs + i, f->poly->coeffs + i);
        }
    }
}

void form_in_quarters(form *f, form *other)
{
    static const slong norm[] = {1, 0, 1};
    const poly_ring *ring = f->ring;
    fmpz_mpoly_t factor;
    fmpz_mpoly_init(factor, ring->z);
    for (slong k = 0; k < f->frequencies; k++) {
        slong x = form_variable(f, k);
        slong own = degree_in(f, k) + degree_in(f, k) % 2;
        slong power = FLINT_MAX(own, degree_in(other, k));
        if (is_even(f, k))
            continue;
        substitute(f->poly, x, x, (slong[]){0, 2, 0}, (slong[]){1, 0, -1}, own, ring);
        set_quadratic(factor, x, norm, ring);
        fmpz_mpoly_pow_ui(factor, factor, power - own, ring->z);
        fmpz_mpoly_mul(f->poly, f->poly, factor, ring->z);
        substitute(other->poly, x, x, (slong[]){0, 2, 0}, norm, power, ring);
    }
    fmpz_mpoly_clear(factor, ring->z);
}

bool form_split_quadratic(form *parts, const form *f)
{
    const poly_ring *ring = f->ring;
    slong k = 0;
    while (k < f->frequencies && (is_even(f, k) || degree_in(f, k) != 2))
        k++;
    if (k == f->frequencies)
        return false;
    for (int i = 0; i < 3; i++)
        poly_coefficient(parts[i].poly, f->poly, form_variable(f, k), 2 * i % 3, ring);
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_mul(product, parts[0].poly, parts[1].poly, ring->z);
    fmpz_mpoly_scalar_mul_si(product, product, 4, ring->z);
    fmpz_mpoly_mul(parts[2].poly, parts[2].poly, parts[2].poly, ring->z);
    fmpz_mpoly_sub(parts[2].poly, product, parts[2].poly, ring->z);
    fmpz_mpoly_clear(product, ring->z);
    return true;
}

void form_fold(form *f)
{
    const poly_ring *ring = f->ring;
    fmpz *shifts = _fmpz_vec_init(2 * ring->count);
    fmpz *strides = shifts + ring->count;
    for (slong k = 0; k < f->frequencies; k++) {
        bool folds = !is_even(f, k);
        for (slong i = 0; i < f->poly->length && folds; i++)
            folds = power_in(f, i, k) % 2 == 0;
        if (!folds)
            continue;
        for (slong v = 0; v < ring->count; v++)
            fmpz_set_si(strides + v, v == form_variable(f, k) ? 2 : 1);
        fmpz_mpoly_deflate(f->poly, f->poly, shifts, strides, ring->z);
        substitute(f->poly, form_variable(f, k), f->sines[k], (slong[]){0, 1, 0}, (slong[]){1, -1, 0},
                   degree_in(f, k), ring);
        f->even |= 1U << k;
    }
    _fmpz_vec_clear(shifts, 2 * ring->count);
}
