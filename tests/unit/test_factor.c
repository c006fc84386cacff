/* Factoring where FLINT's own choice of a method fails. */
#include "unit/unit.h"

#include "base/factor.h"

/* At (y, z, w) = (-1, 0, 0) it splits into four false linear factors, whose leading coefficients FLINT 2.9's
 * fmpz_mpoly_factor shares out wrongly, and then aborts. */
static const char FALSELY_SPLIT[] =
    "x^4*(16*y^4 - 32*y^2*z^2 + 40*y^2*w^2 - 16*y^2 + 48*z^4*w^2 + 16*z^4 - 160*z^3*w^2 - 32*z^3 - 136*z*w^2"
    " + 16*z + 213*w^2 + 36) + x^2*(-8*y^4*w - 8*y^4 + 48*y^2*z^2*w + 16*y^2*z^2 - 16*y^2*z - 56*y^2*w + "
    "4*y^2"
    " - 56*z^4*w - 8*z^4 + 144*z^3*w + 16*z^3 + 36*z*w + 4*z - w^2 - 122*w - 13) + 3*y^4*w^2 + y^4"
    " - 14*y^2*z^2*w - 2*y^2*z^2 + 14*y^2*z*w + 2*y^2*z + 15*z^4*w + z^4 - 2*z^3*w^5 - 28*z^3*w - 2*z^3"
    " + 15*w + 1";

TEST(false_factors_at_a_small_point_do_no_harm)
{
    const char *names[] = {"x", "y", "z", "w"};
    poly_ring *ring = ring_new(4, names);
    fmpz_mpoly_t poly;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_factor_init(factors, ring->z);
    assert_int_equal(fmpz_mpoly_set_str_pretty(poly, FALSELY_SPLIT, names, ring->z), 0);
    assert_true(poly_factor(factors, poly, ring));
    assert_int_equal(factors->num, 1);
    assert_true(fmpz_mpoly_equal(factors->poly, poly, ring->z));
    fmpz_mpoly_factor_clear(factors, ring->z);
    fmpz_mpoly_clear(poly, ring->z);
    ring_release(ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(false_factors_at_a_small_point_do_no_harm)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
