/* How small a nonzero value at a tower can be.
 *
 * The bounds that come with the defining polynomials multiply from one coordinate to the next, while the
 * points where several polynomials meet usually lie in a small field. Where the difference would cost much
 * precision, minimal polynomials give the true heights, and a primitive element gives the true degree. */
#include "real/tower/tower_node.h"

#include <math.h>

#include "base/array.h"

#include ARB_HEADER(arb_fmpz_poly.h)

/* Tightening a coordinate waits until the zero tests at and above it have cost as much as it would. These are
 * the two costs, in about nanoseconds. */
static double test_cost(double bits)
{
    return 0.5 * pow(bits, 1.6);
}

static double factoring_cost(double degree)
{
    return 1e5 + 3e4 * degree + 40 * pow(degree, 3);
}

/* An upper bound on the logarithm of the sum of the absolute values. */
static double length_bits(const fmpz *coefficients, slong count)
{
    fmpz_t sum;
    fmpz_init(sum);
    for (slong i = 0; i < count; i++) {
        if (fmpz_sgn(coefficients + i) < 0)
            fmpz_sub(sum, sum, coefficients + i);
        else
            fmpz_add(sum, sum, coefficients + i);
    }
    double bits = (double)fmpz_bits(sum);
    fmpz_clear(sum);
    return bits;
}

static double height_of_roots(const fmpz_poly_t irreducible)
{
    return length_bits(irreducible->coeffs, irreducible->length) / (double)fmpz_poly_degree(irreducible);
}

static double height_of(const tower *point, const fmpz_mpoly_t poly)
{
    double height = length_bits(poly->coeffs, poly->length);
    for (const tower *node = point; node->base != NULL; node = node->base) {
        slong degree = fmpz_mpoly_degree_si(poly, node->variable, point->ring->z);
        if (degree > 0)
            height += (double)degree * node->height;
    }
    return height;
}

/* A bound that rests on lower coordinates must follow them when they are tightened. */
static void update_heights(tower *node)
{
    if (node->base == NULL)
        return;
    update_heights(node->base);
    if (node->minimal != NULL)
        return;
    if (tower_known_rational(node) != NULL) {
        node->degree = 1;
        node->height = (double)fmpq_height_bits(tower_known_rational(node));
    } else if (node->relative != NULL) {
        node->height = height_of(node->base, node->relative->poly) / (double)node->degree;
    } else {
        node->degree = fmpz_poly_degree(algebraic_poly(&node->value));
        node->height = height_of_roots(algebraic_poly(&node->value));
    }
}

static double field_degree(const tower *point, const fmpz_mpoly_t first, const fmpz_mpoly_t second)
{
    const poly_ring *ring = point->ring;
    bool *used = array_new(bool, ring->count);
    poly_mark_variables(used, first, ring);
    poly_mark_variables(used, second, ring);
    double degree = 1;
    bool all = false;
    for (const tower *node = point; node->base != NULL; node = node->base) {
        if (!all && !used[node->variable])
            continue;
        degree *= (double)node->degree;
        all = all || node->primitive != NULL;
        for (slong i = 0; node->relative != NULL && i < ring->count; i++)
            used[i] = used[i] || node->relative->depends[i];
    }
    flint_free(used);
    return degree;
}

/* Each further power sum has the whole leading coefficient in its denominator. */
static double bits_per_power(const fmpz_poly_t poly)
{
    return (double)FLINT_ABS(fmpz_poly_max_bits(poly)) / (double)fmpz_poly_degree(poly) +
           (double)fmpz_bits(fmpz_poly_lead(poly)) - 1;
}

static double composing_cost(const fmpz_poly_t first, const fmpz_poly_t second)
{
    double length = (double)(fmpz_poly_degree(first) * fmpz_poly_degree(second) + 1);
    double bits = length * (bits_per_power(first) + bits_per_power(second) + log2(length)) / 2;
    return length * length / 2 * work_of_product(bits, bits);
}

/* The polynomial whose roots are all a + weight b, for roots a of `first` and b of `second`. The exponential
 * generating functions of their power sums multiply. */
