/* The text reader and printer: spellings agree, errors name their place, and what is printed reads back. */
#include "unit/unit.h"

#include "base/array.h"
#include "formula/parse.h"
#include "formula/print.h"

#define COUNT(table) (sizeof(table) / sizeof *(table))

static char *reprint(const char *text, rq_context *context)
{
    formula *f = NULL;
    if (formula_parse(&f, text, context) != RQ_OK)
        fail_msg("%s: %s", text, rq_context_error(context));
    char *printed = formula_text(f);
    formula_release(f);
    return printed;
}

TEST(spellings_mean_the_same)
{
    static const char *const pairs[][2] = {
        {"∀x ∃y: x² − y ≥ 0 ∧ ¬(y ≠ 1 ∨ x ≤ 2)",
         "forall x: exists y: x^2 - y >= 0 and not (y != 1 or x <= 2)"},
        {"EXISTS x, y: x**2 == 2 && y <> 0 || TRUE AND Not False", "true"},
        {"x**2 == 2 && y <> 0 || x < 0", "(x^2 = 2 and y != 0) or x < 0"},
        {"0 <= a <= 1", "a >= 0 and a <= 1"},
        {"2x + 3(x + 1)(x - 1) > 1e-3", "2*x + 3*x^2 - 3 > 1/1000"},
        {"0.1x = .5 + 2. + 1.5E2", "x = 1525"},
        {"-x^2 > -2^2", "x^2 < 4"},
        {"x = 2^3^2 + 2^-1", "x = 1025/2"},
        {"x/2/3 = 1", "x = 6"},
        {"x^2y > 0", "y*x*x > 0"},
        {"x<-1", "x + 1 < 0"},
        {"\xEF\xBB\xBFx\xC2\xA0>\xE2\x80\x89–1 # why\r\n\r\n  and /* a */ y > 0 // the end",
         "x > -1 and y > 0"},
        {"αx² + βx = 0", "α*x^2 + β*x = 0"},
        {"x₁ · 𝑦 > ½", "2*x1*y > 1"},
        {"a > 0 -> b > 0 -> c > 0", "a <= 0 or b <= 0 or c > 0"},
        {"a > 0 <-> b > 0 -> c > 0 or d > 0 and not e > 0",
         "(a > 0) <-> (b <= 0 or c > 0 or (d > 0 and e <= 0))"},
        {"a > 0 and exists x: x > a or x < b", "a > 0 and (exists x: (x > a or x < b))"},
        {"let p = x + 1, q = p^2 in q > p", "x^2 + x > 0"},
        {"let x = 5 in x > y and exists x: x > y", "5 > y and exists x: x > y"},
        {"let x = x + 1 in x > 0", "x > -1"},
        {"root(1, y^2 - x) < y <= ROOT(2, y^2 - x)", "y > root(1, y^2 - x) and y <= root(2, y^2 - x)"},
        {"\\forall x: x^{2} \\ge 0 \\land [x + 1] \\cdot 2 \\ne y.", "forall x: x^2 >= 0 and 2x + 2 != y"},
        {"∀x (x > 0 ⇒ x ⩾ y)", "forall x: x > 0 -> x >= y"},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < COUNT(pairs); i++) {
        char *typed = reprint(pairs[i][0], context);
        char *plain = reprint(pairs[i][1], context);
        assert_string_equal(typed, plain);
        flint_free(plain);
        flint_free(typed);
    }
    assert_int_equal(rq_context_warning_count(context), 0);
    rq_context_free(context);
}

TEST(pleasant_forms_print_as_written)
{
    static const char *const texts[] = {
        "x > 0",
        "a^2 + b^2 > 1",
        "b^2 >= 4*c",
        "a^2 <= 1/8",
        "x = -3/7",
        "forall c: c >= -1 and c <= 1 -> c*g <= 1",
        "x^2 + 1 != y",
        "not (y < root(2, y^3 - a))",
        "forall x, y: exists z: (x < z and y < z) or z = 0",
        "let p = a^4 + 2*a^2*b^2 + b^4 - 7*a*b + 3*a - 1 in (p > 0 and a > 0) or p = 0"};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < COUNT(texts); i++) {
        char *printed = reprint(texts[i], context);
        assert_string_equal(printed, texts[i]);
        flint_free(printed);
    }
    rq_context_free(context);
}

