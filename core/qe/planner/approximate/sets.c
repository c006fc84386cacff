#include "qe/planner/approximate/sets.h"

#include "base/array.h"
#include "base/factor.h"
#include "base/tuning.h"
#include "cells/describe/describe.h"
#include "numeric/positivity/enclosure.h"
#include "numeric/positivity/positivity.h"
#include "qe/planner/methods.h"
#include "qe/substitution/simplify.h"
#include "real/ranges/decimal.h"
#include "real/ranges/ranges.h"

enum { BOUND_DIGITS = 3 };

static rq_status examine_by_covering(set_state *state, const formula *set, double budget, rq_context *context)
{
    bool truth = false;
    bool probabilistic = context->probabilistic;
    rq_status status = qe_try_covering(&truth, NULL, set, budget, context);
    if (status == RQ_OK && context->probabilistic == probabilistic)
        *state = truth ? SET_OCCUPIED : SET_EMPTY;
    context->probabilistic = probabilistic;
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* `point` may be NULL. */
static rq_status examine_by_subdivision(set_state *state, fmpq *point, const formula *set, double budget,
                                        rq_context *context)
{
    formula *never = formula_constant(set->ring, false);
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, set->ring);
    context_attempt attempt = context_attempt_begin(context, NULL, budget);
    rq_status status = positivity_decide(&outcome, &(positivity_problem){.region = set, never}, context);
    status = context_attempt_end(context, attempt, status);
    if (status == RQ_OK && outcome.verdict != POSITIVITY_DOUBT)
        *state = outcome.verdict == POSITIVITY_FAILS ? SET_OCCUPIED : SET_EMPTY;
    for (slong v = 0; point != NULL && v < set->ring->count; v++)
        fmpq_set(point + v, outcome.point + v);
    positivity_outcome_clear(&outcome);
    formula_release(never);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static void note_large(void *data, const formula *atom)
{
    *(bool *)data |= atom->poly->length > APPROXIMATE_MOST_COVERED_TERMS && set_only_variable(atom) < 0;
}

rq_status set_examine(set_state *state, formula *set, double budget, rq_context *context)
{
    bool large = false;
    formula_visit_atoms(set, note_large, &large);
    formula *simple = large ? formula_retain(set) : NULL;
    *state = SET_UNKNOWN;
    context->quiet++;
    rq_status status = large ? RQ_OK : simplify_formula(&simple, set, NULL, context);
    if (status == RQ_OK && simple->kind <= FORMULA_TRUE)
        *state = simple->kind == FORMULA_TRUE ? SET_OCCUPIED : SET_EMPTY;
    if (status == RQ_OK && *state == SET_UNKNOWN && !large)
        status = examine_by_covering(state, simple, budget / 2, context);
    if (status == RQ_OK && *state == SET_UNKNOWN)
        status = examine_by_subdivision(state, NULL, simple, budget / 2, context);
    context->quiet--;
    formula_release(simple);
    formula_release(set);
    return status;
}

rq_status set_implies(bool *implied, const formula *set, const formula *claim, double budget,
                      rq_context *context)
{
    set_state state = SET_UNKNOWN;
    rq_status status = set_examine(
        &state, formula_and(formula_retain(set), formula_not(formula_retain(claim))), budget, context);
    *implied = state == SET_EMPTY;
    return status;
}

slong set_only_variable(const formula *f)
{
    bool *used = array_new(bool, f->ring->count);
    formula_mark_free(used, f);
    slong count = 0;
    slong last = -1;
    for (slong v = 0; v < f->ring->count; v++) {
        count += used[v];
        last = used[v] ? v : last;
    }
    flint_free(used);
    return count == 1 ? last : -1;
}

static rq_status bound_variable(formula **bounds, const formula *set, slong v, rq_context *context)
{
    formula *line = formula_constant(set->ring, true);
    for (slong i = 0; i < conjunct_count(set); i++) {
        if (set_only_variable(conjunct(set, i)) == v)
            line = formula_and(line, formula_retain(conjunct(set, i)));
    }
    rq_ranges *ranges = NULL;
    fmpq *near = _fmpq_vec_init(2);
    rq_status status = line->kind == FORMULA_TRUE ? RQ_OK : ranges_find(&ranges, line, v, context);
    for (int end = RQ_LOW_END; end <= RQ_HIGH_END && ranges != NULL && ranges->count > 0; end++) {
        algebraic *value = ranges->items[end == RQ_LOW_END ? 0 : ranges->count - 1].ends[end];
        if (value == NULL)
            continue;
        algebraic_minimize(value);
        decimal_bounds(near, near + 1, value, BOUND_DIGITS);
        *bounds = formula_and(*bounds, formula_compare_rational(set->ring, v,
                                                                end == RQ_LOW_END ? RELATION_GE : RELATION_LE,
                                                                near + (end == RQ_HIGH_END)));
    }
    _fmpq_vec_clear(near, 2);
    rq_ranges_free(ranges);
    formula_release(line);
    return status;
}

rq_status set_add_bounds(formula **set, rq_context *context)
{
    formula *bounds = formula_constant((*set)->ring, true);
    rq_status status = RQ_OK;
    for (slong v = 0; v < bounds->ring->count && status == RQ_OK; v++)
        status = bound_variable(&bounds, *set, v, context);
    *set = formula_and(*set, bounds);
    return status;
}

static formula *join_kept(const formula *f, const bool *dropped)
{
    formula *kept = formula_constant(f->ring, true);
    for (slong i = 0; i < conjunct_count(f); i++) {
        if (!dropped[i])
            kept = formula_and(kept, formula_retain(conjunct(f, i)));
    }
    return kept;
}

static slong longest_untried(const formula *f, const bool *tried)
{
    slong longest = -1;
    for (slong i = 0; i < conjunct_count(f); i++) {
        if (!tried[i] &&
            (longest < 0 || describe_length(conjunct(f, i)) >= describe_length(conjunct(f, longest))))
            longest = i;
    }
    return longest;
}

rq_status set_prune(formula **f, const formula *assume, rq_context *context)
{
    slong count = conjunct_count(*f);
    bool *dropped = array_new(bool, 2 * count);
    bool *tried = dropped + count;
    rq_status status = RQ_OK;
    for (slong i = longest_untried(*f, tried); i >= 0 && status == RQ_OK; i = longest_untried(*f, tried)) {
        tried[i] = dropped[i] = true;
        formula *others = formula_and(formula_retain(assume), join_kept(*f, dropped));
        status = set_implies(dropped + i, others, conjunct(*f, i), APPROXIMATE_TIDY_BUDGET, context);
        formula_release(others);
    }
    formula *kept = join_kept(*f, dropped);
    formula_release(*f);
    *f = kept;
    flint_free(dropped);
    return status;
}

/* The conjunction of the signs that the factors of an inequality have at `inner`, as far as they keep them on
 * the whole set, and of the atom itself unless those imply it. */
static rq_status split_atom(formula **parts, const formula *atom, const formula *whole, const fmpq *inner,
                            rq_context *context)
{
    const poly_ring *ring = atom->ring;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->z);
    bool product = poly_factor(factors, atom->poly, ring) && factors->num > 1;
    bool complete = product;
    rq_status status = RQ_OK;
    *parts = formula_constant(ring, true);
    for (slong i = 0; product && i < factors->num && status == RQ_OK; i++) {
        relation r = relation_of_sign(poly_sign_at(factors->poly + i, inner, ring));
        if (fmpz_is_even(factors->exp + i) && atom->relation & RELATION_EQ)
            continue;
        formula *part = formula_atom(ring, factors->poly + i, (relation)(r | (atom->relation & RELATION_EQ)));
        bool implied = false;
        status = set_implies(&implied, whole, part, APPROXIMATE_TIDY_BUDGET, context);
        complete &= implied;
        if (implied)
            *parts = formula_and(*parts, formula_retain(part));
        formula_release(part);
    }
    if (!complete)
        *parts = formula_and(*parts, formula_retain(atom));
    fmpz_mpoly_factor_clear(factors, ring->z);
    return status;
}

