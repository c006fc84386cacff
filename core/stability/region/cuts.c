#include "stability/region/cuts.h"

#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "stability/criteria/margins.h"
#include "stability/criteria/symbol.h"
#include "stability/proof/torus.h"

enum { MOST_DENOMINATOR = 8 };

static rq_status add_margin(margin_list *list, const fmpz_mpoly_t symbol, bool divided,
                            const rq_system *system, rq_context *context)
{
    if (symbol->length > REGION_MOST_TERMS || torus_form_size(symbol, system) > REGION_MOST_FORM_SIZE)
        return context_fail(context, RQ_UNSUPPORTED, "the root conditions are too large");
    array_reserve(list->items, list->capacity, list->count + 1);
    margin_form *added = list->items + list->count++;
    *added = (margin_form){.divided = divided};
    form_init(&added->shape, symbol, system);
    return context_poll(context);
}

/* For a real a z + b the two margins a (a + b) and a (a - b) have half the degree of a^2 - b^2. */
static rq_status add_real_root(margin_list *list, const fmpz_mpoly_t poly, const rq_system *system,
                               rq_context *context)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_t sum;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(sum, ring->z);
    poly_coefficient(lead, poly, system_variable(system), 1, ring);
    rq_status status = RQ_OK;
    for (int sign = 1; sign >= -1 && status == RQ_OK; sign -= 2) {
        poly_coefficient(sum, poly, system_variable(system), 0, ring);
        fmpz_mpoly_scalar_mul_si(sum, sum, sign, ring->z);
        fmpz_mpoly_add(sum, sum, lead, ring->z);
        fmpz_mpoly_mul(sum, sum, lead, ring->z);
        symbol_reduce(sum, system);
        symbol_lower(sum, system);
        status = add_margin(list, sum, false, system, context);
    }
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(sum, ring->z);
    return status;
}

static rq_status add_factor(margin_list *list, const fmpz_mpoly_t factor, const rq_system *system,
                            rq_context *context)
{
    margin_sequence sequence;
    margins_init(&sequence, factor, system);
    bool real_root = margins_degree(&sequence) == 1 && symbol_is_hermitian(factor, system);
    rq_status status = real_root ? add_real_root(list, factor, system, context) : RQ_OK;
    while (!real_root && status == RQ_OK && margins_degree(&sequence) > 0) {
        double terms = (double)sequence.poly->length;
        status = context_afford(context, REGION_PRODUCT_TICKS * terms * terms / WORK_UNIT);
        if (status == RQ_OK)
            status = margins_advance(&sequence, context);
        for (slong i = 0; i < sequence.margins.count && status == RQ_OK; i++)
            status = add_margin(list, sequence.margins.items + i, sequence.divided, system, context);
    }
    margins_clear(&sequence);
    return status;
}

rq_status margin_list_find(margin_list *list, const rq_system *system, rq_context *context)
{
    poly_set factors;
    poly_set_init(&factors, system->ring);
    if (system_degree(system) > 1)
        poly_set_insert_factors(&factors, system->characteristic);
    else
        poly_set_append(&factors, system->characteristic);
    rq_status status = context_poll(context);
    for (slong i = 0; i < factors.count && status == RQ_OK; i++)
        status = add_factor(list, factors.items + i, system, context);
    poly_set_clear(&factors);
    return status;
}

void margin_list_clear(margin_list *list)
{
    for (slong i = 0; i < list->count; i++)
        form_clear(&list->items[i].shape);
    flint_free(list->items);
    *list = (margin_list){0};
}

static slong size_of(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    return poly->length * fmpz_mpoly_total_degree_si(poly, ring->z);
}

static void insert_cut(poly_set *cuts, fmpz_mpoly_t cut)
{
    const poly_ring *ring = cuts->ring;
    poly_remove_content(cut, ring);
    if (cut->length == 0 || fmpz_mpoly_is_one(cut, ring->z) || poly_set_find(cuts, cut) >= 0)
        return;
    poly_set_append(cuts, cut);
    for (slong i = cuts->count - 1; i > 0 && size_of(cuts->items + i - 1, ring) > size_of(cut, ring); i--)
        fmpz_mpoly_swap(cuts->items + i - 1, cuts->items + i, ring->z);
}

