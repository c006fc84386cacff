/* Is every point of a region stable? The cheap answers come first: the region's linear equations remove
 * parameters, and a numerical search proposes a counterexample. Then the question is decided exactly: as one
 * sentence where the frequencies are easy to eliminate, and else through an inner description. */
#include "base/array.h"
#include "formula/digest.h"
#include "qe/substitution/simplify.h"
#include "stability/criteria/condition.h"
#include "stability/criteria/frequency.h"
#include "stability/criteria/symbol.h"
#include "stability/questions/analysis.h"
#include "stability/questions/inclusion.h"
#include "stability/questions/piecewise.h"
#include "stability/questions/screen.h"
#include "stability/questions/witness.h"

/* The stable set is only for the picture, so it may not hold up the verdict for long. */
#define PICTURE_BUDGET 0.2
/* How long a quantified claim is tried as one sentence before it is described. */
#define SENTENCE_BUDGET 1.0

enum { APPROXIMATION_BITS = 400, MOST_PICTURED = 3 };

/* A system and a region, with some parameters written in terms of the others. */
typedef struct {
    rq_system *system;
    formula *region;
    bool *removed;
} restriction;

typedef struct {
    slong variable;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below; /* a positive integer */
} solved_variable;

static bool solve_for(solved_variable *solved, const formula *atom, slong variable)
{
    const poly_ring *ring = atom->ring;
    if (atom->kind != FORMULA_ATOM || atom->relation != RELATION_EQ ||
        fmpz_mpoly_degree_si(atom->poly, variable, ring->z) != 1)
        return false;
    solved->variable = variable;
    poly_coefficient(solved->below, atom->poly, variable, 1, ring);
    poly_coefficient(solved->above, atom->poly, variable, 0, ring);
    fmpz_mpoly_struct *negated = fmpz_sgn(solved->below->coeffs) < 0 ? solved->below : solved->above;
    fmpz_mpoly_neg(negated, negated, ring->z);
    return fmpz_mpoly_is_fmpz(solved->below, ring->z);
}

static bool find_solved(solved_variable *solved, const formula *region, slong count)
{
    slong parts = region->kind == FORMULA_AND ? region->count : 1;
    for (slong i = 0; i < parts * count; i++) {
        const formula *part = region->kind == FORMULA_AND ? region->children[i / count] : region;
        if (solve_for(solved, part, count - 1 - i % count))
            return true;
    }
    return false;
}

static formula *substitute_solved(void *data, const formula *atom)
{
    const solved_variable *solved = data;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    fmpz_mpoly_set(poly, atom->poly, atom->ring->z);
    poly_substitute_ratio(poly, solved->variable, solved->above, solved->below, atom->ring);
    formula *result = formula_atom(atom->ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, atom->ring->z);
    return result;
}

static void note_root_atom(void *data, const formula *atom)
{
    *(bool *)data |= atom->kind == FORMULA_ROOT;
}

static void restriction_init(restriction *r, const rq_system *system, const formula *region)
{
    slong count = system->parameters->count;
    *r = (restriction){system_copy(system), formula_retain(region), array_new(bool, count)};
    solved_variable solved;
    fmpz_mpoly_init(solved.above, system->ring->z);
    fmpz_mpoly_init(solved.below, system->ring->z);
    bool has_root = false;
    formula_visit_atoms(region, note_root_atom, &has_root);
    while (!has_root && find_solved(&solved, r->region, count)) {
        formula *narrower = formula_replace_atoms(r->region, substitute_solved, &solved);
        formula_release(r->region);
        r->region = narrower;
        r->removed[solved.variable] = true;
        system_substitute(r->system, solved.variable, solved.above, solved.below->coeffs);
    }
    fmpz_mpoly_clear(solved.above, system->ring->z);
    fmpz_mpoly_clear(solved.below, system->ring->z);
}

static void restriction_clear(restriction *r)
{
    rq_system_free(r->system);
    formula_release(r->region);
    flint_free(r->removed);
}

static rq_status find_any_point(rq_point **point, const formula *region, slong count, rq_context *context)
{
    context_step(context, "region");
    rq_status status = witness_find(point, formula_retain(region), count, context);
    if (status == RQ_OK && *point == NULL)
        return context_fail(
            context, RQ_BAD_INPUT,
            "region: the region is empty, so the check would pass for no reason; look for bounds "
            "that contradict each other");
    return status;
}

/* A point of the region that fails the claim, from one sentence. */
static rq_status refute(rq_point **point, const formula *region, const formula *claim, slong count,
                        rq_context *context)
{
    formula *failing = formula_and(formula_retain(region), formula_not(formula_retain(claim)));
    rq_status status = witness_find(point, formula_retain(failing), count, context);
    if (*point != NULL)
        status = witness_make_rational(point, failing, count, context);
    formula_release(failing);
    return status;
}

