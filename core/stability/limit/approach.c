/* A rational limit is mostly reached at a simple point: at the angle pi, at ever longer waves in some
 * direction, at a corner of the region, or where a parameter runs off to infinity. The best place of the
 * search suggests that point and an arc towards it. The limit along the arc is recognised from its digits,
 * and the exact test on the arc then proves that the system is unstable just beyond it. */
#include "base/array.h"
#include "stability/limit/search.h"

enum {
    COARSE_BITS = 12,   /* how far a coordinate may lie from the simple value that it suggests */
    FINE_BITS = 64,     /* the same for a parameter that sits on the boundary */
    DIRECTION_BITS = 8, /* and for a slope */
    SIMPLE_BITS = 5,    /* the height of a simple tangent */
    RUNAWAY_BITS = 30,  /* a parameter that has grown by this power of 2 is on its way to infinity */
    ARC_BITS = 128,     /* the limit is measured at this distance from the arc's end, and nearly as well */
    MEASURED_BITS = 120,
    RECOGNISED_BITS = 96, /* of numerator and denominator together */
    BRACKET_BITS = 10,
    TRIAL_BITS = 96
};

/* center + slope * e^power in each coordinate, with a negative power for those that run away. */
typedef struct {
    place center;
    fmpq *slopes;
    bool *runs_away;
} arc;

void rational_snap(fmpq_t out, const fmpq_t value, const fmpq_t scale, slong bits)
{
    fmpq *ends = _fmpq_vec_init(2);
    fmpq_div_2exp(ends + 1, scale, (ulong)bits);
    fmpq_sub(ends, value, ends + 1);
    fmpq_add(ends + 1, value, ends + 1);
    rational_simplest_between(out, ends, ends + 1);
    _fmpq_vec_clear(ends, 2);
}

/* Makes the largest of the slopes 1, and the others simple. */
static void normalize_slopes(fmpq *slopes, slong count)
{
    fmpq *sizes = _fmpq_vec_init(2);
    for (slong i = 0; i < count; i++) {
        fmpq_abs(sizes + 1, slopes + i);
        if (fmpq_cmp(sizes + 1, sizes) > 0)
            fmpq_swap(sizes, sizes + 1);
    }
    fmpq_one(sizes + 1);
    for (slong i = 0; i < count && !fmpq_is_zero(sizes); i++) {
        fmpq_div(slopes + i, slopes + i, sizes);
        rational_snap(slopes + i, slopes + i, sizes + 1, DIRECTION_BITS);
    }
    _fmpq_vec_clear(sizes, 2);
}

static void aim_parameter(arc *a, const mode_search *search, slong v, slong bits)
{
    const fmpq *value = search->best.values + v;
    fmpq_t size;
    fmpq_init(size);
    fmpq_abs(size, value);
    fmpq_div_2exp(size, size, RUNAWAY_BITS);
    a->runs_away[v] = fmpq_cmp(size, search->scales + v) > 0;
    if (a->runs_away[v])
        fmpq_zero(a->center.values + v);
    else
        rational_snap(a->center.values + v, value, search->scales + v, bits);
    if (!a->runs_away[v])
        fmpq_sub(a->slopes + v, value, a->center.values + v);
    fmpq_clear(size);
}

/* Returns whether every tangent is near a simple one. */
static bool arc_init(arc *a, const mode_search *search, slong parameter_bits)
{
    const place *best = &search->best;
    slong count = search->system->parameters->count;
    place_init(&a->center, search->system);
    place_set(&a->center, best);
    a->center.loose = -1;
    a->slopes = _fmpq_vec_init(best->count + 1);
    a->runs_away = array_new(bool, best->count);
    for (slong v = 0; v < count; v++) {
        if (search->moves[v])
            aim_parameter(a, search, v, parameter_bits);
    }
    normalize_slopes(a->slopes, count);
    for (slong v = 0; v < count; v++) {
        if (a->runs_away[v])
            fmpq_set_si(a->slopes + v, fmpq_sgn(best->values + v), 1);
    }
    bool simple = true;
    fmpq_one(a->slopes + best->count);
    for (slong i = count; i < best->count; i++) {
        rational_snap(a->center.values + i, best->values + i, a->slopes + best->count, COARSE_BITS);
        if (fmpq_height_bits(a->center.values + i) > SIMPLE_BITS) {
            fmpq_set(a->center.values + i, best->values + i);
            simple = false;
        }
        fmpq_sub(a->slopes + i, best->values + i, a->center.values + i);
    }
    normalize_slopes(a->slopes + count, best->count - count);
    return simple;
}

static void arc_clear(arc *a)
{
    _fmpq_vec_clear(a->slopes, a->center.count + 1);
    flint_free(a->runs_away);
    place_clear(&a->center);
}

