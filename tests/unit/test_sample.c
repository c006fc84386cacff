/* Sets whose components are known by construction, in random coordinates, by every method. */
#include "unit/unit.h"

#include "base/text.h"
#include "formula/parse.h"
#include "sample/certify.h"
#include "sample/sample.h"
#include "sample/values.h"

static const char *const NAMES[] = {"x", "y", "z", "w"};

/* A set in the coordinates X, Y, Z, W, and conditions that each pick out one of its components. */
typedef struct {
    slong dimension;
    const char *set;
    const char *components[5];
} known_set;

/* Writes X, Y, Z and W as the rows of a random invertible affine map. */
static char *random_coordinates(slong dimension, rq_context *context)
{
    text_buffer text;
    text_init(&text);
    text_append(&text, "let ");
    slong rotation = (slong)n_randint(context->random, (ulong)dimension);
    for (slong i = 0; i < dimension; i++) {
        text_format(&text, "%s%c = %s + (%ld)", i == 0 ? "" : ", ", "XYZW"[i],
                    NAMES[(i + rotation) % dimension], (long)n_randint(context->random, 5) - 2);
        for (slong j = 0; j < i; j++)
            text_format(&text, " + (%ld)*%s", (long)n_randint(context->random, 3) - 1,
                        NAMES[(j + rotation) % dimension]);
    }
    text_append(&text, " in ");
    return text_release(&text);
}

static formula *parse(const char *coordinates, const char *body, const poly_ring *ring, rq_context *context)
{
    text_buffer text;
    text_init(&text);
    text_format(&text, "%s%s", coordinates, body);
    formula *result = NULL;
    assert_int_equal(formula_parse_in(&result, ring, text.data, context), RQ_OK);
    text_clear(&text);
    return result;
}

static slong count_satisfying(const point_list *points, const formula *condition)
{
    slong count = 0;
    for (slong i = 0; i < points->count; i++) {
        bool truth = false;
        assert_int_equal(point_satisfies(&truth, points->items[i], condition, NULL), RQ_OK);
        count += truth;
    }
    return count;
}

/* Returns the number of points. */
static slong check_set(const known_set *known, sample_method method, rq_context *context)
{
    poly_ring *ring = ring_new(known->dimension, NAMES);
    char *coordinates = random_coordinates(known->dimension, context);
    formula *set = parse(coordinates, known->set, ring, context);
    point_list points;
    point_list_init(&points);
    assert_int_equal(sample_components_by(&points, set, method, context), RQ_OK);
    assert_int_equal(count_satisfying(&points, set), points.count);
    for (const char *const *component = known->components; *component != NULL; component++) {
        formula *condition = parse(coordinates, *component, ring, context);
        if (count_satisfying(&points, condition) == 0)
            fail_msg("method %d misses %s of %s%s", method, *component, coordinates, known->set);
        formula_release(condition);
    }
    rq_point *any = NULL;
    if (method == SAMPLE_AUTOMATIC) {
        assert_int_equal(sample_any(&any, set, context), RQ_OK);
        assert_int_equal(any != NULL, points.count > 0);
    }
    slong count = points.count;
    rq_point_free(any);
    point_list_clear(&points);
    formula_release(set);
    flint_free(coordinates);
    ring_release(ring);
    return count;
}

static void check_sets(const known_set *sets, size_t count, sample_method last_method)
{
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < count; i++)
        for (sample_method method = SAMPLE_AUTOMATIC; method <= last_method; method++)
            if (method != SAMPLE_CELLS || sets[i].dimension == 2)
                check_set(sets + i, method, context);
    rq_context_free(context);
}

TEST(unbounded_singular_and_mixed_varieties_are_met_in_each_component)
{
    const known_set sets[] = {
        {2, "X*Y = 1", {"X > 0", "X < 0"}},
        {2, "Y^2 = X^2*(X - 1)", {"X = 0", "X >= 1"}},
        {2, "(X^2 - 2)^2 + (Y^2 - 3)^2 = 0 and Y > 0", {"X > 0", "X < 0"}},
        {3, "X*Y*Z = 1", {"X > 0 and Y > 0", "X > 0 and Y < 0", "X < 0 and Y > 0", "X < 0 and Y < 0"}},
        {3, "(X*Y - 1)^2 + Z^2 = 0", {"X > 0", "X < 0"}},
        {3, "X^2 = Y^2*Z and Z < 0", {"X = 0"}},
        {3,
         "X^2 + Y^2 = 1/100 and Z^2 = 1 and Y != 0",
         {"Y > 0 and Z > 0", "Y > 0 and Z < 0", "Y < 0 and Z > 0", "Y < 0 and Z < 0"}},
        {3, "Y^2 = X and Z^2 = -X", {"X = 0"}},
        {3,
         "(X^2 - 1)*Y = 0 and (X^2 - 1)*Z^2 = 0 and X^2 + Y^2 + Z^2 != 4 and X < 1",
         {"X < -2", "X = -1 and Y^2 + Z^2 > 3", "X > -2"}},
        {3, "(X - 5)*(X^2 + Y^2 - 1) = 0 and (X - 5)*Z*Y = 0", {"X = 5", "X < 2"}},
        {4,
         "X^2 - Y^2 = 1 and Z*W = 1",
         {"X > 0 and Z > 0", "X > 0 and Z < 0", "X < 0 and Z > 0", "X < 0 and Z < 0"}},
    };
    check_sets(sets, sizeof sets / sizeof *sets, SAMPLE_DISTANCE);
}

