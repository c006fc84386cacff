/* The parts of the existential search, each against a route that does not use it. ROUNDS=n in the environment
 * runs the random tests for longer. */
#include "unit/unit.h"

#include "base/array.h"
#include "formula/parse.h"
#include "formula/print.h"
#include "qe/covering/conjunction.h"
#include "qe/covering/covering.h"
#include "qe/covering/cylinder.h"
#include "qe/covering/guess.h"
#include "qe/covering/lift.h"
#include "qe/covering/sat.h"
#include "real/point/point.h"

static slong rounds(slong usual)
{
    const char *asked = getenv("ROUNDS");
    return asked != NULL ? strtol(asked, NULL, 10) : usual;
}

static slong draw(rq_context *context, slong low, slong high)
{
    return low + (slong)n_randint(context->random, (ulong)(high - low + 1));
}

TEST(sat_solver_counts_models_as_a_truth_table_does)
{
    enum { VARIABLES = 9, CLAUSES = 34 };
    rq_context *context = rq_context_new();
    for (slong round = 0; round < rounds(100); round++) {
        sat_solver *solver = sat_new();
        slong clauses[CLAUSES][3];
        for (int i = 0; i < VARIABLES; i++)
            sat_new_literal(solver);
        for (int i = 0; i < CLAUSES; i++) {
            for (int j = 0; j < 3; j++)
                clauses[i][j] = draw(context, 0, 2 * VARIABLES - 1);
            sat_add_clause(solver, clauses[i], 3);
        }
        slong models = 0;
        for (slong row = 0; row < 1 << VARIABLES; row++) {
            int satisfied = 0;
            for (int i = 0; i < 3 * CLAUSES; i++)
                satisfied += satisfied == i / 3 &&
                             (row >> (clauses[i / 3][i % 3] / 2) & 1) != clauses[i / 3][i % 3] % 2;
            models += satisfied == CLAUSES;
        }
        bool satisfiable = false;
        while (sat_solve(&satisfiable, solver, context) == RQ_OK && satisfiable) {
            slong other[VARIABLES];
            for (slong i = 0; i < VARIABLES; i++)
                other[i] = 2 * i + sat_is_true(solver, 2 * i);
            sat_add_clause(solver, other, VARIABLES);
            models--;
        }
        assert_int_equal(models, 0);
        sat_free(solver);
    }
    rq_context_free(context);
}

/* Sparse, with small coefficients, so that coefficients vanish and roots collide at the simple points that
 * searches try. */
static void random_poly(fmpz_mpoly_t poly, const poly_ring *ring, rq_context *context)
{
    fmpz_mpoly_zero(poly, ring->z);
    for (slong terms = draw(context, 2, 4); terms > 0; terms--) {
        ulong exponents[4] = {0};
        for (slong degree = draw(context, 0, ring->count > 3 ? 2 : 3); degree > 0; degree--)
            exponents[draw(context, 0, ring->count - 1)]++;
        fmpz_mpoly_set_coeff_si_ui(poly, draw(context, 1, 2) * (2 * draw(context, 0, 1) - 1), exponents,
                                   ring->z);
    }
}

/* Where `planted` is given, it is a solution. */
static void random_set(constraint_set *set, const fmpq *planted, rq_context *context)
{
    const poly_ring *ring = set->polys->ring;
    fmpz_mpoly_t poly, factor;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(factor, ring->z);
    for (slong i = draw(context, 2, planted != NULL ? 8 : 6); i > 0; i--) {
        random_poly(poly, ring, context);
        fmpz_mpoly_gen(factor, draw(context, 0, ring->count - 1), ring->z);
        fmpz_mpoly_add_si(factor, factor, draw(context, -1, 1), ring->z);
        for (slong k = draw(context, -5, 2); k > 0; k--)
            fmpz_mpoly_mul(poly, poly, factor, ring->z);
        relation r = (relation)draw(context, RELATION_LT, RELATION_GE);
        if (planted != NULL && !relation_holds(r, poly_sign_at(poly, planted, ring)))
            r = relation_negate(r);
        const fmpz origin = WORD(1) << i;
        constraint_set_add_poly(set, poly, r, &origin);
    }
    fmpz_mpoly_clear(factor, ring->z);
    fmpz_mpoly_clear(poly, ring->z);
}

