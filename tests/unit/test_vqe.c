/* Variant elimination, against fibres decided one by one and against the paper's literal route. */
#include "unit/unit.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/parse.h"
#include "formula/print.h"
#include "qe/qe.h"
#include "qe/vqe/boundary.h"
#include "qe/vqe/vqe.h"

static formula *parse(const char *text, rq_context *context)
{
    formula *f = NULL;
    assert_int_equal(formula_parse(&f, text, context), RQ_OK);
    return f;
}

typedef struct {
    const fmpq *point;
    const bool *is_free;
} assignment;

static formula *specialize_atom(void *data, const formula *atom)
{
    const assignment *at = data;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    fmpz_mpoly_set(poly, atom->poly, atom->ring->z);
    for (slong i = 0; i < atom->ring->count; i++) {
        if (at->is_free[i])
            poly_specialize(poly, poly, i, at->point + i, atom->ring);
    }
    formula *special = formula_atom(atom->ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, atom->ring->z);
    return special;
}

/* Halves are chosen often, since walls pass through them. */
static void check_points(const char *text, const formula *input, const formula *answer,
                         const poly_set *exceptional, rq_equivalence equivalence, rq_context *context)
{
    const poly_ring *ring = input->ring;
    fmpq *point = _fmpq_vec_init(ring->count);
    bool *is_free = array_new(bool, ring->count);
    formula_mark_free(is_free, input);
    for (int round = 0; round < 16; round++) {
        slong denominator = round % 2 == 0 ? 2 : 7;
        for (slong i = 0; i < ring->count; i++)
            fmpq_set_si(point + i, (slong)n_randint(context->random, 4 * denominator + 1) - 2 * denominator,
                        denominator);
        formula *sentence = formula_replace_atoms(input, specialize_atom, &(assignment){point, is_free});
        bool truth = false;
        assert_int_equal(qe_decide(&truth, NULL, sentence, context), RQ_OK);
        formula_release(sentence);
        bool claimed = formula_holds_at(answer, point);
        bool excused = false;
        for (slong i = 0; i < exceptional->count; i++)
            excused = excused || poly_sign_at(exceptional->items + i, point, ring) == 0;
        if (claimed != truth && !(excused && (equivalence == RQ_ALMOST || !claimed)))
            fail_msg("wrong answer for %s", text);
    }
    flint_free(is_free);
    _fmpq_vec_clear(point, ring->count);
}

/* With `expected`, the answer must also read so. */
static rq_status check(const char *text, rq_equivalence equivalence, const char *expected,
                       rq_context *context)
{
    formula *input = parse(text, context);
    formula *answer = NULL;
    poly_set exceptional;
    poly_set_init(&exceptional, input->ring);
    context->planner = &qe_planner;
    rq_status status = vqe_eliminate(&answer, &exceptional, input, equivalence, context);
    if (status == RQ_OK)
        check_points(text, input, answer, &exceptional, equivalence, context);
    if (status == RQ_OK && expected != NULL) {
        char *printed = formula_text(answer);
        assert_string_equal(printed, expected);
        flint_free(printed);
    }
    formula_release(answer);
    formula_release(input);
    poly_set_clear(&exceptional);
    return status;
}

TEST(known_problems_have_their_known_answers)
{
    static const struct {
        const char *text;
        rq_equivalence equivalence;
        const char *answer;
    } problems[] = {
        {"exists y, z: y^2 + z^2 = 1 and y^2*x - (z - 1)^2 > 0", RQ_ALMOST, "x > 0"},
        {"forall y, z: y^2 + z^2 = 1 -> y^2*x - (z - 1)^2 <= 0", RQ_INNER, "x <= 0"},
        {"exists y, z: y^2 + z^2 = 1 and x^2*y^2 > 0", RQ_ALMOST, "true"},
        {"exists y, z: y^2 + z^2 = 1 and x^2*y^2 > 0", RQ_INNER, "x != 0"},
        {"exists c, s, d, t: c^2 + s^2 = 1 and d^2 + t^2 = 1 and a*c + b*s > 1", RQ_ALMOST, "a^2 + b^2 > 1"},
        {"exists x, y, z: x^2 + y^2 + z^2 = 1 and a*x + b*y + c*z > 2", RQ_ALMOST, "a^2 + b^2 + c^2 > 4"},
        {"exists y, z: y^2 + z^2 = 1 and a*y + b*z >= 1", RQ_EXACT, "a^2 + b^2 >= 1"},
        {"exists y, z: z^2 = y^3 and y^2 + z^2 = x and y < 1", RQ_INNER, NULL},
        {"exists y, z: (y^2 + z^2 - 1)^2*(y^2 + z^2 - 4) = 0 and y > x", RQ_ALMOST, "x < 2"},
        {"exists y, z: y^2 + z^2 = 1 and y*(y^2 + z^2) = y and y + z > x", RQ_ALMOST, NULL},
        {"exists y, z: y^2 + z^2 < a and y + z > b", RQ_INNER, NULL},
        {"exists y, z: y >= 0 and z >= 0 and y + z <= 1 and y*z > x", RQ_ALMOST, "x < 1/4"},
        {"exists y, z: a^2*y^2 + z^2 = 1 and y > b", RQ_INNER, NULL},
        {"exists y, z: (y - a*z)^2 + (z + a*y)^2 + (y + b*z)^2 = 1 and y > 1/2", RQ_ALMOST, NULL},
        /* Only the fibre over one point is not empty, and no line of parameters meets it. */
        {"exists y, z: y^2 + z^2 = 1 and a*y = 0 and b*y = 0 and a*z = 0 and b*z = 0", RQ_ALMOST, "false"},
        {"forall y, z: y^2 + z^2 = 1 and a*y + b*z = 0 and a*z - b*y = 0 -> y > 2", RQ_INNER, NULL},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof problems / sizeof *problems; i++) {
        if (check(problems[i].text, problems[i].equivalence, problems[i].answer, context) != RQ_OK)
            fail_msg("%s: %s", problems[i].text, rq_context_error(context));
    }
    rq_context_free(context);
}