static void assert_refused(const char *text, long line, long column, const char *cause)
{
    rq_context *context = rq_context_new();
    formula *f = NULL;
    assert_int_equal(formula_parse(&f, text, context), RQ_BAD_INPUT);
    assert_null(f);
    if (strstr(rq_context_error(context), cause) == NULL)
        fail_msg("%.60s: %s", text, rq_context_error(context));
    assert_true(line == 0 ||
                (rq_context_error_line(context) == line && rq_context_error_column(context) == column));
    rq_context_free(context);
}

TEST(errors_name_their_cause_and_place)
{
    assert_refused("", 1, 1, "empty");
    assert_refused("x > 0 and\r\n  α ≥ ", 2, 7, "the text ends");
    assert_refused("x > 0,5", 1, 6, "decimal comma");
    assert_refused("a(0,5 + x) > 0", 1, 4, "decimal comma");
    assert_refused("let p = 0,5*x in p > 0", 1, 10, "decimal comma");
    assert_refused("x > 0\ny > 0", 2, 1, "not joined");
    assert_refused("x > 0 y > 0", 1, 7, "operator is missing");
    assert_refused("x > 1 adn y > 0", 1, 11, "operator is missing");
    assert_refused("x > 1 000", 1, 7, "expected an operator");
    assert_refused("(x > 0", 1, 1, "never closed");
    assert_refused("x/(1 - 1) > 0", 1, 2, "division by zero");
    assert_refused("x^y > 0", 1, 3, "whole number");
    assert_refused("exp(x) > 0", 1, 1, "'exp'");
    assert_refused("x + 1", 1, 3, "found a polynomial");
    assert_refused("x => 1", 1, 1, "found a polynomial");
    assert_refused("x\xB2 > 0", 1, 2, "code page");
    assert_refused("y + 1 < root(1, y^2 - 2)", 1, 9, "stand alone");
    assert_refused("y < root(0, y^2 - 2)", 1, 10, "index");
    assert_refused("exists x (x > 0) and x < 0", 1, 1, "how far");
}

static char *repeat(const char *piece, int count, const char *ending)
{
    text_buffer text;
    text_init(&text);
    for (int i = 0; i < count; i++)
        text_format(&text, piece, i);
    text_append(&text, ending);
    return text_release(&text);
}

TEST(limits_refuse_before_the_work)
{
    assert_refused("(x+1)^99999999999999999999 > 0", 1, 6, "limit");
    assert_refused("x^10001 > 0", 1, 2, "degree");
    assert_refused("(a+b+c+d+e+f+g+h)^200 > 0", 0, 0, "limit");
    assert_refused("x > 9^9^9", 0, 0, "limit");
    assert_refused("x > 1e99999999999999999999", 1, 5, "limit");
    char *texts[] = {repeat("(", 200000, "x > 0"),    repeat("not ", 200000, "x > 0"),
                     repeat("-", 200000, "x > 0"),    repeat("x > 0 -> ", 20000, "true"),
                     repeat("x%d + ", 2001, "1 > 0"), repeat("x^", 20000, "1 > 0"),
                     repeat("(a%d + 1)", 40, " > 0")};
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_refused(texts[i], 0, 0, "limit");
        flint_free(texts[i]);
    }
}