static bool is_inequality(const formula *f)
{
    return f->kind == FORMULA_ATOM && f->relation != RELATION_EQ && f->relation != RELATION_NE &&
           f->poly->length <= APPROXIMATE_MOST_SPLIT_TERMS;
}

static rq_status split_products(formula **f, const formula *assume, rq_context *context)
{
    const poly_ring *ring = assume->ring;
    formula *whole = formula_and(formula_retain(assume), formula_retain(*f));
    formula *open = formula_retain(whole);
    for (slong i = 0; i < conjunct_count(*f); i++) {
        if (is_inequality(conjunct(*f, i)))
            open = formula_and(open, formula_atom(ring, conjunct(*f, i)->poly,
                                                  (relation)(conjunct(*f, i)->relation & RELATION_NE)));
    }
    fmpq *inner = _fmpq_vec_init(ring->count);
    set_state state = SET_UNKNOWN;
    rq_status status = examine_by_subdivision(&state, inner, open, APPROXIMATE_TIDY_BUDGET, context);
    formula *split = formula_constant(ring, true);
    for (slong i = 0; i < conjunct_count(*f); i++) {
        formula *parts = NULL;
        if (status == RQ_OK && state == SET_OCCUPIED && is_inequality(conjunct(*f, i)))
            status = split_atom(&parts, conjunct(*f, i), whole, inner, context);
        split = formula_and(split, parts != NULL ? parts : formula_retain(conjunct(*f, i)));
    }
    formula_release(*f);
    *f = split;
    _fmpq_vec_clear(inner, ring->count);
    formula_release(open);
    formula_release(whole);
    return status;
}