TEST(a_failed_condition_is_refused_with_its_reason)
{
    rq_context *context = rq_context_new();
    assert_int_equal(check("exists y, z: y*z = 1 and x > y^2", RQ_ALMOST, NULL, context), RQ_UNSUPPORTED);
    assert_non_null(strstr(rq_context_error(context), "bounded"));
    assert_int_equal(check("exists y, z: a*y^2 + z^2 = 1 and y > 3", RQ_ALMOST, NULL, context),
                     RQ_UNSUPPORTED);
    assert_int_equal(check("exists y, z: y^2 + z^2 + y^4 + z^4 = 0 and y < x", RQ_ALMOST, NULL, context),
                     RQ_UNSUPPORTED);
    assert_non_null(strstr(rq_context_error(context), "singular"));
    rq_context_free(context);
}

static void append_random_terms(text_buffer *text, int count, bool two, rq_context *context)
{
    static const char *const fibre[] = {"1", "y", "z", "y", "z", "y*z", "y^2"};
    static const char *const parameter[] = {"1", "a", "1", "b"};
    for (int i = 0; i < count; i++) {
        slong coefficient = (slong)n_randint(context->random, 5) - 2;
        const char *monomial = fibre[n_randint(context->random, 7)];
        text_format(text, " + (%ld)*%s*%s", coefficient, monomial,
                    parameter[n_randint(context->random, two ? 4 : 3)]);
    }
}

TEST(random_problems_agree_with_their_fibres)
{
    static const char *const fibres[] = {"y^2 + z^2 = 1", "y^2 + 2*z^2 + y = a + 1", "y^2 + z^2 <= 2",
                                         "y^2 + (z - a)^2 = 1"};
    static const char *const relations[] = {">", ">", ">=", "="};
    rq_context *context = rq_context_new();
    const char *wanted = getenv("REALQE_TEST_ROUNDS");
    long rounds = wanted != NULL ? strtol(wanted, NULL, 10) : 24;
    long answered = 0;
    for (long round = 0; round < rounds; round++) {
        text_buffer text;
        text_init(&text);
        bool universal = round % 3 == 0;
        text_format(&text, "%s y, z: %s(%s", universal ? "forall" : "exists", universal ? "not " : "",
                    fibres[n_randint(context->random, 4)]);
        for (ulong k = 1 + n_randint(context->random, 2); k > 0; k--) {
            text_append(&text, k == 1 ? " and a*y" : " and z");
            append_random_terms(&text, 2, round % 4 < 2, context);
            text_format(&text, " %s 0", relations[n_randint(context->random, 4)]);
        }
        text_append(&text, ")");
        answered += check(text.data, round % 2 == 0 ? RQ_ALMOST : RQ_INNER, NULL, context) == RQ_OK;
        text_clear(&text);
    }
    assert_true(4 * answered >= 3 * rounds);
    rq_context_free(context);
}

TEST(the_fast_boundary_contains_the_literal_one)
{
    static const char *const texts[] = {
        "exists y, z: y^2 + z^2 = 1 and y^2*x - (z - 1)^2 > 0",
        "exists y, z: y^2 + z^2 = 1 and a*y*z + b*y + z > 1",
        "exists y, z: y^2 + 2*z^2 = a and y + b*z > 1 and z - y^2 > 0",
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        formula *input = parse(texts[i], context);
        vqe_problem problem;
        critical_systems all;
        poly_set fast;
        poly_set literal;
        context->planner = &qe_planner;
        assert_int_equal(vqe_problem_init(&problem, input, context), RQ_OK);
        assert_int_equal(critical_systems_init(&all, problem.pieces, context), RQ_OK);
        poly_set_init(&fast, problem.parameters);
        poly_set_init(&literal, problem.parameters);
        for (slong j = 0; j < all.count; j++) {
            assert_int_equal(vqe_boundary_values(&fast, all.systems + j, (bool[]){false, false}, context),
                             RQ_OK);
            assert_int_equal(vqe_boundary_literal(&literal, all.systems + j, problem.pieces, context), RQ_OK);
        }
        assert_true(literal.count > 0);
        for (slong k = 0; k < literal.count; k++)
            assert_true(poly_set_find(&fast, literal.items + k) >= 0);
        poly_set_clear(&literal);
        poly_set_clear(&fast);
        critical_systems_clear(&all);
        vqe_problem_clear(&problem);
        formula_release(input);
    }
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_problems_have_their_known_answers),
        cmocka_unit_test(a_failed_condition_is_refused_with_its_reason),
        cmocka_unit_test(random_problems_agree_with_their_fibres),
        cmocka_unit_test(the_fast_boundary_contains_the_literal_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
