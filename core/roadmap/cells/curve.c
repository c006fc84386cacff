/* The topology of a curve in any dimension, from its shadows in the planes (u0, uk).
 *
 * In coordinates where no branch is vertical or has a vertical asymptote, a branch over an interval of u0 is
 * a choice of one root of each shadow, and it ends at the choice of their limits. So two branches meet only
 * if they do in every shadow at once, and a crossing in one projection joins nothing. The shadows' own
 * singular points, the isolated points and the changes of sign of other polynomials cut the line of u0. */
#include "roadmap/methods.h"

#include "base/array.h"
#include "ideal/decompose/decompose.h"
#include "ideal/ideal.h"
#include "ideal/solve/family.h"
#include "roadmap/cells/complex.h"

enum { FILTER_BITS = 64 };

typedef struct {
    cell_complex cells;
    ideal_pieces pieces;
    poly_set factors; /* the set's, in the working coordinates */
    poly_set *guards; /* [piece * variables + k]: what vanishes on the piece and involves only u0 .. uk */
} space_curve;

static poly_set *guards_of(const space_curve *self, slong piece, slong level)
{
    return self->guards + piece * self->cells.levels.count + level;
}

static const poly_set *generators_of(const space_curve *self, slong piece)
{
    return guards_of(self, piece, self->cells.levels.count - 1);
}

/* Eliminates all but u0 and the variables from `first` to `last`. */
static rq_status keep_variables(poly_set *result, const poly_set *generators, slong first, slong last,
                                rq_context *context)
{
    bool *eliminated = array_new(bool, generators->ring->count);
    for (slong i = 1; i < generators->ring->count; i++)
        eliminated[i] = i < first || i > last;
    rq_status status = ideal_eliminate(result, generators, eliminated, context);
    rq_free(eliminated);
    return status;
}

/* Sets *upright if the piece does not lie finitely over the line of u0. */
static rq_status add_shadows(bool *upright, space_curve *self, const poly_set *generators,
                             rq_context *context)
{
    const poly_ring *ring = generators->ring;
    poly_set shadow;
    poly_set_init(&shadow, ring);
    rq_status status = RQ_OK;
    for (slong k = 1; k < ring->count && status == RQ_OK && !*upright; k++) {
        status = keep_variables(&shadow, generators, k, k, context);
        *upright =
            status == RQ_OK && (shadow.count != 1 || fmpz_mpoly_degree_si(shadow.items, k, ring->z) < 1 ||
                                !poly_is_monic_in(shadow.items, k, ring));
        if (status == RQ_OK && !*upright)
            projection_add(&self->cells.levels, shadow.items);
    }
    poly_set_clear(&shadow);
    return status;
}

/* Adds the values of one coordinate at the solutions of a finite system. */
static rq_status add_values(space_curve *self, const poly_set *system, slong variable, rq_context *context)
{
    const poly_ring *ring = system->ring;
    fmpz_poly_t values;
    fmpz_mpoly_t poly;
    fmpz_poly_init(values);
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_gen(poly, variable, ring->z);
    bool finite = false;
    rq_status status = ideal_minimal_polynomial(values, &finite, system, poly, context);
    if (status == RQ_OK && !finite)
        status = context_fail(context, RQ_INTERNAL, "the special points of a curve are not finite");
    if (status == RQ_OK) {
        fmpz_mpoly_set_fmpz_poly(poly, values, variable, ring->z);
        projection_add(&self->cells.levels, poly);
    }
    fmpz_poly_clear(values);
    fmpz_mpoly_clear(poly, ring->z);
    return status;
}

static rq_status add_sign_changes(space_curve *self, const poly_set *generators, rq_context *context)
{
    poly_set system;
    poly_set_init(&system, generators->ring);
    rq_status status = RQ_OK;
    for (slong i = 0; i < self->factors.count && status == RQ_OK; i++) {
        status = ideal_saturate(&system, generators, self->factors.items + i, NULL, context);
        poly_set_append(&system, self->factors.items + i);
        if (status == RQ_OK)
            status = add_values(self, &system, 0, context);
    }
    poly_set_clear(&system);
    return status;
}

static rq_status cast_shadows(space_curve *self, rq_context *context)
{
    slong n = self->cells.levels.count;
    rq_status status = RQ_OK;
    bool upright = true;
    for (slong attempt = 0; upright && status == RQ_OK; attempt += 4) {
        frame_clear(&self->cells.coordinates);
        frame_init(&self->cells.coordinates, self->factors.ring);
        for (slong k = 1; k < n && attempt > 0; k++)
            frame_shear(&self->cells.coordinates, 0, k, frame_draw(attempt, context));
        complex_forget_factors(&self->cells);
        upright = false;
        for (slong i = 0; i < self->pieces.count && status == RQ_OK && !upright; i++) {
            frame_express(guards_of(self, i, n - 1), &self->pieces.items[i].generators,
                          &self->cells.coordinates);
            if (self->pieces.items[i].dimension == 1)
                status = add_shadows(&upright, self, generators_of(self, i), context);
        }
    }
    return status;
}

