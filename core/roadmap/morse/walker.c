/* Following a curve of the recursion downhill by certified steps, up to its junction with the next. */
#include "roadmap/morse/walker.h"

#include "base/array.h"

enum { HALVING_LIMIT = 40, LEG_STEP_LIMIT = 4000, STEEPENING_LIMIT = 3, SQUEEZE_LIMIT = 16 };

void trail_clear(trail *path)
{
    for (slong i = 0; i < path->count; i++) {
        _arb_vec_clear(path->legs[i].end, path->variable_count);
        rq_free(path->legs[i].points);
    }
    rq_free(path->legs);
    *path = (trail){.variable_count = path->variable_count};
}

void walker_init(walker *self, const landscape *land, const site *start, rq_context *context)
{
    int n = land->variable_count;
    *self = (walker){.model = lagrangian_new(land), .stride = 0.125, .context = context};
    self->dimension = n - self->model->equation_count;
    self->path.variable_count = n;
    site_init(&self->at);
    arb_init(self->ceiling);
    for (int i = 0; i < n; i++) {
        self->order[i] = i;
        arb_set(self->at.mid + i, start->mid + i);
        self->at.radius[i] = start->radius[i];
    }
}

void walker_clear(walker *self)
{
    lagrangian_free(self->model);
    site_clear(&self->at);
    arb_clear(self->ceiling);
    trail_clear(&self->path);
}

index_set walker_variables(const walker *self, int first, int end)
{
    index_set set = 0;
    for (int i = first; i < end; i++)
        set |= index_bit(self->order[i]);
    return set;
}

index_set walker_multipliers(const walker *self)
{
    return index_range(self->model->size) & ~index_range(self->model->land.variable_count);
}

leg *walker_begin_leg(walker *self, index_set linear, index_set tied)
{
    trail *path = &self->path;
    array_reserve(path->legs, path->capacity, path->count + 1);
    path->legs[path->count] =
        (leg){.linear = linear, .tied = tied, .end = _arb_vec_init(path->variable_count)};
    return path->legs + path->count++;
}

void walker_end_leg(walker *self, index_set tied_at_end)
{
    leg *last = self->path.legs + self->path.count - 1;
    last->tied_at_end = tied_at_end;
    for (int i = 0; i < self->path.variable_count; i++)
        site_get_coordinate(last->end + i, &self->at, i);
}

/* On the stratum G equals L with the multipliers of the centre, whose second-order expansion bounds it. */
bool walker_stays_low(const walker *self, const ball *offset, const tube *step, bool both_ways)
{
    if (!self->has_ceiling)
        return true;
    lagrangian *model = self->model;
    ball slope = lagrangian_form(model, offset, step->tangent);
    ball start = ball_mul(ball_exact(0.5), lagrangian_form(model, offset, offset));
    for (int i = 0; i < model->land.variable_count; i++) {
        slope = ball_add_product(slope, model->gradient[i], step->tangent[i]);
        start = ball_add_product(start, model->gradient[i], offset[i]);
    }
    double rise = both_ways ? ball_magnitude(slope) : ball_positive_part(slope);
    rise += 0.5 * ball_positive_part(lagrangian_form(model, step->tangent, step->tangent));

    arb_t height;
    arb_init(height);
    arb_sub(height, model->value, self->ceiling, model->land.precision);
    ball top = ball_add(ball_add(ball_from_arb(height), start), ball_exact(round_up(rise)));
    arb_clear(height);
    return ball_sign(top) < 0;
}

/* The curve that is being followed, seen from the walker's current point. */
typedef struct {
    subsystem system;
    int parameter;
    ball offset[MAX_UNKNOWNS];
    ball velocity[MAX_UNKNOWNS]; /* for a unit change of the parameter */
    double speed;                /* its largest entry among the variables */
    double slope;                /* the first two derivatives of G in the parameter */
    double bend;
} course;

static bool survey(course *curve, walker *self)
{
    lagrangian *model = self->model;
    if (!krawczyk_focus(curve->offset, &curve->system, model, &self->at, model->land.precision))
        return false;
    for (int i = 0; i < model->size; i++)
        curve->velocity[i] = ball_exact(i == curve->parameter);
    subsystem_complete(curve->velocity, &curve->system, model);
    curve->speed = 1;
    curve->slope = model->gradient[curve->parameter].mid;
    curve->bend = 0;
    for (int i = 0; i < model->size; i++) {
        double entry = model->hessian[curve->parameter][i].mid;
        curve->slope += entry * curve->offset[i].mid;
        curve->bend += entry * curve->velocity[i].mid;
        if (i < model->land.variable_count)
            curve->speed = fmax(curve->speed, fabs(curve->velocity[i].mid));
    }
    return isfinite(curve->speed) && isfinite(curve->slope);
}

/* Whether `point` lies in the tube's box, with its parameter in range: then it is on the curve. */
static bool tube_holds(const tube *step, double length, const course *curve, const walker *self,
                       const site *point)
{
    arb_t gap;
    arb_init(gap);
    bool inside = true;
    for (int i = 0; i < self->model->size && inside; i++) {
        if (i != curve->parameter && !index_set_has(curve->system.unknowns, i))
            continue;
        site_get_coordinate(gap, point, i);
        arb_sub(gap, gap, self->at.mid + i, self->model->land.precision);
        inside = ball_magnitude(ball_from_arb(gap)) < (i == curve->parameter ? length : step->box[i]);
    }
    arb_clear(gap);
    return inside;
}

