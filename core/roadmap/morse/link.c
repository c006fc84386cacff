/* Links: single certified steps that lift a segment of the free variables to the stratum.
 *
 * They do the work of the paper's infinitesimals. Where it takes the fibre through an algebraic point, a
 * link leads to a fibre through a rational point close by, and likewise off a critical point or a wall. */
#include "roadmap/morse/walker.h"

enum { ATTEMPT_LIMIT = 400, GRID_BITS = 7 };

void walker_chart(subsystem *system, const walker *self)
{
    subsystem_init(system, walker_multipliers(self),
                   walker_variables(self, self->dimension, self->path.variable_count));
}

static bool centre_model(walker *self)
{
    lagrangian_expand(self->model, &self->at, self->model->land.precision);
    return lagrangian_enclose(self->model, self->at.radius);
}

/* Row i becomes the gradient of equation i in the variables of `movable`. */
static void equation_gradients(matrix rows, const lagrangian *model, index_set movable)
{
    for (int i = 0; i < model->equation_count; i++)
        for (int j = 0; j < model->land.variable_count; j++)
            rows[i][j] = index_set_has(movable, j) ? model->jets[model->equation_of[i]].gradient[j].mid : 0;
}

/* A new order each time, so that no projection that suits badly is used twice. */
static void shuffle(int *items, int count, flint_rand_t random)
{
    for (int i = count - 1; i > 0; i--) {
        int other = (int)((n_randlimb(random) >> 32) % (ulong)(i + 1));
        int item = items[i];
        items[i] = items[other];
        items[other] = item;
    }
}

static bool choose_order(walker *self, int first)
{
    int n = self->path.variable_count;
    matrix rows;
    if (!centre_model(self))
        return false;
    equation_gradients(rows, self->model, index_range(n));
    shuffle(self->order + first, n - first, self->context->random);
    return dense_choose_pivots(self->order + first, n - first, rows, self->model->equation_count);
}

/* The dependent variables' equations dL/dx = 0 are linear in the multipliers. */
bool walker_fit_multipliers(walker *self)
{
    subsystem system;
    subsystem_init(&system, walker_variables(self, self->dimension, self->path.variable_count),
                   walker_multipliers(self));
    return krawczyk_locate(&self->at, &system, self->model);
}

bool walker_orient(walker *self, int first)
{
    /* Multipliers from far away come out coarse the first time. */
    return choose_order(self, first) && walker_fit_multipliers(self) && walker_fit_multipliers(self) &&
           centre_model(self);
}

typedef struct link_goal link_goal;

struct link_goal {
    int first;
    double direction[MAX_UNKNOWNS];
    /* Judges a tube, with the model enclosed on its box. */
    bool (*accepts)(const link_goal *goal, const walker *self, const ball *offset, const tube *step);
    const ball *other;
    index_set leaving;
    index_set negative;
};

void walker_aim(site *target, ball *move, const walker *self, const double *direction, int first, int attempt)
{
    double norm = dense_norm(direction, self->path.variable_count);
    slong grid = ilogb(self->stride) - GRID_BITS - FLINT_MIN(attempt, 40);
    fmpz_t units;
    arb_t change;
    fmpz_init(units);
    arb_init(change);
    for (int i = 0; i < self->model->size; i++)
        move[i] = ball_exact(0);
    for (int k = first; k < self->dimension; k++) {
        int i = self->order[k];
        arb_set_d(change, self->stride * (direction[i] / norm));
        arb_add(change, change, self->at.mid + i, self->model->land.precision);
        arb_mul_2exp_si(change, change, -grid);
        arf_get_fmpz(units, arb_midref(change), ARF_RND_NEAR);
        /* Round numbers are where symmetric sets have their singular fibres. */
        fmpz_setbit(units, 0);
        arb_set_fmpz(change, units);
        arb_mul_2exp_si(change, change, grid);
        site_set_coordinate(target, i, change);
        site_get_coordinate(change, &self->at, i);
        arb_sub(change, target->mid + i, change, self->model->land.precision);
        move[i] = ball_from_arb(change);
    }
    fmpz_clear(units);
    arb_clear(change);
}

