/* Each step is one of the proximal point method: from z to the minimum of F = G + damping |x - z|^2 / 2. It
 * runs along the curve x(s) on which grad F = (1 - s) grad G(z), as a truncated power series.
 *
 * That curve stays at the bottom of a valley, and its radius of convergence is that of the valley's bends,
 * not of its width. So a valley of width w takes series of order log(1 / w), and no more steps than a wide
 * one. All of this only proposes arcs: penalty_stays_below accepts them. */
#include "roadmap/deform/proximal.h"

#include "roadmap/deform/newton.h"

enum { ORDER_LIMIT = 96, STEP_LIMIT = 4000, HALVING_LIMIT = 60, GUARD_BITS = 12, LEAST_DAMPING = -24 };

typedef struct {
    const terrain *land;
    slong n;
    arb_srcptr ceiling;
    guide *path;
    newton_model model;
    slong damping; /* its binary logarithm */
    slong streak;  /* of full steps */
    arb_ptr curve; /* [order * n + variable]; it starts at the current point */
    slong order;
    slong grid; /* coefficients are multiples of 2^grid */
    arb_ptr end;
    arb_ptr residual;
    arb_t value; /* of G at the current point */
} descent;

bool terrain_segment_is_below(const terrain *land, arb_srcptr from, arb_srcptr to, const arb_t ceiling,
                              bool from_critical)
{
    guide segment = {.variable_count = land->function->variable_count};
    bool below = penalty_stays_below(land->function, guide_push_segment(&segment, from, to), ceiling,
                                     from_critical, land->precision);
    guide_clear(&segment);
    return below;
}

/* Goes straight to the nearest minimum if it can. Returns its index, or -1. */
static slong try_to_finish(descent *self)
{
    const terrain *land = self->land;
    slong n = self->n;
    slong nearest = -1;
    double least = INFINITY;
    for (slong k = 0; k < land->minimum_count; k++) {
        _arb_vec_sub(self->end, land->minima + k * n, self->curve, n, land->precision);
        double distance = log_norm(self->end, n);
        nearest = distance < least ? k : nearest;
        least = fmin(least, distance);
    }
    if (nearest < 0 ||
        !terrain_segment_is_below(land, self->curve, land->minima + nearest * n, self->ceiling, false))
        return -1;
    for (slong i = 0; i < n; i++)
        arb_get_mid_arb(self->end + i, land->minima + nearest * n + i);
    guide_push_segment(self->path, self->curve, self->end);
    return nearest;
}

/* Takes terms until the next would hardly change the gradient, or the order suits the Hessian's condition. */
static void expand_curve(descent *self)
{
    newton_model *model = &self->model;
    slong n = self->n;
    double stiffness = fmax(log_norm(model->hessian->entries, n * n), (double)self->damping);
    double negligible = log_norm(model->gradient, n) - stiffness;
    double most = fmin(ORDER_LIMIT, 3 + (stiffness - fmax(0, (double)self->damping)) / 3);
    self->grid = (slong)fmax(negligible, -(double)self->land->precision) - GUARD_BITS;
    _arb_vec_set(self->curve + n, model->gradient, n);
    newton_solve(self->curve + n, model);
    for (self->order = 1; (double)self->order < most; self->order++) {
        arb_ptr next = self->curve + (self->order + 1) * n;
        penalty_jet_gradient(self->residual, &model->jet, self->curve, self->order);
        _arb_vec_zero(next, n);
        penalty_jet_gradient(self->residual, &model->jet, self->curve, self->order + 1);
        newton_solve(self->residual, model);
        if (log_norm(self->residual, n) < negligible - 3)
            break;
        _arb_vec_set(next, self->residual, n);
    }
}

static void round_to_grid(arb_t value, slong grid)
{
    arb_mul_2exp_si(value, value, -grid);
    arf_floor(arb_midref(value), arb_midref(value));
    arb_mul_2exp_si(value, value, grid);
}

