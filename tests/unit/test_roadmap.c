/* The enclosures that certified steps rest on, and every roadmap method through the public calls. */
#include "unit/unit.h"

#include "formula/parse.h"
#include "realqe/roadmap.h"
#include "roadmap/cells/complex.h"
#include "roadmap/deform/guide.h"
#include "roadmap/deform/sleeve.h"
#include "roadmap/morse/walker.h"

enum { EXACT_BITS = 4000 };

static double draw(rq_context *context, int exponent)
{
    return ldexp((double)(n_randlimb(context->random) >> 11) - 0x1p52, exponent - 52);
}

static void assert_contains(ball outer, const arb_t value)
{
    arb_t gap;
    arb_t radius;
    arb_init(gap);
    arb_init(radius);
    arb_set_d(gap, outer.mid);
    arb_set_d(radius, outer.radius);
    arb_sub(gap, gap, value, EXACT_BITS);
    arb_abs(gap, gap);
    assert_true(arb_le(gap, radius));
    arb_clear(gap);
    arb_clear(radius);
}

static void set_end(arb_t end, ball a, int side)
{
    arb_t radius;
    arb_init(radius);
    arb_set_d(radius, side * a.radius);
    arb_set_d(end, a.mid);
    arb_add(end, end, radius, EXACT_BITS);
    arb_clear(radius);
}

TEST(ball_operations_contain_the_exact_results)
{
    rq_context *context = rq_context_new();
    arb_ptr exact = _arb_vec_init(3);
    for (int round = 0; round < 2000; round++) {
        int exponent = round % 10 == 0 ? -560 : round % 40;
        ball a = {draw(context, exponent), round % 3 == 0 ? 0 : fabs(draw(context, exponent - round % 60))};
        ball b = {draw(context, -exponent / 2), round % 5 < 2 ? 0 : fabs(draw(context, -30))};
        set_end(exact, a, round % 2 == 0 ? 1 : -1);
        set_end(exact + 1, b, round % 4 < 2 ? 1 : -1);
        arb_add(exact + 2, exact, exact + 1, EXACT_BITS);
        assert_contains(ball_add(a, b), exact + 2);
        arb_mul(exact + 2, exact, exact + 1, EXACT_BITS);
        assert_contains(ball_mul(a, b), exact + 2);
        assert_contains(ball_from_arb(exact + 2), exact + 2);
        arb_inv(exact + 2, exact, EXACT_BITS);
        if (ball_sign(a) != 0)
            assert_contains(ball_invert(a), exact + 2);
    }
    _arb_vec_clear(exact, 3);
    rq_context_free(context);
}

TEST(a_number_beyond_the_doubles_stays_in_its_ball)
{
    arb_t value;
    arb_init(value);
    for (int exponent = 1015; exponent < 1030; exponent++) {
        arb_set_si(value, exponent % 2 == 0 ? 3 : -3);
        arb_mul_2exp_si(value, value, exponent);
        assert_contains(ball_from_arb(value), value);
    }
    arb_clear(value);
}

static void assert_derivative(ball enclosure, const fmpz_mpoly_t poly, slong first, slong second,
                              arb_srcptr point, const poly_ring *ring)
{
    fmpz_mpoly_t derivative;
    arb_t value;
    fmpz_mpoly_init(derivative, ring->z);
    arb_init(value);
    fmpz_mpoly_set(derivative, poly, ring->z);
    if (first >= 0)
        fmpz_mpoly_derivative(derivative, derivative, first, ring->z);
    if (second >= 0)
        fmpz_mpoly_derivative(derivative, derivative, second, ring->z);
    poly_on_box(value, derivative, point, EXACT_BITS, ring);
    arb_mul_2exp_si(value, value, -FLINT_ABS(fmpz_mpoly_max_bits(poly)));
    assert_contains(enclosure, value);
    arb_clear(value);
    fmpz_mpoly_clear(derivative, ring->z);
}