TEST(open_sets_are_met_in_each_component)
{
    const known_set sets[] = {
        {2, "(X*Y - 1)^2 + X^2 < 1/10^6", {"X > 0", "X < 0"}},
        {2, "X*(X*Y - 1) > 0", {"X > 0", "X < 0"}},
        {2, "X^2 + Y^2 + 1 > 0", {"true"}},
        {3, "(X^2 - 1)^2 + Y^2 + Z^2 < 1/100", {"X > 0", "X < 0"}},
        {3,
         "X^2 - Y^2 - Z^2 != 1",
         {"X^2 - Y^2 - Z^2 < 1", "X > 1 and X^2 - Y^2 - Z^2 > 1", "X < 1 and X^2 - Y^2 - Z^2 > 1"}},
    };
    check_sets(sets, sizeof sets / sizeof *sets, SAMPLE_LEVEL);
}

TEST(boolean_combinations_are_met_in_each_component)
{
    const known_set sets[] = {
        {2, "X^2 + Y^2 <= 1 and X >= 1 or X*Y > 9", {"X = 1 and Y = 0", "X > 0 and X*Y > 9", "X < 0"}},
        {2, "X^2 = 1 and Y != 0 and X > 1 or X^2 = 1 and Y != 0", {"X = 1 and Y > 0", "X = 1 and Y < 0"}},
        {2, "X >= 0 and Y >= 0 and X + Y <= 1 and not X*Y > 0 and X != Y", {"X > 0", "Y > 0"}},
        {3, "X^2 + Y^2 + Z^2 <= 1 <-> X^2 + Y^2 + Z^2 < 1/2", {"X^2 + Y^2 + Z^2 < 1", "X^2 + Y^2 + Z^2 > 1"}},
    };
    check_sets(sets, sizeof sets / sizeof *sets, SAMPLE_DISTANCE);
}

TEST(unions_of_disjoint_spheres_are_met_in_each_sphere)
{
    rq_context *context = rq_context_new();
    for (slong trial = 0; trial < 6; trial++) {
        known_set known = {2 + trial % 3, NULL, {"X < 5", "X > 5 and X < 15", "X > 15"}};
        text_buffer text;
        text_init(&text);
        for (long k = 0; k < 3; k++) {
            text_format(&text, "%s((X - %ld)^2 - %ld/4", k == 0 ? "" : "*", 10 * k,
                        (long)n_randint(context->random, 4));
            for (slong v = 1; v < known.dimension; v++)
                text_format(&text, " + (%c - %ld)^2", "XYZW"[v], (long)n_randint(context->random, 9));
            text_append(&text, ")");
        }
        text_append(&text, trial < 3 ? " = 0" : " <= 0");
        known.set = text.data;
        check_set(&known, SAMPLE_PROJECTION, context);
        check_set(&known, SAMPLE_DISTANCE, context);
        text_clear(&text);
    }
    rq_context_free(context);
}

TEST(a_finite_set_gives_each_point_once)
{
    const struct {
        known_set known;
        slong count;
    } sets[] = {
        {{3, "(X^2 - 2)^2 = 0 and Y^3 = Y and (Z - X)^2*(Z^2 + 1) = 0", {NULL}}, 6},
        {{2, "(X - 1/10^50)*X = 0 and Y^2 = 2", {NULL}}, 4},
        {{2, "X^2 = 2 and Y^2 = 3 or X^4 = 4 and X*Y = X and Y > 0 or (X^2 - 2)^2 + (Y - 1)^2 <= 0", {NULL}},
         6},
        {{2, "(X*Y - 1)^2 + X^2 <= 0", {NULL}}, 0},
    };
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++)
        for (sample_method method = SAMPLE_AUTOMATIC; method <= SAMPLE_DISTANCE; method++)
            assert_int_equal(check_set(&sets[i].known, method, context), sets[i].count);
    rq_context_free(context);
}

