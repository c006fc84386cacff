/* Quotients, roots, maxima, angles and stability inside formulas. A random formula is written in five
 * notations and evaluated directly; what the reader makes of each must agree with that, where terms are
 * undefined too. */
#include "unit/unit.h"

#include "base/text.h"
#include "formula/parse.h"
#include "formula/print.h"
#include "realqe/eliminate.h"

#include <math.h>

#define COUNT(table) (sizeof(table) / sizeof *(table))

enum {
    NOTATIONS = 5,
    POINTS = 49,
    FIRST_UNARY = 5,
    FIRST_BINARY = 12,
    FIRST_RELATION = 18,
    NOT = 24,
    AND,
    OR,
    IMPLIES
};

/* Plain, TeX, Mathematica, Python and MATLAB. The operands go in the places of @. */
static const char *const patterns[][NOTATIONS] = {
    {"x[1]", "x[1]", "x[[1]]", "x[1]", "x(1)"},
    {"α", "\\alpha", "\\[Alpha]", "α", "α"},
    {"1", "1", "1", "1", "1.0"},
    {"2", "2", "2", "2", "2e0"},
    {"(1/2)", "\\tfrac{1}{2}", "Rational[1, 2]", "Rational(1, 2)", ".5"},
    {"sqrt(@)", "\\sqrt{@}", "Sqrt[@]", "np.sqrt(@)", "((@).^0.5)"},
    {"((@)^(1/3))", "\\sqrt[3]{@}", "CubeRoot[@]", "cbrt(@)", "nthroot(@, 3)"},
    {"abs(@)", "\\left|@\\right|", "Abs[@]", "math.fabs(@)", "abs(@)"},
    {"sign(@)", "\\operatorname{sgn}(@)", "Sign[@]", "sign(@)", "sign(@)"},
    {"((@)²)", "{(@)^{2}}", "Power[@, 2]", "((@)**2)", "power(@, 2)"},
    {"((@)^-2)", "((@)^{-2})", "((@)^(-2))", "pow(@, -2)", "((@).^-2)"},
    {"((@)^(2/5))", "((@)^{\\frac{2}{5}})", "(Surd[@, 5]^2)", "((@)**0.4)", "((@)^(2/5))"},
    {"(@ + @)", "\\left(@ + @\\right)", "(@ + @)", "(@ + @)", "(@ + @)"},
    {"(@ - @)", "(@ - @)", "(@ - @)", "(@ - @)", "(@ - @)"},
    {"(@*@)", "(@ \\cdot @)", "((@) (@))", "(@*@)", "(@ .* @)"},
    {"(@/@)", "\\frac{@}{@}", "(@/@)", "(@/@)", "(@ ./ @)"},
    {"max(@, @)", "\\max\\{@, @\\}", "Max[@, @]", "np.maximum(@, @)", "max([@, @])"},
    {"min(@, @)", "\\min(@, @)", "Min[@, @]", "Min(@, @)", "min(@, @)"},
    {"@ < @", "@ < @", "@ < @", "Lt(@, @)", "@ < @"},
    {"@ = @", "@ = @", "@ == @", "Eq(@, @)", "@ == @"},
    {"@ <= @", "@ \\le @", "@ <= @", "@ <= @", "@ <= @"},
    {"@ > @", "@ > @", "@ > @", "@ > @", "@ > @"},
    {"@ != @", "@ \\neq @", "@ != @", "Ne(@, @)", "@ ~= @"},
    {"@ >= @", "@ \\geq @", "@ >= @", "Ge(@, @)", "@ >= @"},
    {"not (@)", "\\lnot (@)", "Not[@]", "~(@)", "~(@)"},
    {"(@, @)", "(@ \\land @)", "And[@, @]", "((@) & (@))", "(@ && @)"},
    {"(@ or @)", "(@ \\lor @)", "(@ || @)", "Or(@, @)", "(@ | @)"},
    {"(@ -> @)", "(@ \\Rightarrow @)", "Implies[@, @]", "Implies(@, @)", "(~(@) || @)"},
};

/* A term or a formula, with its value at each point of a grid: NAN where undefined, and 0 or 1 for truth. */
typedef struct {
    text_buffer texts[NOTATIONS];
    long double values[POINTS];
} sample;

static void set_coordinate(fmpq_t out, int point, int axis)
{
    static const int quarters[] = {-32, -4, 0, 1, 4, 8, 16};
    fmpq_set_si(out, quarters[axis == 0 ? point % 7 : point / 7], 4);
}