static bool find_tube(tube *step, site *target, const ball *offset, subsystem *chart, walker *self,
                      const link_goal *goal)
{
    double norm = dense_norm(goal->direction, self->path.variable_count);
    if (!(norm > 0 && isfinite(norm) && isfinite(self->stride)) || !subsystem_invert(chart, self->model))
        return false;
    for (int attempt = 0; attempt < ATTEMPT_LIMIT && self->stride > 0x1p-220;
         attempt++, self->stride *= 0.6) {
        ball move[MAX_UNKNOWNS];
        walker_aim(target, move, self, goal->direction, goal->first, attempt);
        if (!lagrangian_enclose(self->model, self->at.radius))
            return false;
        subsystem_complete(move, chart, self->model);
        if (krawczyk_tube(step, chart, self->model, offset, move) && goal->accepts(goal, self, offset, step))
            return true;
    }
    return false;
}

bool walker_finish_link(walker *self, site *target, subsystem *chart, const ball *change)
{
    ball shift[MAX_UNKNOWNS];
    for (int i = 0; i < self->path.variable_count; i++)
        shift[i] = ball_add((ball){0, self->at.radius[i]}, change[i]);
    site_shift(target, chart, shift, self->model->land.precision);
    if (!krawczyk_tighten(target, chart, self->model))
        return false;
    site_set(&self->at, target);
    walker_begin_leg(self, walker_variables(self, 0, self->dimension), 0);
    walker_end_leg(self, 0);
    return true;
}

/* The model is centred and enclosed at the walker's point. */
static bool take_link(walker *self, const link_goal *goal, ball *tangent)
{
    subsystem chart;
    ball offset[MAX_UNKNOWNS] = {{0, 0}};
    tube step;
    site target;
    walker_chart(&chart, self);
    site_init(&target);
    site_set(&target, &self->at);
    for (int i = 0; i < self->model->size; i++)
        offset[i] = (ball){0, self->at.radius[i]};

    double stride = self->stride;
    self->steps++;
    bool linked = find_tube(&step, &target, offset, &chart, self, goal) &&
                  walker_finish_link(self, &target, &chart, step.tangent);
    if (!linked)
        self->stride = stride;
    else if (tangent != NULL)
        memcpy(tangent, step.tangent, self->model->size * sizeof *tangent);
    site_clear(&target);
    return linked;
}

static bool accepts_slide(const link_goal *goal, const walker *self, const ball *offset, const tube *step)
{
    (void)goal;
    return walker_stays_low(self, offset, step, false);
}

/* Sets the goal's direction to that of steepest descent, and returns how far G falls along it. */
static double steepest_descent(link_goal *goal, const walker *self)
{
    lagrangian *model = self->model;
    int n = self->path.variable_count;
    index_set movable = walker_variables(self, goal->first, n);
    matrix rows;
    double gradient[MAX_UNKNOWNS];
    double values[MAX_UNKNOWNS];
    ball direction[MAX_UNKNOWNS];
    equation_gradients(rows, model, movable);
    for (int i = 0; i < n; i++)
        gradient[i] = index_set_has(movable, i) ? model->gradient[i].mid : 0;
    for (int i = 0; i < model->equation_count; i++)
        values[i] = dense_dot(rows[i], gradient, n);
    dense_shortest_solution(goal->direction, rows, values, model->equation_count, n);
    for (int i = 0; i < n; i++) {
        goal->direction[i] -= gradient[i];
        direction[i] = ball_exact(goal->direction[i]);
    }
    double bend = lagrangian_form(model, direction, direction).mid;
    double fall = dense_dot(goal->direction, goal->direction, n);
    return bend > 0 ? fall / bend * dense_norm(goal->direction, n) : INFINITY;
}

