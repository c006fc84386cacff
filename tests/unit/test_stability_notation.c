/* The ways of writing a system: every notation gives the same characteristic polynomial, no doubtful one
 * passes in silence, and the named integrators have their orders. */
#include "unit/unit.h"

#include "base/text.h"
#include "stability/read/reader.h"

#include <arb.h>

#define COUNT(table) (sizeof(table) / sizeof *(table))

enum { PRECISION = 256, MOST_TEXTS = 32 };

/* The first letter says what the rest is: Scheme, semiDiscrete, Amplification, Hurwitz or Z for Schur. A
 * backquote ends each text but the last. */
static rq_status read_system(rq_system **system, const char *typed, const char *integrator,
                             rq_context *context)
{
    char *copy = text_copy(typed + 2);
    const char *texts[MOST_TEXTS] = {copy};
    rq_system_input input = {
        .source = (rq_system_source)strcspn("SDAHZ", (char[]){*typed, 0}), .texts = texts, .count = 1};
    for (char *end = copy; (end = strchr(end, '`')) != NULL; *end++ = '\0')
        texts[input.count++] = end + 1;
    input.integrator.name = *typed == 'D' ? integrator : NULL;
    rq_context_reset(context);
    rq_status status = rq_system_read(system, &input, NULL, context);
    flint_free(copy);
    return status;
}

/* The system, whose characteristic polynomial is left without a constant factor or a power of a wave or of
 * the amplification factor. */
static rq_system *normal_system(const char *typed, const char *integrator, rq_context *context)
{
    rq_system *system = NULL;
    if (read_system(&system, typed, integrator, context) != RQ_OK)
        fail_msg("%s: %s", typed, rq_context_error(context));
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t monomial;
    fmpz_mpoly_init(monomial, ring->z);
    fmpz_mpoly_term_content(monomial, system->characteristic, ring->z);
    if (system->kind == SYSTEM_VON_NEUMANN)
        assert_true(fmpz_mpoly_divides(system->characteristic, system->characteristic, monomial, ring->z));
    poly_normalize(system->characteristic, ring);
    fmpz_mpoly_clear(monomial, ring->z);
    return system;
}

static void assert_same(const char *typed, const char *plain, const char *integrator, rq_context *context)
{
    rq_system *expected = normal_system(plain, integrator, context);
    rq_system *got = normal_system(typed, integrator, context);
    if (got->ring->count != expected->ring->count ||
        !fmpz_mpoly_equal(got->characteristic, expected->characteristic, got->ring->z))
        fail_msg("%s is not read as %s", typed, plain);
    rq_system_free(expected);
    rq_system_free(got);
}

/* The text around the time index, the space index and the two numbers of a weight p + q*a. */
typedef struct {
    const char *before, *between, *after, *time, *space, *times;
    bool space_first, tex;
} notation;

static const notation notations[] = {
    {"u[", ",", "]", "n", "j", "*", false, false},
    {"u(", ", ", ")", "n", "j", "*", false, false},
    {"u[", "][", "]", "n", "i", "*", false, false},
    {"u[[", ", ", "]]", "n", "j", " ", false, false},
    {"u[", ",", "]", "t", "x", "*", false, false},
    {"T(", ",", ")", "n", "i", "*", true, false},
    {"u^{", "}_{", "}", "n", "j", " ", false, true},
    {"\\phi_{", "}^{", "}", "n", "m", "\\,", true, true},
    {"v_{", "}^{", "}", "k", "j", " \\cdot ", true, true},
    {"u^(", ")_(", ")", "n", "j", "*", false, false},
    {"E_z^{", "}(", ")", "n", "i", " ", false, true},
    {"\\bar{w}_{", ",", "}", "n", "j", "", true, true},
};

typedef struct {
    slong level, offset, constant, slope, denominator;
} weighted_point;

enum { POINTS = 5 };

