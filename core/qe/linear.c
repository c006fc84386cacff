/* An atom of degree d is multiplied by a^d, and once more by a where that could change its sign. */
#include "qe/linear.h"

#include <math.h>

#include "base/poly.h"
#include "qe/block.h"

typedef struct {
    slong variable;
    double terms; /* of the equation, without the variable's */
    double cost;
} estimate;

static void add_cost(void *data, const formula *atom)
{
    estimate *e = data;
    slong degree = fmpz_mpoly_degree_si(atom->poly, e->variable, atom->ring->z);
    if (degree < 1)
        return;
    double cost = atom->kind == FORMULA_ROOT ? INFINITY : (double)atom->poly->length;
    for (slong k = 1; k <= degree && isfinite(cost); k++)
        cost *= (e->terms - 1 + (double)k) / (double)k;
    e->cost += cost;
}

double qe_linear_cost(const formula *f, const fmpz_mpoly_t equation, slong variable)
{
    if (fmpz_mpoly_degree_si(equation, variable, f->ring->z) != 1)
        return INFINITY;
    estimate e = {variable, (double)FLINT_MAX(equation->length - 1, 1), 0};
    formula_visit_atoms(f, add_cost, &e);
    return e.cost;
}

static bool has_constant_slope(const fmpz_mpoly_t equation, slong variable, const poly_ring *ring)
{
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, ring->z);
    fmpz_mpoly_derivative(slope, equation, variable, ring->z);
    bool constant = slope->length == 1 && fmpz_mpoly_is_fmpz(slope, ring->z);
    fmpz_mpoly_clear(slope, ring->z);
    return constant;
}

typedef struct {
    slong variable;
    fmpz_mpoly_t numerator;
    fmpz_mpoly_t denominator;
} fraction;

static formula *atom_at_fraction(void *data, const formula *atom)
{
    const fraction *value = data;
    const poly_ring *ring = atom->ring;
    slong degree = fmpz_mpoly_degree_si(atom->poly, value->variable, ring->z);
    if (degree < 1)
        return formula_retain(atom);
    fmpz_mpoly_t sum;
    fmpz_mpoly_init(sum, ring->z);
    fmpz_mpoly_set(sum, atom->poly, ring->z);
    poly_substitute_ratio(sum, value->variable, value->numerator, value->denominator, ring);
    if (degree % 2 == 1 && relation_mirror(atom->relation) != atom->relation)
        fmpz_mpoly_mul(sum, sum, value->denominator, ring->z);
    formula *image = formula_atom(ring, sum, atom->relation);
    fmpz_mpoly_clear(sum, ring->z);
    return image;
}

formula *qe_solve_linear(const formula *f, const fmpz_mpoly_t equation, slong variable)
{
    const poly_ring *ring = f->ring;
    fraction value = {.variable = variable};
    fmpz_mpoly_init(value.numerator, ring->z);
    fmpz_mpoly_init(value.denominator, ring->z);
    poly_coefficient(value.denominator, equation, variable, 1, ring);
    poly_coefficient(value.numerator, equation, variable, 0, ring);
    fmpz_mpoly_neg(value.numerator, value.numerator, ring->z);
    formula *solved = formula_replace_atoms(f, atom_at_fraction, &value);
    fmpz_mpoly_clear(value.denominator, ring->z);
    fmpz_mpoly_clear(value.numerator, ring->z);
    return solved;
}

formula *qe_solve_cheapest(const formula *set, slong parameters, double limit)
{
    const formula *best = NULL;
    slong variable = -1;
    double least = limit;
    for (slong i = 0; i < qe_conjunct_count(set); i++) {
        const formula *part = qe_conjunct(set, i);
        for (slong v = parameters; qe_is_equation(part) && v < set->ring->count; v++) {
            if (!has_constant_slope(part->poly, v, set->ring))
                continue;
            double cost = qe_linear_cost(set, part->poly, v) *
                          (double)fmpz_mpoly_total_degree_si(part->poly, set->ring->z);
            if (cost < least) {
                least = cost;
                best = part;
                variable = v;
            }
        }
    }
    return best != NULL ? qe_solve_linear(set, best->poly, variable) : NULL;
}
