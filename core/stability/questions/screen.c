/* A random walk along the axes. On each line it tries where the region's boundary crosses and points close
 * to that, because an operating range is usually left at its edge; it takes its scale from the region. */
#include "stability/questions/screen.h"

#include "base/array.h"
#include "base/tuning.h"
#include "real/roots/algebraic.h"
#include "stability/questions/growth.h"

enum { LINES_PER_PARAMETER = 5, MOST_LINES = 24, POINTS_PER_GAP = 4 };

typedef struct {
    const rq_system *system;
    const formula *region;
    poly_set boundary;
    fmpq *values;
    bool found;
    rq_context *context;
} walk;

static rq_status crossings(algebraic_list *roots, const walk *w, slong axis)
{
    const poly_ring *ring = w->system->ring;
    rq_status status = RQ_OK;
    fmpz_mpoly_t rest;
    fmpz_poly_t single;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_poly_init(single);
    for (slong i = 0; i < w->boundary.count && status == RQ_OK; i++) {
        fmpz_mpoly_set(rest, w->boundary.items + i, ring->z);
        for (slong v = 0; v < w->system->parameters->count; v++) {
            if (v != axis)
                poly_specialize(rest, rest, v, w->values + v, ring);
        }
        if (fmpz_mpoly_get_fmpz_poly(single, rest, axis, ring->z) && fmpz_poly_degree(single) > 0)
            status = algebraic_list_add_roots(roots, single, w->context);
    }
    algebraic_list_sort(roots, NULL);
    for (slong i = 0; i < roots->count; i++) {
        algebraic_recognise_rational(roots->items + i, 128);
        algebraic_refine(roots->items + i, 32);
    }
    fmpz_mpoly_clear(rest, ring->z);
    fmpz_poly_clear(single);
    return status;
}

/* The simplest rational between low + from / 16 * (high - low) and the same for `to`. */
static void simplest_in_part(fmpq_t out, const fmpq_t low, const fmpq_t high, slong from, slong to)
{
    fmpq *ends = _fmpq_vec_init(2);
    for (int i = 0; i < 2; i++) {
        fmpq_sub(ends + i, high, low);
        fmpq_mul_si(ends + i, ends + i, i == 0 ? from : to);
        fmpq_div_2exp(ends + i, ends + i, 4);
        fmpq_add(ends + i, ends + i, low);
    }
    if (fmpq_cmp(ends, ends + 1) < 0)
        rational_simplest_between(out, ends, ends + 1);
    else
        fmpq_set(out, low);
    _fmpq_vec_clear(ends, 2);
}

/* The upper end of the gap below the root with this index, its middle, and points near both its ends. An
 * unbounded gap is cut off 16 away. */
static void gap_points(fmpq *points, const algebraic_list *roots, slong index)
{
    fmpq_t low;
    fmpq_init(low);
    fmpq *high = points;
    if (index > 0)
        fmpq_set(low, roots->items[index - 1].interval.high);
    if (index < roots->count)
        fmpq_set(high, roots->items[index].interval.low);
    else
        fmpq_add_si(high, low, 16);
    if (index == 0)
        fmpq_sub_si(low, roots->count > 0 ? high : low, 16);
    simplest_in_part(points + 1, low, high, 4, 12);
    simplest_in_part(points + 2, low, high, 0, 1);
    simplest_in_part(points + 3, low, high, 15, 16);
    if (index < roots->count && !algebraic_is_rational(roots->items + index))
        fmpq_set(high, points + 3);
    fmpq_clear(low);
}

static rq_status try_point(walk *w)
{
    growth_report growth = {0};
    rq_status status = growth_find(&growth, w->system, w->values, false, w->context);
    w->found = growth.modulus != NULL;
    growth_clear(&growth);
    return status;
}

/* Tries the line's points, and stops at an unstable one or else moves to a random one. */
static rq_status walk_line(walk *w, slong axis)
{
    algebraic_list roots;
    algebraic_list_init(&roots);
    fmpq *points = _fmpq_vec_init(POINTS_PER_GAP + 1);
    fmpq *next = points + POINTS_PER_GAP;
    fmpq_set(next, w->values + axis);
    rq_status status = crossings(&roots, w, axis);
    ulong inside = 0;
    for (slong i = 0; i < POINTS_PER_GAP * (roots.count + 1) && status == RQ_OK && !w->found; i++) {
        if (i % POINTS_PER_GAP == 0)
            gap_points(points, &roots, i / POINTS_PER_GAP);
        fmpq_set(w->values + axis, points + i % POINTS_PER_GAP);
        bool holds = formula_holds_at(w->region, w->values);
        if (holds)
            status = try_point(w);
        if (holds && (w->found || n_randint(w->context->random, ++inside) == 0))
            fmpq_set(next, w->values + axis);
    }
    fmpq_set(w->values + axis, next);
    _fmpq_vec_clear(points, POINTS_PER_GAP + 1);
    algebraic_list_clear(&roots);
    return status;
}

rq_status screen_region(bool *found, fmpq *values, const rq_system *system, const formula *region,
                        rq_context *context)
{
    walk w = {.system = system, .region = region, .values = values, .context = context};
    poly_set_init(&w.boundary, system->ring);
    formula_collect(&w.boundary, region);
    bool *used = array_new(bool, system->ring->count);
    system_mark_variables(used, system);
    formula_mark_free(used, region);

    slong count = system->parameters->count;
    slong lines = count == 1 ? 1 : FLINT_MIN(LINES_PER_PARAMETER * count, MOST_LINES);
    context_attempt attempt = context_attempt_begin(context, "screening", SCREEN_BUDGET);
    rq_status status = RQ_OK;
    for (slong line = 0; line < lines && status == RQ_OK && !w.found; line++) {
        if (used[line % count])
            status = walk_line(&w, line % count);
    }
    status = context_attempt_end(context, attempt, status);
    *found = w.found;
    flint_free(used);
    poly_set_clear(&w.boundary);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}
