/* SMT-LIB scripts: what each construct means, and how what is not supported is refused. */
#include "unit/unit.h"

#include "base/text.h"
#include "realqe/dialogue.h"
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

TEST(division_under_a_quantifier)
{
    assert_answer("(assert (not (forall ((b Real) (v Real)) (=> (> b 0) (>= (/ (* v v) (* 2 b)) 0)))))",
                  false);
    assert_answer("(assert (forall ((b Real)) (=> (> b 0) (>= (/ x b) 0))))(assert (> x 0))", true);
    assert_answer("(assert (forall ((b Real)) (=> (> b 0) (>= (/ x b) 0))))(assert (< x 0))", false);
    assert_answer("(assert (forall ((z Real)) (> (/ 1 z) 0)))", false);
    assert_answer("(assert (forall ((z Real)) (> (/ 1 (* z z)) 0)))", true);
    assert_answer("(assert (not (forall ((z Real)) (> (/ 1 (* z z)) 0))))", true);
    assert_answer("(assert (exists ((z Real)) (forall ((w Real)) (= w (/ x z)))))", false);
    assert_answer("(assert (exists ((z Real)) (distinct (/ 1 z) (/ 1 z))))", false);
    assert_answer(
        "(assert (distinct (/ 1 0) (/ 2 0)))(assert (forall ((z Real)) (=> (> z 1) (< (/ 1 z) 1))))", true);
    assert_prints("(assert (forall ((z Real)) (= (/ z 0) 7)))(check-sat)(get-value ((/ 3 0)))",
                  "sat\n(((/ 3 0) 7.0))\n");

    /* The first has a model and the second has none, but no reading shows it. */
    static const char *const open[] = {
        "(assert (forall ((z Real)) (= (/ z 0) z)))(check-sat)",
        "(assert (= (/ 1 0) 2))(assert (forall ((z Real)) (< (/ z 0) 0)))(check-sat)"};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof open / sizeof *open; i++)
        assert_int_equal(rq_script_run(open[i], NULL, NULL, context), RQ_UNSUPPORTED);
    rq_context_free(context);
}

TEST(unused_declarations_are_accepted)
{
    assert_prints("(declare-sort U 0)(declare-fun f (U Int) Real)(declare-const n Int)(define-sort Set (T) "
                  "(Array T Bool))"
                  "(declare-datatypes ((L 0)) (((nil) (cons (head Real) (tail L)))))(define-fun g ((k Int)) "
                  "Int (mod k 2))"
                  "(define-fun m () Bool (> n 0))(declare-const x Real)(check-sat)(get-model)",
                  "sat\n(\n  (define-fun x () Real 0.0)\n)\n");
    text_buffer script;
    text_init(&script);
    for (int i = 0; i < 3000; i++)
        text_format(&script, "(declare-const c%d Real)", i);
    text_append(&script, "(assert (< (* c7 c7) (- (* c2999 c2999))))");
    assert_answer(script.data, false);
    text_clear(&script);
}

TEST(printed_roots_read_back)
{
    assert_answer("(assert (< 1.41 (root-obj (+ (^ x 2) (- 2)) 2) 1.42))(assert (= x 5))", true);
    assert_answer(
        "(assert (= y (root-obj (* (- x 1) (- x 1) (- (^ x 2) 2)) 3)))(assert (distinct (* y y) 2))", false);
    assert_answer("(assert (forall ((z Real)) (=> (< z (root-obj (- (^ x 2) 2) 1)) (> (* z z) 2))))", true);
}

