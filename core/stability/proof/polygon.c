/* The spectrum over the whole region is enclosed in a convex polygon, one wall at a time, and the integrator
 * is proved stable on the polygon's edges. Its spectral radius is subharmonic, so it is then stable inside.
 * Neither proof has the degree of the integrator times that of the operator. Floating point only places the
 * walls.
 *
 * With real coefficients both the spectrum and the integrator's region are symmetric about the real axis, so
 * only the upper walls are kept. Their normals turn from (1, 0) to (-1, 0), by less than half a turn at a
 * time. An edge of the polygon therefore lies between the points where its wall meets the two neighbours. */
#include "stability/proof/obligation.h"

#include "base/array.h"
#include "numeric/positivity/enclosure.h"
#include "stability/criteria/symbol.h"
#include "stability/questions/spectrum.h"

enum {
    FIRST_WALLS = 5,
    MOST_WALLS = 72,
    MOST_SAMPLES = 96,
    MOST_CORNER_AXES = 5,
    MOST_BRIDGES = 10,
    MOST_MOVES = 600
};
static const double FIRST_SLACK = 1.0 / 32; /* tuning: the room between the spectrum and a wall, at first */
static const double LEAST_GAP = 2e-7;       /* the smallest angle between two normals */
static const double NUMERICAL_ZERO = 1e-6;  /* a support that is smaller is tried as exactly zero */

/* Parameters of the region, and a frequency there that is worth a look. */
typedef struct {
    fmpq *values;
    fmpz_mpoly_t factor; /* at these values */
    double *angles;
} sample;

/* The half-plane normal . z <= height. */
typedef struct {
    double angle;
    slong normal[2];
    fmpq_t height;
    double slack;
    double support; /* the farthest that the samples reach along the unit normal */
    slong sample;   /* which of them does */
    double *angles; /* and at which frequency */
    double eigenvalue[2];
    bool may_be_zero;
    bool encloses;
    bool edge_is_stable;
} wall;

typedef struct {
    const obligation *o;
    const fmpz_mpoly_struct *factor;
    wall walls[MOST_WALLS];
    slong wall_count;
    sample samples[MOST_SAMPLES];
    slong sample_count;
    slong bridges; /* edges that left the integrator's region between two stable ends */
} polygon;

static void set_double(fmpq_t out, double value, slong bits)
{
    fmpq_one(out);
    fmpz_set_d(fmpq_numref(out), ceil(ldexp(value, (int)bits)));
    fmpq_div_2exp(out, out, bits);
}

static void place(polygon *p, slong index)
{
    wall *w = p->walls + index;
    double length = hypot((double)w->normal[0], (double)w->normal[1]);
    double height =
        w->may_be_zero && fabs(w->support) < NUMERICAL_ZERO ? 0 : (w->support + w->slack) * length;
    set_double(w->height, height, FLINT_MAX(3 - ilogb(w->slack * length), 0));
    w->encloses = false;
    for (slong i = FLINT_MAX(index - 1, 0); i <= index + 1 && i < p->wall_count; i++)
        p->walls[i].edge_is_stable = false;
}

/* Whether the sample reaches farther than the wall's support, which it then becomes. */
static bool measure(wall *w, const polygon *p, slong index)
{
    const rq_system *system = p->o->system;
    double *angles = array_new(double, system->frequencies);
    memcpy(angles, p->samples[index].angles, system->frequencies * sizeof *angles);
    double direction = atan2((double)w->normal[1], (double)w->normal[0]);
    double eigenvalue[2];
    double reach = spectrum_reach(angles, eigenvalue, p->samples[index].factor, direction, system);
    bool farther = reach > w->support && fabs(reach) < 1e9;
    if (farther) {
        w->support = reach;
        w->sample = index;
        memcpy(w->angles, angles, system->frequencies * sizeof *angles);
        memcpy(w->eigenvalue, eigenvalue, sizeof eigenvalue);
    }
    flint_free(angles);
    return farther;
}

static void add_wall(polygon *p, slong index, double angle, double gap, double slack)
{
    memmove(p->walls + index + 1, p->walls + index, (p->wall_count++ - index) * sizeof *p->walls);
    wall *w = p->walls + index;
    double length = ldexp(1, gap > 0.7 ? 0 : 4 - ilogb(gap));
    *w = (wall){
        angle, {lround(length * cos(angle)), lround(length * sin(angle))}, .slack = slack, .support = -1e9};
    w->may_be_zero = w->normal[0] == 0 || w->normal[1] == 0;
    w->angles = array_new(double, p->o->system->frequencies);
    fmpq_init(w->height);
    for (slong i = 0; i < p->sample_count; i++)
        measure(w, p, i);
    place(p, index);
}