TEST(root_atoms_are_sampled_with_and_without_a_decomposition)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, NAMES);
    formula *set = parse("", "y = root(2, y^2 - x^2 + 1) or y < root(1, x*y - 1) and y > 5", ring, context);
    const char *components[] = {"x > 1", "x < -1", "x > 0 and x < 1"};
    for (sample_method method = SAMPLE_CELLS; method <= SAMPLE_PROJECTION; method++) {
        point_list points;
        point_list_init(&points);
        assert_int_equal(sample_components_by(&points, set, method, context), RQ_OK);
        for (size_t i = 0; i < 3; i++) {
            formula *condition = parse("", components[i], ring, context);
            assert_true(count_satisfying(&points, condition) > 0);
            formula_release(condition);
        }
        point_list_clear(&points);
    }
    formula_release(set);
    ring_release(ring);
    rq_context_free(context);
}

TEST(generalized_critical_values_survive_a_change_of_coordinates)
{
    /* The last two are the polynomials of the critical and of the asymptotic values, as FLINT writes them. */
    const struct {
        slong dimension;
        const char *texts[3];
    } known[] = {
        {2, {"X*(X*Y - 1) + 2", "1", "t-2"}},   {3, {"X*(X*Y - 1) + 2", "1", "t-2"}},
        {2, {"(X*Y - 1)^2 + X^2", "t-1", "t"}}, {2, {"X^3 - 3*X + Y^2", "t^2-4", "1"}},
        {2, {"X^2*Y^2 + 1", "t-1", "t-1"}},     {3, {"X + X^2*Y + X^4*Y*Z", "1", "t"}},
    };
    rq_context *context = rq_context_new();
    fmpz_poly_t values;
    fmpz_poly_init(values);
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        poly_ring *ring = ring_new(known[i].dimension, NAMES);
        char *coordinates = random_coordinates(known[i].dimension, context);
        text_buffer text;
        text_init(&text);
        text_format(&text, "%s > 0", known[i].texts[0]);
        formula *atom = parse(coordinates, text.data, ring, context);
        fmpz_mpoly_t f;
        fmpz_mpoly_init(f, ring->z);
        fmpz_mpoly_scalar_mul_si(f, atom->poly, atom->relation == RELATION_GT ? 1 : -1, ring->z);
        for (int kind = 1; kind <= 2; kind++) {
            assert_int_equal((kind == 1 ? values_critical : values_asymptotic)(values, f, ring, context),
                             RQ_OK);
            char *found = fmpz_poly_get_str_pretty(values, "t");
            assert_string_equal(found, known[i].texts[kind]);
            flint_free(found);
        }
        fmpz_mpoly_clear(f, ring->z);
        formula_release(atom);
        text_clear(&text);
        flint_free(coordinates);
        ring_release(ring);
    }
    fmpz_poly_clear(values);
    rq_context_free(context);
}

TEST(only_a_point_next_to_a_regular_zero_is_certified)
{
    const struct {
        const char *equation;
        bool certified;
    } cases[] = {
        {"x^2 + y^2 = 2", true}, {"x^2 + y^2 = 2 + 1/10^30", false}, {"(x - y)^2 + 1/10^200 = 0", false}};
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, NAMES);
    const fmpq ones[] = {{1, 1}, {1, 1}};
    point_list points;
    point_list_init(&points);
    point_list_push(&points, point_from_rationals(ring, ones));
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        formula *atom = parse("", cases[i].equation, ring, context);
        poly_set equations;
        poly_set_init(&equations, ring);
        formula_collect(&equations, atom);
        bool certified = !cases[i].certified;
        assert_int_equal(certify_zeros(&certified, &points, &equations, context), RQ_OK);
        assert_int_equal(certified, cases[i].certified);
        poly_set_clear(&equations);
        formula_release(atom);
    }
    point_list_clear(&points);
    ring_release(ring);
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unbounded_singular_and_mixed_varieties_are_met_in_each_component),
        cmocka_unit_test(open_sets_are_met_in_each_component),
        cmocka_unit_test(boolean_combinations_are_met_in_each_component),
        cmocka_unit_test(unions_of_disjoint_spheres_are_met_in_each_sphere),
        cmocka_unit_test(a_finite_set_gives_each_point_once),
        cmocka_unit_test(root_atoms_are_sampled_with_and_without_a_decomposition),
        cmocka_unit_test(generalized_critical_values_survive_a_change_of_coordinates),
        cmocka_unit_test(only_a_point_next_to_a_regular_zero_is_certified),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
