/* Regions of random stencils against amplification factors in floating point, away from the boundary; and
 * checks against inner descriptions that are wrong on their walls. */
#include "unit/unit.h"

#include <math.h>

#include "base/text.h"
#include "formula/parse.h"
#include "real/point/point.h"
#include "realqe/stability.h"
#include "stability/questions/inclusion.h"

#include <complex.h>

enum { MOST_TERMS = 3, GRID = 720 };

typedef enum { EXPLICIT, IMPLICIT, TWO_STAGE, THREE_LEVEL, COUPLED, FAMILY_COUNT } family;

/* A sum of weight/2 * parameter * (f[j + offset] - f[j]), so that every scheme is consistent. */
typedef struct {
    slong count;
    slong weights[MOST_TERMS], offsets[MOST_TERMS], parameters[MOST_TERMS];
} difference;

typedef struct {
    family kind;
    difference first, second;
} random_scheme;

static difference random_difference(slong most, slong reach, slong parameters, rq_context *context)
{
    difference d = {.count = 1 + (slong)n_randint(context->random, most)};
    for (slong i = 0; i < d.count; i++) {
        d.weights[i] = (1 + (slong)n_randint(context->random, 2)) * (n_randint(context->random, 4) ? 1 : -1);
        d.offsets[i] =
            (1 + (slong)n_randint(context->random, reach)) * (n_randint(context->random, 2) ? 1 : -1);
        d.parameters[i] = (slong)n_randint(context->random, parameters);
    }
    return d;
}

/* `function` is the start of a grid function, such as "u[n,". */
static char *equation(const char *start, const difference *d, const char *function)
{
    text_buffer text;
    text_init(&text);
    text_append(&text, start);
    for (slong i = 0; i < d->count; i++)
        text_format(&text, " + (%ld/2)*%c*(%sj%+ld] - %sj])", d->weights[i], "ab"[d->parameters[i]], function,
                    d -> offsets[i], function);
    return text_release(&text);
}

static rq_system *read_scheme(const random_scheme *s, rq_context *context)
{
    static const char *const parts[FAMILY_COUNT][4] = {
        {"p[j] = u[n,j]", "u[n,", "u[n+1,j] = p[j]", "u[n,"},
        {"p[j] = u[n,j]", "u[n,", "u[n+1,j] = p[j]", "u[n+1,"},
        {"p[j] = u[n,j]", "u[n,", "u[n+1,j] = u[n,j]", "p["},
        {"p[j] = u[n,j]", "u[n-1,", "u[n+1,j] = p[j]", "u[n,"},
        {"v[n+1,j] = v[n,j]/2", "u[n,", "u[n+1,j] = u[n,j]/2", "v[n,"},
    };
    char *texts[] = {equation(parts[s->kind][0], &s->first, parts[s->kind][1]),
                     equation(parts[s->kind][2], &s->second, parts[s->kind][3])};
    rq_system *system = NULL;
    assert_int_equal(rq_system_from_scheme(&system, (const char *const *)texts, 2, NULL, context), RQ_OK);
    flint_free(texts[0]);
    flint_free(texts[1]);
    return system;
}

static double complex symbol_of(const difference *d, const double *values, double angle)
{
    double complex sum = 0;
    for (slong i = 0; i < d->count; i++)
        sum += 0.5 * (double)d->weights[i] * values[d->parameters[i]] *
               (cexp(I * angle * (double)d->offsets[i]) - 1);
    return sum;
}

static double largest_factor(const random_scheme *s, const double *values, double angle)
{
    double complex p = symbol_of(&s->first, values, angle);
    double complex q = symbol_of(&s->second, values, angle);
    if (s->kind < THREE_LEVEL)
        return cabs(s->kind == EXPLICIT   ? 1 + p + q
                    : s->kind == IMPLICIT ? (1 + p) / (1 - q)
                                          : 1 + q * (1 + p));
    double complex centre = s->kind == COUPLED ? 0.5 : (1 + q) / 2;
    double complex root = csqrt(s->kind == COUPLED ? p * q : centre * centre + p);
    return fmax(cabs(centre + root), cabs(centre - root));
}

/* 1 if the scheme is stable at the point and all around it, -1 if it is clearly unstable there, else 0. */
static int numerical_verdict(const random_scheme *s, const double *values)
{
    for (int corner = 0; corner < 5; corner++) {
        double step = corner == 0 ? 0 : 0.02;
        double near[] = {values[0] + (corner & 1 ? step : -step), values[1] + (corner & 2 ? step : -step)};
        double radius = 0;
        for (int i = 1; i <= GRID; i++)
            radius = fmax(radius, largest_factor(s, near, M_PI * i / GRID));
        if (radius > 1 + 1e-13)
            return corner == 0 && radius > 1 + 1e-6 ? -1 : 0;
    }
    return 1;
}

