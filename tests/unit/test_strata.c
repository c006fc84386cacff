/* Counts and eliminations by sheets, against fibres that are sampled or decided one by one. */
#include "unit/unit.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/print.h"
#include "qe/block.h"
#include "qe/planner/methods.h"
#include "qe/strata/strata.h"
#include "sample/sample.h"
#include "unit/fibre_support.h"

static rq_context *new_context(void)
{
    rq_context *context = rq_context_new();
    context->planner = &qe_planner;
    return context;
}

/* The unknowns are x, y and z. */
typedef struct {
    formula *set;
    bool *unknown;
    count_regions regions;
} counted;

static void counted_init(counted *c, const char *text, rq_context *context)
{
    c->set = parse_formula(text, context);
    const poly_ring *ring = c->set->ring;
    c->unknown = array_new(bool, ring->count);
    for (slong i = 0; i < ring->count; i++)
        c->unknown[i] = ring->names[i][0] >= 'x';
    count_regions_init(&c->regions, ring);
    if (strata_count(&c->regions, c->set, c->unknown, context) != RQ_OK)
        fail_msg("%s: %s", text, rq_context_error(context));
}

static void counted_clear(counted *c)
{
    count_regions_clear(&c->regions);
    flint_free(c->unknown);
    formula_release(c->set);
}

enum { EXCUSED = -2 };

/* `values` are those of a and b. */
static fmpq *place(const counted *c, const fmpq *values)
{
    const poly_ring *ring = c->set->ring;
    fmpq *point = _fmpq_vec_init(ring->count);
    for (slong i = 0; i < ring->count; i++) {
        if (!c->unknown[i])
            fmpq_set(point + i, values + (ring->names[i][0] - 'a'));
    }
    return point;
}

static slong claimed_at(const counted *c, const fmpq *values)
{
    fmpq *point = place(c, values);
    slong claimed = EXCUSED;
    slong holding = 0;
    for (slong k = 0; k < c->regions.count; k++) {
        if (formula_holds_at(c->regions.regions[k].where, point)) {
            claimed = c->regions.regions[k].solutions;
            holding++;
        }
    }
    bool excused = is_exceptional(&c->regions.exceptional, point);
    assert_true(excused || holding == 1);
    _fmpq_vec_clear(point, c->set->ring->count);
    return excused ? EXCUSED : claimed;
}

/* A finite set has as many components as points. */
static slong sampled_at(const counted *c, const fmpq *values, rq_context *context)
{
    const poly_ring *ring = c->set->ring;
    fmpq *point = place(c, values);
    bool *fixed = array_new(bool, ring->count);
    for (slong i = 0; i < ring->count; i++)
        fixed[i] = !c->unknown[i];
    formula *fibre = formula_on_fibre(c->set, fixed, point);
    point_list points;
    point_list_init(&points);
    assert_int_equal(sample_components(&points, fibre, context), RQ_OK);
    slong count = points.count;
    point_list_clear(&points);
    formula_release(fibre);
    flint_free(fixed);
    _fmpq_vec_clear(point, ring->count);
    return count;
}

/* `twin` is the same system in other words, or NULL. Returns at how many points there was a claim. */
static int check_counts(const char *text, const counted *c, const counted *twin, rq_context *context)
{
    fmpq *values = _fmpq_vec_init(2);
    int checked = 0;
    for (int round = 0; round < 10; round++) {
        choose_test_point(values, 2, round, context);
        slong claimed = claimed_at(c, values);
        if (claimed == EXCUSED)
            continue;
        checked++;
        slong other = twin != NULL ? claimed_at(twin, values) : sampled_at(c, values, context);
        if (twin != NULL ? other != claimed && other != EXCUSED : claimed < 0 ? other == 0 : other != claimed)
            fail_msg("%s: %ld solutions, not %ld", text, other, claimed);
    }
    _fmpq_vec_clear(values, 2);
    return checked;
}

