/* Solves the equations of a region one at a time. */
#include "stability/questions/restriction.h"

#include "base/array.h"
#include "stability/criteria/symbol.h"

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

/* The equation that was solved, or NULL. */
static const formula *find_solved(solved_variable *solved, const formula *region, slong count, slong kept)
{
    slong parts = region->kind == FORMULA_AND ? region->count : 1;
    for (slong i = 0; i < parts * count; i++) {
        const formula *part = region->kind == FORMULA_AND ? region->children[i / count] : region;
        slong variable = count - 1 - i % count;
        if (variable != kept && solve_for(solved, part, variable))
            return part;
    }
    return NULL;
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

void restriction_init(restriction *r, const rq_system *system, const formula *region, slong kept)
{
    slong count = system->parameters->count;
    *r = (restriction){system_copy(system), formula_retain(region), array_new(bool, count),
                       .solved = array_new(slong, count)};
    poly_set_init(&r->equations, system->ring);
    solved_variable solved;
    fmpz_mpoly_init(solved.above, system->ring->z);
    fmpz_mpoly_init(solved.below, system->ring->z);
    bool has_root = false;
    formula_visit_atoms(region, note_root_atom, &has_root);
    const formula *equation = NULL;
    while (!has_root && (equation = find_solved(&solved, r->region, count, kept)) != NULL) {
        r->solved[r->equations.count] = solved.variable;
        poly_set_append(&r->equations, equation->poly);
        formula *narrower = formula_replace_atoms(r->region, substitute_solved, &solved);
        formula_release(r->region);
        r->region = narrower;
        r->removed[solved.variable] = true;
        system_substitute(r->system, solved.variable, solved.above, solved.below->coeffs);
    }
    fmpz_mpoly_clear(solved.above, system->ring->z);
    fmpz_mpoly_clear(solved.below, system->ring->z);
}

void restriction_clear(restriction *r)
{
    rq_system_free(r->system);
    formula_release(r->region);
    poly_set_clear(&r->equations);
    flint_free(r->removed);
    flint_free(r->solved);
}

void restriction_complete(fmpq *values, const restriction *r)
{
    const poly_ring *ring = r->equations.ring;
    fmpz_mpoly_t rest;
    fmpz_poly_t linear;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_poly_init(linear);
    for (slong i = r->equations.count - 1; i >= 0; i--) {
        fmpz_mpoly_set(rest, r->equations.items + i, ring->z);
        for (slong v = 0; v < r->system->parameters->count; v++) {
            if (v != r->solved[i])
                poly_specialize(rest, rest, v, values + v, ring);
        }
        fmpz_mpoly_get_fmpz_poly(linear, rest, r->solved[i], ring->z);
        fmpq_set_fmpz_frac(values + r->solved[i], linear->coeffs, linear->coeffs + 1);
        fmpq_neg(values + r->solved[i], values + r->solved[i]);
    }
    fmpz_mpoly_clear(rest, ring->z);
    fmpz_poly_clear(linear);
}
