/* Asks each case under its guard, and joins the answers with the roots quantified away. */
#include "stability/questions/piecewise.h"

#include "formula/digest.h"
#include "qe/substitution/simplify.h"
#include "stability/cases.h"
#include "stability/criteria/condition.h"
#include "stability/questions/analysis.h"
#include "stability/questions/witness.h"

static slong own_parameters(const rq_system *system)
{
    return system->parameters->count - system->helper_count;
}

static void begin(const rq_system *system, const formula *f, rq_context *context)
{
    const fmpz_mpoly_struct *poly = system->composed ? system->spectrum : system->characteristic;
    context_begin(context, digest_formula(digest_poly(0, poly, system->ring), f));
}

static bool is_meaningless(const system_case *part)
{
    return !part->system->deferred && part->system->characteristic->length == 0;
}

/* Adds the parameters of the whole system that extend to a point of the case where `f` holds. `*whole` and
 * `f` may be NULL, for false. */
static void join(formula **whole, const formula *f, const system_case *part, const rq_system *system)
{
    if (f == NULL)
        return;
    formula *there = formula_and(formula_retain(part->guard), formula_map(f, part->system->ring, NULL));
    for (slong v = part->system->parameters->count - 1; v >= own_parameters(system); v--)
        there = formula_quantify(FORMULA_EXISTS, v, there);
    formula *moved = formula_map(there, system->ring, NULL);
    *whole = *whole == NULL ? moved : formula_or(*whole, moved);
    formula_release(there);
}

/* `f` may be NULL, for true. */
static formula *within_case(const formula *f, const system_case *part)
{
    formula *guard = formula_retain(part->guard);
    return f == NULL ? guard : formula_and(guard, formula_map(f, part->system->ring, NULL));
}

static rq_status shorten(formula **f, const formula *assumption, rq_context *context)
{
    if (*f == NULL)
        return RQ_OK;
    qe_answer answer;
    qe_answer_init(&answer, (*f)->ring);
    rq_status status = qe_eliminate(&answer, *f, assumption, RQ_EXACT, context);
    if (status == RQ_OK) {
        formula_release(*f);
        *f = formula_retain(answer.formula);
    }
    qe_answer_clear(&answer);
    return status;
}

/* A caveat that is `true` says that the set is not known, and so holds for the whole. */
static void join_caveat(rq_analysis *whole, const rq_analysis *found, const system_case *part,
                        const rq_system *system)
{
    join(&whole->necessary_only, found->necessary_only, part, system);
    if (found->necessary_only != NULL && found->necessary_only->kind == FORMULA_TRUE)
        whole->necessary_only = formula_or(whole->necessary_only, formula_constant(system->ring, true));
}

/* Clears `derived` if the condition of the case is too large to show. */
static rq_status analyse_case(rq_analysis *whole, bool *derived, const system_case *part,
                              const rq_system *system, const formula *assumption, rq_equivalence equivalence,
                              rq_context *context)
{
    formula *guard = within_case(assumption, part);
    formula *plain = NULL;
    rq_analysis *found = NULL;
    rq_status status = simplify_formula(&plain, guard, NULL, context);
    /* A root lies on a hypersurface, where only an exact answer says anything. */
    if (part->system->parameters->count > own_parameters(system))
        equivalence = RQ_EXACT;
    if (status == RQ_OK && plain->kind != FORMULA_FALSE)
        status = rq_system_analyse(&found, part->system, plain->kind == FORMULA_TRUE ? NULL : plain,
                                   equivalence, context);
    if (found != NULL) {
        join(&whole->answer.formula, found->answer.formula, part, system);
        join(&whole->condition, found->condition, part, system);
        *derived &= found->condition != NULL;
        join_caveat(whole, found, part, system);
        poly_set_append_all(&whole->answer.exceptional, &found->answer.exceptional);
    }
    rq_analysis_free(found);
    formula_release(plain);
    formula_release(guard);
    return status;
}

