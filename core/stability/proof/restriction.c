#include "stability/proof/restriction.h"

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

static bool find_solved(solved_variable *solved, const formula *region, slong count, slong kept)
{
    slong parts = region->kind == FORMULA_AND ? region->count : 1;
    for (slong i = 0; i < parts * count; i++) {
        const formula *part = region->kind == FORMULA_AND ? region->children[i / count] : region;
        slong variable = count - 1 - i % count;
        if (variable != kept && solve_for(solved, part, variable))
            return true;
    }
    return false;
}

static void note_root_atom(void *data, const formula *atom)
{
    *(bool *)data |= atom->kind == FORMULA_ROOT;
}

void restriction_init_keeping(restriction *r, const rq_system *system, const formula *region, slong kept)
{
    slong count = system->parameters->count;
    *r = (restriction){system_copy(system), formula_retain(region), NULL};
    solved_variable solved;
    fmpz_mpoly_init(solved.above, system->ring->z);
    fmpz_mpoly_init(solved.below, system->ring->z);
    bool has_root = false;
    formula_visit_atoms(region, note_root_atom, &has_root);
    while (!has_root && find_solved(&solved, r->region, count, kept)) {
        formula *narrower = formula_substitute_ratio(r->region, solved.variable, solved.above, solved.below);
        formula_release(r->region);
        r->region = narrower;
        r->map = chart_extend(r->map, solved.variable, solved.above, solved.below, system->ring);
        system_substitute(r->system, solved.variable, solved.above, solved.below->coeffs);
    }
    fmpz_mpoly_clear(solved.above, system->ring->z);
    fmpz_mpoly_clear(solved.below, system->ring->z);
}

void restriction_init(restriction *r, const rq_system *system, const formula *region)
{
    restriction_init_keeping(r, system, region, -1);
}

void restriction_clear(restriction *r)
{
    chart_release(r->map);
    rq_system_free(r->system);
    formula_release(r->region);
}
