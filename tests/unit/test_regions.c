/* Stable sets, approximations and readable forms, through the public interface. */
#include "unit.h"

#include "realqe.h"
#include "stability/region/region.h"

typedef struct {
    rq_context *context;
    rq_system *system;
    rq_formula *assume;
    rq_analysis *analysis;
} question;

static const rq_answer *ask(question *q, const char *factor, const char *assume, rq_equivalence equivalence)
{
    *q = (question){.context = rq_context_new()};
    assert_int_equal(rq_system_from_amplification(&q->system, &factor, 1, NULL, q->context), RQ_OK);
    assert_int_equal(rq_formula_parse(&q->assume, assume, q->context), RQ_OK);
    assert_int_equal(rq_system_analyse(&q->analysis, q->system, q->assume, equivalence, q->context), RQ_OK);
    assert_true(rq_context_proved(q->context));
    return rq_analysis_answer(q->analysis);
}

static void question_clear(question *q)
{
    rq_analysis_free(q->analysis);
    rq_formula_free(q->assume);
    rq_system_free(q->system);
    rq_context_free(q->context);
}

static bool holds_at(const rq_answer *answer, const char *a, const char *b, rq_context *context)
{
    bool truth = false;
    assert_int_equal(rq_formula_holds_at(&truth, rq_answer_formula(answer), (const char *[]){"a", "b"},
                                         (const char *[]){a, b}, 2, context),
                     RQ_OK);
    return truth;
}

/* Each row has a point on the boundary, and a value of b just beyond it. */
TEST(a_default_answer_has_its_boundary)
{
    static const char *const rows[][5] = {
        {"1 - 4*b*(sin(s/2)^2 + sin(t/2)^2) - I*a*(sin(s) + sin(t))", "true", "1/3", "1/9", "0.111"},
        {"1 - a*(1 - exp(-I*s)) - b*(1 - exp(-I*t))", "true", "1/3", "2/3", "0.667"},
        {"1 - a/b^2*sin(t/2)^2", "a > 0", "2", "-1", "-0.999"},
        {"1 - a^2*(1 - cos(s)) - b^2*(1 - cos(t)) - a*b*sin(s)*sin(t) - I*(a*sin(s) + b*sin(t))", "true",
         "27/125", "64/125", "0.513"},
        {"(1 - a*(1 - cos(t)))/(1 + b*(1 - cos(t)))", "a > 0 and b > 0", "2", "1", "0.999"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        question q;
        const rq_answer *answer = ask(&q, rows[i][0], rows[i][1], RQ_ALMOST);
        assert_int_equal(rq_answer_exceptional_count(answer), 0);
        assert_true(holds_at(answer, rows[i][2], rows[i][3], q.context));
        assert_false(holds_at(answer, rows[i][2], rows[i][4], q.context));
        question_clear(&q);
    }
}

TEST(an_approximation_is_safe_and_has_its_boxes)
{
    question q;
    const rq_answer *answer = ask(&q, "1 - I*a*(8*sin(t) - sin(2*t))/6 - b*(15 - 16*cos(t) + cos(2*t))/6",
                                  "0 <= a <= 1 and 0 <= b <= 1/2", RQ_APPROXIMATE);
    assert_true(rq_answer_coverage(answer) >= 0.95 && rq_answer_coverage(answer) < 1);
    assert_true(holds_at(answer, "1/2", "1/4", q.context));
    assert_false(holds_at(answer, "1/2", "0.124", q.context)); /* long waves need a^2 <= 2 b */
    assert_false(holds_at(answer, "0", "0.376", q.context));   /* the shortest needs b <= 3/8 */
    assert_string_equal(rq_answer_box_end(answer, 0, 1, true), "1/2");
    size_t count = rq_answer_box_count(answer);
    assert_true(count > 1 && count <= 1001);
    for (size_t i = 1; i < count; i++)
        assert_false(holds_at(answer, rq_answer_box_end(answer, i, 0, true),
                              rq_answer_box_end(answer, i, 1, true), q.context));
    assert_null(rq_answer_box_end(answer, count, 0, false));
    assert_null(rq_answer_box_end(answer, 0, 2, false));
    question_clear(&q);
}

TEST(sets_are_written_for_people)
{
    static const char *const rows[][2] = {
        {"a >= 0 and b > 0 and a <= 1", "0 <= a <= 1 and b > 0"},
        {"3*a^2 + 3*b^2 <= 1", "a^2 + b^2 <= 1/3"},
        {"(a + b)^3 <= 2", "a + b <= 1.25992…"},
        {"nu > 0 and 2*nu*dt <= dx^2", "nu > 0 and dt <= dx^2/(2*nu)"},
        {"dx > 0 and (c*dt)^3 + c*dt*dx^2 < 3*dx^3", "dx > 0 and c*dt/dx < 1.21341…"},
        {"a*b != 1 and a^2 <= b", "a*b != 1 and a^2 <= b"},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        rq_formula *set = NULL;
        char *text = NULL;
        assert_int_equal(rq_formula_parse(&set, rows[i][0], context), RQ_OK);
        assert_int_equal(rq_formula_readable(&text, set, NULL, context), RQ_OK);
        assert_string_equal(text, rows[i][1]);
        rq_free(text);
        rq_formula_free(set);
    }
    rq_context_free(context);
}

/* The root in a appears at b = 0, which is no wall of a^2 - b when b is the last variable. */
TEST(signs_replace_a_root_in_any_variable)
{
    rq_context *context = rq_context_new();
    rq_system *system = NULL;
    rq_formula *set = NULL;
    assert_int_equal(
        rq_system_from_amplification(&system, (const char *[]){"a + b*cos(t)"}, 1, NULL, context), RQ_OK);
    assert_int_equal(rq_formula_parse(&set, "a < root(2, a^2 - b)", context), RQ_OK);
    qe_answer answer;
    qe_answer_init(&answer, system->ring);
    answer.formula = formula_map(set, system->ring, NULL);
    formula *before = formula_retain(answer.formula);
    assert_int_equal(region_remove_roots(&answer, system, context), RQ_OK);
    assert_ptr_not_equal(answer.formula, before);
    fmpq *point = _fmpq_vec_init(system->ring->count);
    for (slong i = 0; i < 36; i++) {
        fmpq_set_si(point, 2 * (i / 6) - 5, 2);
        fmpq_set_si(point + 1, 2 * (i % 6) - 5, 2);
        assert_int_equal(formula_holds_at(answer.formula, point), formula_holds_at(before, point));
    }
    _fmpq_vec_clear(point, system->ring->count);
    formula_release(before);
    qe_answer_clear(&answer);
    rq_formula_free(set);
    rq_system_free(system);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_default_answer_has_its_boundary),
        cmocka_unit_test(an_approximation_is_safe_and_has_its_boxes),
        cmocka_unit_test(sets_are_written_for_people),
        cmocka_unit_test(signs_replace_a_root_in_any_variable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