static rq_status composed_sum(fmpz_poly_t sum, const fmpz_poly_t first, const fmpz_poly_t second,
                              slong weight, rq_context *context)
{
    slong length = fmpz_poly_degree(first) * fmpz_poly_degree(second) + 1;
    double ticks = composing_cost(first, second);
    rq_status status = context == NULL ? RQ_OK : context_afford(context, ticks / WORK_UNIT);
    if (status != RQ_OK)
        return status;
    work_charge(ticks);
    fmpz *factors = _fmpz_vec_init(length); /* (length - 1)! / k! */
    fmpz_one(factors + length - 1);
    for (slong k = length - 1; k > 0; k--)
        fmpz_mul_si(factors + k - 1, factors + k, k);
    fmpq_poly_t series[2];
    fmpq_t scale;
    fmpq_init(scale);
    for (int side = 0; side < 2; side++) {
        fmpq_poly_init(series[side]);
        fmpq_poly_set_fmpz_poly(series[side], side == 0 ? first : second);
        fmpq_poly_power_sums(series[side], series[side], length);
        for (slong k = 0; k < series[side]->length; k++)
            fmpz_mul(series[side]->coeffs + k, series[side]->coeffs + k, factors + k);
        fmpz_mul(series[side]->den, series[side]->den, factors);
        fmpq_poly_canonicalise(series[side]);
    }
    fmpq_set_si(scale, weight, 1);
    fmpq_poly_rescale(series[1], series[1], scale);
    fmpq_poly_mullow(series[0], series[0], series[1], length);
    fmpz_one(factors);
    for (slong k = 1; k < series[0]->length; k++) {
        fmpz_mul_si(factors, factors, k);
        fmpz_mul(series[0]->coeffs + k, series[0]->coeffs + k, factors);
    }
    fmpq_poly_canonicalise(series[0]);
    fmpq_poly_power_sums_to_fmpz_poly(sum, series[0]);
    fmpq_poly_clear(series[1]);
    fmpq_poly_clear(series[0]);
    fmpq_clear(scale);
    _fmpz_vec_clear(factors, length);
    return RQ_OK;
}

/* A ball around the last coordinate, or with `combined`, around the weighted sum of all. */
static rq_status enclose(arb_t ball, tower *node, bool combined, slong precision, rq_context *context)
{
    rq_status status = RQ_OK;
    arb_zero(ball);
    for (; node->base != NULL && status == RQ_OK; node = node->base) {
        if (!combined || node->weight != 0) {
            status = tower_refine(node, precision, context);
            arb_addmul_si(ball, node->ball, combined ? node->weight : 1, precision);
        }
        if (!combined)
            break;
    }
    return status;
}

/* Replaces `poly` by its irreducible factor that vanishes at the number that `enclose` gives. */
static rq_status keep_vanishing_factor(fmpz_poly_t poly, tower *node, bool combined, rq_context *context)
{
    fmpz_poly_factor_t factors;
    arb_t ball;
    arb_t value;
    fmpz_poly_factor_init(factors);
    arb_init(ball);
    arb_init(value);
    fmpz_poly_factor(factors, poly);
    rq_status status = RQ_OK;
    slong candidates = 2;
    for (slong precision = 64; status == RQ_OK && candidates > 1; precision *= 2) {
        status = enclose(ball, node, combined, precision, context);
        candidates = 0;
        for (slong i = 0; i < factors->num; i++) {
            arb_fmpz_poly_evaluate_arb(value, factors->p + i, ball, precision);
            if (arb_contains_zero(value) && candidates++ == 0)
                fmpz_poly_set(poly, factors->p + i);
        }
    }
    arb_clear(value);
    arb_clear(ball);
    fmpz_poly_factor_clear(factors);
    if (status == RQ_OK && candidates == 0)
        return context_fail(context, RQ_INTERNAL, "a coordinate is not a root of its norm");
    return status;
}

/* Where all sums of conjugates differ, a + weight b generates the field of a and b. `poly` comes as the
 * minimal polynomial of the coordinate, and leaves as that of the primitive element. */
static rq_status adjoin(fmpz_poly_t poly, tower *node, const fmpz_poly_t below, rq_context *context)
{
    if (fmpz_poly_degree(poly) == 1) {
        fmpz_poly_set(poly, below);
        return RQ_OK;
    }
    node->weight = 1;
    if (below->length == 0)
        return RQ_OK;
    fmpz_poly_t sum;
    fmpz_poly_init(sum);
    rq_status status = RQ_OK;
    do
        status = composed_sum(sum, below, poly, ++node->weight, context);
    while (status == RQ_OK && !fmpz_poly_is_squarefree(sum));
    fmpz_poly_swap(poly, sum);
    fmpz_poly_clear(sum);
    if (status == RQ_OK)
        status = keep_vanishing_factor(poly, node, true, context);
    if (status == RQ_OK && poly->length == below->length) {
        node->weight = 0;
        fmpz_poly_set(poly, below);
    }
    return status;
}

