/* From a system to its stable set. */
#include "stability/questions/analysis.h"

#include "base/array.h"
#include "base/tuning.h"
#include "formula/digest.h"
#include "qe/planner/approximate/sets.h"
#include "qe/planner/public.h"
#include "qe/substitution/simplify.h"
#include "stability/criteria/condition.h"
#include "stability/questions/piecewise.h"
#include "stability/region/region.h"

rq_analysis *analysis_new(const poly_ring *ring)
{
    rq_analysis *analysis = array_new(rq_analysis, 1);
    qe_answer_init(&analysis->answer, ring);
    return analysis;
}

void rq_analysis_free(rq_analysis *analysis)
{
    if (analysis == NULL)
        return;
    qe_answer_clear(&analysis->answer);
    rq_answer_free(analysis->published);
    formula_release(analysis->condition);
    formula_release(analysis->necessary_only);
    rq_point_free(analysis->counterexample);
    growth_clear(&analysis->growth);
    flint_free(analysis);
}

rq_status analysis_finish(rq_analysis **out, rq_analysis *analysis, slong parameters, rq_status status)
{
    if (status == RQ_OK && analysis->answer.formula != NULL) {
        bool *marks = array_new(bool, analysis->answer.formula->ring->count);
        memset(marks, true, parameters);
        analysis->published = qe_answer_publish(&analysis->answer, marks);
        flint_free(marks);
    }
    if (status == RQ_OK)
        *out = analysis;
    else
        rq_analysis_free(analysis);
    return status;
}

rq_status analysis_import(formula **out, const formula *f, const rq_system *system, rq_context *context)
{
    qe_answer plain;
    qe_answer_init(&plain, f->ring);
    rq_status status = rq_system_admits(system, f, NULL, context);
    if (status == RQ_OK && formula_has_quantifier(f))
        status = qe_eliminate(&plain, f, NULL, RQ_EXACT, context);
    else if (status == RQ_OK)
        status = simplify_formula(&plain.formula, f, NULL, context);
    if (status == RQ_OK)
        *out = formula_map(plain.formula, system->ring, NULL);
    qe_answer_clear(&plain);
    return status;
}

rq_status analysis_try_eliminate(qe_answer *answer, const formula *input, const formula *assume,
                                 rq_equivalence equivalence, double budget, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, "side question", budget);
    context->quiet++;
    rq_status status = qe_eliminate(answer, input, assume, equivalence, context);
    context->quiet--;
    if (status == RQ_OK && context->probabilistic && !attempt.probabilistic)
        status = context_fail(context, RQ_UNSUPPORTED, "a remark would make a proved answer probabilistic");
    status = context_attempt_end(context, attempt, status);
    if (status != RQ_OK) {
        qe_answer_clear(answer);
        qe_answer_init(answer, input->ring);
    }
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* A scheme for a second time derivative has the double root 1 at frequency zero, whatever the parameters. */
static bool repeats_at_zero(const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t parts[2];
    bool repeats = !system->ignores_zero;
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    fmpz_mpoly_set(parts[0], system->characteristic, ring->z);
    fmpz_mpoly_derivative(parts[1], parts[0], system_variable(system), ring->z);
    for (int i = 0; i < 2; i++) {
        for (slong v = system->parameters->count; v <= system_variable(system); v++)
            poly_specialize(parts[i], parts[i], v, &(fmpq){1, 1}, ring);
        repeats &= parts[i]->length == 0;
        fmpz_mpoly_clear(parts[i], ring->z);
    }
    return repeats;
}

