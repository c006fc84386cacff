/* The steps that need no ideal: linear equations, and alternatives that hold equations. */
#include "base/tuning.h"
#include "qe/cases/analysis.h"

#include <math.h>

#include "qe/block.h"
#include "qe/linear.h"

typedef struct {
    slong index; /* of the equation among the conjuncts, or -1 */
    slong variable;
} pivot;

/* A linear equation in the parameters removes its first one from the other parts. */
static formula *use_parameter_equation(const analysis *a, const formula *f, slong index)
{
    const formula *equation = qe_conjunct(f, index);
    if (fmpz_mpoly_total_degree_si(equation->poly, a->ring->z) != 1 || cases_has_unknown(a, equation))
        return NULL;
    slong variable = 0;
    while (fmpz_mpoly_degree_si(equation->poly, variable, a->ring->z) < 1)
        variable++;
    formula *rest = qe_replace_conjunct(f, index, formula_constant(a->ring, true));
    double cost = qe_linear_cost(rest, equation->poly, variable);
    formula *solved =
        cost > 0 && cost < CASES_SLOPE_TERM_LIMIT
            ? formula_and(qe_solve_linear(rest, equation->poly, variable), formula_retain(equation))
            : NULL;
    formula_release(rest);
    return solved;
}

rq_status cases_solve_plainly(formula **out, analysis *a, const formula *conjunction)
{
    *out = qe_solve_cheapest(conjunction, a->parameters, CASES_PLAIN_TERM_LIMIT);
    for (slong i = 0; i < qe_conjunct_count(conjunction) && *out == NULL; i++) {
        if (qe_is_equation(qe_conjunct(conjunction, i)))
            *out = use_parameter_equation(a, conjunction, i);
    }
    return RQ_OK;
}

static double slope_cost(analysis *a, const formula *f, const formula *equation, slong variable)
{
    double cost = qe_linear_cost(f, equation->poly, variable);
    if (cost >= CASES_SLOPE_TERM_LIMIT)
        return INFINITY;
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, a->ring->z);
    poly_coefficient(slope, equation->poly, variable, 1, a->ring);
    cost *= (double)fmpz_mpoly_total_degree_si(equation->poly, a->ring->z);
    if (knowledge_simplify(&a->known, graph_compare(&a->graph, slope, RELATION_EQ))->kind != NODE_FALSE)
        cost *= CASES_DOUBTFUL_SLOPE_COST;
    fmpz_mpoly_clear(slope, a->ring->z);
    return cost;
}

static pivot choose_pivot(analysis *a, const formula *f)
{
    pivot best = {-1, -1};
    double least = INFINITY;
    knowledge_assume(&a->known, graph_import(&a->graph, f));
    for (slong i = 0; i < qe_conjunct_count(f); i++) {
        for (slong v = a->parameters; qe_is_equation(qe_conjunct(f, i)) && v < a->ring->count; v++) {
            double cost = slope_cost(a, f, qe_conjunct(f, i), v);
            if (cost < least) {
                least = cost;
                best = (pivot){i, v};
            }
        }
    }
    knowledge_rewind(&a->known, 0);
    return best;
}

/* s x + r = 0 means that s != 0 and x = -r / s, or that s = r = 0. The first alternative also gets `kept`. */
static formula *split_on_slope(const formula *f, pivot chosen, formula *kept)
{
    const fmpz_mpoly_struct *equation = qe_conjunct(f, chosen.index)->poly;
    poly_set coefficients;
    poly_set_init(&coefficients, f->ring);
    for (slong degree = 0; degree < 2; degree++)
        poly_coefficient(poly_set_push(&coefficients), equation, chosen.variable, degree, f->ring);
    kept = formula_and(kept, formula_atom(f->ring, coefficients.items + 1, RELATION_NE));
    formula *split = formula_or(formula_and(qe_solve_linear(f, equation, chosen.variable), kept),
                                qe_replace_conjunct(f, chosen.index, qe_all_vanish(&coefficients)));
    poly_set_clear(&coefficients);
    return split;
}

rq_status cases_solve_with_slope(formula **out, analysis *a, const formula *conjunction)
{
    pivot chosen = choose_pivot(a, conjunction);
    if (chosen.index >= 0)
        *out = split_on_slope(conjunction, chosen, formula_constant(a->ring, true));
    return a->known.status;
}

/* The same for a parameter, by an equation in the parameters alone. That equation stays, and no longer shares
 * the parameter with any other part. */
rq_status cases_solve_for_parameter(formula **out, analysis *a, const formula *conjunction)
{
    for (slong i = 0; i < qe_conjunct_count(conjunction) && *out == NULL; i++) {
        const formula *equation = qe_conjunct(conjunction, i);
        if (!qe_is_equation(equation) || cases_has_unknown(a, equation))
            continue;
        formula *rest = qe_replace_conjunct(conjunction, i, formula_constant(a->ring, true));
        for (slong v = 0; v < a->parameters && *out == NULL; v++) {
            double cost = qe_linear_cost(rest, equation->poly, v);
            if (cost > 0 && cost < CASES_SLOPE_TERM_LIMIT)
                *out = split_on_slope(conjunction, (pivot){i, v}, formula_retain(equation));
        }
        formula_release(rest);
    }
    return RQ_OK;
}

static bool offers_equation(const formula *f)
{
    bool found = qe_is_equation(f) || qe_is_quantifier(f);
    for (slong i = 0; i < f->count && !found; i++)
        found = offers_equation(f->children[i]);
    return found;
}

/* Few alternatives are best, and a short one first. */
static double split_cost(const formula *choice)
{
    return (double)choice->count * (double)(qe_term_count(choice->children[0]) + 1);
}

/* Each alternative leaves out the single conditions before it, so that no case is met twice. */
rq_status cases_split_for_equations(formula **out, analysis *a, const formula *conjunction)
{
    slong best = -1;
    for (slong i = 0; i < qe_conjunct_count(conjunction); i++) {
        const formula *part = qe_conjunct(conjunction, i);
        if (part->kind == FORMULA_OR && offers_equation(part) && cases_has_unknown(a, part) &&
            (best < 0 || split_cost(part) < split_cost(qe_conjunct(conjunction, best))))
            best = i;
    }
    if (best < 0)
        return RQ_OK;
    const formula *choice = qe_conjunct(conjunction, best);
    formula *rest = qe_replace_conjunct(conjunction, best, formula_constant(a->ring, true));
    *out = formula_constant(a->ring, false);
    for (slong i = 0; i < choice->count; i++) {
        *out = formula_or(*out, formula_and(formula_retain(rest), formula_retain(choice->children[i])));
        if (choice->children[i]->kind == FORMULA_ATOM)
            rest = formula_and(rest, qe_negation(choice->children[i]));
    }
    formula_release(rest);
    return RQ_OK;
}
