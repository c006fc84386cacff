/* Solving for the critical points of G, and certifying the index of each. */
#include "roadmap/morse/critical.h"

#include "base/array.h"
#include "base/text.h"

enum { LEAST_PRECISION = 128, MOST_PRECISION = 448, EXTRA_BITS = 32, SCALE_LIMIT = 20 };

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

/* About the logarithm of the set's size, by Fujiwara's bound on roots. A G of another size is as sound, but
 * it is nearly flat or hugs the walls, and the steps get short. */
static slong estimate_scale(const road_set *set)
{
    ulong exponents[MAX_UNKNOWNS];
    slong scale = 0;
    for (const fmpz_mpoly_struct *poly = set->factors.items; poly < set->factors.items + set->factors.count;
         poly++) {
        slong degree = fmpz_mpoly_total_degree_si(poly, set->ring->z);
        slong *bits = array_new(slong, degree + 1);
        for (slong term = 0; term < poly->length; term++) {
            fmpz_mpoly_get_term_exp_ui(exponents, poly, term, set->ring->z);
            slong drop = degree;
            for (slong i = 0; i < set->ring->count; i++)
                drop -= (slong)exponents[i];
            bits[drop] = FLINT_MAX(bits[drop], (slong)fmpz_bits(poly->coeffs + term));
        }
        for (slong drop = 1; drop <= degree; drop++)
            scale = FLINT_MAX(scale, (bits[drop] - bits[0]) / drop);
        rq_free(bits);
    }
    return FLINT_MIN(scale, SCALE_LIMIT);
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

/* An odd multiple of the scale. Sets are often symmetric, so its size differs from those before it. */
static slong draw_centre(const slong *centre, slong index, slong range, slong scale, rq_context *context)
{
    for (;;) {
        slong value = (2 * (draw_below(2 * range, context) - range) + 1) * scale;
        slong same = FLINT_MAX(0, index - range / 2);
        while (same < index && FLINT_ABS(centre[same]) != FLINT_ABS(value))
            same++;
        if (same == index)
            return value;
    }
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
    slong scale = WORD(1) << estimate_scale(set);
    for (slong i = 0; i < MAX_UNKNOWNS; i++) {
        self->land.centre[i] = draw_centre(self->land.centre, i, range, scale, context);
        self->land.weights[i] = 4 * (8 + draw_below(range, context)) * scale * scale;
    }
    poly_ring *ring = ring_extend(set->ring, set->factors.count, "m");
    poly_set_init(&self->system, ring);
    poly_set_init(&self->singular, set->ring);
    ring_release(ring);
    build_system(self, set);
}

void manifold_clear(manifold *self)
{
    for (slong i = 0; i < self->count; i++) {
        site_clear(&self->points[i].at);
        rq_free(self->points[i].shape);
    }
    rq_free(self->nodes);
    poly_set_clear(&self->singular);
    rq_free(self->points);
    poly_set_clear(&self->system);
}

/* The Hessian of G on the manifold is that of L on the kernel of the equations' gradients. */
static bool certify_index(critical_point *point, lagrangian *model)
{
    ball_matrix rows;
    subspace tangent;
    int count = model->equation_count;
    lagrangian_equation_gradients(rows, model);
    if (subspace_kernel(&tangent, NULL, rows, count, count, model->land.variable_count) < 0)
        return false;
    point->index = subspace_diagonalize(&tangent, model->hessian);
    return point->index == 0 || (point->index > 0 && subspace_direction(point->downhill, &tangent, -1));
}

static critical_point *push_point(manifold *self, rq_point *solution, sign_vector signs)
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
    return point;
}

static rq_status add_point(manifold *self, rq_point *solution, sign_vector signs, rq_context *context)
{
    critical_point *point = push_point(self, solution, signs);
    if (self->dimension == 0)
        return RQ_OK;
    walker probe;
    walker_init(&probe, &self->land, &point->at, context);
    bool certain = walker_orient(&probe, 0) && certify_index(point, probe.model);
    walker_clear(&probe);
    return certain
               ? RQ_OK
               : context_fail(context, RQ_UNSUPPORTED, "a critical point could not be proved nondegenerate");
}

static rq_status add_nodes(manifold *self, const road_set *set, const sign_list *strata, rq_context *context)
{
    self->nodes = array_new(const site *, strata->singular_count);
    for (slong i = 0; i < strata->singular_count; i++) {
        const singular_point *singular = strata->singular + i;
        if (singular->signs.zero != self->land.equations)
            continue;
        critical_point *point = push_point(self, singular->point, singular->signs);
        point->node = singular->point;
        point->shape = array_new(node_shape, 1);
        self->nodes[self->node_count++] = &point->at;
        if (!node_classify(point->shape, &self->land, &point->at))
            return context_fail(
                context, RQ_UNSUPPORTED,
                "the set has a point where its polynomials have dependent gradients, and which is "
                "not proved to be a node");
        point->index = point->shape->index;
    }
    return self->node_count == 0 ? RQ_OK
                                 : singular_system(&self->singular, set, self->land.equations, context);
}

