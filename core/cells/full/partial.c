/* Projects a prenex formula, and lifts as little as settles it. */
#include "cells/full/partial.h"

#include "base/array.h"

/* A forecast rests on this share of the time allowed, and must exceed that time by this factor. */
static const double FORECAST_SAMPLE = 0.1;
static const double FORECAST_MARGIN = 1.5;

static rq_status decide_cell(decomposition *d, cell *c, rq_context *context);

static rq_status lift(decomposition *d, cell *c, rq_context *context)
{
    rq_status status = context_poll(context);
    if (status == RQ_OK)
        status = cell_lift(c, &d->projection, context);
    if (status == RQ_UNSUPPORTED)
        d->failed_level = c->depth;
    return status;
}

/* The first cell to settle the first block of a sentence is the deepest. */
static rq_status record_witness(decomposition *d, cell *c, rq_context *context)
{
    const prenex *problem = d->problem;
    if (problem->free_count > 0 || d->witness != NULL || problem->blocks[c->depth - 1] != problem->blocks[0])
        return RQ_OK;
    rq_status status = cell_sample(c, context);
    if (status == RQ_OK)
        d->witness = tower_retain(c->sample);
    return status;
}

/* Sectors come first: their coordinates are rational, and they are often enough. */
static rq_status quantify(decomposition *d, cell *c, rq_context *context)
{
    cell_truth decisive = d->problem->kinds[c->depth] == FORMULA_EXISTS ? CELL_TRUE : CELL_FALSE;
    c->truth = decisive == CELL_TRUE ? CELL_FALSE : CELL_TRUE;
    rq_status status = lift(d, c, context);
    slong passes = c->depth >= d->dense_level ? 1 : 2;
    for (slong pass = 0; pass < passes; pass++) {
        for (slong i = pass; i < c->count && c->truth != decisive && status == RQ_OK; i += 2) {
            status = decide_cell(d, c->children + i, context);
            if (status == RQ_OK && c->children[i].truth == decisive) {
                c->truth = decisive;
                status = record_witness(d, c->children + i, context);
            }
        }
    }
    if (c->parent != NULL)
        cell_clear(c);
    return status;
}

/* Gives an attempt up early when the share of the tree that is done shows that it cannot finish. */
static rq_status forecast(const decomposition *d, const cell *done, rq_context *context)
{
    double share = 1;
    for (; done->parent != NULL; done = done->parent)
        share = ((double)done->index + share) / (double)done->parent->count;
    double spent = context_work(context) - d->lifting_start;
    double allowed = spent + context_work_left(context);
    if (spent > allowed * FORECAST_SAMPLE && spent > share * allowed * FORECAST_MARGIN)
        return context_fail(context, RQ_BUDGET, "the attempt would overrun its budget");
    return RQ_OK;
}

static rq_status subdivide(decomposition *d, cell *c, rq_context *context)
{
    c->truth = CELL_UNDECIDED;
    rq_status status = lift(d, c, context);
    for (slong i = 0; i < c->count && status == RQ_OK; i += d->options.open ? 2 : 1)
        status = decide_cell(d, c->children + i, context);
    if (status == RQ_OK && c->depth == 1)
        status = context_progress(context, c->index + 1, c->parent->count);
    return status == RQ_OK ? forecast(d, c, context) : status;
}

static rq_status decide_cell(decomposition *d, cell *c, rq_context *context)
{
    const prenex *problem = d->problem;
    cell_truth assumed = c->depth <= problem->free_count ? circuit_evaluate(d->assume, c) : CELL_TRUE;
    if (assumed == CELL_FALSE) {
        c->truth = CELL_IGNORED;
        return RQ_OK;
    }
    if (c->excluded) {
        c->truth = problem->outside ? CELL_TRUE : CELL_FALSE;
        return RQ_OK;
    }
    c->truth = circuit_evaluate(d->matrix, c);
    if (c->depth < problem->free_count)
        return c->truth != CELL_UNDECIDED && assumed == CELL_TRUE ? RQ_OK : subdivide(d, c, context);
    return c->truth != CELL_UNDECIDED ? RQ_OK : quantify(d, c, context);
}

/* Where the atoms that remain define an open set, `exists` needs only the open cells of its fibre. */
static slong find_dense_level(const decomposition *d)
{
    const prenex *problem = d->problem;
    slong level = problem->count;
    if (level == problem->free_count)
        return level;
    formula_kind kind = problem->kinds[level - 1];
    slong thin = circuit_highest_thin_level(d->matrix, kind == FORMULA_FORALL);
    while (level > FLINT_MAX(problem->free_count, thin + 1) && problem->kinds[level - 1] == kind)
        level--;
    return level;
}

static rq_status build(decomposition *d, const bool *unconstrained, rq_context *context)
{
    const prenex *problem = d->problem;
    projection *p = &d->projection;
    projection_init(p, problem->ring, problem->order, problem->count);
    cell_init_root(&d->root, problem->ring);
    p->heuristic = d->options.heuristic;
    p->open_count = d->options.open ? problem->free_count : 0;
    memcpy(p->unconstrained, unconstrained, (size_t)problem->ring->count * sizeof *unconstrained);
    for (slong level = 0; level < problem->count && !problem->fixed; level++)
        p->levels[level].block = problem->blocks[level];
    for (slong i = 0; d->options.extras != NULL && i < d->options.extras->count; i++)
        projection_add_factor(p, d->options.extras->items + i);

    context_step(context, "projection");
    rq_status status = circuit_new(&d->matrix, problem->matrix, p, context);
    if (status == RQ_OK)
        status = circuit_new(&d->assume, problem->assume, p, context);
    if (status == RQ_OK)
        status = projection_close(p, &problem->equations, context);
    if (status != RQ_OK)
        return status;
    circuit_bind(d->matrix, p);
    circuit_bind(d->assume, p);
    d->dense_level = find_dense_level(d);
    context_step(context, "lifting");
    d->lifting_start = context_work(context);
    return decide_cell(d, &d->root, context);
}

rq_status decomposition_init(decomposition *d, const prenex *problem, partial_options options,
                             rq_context *context)
{
    bool *unconstrained = array_new(bool, problem->ring->count);
    rq_status status;
    for (;;) {
        *d = (decomposition){.problem = problem, .options = options, .failed_level = -1};
        status = build(d, unconstrained, context);
        if (d->failed_level < 0)
            break;
        unconstrained[d->projection.levels[d->failed_level].variable] = true;
        decomposition_clear(d);
    }
    flint_free(unconstrained);
    return status;
}

void decomposition_clear(decomposition *d)
{
    tower_release(d->witness);
    cell_clear(&d->root);
    circuit_free(d->assume);
    circuit_free(d->matrix);
    projection_clear(&d->projection);
}
