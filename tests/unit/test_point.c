/* Signs, root atoms and texts at points, in each of the forms that a point can take. */
#include "unit/unit.h"

#include "real/point/point.h"

static const char *const NAMES[] = {"x", "y", "z"};

static void parse(fmpz_mpoly_t poly, const char *text, const poly_ring *ring)
{
    fmpz_mpoly_init(poly, ring->z);
    assert_int_equal(fmpz_mpoly_set_str_pretty(poly, text, (const char **)NAMES, ring->z), 0);
}

static int sign_at(rq_point *point, const char *text)
{
    fmpz_mpoly_t poly;
    parse(poly, text, point_ring(point));
    int sign = 2;
    assert_int_equal(point_sign(&sign, point, poly, NULL), RQ_OK);
    fmpz_mpoly_clear(poly, point_ring(point)->z);
    return sign;
}

static bool root_atom_at(rq_point *point, relation r, slong index, const char *text)
{
    fmpz_mpoly_t poly;
    parse(poly, text, point_ring(point));
    formula *atom = formula_root(point_ring(point), 1, r, index, poly);
    bool truth = false;
    assert_int_equal(point_satisfies(&truth, point, atom, NULL), RQ_OK);
    formula_release(atom);
    fmpz_mpoly_clear(poly, point_ring(point)->z);
    return truth;
}

static void assert_text(char *text, const char *expected)
{
    assert_non_null(text);
    assert_string_equal(text, expected);
    rq_free(text);
}

/* The point is (sqrt 2, sqrt 3, 1/2). */
static void check_point(rq_point *point)
{
    assert_int_equal(sign_at(point, "x^2*y^2-12*z"), 0);
    assert_int_equal(sign_at(point, "(x+y)^4-10*(x+y)^2+1"), 0);
    assert_int_equal(sign_at(point, "10^90*((x+y)^4-10*(x+y)^2+1)-1"), -1);
    assert_int_equal(sign_at(point, "y-x"), 1);
    assert_true(root_atom_at(point, RELATION_EQ, 2, "(y^2-x^2-1)^2"));
    assert_true(root_atom_at(point, RELATION_GT, 1, "(x^2-2)*y^3+y-x"));
    assert_true(root_atom_at(point, RELATION_LT, 3, "(y-x)*(y+x)*(x*y-3)"));
    assert_true(root_atom_at(point, RELATION_GT, 2, "(y-x)*(y+x)*(x*y-3)"));
    assert_false(root_atom_at(point, RELATION_NE, 2, "(x^2-2)*y^2+y-x"));
    assert_false(root_atom_at(point, RELATION_LE, 1, "(x^2-2)*y"));

    rq_number *number = rq_point_coordinate(point, 2);
    assert_text(rq_number_rational(number), "1/2");
    rq_number_free(number);
    number = rq_point_coordinate(point, 1);
    assert_null(rq_number_rational(number));
    assert_text(rq_number_decimal(number, 10), "1.732050808");
    assert_text(rq_number_polynomial(number, "t"), "t^2-3");
    rq_number_free(number);
}

static void set_largest_root(rq_point *point, slong variable, const char *coefficients)
{
    fmpz_poly_t poly;
    algebraic_list roots;
    fmpz_poly_init(poly);
    algebraic_list_init(&roots);
    fmpz_poly_set_str(poly, coefficients);
    algebraic_list_add_roots(&roots, poly, NULL);
    point_set_algebraic(point, variable, &roots.items[roots.count - 1]);
    algebraic_list_clear(&roots);
    fmpz_poly_clear(poly);
}

/* With t = sqrt 2 + sqrt 3: x = (t^2 - 1) / 2t and y = (t^2 + 1) / 2t. */
static void add_family(point_list *points, const poly_ring *ring)
{
    const char *texts[] = {"3  -1 0 1", "3  1 0 1", "2  0 1", "2  0 2", "5  1 0 -10 0 1"};
    fmpz_poly_struct polys[5];
    for (int i = 0; i < 5; i++) {
        fmpz_poly_init(polys + i);
        fmpz_poly_set_str(polys + i, texts[i]);
    }
    point_family *family = point_family_new(polys + 4, polys + 3, polys, 3);
    assert_int_equal(point_list_add_family(points, ring, family, NULL), RQ_OK);
    point_family_release(family);
    for (int i = 0; i < 5; i++)
        fmpz_poly_clear(polys + i);
}

TEST(every_form_of_one_point_gives_the_same_answers)
{
    poly_ring *ring = ring_new(3, NAMES);
    point_list points;
    point_list_init(&points);
    add_family(&points, ring);
    assert_int_equal(points.count, 4);

    rq_point *mixed = rq_point_copy(points.items[3]);
    set_largest_root(mixed, 0, "4  0 -2 0 1");
    point_list_push(&points, mixed);
    rq_point *independent = point_new(ring);
    set_largest_root(independent, 0, "3  -2 0 1");
    set_largest_root(independent, 1, "5  6 0 -5 0 1");
    set_largest_root(independent, 2, "4  -1 2 -1 2");
    point_list_push(&points, independent);

    for (slong i = 0; i < points.count; i++) {
        rq_point *copy = rq_point_copy(points.items[i]);
        int order = 2;
        assert_int_equal(point_compare(&order, copy, points.items[3], NULL), RQ_OK);
        assert_int_equal(order, i < 3 ? -1 : 0);
        rq_point_free(copy);
    }
    for (slong i = 3; i < points.count; i++)
        check_point(points.items[i]);
    point_list_clear(&points);
    ring_release(ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_form_of_one_point_gives_the_same_answers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
