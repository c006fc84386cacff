/* The spectrum over the whole region is enclosed in a convex polygon, one wall at a time, and the integrator
 * is proved stable on the polygon's edges. Its spectral radius is subharmonic, so it is then stable inside.
 * Neither proof has the degree of the integrator times that of the operator. Floating point only places the
 * walls.
 *
 * With real coefficients both the spectrum and the integrator's region are symmetric about the real axis, so
 * only the upper walls are kept. Their normals turn from (1, 0) to (-1, 0), by less than half a turn at a
 * time. An edge of the polygon therefore lies between the points where its wall meets the two neighbours.
 * With a nose, the first wall is the arc's last tangent, and its edge starts at the arc's end. */
#include "base/tuning.h"
#include "stability/proof/obligation.h"

#include "base/array.h"
#include "numeric/positivity/enclosure.h"
#include "stability/criteria/symbol.h"
#include "stability/proof/nose.h"
#include "stability/questions/spectrum.h"

enum {
    FIRST_WALLS = 5,
    MOST_WALLS = 72,
    MOST_SAMPLES = 96,
    MOST_CORNER_AXES = 5,
    MOST_BRIDGES = 10,
    MOST_MOVES = 600
};
static const double LEAST_GAP = 2e-7;      /* the smallest angle between two normals */
static const double NUMERICAL_ZERO = 1e-6; /* a support that is smaller is tried as exactly zero */

/* Parameters of the region, and a frequency there that is worth a look. */
typedef struct {
    fmpq *values;
    spectrum *roots; /* at these values */
    double *angles;
} sample;

/* The half-plane normal . z <= height. */
typedef struct {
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
    slong first_samples; /* the later ones come from proofs that failed */
    nose nose;
    double settled_before;
    slong dominant; /* a sample whose spectrum, shrunk toward the origin, gives all the others; or -1 */
    slong bridges;  /* edges that left the integrator's region between two stable ends */
} polygon;

static void set_double(fmpq_t out, double value, slong bits)
{
    fmpq_one(out);
    fmpz_set_d(fmpq_numref(out), ceil(ldexp(value, (int)bits)));
    fmpq_div_2exp(out, out, bits);
}

/* A wall that cut the nose would meet the first one outside the integrator's region. */
static void make_room_for_nose(wall *w, const polygon *p)
{
    fmpq *end = _fmpq_vec_init(2);
    nose_end(end, &p->nose);
    for (int i = 0; i < 2; i++)
        fmpq_mul_si(end + i, end + i, w->normal[i]);
    fmpq_add(end, end, end + 1);
    if (fmpq_cmp(end, w->height) > 0)
        fmpq_set(w->height, end);
    _fmpq_vec_clear(end, 2);
}

static void place(polygon *p, slong index)
{
    wall *w = p->walls + index;
    if (index == 0 && p->nose.power > 0)
        return;
    double length = hypot((double)w->normal[0], (double)w->normal[1]);
    double height =
        w->may_be_zero && fabs(w->support) < NUMERICAL_ZERO ? 0 : (w->support + w->slack) * length;
    set_double(w->height, height, FLINT_MAX(3 - ilogb(w->slack * length), 0));
    if (p->nose.power > 0)
        make_room_for_nose(w, p);
    w->encloses = false;
    for (slong i = FLINT_MAX(index - 1, 0); i <= index + 1 && i < p->wall_count; i++)
        p->walls[i].edge_is_stable = false;
}

static double direction_of(const wall *w)
{
    return atan2((double)w->normal[1], (double)w->normal[0]);
}

/* Whether the sample reaches farther than the wall's support, which it then becomes. */
static bool measure(wall *w, const polygon *p, slong index)
{
    const rq_system *system = p->o->system;
    double *angles = array_new(double, system->frequencies);
    memcpy(angles, p->samples[index].angles, system->frequencies * sizeof *angles);
    double eigenvalue[2];
    double reach = spectrum_reach(angles, eigenvalue, p->samples[index].roots, direction_of(w));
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
    *w = (wall){{lround(length * cos(angle)), lround(length * sin(angle))}, .slack = slack, .support = -1e9};
    w->may_be_zero = w->normal[0] == 0 || w->normal[1] == 0;
    w->angles = array_new(double, p->o->system->frequencies);
    fmpq_init(w->height);
    slong best = 0;
    double farthest = -INFINITY;
    for (slong i = 0; i < p->sample_count; i++) {
        double reach = spectrum_rough_reach(p->samples[i].roots, direction_of(w));
        best = reach > farthest ? i : best;
        farthest = fmax(farthest, reach);
    }
    for (slong i = 0; i < p->sample_count; i++) {
        if (i == best || i >= p->first_samples)
            measure(w, p, i);
    }
    place(p, index);
}

