/* Optima along lines. Each needs one variable eliminated, and most limits are reached along a line: towards
 * the origin, along an axis, or towards the best point of the relaxed set. */
#include "base/array.h"
#include "base/tuning.h"
#include "optimize/methods.h"

enum { COORDINATE_BITS = 16 };

typedef struct {
    const optimization *problem;
    fmpq_mpoly_struct **images; /* of each variable; variable 0 runs along the line */
} line;

static formula *restrict_atom(void *data, const formula *atom)
{
    const line *l = data;
    const poly_ring *ring = atom->ring;
    fmpq_mpoly_t poly;
    fmpq_mpoly_t image;
    fmpq_mpoly_init(poly, ring->q);
    fmpq_mpoly_init(image, ring->q);
    fmpz_mpoly_set(poly->zpoly, atom->poly, ring->z);
    fmpq_one(poly->content);
    formula *restricted = fmpq_mpoly_compose_fmpq_mpoly(image, poly, l->images, ring->q, ring->q)
                              ? formula_rational_atom(ring, image, atom->relation)
                              : formula_constant(ring, false);
    fmpq_mpoly_clear(poly, ring->q);
    fmpq_mpoly_clear(image, ring->q);
    return restricted;
}

static formula *set_on_line(const fmpq *from, const fmpq *to, const optimization *problem)
{
    const poly_ring *ring = problem->ring;
    fmpq_mpoly_struct *images = array_new(fmpq_mpoly_struct, ring->count);
    line l = {problem, array_new(fmpq_mpoly_struct *, ring->count)};
    fmpq_t slope;
    fmpq_init(slope);
    for (slong v = 0; v < ring->count; v++) {
        l.images[v] = images + v;
        fmpq_mpoly_init(images + v, ring->q);
        fmpq_mpoly_gen(images + v, v == problem->value ? v : 0, ring->q);
        if (v == problem->value)
            continue;
        fmpq_sub(slope, to + v, from + v);
        fmpq_mpoly_scalar_mul_fmpq(images + v, images + v, slope, ring->q);
        fmpq_mpoly_add_fmpq(images + v, images + v, from + v, ring->q);
    }
    formula *restricted = formula_replace_atoms(problem->set, restrict_atom, &l);
    for (slong v = 0; v < ring->count; v++)
        fmpq_mpoly_clear(images + v, ring->q);
    fmpq_clear(slope);
    flint_free(l.images);
    flint_free(images);
    return restricted;
}

/* An irrational value that is attained on a line is hardly ever the optimum, and is costly to test. */
static rq_status try_line(extremum *best, const fmpq *from, const fmpq *to, const optimization *problem,
                          rq_context *context)
{
    extremum found;
    extremum_init(&found);
    formula *restricted = set_on_line(from, to, problem);
    context_attempt attempt = context_attempt_begin(context, NULL, OPTIMIZE_LINE_BUDGET);
    rq_status status = extremum_by_elimination(&found, restricted, problem, context);
    status = context_attempt_end(context, attempt, status);
    algebraic_minimize(&found.value);
    if (status == RQ_OK && (found.kind != RQ_ATTAINED || algebraic_is_rational(&found.value)) &&
        extremum_compare(&found, best, problem) < 0) {
        extremum worse = *best;
        *best = found;
        found = worse;
    }
    formula_release(restricted);
    extremum_clear(&found);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static void approximate(fmpq *values, rq_point *point)
{
    arb_t ball;
    arb_init(ball);
    point_recognise_rationals(point);
    for (slong v = 0; v < point_ring(point)->count; v++) {
        point_enclose(ball, point, v, COORDINATE_BITS);
        arf_set_round(arb_midref(ball), arb_midref(ball), COORDINATE_BITS, ARF_RND_NEAR);
        arf_get_fmpq(values + v, arb_midref(ball));
        if (point_rational(point, v) != NULL)
            fmpq_set(values + v, point_rational(point, v));
    }
    arb_clear(ball);
}

rq_status optimize_along_lines(extremum *best, rq_point *start, rq_point *target, const optimization *problem,
                               rq_context *context)
{
    slong count = problem->ring->count;
    fmpq *from = _fmpq_vec_init(2 * count);
    fmpq *to = from + count;
    approximate(from, start);
    rq_status status = try_line(best, from, to, problem, context);
    if (status == RQ_OK && target != NULL) {
        approximate(to, target);
        status = try_line(best, from, to, problem, context);
    }
    for (slong axis = 0; axis < problem->value && status == RQ_OK && best->kind != RQ_UNBOUNDED; axis++) {
        for (slong v = 0; v < count; v++)
            fmpq_add_si(to + v, from + v, v == axis);
        status = try_line(best, from, to, problem, context);
    }
    _fmpq_vec_clear(from, 2 * count);
    return status;
}
