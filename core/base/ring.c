/* Polynomial rings with named variables, and the operations on one polynomial that FLINT lacks. */
#include "base/ring.h"

#include "base/array.h"
#include "base/text.h"

/* A ring whose names are still to be set. */
static poly_ring *ring_allocate(slong count)
{
    poly_ring *ring = array_new(poly_ring, 1);
    ring->count = count;
    ring->names = array_new(char *, count);
    fmpq_mpoly_ctx_init(ring->q, FLINT_MAX(count, 1), ORD_LEX);
    ring->z = ring->q->zctx;
    atomic_init(&ring->references, 1);
    return ring;
}

/* Names the variables from `first` on. */
static void invent_names(poly_ring *ring, slong first, const char *prefix)
{
    slong suffix = 0;
    for (slong i = first; i < ring->count;) {
        text_buffer name;
        text_init(&name);
        text_format(&name, "%s%ld", prefix, suffix++);
        bool taken = false;
        for (slong j = 0; j < first && !taken; j++)
            taken = strcmp(ring->names[j], name.data) == 0;
        if (taken)
            text_clear(&name);
        else
            ring->names[i++] = text_release(&name);
    }
}

poly_ring *ring_new(slong count, const char *const *names)
{
    poly_ring *ring = ring_allocate(count);
    if (names == NULL)
        invent_names(ring, 0, "x");
    for (slong i = 0; names != NULL && i < count; i++)
        ring->names[i] = text_copy(names[i]);
    return ring;
}

poly_ring *ring_extend(const poly_ring *ring, slong extra, const char *prefix)
{
    poly_ring *larger = ring_allocate(ring->count + extra);
    for (slong i = 0; i < ring->count; i++)
        larger->names[i] = text_copy(ring->names[i]);
    invent_names(larger, ring->count, prefix);
    return larger;
}

poly_ring *ring_select(const poly_ring *ring, const slong *variables, slong count)
{
    poly_ring *part = ring_allocate(count);
    for (slong i = 0; i < count; i++)
        part->names[i] = text_copy(ring->names[variables[i]]);
    return part;
}

poly_ring *ring_retain(const poly_ring *ring)
{
    poly_ring *counted = (poly_ring *)ring;
    atomic_fetch_add(&counted->references, 1);
    return counted;
}

void ring_release(const poly_ring *ring)
{
    poly_ring *counted = (poly_ring *)ring;
    if (counted == NULL || atomic_fetch_sub(&counted->references, 1) > 1)
        return;
    for (slong i = 0; i < counted->count; i++)
        flint_free(counted->names[i]);
    flint_free(counted->names);
    fmpq_mpoly_ctx_clear(counted->q);
    flint_free(counted);
}

slong ring_find(const poly_ring *ring, const char *name)
{
    for (slong i = 0; i < ring->count; i++) {
        if (strcmp(ring->names[i], name) == 0)
            return i;
    }
    return -1;
}

static bool keeps_places(const poly_ring *to, const poly_ring *from, const slong *target)
{
    bool kept = to->count == from->count;
    for (slong i = 0; i < from->count && kept; i++)
        kept = target != NULL ? target[i] == i : strcmp(to->names[i], from->names[i]) == 0;
    return kept;
}

void poly_map(fmpz_mpoly_t out, const poly_ring *to, const fmpz_mpoly_t poly, const poly_ring *from,
              const slong *target)
{
    if (keeps_places(to, from, target)) {
        fmpz_mpoly_set(out, poly, to->z);
        return;
    }
    ulong *source = array_new(ulong, from->count);
    ulong *image = array_new(ulong, to->count);
    slong *where = array_new(slong, from->count); /* 0 until needed, then the target plus 2 */
    fmpz_mpoly_zero(out, to->z);
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(source, poly, term, from->z);
        memset(image, 0, (size_t)to->count * sizeof *image);
        bool survives = true;
        for (slong i = 0; i < from->count; i++) {
            if (source[i] == 0)
                continue;
            if (where[i] == 0)
                where[i] = 2 + (target != NULL ? target[i] : ring_find(to, from->names[i]));
            if (where[i] < 2)
                survives = false;
            else
                image[where[i] - 2] += source[i];
        }
        if (survives)
            fmpz_mpoly_push_term_fmpz_ui(out, poly->coeffs + term, image, to->z);
    }
    if (!fmpz_mpoly_is_canonical(out, to->z)) {
        fmpz_mpoly_sort_terms(out, to->z);
        fmpz_mpoly_combine_like_terms(out, to->z);
    }
    flint_free(where);
    flint_free(image);
    flint_free(source);
}

void poly_remove_content(fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_t content;
    fmpz_init(content);
    _fmpz_vec_content(content, poly->coeffs, poly->length);
    if (fmpz_cmp_ui(content, 1) > 0)
        fmpz_mpoly_scalar_divexact_fmpz(poly, poly, content, ring->z);
    fmpz_clear(content);
}

int poly_normalize(fmpz_mpoly_t poly, const poly_ring *ring)
{
    int sign = poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs);
    poly_remove_content(poly, ring);
    if (sign < 0)
        fmpz_mpoly_neg(poly, poly, ring->z);
    return sign;
}

void poly_specialize(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, const fmpq_t value,
                     const poly_ring *ring)
{
    slong degree = fmpz_mpoly_degree_si(poly, variable, ring->z);
    fmpz_mpoly_set(out, poly, ring->z);
    if (degree > 0) {
        /* Scaling x^k by denominator^(degree - k) leaves an evaluation at the numerator. */
        fmpz *powers = _fmpz_vec_init(degree + 1);
        fmpz_one(powers);
        for (slong k = 1; k <= degree; k++)
            fmpz_mul(powers + k, powers + k - 1, fmpq_denref(value));
        for (slong term = 0; term < out->length; term++) {
            slong k = fmpz_mpoly_get_term_var_exp_si(out, term, variable, ring->z);
            fmpz_mul(out->coeffs + term, out->coeffs + term, powers + degree - k);
        }
        fmpz_mpoly_evaluate_one_fmpz(out, out, variable, fmpq_numref(value), ring->z);
        _fmpz_vec_clear(powers, degree + 1);
    }
    poly_remove_content(out, ring);
}

int poly_sign_at(const fmpz_mpoly_t poly, const fmpq *point, const poly_ring *ring)
{
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_mpoly_set(rest, poly, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        if (fmpz_mpoly_degree_si(rest, i, ring->z) > 0)
            poly_specialize(rest, rest, i, point + i, ring);
    }
    int sign = rest->length == 0 ? 0 : fmpz_sgn(rest->coeffs);
    fmpz_mpoly_clear(rest, ring->z);
    return sign;
}

void poly_coefficient(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, slong degree,
                      const poly_ring *ring)
{
    ulong exponent = (ulong)degree;
    fmpz_mpoly_get_coeff_vars_ui(out, poly, &variable, &exponent, 1, ring->z);
}

void poly_mark_variables(bool *used, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    int *occurs = array_new(int, ring->count);
    fmpz_mpoly_used_vars(occurs, poly, ring->z);
    for (slong i = 0; i < ring->count; i++)
        used[i] = used[i] || occurs[i] != 0;
    flint_free(occurs);
}