static rq_status screen(rq_point **point, const restriction *r, const formula *region, rq_point *start,
                        rq_context *context)
{
    const poly_ring *ring = r->system->ring;
    slong count = r->system->parameters->count;
    fmpq *values = _fmpq_vec_init(ring->count);
    witness_approximate(values, start, count, 16);
    bool found = false;
    context_step(context, "counterexample search");
    rq_status status = screen_region(&found, values, r->system, r->region, context);
    if (status == RQ_OK && found) {
        formula *there =
            formula_and(formula_retain(region), formula_at_values(ring, values, count, r->removed));
        status = witness_find(point, there, count, context);
        context_method(context, "certified numerical search");
    }
    _fmpq_vec_clear(values, ring->count);
    return status;
}

static rq_status refute_by_description(rq_point **point, qe_answer *inner, const inclusion_problem *problem,
                                       rq_context *context)
{
    rq_status status = qe_eliminate(inner, problem->claim, NULL, RQ_INNER, context);
    return status == RQ_OK ? inclusion_decide(point, problem, inner, context) : status;
}

static rq_status decide_exactly(rq_analysis *analysis, const restriction *r, const formula *region,
                                rq_context *context)
{
    slong count = r->system->parameters->count;
    rq_point **point = &analysis->counterexample;
    stability_condition condition;
    context_step(context, "root conditions");
    rq_status status = condition_init(&condition, r->system, NULL, context);
    if (status == RQ_OK)
        status = refute(point, region, condition.regular, count, context);
    analysis->singular = *point != NULL;

    formula *whole = condition_whole(&condition);
    if (status == RQ_OK && *point == NULL && frequency_has_torus(condition.bounded, r->system)) {
        /* Points of the description must be stable for their limits to be, so it includes `regular`. */
        inclusion_problem problem = {count, region, r->region, whole, true};
        qe_answer inner;
        qe_answer_init(&inner, r->system->ring);
        bool restricted = memchr(r->removed, true, count) != NULL;
        status = refute_by_description(point, restricted ? &inner : &analysis->answer, &problem, context);
        qe_answer_clear(&inner);
    } else if (status == RQ_OK && *point == NULL) {
        status = refute(point, region, condition.bounded, count, context);
    }
    formula_release(whole);
    condition_clear(&condition);
    return status;
}

static rq_status explain(rq_analysis *analysis, const rq_system *system, rq_context *context)
{
    slong count = system->parameters->count;
    /* Near an irrational point that is unstable, all points are; near a singular one, anything may happen. */
    if (!witness_is_rational(analysis->counterexample, count) &&
        (analysis->singular || system->kind != SYSTEM_VON_NEUMANN))
        return RQ_OK;
    context_step(context, "growth");
    fmpq *values = _fmpq_vec_init(count + 1);
    witness_approximate(values, analysis->counterexample, count, APPROXIMATION_BITS);
    context->quiet++;
    rq_status status = growth_find(&analysis->growth, system, values, true, context);
    context->quiet--;
    _fmpq_vec_clear(values, count + 1);
    return status;
}

/* Adds the stable set if it is cheap, and drops the auxiliary coordinates of the counterexample. */
static rq_status complete(rq_analysis *analysis, const formula *claim, const poly_ring *parameters,
                          bool costly, rq_context *context)
{
    if (analysis->counterexample != NULL) {
        rq_point *plain = point_in_ring(analysis->counterexample, parameters);
        rq_point_free(analysis->counterexample);
        analysis->counterexample = plain;
    }
    if (analysis->answer.formula != NULL)
        return RQ_OK;
    if (!formula_has_quantifier(claim))
        return simplify_formula(&analysis->answer.formula, claim, NULL, context);
    if (costly || parameters->count > MOST_PICTURED)
        return RQ_OK;
    context_step(context, "stable set");
    bool probabilistic = context->probabilistic;
    rq_status status =
        analysis_try_eliminate(&analysis->answer, claim, NULL, RQ_ALMOST, PICTURE_BUDGET, context);
    /* A picture is not worth weakening a verdict that is proved. */
    if (context->probabilistic && !probabilistic) {
        qe_answer_clear(&analysis->answer);
        qe_answer_init(&analysis->answer, claim->ring);
        context->probabilistic = false;
    }
    return status;
}

