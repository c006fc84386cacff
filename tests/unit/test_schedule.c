/* The count of work, the scheduler, and contexts that answer one question after another. */
#include "unit/unit.h"

#include "base/parallel.h"
#include "base/schedule.h"
#include "formula/digest.h"
#include "modular/primes.h"
#include "realqe.h"

enum { TASKS = 200, FAILING_TASK = 150 };

static rq_status uneven_task(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    work_charge((double)n_randint(context->random, 1000000));
    bool fails = data != NULL && index >= FAILING_TASK;
    return fails ? context_fail(context, RQ_BAD_INPUT, "task %ld", index) : context_poll(context);
}

typedef struct {
    rq_status status;
    int64_t ticks;
} outcome;

static outcome run_tasks(int threads, double budget, bool fails)
{
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, threads);
    context_begin(context, 1);
    context_attempt attempt = context_attempt_begin(context, "tasks", budget);
    rq_status status = parallel_for(TASKS, uneven_task, fails ? context : NULL, context);
    outcome result = {context_attempt_close(context, attempt, status), work_ticks};
    if (status == RQ_BAD_INPUT)
        assert_string_equal(rq_context_error(context), "task 150");
    context_end(context, status);
    rq_context_free(context);
    return result;
}

TEST(threads_change_neither_the_outcome_nor_the_work)
{
    bool seen[RQ_CONTINUE] = {false};
    for (int round = 0; round < 40; round++) {
        double budget = 0.004 * (round + 1);
        outcome one = run_tasks(1, budget, round % 2);
        outcome four = run_tasks(4, budget, round % 2);
        assert_int_equal(one.status, four.status);
        assert_int_equal(one.ticks, four.ticks);
        seen[one.status] = true;
    }
    assert_true(seen[RQ_OK] && seen[RQ_BUDGET] && seen[RQ_BAD_INPUT]);
}

static rq_status accept_ten(bool *enough, void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    slong *accepted = data;
    *enough = index != (*accepted)++ || index == 9;
    return RQ_OK;
}

TEST(tasks_that_ran_ahead_in_vain_are_not_charged)
{
    int64_t ticks[2];
    for (int i = 0; i < 2; i++) {
        rq_context *context = rq_context_new();
        rq_context_set_threads(context, 1 + 3 * i);
        context_begin(context, 1);
        slong accepted = 0;
        assert_int_equal(parallel_in_order(TASKS, uneven_task, accept_ten, &accepted, context), RQ_OK);
        assert_int_equal(accepted, 10);
        ticks[i] = work_ticks;
        context_end(context, RQ_OK);
        rq_context_free(context);
    }
    assert_int_equal(ticks[0], ticks[1]);
}

/* A method needs as many thousandths of a unit as its option says, and declines if that is negative. */
static rq_status toy_method(void *data, const schedule_turn *turn, rq_context *context)
{
    char *log = data;
    log[strlen(log)] = turn->option < 0 ? 'd' : turn->option < 100 ? 'q' : 's';
    if (turn->option < 0)
        return context_fail(context, RQ_UNSUPPORTED, "not this kind");
    context_method(context, turn->option < 100 ? "quick" : "slow");
    if (turn->option >= 100)
        context_probabilistic(context);
    rq_status status = RQ_OK;
    for (int step = 0; step < turn->option && status == RQ_OK; step++) {
        work_charge(1e6);
        status = context_poll(context);
    }
    return status;
}

static void check_schedule(const char *only, double outer, rq_status expected, const char *turns,
                           const char *method)
{
    static const schedule_entry entries[] = {{"declines", toy_method, 1, 0, NULL, -1},
                                             {"slow", toy_method, 1, 0, NULL, 500},
                                             {"quick", toy_method, 1, 1, NULL, 30}};
    schedule plan = {SCHEDULE_ENTRIES(entries), .first_budget = 0.004, .growth = 4, .only = only};
    char log[32] = "";
    rq_context *context = rq_context_new();
    context_attempt attempt = context_attempt_begin(context, "outer", outer);
    assert_int_equal(context_attempt_close(context, attempt, schedule_run(&plan, log, context)), expected);
    assert_string_equal(log, turns);
    assert_string_equal(rq_context_method(context), method);
    assert_int_equal(rq_context_proved(context), strcmp(method, "slow") != 0);
    rq_context_free(context);
}

TEST(methods_take_growing_turns_until_one_answers)
{
    check_schedule(NULL, 0, RQ_OK, "dssqsq", "quick");
    check_schedule("slow", 0, RQ_OK, "sssss", "slow");
    check_schedule("declines", 0, RQ_UNSUPPORTED, "d", "");
    check_schedule(NULL, 0.01, RQ_BUDGET, "dss", "");
}

static rq_formula *parse(const char *text, rq_context *context)
{
    rq_formula *f = NULL;
    assert_int_equal(rq_formula_parse(&f, text, context), RQ_OK);
    return f;
}

