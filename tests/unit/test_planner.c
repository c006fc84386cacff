/* The planner through the public interface, and its parts that rewrite formulas. */
#include "unit/unit.h"

#include "formula/parse.h"
#include "qe/planner/methods.h"
#include "qe/planner/normalize.h"
#include "realqe/eliminate.h"

static rq_context *context;

static int set_up(__attribute__((unused)) void **state)
{
    context = rq_context_new();
    return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
    rq_context_free(context);
    return 0;
}

static formula *parse(const char *text)
{
    formula *f = NULL;
    assert_int_equal(rq_formula_parse(&f, text, context), RQ_OK);
    return f;
}

/* By a decomposition alone, so that the planner is not its own judge. */
static void assert_means(const formula *f, const char *text)
{
    formula *expected = NULL;
    assert_int_equal(formula_parse_in(&expected, f->ring, text, context), RQ_OK);
    formula *claim = formula_iff(formula_retain(f), expected);
    for (slong i = 0; i < f->ring->count; i++)
        claim = formula_quantify(FORMULA_FORALL, i, claim);
    bool truth = false;
    assert_int_equal(cells_decide(&truth, NULL, claim, 0, context), RQ_OK);
    assert_true(truth);
    formula_release(claim);
}

TEST(normalising_removes_what_equations_give_and_captures_nothing)
{
    const struct {
        const char *input;
        const char *meaning;
        bool stays_quantified;
    } rows[] = {
        {"exists x, y: 2*x = a and y = -3*x and y^3 > 1", "27*a^3 < -8", false},
        {"forall x: 1 - 2*x = a -> x^3 > 0", "a < 1", false},
        {"exists x: x = a and exists a: a^2 < x", "a > 0", true},
        {"exists x: forall y: a > 0", "a > 0", false},
        {"exists x: x^2 = 2 and 3*x^2 > a", "a < 6", true},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        formula *input = parse(rows[i].input);
        formula *normal = NULL;
        assert_int_equal(qe_normalize(&normal, input, context), RQ_OK);
        assert_int_equal(normal->quantified, rows[i].stays_quantified);
        assert_means(normal, rows[i].meaning);
        formula_release(normal);
        formula_release(input);
    }
}

TEST(shortening_by_parts_keeps_the_meaning)
{
    const char *text =
        "(a > 0 and a*b > 0 and a + b > 0) or (b > 0 and (a = 0 or a^2 + b^2 < 0)) or (a < 0 and b^3 > 0)";
    formula *f = parse(text);
    formula *nothing = formula_constant(f->ring, true);
    assert_int_equal(qe_shorten_by_parts(&f, nothing, 1000, context), RQ_OK);
    assert_int_equal(f->kind, FORMULA_ATOM);
    assert_means(f, text);
    formula_release(nothing);
    formula_release(f);
}

TEST(an_assumption_may_come_from_another_ring)
{
    formula *input = parse("exists x: b*x^3 = 1 and x > c");
    formula *assume = parse("b > 0 and a > 0");
    rq_answer *answer = NULL;
    assert_int_equal(rq_eliminate(&answer, input, assume, RQ_EXACT, context), RQ_OK);
    formula *restricted = NULL;
    const formula *parts[] = {rq_answer_formula(answer), assume};
    assert_int_equal(rq_formula_combine(&restricted, RQ_AND, parts, 2, context), RQ_OK);
    assert_means(restricted, "a > 0 and b > 0 and b*c^3 < 1");
    assert_int_equal(rq_answer_parameter_count(answer), 2);
    assert_string_equal(rq_answer_parameter(answer, 1), "c");
    assert_null(rq_answer_exceptional(answer, 0));
    formula_release(restricted);
    rq_answer_free(answer);
    formula_release(assume);
    formula_release(input);
}

TEST(a_time_limit_leaves_nothing_behind)
{
    formula *input =
        parse("forall x: exists y: x^5*a + y^5*b + c*x*y^3 + d*y + x^2 = 1 and y^7 + a*y > x^3 + d");
    for (int step = 1; step <= 6; step++) {
        rq_answer *answer = NULL;
        rq_context_set_timeout(context, 0.004 * step * step);
        assert_int_equal(rq_eliminate(&answer, input, NULL, (rq_equivalence)(step % 3), context), RQ_TIMEOUT);
        assert_null(answer);
    }
    rq_context_set_timeout(context, 0);
    formula_release(input);
}

TEST(only_a_sentence_is_decided)
{
    formula *input = parse("exists x: x > a");
    bool truth = false;
    assert_int_equal(rq_decide(&truth, NULL, input, context), RQ_BAD_INPUT);
    assert_non_null(strstr(rq_context_error(context), "'a'"));
    formula_release(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normalising_removes_what_equations_give_and_captures_nothing),
        cmocka_unit_test(shortening_by_parts_keeps_the_meaning),
        cmocka_unit_test(an_assumption_may_come_from_another_ring),
        cmocka_unit_test(a_time_limit_leaves_nothing_behind),
        cmocka_unit_test(only_a_sentence_is_decided),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
