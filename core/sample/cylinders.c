/* The methods that sample along lines: open cells, all cells, and a few lines at random. */
#include "base/array.h"
#include "cells/full/tree.h"
#include "cells/lift/stack.h"
#include "sample/complement.h"
#include "sample/search.h"

enum { PROBE_LINES = 12 };

typedef struct {
    sample_search *search;
    const poly_ring *ring;
} rational_offer;

static rq_status offer_rational(bool *stop, const fmpq *coordinates, void *data, rq_context *context)
{
    const rational_offer *offer = data;
    rq_point *point = point_from_rationals(offer->ring, coordinates);
    rq_status status = search_offer(offer->search, point, context);
    rq_point_free(point);
    *stop = !search_continues(offer->search, status);
    return status;
}

rq_status search_by_open_cells(sample_search *search, const sample_system *system, rq_context *context)
{
    rational_offer offer = {search, system->walls.ring};
    context_method(context, "open cells");
    return complement_visit(&system->walls, offer_rational, &offer, context);
}

/* Offers a rational in each sector of the line through `base`, and then each root. */
static rq_status probe_line(sample_search *search, const poly_set *polys, const fmpq *base, slong variable,
                            rq_context *context)
{
    rational_stack stack;
    fmpq_t value;
    fmpq_init(value);
    rq_point *point = point_from_rationals(polys->ring, base);
    rq_status status =
        rational_stack_init(&stack, polys, (rational_line){.base = base, .variable = variable}, context);
    for (slong i = 0; i <= stack.roots.count && search_continues(search, status); i++) {
        sector_sample(value, &stack.roots, i);
        point_set_rational(point, variable, value);
        status = search_offer(search, point, context);
    }
    for (slong i = 0; i < stack.roots.count && search_continues(search, status); i++) {
        point_set_algebraic(point, variable, &stack.roots.items[i]);
        status = search_offer(search, point, context);
    }
    rq_point_free(point);
    rational_stack_clear(&stack);
    fmpq_clear(value);
    return status;
}

rq_status search_by_probing(sample_search *search, const sample_system *system, rq_context *context)
{
    (void)system;
    const poly_ring *ring = search->set->ring;
    fmpq *base = _fmpq_vec_init(ring->count + 1);
    poly_set polys;
    poly_set_init(&polys, ring);
    formula_collect(&polys, search->set);
    rq_status status = RQ_OK;
    for (slong k = 0; k < PROBE_LINES && ring->count > 0 && search_continues(search, status); k++) {
        status = probe_line(search, &polys, base, k % ring->count, context);
        random_rational_point(base, ring->count, 1 + (ulong)k, context);
    }
    if (search->points.count > 0)
        context_method(context, "random lines");
    poly_set_clear(&polys);
    _fmpq_vec_clear(base, ring->count + 1);
    return status;
}

/* A root atom is constant on cells only if its variable is projected before its polynomial's others. */
typedef struct {
    bool *remaining;
    bool *must_wait;
} order_constraints;

static void note_order(void *data, const formula *atom)
{
    order_constraints *constraints = data;
    if (atom->kind != FORMULA_ROOT || !constraints->remaining[atom->variable])
        return;
    bool waited = constraints->must_wait[atom->variable];
    poly_mark_variables(constraints->must_wait, atom->poly, atom->ring);
    constraints->must_wait[atom->variable] = waited;
}

/* Fills `order` from the top level down. False if the root atoms admit no order. */
static bool choose_order(slong *order, const formula *set, const poly_set *polys)
{
    slong count = set->ring->count;
    order_constraints constraints = {array_new(bool, count), array_new(bool, count)};
    slong *candidates = array_new(slong, count);
    memset(constraints.remaining, true, (size_t)count);
    slong level = count;
    while (level > 0) {
        memset(constraints.must_wait, false, (size_t)count);
        formula_visit_atoms(set, note_order, &constraints);
        slong candidate_count = 0;
        for (slong v = 0; v < count; v++)
            if (constraints.remaining[v] && !constraints.must_wait[v])
                candidates[candidate_count++] = v;
        if (candidate_count == 0)
            break;
        order[--level] = projection_choose_variable(candidates, candidate_count, polys, NULL, 0);
        constraints.remaining[order[level]] = false;
    }
    flint_free(constraints.remaining);
    flint_free(constraints.must_wait);
    flint_free(candidates);
    return level == 0;
}

typedef struct {
    tower *sample;
    rq_status status;
    rq_context *context;
} cell_evaluation;

/* Root atoms are left to the final check. */
static formula *atom_on_cell(void *data, const formula *atom)
{
    cell_evaluation *evaluation = data;
    int sign = 0;
    if (atom->kind == FORMULA_ROOT)
        return formula_retain(atom);
    if (evaluation->status == RQ_OK)
        evaluation->status = tower_sign(&sign, evaluation->sample, atom->poly, evaluation->context);
    return formula_constant(atom->ring, relation_holds(atom->relation, sign));
}

/* Most cells are outside the set, and a tower shows that faster than a point of results. */
static rq_status offer_cell(sample_search *search, tower *sample, rq_context *context)
{
    cell_evaluation evaluation = {sample, RQ_OK, context};
    formula *rest = formula_replace_atoms(search->set, atom_on_cell, &evaluation);
    rq_point *point = NULL;
    rq_status status = evaluation.status;
    if (status == RQ_OK && rest->kind != FORMULA_FALSE)
        status = tower_point(&point, sample, context);
    if (status == RQ_OK && point != NULL)
        status = search_offer(search, point, context);
    rq_point_free(point);
    formula_release(rest);
    return status;
}

static rq_status offer_cells_above(sample_search *search, cell *base, const projection *factors,
                                   rq_context *context)
{
    if (base->depth == factors->count) {
        rq_status status = cell_sample(base, context);
        return status == RQ_OK ? offer_cell(search, base->sample, context) : status;
    }
    rq_status status = cell_lift(base, factors, context);
    for (slong i = 0; i < base->count && search_continues(search, status); i++) {
        status = offer_cells_above(search, base->children + i, factors, context);
        cell_clear(base->children + i);
    }
    return status;
}

static rq_status decompose(sample_search *search, const slong *order, const poly_set *polys,
                           rq_context *context)
{
    projection factors;
    cell root;
    projection_init(&factors, polys->ring, order, polys->ring->count);
    cell_init_root(&root, polys->ring);
    context_method(context, "cylindrical decomposition");
    context_step(context, "projection");
    for (slong i = 0; i < polys->count; i++)
        projection_add(&factors, polys->items + i);
    rq_status status = projection_close(&factors, NULL, context);
    context_step(context, "lifting");
    if (status == RQ_OK)
        status = offer_cells_above(search, &root, &factors, context);
    cell_clear(&root);
    projection_clear(&factors);
    return status;
}

rq_status search_by_cells(sample_search *search, const sample_system *system, rq_context *context)
{
    (void)system;
    const poly_ring *ring = search->set->ring;
    slong *order = array_new(slong, ring->count);
    poly_set polys;
    poly_set_init(&polys, ring);
    formula_collect(&polys, search->set);
    rq_status status =
        choose_order(order, search->set, &polys)
            ? decompose(search, order, &polys, context)
            : context_fail(context, RQ_UNSUPPORTED, "the root atoms admit no order of the variables");
    poly_set_clear(&polys);
    flint_free(order);
    return status;
}
