/* The systems are in Lagrange's form, which keeps their degrees low. Their unknowns are the variables, the
 * inverse of the barrier, a multiplier for each violated term, and the weight. */
#include "roadmap/deform/polar.h"

#include "base/array.h"
#include "ideal/ideal.h"
#include "ideal/solve/family.h"
#include "roadmap/morse/strata.h"

enum { INEQUALITY_LIMIT = 12, VERTEX_BITS = 112, UNIT = 1 << CENTRE_SHIFT };

/* G where the terms of `factors` are the violated ones. */
typedef struct {
    const penalty *function;
    index_set factors;
    slong first_multiplier;
    poly_set violated; /* in the ring of the unknowns */
    slong scales[MAX_UNKNOWNS];
} branch;

static void branch_init(branch *self, const penalty *function, index_set violated, bool with_multipliers,
                        bool with_weight)
{
    const poly_ring *space = function->set->ring;
    *self = (branch){.function = function, .factors = function->equations | violated};
    self->first_multiplier = space->count + (penalty_barrier(function) != NULL);
    slong count = self->first_multiplier + with_multipliers * __builtin_popcount(self->factors) + with_weight;
    poly_ring *ring = ring_extend(space, count - space->count, "m");
    poly_set_init(&self->violated, ring);
    for (const penalty_term *term = function->terms; term < function->terms + function->term_count; term++) {
        if (term->kind == TERM_BARRIER || !index_set_has(self->factors, term->factor))
            continue;
        self->scales[self->violated.count] = term->scale;
        poly_map(poly_set_push(&self->violated), ring, term->poly, space, NULL);
    }
    ring_release(ring);
}

/* sum += 2^shift * factor * unknown^power. */
static void add_product(fmpz_mpoly_t sum, const fmpz_mpoly_t factor, slong shift, slong unknown, ulong power,
                        const poly_ring *ring)
{
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_gen(term, unknown, ring->z);
    fmpz_mpoly_pow_ui(term, term, power, ring->z);
    fmpz_mul_2exp(term->coeffs, term->coeffs, shift);
    fmpz_mpoly_mul(term, term, factor, ring->z);
    fmpz_mpoly_add(sum, sum, term, ring->z);
    fmpz_mpoly_clear(term, ring->z);
}

/* UNIT^2 times the squared distance from the centre. */
static void squared_distance(fmpz_mpoly_t sum, const penalty *function, const poly_ring *ring)
{
    fmpz_mpoly_t offset;
    fmpz_mpoly_init(offset, ring->z);
    fmpz_mpoly_zero(sum, ring->z);
    for (slong i = 0; i < function->variable_count; i++) {
        fmpz_mpoly_gen(offset, i, ring->z);
        fmpz_mpoly_scalar_mul_si(offset, offset, UNIT, ring->z);
        fmpz_mpoly_sub_si(offset, offset, function->centre[i], ring->z);
        fmpz_mpoly_mul(offset, offset, offset, ring->z);
        fmpz_mpoly_add(sum, sum, offset, ring->z);
    }
    fmpz_mpoly_clear(offset, ring->z);
}

/* Appends the equation of the barrier's inverse, given which the derivatives of `potential` in the variables
 * are UNIT^2 times those of the height. */
static void height_potential(fmpz_mpoly_t potential, poly_set *system, const penalty *function)
{
    const poly_ring *ring = system->ring;
    const penalty_term *barrier = penalty_barrier(function);
    squared_distance(potential, function, ring);
    if (barrier == NULL)
        return;
    fmpz_mpoly_t negated;
    fmpz_mpoly_init(negated, ring->z);
    poly_map(negated, ring, barrier->poly, function->set->ring, NULL);
    fmpz_mpoly_neg(negated, negated, ring->z);
    add_product(potential, negated, barrier->scale + 2 * (slong)CENTRE_SHIFT, function->variable_count, 2,
                ring);
    fmpz_mpoly_struct *equation = poly_set_push(system);
    fmpz_mpoly_one(equation, ring->z);
    add_product(equation, negated, 0, function->variable_count, 1, ring);
    fmpz_mpoly_clear(negated, ring->z);
}

