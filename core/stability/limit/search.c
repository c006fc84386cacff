/* A grid of frequencies, and then the pattern search of Hooke and Jeeves. A trial is better if it is unstable
 * at a value of the parameter where the best place is not, so most trials cost one test. */
#include "stability/limit/search.h"

#include "base/array.h"
#include "qe/block.h"

enum {
    GRID_LEVEL = 8,     /* the accuracy in bits with which places of the grid are compared */
    LEVEL_MARGIN = 6,   /* a step of 2^-k is judged to 2 k and so many bits */
    MOST_GRID = 600,    /* places in a grid */
    LONG_WAVE_BITS = 8, /* a second grid is smaller by this power of 2 */
    FAR_BITS = 40,      /* this power of 2 stands for infinity */
    MOST_SWEEPS = 40,   /* with one size of step */
    MOST_PASSES = 3,    /* of grid and descent */
    JOINT_STEP_BITS = 2,
    FIRST_FLOOR_BITS = 64
};

void place_init(place *p, const rq_system *system)
{
    slong count = system->parameters->count + system->frequencies;
    *p = (place){_fmpq_vec_init(count), array_new(bool, count), count, -1};
}

void place_clear(place *p)
{
    _fmpq_vec_clear(p->values, p->count);
    flint_free(p->opposite);
}

void place_set(place *p, const place *source)
{
    for (slong i = 0; i < p->count; i++)
        fmpq_set(p->values + i, source->values + i);
    memcpy(p->opposite, source->opposite, (size_t)p->count);
    p->loose = source->loose;
}

static void note_coupling(void *data, const formula *atom)
{
    mode_search *search = data;
    const fmpz_mpoly_ctx_struct *z = atom->ring->z;
    search->coupled |= fmpz_mpoly_degree_si(atom->poly, search->parameter, z) > 0 &&
                       !fmpz_mpoly_is_fmpz_poly(atom->poly, search->parameter, z);
}

void search_modes_init(mode_search *search, const rq_system *system, const formula *region, slong parameter,
                       slong bits)
{
    *search = (mode_search){
        system, region, parameter, bits, FIRST_FLOOR_BITS / 2, .moves = qe_free_variables(region)};
    system_mark_variables(search->moves, system);
    search->moves[parameter] = false;
    formula_visit_atoms(region, note_coupling, search);
    search->scales = _fmpq_vec_init(system->parameters->count);
    search->estimator = estimator_new(system, parameter);
    mode_init(&search->mode, system, parameter);
    place_init(&search->best, system);
    fmpq_init(search->low);
}

void search_modes_clear(mode_search *search)
{
    flint_free(search->moves);
    _fmpq_vec_clear(search->scales, search->system->parameters->count);
    estimator_free(search->estimator);
    mode_clear(&search->mode);
    place_clear(&search->best);
    fmpq_clear(search->low);
}

void search_modes_load(mode_search *search, const place *p)
{
    estimator_load(search->estimator, p->values, p->opposite);
    search->pending = true;
}

void search_modes_set_mode(mode_search *search, const place *p)
{
    search->pending = false;
    slong count = search->system->parameters->count;
    for (slong v = 0; v < count; v++)
        mode_set_parameter(&search->mode, v, p->values + v, NULL, 0);
    for (slong k = 0; k < search->system->frequencies; k++)
        mode_set_wave(&search->mode, k, p->opposite[k], p->values + count + k, NULL, 0);
}

static bool lies_in_region(const mode_search *search, const place *p, const fmpq_t value)
{
    const poly_ring *ring = search->system->ring;
    fmpq *point = _fmpq_vec_init(ring->count);
    for (slong v = 0; v < search->system->parameters->count; v++)
        fmpq_set(point + v, v == search->parameter ? value : p->values + v);
    bool inside = formula_holds_at(search->region, point);
    _fmpq_vec_clear(point, ring->count);
    return inside;
}

