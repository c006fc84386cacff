/* What the calls that base/meter.h names are charged. The estimates are rough: they only share out turns. */
#define UNMETERED
#include "base/compat.h"

#include <math.h>

#include ARB_HEADER(arb_fmpz_poly.h)

_Thread_local int64_t work_ticks;

double work_of_product(double left_bits, double right_bits)
{
    double shorter = (left_bits < right_bits ? left_bits : right_bits) / 64 + 1;
    double longer = (left_bits < right_bits ? right_bits : left_bits) / 64 + 1;
    return 8 + longer * (shorter < 36 ? shorter : shorter < 4096 ? 6 * sqrt(shorter) : 384) / 2;
}

static double bits(const fmpz_t a)
{
    return COEFF_IS_MPZ(*a) ? 64 * (double)mpz_size(COEFF_TO_PTR(*a)) : 0;
}

static double height(const fmpq_t a)
{
    return fmax(bits(fmpq_numref(a)), bits(fmpq_denref(a)));
}

static double ball_bits(const arb_t a)
{
    return 64 * (double)ARF_SIZE(arb_midref(a));
}

static double integer_gcd(double size)
{
    return 40 + 3 * size + 4 * work_of_product(size, size);
}

/* Three coefficients speak for all. */
static double sampled_bits(const fmpz *a, slong length)
{
    return length == 0 ? 0 : fmax(bits(a + length / 2), fmax(bits(a), bits(a + length - 1)));
}

static double poly_bits(const fmpz_poly_t a)
{
    return sampled_bits(a->coeffs, a->length);
}

static double mpoly_bits(const fmpz_mpoly_t a)
{
    return sampled_bits(a->coeffs, a->length);
}

static double residue_euclid(slong m, slong n)
{
    return 200 + 100 * (double)FLINT_MIN(m, n) +
           3 * (double)FLINT_MAX(m, n) * (double)FLINT_MIN(FLINT_MIN(m, n), 1000);
}

static double poly_product(const fmpz_poly_t a, const fmpz_poly_t b)
{
    double width = poly_bits(a) + poly_bits(b) + 64;
    return 100 + work_of_product(width * (double)a->length, width * (double)b->length);
}

static double poly_euclid(const fmpz_poly_t a, const fmpz_poly_t b)
{
    return 500 + 2 * residue_euclid(a->length, b->length) + integer_gcd(poly_bits(a)) +
           integer_gcd(poly_bits(b));
}

static double poly_factor_cost(slong length, double size)
{
    double n = (double)length;
    return length <= 3 ? 1000 + integer_gcd(size) : n * n * (600 + 4 * n + size);
}

static double mpoly_pass(const fmpz_mpoly_t a)
{
    double size = mpoly_bits(a);
    return 50 + (double)a->length * (size == 0 ? 8 : 30 + size / 64);
}

/* Long products are dense, and then cost little more than their result. */
static double mpoly_product(const fmpz_mpoly_t a, const fmpz_mpoly_t b)
{
    double pairs = (double)a->length * fmin((double)b->length, 16 * sqrt((double)b->length));
    return 150 + pairs * work_of_product(mpoly_bits(a), mpoly_bits(b));
}

static double mpoly_gcd_cost(const fmpz_mpoly_t a, const fmpz_mpoly_ctx_t z)
{
    return 1000 + mpoly_pass(a) * (8 + (double)z->minfo->nvars);
}

static double mpoly_factor_cost(const fmpz_mpoly_t a, const fmpz_mpoly_ctx_t z)
{
    double degree = fmpz_mpoly_total_degree_fits_si(a, z) ? (double)fmpz_mpoly_total_degree_si(a, z) : 1;
    return 2 * (degree + 2) * mpoly_gcd_cost(a, z) + poly_factor_cost((slong)degree + 1, mpoly_bits(a)) / 4;
}

/* Subresultants end with a product and a quotient of the result's size. */
static double mpoly_elimination(const fmpz_mpoly_t result)
{
    return 3000 + mpoly_product(result, result);
}

/* `before` is charged before the call, which may overwrite an operand, and `after` once the result is there.
 */
#define METER(name, parameters, arguments, before, after)                                                    \
    void metered_##name parameters;                                                                          \
    void metered_##name parameters                                                                           \
    {                                                                                                        \
        work_charge(before);                                                                                 \
        name arguments;                                                                                      \
        work_charge(after);                                                                                  \
    }
#define METER_VALUE(type, name, parameters, arguments, before, after)                                        \
    type metered_##name parameters;                                                                          \
    type metered_##name parameters                                                                           \
    {                                                                                                        \
        work_charge(before);                                                                                 \
        type value = name arguments;                                                                         \
        work_charge(after);                                                                                  \
        return value;                                                                                        \
    }

