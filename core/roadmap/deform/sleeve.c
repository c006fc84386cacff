/* The bounds of a sleeve. Values and slopes on the arc come from composing polynomials. Off the arc the sizes
 * of the coefficients serve: what that loses costs a few more terms in a series. */
#include "roadmap/deform/sleeve.h"

#include "roadmap/deform/newton.h"

enum { MARGIN_BITS = 7 };

void sleeve_init(sleeve *self, const penalty *function)
{
    *self = (sleeve){.function = function};
    self->normals = _arb_vec_init(function->variable_count * function->variable_count);
    mag_init(self->size);
}

void sleeve_clear(sleeve *self)
{
    _arb_vec_clear(self->normals, self->function->variable_count * self->function->variable_count);
    mag_clear(self->size);
}

/* Bounds on a box, in the Euclidean norm. */
typedef struct {
    mag_t slope; /* of the gradients of the equations and inequalities together */
    mag_t bend;  /* of their Hessians */
    mag_t rise;  /* of the gradient of the height, where that is below the ceiling */
} box_bounds;

/* Adds a bound on the sum of all the term's derivatives of that order, which is 1 or 2. That is a derivative
 * along (1, ..., 1) at the box's farthest corner, once the coefficients are positive. */
static void add_derivatives(mag_t sum, const jet_plan *plan, arb_srcptr box, slong order)
{
    slong n = plan->variable_count;
    mag_ptr series = _mag_vec_init(order + 2);
    mag_ptr reach = series + order + 1;
    for (slong k = 0; k < plan->term_count; k++) {
        arb_get_mag(series, plan->coefficients + k);
        mag_zero(series + 1);
        mag_zero(series + order);
        for (slong i = 0; i < n && !arb_is_zero(plan->coefficients + k); i++) {
            arb_get_mag(reach, box + i);
            for (ulong power = 0; power < plan->exponents[k * n + i]; power++) {
                for (slong j = order; j > 0; j--) {
                    mag_mul(series + j, series + j, reach);
                    mag_add(series + j, series + j, series + j - 1);
                }
                mag_mul(series, series, reach);
            }
        }
        mag_mul_ui(series + order, series + order, (ulong)order);
        mag_add(sum, sum, series + order);
    }
    _mag_vec_clear(series, order + 2);
}

/* Below a ceiling c, the distance from the centre is less than the root of c, and the barrier exceeds 1 / c.
 */
static void bounds_init(box_bounds *self, const penalty *function, arb_srcptr box, const arb_t ceiling)
{
    mag_t height;
    mag_init(height);
    mag_init(self->slope);
    mag_init(self->bend);
    mag_init(self->rise);
    for (const penalty_term *term = function->terms; term < function->terms + function->term_count; term++) {
        add_derivatives(term->kind == TERM_BARRIER ? self->rise : self->slope, &term->plan, box, 1);
        if (term->kind != TERM_BARRIER)
            add_derivatives(self->bend, &term->plan, box, 2);
    }
    arb_get_mag(height, ceiling);
    mag_mul(self->rise, self->rise, height);
    mag_mul(self->rise, self->rise, height);
    mag_sqrt(height, height);
    mag_mul_2exp_si(height, height, 1);
    mag_add(self->rise, self->rise, height);
    mag_clear(height);
}

static void bounds_clear(box_bounds *self)
{
    mag_clear(self->slope);
    mag_clear(self->bend);
    mag_clear(self->rise);
}

static double log_size(const mag_t size)
{
    return mag_is_zero(size) ? -INFINITY : mag_get_d_log2_approx(size);
}

/* The normals are (J J')^-1 J, for the matrix J of the walls' gradients. */
static bool find_normals(sleeve *self, const penalty_jet *start)
{
    slong n = self->function->variable_count;
    arb_mat_t slopes;
    arb_mat_t columns;
    arb_mat_t gram;
    arb_mat_init(slopes, self->count, n);
    arb_mat_init(columns, n, self->count);
    arb_mat_init(gram, self->count, self->count);
    for (slong i = 0; i < self->count * n; i++)
        arb_get_mid_arb(slopes->entries + i, penalty_jet_slope(start, self->walls[i / n], i % n));
    arb_mat_transpose(columns, slopes);
    arb_mat_approx_mul(gram, slopes, columns, start->precision);
    bool found = arb_mat_approx_solve(slopes, gram, slopes, start->precision);
    arb_mat_get_mid(slopes, slopes);
    arb_mat_bound_frobenius_norm(self->size, slopes);
    _arb_vec_set(self->normals, slopes->entries, self->count * n);
    arb_mat_clear(slopes);
    arb_mat_clear(columns);
    arb_mat_clear(gram);
    return found && !mag_is_special(self->size);
}