static void factor_at(fmpz_mpoly_t fixed, const polygon *p, const fmpq *values)
{
    const rq_system *system = p->o->system;
    fmpz_mpoly_set(fixed, p->factor, system->ring->z);
    for (slong v = 0; v < system->parameters->count; v++)
        poly_specialize(fixed, fixed, v, values + v, system->ring);
}

static void add_sample(polygon *p, const fmpq *values, const fmpz *tangents)
{
    const rq_system *system = p->o->system;
    sample *s = p->samples + p->sample_count++;
    s->values = _fmpq_vec_init(system->ring->count);
    s->angles = array_new(double, system->frequencies);
    for (slong v = 0; v < system->parameters->count; v++)
        fmpq_set(s->values + v, values + v);
    fmpz_mpoly_t fixed;
    fmpz_mpoly_init(fixed, system->ring->z);
    factor_at(fixed, p, values);
    s->roots = spectrum_new(fixed, system);
    fmpz_mpoly_clear(fixed, system->ring->z);
    for (slong k = 0; k < system->frequencies && tangents != NULL; k++)
        s->angles[k] = spectrum_angle(tangents + 2 * k);
    for (slong i = 0; i < p->wall_count; i++) {
        wall *w = p->walls + i;
        double length = hypot((double)w->normal[0], (double)w->normal[1]);
        if (measure(w, p, p->sample_count - 1) && !w->encloses && w->support * length > fmpq_get_d(w->height))
            place(p, i);
    }
}

/* Whether the roots are proportional to a parameter. */
static bool scales_with(const polygon *p, slong v)
{
    const rq_system *system = p->o->system;
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    slong order = fmpz_mpoly_degree_si(p->factor, system_eigenvalue(system), z);
    bool scales = true;
    for (slong i = 0; i < p->factor->length && scales; i++)
        scales = fmpz_mpoly_get_term_var_exp_si(p->factor, i, v, z) +
                     fmpz_mpoly_get_term_var_exp_si(p->factor, i, system_eigenvalue(system), z) ==
                 order;
    return scales;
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
        if (!formula_holds_at(o->region, any.values))
            continue;
        if (count == 1 && corner == 1 && fmpq_sgn(box.sides[*axes].low.value) >= 0 && scales_with(p, *axes))
            p->dominant = p->sample_count;
        add_sample(p, any.values, NULL);
    }
    p->first_samples = p->sample_count;
    formula_release(never);
    stability_proof_clear(&any);
    enclosure_clear(&box);
    return status;
}

/* Positive if the next wall's normal lies less than half a turn on. No part of a normal reaches 2^30. */
static slong turn_after(const wall *w)
{
    return w[0].normal[0] * w[1].normal[1] - w[0].normal[1] * w[1].normal[0];
}

/* Where wall `index` meets the next one; past the ends, where the end wall meets the real axis. */
static void find_vertex(fmpq *vertex, const polygon *p, slong index)
{
    const wall *a = p->walls + FLINT_MAX(index, 0);
    const wall *b = a + 1;
    if (index < 0 && p->nose.power > 0) {
        nose_end(vertex, &p->nose);
        return;
    }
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
        fmpq_set_si(part, turn_after(a), 1);
        fmpq_div(vertex + i, vertex + i, part);
    }
    fmpq_clear(part);
}

/* Whether the integrator is proved stable from one point of `ends` to the other, which it overwrites. If not,
 * `where` is the fraction of the way at which it fails. */
static rq_status prove_segment(bool *stable, double *where, fmpq *ends, const rq_system *system,
                               rq_context *context)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_set(poly, system->integrator, ring->z);
    fmpz_mpoly_one(part, ring->z);
    for (int i = 0; i < 2; i++)
        fmpq_sub(ends + 2 + i, ends + 2 + i, ends + i);
    substitute_eigenvalue(poly, ends, system_way(system), part, system);
    rq_status status = prove_along_way(stable, where, poly, system, context);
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
    double gap = direction_of(b) - direction_of(a);
    double slack = fmax(fmin(a->slack, b->slack) / 4, 1e-14);
    for (slong i = index; i <= index + 1; i++) {
        if (p->walls[i].slack > gap * gap / 16) {
            p->walls[i].slack = fmax(gap * gap / 32, 1e-14);
            place(p, i);
        }
    }
    bool room = gap >= LEAST_GAP && p->wall_count < MOST_WALLS && p->bridges <= MOST_BRIDGES;
    if (room)
        add_wall(p, index + 1, direction_of(a) + gap / 2, gap / 2, slack);
    if (!room || turn_after(a) <= 0 || turn_after(a + 1) <= 0)
        obligation_doubt(p->o);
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
    /* A flat spectrum leaves the region at the end of an edge, which is the support of another wall. */
    for (slong i = 0; i < p->wall_count && !w->edge_is_stable && obligation_goes_on(p->o, status); i++) {
        if (i == index || p->wall_count == FIRST_WALLS)
            status = try_support(p, p->walls + i, context);
    }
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

