/* SMT-LIB scripts: what each construct means, and how what is not supported is refused. */
#include "unit/unit.h"

#include "base/text.h"
#include "realqe/formula.h"
#include "realqe/script.h"

#define XYP "(declare-const x Real)(declare-fun y () Real)(declare-const p Bool)\n"

static void collect(void *output, const char *text)
{
    text_append(output, text);
}

static void assert_prints(const char *script, const char *expected)
{
    rq_context *context = rq_context_new();
    text_buffer output;
    text_init(&output);
    if (rq_script_run(script, collect, &output, context) != RQ_OK)
        fail_msg("%.200s: %s", script, rq_context_error(context));
    if (strcmp(output.data, expected) != 0)
        fail_msg("%.200s: %s", script, output.data);
    text_clear(&output);
    rq_context_free(context);
}

static void assert_answer(const char *commands, bool satisfiable)
{
    text_buffer script;
    text_init(&script);
    text_format(&script, XYP "%s(check-sat)", commands);
    assert_prints(script.data, satisfiable ? "sat\n" : "unsat\n");
    text_clear(&script);
}

TEST(operators_follow_the_standard)
{
    assert_answer("(assert (distinct (- 10 3 2) (/ 20 2 2) ))", false);
    assert_answer("(assert (< 0 x y 1))(assert (>= (* x y) x))", false);
    assert_answer("(assert (distinct x y (- x)))(assert (= x 0))", false);
    assert_answer("(assert (distinct p (> x 0) (> y 0)))", false);
    assert_answer("(assert (= p (> x 0) (< x 0)))(assert (distinct x 0))", false);
    assert_answer("(assert (xor true true true))", true);
    assert_answer("(assert (not (=> false true false)))", false);
    assert_answer("(assert (< (ite (> x 0) x (- x)) 0))", false);
    assert_answer("(assert (= (abs x) (^ x 2) (- x) 1.0))", true);
}

TEST(names_have_lexical_scope)
{
    assert_answer("(assert (< x y))(assert (let ((x y) (y x)) (< x y)))", false);
    assert_answer("(define-fun f ((a Real)) Real (+ a x))(assert (let ((x 5)) (= (f 0) 1)))", true);
    assert_answer("(assert (let ((t x)) (forall ((x Real)) (= t 3))))", true);
    assert_answer("(define-fun above ((a Real)) Bool (exists ((z Real)) (> z a)))"
                  "(assert (forall ((z Real)) (above z)))",
                  true);
    assert_answer("(assert (! (> |x| 0) :named |is positive|))(assert (not |is positive|))", false);
}

TEST(quantifiers_cover_booleans_and_choices)
{
    assert_answer("(assert (forall ((b Bool)) (=> b (> x 0))))(assert (< x 0))", false);
    assert_answer("(assert (forall ((z Real)) (>= (ite (> z 0) z (- z)) x)))(assert (>= x 0))", true);
    assert_answer("(assert (forall ((z Real)) (>= (ite (> z 0) z (- z)) x)))(assert (> x 0))", false);
    assert_answer("(assert (not (exists ((z Real)) (= (ite (> z 0) z 0) x))))(assert (>= x 0))", false);
}

TEST(division_by_zero_is_some_function)
{
    assert_answer("(assert (= y 0))(assert (= (/ x y) 7))", true);
    assert_answer("(assert (distinct (/ 1 0) (/ 2 0)))", true);
    assert_answer("(assert (= x 1))(assert (= y 0))(assert (distinct (/ x y) (/ 1 0)))", false);
    assert_answer("(assert (> y 0))(assert (distinct (* y (/ x y)) x))", false);
}

TEST(levels_and_models)
{
    assert_prints(
        XYP "(assert (> x 0))(push 2)(declare-const z Real)(assert (< x 0))(check-sat)(pop 1)(check-sat)"
            "(declare-const z Bool)(pop)(check-sat-assuming (p (not p)))(check-sat)(exit)(check-sat)",
        "unsat\nsat\nunsat\nsat\n");
    assert_prints(XYP "(assert (and p (= (* x x) 2) (> x 0) (= (* 3 y) (- 1))))(check-sat)(get-model)"
                      "(get-value ((* x x) (< x y) (/ 1 y)))",
                  "sat\n(\n  (define-fun x () Real (root-obj (+ (^ x 2) (- 2)) 2))\n"
                  "  (define-fun y () Real (- (/ 1.0 3.0)))\n  (define-fun p () Bool true)\n)\n"
                  "(((* x x) 2.0)\n ((< x y) false)\n ((/ 1 y) (- 3.0)))\n");
    assert_prints("(assert false)\n(check-sat)(get-model)",
                  "unsat\n(error \"line 2: no model is available: the answer was unsat\")\n");
}

/* As a tree this formula has 2^200 nodes. */
TEST(shared_definitions_are_not_unfolded)
{
    text_buffer script;
    text_init(&script);
    text_append(&script, "(assert (let ((a (> x 0)))");
    for (int i = 0; i < 200; i++)
        text_format(&script, "(let ((a (or (and a p) (and a (> y %d)))))", i);
    text_append(&script, "(and a (< x 0))");
    for (int i = 0; i < 202; i++)
        text_append(&script, ")");
    assert_answer(script.data, false);
    text_clear(&script);
}