METER(fmpz_mpoly_mul, (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_mpoly_t b, const fmpz_mpoly_ctx_t z),
      (r, a, b, z), mpoly_product(a, b), 0)
METER_VALUE(int, fmpz_mpoly_pow_ui, (fmpz_mpoly_t r, const fmpz_mpoly_t a, ulong k, const fmpz_mpoly_ctx_t z),
            (r, a, k, z), mpoly_pass(a), mpoly_pass(r) * (double)FLINT_MIN(k, 8))
METER(fmpz_mpoly_add, (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_mpoly_t b, const fmpz_mpoly_ctx_t z),
      (r, a, b, z), mpoly_pass(a) + mpoly_pass(b), 0)
METER(fmpz_mpoly_sub, (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_mpoly_t b, const fmpz_mpoly_ctx_t z),
      (r, a, b, z), mpoly_pass(a) + mpoly_pass(b), 0)
METER(fmpz_mpoly_set, (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_mpoly_ctx_t z), (r, a, z),
      mpoly_pass(a), 0)
METER(fmpz_mpoly_derivative, (fmpz_mpoly_t r, const fmpz_mpoly_t a, slong v, const fmpz_mpoly_ctx_t z),
      (r, a, v, z), mpoly_pass(a), 0)
METER(fmpz_mpoly_scalar_mul_fmpz,
      (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_t c, const fmpz_mpoly_ctx_t z), (r, a, c, z),
      mpoly_pass(a) + (double)a->length * work_of_product(mpoly_bits(a), bits(c)), 0)
METER_VALUE(int, fmpz_mpoly_divides,
            (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_mpoly_t b, const fmpz_mpoly_ctx_t z),
            (r, a, b, z), mpoly_pass(a), r == b ? 0 : mpoly_product(r, b))
METER_VALUE(int, fmpz_mpoly_gcd,
            (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_mpoly_t b, const fmpz_mpoly_ctx_t z),
            (r, a, b, z), mpoly_gcd_cost(a, z) + mpoly_gcd_cost(b, z), 0)
METER_VALUE(int, fmpz_mpoly_factor, (fmpz_mpoly_factor_t r, const fmpz_mpoly_t a, const fmpz_mpoly_ctx_t z),
            (r, a, z), mpoly_factor_cost(a, z), 0)
METER_VALUE(int, fmpz_mpoly_factor_squarefree,
            (fmpz_mpoly_factor_t r, const fmpz_mpoly_t a, const fmpz_mpoly_ctx_t z), (r, a, z),
            4 * mpoly_gcd_cost(a, z), 0)
METER_VALUE(int, fmpz_mpoly_content_vars,
            (fmpz_mpoly_t r, const fmpz_mpoly_t a, slong *v, slong n, const fmpz_mpoly_ctx_t z),
            (r, a, v, n, z), mpoly_gcd_cost(a, z) / 4, 0)
METER_VALUE(int, fmpz_mpoly_resultant,
            (fmpz_mpoly_t r, const fmpz_mpoly_t a, const fmpz_mpoly_t b, slong v, const fmpz_mpoly_ctx_t z),
            (r, a, b, v, z), 4 * mpoly_product(a, b), mpoly_elimination(r))
METER_VALUE(int, fmpz_mpoly_discriminant,
            (fmpz_mpoly_t r, const fmpz_mpoly_t a, slong v, const fmpz_mpoly_ctx_t z), (r, a, v, z),
            4 * mpoly_product(a, a), mpoly_elimination(r))
METER_VALUE(int, fmpz_mpoly_evaluate_one_fmpz,
            (fmpz_mpoly_t r, const fmpz_mpoly_t a, slong v, const fmpz_t c, const fmpz_mpoly_ctx_t z),
            (r, a, v, c, z), 4 * mpoly_pass(a), mpoly_pass(r))
METER_VALUE(int, fmpz_mpoly_compose_fmpz_mpoly,
            (fmpz_mpoly_t r, const fmpz_mpoly_t a, fmpz_mpoly_struct *const *c, const fmpz_mpoly_ctx_t z,
             const fmpz_mpoly_ctx_t to),
            (r, a, c, z, to), 20 * mpoly_pass(a), 20 * mpoly_pass(r))
METER(fmpz_mpoly_get_coeff_vars_ui,
      (fmpz_mpoly_t r, const fmpz_mpoly_t a, const slong *v, const ulong *e, slong n,
       const fmpz_mpoly_ctx_t z),
      (r, a, v, e, n, z), mpoly_pass(a), 0)