/* The limit near the end of the arc, if it is close to the search's and looks rational. */
static rq_status recognise(bool *rational, fmpq_t value, const arc *a, mode_search *search,
                           rq_context *context)
{
    place near;
    place_init(&near, search->system);
    place_set(&near, &a->center);
    for (slong i = 0; i < near.count; i++) {
        (a->runs_away[i] ? fmpq_mul_2exp : fmpq_div_2exp)(value, a->slopes + i, ARC_BITS);
        fmpq_add(near.values + i, near.values + i, value);
    }
    const fmpq *found = search->best.values + search->parameter;
    fmpq *ends = _fmpq_vec_init(2);
    fmpq_div_2exp(value, found, (ulong)FLINT_MAX(search->bits - BRACKET_BITS, BRACKET_BITS));
    fmpq_sub(ends, found, value);
    fmpq_add(ends + 1, found, value);
    search_modes_load(search, &near);
    *rational = !search_modes_test(search, &near, ends) && search_modes_test(search, &near, ends + 1);
    rq_status status =
        *rational ? search_modes_bisect(ends, ends + 1, MEASURED_BITS, search, &near, context) : RQ_OK;
    rational_snap(value, ends, ends, MEASURED_BITS - BRACKET_BITS);
    *rational &= fmpz_bits(fmpq_numref(value)) + fmpz_bits(fmpq_denref(value)) <= RECOGNISED_BITS;
    _fmpq_vec_clear(ends, 2);
    place_clear(&near);
    return status;
}

/* The parameter is value + e, and the rest of the arc has these powers of e. One small e is much cheaper to
 * test than all of them. */
static bool seems_unstable_along(const arc *a, const fmpq_t value, const slong *powers, mode_search *search)
{
    place near;
    fmpq_t shift;
    place_init(&near, search->system);
    fmpq_init(shift);
    place_set(&near, &a->center);
    for (slong i = 0; i < near.count; i++) {
        slong power = powers[i >= search->system->parameters->count];
        (a->runs_away[i] ? fmpq_mul_2exp : fmpq_div_2exp)(shift, a->slopes + i, (ulong)(power * TRIAL_BITS));
        fmpq_add(near.values + i, near.values + i, shift);
    }
    fmpq_div_2exp(shift, a->slopes + near.count, TRIAL_BITS);
    fmpq_add(shift, shift, value);
    search_modes_load(search, &near);
    bool unstable = search_modes_test(search, &near, shift);
    fmpq_clear(shift);
    place_clear(&near);
    return unstable;
}

static bool is_unstable_along(const arc *a, const fmpq_t value, const slong *powers, mode_search *search)
{
    mode *m = &search->mode;
    slong count = search->system->parameters->count;
    for (slong v = 0; v < count; v++)
        mode_set_parameter(m, v, a->center.values + v, a->slopes + v,
                           a->runs_away[v] ? -powers[0] : powers[0]);
    for (slong k = 0; k < search->system->frequencies; k++)
        mode_set_wave(m, k, a->center.opposite[k], a->center.values + count + k, a->slopes + count + k,
                      powers[1]);
    mode_set_parameter(m, search->parameter, value, a->slopes + a->center.count, 1);
    return mode_lies_in(m, search->region) && mode_is_unstable(m);
}

static rq_status try_arc(bool *proved, fmpq_t value, mode_search *search, slong parameter_bits,
                         rq_context *context)
{
    static const slong powers[][2] = {{2, 1}, {2, 2}, {1, 1}, {4, 2}, {2, 3}, {2, 4}, {2, 8}};
    arc a;
    bool simple = arc_init(&a, search, parameter_bits);
    bool rational = fmpq_is_zero(search->low);
    rq_status status = RQ_OK;
    fmpq_zero(value);
    if (!rational && simple)
        status = recognise(&rational, value, &a, search, context);
    if (rational && !fmpq_is_zero(value))
        *proved = search_modes_prove(search, &a.center, value);
    for (size_t i = 0; i < sizeof powers / sizeof *powers && rational && !*proved && status == RQ_OK; i++) {
        *proved = seems_unstable_along(&a, value, powers[i], search) &&
                  is_unstable_along(&a, value, powers[i], search);
        status = context_poll(context);
    }
    arc_clear(&a);
    return status;
}

rq_status search_modes_approach(bool *proved, fmpq_t value, mode_search *search, rq_context *context)
{
    *proved = false;
    rq_status status = try_arc(proved, value, search, FINE_BITS, context);
    bool has_others = memchr(search->moves, true, (size_t)search->system->parameters->count) != NULL;
    if (status == RQ_OK && !*proved && has_others)
        status = try_arc(proved, value, search, COARSE_BITS, context);
    return status;
}
