/* The calls of realqe/optimize.h. */
#include "base/array.h"
#include "base/text.h"
#include "formula/digest.h"
#include "formula/parse.h"
#include "optimize/methods.h"
#include "qe/block.h"
#include "real/ranges/decimal.h"

/* No text can have this name. */
static const char VALUE_NAME[] = "(value)";

struct rq_optimum {
    rq_goal goal;
    extremum found;
    rq_number *value;
};

/* The free variables of the formula, and `named` unless that is the objective's own variable. */
static poly_ring *ring_of_point(const formula *set, slong named)
{
    bool *shown = qe_free_variables(set);
    shown[named] = strcmp(set->ring->names[named], VALUE_NAME) != 0;
    slong *variables = array_new(slong, set->ring->count);
    slong count = 0;
    for (slong v = 0; v < set->ring->count; v++) {
        if (shown[v])
            variables[count++] = v;
    }
    poly_ring *ring = ring_select(set->ring, variables, count);
    flint_free(variables);
    flint_free(shown);
    return ring;
}

static void complete(rq_optimum *optimum, const formula *set, slong value)
{
    extremum *found = &optimum->found;
    if (found->kind == RQ_ATTAINED || found->kind == RQ_APPROACHED) {
        algebraic_minimize(&found->value);
        optimum->value = number_from_algebraic(&found->value);
    }
    if (found->point != NULL) {
        poly_ring *ring = ring_of_point(set, value);
        rq_point *shown = point_in_ring(found->point, ring);
        rq_point_free(found->point);
        found->point = shown;
        ring_release(ring);
    }
}

/* The set of an objective is empty; that is an answer only if the constraints are to blame. */
static rq_status blame_objective(const formula *graph, const formula *constraints, rq_context *context)
{
    bool defined = false;
    bool feasible = false;
    rq_status status = formula_satisfiable(&defined, NULL, formula_retain(graph), context);
    if (status == RQ_OK && !defined)
        return context_fail(context, RQ_BAD_INPUT, "the objective is undefined everywhere");
    if (status == RQ_OK && constraints != NULL)
        status = formula_satisfiable(&feasible, NULL, formula_retain(constraints), context);
    if (status == RQ_OK && feasible)
        return context_fail(context, RQ_BAD_INPUT,
                            "the objective is undefined at every point that meets the constraints");
    return status;
}

/* `graph` has the variable `name` in its ring. */
static rq_status optimize(rq_optimum **out, rq_goal goal, const formula *graph, const char *name,
                          const formula *constraints, rq_context *context)
{
    if (goal != RQ_MINIMIZE && goal != RQ_MAXIMIZE)
        return context_fail(context, RQ_BAD_INPUT, "there is no goal with the number %d", (int)goal);
    formula *set = NULL;
    rq_status status = rq_formula_combine(&set, RQ_AND, (const formula *[]){graph, constraints},
                                          constraints != NULL ? 2 : 1, context);
    if (status != RQ_OK)
        return status;
    rq_optimum *optimum = array_new(rq_optimum, 1);
    optimum->goal = goal;
    extremum_init(&optimum->found);
    optimization problem;
    slong value = ring_find(set->ring, name);
    context_begin(context, digest_formula(digest_word(digest_text(0, name), goal), set));
    status = optimization_init(&problem, set, value, goal, context);
    if (status == RQ_OK)
        status = optimize_solve(&optimum->found, &problem, context);
    if (status == RQ_OK && optimum->found.kind == RQ_INFEASIBLE)
        status = blame_objective(graph, constraints, context);
    if (status == RQ_OK)
        complete(optimum, set, value);
    if (context_end(context, status) == RQ_OK)
        *out = optimum;
    else
        rq_optimum_free(optimum);
    optimization_clear(&problem);
    formula_release(set);
    return status;
}

rq_status rq_optimize(rq_optimum **optimum, rq_goal goal, const char *objective,
                      const rq_formula *constraints, rq_context *context)
{
    formula *graph = NULL;
    rq_status status = formula_parse_graph(&graph, VALUE_NAME, objective, context);
    if (status == RQ_OK && graph->kind == FORMULA_FALSE)
        status = blame_objective(graph, NULL, context);
    if (status == RQ_OK && optimum != NULL)
        status = optimize(optimum, goal, graph, VALUE_NAME, constraints, context);
    formula_release(graph);
    return status;
}

rq_status rq_optimize_variable(rq_optimum **optimum, rq_goal goal, const char *variable,
                               const rq_formula *constraints, rq_context *context)
{
    poly_ring *line = ring_new(1, &variable);
    formula *everywhere = formula_constant(line, true);
    rq_status status = optimize(optimum, goal, everywhere, variable, constraints, context);
    formula_release(everywhere);
    ring_release(line);
    return status;
}

void rq_optimum_free(rq_optimum *optimum)
{
    if (optimum == NULL)
        return;
    extremum_clear(&optimum->found);
    rq_number_free(optimum->value);
    flint_free(optimum);
}

rq_optimum_kind rq_optimum_outcome(const rq_optimum *optimum)
{
    return optimum->found.kind;
}

rq_number *rq_optimum_value(rq_optimum *optimum)
{
    return optimum->value;
}

rq_point *rq_optimum_point(rq_optimum *optimum)
{
    return optimum->found.point;
}

void rq_optimum_bounds(rq_optimum *optimum, int digits, char **low, char **high)
{
    if (optimum->value == NULL) {
        bool negative = (optimum->goal == RQ_MINIMIZE) == (optimum->found.kind == RQ_UNBOUNDED);
        *low = text_copy(negative ? "-infinity" : "infinity");
        *high = text_copy(*low);
        return;
    }
    fmpq *bounds = _fmpq_vec_init(2);
    decimal_bounds(bounds, bounds + 1, &optimum->found.value,
                   FLINT_MIN(FLINT_MAX(digits, 1), RQ_MOST_DIGITS));
    *low = fmpq_get_str(NULL, 10, bounds);
    *high = fmpq_get_str(NULL, 10, bounds + 1);
    _fmpq_vec_clear(bounds, 2);
}