static bool is_unstable_exactly(mode_search *search, const place *p, const fmpq_t value)
{
    if (search->pending)
        search_modes_set_mode(search, p);
    mode_set_parameter(&search->mode, search->parameter, value, NULL, 0);
    return mode_is_unstable(&search->mode);
}

bool search_modes_test(mode_search *search, const place *p, const fmpq_t value)
{
    estimate guess = estimator_judge(search->estimator, value);
    return guess != ESTIMATE_STABLE && (p->loose >= 0 || lies_in_region(search, p, value)) &&
           (guess == ESTIMATE_UNSTABLE || is_unstable_exactly(search, p, value));
}

bool search_modes_prove(mode_search *search, const place *p, const fmpq_t value)
{
    search_modes_load(search, p);
    return lies_in_region(search, p, value) && is_unstable_exactly(search, p, value);
}

static void scale_by_power(fmpq_t out, const fmpq_t value, slong exponent)
{
    (exponent < 0 ? fmpq_div_2exp : fmpq_mul_2exp)(out, value, (ulong)labs(exponent));
}

/* Within 1 of log2 |value|. */
static slong magnitude(const fmpq_t value)
{
    return (slong)fmpz_bits(fmpq_numref(value)) - (slong)fmpz_bits(fmpq_denref(value));
}

/* Rounds down to about so many bits, which keeps the tests cheap. */
static void shorten(fmpq_t value, slong bits)
{
    slong shift = bits - magnitude(value);
    scale_by_power(value, value, shift);
    fmpz_fdiv_q(fmpq_numref(value), fmpq_numref(value), fmpq_denref(value));
    fmpz_one(fmpq_denref(value));
    scale_by_power(value, value, -shift);
}

rq_status search_modes_bisect(fmpq_t low, fmpq_t high, slong level, mode_search *search, const place *p,
                              rq_context *context)
{
    fmpq_t middle;
    fmpq_init(middle);
    rq_status status = RQ_OK;
    while (status == RQ_OK && !fmpq_is_zero(low)) {
        fmpq_sub(middle, high, low);
        slong agreed = magnitude(high) - magnitude(middle);
        slong octaves = magnitude(high) - magnitude(low);
        if (agreed > level)
            break;
        fmpq_add(middle, low, high);
        scale_by_power(middle, middle, octaves > 3 ? -octaves / 2 : -1);
        shorten(middle, agreed + LEVEL_MARGIN);
        fmpq_swap(search_modes_test(search, p, middle) ? high : low, middle);
        status = context_poll(context);
    }
    fmpq_clear(middle);
    return status;
}

static fmpq *best_value(const mode_search *search)
{
    return search->best.values + search->parameter;
}

static bool at_floor(const mode_search *search)
{
    return search->found && fmpq_is_zero(search->low);
}

/* Lowers the parameter at the best place, which is loaded, in growing steps until it is stable. */
static rq_status lower(mode_search *search, rq_context *context)
{
    fmpq *high = best_value(search);
    for (slong gap = -search->level;; gap += gap < 0 ? 3 : gap + 1) {
        scale_by_power(search->low, high, -labs(gap) - (gap >= 0));
        if (gap < 0)
            fmpq_sub(search->low, high, search->low);
        shorten(search->low, FLINT_MAX(-gap, 0) + LEVEL_MARGIN);
        if (!search_modes_test(search, &search->best, search->low))
            break;
        fmpq_set(high, search->low);
        if (magnitude(high) < -search->floor_bits) {
            fmpq_zero(search->low);
            break;
        }
    }
    return search_modes_bisect(search->low, high, search->level, search, &search->best, context);
}

/* The state of one run. After a failure no trial is made, which ends every loop. */
typedef struct {
    mode_search *search;
    place trial;
    slong improvements;
    rq_status status;
    rq_context *context;
} walk;

static bool goes_on(const walk *w)
{
    return w->status == RQ_OK && !at_floor(w->search);
}

