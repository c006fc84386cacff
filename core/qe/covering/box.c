/* A constraint is read as a sum of monomials. The others bound each term, and the term's other factors then
 * bound each of its variables. */
#include "qe/covering/box.h"

#include "base/array.h"

enum { MOST_PASSES = 12, MOST_TERMS = 2000 };

void variable_box_init(variable_box *box, const poly_ring *ring)
{
    *box = (variable_box){ring, array_new(variable_bounds, ring->count)};
    for (slong i = 0; i < ring->count; i++)
        range_init(&box->sides[i].range);
}

void variable_box_clear(variable_box *box)
{
    for (slong i = 0; i < box->ring->count; i++) {
        range_clear(&box->sides[i].range);
        fmpz_clear(box->sides[i].origin);
    }
    flint_free(box->sides);
}

static void multiply_by_power(range *product, const variable_bounds *side, ulong exponent)
{
    range power;
    range_init(&power);
    range_power(&power, &side->range, exponent);
    if (side->nonzero)
        range_exclude_zero(&power);
    range_multiply(product, product, &power);
    range_clear(&power);
}

void variable_box_monomial(range *out, fmpz_t origin, const variable_box *box, const ulong *exponents)
{
    const fmpz one = 1;
    range_set_fmpz(out, &one);
    for (slong i = 0; i < box->ring->count; i++) {
        if (exponents[i] == 0)
            continue;
        multiply_by_power(out, box->sides + i, exponents[i]);
        fmpz_or(origin, origin, box->sides[i].origin);
    }
}

/* One term of the entry, without the variable `skipped`. */
static void term_range(range *out, const variable_box *box, const catalog_entry *entry, slong term,
                       const ulong *exponents, slong skipped)
{
    range_set_fmpz(out, entry->poly->coeffs + term);
    for (slong i = 0; i < entry->variables.count; i++) {
        slong variable = entry->variables.items[i];
        if (exponents[variable] > 0 && variable != skipped)
            multiply_by_power(out, box->sides + variable, exponents[variable]);
    }
}

static void add_origins(fmpz_t origin, const variable_box *box, const catalog_entry *entry)
{
    for (slong i = 0; i < entry->variables.count; i++)
        fmpz_or(origin, origin, box->sides[entry->variables.items[i]].origin);
}

/* terms[i] is term i, and tails[i] the sum from term i on. */
typedef struct {
    range *terms, *tails;
    slong count;
    ulong *exponents;
} summation;

static void summation_init(summation *sum, const variable_box *box, const catalog_entry *entry)
{
    slong count = entry->poly->length;
    *sum = (summation){array_new(range, count), array_new(range, count + 1), count,
                       array_new(ulong, box->ring->count)};
    range_init(sum->tails + count);
    range_set_signs(sum->tails + count, RELATION_EQ);
    for (slong i = count - 1; i >= 0; i--) {
        range_init(sum->terms + i);
        range_init(sum->tails + i);
        fmpz_mpoly_get_term_exp_ui(sum->exponents, entry->poly, i, box->ring->z);
        term_range(sum->terms + i, box, entry, i, sum->exponents, -1);
        range_add(sum->tails + i, sum->terms + i, sum->tails + i + 1);
    }
}

static void summation_clear(summation *sum)
{
    for (slong i = 0; i < sum->count; i++) {
        range_clear(sum->terms + i);
        range_clear(sum->tails + i);
    }
    range_clear(sum->tails + sum->count);
    flint_free(sum->terms);
    flint_free(sum->tails);
    flint_free(sum->exponents);
}

relation variable_box_signs(fmpz_t origin, const variable_box *box, const catalog_entry *entry)
{
    summation sum;
    summation_init(&sum, box, entry);
    relation signs = range_signs(sum.tails);
    if (signs != RELATION_ALWAYS)
        add_origins(origin, box, entry);
    summation_clear(&sum);
    return signs;
}

/* One constraint at work on the box. */
typedef struct {
    variable_box *box;
    constraint_set *set;
    fmpz_t origin;
    bool changed;
} narrowing;

/* The values of a variable whose even power has its root in `roots`: one of the two branches, or their hull.
 */
static void choose_branches(range *roots, const range *current)
{
    range positive, negative;
    range_init(&positive);
    range_init(&negative);
    range_set(&positive, current);
    range_negate(&negative, current);
    range_narrow(&positive, roots);
    range_narrow(&negative, roots);
    range_negate(&negative, &negative);
    range_set(roots, range_is_empty(&positive) ? &negative : &positive);
    if (!range_is_empty(&positive) && !range_is_empty(&negative)) {
        range_end low = roots->low;
        roots->low = negative.low;
        negative.low = low;
    }
    range_clear(&negative);
    range_clear(&positive);
}

