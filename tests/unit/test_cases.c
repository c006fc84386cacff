/* Case analysis, against known answers and against a decomposition of the whole. */
#include "unit/unit.h"

#include "base/text.h"
#include "formula/print.h"
#include "qe/block.h"
#include "qe/planner/by_cases.h"
#include "qe/planner/methods.h"
#include "unit/fibre_support.h"

static formula *analysed(const formula *input, rq_context *context)
{
    formula *normal = formula_negation_normal(input);
    formula *nothing = formula_constant(input->ring, true);
    formula *answer = NULL;
    context->planner = &qe_planner;
    if (qe_try_cases(&answer, normal, nothing, true, context) != RQ_OK)
        fail_msg("%s: %s", formula_text(input), rq_context_error(context));
    assert_false(answer->quantified);
    formula_release(nothing);
    formula_release(normal);
    return answer;
}

/* Consumes both. */
static void assert_equivalent(const char *text, formula *left, formula *right, rq_context *context)
{
    formula *differ = qe_existential_closure(formula_not(formula_iff(left, right)));
    bool truth = true;
    assert_int_equal(cells_decide(&truth, NULL, differ, 0, context), RQ_OK);
    if (truth)
        fail_msg("wrong answer for %s", text);
    formula_release(differ);
}

TEST(constructions_have_their_known_answers)
{
    static const char *const problems[][2] = {
        /* The median of a triangle with sides 4, 5 and 7, anywhere in the plane. */
        {"exists p, q, r, s, t, u, v, w: (p - r)^2 + (q - s)^2 = 16 and (p - t)^2 + (q - u)^2 = 25 and "
         "(r - t)^2 + (s - u)^2 = 49 and 2*v = r + t and 2*w = s + u and m^2 = (p - v)^2 + (q - w)^2 and m > "
         "0",
         "4*m^2 = 33 and m > 0"},
        /* The volume that three unit vectors at 60 degrees span, in any position. */
        {"exists a, b, c, d, e, f, g, h, i: a^2 + b^2 + c^2 = 1 and d^2 + e^2 + f^2 = 1 and g^2 + h^2 + i^2 "
         "= 1 "
         "and 2*(a*d + b*e + c*f) = 1 and 2*(a*g + b*h + c*i) = 1 and 2*(d*g + e*h + f*i) = 1 and "
         "v = a*(e*i - f*h) - b*(d*i - f*g) + c*(d*h - e*g)",
         "2*v^2 = 1"},
        /* Two medians of any triangle divide each other in one ratio. */
        {"exists a, b, c, d, x, y, t: a*d != b*c and 2*x = k*(a + c) and 2*y = k*(b + d) and "
         "x = a + t*(c/2 - a) and y = b + t*(d/2 - b)",
         "3*k = 2"},
        /* A line is given up to a factor, and the claim is a condition on the parameter alone. */
        {"forall a, b, c, x: (a != 0 or b != 0) and a + 2*b = c and 3*a + b = c and a*x = c -> x < m",
         "m > 5"},
        /* A square root under a `forall`. */
        {"exists x, y: x^2 + y^2 = 25 and x - y = 1 and (forall s: s >= 0 and s^2 = x + 5 -> s = m)",
         "m = 3 or m^2 = 2 and m > 0"},
        /* The degenerate case of a slope holds the only points. */
        {"exists x, y: a*x = b*y and b*x = -a*y and x^2 + y^2 = 1", "a = 0 and b = 0"},
        {"exists x: (x*a = b and x > 0 or x^2 = a and x = b) and x <= 1",
         "a*b > 0 and b^2 <= a^2 or b^2 = a and b <= 1"},
        /* A rotation mixes the two equations of a point on a line, and does not keep p != 0. */
        {"exists p, q, r, s, t, u: p != 0 and p^2 + q^2 = 1 and r^2 + s^2 = 4 and t*p = u*r and t*q = u*s "
         "and "
         "t > 0 and m*t = u",
         "4*m^2 = 1"},
        /* With no parameter, no unknown is taken for one. */
        {"exists x, y, z: (x^2 + y^2)*(z + 1) = -1", "true"},
        /* No point of an orbit has g != 0 here, unless a does. */
        {"exists x, y: x^2 + y^2 = a and x*y != 0", "a > 0"},
        /* The distance from a line, spelled out as a generator of problems would. */
        {"exists a, b, c, x, y: (a != 0 or b != 0) and (a != 0 or b*y = c) and (a = 0 or a*x + b*y = c) and "
         "c^2 = 4*(a^2 + b^2) and x^2 + y^2 = m",
         "m >= 4"},
        /* Lengths, which occur as squares and in bounds of either direction. */
        {"exists x, y, z: x >= 0 and y <= 0 and x^2 + y^2 = z^2 and z > 0 and 2*x + 1 >= m and 1 - y < m and "
         "z <= 2",
         "1 < m <= 5"},
        /* The parameters are related, and one of them can be the unit of length or of area. */
        {"exists x, y: x^2 + y^2 = r^2 and x^2*y^2 = s^2 and r < 0", "r < 0 and 4*s^2 <= r^4"},
        {"exists x, y: x^3 + y^3 = a^3 and x^3 + y^3 = a*b*c and x^2*y^2 = b^4 and x*y > 0",
         "a^3 = a*b*c and b != 0 and a^6 >= 4*b^6"},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof problems / sizeof *problems; i++) {
        formula *input = parse_formula(problems[i][0], context);
        formula *expected = parse_formula(problems[i][1], context);
        assert_equivalent(problems[i][0], analysed(input, context), formula_map(expected, input->ring, NULL),
                          context);
        formula_release(expected);
        formula_release(input);
    }
    rq_context_free(context);
}