static bool region_holds(const rq_analysis *analysis, const slong *numerators, rq_context *context)
{
    char texts[2][32];
    for (int i = 0; i < 2; i++)
        snprintf(texts[i], sizeof texts[i], "%ld/101", numerators[i]);
    bool truth = false;
    assert_int_equal(rq_formula_holds_at(&truth, rq_answer_formula(rq_analysis_answer(analysis)),
                                         (const char *[]){"a", "b"}, (const char *[]){texts[0], texts[1]}, 2,
                                         context),
                     RQ_OK);
    return truth;
}

TEST(regions_agree_with_numerical_factors)
{
    rq_context *context = rq_context_new();
    const char *scale = getenv("REALQE_TEST_ROUNDS");
    slong verdicts[3] = {0};
    for (slong round = 0; round < 25 * (scale == NULL ? 1 : strtol(scale, NULL, 10)); round++) {
        /* The planner draws random numbers for as long as the clock lets it. */
        rq_context_set_seed(context, round);
        random_scheme s = {.kind = (family)(round % FAMILY_COUNT)};
        slong parameters = s.kind < TWO_STAGE ? 2 : 1;
        s.first = random_difference(2, s.kind == EXPLICIT ? 2 : 1, parameters, context);
        s.second = random_difference(2, 1, parameters, context);
        rq_system *system = read_scheme(&s, context);
        rq_analysis *analysis = NULL;
        assert_int_equal(rq_system_analyse(&analysis, system, NULL, RQ_EXACT, context), RQ_OK);
        rq_context_set_seed(context, round);
        for (int i = 0; i < 20; i++) {
            slong numerators[] = {(slong)n_randint(context->random, 200) - 70,
                                  (slong)n_randint(context->random, 200) - 70};
            int verdict =
                numerical_verdict(&s, (double[]){(double)numerators[0] / 101, (double)numerators[1] / 101});
            verdicts[verdict + 1]++;
            if (verdict != 0 && region_holds(analysis, numerators, context) != (verdict > 0))
                fail_msg("round %ld: wrong at a = %ld/101, b = %ld/101", round, numerators[0], numerators[1]);
        }
        rq_analysis_free(analysis);
        rq_system_free(system);
    }
    assert_true(verdicts[0] > 2 * verdicts[1] && verdicts[2] > verdicts[1]);
    rq_context_free(context);
}

static formula *parsed(const poly_ring *ring, const char *text, rq_context *context)
{
    formula *f = NULL;
    assert_int_equal(formula_parse_in(&f, ring, text, context), RQ_OK);
    return f;
}

/* The description is the claim without the wall, which keeps the promise of an inner answer. */
static void expect_inclusion(bool holds, const char *region_text, const char *claim_text, const char *wall)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, (const char *[]){"a", "b"});
    formula *region = parsed(ring, region_text, context);
    formula *claim = parsed(ring, claim_text, context);
    qe_answer inner;
    qe_answer_init(&inner, ring);
    assert_int_equal(poly_parse_in(poly_set_push(&inner.exceptional), ring, wall, context), RQ_OK);
    inner.formula =
        formula_and(formula_retain(claim), formula_atom(ring, inner.exceptional.items, RELATION_NE));
    inclusion_problem problem = {2, region, region, claim, inclusion_claim_is_closed(claim, 2)};
    rq_point *point = NULL;
    assert_int_equal(inclusion_decide(&point, &problem, &inner, context), RQ_OK);
    assert_int_equal(point == NULL, holds);
    for (int i = 0; i < 2 && point != NULL; i++) {
        bool truth = false;
        assert_int_equal(point_satisfies(&truth, point, i == 0 ? region : claim, context), RQ_OK);
        assert_int_equal(truth, i == 0);
    }
    rq_point_free(point);
    qe_answer_clear(&inner);
    formula_release(region);
    formula_release(claim);
    ring_release(ring);
    rq_context_free(context);
}

TEST(walls_of_an_inner_description_are_settled_exactly)
{
    expect_inclusion(true, "a^2 <= 1/2 and b^2 <= 1/2", "a^2 + b^2 <= 1", "a^2 + b^2 - 1");
    expect_inclusion(false, "a^2 <= 1/2 and b^2 <= 1/2", "a^2 + b^2 < 1", "a^2 + b^2 - 1");
    expect_inclusion(true, "a^2 + b^2 = 1", "a^2 + b^2 <= 1", "a^2 + b^2 - 1");
    expect_inclusion(false, "a^2 + b^2 <= 1/4", "a^2 + b^2 > 0", "a");
    expect_inclusion(true, "b = 0", "a^2 + b^2 <= 1 or b = 0", "b");
    expect_inclusion(false, "a^2 + b^2 <= 1 or b = 0 and a^2 <= 2", "a^2 + b^2 <= 1", "b");
    expect_inclusion(false, "a^2 + b^2 <= 1 or b = 0 and a^2 = 2", "a^2 + b^2 <= 1", "b");
    expect_inclusion(true, "b^2 <= a^3 and a <= 1", "a >= 0", "a");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(regions_agree_with_numerical_factors),
        cmocka_unit_test(walls_of_an_inner_description_are_settled_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
