/* Algorithm VQE: the boundary (steps a to c), and the lift (step d). */
#include "qe/vqe/vqe.h"

#include "base/array.h"
#include "base/parallel.h"
#include "cells/open/open.h"
#include "qe/vqe/boundary.h"
#include "qe/vqe/fibre.h"
#include "qe/vqe/walls.h"

/* Factoring a larger exceptional polynomial would cost more than finding it. */
enum { FACTOR_TERM_LIMIT = 100 };

typedef struct {
    vqe_problem problem;
    critical_systems *critical; /* for each piece */
    fibre_decider **deciders;
    bool *folded;
    poly_set boundary; /* folded; the first `fragile` are the guards and the singular fibres */
    slong fragile;
    open_cells cells; /* in the parameters, reordered */
    slong *order;     /* the parameter of each level */
    slong *samples;   /* a cell of each component */
    bool *truth;      /* of the union of the pieces, on each cell */
} elimination;

static rq_status find_boundary(elimination *e, rq_context *context)
{
    const vqe_problem *problem = &e->problem;
    context_step(context, "boundary");
    vqe_problem_symmetries(e->folded, problem);
    for (slong i = 0; i < problem->guards.count; i++)
        vqe_boundary_fold(&e->boundary, problem->guards.items + i, e->folded);
    rq_status status = RQ_OK;
    for (slong k = 0; k < problem->count && status == RQ_OK; k++)
        status = critical_systems_init(e->critical + k, problem->pieces + k, context);
    for (slong k = 0; k < problem->count && status == RQ_OK; k++)
        status = vqe_boundary_singular(&e->boundary, problem->pieces + k, e->folded, context);
    e->fragile = e->boundary.count;
    for (slong k = 0; k < problem->count; k++) {
        for (slong j = 0; j < e->critical[k].count && status == RQ_OK; j++)
            status = vqe_boundary_values(&e->boundary, e->critical[k].systems + j, e->folded, context);
    }
    return status;
}

/* The parameter of least degree is projected first. */
static void choose_order(slong *order, const poly_set *boundary)
{
    slong *degrees = array_new(slong, boundary->ring->count);
    for (slong i = 0; i < boundary->ring->count; i++) {
        for (slong k = 0; k < boundary->count; k++)
            degrees[i] += fmpz_mpoly_degree_si(boundary->items + k, i, boundary->ring->z);
        slong at = i;
        for (; at > 0 && degrees[order[at - 1]] < degrees[i]; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
    flint_free(degrees);
}

static rq_status decompose(elimination *e, rq_context *context)
{
    slong count = e->problem.parameters->count;
    choose_order(e->order, &e->boundary);
    poly_ring *ring = ring_select(e->problem.parameters, e->order, count);
    bool *folded = array_new(bool, count);
    for (slong level = 0; level < count; level++)
        folded[level] = e->folded[e->order[level]];
    poly_set polys;
    poly_set_init(&polys, ring);
    poly_set_append_all(&polys, &e->boundary);
    open_cells_init(&e->cells, ring, folded);
    rq_status status = open_cells_build(&e->cells, &polys, context);
    poly_set_clear(&polys);
    flint_free(folded);
    ring_release(ring);
    return status;
}

/* The size of a sample decides the cost of its fibre, so each component gets its shortest. */
static slong choose_samples(elimination *e)
{
    const open_cells *cells = &e->cells;
    slong levels = cells->ring->count;
    fmpq *point = _fmpq_vec_init(levels);
    ulong *sizes = array_new(ulong, cells->cell_count);
    slong *places = array_new(slong, cells->cell_count);
    slong count = 0;
    for (slong cell = 0; cell < cells->cell_count; cell++) {
        open_cells_sample(point, cells, cell);
        for (slong level = 0; level < levels; level++)
            sizes[cell] += fmpq_height_bits(point + level);
        slong first = cells->components[cell];
        if (first == cell)
            places[cell] = count++;
        if (first == cell || sizes[cell] < sizes[e->samples[places[first]]])
            e->samples[places[first]] = cell;
    }
    flint_free(places);
    flint_free(sizes);
    _fmpq_vec_clear(point, levels);
    return count;
}

static rq_status decide_component(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    elimination *e = data;
    slong count = e->problem.parameters->count;
    fmpq *sample = _fmpq_vec_init(2 * count);
    fmpq *point = sample + count;
    open_cells_sample(sample, &e->cells, e->samples[index]);
    for (slong level = 0; level < count; level++)
        fmpq_set(point + e->order[level], sample + level);
    bool *truth = e->truth + e->cells.components[e->samples[index]];
    rq_status status = RQ_OK;
    for (slong k = 0; k < e->problem.count && status == RQ_OK && !*truth; k++)
        status = fibre_decide(truth, e->deciders[k], point, context);
    _fmpq_vec_clear(sample, 2 * count);
    return status;
}

static rq_status decide_components(elimination *e, rq_context *context)
{
    context_step(context, "decide");
    e->samples = array_new(slong, e->cells.cell_count);
    e->truth = array_new(bool, e->cells.cell_count);
    rq_status status = RQ_OK;
    for (slong k = 0; k < e->problem.count && status == RQ_OK; k++)
        status = fibre_decider_new(e->deciders + k, e->critical + k, context);
    if (status == RQ_OK)
        status = parallel_for(choose_samples(e), decide_component, e, context);
    for (slong cell = 0; cell < e->cells.cell_count; cell++)
        e->truth[cell] = e->truth[e->cells.components[cell]];
    return status;
}

/* Inserts the first `count` of `polys`, matching variables by name. */
static void insert_named(poly_set *out, const poly_set *polys, slong count)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, out->ring->z);
    for (slong i = 0; i < count; i++) {
        poly_map(poly, out->ring, polys->items + i, polys->ring, NULL);
        if (poly->length <= FACTOR_TERM_LIMIT &&
            FLINT_ABS(fmpz_mpoly_max_bits(poly)) <= 4 * FACTOR_TERM_LIMIT)
            poly_set_insert_factors(out, poly);
        else
            poly_set_insert(out, poly);
    }
    fmpz_mpoly_clear(poly, out->ring->z);
}

