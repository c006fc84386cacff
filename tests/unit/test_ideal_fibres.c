/* Parametrizations and minimal polynomials, checked by exact substitution and against closed forms. */
#include "unit/ideal_support.h"

#include "base/array.h"
#include "ideal/solve/digits.h"
#include "ideal/solve/family.h"
#include "ideal/solve/parametrization.h"
#include "modular/images.h"
#include "sample/solutions.h"

/* Substitutes the point's parameters and the coordinates, as polynomials modulo the parametrization's. */
static void assert_solves(const parametrization *result, const poly_set *system, const fmpq *point)
{
    slong count = system->ring->count;
    slong parameter_count = count - result->variable_count;
    fmpq_poly_struct *values = array_new(fmpq_poly_struct, count + 4);
    fmpq_poly_struct **pointers = array_new(fmpq_poly_struct *, count + 4);
    for (slong i = 0; i < count + 4; i++)
        fmpq_poly_init(pointers[i] = values + i);
    fmpq_poly_struct *modulus = values + count;
    fmpq_poly_struct *inverse = values + count + 1;
    fmpq_poly_struct *work = values + count + 2;
    fmpq_poly_struct *form = values + count + 3;
    fmpq_poly_set_fmpz_poly(modulus, result->polynomial);
    fmpq_poly_set_fmpz_poly(values, result->denominator);
    fmpq_poly_xgcd(work, inverse, form, values, modulus);
    assert_true(fmpq_poly_is_one(work));

    fmpq_poly_set_str(form, "2  0 -1");
    for (slong i = 0; i < count; i++) {
        if (i < parameter_count) {
            fmpq_poly_set_fmpq(values + i, point + i);
            continue;
        }
        fmpq_poly_set_fmpz_poly(values + i, result->numerators + i - parameter_count);
        fmpq_poly_mul(values + i, values + i, inverse);
        fmpq_poly_rem(values + i, values + i, modulus);
        fmpq_poly_scalar_mul_fmpz(work, values + i, result->form + i - parameter_count);
        fmpq_poly_add(form, form, work);
    }
    fmpq_poly_rem(form, form, modulus);
    assert_true(fmpq_poly_is_zero(form));

    fmpq_mpoly_t equation;
    fmpq_mpoly_init(equation, system->ring->q);
    for (slong i = 0; i < system->count; i++) {
        fmpz_mpoly_set(equation->zpoly, system->items + i, system->ring->z);
        fmpq_one(equation->content);
        fmpq_mpoly_reduce(equation, system->ring->q);
        assert_true(fmpq_mpoly_compose_fmpq_poly(work, equation, pointers, system->ring->q));
        fmpq_poly_rem(work, work, modulus);
        assert_true(fmpq_poly_is_zero(work));
    }
    fmpq_mpoly_clear(equation, system->ring->q);
    for (slong i = 0; i < count + 4; i++)
        fmpq_poly_clear(values + i);
    flint_free(values);
    flint_free(pointers);
}

/* A count of -1 stands for infinitely many. */
static void assert_solutions(const char *variables, const char *text, slong count, slong degree,
                             rq_context *context)
{
    poly_set system;
    parametrization result;
    bool finite = false;
    ideal_from_text(&system, variables, text);
    parametrization_init(&result, system.ring->count);
    assert_int_equal(ideal_parametrize(&result, &finite, &system, context), RQ_OK);
    assert_int_equal(finite ? fmpz_poly_degree(result.polynomial) : -1, count);
    assert_int_equal(result.degree, degree);
    if (count > 0 && *variables != '\0')
        assert_solves(&result, &system, NULL);
    parametrization_clear(&result);
    poly_set_clear(&system);
}