static long double leaf_value(int operation, int point)
{
    fmpq_t value;
    fmpq_init(value);
    set_coordinate(value, point, operation);
    long double result = operation < 2 ? fmpq_get_d(value) : operation == 4 ? 0.5 : operation - 1;
    fmpq_clear(value);
    return result;
}

/* The terms are so small that a difference this close to zero is zero. */
static long double difference(long double a, long double b)
{
    return fabsl(a - b) < 1e-14L * (fabsl(a) + fabsl(b)) ? 0 : a - b;
}

static long double apply(int operation, long double a, long double b)
{
    if (operation >= FIRST_RELATION && operation < NOT) {
        long double gap = difference(a, b);
        return !isnan(gap) &&
               relation_holds((relation)(operation - FIRST_RELATION + 1), (gap > 0) - (gap < 0));
    }
    if (operation >= NOT) {
        const bool truths[] = {a == 0, a != 0 && b != 0, a != 0 || b != 0, a == 0 || b != 0};
        return truths[operation - NOT];
    }
    const long double values[] = {
        a < 0 ? NAN : sqrtl(a),     cbrtl(a),          fabsl(a),          (a > 0) - (a < 0), a * a,
        a == 0 ? NAN : 1 / (a * a), powl(a * a, 0.2L), difference(a, -b), difference(a, b),  a * b,
        b == 0 ? NAN : a / b,       fmaxl(a, b),       fminl(a, b)};
    return isnan(a) || isnan(b) ? NAN : values[operation - FIRST_UNARY];
}

static void sample_clear(sample *s)
{
    for (int n = 0; n < NOTATIONS; n++)
        text_clear(s->texts + n);
}

/* Consumes the operands. */
static sample combine(int operation, sample *operands, int count)
{
    sample made;
    for (int n = 0; n < NOTATIONS; n++) {
        text_init(made.texts + n);
        int used = 0;
        for (const char *next = patterns[operation][n]; *next != '\0'; next++) {
            if (*next == '@' && used < count)
                text_append(made.texts + n, operands[used++].texts[n].data);
            else
                text_append_bytes(made.texts + n, next, 1);
        }
    }
    for (int p = 0; p < POINTS; p++)
        made.values[p] = count == 0 ? leaf_value(operation, p)
                                    : apply(operation, operands[0].values[p], operands[count - 1].values[p]);
    for (int i = 0; i < count; i++)
        sample_clear(operands + i);
    return made;
}

static sample random_term(int depth, flint_rand_t random)
{
    int operation =
        depth == 0 ? (int)(n_randint(random, 9) % 7 % 5) : (int)n_randint(random, FIRST_RELATION + 6);
    operation -= operation >= FIRST_RELATION ? 6 : 0;
    int count = (operation >= FIRST_UNARY) + (operation >= FIRST_BINARY);
    sample operands[2];
    for (int i = 0; i < count; i++)
        operands[i] = random_term(depth - 1, random);
    return combine(operation, operands, count);
}

/* Bounds on single variables are frequent, since the reader draws conclusions from them. */
static sample random_formula(int depth, flint_rand_t random)
{
    int operation = depth == 0 ? FIRST_RELATION + (int)n_randint(random, 6) : NOT + (int)n_randint(random, 4);
    bool bound = n_randint(random, 3) == 0;
    int count = operation == NOT ? 1 : 2;
    sample operands[2];
    for (int i = 0; i < count; i++)
        operands[i] = depth > 0 ? random_formula((int)n_randint(random, (ulong)depth), random)
                                : random_term(bound ? 0 : 3 - 2 * i, random);
    return combine(operation, operands, count);
}

/* Returns false if the text divides by a constant zero or passes a limit. */
static bool agrees_with_values(const sample *s, int notation, const poly_ring *ring, rq_context *context)
{
    const char *text = s->texts[notation].data;
    formula *f = NULL;
    if (formula_parse_in(&f, ring, text, context) != RQ_OK) {
        if (strstr(rq_context_error(context), "by zero") == NULL &&
            strstr(rq_context_error(context), "limit") == NULL)
            fail_msg("%s: %s", text, rq_context_error(context));
        return false;
    }
    assert_false(formula_has_quantifier(f));
    fmpq *point = _fmpq_vec_init(2);
    for (int p = 0; p < POINTS; p++) {
        set_coordinate(point, p, 0);
        set_coordinate(point + 1, p, 1);
        if (formula_holds_at(f, point) != (s->values[p] != 0))
            fail_msg("%s at %g, %g", text, fmpq_get_d(point), fmpq_get_d(point + 1));
    }
    _fmpq_vec_clear(point, 2);
    formula_release(f);
    return true;
}

