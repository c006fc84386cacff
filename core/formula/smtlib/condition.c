/* The formula that one check of a script asks about. */
#include "formula/smtlib/script.h"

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

/* Division by zero is a function: equal dividends give equal quotients. */
static formula *congruence(const poly_ring *ring, const script_definition *first,
                           const script_definition *second)
{
    fmpq_mpoly_t left, right;
    fmpq_mpoly_init(left, ring->q);
    fmpq_mpoly_init(right, ring->q);
    fmpq_mpoly_gen(left, first->variable, ring->q);
    fmpq_mpoly_gen(right, second->variable, ring->q);
    formula *cases[] = {formula_rational_atom(ring, first->denominator, RELATION_NE),
                        formula_rational_atom(ring, second->denominator, RELATION_NE),
                        differ(ring, first->numerator, second->numerator),
                        formula_not(differ(ring, left, right))};
    fmpq_mpoly_clear(right, ring->q);
    fmpq_mpoly_clear(left, ring->q);
    return formula_join(ring, FORMULA_OR, cases, 4);
}

static void mark_wanted(bool *used, const smtlib_script *script, slong index)
{
    for (slong i = index + 1; i < script->step_count && script->steps[i].kind != STEP_CHECK; i++) {
        const script_step *step = &script->steps[i];
        for (slong j = step->values; step->kind == STEP_VALUES && j >= 0; j = script->values[j].previous)
            used[script->values[j].variable] = true;
    }
}

/* A definition uses only earlier variables, so one pass backward finds all that are needed. */
static void add_definitions(formula_list *parts, bool *used, const smtlib_script *script)
{
    for (slong i = script->definition_count - 1; i >= 0; i--) {
        const script_definition *definition = &script->definitions[i];
        if (!used[definition->variable])
            continue;
        append(parts, formula_retain(definition->condition));
        formula_mark_free(used, definition->condition);
        if (!definition->is_quotient)
            continue;
        poly_mark_variables(used, definition->numerator->zpoly, script->ring);
        poly_mark_variables(used, definition->denominator->zpoly, script->ring);
        for (slong j = i + 1; j < script->definition_count; j++) {
            const script_definition *later = &script->definitions[j];
            if (later->is_quotient && used[later->variable])
                append(parts, congruence(script->ring, definition, later));
        }
    }
}

formula *smtlib_script_condition(const smtlib_script *script, slong index)
{
    const script_step *check = index == script->last_index ? &script->last : &script->steps[index];
    slong count = 0;
    for (slong i = check->assertions; i >= 0; i = script->assertions[i].previous)
        count++;
    formula **assertions = array_new(formula *, count);
    for (slong i = check->assertions, place = count; i >= 0; i = script->assertions[i].previous)
        assertions[--place] = formula_retain(script->assertions[i].condition);

    formula_list parts = {0};
    bool *used = array_new(bool, script->ring->count);
    append(&parts, formula_join(script->ring, FORMULA_AND, assertions, count));
    if (script->definition_count > 0) {
        formula_mark_free(used, parts.items[0]);
        mark_wanted(used, script, index);
        add_definitions(&parts, used, script);
    }
    formula *condition = formula_join(script->ring, FORMULA_AND, parts.items, parts.count);
    flint_free(parts.items);
    flint_free(used);
    flint_free(assertions);
    return condition;
}