TEST(known_systems_have_their_known_counts)
{
    static const char *const problems[][2] = {
        {"x^2 = a", "0: a < 0; 2: a > 0; "},
        {"x^3 - 3*x = a and x > 0", "0: a < -2; 1: a > 0; 2: a < 0 and a > -2; "},
        {"x^2 + y^2 = 1 and x = y", "2: true; "},
        {"x^2 + y^2 = a", "0: a < 0; -1: a > 0; "},
        {"x + y = a", "-1: true; "},
        {"x^2 + y^2 + a^2 + 1 = 0", "0: true; "},
        /* Real points can be finitely many where complex ones are not. */
        {"(x - a)^2 + (y^2 - a)^2 = 0", "0: a < 0; 2: a > 0; "},
        /* Each solution counts once. */
        {"(x^2 - a)^2 = 0 or x^4 = a^2 and a > 0", "0: a < 0; 2: a > 0; "},
        {"x^2 + y^2 = 2*a^2 and x*y = a^2", NULL},
        {"x = a or x = b or x^2 = a*b", NULL},
        /* A solution leaves through infinity, or sits on the edge for all parameters. */
        {"a*x^2 + x = 1 and x > 0", NULL},
        {"x*(x - y - a) = 0 and y*(x^2 + y - b) = 0 and x >= 0 and y > 0", NULL},
        /* Only the fibre over one point is different. */
        {"a*x + b*y = 0 and a*y - b*x = 0", NULL},
        {"x*y = a and y*z = b and x*z = 1 and x*y*z^2 = b", NULL},
    };
    rq_context *context = new_context();
    for (size_t i = 0; i < sizeof problems / sizeof *problems; i++) {
        counted c;
        text_buffer found;
        counted_init(&c, problems[i][0], context);
        assert_true(check_counts(problems[i][0], &c, NULL, context) > 0);
        text_init(&found);
        for (slong k = 0; k < c.regions.count; k++) {
            char *where = formula_text(c.regions.regions[k].where);
            text_format(&found, "%ld: %s; ", c.regions.regions[k].solutions, where);
            flint_free(where);
        }
        if (problems[i][1] != NULL)
            assert_string_equal(found.data, problems[i][1]);
        text_clear(&found);
        counted_clear(&c);
    }
    rq_context_free(context);
}

/* Sparse, so that it is often degenerate. It is in u and v, which `let` defines. */
static void append_random(text_buffer *text, const char *first, bool two, rq_context *context)
{
    static const char *const unknown[] = {"1", "u", "v", "u", "v", "u*v", "u^2", "v^2"};
    static const char *const parameter[] = {"1", "1", "a", "b"};
    text_append(text, first);
    for (int i = 0; i < 2; i++) {
        slong coefficient = (slong)n_randint(context->random, 5) - 2;
        const char *monomial = unknown[n_randint(context->random, 8)];
        text_format(text, " + (%ld)*%s*%s", coefficient, monomial,
                    parameter[n_randint(context->random, 3 + two)]);
    }
}

/* Writes one system twice: as f = 0 and g = 0 in x and y, and with another basis in other coordinates. */
static void random_system(text_buffer texts[2], const char *prefix, long round, rq_context *context)
{
    static const char *const relations[] = {">", ">=", "!=", ">"};
    text_buffer definitions;
    text_init(&definitions);
    append_random(&definitions, round % 3 == 0 ? "f = u*v - a" : "f = u^2 - a*v", round % 2, context);
    append_random(&definitions, round % 5 == 0 ? ", g = u*v" : ", g = v^2 - 1", round % 2, context);
    append_random(&definitions, ", h = 5*u", false, context);
    const char *comparison = relations[n_randint(context->random, 4)];
    bool curve = round % 4 == 3;
    for (int k = 0; k < 2; k++) {
        text_init(texts + k);
        text_format(texts + k, "%s let %s, %s in %s and h %s 0", prefix,
                    k == 0 ? "u = x, v = y" : "u = 2*x + y - a, v = x + y + 1", definitions.data,
                    curve    ? "f = 0 and g >= 0"
                    : k == 0 ? "f = 0 and g = 0"
                             : "f + 2*g = 0 and g + x*(f + 2*g) = 0",
                    comparison);
    }
    text_clear(&definitions);
}

TEST(counts_agree_with_samples_and_survive_a_change_of_basis_and_coordinates)
{
    rq_context *context = new_context();
    long rounds = test_rounds(12);
    long checked = 0;
    for (long round = 0; round < rounds; round++) {
        text_buffer texts[2];
        counted c[2];
        random_system(texts, "", round, context);
        for (int k = 0; k < 2; k++)
            counted_init(c + k, texts[k].data, context);
        checked += check_counts(texts[0].data, c, NULL, context);
        check_counts(texts[1].data, c + 1, c, context);
        for (int k = 0; k < 2; k++) {
            counted_clear(c + k);
            text_clear(texts + k);
        }
    }
    assert_true(checked >= 5 * rounds);
    rq_context_free(context);
}

