/* Conflict-driven clause learning: two watched literals, learning at the first unique implication point,
 * saved phases, and a move-to-front order of the variables. Arithmetic dominates the search, so no clause is
 * ever deleted. */
#include "qe/covering/sat.h"

#include "base/array.h"
#include "cells/project/catalog.h"

enum { NONE = -1, RESTART_CONFLICTS = 200 };

typedef struct {
    signed char value; /* 1, -1, or 0 while unassigned */
    bool phase, seen;
    slong level, reason;
    slong older, newer, stamp; /* its place in the order */
    id_list watches[2];        /* the clauses that watch each of its literals */
} sat_variable;

struct sat_solver {
    sat_variable *variables;
    slong count, capacity;
    id_list store; /* a clause is its length and then its literals, of which the first two are watched */
    id_list trail, decisions, clause;
    slong propagated;
    slong newest, cursor, stamps; /* every variable newer than `cursor` is assigned */
    bool contradictory;
};

sat_solver *sat_new(void)
{
    sat_solver *solver = array_new(sat_solver, 1);
    solver->newest = NONE;
    solver->cursor = NONE;
    return solver;
}

void sat_free(sat_solver *solver)
{
    for (slong i = 0; i < 2 * solver->count; i++)
        id_list_clear(&solver->variables[i / 2].watches[i % 2]);
    id_list_clear(&solver->store);
    id_list_clear(&solver->trail);
    id_list_clear(&solver->decisions);
    id_list_clear(&solver->clause);
    flint_free(solver->variables);
    flint_free(solver);
}

static void make_newest(sat_solver *solver, slong index)
{
    sat_variable *variable = solver->variables + index;
    if (solver->newest == index)
        return;
    if (variable->older != NONE)
        solver->variables[variable->older].newer = variable->newer;
    if (variable->newer != NONE)
        solver->variables[variable->newer].older = variable->older;
    if (solver->newest != NONE)
        solver->variables[solver->newest].newer = index;
    variable->older = solver->newest;
    variable->newer = NONE;
    variable->stamp = ++solver->stamps;
    solver->newest = index;
    solver->cursor = index;
}

slong sat_new_literal(sat_solver *solver)
{
    array_reserve(solver->variables, solver->capacity, solver->count + 1);
    solver->variables[solver->count] = (sat_variable){.older = NONE, .newer = NONE};
    make_newest(solver, solver->count);
    return 2 * solver->count++;
}

static int value_of(const sat_solver *solver, slong literal)
{
    return solver->variables[literal / 2].value * (literal % 2 == 0 ? 1 : -1);
}

bool sat_is_true(const sat_solver *solver, slong literal)
{
    return value_of(solver, literal) > 0;
}

bool sat_is_fixed(const sat_solver *solver, slong literal)
{
    return value_of(solver, literal) != 0 && solver->variables[literal / 2].level == 0;
}

static void assign(sat_solver *solver, slong literal, slong reason)
{
    sat_variable *variable = solver->variables + literal / 2;
    variable->phase = literal % 2 == 0;
    variable->value = variable->phase ? 1 : -1;
    variable->level = solver->decisions.count;
    variable->reason = reason;
    id_list_push(&solver->trail, literal);
}

static void backtrack(sat_solver *solver, slong level)
{
    if (solver->decisions.count <= level)
        return;
    while (solver->trail.count > solver->decisions.items[level]) {
        slong index = solver->trail.items[--solver->trail.count] / 2;
        solver->variables[index].value = 0;
        if (solver->cursor == NONE ||
            solver->variables[index].stamp > solver->variables[solver->cursor].stamp)
            solver->cursor = index;
    }
    solver->decisions.count = level;
    solver->propagated = solver->trail.count;
}

static id_list *watches_of(sat_solver *solver, slong literal)
{
    return &solver->variables[literal / 2].watches[literal % 2];
}

/* Stores `solver->clause`, which has two or more literals. */
static slong store_clause(sat_solver *solver)
{
    slong place = solver->store.count;
    id_list_push(&solver->store, solver->clause.count);
    for (slong i = 0; i < solver->clause.count; i++)
        id_list_push(&solver->store, solver->clause.items[i]);
    id_list_push(watches_of(solver, solver->clause.items[0]), place);
    id_list_push(watches_of(solver, solver->clause.items[1]), place);
    return place;
}

