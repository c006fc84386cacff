/* The simplifier keeps the truth at every point, and virtual substitution agrees with a decision made
 * from isolated roots. Small coefficients and small points put many of the points on boundaries. */
#include "unit/unit.h"

#include "qe/substitution/simplify.h"
#include "qe/substitution/substitution.h"
#include "real/roots/algebraic.h"

enum { VARIABLES = 3, POOL = 4 };

typedef struct {
    rq_context *context;
    poly_ring *ring;
    poly_set pool; /* atoms share these factors, so that they meet and touch */
    fmpq *point;
} fixture;

static void fixture_init(fixture *f)
{
    f->context = rq_context_new();
    f->ring = ring_new(VARIABLES, (const char *[]){"x", "a", "b"});
    poly_set_init(&f->pool, f->ring);
    f->point = _fmpq_vec_init(VARIABLES);
}

static void fixture_clear(fixture *f)
{
    _fmpq_vec_clear(f->point, VARIABLES);
    poly_set_clear(&f->pool);
    ring_release(f->ring);
    rq_context_free(f->context);
}

static slong below(fixture *f, slong limit)
{
    return (slong)n_randint(f->context->random, limit);
}

/* Factors of degree at most 2 in x^power. */
static void refill_pool(fixture *f, ulong power)
{
    poly_set_truncate(&f->pool, 0);
    for (int i = 0; i < POOL; i++) {
        fmpz_mpoly_struct *poly = poly_set_push(&f->pool);
        for (slong terms = 1 + below(f, 4); terms > 0; terms--) {
            ulong powers[] = {power * below(f, 3), below(f, 5) / 3, below(f, 7) / 3};
            fmpz_mpoly_set_coeff_si_ui(poly, below(f, 2) ? 1 + below(f, 2) : -1, powers, f->ring->z);
        }
    }
}

static formula *random_atom(fixture *f)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, f->ring->z);
    if (below(f, 4) == 0)
        fmpz_mpoly_gen(poly, below(f, VARIABLES), f->ring->z);
    else
        fmpz_mpoly_set(poly, f->pool.items + below(f, POOL), f->ring->z);
    if (below(f, 3) == 0)
        fmpz_mpoly_add_si(poly, poly, below(f, 3) - 1, f->ring->z);
    for (slong extra = below(f, 8) / 3; extra > 0; extra--)
        fmpz_mpoly_mul(poly, poly, f->pool.items + below(f, POOL), f->ring->z);
    formula *atom = formula_atom(f->ring, poly, (relation)(1 + below(f, 6)));
    fmpz_mpoly_clear(poly, f->ring->z);
    return atom;
}

static formula *random_formula(fixture *f, slong atoms)
{
    if (atoms == 1)
        return random_atom(f);
    slong split = 1 + below(f, atoms - 1);
    formula *left = random_formula(f, split);
    formula *right = random_formula(f, atoms - split);
    slong choice = below(f, 12);
    if (choice == 0)
        return formula_iff(left, right);
    return choice < 8 ? formula_and(left, right) : formula_or(left, right);
}

static void random_point(fixture *f)
{
    for (int i = 0; i < VARIABLES; i++)
        fmpq_set_si(f->point + i, below(f, 7) - 3, 1 + below(f, 2));
}

static bool atom_at_point(void *data, const formula *atom)
{
    return relation_holds(atom->relation, poly_sign_at(atom->poly, data, atom->ring));
}

static bool holds(const fixture *f, const formula *claim)
{
    return formula_evaluate(claim, atom_at_point, f->point);
}

static void restrict_to_line(fmpz_poly_t single, const fixture *f, const fmpz_mpoly_t poly)
{
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, f->ring->z);
    poly_specialize(rest, poly, 1, f->point + 1, f->ring);
    poly_specialize(rest, rest, 2, f->point + 2, f->ring);
    fmpz_mpoly_get_fmpz_poly(single, rest, 0, f->ring->z);
    fmpz_mpoly_clear(rest, f->ring->z);
}

typedef struct {
    const fixture *f;
    algebraic *x;
} line_point;