TEST(other_theories_are_named_with_their_line)
{
    static const char *const cases[][2] = {
        {XYP "(declare-const n Int)", "Int"},
        {XYP "(declare-fun f (Real) Real)", "uninterpreted function"},
        {XYP "(declare-const v (_ BitVec 8))", "BitVec"},
        {XYP "(declare-const a (Array Real Real))", "Array"},
        {XYP "(declare-sort U 0)", "declare-sort"},
        {XYP "(assert (= (to_int x) 1))", "'to_int' is not supported"},
        {XYP "(assert (> (sin x) 0))", "transcendental"},
        {XYP "(assert (forall ((z Real)) (> (/ 1 z) 0)))", "division"},
        {XYP "(assert (> z 0))", "'z' is not declared"},
        {XYP "(assert (> x 0,5))", "decimal comma"},
        {XYP "(assert (and p x))", "Bool"},
        {XYP "(declare-const x Real)", "already declared"},
        {XYP "(define-fun f ((a Real)) Real (f a))(assert (> (f x) 0))", "'f' is not declared"},
        {XYP "(pop 1)", "pop"},
        {XYP "(assert (> x 0)", "never closed"},
        {XYP "(assert (> (^ (+ x 1) 99999999999999999999) 0))", "limit"},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(rq_script_validate(cases[i][0], context), RQ_BAD_INPUT);
        if (strstr(rq_context_error(context), cases[i][1]) == NULL)
            fail_msg("%s: %s", cases[i][0], rq_context_error(context));
        assert_int_equal(rq_context_error_line(context), 2);
    }
    rq_context_free(context);
}

TEST(deep_nesting_is_refused)
{
    rq_context *context = rq_context_new();
    text_buffer script;
    text_init(&script);
    text_append(&script, "(assert ");
    for (int i = 0; i < 40001; i++)
        text_append(&script, i < 20000 ? "(not " : i == 20000 ? "true)" : ")");
    assert_int_equal(rq_script_validate(script.data, context), RQ_BAD_INPUT);
    assert_non_null(strstr(rq_context_error(context), "nesting"));
    text_clear(&script);
    rq_context_free(context);
}

static char *export(const char *text, rq_format format)
{
    rq_context *context = rq_context_new();
    rq_formula *f = NULL;
    char *exported = NULL;
    assert_int_equal(rq_formula_parse(&f, text, context), RQ_OK);
    assert_int_equal(rq_formula_export(&exported, f, format, context), RQ_OK);
    rq_formula_free(f);
    rq_context_free(context);
    return exported;
}

TEST(exported_scripts_read_back)
{
    static const char *const cases[][2] = {{"α^2 + 2*div < -1 and div >= 0", "unsat\n"},
                                           {"y = root(2, y^2 - a) and y < 0", "unsat\n"},
                                           {"y = root(1, y^2 - a) and y < 0", "sat\n"},
                                           {"x > 0 <-> forall z: x*z^2 < 0", "sat\n"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char *script = export(cases[i][0], RQ_FORMAT_SMTLIB);
        assert_prints(script, cases[i][1]);
        rq_free(script);
    }
}

TEST(exports_use_each_language)
{
    static const char text[] = "2*x_1^2 != 1 or (lambda <= E and y > root(2, y^2 - 2))";
    static const char *const expected[] = {
        [RQ_FORMAT_LATEX] = "x_{1}^{2} \\ne \\tfrac{1}{2} \\;\\lor\\; (E \\ge {\\lambda} \\;\\land\\; "
                            "y > \\operatorname{root}_{2}(y^{2} - 2))",
        [RQ_FORMAT_SYMPY] = "Or(Ne(x_1**2, Rational(1, 2)), And(Symbol(\"E\") >= Symbol(\"lambda\"), y > "
                            "CRootOf(y**2 - 2, 1)))",
        [RQ_FORMAT_MATHEMATICA] = "x$1^2 != 1/2 || (E$$ >= lambda && y > Root[Function[y, y^2 - 2], 2])"};
    for (rq_format format = RQ_FORMAT_LATEX; format <= RQ_FORMAT_MATHEMATICA; format++) {
        char *exported = export(text, format);
        assert_string_equal(exported, expected[format]);
        rq_free(exported);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_follow_the_standard),
        cmocka_unit_test(names_have_lexical_scope),
        cmocka_unit_test(quantifiers_cover_booleans_and_choices),
        cmocka_unit_test(division_by_zero_is_some_function),
        cmocka_unit_test(levels_and_models),
        cmocka_unit_test(shared_definitions_are_not_unfolded),
        cmocka_unit_test(other_theories_are_named_with_their_line),
        cmocka_unit_test(deep_nesting_is_refused),
        cmocka_unit_test(exported_scripts_read_back),
        cmocka_unit_test(exports_use_each_language),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
