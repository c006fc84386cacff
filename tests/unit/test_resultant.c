/* Resultants by evaluation equal FLINT's subresultants. */
#include "unit/unit.h"

#include "modular/resultant.h"
#include "modular/resultant_image.h"

static void random_dense(fmpz_mpoly_t poly, ulong degree, const poly_ring *ring, rq_context *context)
{
    fmpz_mpoly_randtest_bound(poly, context->random, 150, 1 + n_randint(context->random, 70), degree + 1,
                              ring->z);
}

TEST(resultants_and_discriminants_match_flint)
{
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, 2);
    for (int round = 0; round < 14; round++) {
        poly_set p;
        poly_ring *ring = ring_new(round < 13 ? 2 : 3, NULL);
        poly_set_init(&p, ring);
        for (int i = 0; i < 4; i++)
            random_dense(poly_set_push(&p),
                         ring->count == 2 ? 4 + n_randint(context->random, 4) : (ulong)(4 - i % 2), ring,
                         context);
        if (round % 4 == 1) /* degrees that drop by two at each step */
            fmpz_mpoly_inflate(p.items, p.items, (fmpz[]){0, 0, 0}, (fmpz[]){2, 2, 1}, ring->z);
        if (round == 2)
            fmpz_mpoly_mul(p.items, p.items, p.items + 1, ring->z);
        slong variable = round % ring->count;
        assert_int_equal(poly_resultant(p.items + 2, p.items + 1, p.items, variable, ring, context), RQ_OK);
        fmpz_mpoly_resultant(p.items + 3, p.items + 1, p.items, variable, ring->z);
        assert_true(fmpz_mpoly_equal(p.items + 2, p.items + 3, ring->z));
        assert_int_equal(poly_discriminant(p.items + 2, p.items, variable, ring, context), RQ_OK);
        fmpz_mpoly_discriminant(p.items + 3, p.items, variable, ring->z);
        assert_true(fmpz_mpoly_equal(p.items + 2, p.items + 3, ring->z));
        poly_set_clear(&p);
        ring_release(ring);
    }
    assert_true(rq_context_proved(context));
    rq_context_free(context);
}

TEST(sparse_resultants_and_discriminants_match_flint)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(4, NULL);
    poly_set p;
    poly_set_init(&p, ring);
    for (int i = 0; i < 4; i++)
        poly_set_push(&p);
    for (int round = 0; round < 400; round++) {
        for (int i = 0; i < 2; i++) {
            ulong bounds[4] = {1 + n_randint(context->random, 13), 2, 2, 2};
            fmpz_mpoly_randtest_bounds(p.items + i, context->random, 4, 4, bounds, ring->z);
        }
        assert_int_equal(poly_resultant(p.items + 2, p.items, p.items + 1, 0, ring, context), RQ_OK);
        fmpz_mpoly_resultant(p.items + 3, p.items, p.items + 1, 0, ring->z);
        assert_true(fmpz_mpoly_equal(p.items + 2, p.items + 3, ring->z));
        assert_int_equal(poly_discriminant(p.items + 2, p.items, 0, ring, context), RQ_OK);
        fmpz_mpoly_discriminant(p.items + 3, p.items, 0, ring->z);
        assert_true(fmpz_mpoly_equal(p.items + 2, p.items + 3, ring->z));
    }
    poly_set_clear(&p);
    ring_release(ring);
    rq_context_free(context);
}

/* Of the discriminant of a product. The factors have these degrees, and the first has coefficients of about
 * this many more bits. */