/* The first point is the newest level, and the second the oldest. */
static void random_points(weighted_point *points, slong levels, flint_rand_t random)
{
    for (slong i = 0; i < POINTS; i++) {
        points[i] =
            (weighted_point){.level = i == 0   ? 1
                                      : i == 1 ? 1 - levels
                                               : 1 - (slong)n_randint(random, levels + 1),
                             .offset = i - 2,
                             .constant = 1 + (slong)n_randint(random, 5),
                             .slope = (n_randint(random, 2) ? 1 : -1) * (1 + (slong)n_randint(random, 3)),
                             .denominator = 1 + (slong)n_randint(random, 4)};
    }
}

static void write_weight(text_buffer *text, const weighted_point *p, bool tex)
{
    text_format(text, tex ? "\\frac{%ld %+ld a}{%ld}" : "((%ld %+ld*a)/%ld)", p->constant, p->slope,
                p->denominator);
}

static void write_point(text_buffer *text, const weighted_point *p, const notation *n)
{
    for (int i = 0; i < 2; i++) {
        bool space = (i == 0) == n->space_first;
        slong offset = space ? p->offset : p->level;
        text_format(text, "%s%s", i == 0 ? n->before : n->between, space ? n->space : n->time);
        if (offset != 0)
            text_format(text, "%+ld", offset);
    }
    text_append(text, n->after);
}

/* Weights are written out, defined by name, or put in matrices of one entry, as `form` says. */
static char *scheme_text(const weighted_point *points, const notation *n, slong form)
{
    text_buffer text;
    text_init(&text);
    text_append(&text, "S ");
    for (slong i = 0; i < POINTS; i++) {
        text_append(&text, i == 0 ? "" : i == 1 ? " = " : " + ");
        if (form == 1 && i == 2) {
            text_append(&text, "c_2 ");
        } else {
            text_append(&text, form == 2 && !n->tex ? "[[" : "");
            write_weight(&text, points + i, n->tex);
            text_append(&text, form == 2 && !n->tex ? "]]" : "");
        }
        text_append(&text, n->times);
        write_point(&text, points + i, n);
    }
    if (form == 1) {
        text_append(&text, n->tex ? " \\\\ c_2 &= " : "`c_2 = ");
        write_weight(&text, points + 2, n->tex);
    }
    return text_release(&text);
}

/* What the Fourier mode makes of the scheme, as an equation for the amplification factor. */
static char *mode_text(const weighted_point *points)
{
    text_buffer text;
    text_init(&text);
    text_append(&text, "A ");
    for (slong i = 0; i < POINTS; i++) {
        text_append(&text, i == 0 ? "" : i == 1 ? " = " : " + ");
        write_weight(&text, points + i, false);
        text_format(&text, "*G^%ld*(cos(%ld*t) + I*sin(%ld*t))", points[i].level + 2, points[i].offset + 3,
                    points[i].offset + 3);
    }
    return text_release(&text);
}

TEST(a_random_scheme_is_the_same_in_every_notation)
{
    rq_context *context = rq_context_new();
    flint_rand_t random;
    flint_randinit(random);
    for (slong round = 0; round < 24; round++) {
        weighted_point points[POINTS];
        random_points(points, 1 + round % 2, random);
        char *mode = mode_text(points);
        for (size_t i = 0; i < COUNT(notations); i++) {
            char *typed = scheme_text(points, notations + i, round % 3);
            assert_same(typed, mode, NULL, context);
            if (rq_context_warning_count(context) > 0)
                fail_msg("%s: %s", typed, rq_context_warning(context, 0));
            flint_free(typed);
        }
        flint_free(mode);
    }
    flint_randclear(random);
    rq_context_free(context);
}

static void write_operator(text_buffer *text, const weighted_point *points, const char *function)
{
    for (slong i = 1; i < POINTS - 1; i++) {
        text_append(text, i == 1 ? "(" : " + ");
        write_weight(text, points + i, false);
        text_format(text, "*%sj%+ld]", function, points[i].offset);
    }
    text_append(text, ")");
}

