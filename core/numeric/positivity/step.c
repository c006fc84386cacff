#include "numeric/positivity/step.h"

#include "base/tuning.h"
#include "numeric/positivity/centre.h"
#include "numeric/positivity/subdivide.h"

static int sign_at_origin(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    ulong powers[MOST_AXES];
    fmpz_mpoly_get_term_exp_ui(powers, poly, poly->length - 1, ring->z);
    for (slong axis = 0; axis < ring->count; axis++) {
        if (powers[axis] > 0)
            return 0;
    }
    return fmpz_sgn(poly->coeffs + poly->length - 1);
}

/* The centre of the largest literal that is zero at the origin, unless one holds near the origin. */
static axis_set centre_at_origin(const patch *p)
{
    const poly_set *literals = &p->literals;
    for (slong i = 0; i < literals->count; i++) {
        if (sign_at_origin(literals->items + i, literals->ring) > 0)
            return 0;
    }
    axis_set best = 0;
    slong most_terms = 0;
    for (slong i = 0; i < literals->count; i++) {
        if (sign_at_origin(literals->items + i, literals->ring) < 0)
            continue;
        axis_set centre = centre_choose(literals->items + i, literals->ring);
        if (centre == 0 && (!p->strict[i] || p->open[0] != 0))
            return 0;
        if (centre != 0 && literals->items[i].length > most_terms) {
            best = centre;
            most_terms = literals->items[i].length;
        }
    }
    return best;
}

static void blow_up(patch_list *parts, const patch *p, axis_set centre)
{
    for (axis_set rest = centre; rest != 0; rest &= rest - 1) {
        patch *part = patch_copy(p);
        patch_blow_up(part, centre, __builtin_ctz(rest));
        part->share /= __builtin_popcount(centre);
        part->depth += POSITIVITY_BLOW_UP_DEPTH;
        patch_list_push(parts, part);
    }
}

static bool has_both_signs(const fmpz_mpoly_t poly)
{
    bool both = false;
    for (slong i = 1; i < poly->length && !both; i++)
        both = fmpz_sgn(poly->coeffs + i) != fmpz_sgn(poly->coeffs);
    return both;
}

/* Divides by the largest square, if that may vanish inside the cube. */
static bool divide_square(fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->z);
    bool found = false;
    if (poly->length <= POSITIVITY_MOST_FACE_TERMS && fmpz_mpoly_factor_squarefree(factors, poly, ring->z)) {
        fmpz_mpoly_set_fmpz(poly, factors->constant, ring->z);
        for (slong i = 0; i < factors->num; i++) {
            found |= !fmpz_is_one(factors->exp + i) && has_both_signs(factors->poly + i);
            if (fmpz_is_odd(factors->exp + i))
                fmpz_mpoly_mul(poly, poly, factors->poly + i, ring->z);
        }
    }
    fmpz_mpoly_factor_clear(factors, ring->z);
    return found;
}

/* For zeros along a hypersurface of a face x = 0, which no blow-up of a corner reaches. There the polynomial
 * is F + x Q, and F has a square factor. Once F is proved not negative, as a patch without that factor, it is
 * enough at each point that the polynomial or Q is not negative; and near those zeros Q is usually positive.
 */
static bool add_face_lemmas(patch_list *parts, const patch *p)
{
    const poly_ring *ring = p->literals.ring;
    if (p->literals.count != 1 || p->strict[0])
        return false;
    patch *helped = patch_copy(p);
    fmpz_mpoly_t face;
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(face, ring->z);
    fmpz_mpoly_init(rest, ring->z);
    for (slong axis = 0; axis < ring->count; axis++) {
        if (fmpz_mpoly_degree_si(p->literals.items, axis, ring->z) == 0)
            continue;
        poly_coefficient(face, p->literals.items, axis, 0, ring);
        fmpz_mpoly_sub(rest, p->literals.items, face, ring->z);
        if (!divide_square(face, ring))
            continue;
        patch *lemma = patch_new(ring, p->map, 0);
        lemma->depth = p->depth + POSITIVITY_BLOW_UP_DEPTH;
        patch_add(lemma, face, false);
        patch_pin(lemma, axis);
        patch_list_push(parts, lemma);
        patch_add(helped, rest, false);
    }
    fmpz_mpoly_clear(face, ring->z);
    fmpz_mpoly_clear(rest, ring->z);
    bool found = helped->literals.count > 1;
    helped->depth += POSITIVITY_BLOW_UP_DEPTH;
    if (found)
        patch_list_push(parts, helped);
    else
        patch_free(helped);
    return found;
}

static rq_status bisect(step_result *result, const patch *p, rq_context *context)
{
    subdivision cubes;
    rq_status status = subdivide(&cubes, p, context);
    if (status == RQ_OK && cubes.end == SUBDIVISION_OBSTRUCTED) {
        patch *reflected = patch_copy(p);
        patch_reflect(reflected, cubes.corner);
        reflected->depth += POSITIVITY_BLOW_UP_DEPTH;
        patch_list_push(&result->parts, reflected);
    } else if (cubes.end == SUBDIVISION_FAILING || cubes.end == SUBDIVISION_TOO_LARGE) {
        result->end = cubes.end == SUBDIVISION_FAILING ? STEP_FAILING : STEP_STUCK;
        result->corner = cubes.corner;
    } else if (status == RQ_OK && (cubes.end == SUBDIVISION_DONE || !add_face_lemmas(&result->parts, p))) {
        for (slong i = 0; i < cubes.count && status == RQ_OK; i++) {
            patch_list_push(&result->parts, subcube_patch(cubes.left + i, p));
            status = context_poll(context);
        }
    }
    flint_free(cubes.left);
    return status;
}

rq_status step_take(step_result *result, patch *p, rq_context *context)
{
    *result = (step_result){.end = p->depth > POSITIVITY_MOST_DEPTH ? STEP_STUCK : STEP_REDUCED};
    if (result->end == STEP_STUCK || patch_reduce(p, &result->parts))
        return context_poll(context);
    axis_set centre = centre_at_origin(p);
    if (centre == 0)
        return bisect(result, p, context);
    blow_up(&result->parts, p, centre);
    return context_poll(context);
}