bool sleeve_place(sleeve *self, const penalty_jet *here)
{
    const penalty *function = self->function;
    self->count = 0;
    self->steepest = -INFINITY;
    self->clearance = INFINITY;
    for (slong k = 0; k < function->term_count && function->terms[k].kind != TERM_BARRIER; k++) {
        if (!index_set_has(here->walls, k)) {
            self->clearance = fmin(self->clearance, log_norm(penalty_jet_value(here, k), 1));
            continue;
        }
        self->walls[self->count++] = k;
        for (slong i = 0; i < function->variable_count; i++)
            self->steepest = fmax(self->steepest, log_norm(penalty_jet_slope(here, k, i), 1));
    }
    return self->count > 0 && self->count <= function->variable_count && find_normals(self, here);
}

void sleeve_solve(arb_ptr vector, const sleeve *self, slong precision)
{
    slong n = self->function->variable_count;
    arb_ptr pushes = _arb_vec_init(self->count);
    for (slong k = 0; k < self->count; k++)
        arb_dot(pushes + k, NULL, 0, self->normals + k * n, 1, vector, 1, n, precision);
    for (slong i = 0; i < n; i++) {
        arb_dot(vector + i, NULL, 1, self->normals + i, n, pushes, 1, self->count, precision);
        arb_mul_2exp_si(vector + i, vector + i, -1 - self->function->weight_bits);
        mag_zero(arb_radref(vector + i));
    }
    _arb_vec_clear(pushes, self->count);
}

double sleeve_width(const sleeve *self, arb_srcptr box, const arb_t ceiling, double room)
{
    const penalty *function = self->function;
    box_bounds bounds;
    bounds_init(&bounds, function, box, ceiling);
    double radius = fmin(-log_size(self->size) - log_size(bounds.bend), room - log_size(bounds.rise));
    radius = fmin(radius, self->clearance - log_size(bounds.slope));
    bounds_clear(&bounds);
    return radius - log_size(self->size) - self->steepest - MARGIN_BITS;
}

/* By Abel's summation, the values on [0, 1] lie between the partial sums of the coefficients. */
static void enclose_values(arb_t values, const arb_poly_t poly, slong precision)
{
    arb_t sum;
    arb_init(sum);
    arb_poly_get_coeff_arb(values, poly, 0);
    for (slong k = 0; k < poly->length; k++) {
        arb_add(sum, sum, poly->coeffs + k, precision);
        arb_union(values, values, sum, precision);
    }
    arb_clear(sum);
}

static void enclose_on_arc(arb_t values, const jet_plan *plan, arb_srcptr coefficients,
                           const arb_poly_struct *arc, slong precision)
{
    arb_poly_t poly;
    arb_poly_init(poly);
    penalty_compose(poly, plan, coefficients, arc, precision);
    enclose_values(values, poly, precision);
    arb_poly_clear(poly);
}

/* The derivative of a wall along a normal. */
static void enclose_slope(arb_t values, const sleeve *self, slong wall, slong normal,
                          const arb_poly_struct *arc, slong precision)
{
    const penalty_term *term = self->function->terms + self->walls[wall];
    slong n = term->plan.variable_count;
    slong count = term->plan.term_count;
    arb_ptr coefficients = _arb_vec_init(count);
    for (slong k = 0; k < count; k++)
        arb_dot(coefficients + k, NULL, 0, term->slopes + k, count, self->normals + normal * n, 1, n,
                precision);
    enclose_on_arc(values, &term->plan, coefficients, arc, precision);
    _arb_vec_clear(coefficients, count);
}

/* A lower bound on the singular values of J on the arc, or 0. If the symmetric part of J times the normals is
 * at least a, by Gershgorin's theorem, then they are at least a over the size of the normals. */
static void bound_independence(mag_t least, const sleeve *self, const arb_poly_struct *arc, slong precision)
{
    slong count = self->count;
    arb_ptr products = _arb_vec_init(count * count);
    arb_t mean;
    mag_t margin;
    arb_init(mean);
    mag_init(margin);
    for (slong i = 0; i < count * count; i++)
        enclose_slope(products + i, self, i / count, i % count, arc, precision);
    mag_inf(least);
    for (slong i = 0; i < count; i++) {
        arb_ptr diagonal = products + i * count + i;
        for (slong j = 0; j < count; j++) {
            arb_add(mean, products + i * count + j, products + j * count + i, precision);
            arb_mul_2exp_si(mean, mean, -1);
            if (j != i)
                arb_add_error(diagonal, mean);
        }
        mag_zero(margin);
        if (arb_is_positive(diagonal))
            arb_get_mag_lower(margin, diagonal);
        mag_min(least, least, margin);
    }
    mag_div_lower(least, least, self->size);
    mag_clear(margin);
    arb_clear(mean);
    _arb_vec_clear(products, count * count);
}