/* Makes room for `extra` more points, which moves the nodes. */
static void reserve_points(manifold *self, slong extra)
{
    self->points = flint_realloc(self->points, (self->count + extra + 1) * sizeof *self->points);
    for (slong i = 0; i < self->node_count; i++)
        self->nodes[i] = &self->points[i].at;
}

static bool passes_through_centre(const manifold *self, const road_set *set)
{
    fmpq *centre = _fmpq_vec_init(set->ring->count);
    for (slong i = 0; i < set->ring->count; i++)
        fmpq_set_si(centre + i, self->land.centre[i], UWORD(1) << CENTRE_SHIFT);
    bool passes = poly_sign_at(set->factors.items, centre, set->ring) == 0;
    _fmpq_vec_clear(centre, set->ring->count);
    return passes;
}

/* On one hypersurface without real singular points, the multiplier may move from the gradient to the
 * distance. The real solutions stay the same, and the leading terms no longer cancel, which makes the basis
 * far cheaper. */
static rq_status solve_hypersurface(point_list *solutions, bool *finite, const manifold *self,
                                    const road_set *set, rq_context *context)
{
    const poly_ring *ring = self->system.ring;
    slong n = set->ring->count;
    poly_set system;
    fmpz_mpoly_t distance;
    fmpz_mpoly_t multiplier;
    poly_set_init(&system, ring);
    fmpz_mpoly_init(distance, ring->z);
    fmpz_mpoly_init(multiplier, ring->z);
    poly_set_append_all(&system, &self->system);
    fmpz_mpoly_gen(multiplier, n, ring->z);
    for (fmpz_mpoly_struct *row = system.items; row < system.items + n; row++) {
        poly_coefficient(distance, row, n, 0, ring);
        fmpz_mpoly_derivative(row, row, n, ring->z);
        fmpz_mpoly_mul(distance, distance, multiplier, ring->z);
        fmpz_mpoly_add(row, row, distance, ring->z);
    }
    rq_status status = solve_real(solutions, finite, &system, set->ring, context);
    fmpz_mpoly_clear(distance, ring->z);
    fmpz_mpoly_clear(multiplier, ring->z);
    poly_set_clear(&system);
    return status;
}

rq_status manifold_solve(manifold *self, const road_set *set, const sign_list *strata, rq_context *context)
{
    point_list solutions;
    point_list_init(&solutions);
    bool finite = false;
    self->points = array_new(critical_point, strata->singular_count);
    rq_status status = add_nodes(self, set, strata, context);
    bool hypersurface = set->factors.count == 1 && self->land.equations == 1 && self->node_count == 0;
    if (status == RQ_OK && hypersurface && !passes_through_centre(self, set))
        status = solve_hypersurface(&solutions, &finite, self, set, context);
    if (status == RQ_OK && !finite)
        status = solve_real(&solutions, &finite, &self->system, set->ring, context);
    if (status == RQ_OK && !finite)
        status =
            context_fail(context, RQ_UNSUPPORTED, "a stratum has infinitely many complex critical points");
    reserve_points(self, solutions.count);
    for (slong i = 0; i < solutions.count && status == RQ_OK; i++) {
        sign_vector signs;
        status = signs_at_point(&signs, solutions.items[i], set, self->land.equations, context);
        if (status == RQ_OK && sign_list_has(strata, signs))
            status = add_point(self, solutions.items[i], signs, context);
    }
    point_list_clear(&solutions);
    return status;
}

slong manifold_find_terminal(const manifold *self, const site *at)
{
    slong found = -1;
    for (slong i = 0; i < self->count; i++) {
        if (!sites_overlap(&self->points[i].at, at, self->land.variable_count))
            continue;
        if (found >= 0 || !is_terminal(self->points + i))
            return -1;
        found = i;
    }
    return found;
}

char *manifold_describe_nodes(const manifold *self, road_graph *graph)
{
    text_buffer text;
    text_init(&text);
    for (slong i = 0; i < self->singular.count; i++)
        text_format(&text, "%s%s = 0", i > 0 ? " and " : "",
                    road_name_polynomial(graph, self->singular.items + i, self->singular.ring));
    return text_release(&text);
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