TEST(a_jet_contains_the_derivatives_at_the_corners_of_its_box)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(3, NULL);
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    arb_ptr centre = _arb_vec_init(6);
    arb_ptr corner = centre + 3;
    for (int round = 0; round < 100; round++) {
        do
            fmpz_mpoly_randtest_bound(poly, context->random, 1 + round % 8, 20, 5, ring->z);
        while (poly->length == 0);
        double radius[3];
        for (int i = 0; i < 3; i++) {
            ball side = {draw(context, 2), fabs(draw(context, -round % 30))};
            radius[i] = side.radius;
            arb_set_d(centre + i, side.mid);
            set_end(corner + i, side, draw(context, 0) < 0 ? -1 : 1);
        }
        jet_plan plan;
        jet expansion;
        jet_plan_init(&plan, poly, ring);
        jet_init(&expansion, &plan);
        jet_expand(&expansion, centre, 128);
        jet_enclose(&expansion, radius);
        assert_derivative(expansion.value, poly, -1, -1, corner, ring);
        for (int i = 0; i < 3; i++) {
            assert_derivative(expansion.gradient[i], poly, i, -1, corner, ring);
            for (int j = 0; j <= i; j++)
                assert_derivative(expansion.hessian[i][j], poly, i, j, corner, ring);
        }
        jet_clear(&expansion);
        jet_plan_clear(&plan);
    }
    _arb_vec_clear(centre, 6);
    fmpz_mpoly_clear(poly, ring->z);
    ring_release(ring);
    rq_context_free(context);
}

/* The branch y > 0 of y^2 = x^2 - 2^-40 ends just beside the origin, where another lines up with it. */
TEST(no_tube_jumps_a_narrow_gap)
{
    rq_context *context = rq_context_new();
    formula *curve = NULL;
    assert_int_equal(formula_parse(&curve, "y^2 = x^2 - 1/2^40", context), RQ_OK);
    jet_plan plan;
    jet_plan_init(&plan, curve->poly, curve->ring);
    landscape land = {.plans = &plan, .poly_count = 1, .variable_count = 2, .equations = 1, .precision = 128};
    lagrangian *model = lagrangian_new(&land);
    subsystem chart;
    subsystem_init(&chart, index_bit(2), index_bit(1));
    site point;
    site_init(&point);
    arb_one(point.mid);
    arb_one(point.mid + 1);
    assert_true(krawczyk_locate(&point, &chart, model) && krawczyk_tighten(&point, &chart, model));
    for (int exponent = -6; exponent <= 4; exponent++) {
        ball offset[MAX_UNKNOWNS];
        ball move[MAX_UNKNOWNS] = {{-ldexp(1, exponent), 0}};
        tube step;
        assert_true(krawczyk_focus(offset, &chart, model, &point, 128));
        subsystem_complete(move, &chart, model);
        if (exponent <= -4 || exponent >= 0)
            assert_int_equal(krawczyk_tube(&step, &chart, model, offset, move), exponent < 0);
    }
    site_clear(&point);
    lagrangian_free(model);
    jet_plan_clear(&plan);
    formula_release(curve);
    rq_context_free(context);
}

/* Long arcs with falling terms, as descents make them, that cross the wall of the inequality or stay on one
 * side. */
