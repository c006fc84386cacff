/* A short formula for a sign table. Few columns are chosen; atoms that are necessary or sufficient by
 * themselves are peeled off; the rest is covered by prime implicants or by prime clauses, with common atoms
 * pulled out; and each part is then replaced by a constant or a single atom where the rows allow it. */
#include "cells/describe/describe.h"

#include "base/array.h"
#include "cells/describe/cover.h"

/* Up to this many signs, a description from all columns is tried as well. */
enum { ALL_COLUMNS_LIMIT = 40000 };

static const ulong NEGATED = ~UWORD(0);

/* An atom, or a junction of the list that starts at `first`. An empty junction is a constant. */
typedef struct expression {
    slong atom; /* -1 for a junction */
    bool conjunction;
    struct expression *first;
    struct expression *next;
} expression;

static expression *expression_new(slong atom, bool conjunction)
{
    expression *e = array_new(expression, 1);
    e->atom = atom;
    e->conjunction = conjunction;
    return e;
}

/* Frees the siblings after `e` too. */
static void expression_free(expression *e)
{
    while (e != NULL) {
        expression *next = e->next;
        expression_free(e->first);
        flint_free(e);
        e = next;
    }
}

static void add_part(expression *junction, expression *part)
{
    part->next = junction->first;
    junction->first = part;
}

static slong expression_cost(const expression *e, const row_space *space)
{
    slong cost = e->atom < 0 ? 0 : space->atoms[e->atom].cost;
    for (const expression *part = e->first; part != NULL; part = part->next)
        cost += expression_cost(part, space);
    return cost;
}

/* Keeps the rows of `set` on which `e` holds, or with NEGATED, fails. */
static void keep_where(ulong *set, const expression *e, ulong flip, const row_space *space)
{
    if (e->atom >= 0) {
        rows_keep(set, space->atoms[e->atom].rows, flip, space->words);
    } else if (e->conjunction == (flip == 0)) {
        for (const expression *part = e->first; part != NULL; part = part->next)
            keep_where(set, part, flip, space);
    } else {
        ulong *others = array_new(ulong, space->words);
        memcpy(others, set, (size_t)space->words * sizeof *set);
        keep_where(others, e, ~flip, space);
        rows_keep(set, others, NEGATED, space->words);
        flint_free(others);
    }
}

/* The rows that a part must hold on (0) and fail on (1). */
typedef struct {
    ulong *sides[2];
} duty;

static duty duty_copy(duty source, const row_space *space)
{
    ulong *block = array_new(ulong, 2 * space->words);
    for (int side = 0; side < 2; side++)
        memcpy(block + side * space->words, source.sides[side], (size_t)space->words * sizeof *block);
    return (duty){{block, block + space->words}};
}

static bool is_empty(const ulong *set, const row_space *space)
{
    return !rows_meet(set, set, 0, space->words);
}

static void polish(expression *e, duty task, const row_space *space);

/* Two atoms of one column may be one, as `p = 0 or p < 0` is. */
static void merge_relations(expression *e, const row_space *space)
{
    for (expression *part = e->first; part != NULL; part = part->next) {
        for (expression *other = part->next; other != NULL && part->atom >= 0; other = other->next) {
            if (other->atom < 0 || space->atoms[other->atom].column != space->atoms[part->atom].column)
                continue;
            relation first = space->atoms[part->atom].relation;
            relation second = space->atoms[other->atom].relation;
            for (slong a = 0; a < space->atom_count && other->atom >= 0; a++) {
                if (space->atoms[a].column == space->atoms[part->atom].column &&
                    space->atoms[a].relation == (e->conjunction ? first & second : first | second)) {
                    part->atom = a;
                    *other = (expression){.atom = -1, .conjunction = e->conjunction, .next = other->next};
                }
            }
        }
    }
}

/* Lifts the parts of each part that is a junction of the same kind, or has only one. */
static void flatten(expression *e)
{
    expression *waiting = e->first;
    expression **end = &e->first;
    while (waiting != NULL) {
        expression *part = waiting;
        waiting = part->next;
        flatten(part);
        if (part->atom >= 0 ||
            (part->conjunction != e->conjunction && (part->first == NULL || part->first->next != NULL))) {
            *end = part;
            end = &part->next;
            continue;
        }
        expression **last = &part->first;
        while (*last != NULL)
            last = &(*last)->next;
        *last = waiting;
        waiting = part->first;
        flint_free(part);
    }
    *end = NULL;
}

