/* Each step is one of the proximal point method: from z to the minimum of F = G + damping |x - z|^2 / 2. It
 * runs along the curve on which grad F is a multiple of grad G(z), written as a power series over its
 * tangent.
 *
 * That curve stays at the bottom of a valley, and its radius of convergence is that of the valley's bends,
 * not of its width. So a valley of width w takes series of order log(1 / w), and no more steps than a wide
 * one. An arc need only stay between the valley's walls; Newton's method then takes its end to the bottom,
 * which is as narrow as w^2. All of this only proposes arcs: penalty_stays_below accepts them. */
#include "roadmap/deform/proximal.h"

#include "base/tuning.h"
#include "roadmap/deform/newton.h"
#include "roadmap/deform/sleeve.h"

enum { STEP_LIMIT = 20000, HALVING_LIMIT = 60, STRETCH_LIMIT = 24, CORRECTION_LIMIT = 12 };
enum { GUARD_BITS = 16, LEAST_DAMPING = -24, NO_PLAY = INT_MIN };

typedef struct {
    const terrain *land;
    slong n;
    arb_srcptr ceiling;
    guide *path;
    slong first_arc; /* of this descent */
    newton_model model;
    newton_model probe; /* at the end of the step */
    sleeve around;
    sleeve landing; /* at the end of the step */
    bool hovering;  /* the sleeve is so much wider than the valley that this step runs in it */
    slong play;     /* of the last arc, or NO_PLAY if it ran in the valley */
    slong damping;  /* its binary logarithm */
    slong streak;   /* of full steps */
    slong stretch;  /* the binary logarithm of how many times as far as the minimum of F a step goes */
    double caution; /* from 0 to 1: how far arcs keep from the walls towards the bottom */
    arb_ptr curve;  /* [order * n + variable]; it starts at the current point */
    arb_ptr spent;  /* [order]: the series with grad F = (1 - spent) grad G(z); [0] is its value at `end` */
    slong order;
    slong last_order;
    slong order_limit; /* grows with the precision, or the number of steps would be a power of 1 / width */
    /* Binary logarithms. */
    double room;    /* of ceiling - G */
    double slope;   /* of the slope of G along the step */
    double width;   /* of the distance by which a full step may miss the curve */
    double bottom;  /* of that within which the gradient hardly changes */
    double omitted; /* of the first term that was left out */
    arb_ptr end;
    arb_ptr residual;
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

/* What it takes to tell G from the ceiling near the current point: far less than to find the way. */
static slong proof_precision(const descent *self)
{
    const penalty *function = self->land->function;
    double height = fmax(log_norm(self->ceiling, 1), 0);
    double share = height - self->room;
    double terms = (double)function->degree * fmax(log_norm(self->curve, self->n) + 1, 0);
    double bits = fmax(terms + ((double)function->weight_bits + share - height) / 2, share);
    if (self->hovering)
        bits = fmax(terms + mag_get_d_log2_approx(self->around.size) - self->width, share);
    if (penalty_barrier(function) != NULL)
        bits = fmax(bits, terms + height + share);
    return (slong)fmin(bits + 48 + (double)self->land->precision / 16, (double)self->land->precision);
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

/* Moves the part of `residual` along the tangent into the parameter, so that a straight valley has no term
 * but the first. */
static void straighten(descent *self)
{
    slong precision = self->land->precision;
    arb_srcptr tangent = self->curve + self->n;
    arb_ptr spent = self->spent + self->order + 1;
    arb_dot(self->end, NULL, 1, tangent, 1, tangent, 1, self->n, precision);
    arb_dot(spent, NULL, 0, tangent, 1, self->residual, 1, self->n, precision);
    arb_div(spent, spent, self->end, precision);
    mag_zero(arb_radref(spent));
    for (slong i = 0; i < self->n; i++) {
        arb_addmul(self->residual + i, spent, tangent + i, precision);
        mag_zero(arb_radref(self->residual + i));
    }
}

/* An arc may climb the walls by as much as it descends, or by the room under the ceiling. Where Newton's
 * method has failed to bring it back, as in a valley within a valley, it keeps lower. */
static void measure_valley(descent *self)
{
    newton_model *model = &self->model;
    slong n = self->n;
    slong precision = self->land->precision;
    _arb_vec_set(self->curve + n, model->gradient, n);
    newton_solve(self->curve + n, model);
    double stiffness = fmax(log_norm(model->hessian->entries, n * n), (double)self->damping);
    arb_sub(self->residual, self->ceiling, model->jet.value, precision);
    self->room = log_norm(self->residual, 1);
    arb_dot(self->residual, NULL, 0, model->gradient, 1, self->curve + n, 1, n, precision);
    self->slope = log_norm(self->residual, 1) - log_norm(self->curve + n, n);
    double by_descent = (log_norm(self->residual, 1) - stiffness) / 2 - 3;
    double by_room = fmin((self->room - stiffness) / 2 - 5, log_norm(self->curve + n, n) - GUARD_BITS);
    self->width = fmax(fmax(by_descent, by_room), -(double)precision);
    self->bottom = fmax(self->slope - stiffness, -(double)precision);
    self->width -= self->caution * fmax(self->width - self->bottom + 4, 0);
}

/* Off the bottom of a curved valley, the push of its walls passes for curvature along it. That fades on the
 * way down, so the damping has to stand in for it. */
static bool aim(descent *self)
{
    slong wanted = self->damping;
    if (!newton_damp(&self->model, &self->damping))
        return false;
    measure_valley(self);
    bool at_bottom = log_norm(self->model.gradient, self->n) < self->slope + 4;
    if (!at_bottom || self->damping == wanted)
        self->stretch = 0;
    slong curvature = (slong)(self->slope - log_norm(self->curve + self->n, self->n));
    if (at_bottom || self->damping >= curvature - 1)
        return true;
    self->damping = curvature + 4;
    bool damped = newton_damp(&self->model, &self->damping);
    measure_valley(self);
    return damped;
}

/* Where G curves down, the damping keeps a step as short as the way from the saddle. The curve goes on. */
static void stretch_step(descent *self)
{
    _arb_vec_scalar_mul_2exp_si(self->curve + self->n, self->curve + self->n, self->n, self->stretch);
    arb_one(self->spent + 1);
    arb_mul_2exp_si(self->spent + 1, self->spent + 1, self->stretch);
}

static void consider_sleeve(descent *self)
{
    for (slong i = 0; i < self->n; i++) {
        arb_mul_2exp_si(self->residual + i, self->curve + i, 1);
        arb_add_error(self->residual + i, self->curve + self->n + i);
    }
    double width = sleeve_place(&self->around, &self->model.jet)
                       ? sleeve_width(&self->around, self->residual, self->ceiling, self->room)
                       : -INFINITY;
    width =
        fmin(width, log_norm(self->curve + self->n, self->n) - GUARD_BITS / 2.0) - self->caution * GUARD_BITS;
    self->hovering = width > self->width + GUARD_BITS;
    if (self->hovering)
        self->width = width;
}

/* Takes terms until the next two are within the valley's width, or the order suits that width. One would not
 * do: in a symmetric valley every other term is zero. */
static void expand_curve(descent *self)
{
    newton_model *model = &self->model;
    slong n = self->n;
    double most = fmin((double)self->order_limit,
                       1 + (log_norm(self->curve + n, n) - self->width) / DEFORM_BITS_FOR_A_TERM);
    double before = log_norm(self->curve + n, n);
    for (self->order = 1;; self->order++) {
        arb_ptr next = self->curve + (self->order + 1) * n;
        penalty_jet_gradient(self->residual, &model->jet, self->curve, self->order);
        _arb_vec_zero(next, n);
        penalty_jet_gradient(self->residual, &model->jet, self->curve, self->order + 1);
        newton_solve(self->residual, model);
        straighten(self);
        double size = log_norm(self->residual, n);
        if (self->order > 1 && fmax(before, size) < self->width) {
            self->omitted = before;
            self->order--;
            return;
        }
        self->omitted = fmax(size, before - DEFORM_BITS_FOR_A_TERM);
        if ((double)self->order >= most)
            return;
        _arb_vec_set(next, self->residual, n);
        before = size;
    }
}

static void round_to_grid(arb_t value, slong grid)
{
    mag_zero(arb_radref(value));
    arb_mul_2exp_si(value, value, -grid);
    arf_floor(arb_midref(value), arb_midref(value));
    arb_mul_2exp_si(value, value, grid);
}

/* Appends the curve as far as s = 2^-halvings, with short coefficients, and sets `end`. */
static arb_poly_struct *push_arc(descent *self, slong halvings)
{
    slong grid = (slong)self->width - halvings - GUARD_BITS / 2;
    arb_poly_struct *arc = guide_push(self->path);
    arb_t coefficient;
    arb_init(coefficient);
    for (slong i = 0; i < self->n; i++) {
        arb_set(self->end + i, self->curve + i);
        arb_poly_set_coeff_arb(arc + i, 0, self->curve + i);
        for (slong k = self->order; k >= 1; k--) {
            arb_mul_2exp_si(coefficient, self->curve + k * self->n + i, -k * halvings);
            round_to_grid(coefficient, grid);
            exact_add(self->end + i, self->end + i, coefficient);
            arb_poly_set_coeff_arb(arc + i, k, coefficient);
        }
    }
    arb_clear(coefficient);
    arb_zero(self->spent);
    for (slong k = self->order; k >= 1; k--) {
        arb_add(self->spent, self->spent, self->spent + k, self->land->precision);
        arb_mul_2exp_si(self->spent, self->spent, -halvings);
    }
    return arc;
}

/* Sets `residual` to what `end` lacks of the curve's equation, and returns its logarithm. */
static double miss_at_end(descent *self)
{
    penalty_jet *there = &self->probe.jet;
    arb_srcptr gradient = self->model.gradient;
    if (!penalty_jet_at(there, self->end))
        return INFINITY;
    /* A wall that the end has met holds it. Newton's method would drop it just short of the wall. */
    there->held = there->walls;
    penalty_jet_gradient(self->residual, there, self->end, 0);
    arb_t term;
    arb_init(term);
    for (slong i = 0; i < self->n; i++) {
        arb_sub(term, self->end + i, self->curve + i, there->precision);
        arb_mul_2exp_si(term, term, self->damping);
        arb_add(self->residual + i, self->residual + i, term, there->precision);
        arb_mul(term, gradient + i, self->spent, there->precision);
        arb_sub(term, term, gradient + i, there->precision);
        arb_add(self->residual + i, self->residual + i, term, there->precision);
    }
    arb_clear(term);
    return log_norm(self->residual, self->n);
}

/* Replaces `residual` by a Newton step, so damped that it goes across the valley and not along it. */
static bool cross_valley(descent *self, double *stiffness)
{
    newton_model *probe = &self->probe;
    penalty_jet_hessian(probe->hessian, &probe->jet);
    *stiffness = log_norm(probe->hessian->entries, self->n * self->n);
    slong damping = FLINT_MAX(((slong)*stiffness + self->damping) / 2 - 2, self->damping);
    if (!newton_damp(probe, &damping))
        return false;
    newton_solve(self->residual, probe);
    return true;
}

static bool correct_end(descent *self, slong halvings)
{
    double stiffness = 0;
    if (self->hovering && sleeve_place(&self->landing, &self->probe.jet)) {
        sleeve_solve(self->residual, &self->landing, self->land->precision);
        stiffness = (double)self->land->function->weight_bits + 2 * self->landing.steepest + 2;
    } else if (!cross_valley(self, &stiffness)) {
        return false;
    }
    double bottom = fmin(self->bottom, self->slope - stiffness);
    for (slong i = 0; i < self->n; i++) {
        exact_add(self->end + i, self->end + i, self->residual + i);
        round_to_grid(self->end + i, (slong)bottom - halvings - GUARD_BITS);
    }
    return true;
}

/* Whether `end` can be made lower than the start, and so near the true curve that the next step can be as
 * long. */
static bool settle_end(descent *self, slong halvings)
{
    double change = log_norm(self->model.gradient, self->n) - (double)(halvings - self->stretch);
    /* Off the bottom the gradient is mostly the walls' push, which must not be handed on from step to step.
     */
    double wanted = fmin(change, self->slope + 2 - (double)(halvings - self->stretch));
    for (slong i = 0; i < self->n; i++)
        round_to_grid(self->end + i, (slong)self->bottom - halvings - GUARD_BITS);
    self->probe.jet.held = self->model.jet.walls;
    double miss = miss_at_end(self);
    double before = INFINITY;
    for (int k = 0; k < CORRECTION_LIMIT && miss >= wanted - 1 && miss < before - 0.5; k++) {
        before = miss;
        miss = correct_end(self, halvings) ? miss_at_end(self) : INFINITY;
    }
    return miss < change - 1 && arb_lt(self->probe.jet.value, self->model.jet.value);
}

/* The highest term takes the arc to `end`. */
static void bend_to(arb_poly_struct *arc, slong order, arb_srcptr end, slong n)
{
    arb_t highest;
    arb_init(highest);
    for (slong i = 0; i < n; i++) {
        arb_set(highest, end + i);
        for (slong k = 0; k < FLINT_MIN(order, arc[i].length); k++)
            exact_sub(highest, highest, arc[i].coeffs + k);
        arb_poly_set_coeff_arb(arc + i, order, highest);
    }
    arb_clear(highest);
}

/* Replaces the last two arcs by one segment, if that stays below the ceiling. */
static bool cut_corner(descent *self, slong precision)
{
    guide *path = self->path;
    if (path->count < self->first_arc + 2 || self->play != NO_PLAY)
        return false;
    for (slong i = 0; i < self->n; i++)
        arb_poly_get_coeff_arb(self->residual + i, path->arcs + (path->count - 2) * self->n + i, 0);
    terrain rough = *self->land;
    rough.precision = precision;
    if (!terrain_segment_is_below(&rough, self->residual, self->end, self->ceiling, false))
        return false;
    guide_pop(path);
    guide_pop(path);
    guide_push_segment(path, self->residual, self->end);
    return true;
}

/* Where two arcs with play meet, the guide can do without the many digits of the valley's bottom. */
static void round_joint(descent *self, slong grid)
{
    arb_poly_struct *arc = self->path->arcs + (self->path->count - 1) * self->n;
    for (slong i = 0; i < self->n; i++) {
        arb_set(self->residual + i, self->curve + i);
        round_to_grid(self->residual + i, grid);
        arb_poly_set_coeff_arb(arc + i, 0, self->residual + i);
    }
    bend_to(arc, self->order, self->end, self->n);
    bend_to(arc - self->n, self->last_order, self->residual, self->n);
}

static bool certify_arc(descent *self, slong precision)
{
    const penalty *function = self->land->function;
    const arb_poly_struct *arc = self->path->arcs + (self->path->count - 1) * self->n;
    mag_t excess;
    mag_t at_end;
    mag_init(excess);
    mag_init(at_end);
    arb_get_mag(excess, self->model.jet.violation);
    arb_get_mag(at_end, self->probe.jet.violation);
    mag_max(excess, excess, at_end);
    mag_mul_2exp_si(excess, excess, function->weight_bits);
    slong play = NO_PLAY;
    bool taken =
        (self->hovering && sleeve_retracts(&play, &self->around, arc, self->ceiling, excess, precision)) ||
        cut_corner(self, precision) || penalty_stays_below(function, arc, self->ceiling, false, precision);
    if (FLINT_MIN(play, self->play) != NO_PLAY)
        round_joint(self, FLINT_MIN(play, self->play));
    if (taken) {
        self->play = play;
        self->last_order = self->order;
    }
    mag_clear(excess);
    mag_clear(at_end);
    return taken;
}

static bool try_arc(descent *self, slong halvings, slong precision)
{
    arb_poly_struct *arc = push_arc(self, halvings);
    bool taken = settle_end(self, halvings);
    if (taken) {
        bend_to(arc, self->order, self->end, self->n);
        taken = certify_arc(self, precision);
    }
    if (!taken)
        guide_pop(self->path);
    return taken;
}

static bool take_step(descent *self, rq_context *context)
{
    if (!newton_expand(&self->model, self->curve) || !aim(self))
        return false;
    consider_sleeve(self);
    stretch_step(self);
    expand_curve(self);
    slong precision = proof_precision(self);
    slong first = (slong)ceil(fmax(self->omitted - self->width, 0) / ((double)self->order + 0.5));
    slong last = first + HALVING_LIMIT + self->land->precision / 2;
    for (slong halvings = first; halvings < last && context_poll(context) == RQ_OK;
         halvings += 1 + (halvings - first) / 4) {
        if (try_arc(self, halvings, halvings < first + 2 ? precision : self->land->precision)) {
            _arb_vec_set(self->curve, self->end, self->n);
            self->caution = fmin(
                fmax(self->caution + (halvings > first ? DEFORM_CAUTION_RISE : -DEFORM_CAUTION_FALL), 0), 1);
            slong shortfall = FLINT_MAX(halvings - self->stretch, 0);
            self->streak = shortfall == 0 ? self->streak + 1 : 0;
            self->damping = FLINT_MAX(self->damping + shortfall - self->streak, LEAST_DAMPING);
            self->stretch = halvings == 0 ? FLINT_MIN(2 * self->stretch + 1, STRETCH_LIMIT) : 0;
            return true;
        }
        /* Halving shrinks the omitted terms faster than the step, but not the rounding. */
        if (halvings > first)
            self->width = fmin(self->width, self->bottom - 4);
    }
    return false;
}

slong proximal_descent(guide *path, const terrain *land, arb_srcptr start, const arb_t ceiling,
                       rq_context *context)
{
    slong n = land->function->variable_count;
    slong orders = (slong)((double)land->precision / (2 * DEFORM_BITS_FOR_A_TERM));
    slong size = (orders + 4) * n;
    descent self = {.land = land, .n = n, .ceiling = ceiling, .path = path, .first_arc = path->count};
    self.curve = _arb_vec_init(size);
    self.spent = _arb_vec_init(orders + 2);
    self.end = self.curve + size - n;
    self.residual = self.end - n;
    newton_init(&self.model, land->function, orders + 2, land->precision);
    newton_init(&self.probe, land->function, 1, land->precision);
    sleeve_init(&self.around, land->function);
    sleeve_init(&self.landing, land->function);
    self.order_limit = orders;
    self.play = NO_PLAY;
    _arb_vec_set(self.curve, start, n);
    slong minimum = try_to_finish(&self);
    for (slong steps = 0; minimum < 0 && steps < STEP_LIMIT && take_step(&self, context); steps++)
        minimum = try_to_finish(&self);
    sleeve_clear(&self.landing);
    sleeve_clear(&self.around);
    newton_clear(&self.probe);
    newton_clear(&self.model);
    _arb_vec_clear(self.spent, orders + 2);
    _arb_vec_clear(self.curve, size);
    return minimum;
}
