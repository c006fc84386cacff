/* The parameters under the singular points of fibres. On a line of parameters they are the values of one
 * coordinate, so each line costs one replay. Lines miss what projects to a smaller dimension; a test
 * finds whether there is any, and only then is an ideal eliminated. */
#include "qe/vqe/boundary.h"

#include "base/array.h"
#include "ideal/ideal.h"
#include "modular/interpolate.h"

static void coordinate(fmpz_mpoly_t out, slong variable, bool folded, const poly_ring *ring)
{
    fmpz_mpoly_gen(out, variable, ring->z);
    fmpz_mpoly_pow_ui(out, out, folded ? 2 : 1, ring->z);
}

/* The locus over a line, as a family whose parameters are the line's base and direction. */
static rq_status family_over_lines(ideal_family **family, const poly_set *locus, const bool *folded,
                                   slong parameters, rq_context *context)
{
    slong axes = parameters - 1;
    poly_ring *ring = ring_new(2 * axes + locus->ring->count, NULL);
    slong *target = array_new(slong, locus->ring->count);
    for (slong i = 0; i < locus->ring->count; i++)
        target[i] = 2 * axes + i;
    poly_set system;
    poly_set_init(&system, ring);
    for (slong i = 0; i < locus->count; i++)
        poly_map(poly_set_push(&system), ring, locus->items + i, locus->ring, target);
    fmpz_mpoly_t t;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(t, ring->z);
    fmpz_mpoly_init(term, ring->z);
    coordinate(t, target[axes], folded[axes], ring);
    for (slong i = 0; i < axes; i++) {
        fmpz_mpoly_struct *on_line = poly_set_push(&system);
        coordinate(on_line, target[i], folded[i], ring);
        fmpz_mpoly_gen(term, i, ring->z);
        fmpz_mpoly_sub(on_line, on_line, term, ring->z);
        fmpz_mpoly_gen(term, axes + i, ring->z);
        fmpz_mpoly_mul(term, term, t, ring->z);
        fmpz_mpoly_sub(on_line, on_line, term, ring->z);
    }
    rq_status status = ideal_family_new(family, &system, t, 2 * axes, context);
    fmpz_mpoly_clear(term, ring->z);
    fmpz_mpoly_clear(t, ring->z);
    poly_set_clear(&system);
    flint_free(target);
    ring_release(ring);
    return status;
}

typedef struct {
    const ideal_family *family;
    slong axes;
} locus_source;

/* Each line takes one lane. */
static rq_status locus_on_lines(line_request *lines, slong count, void *data, rq_context *context)
{
    const locus_source *source = data;
    slong axes = source->axes;
    slong length = ideal_family_degree(source->family) + 1;
    ulong *points = array_new(ulong, 2 * axes * count);
    ulong *minimal = array_new(ulong, length * count);
    bool lucky[SOURCE_MOST_LINES] = {false};
    for (slong i = 0; i < count; i++) {
        memcpy(points + 2 * i * axes, lines[i].base, (size_t)axes * sizeof *points);
        memcpy(points + (2 * i + 1) * axes, lines[i].direction, (size_t)axes * sizeof *points);
    }
    rq_status status =
        ideal_family_evaluate(minimal, lucky, source->family, lines->field.n, points, count, context);
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        lines[i].lucky = lucky[i];
        for (slong k = length - 1; k >= 0; k--)
            nmod_poly_set_coeff_ui(lines[i].target, k, minimal[i * length + k]);
        nmod_poly_div(lines[i].target, lines[i].target, lines[i].known_target);
    }
    flint_free(minimal);
    flint_free(points);
    return status;
}

static void unfolded_product(fmpz_mpoly_t out, const poly_ring *ring, const poly_set *factors,
                             const bool *folded)
{
    fmpz_mpoly_t factor;
    fmpz_mpoly_init(factor, ring->z);
    fmpz *shifts = _fmpz_vec_init(2 * ring->count);
    fmpz *strides = shifts + ring->count;
    for (slong i = 0; i < ring->count; i++)
        fmpz_set_si(strides + i, i < factors->ring->count && folded[i] ? 2 : 1);
    fmpz_mpoly_one(out, ring->z);
    for (slong i = 0; i < factors->count; i++) {
        poly_map(factor, ring, factors->items + i, factors->ring, NULL);
        fmpz_mpoly_mul(out, out, factor, ring->z);
    }
    fmpz_mpoly_inflate(out, out, shifts, strides, ring->z);
    _fmpz_vec_clear(shifts, 2 * ring->count);
    fmpz_mpoly_clear(factor, ring->z);
}

/* Whether `poly` vanishes on the locus, none of whose components has a dimension below `least`. That
 * many random hyperplanes still meet each of them, and in a point where `poly` is generic. */