/* A part need only settle the rows that its siblings leave open. */
static void polish_parts(expression *e, duty task, const row_space *space)
{
    merge_relations(e, space);
    for (expression *part = e->first; part != NULL; part = part->next) {
        duty own = duty_copy(task, space);
        for (const expression *other = e->first; other != NULL; other = other->next) {
            if (other != part)
                keep_where(own.sides[e->conjunction], other, e->conjunction ? 0 : NEGATED, space);
        }
        polish(part, own, space);
        flint_free(own.sides[0]);
    }
}

static void polish(expression *e, duty task, const row_space *space)
{
    bool constant = is_empty(task.sides[0], space) || is_empty(task.sides[1], space);
    slong cost = constant ? 0 : expression_cost(e, space);
    slong atom = -1;
    for (slong a = 0; a < space->atom_count && space->atoms[a].cost < cost && atom < 0; a++) {
        if (!rows_meet(task.sides[0], space->atoms[a].rows, NEGATED, space->words) &&
            !rows_meet(task.sides[1], space->atoms[a].rows, 0, space->words))
            atom = a;
    }
    if (!constant && atom < 0) {
        polish_parts(e, task, space);
        return;
    }
    expression_free(e->first);
    *e = (expression){.atom = atom, .conjunction = is_empty(task.sides[1], space), .next = e->next};
}

static slong position_in(const implicant *term, slong atom)
{
    slong position = term->count - 1;
    while (position >= 0 && term->atoms[position] != atom)
        position--;
    return position;
}

/* The atom whose repeats cost most, or -1 if none repeats. */
static slong most_shared(const implicant *terms, slong count, const row_space *space)
{
    slong *uses = array_new(slong, space->atom_count);
    slong best = -1;
    slong best_saving = 0;
    for (slong i = 0; i < count; i++) {
        for (slong j = 0; j < terms[i].count; j++) {
            slong atom = terms[i].atoms[j];
            slong saving = uses[atom]++ * space->atoms[atom].cost;
            if (saving > best_saving) {
                best_saving = saving;
                best = atom;
            }
        }
    }
    flint_free(uses);
    return best;
}

/* The junction of the terms with shared atoms pulled out. Rearranges and shortens the terms. */
static expression *factor_terms(implicant *terms, slong count, bool clauses, const row_space *space)
{
    expression *whole = expression_new(-1, clauses);
    while (count > 0) {
        slong shared = most_shared(terms, count, space);
        expression *group = expression_new(-1, !clauses);
        slong size = shared < 0;
        for (slong i = 0; i < count && shared >= 0; i++) {
            implicant term = terms[i];
            slong position = position_in(&term, shared);
            if (position < 0)
                continue;
            term.atoms[position] = term.atoms[--term.count];
            terms[i] = terms[size];
            terms[size++] = term;
        }
        for (slong i = 0; i < terms->count && shared < 0; i++)
            add_part(group, expression_new(terms->atoms[i], false));
        if (shared >= 0) {
            add_part(group, expression_new(shared, false));
            add_part(group, factor_terms(terms, size, clauses, space));
        }
        add_part(whole, group);
        terms += size;
        count -= size;
    }
    return whole;
}

/* Polishes `candidate`, and keeps the cheaper of it and `*best`. */
static void consider(expression **best, expression *candidate, duty task, const row_space *space)
{
    for (slong cost = WORD_MAX; expression_cost(candidate, space) < cost;) {
        cost = expression_cost(candidate, space);
        flatten(candidate);
        polish(candidate, task, space);
    }
    bool better = *best == NULL || expression_cost(candidate, space) < expression_cost(*best, space);
    expression_free(better ? *best : candidate);
    if (better)
        *best = candidate;
}

static rq_status consider_covers(expression **best, duty task, const row_space *space, rq_context *context)
{
    rq_status status = RQ_OK;
    for (int clauses = 0; clauses < 2 && status == RQ_OK; clauses++) {
        implicant_list cover = {0};
        status = cover_rows(&cover, space, task.sides[clauses], task.sides[!clauses], clauses ? NEGATED : 0,
                            context);
        if (status == RQ_OK)
            consider(best, factor_terms(cover.items, cover.count, clauses, space), task, space);
        implicant_list_clear(&cover);
    }
    return status;
}

/* Adds to a conjunction the atoms that hold on all true rows, or to a disjunction those that fail on all
 * false rows, as long as they settle rows of the other side. Those rows leave `task`. */
