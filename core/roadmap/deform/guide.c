/* Building guides, and writing them out. */
#include "roadmap/deform/guide.h"

#include "base/array.h"
#include "formula/print.h"

void guide_clear(guide *self)
{
    while (self->count > 0)
        guide_pop(self);
    rq_free(self->arcs);
    *self = (guide){.variable_count = self->variable_count};
}

arb_poly_struct *guide_push(guide *self)
{
    array_reserve(self->arcs, self->capacity, (self->count + 1) * self->variable_count);
    arb_poly_struct *arc = self->arcs + self->count++ * self->variable_count;
    for (slong i = 0; i < self->variable_count; i++)
        arb_poly_init(arc + i);
    return arc;
}

void guide_pop(guide *self)
{
    self->count--;
    for (slong i = 0; i < self->variable_count; i++)
        arb_poly_clear(self->arcs + self->count * self->variable_count + i);
}

arb_poly_struct *guide_push_segment(guide *self, arb_srcptr from, arb_srcptr to)
{
    arb_poly_struct *arc = guide_push(self);
    arb_t change;
    arb_init(change);
    for (slong i = 0; i < self->variable_count; i++) {
        exact_sub(change, to + i, from + i);
        arb_poly_set_coeff_arb(arc + i, 0, from + i);
        arb_poly_set_coeff_arb(arc + i, 1, change);
    }
    arb_clear(change);
    return arc;
}

/* Puts 1 - s in place of s, exactly. */
static void reverse(arb_poly_t poly)
{
    for (slong pass = 0; pass + 1 < poly->length; pass++)
        for (slong k = poly->length - 2; k >= pass; k--)
            exact_add(poly->coeffs + k, poly->coeffs + k, poly->coeffs + k + 1);
    for (slong k = 1; k < poly->length; k += 2)
        arb_neg(poly->coeffs + k, poly->coeffs + k);
}

void guide_append(guide *self, const guide *other, bool backwards)
{
    slong n = self->variable_count;
    for (slong k = 0; k < other->count; k++) {
        arb_poly_struct *arc = guide_push(self);
        for (slong i = 0; i < n; i++) {
            arb_poly_set(arc + i, other->arcs + (backwards ? other->count - 1 - k : k) * n + i);
            if (backwards)
                reverse(arc + i);
        }
    }
}

char **guide_texts(const guide *self)
{
    static const char *const PARAMETER[] = {"s"};
    poly_ring *ring = ring_new(1, PARAMETER);
    char **texts = array_new(char *, self->count * self->variable_count);
    fmpq_mpoly_t poly;
    fmpq_t coefficient;
    fmpq_mpoly_init(poly, ring->q);
    fmpq_init(coefficient);
    for (slong i = 0; i < self->count * self->variable_count; i++) {
        fmpq_mpoly_zero(poly, ring->q);
        for (ulong k = 0; k < (ulong)self->arcs[i].length; k++) {
            arf_get_fmpq(coefficient, arb_midref(self->arcs[i].coeffs + k));
            fmpq_mpoly_set_coeff_fmpq_ui(poly, coefficient, &k, ring->q);
        }
        texts[i] = polynomial_text(poly, ring);
    }
    fmpq_clear(coefficient);
    fmpq_mpoly_clear(poly, ring->q);
    ring_release(ring);
    return texts;
}
