/* What is known about signs, and the constraints that it simplifies. The box may rest on the very constraint
 * that is being replaced, so every sign that a step relies on is added as a constraint of its own. */
#include "qe/covering/reduce.h"

#include "base/array.h"

enum { MOST_ROUNDS = 8 };

void removal_trail_clear(removal_trail *trail)
{
    for (slong i = 0; i < trail->count; i++)
        constraint_set_clear(&trail->items[i].conditions);
    flint_free(trail->items);
}

void reduction_init(reduction *work, constraint_set *set, bool divides, rq_context *context)
{
    *work = (reduction){.set = set, .version = 1, .divides = divides, .context = context};
    variable_box_init(&work->box, set->polys->ring);
}

void reduction_clear(reduction *work)
{
    for (slong i = 0; i < work->verdict_count; i++)
        fmpz_clear(work->verdicts[i].origin);
    flint_free(work->verdicts);
    removal_trail_clear(&work->trail);
    variable_box_clear(&work->box);
}

static relation signs_in_box(fmpz_t origin, reduction *work, slong id)
{
    array_reserve(work->verdicts, work->verdict_capacity, id + 1);
    while (work->verdict_count <= id)
        work->verdicts[work->verdict_count++] = (box_verdict){0};
    box_verdict *verdict = work->verdicts + id;
    if (verdict->version != work->version) {
        fmpz_zero(verdict->origin);
        verdict->signs = variable_box_signs(verdict->origin, &work->box, work->set->polys->entries[id]);
        verdict->version = work->version;
    }
    fmpz_or(origin, origin, verdict->origin);
    return verdict->signs;
}

static relation signs_as_given(fmpz_t origin, reduction *work, slong id)
{
    const constraint *given = constraint_set_find(work->set, id);
    relation signs = given != NULL ? given->relation : RELATION_ALWAYS;
    if (given != NULL)
        fmpz_or(origin, origin, given->origin);
    if (signs == RELATION_LT || signs == RELATION_GT || signs == RELATION_EQ)
        return signs;
    return (relation)(signs & signs_in_box(origin, work, id));
}

static relation signs_of_power(relation signs, slong exponent)
{
    return exponent % 2 == 1 ? signs
                             : (relation)((signs & RELATION_EQ) | (signs & RELATION_NE ? RELATION_GT : 0));
}

relation reduction_signs(fmpz_t origin, reduction *work, slong id)
{
    const catalog_entry *entry = catalog_factored(work->set->polys, id);
    relation signs = RELATION_GT;
    for (slong i = 0; i < entry->factors.count; i++) {
        relation own = signs_as_given(origin, work, entry->factors.items[i]);
        signs = relation_product(signs, signs_of_power(own, entry->exponents.items[i]));
    }
    if (entry->factors.items[0] != id)
        signs &= signs_as_given(origin, work, id);
    return signs;
}

/* Multiplies `rest` by what must remain of one factor of a constraint with the relation `*r`. */
static void divide_factor(fmpz_mpoly_t rest, relation *r, fmpz_t origin, reduction *work, slong factor,
                          slong exponent)
{
    const catalog *polys = work->set->polys;
    fmpz_t reason;
    fmpz_init(reason);
    relation signs = signs_as_given(reason, work, factor);
    if (!(*r & RELATION_EQ)) {
        constraint_set_add(work->set, factor, RELATION_NE, origin);
        fmpz_or(reason, reason, origin);
        signs &= RELATION_NE;
    }
    bool sign_matters = exponent % 2 == 1 && *r != RELATION_EQ && *r != RELATION_NE;
    if ((signs & RELATION_EQ) || (sign_matters && signs == RELATION_NE)) {
        for (int i = 0; i < (sign_matters || *r == RELATION_EQ ? 1 : 2); i++)
            fmpz_mpoly_mul(rest, rest, polys->entries[factor]->poly, polys->ring->z);
    } else {
        constraint_set_add(work->set, factor, signs, reason);
        fmpz_or(origin, origin, reason);
        if (sign_matters && signs == RELATION_LT)
            *r = relation_mirror(*r);
    }
    fmpz_clear(reason);
}

/* Returns whether the constraint was replaced. */
static bool divide_constraint(reduction *work, slong index)
{
    constraint_set *set = work->set;
    slong id = set->items[index].poly;
    const catalog_entry *entry = catalog_factored(set->polys, id);
    if (entry->factors.items[0] == id)
        return false;
    relation r = set->items[index].relation;
    fmpz_t origin;
    fmpz_mpoly_t rest;
    fmpz_init_set(origin, set->items[index].origin);
    fmpz_mpoly_init(rest, set->polys->ring->z);
    fmpz_mpoly_one(rest, set->polys->ring->z);
    for (slong i = 0; i < entry->factors.count; i++)
        divide_factor(rest, &r, origin, work, entry->factors.items[i], entry->exponents.items[i]);
    bool replaced = !fmpz_mpoly_equal(rest, entry->poly, set->polys->ring->z);
    if (replaced) {
        constraint_set_remove(set, index);
        constraint_set_add_poly(set, rest, r, origin);
    }
    fmpz_mpoly_clear(rest, set->polys->ring->z);
    fmpz_clear(origin);
    return replaced;
}

/* A variable whose range is one point gets an equation. */
static void fix_variables(reduction *work)
{
    const poly_ring *ring = work->set->polys->ring;
    id_list variables = constraint_set_variables(work->set);
    fmpz_mpoly_t equation;
    fmpz_mpoly_init(equation, ring->z);
    for (slong i = 0; i < variables.count; i++) {
        const variable_bounds *side = &work->box.sides[variables.items[i]];
        if (!range_is_point(&side->range))
            continue;
        fmpz_mpoly_gen(equation, variables.items[i], ring->z);
        fmpz_mpoly_scalar_mul_fmpz(equation, equation, fmpq_denref(side->range.low.value), ring->z);
        fmpz_mpoly_sub_fmpz(equation, equation, fmpq_numref(side->range.low.value), ring->z);
        constraint_set_add_poly(work->set, equation, RELATION_EQ, side->origin);
    }
    fmpz_mpoly_clear(equation, ring->z);
    id_list_clear(&variables);
}

/* Drops what holds everywhere, such as x^2 + 1 > 0. */
static void drop_tautologies(constraint_set *set)
{
    variable_box space;
    fmpz none = 0;
    variable_box_init(&space, set->polys->ring);
    for (slong i = set->count - 1; i >= 0; i--) {
        const catalog_entry *entry = constraint_entry(set, i);
        if (entry->total_degree % 2 == 0 &&
            (variable_box_signs(&none, &space, entry) & ~set->items[i].relation) == 0)
            constraint_set_remove(set, i);
    }
    variable_box_clear(&space);
}

rq_status reduction_run(reduction *work)
{
    constraint_set *set = work->set;
    rq_status status = RQ_OK;
    bool changed = true;
    for (int round = 0; round < MOST_ROUNDS && changed && status == RQ_OK && !set->refuted; round++) {
        changed = false;
        status = variable_box_propagate(&work->box, set, work->context);
        work->version++;
        if (!set->refuted)
            fix_variables(work);
        for (bool eliminated = true; eliminated && status == RQ_OK && !set->refuted;) {
            for (slong i = set->count - 1; i >= 0 && status == RQ_OK && !set->refuted; i--) {
                changed = divide_constraint(work, i) || changed;
                status = context_poll(work->context);
            }
            eliminated = status == RQ_OK && !set->refuted && reduction_eliminate(work);
            changed = changed || eliminated;
        }
        drop_tautologies(set);
    }
    return status;
}
