/* The prover of signs: its rounding against exact coefficients, its verdicts against the exact methods, and
 * tiny dips planted in polynomials that are otherwise not negative. REALQE_TEST_ROUNDS multiplies the rounds.
 */
#include "unit/unit.h"

#include "base/text.h"
#include "formula/parse.h"
#include "numeric/positivity/bernstein.h"
#include "numeric/positivity/positivity.h"
#include "qe/covering/covering.h"
#include "stability/questions/proof.h"

static const char *const names[] = {"x", "y", "z"};
static rq_context *context;
static poly_ring *ring;
static flint_rand_t stream;

static slong rounds(slong usual)
{
    const char *scale = getenv("REALQE_TEST_ROUNDS");
    return usual * (scale == NULL ? 1 : strtol(scale, NULL, 10));
}

static slong between(slong low, slong high)
{
    return low + (slong)n_randint(stream, high - low + 1);
}

#define ONE_OF(...)                                                                                          \
    ((const char *[]){__VA_ARGS__})[between(1, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *)) - 1]

static formula *parse(const char *text)
{
    formula *f = NULL;
    if (formula_parse_in(&f, ring, text, context) != RQ_OK)
        fail_msg("%s: %s", text, context->error);
    return f;
}

/* Checks a counterexample before it gives the verdict. */
static positivity_verdict verdict_of(const char *region_text, const char *claim_text, double budget)
{
    formula *region = parse(region_text);
    formula *claim = parse(claim_text);
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, ring);
    context_attempt attempt = context_attempt_begin(context, NULL, budget);
    rq_status status = positivity_decide(&outcome, &(positivity_problem){.region = region, claim}, context);
    context_attempt_end(context, attempt, status);
    positivity_verdict verdict = outcome.verdict;
    assert_true(status == RQ_OK || verdict == POSITIVITY_DOUBT);
    if (verdict == POSITIVITY_FAILS)
        assert_true(formula_holds_at(region, outcome.point) && !formula_holds_at(claim, outcome.point));
    positivity_outcome_clear(&outcome);
    formula_release(region);
    formula_release(claim);
    return verdict;
}

static void expect(positivity_verdict wanted, const char *region, const char *claim)
{
    positivity_verdict verdict = verdict_of(region, claim, 2);
    if (verdict != wanted)
        fail_msg("verdict %d and not %d for %s on %s", verdict, wanted, claim, region);
}

static void exact_coefficients(fmpq *exact, const fmpz_mpoly_t poly, const grid *g)
{
    fmpq_t term;
    fmpq_t ratio;
    fmpq_init(term);
    fmpq_init(ratio);
    for (slong i = 0; i < g->size * poly->length; i++) {
        fmpq_set_fmpz(term, poly->coeffs + i % poly->length);
        for (slong v = 0; v < g->axes; v++) {
            ulong power = fmpz_mpoly_get_term_var_exp_ui(poly, i % poly->length, v, ring->z);
            fmpz_bin_uiui(fmpq_numref(ratio), grid_position(g, i / poly->length, v), power);
            fmpz_bin_uiui(fmpq_denref(ratio), g->degree[v], power);
            fmpq_canonicalise(ratio);
            fmpq_mul(term, term, ratio);
        }
        fmpq_add(exact + i / poly->length, exact + i / poly->length, term);
    }
    fmpq_clear(term);
    fmpq_clear(ratio);
}

static void bisect_exactly(fmpq *exact, const grid *g, slong axis, bool upper)
{
    slong degree = g->degree[axis];
    slong step = upper ? g->stride[axis] : -g->stride[axis];
    for (slong start = 0; start < g->size; start++) {
        for (slong level = 1; level <= degree && grid_position(g, start, axis) == (upper ? 0 : degree);
             level++) {
            for (fmpq *entry = exact + start; entry != exact + start + (degree - level + 1) * step;
                 entry += step) {
                fmpq_add(entry, entry, entry + step);
                fmpq_div_2exp(entry, entry, 1);
            }
        }
    }
}

