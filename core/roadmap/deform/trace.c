/* Drawing the curve onto which a guide retracts. Implicit Euler steps follow the flow of violation / (level -
 * height) from points of the guide, more of them where the curve bends. No answer depends on this file. */
#include "base/tuning.h"
#include "roadmap/deform/guide.h"

#include "base/array.h"
#include "roadmap/deform/newton.h"

enum {
    FLOW_STEP_LIMIT = 120,
    SEARCH_LIMIT = 12,
    SHORT_STEPS = 3,
    ACCURACY_BITS = 44,
    LEAST_DEPTH = 3,
    FINE_DEPTH = 5,
    MOST_DEPTH = 12,
    GAP_DEPTH = 200
};

enum { DETAIL_LIMIT = 1000 }; /* points of one edge, past which no chord is halved for its sag */

typedef struct {
    const guide *path;
    slong n;
    arb_srcptr level;
    newton_model model;
    double *lengths; /* of the guide before each arc, and in all */
    arb_ptr point;
    arb_ptr step;
    arb_ptr trial;
    double *points;
    slong count;
    slong capacity;
    double end; /* the work after which the present piece gains no more detail */
    rq_context *context;
} tracer;

/* Sets the jet's weight to the inverse of the potential at `point`, where the gradient of G is then the
 * direction of the flow. Returns its logarithm: infinite in the set, and negatively so outside the
 * potential's domain. */
static double weigh(tracer *self, arb_srcptr point)
{
    penalty_jet *here = &self->model.jet;
    if (!penalty_jet_at(here, point) || !arb_lt(here->height, self->level))
        return -INFINITY;
    if (arb_rel_accuracy_bits(here->violation) < 8 || arb_is_zero(here->violation))
        return INFINITY;
    arb_sub(here->weight, self->level, here->height, here->precision);
    arb_div(here->weight, here->weight, here->violation, here->precision);
    mag_zero(arb_radref(here->weight));
    return log_norm(here->weight, 1);
}

static double try_step(tracer *self, double multiple)
{
    for (slong i = 0; i < self->n; i++) {
        arb_set_d(self->trial + i, multiple);
        arb_mul(self->trial + i, self->trial + i, self->step + i, self->model.jet.precision);
        arb_add(self->trial + i, self->trial + i, self->point + i, self->model.jet.precision);
        mag_zero(arb_radref(self->trial + i));
    }
    return weigh(self, self->trial);
}

/* Where the violation grows as the p-th power of the distance, Newton's step has to be taken p - 1 times. */
static double guess_multiple(tracer *self, double fall)
{
    arb_dot(self->trial, NULL, 0, self->model.gradient, 1, self->step, 1, self->n, self->model.jet.precision);
    return fmin(round(1 / (exp2(log_norm(self->trial, 1) - fall) - 1)), 31);
}

/* Moves by `multiple` times the step if that does better than one, or else by a part that lowers the
 * potential. */
static bool search_line(tracer *self, double start, double multiple)
{
    double longer = multiple > 1 ? try_step(self, multiple) : -INFINITY;
    double best = try_step(self, 1);
    if (longer > fmax(best, start))
        best = try_step(self, multiple);
    for (int shift = 1; best <= start && shift <= SEARCH_LIMIT; shift++)
        best = try_step(self, ldexp(1, -shift));
    if (best > start)
        _arb_vec_set(self->point, self->trial, self->n);
    return best > start;
}

static void flow(tracer *self)
{
    newton_model *model = &self->model;
    double least = fmin(log2(self->lengths[self->path->count]), 0) - ACCURACY_BITS;
    for (int steps = 0, short_steps = 0; steps < FLOW_STEP_LIMIT && short_steps < 2; steps++) {
        double start = weigh(self, self->point);
        if (!isfinite(start) || !newton_expand(model, self->point))
            break;
        /* The first steps are held to the distance in which the slope would use up the violation. A matrix
         * that is barely definite would send the point along the set, and make the drawing jagged. */
        double fall = start + log_norm(model->jet.violation, 1);
        slong wanted =
            (slong)(2 * log_norm(model->gradient, self->n) - fall) - 2 - 2 * (slong)FLINT_MIN(steps, 4);
        slong damping = wanted - 2;
        if (!newton_damp(model, &damping))
            break;
        damping += 2;
        newton_damp(model, &damping);
        _arb_vec_set(self->step, model->gradient, self->n);
        newton_solve(self->step, model);
        short_steps = log_norm(self->step, self->n) < least ? short_steps + 1 : 0;
        if (!search_line(self, start, steps < SHORT_STEPS ? 1 : guess_multiple(self, fall)))
            break;
    }
}

static void evaluate_arc(tracer *self, slong arc, double share)
{
    arb_t parameter;
    arb_init(parameter);
    arb_set_d(parameter, share);
    for (slong i = 0; i < self->n; i++) {
        arb_poly_evaluate(self->point + i, self->path->arcs + arc * self->n + i, parameter,
                          self->model.jet.precision);
        mag_zero(arb_radref(self->point + i));
    }
    arb_clear(parameter);
}

static void read_point(double *position, const tracer *self)
{
    for (slong i = 0; i < self->n; i++)
        position[i] = arf_get_d(arb_midref(self->point + i), ARF_RND_NEAR);
}