static bool atom_on_line(void *data, const formula *atom)
{
    line_point *at = data;
    fmpz_poly_t single;
    fmpz_poly_init(single);
    restrict_to_line(single, at->f, atom->poly);
    int sign = algebraic_sign_of(single, at->x);
    fmpz_poly_clear(single);
    return relation_holds(atom->relation, sign);
}

/* Whether some x gives `body` the truth `wanted`, by trying every root and a point between each two. */
static bool some_x_gives(fixture *f, const formula *body, bool wanted)
{
    poly_set polys;
    algebraic_list roots;
    fmpz_poly_t single;
    poly_set_init(&polys, f->ring);
    algebraic_list_init(&roots);
    fmpz_poly_init(single);
    formula_collect(&polys, body);
    for (slong i = 0; i < polys.count; i++) {
        restrict_to_line(single, f, polys.items + i);
        if (fmpz_poly_degree(single) > 0)
            assert_int_equal(algebraic_list_add_roots(&roots, single, f->context), RQ_OK);
    }
    algebraic_list_sort(&roots, NULL);
    bool found = false;
    for (slong i = 0; i <= roots.count && !found; i++) {
        algebraic *root = i < roots.count ? roots.items + i : NULL;
        algebraic_simplest_between(f->point, i > 0 ? roots.items + i - 1 : NULL, root);
        found = holds(f, body) == wanted ||
                (root != NULL && formula_evaluate(body, atom_on_line, &(line_point){f, root}) == wanted);
    }
    fmpz_poly_clear(single);
    algebraic_list_clear(&roots);
    poly_set_clear(&polys);
    return found;
}

static slong rounds(slong usual)
{
    const char *factor = getenv("REALQE_TEST_ROUNDS");
    return usual * (factor == NULL ? 1 : strtol(factor, NULL, 10));
}

TEST(simplifying_keeps_the_truth_under_the_assumption)
{
    fixture f;
    fixture_init(&f);
    for (slong round = 0; round < rounds(400); round++) {
        refill_pool(&f, 1);
        formula *input = random_formula(&f, 1 + below(&f, 10));
        formula *assumption = round % 2 ? random_formula(&f, 1 + below(&f, 2)) : NULL;
        formula *answer;
        assert_int_equal(simplify_formula(&answer, input, assumption, f.context), RQ_OK);
        for (int i = 0; i < 30; i++) {
            random_point(&f);
            if (assumption == NULL || holds(&f, assumption))
                assert_int_equal(holds(&f, answer), holds(&f, input));
        }
        formula_release(input);
        formula_release(assumption);
        formula_release(answer);
    }
    fixture_clear(&f);
}

TEST(substitution_agrees_with_root_isolation)
{
    fixture f;
    fixture_init(&f);
    slong eliminated = 0;
    for (slong round = 0; round < rounds(250); round++) {
        refill_pool(&f, round % 5 == 4 ? 2 + below(&f, 2) : 1);
        formula *body = random_formula(&f, 1 + below(&f, 4));
        bool exists = round % 3 > 0;
        formula *answer;
        assert_int_equal(substitution_eliminate(&answer, exists ? FORMULA_EXISTS : FORMULA_FORALL,
                                                &(slong){0}, 1, body, NULL, f.context),
                         RQ_OK);
        eliminated += !formula_has_quantifier(answer);
        for (int i = 0; i < 12 && !formula_has_quantifier(answer); i++) {
            random_point(&f);
            bool claimed = holds(&f, answer);
            assert_int_equal(claimed, some_x_gives(&f, body, exists) == exists);
        }
        formula_release(body);
        formula_release(answer);
    }
    assert_true(10 * eliminated >= 9 * rounds(250));
    fixture_clear(&f);
}

static formula *atom(const fixture *f, const char *text, relation r)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, f->ring->z);
    assert_int_equal(fmpz_mpoly_set_str_pretty(poly, text, (const char **)f->ring->names, f->ring->z), 0);
    formula *result = formula_atom(f->ring, poly, r);
    fmpz_mpoly_clear(poly, f->ring->z);
    return result;
}

