/* Operations on ideals, checked by exact division and on ideals whose answers are known. */
#include "unit/ideal_support.h"

#include "base/array.h"
#include "ideal/decompose/decompose.h"
#include "ideal/f4/packed_plan.h"
#include "ideal/ideal.h"

enum { MOST = 128 };

/* A copy of a set in FLINT's own grevlex order. */
typedef struct {
    fmpz_mpoly_ctx_t z;
    fmpz_mpoly_struct *items[MOST];
    slong count;
} graded_set;

static void graded_init(graded_set *graded, const poly_set *polys)
{
    const slong same[] = {0, 1, 2, 3};
    assert_true(polys->count <= MOST);
    fmpz_mpoly_ctx_init(graded->z, polys->ring->count, ORD_DEGREVLEX);
    graded->count = polys->count;
    for (slong i = 0; i < polys->count; i++) {
        graded->items[i] = array_new(fmpz_mpoly_struct, 1);
        fmpz_mpoly_init(graded->items[i], graded->z);
        fmpz_mpoly_compose_fmpz_mpoly_gen(graded->items[i], polys->items + i, same, polys->ring->z,
                                          graded->z);
    }
}

static void graded_clear(graded_set *graded)
{
    for (slong i = 0; i < graded->count; i++) {
        fmpz_mpoly_clear(graded->items[i], graded->z);
        flint_free(graded->items[i]);
    }
    fmpz_mpoly_ctx_clear(graded->z);
}

static bool reduces_to_zero(const fmpz_mpoly_t poly, const graded_set *basis)
{
    fmpz_mpoly_struct quotients[MOST + 1];
    fmpz_mpoly_struct *pointers[MOST + 1];
    for (slong i = 0; i <= basis->count; i++)
        fmpz_mpoly_init(pointers[i] = quotients + i, basis->z);
    fmpz_t scale;
    fmpz_init(scale);
    fmpz_mpoly_struct *remainder = quotients + basis->count;
    fmpz_mpoly_quasidivrem_ideal(scale, pointers, remainder, poly, basis->items, basis->count, basis->z);
    bool zero = remainder->length == 0;
    for (slong i = 0; i <= basis->count; i++)
        fmpz_mpoly_clear(quotients + i, basis->z);
    fmpz_clear(scale);
    return zero;
}

/* Buchberger's criterion, on multiples of the S-polynomials by nothing but a number. */
static void assert_groebner(const graded_set *basis)
{
    fmpz_mpoly_t left;
    fmpz_mpoly_t right;
    fmpz_mpoly_t common;
    fmpz_mpoly_init(left, basis->z);
    fmpz_mpoly_init(right, basis->z);
    fmpz_mpoly_init(common, basis->z);
    for (slong i = 0; i < basis->count; i++)
        for (slong j = 0; j < i; j++) {
            fmpz_mpoly_get_term(left, basis->items[i], 0, basis->z);
            fmpz_mpoly_get_term(right, basis->items[j], 0, basis->z);
            assert_true(fmpz_mpoly_gcd_cofactors(common, left, right, left, right, basis->z));
            fmpz_mpoly_mul(left, left, basis->items[j], basis->z);
            fmpz_mpoly_mul(right, right, basis->items[i], basis->z);
            fmpz_mpoly_sub(left, left, right, basis->z);
            assert_true(reduces_to_zero(left, basis));
        }
    fmpz_mpoly_clear(left, basis->z);
    fmpz_mpoly_clear(right, basis->z);
    fmpz_mpoly_clear(common, basis->z);
}

static void assert_members(const poly_set *polys, const poly_set *ideal, rq_context *context)
{
    for (slong i = 0; i < polys->count; i++) {
        bool member = false;
        assert_int_equal(ideal_contains(&member, ideal, polys->items + i, context), RQ_OK);
        assert_true(member);
    }
}

/* The same polynomials, in any order and up to sign. */
static void assert_polys(const poly_set *polys, const char *text)
{
    poly_set expected;
    poly_set_init(&expected, polys->ring);
    ideal_append_text(&expected, text);
    assert_int_equal(polys->count, expected.count);
    for (slong i = 0; i < expected.count; i++) {
        slong found = poly_set_find(polys, expected.items + i);
        fmpz_mpoly_neg(expected.items + i, expected.items + i, polys->ring->z);
        assert_true(found >= 0 || poly_set_find(polys, expected.items + i) >= 0);
    }
    poly_set_clear(&expected);
}