/* Moves to the minimum of G on the tube, if that can be located. The model is left at another centre. */
static bool enter_junction(walker *self, const course *curve, const tube *step, double length)
{
    index_set unknowns = curve->system.unknowns | index_bit(curve->parameter);
    subsystem system;
    subsystem_init(&system, unknowns, unknowns);
    site junction;
    site_init(&junction);
    site_set(&junction, &self->at);
    bool found = krawczyk_locate(&junction, &system, self->model) &&
                 krawczyk_tighten(&junction, &system, self->model) &&
                 tube_holds(step, length, curve, self, &junction);
    if (found)
        site_set(&self->at, &junction);
    site_clear(&junction);
    return found;
}

static void advance(walker *self, const course *curve, const tube *step)
{
    ball shift[MAX_UNKNOWNS];
    for (int i = 0; i < self->model->size; i++)
        shift[i] = ball_add(curve->offset[i], step->tangent[i]);
    site_shift(&self->at, &curve->system, shift, self->model->land.precision);

    arf_t change;
    arf_init(change);
    arf_set_d(change, step->tangent[curve->parameter].mid);
    arf_ptr parameter = arb_midref(self->at.mid + curve->parameter);
    arf_add(parameter, parameter, change, ARF_PREC_EXACT, ARF_RND_DOWN);
    arf_clear(change);
}

/* Three significant bits keep the exact coordinates short. */
static double shorten(double length)
{
    int exponent = 0;
    double fraction = frexp(length, &exponent);
    return ldexp(floor(8 * fraction), exponent - 3);
}

typedef enum { STEP_TAKEN, STEP_ARRIVED, STEP_RETRY, STEP_FAILED } step_outcome;

static step_outcome take_step(walker *self, const course *curve)
{
    for (int halving = 0; halving < HALVING_LIMIT; halving++, self->stride *= 0.6) {
        double length = shorten(self->stride / curve->speed);
        double change = curve->slope > 0 ? -length : length;
        bool near_junction = fabs(curve->slope) < 0.75 * length * curve->bend;
        ball move[MAX_UNKNOWNS];
        tube step;
        for (int i = 0; i < self->model->size; i++)
            move[i] = ball_exact(change * curve->velocity[i].mid);
        if (!krawczyk_tube(&step, &curve->system, self->model, curve->offset, move) ||
            !walker_stays_low(self, curve->offset, &step, near_junction))
            continue;
        if (!near_junction) {
            advance(self, curve, &step);
            self->stride *= step.strain < 1.15 ? 1.6 : step.strain < 1.4 ? 1.15 : 1;
            return STEP_TAKEN;
        }
        if (enter_junction(self, curve, &step, length))
            return STEP_ARRIVED;
        self->stride *= 0.5;
        return STEP_RETRY;
    }
    return STEP_FAILED;
}

/* Sharpens the current point to the accuracy of a double, and adds it to the polyline. */
static bool record_point(leg *current, walker *self, course *curve)
{
    int n = self->path.variable_count;
    for (int round = 0; round < 2; round++) {
        site_shift(&self->at, &curve->system, curve->offset, self->model->land.precision);
        if (!survey(curve, self))
            return false;
    }
    array_reserve(current->points, current->capacity, (current->point_count + 1) * n);
    for (int i = 0; i < n; i++)
        current->points[current->point_count * n + i] = self->model->position[i].mid + curve->offset[i].mid;
    current->point_count++;
    return true;
}

/* Undoes the last leg. */
static void retreat(walker *self, const site *start)
{
    leg *last = self->path.legs + --self->path.count;
    _arb_vec_clear(last->end, self->path.variable_count);
    rq_free(last->points);
    site_set(&self->at, start);
}

static step_outcome run_course(walker *self, course *curve, leg *current, bool *moved)
{
    step_outcome outcome = STEP_RETRY;
    double least_speed = INFINITY;
    double longest_stride = 0;
    for (int count = 0; count < LEG_STEP_LIMIT && context_poll(self->context) == RQ_OK; count++) {
        self->steps++;
        if (!survey(curve, self))
            break;
        /* The curve turns vertical where it folds, and no step can pass there. */
        least_speed = fmin(least_speed, curve->speed);
        if (curve->speed > STEEPENING_LIMIT * least_speed)
            break;
        /* Steps shrink without end on the way into a node. */
        longest_stride = fmax(longest_stride, outcome == STEP_TAKEN ? self->stride : 0);
        if (self->node_count > 0 && SQUEEZE_LIMIT * self->stride < longest_stride)
            break;
        bool record = outcome == STEP_TAKEN && count % (2 + current->point_count / 4) == 0;
        if (record && !record_point(current, self, curve))
            break;
        outcome = take_step(self, curve);
        if (outcome == STEP_ARRIVED || outcome == STEP_FAILED)
            break;
        *moved |= outcome == STEP_TAKEN;
    }
    return outcome;
}

walk_outcome walker_follow(walker *self, int k)
{
    index_set tied = walker_variables(self, k + 1, self->path.variable_count);
    index_set unknowns = tied | walker_multipliers(self);
    course curve = {.parameter = self->order[k]};
    subsystem_init(&curve.system, unknowns, unknowns);
    site start;
    site_init(&start);
    site_set(&start, &self->at);

    double stride = self->stride;
    bool moved = false;
    leg *current = walker_begin_leg(self, walker_variables(self, 0, k + 1), tied);
    step_outcome outcome = run_course(self, &curve, current, &moved);
    if (outcome == STEP_ARRIVED)
        walker_end_leg(self, tied | index_bit(curve.parameter));
    else if (moved && krawczyk_tighten(&self->at, &curve.system, self->model))
        walker_end_leg(self, tied);
    else
        retreat(self, &start);
    if (outcome == STEP_FAILED)
        self->stride = stride;
    site_clear(&start);
    return outcome == STEP_ARRIVED ? WALK_ARRIVED : WALK_STOPPED;
}
