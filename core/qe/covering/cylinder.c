/* A sample point grows one coordinate at a time. A constraint that a sample breaks excludes the intervals
 * where it is false. When the exclusions cover a line, the reason for that excludes an interval around the
 * sample below. */
#include "qe/covering/cylinder.h"

#include "base/array.h"
#include "qe/covering/nogood.h"

typedef struct {
    constraint_set *set;
    clause_set *clauses;
    const id_list *order;
    nogood_list *nogoods; /* for each place in the order */
    id_list *levels; /* for each place in the order, the constraints whose last variable is there, simplest
                        first */
    bool takes_ends;
    tower *solution;
    rq_context *context;
} search;

/* Sorts irreducible polynomials into those with the line's variable, whose fibres it finds, and the others.
 */
static rq_status share_out(exclusion *interval, sample_line *line, const id_list *polys)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < polys->count && status == RQ_OK; i++) {
        const line_fibre *fibre = NULL;
        bool on_line = catalog_degree(line->polys, polys->items[i], line->variable) > 0;
        id_list_push(on_line ? &interval->polys : &interval->lower, polys->items[i]);
        if (on_line)
            status = sample_line_fibre(&fibre, line, polys->items[i]);
    }
    return status;
}

/* The sign of a constraint's polynomial in a cell. `reason` gets the factors that show it: one zero is
 * enough. */
static rq_status sign_in_cell(int *sign, id_list *reason, sample_line *line, const catalog_entry *entry,
                              slong cell)
{
    rq_status status = RQ_OK;
    *sign = 1;
    for (slong i = 0; i < entry->factors.count && *sign != 0 && status == RQ_OK; i++) {
        slong factor = entry->factors.items[i];
        const line_fibre *fibre = NULL;
        int own = 0;
        if (catalog_degree(line->polys, factor, line->variable) > 0)
            status = sample_line_fibre(&fibre, line, factor);
        else
            status = tower_sign(&own, line->base, line->polys->entries[factor]->poly, line->context);
        if (fibre != NULL && status == RQ_OK)
            own = line_fibre_sign(fibre, cell);
        *sign *= entry->exponents.items[i] % 2 == 1 ? own : own * own;
        reason->count = own == 0 ? 0 : reason->count;
        id_list_push(reason, factor);
    }
    return status;
}

static rq_status exclude_by_constraint(sample_line *line, const constraint *condition)
{
    const catalog_entry *entry = catalog_factored(line->polys, condition->poly);
    exclusion all = {0};
    rq_status status = share_out(&all, line, &entry->factors);
    for (slong cell = 0; cell <= 2 * line->mark_count && status == RQ_OK;
         cell = exclusion_last_cell(&all, line) + 1) {
        int sign = 0;
        id_list reason = {0};
        sample_line_surround(&all, line, cell);
        status = sign_in_cell(&sign, &reason, line, entry, cell);
        if (status == RQ_OK && !relation_holds(condition->relation, sign)) {
            exclusion interval = {.strict = !(condition->relation & RELATION_EQ)};
            fmpz_set(interval.origin, condition->origin);
            status = share_out(&interval, line, &reason);
            sample_line_surround(&interval, line, cell);
            sample_line_exclude(line, &interval);
        }
        id_list_clear(&reason);
    }
    exclusion_clear(&all);
    return status;
}

/* Constraints are taken up only when a sample breaks them, which spares the roots of all the others. An
 * equation is taken up at once. */
static rq_status check_sample(bool *passes, search *state, sample_line *line, const id_list *constraints,
                              bool *taken, line_mark *sample)
{
    rq_status status = RQ_OK;
    *passes = true;
    for (slong i = 0; i < constraints->count && *passes && status == RQ_OK; i++) {
        const constraint *condition = &state->set->items[constraints->items[i]];
        if (taken[i])
            continue;
        int sign = 1;
        if (i > 0 || condition->relation != RELATION_EQ)
            status =
                tower_sign(&sign, sample->point, line->polys->entries[condition->poly]->poly, state->context);
        *passes = relation_holds(condition->relation, sign);
        taken[i] = !*passes;
        if (taken[i] && status == RQ_OK)
            status = exclude_by_constraint(line, condition);
    }
    return status;
}