/* Takes the trial, which has the search's `low` for its parameter and lies in the region, if it is better. */
static bool take_if_unstable(walk *w)
{
    mode_search *search = w->search;
    if (!goes_on(w))
        return false;
    search_modes_load(search, &w->trial);
    w->status = context_poll(w->context);
    if (w->status != RQ_OK || !search_modes_test(search, &w->trial, search->low))
        return false;
    place_set(&search->best, &w->trial);
    fmpq_set(best_value(search), search->low);
    search->found = true;
    w->improvements++;
    w->status = lower(search, w->context);
    return true;
}

/* Place `index` of a grid with 4 * quarter angles on each axis. */
static void set_grid_angles(place *p, ulong index, slong quarter, slong shrink, const rq_system *system)
{
    for (slong k = 0; k < system->frequencies; k++, index /= (ulong)(4 * quarter)) {
        slong angle = (slong)(index % (ulong)(4 * quarter));
        p->opposite[k] = angle >= 2 * quarter;
        angle %= 2 * quarter;
        fmpq *tangent = p->values + system->parameters->count + k;
        fmpq_set_si(tangent, angle > quarter ? angle - 2 * quarter : angle, (ulong)quarter);
        fmpq_div_2exp(tangent, tangent, (ulong)shrink);
    }
}

bool search_modes_are_mirrored(const rq_system *system)
{
    const fmpz_mpoly_struct *poly = system->deferred ? system->spectrum : system->characteristic;
    return fmpz_mpoly_degree_si(poly, system_unit(system), system->ring->z) < 1;
}

/* Of a mode and its mirror image, the grids have the one whose first tangent is positive. */
static bool is_mirror_image(const place *p, const rq_system *system)
{
    slong first = system->parameters->count;
    while (first < p->count && fmpq_is_zero(p->values + first))
        first++;
    return first < p->count && fmpq_sgn(p->values + first) < 0 && search_modes_are_mirrored(system);
}

static void scan_grid(walk *w, const place *base, slong quarter, slong shrink)
{
    const rq_system *system = w->search->system;
    ulong size = n_pow((ulong)(4 * quarter), (ulong)system->frequencies);
    for (ulong i = 0; i < FLINT_MIN(size, MOST_GRID) && goes_on(w); i++) {
        place_set(&w->trial, base);
        set_grid_angles(&w->trial, size > MOST_GRID ? n_randint(w->context->random, size) : i, quarter,
                        shrink, system);
        if (!is_mirror_image(&w->trial, system))
            take_if_unstable(w);
    }
}

/* The trial at each frequency of the coarsest grid. */
static bool take_on_grid(walk *w)
{
    slong before = w->improvements;
    place base;
    place_init(&base, w->search->system);
    place_set(&base, &w->trial);
    scan_grid(w, &base, 1, 0);
    place_clear(&base);
    return w->improvements > before;
}

/* A trial outside the region is brought back along each axis in turn: it stops at a wall, or slides on it. */
static bool try_within_region(walk *w, bool (*take)(walk *))
{
    mode_search *search = w->search;
    fmpq_set(w->trial.values + search->parameter, search->low);
    w->trial.loose = -1;
    if (!goes_on(w) || lies_in_region(search, &w->trial, search->low))
        return take(w);
    place outside;
    place_init(&outside, search->system);
    place_set(&outside, &w->trial);
    bool taken = false;
    for (slong v = 0; v < search->system->parameters->count && !taken && goes_on(w); v++) {
        bool inside = false;
        place_set(&w->trial, &outside);
        if (search->moves[v])
            w->status = place_project(&inside, &w->trial, v, search, w->context);
        taken = inside && take(w);
    }
    place_clear(&outside);
    return taken;
}

static void scan_frequencies(walk *w)
{
    static const slong quarters[] = {1, 8, 4, 2, 1};
    slong dimensions = w->search->system->frequencies;
    scan_grid(w, &w->search->best, 1, 0);
    if (dimensions > 0 && dimensions < 4)
        scan_grid(w, &w->search->best, quarters[dimensions], 0);
    if (dimensions > 0)
        scan_grid(w, &w->search->best, 1, LONG_WAVE_BITS);
}