TEST(no_arc_is_proved_below_a_value_that_it_reaches)
{
    enum { PRECISION = 80, SAMPLES = 32 };
    static const slong centre[] = {5, -3};
    rq_context *context = rq_context_new();
    formula *condition = NULL;
    assert_int_equal(formula_parse(&condition, "y^2 = x^3 and x + y >= 0 and x^2 < 50", context), RQ_OK);
    road_set set;
    basic_cover cover;
    penalty function;
    penalty_jet here;
    road_set_init(&set, condition, NULL, 0);
    assert_int_equal(basic_cover_init(&cover, &set, context), RQ_OK);
    assert_int_equal(penalty_init(&function, &set, cover.sets.items[0], centre, context), RQ_OK);
    function.weight_bits = 8;
    penalty_jet_init(&here, &function, 1, EXACT_BITS / 10);
    arb_ptr point = _arb_vec_init(4);
    arb_ptr value = point + 2;
    arb_ptr highest = point + 3;
    int proved = 0;
    for (int round = 0; round < 60; round++) {
        guide path = {.variable_count = 2};
        arb_poly_struct *arc = guide_push(&path);
        for (int entry = 0; entry < 2 * (2 + round % 30); entry++) {
            arb_set_d(value, draw(context, -3 * (entry / 4)));
            arb_poly_set_coeff_arb(arc + entry % 2, entry / 2, value);
        }
        arb_zero(highest);
        for (int sample = 0; sample <= SAMPLES; sample++) {
            arb_set_d(value, (double)sample / SAMPLES);
            for (int i = 0; i < 2; i++)
                arb_poly_evaluate(point + i, arc + i, value, here.precision);
            assert_true(penalty_jet_at(&here, point));
            arb_max(highest, highest, here.value, here.precision);
        }
        assert_false(penalty_stays_below(&function, arc, highest, false, PRECISION));
        arb_mul_si(highest, highest, 5, PRECISION);
        proved += penalty_stays_below(&function, arc, highest, false, PRECISION);
        guide_clear(&path);
    }
    assert_true(proved > 50);
    _arb_vec_clear(point, 4);
    penalty_jet_clear(&here);
    penalty_clear(&function);
    basic_cover_clear(&cover);
    road_set_clear(&set);
    formula_release(condition);
    rq_context_free(context);
}

/* Chords of a hyperbola whose sheets are 1/512 apart. One from sheet to sheet can hug an asymptote. */
TEST(no_arc_retracts_from_one_component_to_another)
{
    enum { PRECISION = 128 };
    static const slong centre[] = {5, -3};
    rq_context *context = rq_context_new();
    formula *condition = NULL;
    assert_int_equal(formula_parse(&condition, "y^2 - x^2 = 1/1048576", context), RQ_OK);
    road_set set;
    penalty function;
    penalty_jet here;
    sleeve around;
    road_set_init(&set, condition, NULL, 0);
    assert_int_equal(penalty_init(&function, &set, (basic_set){{0, 1, 0}}, centre, context), RQ_OK);
    penalty_jet_init(&here, &function, 1, PRECISION);
    sleeve_init(&around, &function);
    arb_ptr ends = _arb_vec_init(7);
    arb_ptr ceiling = ends + 6;
    mag_ptr excess = _mag_vec_init(1);
    arb_set_si(ceiling, 100);
    int retracted[2] = {0, 0};
    for (int round = 0; round < 400; round++) {
        int across = round % 2;
        double x = draw(context, -(round / 2 % 14));
        for (slong side = 0; side < 2; side++) {
            arb_set_d(ends + 2 * side, x);
            arb_set_d(ends + 2 * side + 1, (across && side == 1 ? -1 : 1) * hypot(x, 0x1p-10));
            x *= (across && round % 4 == 1 ? -1 : 1) * (1 + draw(context, -4));
        }
        guide path = {.variable_count = 2};
        slong play = 0;
        assert_true(penalty_jet_at(&here, ends));
        penalty_jet_gradient(ends + 4, &here, ends, 0);
        assert_true(sleeve_place(&around, &here));
        retracted[across] += sleeve_retracts(&play, &around, guide_push_segment(&path, ends, ends + 2),
                                             ceiling, excess, PRECISION);
        guide_clear(&path);
    }
    assert_true(retracted[0] > 190);
    assert_int_equal(retracted[1], 0);
    _mag_vec_clear(excess, 1);
    _arb_vec_clear(ends, 7);
    sleeve_clear(&around);
    penalty_jet_clear(&here);
    penalty_clear(&function);
    road_set_clear(&set);
    formula_release(condition);
    rq_context_free(context);
}

static const char *const SPACE[] = {"x", "y", "z"};

static void assert_joined(const rq_roadmap *roadmap, size_t from, size_t to)
{
    size_t *edges = NULL;
    size_t count = 0;
    assert_true(rq_roadmap_path(&edges, &count, roadmap, from, to));
    for (size_t i = 0; i < count; i++) {
        rq_roadmap_edge edge = rq_roadmap_edge_at(roadmap, edges[i]);
        assert_true(edge.from == from || edge.to == from);
        from = edge.from + edge.to - from;
    }
    assert_int_equal(from, to);
    rq_free(edges);
}

