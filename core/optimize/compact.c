/* Shows that the relaxed set is compact, so that its optimum is attained.
 *
 * Where the set is a graph, each of its points makes some polynomial in the value vanish. The roots of such a
 * polynomial are bounded over a compact base on which its leading coefficient has no zero. So the decisions
 * need not see the objective. */
#include "base/array.h"
#include "base/tuning.h"
#include "optimize/methods.h"
#include "qe/block.h"
#include "real/ranges/decimal.h"
#include "real/ranges/ranges.h"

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
    return formula_try_empty(bounded, formula_and(formula_retain(base), outside), OPTIMIZE_DECISION_BUDGET,
                             context);
}

/* An equation of the set that makes the value a polynomial in the other variables, or NULL. */
static const formula *value_equation(const optimization *problem)
{
    const formula *set = problem->set;
    const formula *found = NULL;
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, problem->ring->z);
    for (slong i = 0; i < qe_conjunct_count(set) && found == NULL; i++) {
        const formula *part = qe_conjunct(set, i);
        if (part->kind == FORMULA_ATOM && part->relation == RELATION_EQ)
            fmpz_mpoly_derivative(slope, part->poly, problem->value, problem->ring->z);
        found = slope->length == 1 && fmpz_mpoly_is_fmpz(slope, problem->ring->z) ? part : NULL;
    }
    fmpz_mpoly_clear(slope, problem->ring->z);
    return found;
}

/* Each variable gets the weight with which its highest power in `f` weighs 1. Returns whether no term weighs
 * more, and sets `top` to those that weigh as much. */
static bool find_top_form(fmpz_mpoly_t top, const fmpz_mpoly_t f, const optimization *problem)
{
    const poly_ring *ring = problem->ring;
    slong *degrees = array_new(slong, ring->count);
    ulong *powers = array_new(ulong, ring->count);
    fmpq *weights = _fmpq_vec_init(2);
    fmpz_mpoly_degrees_si(degrees, f, ring->z);
    bool light = true;
    for (slong i = 0; i < f->length && light; i++) {
        fmpz_mpoly_get_term_exp_ui(powers, f, i, ring->z);
        fmpq_set_si(weights, -1, 1);
        for (slong v = 0; v < problem->value; v++) {
            fmpq_set_si(weights + 1, (slong)powers[v], (ulong)FLINT_MAX(degrees[v], 1));
            fmpq_add(weights, weights, weights + 1);
        }
        light = fmpq_sgn(weights) <= 0;
        if (fmpq_is_zero(weights))
            fmpz_mpoly_push_term_fmpz_ui(top, f->coeffs + i, powers, ring->z);
    }
    _fmpq_vec_clear(weights, 2);
    flint_free(powers);
    flint_free(degrees);
    return light;
}

static formula *cube_surface(const optimization *problem)
{
    const poly_ring *ring = problem->ring;
    formula *cube = formula_constant(ring, true);
    formula *faces = formula_constant(ring, false);
    fmpq_t end;
    fmpq_init(end);
    for (slong i = 0; i < 2 * problem->value; i++) {
        fmpq_set_si(end, i % 2 ? 1 : -1, 1);
        cube =
            formula_and(cube, formula_compare_rational(ring, i / 2, i % 2 ? RELATION_LE : RELATION_GE, end));
        faces = formula_or(faces, formula_compare_rational(ring, i / 2, RELATION_EQ, end));
    }
    fmpq_clear(end);
    return formula_and(cube, faces);
}

/* Whether the objective is a polynomial that worsens without bound far out, because its top form is definite.
 */
static rq_status is_coercive(bool *coercive, const optimization *problem, rq_context *context)
{
    const poly_ring *ring = problem->ring;
    const formula *equation = value_equation(problem);
    *coercive = false;
    if (equation == NULL)
        return RQ_OK;
    fmpz_mpoly_t part;
    fmpz_mpoly_t top;
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_init(top, ring->z);
    poly_coefficient(part, equation->poly, problem->value, 1, ring);
    int worse = -problem->sense * fmpz_sgn(part->coeffs);
    poly_coefficient(part, equation->poly, problem->value, 0, ring);
    rq_status status = RQ_OK;
    if (find_top_form(top, part, problem)) {
        formula *indefinite = formula_atom(ring, top, relation_negate(relation_of_sign(worse)));
        status = formula_try_empty(coercive, formula_and(indefinite, cube_surface(problem)),
                                   OPTIMIZE_TOP_FORM_BUDGET, context);
    }
    fmpz_mpoly_clear(part, ring->z);
    fmpz_mpoly_clear(top, ring->z);
    return status;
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
    if (status == RQ_OK && !*compact)
        status = is_coercive(compact, problem, context);
    for (slong i = 0; i < survey.hazards.count && *compact && status == RQ_OK; i++) {
        formula *zeros = formula_atom(ring, survey.hazards.items + i, RELATION_EQ);
        status = formula_try_empty(compact, formula_and(formula_retain(base), zeros),
                                   OPTIMIZE_DECISION_BUDGET, context);
    }
    formula_release(base);
    poly_set_clear(&survey.hazards);
    return status;
}

static formula *close_atom(void *data, const formula *atom)
{
    if (atom->relation != RELATION_NE)
        return formula_retain(atom);
    poly_set_insert_factors(data, atom->poly);
    return formula_constant(atom->ring, true);
}

/* The outside of an ellipsoid, whose axes differ so that symmetry gives it no curves of critical points. */
static formula *far_out(const optimization *problem, rq_point *point, slong bits)
{
    const poly_ring *ring = problem->ring;
    ulong *powers = array_new(ulong, ring->count);
    slong count = ring->count - (value_equation(problem) != NULL);
    slong size = 0;
    fmpz_mpoly_t poly;
    fmpz_t radius;
    arb_t ball;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_init(radius);
    arb_init(ball);
    for (slong v = 0; v < count; v++) {
        point_enclose(ball, point, v, SPARE_BITS);
        size = FLINT_MAX(size, arf_abs_bound_lt_2exp_si(arb_midref(ball)));
        powers[v] = 2;
        fmpz_mpoly_set_coeff_si_ui(poly, v + 1, powers, ring->z);
        powers[v] = 0;
    }
    fmpz_setbit(radius, 2 * (ulong)(size + bits));
    fmpz_mpoly_sub_fmpz(poly, poly, radius, ring->z);
    formula *outside = formula_atom(ring, poly, RELATION_GE);
    fmpz_mpoly_clear(poly, ring->z);
    fmpz_clear(radius);
    arb_clear(ball);
    flint_free(powers);
    return outside;
}

formula *optimize_escape(const optimization *problem, extremum *best, slong bits)
{
    const poly_ring *ring = problem->ring;
    poly_set hazards;
    fmpq *bounds = _fmpq_vec_init(2);
    poly_set_init(&hazards, ring);
    decimal_bounds(bounds, bounds + 1, &best->value, 1);
    relation as_good = (relation)(optimization_better(problem) | RELATION_EQ);
    formula *part =
        formula_and(formula_replace_atoms(problem->relaxed, close_atom, &hazards),
                    formula_compare_rational(ring, problem->value, as_good, bounds + (problem->sense > 0)));
    formula *escape = far_out(problem, best->point, bits);
    for (slong i = 0; i < hazards.count; i++)
        escape = formula_or(escape, formula_atom(ring, hazards.items + i, RELATION_EQ));
    poly_set_clear(&hazards);
    _fmpq_vec_clear(bounds, 2);
    return formula_and(part, escape);
}