static void append_gradient(poly_set *system, const branch *self)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t potential;
    fmpz_mpoly_init(potential, ring->z);
    height_potential(potential, system, self->function);
    for (slong k = 0; k < self->violated.count; k++)
        add_product(potential, self->violated.items + k, 2 * CENTRE_SHIFT + 1, self->first_multiplier + k, 1,
                    ring);
    for (slong i = 0; i < self->function->variable_count; i++) {
        fmpz_mpoly_struct *row = poly_set_push(system);
        fmpz_mpoly_derivative(row, potential, i, ring->z);
        poly_remove_content(row, ring);
    }
    fmpz_mpoly_clear(potential, ring->z);
}

/* The multiplier of p is weight * p / 4^scale. The weight is the last unknown, or the function's own. */
static void append_multipliers(poly_set *system, const branch *self, bool weight_is_unknown)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t minus_one;
    fmpz_mpoly_init(minus_one, ring->z);
    fmpz_mpoly_set_si(minus_one, -1, ring->z);
    for (slong k = 0; k < self->violated.count; k++) {
        fmpz_mpoly_struct *row = poly_set_push(system);
        add_product(row, self->violated.items + k, weight_is_unknown ? 0 : self->function->weight_bits,
                    ring->count - 1, weight_is_unknown, ring);
        add_product(row, minus_one, 2 * self->scales[k], self->first_multiplier + k, 1, ring);
        poly_remove_content(row, ring);
    }
    fmpz_mpoly_clear(minus_one, ring->z);
}

static void append_level(poly_set *system, const branch *self, const fmpz_t level)
{
    const poly_ring *ring = system->ring;
    const penalty_term *barrier = penalty_barrier(self->function);
    slong shift = 2 * (slong)CENTRE_SHIFT;
    fmpz_mpoly_t constant;
    fmpz_mpoly_init(constant, ring->z);
    fmpz_mpoly_struct *row = poly_set_push(system);
    squared_distance(row, self->function, ring);
    for (slong k = 0; k < self->violated.count; k++)
        add_product(row, self->violated.items + k, shift, self->first_multiplier + k, 1, ring);
    fmpz_mpoly_one(constant, ring->z);
    if (barrier != NULL)
        add_product(row, constant, shift + barrier->scale, self->function->variable_count, 1, ring);
    fmpz_mpoly_set_fmpz(constant, level, ring->z);
    fmpz_mpoly_neg(constant, constant, ring->z);
    add_product(row, constant, shift, 0, 0, ring);
    fmpz_mpoly_clear(constant, ring->z);
}

static rq_status refuse_centre(rq_context *context)
{
    return context_fail(context, RQ_UNSUPPORTED, "no generic centre was found for the deformation");
}

/* Steps through the subsets of the inequalities, from the empty one. False after the last. */
static bool next_subset(index_set *subset, const penalty *function)
{
    *subset = (*subset - function->inequalities) & function->inequalities;
    return *subset != 0;
}

/* Where the gradients of the height and of the violated terms are dependent: all of the polar curve. */
static rq_status append_minors(poly_set *system, const branch *self, rq_context *context)
{
    slong n = self->function->variable_count;
    bool variables[MAX_UNKNOWNS + 1] = {false};
    memset(variables, true, n);
    poly_set rows;
    poly_set_init(&rows, system->ring);
    poly_set_append_all(&rows, &self->violated);
    height_potential(poly_set_push(&rows), system, self->function);
    rq_status status =
        rows.count > n ? RQ_OK : ideal_jacobian_minors(system, &rows, variables, rows.count, context);
    poly_set_clear(&rows);
    return status;
}

/* The Zariski closure of the polar curve. One multiplier is as free as the weight. */
static rq_status append_closure(poly_set *system, const penalty *function, index_set violated,
                                rq_context *context)
{
    bool several = __builtin_popcount(function->equations | violated) > 1;
    branch self;
    poly_set curve;
    branch_init(&self, function, violated, true, several);
    poly_set_init(&curve, self.violated.ring);
    append_gradient(&curve, &self);
    if (several)
        append_multipliers(&curve, &self, true);
    bool *eliminated = array_new(bool, curve.ring->count);
    for (slong i = self.first_multiplier; i < curve.ring->count; i++)
        eliminated[i] = true;
    rq_status status = ideal_eliminate(&curve, &curve, eliminated, context);
    if (status == RQ_OK)
        poly_set_append_all(system, &curve);
    rq_free(eliminated);
    poly_set_clear(&curve);
    poly_set_clear(&self.violated);
    return status;
}

