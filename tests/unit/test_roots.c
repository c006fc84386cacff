/* Root isolation and algebraic numbers, against Sturm counts and roots known by construction. */
#include "unit/unit.h"

#include "real/roots/algebraic.h"
#include "real/roots/roots_search.h"
#include "real/roots/rounded.h"

static void assert_isolates(const root_list *roots)
{
    for (slong i = 0; i < roots->count; i++) {
        const root_interval *root = &roots->items[i];
        int low = roots_sign_at(roots->poly, root->low);
        int high = roots_sign_at(roots->poly, root->high);
        if (fmpq_equal(root->low, root->high))
            assert_int_equal(low, 0);
        else
            assert_true(fmpq_cmp(root->low, root->high) < 0 && low * high == -1);
        assert_true(i == 0 || fmpq_cmp(root[-1].high, root->low) <= 0);
    }
}

static void multiply_by_root(fmpz_poly_t poly, slong numerator, slong denominator)
{
    fmpz_poly_t factor;
    fmpz_poly_init(factor);
    fmpz_poly_set_coeff_si(factor, 1, denominator);
    fmpz_poly_set_coeff_si(factor, 0, -numerator);
    fmpz_poly_mul(poly, poly, factor);
    fmpz_poly_clear(factor);
}

/* Dyadic, repeated and clustered roots, times a random factor. */
static void awkward_polynomial(fmpz_poly_t poly, slong length, flint_rand_t random)
{
    fmpz_poly_randtest_not_zero(poly, random, length, 1 + n_randint(random, 30));
    for (ulong k = n_randint(random, 6); k > 0; k--)
        multiply_by_root(poly, (slong)n_randint(random, 17) - 8, 1 + (slong)n_randint(random, 8));
    for (ulong k = n_randint(random, 4); k > 0; k--)
        multiply_by_root(poly, WORD(1000000000000) + (slong)k, WORD(3000000000000));
}

TEST(isolation_agrees_with_sturm_and_survives_refinement_and_windows)
{
    rq_context *context = rq_context_new();
    root_list roots;
    root_list window;
    fmpz_poly_t poly;
    fmpq_t low;
    fmpq_t high;
    root_list_init(&roots);
    root_list_init(&window);
    fmpz_poly_init(poly);
    fmpq_init(low);
    fmpq_init(high);
    for (int trial = 0; trial < 400; trial++) {
        awkward_polynomial(poly, trial % 10 == 0 ? 70 : 1 + trial % 10, context->random);
        /* Roots of many sizes, and then coefficients beyond the range of doubles. */
        for (slong k = 0; trial % 10 == 5 && k < 14; k++)
            multiply_by_root(poly, (slong)n_randint(context->random, 1 << 20) - 99999, WORD(1) << 2 * k);
        for (slong j = 1; trial % 20 >= 17 && j < poly->length; j++)
            fmpz_mul_2exp(poly->coeffs + j, poly->coeffs + j, n_randint(context->random, 1500));
        assert_int_equal(roots_isolate(&roots, poly, context), RQ_OK);
        assert_int_equal(roots.count, fmpz_poly_num_real_roots_sturm(roots.poly));
        assert_isolates(&roots);

        fmpq_set_si(low, (slong)n_randint(context->random, 9) - 6, 1 + n_randint(context->random, 4));
        fmpq_set_si(high, (slong)n_randint(context->random, 9) - 2, 1 + n_randint(context->random, 4));
        assert_int_equal(roots_isolate_between(&window, poly, low, high, NULL), RQ_OK);
        assert_isolates(&window);
        slong inside = 0;
        for (slong i = 0; i < roots.count; i++) {
            root_refine(&roots.items[i], roots.poly, 300);
            assert_true(root_accuracy(&roots.items[i]) >= 300);
            inside += fmpq_cmp(low, roots.items[i].low) < 0 && fmpq_cmp(roots.items[i].high, high) < 0;
        }
        assert_isolates(&roots);
        assert_int_equal(window.count, inside);
    }
    root_list_clear(&roots);
    root_list_clear(&window);
    fmpz_poly_clear(poly);
    fmpq_clear(low);
    fmpq_clear(high);
    rq_context_free(context);
}

static void assert_root_count(const fmpz_poly_t poly, slong count)
{
    root_list roots;
    root_list_init(&roots);
    rq_context *threaded = rq_context_new();
    rq_context_set_threads(threaded, 3);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(roots_isolate(&roots, poly, i == 0 ? NULL : threaded), RQ_OK);
        assert_int_equal(roots.count, count);
        assert_isolates(&roots);
    }
    rq_context_free(threaded);
    root_list_clear(&roots);
}

