/* Solving for the critical points of G, and certifying the index of each. */
#include "roadmap/critical.h"

#include "base/array.h"
#include "base/text.h"

enum { LEAST_PRECISION = 128, MOST_PRECISION = 448, EXTRA_BITS = 32 };

static slong draw_below(slong limit, rq_context *context)
{
    return (slong)((n_randlimb(context->random) >> 32) % (ulong)limit);
}

/* Features of a set are rarely finer than its coefficients are long. */
static slong working_precision(const road_set *set, int spread)
{
    slong bits = 0;
    for (slong i = 0; i < set->factors.count; i++)
        bits = FLINT_MAX(bits, FLINT_ABS(fmpz_mpoly_max_bits(set->factors.items + i)));
    return FLINT_MIN(FLINT_MAX(LEAST_PRECISION, 2 * bits + 32) + 64 * spread, MOST_PRECISION);
}

static void build_system(manifold *self, const road_set *set)
{
    const poly_ring *ring = self->system.ring;
    slong n = set->ring->count;
    fmpz_mpoly_t multiplier;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(multiplier, ring->z);
    fmpz_mpoly_init(term, ring->z);
    /* The multipliers take up a common factor, which makes the centre integral. */
    slong unit = WORD(1) << CENTRE_SHIFT;
    for (slong i = 0; i < n; i++) {
        fmpz_mpoly_struct *row = poly_set_push(&self->system);
        fmpz_mpoly_gen(row, i, ring->z);
        fmpz_mpoly_scalar_mul_si(row, row, unit, ring->z);
        fmpz_mpoly_sub_si(row, row, self->land.centre[i], ring->z);
    }
    for (slong factor = 0; factor < set->factors.count; factor++) {
        fmpz_mpoly_struct *poly = poly_set_push(&self->system);
        poly_map(poly, ring, set->factors.items + factor, set->ring, NULL);
        fmpz_mpoly_gen(multiplier, n + factor, ring->z);
        for (slong i = 0; i < n; i++) {
            fmpz_mpoly_derivative(term, poly, i, ring->z);
            fmpz_mpoly_mul(term, term, multiplier, ring->z);
            fmpz_mpoly_sub(self->system.items + i, self->system.items + i, term, ring->z);
        }
        if (index_set_has(self->land.barriers, factor)) {
            fmpz_mpoly_mul(poly, poly, multiplier, ring->z);
            fmpz_mpoly_sub_si(poly, poly, self->land.weights[factor] * unit / 2, ring->z);
        }
    }
    fmpz_mpoly_clear(multiplier, ring->z);
    fmpz_mpoly_clear(term, ring->z);
}

void manifold_init(manifold *self, const road_set *set, const jet_plan *plans, index_set zero, int spread,
                   rq_context *context)
{
    *self = (manifold){.dimension = (int)set->ring->count - __builtin_popcount(zero)};
    self->land = (landscape){.plans = plans,
                             .poly_count = (int)set->factors.count,
                             .variable_count = (int)set->ring->count,
                             .equations = zero,
                             .barriers = index_range(set->factors.count) & ~zero,
                             .precision = working_precision(set, spread)};
    slong range = WORD(16) << spread;
    for (slong i = 0; i < MAX_UNKNOWNS; i++) {
        self->land.centre[i] = 2 * (draw_below(2 * range, context) - range) + 1;
        self->land.weights[i] = 8 + draw_below(range, context);
    }
    poly_ring *ring = ring_extend(set->ring, set->factors.count, "m");
    poly_set_init(&self->system, ring);
    ring_release(ring);
    build_system(self, set);
}

void manifold_clear(manifold *self)
{
    for (slong i = 0; i < self->count; i++)
        site_clear(&self->points[i].at);
    rq_free(self->points);
    poly_set_clear(&self->system);
}

/* Encloses the tangent vector whose free coordinates are `free`, scaled so that it hardly leaves the point.
 */
static bool lift_tangent(ball *tangent, const double *free, const subsystem *chart, walker *probe)
{
    lagrangian *model = probe->model;
    double scale = ldexp(1, -(int)model->land.precision / 2);
    ball offset[MAX_UNKNOWNS];
    ball move[MAX_UNKNOWNS];
    tube step;
    for (int i = 0; i < model->size; i++) {
        offset[i] = (ball){0, probe->at.radius[i]};
        move[i] = ball_exact(0);
    }
    for (int k = 0; k < probe->dimension; k++)
        move[probe->order[k]] = ball_exact(scale * free[k]);
    subsystem_complete(move, chart, model);
    if (!krawczyk_tube(&step, chart, model, offset, move))
        return false;
    for (int i = 0; i < model->size; i++)
        tangent[i] = ball_mul(step.tangent[i], ball_exact(1 / scale));
    return true;
}

typedef ball tangent_basis[MAX_UNKNOWNS][MAX_UNKNOWNS];

/* A basis of the tangent space in which the Hessian of G is nearly diagonal. */
static bool principal_directions(tangent_basis basis, walker *probe)
{
    int d = probe->dimension;
    subsystem chart;
    matrix form;
    matrix vectors;
    walker_chart(&chart, probe);
    if (!subsystem_invert(&chart, probe->model))
        return false;
    for (int i = 0; i < d; i++) {
        for (int j = 0; j < probe->model->size; j++)
            basis[i][j] = ball_exact(j == probe->order[i]);
        subsystem_complete(basis[i], &chart, probe->model);
        for (int j = 0; j <= i; j++)
            form[i][j] = form[j][i] = lagrangian_form(probe->model, basis[i], basis[j]).mid;
    }
    dense_diagonalize(vectors, form, d);
    for (int i = 0; i < d; i++)
        if (!lift_tangent(basis[i], vectors[i], &chart, probe))
            return false;
    return true;
}