/* The minors serve unless the singular locus is infinite. The closure meets it in finitely many points. */
static rq_status solve_limits(point_list *points, poly_set *system, const branch *self, rq_context *context)
{
    const penalty *function = self->function;
    bool finite = false;
    rq_status status = RQ_OK;
    for (int closure = 0; closure < 2 && status == RQ_OK && !finite; closure++) {
        poly_set_truncate(system, 0);
        poly_set_append_all(system, &self->violated);
        status = closure ? append_closure(system, function, self->factors & function->inequalities, context)
                         : append_minors(system, self, context);
        if (status == RQ_OK)
            status = solve_real(points, &finite, system, function->set->ring, context);
    }
    return status == RQ_OK && !finite ? refuse_centre(context) : status;
}

/* A number of bits at which the points, which differ, are well apart. */
static slong separating_bits(const point_list *points, slong n)
{
    arb_ptr boxes = _arb_vec_init(points->count * n);
    slong bits = VERTEX_BITS / 2;
    for (bool apart = false; !apart;) {
        bits *= 2;
        apart = true;
        for (slong i = 0; i < points->count * n; i++) {
            point_enclose(boxes + i, points->items[i / n], i % n, bits);
            arb_add_error_2exp_si(boxes + i, 4 - bits);
        }
        for (slong i = 0; i < points->count * points->count && apart; i++) {
            slong k = 0;
            while (k < n &&
                   arb_overlaps(boxes + i / points->count * n + k, boxes + i % points->count * n + k))
                k++;
            apart = k < n || i / points->count == i % points->count;
        }
    }
    _arb_vec_clear(boxes, points->count * n);
    return bits;
}

static rq_status add_limits(limit_list *limits, const penalty *function, index_set violated,
                            rq_context *context)
{
    branch self;
    point_list points;
    branch_init(&self, function, violated, false, false);
    point_list_init(&points);
    array_reserve(limits->systems, limits->system_capacity, limits->system_count + 1);
    poly_set *system = limits->systems + limits->system_count++;
    poly_set_init(system, self.violated.ring);
    rq_status status = solve_limits(&points, system, &self, context);
    slong bits = status == RQ_OK ? separating_bits(&points, function->variable_count) : 0;
    for (slong i = 0; i < points.count && status == RQ_OK; i++) {
        basic_set signs;
        status = basic_at_point(&signs, points.items[i], function->set, self.factors, context);
        if (status != RQ_OK || !basic_contains(function->basic, signs))
            continue;
        array_reserve(limits->items, limits->capacity, limits->count + 1);
        limits->items[limits->count++] =
            (limit_point){rq_point_copy(points.items[i]), signs, limits->system_count - 1, bits};
    }
    point_list_clear(&points);
    poly_set_clear(&self.violated);
    return status;
}

rq_status polar_limits(limit_list *limits, const penalty *function, rq_context *context)
{
    if (__builtin_popcount(function->inequalities) > INEQUALITY_LIMIT)
        return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d weak inequalities",
                            INEQUALITY_LIMIT);
    rq_status status = RQ_OK;
    index_set violated = 0;
    do
        status = add_limits(limits, function, violated, context);
    while (status == RQ_OK && next_subset(&violated, function));
    return status;
}

void limit_list_clear(limit_list *list)
{
    for (slong i = 0; i < list->count; i++)
        rq_point_free(list->items[i].point);
    for (slong i = 0; i < list->system_count; i++)
        poly_set_clear(list->systems + i);
    rq_free(list->items);
    rq_free(list->systems);
}