/* A mode beyond the nose is a counterexample, or else the end of the method. */
static rq_status settle_nose(polygon *p, rq_context *context)
{
    obligation behind = obligation_part(p->o, 0);
    rq_status status = nose_prove_behind(&behind, &p->nose, p->factor, context);
    p->walls->encloses = status == RQ_OK && p->o->proof->verdict == POSITIVITY_HOLDS;
    return status;
}

/* A half-plane that has the origin and the dominant spectrum has the others. */
static rq_status settle_wall(polygon *p, slong index, rq_context *context)
{
    const rq_system *system = p->o->system;
    wall *w = p->walls + index;
    const fmpq *values = p->dominant >= 0 && fmpq_sgn(w->height) >= 0 ? p->samples[p->dominant].values : NULL;
    fmpz_mpoly_t factor;
    stability_proof trial;
    fmpz_mpoly_init(factor, system->ring->z);
    trial_init(&trial, system);
    if (values != NULL)
        factor_at(factor, p, values);
    else
        fmpz_mpoly_set(factor, p->factor, system->ring->z);
    formula *region = values != NULL ? formula_constant(system->ring, true) : formula_retain(p->o->region);
    rq_status status = prove_behind_line(&(obligation){system, region, .proof = &trial}, factor, w->normal,
                                         w->height, context);
    for (slong v = 0; v < system->parameters->count && values != NULL; v++)
        fmpq_set(trial.values + v, values + v);
    w->encloses = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    if (status == RQ_OK && trial.verdict != POSITIVITY_HOLDS)
        move_wall(p, index, &trial, context);
    if (status == RQ_TIMEOUT && trial.located)
        obligation_record(p->o, POSITIVITY_DOUBT, trial.values, trial.tangents);
    formula_release(region);
    stability_proof_clear(&trial);
    fmpz_mpoly_clear(factor, system->ring->z);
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
        if (p->walls[i].encloses)
            continue;
        double share = p->settled_before + p->o->share * (double)i / (double)p->wall_count;
        p->o->proof->settled = share;
        rq_status status =
            p->o->share > 0 ? context_progress(context, (slong)(fmin(share, 1) * 1000), 1000) : RQ_OK;
        return status == RQ_OK ? settle_wall(p, i, context) : status;
    }
    /* The whole polygon lies to the left of the first wall's foot, or of the nose's tip. */
    fmpq_t right;
    fmpq_init(right);
    if (p->nose.power == 0)
        fmpq_set(right, p->walls->height);
    rq_status status = prove_solvable(done, p->o, right, context);
    if (!*done)
        obligation_doubt(p->o);
    fmpq_clear(right);
    return status;
}

/* The spectrum of a system is not tried against a nose. */
static rq_status add_nose(polygon *p, rq_context *context)
{
    const rq_system *system = p->o->system;
    rq_status status = RQ_OK;
    if (fmpz_mpoly_degree_si(p->factor, system_eigenvalue(system), system->ring->z) == 1)
        status = nose_find(&p->nose, system, context);
    if (p->nose.power > 0)
        nose_last_wall(p->walls->normal, p->walls->height, &p->nose);
    for (slong i = 1; i < p->wall_count; i++)
        place(p, i);
    if (p->nose.power == 0 || direction_of(p->walls) > 0.9 * direction_of(p->walls + 1))
        obligation_doubt(p->o);
    else if (status == RQ_OK)
        status = settle_nose(p, context);
    return status;
}

/* No polygon serves where the spectrum leaves the origin along the imaginary axis and the region does not. */
static rq_status check_origin(polygon *p, rq_context *context)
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
    if (!stable && obligation_goes_on(p->o, status))
        status = add_nose(p, context);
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
        spectrum_free(p->samples[i].roots);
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
    p->dominant = -1;
    p->settled_before = o->proof->settled;
    bool bounded = false;
    bool done = false;
    rq_status status = is_applicable(o->system, factor) ? add_first_samples(&bounded, p, context) : RQ_OK;
    for (slong i = 0; i < FIRST_WALLS && bounded; i++)
        add_wall(p, i, M_PI * (double)i / (FIRST_WALLS - 1), M_PI / (FIRST_WALLS - 1), PROOF_FIRST_SLACK);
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
