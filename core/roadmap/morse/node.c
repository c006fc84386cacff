/* Blowing up a node p: with x = p + s y, the equations that are regular at p are divided by s, and their
 * combination F that has no gradient there is divided by s^2. What remains is regular down to s = 0, and by
 * the mean value theorem it is enclosed by the gradients and the Hessian of F on a box about p. */
#include "roadmap/morse/node.h"

#include "roadmap/morse/inertia.h"

enum { ATTEMPT_LIMIT = 300, WIDENINGS = 3, ROOM = 2 };

typedef struct {
    int spare;                   /* the equation that F replaces */
    ball relation[MAX_UNKNOWNS]; /* F is the sum of these times the equations */
    subspace kernel;             /* of the gradients */
    ball_matrix form;            /* the Hessian of F on the box that the model encloses */
} apex;

static void add_hessian(ball_matrix form, ball factor, const jet *expansion)
{
    for (int i = 0; i < expansion->plan->variable_count; i++)
        for (int j = 0; j <= i; j++)
            form[i][j] = form[j][i] = ball_add_product(form[i][j], factor, expansion->hessian[i][j]);
}

static void enclose_form(apex *tip, const lagrangian *model)
{
    memset(tip->form, 0, sizeof tip->form);
    for (int i = 0; i < model->equation_count; i++)
        add_hessian(tip->form, tip->relation[i], model->jets + model->equation_of[i]);
}

/* Centres the model at the node, whose multipliers are zero, so that L is G. */
static bool apex_init(apex *tip, lagrangian *model, const site *at)
{
    ball_matrix rows;
    lagrangian_expand(model, at, model->land.precision);
    if (!lagrangian_enclose(model, at->radius))
        return false;
    lagrangian_equation_gradients(rows, model);
    tip->spare = subspace_kernel(&tip->kernel, tip->relation, rows, model->equation_count,
                                 model->equation_count - 1, model->land.variable_count);
    if (tip->spare >= 0)
        enclose_form(tip, model);
    return tip->spare >= 0;
}

/* The gradient of G on the enclosed box, whose half-widths are `box`. */
static void enclose_slope(ball *slope, const lagrangian *model, const double *box)
{
    for (int i = 0; i < model->land.variable_count; i++) {
        slope[i] = model->gradient[i];
        for (int j = 0; j < model->land.variable_count; j++)
            slope[i] = ball_add_product(slope[i], model->hessian[i][j], (ball){0, box[j]});
    }
}

static ball dot(const ball *left, const ball *right, int size)
{
    ball sum = ball_exact(0);
    for (int i = 0; i < size; i++)
        sum = ball_add_product(sum, left[i], right[i]);
    return sum;
}

/* The downhill direction of the kernel that is orthogonal, for the form, to the level of G. */
static void find_axis(ball *axis, apex *tip, const subspace *level, const ball *slope)
{
    int n = level->size;
    memset(axis, 0, n * sizeof *axis);
    for (int k = 0; k < tip->kernel.dimension; k++)
        for (int i = 0; i < n; i++)
            axis[i].mid -= dot(slope, tip->kernel.basis[k], n).mid * tip->kernel.basis[k][i].mid;
    for (int k = 0; k < level->dimension; k++) {
        const ball *vector = level->basis[k];
        double share =
            form_product(tip->form, axis, vector, n).mid / form_product(tip->form, vector, vector, n).mid;
        for (int i = 0; i < n; i++)
            axis[i].mid -= share * vector[i].mid;
    }
}

/* A level below the node cuts the cone in the quadric Q(axis) + Q(w) = 0, with w in the level through it. */
static void find_sides(node_shape *shape, apex *tip, const subspace *level, const ball *slope)
{
    int n = level->size;
    ball axis[MAX_UNKNOWNS];
    ball across[MAX_UNKNOWNS];
    if (!subspace_direction(shape->sides[0], level, -shape->axis_sign))
        return;
    find_axis(axis, tip, level, slope);
    for (int i = 0; i < n; i++)
        across[i] = ball_exact(shape->sides[0][i]);
    double reach =
        sqrt(-form_product(tip->form, axis, axis, n).mid / form_product(tip->form, across, across, n).mid);
    for (int i = 0; i < n; i++) {
        shape->sides[0][i] = axis[i].mid + reach * across[i].mid;
        shape->sides[1][i] = axis[i].mid - reach * across[i].mid;
    }
}

