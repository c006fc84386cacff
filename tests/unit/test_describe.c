/* Descriptions of sign tables. Column i is the variable x_i, so a row of signs is also a point. */
#include "unit/unit.h"

#include "cells/describe/describe.h"
#include "formula/parse.h"

enum { WIDTH = 5, POINTS = 243 };

static rq_context *context;
static poly_set columns;

static int set_up(__attribute__((unused)) void **state)
{
    context = rq_context_new();
    poly_ring *ring = ring_new(WIDTH, NULL);
    poly_set_init(&columns, ring);
    for (slong i = 0; i < WIDTH; i++)
        fmpz_mpoly_gen(poly_set_push(&columns), i, ring->z);
    ring_release(ring);
    return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
    poly_set_clear(&columns);
    rq_context_free(context);
    return 0;
}

static bool signs_of(signed char *signs, int number)
{
    bool open = true;
    for (slong i = 0; i < WIDTH; i++, number /= 3) {
        signs[i] = (signed char)(number % 3 - 1);
        open = open && signs[i] != 0;
    }
    return open;
}

static bool holds(const formula *f, const signed char *signs)
{
    fmpq *point = _fmpq_vec_init(WIDTH);
    for (slong i = 0; i < WIDTH; i++)
        fmpq_set_si(point + i, signs[i], 1);
    bool truth = formula_holds_at(f, point);
    _fmpq_vec_clear(point, WIDTH);
    return truth;
}

/* Describes the table, and checks each row at every point that it allows. */
static formula *checked_description(const sign_table *table, describe_style style)
{
    formula *answer = NULL;
    assert_int_equal(describe(&answer, table, style, context), RQ_OK);
    for (int number = 0; number < POINTS; number++) {
        signed char signs[WIDTH];
        signs_of(signs, number);
        bool truth = holds(answer, signs);
        for (slong row = 0; row < table->count; row++) {
            const signed char *known = table->signs + row * WIDTH;
            bool allowed = true;
            for (slong i = 0; i < WIDTH; i++)
                allowed = allowed && (known[i] == SIGN_UNKNOWN || known[i] == signs[i]);
            assert_true(!allowed || truth == table->truth[row]);
        }
    }
    return answer;
}

TEST(the_table_of_a_short_formula_gives_one_as_short)
{
    const char *const texts[] = {"x0 > 0 and x3 <= 0", "x1 != 0 and (x2 = 0 or x4 > 0)", "true",
                                 "(x0 > 0 or x1 > 0) and (x2 < 0 or x3 >= 0)",
                                 "x4 = 0 or (x0 < 0 and (x1 >= 0 or (x2 > 0 and x3 > 0)))"};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        formula *source = NULL;
        assert_int_equal(formula_parse_in(&source, columns.ring, texts[k], context), RQ_OK);
        sign_table table;
        sign_table_init(&table, &columns);
        for (int number = 0; number < POINTS; number++) {
            signed char signs[WIDTH];
            signs_of(signs, number);
            sign_table_add(&table, signs, holds(source, signs));
        }
        formula *answer = checked_description(&table, DESCRIBE_ANY);
        assert_int_equal(describe_length(answer), describe_length(source));
        formula_release(answer);
        formula_release(source);
        sign_table_clear(&table);
    }
}

static void check_relation(void *data, const formula *atom)
{
    assert_true(atom->relation != RELATION_EQ && atom->relation != RELATION_NE);
    assert_int_equal(relation_holds(atom->relation, 0), *(describe_style *)data == DESCRIBE_WEAK);
}

TEST(random_tables_are_described_in_each_style)
{
    for (int round = 0; round < 30; round++) {
        describe_style style = (describe_style)(round % 3);
        sign_table table;
        sign_table_init(&table, &columns);
        for (int number = 0; number < POINTS; number++) {
            signed char signs[WIDTH];
            bool open = signs_of(signs, number);
            if (style == DESCRIBE_ANY ? n_randint(context->random, 4) > 0 : !open)
                continue;
            /* As for a cell that is settled before the last level. */
            bool early = signs[0] == signs[1];
            for (slong i = 2; early && i < WIDTH; i++)
                signs[i] = SIGN_UNKNOWN;
            sign_table_add(&table, signs, early ? signs[0] == round % 2 : n_randint(context->random, 2) == 0);
        }
        formula *answer = checked_description(&table, style);
        if (style != DESCRIBE_ANY)
            formula_visit_atoms(answer, check_relation, &style);
        formula_release(answer);
        sign_table_clear(&table);
    }
}

TEST(rows_that_signs_cannot_tell_apart_are_reported)
{
    sign_table table;
    sign_table_init(&table, &columns);
    sign_table_add(&table, (const signed char[]){-1, 1, 1, 1, 1}, false);
    sign_table_add(&table, (const signed char[]){1, 0, 1, -1, 1}, false);
    sign_table_add(&table, (const signed char[]){1, 0, SIGN_UNKNOWN, SIGN_UNKNOWN, 1}, true);
    formula *answer = NULL;
    slong pairs[4];
    assert_int_equal(describe(&answer, &table, DESCRIBE_ANY, context), RQ_UNSUPPORTED);
    assert_int_equal(sign_table_conflicts(pairs, 2, &table), 1);
    assert_true(pairs[0] == 2 && pairs[1] == 1);
    sign_table_clear(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_of_a_short_formula_gives_one_as_short),
        cmocka_unit_test(random_tables_are_described_in_each_style),
        cmocka_unit_test(rows_that_signs_cannot_tell_apart_are_reported),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