TEST(every_method_finds_the_arcs_of_two_cut_circles)
{
    const char *points[] = {"0", "1", "1", "3/5", "4/5", "1", "0", "1", "-1"};
    for (int method = RQ_ROADMAP_AUTO; method <= RQ_ROADMAP_DEFORMATION; method++) {
        rq_context *context = rq_context_new();
        rq_formula *arcs = NULL;
        rq_roadmap *roadmap = NULL;
        assert_int_equal(
            rq_formula_parse(&arcs, "x^2 + y^2 = 1 and z^2 = 1 and x*y < 1/2 and y >= 0", context), RQ_OK);
        assert_int_equal(rq_roadmap_compute(&roadmap, arcs, SPACE, 3, points, 3, method, context), RQ_OK);
        assert_int_equal(rq_roadmap_component_count(roadmap), 4);
        assert_joined(roadmap, rq_roadmap_anchor(roadmap, 0), rq_roadmap_anchor(roadmap, 1));
        assert_false(rq_roadmap_path(NULL, NULL, roadmap, rq_roadmap_anchor(roadmap, 0),
                                     rq_roadmap_anchor(roadmap, 2)));
        rq_roadmap_free(roadmap);
        rq_formula_free(arcs);
        rq_context_free(context);
    }
}

TEST(a_seam_joins_only_the_lobe_that_it_touches)
{
    const char *points[] = {"1", "0", "1/2", "0", "-1/2", "0"};
    rq_context *context = rq_context_new();
    rq_formula *lobes = NULL;
    rq_roadmap *roadmap = NULL;
    assert_int_equal(rq_formula_parse(&lobes, "(x^2 + y^2)^2 < x^2 - y^2 or x = 1 and y = 0", context),
                     RQ_OK);
    assert_int_equal(
        rq_roadmap_compute(&roadmap, lobes, SPACE, 2, points, 3, RQ_ROADMAP_DEFORMATION, context), RQ_OK);
    assert_int_equal(rq_roadmap_component_count(roadmap), 2);
    assert_joined(roadmap, rq_roadmap_anchor(roadmap, 0), rq_roadmap_anchor(roadmap, 1));
    rq_roadmap_free(roadmap);
    rq_formula_free(lobes);
    rq_context_free(context);
}

static void cancel_after(void *data, const char *step, long done, long total)
{
    (void)step;
    (void)done;
    (void)total;
    rq_context ***countdown = data;
    if (**countdown != NULL)
        rq_context_cancel(**countdown);
    else
        ++*countdown;
}

TEST(cancelling_at_any_step_leaves_nothing_behind)
{
    const char *points[] = {"0", "1", "0"};
    for (int run = 0; run < 15; run++) {
        rq_context *context = rq_context_new();
        rq_context *schedule[3] = {NULL, NULL, NULL};
        rq_context **countdown = schedule;
        rq_formula *curve = NULL;
        rq_roadmap *roadmap = NULL;
        schedule[run % 3] = context;
        assert_int_equal(rq_formula_parse(&curve, "x^4 + y^2 = 1 and z = x*y", context), RQ_OK);
        rq_context_set_progress(context, cancel_after, &countdown);
        assert_int_equal(rq_roadmap_compute(&roadmap, curve, SPACE, 3, points, 1, 1 + run / 3, context),
                         RQ_CANCELLED);
        assert_null(roadmap);
        rq_formula_free(curve);
        rq_context_free(context);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ball_operations_contain_the_exact_results),
        cmocka_unit_test(a_number_beyond_the_doubles_stays_in_its_ball),
        cmocka_unit_test(a_jet_contains_the_derivatives_at_the_corners_of_its_box),
        cmocka_unit_test(no_tube_jumps_a_narrow_gap),
        cmocka_unit_test(no_arc_is_proved_below_a_value_that_it_reaches),
        cmocka_unit_test(no_arc_retracts_from_one_component_to_another),
        cmocka_unit_test(a_seam_joins_only_the_lobe_that_it_touches),
        cmocka_unit_test(every_method_finds_the_arcs_of_two_cut_circles),
        cmocka_unit_test(cancelling_at_any_step_leaves_nothing_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
