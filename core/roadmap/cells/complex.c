/* Lifting a decomposition into a tree of faces. */
#include "roadmap/cells/complex.h"

#include "base/array.h"

static void start_projection(cell_complex *self)
{
    const poly_ring *ring = self->set->ring;
    slong *order = partition_new(ring->count);
    projection_init(&self->levels, ring, order, ring->count);
    rq_free(order);
}

static void face_init(face *self, cell *c, face *parent)
{
    *self = (face){.cell = c, .parent = parent, .number = -1};
    fmpq_init(self->walls);
    fmpq_init(self->walls + 1);
}

static void face_clear(face *self)
{
    for (slong i = 0; self->children != NULL && i < self->cell->count; i++)
        face_clear(self->children + i);
    rq_free(self->children);
    rq_free(self->facets);
    fmpq_clear(self->walls);
    fmpq_clear(self->walls + 1);
}

void complex_init(cell_complex *self, const road_set *set)
{
    *self = (cell_complex){.set = set};
    frame_init(&self->coordinates, set->ring);
    start_projection(self);
    cell_init_root(&self->root_cell, set->ring);
    face_init(&self->root, &self->root_cell, NULL);
}

void complex_clear(cell_complex *self)
{
    face_clear(&self->root);
    cell_clear(&self->root_cell);
    projection_clear(&self->levels);
    frame_clear(&self->coordinates);
    rq_free(self->leaves);
}

void complex_forget_factors(cell_complex *self)
{
    projection_clear(&self->levels);
    start_projection(self);
}

static rq_status lift(cell_complex *self, face *base, cell_filter *filter, const void *data,
                      rq_context *context)
{
    cell *c = base->cell;
    bool keep = true;
    rq_status status = cell_sample(c, context);
    if (status == RQ_OK && filter != NULL)
        status = filter(&keep, data, c, context);
    base->dropped = !keep;
    if (status != RQ_OK || !keep)
        return status;
    if (c->depth == self->levels.count) {
        array_reserve(self->leaves, self->leaf_capacity, self->leaf_count + 1);
        base->number = self->leaf_count;
        self->leaves[self->leaf_count++] = base;
        return context_poll(context);
    }
    status = cell_lift(c, &self->levels, context);
    if (status != RQ_OK)
        return status;
    base->children = array_new(face, c->count);
    for (slong i = 0; i < c->count; i++)
        face_init(base->children + i, c->children + i, base);
    for (slong i = 0; i < c->count && status == RQ_OK; i++) {
        status = lift(self, base->children + i, filter, data, context);
        if (status == RQ_OK && c->depth == 0)
            status = context_progress(context, i + 1, c->count);
    }
    return status;
}

rq_status complex_build(cell_complex *self, cell_filter *filter, const void *data, rq_context *context)
{
    context_step(context, "lifting");
    rq_status status = lift(self, &self->root, filter, data, context);
    if (status != RQ_OK)
        return status;
    context_step(context, "adjacency");
    return complex_find_facets(self, &self->root, context);
}