/* One end of a range. At an irrational end its minimal polynomial decides, and rational bounds keep that
 * polynomial's neighbouring roots out of the way. */
static rq_status describe_end(formula **f, const real_range *part, int end, slong v, rq_context *context)
{
    const poly_ring *ring = (*f)->ring;
    algebraic *value = part->ends[end];
    relation inward = end == RQ_LOW_END ? RELATION_GT : RELATION_LT;
    relation r = (relation)(inward | (part->closed[end] ? RELATION_EQ : 0));
    algebraic_minimize(value);
    if (algebraic_is_rational(value)) {
        *f = formula_and(*f, formula_compare_rational(ring, v, r, value->interval.low));
        return RQ_OK;
    }
    algebraic_list roots;
    fmpz_mpoly_t poly;
    fmpq_t between;
    algebraic_list_init(&roots);
    fmpz_mpoly_init(poly, ring->z);
    fmpq_init(between);
    fmpz_mpoly_set_fmpz_poly(poly, algebraic_poly(value), v, ring->z);
    bool rising = roots_sign_at(algebraic_poly(value), value->interval.high) > 0;
    formula *bound = formula_atom(ring, poly, rising ? r : relation_mirror(r));
    rq_status status = algebraic_list_add_roots(&roots, algebraic_poly(value), context);
    slong own = 0;
    while (own < roots.count && algebraic_compare(roots.items + own, value) != 0)
        own++;
    slong outward = end == RQ_LOW_END ? -1 : 1;
    for (slong step = outward; labs(step) == 1 && status == RQ_OK; step -= 2 * outward) {
        algebraic *next = own + step >= 0 && own + step < roots.count ? roots.items + own + step : NULL;
        algebraic *other = part->ends[1 - end];
        if (next == NULL ||
            (step != outward && other != NULL && algebraic_compare(next, other) * outward < 0))
            continue;
        algebraic_simplest_between(between, step < 0 ? next : value, step < 0 ? value : next);
        formula *side = formula_compare_rational(ring, v, (relation)(inward | RELATION_EQ), between);
        bound = step == outward ? formula_and(bound, side) : formula_or(side, bound);
    }
    *f = formula_and(*f, bound);
    algebraic_list_clear(&roots);
    fmpz_mpoly_clear(poly, ring->z);
    fmpq_clear(between);
    return status;
}