METER(fmpz_mpoly_sort_terms, (fmpz_mpoly_t a, const fmpz_mpoly_ctx_t z), (a, z), 3 * mpoly_pass(a), 0)
METER(fmpz_mpoly_get_term_exp_ui, (ulong * e, const fmpz_mpoly_t a, slong i, const fmpz_mpoly_ctx_t z),
      (e, a, i, z), 20 + 2 * (double)z->minfo->nvars, 0)
METER(fmpz_mpoly_get_term_exp_si, (slong * e, const fmpz_mpoly_t a, slong i, const fmpz_mpoly_ctx_t z),
      (e, a, i, z), 20 + 2 * (double)z->minfo->nvars, 0)
METER_VALUE(slong, mpoly_degree_si, (const ulong *e, slong n, flint_bitcnt_t b, slong v, const mpoly_ctx_t m),
            (e, n, b, v, m), 20 + 2 * (double)n, 0)
METER(mpoly_degrees_si, (slong * d, const ulong *e, slong n, flint_bitcnt_t b, const mpoly_ctx_t m),
      (d, e, n, b, m), 50 + 10 * (double)(n + m->nvars), 0)
METER(fmpq_mpoly_mul, (fmpq_mpoly_t r, const fmpq_mpoly_t a, const fmpq_mpoly_t b, const fmpq_mpoly_ctx_t q),
      (r, a, b, q), mpoly_product(a->zpoly, b->zpoly), 0)
METER(fmpq_mpoly_add, (fmpq_mpoly_t r, const fmpq_mpoly_t a, const fmpq_mpoly_t b, const fmpq_mpoly_ctx_t q),
      (r, a, b, q), 3 * (mpoly_pass(a->zpoly) + mpoly_pass(b->zpoly)), 0)
METER(fmpq_mpoly_sub, (fmpq_mpoly_t r, const fmpq_mpoly_t a, const fmpq_mpoly_t b, const fmpq_mpoly_ctx_t q),
      (r, a, b, q), 3 * (mpoly_pass(a->zpoly) + mpoly_pass(b->zpoly)), 0)
METER(fmpz_poly_mul, (fmpz_poly_t r, const fmpz_poly_t a, const fmpz_poly_t b), (r, a, b), poly_product(a, b),
      0)
METER_VALUE(int, fmpz_poly_divides, (fmpz_poly_t r, const fmpz_poly_t a, const fmpz_poly_t b), (r, a, b),
            poly_product(a, b), 0)
METER(fmpz_poly_gcd, (fmpz_poly_t r, const fmpz_poly_t a, const fmpz_poly_t b), (r, a, b), poly_euclid(a, b),
      0)
METER_VALUE(int, fmpz_poly_is_squarefree, (const fmpz_poly_t a), (a), poly_euclid(a, a), 0)
METER(fmpz_poly_factor_squarefree, (fmpz_poly_factor_t r, const fmpz_poly_t a), (r, a), poly_euclid(a, a), 0)
METER(fmpz_poly_factor, (fmpz_poly_factor_t r, const fmpz_poly_t a), (r, a),
      poly_factor_cost(a->length, poly_bits(a)), 0)
METER(fmpz_poly_evaluate_fmpq, (fmpq_t r, const fmpz_poly_t a, const fmpq_t x), (r, a, x),
      (double)a->length *work_of_product(poly_bits(a) + (double)a->length * height(x) / 2, height(x)), 0)
METER(_fmpz_vec_content, (fmpz_t r, const fmpz *a, slong n), (r, a, n),
      n == 0 ? 0 : 10 * (double)n + integer_gcd(bits(a)), 0)
METER(fmpz_mul, (fmpz_t r, const fmpz_t a, const fmpz_t b), (r, a, b), work_of_product(bits(a), bits(b)), 0)
METER(fmpz_addmul, (fmpz_t r, const fmpz_t a, const fmpz_t b), (r, a, b), work_of_product(bits(a), bits(b)),
      0)
METER(fmpz_submul, (fmpz_t r, const fmpz_t a, const fmpz_t b), (r, a, b), work_of_product(bits(a), bits(b)),
      0)
METER(fmpz_divexact, (fmpz_t r, const fmpz_t a, const fmpz_t b), (r, a, b), work_of_product(bits(a), bits(b)),
      0)
METER_VALUE(ulong, fmpz_fdiv_ui, (const fmpz_t a, ulong m), (a, m), 10 + bits(a) / 32, 0)
METER(fmpq_add, (fmpq_t r, const fmpq_t a, const fmpq_t b), (r, a, b),
      integer_gcd(fmax(height(a), height(b))), 0)