static void check_parts(slong first_degree, slong second_degree, ulong bits)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, NULL);
    poly_set p;
    poly_set_init(&p, ring);
    for (int i = 0; i < 3; i++)
        random_dense(poly_set_push(&p), i == 1 ? second_degree : first_degree, ring, context);
    for (slong term = 0; term < p.items->length; term++)
        fmpz_mul_2exp(p.items->coeffs + term, p.items->coeffs + term, bits);
    fmpz_mpoly_add(p.items, p.items, p.items + 2, ring->z);
    fmpz_mpoly_mul(p.items, p.items, p.items + 1, ring->z);
    fmpz_mpoly_derivative(p.items + 1, p.items, 1, ring->z);

    fmpz_poly_factor_t parts;
    fmpz_poly_t product;
    fmpz_poly_t expected;
    fmpz_poly_factor_init(parts);
    fmpz_poly_init(product);
    fmpz_poly_init(expected);
    assert_int_equal(resultant_squarefree_parts(parts, p.items, p.items + 1, 1, 0, ring, context), RQ_OK);
    assert_false(rq_context_proved(context));
    assert_true(parts->num >= 2);
    fmpz_poly_one(product);
    for (slong i = 0; i < parts->num; i++) {
        assert_true(fmpz_poly_is_squarefree(parts->p + i));
        fmpz_poly_pow(expected, parts->p + i, (ulong)parts->exp[i]);
        fmpz_poly_mul(product, product, expected);
    }
    assert_int_equal(poly_resultant(p.items + 2, p.items, p.items + 1, 1, ring, context), RQ_OK);
    fmpz_mpoly_get_fmpz_poly(expected, p.items + 2, 0, ring->z);
    fmpz_poly_primitive_part(expected, expected);
    assert_true(fmpz_poly_equal(product, expected));

    fmpz_poly_clear(expected);
    fmpz_poly_clear(product);
    fmpz_poly_factor_clear(parts);
    poly_set_clear(&p);
    ring_release(ring);
    rq_context_free(context);
}

TEST(squarefree_parts_multiply_back_to_the_resultant)
{
    check_parts(5, 5, 0);
    /* The last part to be lifted is the simple one, and then the double one. */
    check_parts(5, 5, 120);
    check_parts(1, 8, 200);
}

/* Its interpolation uses transforms. */
TEST(a_long_resultant_matches_flint_in_every_kernel)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, NULL);
    poly_set p;
    poly_set_init(&p, ring);
    for (int i = 0; i < 3; i++)
        poly_set_push(&p);
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_randtest_bounds(p.items + i, context->random, 900, 4, (ulong[]){260, 4}, ring->z);
    fmpz_poly_t expected;
    fmpz_poly_init(expected);
    assert_true(fmpz_mpoly_resultant(p.items + 2, p.items, p.items + 1, 1, ring->z));
    fmpz_mpoly_get_fmpz_poly(expected, p.items + 2, 0, ring->z);
    resultant_grid grid;
    assert_true(resultant_grid_init(&grid, p.items, p.items + 1, 1, ring) && grid.size > 1500);
    lanes *image = lanes_new(grid.size);
    for (int portable = 0; portable < 2; portable++) {
        context->kernel = portable ? KERNEL_PORTABLE : KERNEL_BEST;
        ulong primes[LANE_COUNT];
        for (int lane = 0; lane < LANE_COUNT; lane++)
            primes[lane] = prime_random(context);
        lane_field field;
        lane_field_init_primes(&field, primes, context);
        bool lucky = false;
        assert_int_equal(resultant_image(image, &lucky, &grid, &field, context), RQ_OK);
        assert_true(lucky);
        for (slong i = 0; i < grid.size * LANE_COUNT; i++) {
            slong power = i / LANE_COUNT;
            assert_int_equal(image[power].at[i % LANE_COUNT],
                             power < expected->length
                                 ? fmpz_fdiv_ui(expected->coeffs + power, primes[i % LANE_COUNT])
                                 : 0);
        }
    }
    lanes_free(image);
    fmpz_poly_clear(expected);
    poly_set_clear(&p);
    ring_release(ring);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resultants_and_discriminants_match_flint),
        cmocka_unit_test(sparse_resultants_and_discriminants_match_flint),
        cmocka_unit_test(squarefree_parts_multiply_back_to_the_resultant),
        cmocka_unit_test(a_long_resultant_matches_flint_in_every_kernel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