TEST(classical_hard_polynomials_have_their_known_counts)
{
    fmpz_poly_t poly;
    fmpz_poly_init(poly);
    assert_root_count(poly, 0);
    fmpz_poly_chebyshev_t(poly, 201);
    assert_root_count(poly, 201);
    fmpz_poly_chebyshev_t(poly, 320);
    assert_false(roots_suit_doubles(poly));
    assert_root_count(poly, 320);

    fmpz_poly_one(poly);
    for (slong k = -20; k < 100; k++)
        multiply_by_root(poly, k, 1);
    assert_root_count(poly, 120);
    for (slong k = 1; k <= 40; k++)
        multiply_by_root(poly, 2 * k + 1, WORD(1) << k);
    assert_true(roots_are_costly(poly));
    assert_root_count(poly, 160);

    /* Mignotte's x^n - (a x - 1)^2 has two roots about a^(-n/2) apart. */
    for (slong degree = 10; degree < 300; degree += 60) {
        fmpz_poly_set_si(poly, -1);
        multiply_by_root(poly, 1, 1001);
        multiply_by_root(poly, 1, 1001);
        fmpz_poly_set_coeff_si(poly, degree, 1);
        assert_root_count(poly, 4);
    }
    fmpz_poly_clear(poly);
}

TEST(the_shift_by_digits_is_that_of_flint)
{
    rq_context *context = rq_context_new();
    fmpz_poly_t poly;
    fmpz_poly_t expected;
    fmpz_poly_init(poly);
    fmpz_poly_init(expected);
    for (slong length = 0; length < 200; length++) {
        ulong bits = 1 + n_randint(context->random, 400);
        fmpz_poly_randtest(poly, context->random, length, bits);
        /* The largest growth, in either direction. */
        for (slong j = 0; length % 3 == 0 && j < length; j++) {
            fmpz_poly_set_coeff_si(poly, j, length % 2 == 0 ? 1 : -1);
            fmpz_mul_2exp(poly->coeffs + j, poly->coeffs + j, bits + 1);
            fmpz_sub_si(poly->coeffs + j, poly->coeffs + j, fmpz_sgn(poly->coeffs + j));
        }
        fmpz_poly_taylor_shift(expected, poly, (fmpz[]){1});
        roots_shift_by_one(poly);
        assert_true(fmpz_poly_equal(poly, expected));
    }
    fmpz_poly_clear(poly);
    fmpz_poly_clear(expected);
    rq_context_free(context);
}

static int exact_sign_at(const fmpz_poly_t poly, double x)
{
    arf_t binary;
    fmpq_t exact;
    arf_init(binary);
    fmpq_init(exact);
    arf_set_d(binary, x);
    arf_get_fmpq(exact, binary);
    int sign = roots_sign_at(poly, exact);
    fmpq_clear(exact);
    arf_clear(binary);
    return sign;
}

/* Roots that lie as close as doubles can tell, in all magnitudes. */
static void clustered_polynomial(fmpz_poly_t poly, flint_rand_t random)
{
    fmpz_poly_randtest_not_zero(poly, random, 1 + (slong)n_randint(random, 6), 1 + n_randint(random, 1200));
    slong scale = WORD(1) << n_randint(random, 58);
    slong centre = (slong)n_randint(random, 3 * (ulong)scale);
    for (ulong k = 1 + n_randint(random, 4); k > 0; k--)
        multiply_by_root(poly, centre + (slong)n_randint(random, 9), scale);
}

TEST(doubles_affirm_nothing_false)
{
    flint_rand_t random;
    fmpz_poly_t poly;
    arb_poly_t balls;
    root_list roots;
    flint_randinit(random);
    fmpz_poly_init(poly);
    arb_poly_init(balls);
    root_list_init(&roots);
    int isolated = 0;
    for (int round = 0; round < 1500; round++) {
        clustered_polynomial(poly, random);
        arb_poly_set_fmpz_poly(balls, poly, 8 + (slong)n_randint(random, 80));
        rounded_poly rounded;
        rounded_bracket brackets[ROUNDED_MOST_LENGTH];
        assert_true(round % 2 ? rounded_from_balls(&rounded, balls) : rounded_from_integers(&rounded, poly));
        assert_int_equal(roots_isolate(&roots, poly, NULL), RQ_OK);
        for (slong i = 0; i < roots.count; i++) {
            root_refine(roots.items + i, roots.poly, (slong)n_randint(random, 70));
            double x = fmpq_get_d(roots.items[i].low);
            int sign = isfinite(x) ? rounded_sign(&rounded, x) : 0;
            assert_true(sign == 0 || sign == exact_sign_at(poly, x));
        }
        assert_isolates(&roots);
        slong count = rounded_isolate(brackets, &rounded);
        assert_true(count == -1 || count == roots.count);
        for (slong i = 0; i < count; i++) {
            assert_int_equal(exact_sign_at(poly, brackets[i].low), brackets[i].rising ? -1 : 1);
            assert_int_equal(exact_sign_at(poly, brackets[i].high), brackets[i].rising ? 1 : -1);
        }
        isolated += count >= 0;
    }
    assert_in_range(isolated, 100, 1400);
    root_list_clear(&roots);
    arb_poly_clear(balls);
    fmpz_poly_clear(poly);
    flint_randclear(random);
}

