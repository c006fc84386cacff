/* For polynomials, the unknowns are c + A y with y in the cube of radius r, so that there may be fewer
 * equations than unknowns: y - F(c + A y) maps the cube into itself if |F(c)| + |I - J A| r < r. */
#include "numeric/krawczyk.h"

#include <assert.h>

#include "base/array.h"
#include "numeric/ball.h"
#include "real/sign.h"

#include ARB_HEADER(arb_mat.h)

enum { ITERATIONS = 5 };

/* Entry `row` of b + M r, with b well above the floor so that the test is not lost in it at an exact zero. */
static double image_of(const double *radius, const double *residual, const double *defect, slong row,
                       slong count)
{
    double sum = residual[row] + 1024 * BALL_FLOOR;
    for (slong j = 0; j < count; j++)
        sum += defect[j] * radius[j];
    return sum;
}

bool krawczyk_radius(double *radius, const double *residual, const double *defect, slong count, slong stride)
{
    memcpy(radius, residual, (size_t)count * sizeof *radius);
    for (int iteration = 0; iteration < ITERATIONS; iteration++)
        for (slong i = 0; i < count; i++)
            radius[i] = 1.125 * image_of(radius, residual, defect + i * stride, i, count);
    for (slong i = 0; i < count; i++)
        if (!(round_up(image_of(radius, residual, defect + i * stride, i, count)) < radius[i]))
            return false;
    return true;
}

void krawczyk_jacobian(poly_set *jacobian, const poly_set *equations, slong first)
{
    for (slong i = 0; i < equations->count; i++)
        for (slong v = first; v < equations->ring->count; v++)
            fmpz_mpoly_derivative(poly_set_push(jacobian), equations->items + i, v, equations->ring->z);
}

/* Encloses J on the box and F at its centre. Each equation is scaled to a gradient near 1, within the range
 * of doubles. */
static void linearize(arb_mat_t slopes, double *residual, const poly_set *equations, const poly_set *jacobian,
                      slong first, arb_srcptr box, slong precision)
{
    const poly_ring *ring = equations->ring;
    slong unknowns = ring->count - first;
    arb_ptr centre = _arb_vec_init(ring->count + 1);
    arb_ptr value = centre + ring->count;
    _arb_vec_set(centre, box, ring->count);
    for (slong v = first; v < ring->count; v++)
        mag_zero(arb_radref(centre + v));
    for (slong i = 0; i < equations->count; i++) {
        arb_ptr row = arb_mat_entry(slopes, i, 0);
        slong bits = -precision;
        for (slong j = 0; j < unknowns; j++) {
            poly_on_box(row + j, jacobian->items + i * unknowns + j, box, precision, ring);
            bits = FLINT_MAX(bits, arf_abs_bound_lt_2exp_si(arb_midref(row + j)));
        }
        _arb_vec_scalar_mul_2exp_si(row, row, unknowns, -bits);
        poly_on_box(value, equations->items + i, centre, precision, ring);
        arb_mul_2exp_si(value, value, -bits);
        residual[i] = ball_magnitude(ball_from_arb(value));
    }
    _arb_vec_clear(centre, ring->count + 1);
}

/* J^T (J J^T)^-1, from the midpoints and with no error bounds. */
static bool approximate_inverse(arb_mat_t inverse, const arb_mat_t slopes, slong precision)
{
    slong rows = arb_mat_nrows(slopes);
    arb_mat_t gram;
    arb_mat_t solution;
    arb_mat_init(gram, rows, rows);
    arb_mat_init(solution, rows, arb_mat_ncols(slopes));
    arb_mat_transpose(inverse, slopes);
    arb_mat_approx_mul(gram, slopes, inverse, precision);
    bool solved = arb_mat_approx_solve(solution, gram, slopes, precision);
    arb_mat_transpose(inverse, solution);
    arb_mat_get_mid(inverse, inverse);
    arb_mat_clear(gram);
    arb_mat_clear(solution);
    return solved;
}

static void bound_defect(double *defect, const arb_mat_t slopes, const arb_mat_t inverse, slong precision)
{
    slong count = arb_mat_nrows(slopes);
    arb_mat_t product;
    arb_mat_init(product, count, count);
    arb_mat_mul(product, slopes, inverse, precision);
    for (slong k = 0; k < count * count; k++) {
        arb_ptr entry = arb_mat_entry(product, k / count, k % count);
        arb_sub_ui(entry, entry, k / count == k % count, precision);
        defect[k] = ball_magnitude(ball_from_arb(entry));
    }
    arb_mat_clear(product);
}

/* Whether c + A y stays in the balls of the unknowns, over which J was taken. */
static bool stays_inside(arb_srcptr unknowns, const arb_mat_t inverse, const double *radius)
{
    for (slong v = 0; v < arb_mat_nrows(inverse); v++) {
        double reach = 0;
        for (slong k = 0; k < arb_mat_ncols(inverse); k++)
            reach += ball_magnitude(ball_from_arb(arb_mat_entry(inverse, v, k))) * radius[k];
        if (!(round_up(round_up(reach)) < mag_get_d(arb_radref(unknowns + v))))
            return false;
    }
    return true;
}

bool krawczyk_has_zero(const poly_set *equations, const poly_set *jacobian, slong first, arb_srcptr box,
                       slong precision)
{
    slong count = equations->count;
    slong unknowns = equations->ring->count - first;
    assert(count <= unknowns && jacobian->count == count * unknowns);
    if (count == 0)
        return true;
    double *radius = array_new(double, count *(count + 2));
    double *residual = radius + count;
    double *defect = residual + count;
    arb_mat_t slopes;
    arb_mat_t inverse;
    arb_mat_init(slopes, count, unknowns);
    arb_mat_init(inverse, unknowns, count);
    linearize(slopes, residual, equations, jacobian, first, box, precision);
    bool holds = approximate_inverse(inverse, slopes, precision);
    if (holds)
        bound_defect(defect, slopes, inverse, precision);
    holds = holds && krawczyk_radius(radius, residual, defect, count, count) &&
            stays_inside(box + first, inverse, radius);
    arb_mat_clear(inverse);
    arb_mat_clear(slopes);
    flint_free(radius);
    return holds;
}