static bool classify(node_shape *shape, lagrangian *model, const site *at)
{
    int count = model->equation_count;
    apex tip;
    subspace level;
    ball_matrix rows;
    ball slope[MAX_UNKNOWNS];
    if (!apex_init(&tip, model, at))
        return false;
    enclose_slope(slope, model, at->radius);
    lagrangian_equation_gradients(rows, model);
    memcpy(rows[tip.spare], slope, sizeof slope);
    if (subspace_kernel(&level, NULL, rows, count, count, model->land.variable_count) < 0)
        return false;
    int negative = subspace_diagonalize(&tip.kernel, tip.form);
    int negative_on_level = subspace_diagonalize(&level, tip.form);
    if (negative < 0 || negative_on_level < 0)
        return false;
    shape->axis_sign = negative > negative_on_level ? -1 : 1;
    shape->index = shape->axis_sign > 0 ? negative_on_level : level.dimension - negative_on_level;
    find_sides(shape, &tip, &level, slope);
    for (int positive = 0; positive < 2; positive++)
        shape->opens[positive] = subspace_direction(shape->openings[positive], &tip.kernel, 2 * positive - 1);
    return true;
}

bool node_classify(node_shape *shape, const landscape *land, const site *at)
{
    lagrangian *model = lagrangian_new(land);
    bool proved = classify(shape, model, at);
    lagrangian_free(model);
    return proved;
}

/* Puts the blown-up equations in place of the model's: their values at `guess`, and their Jacobian on
 * `range`. */
static void blow_up(lagrangian *model, apex *tip, const ball *guess, const ball *range)
{
    int n = model->land.variable_count;
    enclose_form(tip, model);
    for (int i = 0; i < model->equation_count; i++)
        model->gradient[n + i] = dot(model->hessian[n + i], guess, n);
    model->gradient[n + tip->spare] = ball_mul(ball_exact(0.5), form_product(tip->form, guess, guess, n));
    for (int j = 0; j < n; j++)
        model->hessian[n + tip->spare][j] = dot(tip->form[j], range, n);
}

/* Orders the variables to suit the cone in the direction `guess`. */
static bool choose_chart(subsystem *chart, walker *self, apex *tip, const ball *guess)
{
    lagrangian *model = self->model;
    int n = model->land.variable_count;
    matrix rows;
    blow_up(model, tip, guess, guess);
    for (int i = 0; i < model->equation_count; i++)
        for (int j = 0; j < n; j++)
            rows[i][j] = model->hessian[n + i][j].mid;
    bool chosen = dense_choose_pivots(self->order, n, rows, model->equation_count);
    walker_chart(chart, self);
    return chosen;
}

/* Proves that for 0 <= s <= 1 exactly one y(s) in ray->tangent, with the free coordinates of `guess`, solves
 * the blown-up equations. Leaves the model and the form enclosed on ray->box. */
static bool certify_ray(tube *ray, subsystem *chart, lagrangian *model, apex *tip, const site *node,
                        const ball *guess)
{
    static const ball NOTHING[MAX_UNKNOWNS];
    int n = model->land.variable_count;
    double bound[MAX_UNKNOWNS];
    double room[MAX_UNKNOWNS] = {0};
    *ray = (tube){0};
    for (int round = 0; round <= WIDENINGS; round++) {
        for (int i = 0; i < n; i++) {
            ray->tangent[i] = ball_add(guess[i], (ball){0, room[i]});
            ray->box[i] = round_up(node->radius[i] + ball_magnitude(ray->tangent[i]));
        }
        if (!lagrangian_enclose(model, ray->box))
            return false;
        blow_up(model, tip, guess, ray->tangent);
        if (!subsystem_invert(chart, model) || !krawczyk_bound(bound, chart, model, NOTHING, true))
            return false;
        bool fits = true;
        for (int i = 0; i < chart->count; i++) {
            fits = fits && bound[i] < room[chart->columns[i]];
            room[chart->columns[i]] = fmax(room[chart->columns[i]], ROOM * bound[i]);
        }
        if (fits)
            return true;
    }
    return false;
}

/* Two rays lie on opposite sheets of the quadric if the form gives them the sign of the axis. Its enclosure
 * is sharper with the narrower ray on the right. */
static bool goes_down(const tube *ray, const lagrangian *model, apex *tip, const node_shape *shape,
                      const ball *other)
{
    int n = model->land.variable_count;
    ball slope[MAX_UNKNOWNS];
    enclose_slope(slope, model, ray->box);
    return ball_sign(dot(slope, ray->tangent, n)) < 0 &&
           (ball_sign(form_product(tip->form, ray->tangent, other, n)) == shape->axis_sign ||
            ball_sign(form_product(tip->form, other, ray->tangent, n)) == shape->axis_sign);
}