/* The scheme that a code with this integrator runs: numbered stages, or several levels. */
static char *written_out(const weighted_point *points, const integrator_table *table)
{
    text_buffer text;
    text_init(&text);
    text_append(&text, table->multistep ? "S 0 = 0" : "S ");
    char function[32];
    for (slong k = 0; k < table->size && table->multistep; k++) {
        snprintf(function, sizeof function, "u[n+%ld,", k);
        text_format(&text, " + (%s)*%sj] - dt*(%s)*", table->texts[k], function,
                    table->texts[table->size + k]);
        write_operator(&text, points, function);
    }
    for (slong row = 0; row <= table->size && !table->multistep; row++) {
        text_format(&text, row < table->size ? "u[%ld,j] = u[n,j]" : "u[n+1,j] = u[n,j]", row);
        for (slong k = 0; k < table->size; k++) {
            snprintf(function, sizeof function, "u[%ld,", k);
            text_format(&text, " + dt*(%s)*", table->texts[row * table->size + k]);
            write_operator(&text, points, function);
        }
        text_append(&text, row < table->size ? "`" : "");
    }
    return text_release(&text);
}

TEST(the_method_of_lines_is_the_scheme_written_out)
{
    static const char *const names[] = {
        "euler",    "heun", "ssprk3", "rk4", "backward-euler", "crank-nicolson", "radau3",
        "leapfrog", "ab3",  "am3",    "bdf4"};
    static const char *const derivatives[] = {"u'[j]",      "du[j]/dt",          "\\frac{d u[j]}{d t}",
                                              "\\dot{u}_j", "dudt(j)",           "∂_t u[j]",
                                              "u[j]'",      "\\frac{d}{dt} u(j)"};
    rq_context *context = rq_context_new();
    flint_rand_t random;
    flint_randinit(random);
    for (size_t i = 0; i < COUNT(names); i++) {
        weighted_point points[POINTS];
        integrator_table table = {0};
        text_buffer typed;
        random_points(points, 1, random);
        assert_int_equal(integrator_table_init(&table, &(rq_integrator){.name = names[i]}, context), RQ_OK);
        text_init(&typed);
        text_format(&typed, "D %s = ", derivatives[i % COUNT(derivatives)]);
        write_operator(&typed, points, "u[");
        char *plain = written_out(points, &table);
        assert_same(typed.data, plain, names[i], context);
        flint_free(plain);
        text_clear(&typed);
        integrator_table_clear(&table);
    }
    flint_randclear(random);
    rq_context_free(context);
}

/* A parameter, the theta of the theta method, is 1/3. */
static void evaluate(arb_t out, const expression *node)
{
    arb_t operand;
    arb_init(operand);
    arb_set_fmpq(out, node->kind == EXPRESSION_NAME ? &(fmpq){1, 3} : node->value, PRECISION);
    for (slong i = 0; i < node->count; i++) {
        evaluate(i == 0 ? out : operand, node->operands[i]);
        if (i > 0)
            (node->kind == EXPRESSION_SUM ? arb_add : arb_mul)(out, out, operand, PRECISION);
    }
    if (node->kind == EXPRESSION_NEGATE)
        arb_neg(out, out);
    if (node->kind == EXPRESSION_INVERSE || node->kind == EXPRESSION_CALL)
        (node->kind == EXPRESSION_CALL ? arb_sqrt : arb_inv)(out, out, PRECISION);
    arb_clear(operand);
}

/* The largest p such that the method is exact on the polynomials of degree p. */
static slong multistep_order(arb_srcptr values, slong levels)
{
    arb_t error;
    arb_init(error);
    slong power = -1;
    do {
        power++;
        for (slong k = 0; k < levels; k++) {
            arb_addmul_ui(error, values + k, n_pow(k, power), PRECISION);
            arb_submul_ui(error, values + levels + k, power > 0 ? power * n_pow(k, power - 1) : 0, PRECISION);
        }
    } while (arb_contains_zero(error));
    arb_clear(error);
    return power - 1;
}

/* Butcher's conditions: b . weights(t) = 1 / density(t) for every rooted tree t up to the order. A tree is
 * made by grafting one smaller tree onto the root of another. */