rq_status analysis_find_caveat(rq_analysis *analysis, const rq_system *system, const formula *stable,
                               const formula *assume, rq_context *context)
{
    if (system->kind != SYSTEM_VON_NEUMANN || system_degree(system) < 2 || stable->kind == FORMULA_FALSE)
        return RQ_OK;
    qe_answer repeated;
    qe_answer_init(&repeated, system->ring);
    rq_status status = RQ_OK;
    if (!system->coupled && repeats_at_zero(system)) {
        repeated.formula = stable->quantified ? NULL : formula_retain(stable);
    } else if (!system->coupled) {
        context_step(context, "repeated roots");
        formula *where = formula_and(formula_retain(stable), condition_repeated_root(system, context));
        status = context_poll(context);
        if (status == RQ_OK)
            status =
                analysis_try_eliminate(&repeated, where, assume, RQ_EXACT, ANALYSIS_CAVEAT_BUDGET, context);
        formula_release(where);
    }
    if (repeated.formula == NULL)
        analysis->necessary_only = formula_constant(system->ring, true);
    else if (repeated.formula->kind != FORMULA_FALSE)
        analysis->necessary_only = formula_retain(repeated.formula);
    qe_answer_clear(&repeated);
    return status;
}

/* The answer `false` would otherwise hide that the fault is not in the step sizes. */
static rq_status warn_if_singular(const formula *regular, const formula *assumption, rq_context *context)
{
    qe_answer where;
    qe_answer_init(&where, regular->ring);
    rq_status status =
        analysis_try_eliminate(&where, regular, assumption, RQ_EXACT, ANALYSIS_CAVEAT_BUDGET, context);
    if (where.formula != NULL && where.formula->kind == FORMULA_FALSE)
        context_warn(context, "whatever the parameters, at some frequency the system cannot be solved for "
                              "its next time level; look for a factor that both sides share");
    qe_answer_clear(&where);
    return status;
}