TEST(a_basis_reduces_its_generators_and_its_pairs_to_zero)
{
    rq_context *context = rq_context_new();
    for (int trial = 0; trial < 24; trial++) {
        context->kernel = (kernel_choice)(trial % 4);
        poly_set generators;
        poly_set basis;
        ideal_from_text(&generators, trial % 3 == 0 ? "wxyz" : "xyz", "");
        poly_set_init(&basis, generators.ring);
        for (int i = 0; i < 2 + trial % 2; i++)
            ideal_append_random(&generators, 4, 3, context);
        assert_int_equal(ideal_groebner(&basis, &generators, context), RQ_OK);
        graded_set graded_basis;
        graded_set graded_generators;
        graded_init(&graded_basis, &basis);
        graded_init(&graded_generators, &generators);
        assert_groebner(&graded_basis);
        for (slong i = 0; i < generators.count; i++)
            assert_true(reduces_to_zero(graded_generators.items[i], &graded_basis));
        assert_members(&basis, &generators, context);
        graded_clear(&graded_basis);
        graded_clear(&graded_generators);
        poly_set_clear(&basis);
        poly_set_clear(&generators);
    }
    assert_false(rq_context_proved(context));
    rq_context_free(context);
}

/* Modulo the learning prime a row comes to zero, a leading term vanishes, or another term does. */
TEST(an_unlucky_learning_prime_is_noticed)
{
    const char *const systems[][2] = {{"x, x + %lu*y", "x, y"},
                                      {"%lu*x^2 + x, y", "%lu*x^2 + x, y"},
                                      {"x^2 + %lu*y + 1, y^2", "x^2 + %lu*y + 1, y^2"}};
    for (int i = 0; i < 3; i++) {
        char text[2][64];
        for (int k = 0; k < 2; k++)
            snprintf(text[k], sizeof text[k], systems[i][k], first_learning_prime());
        rq_context *context = rq_context_new();
        poly_set ideal;
        ideal_from_text(&ideal, "xy", text[0]);
        assert_int_equal(ideal_groebner(&ideal, &ideal, context), RQ_OK);
        assert_polys(&ideal, text[1]);
        poly_set_clear(&ideal);
        rq_context_free(context);
    }
}

TEST(dimension_and_degree_are_those_of_known_varieties)
{
    const struct {
        const char *text;
        slong dimension;
        slong degree;
        bool independent[3];
    } known[] = {{"", 3, 1, {1, 1, 1}},
                 {"0", 3, 1, {1, 1, 1}},
                 {"x, x - 1", -1, 0, {0, 0, 0}},
                 {"y - x^2, z - x^3", 1, 3, {0, 0, 1}},
                 {"x*z, y*z", 2, 1, {1, 1, 0}},
                 {"x*y, y*z, x*z", 1, 3, {0, 0, 1}},
                 {"x^2, y^3, z^5 - z", 0, 30, {0, 0, 0}}};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        poly_set ideal;
        slong dimension = 0;
        slong degree = 0;
        bool independent[3];
        ideal_from_text(&ideal, "xyz", known[i].text);
        assert_int_equal(ideal_dimension(&dimension, &degree, independent, &ideal, context), RQ_OK);
        assert_int_equal(dimension, known[i].dimension);
        assert_int_equal(degree, known[i].degree);
        assert_memory_equal(independent, known[i].independent, sizeof independent);
        poly_set_clear(&ideal);
    }
    rq_context_free(context);
}

TEST(eliminating_one_of_two_monic_equations_gives_their_resultant)
{
    rq_context *context = rq_context_new();
    for (int trial = 0; trial < 6; trial++) {
        poly_set ideal;
        ideal_from_text(&ideal, "xtz", "t^3 + x, t^4 + z");
        const fmpz_mpoly_ctx_struct *z = ideal.ring->z;
        for (int i = 0; i < 2; i++) {
            ideal_append_random(&ideal, 5, 2, context);
            fmpz_mpoly_add(ideal.items + i, ideal.items + i, ideal.items + 2, z);
            poly_set_truncate(&ideal, 2);
        }
        fmpz_mpoly_t resultant;
        fmpz_mpoly_init(resultant, z);
        assert_true(fmpz_mpoly_resultant(resultant, ideal.items, ideal.items + 1, 1, z));
        poly_normalize(resultant, ideal.ring);
        assert_int_equal(ideal_eliminate(&ideal, &ideal, (const bool[]){0, 1, 0}, context), RQ_OK);
        assert_int_equal(ideal.count, 1);
        assert_true(fmpz_mpoly_equal(ideal.items, resultant, z));
        fmpz_mpoly_clear(resultant, z);
        poly_set_clear(&ideal);
    }
    rq_context_free(context);
}

