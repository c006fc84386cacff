/* Unimodular changes of coordinates. */
#include "roadmap/cells/frame.h"

#include "base/array.h"

void frame_init(frame *self, const poly_ring *ring)
{
    self->ring = ring;
    fmpz_mat_init(self->basis, ring->count, ring->count);
    fmpz_mat_init(self->inverse, ring->count, ring->count);
    fmpz_mat_one(self->basis);
    fmpz_mat_one(self->inverse);
}

void frame_clear(frame *self)
{
    fmpz_mat_clear(self->basis);
    fmpz_mat_clear(self->inverse);
}

void frame_compose(frame *self, const frame *change)
{
    fmpz_mat_mul(self->basis, self->basis, change->basis);
    fmpz_mat_mul(self->inverse, change->inverse, self->inverse);
}

void frame_swap(frame *self, slong first, slong second)
{
    for (slong i = 0; i < self->ring->count; i++) {
        fmpz_swap(fmpz_mat_entry(self->basis, i, first), fmpz_mat_entry(self->basis, i, second));
        fmpz_swap(fmpz_mat_entry(self->inverse, first, i), fmpz_mat_entry(self->inverse, second, i));
    }
}

void frame_shear(frame *self, slong target, slong source, slong factor)
{
    for (slong i = 0; i < self->ring->count; i++) {
        fmpz_addmul_si(fmpz_mat_entry(self->basis, i, source), fmpz_mat_entry(self->basis, i, target),
                       factor);
        fmpz_submul_si(fmpz_mat_entry(self->inverse, target, i), fmpz_mat_entry(self->inverse, source, i),
                       factor);
    }
}

void frame_form(fmpz_mpoly_t form, const fmpz_mat_t rows, slong index, const poly_ring *ring)
{
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_zero(form, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        fmpz_mpoly_gen(term, i, ring->z);
        fmpz_mpoly_scalar_mul_fmpz(term, term, fmpz_mat_entry(rows, index, i), ring->z);
        fmpz_mpoly_add(form, form, term, ring->z);
    }
    fmpz_mpoly_clear(term, ring->z);
}

void frame_express(poly_set *out, const poly_set *polys, const frame *self)
{
    const poly_ring *ring = self->ring;
    poly_set_truncate(out, 0);
    if (fmpz_mat_is_one(self->basis)) {
        poly_set_append_all(out, polys);
        return;
    }
    poly_set forms;
    poly_set_init(&forms, ring);
    for (slong i = 0; i < ring->count; i++)
        frame_form(poly_set_push(&forms), self->basis, i, ring);
    fmpz_mpoly_struct **images = array_new(fmpz_mpoly_struct *, ring->count);
    for (slong i = 0; i < ring->count; i++)
        images[i] = forms.items + i;
    for (slong i = 0; i < polys->count; i++)
        fmpz_mpoly_compose_fmpz_mpoly(poly_set_push(out), polys->items + i, images, ring->z, ring->z);
    rq_free(images);
    poly_set_clear(&forms);
}

bool poly_is_monic_in(const fmpz_mpoly_t poly, slong variable, const poly_ring *ring)
{
    slong degree = fmpz_mpoly_degree_si(poly, variable, ring->z);
    fmpz_mpoly_t leading;
    fmpz_mpoly_init(leading, ring->z);
    if (degree > 0)
        poly_coefficient(leading, poly, variable, degree, ring);
    bool monic = fmpz_mpoly_is_fmpz(leading, ring->z);
    fmpz_mpoly_clear(leading, ring->z);
    return monic;
}

slong frame_draw(slong attempt, rq_context *context)
{
    slong range = 1 + attempt / 8;
    return (slong)((n_randlimb(context->random) >> 32) % (ulong)(2 * range + 1)) - range;
}