TEST(each_solution_is_found_once)
{
    rq_context *context = rq_context_new();
    for (int choice = KERNEL_PORTABLE; choice <= KERNEL_AVX512; choice++) {
        context->kernel = (kernel_choice)choice;
        assert_solutions("x", "3*x - 1", 1, 1, context);
        assert_solutions("xy", "x^2 + y^2 - 1, x - 3*y^3", 6, 6, context);
        assert_solutions("xyz", "x^2 - x, y^2 - y, z^2 - z", 8, 8, context);
        assert_solutions("xy", "x^2, y^2", 1, 4, context);
        assert_solutions("xy", "(x - 1)^2, (x - 1)*y, y^2", 1, 3, context);
        assert_solutions("xy", "(x^2 - 2)^2*x, (y - x)^3*(y + 1)", 6, 20, context);
        /* The last variable has one value, at a double point that hides a simple one. */
        assert_solutions("xy", "x^2 - x, x*y, y^2", 2, 3, context);
        assert_solutions("wxyz", "w^2, x^2 - x, y^2 - y, z^3 - z^2", 8, 24, context);
        assert_solutions("wxyz", "w*x - 1, y - z, z^2 - 2", -1, 0, context);
        assert_solutions("xy", "x*y - 1, x", 0, 0, context);
        assert_solutions("xy", "x*y, x^2 - x", -1, 0, context);
        assert_solutions("xy", "", -1, 0, context);
        assert_solutions("", "", 1, 1, context);
        assert_solutions("", "2", 0, 0, context);
    }
    rq_context_free(context);
}

TEST(an_unlucky_learning_prime_changes_no_solution)
{
    const struct {
        const char *text;
        slong count;
    } known[] = {{"%lu*x^2 + x, y - x", 2},
                 {"x^2 - %lu, y", 2},
                 {"x^2 - 1, x^2 + %lu*x - 1, y", 0},
                 {"x + y, x + y + %lu*y", 1},
                 {"%lu*x - 1, y", 1},
                 {"x^2 - x, y - %lu*x", 2},
                 {"x^2 - x, y^2 - y, x^2 - x + %lu*y", 2}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        char text[96];
        snprintf(text, sizeof text, known[i].text, first_learning_prime());
        rq_context *context = rq_context_new();
        assert_solutions("xy", text, known[i].count, known[i].count, context);
        rq_context_free(context);
    }
}

/* x has 30 values and y has 5. In the second system some solutions are double. */
TEST(an_unknown_that_separates_becomes_the_form)
{
    const char *texts[] = {"x^6 - x - y, y^5 - y - 3", "(x^5 - x - y)*(x - y)^2, y^5 - y - 3"};
    rq_context *context = rq_context_new();
    for (int i = 0; i < 2; i++) {
        poly_set system;
        parametrization result;
        bool finite = false;
        ideal_from_text(&system, "xy", texts[i]);
        parametrization_init(&result, 2);
        assert_int_equal(ideal_parametrize(&result, &finite, &system, context), RQ_OK);
        assert_int_equal(fmpz_poly_degree(result.polynomial), 30);
        assert_true(fmpz_is_one(result.form) && fmpz_is_zero(result.form + 1));
        assert_solves(&result, &system, NULL);
        parametrization_clear(&result);
        poly_set_clear(&system);
    }
    rq_context_free(context);
}

/* Large enough for the matrix to be taken one lane at a time. Solutions are known by their number. */
TEST(a_large_system_gives_the_same_answer_on_two_threads)
{
    poly_set system;
    parametrization results[2];
    ideal_from_text(
        &system, "vwxyz",
        "v^3 + w*z + x - 1, w^3 + x*z - y + v, x^3 + y*v + z, y^3 - z*w + x + 1, z^3 + v*w + x*y - y");
    for (int i = 0; i < 2; i++) {
        rq_context *context = rq_context_new();
        rq_context_set_threads(context, i + 1);
        bool finite = false;
        parametrization_init(results + i, 5);
        assert_int_equal(ideal_parametrize(results + i, &finite, &system, context), RQ_OK);
        assert_int_equal(fmpz_poly_degree(results[i].polynomial), 243);
        rq_context_free(context);
    }
    assert_true(fmpz_poly_equal(results[0].polynomial, results[1].polynomial));
    for (slong v = 0; v < 5; v++)
        assert_true(fmpz_poly_equal(results[0].numerators + v, results[1].numerators + v));
    parametrization_clear(results);
    parametrization_clear(results + 1);
    poly_set_clear(&system);
}

/* The last variable does not separate the 3 * 4 * 4 * 3 real points, and their family is too large to factor.
 */