bool walker_slide(walker *self, int first)
{
    link_goal goal = {.first = first, .accepts = accepts_slide};
    if (!walker_orient(self, first))
        return false;
    double length = steepest_descent(&goal, self);
    if (dense_norm(goal.direction, self->path.variable_count) == 0)
        goal.direction[self->order[first]] = 1;
    self->stride = fmin(8 * self->stride, fmax(length, self->stride / 1024));
    return take_link(self, &goal, NULL) && walker_fit_multipliers(self);
}

/* L, with the exact multipliers, has no gradient at the critical point: G falls with the form. Where the form
 * has one negative direction, two vectors of its negative cone are on opposite sides if their product is
 * positive. */
static bool accepts_escape(const link_goal *goal, const walker *self, const ball *offset, const tube *step)
{
    (void)offset;
    return ball_sign(lagrangian_form(self->model, step->tangent, step->tangent)) < 0 &&
           (goal->other == NULL || ball_sign(lagrangian_form(self->model, goal->other, step->tangent)) > 0);
}

bool walker_set_ceiling(walker *self)
{
    lagrangian *model = self->model;
    ball offset[MAX_UNKNOWNS] = {{0, 0}};
    for (int i = 0; i < model->size; i++)
        offset[i] = (ball){0, self->at.radius[i]};
    ball error = lagrangian_form(model, offset, offset);
    for (int i = 0; i < model->land.variable_count; i++)
        error = ball_add_product(error, model->gradient[i], offset[i]);
    if (!isfinite(ball_magnitude(error)))
        return false;
    arb_set_d(self->ceiling, ball_magnitude(error));
    arb_sub(self->ceiling, model->value, self->ceiling, model->land.precision);
    self->has_ceiling = true;
    return true;
}

bool walker_escape(walker *self, const double *direction, ball *departure, const ball *other)
{
    link_goal goal = {.accepts = accepts_escape, .other = other};
    memcpy(goal.direction, direction, self->path.variable_count * sizeof *direction);
    return walker_orient(self, 0) && walker_set_ceiling(self) && take_link(self, &goal, departure) &&
           walker_fit_multipliers(self);
}

static bool accepts_push(const link_goal *goal, const walker *self, const ball *offset, const tube *step)
{
    (void)offset;
    lagrangian *model = self->model;
    for (int poly = 0; poly < model->land.poly_count; poly++) {
        if (!index_set_has(goal->leaving, poly))
            continue;
        ball rate = ball_exact(0);
        for (int i = 0; i < model->land.variable_count; i++)
            rate = ball_add_product(rate, model->jets[poly].gradient[i], step->tangent[i]);
        if (ball_sign(rate) != (index_set_has(goal->negative, poly) ? -1 : 1))
            return false;
    }
    return true;
}

static void push_direction(link_goal *goal, const lagrangian *model)
{
    int n = model->land.variable_count;
    int count = model->equation_count;
    matrix rows;
    double values[MAX_UNKNOWNS] = {0};
    equation_gradients(rows, model, index_range(n));
    for (int poly = 0; poly < model->land.poly_count; poly++) {
        if (!index_set_has(goal->leaving, poly))
            continue;
        for (int i = 0; i < n; i++)
            rows[count][i] = model->jets[poly].gradient[i].mid;
        values[count] = dense_norm(rows[count], n) * (index_set_has(goal->negative, poly) ? -1 : 1);
        count++;
    }
    dense_shortest_solution(goal->direction, rows, values, count, n);
}

bool walker_push(walker *self, index_set leaving, index_set negative)
{
    link_goal goal = {.accepts = accepts_push, .leaving = leaving, .negative = negative};
    self->model->land.barriers &= ~leaving;
    bool linked = choose_order(self, 0);
    if (linked) {
        push_direction(&goal, self->model);
        linked = take_link(self, &goal, NULL);
    }
    self->model->land.barriers |= leaving;
    return linked && walker_fit_multipliers(self);
}