/* The precision must not grow exponentially with the depth of the search. */
TEST(a_deep_cluster_takes_little_work)
{
    enum { CLUSTER = 12, DEPTH = 400 };
    rq_context *context = rq_context_new();
    root_list roots;
    fmpz_poly_t poly;
    fmpz_poly_t factor;
    root_list_init(&roots);
    fmpz_poly_init(poly);
    fmpz_poly_init(factor);
    fmpz_poly_chebyshev_t(poly, 40);
    for (ulong k = 1; k <= CLUSTER; k++) {
        /* The root 1/3 + k 2^-DEPTH / 3. */
        fmpz_poly_set_coeff_si(factor, 0, -1);
        fmpz_poly_set_coeff_si(factor, 1, 3);
        fmpz_poly_scalar_mul_2exp(factor, factor, DEPTH);
        fmpz_sub_ui(factor->coeffs, factor->coeffs, k);
        fmpz_poly_mul(poly, poly, factor);
    }
    assert_true(roots_are_costly(poly));
    context_attempt attempt = context_attempt_begin(context, NULL, 1);
    assert_int_equal(context_attempt_end(context, attempt, roots_isolate(&roots, poly, context)), RQ_OK);
    assert_int_equal(roots.count, 40 + CLUSTER);
    assert_isolates(&roots);
    fmpz_poly_clear(factor);
    fmpz_poly_clear(poly);
    root_list_clear(&roots);
    rq_context_free(context);
}

TEST(the_roots_of_factors_merge_into_the_roots_of_their_product)
{
    rq_context *context = rq_context_new();
    fmpz_poly_t factor;
    fmpz_poly_t product;
    fmpq_t between;
    fmpz_poly_init(factor);
    fmpz_poly_init(product);
    fmpq_init(between);
    for (int trial = 0; trial < 60; trial++) {
        algebraic_list piled;
        algebraic_list expected;
        algebraic_list_init(&piled);
        algebraic_list_init(&expected);
        fmpz_poly_one(product);
        for (int k = 0; k < 3; k++) {
            awkward_polynomial(factor, 5, context->random);
            fmpz_poly_mul(product, product, factor);
            algebraic_list_add_roots(&piled, factor, NULL);
        }
        algebraic_list_add_roots(&expected, product, NULL);
        algebraic_list_sort(&piled, NULL);
        assert_int_equal(piled.count, expected.count);
        for (slong i = 0; i < expected.count; i++) {
            assert_int_equal(algebraic_compare(&piled.items[i], &expected.items[i]), 0);
            assert_int_equal(algebraic_sign_of(product, &piled.items[i]), 0);
            algebraic *below = i == 0 ? NULL : &piled.items[i - 1];
            algebraic_simplest_between(between, below, &piled.items[i]);
            assert_true(below == NULL || algebraic_compare_fmpq(below, between) < 0);
            assert_true(algebraic_compare_fmpq(&piled.items[i], between) > 0);
        }
        algebraic_list_clear(&piled);
        algebraic_list_clear(&expected);
    }
    fmpz_poly_clear(factor);
    fmpz_poly_clear(product);
    fmpq_clear(between);
    rq_context_free(context);
}

/* By trying each denominator in turn, for 0 <= a/b < c/d. */
static void simplest_by_search(fmpq_t simplest, slong a, slong b, slong c, slong d)
{
    slong denominator = 1;
    while ((a * denominator / b + 1) * d >= c * denominator)
        denominator++;
    fmpq_set_si(simplest, a * denominator / b + 1, (ulong)denominator);
}

TEST(the_simplest_rational_has_the_smallest_denominator)
{
    fmpq *values = _fmpq_vec_init(4);
    for (slong a = 0; a < 20; a++) {
        for (slong c = a * 9 / 7 + 1; c < 30; c++) {
            fmpq_set_si(values, a, 7);
            fmpq_set_si(values + 1, c, 9);
            simplest_by_search(values + 2, a, 7, c, 9);
            rational_simplest_between(values + 3, values, values + 1);
            assert_true(fmpq_equal(values + 2, values + 3));
            for (int i = 0; i < 3; i++)
                fmpq_neg(values + i, values + i);
            rational_simplest_between(values + 3, values + 1, values);
            assert_true(fmpq_equal(values + 2, values + 3));
        }
    }
    _fmpq_vec_clear(values, 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(isolation_agrees_with_sturm_and_survives_refinement_and_windows),
        cmocka_unit_test(classical_hard_polynomials_have_their_known_counts),
        cmocka_unit_test(the_shift_by_digits_is_that_of_flint),
        cmocka_unit_test(doubles_affirm_nothing_false),
        cmocka_unit_test(a_deep_cluster_takes_little_work),
        cmocka_unit_test(the_roots_of_factors_merge_into_the_roots_of_their_product),
        cmocka_unit_test(the_simplest_rational_has_the_smallest_denominator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