static rq_status vanishes_on(bool *vanishes, const fmpz_mpoly_t poly, const poly_set *locus, slong least,
                             rq_context *context)
{
    const poly_ring *ring = locus->ring;
    poly_set slice;
    fmpz_mpoly_t term;
    poly_set_init(&slice, ring);
    fmpz_mpoly_init(term, ring->z);
    poly_set_append_all(&slice, locus);
    for (slong k = 0; k < least; k++) {
        fmpz_mpoly_struct *plane = poly_set_push(&slice);
        fmpz_mpoly_set_ui(plane, residue_random(context), ring->z);
        for (slong i = 0; i < ring->count; i++) {
            fmpz_mpoly_gen(term, i, ring->z);
            fmpz_mpoly_scalar_mul_ui(term, term, residue_random(context), ring->z);
            fmpz_mpoly_add(plane, plane, term, ring->z);
        }
    }
    rq_status status = ideal_radical_contains(vanishes, &slice, poly, context);
    fmpz_mpoly_clear(term, ring->z);
    poly_set_clear(&slice);
    return status;
}

/* Adds to `visible` what the lines did not see. */
static rq_status add_hidden(poly_set *visible, const poly_set *locus, slong least, const bool *folded,
                            rq_context *context)
{
    const poly_ring *ring = locus->ring;
    fmpz_mpoly_t product;
    poly_set hidden;
    fmpz_mpoly_init(product, ring->z);
    poly_set_init(&hidden, visible->ring);
    unfolded_product(product, ring, visible, folded);
    bool seen = false;
    rq_status status = vanishes_on(&seen, product, locus, least, context);
    if (status == RQ_OK && !seen)
        status = vqe_boundary_eliminate(&hidden, locus, visible->count > 0 ? product : NULL, context);
    for (slong i = 0; i < hidden.count; i++)
        vqe_boundary_fold(visible, hidden.items + i, folded);
    poly_set_clear(&hidden);
    fmpz_mpoly_clear(product, ring->z);
    return status;
}

rq_status vqe_boundary_projection(poly_set *boundary, const poly_set *locus, slong least, const bool *folded,
                                  rq_context *context)
{
    slong parameters = boundary->ring->count;
    poly_set found;
    poly_set_init(&found, boundary->ring);
    ideal_family *family = NULL;

    rq_status status = family_over_lines(&family, locus, folded, parameters, context);
    if (status == RQ_OK && ideal_family_degree(family) > 0)
        status = interpolate_hypersurface(
            &found, (line_source){locus_on_lines, &(locus_source){family, parameters - 1}, SOURCE_MOST_LINES},
            context);
    if (status == RQ_OK && parameters > 1)
        status = add_hidden(&found, locus, least, folded, context);
    for (slong i = 0; status == RQ_OK && i < found.count; i++)
        poly_set_insert(boundary, found.items + i);

    ideal_family_free(family);
    poly_set_clear(&found);
    return status;
}

rq_status vqe_boundary_singular(poly_set *boundary, const vqe_piece *piece, const bool *folded,
                                rq_context *context)
{
    poly_set locus;
    poly_set_init(&locus, piece->equations.ring);
    /* k equations and the maximal minors of a k by n matrix cut at most n + 1 dimensions; k > n cut k. */
    slong least = FLINT_MIN(piece->parameters - 1, locus.ring->count - piece->equations.count);
    rq_status status = vqe_piece_singular_locus(&locus, piece, context);
    if (status == RQ_OK)
        status = vqe_boundary_projection(boundary, &locus, least, folded, context);
    poly_set_clear(&locus);
    return status;
}

void vqe_boundary_fold(poly_set *boundary, const fmpz_mpoly_t poly, const bool *folded)
{
    const poly_ring *ring = boundary->ring;
    fmpz_mpoly_t even;
    fmpz_mpoly_t mirror;
    fmpz_mpoly_init(even, ring->z);
    fmpz_mpoly_init(mirror, ring->z);
    fmpz *shifts = _fmpz_vec_init(2 * ring->count);
    fmpz *strides = shifts + ring->count;
    fmpz_mpoly_set(even, poly, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        fmpz_set_si(strides + i, folded[i] ? 2 : 1);
        fmpz_mpoly_set(mirror, even, ring->z);
        for (slong term = 0; folded[i] && term < mirror->length; term++) {
            if (fmpz_mpoly_get_term_var_exp_si(mirror, term, i, ring->z) % 2 == 1)
                fmpz_neg(mirror->coeffs + term, mirror->coeffs + term);
        }
        if (!fmpz_mpoly_equal(mirror, even, ring->z))
            fmpz_mpoly_mul(even, even, mirror, ring->z);
    }
    fmpz_mpoly_deflate(even, even, shifts, strides, ring->z);
    poly_set_insert_factors(boundary, even);
    _fmpz_vec_clear(shifts, 2 * ring->count);
    fmpz_mpoly_clear(mirror, ring->z);
    fmpz_mpoly_clear(even, ring->z);
}