TEST(objectives_are_exact)
{
    assert_prints(XYP "(assert (<= (+ (* x x) (* y y)) 1))(maximize (+ x "
                      "y))(check-sat)(get-objectives)(get-value ((- x y)))",
                  "sat\n(objectives\n ((+ x y) (root-obj (+ (^ x 2) (- 2)) 2))\n)\n(((- x y) 0.0))\n");
    assert_prints(
        XYP "(assert (> x 1))(push)(minimize x)(maximize (- x))(maximize x)(minimize "
            "y)(check-sat)(get-objectives)"
            "(pop)(check-sat)(get-objectives)",
        "sat\n(objectives\n (x (+ 1.0 epsilon))\n ((- x) (+ (- 1.0) (* (- 1.0) epsilon)))\n (x oo)\n"
        " (y (* (- 1) oo))\n)\nsat\n(objectives\n)\n");
    assert_prints(
        XYP
        "(assert (and (>= x 0) (>= y 0) (<= (+ x y) 1)))(maximize x)(maximize y)(check-sat)(get-objectives)"
        "(set-option :opt.priority box)(check-sat)(get-objectives)",
        "sat\n(objectives\n (x 1.0)\n (y 0.0)\n)\nsat\n(objectives\n (x 1.0)\n (y 1.0)\n)\n");
    assert_prints(XYP "(assert (forall ((z Real)) (=> (> z 0) (>= (+ z (/ 1 z)) x))))(maximize "
                      "x)(check-sat)(get-value (x))",
                  "sat\n((x 2.0))\n");
}

/* The answer is judged by reading it back. */
TEST(get_qe_gives_an_equivalent_term)
{
    static const char *const terms[] = {
        "(exists ((z Real)) (= (+ (* z z) (* x z) y) 0))",
        "(forall ((z Real)) (ite p (>= (* z z) x) (> (abs z) (abs y))))",
        "(exists ((b Bool) (z Real)) (and (xor b p) (=> b (> z 1)) (not (= z 0)) (= (/ 1 z) x)))",
        "(> x (root-obj (- (^ x 3) x 1) 1))"};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof terms / sizeof *terms; i++) {
        text_buffer script, answer;
        text_init(&script);
        text_init(&answer);
        text_format(&script, XYP "(get-qe %s)", terms[i]);
        assert_int_equal(rq_script_run(script.data, collect, &answer, context), RQ_OK);
        assert_null(strstr(answer.data, "exists"));
        assert_null(strstr(answer.data, "forall"));
        script.length = 0;
        text_format(&script, "(assert (distinct %s %s))", terms[i], answer.data);
        assert_answer(script.data, false);
        text_clear(&answer);
        text_clear(&script);
    }
    assert_int_equal(rq_script_run(XYP "(get-qe (> (/ 1 x) 0))", NULL, NULL, context), RQ_UNSUPPORTED);
    assert_int_equal(rq_script_run(XYP "(assert (< x 0))(get-qe (> (/ 1 x) 0))", NULL, NULL, context), RQ_OK);
    rq_context_free(context);
}

TEST(cores_hold_just_what_conflicts)
{
    assert_prints(XYP "(assert (! (> y 0) :named a))(assert (! (> x 2) :named |b c|))(assert (< (* x x) 9))"
                      "(assert (! (=> p (< x 1)) :named d))(assert (! (< y 5) :named e))"
                      "(check-sat-assuming ((> y 1) p))(get-unsat-core)(get-unsat-assumptions)"
                      "(set-option :produce-unsat-assumptions true)(get-unsat-core)",
                  "unsat\n(|b c| d p)\n(p)\n(|b c| d)\n");
}

/* The input comes in pieces of `size` bytes. */
static void assert_dialogue(const char *input, size_t size, const char *expected)
{
    rq_context *context = rq_context_new();
    text_buffer output;
    text_init(&output);
    rq_dialogue *dialogue = rq_dialogue_new(0, collect, &output);
    for (size_t at = 0, length = strlen(input); at < length; at += size)
        rq_dialogue_feed(dialogue, input + at, FLINT_MIN(size, length - at), context);
    rq_dialogue_end(dialogue, context);
    assert_string_equal(output.data, expected);
    rq_dialogue_free(dialogue);
    text_clear(&output);
    rq_context_free(context);
}

