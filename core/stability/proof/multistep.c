/* An explicit multistep method that is typed as a stencil has the characteristic polynomial m A(G) + g B(G),
 * where m is a monomial in the waves, and A and B have numbers for coefficients. With rho = A + l B and
 * sigma = k B it is m (rho - x sigma) at the root x of k m x + g - l m, whatever the numbers l and k != 0.
 * They are chosen so that the method is consistent, which puts its region where one expects it. */
#include "stability/proof/obligation.h"

#include "base/poly.h"
#include "stability/criteria/symbol.h"

typedef struct {
    fmpz_mpoly_t monomial; /* m */
    fmpz_mpoly_t rest;     /* g, which has no term in m */
    fmpz_poly_t first;     /* A */
    fmpz_poly_t second;    /* B */
} pencil;

static bool read_pencil(pencil *p, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t part;
    fmpz_t number;
    fmpz_mpoly_init(part, ring->z);
    fmpz_init(number);
    poly_leading_coefficient(p->monomial, system->characteristic, system_variable(system), ring);
    poly_normalize(p->monomial, ring);
    fmpz_mpoly_set(part, p->monomial, ring->z);
    symbol_lower(part, system);
    bool found = fmpz_mpoly_is_one(part, ring->z);
    for (slong k = system_degree(system); k >= 0 && found; k--) {
        poly_coefficient(part, system->characteristic, system_variable(system), k, ring);
        fmpz_mpoly_get_coeff_fmpz_monomial(number, part, p->monomial, ring->z);
        fmpz_poly_set_coeff_fmpz(p->first, k, number);
        fmpz_zero(number);
        fmpz_mpoly_set_coeff_fmpz_monomial(part, number, p->monomial, ring->z);
        if (part->length == 0)
            continue;
        fmpz_set(number, part->coeffs);
        poly_normalize(part, ring);
        fmpz_divexact(number, number, part->coeffs);
        fmpz_poly_set_coeff_fmpz(p->second, k, number);
        found = p->rest->length == 0 || fmpz_mpoly_equal(part, p->rest, ring->z);
        fmpz_mpoly_swap(p->rest, part, ring->z);
    }
    fmpz_mpoly_clear(part, ring->z);
    fmpz_clear(number);
    return found && p->rest->length > 0;
}

/* With a = A(1) and b = B(1), the method is b^2 A - a b B - x k B, where k = b A'(1) - a B'(1), and the
 * spectrum is k m x + b^2 g + a b m. */
static void compose(rq_system *system, const pencil *p)
{
    const poly_ring *ring = system->ring;
    fmpz *numbers = _fmpz_vec_init(3);
    fmpz *a = numbers;
    fmpz *b = numbers + 1;
    fmpz *k = numbers + 2;
    fmpz_poly_t rho;
    fmpz_mpoly_t scaled;
    fmpz_mpoly_t part;
    fmpz_poly_init(rho);
    fmpz_mpoly_init(scaled, ring->z);
    fmpz_mpoly_init(part, ring->z);
    _fmpz_vec_sum(a, p->first->coeffs, p->first->length);
    _fmpz_vec_sum(b, p->second->coeffs, p->second->length);
    fmpz_poly_scalar_mul_fmpz(rho, p->first, b);
    fmpz_poly_scalar_submul_fmpz(rho, p->second, a);
    for (slong j = 1; j < rho->length; j++)
        fmpz_addmul_ui(k, rho->coeffs + j, j);
    if (fmpz_is_zero(k)) /* a second derivative in time */
        fmpz_one(k);
    if (!fmpz_is_zero(b)) {
        fmpz_mpoly_gen(scaled, system_eigenvalue(system), ring->z);
        fmpz_mpoly_scalar_mul_fmpz(scaled, scaled, k, ring->z);
        fmpz_poly_scalar_mul_fmpz(rho, rho, b);
        fmpz_mpoly_set_fmpz_poly(system->integrator, rho, system_variable(system), ring->z);
        fmpz_mpoly_set_fmpz_poly(part, p->second, system_variable(system), ring->z);
        fmpz_mpoly_mul(part, part, scaled, ring->z);
        fmpz_mpoly_sub(system->integrator, system->integrator, part, ring->z);
        fmpz_mul(a, a, b);
        fmpz_mul(b, b, b);
        fmpz_mpoly_add_fmpz(scaled, scaled, a, ring->z);
        fmpz_mpoly_mul(scaled, scaled, p->monomial, ring->z);
        fmpz_mpoly_scalar_mul_fmpz(part, p->rest, b, ring->z);
        fmpz_mpoly_add(system->spectrum, scaled, part, ring->z);
        poly_remove_content(system->integrator, ring);
        poly_remove_content(system->spectrum, ring);
        system->composed = true;
    }
    fmpz_poly_clear(rho);
    fmpz_mpoly_clear(scaled, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    _fmpz_vec_clear(numbers, 3);
}

void recognise_multistep(rq_system *system)
{
    if (system->composed || system_degree(system) < 2)
        return;
    pencil p;
    fmpz_mpoly_init(p.monomial, system->ring->z);
    fmpz_mpoly_init(p.rest, system->ring->z);
    fmpz_poly_init(p.first);
    fmpz_poly_init(p.second);
    if (read_pencil(&p, system))
        compose(system, &p);
    fmpz_mpoly_clear(p.monomial, system->ring->z);
    fmpz_mpoly_clear(p.rest, system->ring->z);
    fmpz_poly_clear(p.first);
    fmpz_poly_clear(p.second);
}