static void peel(expression *junction, duty task, const row_space *space)
{
    ulong flip = junction->conjunction ? 0 : NEGATED;
    const ulong *own = task.sides[!junction->conjunction];
    ulong *other = task.sides[junction->conjunction];
    for (;;) {
        slong best = -1;
        double best_score = 0;
        for (slong a = 0; a < space->atom_count; a++) {
            const row_atom *atom = space->atoms + a;
            if (rows_meet(own, atom->rows, ~flip, space->words))
                continue;
            double score = (double)rows_count(other, atom->rows, ~flip, space->words) / (double)atom->cost;
            if (score > best_score) {
                best_score = score;
                best = a;
            }
        }
        if (best < 0)
            return;
        add_part(junction, expression_new(best, false));
        rows_keep(other, space->atoms[best].rows, flip, space->words);
    }
}

static rq_status synthesize(expression **best, duty task, const row_space *space, slong depth,
                            rq_context *context)
{
    if (is_empty(task.sides[0], space) || is_empty(task.sides[1], space)) {
        *best = expression_new(-1, is_empty(task.sides[1], space));
        return RQ_OK;
    }
    rq_status status = RQ_OK;
    bool finished = false;
    for (int conjunction = 1; conjunction >= 0 && *best == NULL && status == RQ_OK; conjunction--) {
        expression *junction = expression_new(-1, conjunction);
        expression *rest = NULL;
        duty remaining = duty_copy(task, space);
        peel(junction, remaining, space);
        if (junction->first != NULL)
            status = synthesize(&rest, remaining, space, depth + 1, context);
        if (rest != NULL) {
            finished = is_empty(remaining.sides[conjunction], space);
            add_part(junction, rest);
            consider(best, junction, task, space);
        } else {
            expression_free(junction);
        }
        flint_free(remaining.sides[0]);
    }
    if (status == RQ_OK && (*best == NULL || (depth < 2 && !finished)))
        status = consider_covers(best, task, space, context);
    return status;
}

/* Shorter parts come first. */
static formula *to_formula(const expression *e, const row_space *space, const poly_set *polys)
{
    if (e->atom >= 0)
        return formula_atom(polys->ring, polys->items + space->atoms[e->atom].column,
                            space->atoms[e->atom].relation);
    formula_kind kind = e->conjunction ? FORMULA_AND : FORMULA_OR;
    formula *joined = formula_constant(polys->ring, e->conjunction);
    for (const expression *part = e->first; part != NULL; part = part->next)
        joined = formula_join(polys->ring, kind, (formula *[]){to_formula(part, space, polys), joined}, 2);
    if (joined->kind != kind)
        return joined;
    formula **parts = array_new(formula *, joined->count);
    for (slong i = 0; i < joined->count; i++) {
        slong j = i;
        for (; j > 0 && describe_length(parts[j - 1]) > describe_length(joined->children[i]); j--)
            parts[j] = parts[j - 1];
        parts[j] = formula_retain(joined->children[i]);
    }
    formula *sorted = formula_join(polys->ring, kind, parts, joined->count);
    flint_free(parts);
    formula_release(joined);
    return sorted;
}

/* Replaces `*answer` if these columns give a shorter one. */
static rq_status describe_with(formula **answer, const sign_table *table, const bool *chosen,
                               describe_style style, rq_context *context)
{
    row_space space;
    row_space_init(&space, table, chosen, style);
    expression *best = NULL;
    rq_status status = synthesize(&best, (duty){{space.true_rows, space.false_rows}}, &space, 0, context);
    if (status == RQ_OK) {
        formula *found = to_formula(best, &space, table->polys);
        bool better = *answer == NULL || describe_length(found) < describe_length(*answer);
        formula_release(better ? *answer : found);
        if (better)
            *answer = found;
    }
    expression_free(best);
    row_space_clear(&space);
    return status;
}

rq_status describe(formula **answer, const sign_table *table, describe_style style, rq_context *context)
{
    bool *chosen = array_new(bool, table->polys->count);
    *answer = NULL;
    rq_status status = rows_choose_columns(chosen, table, context);
    if (status == RQ_OK)
        status = describe_with(answer, table, chosen, style, context);
    if (status == RQ_OK && (*answer)->count > 0 && table->count * table->polys->count <= ALL_COLUMNS_LIMIT)
        status = describe_with(answer, table, NULL, style, context);
    if (status != RQ_OK) {
        formula_release(*answer);
        *answer = NULL;
    }
    flint_free(chosen);
    return status;
}