static double norm_degree(const tower *node)
{
    double degree = 1;
    for (; node->base != NULL; node = node->base) {
        if (node->relative != NULL)
            degree *= (double)fmpz_mpoly_degree_si(node->relative->poly, node->variable, node->ring->z);
        else if (tower_known_rational(node) == NULL)
            degree *= (double)fmpz_poly_degree(algebraic_poly(&node->value));
    }
    return degree;
}

static rq_status minimal_polynomial(fmpz_poly_t poly, tower *node, rq_context *context)
{
    const fmpq *rational = tower_known_rational(node);
    if (rational != NULL) {
        fmpz_poly_set_fmpz(poly, fmpq_numref(rational));
        fmpz_poly_neg(poly, poly);
        fmpz_poly_set_coeff_fmpz(poly, 1, fmpq_denref(rational));
    } else if (node->relative == NULL) {
        fmpz_poly_set(poly, algebraic_poly(&node->value));
    } else {
        rq_status status = tower_norm(poly, node, context);
        return status == RQ_OK ? keep_vanishing_factor(poly, node, false, context) : status;
    }
    return RQ_OK;
}

static fmpz_poly_struct *keep_poly(fmpz_poly_t poly)
{
    fmpz_poly_struct *kept = array_new(fmpz_poly_struct, 1);
    fmpz_poly_init(kept);
    fmpz_poly_swap(kept, poly);
    return kept;
}

static rq_status tighten_height(tower *node, rq_context *context)
{
    fmpz_poly_t poly;
    fmpz_poly_init(poly);
    rq_status status = minimal_polynomial(poly, node, context);
    if (status == RQ_OK) {
        node->height = height_of_roots(poly);
        node->degree = FLINT_MIN(node->degree, fmpz_poly_degree(poly));
        node->minimal = keep_poly(poly);
    }
    fmpz_poly_clear(poly);
    return status;
}

static rq_status tighten_degree(tower *node, const fmpz_poly_t below, rq_context *context)
{
    fmpz_poly_t poly;
    fmpz_poly_init(poly);
    fmpz_poly_set(poly, node->minimal);
    rq_status status = adjoin(poly, node, below, context);
    if (status == RQ_OK) {
        node->degree = FLINT_MAX(poly->length - 1, 1) / FLINT_MAX(below->length - 1, 1);
        node->primitive = keep_poly(poly);
    }
    fmpz_poly_clear(poly);
    return status;
}

/* Charges a zero test to the coordinates, and does what they can now afford. */
static rq_status tighten(tower *node, double cost, rq_context *context)
{
    if (node->base == NULL || node->primitive != NULL)
        return RQ_OK;
    rq_status status = tighten(node->base, cost, context);
    node->spent += cost;
    if (status == RQ_OK && node->minimal == NULL &&
        (node->relative == NULL || node->spent > factoring_cost(norm_degree(node))))
        status = tighten_height(node, context);
    const fmpz_poly_struct none = {0};
    const fmpz_poly_struct *below = node->base->base == NULL ? &none : node->base->primitive;
    if (status != RQ_OK || node->minimal == NULL || below == NULL)
        return status;
    slong degree = fmpz_poly_degree(node->minimal);
    bool trivial = degree == 1 || below->length == 0;
    if (trivial || node->spent > factoring_cost((double)(degree * fmpz_poly_degree(below))) +
                                     composing_cost(below, node->minimal))
        status = tighten_degree(node, below, context);
    return status;
}

static double measure(double gaps[2], tower *point, const fmpz_mpoly_t first, const fmpz_mpoly_t second)
{
    update_heights(point);
    double degree = field_degree(point, first, second);
    gaps[0] = degree * height_of(point, first);
    gaps[1] = degree * height_of(point, second);
    return FLINT_MAX(gaps[0], gaps[1]);
}

rq_status tower_gaps(double gaps[2], tower *point, const fmpz_mpoly_t first, const fmpz_mpoly_t second,
                     slong rows, rq_context *context)
{
    double cost = test_cost(measure(gaps, point, first, second) * (double)rows);
    if (cost < factoring_cost(0) / 4)
        return RQ_OK;
    rq_status status = tighten(point, cost, context);
    measure(gaps, point, first, second);
    return status;
}