/* The worst value of a parameter is mostly an end of its range. */
static void scan_ends(walk *w)
{
    mode_search *search = w->search;
    for (slong i = 0; i < 2 * search->system->parameters->count && goes_on(w); i++) {
        slong v = i / 2;
        if (!search->moves[v])
            continue;
        bool inside = false;
        place_set(&w->trial, &search->best);
        fmpq_set(w->trial.values + search->parameter, search->low);
        fmpq_mul_si(w->trial.values + v, search->scales + v, i % 2 ? 1 : -1);
        fmpq_mul_2exp(w->trial.values + v, w->trial.values + v, FAR_BITS);
        w->status = place_project(&inside, &w->trial, v, search, w->context);
        if (inside)
            take_if_unstable(w);
    }
}

/* Steps in the tangents shrink with the tangents, so that a direction of long waves is found too. */
static void step_size(fmpq_t step, const mode_search *search, slong index, slong bits)
{
    const place *best = &search->best;
    slong count = search->system->parameters->count;
    slong size = WORD_MIN;
    for (slong i = index < count ? index : count; i < (index < count ? index + 1 : best->count); i++) {
        if (!fmpq_is_zero(best->values + i))
            size = FLINT_MAX(size, magnitude(best->values + i));
    }
    if (index < count)
        size = FLINT_MAX(size, magnitude(search->scales + index));
    fmpq_one(step);
    scale_by_power(step, step, (size == WORD_MIN ? 0 : size) - bits);
}

static void step_along_axes(walk *w, slong bits)
{
    mode_search *search = w->search;
    fmpq_t step;
    fmpq_init(step);
    for (slong i = 0; i < search->best.count && goes_on(w); i++) {
        bool is_frequency = i >= search->system->parameters->count;
        bool taken = !is_frequency && !search->moves[i];
        step_size(step, search, i, bits);
        for (int side = 0; side < 2 && !taken; side++) {
            place_set(&w->trial, &search->best);
            (side ? fmpq_sub : fmpq_add)(w->trial.values + i, w->trial.values + i, step);
            taken = is_frequency ? take_if_unstable(w) : try_within_region(w, take_if_unstable);
        }
    }
    fmpq_clear(step);
}

/* Where a parameter is zero, its direction's frequency does not matter, so only a move of both can gain. */
static void step_with_frequencies(walk *w)
{
    mode_search *search = w->search;
    fmpq_t step;
    fmpq_init(step);
    for (slong i = 0; i < 2 * search->system->parameters->count && search->system->frequencies > 1; i++) {
        if (!search->moves[i / 2] || !goes_on(w))
            continue;
        step_size(step, search, i / 2, JOINT_STEP_BITS);
        place_set(&w->trial, &search->best);
        (i % 2 ? fmpq_sub : fmpq_add)(w->trial.values + i / 2, w->trial.values + i / 2, step);
        try_within_region(w, take_on_grid);
    }
    fmpq_clear(step);
}

/* Goes on in the direction from `origin`, twice as far each time. */
static void extrapolate(walk *w, const place *origin)
{
    const place *best = &w->search->best;
    for (slong round = 0; round < MOST_SWEEPS; round++) {
        place_set(&w->trial, best);
        for (slong i = 0; i < best->count; i++) {
            fmpq_mul_2exp(w->trial.values + i, best->values + i, 1);
            fmpq_sub(w->trial.values + i, w->trial.values + i, origin->values + i);
        }
        if (!try_within_region(w, take_if_unstable))
            break;
    }
}

static void lengthen_waves(walk *w)
{
    const place *best = &w->search->best;
    for (slong bits = 1; bits <= 2 * LONG_WAVE_BITS && w->search->system->frequencies > 0; bits++) {
        place_set(&w->trial, best);
        for (slong i = w->search->system->parameters->count; i < best->count; i++)
            fmpq_div_2exp(w->trial.values + i, best->values + i, (ulong)bits);
        if (!take_if_unstable(w))
            break;
    }
}