/* By Gershgorin's theorem, a form whose scaled diagonal dominates has the inertia of that diagonal. */
static bool certify_index(critical_point *point, tangent_basis basis, const walker *probe)
{
    double size[MAX_UNKNOWNS];
    point->index = 0;
    for (int i = 0; i < probe->dimension; i++) {
        ball diagonal = lagrangian_form(probe->model, basis[i], basis[i]);
        if (ball_sign(diagonal) == 0)
            return false;
        size[i] = sqrt(ball_least_magnitude(diagonal));
        if (ball_sign(diagonal) > 0)
            continue;
        point->index++;
        for (int j = 0; j < probe->model->land.variable_count; j++)
            point->downhill[j] = basis[i][j].mid;
    }
    for (int i = 0; i < probe->dimension; i++) {
        double rest = 0;
        for (int j = 0; j < probe->dimension; j++)
            if (j != i)
                rest += ball_magnitude(lagrangian_form(probe->model, basis[i], basis[j])) / size[i] / size[j];
        if (!(rest < 0.99))
            return false;
    }
    return true;
}

static bool classify(critical_point *point, const manifold *self, rq_context *context)
{
    if (self->dimension == 0)
        return true;
    walker probe;
    tangent_basis basis;
    walker_init(&probe, &self->land, &point->at, context);
    bool certain = walker_orient(&probe, 0) && principal_directions(basis, &probe) &&
                   certify_index(point, basis, &probe);
    walker_clear(&probe);
    return certain;
}

static rq_status barrier_signs(sign_vector *signs, rq_point *solution, const manifold *self,
                               const road_set *set, rq_context *context)
{
    *signs = (sign_vector){self->land.equations, 0};
    rq_status status = context_poll(context);
    for (slong factor = 0; factor < set->factors.count && status == RQ_OK; factor++) {
        int sign = 0;
        if (index_set_has(self->land.barriers, factor))
            status = point_sign(&sign, solution, set->factors.items + factor, context);
        signs->negative |= sign < 0 ? index_bit(factor) : 0;
    }
    return status;
}

static rq_status add_point(manifold *self, rq_point *solution, sign_vector signs, rq_context *context)
{
    critical_point *point = self->points + self->count++;
    *point = (critical_point){.signs = signs, .vertex = -1};
    site_init(&point->at);
    arb_t coordinate;
    arb_init(coordinate);
    for (int i = 0; i < self->land.variable_count; i++) {
        point_enclose(coordinate, solution, i, self->land.precision + EXTRA_BITS);
        arb_trim(coordinate, coordinate);
        site_set_coordinate(&point->at, i, coordinate);
    }
    arb_clear(coordinate);
    if (!classify(point, self, context))
        return context_fail(context, RQ_UNSUPPORTED, "a critical point could not be proved nondegenerate");
    return RQ_OK;
}

rq_status manifold_solve(manifold *self, const road_set *set, const sign_list *strata, rq_context *context)
{
    point_list solutions;
    point_list_init(&solutions);
    bool finite = false;
    rq_status status = solve_real(&solutions, &finite, &self->system, set->ring, context);
    if (status == RQ_OK && !finite)
        status =
            context_fail(context, RQ_UNSUPPORTED, "a stratum has infinitely many complex critical points");
    self->points = array_new(critical_point, solutions.count);
    for (slong i = 0; i < solutions.count && status == RQ_OK; i++) {
        sign_vector signs;
        status = barrier_signs(&signs, solutions.items[i], self, set, context);
        if (status == RQ_OK && sign_list_has(strata, signs))
            status = add_point(self, solutions.items[i], signs, context);
    }
    point_list_clear(&solutions);
    return status;
}

slong manifold_find_minimum(const manifold *self, const site *at)
{
    slong found = -1;
    for (slong i = 0; i < self->count; i++) {
        if (!sites_overlap(&self->points[i].at, at, self->land.variable_count))
            continue;
        if (found >= 0 || self->points[i].index > 0)
            return -1;
        found = i;
    }
    return found;
}

char *manifold_describe(const manifold *self, index_set tied, const char **names, road_graph *graph)
{
    const poly_ring *ring = self->system.ring;
    slong n = self->land.variable_count;
    text_buffer text;
    text_init(&text);
    for (slong i = n; tied != 0 && i < ring->count; i++)
        text_format(&text, "%s%s%s", i == n ? "exists " : "", ring->names[i],
                    i + 1 < ring->count ? ", " : ": ");
    const char *separator = "";
    for (slong i = 0; i < self->system.count; i++) {
        if (i < n ? !index_set_has(tied, i) : tied == 0 && !index_set_has(self->land.equations, i - n))
            continue;
        if (names[i] == NULL)
            names[i] = road_name_polynomial(graph, self->system.items + i, ring);
        text_format(&text, "%s%s = 0", separator, names[i]);
        separator = " and ";
    }
    if (text.length == 0)
        text_append(&text, "true");
    return text_release(&text);
}
