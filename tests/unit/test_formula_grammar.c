/* The grammar that formulas and schemes share: each spelling gives the tree of the plain one. */
#include "unit/unit.h"

#include "base/text.h"
#include "formula/expression.h"

#define COUNT(table) (sizeof(table) / sizeof *(table))

static void write_tree(text_buffer *out, const expression *node)
{
    bool named = node->kind <= EXPRESSION_CALL;
    text_format(out, "(%d %d %s", node->kind, node->relation, named ? node->name : "");
    for (slong i = 0; i < node->count; i++)
        write_tree(out, node->operands[i]);
    text_append(out, ")");
}

static char *shape(const char *text, bool scheme)
{
    rq_context *context = rq_context_new();
    expression_tree tree;
    expression_tree_init(&tree);
    slong culprit = 0;
    if ((scheme ? expression_trees_read(&tree, &text, 1, TEXT_SCHEME, &culprit, context)
                : expression_tree_read(&tree, text, context)) != RQ_OK)
        fail_msg("%s: %s", text, rq_context_error(context));
    expression_tree_warn(&tree, context);
    if (rq_context_warning_count(context) > 0)
        fail_msg("%s: %s", text, rq_context_warning(context, 0));
    text_buffer out;
    text_init(&out);
    write_tree(&out, tree.root);
    expression_tree_clear(&tree);
    rq_context_free(context);
    return text_release(&out);
}

static void assert_same_trees(const char *const (*pairs)[2], size_t count, bool scheme)
{
    for (size_t i = 0; i < count; i++) {
        char *typed = shape(pairs[i][0], scheme);
        char *plain = shape(pairs[i][1], false);
        if (strcmp(typed, plain) != 0)
            fail_msg("%s: %s, not %s", pairs[i][0], typed, plain);
        flint_free(plain);
        flint_free(typed);
    }
}

TEST(spellings_of_terms_agree)
{
    static const char *const pairs[][2] = {
        {"sin^2(t/2) + sin²(t) + sin**2(t) + \\sin^{2} t", "sin(t/2)^2 + sin(t)^2 + sin(t)^2 + sin(t)^2"},
        {"\\sin\\theta \\cos 2\\theta + \\sin\\frac{t}{2}", "sin(θ)*cos(2*θ) + sin(t/2)"},
        {"k(2) + k[2] + A(1,2) + A[1][2] + v[[3]] + k_{-1}", "k[2] + k[2] + A[1,2] + A[1,2] + v[3] + k[-1]"},
        {"\\frac12 + \\frac x2 + 2[x + 1][y - 1] + k₋₁ + x²⁺¹",
         "1/2 + x/2 + 2*(x + 1)*(y - 1) + k[-1] + x^(2 + 1)"},
        {"\\bar{x} + \\hat\\theta_1 + N^* + N^{*} + Subscript[k, on]",
         "xbar + thetahat_1 + N_star + N_star + k_on"},
        {"x(1 + y)", "x*(1 + y)"},
        {"Sqrt[x] + \\sqrt{x} + √x + √(x) + np.sqrt(x)", "sqrt(x) + sqrt(x) + sqrt(x) + sqrt(x) + sqrt(x)"},
        {"\\sqrt[3]{x} + Surd[x, 3] + ∛x", "nthroot(x, 3) + nthroot(x, 3) + cbrt(x)"},
        {"2|x| + ||x| - 1| + |1 - |y|| + |x||y|",
         "2*abs(x) + abs(abs(x) - 1) + abs(1 - abs(y)) + abs(x)*abs(y)"},
        {"$a \\left[ b + \\left| c \\right| \\right] \\, \\frac{1}{2}$", "a*(b + abs(c))*(1/2)"},
        {"x.^2 .* y ./ z + pow(x, 3) + Power[x, 4] + Rational(1,2)", "x^2*y/z + x^3 + x^4 + 1/2"},
        {"\\alpha_{1} \\Delta t + k_{\\mathrm{on}} + \\[Beta]", "α_1*Δt + k_on + β"},
        {"[a -b; c - 1 2*d]", "[[a, -b], [c - 1, 2*d]]"},
        {"[[0], [a], [1]] + {{0}, {1}}", "[0; a; 1] + [0; 1]"},
        {"[a, b c; 0, 1]", "[[a, b*c], [0, 1]]"},
        {"\\begin{pmatrix} a & b c \\\\ 0 & 1 \\end{pmatrix}", "[[a, b*c], [0, 1]]"},
    };
    assert_same_trees(pairs, COUNT(pairs), false);
}

