/* Pictures of results that are written out here, read back from their SVG and compared with exact truth. */
#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "dashboard/assets.h"
#include "formula/parse.h"
#include "plot/plot.h"
#include "unit/unit.h"

#define ASTROID "a^6+3*a^4*b^2+3*a^2*b^4+b^6-3*a^4+21*a^2*b^2-3*b^4+3*a^2+3*b^2 <= 1"

static const char AREA[] = " area\"";
static const char SOLID[] = "stroke=\"#1f5fbf\" stroke-width=\"1.6\" d=";
static const char DASHED[] = "stroke=\"#1f5fbf\" stroke-width=\"1.6\" stroke-dasharray";
static const char DOT[] = "fill=\"#1f5fbf\" fill-opacity=\"1\"";
static const char RING[] = "fill=\"#fff\" fill-opacity=\"1\"";

/* Each argument is JSON with ' for the quotation mark. */
static json_t *load(const char *text)
{
    char *copy = text_copy(text);
    for (char *quote = strchr(copy, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
    json_t *value = json_loads(copy, 0, NULL);
    assert_non_null(value);
    flint_free(copy);
    return value;
}

static rq_status call(char **svg, json_t **verdict, const char *request, const char *result,
                      const char *options)
{
    json_t *documents[] = {load(request), load(result), load(options)};
    rq_context *context = rq_context_new();
    rq_status status = svg ? plot_draw(svg, documents[0], documents[1], documents[2], context)
                           : plot_locate(verdict, documents[0], documents[1], documents[2], context);
    assert_true(status == RQ_OK || *rq_context_error(context));
    rq_context_free(context);
    for (int i = 0; i < 3; i++)
        json_decref(documents[i]);
    return status;
}

static char *draw_formula(const char *answer, const char *options)
{
    text_buffer result;
    text_init(&result);
    text_format(&result, "{'formula': '%s'}", answer);
    char *svg = NULL;
    assert_int_equal(call(&svg, NULL, "{}", result.data, options), RQ_OK);
    text_clear(&result);
    return svg;
}

static void read_attribute(double *numbers, int count, const char *svg, const char *name)
{
    char *cursor = strchr(strstr(svg, name), '"');
    for (int i = 0; i < count; i++)
        numbers[i] = strtod(cursor + 1, &cursor);
}

static void to_pixel(double pixel[2], const char *svg, double x, double y)
{
    double frame[4];
    double window[4];
    read_attribute(frame, 4, svg, "data-frame");
    read_attribute(window, 4, svg, "data-window");
    pixel[0] = frame[0] + frame[2] * (x - window[0]) / (window[1] - window[0]);
    pixel[1] = frame[1] + frame[3] * (window[3] - y) / (window[3] - window[2]);
}

typedef struct {
    int winding;
    double distance;
} path_relation;

static void relate_segment(path_relation *r, const double *p, const double *from, const double *to)
{
    double run = to[0] - from[0];
    double rise = to[1] - from[1];
    double along = ((p[0] - from[0]) * run + (p[1] - from[1]) * rise) / (run * run + rise * rise + 1e-30);
    along = fmax(0, fmin(along, 1));
    r->distance = fmin(r->distance, hypot(p[0] - from[0] - along * run, p[1] - from[1] - along * rise));
    if ((from[0] <= p[0]) != (to[0] <= p[0]) && from[1] + (p[0] - from[0]) / run * rise < p[1])
        r->winding += run > 0 ? 1 : -1;
}

/* How the point (x, y) lies to the first path in the frame that has `marker`. A circle counts as its left
 * end. */
static path_relation relate(const char *svg, const char *marker, double x, double y)
{
    path_relation r = {0, INFINITY};
    const char *frame = strstr(svg, "class=\"marks\"");
    const char *element = strstr(frame, marker);
    if (!element || element > strstr(frame, "</svg>"))
        return r;
    double pixel[2];
    double start[2] = {0, 0};
    double last[2] = {0, 0};
    to_pixel(pixel, svg, x, y);
    char *cursor = strstr(element, " d=\"") + 4;
    while (*cursor != '"') {
        char command = *cursor++;
        double next[2] = {start[0], start[1]};
        for (int i = 0; i < 2 && (command == 'M' || command == 'L'); i++)
            next[i] = strtod(cursor, &cursor);
        cursor += strcspn(cursor, "MLZ\"");
        if (command == 'M')
            memcpy(start, next, sizeof next);
        else
            relate_segment(&r, pixel, last, next);
        memcpy(last, next, sizeof next);
    }
    return r;
}

/* At seeded points of [-2, 2]^2 that are not on a drawn edge, the fill is the truth. A third variable is 1/3.
 */
static void assert_fill_is_truth(const char *answer, rq_context *context)
{
    formula *f = NULL;
    assert_int_equal(formula_parse(&f, answer, context), RQ_OK);
    char *svg = draw_formula(answer, f->ring->count == 3 ? "{'window': '-2,2,-2,2', 'at': 'z:1/3'}"
                                                         : "{'window': '-2,2,-2,2'}");
    fmpq *point = _fmpq_vec_init(3);
    fmpq_set_si(point + 2, 1, 3);
    int compared = 0;
    for (int i = 0; i < 150; i++) {
        for (int axis = 0; axis < 2; axis++)
            fmpq_set_si(point + axis, (slong)n_randint(context->random, 4000) - 2000, 1009);
        double x = fmpq_get_d(point);
        double y = fmpq_get_d(point + 1);
        if (fmin(relate(svg, SOLID, x, y).distance, relate(svg, DASHED, x, y).distance) < 0.3)
            continue;
        compared++;
        if ((relate(svg, AREA, x, y).winding != 0) != formula_holds_at(f, point))
            fail_msg("%s is drawn wrongly at (%g, %g)", answer, x, y);
    }
    assert_true(compared > 130);
    _fmpq_vec_clear(point, 3);
    formula_release(f);
    free(svg);
}

static void add_random_atom(text_buffer *text, int degree, bool third_variable, rq_context *context)
{
    static const char *const relations[] = {"<", "<=", ">", ">="};
    const char *sign = relations[n_randint(context->random, 4)];
    bool is_root = n_randint(context->random, 2);
    char variable = "xyz"[n_randint(context->random, 2 + third_variable)];
    if (is_root)
        text_format(text, "%c %s root(%d, ", variable, sign, 1 + (int)n_randint(context->random, 2));
    text_append(text, third_variable ? "z^2 + x*z + 7*x*y" : "7*x*y");
    for (int i = 0; i <= degree; i++)
        for (int j = 0; i + j <= degree; j++)
            text_format(text, " + (%d)*x^%d*y^%d", (int)n_randint(context->random, 9) - 4, i, j);
    text_format(text, is_root ? ")" : " %s 0", sign);
}

TEST(fill_agrees_with_exact_truth)
{
    rq_context *context = rq_context_new();
    for (int trial = 0; trial < 14; trial++) {
        text_buffer answer;
        text_init(&answer);
        add_random_atom(&answer, 2 + trial % 2, trial % 3 == 0, context);
        text_append(&answer, trial % 4 < 2 ? " and " : " or not ");
        add_random_atom(&answer, 2, trial % 3 == 0, context);
        assert_fill_is_truth(answer.data, context);
        text_clear(&answer);
    }
    rq_context_free(context);
}

TEST(high_degrees_are_drawn_without_their_projection)
{
    rq_context *context = rq_context_new();
    assert_fill_is_truth("x^100 + y^100 + 10^25*x*y*(x^2 + y^2 - 2) < 10^24", context);
    assert_fill_is_truth("x > root(2, (x^2 + y^2 - 1)*(x^14 + y^14) + x*y/50)", context);
    rq_context_free(context);
}

TEST(cusps_reach_their_tips_in_a_window_that_fits)
{
    char *svg = draw_formula(ASTROID, "{}");
    double window[4];
    read_attribute(window, 4, svg, "data-window");
    for (int i = 0; i < 4; i++) {
        assert_true(fabs(window[i]) > 1.05 && fabs(window[i]) < 1.5);
        assert_true(relate(svg, SOLID, cos(i * M_PI / 2), sin(i * M_PI / 2)).distance < 0.05);
    }
    for (int i = 0; i < 200; i++)
        assert_true(relate(svg, SOLID, pow(cos(i), 3), pow(sin(i), 3)).distance < 0.2);
    free(svg);
}

TEST(thin_parts_show)
{
    char *svg = draw_formula("x^8 + y^8 = 1 or (x = 3/2 and 0 < y < 1) or (x^2 = 2 and y = -x) or "
                             "(x + 1.7)^2 + (y + 1.1)^2 <= 1e-20",
                             "{'window': '-2,2,-2,2'}");
    const double on[][2] = {{1, 0}, {-1, 0.02}, {0, 1}, {1.5, 0.5}, {-1.7, -1.1}};
    for (int i = 0; i < 5; i++)
        assert_true(relate(svg, SOLID, on[i][0], on[i][1]).distance < 0.2);
    assert_true(relate(svg, SOLID, 1.5, -0.5).distance > 20);
    assert_true(relate(svg, SOLID, 1, 1).distance > 5);
    assert_true(relate(svg, DOT, M_SQRT2, -M_SQRT2).distance < 4);
    assert_true(relate(svg, DOT, 1, 0).distance > 20);
    free(svg);
}

TEST(what_is_left_out_is_dashed_or_hollow)
{
    char *svg = draw_formula("0 < x^2 + y^2 <= 1 and x < 1/2", "{}");
    assert_true(relate(svg, DASHED, 0.5, 0.3).distance < 0.1 && relate(svg, SOLID, 0.5, 0.3).distance > 20);
    assert_true(relate(svg, SOLID, -1, 0).distance < 0.1 && relate(svg, DASHED, -1, 0).distance > 20);
    assert_true(relate(svg, RING, 0, 0).distance < 4);
    free(svg);
}

TEST(slits_on_the_exceptional_set_are_closed)
{
    char *svg = NULL;
    assert_int_equal(call(&svg, NULL, "{}",
                          "{'formula': 'x^2 + y^2 <= 4 and x != y and x != 1', 'exceptional': ['x^2 - y^2']}",
                          "{}"),
                     RQ_OK);
    assert_true(relate(svg, DASHED, -1, -1).distance > 20 && relate(svg, DASHED, 1, 0).distance < 0.1);
    free(svg);
}

TEST(a_number_line_has_open_and_closed_ends)
{
    char *svg = draw_formula("-1/3 <= a < root(2, a^2 - 2)", "{}");
    const char *frame = strstr(svg, "class=\"marks\"");
    const char *order[] = {DOT, ">−1/3<", RING, ">≈ 1.41421<"};
    for (int i = 0; i < 4; i++) {
        frame = strstr(frame, order[i]);
        assert_non_null(frame);
    }
    free(svg);
}

TEST(a_slice_is_chosen_where_there_is_something_to_see)
{
    char *svg = draw_formula("a^2 + b^2 + c^2 < 1/2", "{}");
    assert_non_null(strstr(svg, "data-at=\"c:1/2\""));
    free(svg);
    svg = draw_formula("a^2 + b^2 + c^2 < 1/2", "{'x': 'c', 'at': 'a:0.1'}");
    assert_non_null(strstr(svg, "data-axes=\"c,b\""));
    assert_non_null(strstr(svg, "slice at a = 1/10"));
    free(svg);
}

TEST(names_stay_text)
{
    char *svg = NULL;
    assert_int_equal(call(&svg, NULL, "{'name': '<b>\\'x\\u0001&</b>'}", "{'formula': 'a > 0'}", "{}"),
                     RQ_OK);
    assert_non_null(strstr(svg, "&#60;b&#62;&#34;x\uFFFD&#38;&#60;/b&#62;"));
    free(svg);
}

TEST(bad_options_are_refused)
{
    const char *options[] = {
        "{'windows': '0,1,0,1'}",
        "{'window': '0,1'}",
        "{'window': '1,0,0,1'}",
        "{'window': '0,1e400,0,1'}",
        "{'window': '1,1.00000000000001,0,1'}",
        "{'x': 'q'}",
        "{'x': 'a', 'y': 'a'}",
        "{'z': 'c'}",
        "{'at': 'c'}",
        "{'at': 'c:1/0'}",
        "{'at': 'c:1,c:2'}",
        "{'at': 'a:0,b:0,c:0'}",
        "{'x': 'a', 'at': 'a:1'}",
        "{'size': '10,10'}",
        "{'turn': ''}",
        "{'at': 'c:1e9999'}",
    };
    char *svg = NULL;
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (call(&svg, NULL, "{}", "{'formula': 'a + b > c'}", options[i]) != RQ_BAD_INPUT)
            fail_msg("%s was accepted", options[i]);
    assert_int_equal(call(&svg, NULL, "{}", "{'formula': 'true'}", "{}"), RQ_UNSUPPORTED);
}

static void assert_verdict(const char *options, const char *expected)
{
    json_t *verdict = NULL;
    assert_int_equal(call(NULL, &verdict, "{'assume': 'b >= 0'}",
                          "{'formula': '" ASTROID "', 'exceptional': ['a - b']}", options),
                     RQ_OK);
    json_t *wanted = load(expected);
    json_object_del(verdict, "at");
    assert_true(json_equal(verdict, wanted));
    json_decref(wanted);
    json_decref(verdict);
}

TEST(points_are_located_exactly)
{
    assert_verdict("{'at': 'a:27/125,b:64/125'}", "{'inside': true, 'exceptional': false, 'assumed': true}");
    assert_verdict("{'at': 'a:27/125,b:64/125+1e-40'}",
                   "{'inside': false, 'exceptional': false, 'assumed': true}");
    assert_verdict("{'at': 'a:-0.1,b:-1/10'}", "{'inside': true, 'exceptional': true, 'assumed': false}");
    json_t *verdict = NULL;
    assert_int_equal(call(NULL, &verdict, "{}", "{'formula': 'a > b'}", "{'at': 'a:1'}"), RQ_BAD_INPUT);
}

TEST(an_approximate_answer_shows_what_is_in_doubt)
{
    const char *request = "{'assume': '0 <= a <= 2 and 0 <= b <= 2 and 0 <= c <= 3'}";
    const char *result =
        "{'formula': 'a + b <= 1', 'equivalence': 'approximate', 'coverage': 0.9, "
        "'parameters': ['a', 'b', 'c'], 'box': {'a': ['0', '2'], 'b': ['0', '2'], 'c': ['0', '3']}, "
        "'excluded': [{'a': ['1', '2'], 'b': ['1/2', '2'], 'c': ['0', '2']}, "
        "{'a': ['0', '1'], 'b': ['3/2', '2'], 'c': ['2', '3']}]}";
    const char *unstable = "fill-red area";
    char *svg = NULL;
    assert_int_equal(call(&svg, NULL, request, result, "{}"), RQ_OK);
    assert_non_null(strstr(svg, "proved stable; in doubt; proved unstable"));
    assert_int_not_equal(relate(svg, "fill-blue area", 0.3, 0.3).winding, 0);
    assert_int_not_equal(relate(svg, unstable, 1.9, 0.6).winding, 0);
    assert_int_equal(relate(svg, unstable, 0.5, 1.8).winding, 0);
    assert_int_not_equal(relate(svg, "fill-yellow area", 0.5, 1.8).winding, 0);
    free(svg);
    const char *points[] = {"{'at': 'a:1/2,b:1.8,c:1'}", "{'at': 'a:1/2,b:1.8,c:2.5'}",
                            "{'at': 'a:0,b:1,c:1'}"};
    for (int i = 0; i < 3; i++) {
        json_t *verdict = NULL;
        assert_int_equal(call(NULL, &verdict, request, result, points[i]), RQ_OK);
        assert_int_equal(json_is_true(json_object_get(verdict, "in_doubt")), i == 0);
        json_decref(verdict);
    }
}

TEST(a_slice_of_a_count_avoids_the_exceptional_set)
{
    char *svg = NULL;
    assert_int_equal(call(&svg, NULL, "{'formula': 'x^2 = a*b'}",
                          "{'parameters': ['a', 'b', 'c'], 'exceptional': ['c - 1', 'a*b'], 'regions': ["
                          "{'count': 0, 'formula': 'a*b < 0'}, {'count': 'infinite', 'formula': 'a*b > 0'}]}",
                          "{}"),
                     RQ_OK);
    assert_non_null(strstr(svg, "data-at=\"c:1/2\""));
    assert_non_null(strstr(svg, ">∞<"));
    assert_int_not_equal(relate(svg, "fill-blue area", 0.5, 0.5).winding, 0);
    assert_int_not_equal(relate(svg, "fill-faint area", -0.5, 0.5).winding, 0);
    free(svg);
}

TEST(a_system_is_drawn_at_the_point_of_its_result)
{
    static const struct {
        const char *request, *result, *options, *shown;
        bool unstable;
    } cases[] = {
        {"{'scheme': 'u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])'}",
         "'bounds': ['1', '1'], 'parameter': 'a', 'at': {'a': '1'}, 'frequency': {'theta_j': '-3.1416'}",
         "{'size': '240,240'}", "first to go unstable", false},
        {"{'amplification': '1 + I*a*sin(t/2)'}", "'bounds': ['0', '0'], 'parameter': 'a', 'at': {'a': '0'}",
         "{}", ">2π<", true},
        {"{'amplification': '1 - a'}", "'counterexample': {'a': {'decimal': '2.236'}}", "{'view': 'system'}",
         "a = 2.236", true},
        {"{'amplification': '11/10*exp(I*t)', 'tolerance': '1/10'}", "'parameters': []", "{}", "modulus of",
         false},
        {"{'amplification': '1/(1 + a*cos(t))'}", "'formula': 'a = 0'", "{'view': 'modulus', 'at': 'a:1'}",
         ">π<", true},
        {"{'schur': 'z^2 - z + K'}", "'bounds': ['1', '1'], 'parameter': 'K', 'at': {'K': '1'}", "{}",
         "for smaller K", false},
        {"{'hurwitz': [['0', '1'], ['k', '-1']]}", "'formula': 'k < 0'", "{'view': 'roots', 'at': 'k:1e40'}",
         "Re", true},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char result[256];
        char *svg = NULL;
        snprintf(result, sizeof result, "{'derivation': {}, %s}", cases[i].result);
        assert_int_equal(call(&svg, NULL, cases[i].request, result, cases[i].options), RQ_OK);
        if (!strstr(svg, cases[i].shown) || (strstr(svg, ">unstable<") != NULL) != cases[i].unstable ||
            strstr(svg, "nan") || strstr(svg, "inf"))
            fail_msg("%s", cases[i].request);
        free(svg);
    }
}

TEST(every_view_has_the_page_and_other_paths_have_nothing)
{
    const dashboard_asset *page = dashboard_asset_find("/");
    assert_non_null(strstr((const char *)page->bytes, "<!doctype html>"));
    assert_ptr_equal(dashboard_asset_find("/jobs/1f"), page);
    assert_memory_equal(dashboard_asset_find("/assets/katex/fonts/KaTeX_Main-Regular.woff2")->bytes, "wOF2",
                        4);
    assert_null(dashboard_asset_find("/jobs/1f/x"));
    assert_null(dashboard_asset_find("/assets/"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fill_agrees_with_exact_truth),
        cmocka_unit_test(high_degrees_are_drawn_without_their_projection),
        cmocka_unit_test(cusps_reach_their_tips_in_a_window_that_fits),
        cmocka_unit_test(thin_parts_show),
        cmocka_unit_test(what_is_left_out_is_dashed_or_hollow),
        cmocka_unit_test(slits_on_the_exceptional_set_are_closed),
        cmocka_unit_test(a_number_line_has_open_and_closed_ends),
        cmocka_unit_test(a_slice_is_chosen_where_there_is_something_to_see),
        cmocka_unit_test(names_stay_text),
        cmocka_unit_test(bad_options_are_refused),
        cmocka_unit_test(points_are_located_exactly),
        cmocka_unit_test(an_approximate_answer_shows_what_is_in_doubt),
        cmocka_unit_test(a_slice_of_a_count_avoids_the_exceptional_set),
        cmocka_unit_test(a_system_is_drawn_at_the_point_of_its_result),
        cmocka_unit_test(every_view_has_the_page_and_other_paths_have_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
