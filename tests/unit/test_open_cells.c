/* The open decomposition: its components are connected, and its formulas describe its cells. */
#include "unit/unit.h"

#include "base/array.h"
#include "cells/open/open.h"
#include "formula/parse.h"

static void parse_all(poly_set *polys, const char *const *texts, rq_context *context)
{
    for (; *texts != NULL; texts++) {
        if (poly_parse_in(poly_set_push(polys), polys->ring, *texts, context) != RQ_OK)
            fail_msg("%s: %s", *texts, rq_context_error(context));
    }
}

static slong count_components(const char *const *texts, const bool *folded)
{
    rq_context *context = rq_context_new();
    poly_ring *ring = ring_new(2, (const char *[]){"x", "y"});
    poly_set polys;
    open_cells cells;
    poly_set_init(&polys, ring);
    parse_all(&polys, texts, context);
    open_cells_init(&cells, ring, folded);
    assert_int_equal(open_cells_build(&cells, &polys, context), RQ_OK);
    slong count = 0;
    for (slong cell = 0; cell < cells.cell_count; cell++)
        count += cells.components[cell] == cell;
    open_cells_clear(&cells);
    poly_set_clear(&polys);
    ring_release(ring);
    rq_context_free(context);
    return count;
}

TEST(cells_are_joined_through_folds_and_never_through_pinches)
{
    assert_int_equal(count_components((const char *[]){"x^2 + y^2 - 1", NULL}, NULL), 2);
    /* The lemniscate's two lobes touch at a node; two parabolas touch without crossing. */
    assert_int_equal(count_components((const char *[]){"(x^2 + y^2)^2 - x^2 + y^2", NULL}, NULL), 3);
    assert_int_equal(count_components((const char *[]){"y - x^2", "y + x^2", NULL}, NULL), 4);
    assert_int_equal(count_components((const char *[]){"y^2 - x^4 - x^6", NULL}, NULL), 4);
    /* Roots that escape to infinity, and a gap of 10^-12. */
    assert_int_equal(count_components((const char *[]){"x*y - 1", NULL}, NULL), 3);
    assert_int_equal(count_components((const char *[]){"x^2*y - 1", NULL}, NULL), 3);
    assert_int_equal(count_components((const char *[]){"10^24*(y^2 - x^2) - 1", NULL}, NULL), 3);
    assert_int_equal(count_components((const char *[]){"y - (x - 1)^2", NULL}, (bool[]){true, true}), 3);
}

static void unfolded_signs(int *signs, const poly_set *polys, const fmpq *point, const open_cells *cells)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, polys->ring->z);
    for (slong i = 0; i < polys->count; i++) {
        open_cells_unfold(poly, polys->items + i, cells);
        signs[i] = poly_sign_at(poly, point, polys->ring);
    }
    fmpz_mpoly_clear(poly, polys->ring->z);
}

/* Joined cells have the same signs; and random truths, constant on components, read back from the formula. */
static void check_arrangement(const poly_set *polys, const bool *folded, rq_context *context)
{
    const poly_ring *ring = polys->ring;
    open_cells cells;
    poly_set used;
    open_cells_init(&cells, ring, folded);
    poly_set_init(&used, ring);
    assert_int_equal(open_cells_build(&cells, polys, context), RQ_OK);
    bool *truth = array_new(bool, cells.cell_count);
    int *signs = array_new(int, cells.cell_count * polys->count);
    fmpq *point = _fmpq_vec_init(ring->count);
    for (slong cell = 0; cell < cells.cell_count; cell++) {
        slong first = cells.components[cell];
        truth[cell] = first == cell ? n_randint(context->random, 2) == 0 : truth[first];
        open_cells_sample(point, &cells, cell);
        unfolded_signs(signs + cell * polys->count, polys, point, &cells);
        for (slong i = 0; i < polys->count; i++)
            assert_int_equal(signs[cell * polys->count + i] * signs[first * polys->count + i], 1);
    }
    formula *answer = NULL;
    assert_int_equal(open_cells_describe(&answer, &used, &used, &cells, truth, context), RQ_OK);
    for (slong cell = 0; cell < cells.cell_count; cell++) {
        open_cells_sample(point, &cells, cell);
        for (slong i = 0; i < ring->count && i < 3; i++)
            fmpq_mul_si(point + i, point + i, folded[i] && n_randint(context->random, 2) == 0 ? -1 : 1);
        assert_int_equal(formula_holds_at(answer, point), truth[cell]);
    }
    formula_release(answer);
    _fmpq_vec_clear(point, ring->count);
    flint_free(signs);
    flint_free(truth);
    poly_set_clear(&used);
    open_cells_clear(&cells);
}

TEST(random_arrangements_are_described_exactly)
{
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, 2);
    for (int round = 0; round < 60; round++) {
        poly_ring *ring = ring_new(round % 6 == 0 ? 3 : round % 6 == 1 ? 1 : 2, NULL);
        poly_set polys;
        fmpz_mpoly_t poly;
        poly_set_init(&polys, ring);
        fmpz_mpoly_init(poly, ring->z);
        for (int i = 0; i < 2; i++) {
            fmpz_mpoly_randtest_bound(poly, context->random, 9 - 2 * ring->count, 3, 6 - (ulong)ring->count,
                                      ring->z);
            if (poly->length > 0)
                poly_set_insert_factors(&polys, poly);
        }
        bool folded[3] = {false};
        for (int i = 0; i < 3; i++)
            folded[i] = n_randint(context->random, 3) == 0;
        check_arrangement(&polys, folded, context);
        fmpz_mpoly_clear(poly, ring->z);
        poly_set_clear(&polys);
        ring_release(ring);
    }
    rq_context_free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells_are_joined_through_folds_and_never_through_pinches),
        cmocka_unit_test(random_arrangements_are_described_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