static double distance(const double *from, const double *to, slong n)
{
    double length = 0;
    for (slong i = 0; i < n; i++)
        length = hypot(length, to[i] - from[i]);
    return length;
}

static void measure_arcs(tracer *self)
{
    double ends[2][MAX_UNKNOWNS];
    for (slong arc = 0; arc < self->path->count; arc++) {
        for (int side = 0; side < 2; side++) {
            evaluate_arc(self, arc, side);
            read_point(ends[side], self);
        }
        self->lengths[arc + 1] = self->lengths[arc] + distance(ends[0], ends[1], self->n);
    }
}

/* The image of the guide's point after that length. */
static void retract(double *position, tracer *self, double length)
{
    slong arc = 0;
    while (arc + 1 < self->path->count && self->lengths[arc + 1] < length)
        arc++;
    double span = self->lengths[arc + 1] - self->lengths[arc];
    evaluate_arc(self, arc, span > 0 ? fmin(1, (length - self->lengths[arc]) / span) : 0);
    flow(self);
    read_point(position, self);
}

static void append_point(tracer *self, const double *point)
{
    array_reserve(self->points, self->capacity, (self->count + 1) * self->n);
    memcpy(self->points + self->count++ * self->n, point, self->n * sizeof *point);
}

/* Lets the middle of a chord flow. Returns how far it went, or infinity if it did not reach the set. */
static double retract_chord(double *image, tracer *self, const double *from, const double *to)
{
    double middle[MAX_UNKNOWNS];
    for (slong i = 0; i < self->n; i++) {
        middle[i] = (from[i] + to[i]) / 2;
        arb_set_d(self->point + i, middle[i]);
    }
    double before = weigh(self, self->point);
    flow(self);
    read_point(image, self);
    bool reached = before == INFINITY || weigh(self, self->point) > before + 8;
    return reached ? distance(middle, image, self->n) : INFINITY;
}

static bool is_spent(const tracer *self)
{
    return self->count >= DETAIL_LIMIT || context_work(self->context) > self->end;
}

/* Where a guide crosses a ridge between two sheets, the whole way to their junction and back is the image of
 * too short a piece of it. Retracted chords creep down that way instead. */
static void close_gap(tracer *self, const double *from, const double *to, double allowed, int depth)
{
    double image[MAX_UNKNOWNS];
    if (depth == GAP_DEPTH || is_spent(self) || context_poll(self->context) != RQ_OK)
        return;
    double moved = retract_chord(image, self, from, to);
    double progress = fmin(distance(from, image, self->n), distance(image, to, self->n));
    if (moved < allowed || isinf(moved) || progress < allowed / 64)
        return;
    close_gap(self, from, image, allowed, depth + 1);
    append_point(self, image);
    close_gap(self, image, to, allowed, depth + 1);
}

/* Appends the points between two images, until the chords lie near the set. That is first asked of the halves
 * of a `straight` arc, whose sag is about the height of an isosceles triangle with the same detour. Where the
 * flow is sensitive the images are scattered along the set, and no arc looks straight. */
static void subdivide(tracer *self, const double *from, const double *to, double low, double high, int depth,
                      bool straight)
{
    slong n = self->n;
    double middle[MAX_UNKNOWNS];
    double allowed = DEFORM_SAG * self->lengths[self->path->count];
    double chord = distance(from, to, n);
    if (context_poll(self->context) != RQ_OK ||
        (depth >= LEAST_DEPTH && (!(chord > allowed) || is_spent(self))))
        return;
    if (depth > MOST_DEPTH) {
        close_gap(self, from, to, allowed, 0);
        return;
    }
    if (depth > (straight ? LEAST_DEPTH : FINE_DEPTH)) {
        double sag = retract_chord(middle, self, from, to);
        if (sag < allowed || (straight && isinf(sag)))
            return;
    }
    retract(middle, self, (low + high) / 2);
    double first = distance(from, middle, n);
    double second = distance(middle, to, n);
    straight = sqrt(fmax(0, (first + second - chord) * (first + second + chord))) < 8 * allowed &&
               fmax(first, second) < 3 * fmin(first, second);
    double end = self->end;
    self->end -= (end - context_work(self->context)) / 4; /* kept for the second half */
    subdivide(self, from, middle, low, (low + high) / 2, depth + 1, straight);
    self->end = end;
    append_point(self, middle);
    subdivide(self, middle, to, (low + high) / 2, high, depth + 1, straight);
}

slong guide_trace(double **points, const guide *self, const penalty *function, const arb_t level,
                  slong precision, rq_context *context)
{
    slong n = self->variable_count;
    tracer work = {.path = self, .n = n, .level = level, .point = _arb_vec_init(3 * n), .context = context};
    work.end = context_work(context) + DEFORM_TRACE_BUDGET;
    work.step = work.point + n;
    work.trial = work.step + n;
    work.lengths = array_new(double, self->count + 1);
    newton_init(&work.model, function, 1, precision);
    measure_arcs(&work);
    double length = work.lengths[self->count];
    double ends[2][MAX_UNKNOWNS];
    if (length > 0 && isfinite(length)) {
        retract(ends[0], &work, 0);
        retract(ends[1], &work, length);
        subdivide(&work, ends[0], ends[1], 0, length, 1, false);
    }
    newton_clear(&work.model);
    rq_free(work.lengths);
    _arb_vec_clear(work.point, 3 * n);
    *points = work.points;
    return work.count;
}
