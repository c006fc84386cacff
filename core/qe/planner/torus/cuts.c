#include "qe/planner/torus/cuts.h"

#include <math.h>

#include "base/array.h"

enum { MOST_DENOMINATOR = 8 };

void margin_list_add(margin_list *list, const form *shape, bool divided)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = (margin_form){.shape = *shape, .divided = divided};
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
    for (slong k = 0; k < turned->frequencies; k++, direction /= 3) {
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
    for (slong k = 0; k < turned->frequencies; k++)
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
    for (slong direction = 0; direction < (slong)n_pow(3, f->frequencies) && status == RQ_OK; direction++) {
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
    const poly_ring *ring = f->ring;
    fmpq_t value;
    fmpq_init(value);
    bool found = false;
    for (slong denominator = 1; denominator <= MOST_DENOMINATOR && !found; denominator++) {
        fmpz_mpoly_set(cut, f->poly, ring->z);
        for (slong k = 0; k < f->frequencies; k++) {
            double near = fmax(fmin(fmpq_get_d(point + form_variable(f, k)), 100), -100);
            fmpq_set_si(value, lround(near * (double)denominator), denominator);
            poly_specialize(cut, cut, form_variable(f, k), value, ring);
        }
        found = poly_sign_at(cut, point, ring) < 0;
    }
    fmpq_clear(value);
    return found;
}