/* The condition is there to be read, so a large one is left out. */
static rq_status derive_condition(rq_analysis *analysis, const rq_system *system, const formula *assumption,
                                  rq_context *context)
{
    if (region_is_large(system))
        return RQ_OK;
    stability_condition condition;
    context_step(context, "root conditions");
    context_attempt attempt = context_attempt_begin(context, NULL, ANALYSIS_CAVEAT_BUDGET);
    rq_status status =
        context_attempt_end(context, attempt, condition_init(&condition, system, assumption, context));
    if (status == RQ_OK)
        analysis->condition = condition_whole(&condition);
    if (status == RQ_OK && analysis->answer.formula->kind == FORMULA_FALSE &&
        condition.regular->kind != FORMULA_TRUE && system->frequencies > 0)
        status = warn_if_singular(condition.regular, assumption, context);
    condition_clear(&condition);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* `stable` is NULL where the set is not known well enough. A limit that ends this leaves the answer good. */
static rq_status add_caveat(rq_analysis *analysis, const rq_system *system, const formula *stable,
                            const formula *assumption, rq_context *context)
{
    if (stable != NULL && !system->deferred && context_poll(context) == RQ_OK) {
        rq_status status = analysis_find_caveat(analysis, system, stable, assumption, context);
        return status == RQ_TIMEOUT ? RQ_OK : status;
    }
    if (system->kind == SYSTEM_VON_NEUMANN && system_degree(system) > 1)
        analysis->necessary_only = formula_constant(system->ring, true);
    return RQ_OK;
}

static rq_status analyse(rq_analysis *analysis, const rq_system *system, const formula *assumption,
                         rq_equivalence equivalence, rq_context *context)
{
    qe_answer *answer = &analysis->answer;
    rq_status status = region_solve(answer, &(region_question){system, assumption, equivalence}, context);
    if (status != RQ_OK)
        return status;
    status = set_tidy(&answer->formula, assumption, context);
    if (status == RQ_OK)
        status = derive_condition(analysis, system, assumption, context);
    if (status != RQ_OK && status != RQ_TIMEOUT)
        return status;
    /* Repeated roots lie mostly on the boundary, where only an exact answer can be trusted. */
    return add_caveat(analysis, system,
                      answer->exceptional.count == 0 ? answer->formula : analysis->condition, assumption,
                      context);
}

static bool is_piecewise(const rq_system *system)
{
    return system->helper_count > 0 || system->domain->kind != FORMULA_TRUE;
}

static rq_status begin(formula **assumption, const rq_system *system, const rq_formula *assume,
                       rq_context *context)
{
    const fmpz_mpoly_struct *poly = system->deferred ? system->spectrum : system->characteristic;
    context_begin(context, digest_formula(digest_poly(0, poly, system->ring), assume));
    context_step(context, "root conditions");
    context_method(context, condition_method(system));
    if (assume != NULL)
        return analysis_import(assumption, assume, system, context);
    *assumption = formula_constant(system->ring, true);
    return RQ_OK;
}

/* The cases of a piecewise system are solved first. */
static rq_status approximate_system(approximation *found, rq_analysis *analysis, const bounding_box *box,
                                    const rq_system *system, rq_context *context)
{
    if (!is_piecewise(system)) {
        rq_status status = region_approximate(found, box, system, context);
        return status == RQ_OK ? add_caveat(analysis, system, found->formula, box->assume, context) : status;
    }
    rq_analysis *whole = NULL;
    rq_status status = piecewise_analyse(&whole, system, box->assume, RQ_INNER, context);
    if (status == RQ_OK)
        status = approximate_formula(found, box, whole->answer.formula, context);
    if (status == RQ_OK && whole->necessary_only != NULL)
        analysis->necessary_only = formula_retain(whole->necessary_only);
    rq_analysis_free(whole);
    return status;
}

static rq_status analyse_approximately(rq_analysis **out, const rq_system *system, const rq_formula *assume,
                                       rq_context *context)
{
    rq_analysis *analysis = analysis_new(system->ring);
    bool *parameters = array_new(bool, system->ring->count);
    memset(parameters, true, system->parameters->count - system->helper_count);
    formula *assumption = NULL;
    rq_status status = begin(&assumption, system, assume, context);
    if (status == RQ_OK) {
        bounding_box box;
        approximation found = {0};
        status = bounding_box_init(&box, assumption, parameters, context);
        if (status == RQ_OK)
            status = approximate_system(&found, analysis, &box, system, context);
        if (status == RQ_OK)
            analysis->published = qe_approximation_publish(&found, parameters);
        approximation_clear(&found);
        bounding_box_clear(&box);
    }
    formula_release(assumption);
    flint_free(parameters);
    return analysis_finish(out, analysis, 0, context_end(context, status));
}

rq_status rq_system_analyse(rq_analysis **out, const rq_system *system, const rq_formula *assume,
                            rq_equivalence equivalence, rq_context *context)
{
    if ((unsigned)equivalence > RQ_APPROXIMATE)
        return context_fail(context, RQ_BAD_INPUT, "there is no equivalence with the number %d",
                            (int)equivalence);
    if (equivalence == RQ_APPROXIMATE)
        return analyse_approximately(out, system, assume, context);
    if (is_piecewise(system))
        return piecewise_analyse(out, system, assume, equivalence, context);
    rq_analysis *analysis = analysis_new(system->ring);
    formula *assumption = NULL;
    rq_status status = begin(&assumption, system, assume, context);
    if (status == RQ_OK)
        status = analyse(analysis, system, assumption, equivalence, context);
    formula_release(assumption);
    return analysis_finish(out, analysis, system->parameters->count, context_end(context, status));
}

const rq_answer *rq_analysis_answer(const rq_analysis *analysis)
{
    return analysis->published;
}

const rq_formula *rq_analysis_condition(const rq_analysis *analysis)
{
    return analysis->condition;
}

const rq_formula *rq_analysis_necessary_only(const rq_analysis *analysis)
{
    return analysis->necessary_only;
}

rq_point *rq_analysis_counterexample(const rq_analysis *analysis)
{
    return analysis->counterexample;
}

const char *rq_analysis_growth(const rq_analysis *analysis, rq_growth_part part, size_t index)
{
    const growth_report *growth = &analysis->growth;
    if (part == RQ_GROWTH_FREQUENCY)
        return index < (size_t)growth->frequency_count ? growth->frequencies[index] : NULL;
    if (part == RQ_GROWTH_ROOT)
        return index < 2 ? growth->root[index] : NULL;
    return part == RQ_GROWTH_MODULUS ? growth->modulus : growth->excess;
}

bool rq_analysis_is_singular(const rq_analysis *analysis)
{
    return analysis->singular;
}
