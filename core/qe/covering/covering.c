/* The search as a whole. The Boolean skeleton proposes a conjunction of atoms that would make the formula
 * true; arithmetic finds a point for it, or the few atoms that contradict each other, which the skeleton then
 * avoids. A conjunction that is not decided at once is set aside and resumed later, so that a hard one cannot
 * hide an easy one. */
#include "qe/covering/covering.h"

#include "base/array.h"
#include "base/schedule.h"
#include "base/tuning.h"
#include "qe/covering/conjunction.h"
#include "qe/covering/cylinder.h"
#include "qe/covering/order.h"
#include "qe/covering/skeleton.h"
#include "real/point/point.h"

#include <math.h>

/* Conflicts are made smaller, at a price, only in a search that has had this many. */
enum { CONFLICTS_BEFORE_SHRINKING = 8 };

/* A formula that is larger than this as a tree is left to the skeleton. */
static const double LARGEST_WHOLE = 20000;

static const fmpz ALL_CONDITIONS = -1;

typedef struct {
    implicant conditions;
    int round; /* the next one */
} open_case;

typedef struct {
    catalog polys;
    skeleton shape;
    open_case *cases;
    slong case_count, capacity;
    slong conflicts;
    bool exhausted; /* the skeleton has no new case */
    int whole_attempts;
    double start; /* the count of work when the search began */
    tower *solution;
    rq_status status; /* of the final check's signs */
    rq_context *context;
} model_search;

/* Drops each condition without which the quick methods still find a conflict. */
static rq_status shrink_conflict(fmpz_t conflict, model_search *search, const implicant *conditions)
{
    rq_status status = RQ_OK;
    fmpz_t fewer;
    fmpz_init(fewer);
    for (slong i = 0; i < conditions->literals.count && status == RQ_OK && fmpz_popcnt(conflict) > 3; i++) {
        if (!fmpz_tstbit(conflict, (ulong)i) ||
            sat_is_fixed(search->shape.solver, conditions->literals.items[i]))
            continue;
        constraint_set set;
        tower *solution = NULL;
        constraint_set_init(&set, &search->polys);
        fmpz_set(fewer, conflict);
        fmpz_clrbit(fewer, (ulong)i);
        implicant_constraints(&set, conditions, fewer);
        status = conjunction_try(&solution, &set, CONJUNCTION_QUICK, search->context);
        if (set.refuted)
            fmpz_set(conflict, set.conflict);
        tower_release(solution);
        constraint_set_clear(&set);
    }
    fmpz_clear(fewer);
    return status;
}

static bool holds_conflict(const implicant *other, const implicant *conditions, const fmpz_t conflict)
{
    for (slong i = 0; i < conditions->literals.count; i++) {
        if (fmpz_tstbit(conflict, (ulong)i) &&
            !id_list_contains(&other->literals, conditions->literals.items[i]))
            return false;
    }
    return true;
}

/* Closes the case at `index`, and every other that the same conflict rules out. */
static void close_cases(model_search *search, slong index, const fmpz_t conflict)
{
    implicant closed = search->cases[index].conditions;
    search->cases[index] = search->cases[--search->case_count];
    skeleton_forbid(&search->shape, &closed, conflict);
    for (slong i = search->case_count - 1; i >= 0; i--) {
        if (!holds_conflict(&search->cases[i].conditions, &closed, conflict))
            continue;
        implicant_clear(&search->cases[i].conditions);
        search->cases[i] = search->cases[--search->case_count];
    }
    implicant_clear(&closed);
}

static rq_status advance_case(model_search *search, slong index)
{
    open_case *own = search->cases + index;
    constraint_set set;
    constraint_set_init(&set, &search->polys);
    implicant_constraints(&set, &own->conditions, &ALL_CONDITIONS);
    rq_status status = conjunction_try(&search->solution, &set, own->round++, search->context);
    if (status == RQ_OK && set.refuted && ++search->conflicts > CONFLICTS_BEFORE_SHRINKING)
        status = shrink_conflict(set.conflict, search, &own->conditions);
    if (set.refuted)
        close_cases(search, index, set.conflict);
    else if (own->round == 1)
        skeleton_forbid(&search->shape, &own->conditions, &ALL_CONDITIONS);
    constraint_set_clear(&set);
    return status;
}

static rq_status open_new_case(model_search *search)
{
    open_case fresh = {0};
    bool found = false;
    rq_status status = skeleton_next(&found, &fresh.conditions, &search->shape, search->context);
    search->exhausted = !found;
    if (status != RQ_OK || !found)
        return status;
    array_reserve(search->cases, search->capacity, search->case_count + 1);
    search->cases[search->case_count++] = fresh;
    return advance_case(search, search->case_count - 1);
}

/* Older cases get larger rounds the more cases there are; a conflict from one may close them all. */
static slong next_open_case(const model_search *search)
{
    slong best = 0;
    for (slong i = 1; i < search->case_count; i++) {
        if (search->cases[i].round + (slong)FLINT_BIT_COUNT((ulong)i) <
            search->cases[best].round + (slong)FLINT_BIT_COUNT((ulong)best))
            best = i;
    }
    return best;
}

/* The outcome of a turn. */
static rq_status conclude(const model_search *search, bool refuted, rq_status status)
{
    if (status != RQ_OK || refuted || search->solution != NULL ||
        (search->exhausted && search->case_count == 0))
        return status;
    status = context_progress(search->context, search->conflicts, 0);
    return status == RQ_OK ? RQ_CONTINUE : status;
}

/* One covering for the whole formula, which needs no enumeration where many conjunctions fail for the same
 * reason. */
