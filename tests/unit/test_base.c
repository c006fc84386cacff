/* The context, threads and rings. */
#include "unit/unit.h"

#include "base/factor.h"
#include "base/parallel.h"
#include "base/poly_set.h"

enum { TASKS = 200 };

static rq_status draw(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    ((ulong *)data)[index] = n_randlimb(context->random);
    if (index == TASKS - 1)
        context_probabilistic(context);
    return RQ_OK;
}

TEST(tasks_draw_the_same_numbers_on_any_number_of_threads)
{
    ulong drawn[2][TASKS];
    for (int run = 0; run < 2; run++) {
        rq_context *context = rq_context_new();
        rq_context_set_threads(context, 1 + 3 * run);
        assert_int_equal(parallel_for(TASKS, draw, drawn[run], context), RQ_OK);
        assert_false(rq_context_proved(context));
        rq_context_free(context);
    }
    assert_memory_equal(drawn[0], drawn[1], sizeof drawn[0]);
    assert_int_not_equal(drawn[0][0], drawn[0][1]);
}

static rq_status fail_at_seven(void *data, slong index, int worker, rq_context *context)
{
    (void)data;
    (void)worker;
    return index == 7 ? context_fail(context, RQ_UNSUPPORTED, "task %ld", index) : RQ_OK;
}

TEST(a_failed_task_gives_its_error_to_the_caller)
{
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, 3);
    assert_int_equal(parallel_for(TASKS, fail_at_seven, NULL, context), RQ_UNSUPPORTED);
    assert_string_equal(rq_context_error(context), "task 7");
    rq_context_free(context);
}

TEST(an_abandoned_attempt_leaves_no_trace)
{
    rq_context *context = rq_context_new();
    context_method(context, "first");
    context_attempt attempt = context_attempt_begin(context, "second", 1e-3);
    context_method(context, "second");
    context_probabilistic(context);
    assert_string_equal(rq_context_method(context), "first + second");
    rq_status status = RQ_OK;
    while (status == RQ_OK)
        status = context_poll(context);
    assert_int_equal(context_attempt_end(context, attempt, status), RQ_UNSUPPORTED);
    assert_string_equal(rq_context_method(context), "first");
    assert_true(rq_context_proved(context));
    rq_context_cancel(context);
    assert_int_equal(context_poll(context), RQ_CANCELLED);
    rq_context_free(context);
}

TEST(signs_agree_with_rational_evaluation)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(3, NULL);
    fmpq *point = _fmpq_vec_init(4);
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, ring->q);
    for (int round = 0; round < 200; round++) {
        fmpq_mpoly_randtest_bound(poly, context->random, 6, 8, 4, ring->q);
        for (int i = 0; i < 3; i++)
            fmpq_randtest(point + i, context->random, 4);
        fmpq_mpoly_evaluate_all_fmpq(point + 3, poly, (fmpq *[]){point, point + 1, point + 2}, ring->q);
        assert_int_equal(poly_sign_at(poly->zpoly, point, ring) * fmpq_sgn(poly->content),
                         fmpq_sgn(point + 3));
    }
    fmpq_mpoly_clear(poly, ring->q);
    _fmpq_vec_clear(point, 4);
    ring_release(ring);
    rq_context_free(context);
}

TEST(factoring_is_not_misled_by_the_axes)
{
    poly_ring *ring = ring_new(2, NULL);
    poly_set factors;
    fmpz_mpoly_t poly;
    poly_set_init(&factors, ring);
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_set_str_pretty(poly, "x1^100 + x2^100 + 10^25*x1*x2*(x1^2 + x2^2 - 2) - 10^24", NULL, ring->z);
    poly_set_insert_factors(&factors, poly);
    assert_int_equal(factors.count, 1);
    fmpz_mpoly_set_str_pretty(poly, "(x1^20 + x2^3 + 1)*(x1*x2^9 - 2)", NULL, ring->z);
    poly_set_insert_factors(&factors, poly);
    assert_int_equal(factors.count, 3);
    fmpz_mpoly_clear(poly, ring->z);
    poly_set_clear(&factors);
    ring_release(ring);
}

TEST(factors_are_those_of_flint)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(3, NULL);
    fmpz_mpoly_t poly;
    fmpz_mpoly_factor_t found[2];
    fmpz_mpoly_init(poly, ring->z);
    for (int round = 0; round < 200; round++) {
        fmpz_mpoly_randtest_bound(poly, context->random, 1 + round % 5, 5, round % 4 == 0 ? 14 : 3, ring->z);
        fmpz_mpoly_scalar_mul_si(poly, poly, round % 13 - 6, ring->z);
        for (int i = 0; i < 2; i++)
            fmpz_mpoly_factor_init(found[i], ring->z);
        assert_true(poly_factor(found[0], poly, ring) && fmpz_mpoly_factor(found[1], poly, ring->z));
        for (int i = 0; i < 2; i++)
            fmpz_mpoly_factor_sort(found[i], ring->z);
        assert_int_equal(fmpz_mpoly_factor_cmp(found[0], found[1], ring->z), 0);
        for (int i = 0; i < 2; i++)
            fmpz_mpoly_factor_clear(found[i], ring->z);
    }
    fmpz_mpoly_clear(poly, ring->z);
    ring_release(ring);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tasks_draw_the_same_numbers_on_any_number_of_threads),
        cmocka_unit_test(a_failed_task_gives_its_error_to_the_caller),
        cmocka_unit_test(an_abandoned_attempt_leaves_no_trace),
        cmocka_unit_test(factoring_is_not_misled_by_the_axes),
        cmocka_unit_test(factors_are_those_of_flint),
        cmocka_unit_test(signs_agree_with_rational_evaluation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
