/* From a system to its stable set. */
#include "stability/questions/analysis.h"

#include "base/array.h"
#include "formula/digest.h"
#include "qe/planner/public.h"
#include "qe/substitution/simplify.h"
#include "stability/criteria/condition.h"
#include "stability/criteria/frequency.h"
#include "stability/limit/axis.h"
#include "stability/questions/piecewise.h"
#include "stability/questions/witness.h"

#define EXACT_BUDGET 1.0
#define CAVEAT_BUDGET 0.5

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
    status = context_attempt_end(context, attempt, status);
    if (status != RQ_OK) {
        qe_answer_clear(answer);
        qe_answer_init(answer, input->ring);
    }
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

rq_status analysis_find_caveat(rq_analysis *analysis, const rq_system *system, const formula *stable,
                               const formula *assume, rq_context *context)
{
    if (system->kind != SYSTEM_VON_NEUMANN || system_degree(system) < 2 || stable->kind == FORMULA_FALSE)
        return RQ_OK;
    qe_answer repeated;
    qe_answer_init(&repeated, system->ring);
    rq_status status = RQ_OK;
    if (!system->coupled) {
        context_step(context, "repeated roots");
        formula *where = formula_and(formula_retain(stable), condition_repeated_root(system, context));
        status = context_poll(context);
        if (status == RQ_OK)
            status = analysis_try_eliminate(&repeated, where, assume, RQ_EXACT, CAVEAT_BUDGET, context);
        formula_release(where);
    }
    if (repeated.formula == NULL)
        analysis->necessary_only = formula_constant(system->ring, true);
    else if (repeated.formula->kind != FORMULA_FALSE)
        analysis->necessary_only = formula_retain(repeated.formula);
    qe_answer_clear(&repeated);
    return status;
}

/* A designer wants 0 <= a <= 1 rather than a^2 <= a: splits a quadratic in one variable at its two rational
 * roots, unless it is as plain as a^2 <= 1. */
static formula *as_range(void *data, const formula *atom)
{
    (void)data;
    const poly_ring *ring = atom->ring;
    if (atom->kind != FORMULA_ATOM || atom->relation == RELATION_EQ || atom->relation == RELATION_NE)
        return formula_retain(atom);
    formula *result = NULL;
    fmpz_poly_t single;
    fmpz_t root;
    fmpq *ends = _fmpq_vec_init(2);
    fmpz_poly_init(single);
    fmpz_init(root);
    for (slong v = 0; v < ring->count && result == NULL; v++) {
        if (!fmpz_mpoly_is_fmpz_poly(atom->poly, v, ring->z) ||
            fmpz_mpoly_degree_si(atom->poly, v, ring->z) != 2)
            continue;
        fmpz_mpoly_get_fmpz_poly(single, atom->poly, v, ring->z);
        fmpz_poly_discriminant(root, single);
        if (fmpz_is_zero(single->coeffs + 1) || fmpz_sgn(root) <= 0 || !fmpz_is_square(root))
            break;
        fmpz_sqrt(root, root);
        for (int i = 0; i < 2; i++) {
            fmpz_neg(root, root);
            fmpz_sub(fmpq_numref(ends + i), root, single->coeffs + 1);
            fmpz_mul_ui(fmpq_denref(ends + i), single->coeffs + 2, 2);
            fmpq_canonicalise(ends + i);
        }
        formula *low = formula_compare_variable(ring, v, relation_mirror(atom->relation), ends);
        formula *high = formula_compare_variable(ring, v, atom->relation, ends + 1);
        result = atom->relation & RELATION_LT ? formula_and(low, high) : formula_or(low, high);
    }
    fmpz_poly_clear(single);
    fmpz_clear(root);
    _fmpq_vec_clear(ends, 2);
    return result != NULL ? result : formula_retain(atom);
}

