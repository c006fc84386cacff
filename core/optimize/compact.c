/* Shows that the relaxed set is compact, so that its optimum is attained.
 *
 * Where the set is a graph, each of its points makes some polynomial in the value vanish. The roots of such a
 * polynomial are bounded over a compact base on which its leading coefficient has no zero. So the decisions
 * need not see the objective. */
#include "optimize/methods.h"
#include "real/ranges/ranges.h"

static const double DECISION_BUDGET = 0.2; /* tuning: work for each decision about compactness */

enum { SPARE_BITS = 8 };

typedef struct {
    const optimization *problem;
    bool graph;
    poly_set hazards; /* none of them may vanish on the base */
    slong bits;       /* of the largest coefficient in the base */
} base_survey;

static slong degree_in_value(const formula *atom, const optimization *problem)
{
    return fmpz_mpoly_degree_si(atom->poly, problem->value, atom->ring->z);
}

static bool may_hold_off_graph(void *data, const formula *atom)
{
    const base_survey *survey = data;
    return atom->relation != RELATION_EQ || degree_in_value(atom, survey->problem) == 0;
}

/* The base is a closed set that contains the relaxed one. */
static formula *base_atom(void *data, const formula *atom)
{
    base_survey *survey = data;
    slong degree = survey->graph ? degree_in_value(atom, survey->problem) : 0;
    if (atom->relation == RELATION_NE)
        poly_set_insert_factors(&survey->hazards, atom->poly);
    if (atom->relation == RELATION_EQ && degree > 0) {
        fmpz_mpoly_t leading;
        fmpz_mpoly_init(leading, atom->ring->z);
        poly_coefficient(leading, atom->poly, survey->problem->value, degree, atom->ring);
        poly_set_insert_factors(&survey->hazards, leading);
        fmpz_mpoly_clear(leading, atom->ring->z);
    }
    if (atom->relation == RELATION_NE || degree > 0)
        return formula_constant(atom->ring, true);
    survey->bits = FLINT_MAX(survey->bits, labs(fmpz_mpoly_max_bits(atom->poly)));
    return formula_retain(atom);
}

static rq_status is_bounded(bool *bounded, const formula *base, slong variable, slong bits,
                            rq_context *context)
{
    fmpq_t far;
    fmpq_init(far);
    fmpq_one(far);
    fmpq_mul_2exp(far, far, 2 * bits + SPARE_BITS);
    formula *above = formula_compare_rational(base->ring, variable, RELATION_GT, far);
    fmpq_neg(far, far);
    formula *outside = formula_or(above, formula_compare_rational(base->ring, variable, RELATION_LT, far));
    fmpq_clear(far);
    return formula_try_empty(bounded, formula_and(formula_retain(base), outside), DECISION_BUDGET, context);
}

rq_status optimize_compactness(bool *bounded, bool *compact, const optimization *problem, rq_context *context)
{
    const poly_ring *ring = problem->ring;
    base_survey survey = {.problem = problem};
    poly_set_init(&survey.hazards, ring);
    survey.graph = !formula_evaluate(problem->relaxed, may_hold_off_graph, &survey);
    formula *base = formula_replace_atoms(problem->relaxed, base_atom, &survey);

    rq_status status = RQ_OK;
    *bounded = true;
    for (slong v = 0; v < ring->count && *bounded && status == RQ_OK; v++) {
        if (v != problem->value)
            status = is_bounded(bounded, base, v, survey.bits, context);
    }
    *compact = *bounded;
    if (status == RQ_OK && *compact && !survey.graph)
        status = is_bounded(compact, base, problem->value, survey.bits, context);
    for (slong i = 0; i < survey.hazards.count && *compact && status == RQ_OK; i++) {
        formula *zeros = formula_atom(ring, survey.hazards.items + i, RELATION_EQ);
        status =
            formula_try_empty(compact, formula_and(formula_retain(base), zeros), DECISION_BUDGET, context);
    }
    formula_release(base);
    poly_set_clear(&survey.hazards);
    return status;
}