/* The constant of the invariant is 2^-bits. */
static void assert_just_below(const double *array, const fmpq *exact, slong bits, const grid *g)
{
    mpq_t value;
    fmpq_t gap;
    mpq_init(value);
    fmpq_init(gap);
    for (slong i = 0; i < g->size; i++) {
        mpq_set_d(value, array[i]);
        fmpq_set_mpq(gap, value);
        fmpq_mul_2exp(gap, gap, bits);
        fmpq_sub(gap, exact + i, gap);
        assert_true(fmpq_sgn(gap) >= 0);
        fmpq_div_2exp(gap, gap, bits);
        assert_true(fmpq_get_d(gap) < 1e-11);
    }
    mpq_clear(value);
    fmpq_clear(gap);
}

TEST(rounded_coefficients_stay_just_below_the_exact_ones)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    for (slong round = 0; round < rounds(60); round++) {
        ulong bounds[] = {between(2, 4), between(1, 3), between(2, round % 4 == 0 ? 34 : 6)};
        /* Sizes that differ by more than a double's range make entries underflow. */
        fmpz_mpoly_randtest_bounds(poly, stream, 8, round % 3 == 0 ? 1500 : 70, bounds, ring->z);
        if (poly->length == 0)
            continue;
        grid g;
        grid_fit(&g, poly, 1, ring);
        double *halves[2] = {NULL, flint_malloc(g.size * sizeof(double))};
        fmpq *exact = _fmpq_vec_init(g.size);
        exact_coefficients(exact, poly, &g);
        assert_int_equal(bernstein_convert(halves, poly, &g, ring, context), RQ_OK);
        for (slong i = 0; i < g.size; i++)
            assert_int_equal(halves[0][i] < 0, fmpq_sgn(exact + i) < 0);
        for (int level = 0; level < 6; level++) {
            assert_just_below(halves[0], exact, labs(fmpz_mpoly_max_bits(poly)), &g);
            slong axis = between(0, 2);
            bool upper = between(0, 1);
            bernstein_bisect(halves[0], halves[1], &g, axis);
            memmove(halves[0], halves[upper], g.size * sizeof(double));
            bisect_exactly(exact, &g, axis, upper);
        }
        _fmpq_vec_clear(exact, g.size);
        flint_free(halves[0]);
        flint_free(halves[1]);
    }
    fmpz_mpoly_clear(poly, ring->z);
}

/* A few terms. The families have even powers only, an even degree, degree 1 in x and y, or no rule. */
static void random_poly(text_buffer *text, slong family)
{
    text_format(text, "(%ld", between(-1, 4));
    for (slong i = between(1, 3); i > 0; i--)
        text_format(text, " + (%ld)*%s", between(-3, 3),
                    family == 0   ? ONE_OF("x^2", "y^2", "z^2", "x^2*y^2", "z", "x^4")
                    : family == 1 ? ONE_OF("x*y", "x^2", "y^2", "x*y*z", "x^3*y", "z")
                    : family == 2
                        ? ONE_OF("x", "y", "x*z", "y*z", "z^2", "z")
                        : ONE_OF("x", "y", "z", "x*y", "y^2", "x^2*y", "z^3", "(x - y)^2", "(x + z*y)^2"));
    text_append(text, ")");
}

static void random_region(text_buffer *text)
{
    text_append(text, ONE_OF("0 <= z <= 1", "0 < z < 2", "z >= 0", "-1 <= z <= 1", "z = 1/2", "z^2 <= 3"));
    for (slong i = between(1, 2); i > 0; i--)
        text_format(text, " and (%s)",
                    ONE_OF("0 <= x <= 1 and 0 <= y <= 1", "-1 < x < 1 and -1 <= y <= 1", "x >= 0 and y > 0",
                           "x >= 0 and y >= 0 and x + y <= 1", "x^2 + y^2 <= 1", "2*x^2 + y^2 < z",
                           "x^2 + y^2 = 1", "x^2 + y^2 <= 2 and x >= 0", "2*x^2 <= 1 and 8*y^2 <= 1",
                           "x*y <= 1 and 0 <= y <= 2", "y = x^2 and x^2 < 4", "x^2 <= z*y and 0 <= y <= 1",
                           "x = 0 or y = 1", "x != y", "x*(1 - 2*z) <= y and y^2 <= 1",
                           "(1 + z^2)*x^2 + y^2 <= 1"));
}