/* By the covering alone in a random order, or by the whole portfolio. A solution is checked. */
static bool has_solution(fmpz_t conflict, const constraint_set *given, bool portfolio, rq_context *context)
{
    constraint_set set;
    constraint_set_init_copy(&set, given);
    id_list order = constraint_set_variables(&set);
    for (slong i = 1; i < order.count; i++) {
        slong j = draw(context, 0, i);
        slong variable = order.items[i];
        order.items[i] = order.items[j];
        order.items[j] = variable;
    }
    tower *solution = NULL;
    for (int round = 0; solution == NULL && !set.refuted; round++)
        assert_int_equal(portfolio
                             ? conjunction_try(&solution, &set, round + (int)draw(context, 0, 1), context)
                             : cylinder_search(&solution, &set, NULL, &order, draw(context, 0, 1), context),
                         RQ_OK);
    slong broken = -1;
    if (solution != NULL)
        assert_int_equal(lift_find_broken(&broken, solution, given, context), RQ_OK);
    assert_int_equal(broken, -1);
    fmpz_set(conflict, set.conflict);
    tower_release(solution);
    id_list_clear(&order);
    constraint_set_clear(&set);
    return solution != NULL;
}

static void assert_conflict_is_one(const constraint_set *set, const fmpz_t conflict, rq_context *context)
{
    constraint_set core;
    fmpz again = 0;
    constraint_set_init(&core, set->polys);
    for (slong i = 0; i < set->count; i++) {
        if (*set->items[i].origin & *conflict)
            constraint_set_add(&core, set->items[i].poly, set->items[i].relation, set->items[i].origin);
    }
    assert_true(set->refuted || !has_solution(&again, &core, true, context));
    constraint_set_clear(&core);
}

/* Solutions are checked, so a method errs only by missing one, which another order or a planted point then
 * shows. */
TEST(methods_agree_and_conflicts_are_real)
{
    rq_context *context = rq_context_new();
    slong refuted = 0;
    for (slong round = 0; round < rounds(250); round++) {
        rq_context_set_seed(context, (uint64_t)round);
        poly_ring *ring = ring_new(round % 7 == 0 ? 4 : 2 + round % 2, NULL);
        fmpq planted[4];
        for (int i = 0; i < 4; i++)
            planted[i] = (fmpq){draw(context, -2, 2), 1};
        catalog polys;
        constraint_set set;
        catalog_init(&polys, ring);
        constraint_set_init(&set, &polys);
        random_set(&set, round % 3 == 0 ? planted : NULL, context);
        fmpz conflict = 0;
        bool expected = has_solution(&conflict, &set, true, context);
        assert_true(expected || round % 3 != 0);
        for (int trial = 0; trial < 3; trial++) {
            if (!expected)
                assert_conflict_is_one(&set, &conflict, context);
            if (has_solution(&conflict, &set, ring->count > 3, context) != expected)
                fail_msg("round %ld", round);
        }
        refuted += !expected;
        constraint_set_clear(&set);
        catalog_clear(&polys);
        ring_release(ring);
    }
    assert_true(refuted > rounds(250) / 20);
    rq_context_free(context);
}

static formula *random_clauses(const poly_ring *ring, rq_context *context)
{
    formula *all = formula_constant(ring, true);
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    for (slong i = draw(context, 4, 9); i > 0; i--) {
        formula *clause = formula_constant(ring, false);
        for (slong j = draw(context, 1, 3); j > 0; j--) {
            /* Two variables in an atom leave failures that do not involve all coordinates. */
            const slong target[4] = {draw(context, 0, ring->count - 1), draw(context, 0, ring->count - 1), -1,
                                     -1};
            fmpz_mpoly_t sparse;
            fmpz_mpoly_init(sparse, ring->z);
            random_poly(sparse, ring, context);
            poly_map(poly, ring, sparse, ring, target);
            fmpz_mpoly_clear(sparse, ring->z);
            formula *atom = formula_atom(ring, poly, (relation)draw(context, RELATION_LT, RELATION_GE));
            clause = draw(context, 0, 4) == 0 ? formula_iff(clause, atom) : formula_or(clause, atom);
        }
        all = clause->kind == FORMULA_FALSE ? formula_or(all, clause) : formula_and(all, clause);
    }
    fmpz_mpoly_clear(poly, ring->z);
    return all;
}

TEST(covering_the_whole_formula_agrees_with_its_conjunctions)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(4, NULL);
    slong refuted = 0;
    for (slong round = 0; round < rounds(150); round++) {
        rq_context_set_seed(context, (uint64_t)round);
        formula *f = random_clauses(ring, context);
        bool expected = false;
        assert_int_equal(covering_decide(&expected, NULL, f, context), RQ_OK);
        refuted += !expected;
        if (f->kind != FORMULA_TRUE) {
            catalog polys;
            constraint_set units, all;
            clause_set clauses;
            tower *solution = NULL;
            catalog_init(&polys, ring);
            constraint_set_init(&units, &polys);
            constraint_set_init(&all, &polys);
            clause_set_init(&clauses, &units, &all, f);
            id_list order = constraint_set_variables(&all);
            if (!units.refuted)
                assert_int_equal(cylinder_search(&solution, &units, &clauses, &order, round % 2, context),
                                 RQ_OK);
            assert_int_equal(solution != NULL, expected);
            tower_release(solution);
            id_list_clear(&order);
            clause_set_clear(&clauses);
            constraint_set_clear(&all);
            constraint_set_clear(&units);
            catalog_clear(&polys);
        }
        formula_release(f);
    }
    assert_true(refuted > rounds(150) / 30);
    ring_release(ring);
    rq_context_free(context);
}

