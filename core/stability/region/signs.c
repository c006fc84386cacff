/* By Thom's lemma the signs of a polynomial's derivatives tell its roots apart, and a few of them mostly do.
 */
#include "base/array.h"
#include "base/tuning.h"
#include "cells/open/open.h"
#include "stability/region/region.h"

typedef struct {
    poly_set polys;  /* irreducible */
    poly_set rooted; /* the latest derivative of each polynomial that a root atom has */
} vocabulary;

static slong last_variable(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    slong last = ring->count - 1;
    while (last > 0 && fmpz_mpoly_degree_si(poly, last, ring->z) < 1)
        last--;
    return last;
}

/* The polynomials on whose zeros the roots of an atom appear, meet or escape. The cells have these walls of
 * themselves only for roots in the last variable. */
static void insert_jumps(poly_set *polys, const formula *atom)
{
    const poly_ring *ring = atom->ring;
    poly_set factors;
    fmpz_mpoly_t product;
    fmpz_mpoly_t slope;
    poly_set_init(&factors, ring);
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_init(slope, ring->z);
    poly_set_insert_factors(&factors, atom->poly);
    fmpz_mpoly_one(product, ring->z);
    for (slong i = 0; i < factors.count; i++)
        fmpz_mpoly_mul(product, product, factors.items + i, ring->z);
    fmpz_mpoly_derivative(slope, product, atom->variable, ring->z);
    if (fmpz_mpoly_resultant(product, product, slope, atom->variable, ring->z))
        poly_set_insert_factors(polys, product);
    fmpz_mpoly_clear(product, ring->z);
    fmpz_mpoly_clear(slope, ring->z);
    poly_set_clear(&factors);
}

static void note_atom(void *data, const formula *atom)
{
    vocabulary *v = data;
    poly_set_insert_factors(&v->polys, atom->poly);
    if (atom->kind != FORMULA_ROOT)
        return;
    poly_set_insert(&v->rooted, atom->poly);
    if (atom->variable != last_variable(atom->poly, atom->ring))
        insert_jumps(&v->polys, atom);
}

static void note_root(void *data, const formula *atom)
{
    *(bool *)data |= atom->kind == FORMULA_ROOT;
}

/* Gives NULL if the signs of the polynomials do not describe the set. `walls` receives those that it uses. */
static rq_status describe_by_signs(formula **signs, poly_set *walls, const formula *set,
                                   const poly_set *polys, rq_context *context)
{
    const poly_ring *ring = set->ring;
    open_cells cells;
    poly_set jumps;
    open_cells_init(&cells, ring, NULL);
    poly_set_init(&jumps, ring);
    rq_status status = open_cells_build(&cells, polys, context);
    bool *truth = array_new(bool, cells.cell_count);
    fmpq *sample = _fmpq_vec_init(ring->count);
    for (slong cell = 0; cell < cells.cell_count && status == RQ_OK; cell++) {
        open_cells_sample(sample, &cells, cell);
        truth[cell] = formula_holds_at(set, sample);
        status = context_poll(context);
    }
    if (status == RQ_OK)
        status = open_cells_describe(signs, walls, &jumps, &cells, truth, context);
    bool has_root = false;
    if (status == RQ_OK)
        formula_visit_atoms(*signs, note_root, &has_root);
    if (has_root) {
        formula_release(*signs);
        *signs = NULL;
        poly_set_truncate(walls, 0);
    }
    _fmpq_vec_clear(sample, ring->count);
    flint_free(truth);
    poly_set_clear(&jumps);
    open_cells_clear(&cells);
    return status;
}

rq_status region_remove_roots(qe_answer *answer, const rq_system *system, rq_context *context)
{
    const poly_ring *ring = system->parameters;
    formula *set = formula_map(answer->formula, ring, NULL);
    formula *signs = NULL;
    poly_set walls;
    vocabulary v;
    poly_set_init(&walls, ring);
    poly_set_init(&v.polys, ring);
    poly_set_init(&v.rooted, ring);
    formula_visit_atoms(set, note_atom, &v);
    rq_status status = RQ_OK;
    for (int order = 1;
         order <= REGION_MOST_DERIVATIVES && v.rooted.count > 0 && signs == NULL && status == RQ_OK;
         order++) {
        for (fmpz_mpoly_struct *poly = v.rooted.items; poly < v.rooted.items + v.rooted.count; poly++) {
            slong last = last_variable(poly, ring);
            if (fmpz_mpoly_degree_si(poly, last, ring->z) > 1)
                fmpz_mpoly_derivative(poly, poly, last, ring->z);
            poly_set_insert_factors(&v.polys, poly);
        }
        status = describe_by_signs(&signs, &walls, set, &v.polys, context);
    }
    if (signs != NULL) {
        formula_release(answer->formula);
        answer->formula = formula_map(signs, system->ring, NULL);
        poly_set_append_all(&answer->exceptional, &walls);
        poly_set_append_all(&answer->exceptional, &v.polys);
    }
    formula_release(signs);
    formula_release(set);
    poly_set_clear(&walls);
    poly_set_clear(&v.polys);
    poly_set_clear(&v.rooted);
    return status;
}
