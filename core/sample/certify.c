/* Krawczyk's test on a tiny box around each point. */
#include "sample/certify.h"

#include <stdatomic.h>

#include "base/parallel.h"
#include "numeric/krawczyk.h"

enum { BOX_BITS = 161, CENTRE_BITS = 250, PRECISION = 320 };

static bool has_zero_nearby(rq_point *point, const poly_set *equations, const poly_set *derivatives)
{
    slong count = equations->ring->count;
    arb_ptr box = _arb_vec_init(count);
    for (slong v = 0; v < count; v++) {
        point_enclose(box + v, point, v, CENTRE_BITS);
        mag_set_ui_2exp_si(arb_radref(box + v), 1, -BOX_BITS);
    }
    bool holds = krawczyk_has_zero(equations, derivatives, 0, box, PRECISION);
    _arb_vec_clear(box, count);
    return holds;
}

typedef struct {
    const point_list *points;
    const poly_set *equations;
    poly_set derivatives;
    atomic_bool failed;
} certification;

static rq_status certify_point(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    certification *all = data;
    if (!has_zero_nearby(all->points->items[index], all->equations, &all->derivatives))
        atomic_store(&all->failed, true);
    return RQ_OK;
}

rq_status certify_zeros(bool *certified, const point_list *points, const poly_set *equations,
                        rq_context *context)
{
    const poly_ring *ring = equations->ring;
    *certified = false;
    if (equations->count == 0 || equations->count > ring->count)
        return RQ_OK;
    certification all = {.points = points, .equations = equations};
    poly_set_init(&all.derivatives, ring);
    krawczyk_jacobian(&all.derivatives, equations, 0);
    rq_status status = parallel_for(points->count, certify_point, &all, context);
    *certified = status == RQ_OK && !atomic_load(&all.failed);
    poly_set_clear(&all.derivatives);
    return status;
}
