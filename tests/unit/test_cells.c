/* The decomposition by itself, without the planner: known answers, and virtual substitution as a second
 * opinion. Two formulas are compared by deciding that they agree everywhere. */
#include "unit/unit.h"

#include "base/text.h"
#include "cells/full/cylinder.h"
#include "cells/full/solution.h"
#include "formula/parse.h"
#include "formula/print.h"
#include "qe/substitution/substitution.h"
#include "real/point/point.h"

#ifndef RANDOM_ROUNDS
#define RANDOM_ROUNDS 40
#endif

static const char *const names[] = {"a", "b", "c", "x", "y"};
enum { A, B, C, X, Y, COUNT };
static rq_context *context;
static poly_ring *ring;

static int set_up(__attribute__((unused)) void **state)
{
    context = rq_context_new();
    ring = ring_new(COUNT, names);
    return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
    ring_release(ring);
    rq_context_free(context);
    return 0;
}

static formula *parse(const char *text)
{
    formula *f = NULL;
    assert_int_equal(formula_parse_in(&f, ring, text, context), RQ_OK);
    return f;
}

/* Consumes the claim. */
static void assert_valid(formula *claim, const char *source)
{
    bool used[COUNT] = {false};
    formula_mark_free(used, claim);
    for (slong i = 0; i < COUNT; i++)
        claim = used[i] ? formula_quantify(FORMULA_FORALL, i, claim) : claim;
    bool truth = false;
    assert_int_equal(cells_decide(&truth, NULL, claim, 0, context), RQ_OK);
    if (!truth)
        fail_msg("%s: not valid: %s", source, formula_text(claim));
    formula_release(claim);
}

static void check_promise(const formula *answer, const poly_set *exceptional, const formula *truth,
                          rq_equivalence equivalence, const char *source)
{
    assert_false(answer->quantified);
    assert_true(equivalence != RQ_EXACT || exceptional->count == 0);
    formula *claim = formula_iff(formula_retain(answer), formula_retain(truth));
    for (slong i = 0; i < exceptional->count; i++)
        claim = formula_or(claim, formula_atom(ring, exceptional->items + i, RELATION_EQ));
    assert_valid(claim, source);
    if (equivalence == RQ_INNER)
        assert_valid(formula_implies(formula_retain(answer), formula_retain(truth)), source);
}

/* The last resort of a description, which the usual route seldom reaches. */
static void check_roots(const formula *input, const formula *truth, const char *source)
{
    prenex problem;
    decomposition d;
    formula *cylinder = NULL;
    prenex_init(&problem, input, NULL);
    assert_int_equal(decomposition_init(&d, &problem, (partial_options){0}, context), RQ_OK);
    assert_int_equal(cylinder_formula(&cylinder, &d, context), RQ_OK);
    assert_valid(formula_iff(formula_map(cylinder, ring, problem.origin), formula_retain(truth)), source);
    formula_release(cylinder);
    decomposition_clear(&d);
    prenex_clear(&problem);
}

static void check_all_modes(const formula *input, const formula *truth, const char *source)
{
    const cells_options modes[] = {{RQ_EXACT, false, 0},
                                   {RQ_EXACT, false, 2},
                                   {RQ_ALMOST, false, 1},
                                   {RQ_ALMOST, true, 0},
                                   {RQ_INNER, true, 0}};
    for (size_t i = 0; i < sizeof modes / sizeof *modes; i++) {
        formula *answer = NULL;
        poly_set exceptional;
        poly_set_init(&exceptional, ring);
        rq_status status = cells_eliminate(&answer, &exceptional, input, NULL, modes[i], context);
        assert_true(status == RQ_OK || (status == RQ_UNSUPPORTED && modes[i].equivalence == RQ_INNER));
        if (status == RQ_OK)
            check_promise(answer, &exceptional, truth, modes[i].equivalence, source);
        formula_release(answer);
        poly_set_clear(&exceptional);
    }
    check_roots(input, truth, source);
}

TEST(known_answers)
{
    const char *const pairs[][2] = {
        {"exists x: a*x^2 + b*x + c = 0", "(a != 0 and b^2 >= 4*a*c) or (a = 0 and (b != 0 or c = 0))"},
        /* The constraint vanishes on the whole cylinder over the line a = b = 0. */
        {"exists x: a*x + b = 0 and x^2 < c", "b^2 < a^2*c or (a = 0 and b = 0 and c > 0)"},
        {"exists x: b*x^2 + a*x - b*c^2 = 0 and x > 1", "(a = 0 and b = 0) or b*(b + a - b*c^2) < 0"},
        /* The projection factors do not describe these. */
        {"exists x: x^2 + a^2 = 1 and x + a > 0", "a^2 <= 1 and (a > 0 or 2*a^2 < 1)"},
        {"exists x: x^2 = 2 and x > 0 and a > x", "a > 0 and a^2 > 2"},
        {"forall x: x^2 > 1 or x^2 + a*x + b >= 0",
         "b + 1 >= a and b + 1 >= -a and (a^2 >= 4 or a^2 <= 4*b)"},
        {"forall x: exists y: x*y = a or x = 0 or exists x: x^2 < b", "true"},
        {"(exists x: x^2 = a) <-> (forall x: x^2 > b)", "(a >= 0 and b < 0) or (a < 0 and b >= 0)"},
        {"exists a: b < root(2, b^2 - a) and a < c", "c > 0 and (b <= 0 or b^2 < c)"},
        {"not a >= root(1, a*b - 1) and not b >= root(1, a*b - 1)",
         "(a = 0 or a*(a*b - 1) < 0) and (b = 0 or b*(a*b - 1) < 0)"},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        formula *input = parse(pairs[i][0]);
        formula *truth = parse(pairs[i][1]);
        check_all_modes(input, truth, pairs[i][0]);
        formula_release(truth);
        formula_release(input);
    }
}

