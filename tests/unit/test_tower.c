/* Towers: exact zeros, multiple roots, Lazard's evaluation, and agreement with the points of
 * real/point/point.h. */
#include "unit/unit.h"

#include "formula/parse.h"
#include "real/point/point.h"
#include "real/tower/tower.h"

static const char *const names[] = {"x", "y", "z"};
static rq_context *context;
static poly_ring *ring;

static int set_up(__attribute__((unused)) void **state)
{
    context = rq_context_new();
    ring = ring_new(3, names);
    return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
    ring_release(ring);
    rq_context_free(context);
    return 0;
}

/* `texts` ends with NULL. */
static void stack_of(tower_stack *stack, tower *base, slong variable, const char *const *texts)
{
    poly_set polys;
    poly_set_init(&polys, ring);
    for (; *texts != NULL; texts++)
        assert_int_equal(poly_parse_in(poly_set_push(&polys), ring, *texts, context), RQ_OK);
    assert_int_equal(tower_stack_init(stack, base, variable, polys.items, polys.count, context), RQ_OK);
    poly_set_clear(&polys);
}

/* The point whose coordinates are the largest roots of these polynomials. */
static tower *largest_roots(const char *const *texts)
{
    tower *point = tower_empty(ring);
    for (slong variable = 0; texts[variable] != NULL; variable++) {
        tower_stack stack;
        stack_of(&stack, point, variable, (const char *[]){texts[variable], NULL});
        assert_true(stack.count > 0);
        tower_release(point);
        point = tower_retain(stack.sections[stack.count - 1]);
        tower_stack_clear(&stack);
    }
    return point;
}

static int sign_of(tower *point, const char *text)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    int sign = 2;
    assert_int_equal(poly_parse_in(poly, ring, text, context), RQ_OK);
    assert_int_equal(tower_sign(&sign, point, poly, context), RQ_OK);
    fmpz_mpoly_clear(poly, ring->z);
    return sign;
}

TEST(a_hidden_zero_differs_from_a_tiny_value)
{
    /* y = sqrt(3 + 2 sqrt 2) = 1 + sqrt 2, and z = sqrt(y^2 + x^2 + 2 x y) = x + y. */
    tower *point = largest_roots((const char *[]){"x^2 - 2", "y^2 - 3 - 2*x", "z^2 - y^2 - 2 - 2*x*y", NULL});
    assert_int_equal(sign_of(point, "y - x - 1"), 0);
    assert_int_equal(sign_of(point, "z - 2*x - 1"), 0);
    assert_int_equal(sign_of(point, "10^400*(z - 2*x - 1) + 1"), 1);
    assert_int_equal(sign_of(point, "10^400*(z - 2*x - 1) - y"), -1);
    assert_int_equal(sign_of(point, "(y - 2)^300"), 1);
    assert_int_equal(sign_of(point, "(y - 2)^300 - (x - 1)^300"), 0);
    tower_release(point);
}

TEST(multiple_and_shared_roots_appear_once)
{
    tower *base = largest_roots((const char *[]){"x^3 - 2", NULL});
    tower_stack stack;
    stack_of(&stack, base, 1,
             (const char *[]){"y^2*(y - x)^3 + x^3 - 2", "(x^3 - 2)*y^5 + x*y - x^2", "y^3 - 2",
                              "y^2 + x^3 - 2", NULL});
    assert_int_equal(stack.count, 2);
    const signed char expected[] = {-1, -1, -1, 1, 0, -1, -1, 0, -1, -1, -1, 1, 0, 0, 0, 1, 1, 1, 1, 1};
    assert_memory_equal(stack.signs, expected, sizeof expected);
    tower_stack_clear(&stack);
    tower_release(base);
}

TEST(a_double_root_of_high_degree_is_found)
{
    /* x is the positive root of the discriminant. */
    tower *base = largest_roots((const char *[]){"29^29*x^30 - 30^30", NULL});
    tower_stack stack;
    stack_of(&stack, base, 1, (const char *[]){"y^30 + x*y + 1", "10^40*(y^30 + x*y + 1) + 1", NULL});
    const signed char expected[] = {1, 1, 0, 1, 1, 1};
    assert_int_equal(stack.count, 1);
    assert_memory_equal(stack.signs, expected, sizeof expected);
    tower_stack_clear(&stack);
    tower_release(base);
}