static rq_status describe_ranges(formula **f, const formula *assume, slong v, rq_context *context)
{
    formula *whole = formula_retain(*f);
    for (slong i = 0; i < conjunct_count(assume); i++) {
        if (set_only_variable(conjunct(assume, i)) == v)
            whole = formula_and(whole, formula_retain(conjunct(assume, i)));
    }
    rq_ranges *ranges = NULL;
    rq_status status = ranges_find(&ranges, whole, v, context);
    formula *all = formula_constant(assume->ring, false);
    for (slong i = 0; status == RQ_OK && i < ranges->count; i++) {
        formula *one = formula_constant(assume->ring, true);
        for (int end = RQ_LOW_END; end <= RQ_HIGH_END && status == RQ_OK; end++) {
            if (ranges->items[i].ends[end] != NULL)
                status = describe_end(&one, ranges->items + i, end, v, context);
        }
        if (status == RQ_OK)
            status = set_prune(&one, assume, context);
        all = formula_or(all, one);
    }
    formula_release(status == RQ_OK ? *f : all);
    *f = status == RQ_OK ? all : *f;
    rq_ranges_free(ranges);
    formula_release(whole);
    return status;
}

static rq_status simplify_in_place(formula **f, const formula *assume, rq_context *context)
{
    formula *simple = NULL;
    rq_status status = simplify_formula(&simple, *f, assume, context);
    if (status == RQ_OK) {
        formula_release(*f);
        *f = simple;
    }
    return status;
}

static void note_root(void *data, const formula *atom)
{
    *(bool *)data |= atom->kind == FORMULA_ROOT;
}

static rq_status decompose(formula **f, const formula *assume, rq_context *context)
{
    qe_answer found;
    qe_answer_init(&found, assume->ring);
    bool probabilistic = context->probabilistic;
    context_attempt attempt = context_attempt_begin(context, "shortening", APPROXIMATE_DECOMPOSE_BUDGET);
    rq_status status =
        context_attempt_end(context, attempt, qe_eliminate(&found, *f, assume, RQ_EXACT, context));
    bool worse = status != RQ_OK || context->probabilistic != probabilistic;
    if (!worse)
        formula_visit_atoms(found.formula, note_root, &worse);
    if (!worse && describe_length(found.formula) <= describe_length(*f)) {
        formula_release(*f);
        *f = formula_retain(found.formula);
    }
    context->probabilistic = probabilistic;
    qe_answer_clear(&found);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static bool has_product(const formula *f)
{
    bool found = false;
    for (slong i = 0; i < conjunct_count(f) && !found; i++) {
        poly_set factors;
        poly_set_init(&factors, f->ring);
        if (is_inequality(conjunct(f, i)) && set_only_variable(conjunct(f, i)) < 0)
            poly_set_insert_factors(&factors, conjunct(f, i)->poly);
        found = factors.count > 1;
        poly_set_clear(&factors);
    }
    return found;
}

static rq_status tidy(formula **f, const formula *assume, bool decomposes, rq_context *context)
{
    rq_status status = RQ_OK;
    if (set_only_variable(*f) < 0)
        status = split_products(f, assume, context);
    if (status == RQ_OK && set_only_variable(*f) < 0)
        status = set_prune(f, assume, context);
    if (status == RQ_OK)
        status = simplify_in_place(f, assume, context);
    if (status == RQ_OK && decomposes && set_only_variable(*f) < 0 &&
        ((*f)->depth > 1 || (*f)->kind == FORMULA_OR || has_product(*f)))
        status = decompose(f, assume, context);
    if (status == RQ_OK && set_only_variable(*f) >= 0) {
        status = describe_ranges(f, assume, set_only_variable(*f), context);
        return status == RQ_OK ? simplify_in_place(f, assume, context) : status;
    }
    return status == RQ_OK ? set_prune(f, assume, context) : status;
}

rq_status set_tidy(formula **f, const formula *assume, rq_context *context)
{
    context->quiet++;
    rq_status status = tidy(f, assume, false, context);
    context->quiet--;
    return status;
}

rq_status set_shorten(formula **f, const formula *assume, rq_context *context)
{
    context->quiet++;
    rq_status status = tidy(f, assume, true, context);
    context->quiet--;
    return status;
}