TEST(doubtful_input_warns)
{
    static const char *const cases[][2] = {{"xy + x + y > 0", "'xy'"}, {"exists x: ax^2 + b = 0", "'ax'"},
                                           {"x2 + x > 0", "'x2'"},     {"2e-3 > e", "'2e-3'"},
                                           {"y = x // 2", "comment"},  {"f(x) > 0", "product"},
                                           {"1/2x > 1", "(a/b)*c"},    {"x < pi", "'pi'"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        rq_context *context = rq_context_new();
        flint_free(reprint(cases[i][0], context));
        assert_int_equal(rq_context_warning_count(context), 1);
        assert_non_null(strstr(rq_context_warning(context, 0), cases[i][1]));
        rq_context_free(context);
    }
}

static formula *random_formula(const poly_ring *ring, const poly_set *polys, int depth, flint_rand_t random)
{
    ulong choice = n_randint(random, depth == 0 ? 2 : 6);
    const fmpz_mpoly_struct *poly = polys->items + n_randint(random, (ulong)polys->count);
    relation r = (relation)(1 + n_randint(random, 6));
    if (choice == 0)
        return formula_atom(ring, poly, r);
    if (choice == 1)
        return formula_root(ring, (slong)n_randint(random, 3), r, 1 + (slong)n_randint(random, 2), poly);
    formula *left = random_formula(ring, polys, depth - 1, random);
    if (choice == 2)
        return formula_not(left);
    formula *right = random_formula(ring, polys, depth - 1, random);
    return choice == 3   ? formula_and(left, right)
           : choice == 4 ? formula_or(left, right)
                         : formula_iff(left, right);
}

TEST(printed_formulas_read_back)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(3, (const char *[]){"p", "e", "θ"});
    fmpq *point = _fmpq_vec_init(3);
    for (int round = 0; round < 300; round++) {
        poly_set polys;
        poly_set_init(&polys, ring);
        for (int i = 0; i < 3; i++)
            fmpz_mpoly_randtest_bound(poly_set_push(&polys), context->random, 1 + round % 6, 4, 3, ring->z);
        formula *f = random_formula(ring, &polys, 3, context->random);
        formula *again = NULL;
        char *text = formula_text(f);
        assert_int_equal(formula_parse_in(&again, ring, text, context), RQ_OK);
        for (int trial = 0; trial < 5; trial++) {
            for (int i = 0; i < 3; i++)
                fmpq_set_si(point + i, (slong)n_randint(context->random, 7) - 3,
                            1 + n_randint(context->random, 2));
            assert_int_equal(formula_holds_at(f, point), formula_holds_at(again, point));
        }
        flint_free(text);
        formula_release(again);
        formula_release(f);
        poly_set_clear(&polys);
    }
    _fmpq_vec_clear(point, 3);
    ring_release(ring);
    rq_context_free(context);
}

static bool holds(const char *text, const char *x, const char *y)
{
    rq_context *context = rq_context_new();
    rq_formula *f = NULL;
    bool truth = false;
    assert_int_equal(rq_formula_parse(&f, text, context), RQ_OK);
    assert_int_equal(
        rq_formula_holds_at(&truth, f, (const char *[]){"x", "y"}, (const char *[]){x, y}, 2, context),
        RQ_OK);
    rq_formula_free(f);
    rq_context_free(context);
    return truth;
}

TEST(truth_at_a_point_is_exact)
{
    assert_true(holds("x + y = 0.3", "0.1", "1/5"));
    assert_true(holds("y = root(1, y^2 - x)", "4", "-2"));
    assert_true(holds("y = root(2, (y - 1)^2*(y - x))", "3", "3"));
    assert_true(holds("y < root(2, y^2 - x)", "2", "1.4142135623730950"));
    assert_true(holds("y > root(2, y^2 - x)", "2", "1.4142135623730951"));
    assert_false(holds("y <= root(2, y^2 - x) or y > root(2, y^2 - x)", "0", "0"));
    assert_false(holds("y = root(1, x*y)", "0", "0"));
}

TEST(combining_matches_variables_by_name)
{
    rq_context *context = rq_context_new();
    rq_formula *parts[2] = {NULL, NULL};
    rq_formula *both = NULL;
    rq_formula *bound = NULL;
    assert_int_equal(rq_formula_parse(parts, "x10 > y", context), RQ_OK);
    assert_int_equal(rq_formula_parse(parts + 1, "y > x2", context), RQ_OK);
    assert_int_equal(rq_formula_combine(&both, RQ_AND, (const rq_formula *const *)parts, 2, context), RQ_OK);
    assert_int_equal(rq_formula_quantify(&bound, RQ_EXISTS, (const char *[]){"y"}, 1, both, context), RQ_OK);
    assert_int_equal(rq_formula_variable_count(bound), 2);
    assert_string_equal(rq_formula_variable(bound, 0), "x2");
    assert_string_equal(rq_formula_variable(bound, 1), "x10");
    char *text = rq_formula_text(bound);
    assert_string_equal(text, "exists y: x10 > y and x2 < y");
    rq_free(text);
    rq_formula_free(bound);
    rq_formula_free(both);
    rq_formula_free(parts[1]);
    rq_formula_free(parts[0]);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_mean_the_same),
        cmocka_unit_test(pleasant_forms_print_as_written),
        cmocka_unit_test(errors_name_their_cause_and_place),
        cmocka_unit_test(limits_refuse_before_the_work),
        cmocka_unit_test(doubtful_input_warns),
        cmocka_unit_test(printed_formulas_read_back),
        cmocka_unit_test(truth_at_a_point_is_exact),
        cmocka_unit_test(combining_matches_variables_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