static void add_text(constraint_set *set, const char *text, rq_context *context)
{
    formula *f = NULL;
    assert_int_equal(formula_parse_in(&f, set->polys->ring, text, context), RQ_OK);
    for (slong i = 0; i < f->count; i++) {
        const fmpz origin = WORD(1) << i;
        constraint_set_add_poly(set, f->children[i]->poly, f->children[i]->relation, &origin);
    }
    formula_release(f);
}

TEST(coverings_find_thin_solutions_in_every_order)
{
    static const struct {
        const char *text;
        bool satisfiable;
    } cases[] = {
        {"(x^2 - 2)*z + y - 3 = 0 and (x^2 - 2)*(z - 1) + 2*(y - 3) = 0 and z > 5", true},
        {"x^2 + y^2 + z^2 <= 3 and x + y + z >= 3", true},
        {"x^2 + y^2 + z^2 < 3 and x + y + z >= 3", false},
        {"(x^2 - 2)^2 + (y^3 - x)^2 + (z*y - 1)^2 <= 0 and z < 0", true},
        {"x^2 - y^2*z = 0 and z < 0", true},
        {"x^2 - y^2*z = 0 and z < 0 and x != 0", false},
        {"(x - 1)*z + (y - 2) = 0 and (x - 1)*(y - 2) >= 0 and z > 0", true},
        {"x*y*z = 1 and x + y + z < 3 and x > 0 and y > 0", false},
    };
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(3, (const char *[]){"x", "y", "z"});
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        catalog polys;
        constraint_set set;
        fmpz conflict = 0;
        catalog_init(&polys, ring);
        constraint_set_init(&set, &polys);
        add_text(&set, cases[i].text, context);
        for (int trial = 0; trial < 16; trial++)
            assert_int_equal(has_solution(&conflict, &set, trial == 0, context), cases[i].satisfiable);
        constraint_set_clear(&set);
        catalog_clear(&polys);
    }
    ring_release(ring);
    rq_context_free(context);
}

TEST(a_guess_is_made_exact)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(4, (const char *[]){"a", "b", "c", "d"});
    catalog polys;
    constraint_set set;
    variable_box box;
    catalog_init(&polys, ring);
    constraint_set_init(&set, &polys);
    variable_box_init(&box, ring);
    add_text(&set, "a^2 + b^2 = 3 and c^2 + d^2 = 7 and a*c + b*d > 4.5 and a*d > b*c + 0.1 and a < -1",
             context);
    tower *solution = NULL;
    slong broken = 0;
    assert_int_equal(guess_solution(&solution, &set, &box, 50, context), RQ_OK);
    assert_non_null(solution);
    assert_int_equal(lift_find_broken(&broken, solution, &set, context), RQ_OK);
    assert_int_equal(broken, -1);
    tower_release(solution);
    variable_box_clear(&box);
    constraint_set_clear(&set);
    catalog_clear(&polys);
    ring_release(ring);
    rq_context_free(context);
}

TEST(witnesses_satisfy_formulas_with_boolean_structure)
{
    static const char *const texts[] = {
        "(x^2 = 2 <-> y > x) and (y^2 = 3 or x*y = 5) and not (x < 0 -> y > 0) and unused - unused = 0",
        "x != y and y != z and x != z and 0 <= x <= 1 and 0 <= y <= 1 and x + y + z = 0 and x - y != 1",
        "(x = 1 or x = 2 or x = 3) and (y = x^2 or y = x^3) and y*z = 1 and 27*z = 1", "true"};
    rq_context *context = rq_context_new();
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        formula *f = NULL;
        rq_point *witness = NULL;
        bool truth = false;
        assert_int_equal(formula_parse(&f, texts[i], context), RQ_OK);
        assert_int_equal(covering_decide(&truth, &witness, f, context), RQ_OK);
        assert_true(truth);
        assert_int_equal(point_satisfies(&truth, witness, f, context), RQ_OK);
        assert_true(truth);
        rq_point_free(witness);
        formula_release(f);
    }
    assert_true(rq_context_proved(context));
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sat_solver_counts_models_as_a_truth_table_does),
        cmocka_unit_test(methods_agree_and_conflicts_are_real),
        cmocka_unit_test(coverings_find_thin_solutions_in_every_order),
        cmocka_unit_test(covering_the_whole_formula_agrees_with_its_conjunctions),
        cmocka_unit_test(a_guess_is_made_exact),
        cmocka_unit_test(witnesses_satisfy_formulas_with_boolean_structure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
