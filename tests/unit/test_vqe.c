/* Variant elimination, against fibres decided one by one and against the paper's literal route. */
#include "unit/unit.h"

#include "base/text.h"
#include "formula/print.h"
#include "ideal/ideal.h"
#include "qe/planner/planner.h"
#include "qe/vqe/boundary.h"
#include "qe/vqe/vqe.h"
#include "unit/fibre_support.h"

/* With `expected`, the answer must also read so. */
static rq_status check(const char *text, rq_equivalence equivalence, const char *expected,
                       rq_context *context)
{
    formula *input = parse_formula(text, context);
    formula *answer = NULL;
    poly_set exceptional;
    poly_set_init(&exceptional, input->ring);
    context->planner = &qe_planner;
    vqe_elimination *kept = NULL;
    rq_status status = vqe_eliminate(&answer, &exceptional, &kept, input, equivalence, context);
    vqe_elimination_free(kept);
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
    long rounds = test_rounds(24);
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

/* One J by steps b.6 and b.7 as [HongSafeyElDin2012] has them. It scales badly. */
static rq_status literal_boundary(poly_set *boundary, const critical_system *system, const vqe_piece *piece,
                                  rq_context *context)
{
    const poly_ring *ring = system->members.ring;
    poly_set minors;
    poly_set saturated;
    fmpz_mpoly_t combination;
    poly_set_init(&minors, ring);
    poly_set_init(&saturated, ring);
    fmpz_mpoly_init(combination, ring->z);

    /* b.2; a random member of Delta_J removes the same components as all of them. */
    rq_status status = ideal_jacobian_minors(&minors, &system->members, NULL, system->members.count, context);
    for (slong i = 0; i < minors.count; i++) {
        fmpz_mpoly_scalar_mul_ui(minors.items + i, minors.items + i, 1 + n_randint(context->random, 1 << 16),
                                 ring->z);
        fmpz_mpoly_add(combination, combination, minors.items + i, ring->z);
    }
    if (status == RQ_OK && combination->length > 0) {
        status = ideal_saturate(&saturated, &system->generators, combination, NULL, context);
        poly_set_append(&saturated, system->members.items + piece->equations.count);
        if (status == RQ_OK)
            status = vqe_boundary_eliminate(boundary, &saturated, NULL, context);
    }
    fmpz_mpoly_clear(combination, ring->z);
    poly_set_clear(&saturated);
    poly_set_clear(&minors);
    return status;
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
        formula *input = parse_formula(texts[i], context);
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
            assert_int_equal(literal_boundary(&literal, all.systems + j, problem.pieces, context), RQ_OK);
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