static rq_status try_whole(void *data, const schedule_turn *slot, rq_context *context)
{
    (void)slot;
    static const order_rule rules[] = {ORDER_BY_LOAD, ORDER_BY_COMPLETION, ORDER_BY_DEGREE};
    model_search *search = data;
    int turn = search->whole_attempts++;
    constraint_set units, all;
    clause_set clauses;
    constraint_set_init(&units, &search->polys);
    constraint_set_init(&all, &search->polys);
    clause_set_init(&clauses, &units, &all, search->shape.root);
    id_list order = order_variables(&all, rules[turn % 3], turn % 6 < 3 ? 0 : 0.3, context);
    rq_status status =
        units.refuted ? RQ_OK : cylinder_search(&search->solution, &units, &clauses, &order, true, context);
    status = conclude(search, units.refuted, status);
    id_list_clear(&order);
    clause_set_clear(&clauses);
    constraint_set_clear(&all);
    constraint_set_clear(&units);
    return status == RQ_UNSUPPORTED ? RQ_BUDGET : status;
}

static double when_branching(const void *data, const schedule_turn *slot, const rq_context *context)
{
    const model_search *search = data;
    bool branching = !search->exhausted && search->conflicts + search->case_count > 1;
    bool pays =
        search->shape.root->size <= LARGEST_WHOLE && context_work(context) - search->start > slot->budget;
    return branching && pays ? slot->budget * pow(COVERING_WHOLE_GROWTH, search->whole_attempts) : 0;
}

enum { NEW_CASE, OPEN_CASE };

static rq_status try_case(void *data, const schedule_turn *slot, rq_context *context)
{
    (void)context;
    model_search *search = data;
    return conclude(search, false,
                    slot->option == NEW_CASE ? open_new_case(search)
                                             : advance_case(search, next_open_case(search)));
}

static double when_there_is_a_case(const void *data, const schedule_turn *slot, const rq_context *context)
{
    (void)context;
    const model_search *search = data;
    return (slot->option == NEW_CASE ? !search->exhausted : search->case_count > 0) ? slot->budget : 0;
}

static const schedule_entry methods[] = {
    {"new case", try_case, INFINITY, 0, when_there_is_a_case, NEW_CASE},
    {"open case", try_case, INFINITY, 0, when_there_is_a_case, OPEN_CASE},
    {"covering of all cases", try_whole, 1, 0, when_branching, 0},
};

/* On success the formula is refuted unless there is a solution. */
static rq_status run_search(model_search *search)
{
    search->start = context_work(search->context);
    schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = COVERING_FIRST_WHOLE_BUDGET, .growth = 1,
                     .fair = true};
    return schedule_run(&plan, search, search->context);
}

static bool atom_holds(void *data, const formula *atom)
{
    model_search *search = data;
    int sign = 0;
    if (search->status == RQ_OK)
        search->status = tower_sign(&sign, search->solution, atom->poly, search->context);
    return relation_holds(atom->relation, sign);
}

static rq_status confirm_solution(rq_point **witness, model_search *search, const formula *condition,
                                  const poly_ring *ring)
{
    bool holds = formula_evaluate(condition, atom_holds, search);
    if (search->status == RQ_OK && !holds)
        return context_fail(search->context, RQ_INTERNAL,
                            "the solution that was found does not satisfy the formula");
    if (search->status != RQ_OK || witness == NULL)
        return search->status;
    rq_point *point = NULL;
    rq_status status = tower_point(&point, search->solution, search->context);
    if (status == RQ_OK)
        *witness = point_in_ring(point, ring);
    rq_point_free(point);
    return status;
}

static void note_root_atom(void *found, const formula *atom)
{
    *(bool *)found |= atom->kind == FORMULA_ROOT;
}

/* Every operation on a polynomial pays for each variable of its ring. */
static formula *in_own_ring(const formula *condition)
{
    bool *used = array_new(bool, condition->ring->count);
    formula_mark_free(used, condition);
    id_list variables = {0};
    for (slong i = 0; i < condition->ring->count; i++) {
        if (used[i])
            id_list_push(&variables, i);
    }
    poly_ring *ring = ring_select(condition->ring, variables.items, variables.count);
    formula *moved = variables.count < condition->ring->count ? formula_map(condition, ring, NULL)
                                                              : formula_retain(condition);
    ring_release(ring);
    id_list_clear(&variables);
    flint_free(used);
    return moved;
}

rq_status covering_decide(bool *satisfiable, rq_point **witness, const formula *condition,
                          rq_context *context)
{
    bool has_root_atom = false;
    formula_visit_atoms(condition, note_root_atom, &has_root_atom);
    if (has_root_atom || formula_has_quantifier(condition))
        return context_fail(context, RQ_UNSUPPORTED,
                            "the covering search takes no root atom and no quantifier");
    context_step(context, "search");
    context_method(context, "cylindrical covering");

    formula *moved = in_own_ring(condition);
    model_search search = {.context = context};
    catalog_init(&search.polys, moved->ring);
    skeleton_init(&search.shape, moved, &search.polys);
    rq_status status = run_search(&search);
    if (status == RQ_OK && search.solution != NULL)
        status = confirm_solution(witness, &search, moved, condition->ring);
    if (status == RQ_OK)
        *satisfiable = search.solution != NULL;

    tower_release(search.solution);
    for (slong i = 0; i < search.case_count; i++)
        implicant_clear(&search.cases[i].conditions);
    flint_free(search.cases);
    skeleton_clear(&search.shape);
    catalog_clear(&search.polys);
    formula_release(moved);
    return status;
}