static void add_sample(polygon *p, const fmpq *values, const fmpz *tangents)
{
    const rq_system *system = p->o->system;
    sample *s = p->samples + p->sample_count++;
    s->values = _fmpq_vec_init(system->ring->count);
    s->angles = array_new(double, system->frequencies);
    fmpz_mpoly_init(s->factor, system->ring->z);
    fmpz_mpoly_set(s->factor, p->factor, system->ring->z);
    for (slong v = 0; v < system->parameters->count; v++) {
        fmpq_set(s->values + v, values + v);
        poly_specialize(s->factor, s->factor, v, values + v, system->ring);
    }
    for (slong k = 0; k < system->frequencies && tangents != NULL; k++)
        s->angles[k] = spectrum_angle(tangents + 2 * k);
    for (slong i = 0; i < p->wall_count; i++) {
        wall *w = p->walls + i;
        double length = hypot((double)w->normal[0], (double)w->normal[1]);
        if (measure(w, p, p->sample_count - 1) && !w->encloses && w->support * length > fmpq_get_d(w->height))
            place(p, i);
    }
}

/* The corners of the region's box that belong to it, or else any point. `bounded` says if the box is. */
static rq_status add_first_samples(bool *bounded, polygon *p, rq_context *context)
{
    const obligation *o = p->o;
    const poly_ring *ring = o->system->ring;
    enclosure box;
    rq_status status = enclosure_init(&box, o->region, context);
    stability_proof any;
    trial_init(&any, o->system);
    formula *never = formula_constant(ring, false);
    if (status == RQ_OK)
        status = prove_claim(&(obligation){o->system, o->region, .proof = &any}, never, context);
    slong axes[MOST_CORNER_AXES];
    slong count = 0;
    *bounded = any.verdict == POSITIVITY_FAILS;
    for (slong v = 0; v < o->system->parameters->count; v++) {
        if (fmpz_mpoly_degree_si(p->factor, v, ring->z) < 1)
            continue;
        *bounded &= !box.sides[v].low.infinite && !box.sides[v].high.infinite;
        if (count < MOST_CORNER_AXES)
            axes[count++] = v;
    }
    if (*bounded)
        add_sample(p, any.values, NULL);
    for (slong corner = 0; corner < WORD(1) << count && *bounded; corner++) {
        for (slong i = 0; i < count; i++)
            fmpq_set(any.values + axes[i],
                     (corner >> i & 1 ? box.sides[axes[i]].high : box.sides[axes[i]].low).value);
        if (formula_holds_at(o->region, any.values))
            add_sample(p, any.values, NULL);
    }
    formula_release(never);
    stability_proof_clear(&any);
    enclosure_clear(&box);
    return status;
}

/* Where wall `index` meets the next one; past the ends, where the end wall meets the real axis. */
static void find_vertex(fmpq *vertex, const polygon *p, slong index)
{
    const wall *a = p->walls + FLINT_MAX(index, 0);
    const wall *b = a + 1;
    if (index < 0 || index == p->wall_count - 1) {
        fmpq_mul_si(vertex, a->height, a->normal[0]);
        fmpq_zero(vertex + 1);
        return;
    }
    fmpq_t part;
    fmpq_init(part);
    for (int i = 0; i < 2; i++) {
        fmpq_mul_si(vertex + i, a->height, (1 - 2 * i) * b->normal[1 - i]);
        fmpq_mul_si(part, b->height, (1 - 2 * i) * a->normal[1 - i]);
        fmpq_sub(vertex + i, vertex + i, part);
        fmpq_set_si(part, a->normal[0] * b->normal[1] - a->normal[1] * b->normal[0], 1);
        fmpq_div(vertex + i, vertex + i, part);
    }
    fmpq_clear(part);
}

/* Whether the integrator is proved stable from one point of `ends` to the other, which it overwrites. If not,
 * `where` is the fraction of the way at which it fails. The way's variable takes the unused place of a sine.
 */