rq_status piecewise_analyse(rq_analysis **out, const rq_system *system, const rq_formula *assume,
                            rq_equivalence equivalence, rq_context *context)
{
    begin(system, assume, context);
    rq_analysis *whole = analysis_new(system->ring);
    whole->answer.formula = formula_constant(system->ring, false);
    whole->condition = formula_constant(system->ring, false);
    system_cases cases = {0};
    formula *assumption = NULL;
    bool derived = true;
    rq_status status = assume == NULL ? RQ_OK : analysis_import(&assumption, assume, system, context);
    if (status == RQ_OK)
        status = system_cases_find(&cases, system, context);
    for (slong i = 0; i < cases.count && status == RQ_OK; i++) {
        if (!is_meaningless(cases.items + i))
            status = analyse_case(whole, &derived, cases.items + i, system, assumption, equivalence, context);
    }
    if (!derived) {
        formula_release(whole->condition);
        whole->condition = NULL;
    }
    if (status == RQ_OK)
        status = shorten(&whole->answer.formula, assumption, context);
    if (status == RQ_OK)
        status = shorten(&whole->necessary_only, assumption, context);
    system_cases_clear(&cases);
    formula_release(assumption);
    return analysis_finish(out, whole, own_parameters(system), context_end(context, status));
}

static void take_counterexample(rq_analysis *whole, const rq_point *point, const rq_system *system)
{
    poly_ring *parameters = ring_new(own_parameters(system), (const char *const *)system->parameters->names);
    whole->counterexample = point_in_ring(point, parameters);
    ring_release(parameters);
}

static rq_status check_meaningful(rq_analysis *whole, const system_case *part, const rq_system *system,
                                  const formula *region, rq_context *context)
{
    rq_analysis *found = NULL;
    rq_status status = rq_system_check(&found, part->system, region, context);
    if (status != RQ_OK)
        return status;
    join(&whole->condition, found->condition, part, system);
    join_caveat(whole, found, part, system);
    if (found->counterexample != NULL) {
        take_counterexample(whole, found->counterexample, system);
        whole->singular = found->singular;
        whole->growth = found->growth;
        found->growth = (growth_report){0};
    }
    rq_analysis_free(found);
    return RQ_OK;
}

/* Sets `met` if the region has a point in the case. */
static rq_status check_case(rq_analysis *whole, bool *met, const system_case *part, const rq_system *system,
                            const formula *region, rq_context *context)
{
    slong count = part->system->parameters->count;
    formula *inside = within_case(region, part);
    rq_point *point = NULL;
    rq_status status = witness_find(&point, formula_retain(inside), count, context);
    *met |= point != NULL;
    if (point != NULL && !is_meaningless(part)) {
        status = check_meaningful(whole, part, system, inside, context);
    } else if (point != NULL) {
        status = witness_make_rational(&point, inside, count, context);
        take_counterexample(whole, point, system);
        whole->singular = true;
    }
    rq_point_free(point);
    formula_release(inside);
    return status;
}

rq_status piecewise_check(rq_analysis **out, const rq_system *system, const rq_formula *region,
                          rq_context *context)
{
    begin(system, region, context);
    rq_analysis *whole = analysis_new(system->ring);
    whole->condition = formula_constant(system->ring, false);
    system_cases cases = {0};
    formula *plain = NULL;
    bool met = false;
    context_method(context, condition_method(system));
    rq_status status = analysis_import(&plain, region, system, context);
    if (status == RQ_OK)
        status = system_cases_split(&cases, system, context);
    for (slong i = 0; i < cases.count && status == RQ_OK && whole->counterexample == NULL; i++)
        status = check_case(whole, &met, cases.items + i, system, plain, context);
    if (status == RQ_OK && !met)
        status = context_fail(context, RQ_BAD_INPUT,
                              "region: the region is empty, so the check would pass for no reason; look for "
                              "bounds that contradict each other");
    if (whole->counterexample != NULL) {
        formula_release(whole->necessary_only);
        whole->necessary_only = NULL;
    }
    if (status == RQ_OK)
        status = shorten(&whole->necessary_only, NULL, context);
    system_cases_clear(&cases);
    formula_release(plain);
    return analysis_finish(out, whole, own_parameters(system), context_end(context, status));
}