static void assert_same_atom(const fixture *f, formula *got, formula *wanted)
{
    assert_int_equal(got->kind, wanted->kind);
    if (got->kind == FORMULA_ATOM) {
        assert_int_equal(got->relation, wanted->relation);
        assert_true(fmpz_mpoly_equal(got->poly, wanted->poly, f->ring->z));
    }
    formula_release(got);
    formula_release(wanted);
}

static formula *simplified(const fixture *f, formula *input, formula *assumption)
{
    formula *answer;
    assert_int_equal(simplify_formula(&answer, input, assumption, f->context), RQ_OK);
    formula_release(input);
    formula_release(assumption);
    return answer;
}

TEST(known_signs_and_bounds_shorten_formulas)
{
    fixture f;
    fixture_init(&f);
    formula *bounds = formula_and(atom(&f, "a", RELATION_GT), atom(&f, "2*a-1", RELATION_GE));
    assert_same_atom(&f, simplified(&f, bounds, NULL), atom(&f, "2*a-1", RELATION_GE));
    assert_same_atom(&f,
                     simplified(&f, atom(&f, "a*(b-1)^3*(x^2-x+1)", RELATION_LE), atom(&f, "a", RELATION_LT)),
                     atom(&f, "b-1", RELATION_GE));
    formula *box = formula_and(atom(&f, "a-1", RELATION_GE), atom(&f, "b-2", RELATION_GE));
    assert_same_atom(&f, simplified(&f, atom(&f, "a*b-2", RELATION_LT), box),
                     formula_constant(f.ring, false));
    fixture_clear(&f);
}

TEST(a_monic_quadratic_gives_its_discriminant)
{
    fixture f;
    fixture_init(&f);
    formula *body = atom(&f, "x^2+a*x+b", RELATION_EQ);
    formula *answer;
    assert_int_equal(substitution_eliminate(&answer, FORMULA_EXISTS, &(slong){0}, 1, body, NULL, f.context),
                     RQ_OK);
    assert_same_atom(&f, answer, atom(&f, "a^2-4*b", RELATION_GE));

    substitution_options linear = {.degree_limit = 1};
    assert_int_equal(
        substitution_eliminate(&answer, FORMULA_EXISTS, &(slong){0}, 1, body, &linear, f.context), RQ_OK);
    assert_true(formula_has_quantifier(answer));
    formula_release(answer);
    formula_release(body);
    fixture_clear(&f);
}

/* Eliminating two variables at once must equal eliminating the second from the answer for the first. */
TEST(a_block_equals_its_variables_in_turn)
{
    fixture f;
    fixture_init(&f);
    slong compared = 0;
    for (slong round = 0; round < rounds(100); round++) {
        refill_pool(&f, 1);
        formula *body = random_formula(&f, 2 + below(&f, 3));
        formula *inner;
        formula *both;
        substitution_options options = {.atom_limit = 200};
        assert_int_equal(
            substitution_eliminate(&inner, FORMULA_EXISTS, &(slong){1}, 1, body, NULL, f.context), RQ_OK);
        assert_int_equal(
            substitution_eliminate(&both, FORMULA_EXISTS, (slong[]){0, 1}, 2, body, &options, f.context),
            RQ_OK);
        for (int i = 0; i < 5 && !formula_has_quantifier(inner) && !formula_has_quantifier(both); i++) {
            random_point(&f);
            bool claimed = holds(&f, both);
            assert_int_equal(claimed, some_x_gives(&f, inner, true));
            compared++;
        }
        formula_release(body);
        formula_release(inner);
        formula_release(both);
    }
    assert_true(compared >= 3 * rounds(100));
    fixture_clear(&f);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simplifying_keeps_the_truth_under_the_assumption),
        cmocka_unit_test(substitution_agrees_with_root_isolation),
        cmocka_unit_test(known_signs_and_bounds_shorten_formulas),
        cmocka_unit_test(a_monic_quadratic_gives_its_discriminant),
        cmocka_unit_test(a_block_equals_its_variables_in_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