TEST(saturation_removes_the_components_where_the_polynomial_vanishes)
{
    const char *const cases[][2] = {{"x^2*(y - 1), x^3*(z - 2*y), x", "y - 1, z - 2"},
                                    {"x^2, x*y, y", "x"},
                                    {"x^2, y, x", "1"},
                                    {"x*y - 1, 0", "1"},
                                    {"x", ""}};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        poly_set ideal;
        poly_set result;
        ideal_from_text(&ideal, "xyz", cases[i][0]);
        poly_set_init(&result, ideal.ring);
        ideal.count--;
        assert_int_equal(ideal_saturate(&result, &ideal, ideal.items + ideal.count, NULL, context), RQ_OK);
        ideal.count++;
        assert_polys(&result, cases[i][1]);
        poly_set_clear(&result);
        poly_set_clear(&ideal);
    }
    rq_context_free(context);
}

TEST(membership_in_an_ideal_and_in_its_radical)
{
    const struct {
        const char *text; /* the last polynomial is the candidate */
        bool member;
        bool vanishes;
    } known[] = {{"x^3, (y^2 - 2)^2, x + y^2 - 2", false, true},
                 {"x^3, (y^2 - 2)^2, x + y - 2", false, false},
                 {"x^2 - y, y^2 - 2, (x^4 - 2)*(x + y + 1)^30", true, true},
                 {"(x - y)^2, x - y", false, true},
                 {"x*y, x", false, false},
                 {"1, x", true, true},
                 {"0", true, true}};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        poly_set ideal;
        bool answer = false;
        ideal_from_text(&ideal, "xy", known[i].text);
        const fmpz_mpoly_struct *candidate = ideal.items + --ideal.count;
        assert_int_equal(ideal_contains(&answer, &ideal, candidate, context), RQ_OK);
        assert_int_equal(answer, known[i].member);
        assert_int_equal(ideal_radical_contains(&answer, &ideal, candidate, context), RQ_OK);
        assert_int_equal(answer, known[i].vanishes);
        ideal.count++;
        poly_set_clear(&ideal);
    }
    rq_context_free(context);
}

TEST(minors_are_the_determinants_of_all_square_parts)
{
    rq_context *context = rq_context_new();
    poly_set polys;
    poly_set minors;
    ideal_from_text(&polys, "xyz", "x + y + z, x*y + y*z + z*x, x*y*z");
    poly_set_init(&minors, polys.ring);
    assert_int_equal(ideal_jacobian_minors(&minors, &polys, NULL, 3, context), RQ_OK);
    assert_int_equal(ideal_jacobian_minors(&minors, &polys, (const bool[]){1, 0, 1}, 2, context), RQ_OK);
    assert_int_equal(ideal_jacobian_minors(&minors, &polys, NULL, 0, context), RQ_OK);
    assert_int_equal(ideal_jacobian_minors(&minors, &polys, NULL, 4, context), RQ_OK);
    assert_polys(&minors, "(x - y)*(y - z)*(x - z), x - z, y*(x - z), y^2*(x - z), 1");
    poly_set_clear(&minors);
    poly_set_clear(&polys);
    rq_context_free(context);
}

/* The product of two ideals, which replaces the first. */
static void multiply_ideal(poly_set *product, const poly_set *factor)
{
    poly_set result;
    poly_set_init(&result, product->ring);
    for (slong i = 0; i < product->count; i++)
        for (slong j = 0; j < factor->count; j++)
            fmpz_mpoly_mul(poly_set_push(&result), product->items + i, factor->items + j, result.ring->z);
    poly_set_swap(product, &result);
    poly_set_clear(&result);
}

/* Products of primes, among them squares and embedded ones. The pieces' degrees show that nothing is
 * repeated, missing or not reduced. */
