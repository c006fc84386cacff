/* Krawczyk's test, for as many equations F as variables or fewer.
 *
 * Let A be an approximate right inverse of the Jacobian matrix J at a centre c. If
 * |F(c)| + |I - J(box) A| r <= r, where the box holds c + A y for all |y| <= r, then y - F(c + A y) maps
 * that cube into itself. It has a fixed point by Brouwer's theorem, which is a zero of F. */
#include "sample/certify.h"

#include <stdatomic.h>

#include "base/parallel.h"

#include ARB_HEADER(arb_mat.h)

enum { BOX_BITS = 141, CENTRE_BITS = 240, PRECISION = 320 };

static void enclose_jacobian(arb_mat_t jacobian, const poly_set *derivatives, arb_srcptr box)
{
    slong columns = arb_mat_ncols(jacobian);
    for (slong k = 0; k < derivatives->count; k++)
        poly_on_box(arb_mat_entry(jacobian, k / columns, k % columns), derivatives->items + k, box, PRECISION,
                    derivatives->ring);
}

/* J^T (J J^T)^-1, from the midpoints and with no error bounds. */
static bool approximate_inverse(arb_mat_t inverse, const arb_mat_t jacobian)
{
    slong rows = arb_mat_nrows(jacobian);
    arb_mat_t gram;
    arb_mat_t solution;
    arb_mat_init(gram, rows, rows);
    arb_mat_init(solution, rows, arb_mat_ncols(jacobian));
    arb_mat_transpose(inverse, jacobian);
    arb_mat_approx_mul(gram, jacobian, inverse, PRECISION);
    bool solved = arb_mat_approx_solve(solution, gram, jacobian, PRECISION);
    arb_mat_transpose(inverse, solution);
    arb_mat_get_mid(inverse, inverse);
    arb_mat_clear(gram);
    arb_mat_clear(solution);
    return solved;
}

/* With r = 2^-BOX_BITS / |A|, it is enough that |I - J A| <= 1/2 and |F(c)| <= r / 2. */
static bool contracts(const arb_mat_t jacobian, const arb_mat_t residual)
{
    slong rows = arb_mat_nrows(jacobian);
    arb_mat_t inverse;
    arb_mat_t defect;
    mag_t first;
    mag_t second;
    arb_mat_init(inverse, arb_mat_ncols(jacobian), rows);
    arb_mat_init(defect, rows, rows);
    mag_init(first);
    mag_init(second);
    bool holds = approximate_inverse(inverse, jacobian);
    arb_mat_mul(defect, jacobian, inverse, PRECISION);
    for (slong i = 0; i < rows; i++)
        arb_sub_ui(arb_mat_entry(defect, i, i), arb_mat_entry(defect, i, i), 1, PRECISION);
    arb_mat_bound_inf_norm(first, defect);
    holds = holds && mag_cmp_2exp_si(first, -1) <= 0;

    arb_mat_bound_inf_norm(first, residual);
    arb_mat_bound_inf_norm(second, inverse);
    mag_mul(first, first, second);
    holds = holds && mag_cmp_2exp_si(first, -BOX_BITS - 1) <= 0;
    arb_mat_clear(inverse);
    arb_mat_clear(defect);
    mag_clear(first);
    mag_clear(second);
    return holds;
}

static bool has_zero_nearby(rq_point *point, const poly_set *equations, const poly_set *derivatives)
{
    const poly_ring *ring = equations->ring;
    arb_ptr box = _arb_vec_init(ring->count);
    arb_mat_t residual;
    arb_mat_t jacobian;
    arb_mat_init(residual, equations->count, 1);
    arb_mat_init(jacobian, equations->count, ring->count);
    for (slong v = 0; v < ring->count; v++) {
        point_enclose(box + v, point, v, CENTRE_BITS);
        arb_get_mid_arb(box + v, box + v);
    }
    for (slong i = 0; i < equations->count; i++)
        poly_on_box(arb_mat_entry(residual, i, 0), equations->items + i, box, PRECISION, ring);
    for (slong v = 0; v < ring->count; v++)
        arb_add_error_2exp_si(box + v, -BOX_BITS);
    enclose_jacobian(jacobian, derivatives, box);
    bool holds = contracts(jacobian, residual);
    arb_mat_clear(residual);
    arb_mat_clear(jacobian);
    _arb_vec_clear(box, ring->count);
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
    if (!atomic_load(&all->failed) &&
        !has_zero_nearby(all->points->items[index], all->equations, &all->derivatives))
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
    for (slong i = 0; i < equations->count; i++)
        for (slong v = 0; v < ring->count; v++)
            fmpz_mpoly_derivative(poly_set_push(&all.derivatives), equations->items + i, v, ring->z);
    rq_status status = parallel_for(points->count, certify_point, &all, context);
    *certified = status == RQ_OK && !atomic_load(&all.failed);
    poly_set_clear(&all.derivatives);
    return status;
}
