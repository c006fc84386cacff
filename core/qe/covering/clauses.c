/* Partial evaluation of clauses. An atom's sign is found once for each sample at its level. */
#include "qe/covering/clauses.h"

#include "base/array.h"

static slong conjunct_count(const formula *f)
{
    return f->kind == FORMULA_AND ? f->count : 1;
}

static const formula *conjunct(const formula *f, slong index)
{
    return f->kind == FORMULA_AND ? f->children[index] : f;
}

static void number_atom(void *data, const formula *atom)
{
    clause_set *clauses = data;
    int sign = 0;
    slong poly = catalog_add(&sign, clauses->polys, atom->poly);
    slong number = 0;
    while (number < clauses->atom_count && clauses->atoms[number].poly != poly)
        number++;
    if (number == clauses->atom_count) {
        array_reserve(clauses->atoms, clauses->capacity, number + 1);
        clauses->atoms[clauses->atom_count++] = (clause_atom){.poly = poly};
    }
    if (node_map_find(&clauses->numbers, atom) == NULL)
        node_map_add(&clauses->numbers, atom, NULL, number);
}

void clause_set_init(clause_set *clauses, constraint_set *units, constraint_set *all,
                     const formula *condition)
{
    const fmpz none = 0;
    *clauses = (clause_set){.polys = units->polys, .whole = formula_negation_normal(condition)};
    formula_visit_atoms(clauses->whole, number_atom, clauses);
    for (slong i = 0; i < conjunct_count(clauses->whole); i++) {
        const formula *part = conjunct(clauses->whole, i);
        if (part->kind != FORMULA_ATOM)
            continue;
        constraint_set_add_poly(units, part->poly, part->relation, &none);
        constraint_set_add_poly(all, part->poly, part->relation, &none);
    }
    for (slong i = 0; i < clauses->atom_count; i++) {
        if (constraint_set_find(all, clauses->atoms[i].poly) == NULL)
            constraint_set_add(all, clauses->atoms[i].poly, RELATION_NE, &none);
    }
}

void clause_set_clear(clause_set *clauses)
{
    for (slong i = 0; i < clauses->level_count; i++)
        id_list_clear(clauses->levels + i);
    flint_free(clauses->levels);
    flint_free(clauses->stamps);
    flint_free(clauses->atoms);
    node_map_clear(&clauses->numbers);
    formula_release(clauses->whole);
}

static clause_atom *atom_of(const clause_set *clauses, const formula *atom)
{
    return clauses->atoms + node_map_find(&clauses->numbers, atom)->number;
}

static void enter_conjunct(clause_set *clauses, const formula *f, slong index)
{
    if (f->kind == FORMULA_ATOM)
        id_list_insert(clauses->levels + atom_of(clauses, f)->level, index);
    for (slong i = 0; i < f->count; i++)
        enter_conjunct(clauses, f->children[i], index);
}

void clause_set_arrange(clause_set *clauses, const id_list *order)
{
    clauses->level_count = order->count;
    clauses->levels = array_new(id_list, order->count);
    clauses->stamps = array_new(slong, order->count);
    for (slong i = 0; i < clauses->atom_count; i++)
        clauses->atoms[i].level = catalog_level(clauses->polys, clauses->atoms[i].poly, order);
    for (slong i = 0; i < conjunct_count(clauses->whole); i++) {
        if (conjunct(clauses->whole, i)->kind != FORMULA_ATOM)
            enter_conjunct(clauses, conjunct(clauses->whole, i), i);
    }
}

typedef struct {
    clause_set *clauses;
    tower *point;
    slong level;
    id_list reasons; /* polynomials of false atoms */
    rq_status status;
    rq_context *context;
} evaluation;

/* Adds reasons only if it returns true. */
static bool is_falsified(evaluation *state, const formula *f)
{
    if (f->kind == FORMULA_ATOM) {
        clause_atom *atom = atom_of(state->clauses, f);
        if (atom->level > state->level || state->status != RQ_OK)
            return false;
        if (atom->stamp != state->clauses->stamps[atom->level])
            state->status = tower_sign(&atom->sign, state->point, f->poly, state->context);
        atom->stamp = state->clauses->stamps[atom->level];
        if (!relation_holds(f->relation, atom->sign))
            id_list_push(&state->reasons, atom->poly);
        return !relation_holds(f->relation, atom->sign);
    }
    slong before = state->reasons.count;
    bool falsified = f->kind == FORMULA_OR;
    for (slong i = 0; i < f->count && falsified == (f->kind == FORMULA_OR); i++)
        falsified = is_falsified(state, f->children[i]);
    if (!falsified)
        state->reasons.count = before;
    return falsified;
}

rq_status clause_set_check(id_list *factors, clause_set *clauses, tower *point, slong level,
                           rq_context *context)
{
    evaluation state = {.clauses = clauses, .point = point, .level = level, .context = context};
    const id_list *affected = clauses->levels + level;
    clauses->stamps[level]++;
    for (slong i = 0; i < affected->count && state.reasons.count == 0; i++)
        is_falsified(&state, conjunct(clauses->whole, affected->items[i]));
    for (slong i = 0; i < state.reasons.count && state.status == RQ_OK; i++)
        catalog_insert_factors(factors, clauses->polys, state.reasons.items[i]);
    id_list_clear(&state.reasons);
    return state.status;
}
