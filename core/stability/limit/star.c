/* With x = r exp(I phi) and c = cos phi, the set is P(r, c) >= 0. Between two values of c at which P's roots
 * in r meet each other, zero or infinity, all rays are alike, so one is tested. The finitely many others
 * follow: a quotient of polynomials is an open map, so each point of the set is a limit of inner ones. Only
 * the imaginary axis, which has neighbours on one side alone, needs a test of its own. */
#include "stability/limit/star.h"

#include "base/poly.h"
#include "modular/resultant.h"
#include "real/ranges/ranges.h"

enum { RADIUS, COSINE, VARIABLES };

/* Adds sign * Re(left(x) conj right(x)), in which x^j conj(x)^k stands for r^(j + k) cos (j - k) phi. */
static void add_product(fmpz_mpoly_t sum, const fmpz_poly_t left, const fmpz_poly_t right, int sign,
                        const poly_ring *ring)
{
    fmpz_poly_t harmonic;
    fmpz_poly_init(harmonic);
    for (slong i = 0; i < left->length * right->length; i++) {
        slong j = i / right->length;
        slong k = i % right->length;
        fmpz_poly_chebyshev_t(harmonic, (ulong)labs(j - k));
        fmpz_poly_scalar_mul_fmpz(harmonic, harmonic, left->coeffs + j);
        fmpz_poly_scalar_mul_fmpz(harmonic, harmonic, right->coeffs + k);
        fmpz_poly_scalar_mul_si(harmonic, harmonic, sign);
        for (slong m = 0; m < harmonic->length; m++)
            fmpz_mpoly_push_term_fmpz_ui(sum, harmonic->coeffs + m, (ulong[]){(ulong)(j + k), (ulong)m},
                                         ring->z);
    }
    fmpz_mpoly_sort_terms(sum, ring->z);
    fmpz_mpoly_combine_like_terms(sum, ring->z);
    fmpz_poly_clear(harmonic);
}

/* The ray does not return to the set once it has left it. */
static rq_status test_ray(bool *star, const fmpz_mpoly_t margin, const fmpq_t cosine, const poly_ring *ring,
                          rq_context *context)
{
    fmpz_poly_t ray;
    algebraic zero;
    algebraic_list roots;
    fmpq *point = _fmpq_vec_init(VARIABLES);
    fmpz_poly_init(ray);
    algebraic_init(&zero);
    algebraic_list_init(&roots);
    fmpq_set(point + COSINE, cosine);
    poly_on_line(ray, margin, point, RADIUS, ring);
    rq_status status = algebraic_list_add_roots_between(&roots, ray, point + RADIUS, NULL, context);
    for (slong i = 0; i < roots.count && *star; i++) {
        algebraic_simplest_between(point + RADIUS, i > 0 ? roots.items + i - 1 : &zero, roots.items + i);
        *star = roots_sign_at(ray, point + RADIUS) > 0;
    }
    algebraic_list_clear(&roots);
    algebraic_clear(&zero);
    fmpz_poly_clear(ray);
    _fmpq_vec_clear(point, VARIABLES);
    return status;
}

/* A polynomial in the cosine, with zeros where the rays change; or zero. It divides `margin` by a power of r.
 */