TEST(verdicts_agree_with_the_exact_methods)
{
    slong agreed[3] = {0};
    for (slong round = 0; round < rounds(500); round++) {
        text_buffer region;
        text_buffer claim;
        text_init(&region);
        text_init(&claim);
        random_region(&region);
        for (slong i = round % 5 == 0; i >= 0; i--) {
            random_poly(&claim, round % 4);
            if (round % 7 == 0) {
                text_append(&claim, ONE_OF("*", "^2*", "^2 + "));
                random_poly(&claim, round % 4);
            }
            text_format(&claim, " %s 0 %s", ONE_OF(">=", ">=", ">=", ">", ">", "!="),
                        i > 0 ? ONE_OF("and", "or") : "");
        }
        positivity_verdict verdict = verdict_of(region.data, claim.data, 0.01);
        formula *failing = formula_and(parse(region.data), formula_not(parse(claim.data)));
        bool fails = false;
        context_attempt attempt = context_attempt_begin(context, NULL, 0.05);
        rq_status status =
            verdict == POSITIVITY_HOLDS ? covering_decide(&fails, NULL, failing, context) : RQ_OK;
        agreed[verdict] += context_attempt_end(context, attempt, status) == RQ_OK;
        if (status == RQ_OK && fails)
            fail_msg("%s does not hold on %s", claim.data, region.data);
        formula_release(failing);
        text_clear(&region);
        text_clear(&claim);
    }
    assert_true(agreed[POSITIVITY_HOLDS] > rounds(100) && agreed[POSITIVITY_FAILS] > rounds(100));
    assert_true(agreed[POSITIVITY_DOUBT] < rounds(40));
}

typedef enum { INSIDE, ON_A_FACE, BESIDE_A_ZERO } place;

/* With a margin of 10^-digits the claim holds, and with as much less it fails near one point. */
static void plant_dip(place where)
{
    slong digits = between(6, 18);
    slong scale = where == BESIDE_A_ZERO ? (slong)n_pow(10, between(1, 6)) : 1;
    text_buffer bowl;
    text_init(&bowl);
    for (slong v = 0, face = between(0, 2); v < 3; v++) {
        if (where == ON_A_FACE && v == face)
            text_format(&bowl, between(0, 1) ? " + %s" : " + (1 - %s)", names[v]);
        else
            text_format(&bowl, " + %ld*(%ld*%s - %ld/97)^2", between(1, 5), scale, names[v], between(1, 96));
    }
    const char *zero = where == BESIDE_A_ZERO
                           ? ONE_OF("x^2 + y^2 + z^2", "x + y^2 + z", "x^2 - x*y + y^2 + z^4")
                           : ONE_OF("1", "1 + x*y", "2 - z + x^2");
    for (int sign = -1; sign <= 1; sign += 2) {
        text_buffer claim;
        text_init(&claim);
        /* The last term keeps the polynomial from falling into factors. */
        text_format(&claim, "(%s)*(%d/10^%ld %s) + (x*y*z)^2/10^%ld >= 0", zero, sign, digits, bowl.data,
                    digits + 3);
        expect(sign < 0 ? POSITIVITY_FAILS : POSITIVITY_HOLDS, "0 <= x <= 1 and 0 <= y <= 1 and 0 <= z <= 1",
               claim.data);
        text_clear(&claim);
    }
    text_clear(&bowl);
}

TEST(dips_inside_are_found)
{
    for (slong round = 0; round < rounds(15); round++)
        plant_dip(INSIDE);
}

TEST(dips_on_faces_are_found)
{
    for (slong round = 0; round < rounds(15); round++)
        plant_dip(ON_A_FACE);
}

TEST(dips_beside_zeros_are_found)
{
    for (slong round = 0; round < rounds(15); round++)
        plant_dip(BESIDE_A_ZERO);
}

