#include "qe/planner/torus/circles.h"

#include "base/array.h"
#include "base/poly.h"
#include "qe/block.h"

/* Of each circle, which variable is the cosine and its sign at the angle 0. */
enum { ORIGINS = 4 };

/* 1 + sign x^2 */
static void set_norm(fmpz_mpoly_t out, slong x, slong sign, const poly_ring *ring)
{
    fmpz_mpoly_gen(out, x, ring->z);
    fmpz_mpoly_mul(out, out, out, ring->z);
    fmpz_mpoly_scalar_mul_si(out, out, sign, ring->z);
    fmpz_mpoly_add_si(out, out, 1, ring->z);
}

/* x^2 + y^2 - 1 */
static void set_circle(fmpz_mpoly_t out, slong x, slong y, const poly_ring *ring)
{
    fmpz_mpoly_t square;
    fmpz_mpoly_init(square, ring->z);
    set_norm(out, x, 1, ring);
    set_norm(square, y, 1, ring);
    fmpz_mpoly_add(out, out, square, ring->z);
    fmpz_mpoly_sub_si(out, out, 3, ring->z);
    fmpz_mpoly_clear(square, ring->z);
}

/* If the condition is the unit circle in two of the `open` variables, they become a frequency of the form. */
static bool take_circle(form *f, bool *open, const formula *condition)
{
    if (!qe_is_equation(condition) || condition->poly->length != 3 || f->frequencies == FORM_MOST_FREQUENCIES)
        return false;
    slong pair[2];
    slong count = 0;
    for (slong v = 0; v < f->ring->count && count < 2; v++) {
        if (open[v] && fmpz_mpoly_degree_si(condition->poly, v, f->ring->z) > 0)
            pair[count++] = v;
    }
    if (count < 2)
        return false;
    fmpz_mpoly_t circle;
    fmpz_mpoly_init(circle, f->ring->z);
    set_circle(circle, pair[0], pair[1], f->ring);
    bool matches = fmpz_mpoly_equal(circle, condition->poly, f->ring->z);
    fmpz_mpoly_clear(circle, f->ring->z);
    if (matches) {
        open[pair[0]] = open[pair[1]] = false;
        f->sines[f->frequencies] = pair[0];
        f->tangents[f->frequencies++] = pair[1];
    }
    return matches;
}

static bool vanishes_at(const form *f, slong origin)
{
    static const fmpq values[] = {{1, 1}, {-1, 1}, {0, 1}};
    const fmpq **point = array_new(const fmpq *, f->ring->count);
    for (slong k = 0; k < f->frequencies; k++, origin /= ORIGINS) {
        point[origin & 2 ? f->tangents[k] : f->sines[k]] = values + (origin & 1);
        point[origin & 2 ? f->sines[k] : f->tangents[k]] = values + 2;
    }
    fmpz_mpoly_t value;
    fmpz_mpoly_init(value, f->ring->z);
    poly_specialize_some(value, f->poly, point, f->ring);
    bool vanishes = value->length == 0;
    fmpz_mpoly_clear(value, f->ring->z);
    flint_free(point);
    return vanishes;
}

/* A consistent scheme's margin is zero at the angle 0, which tells its cosines from its sines. */
static slong choose_origin(const form *f)
{
    slong origin = 0;
    slong count = (slong)n_pow(ORIGINS, (ulong)f->frequencies);
    while (origin < count && !vanishes_at(f, origin))
        origin++;
    return origin < count ? origin : 0;
}

/* Puts sign (1 - t^2) / (1 + t^2) for the cosine and 2 t / (1 + t^2) for the sine, whose variable becomes t.
 * The factor that clears the denominators is positive. */
static void to_tangent(form *f, slong frequency, slong sign)
{
    const poly_ring *ring = f->ring;
    slong cosine = f->sines[frequency];
    slong t = f->tangents[frequency];
    fmpz_mpoly_t parts[3];
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    /* The sine is t (1 + cosine). */
    fmpz_mpoly_gen(parts[0], cosine, ring->z);
    fmpz_mpoly_scalar_mul_si(parts[0], parts[0], sign, ring->z);
    fmpz_mpoly_add_si(parts[0], parts[0], 1, ring->z);
    fmpz_mpoly_gen(parts[1], t, ring->z);
    fmpz_mpoly_mul(parts[0], parts[0], parts[1], ring->z);
    fmpz_mpoly_one(parts[1], ring->z);
    poly_substitute_ratio(f->poly, t, parts[0], parts[1], ring);

    set_norm(parts[0], t, -1, ring);
    fmpz_mpoly_scalar_mul_si(parts[0], parts[0], sign, ring->z);
    set_norm(parts[1], t, 1, ring);
    poly_substitute_ratio(f->poly, cosine, parts[0], parts[1], ring);
    while (f->poly->length > 0 && fmpz_mpoly_divides(parts[2], f->poly, parts[1], ring->z))
        fmpz_mpoly_swap(f->poly, parts[2], ring->z);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
}

/* The tangents miss the angle pi, where a weak inequality holds if it does everywhere else. */
static void add_margin(guess *g, const form *circles, const formula *violation)
{
    form margin = *circles;
    fmpz_mpoly_init(margin.poly, margin.ring->z);
    fmpz_mpoly_scalar_mul_si(margin.poly, violation->poly, violation->relation == RELATION_LT ? 1 : -1,
                             margin.ring->z);
    for (slong k = 0, origin = choose_origin(&margin); k < margin.frequencies; k++, origin /= ORIGINS) {
        margin.sines[k] = origin & 2 ? circles->tangents[k] : circles->sines[k];
        margin.tangents[k] = origin & 2 ? circles->sines[k] : circles->tangents[k];
        to_tangent(&margin, k, origin & 1 ? -1 : 1);
    }
    form_fold(&margin);
    poly_remove_content(margin.poly, margin.ring);
    margin_list_add(&g->margins, &margin, false);
}

guess *circles_guess(const formula *f, const formula *assume)
{
    quantifier_block block;
    quantifier_block_init(&block, f);
    bool fits = block.count >= 4 && !block.body->quantified;
    formula *body =
        fits && block.kind == FORMULA_FORALL ? qe_negation(block.body) : formula_retain(block.body);
    form circles = {.ring = f->ring};
    const formula *violation = NULL;
    fits = fits && 2 * (qe_conjunct_count(body) - 1) == block.count;
    for (slong i = 0; fits && i < body->count; i++) {
        if (!take_circle(&circles, block.bound, body->children[i]))
            violation = body->children[i];
    }
    guess *g = NULL;
    if (fits && 2 * circles.frequencies == block.count && violation != NULL &&
        violation->kind == FORMULA_ATOM &&
        (violation->relation == RELATION_LT || violation->relation == RELATION_GT)) {
        g = guess_new(assume);
        add_margin(g, &circles, violation);
    }
    formula_release(body);
    quantifier_block_clear(&block);
    return g;
}

rq_status circles_eliminate(formula **answer, guess *g, const formula *f, rq_context *context)
{
    guess_begin_turn(g, context);
    rq_status status =
        g->candidate == NULL ? guess_start(g, formula_constant(f->ring, true), context) : RQ_OK;
    if (status == RQ_OK)
        status = guess_prove(g, context);
    if (status == RQ_OK)
        status = guess_tidy(g, context);
    if (status == RQ_OK)
        *answer = f->kind == FORMULA_FORALL ? formula_retain(g->candidate) : qe_negation(g->candidate);
    return guess_end_turn(g, status, context);
}
