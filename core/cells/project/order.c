/* Heuristics for the order of the variables. The order decides the time, never the answer. */
#include "cells/project/projection.h"

enum { MEASURES = 3 };

typedef struct {
    double degree_sum;
    double degree_max;
    double terms;
    double projected; /* a bound on the sum of the total degrees that projecting would produce */
} variable_cost;

/* Bezout's bound for a resultant, from the degrees in the variable and the total degrees. */
static double resultant_degree(double degree, double total, double other_degree, double other_total)
{
    return degree * other_total + other_degree * total - degree * other_degree;
}

static variable_cost cost_of(slong variable, const poly_set *polys, const poly_set *equations)
{
    const poly_ring *ring = polys->ring;
    variable_cost cost = {0};
    double total_sum = 0;
    for (slong i = 0; i < polys->count; i++) {
        double degree = (double)fmpz_mpoly_degree_si(polys->items + i, variable, ring->z);
        if (degree < 1)
            continue;
        double total = (double)fmpz_mpoly_total_degree_si(polys->items + i, ring->z);
        cost.projected += resultant_degree(degree, total, cost.degree_sum, total_sum);
        cost.projected += resultant_degree(degree, total, degree - 1, total - 1);
        cost.degree_sum += degree;
        cost.degree_max = FLINT_MAX(cost.degree_max, degree);
        cost.terms += (double)polys->items[i].length;
        total_sum += total;
    }
    for (slong i = 0; equations != NULL && i < equations->count; i++) {
        double degree = (double)fmpz_mpoly_degree_si(equations->items + i, variable, ring->z);
        double total = (double)fmpz_mpoly_total_degree_si(equations->items + i, ring->z);
        if (degree >= 1)
            cost.projected =
                FLINT_MIN(cost.projected, resultant_degree(degree, total, cost.degree_sum, total_sum));
    }
    return cost;
}

static bool is_cheaper(variable_cost a, variable_cost b, int heuristic)
{
    /* The least sum of degrees; the smallest projection; Brown's rule, the least degree. */
    double differences[PROJECTION_HEURISTICS][MEASURES] = {
        {a.degree_sum - b.degree_sum, a.projected - b.projected, a.terms - b.terms},
        {a.projected - b.projected, a.degree_sum - b.degree_sum, a.terms - b.terms},
        {a.degree_max - b.degree_max, a.terms - b.terms, a.degree_sum - b.degree_sum},
    };
    for (int i = 0; i < MEASURES; i++) {
        if (differences[heuristic][i] != 0)
            return differences[heuristic][i] < 0;
    }
    return false;
}

slong projection_choose_variable(const slong *candidates, slong count, const poly_set *polys,
                                 const poly_set *equations, int heuristic)
{
    slong best = candidates[count - 1];
    variable_cost least = cost_of(best, polys, equations);
    for (slong i = count - 2; i >= 0; i--) {
        variable_cost cost = cost_of(candidates[i], polys, equations);
        if (is_cheaper(cost, least, heuristic)) {
            least = cost;
            best = candidates[i];
        }
    }
    return best;
}

void projection_choose_order(slong *order, slong first, slong end, const poly_set *polys)
{
    for (; end - first > 1; end--) {
        slong best = projection_choose_variable(order + first, end - first, polys, NULL, 0);
        for (slong i = first; i < end; i++) {
            if (order[i] == best)
                order[i] = order[end - 1];
        }
        order[end - 1] = best;
    }
}