TEST(every_notation_agrees_with_direct_evaluation)
{
    enum { ROUNDS = 120 };
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, (const char *[]){"x[1]", "α"});
    flint_rand_t random;
    flint_randinit(random);
    int read = 0;
    for (int round = 0; round < ROUNDS; round++) {
        sample s = random_formula(round % 3, random);
        for (int n = 0; n < NOTATIONS; n++)
            read += agrees_with_values(&s, n, ring, context);
        sample_clear(&s);
    }
    assert_true(read > ROUNDS * NOTATIONS * 8 / 10);
    flint_randclear(random);
    ring_release(ring);
    rq_context_free(context);
}

static rq_formula *read_text(const char *text, rq_context *context)
{
    rq_formula *f = NULL;
    if (rq_formula_parse(&f, text, context) != RQ_OK)
        fail_msg("%s: %s", text, rq_context_error(context));
    return f;
}

static void assert_true_sentence(const char *text, rq_context *context)
{
    rq_formula *f = read_text(text, context);
    bool truth = false;
    assert_int_equal(rq_decide(&truth, NULL, f, context), RQ_OK);
    if (!truth)
        fail_msg("%s", text);
    rq_formula_free(f);
}

TEST(identities_are_proved)
{
    static const char *const sentences[] = {
        "sqrt(2) + sqrt(3) = sqrt(5 + 2 sqrt(6)) and cbrt(2 + sqrt(5)) + cbrt(2 - sqrt(5)) = 1",
        "forall x: x^(2/3) + x^(1/3) + 1 > 0",
        "forall x: x^(2/3) - x^(1/3) = 0 <-> x = 0 or x = 1",
        "forall x: 0*sqrt(x) = 0 and 1/x - 1/x = 0 <-> x > 0",
        "forall x: let p = 1/x, q = x in (q = q and (p = p <-> x != 0))",
        "forall x: x > 0 -> exists x: 1/x < 0",
        "forall a, b: sin(a - b) = sin a cos b - cos a sin b and cos(2a) = 1 - 2 sin^2(a)",
        "forall t: cos(t) != cos(t/2) -> 1/(cos(t) - cos(t/2)) != 0 and cos(t) = 2 cos(t/2)^2 - 1",
        "forall t: sin(t + pi/2) = cos(t) and (tan(t) = tan(t) <-> cos(t) != 0)",
        "4 cos(pi/12) = sqrt(6) + sqrt(2) and tan(-2 pi/3) = sqrt(3) and sin(0) = 0",
        "forall a: (exists t in (0, pi]: cos(t) = a) <-> -1 <= a < 1",
        "forall a: (exists t in (0, 2pi): cos(t) = a) <-> -1 <= a < 1",
        "forall a: (exists t in [-pi, pi]: cos(t/2) = a) <-> 0 <= a <= 1",
        "forall a: (forall t: -pi/3 < t <= pi/2 -> sin(t) > a) <-> a <= -sqrt(3)/2",
        "forall x: x in {1, 2} or x not in (0, 3] <-> x = 1 or x = 2 or x <= 0 or x > 3",
        "not exists t: sin(t) + cos(t) > sqrt(2)",
        "forall k: hurwitz(1 + k/(s + 1)^3, s) <-> -1 < k < 8",
        "forall k: not hurwitz(1 + k*(s - 1)/(s + 2)/(s - 1), s)",
        "forall a, b: schur(1 - a*z^-1 - b*z^-2, z) <-> b > -1 and |a| < 1 - b",
        "forall a, b: hurwitz([0 1; -b/2 -a]) <-> a > 0 and b > 0",
        "forall m: hurwitz(s^2 + sqrt(m)*s + 1/(m - 1), s) <-> m > 1",
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < COUNT(sentences); i++)
        assert_true_sentence(sentences[i], context);
    assert_int_equal(rq_context_warning_count(context), 0);
    rq_context_free(context);
}