TEST(a_dialogue_skips_a_faulty_command_whole)
{
    for (size_t size = 1; size < 1000; size *= 7)
        assert_dialogue(
            "(declare-const |é)| Real) ; (\r\n(assert (and (! (> |é)| 1) :named a) \"b\"\")\"))\r\n"
            ") junk (push 1)(pop 2)(pop 1)(declare-const a Bool)(echo \")\")(check-sat)\n(assert (",
            size,
            "(error \"line 2 column 38: strings are not supported\")\n"
            "(error \"line 3 column 1: ')' closes no bracket\")\n"
            "(error \"line 3 column 3: expected a command in brackets, such as (assert ...)\")\n"
            "(error \"line 3 column 16: pop goes below the levels that push has made\")\n"
            "\")\"\nsat\n(error \"line 4 column 1: this '(' is never closed\")\n");
}

/* Far more variables and quotients are made than may exist at once. */
TEST(a_long_dialogue_keeps_its_definitions_and_its_model)
{
    text_buffer input, expected;
    text_init(&input);
    text_init(&expected);
    text_append(&input, XYP "(define-fun half () Real (/ 1 y))(define-fun big () Bool (> (abs x) 1))"
                            "(assert (and big (= (* x x) 2) (= y 2)))");
    for (int i = 0; i < 700; i++)
        text_format(&input, "(push)(declare-const z Real)(assert (> (/ %d z) (abs z)))(pop)", i);
    text_append(&input, "(assert (= (/ x 0) 3))(check-sat)");
    text_append(&expected, "sat\n");
    for (int i = 0; i < 20; i++) {
        text_append(&input, "(get-value ((* x x half) big (/ x 0)))");
        text_append(&expected, "(((* x x half) 1.0)\n (big true)\n ((/ x 0) 3.0))\n");
    }
    assert_dialogue(input.data, 4096, expected.data);
    text_clear(&expected);
    text_clear(&input);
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
        {XYP "(declare-const n Int)(assert (> n 0))", "Int"},
        {XYP "(declare-fun abs (Real) Real)(assert (< (abs x) 0))", "uninterpreted function"},
        {XYP "(declare-const v (_ BitVec 8))(assert (= v v))", "BitVec"},
        {XYP "(declare-const a (Array Real Real))(get-value (a))", "Array"},
        {XYP "(declare-sort U 0)(assert (forall ((u U)) p))", "the sort U"},
        {XYP "(define-fun e () Real (exp 1))(assert (> e 2))", "transcendental"},
        {XYP "(define-fun e () Real (+ 1 z))", "'z' is not declared"},
        {XYP "(declare-datatype D ((abs (field Real))))", "operator"},
        {XYP "(define-fun-rec f ((a Real)) Real (+ 1 (f a)))", "define-fun-rec"},
        {XYP "(assert (= x (root-obj (+ (^ x 2) 1) 1)))", "no root 1"},
        {XYP "(assert (= x (root-obj (- (^ x 2) y) 1)))", "in x alone"},
        {XYP "(minimize p)", "Real"},
        {XYP "(assert (= (to_int x) 1))", "'to_int' is not supported"},
        {XYP "(assert (> (sin x) 0))", "transcendental"},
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
        cmocka_unit_test(division_under_a_quantifier),
        cmocka_unit_test(unused_declarations_are_accepted),
        cmocka_unit_test(printed_roots_read_back),
        cmocka_unit_test(objectives_are_exact),
        cmocka_unit_test(get_qe_gives_an_equivalent_term),
        cmocka_unit_test(cores_hold_just_what_conflicts),
        cmocka_unit_test(a_dialogue_skips_a_faulty_command_whole),
        cmocka_unit_test(a_long_dialogue_keeps_its_definitions_and_its_model),
        cmocka_unit_test(levels_and_models),
        cmocka_unit_test(shared_definitions_are_not_unfolded),
        cmocka_unit_test(other_theories_are_named_with_their_line),
        cmocka_unit_test(deep_nesting_is_refused),
        cmocka_unit_test(exported_scripts_read_back),
        cmocka_unit_test(exports_use_each_language),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