TEST(threads_find_the_same_points_of_a_large_grid)
{
    poly_set system;
    parametrization results[2];
    ideal_from_text(&system, "wxyz",
                    "w^3 - 101*w + 19, (3*x - 1)*(x^3 - 5*x + 1), y^4 - 11*y^2 + y + 3, z^3 - 101*z + 17");
    for (int i = 0; i < 2; i++) {
        rq_context *context = rq_context_new();
        rq_context_set_threads(context, 1 + 2 * i);
        bool finite = false;
        point_list points;
        point_list_init(&points);
        parametrization_init(results + i, 4);
        assert_int_equal(ideal_parametrize(results + i, &finite, &system, context), RQ_OK);
        assert_true(roots_are_costly(results[i].polynomial));
        assert_int_equal(real_solutions(&points, results + i, &system, context), RQ_OK);
        assert_int_equal(point_list_recognise_rationals(&points, context), RQ_OK);
        assert_int_equal(points.count, 144);
        slong thirds = 0;
        for (slong k = 0; k < points.count; k++) {
            const fmpq *x = point_rational(points.items[k], 1);
            thirds += x != NULL && fmpz_is_one(fmpq_numref(x)) && fmpz_equal_ui(fmpq_denref(x), 3);
            assert_null(point_rational(points.items[k], 0));
        }
        assert_int_equal(thirds, 36);
        point_list_clear(&points);
        rq_context_free(context);
    }
    assert_true(fmpz_poly_equal(results[0].polynomial, results[1].polynomial));
    parametrization_clear(results);
    parametrization_clear(results + 1);
    poly_set_clear(&system);
}

TEST(special_fibres_are_solved_like_generic_ones)
{
    const struct {
        const char *text;
        slong counts[4]; /* at a = -1, 0, 1, 2 */
    } known[] = {{"x^2 - a, y - x", {2, 1, 2, 2}},
                 {"a*x^2 + x - 1, (a - 1)*(y - x)", {2, 1, -1, 2}},
                 {"(x - a)^2*(x - 1), (y - x)^2*(y + a)", {3, 3, 2, 4}},
                 {"x - a, x*(x - 2), y^2 - 3", {0, 2, 0, 2}},
                 {"x*y*a - 1", {-1, 0, -1, -1}}};
    rq_context *context = rq_context_new();
    fmpq_t point;
    fmpq_init(point);
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        poly_set system;
        fibre_solver *solver = NULL;
        parametrization result;
        ideal_from_text(&system, "axy", known[i].text);
        parametrization_init(&result, 2);
        assert_int_equal(fibre_solver_new(&solver, &system, 1, context), RQ_OK);
        for (slong a = -1; a <= 2; a++) {
            bool finite = false;
            fmpq_set_si(point, a, 1);
            assert_int_equal(fibre_solver_solve(&result, &finite, solver, point, context), RQ_OK);
            assert_int_equal(finite ? fmpz_poly_degree(result.polynomial) : -1, known[i].counts[a + 1]);
            if (known[i].counts[a + 1] > 0)
                assert_solves(&result, &system, point);
        }
        parametrization_clear(&result);
        fibre_solver_free(solver);
        poly_set_clear(&system);
    }
    fmpq_clear(point);
    rq_context_free(context);
}

/* The last polynomial of the text is g, and `expected` has the coefficients of its minimal polynomial.
 * The point with a = 0 is special. */
static void assert_family(const char *text, const char *expected, slong dimension, bool lucky_at_zero,
                          rq_context *context)
{
    enum { POINTS = 21, MOST = 6 };
    poly_set system;
    poly_set coefficients;
    ideal_family *family = NULL;
    ideal_from_text(&system, "abxyz", text);
    ideal_from_text(&coefficients, "ab", expected);
    system.count--;
    assert_int_equal(ideal_family_new(&family, &system, system.items + system.count, 2, context), RQ_OK);
    system.count++;
    assert_int_equal(ideal_family_degree(family), coefficients.count - 1);
    assert_int_equal(ideal_family_dimension(family), dimension);

    nmod_t modulus;
    nmod_init(&modulus, prime_random(context));
    ulong points[2 * POINTS];
    ulong found[MOST * POINTS];
    bool lucky[POINTS];
    for (int i = 0; i < 2 * POINTS; i++)
        points[i] = i == 2 * 9 ? 0 : residue_random(context);
    assert_int_equal(ideal_family_evaluate(found, lucky, family, modulus.n, points, POINTS, context), RQ_OK);
    for (slong i = 0; i < POINTS; i++) {
        assert_int_equal(lucky[i], i != 9 || lucky_at_zero);
        const ulong *point = points + 2 * i;
        const fmpz_mpoly_ctx_struct *z = coefficients.ring->z;
        ulong lead =
            fmpz_mpoly_evaluate_all_nmod(coefficients.items + coefficients.count - 1, point, z, modulus);
        for (slong k = 0; lucky[i] && k < coefficients.count; k++)
            assert_int_equal(nmod_mul(found[i * coefficients.count + k], lead, modulus),
                             fmpz_mpoly_evaluate_all_nmod(coefficients.items + k, point, z, modulus));
    }
    ideal_family_free(family);
    poly_set_clear(&coefficients);
    poly_set_clear(&system);
}