static rq_status prove_segment(bool *stable, double *where, fmpq *ends, const rq_system *system,
                               rq_context *context)
{
    const poly_ring *ring = system->ring;
    slong way = system_sine(system, 0);
    fmpz_mpoly_t poly;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_set(poly, system->integrator, ring->z);
    fmpz_mpoly_one(part, ring->z);
    for (int i = 0; i < 2; i++)
        fmpq_sub(ends + 2 + i, ends + 2 + i, ends + i);
    substitute_eigenvalue(poly, ends, way, part, system);
    fmpz_mpoly_gen(part, way, ring->z);
    formula *unit = formula_atom(ring, part, RELATION_GE);
    fmpz_mpoly_sub_ui(part, part, 1, ring->z);
    unit = formula_and(unit, formula_atom(ring, part, RELATION_LE));
    stability_proof trial;
    trial_init(&trial, system);
    rq_status status = prove_in_disc(&(obligation){system, unit, .proof = &trial}, poly, context);
    *stable = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    *where = fmpq_get_d(trial.values + way);
    stability_proof_clear(&trial);
    formula_release(unit);
    fmpz_mpoly_clear(poly, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    return status;
}

/* Records the wall's farthest mode as a counterexample if it is one. */
static rq_status try_support(const polygon *p, const wall *w, rq_context *context)
{
    const obligation *o = p->o;
    slong count = o->system->frequencies;
    fmpq *ends = _fmpq_vec_init(4);
    fmpz *tangents = _fmpz_vec_init(2 * count);
    for (int i = 0; i < 4; i++)
        set_double(ends + i, w->eigenvalue[i % 2] - (i % 2 ? 0 : 0x1p-49), 50);
    for (slong k = 0; k < count; k++)
        spectrum_tangent(tangents + 2 * k, w->angles[k]);
    bool stable = true;
    double where = 0;
    rq_status status = prove_segment(&stable, &where, ends, o->system, context);
    if (status == RQ_OK && !stable && o->filter(o->data, p->samples[w->sample].values, tangents, context))
        obligation_record(o, POSITIVITY_FAILS, p->samples[w->sample].values, tangents);
    _fmpq_vec_clear(ends, 4);
    _fmpz_vec_clear(tangents, 2 * count);
    return status;
}

/* The vertex between this wall and the next sticks out by their slacks, and by about the square of their
 * angle. */
static void cut_vertex(polygon *p, slong index)
{
    wall *a = p->walls + index;
    wall *b = a + 1;
    double gap = b->angle - a->angle;
    double slack = fmax(fmin(a->slack, b->slack) / 4, 1e-14);
    for (slong i = index; i <= index + 1; i++) {
        if (p->walls[i].slack > gap * gap / 16) {
            p->walls[i].slack = fmax(gap * gap / 32, 1e-14);
            place(p, i);
        }
    }
    if (gap < LEAST_GAP || p->wall_count == MOST_WALLS || p->bridges > MOST_BRIDGES)
        obligation_doubt(p->o);
    else
        add_wall(p, index + 1, a->angle + gap / 2, gap / 2, slack);
}

static rq_status settle_edge(polygon *p, slong index, rq_context *context)
{
    wall *w = p->walls + index;
    fmpq *ends = _fmpq_vec_init(4);
    find_vertex(ends, p, index - 1);
    find_vertex(ends + 2, p, index);
    double where = 0;
    rq_status status = prove_segment(&w->edge_is_stable, &where, ends, p->o->system, context);
    _fmpq_vec_clear(ends, 4);
    if (status == RQ_OK && !w->edge_is_stable)
        status = try_support(p, w, context);
    if (status == RQ_OK && !w->edge_is_stable && p->o->proof->verdict == POSITIVITY_HOLDS) {
        p->bridges += where > 0 && where < 1;
        cut_vertex(p, FLINT_MIN(FLINT_MAX(index - (where < 0.5), 0), p->wall_count - 2));
    }
    return status;
}

/* A point beyond the wall is a counterexample, or else a sample that moves the wall out. */
static void move_wall(polygon *p, slong index, const stability_proof *beyond, rq_context *context)
{
    const obligation *o = p->o;
    wall *w = p->walls + index;
    if (beyond->verdict == POSITIVITY_DOUBT || p->sample_count == MOST_SAMPLES) {
        obligation_doubt(o);
        return;
    }
    bool was_zero = w->may_be_zero && fmpq_is_zero(w->height);
    if (was_zero && o->filter(o->data, beyond->values, beyond->tangents, context))
        obligation_record(o, POSITIVITY_FAILS, beyond->values, beyond->tangents);
    w->may_be_zero = false;
    w->support = fmax(w->support, fmpq_get_d(w->height) / hypot((double)w->normal[0], (double)w->normal[1]));
    add_sample(p, beyond->values, beyond->tangents);
    place(p, index);
}

static rq_status settle_wall(polygon *p, slong index, rq_context *context)
{
    wall *w = p->walls + index;
    stability_proof trial;
    trial_init(&trial, p->o->system);
    rq_status status = prove_behind_line(&(obligation){p->o->system, p->o->region, .proof = &trial},
                                         p->factor, w->normal, w->height, context);
    w->encloses = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    if (status == RQ_OK && trial.verdict != POSITIVITY_HOLDS)
        move_wall(p, index, &trial, context);
    stability_proof_clear(&trial);
    return status;
}

/* Edges come first, since they are cheap. Sets `done` if every edge and wall is proved. */
static rq_status take_move(bool *done, polygon *p, rq_context *context)
{
    for (slong i = 0; i < p->wall_count; i++) {
        if (!p->walls[i].edge_is_stable)
            return settle_edge(p, i, context);
    }
    for (slong i = 0; i < p->wall_count; i++) {
        if (!p->walls[i].encloses)
            return settle_wall(p, i, context);
    }
    *done = true;
    return RQ_OK;
}

/* No polygon serves where the spectrum leaves the origin along the imaginary axis and the region does not. */
static rq_status check_origin(const polygon *p, rq_context *context)
{
    if (!fmpq_is_zero(p->walls->height) || fmpq_is_zero(p->walls[FIRST_WALLS / 2].height) ||
        fmpq_is_zero(p->walls[1].height))
        return RQ_OK;
    fmpq *ends = _fmpq_vec_init(4);
    fmpq_set_si(ends + 3, 1, 256);
    bool stable = false;
    double where = 0;
    rq_status status = prove_segment(&stable, &where, ends, p->o->system, context);
    for (slong i = 0; i < p->wall_count && !stable && obligation_goes_on(p->o, status); i++)
        status = try_support(p, p->walls + i, context);
    if (!stable)
        obligation_doubt(p->o);
    _fmpq_vec_clear(ends, 4);
    return status;
}

static bool is_applicable(const rq_system *system, const fmpz_mpoly_t factor)
{
    bool *used = array_new(bool, system->ring->count);
    poly_mark_variables(used, system->integrator, system->ring);
    bool applicable = system->frequencies > 0 && !system->ignores_zero && !used[system_unit(system)] &&
                      memchr(used, true, system_eigenvalue(system)) == NULL &&
                      fmpz_mpoly_degree_si(factor, system_unit(system), system->ring->z) == 0;
    flint_free(used);
    return applicable;
}

static void polygon_free(polygon *p)
{
    const poly_ring *ring = p->o->system->ring;
    for (slong i = 0; i < p->wall_count; i++) {
        fmpq_clear(p->walls[i].height);
        flint_free(p->walls[i].angles);
    }
    for (slong i = 0; i < p->sample_count; i++) {
        _fmpq_vec_clear(p->samples[i].values, ring->count);
        fmpz_mpoly_clear(p->samples[i].factor, ring->z);
        flint_free(p->samples[i].angles);
    }
    flint_free(p);
}

rq_status prove_by_polygon(const obligation *o, const fmpz_mpoly_t factor, rq_context *context)
{
    stability_proof trial;
    trial_init(&trial, o->system);
    obligation own = *o;
    own.proof = &trial;
    polygon *p = array_new(polygon, 1);
    p->o = &own;
    p->factor = factor;
    bool bounded = false;
    bool done = false;
    rq_status status = is_applicable(o->system, factor) ? add_first_samples(&bounded, p, context) : RQ_OK;
    for (slong i = 0; i < FIRST_WALLS && bounded; i++)
        add_wall(p, i, M_PI * (double)i / (FIRST_WALLS - 1), M_PI / (FIRST_WALLS - 1), FIRST_SLACK);
    if (status == RQ_OK && bounded)
        status = check_origin(p, context);
    for (int move = 0;
         move < MOST_MOVES && bounded && !done && status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
         move++)
        status = take_move(&done, p, context);
    if (!done)
        obligation_doubt(&own);
    polygon_free(p);
    return trial_finish(&trial, o, status, context);
}