/* From rest * variable^exponent in `allowed`. */
static void narrow_variable(narrowing *work, slong variable, ulong exponent, const range *allowed,
                            range *rest)
{
    variable_bounds *side = &work->box->sides[variable];
    bool nonzero = !(range_signs(allowed) & RELATION_EQ);
    if (nonzero)
        range_exclude_zero(rest);
    range before;
    range_init(&before);
    range_set(&before, &side->range);
    if (!range_is_empty(rest) && !(range_signs(rest) & RELATION_EQ)) {
        range_invert(rest, rest);
        range_multiply(rest, rest, allowed);
        range_root(rest, rest, exponent);
        if (exponent % 2 == 0)
            choose_branches(rest, &side->range);
        work->changed = range_narrow(&side->range, rest) || work->changed;
    }
    bool learned = nonzero && !side->nonzero;
    side->nonzero = side->nonzero || nonzero;
    if (side->nonzero)
        range_exclude_zero(&side->range);
    if (learned || !range_equal(&before, &side->range))
        fmpz_or(side->origin, side->origin, work->origin);
    if (range_is_empty(&side->range))
        constraint_set_refute(work->set, side->origin);
    work->changed = work->changed || learned;
    range_clear(&before);
}

static void narrow_term(narrowing *work, const catalog_entry *entry, slong term, const range *allowed,
                        ulong *exponents)
{
    range rest;
    range_init(&rest);
    fmpz_mpoly_get_term_exp_ui(exponents, entry->poly, term, work->box->ring->z);
    for (slong i = 0; i < entry->variables.count && !work->set->refuted; i++) {
        slong variable = entry->variables.items[i];
        if (exponents[variable] == 0)
            continue;
        term_range(&rest, work->box, entry, term, exponents, variable);
        narrow_variable(work, variable, exponents[variable], allowed, &rest);
    }
    range_clear(&rest);
}

/* A monomial that is not zero has no variable that is. */
static void mark_nonzero(narrowing *work, const catalog_entry *entry)
{
    for (slong i = 0; i < entry->variables.count; i++) {
        variable_bounds *side = &work->box->sides[entry->variables.items[i]];
        if (side->nonzero)
            continue;
        side->nonzero = true;
        work->changed = true;
        range_exclude_zero(&side->range);
        fmpz_or(side->origin, side->origin, work->origin);
        if (range_is_empty(&side->range))
            constraint_set_refute(work->set, side->origin);
    }
}

static void narrow_by(narrowing *work, slong index)
{
    const catalog_entry *entry = constraint_entry(work->set, index);
    relation r = work->set->items[index].relation;
    summation sum;
    range head, allowed;
    summation_init(&sum, work->box, entry);
    range_init(&head);
    range_init(&allowed);
    fmpz_set(work->origin, work->set->items[index].origin);
    add_origins(work->origin, work->box, entry);

    relation signs = range_signs(sum.tails);
    if ((signs & r) == 0)
        constraint_set_refute(work->set, work->origin);
    else if (r == RELATION_NE && sum.count == 1)
        mark_nonzero(work, entry);
    /* `head` is the target less the terms so far. */
    range_set_signs(&head, r == RELATION_NE ? (relation)(r & signs) : r);
    for (slong i = 0; i < sum.count && (signs & r) != signs && !work->set->refuted; i++) {
        range_negate(&allowed, sum.tails + i + 1);
        range_add(&allowed, &allowed, &head);
        if (!allowed.low.infinite || !allowed.high.infinite)
            narrow_term(work, entry, i, &allowed, sum.exponents);
        range_negate(&allowed, sum.terms + i);
        range_add(&head, &head, &allowed);
    }
    range_clear(&allowed);
    range_clear(&head);
    summation_clear(&sum);
}

rq_status variable_box_propagate(variable_box *box, constraint_set *set, rq_context *context)
{
    narrowing work = {.box = box, .set = set, .changed = true};
    fmpz_init(work.origin);
    rq_status status = RQ_OK;
    /* The first pass takes only bounds on single variables, so that they keep the smallest origins. */
    for (int pass = 0; pass < MOST_PASSES && (work.changed || pass == 1); pass++) {
        work.changed = false;
        for (slong i = 0; i < set->count && !set->refuted && status == RQ_OK; i++) {
            const catalog_entry *entry = constraint_entry(set, i);
            if (entry->poly->length <= MOST_TERMS && (pass > 0 || entry->variables.count == 1))
                narrow_by(&work, i);
            status = context_poll(context);
        }
    }
    fmpz_clear(work.origin);
    return status;
}