TEST(a_family_gives_the_minimal_polynomial_at_each_lucky_point)
{
    for (int choice = KERNEL_PORTABLE; choice <= KERNEL_AVX512; choice++) {
        rq_context *context = rq_context_new();
        rq_context_set_threads(context, 1 + choice % 2);
        context->kernel = (kernel_choice)choice;
        assert_family("a*x^2 + b*x + 1, y - x, z, y", "1, b, a", 0, false, context);
        assert_family("x^2 - b, y^2 - 1, z^2 - 2, a*x*y", "-a^2*b, 0, 1", 0, false, context);
        assert_family("x^3, y - a, z, x + b", "-b^3, 3*b^2, -3*b, 1", 0, true, context);
        assert_family("x^2 + y^2 - 1, b*x - a*y, a*x + b*y", "-a^2 - b^2, 0, 1", 1, true, context);
        assert_family("(x*y + z - a)*(x*y + z - b), x*y + z", "a*b, -a - b, 1", 2, true, context);
        assert_family("x - a, x, y", "1", -1, false, context);
        rq_context_free(context);
    }
}

TEST(values_over_the_rationals_are_finite_or_reported)
{
    const char *const cases[][2] = {{"2*x^2 - 3, y^2 - x, y", "5  -3 0 0 0 2"},
                                    {"(x*y - 1)^2*(3*x*y - 1), x*y", "4  -1 5 -7 3"},
                                    {"x, x - 1, y", "1  1"},
                                    {"x, 0", "2  0 1"},
                                    {"x*y - 1, x", NULL}};
    rq_context *context = rq_context_new();
    fmpz_poly_t minimal;
    fmpz_poly_init(minimal);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        poly_set system;
        bool finite = false;
        ideal_family *family = NULL;
        ideal_from_text(&system, "xy", cases[i][0]);
        const fmpz_mpoly_struct *value = system.items + --system.count;
        assert_int_equal(ideal_minimal_polynomial(minimal, &finite, &system, value, context), RQ_OK);
        assert_int_equal(finite, cases[i][1] != NULL);
        assert_int_equal(ideal_family_new(&family, &system, value, 0, context),
                         finite ? RQ_OK : RQ_UNSUPPORTED);
        char *text = fmpz_poly_get_str(minimal);
        if (finite)
            assert_string_equal(text, cases[i][1]);
        flint_free(text);
        ideal_family_free(family);
        system.count++;
        poly_set_clear(&system);
    }
    fmpz_poly_clear(minimal);
    rq_context_free(context);
}

static void assert_real_part(const char *variables, const char *text, slong kept, slong real)
{
    rq_context *context = rq_context_new();
    poly_set system;
    parametrization result;
    root_list roots;
    ideal_from_text(&system, variables, text);
    parametrization_init(&result, system.ring->count);
    root_list_init(&roots);
    bool finite = false;
    assert_int_equal(ideal_parametrize_real(&result, &finite, &system, roots_exist, context), RQ_OK);
    assert_true(finite);
    assert_int_equal(fmpz_poly_degree(result.polynomial), kept);
    assert_int_equal(roots_isolate(&roots, result.polynomial, context), RQ_OK);
    assert_int_equal(roots.count, real);
    if (kept > 0 && kept < 30)
        assert_solves(&result, &system, NULL);
    root_list_clear(&roots);
    parametrization_clear(&result);
    poly_set_clear(&system);
    rq_context_free(context);
}

/* A factor with a real root stays whole, as x^3 - 2 does. Where the last coordinate cuts nothing, all stay.
 */
