/* Places on the boundary of the region. */
#include "real/ranges/ranges.h"
#include "stability/limit/search.h"

/* An end that is open or irrational is replaced by a rational this many bits closer than the search looks. */
enum { SPARE_BITS = 40 };

typedef struct {
    const place *p;
    slong count;
    slong variable;
} axis;

static formula *restrict_atom(void *data, const formula *atom)
{
    const axis *line = data;
    if (atom->kind == FORMULA_ROOT)
        return formula_constant(atom->ring, false);
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    fmpz_mpoly_set(poly, atom->poly, atom->ring->z);
    for (slong v = 0; v < line->count; v++) {
        if (v != line->variable)
            poly_specialize(poly, poly, v, line->p->values + v, atom->ring);
    }
    formula *restricted = formula_atom(atom->ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, atom->ring->z);
    return restricted;
}

static rq_status ranges_along(rq_ranges **ranges, const place *p, slong variable, const mode_search *search,
                              rq_context *context)
{
    axis line = {p, search->system->parameters->count, variable};
    formula *restricted = formula_replace_atoms(search->region, restrict_atom, &line);
    rq_status status = ranges_find(ranges, restricted, variable, context);
    formula_release(restricted);
    return status;
}

/* The index 2 * range + end of the finite end that is nearest to `value`, or -1. */
static slong nearest_end(const rq_ranges *ranges, const fmpq_t value, slong bits)
{
    fmpq *distances = _fmpq_vec_init(2);
    slong nearest = -1;
    for (slong i = 0; i < 2 * ranges->count; i++) {
        algebraic *end = ranges->items[i / 2].ends[i % 2];
        if (end == NULL)
            continue;
        algebraic_refine(end, bits);
        fmpq_sub(distances, end->interval.low, value);
        fmpq_abs(distances, distances);
        if (nearest < 0 || fmpq_cmp(distances, distances + 1) < 0) {
            nearest = i;
            fmpq_swap(distances, distances + 1);
        }
    }
    _fmpq_vec_clear(distances, 2);
    return nearest;
}

static bool contains(const real_range *range, const fmpq_t value)
{
    bool inside = true;
    for (int end = RQ_LOW_END; end <= RQ_HIGH_END && inside; end++) {
        int side = range->ends[end] == NULL ? 1 : algebraic_compare_fmpq(range->ends[end], value);
        inside =
            range->ends[end] == NULL || (side == 0 ? range->closed[end] : (side > 0) == (end == RQ_HIGH_END));
    }
    return inside;
}

/* The end itself, or a short rational just inside it. */
static void move_to_end(fmpq_t value, const real_range *range, rq_end end, slong bits)
{
    algebraic *number = range->ends[end];
    algebraic_minimize(number);
    fmpq_set(value, number->interval.low);
    if (algebraic_is_rational(number) && range->closed[end])
        return;
    algebraic_refine(number, bits);
    fmpq_mul_2exp(value, number->interval.low, (ulong)bits);
    fmpz_fdiv_q(fmpq_numref(value), fmpq_numref(value), fmpq_denref(value));
    fmpz_add_si(fmpq_numref(value), fmpq_numref(value), end == RQ_LOW_END ? 3 : -1);
    fmpz_one(fmpq_denref(value));
    fmpq_div_2exp(value, value, (ulong)bits);
}

static slong accuracy(const mode_search *search, slong variable)
{
    const fmpq *scale = search->scales + variable;
    slong small = (slong)fmpz_bits(fmpq_denref(scale)) - (slong)fmpz_bits(fmpq_numref(scale));
    return search->bits + SPARE_BITS + FLINT_MAX(small, 0);
}

rq_status place_project(bool *inside, place *p, slong variable, const mode_search *search,
                        rq_context *context)
{
    fmpq *value = p->values + variable;
    rq_ranges *ranges = NULL;
    *inside = false;
    p->loose = -1;
    rq_status status = ranges_along(&ranges, p, variable, search, context);
    for (slong i = 0; status == RQ_OK && i < ranges->count && !*inside; i++)
        *inside = contains(ranges->items + i, value);
    slong nearest = status == RQ_OK && !*inside ? nearest_end(ranges, value, accuracy(search, variable)) : -1;
    if (nearest >= 0) {
        const real_range *range = ranges->items + nearest / 2;
        move_to_end(value, range, (rq_end)(nearest % 2), accuracy(search, variable));
        *inside = contains(range, value);
        if (!*inside && !search->coupled && range->ends[RQ_LOW_END] == range->ends[RQ_HIGH_END]) {
            p->loose = variable;
            *inside = true;
        }
    }
    rq_ranges_free(ranges);
    return status;
}

rq_status search_modes_confirm(bool *confirmed, mode_search *search, rq_context *context)
{
    const place *best = &search->best;
    slong variable = best->loose;
    *confirmed = variable < 0 && search_modes_prove(search, best, best->values + search->parameter);
    if (variable < 0)
        return RQ_OK;
    rq_ranges *ranges = NULL;
    rq_status status = ranges_along(&ranges, best, variable, search, context);
    slong nearest =
        status == RQ_OK ? nearest_end(ranges, best->values + variable, accuracy(search, variable)) : -1;
    if (nearest >= 0) {
        fmpq *line = _fmpq_vec_init(2);
        fmpq_one(line + 1);
        search_modes_set_mode(search, best);
        mode_set_parameter(&search->mode, variable, line, line + 1, 1);
        search->mode.at = ranges->items[nearest / 2].ends[nearest % 2];
        *confirmed = mode_lies_in(&search->mode, search->region) && mode_is_unstable(&search->mode);
        search->mode.at = NULL;
        _fmpq_vec_clear(line, 2);
    }
    rq_ranges_free(ranges);
    return status;
}