static slong runge_kutta_order(arb_srcptr values, slong stages)
{
    enum { TREES = 1 + 1 + 2 + 5 + 14 + 42 };
    arb_ptr weights = _arb_vec_init(TREES * stages + 1);
    arb_ptr sum = weights + TREES * stages;
    slong sizes[TREES] = {1};
    slong densities[TREES] = {1};
    slong count = 1;
    for (slong i = 0; i < stages; i++)
        arb_one(weights + i);
    for (slong size = 2; size <= 6; size++) {
        for (slong pair = 0, known = count; pair < known * known; pair++) {
            slong stock = pair / known;
            slong graft = pair % known;
            if (sizes[stock] + sizes[graft] != size)
                continue;
            for (slong i = 0; i < stages; i++) {
                arb_dot(sum, NULL, 0, values + i * stages, 1, weights + graft * stages, 1, stages, PRECISION);
                arb_mul(weights + count * stages + i, weights + stock * stages + i, sum, PRECISION);
            }
            densities[count] = densities[stock] / sizes[stock] * size * densities[graft];
            sizes[count++] = size;
        }
    }
    slong order = 6;
    for (slong t = 0; t < count; t++) {
        arb_dot(sum, NULL, 0, values + stages * stages, 1, weights + t * stages, 1, stages, PRECISION);
        arb_mul_si(sum, sum, densities[t], PRECISION);
        order = arb_contains_si(sum, 1) ? order : FLINT_MIN(order, sizes[t] - 1);
    }
    _arb_vec_clear(weights, TREES * stages + 1);
    return order;
}

TEST(every_named_integrator_has_exactly_its_order)
{
    rq_context *context = rq_context_new();
    const char *name;
    int order = 0;
    size_t count = 0;
    for (; (name = rq_integrator_name(count, &order, NULL)) != NULL; count++) {
        integrator_table table = {0};
        assert_int_equal(integrator_table_init(&table, &(rq_integrator){.name = name}, context), RQ_OK);
        arb_ptr values = _arb_vec_init(table.count);
        for (slong i = 0; i < table.count; i++) {
            expression_tree tree;
            expression_tree_init(&tree);
            assert_int_equal(expression_tree_read(&tree, table.texts[i], context), RQ_OK);
            evaluate(values + i, tree.root);
            expression_tree_clear(&tree);
        }
        slong found = (table.multistep ? multistep_order : runge_kutta_order)(values, table.size);
        if (found != order)
            fail_msg("%s has order %ld", name, found);
        _arb_vec_clear(values, table.count);
        integrator_table_clear(&table);
    }
    assert_true(count >= 15);
    rq_context_free(context);
}