TEST(a_root_atom_may_be_shared_by_many_negations)
{
    formula *atom = parse("a < root(1, a - x)");
    formula *body = parse("x = 1");
    for (int i = 0; i < 6; i++)
        body = formula_and(body, formula_or(formula_not(formula_retain(atom)), parse("b > 0")));
    formula *input = formula_quantify(FORMULA_EXISTS, X, body);
    formula *truth = parse("a >= 1 or b > 0");
    check_all_modes(input, truth, "a shared root atom");
    formula_release(truth);
    formula_release(input);
    formula_release(atom);
}

static const char *pick(const char *const *choices, ulong count)
{
    return choices[n_randint(context->random, count)];
}

static void write_random_body(text_buffer *text)
{
    const char *const coefficients[] = {"0", "0",     "1",     "-1",      "2",  "a",
                                        "b", "a - b", "a + 1", "b^2 - 2", "a*b"};
    const char *const relations[] = {"=", "=", "!=", "<", "<=", ">", ">="};
    const char *const connectives[] = {" and ", " and ", " or "};
    for (int atom = 0; atom < 2; atom++) {
        text_format(text, "%s", atom > 0 ? pick(connectives, 3) : "");
        for (int degree = 2; degree >= 0; degree--)
            text_format(text, "(%s)*x^%d + ", pick(coefficients, 11), degree);
        text_format(text, "0 %s 0", pick(relations, 7));
    }
}

TEST(agrees_with_virtual_substitution)
{
    for (int round = 0; round < RANDOM_ROUNDS; round++) {
        text_buffer text;
        text_init(&text);
        write_random_body(&text);
        formula_kind kind = round % 2 == 0 ? FORMULA_EXISTS : FORMULA_FORALL;
        formula *body = parse(text.data);
        formula *truth = NULL;
        assert_int_equal(substitution_eliminate(&truth, kind, (const slong[]){X}, 1, body, NULL, context),
                         RQ_OK);
        formula *input = formula_quantify(kind, X, body);
        check_all_modes(input, truth, text.data);
        formula_release(input);
        formula_release(truth);
        text_clear(&text);
    }
}

TEST(a_witness_satisfies_the_body)
{
    formula *sentence =
        parse("exists a, b: a^3 - a = 1 and b^2 = a and b < 0 and forall x: x^2 + b^2*x + 1 > 0");
    formula *expected = parse("a^3 - a = 1 and b^2 = a and b < 0");
    bool truth = false;
    rq_point *witness = NULL;
    assert_int_equal(cells_decide(&truth, &witness, sentence, 0, context), RQ_OK);
    assert_true(truth);
    assert_int_equal(point_satisfies(&truth, witness, expected, context), RQ_OK);
    assert_true(truth);
    rq_point_free(witness);
    formula_release(expected);
    formula_release(sentence);
}

static rq_status cell_lift_all(cell *c, const projection *p)
{
    if (c->depth == p->count || c->excluded)
        return cell_sample(c, context);
    rq_status status = cell_lift(c, p, context);
    for (slong i = 0; i < c->count && status == RQ_OK; i++)
        status = cell_lift_all(c->children + i, p);
    return status;
}

static slong euler_characteristic(const cell *c, slong factor_level)
{
    if (c->count == 0)
        return cell_sign(c, factor_level, 0) != 0 ? 0 : cell_dimension(c) % 2 == 0 ? 1 : -1;
    slong sum = 0;
    for (slong i = 0; i < c->count; i++)
        sum += euler_characteristic(c->children + i, factor_level);
    return sum;
}

TEST(the_cells_of_a_surface_give_its_euler_characteristic)
{
    const char *const surfaces[] = {"a^2 + b^2 + c^2 + a*c - 1", "(a^2 + b^2 + c^2 + 3)^2 - 16*(a^2 + c^2)"};
    for (slong genus = 0; genus < 2; genus++) {
        projection p;
        cell root;
        fmpz_mpoly_t poly;
        fmpz_mpoly_init(poly, ring->z);
        assert_int_equal(poly_parse_in(poly, ring, surfaces[genus], context), RQ_OK);
        projection_init(&p, ring, (const slong[]){A, B, C}, 3);
        projection_add(&p, poly);
        cell_init_root(&root, ring);
        assert_int_equal(projection_close(&p, NULL, context), RQ_OK);
        assert_int_equal(cell_lift_all(&root, &p), RQ_OK);
        assert_int_equal(euler_characteristic(&root, 2), 2 - 2 * genus);
        cell_clear(&root);
        projection_clear(&p);
        fmpz_mpoly_clear(poly, ring->z);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_answers),
        cmocka_unit_test(a_root_atom_may_be_shared_by_many_negations),
        cmocka_unit_test(agrees_with_virtual_substitution),
        cmocka_unit_test(a_witness_satisfies_the_body),
        cmocka_unit_test(the_cells_of_a_surface_give_its_euler_characteristic),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