/* Appends the curve as far as s = 2^-halvings, with short coefficients, and sets `end`. */
static const arb_poly_struct *push_arc(descent *self, slong halvings)
{
    arb_poly_struct *arc = guide_push(self->path);
    arb_t coefficient;
    arb_init(coefficient);
    for (slong i = 0; i < self->n; i++) {
        arb_set(self->end + i, self->curve + i);
        arb_poly_set_coeff_arb(arc + i, 0, self->curve + i);
        for (slong k = self->order; k >= 1; k--) {
            arb_mul_2exp_si(coefficient, self->curve + k * self->n + i, -k * halvings);
            /* The linear coefficient is rounded so that the end is short. */
            if (k == 1)
                exact_add(coefficient, coefficient, self->end + i);
            round_to_grid(coefficient, self->grid - halvings);
            if (k == 1)
                exact_sub(coefficient, coefficient, self->end + i);
            exact_add(self->end + i, self->end + i, coefficient);
            arb_poly_set_coeff_arb(arc + i, k, coefficient);
        }
    }
    arb_clear(coefficient);
    return arc;
}

/* Whether `end` is lower, and so near the true curve that the next step can be as long. */
static bool ends_well(descent *self, slong halvings)
{
    penalty_jet *here = &self->model.jet;
    arb_srcptr gradient = self->model.gradient;
    if (!penalty_jet_at(here, self->end) || !arb_lt(here->value, self->value))
        return false;
    penalty_jet_gradient(self->residual, here, self->end, 0);
    arb_t term;
    arb_init(term);
    for (slong i = 0; i < self->n; i++) {
        arb_sub(term, self->end + i, self->curve + i, here->precision);
        arb_mul_2exp_si(term, term, self->damping);
        arb_add(self->residual + i, self->residual + i, term, here->precision);
        arb_mul_2exp_si(term, gradient + i, -halvings);
        arb_sub(term, term, gradient + i, here->precision);
        arb_add(self->residual + i, self->residual + i, term, here->precision);
    }
    arb_clear(term);
    return log_norm(self->residual, self->n) < log_norm(gradient, self->n) - (double)halvings - 0.5;
}

static bool take_step(descent *self)
{
    if (!newton_expand(&self->model, self->curve) || !newton_damp(&self->model, &self->damping))
        return false;
    arb_set(self->value, self->model.jet.value);
    expand_curve(self);
    for (slong halvings = 0; halvings < HALVING_LIMIT + self->land->precision / 4; halvings++) {
        const arb_poly_struct *arc = push_arc(self, halvings);
        if (ends_well(self, halvings) &&
            penalty_stays_below(self->land->function, arc, self->ceiling, false, self->land->precision)) {
            _arb_vec_set(self->curve, self->end, self->n);
            self->streak = halvings == 0 ? self->streak + 1 : 0;
            self->damping = FLINT_MAX(self->damping + halvings - FLINT_MIN(self->streak, 4), LEAST_DAMPING);
            return true;
        }
        guide_pop(self->path);
    }
    return false;
}

slong proximal_descent(guide *path, const terrain *land, arb_srcptr start, const arb_t ceiling,
                       rq_context *context)
{
    slong n = land->function->variable_count;
    slong size = (ORDER_LIMIT + 3) * n;
    descent self = {.land = land, .n = n, .ceiling = ceiling, .path = path, .curve = _arb_vec_init(size)};
    self.end = self.curve + size - n;
    self.residual = self.end - n;
    newton_init(&self.model, land->function, ORDER_LIMIT + 1, land->precision);
    arb_init(self.value);
    _arb_vec_set(self.curve, start, n);
    slong minimum = try_to_finish(&self);
    for (slong steps = 0; minimum < 0 && steps < STEP_LIMIT && context_poll(context) == RQ_OK; steps++) {
        if (!take_step(&self))
            break;
        minimum = try_to_finish(&self);
    }
    arb_clear(self.value);
    newton_clear(&self.model);
    _arb_vec_clear(self.curve, size);
    return minimum;
}