TEST(habits_of_books_and_programs_are_read)
{
    static const char upwind[] = "S u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])";
    static const char feedback[] = "H s^2 + k2*s + k1";
    static const char loop[] = "H s^3 + s^2 + s + K";
    static const char *const pairs[][2] = {
        {"S uⱼⁿ⁺¹ = uⱼⁿ − a(uⱼⁿ − uⱼ₋₁ⁿ)", upwind},
        {"S u_j^{n+1} = \\frac12 \\{2u_j^n - 2a[u_j^n - u_{j-1}^n]\\}", upwind},
        {"S \\begin{align*} F_{j+1/2} &= a u_j^n, \\label{f} \\\\ u_j^{n+1} &= u_j^n \\nonumber \\\\ &\\quad "
         "- "
         "F_{j+1/2} + F_{j-1/2}. \\end{align*}",
         upwind},
        {"S c = 2*a; u(n+1,j) = u(n,j) - ...\n c/2*(u(n,j) - u(n,j-1));", upwind},
        {"S c = -a\r\nu[n+1,j] := u[n,j]\r\n + c*(u[n,j] - u[n,j-1])\r\n", upwind},
        {"S u[n+1,j] = u[n,j] - c*(u[n,j] - u[n,j-1]) where c = a", upwind},
        {"S u_j^{n+1} = u_j^n - au_j^n + au_{j-1}^n", upwind},
        {"S w_{i,j+1} = (1 - a) w_{ij} + a w_{i-1,j}", upwind},
        {"A G = 1 - a + a e^{-ik\\Delta x}", upwind},
        {"A 1 - a + a*np.exp(-1j*theta)", upwind},
        {"A g(ω) = 1 - b + b exp(-j ω)`b = a", upwind},
        {"A λ - 1 + a*(1 - cos θ + i sin θ) = 0", upwind},
        {"S y(k) = a*y(k-1) + y(k-2)/3!", "S y[n+1] = a*y[n] + y[n-1]/6"},
        {"S U[n+1] = (I + h*A) @ U[n]`A = np.array([[0, 1], [-1, 0]])",
         "S x[n+1] = x[n] + h*v[n]`v[n+1] = v[n] - h*x[n]"},
        {"H A = [0 1; 0 0]; B = [0; 1]; K = [k1 k2]; A - B*K", feedback},
        {"H A = [0 1\n 0 0]\nC = [1 0]\nL = [k2 k1]\neig(A - L'*C)", feedback},
        {"H A = Matrix([[0, 1], [0, 0]])`B = Matrix([0, 1])`K = Matrix([k1, k2])`A - B*K.T", feedback},
        {"H {{0, 1}, {0, 0}} - {{0}, {1}}.{{k1, k2}}", feedback},
        {"H A = \\left[\\begin{array}{cc} 0 & 1 \\\\ -k1 & -k2 \\end{array}\\right]`\\det(s I - A^\\top) = 0",
         feedback},
        {"H p(λ) = λ^2 - trace(J) λ + det(J)`J = [0, 1; -k1, -k2]", feedback},
        {"H 1 + C(s)G(s) = 0`G(s) = \\frac{1}{s^2 + s + 1}`C(s) = K/s", loop},
        {"H A = [0 1; -1 -1]`1 + K/s*[1 0]*inv(s*eye(2) - A)*[0; 1]", loop},
        {"H A = [0 1 0; 0 0 1; -K -1 -1]`det(s*I - A)", loop},
        {"Z ([2 1; 1 1]^-1)*[a 0; 0 0]", "Z z*(z - a)"},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < COUNT(pairs); i++)
        assert_same(pairs[i][0], pairs[i][1], NULL, context);
    rq_context_free(context);
}

/* Either a refusal or a warning, with this in its message. */
TEST(no_system_is_misread_in_silence)
{
    static const char *const cases[][2] = {
        {"S u[t+1,n] = u[t,n] - a*(u[t,n] - u[t,n-1])", "advance in t"},
        {"S (u_n^{k+1} - u_n^k)/h = u_{n+1}^k - u_n^k", "advance in k"},
        {"S u[n,j+1] = r*u[n-1,j] + r*u[n+1,j]", "n is read as the time index"},
        {"S u_new[i] = u[i] + r*u[i-1]", "nothing advances"},
        {"S u_j^{n+1} = u_j^n + r \\delta_x^2 u_j^n", "not as an operator"},
        {"S u_j^{n+1} = u_j^n - a \\Delta_- u_j^n", "no subscript"},
        {"S u_j^{n+1} = u_j^n - a^+ u_j^n", "max(a, 0)"},
        {"S u[n+1,j] = u[n,j] + i*r*u[n,j-1]", "imaginary unit"},
        {"S u[n+1,j] = u[n,j] + 2j*u[n,j-1]", "2*I"},
        {"S u[n+1,j] = u[n,j] + f[n,j]", "source"},
        {"S u[n+1,j] = u[n,j-1]`u[n,0] = 0", "boundary condition"},
        {"S u[n+1,1:] = u[n,:-1]", "slice"},
        {"S u(x,t+dt) = u(x-dx,t)", "in steps"},
        {"S u[n+1,j] = u[n,j] - a\n(u[n,j] - u[n,j-1])", "one equation"},
        {"S U[n+1] = (a*I + [[0,1],[1,0]])*U[n]", "identity or the imaginary"},
        {"D u'[j] = (u[j-1] - u[j])/Δt", "unrelated to the step"},
        {"D u''[j] = u[j-1]", "two equations"},
        {"A 1 - ia*sin(t)", "imaginary unit"},
        {"A G^2 + 2*I*a*sin(t)*G - 1", "= 0"},
        {"A G = 1 - 4r\nsin(t/2)^2", "nothing uses G"},
        {"A [[exp(I*t), 1], [0, a]]'", "conjugates"},
        {"H s^3 + 3s^2 + Ks + 1", "product with the variable"},
        {"H K = s^2 + s", "parameter of this equation"},
        {"H K/(s*(s + 1))", "transfer function"},
        {"H T(s) = K*(s + 2)/(s^2 + a)", "transfer function"},
        {"Z 1/(1 - a*z^-1)", "transfer function"},
        {"H G(s) = s`G(s) = 1/s`1 + G(s)", "new name"},
        {"H G(s) = 1/s`1 + G(s)^2", "only its argument"},
        {"H [1 3 2 K]", "coefficients"},
        {"H s*I - [0 1; -k -c]", "give A alone"},
        {"H det(I + [1/s, 0; 0, k/s])", "poles"},
        {"H 1 + K*exp(-s)/(s + 1)", "Pade"},
        {"H 1 + (s - 1)/(s + 2)*K/(s - 1)", "hidden mode"},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < COUNT(cases); i++) {
        rq_system *system = NULL;
        rq_status status = read_system(&system, cases[i][0], "euler", context);
        const char *message = status == RQ_OK ? rq_context_warning(context, 0) : rq_context_error(context);
        if (message == NULL || strstr(message, cases[i][1]) == NULL)
            fail_msg("%s: %s", cases[i][0], message != NULL ? message : "no message");
        rq_system_free(system);
    }
    rq_context_free(context);
}

