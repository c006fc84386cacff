/* The definitions that a condition depends on. */
#include "formula/smtlib/session.h"

#include "base/array.h"

typedef struct {
    formula **items;
    slong count, capacity;
} formula_list;

static void append(formula_list *list, formula *part)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = part;
}

static formula *differ(const poly_ring *ring, const fmpq_mpoly_t left, const fmpq_mpoly_t right)
{
    fmpq_mpoly_t difference;
    fmpq_mpoly_init(difference, ring->q);
    fmpq_mpoly_sub(difference, left, right, ring->q);
    formula *atom = formula_rational_atom(ring, difference, RELATION_NE);
    fmpq_mpoly_clear(difference, ring->q);
    return atom;
}

static formula *variables_equal(const poly_ring *ring, slong first, slong second)
{
    fmpq_mpoly_t left, right;
    fmpq_mpoly_init(left, ring->q);
    fmpq_mpoly_init(right, ring->q);
    fmpq_mpoly_gen(left, first, ring->q);
    fmpq_mpoly_gen(right, second, ring->q);
    formula *atom = formula_not(differ(ring, left, right));
    fmpq_mpoly_clear(right, ring->q);
    fmpq_mpoly_clear(left, ring->q);
    return atom;
}

/* Division by zero is a function: equal dividends give equal quotients. */
static formula *congruence(const poly_ring *ring, const smt_definition *first, const smt_definition *second)
{
    formula *cases[] = {formula_rational_atom(ring, first->denominator, RELATION_NE),
                        formula_rational_atom(ring, second->denominator, RELATION_NE),
                        differ(ring, first->numerator, second->numerator),
                        variables_equal(ring, first->variable, second->variable)};
    return formula_join(ring, FORMULA_OR, cases, 4);
}

static void add_zero_cases(formula_list *parts, bool *used, const smt_reader *reader, slong index,
                           smt_reading reading)
{
    const smt_definition *quotient = reader->definitions.items + index;
    poly_mark_variables(used, quotient->numerator->zpoly, reader->ring);
    poly_mark_variables(used, quotient->denominator->zpoly, reader->ring);
    if (reading == READING_CONSTANT) {
        append(parts, formula_or(formula_rational_atom(reader->ring, quotient->denominator, RELATION_NE),
                                 variables_equal(reader->ring, quotient->variable, reader->zero_value)));
        return;
    }
    for (slong j = index + 1; j < reader->definitions.count; j++) {
        const smt_definition *later = reader->definitions.items + j;
        if (later->is_quotient && used[later->variable])
            append(parts, congruence(reader->ring, quotient, later));
    }
}

/* A definition uses only earlier ones, so one pass backward finds all that are needed. */
formula *smt_add_definitions(bool *used, const smt_session *session, formula *goal, smt_reading reading)
{
    const smt_reader *reader = &session->reader;
    formula_list parts = {0};
    append(&parts, goal);
    formula_mark_free(used, goal);
    if (reading == READING_CONSTANT)
        used[reader->zero_value] = true;
    for (slong i = reader->definitions.count - 1; i >= 0; i--) {
        const smt_definition *definition = reader->definitions.items + i;
        if (!used[definition->variable])
            continue;
        append(&parts, formula_retain(definition->condition));
        formula_mark_free(used, definition->condition);
        if (definition->is_quotient)
            add_zero_cases(&parts, used, reader, i, reading);
    }
    formula *condition = formula_join(reader->ring, FORMULA_AND, parts.items, parts.count);
    flint_free(parts.items);
    return condition;
}