/* The answer is checked against the fibres of `reference`, which says the same as `text`. */
static void check(const char *text, const char *reference, rq_equivalence equivalence, const char *expected,
                  rq_context *context)
{
    formula *input = parse_formula(text, context);
    formula *parsed = parse_formula(reference, context);
    formula *same = formula_map(parsed, input->ring, NULL);
    qe_answer answer;
    qe_answer_init(&answer, input->ring);
    if (strata_eliminate(&answer.formula, &answer.exceptional, input, equivalence, context) != RQ_OK)
        fail_msg("%s: %s", text, rq_context_error(context));
    check_points(text, same, answer.formula, &answer.exceptional, equivalence, context);
    char *printed = formula_text(answer.formula);
    if (expected != NULL)
        assert_string_equal(printed, expected);
    flint_free(printed);
    qe_answer_clear(&answer);
    formula_release(same);
    formula_release(parsed);
    formula_release(input);
}

TEST(fibres_may_be_unbounded_singular_and_open)
{
    static const struct {
        const char *text;
        rq_equivalence equivalence;
        const char *answer;
    } problems[] = {
        {"exists y, z: y*z = 1 and a > y^2", RQ_EXACT, "a > 0"},
        /* The infimum is not attained: 0 is an asymptotic critical value. */
        {"exists y, z: (y*z - 1)^2 + y^2 <= a", RQ_EXACT, "a > 0"},
        {"forall y, z: (y*z - 1)^2 + y^2 > a", RQ_EXACT, "a <= 0"},
        /* A component shrinks into a point that is singular for every parameter. */
        {"exists y, z: a*y^2 - y^4 - z^2 > 0", RQ_EXACT, "a > 0"},
        {"exists y, z: y^2 + z^2 + y^4 + z^4 = 0 and y < a", RQ_EXACT, "a > 0"},
        /* The handle of Whitney's umbrella has no regular point. */
        {"exists x, y, z: x^2 = y^2*z and z < a and y^2 >= a + 1", RQ_EXACT, "a > 0 or a <= -1"},
        {"exists y, z: z^2 = y^2*(y - 1) and y < a", RQ_EXACT, "a > 0"},
        {"exists y, z: y^2 + z^2 <= 1 and y >= 1 and z + a > 0", RQ_EXACT, "a > 0"},
        {"exists y, z: y^2 + z^2 + (a^2 - 2)^2 <= 0", RQ_EXACT, "a^2 = 2"},
        {"exists y, z: a*y^2 + z^2 = 1 and y > 3", RQ_EXACT, "a < 1/9"},
        {"exists y, z: a*y^2 + b*z^2 = 1 and y > 0 and z > 0", RQ_ALMOST, NULL},
        {"exists y, z: y*z = a and y + z = b and y > 0 and z > 0", RQ_INNER, NULL},
        {"forall y, z: a*y + b*z = 0 and a*z - b*y = 0 -> y < 1", RQ_INNER, NULL},
        {"exists y, z: y^2 - z^2 = a and y*z >= b and y^2 <= b", RQ_INNER, NULL},
    };
    rq_context *context = new_context();
    for (size_t i = 0; i < sizeof problems / sizeof *problems; i++)
        check(problems[i].text, problems[i].text, problems[i].equivalence, problems[i].answer, context);
    rq_context_free(context);
}

TEST(eliminations_agree_with_their_fibres_in_any_basis_and_coordinates)
{
    rq_context *context = new_context();
    for (long round = 0; round < test_rounds(12); round++) {
        text_buffer texts[2];
        random_system(texts, round % 7 < 5 ? "exists x, y:" : "forall x, y: not", round, context);
        rq_equivalence equivalence = round % 2 == 0 ? RQ_EXACT : round % 3 == 0 ? RQ_INNER : RQ_ALMOST;
        formula *parsed = parse_formula(texts[0].data, context);
        if (!qe_is_sentence(parsed))
            check(texts[round / 4 % 2].data, texts[0].data, equivalence, NULL, context);
        formula_release(parsed);
        for (int k = 0; k < 2; k++)
            text_clear(texts + k);
    }
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_systems_have_their_known_counts),
        cmocka_unit_test(counts_agree_with_samples_and_survive_a_change_of_basis_and_coordinates),
        cmocka_unit_test(fibres_may_be_unbounded_singular_and_open),
        cmocka_unit_test(eliminations_agree_with_their_fibres_in_any_basis_and_coordinates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