/* Each claim is tight. It holds with 0 for %s, and fails with 10^-15. */
TEST(tight_claims_hold_and_fail_just_beyond)
{
    static const char *const cases[][2] = {
        {"true", "x^4*y^2 + x^2*y^4 + 1 - (3 + %s)*x^2*y^2 >= 0"},
        {"x >= 0 and y >= 0 and x + y <= 1", "4*x*y <= 1 - %s"},
        {"x^2 + y^2 <= 1", "(x + z*y)^2 <= 1 + z^2 - %s"},
        {"x^2 + y^2 < 1 and 0 <= z <= 1", "2*z*x + (1 - z^2)*y <= 1 + z^2 - %s"},
        {"x^2 + y^2 <= 1/3", "6*x*y <= 1 + (x^2 - y^2)^2 - %s"},
        {"2*x^2 <= 1 and 8*y^2 <= 1", "4*x*y + 2*x^2 <= 2 - %s"},
        {"x^2 + y^2 = 1", "3*x + 4*y <= 5 - %s"},
        {"0 <= x <= 1 and 0 <= y <= 1 and 0 <= z <= 1", "3*(x^2 + y^2 + z^2) >= (1 + %s)*(x + y + z)^2"},
        {"x >= 0 and y >= 0 and x*y <= 1", "x*y*(1 + y) <= (1 - %s)*(1 + y)"},
        {"0 <= x <= 1 and 0 <= y <= 1", "x^4 + y^2 >= %s*x*y"},
        /* The cubes repeat each other, but for the last term. */
        {"-1 <= x <= 1 and -1 <= y <= 1 and -1 <= z <= 1",
         "(x^2 + y^2 + z^2)^2*(3 + x*y*z) + (x + y + z)^4 >= %s*x*y*z"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases * 2; i++) {
        const char *pattern = cases[i / 2][1];
        const char *mark = strstr(pattern, "%s");
        text_buffer claim;
        text_init(&claim);
        text_format(&claim, "%.*s%s%s", (int)(mark - pattern), pattern, i % 2 ? "(1/10^15)" : "0", mark + 2);
        expect(i % 2 ? POSITIVITY_FAILS : POSITIVITY_HOLDS, cases[i / 2][0], claim.data);
        text_clear(&claim);
    }
}

TEST(open_and_closed_ends_differ)
{
    expect(POSITIVITY_HOLDS, "0 < x <= 1 and 0 <= y <= 1", "x^3 + y^2*(1 - x*y) > 0");
    expect(POSITIVITY_FAILS, "0 <= x <= 1 and 0 <= y <= 1", "x^3 + y^2*(1 - x*y) > 0");
    expect(POSITIVITY_HOLDS, "x >= 0 and y >= 0 and x + y < 1", "4*x*y < 1");
    expect(POSITIVITY_FAILS, "x >= 0 and y >= 0 and x + y <= 1", "4*x*y < 1");
    /* The only counterexample is irrational. */
    assert_int_equal(verdict_of("0 <= x <= 2", "x^3 != 2", 0.05), POSITIVITY_DOUBT);
}

static bool is_empty(const char *text)
{
    formula *set = parse(text);
    bool empty = false;
    assert_int_equal(positivity_is_empty(&empty, set, 0.1, context), RQ_OK);
    formula_release(set);
    return empty;
}

TEST(bound_variables_are_kept_apart)
{
    assert_true(is_empty("x^2 <= 1 and not (forall y, z: y^2 + z^2 = 1 -> x*y*z <= 3/5)"));
    assert_true(is_empty("(exists y: x^2 + y^2 < 0) or (exists y: y^2 + 1 < 2*y)"));
    assert_false(is_empty("(exists y: y^3 > x) and (exists y: y^3 < x)"));
    assert_false(is_empty("x > 0 and (exists x: x^3 + x < 0)"));
}

TEST(an_unfinished_proof_gives_its_share_and_place_on_any_threads)
{
    formula *region = parse("0 <= x <= 1 and 0 <= y <= 1 and 0 <= z <= 1");
    formula *claim =
        parse("(3*x^3 + x - 1)^2*(1 + y)^9 + (3*y^3 + y - 1)^2*(1 + z)^9 + (3*z^3 - 2)^2*(1 + x)^9 >= 0");
    positivity_outcome outcomes[2];
    for (int i = 0; i < 2; i++) {
        rq_context_set_threads(context, 1 + 2 * i);
        positivity_outcome_init(outcomes + i, ring);
        context_attempt attempt = context_attempt_begin(context, NULL, 0.1);
        context_attempt_end(
            context, attempt,
            positivity_decide(outcomes + i, &(positivity_problem){.region = region, claim}, context));
        assert_true(outcomes[i].verdict == POSITIVITY_DOUBT && outcomes[i].located);
        assert_true(outcomes[i].settled > 0.5 && outcomes[i].settled == outcomes[0].settled);
        assert_true(fabs(fmpq_get_d(outcomes[i].point) - 0.5366) < 0.1);
        assert_true(fmpq_equal(outcomes[i].point, outcomes[0].point));
    }
    rq_context_set_threads(context, 1);
    positivity_outcome_clear(outcomes);
    positivity_outcome_clear(outcomes + 1);
    formula_release(region);
    formula_release(claim);
}

/* One scheme for each kind of structure, just within and just beyond its limit. test_checks.py has many more;
 * these are here for the sanitizers. */
TEST(structured_schemes_are_settled)
{
    static const struct {
        const char *equations[2];
        const char *regions[2];
    } cases[] = {
        {{"p[i,j] = u[n,i,j] - a*(u[n,i,j] - u[n,i-1,j]) - b*(u[n,i,j] - u[n,i,j-1])",
          "2*u[n+1,i,j] = u[n,i,j] + p[i,j] - a*(p[i,j] - p[i-1,j]) - b*(p[i,j] - p[i,j-1])"},
         {"a >= 0, b >= 0, a + b <= 1", "a >= 0, b >= 0, a + b <= 1.000001"}},
        {{"f[n,i,j] = r*(u[n,i+1,j] + u[n,i-1,j] + u[n,i,j+1] + u[n,i,j-1] - 4*u[n,i,j]) - a*(u[n,i+1,j] - "
          "u[n,i-1,j]) - b*(u[n,i,j] - u[n,i,j-1])",
          "u[n+1,i,j] = u[n,i,j] + 3/2*f[n,i,j] - f[n-1,i,j]/2"},
         {"0 <= a <= 0.1, 0 <= b <= 0.1, 0.01 <= r <= 0.09",
          "0 <= a <= 0.1, 0 <= b <= 0.1, 0.01 <= r <= 0.101"}},
        {{"f[n+1,i+1] = (1 - w)*f[n,i] + w*(1 + a)/2*(f[n,i] + g[n,i])",
          "g[n+1,i-1] = (1 - w)*g[n,i] + w*(1 - a)/2*(f[n,i] + g[n,i])"},
         {"0 <= w <= 2, -1 <= a <= 1", "0 <= w <= 2.000001, -1 <= a <= 1"}},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases * 2; i++) {
        rq_system *system = NULL;
        formula *region = NULL;
        stability_proof proof;
        assert_int_equal(rq_system_from_scheme(&system, cases[i / 2].equations, 2, NULL, context), RQ_OK);
        assert_int_equal(formula_parse_in(&region, system->ring, cases[i / 2].regions[i % 2], context),
                         RQ_OK);
        stability_proof_init(&proof, system);
        assert_int_equal(stability_prove(&proof, system, region, context), RQ_OK);
        assert_int_equal(proof.verdict, i % 2 ? POSITIVITY_FAILS : POSITIVITY_HOLDS);
        assert_true(i % 2 ? formula_holds_at(region, proof.values) : proof.settled == 1);
        stability_proof_clear(&proof);
        formula_release(region);
        rq_system_free(system);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounded_coefficients_stay_just_below_the_exact_ones),
        cmocka_unit_test(verdicts_agree_with_the_exact_methods),
        cmocka_unit_test(dips_inside_are_found),
        cmocka_unit_test(dips_on_faces_are_found),
        cmocka_unit_test(dips_beside_zeros_are_found),
        cmocka_unit_test(tight_claims_hold_and_fail_just_beyond),
        cmocka_unit_test(open_and_closed_ends_differ),
        cmocka_unit_test(bound_variables_are_kept_apart),
        cmocka_unit_test(an_unfinished_proof_gives_its_share_and_place_on_any_threads),
        cmocka_unit_test(structured_schemes_are_settled),
    };
    context = rq_context_new();
    rq_context_set_threads(context, 1);
    ring = ring_new(3, names);
    flint_randinit(stream);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    flint_randclear(stream);
    ring_release(ring);
    rq_context_free(context);
    return failed;
}
