/* The systems are in Lagrange's form, which keeps their degrees low. Their unknowns are the variables, the
 * inverse of the barrier, a multiplier for each violated term, and at times the weight. */
#include "roadmap/deform/polar.h"

#include "base/array.h"
#include "ideal/ideal.h"
#include "ideal/solve/parametrization.h"
#include "roadmap/morse/strata.h"
#include "sample/solutions.h"

enum { VERTEX_BITS = 112, SUSPECT_BITS = 1 << 15, UNIT = 1 << CENTRE_SHIFT };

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

/* The multipliers are those of some weight. As an unknown, that would make the solutions several times as
 * long.
 */
static void append_proportions(poly_set *system, const branch *self)
{
    const poly_ring *ring = system->ring;
    for (slong k = 0; k < self->violated.count; k++) {
        for (slong j = 0; j < k; j++) {
            fmpz_mpoly_struct *row = poly_set_push(system);
            add_product(row, self->violated.items + j, 2 * self->scales[k], self->first_multiplier + k, 1,
                        ring);
            fmpz_mpoly_neg(row, row, ring->z);
            add_product(row, self->violated.items + k, 2 * self->scales[j], self->first_multiplier + j, 1,
                        ring);
            poly_remove_content(row, ring);
        }
    }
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

/* Where the gradients of the height and of the violated terms are dependent: all of the polar curve.
 * Without the height, the singular locus. */
static rq_status append_minors(poly_set *system, const branch *self, bool with_height, rq_context *context)
{
    slong n = self->function->variable_count;
    bool variables[MAX_UNKNOWNS + 1] = {false};
    memset(variables, true, n);
    poly_set rows;
    poly_set_init(&rows, system->ring);
    poly_set_append_all(&rows, &self->violated);
    height_potential(poly_set_push(&rows), system, self->function);
    poly_set_truncate(&rows, self->violated.count + with_height);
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

/* Replaces a system by the parametrization of its solutions, whose root is the one further unknown. */
static void restate(poly_set *system, const parametrization *solutions, const poly_ring *space)
{
    poly_ring *ring = ring_extend(space, 1, "m");
    fmpz_mpoly_t denominator;
    poly_set_clear(system);
    poly_set_init(system, ring);
    fmpz_mpoly_init(denominator, ring->z);
    fmpz_mpoly_set_fmpz_poly(poly_set_push(system), solutions->polynomial, space->count, ring->z);
    fmpz_mpoly_set_fmpz_poly(denominator, solutions->denominator, space->count, ring->z);
    fmpz_mpoly_neg(denominator, denominator, ring->z);
    for (slong i = 0; i < space->count; i++) {
        fmpz_mpoly_struct *row = poly_set_push(system);
        fmpz_mpoly_set_fmpz_poly(row, solutions->numerators + i, space->count, ring->z);
        add_product(row, denominator, 0, i, 1, ring);
    }
    fmpz_mpoly_clear(denominator, ring->z);
    ring_release(ring);
}

/* The minors serve unless the singular locus is infinite. The closure meets it in finitely many points, but
 * is far too long to describe them. */
static rq_status solve_limits(point_list *points, poly_set *system, const branch *self, bool singular,
                              rq_context *context)
{
    const penalty *function = self->function;
    bool finite = false;
    poly_set_append_all(system, &self->violated);
    rq_status status = append_minors(system, self, !singular, context);
    if (status == RQ_OK)
        status = solve_real(points, &finite, system, function->set->ring, context);
    if (status != RQ_OK || finite || singular)
        return status;

    parametrization solutions;
    parametrization_init(&solutions, system->ring->count);
    poly_set_truncate(system, self->violated.count);
    status = append_closure(system, function, self->factors & function->inequalities, context);
    if (status == RQ_OK)
        status = ideal_parametrize(&solutions, &finite, system, context);
    if (status == RQ_OK)
        status = finite ? solutions_append(points, &solutions, function->set->ring, context)
                        : refuse_centre(context);
    if (status == RQ_OK)
        restate(system, &solutions, function->set->ring);
    parametrization_clear(&solutions);
    return status;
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

static rq_status add_limits(limit_list *limits, const penalty *function, index_set violated, bool singular,
                            rq_context *context)
{
    branch self;
    point_list points;
    branch_init(&self, function, violated, false, false);
    point_list_init(&points);
    array_reserve(limits->systems, limits->system_capacity, limits->system_count + 1);
    limit_system *system = limits->systems + limits->system_count++;
    poly_set_init(&system->equations, self.violated.ring);
    rq_status status = solve_limits(&points, &system->equations, &self, singular, context);
    system->violated = violated;
    system->occupied = points.count > 0;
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
    slong first = limits->system_count;
    rq_status status = add_limits(limits, function, 0, false, context);
    for (slong k = first; k < limits->system_count; k++) {
        index_set violated = limits->systems[k].violated;
        for (slong i = 0; i < MAX_UNKNOWNS && status == RQ_OK && limits->systems[k].occupied; i++)
            if (index_set_has(function->inequalities, i) && index_bit(i) > violated)
                status = add_limits(limits, function, violated | index_bit(i), false, context);
    }
    return status;
}

rq_status polar_singular_points(limit_list *limits, const penalty *function, rq_context *context)
{
    return function->equations == 0 ? RQ_OK : add_limits(limits, function, 0, true, context);
}

void limit_list_clear(limit_list *list)
{
    for (slong i = 0; i < list->count; i++)
        rq_point_free(list->items[i].point);
    for (slong i = 0; i < list->system_count; i++)
        poly_set_clear(&list->systems[i].equations);
    rq_free(list->items);
    rq_free(list->systems);
}

/* Encloses (level - height) / violation at a point, in which only the branch's terms count. Where the barrier
 * is negative it gives 0. */
static void enclose_weight(arb_t weight, rq_point *point, const branch *self, const fmpz_t level, slong bits)
{
    const penalty *function = self->function;
    arb_ptr box = _arb_vec_init(function->variable_count);
    penalty_jet here;
    penalty_jet_init(&here, function, 1, bits);
    for (slong i = 0; i < function->variable_count; i++)
        point_enclose(box + i, point, i, bits);
    arb_zero(weight);
    if (penalty_jet_at(&here, box)) {
        for (slong k = 0; k < function->term_count && function->terms[k].kind != TERM_BARRIER; k++)
            if (index_set_has(self->factors, function->terms[k].factor))
                arb_submul(weight, penalty_jet_value(&here, k), penalty_jet_value(&here, k), bits);
        arb_sub_fmpz(here.height, here.height, level, bits);
        arb_div(weight, here.height, weight, bits);
    } else if (!arb_is_negative(penalty_jet_value(&here, function->term_count - 1))) {
        arb_indeterminate(weight);
    }
    penalty_jet_clear(&here);
    _arb_vec_clear(box, function->variable_count);
}

static rq_status require_violation(rq_point *point, const branch *self, rq_context *context)
{
    const poly_set *factors = &self->function->set->factors;
    rq_status status = RQ_OK;
    int sign = 0;
    for (slong i = 0; i < factors->count && status == RQ_OK && sign == 0; i++)
        if (index_set_has(self->factors, i))
            status = point_sign(&sign, point, factors->items + i, context);
    return status == RQ_OK && sign == 0 ? refuse_centre(context) : status;
}

/* Makes the weight more than twice that for which the point is critical, with the level as its value. */
static rq_status exceed_weight(penalty *function, rq_point *point, const branch *self, const fmpz_t level,
                               rq_context *context)
{
    arb_t weight;
    arb_init(weight);
    arb_indeterminate(weight);
    rq_status status = RQ_OK;
    for (slong bits = 64; status == RQ_OK && arb_rel_one_accuracy_bits(weight) < 4; bits *= 2) {
        enclose_weight(weight, point, self, level, bits);
        status = bits == SUSPECT_BITS ? require_violation(point, self, context) : context_poll(context);
    }
    arb_get_ubound_arf(arb_midref(weight), weight, MAG_BITS);
    if (status == RQ_OK && arf_sgn(arb_midref(weight)) > 0)
        function->weight_bits =
            FLINT_MAX(function->weight_bits, arf_abs_bound_lt_2exp_si(arb_midref(weight)) + 1);
    arb_clear(weight);
    return status;
}

static rq_status raise_weight(penalty *function, index_set violated, const fmpz_t level, rq_context *context)
{
    branch self;
    poly_set system;
    point_list points;
    branch_init(&self, function, violated, true, false);
    poly_set_init(&system, self.violated.ring);
    point_list_init(&points);
    append_gradient(&system, &self);
    append_proportions(&system, &self);
    append_level(&system, &self, level);
    bool finite = false;
    rq_status status = solve_real(&points, &finite, &system, function->set->ring, context);
    if (status == RQ_OK && !finite)
        status = refuse_centre(context);
    for (slong i = 0; i < points.count && status == RQ_OK; i++)
        status = exceed_weight(function, points.items[i], &self, level, context);
    point_list_clear(&points);
    poly_set_clear(&system);
    poly_set_clear(&self.violated);
    return status;
}

rq_status polar_choose_weight(penalty *function, const limit_list *limits, const fmpz_t level,
                              rq_context *context)
{
    rq_status status = RQ_OK;
    /* A critical point that violates nothing is a limit, and the level is above those. */
    for (slong k = function->equations == 0; k < limits->system_count && status == RQ_OK; k++)
        status = raise_weight(function, limits->systems[k].violated, level, context);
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

rq_status polar_critical_points(point_list *points, const penalty *function, const limit_list *limits,
                                rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong k = 0; k < limits->system_count && status == RQ_OK; k++)
        if (limits->systems[k].occupied)
            status = add_critical_points(points, function, limits->systems[k].violated, context);
    return status;
}