static void classify(vqe_description *d, const vqe_problem *problem)
{
    bool strict = false;
    bool weak = false;
    for (slong k = 0; k < problem->count; k++) {
        strict = strict || problem->pieces[k].strict.count > 0;
        weak = weak || problem->pieces[k].weak.count > 0;
    }
    d->one_sided = !(strict && weak);
    d->union_is_open = d->one_sided ? strict : !problem->negated;
}

static rq_status describe_cells(vqe_description *d, elimination *e, rq_context *context)
{
    context_step(context, "describe");
    const poly_ring *ring = e->cells.ring;
    poly_set walls;
    poly_set jumps;
    poly_set_init(&walls, ring);
    poly_set_init(&jumps, ring);
    poly_set_append_all(&walls, &e->boundary);
    for (slong i = 0; i < walls.count; i++)
        open_cells_unfold(walls.items + i, walls.items + i, &e->cells);
    classify(d, &e->problem);
    for (slong cell = 0; cell < e->cells.cell_count; cell++)
        e->truth[cell] = e->truth[cell] == d->union_is_open;

    formula *cells = NULL;
    rq_status status = open_cells_describe(&cells, &walls, &jumps, &e->cells, e->truth, context);
    if (status == RQ_OK) {
        d->cells = formula_map(cells, e->problem.parameters, NULL);
        /* A union of weak pieces is closed at singular fibres too. */
        if (d->union_is_open)
            insert_named(&d->fragile, &walls, e->fragile);
        insert_named(&d->fragile, &e->problem.guards, e->problem.guards.count);
        insert_named(&d->fragile, &jumps, jumps.count);
        insert_named(&d->exceptional, &walls, walls.count);
        insert_named(&d->exceptional, &jumps, jumps.count);
    }
    formula_release(cells);
    poly_set_clear(&jumps);
    poly_set_clear(&walls);
    return status;
}

static rq_status lift(formula **answer, poly_set *exceptional, elimination *e, const formula *input,
                      rq_equivalence equivalence, rq_context *context)
{
    vqe_description description = {0};
    poly_set_init(&description.fragile, e->problem.parameters);
    poly_set_init(&description.exceptional, e->problem.parameters);
    formula *settled = NULL;

    rq_status status = decompose(e, context);
    if (status == RQ_OK)
        status = decide_components(e, context);
    if (status == RQ_OK)
        status = describe_cells(&description, e, context);
    if (status == RQ_OK) {
        context_step(context, "walls");
        context->quiet++;
        status = vqe_settle_walls(&settled, &description, &e->problem, input, equivalence, context);
        context->quiet--;
    }
    if (status == RQ_OK) {
        *answer = formula_map(settled, input->ring, NULL);
        insert_named(exceptional, &description.exceptional, description.exceptional.count);
        context_method(context, "variant elimination");
    }

    formula_release(settled);
    formula_release(description.cells);
    poly_set_clear(&description.exceptional);
    poly_set_clear(&description.fragile);
    open_cells_clear(&e->cells);
    rq_free(e->truth);
    rq_free(e->samples);
    return status;
}

rq_status vqe_eliminate(formula **answer, poly_set *exceptional, const formula *input,
                        rq_equivalence equivalence, rq_context *context)
{
    elimination e = {0};
    context_step(context, "preconditions");
    rq_status status = vqe_problem_init(&e.problem, input, context);
    e.critical = array_new(critical_systems, e.problem.count);
    e.deciders = array_new(fibre_decider *, e.problem.count);
    e.folded = array_new(bool, e.problem.parameters->count);
    e.order = array_new(slong, e.problem.parameters->count);
    poly_set_init(&e.boundary, e.problem.parameters);

    if (status == RQ_OK)
        status = find_boundary(&e, context);
    if (status == RQ_OK)
        status = lift(answer, exceptional, &e, input, equivalence, context);

    for (slong k = 0; k < e.problem.count; k++) {
        fibre_decider_free(e.deciders[k]);
        critical_systems_clear(e.critical + k);
    }
    poly_set_clear(&e.boundary);
    flint_free(e.order);
    flint_free(e.folded);
    flint_free(e.deciders);
    flint_free(e.critical);
    vqe_problem_clear(&e.problem);
    return status;
}