TEST(a_context_reports_its_last_question_alone)
{
    rq_context *context = rq_context_new();
    rq_formula *finite = parse("x^3 = y + z + w and y^3 = 2 + x and z^3 = x*y + 1 and w^2 = 5", context);
    rq_formula *easy = parse("exists x: x > 1", context);
    rq_points *points = NULL;
    assert_int_equal(rq_sample(&points, finite, NULL, 0, context), RQ_OK);
    assert_false(rq_context_proved(context));
    rq_points_free(points);

    bool truth = false;
    rq_context_cancel(context);
    assert_int_equal(rq_sample(&points, finite, NULL, 0, context), RQ_CANCELLED);
    assert_int_equal(rq_decide(&truth, NULL, easy, context), RQ_OK);
    rq_context *fresh = rq_context_new();
    assert_int_equal(rq_decide(&truth, NULL, easy, fresh), RQ_OK);
    assert_true(truth && rq_context_proved(context));
    assert_string_equal(rq_context_method(context), rq_context_method(fresh));
    assert_string_equal(rq_context_error(context), "");

    rq_context_reset(context);
    assert_int_equal(rq_context_step_count(context), 0);
    rq_formula_free(easy);
    rq_formula_free(finite);
    rq_context_free(fresh);
    rq_context_free(context);
}

static ulong first_prime(const char *question, uint64_t seed)
{
    rq_context *context = rq_context_new();
    rq_formula *f = parse(question, context);
    rq_context_set_seed(context, seed);
    context_begin(context, digest_formula(0, f));
    ulong prime = prime_random(context);
    context_end(context, RQ_OK);
    rq_formula_free(f);
    rq_context_free(context);
    return prime;
}

TEST(primes_depend_on_every_digit_of_the_question_and_on_the_seed)
{
    ulong prime = first_prime("x = 2^200 + 1", 0);
    assert_int_equal(first_prime("x - 1 = 2^200", 0), prime);
    assert_int_not_equal(first_prime("x = 2^200 + 1", 1), prime);
    assert_int_not_equal(first_prime("x = 2^200 + 2^130 + 1", 0), prime);
    assert_int_not_equal(first_prime("x = -2^200 - 1", 0), prime);
}

/* The lift runs through the fixed sequence of primes, whatever the seed. */
TEST(a_coefficient_made_of_primes_loses_no_solution)
{
    char text[2000] = "y^2 = 2 and z^2 = 3 and w^2 = 5 and 1 = x";
    ulong prime = 0;
    for (int i = 0; i < 24; i++) {
        prime = prime_next(prime);
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s*%lu", i == 0 ? "^3" : "", prime);
    }
    rq_context *context = rq_context_new();
    rq_formula *set = parse(text, context);
    rq_points *points = NULL;
    assert_int_equal(rq_sample(&points, set, NULL, 0, context), RQ_OK);
    assert_int_equal(rq_points_count(points), 8);
    rq_points_free(points);
    rq_formula_free(set);
    rq_context_free(context);
}

static char *solve_with(kernel_choice kernel, int threads, int64_t *ticks)
{
    rq_context *context = rq_context_new();
    context->kernel = kernel;
    rq_context_set_threads(context, threads);
    assert_int_equal(rq_context_set_method(context, "variant"), RQ_OK);
    rq_formula *f = parse("exists x, y: x^2 + y^2 = 1 and x^3*a + y^2*x*b + y > 2", context);
    rq_answer *answer = NULL;
    context_begin(context, 0);
    assert_int_equal(rq_eliminate(&answer, f, NULL, RQ_ALMOST, context), RQ_OK);
    *ticks = work_ticks;
    context_end(context, RQ_OK);
    char *text = rq_formula_text(rq_answer_formula(answer));
    rq_answer_free(answer);
    rq_formula_free(f);
    rq_context_free(context);
    return text;
}

TEST(kernels_change_neither_the_answer_nor_the_work)
{
    int64_t expected_ticks = 0;
    char *expected = solve_with(KERNEL_PORTABLE, 1, &expected_ticks);
    for (kernel_choice kernel = KERNEL_AVX2; kernel <= KERNEL_AVX512; kernel++) {
        int64_t ticks = 0;
        char *text = solve_with(kernel, (int)kernel, &ticks);
        assert_string_equal(text, expected);
        assert_int_equal(ticks, expected_ticks);
        rq_free(text);
    }
    rq_free(expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_change_neither_the_outcome_nor_the_work),
        cmocka_unit_test(tasks_that_ran_ahead_in_vain_are_not_charged),
        cmocka_unit_test(methods_take_growing_turns_until_one_answers),
        cmocka_unit_test(a_context_reports_its_last_question_alone),
        cmocka_unit_test(primes_depend_on_every_digit_of_the_question_and_on_the_seed),
        cmocka_unit_test(a_coefficient_made_of_primes_loses_no_solution),
        cmocka_unit_test(kernels_change_neither_the_answer_nor_the_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