void sat_add_clause(sat_solver *solver, const slong *literals, slong count)
{
    backtrack(solver, 0);
    id_list *clause = &solver->clause;
    clause->count = 0;
    bool satisfied = false;
    for (slong i = 0; i < count && !satisfied; i++) {
        sat_variable *variable = solver->variables + literals[i] / 2;
        satisfied = value_of(solver, literals[i]) > 0 ||
                    (variable->seen && id_list_contains(clause, literals[i] ^ 1));
        if (variable->value == 0 && !variable->seen)
            id_list_push(clause, literals[i]);
        variable->seen = variable->value == 0;
    }
    for (slong i = 0; i < clause->count; i++)
        solver->variables[clause->items[i] / 2].seen = false;
    if (satisfied)
        return;
    if (clause->count > 1)
        store_clause(solver);
    else if (clause->count == 1)
        assign(solver, clause->items[0], NONE);
    else
        solver->contradictory = true;
}

/* Puts `falsified` second, and then moves its watch to a literal that is not false, if there is one. */
static bool move_watch(sat_solver *solver, slong place, slong falsified)
{
    slong *literals = solver->store.items + place + 1;
    if (literals[0] == falsified) {
        literals[0] = literals[1];
        literals[1] = falsified;
    }
    for (slong i = 2; i < literals[-1] && value_of(solver, literals[0]) <= 0; i++) {
        if (value_of(solver, literals[i]) < 0)
            continue;
        literals[1] = literals[i];
        literals[i] = falsified;
        id_list_push(watches_of(solver, literals[1]), place);
        return true;
    }
    return false;
}

/* Returns a clause that has become false, or NONE. */
static slong propagate(sat_solver *solver)
{
    while (solver->propagated < solver->trail.count) {
        slong falsified = solver->trail.items[solver->propagated++] ^ 1;
        id_list *watches = watches_of(solver, falsified);
        for (slong i = watches->count - 1; i >= 0; i--) {
            slong place = watches->items[i];
            if (move_watch(solver, place, falsified)) {
                watches->items[i] = watches->items[--watches->count];
                continue;
            }
            slong other = solver->store.items[place + 1];
            if (value_of(solver, other) < 0)
                return place;
            if (value_of(solver, other) == 0)
                assign(solver, other, place);
        }
    }
    return NONE;
}

/* Resolves the conflict back to one literal of the current level, which comes first in `solver->clause`. */
static void analyse(sat_solver *solver, slong conflict)
{
    id_list *learned = &solver->clause;
    learned->count = 0;
    id_list_push(learned, NONE);
    slong pivot = NONE;
    slong open = 0;
    slong next = solver->trail.count;
    do {
        const slong *literals = solver->store.items + conflict + 1;
        for (slong i = 0; i < literals[-1]; i++) {
            sat_variable *variable = solver->variables + literals[i] / 2;
            if (literals[i] == pivot || variable->seen || variable->level == 0)
                continue;
            variable->seen = true;
            make_newest(solver, literals[i] / 2);
            if (variable->level == solver->decisions.count)
                open++;
            else
                id_list_push(learned, literals[i]);
        }
        do
            pivot = solver->trail.items[--next];
        while (!solver->variables[pivot / 2].seen);
        solver->variables[pivot / 2].seen = false;
        conflict = solver->variables[pivot / 2].reason;
    } while (--open > 0);
    learned->items[0] = pivot ^ 1;
}

static void learn(sat_solver *solver, slong conflict)
{
    analyse(solver, conflict);
    slong *literals = solver->clause.items;
    slong level = 0;
    for (slong i = 1; i < solver->clause.count; i++) {
        slong literal = literals[i];
        solver->variables[literal / 2].seen = false;
        if (solver->variables[literal / 2].level > level) {
            level = solver->variables[literal / 2].level;
            literals[i] = literals[1];
            literals[1] = literal;
        }
    }
    backtrack(solver, level);
    assign(solver, literals[0], solver->clause.count > 1 ? store_clause(solver) : NONE);
}

rq_status sat_solve(bool *satisfiable, sat_solver *solver, rq_context *context)
{
    rq_status status = context_poll(context);
    for (slong conflicts = 0; status == RQ_OK && !solver->contradictory;) {
        slong conflict = propagate(solver);
        solver->contradictory = conflict != NONE && solver->decisions.count == 0;
        if (conflict != NONE && !solver->contradictory) {
            learn(solver, conflict);
            if (++conflicts % RESTART_CONFLICTS == 0)
                backtrack(solver, 0);
            status = context_poll(context);
        }
        if (conflict != NONE)
            continue;
        while (solver->cursor != NONE && solver->variables[solver->cursor].value != 0)
            solver->cursor = solver->variables[solver->cursor].older;
        if (solver->cursor == NONE)
            break;
        id_list_push(&solver->decisions, solver->trail.count);
        assign(solver, 2 * solver->cursor + !solver->variables[solver->cursor].phase, NONE);
    }
    *satisfiable = !solver->contradictory;
    return status;
}