static void set_level(walk *w, slong level)
{
    mode_search *search = w->search;
    search->level = level;
    if (!goes_on(w) || !search->found)
        return;
    search_modes_load(search, &search->best);
    w->status =
        search_modes_bisect(search->low, best_value(search), level, search, &search->best, w->context);
}

static void descend(walk *w)
{
    mode_search *search = w->search;
    place origin;
    place_init(&origin, search->system);
    for (slong bits = 1; 2 * bits <= search->bits + LEVEL_MARGIN && goes_on(w); bits++) {
        set_level(w, 2 * bits + LEVEL_MARGIN);
        slong before = -1;
        for (slong sweep = 0; sweep < MOST_SWEEPS && before < w->improvements && goes_on(w); sweep++) {
            before = w->improvements;
            lengthen_waves(w);
            place_set(&origin, &search->best);
            step_along_axes(w, bits);
            if (w->improvements > before && sweep > 0)
                extrapolate(w, &origin);
        }
    }
    place_clear(&origin);
}

/* Most systems are unstable for large values, and those are tried first. */
static void find_first(walk *w, const fmpq_t given, bool is_unstable)
{
    static const slong exponents[] = {FAR_BITS / 2, 0, FAR_BITS, FAR_BITS / 8, -FAR_BITS / 8};
    mode_search *search = w->search;
    slong tries = is_unstable ? 0 : (slong)(sizeof exponents / sizeof *exponents);
    for (slong i = 0; i <= tries && !search->found && w->status == RQ_OK; i++) {
        scale_by_power(search->low, given, i < tries ? exponents[i] : 0);
        place_set(&w->trial, &search->best);
        if (!(is_unstable && take_if_unstable(w)))
            scan_grid(w, &w->search->best, 1, 0);
        if (!search->found && (i == 0 || i == tries))
            scan_frequencies(w);
    }
}

static void set_start(mode_search *search, const fmpq *values, const fmpz *tangents)
{
    place *best = &search->best;
    slong count = search->system->parameters->count;
    for (slong v = 0; v < count; v++) {
        fmpq_set(best->values + v, values + v);
        fmpq_abs(search->scales + v, values + v);
        if (fmpq_is_zero(values + v))
            fmpq_one(search->scales + v);
    }
    for (slong k = 0; k < search->system->frequencies; k++) {
        fmpq *tangent = best->values + count + k;
        best->opposite[k] = tangents != NULL && fmpz_cmpabs(tangents + 2 * k, tangents + 2 * k + 1) > 0;
        fmpq_zero(tangent);
        if (tangents != NULL && !fmpz_is_zero(tangents + 2 * k + !best->opposite[k]))
            fmpq_set_fmpz_frac(tangent, tangents + 2 * k + best->opposite[k],
                               tangents + 2 * k + !best->opposite[k]);
        if (best->opposite[k])
            fmpq_neg(tangent, tangent);
    }
    best->loose = -1;
    search->found = false;
    search->level = GRID_LEVEL;
    search->floor_bits = FLINT_MIN(2 * search->floor_bits, FIRST_FLOOR_BITS * FIRST_FLOOR_BITS);
}

rq_status search_modes_run(mode_search *search, const fmpq *values, const fmpz *tangents, bool is_unstable,
                           rq_context *context)
{
    walk w = {.search = search, .context = context};
    place_init(&w.trial, search->system);
    set_start(search, values, tangents);
    bool inside = lies_in_region(search, &search->best, best_value(search));
    for (slong v = 0; v < search->system->parameters->count && !inside && w.status == RQ_OK; v++) {
        if (search->moves[v])
            w.status = place_project(&inside, &search->best, v, search, context);
    }
    find_first(&w, values + search->parameter, is_unstable);
    for (slong pass = 0; pass < MOST_PASSES && search->found && goes_on(&w); pass++) {
        slong before = w.improvements;
        scan_ends(&w);
        scan_frequencies(&w);
        scan_ends(&w);
        step_with_frequencies(&w);
        if (pass > 0 && w.improvements == before)
            break;
        descend(&w);
    }
    place_clear(&w.trial);
    return w.status;
}