static rq_status check_clauses(bool *passes, search *state, sample_line *line, slong level,
                               const line_mark *sample)
{
    id_list factors = {0};
    rq_status status = clause_set_check(&factors, state->clauses, sample->point, level, state->context);
    *passes = factors.count == 0;
    if (!*passes) {
        exclusion interval = {0};
        status = share_out(&interval, line, &factors);
        if (status == RQ_OK)
            sample_line_surround(&interval, line, 2 * sample->rank + 1);
        sample_line_exclude(line, &interval);
    }
    id_list_clear(&factors);
    return status;
}

static rq_status cover(exclusion *reason, search *state, tower *base, slong level);

/* Strict constraints describe an open set, whose projections are open too: what they exclude is closed. */
static rq_status explore(search *state, sample_line *line, slong level, const line_mark *sample)
{
    exclusion interval = {.derived = true};
    bool known = nogood_list_find(&interval, state->nogoods + level, sample->point);
    rq_status status = known ? RQ_OK : cover(&interval, state, sample->point, level + 1);
    if (!known && status == RQ_OK && state->solution == NULL)
        nogood_list_add(state->nogoods + level, &interval, sample->point, line->polys);
    id_list polys = interval.lower;
    interval.lower = (id_list){0};
    if (status == RQ_OK && state->solution == NULL)
        status = share_out(&interval, line, &polys);
    if (status == RQ_OK && state->solution == NULL) {
        sample_line_surround(&interval, line, 2 * sample->rank + 1);
        interval.closed = interval.closed || interval.strict;
    }
    sample_line_exclude(line, &interval);
    id_list_clear(&polys);
    return status;
}

/* Finds a solution over `base`, or else the reason why there is none. */
static rq_status cover(exclusion *reason, search *state, tower *base, slong level)
{
    if (level == state->order->count) {
        state->solution = tower_retain(base);
        return RQ_OK;
    }
    sample_line line = {.polys = state->set->polys,
                        .base = base,
                        .variable = state->order->items[level],
                        .context = state->context};
    bool *taken = array_new(bool, state->levels[level].count);
    rq_status status = RQ_OK;
    while (status == RQ_OK && state->solution == NULL) {
        line_mark *sample = NULL;
        bool passes = false;
        status = sample_line_choose(&sample, &line, state->takes_ends);
        if (status == RQ_OK && sample == NULL) {
            status = sample_line_characterize(reason, &line, level > 0);
            break;
        }
        if (status == RQ_OK)
            status = check_sample(&passes, state, &line, state->levels + level, taken, sample);
        if (status == RQ_OK && passes && state->clauses != NULL)
            status = check_clauses(&passes, state, &line, level, sample);
        if (status == RQ_OK && passes)
            status = explore(state, &line, level, sample);
    }
    flint_free(taken);
    sample_line_clear(&line);
    return status;
}

static double constraint_weight(const constraint_set *set, slong index, slong variable)
{
    const catalog_entry *entry = constraint_entry(set, index);
    double weight = (double)(catalog_degree(set->polys, set->items[index].poly, variable) *
                             entry->total_degree * entry->poly->length);
    return set->items[index].relation == RELATION_EQ ? -1 / weight : weight;
}

static void place_constraint(search *state, slong index)
{
    const constraint_set *set = state->set;
    slong level = catalog_level(set->polys, set->items[index].poly, state->order);
    id_list *list = state->levels + level;
    slong variable = state->order->items[level];
    slong place = list->count;
    id_list_push(list, index);
    for (; place > 0 &&
           constraint_weight(set, list->items[place - 1], variable) > constraint_weight(set, index, variable);
         place--)
        list->items[place] = list->items[place - 1];
    list->items[place] = index;
}

rq_status cylinder_search(tower **solution, constraint_set *set, clause_set *clauses, const id_list *order,
                          bool takes_ends, rq_context *context)
{
    search state = {
        set,        clauses, order,  array_new(nogood_list, order->count), array_new(id_list, order->count),
        takes_ends, NULL,    context};
    for (slong i = 0; i < set->count; i++)
        place_constraint(&state, i);
    if (clauses != NULL)
        clause_set_arrange(clauses, order);
    exclusion reason = {0};
    tower *origin = tower_empty(set->polys->ring);
    rq_status status = cover(&reason, &state, origin, 0);
    *solution = state.solution;
    if (status == RQ_OK && state.solution == NULL)
        constraint_set_refute(set, reason.origin);
    tower_release(origin);
    exclusion_clear(&reason);
    for (slong i = 0; i < order->count; i++) {
        id_list_clear(state.levels + i);
        nogood_list_clear(state.nogoods + i);
    }
    flint_free(state.nogoods);
    flint_free(state.levels);
    return status;
}