static rq_status find_changes(fmpz_poly_t changes, fmpz_mpoly_t margin, const poly_ring *ring,
                              rq_context *context)
{
    fmpz_mpoly_t product;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_gen(part, RADIUS, ring->z);
    while (fmpz_mpoly_divides(product, margin, part, ring->z))
        fmpz_mpoly_swap(margin, product, ring->z);
    fmpz_mpoly_one(product, ring->z);
    rq_status status = fmpz_mpoly_degree_si(margin, RADIUS, ring->z) < 2
                           ? RQ_OK
                           : poly_discriminant(product, margin, RADIUS, ring, context);
    poly_leading_coefficient(part, margin, RADIUS, ring);
    fmpz_mpoly_mul(product, product, part, ring->z);
    poly_coefficient(part, margin, RADIUS, 0, ring);
    fmpz_mpoly_mul(product, product, part, ring->z);
    fmpz_mpoly_get_fmpz_poly(changes, product, COSINE, ring->z);
    fmpz_mpoly_clear(product, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    return status;
}

static rq_status test_rays(bool *star, fmpz_mpoly_t margin, bool left_only, const poly_ring *ring,
                           rq_context *context)
{
    fmpz_poly_t changes;
    algebraic_list cuts;
    algebraic end;
    fmpq *cosines = _fmpq_vec_init(3);
    fmpz_poly_init(changes);
    algebraic_list_init(&cuts);
    algebraic_init(&end);
    fmpq_set_si(cosines, -1, 1);
    fmpq_set_si(cosines + 1, !left_only, 1);
    rq_status status = find_changes(changes, margin, ring, context);
    *star = changes->length > 0;
    if (status == RQ_OK && *star)
        status = algebraic_list_add_roots_between(&cuts, changes, cosines, cosines + 1, context);
    for (int i = 0; i < 2; i++) {
        algebraic_set_fmpq(&end, cosines + i);
        algebraic_list_push(&cuts, &end);
    }
    algebraic_list_sort(&cuts, NULL);
    for (slong i = 1; i < cuts.count && *star && status == RQ_OK; i++) {
        algebraic_simplest_between(cosines + 2, cuts.items + i - 1, cuts.items + i);
        status = test_ray(star, margin, cosines + 2, ring, context);
    }
    if (status == RQ_OK && *star && left_only)
        status = test_ray(star, margin, cosines + 1, ring, context);
    algebraic_clear(&end);
    algebraic_list_clear(&cuts);
    fmpz_poly_clear(changes);
    _fmpq_vec_clear(cosines, 3);
    return status;
}

rq_status star_decide(bool *star, const fmpz_poly_t large, const fmpz_poly_t small, bool left_only,
                      rq_context *context)
{
    poly_ring *ring = ring_new(VARIABLES, NULL);
    fmpz_mpoly_t margin;
    fmpz_poly_t common;
    fmpz_mpoly_init(margin, ring->z);
    fmpz_poly_init(common);
    fmpz_poly_gcd(common, large, small);
    add_product(margin, large, large, 1, ring);
    add_product(margin, small, small, -1, ring);
    *star = common->length == 1 && margin->length > 0;
    rq_status status = *star ? test_rays(star, margin, left_only, ring, context) : RQ_OK;
    *star &= status == RQ_OK;
    fmpz_poly_clear(common);
    fmpz_mpoly_clear(margin, ring->z);
    ring_release(ring);
    return status;
}

/* Re(left conj right) REL 0 on the unit circle. */
static formula *on_circle(const fmpz_poly_t left, const fmpz_poly_t right, relation r, const poly_ring *ring)
{
    fmpz_mpoly_t product;
    fmpq_t one;
    fmpz_mpoly_init(product, ring->z);
    fmpq_init(one);
    fmpq_one(one);
    add_product(product, left, right, 1, ring);
    poly_specialize(product, product, RADIUS, one, ring);
    formula *atom =
        formula_and(formula_atom(ring, product, r), formula_compare_rational(ring, COSINE, RELATION_LE, one));
    fmpq_neg(one, one);
    atom = formula_and(atom, formula_compare_rational(ring, COSINE, RELATION_GE, one));
    fmpz_mpoly_clear(product, ring->z);
    fmpq_clear(one);
    return atom;
}

/* With x = rho / sigma, a root G on the circle moves outward along the ray of x where Re(G x'(G) / x) > 0. If
 * all do, the number of roots outside never falls along a ray. */
rq_status star_decide_multistep(bool *star, const fmpz_poly_t rho, const fmpz_poly_t sigma,
                                rq_context *context)
{
    poly_ring *ring = ring_new(VARIABLES, NULL);
    fmpz_poly_t slope;
    fmpz_poly_t product;
    fmpz_poly_init(slope);
    fmpz_poly_init(product);
    fmpz_poly_gcd(product, rho, sigma);
    bool regular =
        product->length == 1 && rho->length > 1 && sigma->length > 0 && sigma->length <= rho->length &&
        (sigma->length < rho->length || fmpz_sgn(fmpz_poly_lead(rho)) == fmpz_sgn(fmpz_poly_lead(sigma)));
    fmpz_poly_derivative(slope, rho);
    fmpz_poly_mul(slope, slope, sigma);
    fmpz_poly_derivative(product, sigma);
    fmpz_poly_mul(product, product, rho);
    fmpz_poly_sub(slope, slope, product);
    fmpz_poly_shift_left(slope, slope, 1);
    fmpz_poly_mul(product, rho, sigma);
    formula *inward = formula_and(
        on_circle(product, product, RELATION_NE, ring),
        formula_and(on_circle(rho, sigma, RELATION_LE, ring), on_circle(slope, product, RELATION_LE, ring)));
    rq_ranges *ranges = NULL;
    rq_status status = ranges_find(&ranges, inward, COSINE, context);
    *star = regular && status == RQ_OK && ranges->count == 0;
    rq_ranges_free(ranges);
    formula_release(inward);
    fmpz_poly_clear(slope);
    fmpz_poly_clear(product);
    ring_release(ring);
    return status;
}