TEST(only_solutions_that_are_not_real_are_left_out)
{
    assert_real_part("xyz", "(x^3-2)*(x^2+1), (y^2-3)*(y^4+y+1), (z-x)*(z^4+7)", 6, 2);
    assert_real_part("xyz", "(x^2-2)*(x^2+1)^2*(x^2+2), (y^2-3)*(y^4+y+1), (z^2-5)*(z^4+7)", 8, 8);
    assert_real_part("xyz", "(x^3-2)*(x^2+1), (y^2-3)*(y^4+y+1), (z^2+1)*(z^4+7)", 0, 0);
    assert_real_part("xyz", "(x^3-2)*(x^2+1), (y^2-3)*(y^4+1), z^5-3", 150, 2);
}

static rq_status replay_shape(lanes *image, lane_mask *unlucky, lanes *scratch, const lane_field *field,
                              const void *shape, rq_context *context)
{
    return shape_image(image, unlucky, scratch, shape, NULL, field, context);
}

static void assert_digits_agree(const char *variables, const char *text, bool liftable, kernel_choice choice)
{
    rq_context *context = rq_context_new();
    context->kernel = choice;
    poly_set system;
    ideal_from_text(&system, variables, text);
    solution_shape *shape = NULL;
    assert_int_equal(shape_find(&shape, &system, 0, false, context), RQ_OK);
    slong length = (shape->unknown_count + 1) * shape->value_count;
    image_source source = {replay_shape, shape, length, trace_scratch_length(&shape->program)};
    fmpz *expected = array_new(fmpz, length + 1);
    fmpz *found = array_new(fmpz, length + 1);
    bool lifted = false;
    assert_int_equal(images_lift(expected, expected + length, &lifted, &source, context), RQ_OK);
    assert_true(lifted);
    assert_int_equal(digits_lift(found, found + length, &lifted, shape, &system, 1e9, context), RQ_OK);
    assert_int_equal(lifted, liftable);
    assert_true(!lifted || _fmpz_vec_equal(found, expected, length + 1));
    _fmpz_vec_clear(expected, length + 1);
    _fmpz_vec_clear(found, length + 1);
    shape_free(shape);
    poly_set_clear(&system);
    rq_context_free(context);
}

/* With long coefficients the primes change midway. The last system has a double solution modulo the first
 * prime. */
TEST(hensel_lifting_gives_what_replays_give)
{
    const char *dense =
        "(99991*x+7*y-z+3)^3 - 5*y*z + 1, (x-88883*y+2)^3 + z^2*x - 4, (x+y+77773*z)^3 - y + 9";
    for (int choice = KERNEL_PORTABLE; choice <= KERNEL_AVX512; choice++)
        assert_digits_agree("xyz", dense, true, (kernel_choice)choice);
    assert_digits_agree("xy", "3^150*x^5 - 7^90*y^2 + x*y - 1, 5^99*y^5 + x^3*y - 11^70*x + 2", true,
                        KERNEL_BEST);
    assert_digits_agree("xy", "x*(x^4 - 3^20*x - 1), y*(y^5 - 5^20), x*y*(y^5 - 5^20), 0", true, KERNEL_BEST);
    assert_digits_agree("x", "7^300*x^33 - 2^700*x + 1", false, KERNEL_BEST);
    assert_digits_agree("xy", "(x^3 - 3^90*y - 1)^2, y^9 - x - 5", false, KERNEL_BEST);
    assert_digits_agree("x", "(x - 1)*(x - 2^50 + 26)*(x^30 - 3^240*x + 1)", false, KERNEL_BEST);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_solution_is_found_once),
        cmocka_unit_test(an_unlucky_learning_prime_changes_no_solution),
        cmocka_unit_test(an_unknown_that_separates_becomes_the_form),
        cmocka_unit_test(a_large_system_gives_the_same_answer_on_two_threads),
        cmocka_unit_test(threads_find_the_same_points_of_a_large_grid),
        cmocka_unit_test(only_solutions_that_are_not_real_are_left_out),
        cmocka_unit_test(hensel_lifting_gives_what_replays_give),
        cmocka_unit_test(special_fibres_are_solved_like_generic_ones),
        cmocka_unit_test(a_family_gives_the_minimal_polynomial_at_each_lucky_point),
        cmocka_unit_test(values_over_the_rationals_are_finite_or_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