static rq_status check_system(rq_analysis *analysis, const rq_system *system, const formula *region,
                              rq_context *context)
{
    rq_point *start = NULL;
    restriction r;
    restriction_init(&r, system, region);
    rq_status status = find_any_point(&start, region, system->parameters->count, context);
    if (status == RQ_OK && system->kind == SYSTEM_VON_NEUMANN && system->frequencies > 0)
        status = screen(&analysis->counterexample, &r, region, start, context);
    if (status == RQ_OK && analysis->counterexample == NULL)
        status = decide_exactly(analysis, &r, region, context);
    if (status == RQ_OK && analysis->counterexample != NULL)
        status = explain(analysis, system, context);
    else if (status == RQ_OK)
        status = analysis_find_caveat(analysis, r.system, region, NULL, context);
    rq_point_free(start);
    restriction_clear(&r);
    return status;
}

rq_status rq_system_check(rq_analysis **out, const rq_system *system, const rq_formula *region,
                          rq_context *context)
{
    if (!system_is_plain(system))
        return piecewise_check(out, system, region, context);
    context_begin(context, digest_formula(digest_poly(0, system->characteristic, system->ring), region));
    rq_analysis *analysis = analysis_new(system->ring);
    formula *plain = NULL;
    context_method(context, condition_method(system));
    rq_status status = analysis_import(&plain, region, system, context);
    if (status == RQ_OK)
        status = check_system(analysis, system, plain, context);
    if (status == RQ_OK) {
        stability_condition condition;
        context_step(context, "root conditions");
        status = condition_init(&condition, system, NULL, context);
        analysis->condition = condition_whole(&condition);
        condition_clear(&condition);
    }
    if (status == RQ_OK)
        status = complete(analysis, analysis->condition, system->parameters,
                          frequency_has_torus(analysis->condition, system), context);
    formula_release(plain);
    return analysis_finish(out, analysis, system->parameters->count, context_end(context, status));
}

/* A ring with the variables of both formulas, the `count` free ones first. */
static rq_status parameters_first(poly_ring **ring, slong *count, const formula *claim, const formula *region,
                                  rq_context *context)
{
    formula *both;
    rq_status status = rq_formula_combine(&both, RQ_AND, (const formula *[]){claim, region}, 2, context);
    if (status != RQ_OK)
        return status;
    slong total = both->ring->count;
    bool *is_free = array_new(bool, total);
    for (int i = 0; i < 2; i++) {
        formula *moved = formula_map(i == 0 ? claim : region, both->ring, NULL);
        formula_mark_free(is_free, moved);
        formula_release(moved);
    }
    slong *order = array_new(slong, total);
    slong placed = 0;
    for (slong i = 0; i < 2 * total; i++) {
        if (is_free[i % total] == (i < total))
            order[placed++] = i % total;
        *count = i < total ? placed : *count;
    }
    *ring = ring_select(both->ring, order, total);
    flint_free(order);
    flint_free(is_free);
    formula_release(both);
    return RQ_OK;
}

static rq_status check_claim(rq_analysis *analysis, const formula *claim, const formula *region, slong count,
                             rq_context *context)
{
    rq_point *start = NULL;
    rq_status status = find_any_point(&start, region, count, context);
    rq_point_free(start);
    if (status != RQ_OK)
        return status;
    rq_point **point = &analysis->counterexample;
    if (!formula_has_quantifier(claim) || formula_has_quantifier(region))
        return refute(point, region, claim, count, context);

    context_attempt attempt = context_attempt_begin(context, "sentence", SENTENCE_BUDGET);
    formula *failing = formula_and(formula_retain(region), formula_not(formula_retain(claim)));
    status =
        context_attempt_end(context, attempt, witness_find(point, formula_retain(failing), count, context));
    if (*point != NULL)
        status = witness_make_rational(point, failing, count, context);
    formula_release(failing);
    if (status != RQ_UNSUPPORTED)
        return status;
    inclusion_problem problem = {count, region, region, claim, inclusion_claim_is_closed(claim, count)};
    return refute_by_description(point, &analysis->answer, &problem, context);
}

rq_status rq_formula_check(rq_analysis **out, const rq_formula *claim, const rq_formula *region,
                           rq_context *context)
{
    poly_ring *ring;
    slong count = 0;
    rq_status status = parameters_first(&ring, &count, claim, region, context);
    if (status != RQ_OK)
        return status;
    poly_ring *parameters = ring_new(count, (const char *const *)ring->names);
    formula *moved_claim = formula_map(claim, ring, NULL);
    formula *moved_region = formula_map(region, ring, NULL);
    rq_analysis *analysis = analysis_new(ring);
    context_begin(context, digest_formula(digest_formula(0, claim), region));
    status = check_claim(analysis, moved_claim, moved_region, count, context);
    if (status == RQ_OK)
        status = complete(analysis, moved_claim, parameters, false, context);
    formula_release(moved_claim);
    formula_release(moved_region);
    ring_release(parameters);
    ring_release(ring);
    return analysis_finish(out, analysis, count, context_end(context, status));
}