/* The terms of each family share a symmetry: none, a translation, a rotation, a scaling, reflections, or a
 * scaling that moves the parameters. Any term may stand in a `!=`. */
static void append_atom(text_buffer *text, long family, const char *comparison, rq_context *context)
{
    static const char *const terms[][6] = {
        {"1", "x", "y", "z", "x*y", "z*x"},
        {"1", "(x - y)", "(y - z)", "(x - z)^2", "(x - y)*(y - z)", "(x + z - 2*y)"},
        {"1", "(x^2 + y^2)", "z", "z^2", "1", "z*(x^2 + y^2)"},
        {"x^2", "x*y", "y^2", "z", "z", "x*y"},
        {"1", "x^2", "y^2", "z^2", "x^2*y^2", "1"},
        {"x^2", "x*y", "y^2", "z^2", "b", "c^2"},
    };
    static const char *const relations[] = {"=", ">", ">=", "!=", "="};
    comparison = comparison != NULL ? comparison : relations[n_randint(context->random, 5)];
    for (int i = 0; i < 3; i++) {
        slong coefficient = (slong)n_randint(context->random, 5) - 2;
        const char *term = terms[comparison[0] == '!' ? 0 : family][n_randint(context->random, 6)];
        text_format(text, "%s(%ld)*%s%s", i > 0 ? " + " : "", coefficient, term,
                    n_randint(context->random, 5) == 0 && family < 5 ? "*a" : "");
    }
    text_format(text, " %s 0", comparison);
}

TEST(random_formulas_agree_with_a_decomposition)
{
    rq_context *context = rq_context_new();
    long rounds = test_rounds(48);
    long compared = 0;
    for (long round = 0; round < rounds; round++) {
        text_buffer text;
        text_init(&text);
        const char *const glue[] = {round % 7 < 2 ? "forall x, y, z: not (" : "exists x, y, z: (", " and ",
                                    " and (", round % 5 == 0 ? " or forall z: " : " or "};
        for (int k = 0; k < 4; k++) {
            text_append(&text, glue[k]);
            append_atom(&text, round % 6, k == 0 ? "=" : NULL, context);
        }
        static const char *const bounds[] = {"x >= 0 and 2*x < a + 1", "y < 0 and y + z <= -1",
                                             "z > 0 and z != a"};
        text_format(&text, ") and %s)", round % 6 == 4 ? bounds[round / 6 % 3] : "true");
        formula *input = parse_formula(text.data, context);
        formula *normal = formula_negation_normal(input);
        formula *nothing = formula_constant(input->ring, true);
        qe_answer whole;
        qe_answer_init(&whole, input->ring);
        if (qe_try_cells(&whole, normal, nothing, (cells_options){.equivalence = RQ_EXACT}, 0.05, context) ==
            RQ_OK) {
            assert_equivalent(text.data, analysed(input, context), formula_retain(whole.formula), context);
            compared++;
        }
        qe_answer_clear(&whole);
        formula_release(nothing);
        formula_release(normal);
        formula_release(input);
        text_clear(&text);
    }
    assert_true(4 * compared >= 3 * rounds);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(constructions_have_their_known_answers),
        cmocka_unit_test(random_formulas_agree_with_a_decomposition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