METER(fmpq_sub, (fmpq_t r, const fmpq_t a, const fmpq_t b), (r, a, b),
      integer_gcd(fmax(height(a), height(b))), 0)
METER(fmpq_mul, (fmpq_t r, const fmpq_t a, const fmpq_t b), (r, a, b),
      integer_gcd(fmax(height(a), height(b))), 0)
METER(fmpq_div, (fmpq_t r, const fmpq_t a, const fmpq_t b), (r, a, b),
      integer_gcd(fmax(height(a), height(b))), 0)
METER(fmpq_addmul, (fmpq_t r, const fmpq_t a, const fmpq_t b), (r, a, b),
      integer_gcd(fmax(height(a), height(b))), 0)
METER_VALUE(int, fmpq_cmp, (const fmpq_t a, const fmpq_t b), (a, b), work_of_product(height(a), height(b)), 0)
METER(nmod_poly_mul, (nmod_poly_t r, const nmod_poly_t a, const nmod_poly_t b), (r, a, b),
      work_of_product(128 * (double)a->length, 128 * (double)b->length), 0)
METER(nmod_poly_gcd, (nmod_poly_t r, const nmod_poly_t a, const nmod_poly_t b), (r, a, b),
      residue_euclid(a->length, b->length), 0)
METER(nmod_poly_div, (nmod_poly_t r, const nmod_poly_t a, const nmod_poly_t b), (r, a, b),
      residue_euclid(a->length, b->length), 0)
METER(nmod_poly_rem, (nmod_poly_t r, const nmod_poly_t a, const nmod_poly_t b), (r, a, b),
      residue_euclid(a->length, b->length), 0)
METER(arb_mul, (arb_t r, const arb_t a, const arb_t b, slong p), (r, a, b, p),
      30 + work_of_product(ball_bits(a), ball_bits(b)), 0)
METER(arb_addmul, (arb_t r, const arb_t a, const arb_t b, slong p), (r, a, b, p),
      30 + work_of_product(ball_bits(a), ball_bits(b)), 0)
METER(arb_submul, (arb_t r, const arb_t a, const arb_t b, slong p), (r, a, b, p),
      30 + work_of_product(ball_bits(a), ball_bits(b)), 0)
METER(arb_div, (arb_t r, const arb_t a, const arb_t b, slong p), (r, a, b, p),
      30 + work_of_product(ball_bits(a), ball_bits(b)), 0)
METER(arb_add, (arb_t r, const arb_t a, const arb_t b, slong p), (r, a, b, p), 30, ball_bits(r) / 64)
METER(arb_sub, (arb_t r, const arb_t a, const arb_t b, slong p), (r, a, b, p), 30, ball_bits(r) / 64)
METER(arb_poly_evaluate, (arb_t r, const arb_poly_t a, const arb_t x, slong p), (r, a, x, p),
      (double)a->length *(50 + work_of_product((double)p, ball_bits(x))), 0)
METER(arb_fmpz_poly_evaluate_arb, (arb_t r, const fmpz_poly_t a, const arb_t x, slong p), (r, a, x, p),
      (double)a->length *(30 + work_of_product((double)p, ball_bits(x))), 0)
METER(arb_poly_taylor_shift, (arb_poly_t r, const arb_poly_t a, const arb_t x, slong p), (r, a, x, p),
      (double)(a->length * a->length) * (15 + (double)p / 64), 0)
METER(fmpz_poly_taylor_shift, (fmpz_poly_t r, const fmpz_poly_t a, const fmpz_t c), (r, a, c),
      (double)(a->length * a->length) * (4 + poly_bits(a) / 256), 0)
METER_VALUE(int, fmpz_mpoly_compose_fmpz_poly,
            (fmpz_poly_t r, const fmpz_mpoly_t a, fmpz_poly_struct *const *c, const fmpz_mpoly_ctx_t z),
            (r, a, c, z), 0, (double)a->length *poly_product(r, r) / 4)
METER(fmpq_poly_rem, (fmpq_poly_t r, const fmpq_poly_t a, const fmpq_poly_t b), (r, a, b), 500,
      (double)r->length *integer_gcd(bits(r->den)))
METER(fmpz_poly_resultant, (fmpz_t r, const fmpz_poly_t a, const fmpz_poly_t b), (r, a, b), 0,
      (1 + bits(r) / 64) * residue_euclid(a->length, b->length))
METER(arb_dot_fmpz,
      (arb_t r, const arb_t first, int subtract, arb_srcptr a, slong a_step, const fmpz *b, slong b_step,
       slong n, slong p),
      (r, first, subtract, a, a_step, b, b_step, n, p),
      50 + (double)n * work_of_product((double)p, (double)p) / 2, 0)