TEST(roots_that_nearly_meet_stay_apart)
{
    tower *base = largest_roots((const char *[]){"x^2 - 2", NULL});
    tower_stack stack;
    stack_of(&stack, base, 1,
             (const char *[]){"10^200*(y - x)^2 - x", "10^200*(y - x)^2 + x", "y - x", NULL});
    assert_int_equal(stack.count, 3);
    tower_stack_clear(&stack);
    tower_release(base);
}

TEST(a_polynomial_that_vanishes_on_the_line_has_the_roots_of_its_residue)
{
    tower *base = largest_roots((const char *[]){"x^2 - 2", "y - x", NULL});
    tower_stack stack;
    /* It is not a multiple of x^2 - 2, so the residue is the derivative in y: z^2 - 3. */
    stack_of(&stack, base, 2, (const char *[]){"(y - x)*(z^2 - 3) + (x^2 - 2)*z", NULL});
    assert_int_equal(stack.count, 2);
    assert_int_equal(sign_of(stack.sections[1], "z^2 - 3"), 0);
    for (slong cell = 0; cell < 5; cell++)
        assert_int_equal(stack.signs[cell], 0);
    tower_stack_clear(&stack);
    tower_release(base);
}

static void random_poly(fmpz_mpoly_t poly, slong top)
{
    ulong bounds[3] = {1, 1, 1};
    for (slong i = 0; i <= top; i++)
        bounds[i] = 3;
    do
        fmpz_mpoly_randtest_bounds(poly, context->random, 4, 2, bounds, ring->z);
    while (fmpz_mpoly_degree_si(poly, top, ring->z) < 1);
}

static void check_cell(const tower_stack *stack, slong cell, const poly_set *polys)
{
    tower *sample = NULL;
    rq_point *point = NULL;
    assert_int_equal(tower_stack_sample(&sample, stack, cell, context), RQ_OK);
    assert_int_equal(tower_point(&point, sample, context), RQ_OK);
    for (slong i = 0; i < polys->count; i++) {
        int direct = 2;
        int independent = 2;
        assert_int_equal(tower_sign(&direct, sample, polys->items + i, context), RQ_OK);
        assert_int_equal(point_sign(&independent, point, polys->items + i, context), RQ_OK);
        assert_int_equal(direct, independent);
        assert_int_equal(stack->signs[cell * polys->count + i], direct);
    }
    rq_point_free(point);
    tower_release(sample);
}

TEST(signs_on_random_stacks_agree_with_an_independent_evaluation)
{
    for (int round = 0; round < 25; round++) {
        tower *point = tower_empty(ring);
        for (slong variable = 0; variable < 3; variable++) {
            poly_set polys;
            poly_set_init(&polys, ring);
            for (int i = 0; i < 3; i++)
                random_poly(poly_set_push(&polys), variable);
            fmpz_mpoly_mul(polys.items + 2, polys.items, polys.items + round % 2, ring->z);
            tower_stack stack;
            assert_int_equal(tower_stack_init(&stack, point, variable, polys.items, 3, context), RQ_OK);
            for (slong cell = 0; cell <= 2 * stack.count; cell++)
                check_cell(&stack, cell, &polys);
            tower_release(point);
            slong next = stack.count == 0 ? 0 : 2 * (slong)n_randint(context->random, (ulong)stack.count) + 1;
            assert_int_equal(tower_stack_sample(&point, &stack, next, context), RQ_OK);
            tower_stack_clear(&stack);
            poly_set_clear(&polys);
        }
        tower_release(point);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hidden_zero_differs_from_a_tiny_value),
        cmocka_unit_test(multiple_and_shared_roots_appear_once),
        cmocka_unit_test(a_double_root_of_high_degree_is_found),
        cmocka_unit_test(roots_that_nearly_meet_stay_apart),
        cmocka_unit_test(a_polynomial_that_vanishes_on_the_line_has_the_roots_of_its_residue),
        cmocka_unit_test(signs_on_random_stacks_agree_with_an_independent_evaluation),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