TEST(a_decomposition_has_each_component_once)
{
    const struct {
        const char *primes[4];
        slong degrees[4]; /* by dimension */
    } known[] = {{{"z", "x, y", "x - 1, y - 1, z - 1", "x - 2, y, z"}, {1, 1, 1}},
                 {{"x^2 + y^2 - 1, z", "x^2 + y^2 - 1, z", "x - 1, y, z", "x, y - z"}, {0, 3}},
                 {{"y - x^2, z - x^3", "x*y - 1, z - 5", "x^2 - 2, y - 7, z", "1"}, {2, 5}},
                 {{"x^2 - y^2*z", "x^2 - y^2*z", "x - y - 1", "1"}, {0, 0, 4}},
                 {{"x, y, z", "x, y, z", "x^3 - 2, y - x, z", "1"}, {4}},
                 {{"0", "1", "1", "1"}, {0, 0, 0, 1}},
                 {{"1", "1", "1", "1"}, {0}}};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        poly_set ideal;
        ideal_from_text(&ideal, "xyz", "1");
        for (int k = 0; k < 4; k++) {
            poly_set prime;
            poly_set_init(&prime, ideal.ring);
            ideal_append_text(&prime, known[i].primes[k]);
            multiply_ideal(&ideal, &prime);
            poly_set_clear(&prime);
        }
        ideal_pieces pieces;
        ideal_pieces_init(&pieces);
        assert_int_equal(ideal_decompose(&pieces, &ideal, context), RQ_OK);
        slong degrees[4] = {0};
        for (slong k = 0; k < pieces.count; k++) {
            assert_members(&ideal, &pieces.items[k].generators, context);
            assert_true(k == 0 || pieces.items[k].dimension <= pieces.items[k - 1].dimension);
            degrees[pieces.items[k].dimension] += pieces.items[k].degree;
        }
        assert_memory_equal(degrees, known[i].degrees, sizeof degrees);
        ideal_pieces_clear(&pieces);
        poly_set_clear(&ideal);
    }
    rq_context_free(context);
}

TEST(degrees_beyond_the_limit_are_refused_and_cancelling_stops)
{
    rq_context *context = rq_context_new();
    poly_set ideal;
    bool unit = false;
    ideal_from_text(&ideal, "xy", "x*y + 1, x + y");
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_set_term_exp_ui(ideal.items + i, 0,
                                   (const ulong[]){i == 0 ? 20000 : 1, i == 0 ? 1 : 20000}, ideal.ring->z);
    assert_int_equal(ideal_is_unit(&unit, &ideal, context), RQ_UNSUPPORTED);
    poly_set_truncate(&ideal, 0);
    ideal_append_text(&ideal, "x^2 - y, x*y - 1");
    rq_context_cancel(context);
    assert_int_equal(ideal_eliminate(&ideal, &ideal, (const bool[]){1, 0}, context), RQ_CANCELLED);
    poly_set_clear(&ideal);
    rq_context_free(context);
}

TEST(a_packed_plan_keeps_its_entries)
{
    enum { COLUMNS = 40, SOURCES = 700, COUNT = 4000, SHIFT = 12345 };
    rq_context *context = rq_context_new();
    sweep_plan plan = {COLUMNS, array_new(uint32_t, COLUMNS + 1), array_new(sweep_entry, COUNT)};
    sweep_entry *expected = array_new(sweep_entry, COUNT);
    for (uint32_t c = 2; c <= COLUMNS; c++)
        plan.starts[c] = c * (COUNT / COLUMNS);
    for (slong e = 0; e < COUNT; e++) {
        plan.entries[e] = (sweep_entry){(uint32_t)n_randint(context->random, SOURCES),
                                        (uint32_t)n_randint(context->random, e % 9 == 0 ? 1 << 30 : 600)};
        expected[e] = (sweep_entry){plan.entries[e].source, plan.entries[e].coefficient + SHIFT};
    }
    packed_plan packed = plan_pack(&plan, SOURCES);
    for (slong source = 0; source < SOURCES; source++)
        packed.origins[source] += SHIFT;
    plan.entries = array_new(sweep_entry, COUNT + SWEEP_LOOKAHEAD);
    plan_unpack(&plan, &packed);
    assert_memory_equal(plan.entries, expected, COUNT * sizeof *expected);
    flint_free(packed.bytes);
    flint_free(packed.origins);
    flint_free(plan.starts);
    flint_free(plan.entries);
    flint_free(expected);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_basis_reduces_its_generators_and_its_pairs_to_zero),
        cmocka_unit_test(an_unlucky_learning_prime_is_noticed),
        cmocka_unit_test(dimension_and_degree_are_those_of_known_varieties),
        cmocka_unit_test(eliminating_one_of_two_monic_equations_gives_their_resultant),
        cmocka_unit_test(saturation_removes_the_components_where_the_polynomial_vanishes),
        cmocka_unit_test(membership_in_an_ideal_and_in_its_radical),
        cmocka_unit_test(minors_are_the_determinants_of_all_square_parts),
        cmocka_unit_test(a_decomposition_has_each_component_once),
        cmocka_unit_test(degrees_beyond_the_limit_are_refused_and_cancelling_stops),
        cmocka_unit_test(a_packed_plan_keeps_its_entries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