static void assert_limited(const char *start, const char *repeated, int times, const char *end,
                           const char *words)
{
    rq_context *context = rq_context_new();
    rq_system *system = NULL;
    text_buffer text;
    text_init(&text);
    text_append(&text, start);
    for (int i = 0; i < times; i++)
        text_format(&text, repeated, i, i + 1, i + 1);
    text_append(&text, end);
    assert_int_equal(read_system(&system, text.data, "euler", context), RQ_BAD_INPUT);
    if (strstr(rq_context_error(context), words) == NULL)
        fail_msg("%s: %s", repeated, rq_context_error(context));
    text_clear(&text);
    rq_context_free(context);
}

TEST(new_constructs_come_under_the_limits)
{
    assert_limited("H ", "a%d = a%d*a%d; ", 100, "s + a0", "definitions");
    assert_limited("H ", "a%d = a%d*a%d; ", 40, "s + a0", "limit");
    assert_limited("H ", "A%d = A%d*A%d; ", 40, "A40 = [a 1; 1 b]; A0", "limit");
    assert_limited("H [", "a%d ", 40, "]", "32 rows");
    assert_limited("H ", "inv(", 2000, "", "nesting");
    assert_limited("H s", " + abs(a%d)", 9, "", "at most 8");
    assert_limited("S u[n+1] = u", "[k%d]", 20, "", "");
    assert_limited("S ", "u[%d,j] = u[%d,j] + u[%d,j]\n", 40, "", "32 equations");
}

TEST(reading_starts_a_call_afresh)
{
    rq_context *context = rq_context_new();
    rq_formula *f = NULL;
    rq_system *system = NULL;
    assert_int_equal(rq_formula_parse(&f, "x >", context), RQ_BAD_INPUT);
    assert_int_equal(rq_formula_parse(&f, "x > 0", context), RQ_OK);
    assert_string_equal(rq_context_error(context), "");
    assert_int_equal(rq_context_error_line(context), 0);
    rq_context_cancel(context);
    assert_int_equal(rq_system_from_polynomial(&system, RQ_HURWITZ, "s + a", "s", context), RQ_CANCELLED);
    assert_int_equal(rq_system_from_polynomial(&system, RQ_HURWITZ, "s + a", "s", context), RQ_OK);
    assert_string_equal(rq_context_error(context), "");
    rq_system_free(system);
    rq_formula_free(f);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_random_scheme_is_the_same_in_every_notation),
        cmocka_unit_test(the_method_of_lines_is_the_scheme_written_out),
        cmocka_unit_test(every_named_integrator_has_exactly_its_order),
        cmocka_unit_test(habits_of_books_and_programs_are_read),
        cmocka_unit_test(no_system_is_misread_in_silence),
        cmocka_unit_test(new_constructs_come_under_the_limits),
        cmocka_unit_test(reading_starts_a_call_afresh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