TEST(only_the_users_names_are_left)
{
    static const char *const cases[][2] = {
        {"c > 0 and 0 < dt <= dx/c", "c > 0 and dt > 0 and c*dt <= dx"},
        {"max(|a|, dt) <= 1", "a <= 1 and a >= -1 and dt <= 1"},
        {"0 <= a <= 1/sqrt(2)", "a >= 0 and a^2 <= 1/2"},
        {"let p = s^2 + a*s + 1 in hurwitz(p, s) and a < cos(pi/3)", "a > 0 and a < 1/2"},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < COUNT(cases); i++) {
        formula *f = read_text(cases[i][0], context);
        char *text = formula_text(f);
        assert_string_equal(text, cases[i][1]);
        assert_int_equal(f->ring->count, rq_formula_variable_count(f));
        flint_free(text);
        formula_release(f);
    }
    formula *graph = NULL;
    assert_int_equal(formula_parse_graph(&graph, "(value)", "sqrt(x)", context), RQ_OK);
    assert_true(formula_holds_at(graph, (const fmpq[]){{2, 1}, {4, 1}}));
    assert_false(formula_holds_at(graph, (const fmpq[]){{-2, 1}, {4, 1}}));
    formula_release(graph);
    rq_context_free(context);
}

TEST(refusals_give_a_place_and_a_way_round)
{
    static const struct {
        const char *text;
        long column;
        const char *advice;
    } cases[] = {
        {"1 < exp(x)", 5, "new variable"},
        {"0 < cos(t)", 5, "c^2 + s^2 = 1"},
        {"exists t: t > 0 and sin(t) = 1", 21, "multiples of pi"},
        {"forall t in [0, 1]: sin(t) > 0", 13, "multiple of pi"},
        {"exists t in [0, 2pi]: t = a and exists t: sin(t) = 0", 43, "is an angle"},
        {"exists t, w: sin(w*t) = 1", 14, "one variable for a product"},
        {"exists t: sin(t + 1) = 1", 11, "constant"},
        {"exists t: sin(65t) = 1", 11, "limit"},
        {"exists x: x(1) > 0", 11, "list each"},
        {"x[i] > 0", 1, "whole numbers"},
        {"x^0.333 > 0", 2, "x^(1/3)"},
        {"max(x) > 0", 1, "two or more"},
        {"hurwitz(sqrt(s) + 1, s)", 1, "no root"},
        {"hurwitz(s + 1, z)", 16, "depend"},
        {"schur(z^33 + a, z)", 17, "limit"},
        {"y < root(1, y - 1/x)", 15, "polynomial"},
        {"|x < 1", 1, "abs(p)"},
        {"|a|+|b|+|c|+|d|+|e|+|f|+|g|+|h|+|k|+|l|+|m|+|n|+|p|+|q|+|r| < 1", 61, "limit"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        rq_context *context = rq_context_new();
        formula *f = NULL;
        assert_int_equal(formula_parse(&f, cases[i].text, context), RQ_BAD_INPUT);
        if (strstr(rq_context_error(context), cases[i].advice) == NULL ||
            rq_context_error_column(context) != cases[i].column)
            fail_msg("%s: %ld: %s", cases[i].text, rq_context_error_column(context),
                     rq_context_error(context));
        rq_context_free(context);
    }
}

TEST(quantified_angles_read_back)
{
    rq_context *context = rq_context_new();
    rq_formula *f = read_text("forall a, t: exists y: y = a*cos(t) + sin(t/2)", context);
    char *text = rq_formula_text(f);
    assert_true_sentence(text, context);
    rq_free(text);
    rq_formula_free(f);
    rq_context_free(context);
}

TEST(distinct_names_stay_distinct_in_exports)
{
    static const char *const texts[] = {"x1 > x_1",  "alpha > α",     "pi > π",         "x' > x_prime",
                                        "E > E__",   "x[1] > x1",     "x[1,2] > x[12]", "o > ο",
                                        "Alpha > Α", "x_alpha > x_α", "x[-1] > x[1]"};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < 3 * COUNT(texts); i++) {
        rq_formula *f = read_text(texts[i / 3], context);
        char *text = NULL;
        rq_format format = (rq_format)(RQ_FORMAT_LATEX + i % 3);
        assert_int_equal(rq_formula_export(&text, f, format, context), RQ_OK);
        size_t sign = strcspn(text, "<>");
        text[sign - 1] = '\0';
        assert_string_not_equal(text, text + sign + 2);
        assert_true(format != RQ_FORMAT_MATHEMATICA ||
                    (strcmp(text, "π") != 0 && strcmp(text + sign + 2, "π") != 0));
        rq_free(text);
        rq_formula_free(f);
    }
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_notation_agrees_with_direct_evaluation),
        cmocka_unit_test(identities_are_proved),
        cmocka_unit_test(only_the_users_names_are_left),
        cmocka_unit_test(quantified_angles_read_back),
        cmocka_unit_test(distinct_names_stay_distinct_in_exports),
        cmocka_unit_test(refusals_give_a_place_and_a_way_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