static rq_status write_ranges(formula **answer, const formula *assumption, rq_context *context)
{
    formula *ranges = formula_replace_atoms(*answer, as_range, NULL);
    formula *shorter = NULL;
    rq_status status =
        ranges->size == (*answer)->size ? RQ_OK : simplify_formula(&shorter, ranges, assumption, context);
    if (shorter != NULL) {
        formula_release(*answer);
        *answer = shorter;
    }
    formula_release(ranges);
    return status;
}

/* An exact answer keeps every promise and says the most, and it is often as quick as any other. */
static rq_status solve_condition(rq_analysis *analysis, const rq_system *system, const formula *assumption,
                                 rq_equivalence equivalence, rq_context *context)
{
    qe_answer *answer = &analysis->answer;
    rq_status on_axis =
        axis_is_worthwhile(system) ? axis_stable_set(&answer->formula, system, context) : RQ_UNSUPPORTED;
    if (on_axis != RQ_UNSUPPORTED)
        return on_axis;
    if (equivalence != RQ_EXACT && !frequency_has_torus(analysis->condition, system)) {
        context_attempt attempt = context_attempt_begin(context, "exact region", EXACT_BUDGET);
        rq_status status = qe_eliminate(answer, analysis->condition, assumption, RQ_EXACT, context);
        status = context_attempt_end(context, attempt, status);
        if (status != RQ_UNSUPPORTED)
            return status;
    }
    return qe_eliminate(answer, analysis->condition, assumption, equivalence, context);
}

/* The answer `false` would otherwise hide that the fault is not in the step sizes. */
static rq_status warn_if_singular(const formula *regular, const formula *assumption, rq_context *context)
{
    qe_answer where;
    qe_answer_init(&where, regular->ring);
    rq_status status = analysis_try_eliminate(&where, regular, assumption, RQ_EXACT, CAVEAT_BUDGET, context);
    if (where.formula != NULL && where.formula->kind == FORMULA_FALSE)
        context_warn(context, "whatever the parameters, at some frequency the system cannot be solved for "
                              "its next time level; look for a factor that both sides share");
    qe_answer_clear(&where);
    return status;
}

static rq_status analyse(rq_analysis *analysis, const rq_system *system, const formula *assumption,
                         rq_equivalence equivalence, rq_context *context)
{
    qe_answer *answer = &analysis->answer;
    stability_condition condition;
    context_step(context, "root conditions");
    context_method(context, condition_method(system));
    rq_status status = condition_init(&condition, system, assumption, context);
    analysis->condition = condition_whole(&condition);
    if (status == RQ_OK)
        status = solve_condition(analysis, system, assumption, equivalence, context);
    if (status == RQ_OK)
        status = write_ranges(&answer->formula, assumption, context);
    if (status == RQ_OK && answer->formula->kind == FORMULA_FALSE &&
        condition.regular->kind != FORMULA_TRUE && system->frequencies > 0)
        status = warn_if_singular(condition.regular, assumption, context);
    /* Repeated roots lie mostly on the boundary, where only an exact answer can be trusted. */
    if (status == RQ_OK)
        status = analysis_find_caveat(analysis, system,
                                      answer->exceptional.count == 0 ? answer->formula : analysis->condition,
                                      assumption, context);
    condition_clear(&condition);
    return status;
}

rq_status rq_system_analyse(rq_analysis **out, const rq_system *system, const rq_formula *assume,
                            rq_equivalence equivalence, rq_context *context)
{
    if (equivalence != RQ_ALMOST && equivalence != RQ_INNER && equivalence != RQ_EXACT)
        return context_fail(context, RQ_BAD_INPUT, "there is no equivalence with the number %d",
                            (int)equivalence);
    if (!system_is_plain(system))
        return piecewise_analyse(out, system, assume, equivalence, context);
    context_begin(context, digest_formula(digest_poly(0, system->characteristic, system->ring), assume));
    rq_analysis *analysis = analysis_new(system->ring);
    formula *assumption = NULL;
    rq_status status = assume == NULL ? RQ_OK : analysis_import(&assumption, assume, system, context);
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