/* Bounds the root of the walls' violation on the arc from above, and the other inequalities from below. */
static void bound_values(mag_t violation, mag_t clearance, const sleeve *self, const arb_poly_struct *arc,
                         slong precision)
{
    const penalty *function = self->function;
    arb_t values;
    mag_t size;
    arb_init(values);
    mag_init(size);
    mag_inf(clearance);
    for (slong k = 0, wall = 0; k < function->term_count && function->terms[k].kind != TERM_BARRIER; k++) {
        const jet_plan *plan = &function->terms[k].plan;
        enclose_on_arc(values, plan, plan->coefficients, arc, precision);
        if (wall < self->count && self->walls[wall] == k) {
            arb_get_mag(size, values);
            mag_add(violation, violation, size);
            wall++;
        } else {
            mag_zero(size);
            if (arb_is_positive(values))
                arb_get_mag_lower(size, values);
            mag_min(clearance, clearance, size);
        }
    }
    arb_clear(values);
    mag_clear(size);
}

/* The bounds within `radius` of the arc. */
static void bounds_init_near(box_bounds *self, const penalty *function, const arb_poly_struct *arc,
                             const mag_t radius, const arb_t ceiling, slong precision)
{
    arb_ptr box = _arb_vec_init(function->variable_count);
    for (slong i = 0; i < function->variable_count; i++) {
        enclose_values(box + i, arc + i, precision);
        arb_add_error_mag(box + i, radius);
    }
    bounds_init(self, function, box, ceiling);
    _arb_vec_clear(box, function->variable_count);
}

/* Whether height + margin < ceiling on the arc. */
static bool height_stays_below(const penalty *function, const arb_poly_struct *arc, const arb_t ceiling,
                               const mag_t margin, slong precision)
{
    penalty height = *function;
    height.term_count = penalty_barrier(function) != NULL;
    height.terms += function->term_count - height.term_count;
    arb_t lower;
    arb_init(lower);
    arf_set_mag(arb_midref(lower), margin);
    arb_sub(lower, ceiling, lower, precision);
    bool below = penalty_stays_below(&height, arc, lower, false, precision);
    arb_clear(lower);
    return below;
}

bool sleeve_retracts(slong *play, const sleeve *self, const arb_poly_struct *arc, const arb_t ceiling,
                     const mag_t excess, slong precision)
{
    enum { VIOLATION, CLEARANCE, INDEPENDENCE, RADIUS, CHANGE, COUNT };
    const penalty *function = self->function;
    mag_ptr bound = _mag_vec_init(COUNT);
    bound_values(bound + VIOLATION, bound + CLEARANCE, self, arc, precision);
    bound_independence(bound + INDEPENDENCE, self, arc, precision);
    mag_div(bound + RADIUS, bound + VIOLATION, bound + INDEPENDENCE);
    mag_mul_ui(bound + RADIUS, bound + RADIUS, 11);
    box_bounds box;
    bounds_init_near(&box, function, arc, bound + RADIUS, ceiling, precision);

    mag_mul(bound + CHANGE, box.slope, bound + RADIUS);
    bool retracts = !mag_is_special(bound + RADIUS) && mag_cmp(bound + CHANGE, bound + CLEARANCE) < 0;
    mag_mul(bound + CHANGE, box.bend, bound + RADIUS);
    mag_mul_2exp_si(bound + CHANGE, bound + CHANGE, 1);
    retracts = retracts && mag_cmp(bound + CHANGE, bound + INDEPENDENCE) <= 0;
    mag_mul(bound + CHANGE, box.rise, bound + RADIUS);
    mag_add(bound + CHANGE, bound + CHANGE, excess);
    mag_mul_ui(bound + CHANGE, bound + CHANGE, 3);
    retracts = retracts && height_stays_below(function, arc, ceiling, bound + CHANGE, precision);
    if (retracts) {
        mag_mul_ui(box.slope, box.slope, (ulong)function->variable_count);
        mag_div_lower(bound + CHANGE, bound + VIOLATION, box.slope);
        *play = fmpz_get_si(MAG_EXPREF(bound + CHANGE)) - 1;
    }
    bounds_clear(&box);
    _mag_vec_clear(bound, COUNT);
    return retracts;
}
