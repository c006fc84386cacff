/* The public face of slices. */
#include <math.h>

#include "base/array.h"
#include "cells/slice/extent.h"
#include "cells/slice/outline.h"
#include "formula/parse.h"
#include "real/point/point.h"

struct rq_slice {
    formula *set;
    bool is_plane;
    slice slice;
    event_list events; /* along the slice's sweep, in a plane */
};

/* A plane by the names of its variables, as the caller gives it. */
typedef struct {
    const char *const *axes;
    const char *const *variables;
    const char *const *values;
    size_t count;
} named_plane;

/* The same plane in the ring of `f`. */
static rq_status locate_plane(slong axes[SLICE_AXES], fmpq *values, const named_plane *plane,
                              const formula *f, rq_context *context)
{
    if (formula_has_quantifier(f))
        return context_fail(context, RQ_BAD_INPUT,
                            "a formula with quantifiers has no slice; eliminate them first");
    for (int axis = 0; axis < SLICE_AXES; axis++)
        axes[axis] = plane->axes[axis] ? ring_find(f->ring, plane->axes[axis]) : -1;
    bool *used = array_new(bool, f->ring->count);
    formula_mark_free(used, f);
    rq_status status = RQ_OK;
    for (slong v = 0; v < f->ring->count && status == RQ_OK; v++) {
        size_t i = 0;
        while (i < plane->count && strcmp(plane->variables[i], f->ring->names[v]) != 0)
            i++;
        if (used[v] && v != axes[0] && v != axes[1])
            status = i < plane->count ? rational_parse(values + v, plane->values[i], context)
                                      : context_fail(context, RQ_BAD_INPUT, "the variable %s has no value",
                                                     f->ring->names[v]);
    }
    flint_free(used);
    return status;
}

static rq_status close_slits(slice *s, const formula *exceptional, const named_plane *plane,
                             rq_context *context)
{
    slong axes[SLICE_AXES];
    fmpq *values = _fmpq_vec_init(exceptional->ring->count + 1);
    poly_set polys;
    poly_set_init(&polys, exceptional->ring);
    formula_collect(&polys, exceptional);
    rq_status status = locate_plane(axes, values, plane, exceptional, context);
    if (status == RQ_OK && polys.count > 0)
        slice_set_exceptional(s, &polys, axes, values);
    poly_set_clear(&polys);
    _fmpq_vec_clear(values, exceptional->ring->count + 1);
    return status;
}

rq_status rq_slice_new(rq_slice **out, const rq_formula *set, const rq_formula *exceptional,
                       const char *const axes[2], const char *const *variables, const char *const *values,
                       size_t count, rq_context *context)
{
    if (!axes[0] || (axes[1] && strcmp(axes[0], axes[1]) == 0))
        return context_fail(context, RQ_BAD_INPUT, "a slice needs one axis, or two different ones");
    named_plane plane = {axes, variables, values, count};
    slong indices[SLICE_AXES];
    fmpq *point = _fmpq_vec_init(set->ring->count + 1);
    rq_slice *self = NULL;
    rq_status status = locate_plane(indices, point, &plane, set, context);
    if (status == RQ_OK) {
        self = array_new(rq_slice, 1);
        *self = (rq_slice){.set = formula_retain(set), .is_plane = axes[1] != NULL};
        status = slice_init(&self->slice, set, indices, point, context);
    }
    if (status == RQ_OK && exceptional)
        status = close_slits(&self->slice, exceptional, &plane, context);
    if (status == RQ_OK && self->is_plane)
        status = events_init(&self->events, &self->slice, self->slice.sweep, context);
    if (status == RQ_OK)
        *out = self;
    else
        rq_slice_free(self);
    _fmpq_vec_clear(point, set->ring->count + 1);
    return status;
}

void rq_slice_free(rq_slice *self)
{
    if (!self)
        return;
    events_clear(&self->events);
    slice_clear(&self->slice);
    formula_release(self->set);
    flint_free(self);
}

rq_status rq_slice_measure(rq_extent extents[2], rq_slice *self, rq_context *context)
{
    return self->is_plane ? extent_include_slice(extents, &self->slice, &self->events, context)
                          : extent_include_intercepts(extents, &self->slice, 0, context);
}

static bool can_be_traced(const rq_window *window, int axis)
{
    double span = window->high[axis] - window->low[axis];
    double magnitude = fmax(fabs(window->low[axis]), fabs(window->high[axis]));
    return magnitude < 1e200 && span > 1e-14 * magnitude + 1e-200 && window->pixels[axis] >= 1 &&
           window->pixels[axis] <= 1e4;
}

rq_status rq_slice_trace(rq_slice *self, const rq_window *window, rq_piece_visit *visit, void *data,
                         rq_context *context)
{
    if (!self->is_plane)
        return outline_line(&self->slice, visit, data, context);
    if (!window || !can_be_traced(window, 0) || !can_be_traced(window, 1))
        return context_fail(context, RQ_BAD_INPUT,
                            "each side of a window needs distinct, finite ends and 1 to 10000 pixels");
    return outline_plane(&self->slice, &self->events, window, visit, data, context);
}

rq_status rq_number_parse(rq_number **number, const char *text, rq_context *context)
{
    algebraic value;
    algebraic_init(&value);
    rq_status status = rational_parse(value.interval.low, text, context);
    fmpq_set(value.interval.high, value.interval.low);
    if (status == RQ_OK)
        *number = number_from_algebraic(&value);
    algebraic_clear(&value);
    return status;
}

rq_formula *rq_formula_body(const rq_formula *f)
{
    const formula *body = f;
    while (body->kind == f->kind && (f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL))
        body = body->children[0];
    return formula_retain(body);
}