bool walker_leave_node(walker *self, const node_shape *shape, int side, ball *departure, const ball *other)
{
    int n = self->path.variable_count;
    const double *direction = shape->sides[side];
    apex tip;
    subsystem chart;
    ball guess[MAX_UNKNOWNS] = {{0, 0}};
    ball opposite[MAX_UNKNOWNS];
    for (int i = 0; i < n; i++) {
        guess[i] = ball_exact(direction[i]);
        opposite[i] = ball_exact(shape->sides[1 - side][i]);
    }
    /* The first ray must be narrow enough for the second to be told from it. */
    other = other == NULL ? opposite : other;
    if (!apex_init(&tip, self->model, &self->at) || !walker_set_ceiling(self) ||
        !isfinite(dense_dot(direction, direction, n)) || !choose_chart(&chart, self, &tip, guess))
        return false;
    site target;
    site_init(&target);
    bool linked = false;
    for (int attempt = 0; attempt < ATTEMPT_LIMIT && !linked; attempt++, self->stride *= 0.6) {
        tube ray;
        site_set(&target, &self->at);
        walker_aim(&target, guess, self, direction, 0, attempt);
        for (int i = 0; i < chart.count; i++)
            guess[chart.columns[i]] =
                ball_exact(self->stride / dense_norm(direction, n) * direction[chart.columns[i]]);
        if (!certify_ray(&ray, &chart, self->model, &tip, &self->at, guess) ||
            !goes_down(&ray, self->model, &tip, shape, other))
            continue;
        memcpy(departure, ray.tangent, sizeof ray.tangent);
        linked = walker_finish_link(self, &target, &chart, ray.tangent);
        lagrangian_expand(self->model, &self->at, self->model->land.precision);
    }
    site_clear(&target);
    return linked && walker_fit_multipliers(self);
}

/* Whether the polynomial has the sign on the segment from the node, and on the side opposite to `other`. */
static bool segment_has_sign(walker *self, int poly, int sign, const ball *move, const ball *other)
{
    int n = self->path.variable_count;
    double box[MAX_UNKNOWNS];
    ball_matrix form = {{{0, 0}}};
    for (int i = 0; i < n; i++)
        box[i] = round_up(self->at.radius[i] + ball_magnitude(move[i]));
    if (!lagrangian_enclose(self->model, box))
        return false;
    add_hessian(form, ball_exact(sign), self->model->jets + poly);
    return ball_sign(form_product(form, move, move, n)) > 0 &&
           (other == NULL || ball_sign(form_product(form, move, other, n)) < 0);
}

bool walker_push_from_node(walker *self, int poly, int sign, const double *direction, ball *departure,
                           const ball *other)
{
    subsystem chart;
    site target;
    walker_chart(&chart, self);
    site_init(&target);
    self->model->land.barriers &= ~index_bit(poly);
    lagrangian_expand(self->model, &self->at, self->model->land.precision);
    bool linked = false;
    for (int attempt = 0; attempt < ATTEMPT_LIMIT && !linked; attempt++, self->stride *= 0.6) {
        walker_aim(&target, departure, self, direction, 0, attempt);
        linked = segment_has_sign(self, poly, sign, departure, other) &&
                 walker_finish_link(self, &target, &chart, departure);
    }
    self->model->land.barriers |= index_bit(poly);
    site_clear(&target);
    return linked;
}

/* Sets `gap` to the walker's position less the node's, and returns its length. */
static double measure_gap(ball *gap, const walker *self, const site *node)
{
    arb_t here;
    arb_t there;
    arb_init(here);
    arb_init(there);
    double length = 0;
    for (int i = 0; i < self->path.variable_count; i++) {
        site_get_coordinate(here, &self->at, i);
        site_get_coordinate(there, node, i);
        arb_sub(here, here, there, self->model->land.precision);
        gap[i] = ball_from_arb(here);
        length = fmax(length, fabs(gap[i].mid));
    }
    arb_clear(here);
    arb_clear(there);
    return length;
}

bool walker_land(walker *self)
{
    const site *node = NULL;
    ball gap[MAX_UNKNOWNS] = {{0, 0}};
    double least = INFINITY;
    for (slong i = 0; i < self->node_count; i++) {
        double length = measure_gap(gap, self, self->nodes[i]);
        node = length < least ? self->nodes[i] : node;
        least = fmin(least, length);
    }
    if (node == NULL)
        return false;
    measure_gap(gap, self, node);

    /* The walker solves the blown-up equations at s = 1, so it is the end of the ray. */
    apex tip;
    subsystem chart;
    tube ray;
    ball offset[MAX_UNKNOWNS];
    for (int i = 0; i < MAX_UNKNOWNS; i++)
        offset[i] = (ball){0, node->radius[i]};
    if (!apex_init(&tip, self->model, node) || !choose_chart(&chart, self, &tip, gap) ||
        !certify_ray(&ray, &chart, self->model, &tip, node, gap) ||
        !walker_stays_low(self, offset, &ray, false))
        return false;
    site_set(&self->at, node);
    walker_begin_leg(self, walker_variables(self, 0, self->dimension), 0);
    walker_end_leg(self, 0);
    return true;
}