/* Makes the weight more than twice each real root. */
static rq_status exceed_roots(penalty *function, const fmpz_poly_t weights, rq_context *context)
{
    algebraic_list roots;
    fmpq_t half;
    algebraic_list_init(&roots);
    fmpq_init(half);
    fmpq_set_si(half, 1, 2);
    fmpq_mul_2exp(half, half, function->weight_bits);
    rq_status status = algebraic_list_add_roots(&roots, weights, context);
    while (roots.count > 0 && algebraic_compare_fmpq(roots.items + roots.count - 1, half) >= 0) {
        fmpq_mul_2exp(half, half, 1);
        function->weight_bits++;
    }
    fmpq_clear(half);
    algebraic_list_clear(&roots);
    return status;
}

static rq_status raise_weight(penalty *function, index_set violated, const fmpz_t level, rq_context *context)
{
    branch self;
    branch_init(&self, function, violated, true, true);
    const poly_ring *ring = self.violated.ring;
    poly_set system;
    fmpz_mpoly_t weight;
    fmpz_poly_t weights;
    poly_set_init(&system, ring);
    fmpz_mpoly_init(weight, ring->z);
    fmpz_poly_init(weights);
    append_gradient(&system, &self);
    append_multipliers(&system, &self, true);
    append_level(&system, &self, level);
    fmpz_mpoly_gen(weight, ring->count - 1, ring->z);
    bool finite = false;
    rq_status status = ideal_minimal_polynomial(weights, &finite, &system, weight, context);
    if (status == RQ_OK)
        status = finite ? exceed_roots(function, weights, context) : refuse_centre(context);
    fmpz_poly_clear(weights);
    fmpz_mpoly_clear(weight, ring->z);
    poly_set_clear(&system);
    poly_set_clear(&self.violated);
    return status;
}

rq_status polar_choose_weight(penalty *function, const fmpz_t level, rq_context *context)
{
    rq_status status = RQ_OK;
    index_set violated = 0;
    /* A critical point that violates nothing is a limit, and the level is above those. */
    do
        if ((function->equations | violated) != 0)
            status = raise_weight(function, violated, level, context);
    while (status == RQ_OK && next_subset(&violated, function));
    return status;
}

/* Whether exactly the inequalities of the branch are violated, and the strict ones hold. */
static rq_status lies_on_branch(bool *lies, rq_point *point, const branch *self, rq_context *context)
{
    const penalty *function = self->function;
    rq_status status = RQ_OK;
    *lies = true;
    for (slong i = 0; i < function->set->factors.count && status == RQ_OK && *lies; i++) {
        relation signs = basic_relation(function->basic, i);
        int sign = 0;
        if (signs == RELATION_EQ || signs == RELATION_ALWAYS)
            continue;
        status = point_sign(&sign, point, function->set->factors.items + i, context);
        if (status == RQ_OK && sign == 0)
            status = refuse_centre(context);
        *lies = relation_holds(signs, sign) != index_set_has(self->factors, i);
    }
    return status;
}

static rq_status add_critical_points(point_list *points, const penalty *function, index_set violated,
                                     rq_context *context)
{
    branch self;
    poly_set system;
    point_list solutions;
    branch_init(&self, function, violated, true, false);
    poly_set_init(&system, self.violated.ring);
    point_list_init(&solutions);
    append_gradient(&system, &self);
    append_multipliers(&system, &self, false);
    bool finite = false;
    rq_status status = solve_real(&solutions, &finite, &system, function->set->ring, context);
    if (status == RQ_OK && !finite)
        status = refuse_centre(context);
    for (slong i = 0; i < solutions.count && status == RQ_OK; i++) {
        bool lies = false;
        status = lies_on_branch(&lies, solutions.items[i], &self, context);
        if (status == RQ_OK && lies)
            point_list_push(points, rq_point_copy(solutions.items[i]));
    }
    point_list_clear(&solutions);
    poly_set_clear(&system);
    poly_set_clear(&self.violated);
    return status;
}

rq_status polar_critical_points(point_list *points, const penalty *function, rq_context *context)
{
    rq_status status = RQ_OK;
    index_set violated = 0;
    do
        status = add_critical_points(points, function, violated, context);
    while (status == RQ_OK && next_subset(&violated, function));
    return status;
}