static void collect_direction(poly_set *first, poly_set *later, const form *turned, slong direction)
{
    const poly_ring *ring = first->ring;
    int slopes[FORM_MOST_FREQUENCIES];
    slong moving = 0;
    bool repeated = false;
    for (slong k = 0; k < turned->system->frequencies; k++, direction /= 3) {
        slopes[k] = direction % 3 == 2 ? -1 : (int)(direction % 3);
        moving += slopes[k] != 0;
        repeated |= slopes[k] < 0 && turned->even >> k & 1;
    }
    if (repeated)
        return;
    fmpz_mpoly_t cut;
    fmpz_mpoly_init(cut, ring->z);
    form_along(cut, turned, slopes);
    insert_cut(moving <= 1 ? first : later, cut);
    fmpz_mpoly_set(cut, turned->poly, ring->z);
    for (slong k = 0; k < turned->system->frequencies; k++)
        poly_specialize(cut, cut, form_variable(turned, k),
                        &(fmpq){slopes[k], slopes[k] != 0 && turned->even >> k & 1 ? 2 : 1}, ring);
    insert_cut(later, cut);
    fmpz_mpoly_clear(cut, ring->z);
}

static rq_status collect_vertex(poly_set *first, poly_set *later, const form *f, unsigned vertex,
                                rq_context *context)
{
    form turned;
    poly_set minors;
    form_init_copy(&turned, f);
    poly_set_init(&minors, first->ring);
    form_turn(&turned, vertex);
    rq_status status = RQ_OK;
    for (slong direction = 0; direction < (slong)n_pow(3, f->system->frequencies) && status == RQ_OK;
         direction++) {
        collect_direction(first, later, &turned, direction);
        status = context_poll(context);
    }
    if (form_keep_lowest(&turned) == 2 && form_minors(&minors, &turned, context)) {
        for (slong i = 0; i < minors.count; i++)
            insert_cut(first, minors.items + i);
    }
    poly_set_clear(&minors);
    form_clear(&turned);
    return status;
}

rq_status cuts_collect(poly_set *first, poly_set *later, const margin_list *list, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < list->count; i++) {
        unsigned present = form_frequencies(&list->items[i].shape);
        for (unsigned vertex = 0; vertex <= present && status == RQ_OK; vertex++) {
            if ((vertex & present) == vertex)
                status = collect_vertex(first, later, &list->items[i].shape, vertex, context);
        }
    }
    return status;
}

bool cut_near(fmpz_mpoly_t cut, const form *f, const fmpq *point)
{
    const poly_ring *ring = f->system->ring;
    fmpq_t value;
    fmpq_init(value);
    bool found = false;
    for (slong denominator = 1; denominator <= MOST_DENOMINATOR && !found; denominator++) {
        fmpz_mpoly_set(cut, f->poly, ring->z);
        for (slong k = 0; k < f->system->frequencies; k++) {
            double near = fmax(fmin(fmpq_get_d(point + form_variable(f, k)), 100), -100);
            fmpq_set_si(value, lround(near * (double)denominator), denominator);
            poly_specialize(cut, cut, form_variable(f, k), value, ring);
        }
        found = poly_sign_at(cut, point, ring) < 0;
    }
    fmpq_clear(value);
    return found;
}

formula *cut_singular(const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_t value;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(value, ring->z);
    poly_coefficient(lead, system->characteristic, system_variable(system), system_degree(system), ring);
    formula *regular = formula_not(symbol_vanishes(lead, system));
    for (slong i = 0; i < system->denominators.count; i++)
        regular = formula_and(regular, formula_atom(ring, system->denominators.items + i, RELATION_NE));
    symbol_lower(lead, system);
    bool varies = symbol_has_wave(lead, system) && !system->ignores_zero;
    for (unsigned vertex = 0; varies && vertex < 1U << system->frequencies; vertex++) {
        fmpz_mpoly_set(value, lead, ring->z);
        for (slong k = 0; k < system->frequencies; k++)
            poly_specialize(value, value, system_wave(system, k), &(fmpq){vertex >> k & 1 ? -1 : 1, 1}, ring);
        regular = formula_and(regular, formula_not(symbol_vanishes(value, system)));
    }
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(value, ring->z);
    return regular;
}