static rq_status project(space_curve *self, rq_context *context)
{
    slong n = self->cells.levels.count;
    rq_status status = cast_shadows(self, context);
    frame_express(&self->factors, &self->cells.set->factors, &self->cells.coordinates);
    for (slong i = 0; i < self->pieces.count && status == RQ_OK; i++) {
        if (self->pieces.items[i].dimension == 1)
            status = add_sign_changes(self, generators_of(self, i), context);
        for (slong k = 0; k < n && status == RQ_OK && self->pieces.items[i].dimension == 0; k++)
            status = add_values(self, generators_of(self, i), k, context);
        for (slong k = 2; k + 1 < n && status == RQ_OK; k++)
            status = keep_variables(guards_of(self, i, k), generators_of(self, i), 1, k, context);
    }
    return status == RQ_OK ? projection_close(&self->cells.levels, NULL, context) : status;
}

static bool may_all_vanish(const poly_set *polys, arb_srcptr box)
{
    arb_t value;
    arb_init(value);
    for (slong i = 0; i < polys->count && arb_contains_zero(value); i++)
        poly_on_box(value, polys->items + i, box, 2 * FILTER_BITS, polys->ring);
    bool may = arb_contains_zero(value);
    arb_clear(value);
    return may;
}

/* Keeps the choices of roots that may lie on a piece. */
static rq_status near_curve(bool *keep, const void *data, const cell *c, rq_context *context)
{
    const space_curve *self = data;
    *keep = c->depth <= 1;
    if (*keep || c->index % 2 == 0)
        return RQ_OK;
    arb_ptr box = _arb_vec_init(self->cells.levels.count);
    rq_status status = RQ_OK;
    for (slong k = 0; k < c->depth && status == RQ_OK; k++)
        status = tower_enclose(box + k, c->sample, k, FILTER_BITS, context);
    for (slong i = 0; i < self->pieces.count && !*keep; i++)
        *keep = may_all_vanish(guards_of(self, i, c->depth - 1), box);
    _arb_vec_clear(box, self->cells.levels.count);
    return status;
}

/* `signs` has a row for each leaf, with RELATION_NEVER where a sign is not yet known. A factor that vanishes
 * on a branch of the set does so at its ends, where testing it would cost the most. */
static rq_status decide_leaf(relation *signs, const space_curve *self, face *leaf, rq_context *context)
{
    slong width = self->factors.count;
    relation *row = signs + leaf->number * width;
    rq_status status = RQ_OK;
    for (slong i = 0; i < width && status == RQ_OK; i++) {
        int sign = 0;
        if (row[i] == RELATION_NEVER)
            status = tower_sign(&sign, leaf->cell->sample, self->factors.items + i, context);
        row[i] = relation_of_sign(sign);
    }
    leaf->inside = status == RQ_OK && road_set_admits(self->cells.set, row);
    for (slong i = 0; i < width && leaf->inside; i++)
        for (slong j = 0; j < leaf->facet_count && row[i] == RELATION_EQ; j++)
            signs[leaf->facets[j]->number * width + i] = RELATION_EQ;
    return status;
}

static rq_status mark_inside(space_curve *self, rq_context *context)
{
    const cell_complex *cells = &self->cells;
    relation *signs = array_new(relation, cells->leaf_count * self->factors.count);
    rq_status status = RQ_OK;
    for (slong dimension = 1; dimension >= 0; dimension--)
        for (slong i = 0; i < cells->leaf_count && status == RQ_OK; i++)
            if (cell_dimension(cells->leaves[i]->cell) == dimension)
                status = decide_leaf(signs, self, cells->leaves[i], context);
    rq_free(signs);
    return status;
}

static rq_status find_pieces(ideal_pieces *pieces, const road_set *set, rq_context *context)
{
    poly_set equations;
    poly_set_init(&equations, set->ring);
    road_set_equations(&equations, set);
    slong dimension = set->ring->count;
    rq_status status =
        equations.count == 0 ? RQ_OK : ideal_dimension(&dimension, NULL, NULL, &equations, context);
    if (status == RQ_OK && dimension > 1)
        status = context_fail(context, RQ_UNSUPPORTED,
                              "the equations define a set of dimension %ld, not a curve", (long)dimension);
    if (status == RQ_OK)
        status = ideal_decompose(pieces, &equations, context);
    poly_set_clear(&equations);
    return status;
}

rq_status roadmap_of_curve(road_graph *graph, const road_set *set, rq_context *context)
{
    if (set->ring->count <= 1)
        return roadmap_by_cells(graph, set, context);
    space_curve self;
    complex_init(&self.cells, set);
    ideal_pieces_init(&self.pieces);
    poly_set_init(&self.factors, set->ring);
    context_step(context, "projection");
    context->quiet++;
    rq_status status = find_pieces(&self.pieces, set, context);
    slong guard_count = self.pieces.count * set->ring->count;
    self.guards = array_new(poly_set, guard_count);
    for (slong i = 0; i < guard_count; i++)
        poly_set_init(self.guards + i, set->ring);
    if (status == RQ_OK)
        status = project(&self, context);
    context->quiet--;

    if (status == RQ_OK)
        status = complex_build(&self.cells, near_curve, &self, context);
    if (status == RQ_OK)
        status = mark_inside(&self, context);
    if (status == RQ_OK)
        status = complex_draw(graph, &self.cells, context);
    if (status == RQ_OK)
        context_method(context, "curve topology");

    for (slong i = 0; i < guard_count; i++)
        poly_set_clear(self.guards + i);
    rq_free(self.guards);
    poly_set_clear(&self.factors);
    ideal_pieces_clear(&self.pieces);
    complex_clear(&self.cells);
    return status;
}