TEST(spellings_of_formulas_agree)
{
    static const char *const pairs[][2] = {
        {"exists x, y: x = 1, y = 2", "exists x, y: x = 1 and y = 2"},
        {"{x == 1, y == 2}", "x = 1 and y = 2"},
        {"x>2|y>0|(z>0)|z<|y|", "x > 2 or y > 0 or z > 0 or z < abs(y)"},
        {"ForAll[x, x > 0, Exists[{y, z}, y > x]]", "forall x: x > 0 -> exists y, z: y > x"},
        {"Resolve[Exists[x, x > a], Reals]", "exists x: x > a"},
        {"ForAll([x, y], Implies(And(Eq(x, 1), y > 0), Or(x > y, Ne(y, 2))))",
         "forall x, y: x = 1 and y > 0 -> x > y or y != 2"},
        {"there exists x such that for every y, x y = 0", "exists x: forall y: x*y = 0"},
        {"\\exists x \\text{ s.t. } x > a", "exists x: x > a"},
        {"forall 0 < x, x > a", "forall 0 < x: x > a"},
        {"forall x > 0, y in [0, 1): x > y", "forall x > 0: forall y: 0 <= y < 1 -> x > y"},
        {"a, b > 0, c \\in (0, \\infty)", "(a > 0 and b > 0), c in (0, inf)"},
        {"\\begin{cases} x + y = 1 \\\\ -x = y \\end{cases}", "x + y = 1, -x = y"},
        {"\\begin{aligned} x &= 1 \\\\ &- y \\\\ &< z \\end{aligned}", "x = 1 - y < z"},
        {"hurwitz(s + a) and schur(z - a)", "hurwitz(s + a, s) and schur(z - a, z)"},
        {"(∀x)(∃y)(y > x)", "forall x: exists y: y > x"},
        {"\\forall x, x^2 \\geq 0", "forall x: x^2 >= 0"},
        {"∀x, y > 0: x > y", "forall x, y: x > 0 and y > 0 -> x > y"},
        {"exists x in [0, 1], y ∈ ℝ: x > y", "exists x: (0 <= x <= 1) and exists y: true and x > y"},
        {"a \\in (0, 1) \\text{ and } b > 0", "(0 < a < 1) and b > 0"},
    };
    assert_same_trees(pairs, COUNT(pairs), false);
}

TEST(spellings_of_grid_functions_agree)
{
    static const char upwind[] = "u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])";
    static const char *const pairs[][2] = {
        {"u^{n+1}_j = u^n_j - a(u^n_j - u^n_{j-1})", upwind},
        {"u_{j}^{n+1} = u_j^n - a\\left(u_j^{n} - u_{j-1}^n\\right)", upwind},
        {"u(n+1,j) = u(n,j) - a(u(n,j) - u(n,j-1))", upwind},
        {"u[n+1][j] = u[n][j] - a*(u[n][j] - u[n][j-1])", upwind},
        {"u^(n+1)[j] = u^n[j] - a*(u^n(j) - u^n(j-1))", upwind},
        {"y_{n+1} = y_n + h_0 y_{n-1}", "y[n+1] = y[n] + h_0*y[n-1]"},
        {"y(n+1) = k(2)*y(n) + a(b + 1)*y^{n-1}", "y[n+1] = k[2]*y[n] + a*(b + 1)*y[n-1]"},
        {"h[n+1,j] = h_0*c_p^2*h[n,j]^2", "h[n+1,j] = h_0*c_p^2*h[n,j]^2"},
        {"E_x^{n+1}[j] = E_x[n,j]", "E_x[n+1,j] = E_x[n,j]"},
        {"u^{(1)}_{i,j} = u^n_{ij} + v_{i+1/2,j}", "u[1,i,j] = u[n,i,j] + v[i+1/2,j]"},
        {"u'(j) + u_j' + \\dot{u}_j + u'_{j+1} = u_j + u(j-1)",
         "u'[j] + u'[j] + u'[j] + u'[j+1] = u[j] + u[j-1]"},
    };
    assert_same_trees(pairs, COUNT(pairs), true);
}

/* Either a refusal or a warning, with this in its message. */
TEST(nothing_becomes_a_product_in_silence)
{
    static const char *const cases[][2] = {
        {"sin^-1(x)", "inverse"},
        {"sin2(t)", "no function"},
        {"rcos(t)", "no function"},
        {"xsqrt(2)", "no function"},
        {"log_2(x)", "no function"},
        {"sin x y", "brackets"},
        {"sin x/2", "brackets"},
        {"√2x", "brackets"},
        {"sin*x", "brackets"},
        {"sqrt2", "brackets"},
        {"f(2x)", "product"},
        {"f^2(x)", "product"},
        {"k(-1)", "product"},
        {"k (2)", "product"},
        {"k(0.5)", "product"},
        {"Re(z + 1)", "product"},
        {"x(2) + x", "indexed"},
        {"1_000", "separators"},
        {"x^2_1", "subscript"},
        {"0x1F", "decimal"},
        {"1.0d0", "exponent"},
        {"k_-1", "subscript"},
        {"Sqrt@x", "brackets"},
        {"Sqrt*x", "brackets"},
        {"x < 5% and y > 0", "comment"},
        {"alpha + α", "two variables"},
        {"x_1 + x(1)", "two variables"},
        {"x < ∞", "interval"},
        {"2j", "imaginary"},
        {"x mod y", "operator"},
        {"2\\frac{1}{2}", "mixed"},
        {"x^1/2", "root"},
        {"0 < x, y < 1", "no upper"},
        {"x > 0 or y > 0, z > 0", "tightly"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        rq_context *context = rq_context_new();
        expression_tree tree;
        expression_tree_init(&tree);
        rq_status status = expression_tree_read(&tree, cases[i][0], context);
        if (status == RQ_OK)
            expression_tree_warn(&tree, context);
        const char *message = status == RQ_OK ? rq_context_warning(context, 0) : rq_context_error(context);
        if (message == NULL || strstr(message, cases[i][1]) == NULL)
            fail_msg("%s: %s", cases[i][0], message != NULL ? message : "no message");
        expression_tree_clear(&tree);
        rq_context_free(context);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_of_terms_agree),
        cmocka_unit_test(spellings_of_formulas_agree),
        cmocka_unit_test(spellings_of_grid_functions_agree),
        cmocka_unit_test(nothing_becomes_a_product_in_silence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
