/* The root conditions, against polynomials whose roots were chosen beforehand: on the boundary, repeated, and
 * in reciprocal pairs. Each is the member at e = 0 of a family with random coefficients, so that factoring
 * cannot find the roots and the degenerate cases of the conditions decide. */
#include "unit/unit.h"

#include "base/text.h"
#include "formula/parse.h"
#include "qe/planner/planner.h"
#include "stability/criteria/condition.h"

typedef struct {
    const char *text;
    bool stable;
} factor;

/* In z, the wave w and I. Stable means: solvable, with every root in the closed disc, at every frequency. */
static const factor constant_factors[] = {
    {"z", true},          {"z-1", true},       {"z+1", true},       {"z-I", true},
    {"5*z-3-4*I", true},  {"z^2+1", true},     {"z^2+z+1", true},   {"2*z-1", true},
    {"2*z+I", true},      {"3*z^2+z+1", true}, {"z-2", false},      {"z+2*I", false},
    {"z^2-3*z+1", false}, {"z^2+z+3", false},  {"z^2+I*z-1", true}, {"1000*z-1001", false},
};

static const factor wave_factors[] = {
    {"z-w", true},
    {"z+1", true},
    {"2*z-1-w", true},
    {"2*z-1", true},
    {"z-2*w", false},
    {"2*z-w", true},
    {"2*z-3+w", false},
    {"(2+w)*z-1-2*w", true},
    {"(2+w)*z-1", true},
    {"(3+2*w)*z-2", false},
    {"(1+w)*z-1", false},
    {"1+w", false},
    {"2+w", true},
    {"w*z^2+(w^2-1)*z-w", true},
    {"2*w*z^2+3*(w^2-1)*z-2*w", false},
    {"w*z^2-(w^2+1)*z+w", true},
    {"2*z-1-I*w", true},
};

static const factor hurwitz_factors[] = {
    {"z+1", true}, {"-2*z-3", true}, {"z^2+z+1", true},    {"z^2+z+5", true},      {"z^3+2*z^2+2*z+1", true},
    {"z", false},  {"z^2+1", false}, {"9*z^2-z+9", false}, {"z^3+z^2+z+2", false}, {"z-1", false},
    {"z+7", true}, {"-1", true},     {"z^2+3*z+1", true},
};

static const factor schur_factors[] = {
    {"z", true},        {"2*z-1", true}, {"-3*z-2", true},  {"3*z^2+z+2", true},
    {"9*z^3-8", true},  {"z-1", false},  {"z+1", false},    {"z-2", false},
    {"z^2+z+1", false}, {"-1", true},    {"5*z^2+4", true},
};

#define COUNT(items) ((slong)(sizeof(items) / sizeof *(items)))

static slong rounds(slong usual)
{
    const char *scale = getenv("REALQE_TEST_ROUNDS");
    return usual * (scale == NULL ? 1 : strtol(scale, NULL, 10));
}

/* Multiplies random factors, and adds e times a polynomial that now and then has a higher degree. */
static bool random_family(fmpz_mpoly_t poly, bool *degree_drops, const poly_ring *ring, const factor *factors,
                          slong count, slong most, rq_context *context)
{
    bool stable = true;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_one(poly, ring->z);
    for (slong left = 1 + (slong)n_randint(context->random, most); left > 0; left--) {
        const factor *chosen = factors + n_randint(context->random, count);
        assert_int_equal(poly_parse_in(part, ring, chosen->text, context), RQ_OK);
        fmpz_mpoly_mul(poly, poly, part, ring->z);
        stable &= chosen->stable;
    }
    slong degree = fmpz_mpoly_degree_si(poly, 0, ring->z);
    *degree_drops = degree == 0 || n_randint(context->random, 8) == 0;
    degree += *degree_drops;
    for (slong k = 0; k <= degree; k++) {
        slong value = (k == 0 || k == degree) + (slong)n_randint(context->random, 3);
        fmpz_mpoly_set_coeff_si_ui(poly, k % 3 == 1 ? -value : value, (ulong[]){k, 0, 0, 1}, ring->z);
    }
    fmpz_mpoly_clear(part, ring->z);
    return stable;
}

static char *as_stencil(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    text_buffer text;
    text_init(&text);
    text_append(&text, "0 = 0");
    for (slong i = 0; i < poly->length; i++) {
        ulong powers[4];
        fmpz_mpoly_get_term_exp_ui(powers, poly, i, ring->z);
        text_format(&text, " + (%ld)*I^%lu*e^%lu*u[n+%lu,j+%lu]", fmpz_get_si(poly->coeffs + i), powers[2],
                    powers[3], powers[0], powers[1]);
    }
    return text_release(&text);
}

static formula *at_zero(void *data, const formula *atom)
{
    (void)data;
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, atom->ring->z);
    poly_coefficient(rest, atom->poly, 0, 0, atom->ring);
    formula *result = formula_atom(atom->ring, rest, atom->relation);
    fmpz_mpoly_clear(rest, atom->ring->z);
    return result;
}

static bool stable_at_zero(const rq_system *system, rq_context *context)
{
    stability_condition condition;
    assert_int_equal(condition_init(&condition, system, NULL, context), RQ_OK);
    formula *whole = condition_whole(&condition);
    formula *sentence = formula_replace_atoms(whole, at_zero, NULL);
    bool truth = false;
    assert_int_equal(qe_decide(&truth, NULL, sentence, context), RQ_OK);
    formula_release(sentence);
    formula_release(whole);
    condition_clear(&condition);
    return truth;
}

static void compare_families(system_kind kind, const factor *factors, slong count, slong most, slong total)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(4, (const char *[]){"z", "w", "I", "e"});
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    slong stable_count = 0;
    for (slong round = 0; round < total; round++) {
        bool degree_drops;
        bool stable = random_family(poly, &degree_drops, ring, factors, count, most, context);
        rq_system *system = NULL;
        char *text = kind == SYSTEM_VON_NEUMANN
                         ? as_stencil(poly, ring)
                         : fmpz_mpoly_get_str_pretty(poly, (const char **)ring->names, ring->z);
        if (kind == SYSTEM_VON_NEUMANN)
            rq_system_from_scheme(&system, (const char *[]){text}, 1, NULL, context);
        else
            rq_system_from_polynomial(&system, kind == SYSTEM_SCHUR ? RQ_SCHUR : RQ_HURWITZ, text, "z",
                                      context);
        assert_non_null(system);
        /* A polynomial may lose degree, but a scheme may not lose its newest level. */
        stable &= kind != SYSTEM_VON_NEUMANN || !degree_drops;
        if (stable_at_zero(system, context) != stable)
            fail_msg("%s should be %s at e = 0", text, stable ? "stable" : "unstable");
        stable_count += stable;
        rq_system_free(system);
        flint_free(text);
    }
    assert_in_range(stable_count, total / 8, total - total / 8);
    fmpz_mpoly_clear(poly, ring->z);
    ring_release(ring);
    rq_context_free(context);
}

TEST(the_closed_disc_condition_knows_chosen_roots)
{
    compare_families(SYSTEM_VON_NEUMANN, constant_factors, COUNT(constant_factors), 3, rounds(100));
}

TEST(it_does_so_at_every_frequency)
{
    compare_families(SYSTEM_VON_NEUMANN, wave_factors, COUNT(wave_factors), 2, rounds(60));
}

TEST(the_hurwitz_condition_knows_chosen_roots)
{
    compare_families(SYSTEM_HURWITZ, hurwitz_factors, COUNT(hurwitz_factors), 4, rounds(100));
}

TEST(the_schur_condition_knows_chosen_roots)
{
    compare_families(SYSTEM_SCHUR, schur_factors, COUNT(schur_factors), 4, rounds(100));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_closed_disc_condition_knows_chosen_roots),
        cmocka_unit_test(it_does_so_at_every_frequency),
        cmocka_unit_test(the_hurwitz_condition_knows_chosen_roots),
        cmocka_unit_test(the_schur_condition_knows_chosen_roots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
