/* Finds points through the planner, and then looks for a rational one, since that is the counterexample
 * that a person can try. */
#include "stability/questions/witness.h"

#include "base/array.h"
#include "base/tuning.h"
#include "qe/planner/planner.h"

enum { MOST_EXCLUSIONS = 12, SMALL_BITS = 4 };

rq_status witness_find(rq_point **point, formula *condition, slong count, rq_context *context)
{
    const poly_ring *ring = condition->ring;
    for (slong v = count - 1; v >= 0; v--)
        condition = formula_quantify(FORMULA_EXISTS, v, condition);
    bool truth = false;
    rq_point *witness = NULL;
    rq_status status = qe_decide(&truth, &witness, condition, context);
    *point = NULL;
    if (status == RQ_OK && truth) {
        *point = witness != NULL ? point_in_ring(witness, ring) : point_new(ring);
        point_recognise_rationals(*point);
    }
    rq_point_free(witness);
    formula_release(condition);
    return status;
}

bool witness_is_rational(const rq_point *point, slong count)
{
    for (slong v = 0; v < count; v++) {
        if (point_rational(point, v) == NULL)
            return false;
    }
    return true;
}

void witness_approximate(fmpq *values, rq_point *point, slong count, slong bits)
{
    arb_t ball;
    fmpq_t low;
    fmpq_t high;
    arb_init(ball);
    fmpq_init(low);
    fmpq_init(high);
    for (slong v = 0; v < count; v++) {
        if (point_rational(point, v) != NULL) {
            fmpq_set(values + v, point_rational(point, v));
            continue;
        }
        point_enclose(ball, point, v, bits + 2);
        arf_get_fmpq(values + v, arb_midref(ball));
        fmpq_one(high);
        fmpq_div_2exp(high, high, bits + 1);
        fmpq_sub(low, values + v, high);
        fmpq_add(high, values + v, high);
        rational_simplest_between(values + v, low, high);
    }
    arb_clear(ball);
    fmpq_clear(low);
    fmpq_clear(high);
}

formula *formula_compare_variable(const poly_ring *ring, slong variable, relation r, const fmpq_t value)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_gen(poly, variable, ring->z);
    fmpz_mpoly_scalar_mul_fmpz(poly, poly, fmpq_denref(value), ring->z);
    fmpz_mpoly_sub_fmpz(poly, poly, fmpq_numref(value), ring->z);
    formula *atom = formula_atom(ring, poly, r);
    fmpz_mpoly_clear(poly, ring->z);
    return atom;
}

formula *formula_at_values(const poly_ring *ring, const fmpq *values, slong count, const bool *skipped)
{
    formula *all = formula_constant(ring, true);
    for (slong v = 0; v < count; v++) {
        if (skipped == NULL || !skipped[v])
            all = formula_and(all, formula_compare_variable(ring, v, RELATION_EQ, values + v));
    }
    return all;
}

static formula *strict_part(const formula *f, bool keep_equations)
{
    if (f->kind == FORMULA_ATOM && f->relation != RELATION_EQ)
        return formula_atom(f->ring, f->poly, (relation)(f->relation & RELATION_NE));
    if (f->kind != FORMULA_AND && f->kind != FORMULA_OR)
        return keep_equations || f->kind == FORMULA_TRUE ? formula_retain(f)
                                                         : formula_constant(f->ring, false);
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = strict_part(f->children[i], keep_equations);
    formula *joined = formula_join(f->ring, f->kind, parts, f->count);
    flint_free(parts);
    return joined;
}

formula *formula_strict(const formula *f, bool keep_equations)
{
    formula *normal = formula_negation_normal(f);
    formula *strict = strict_part(normal, keep_equations);
    formula_release(normal);
    return strict;
}

typedef struct {
    const formula *condition;
    slong count;
    rq_point *near;  /* the irrational point */
    rq_point *found; /* the rational one, once there is one */
    rq_status status;
    rq_context *context;
} rational_search;

static bool goes_on(const rational_search *search)
{
    return search->status == RQ_OK && search->found == NULL;
}

/* Looks where `narrowing`, which is consumed, holds too. Returns an irrational point if it finds one. */
static rq_point *look(rational_search *search, formula *narrowing)
{
    rq_point *point = NULL;
    formula *both = formula_and(formula_retain(search->condition), narrowing);
    search->status = witness_find(&point, both, search->count, search->context);
    if (point == NULL || !witness_is_rational(point, search->count))
        return point;
    search->found = point;
    return NULL;
}

/* Rounds all coordinates but one, and solves for that. */
static void look_nearby(rational_search *search, slong bits)
{
    fmpq *values = _fmpq_vec_init(search->count);
    bool *skipped = array_new(bool, search->count);
    witness_approximate(values, search->near, search->count, bits);
    for (slong v = 0; v < search->count && goes_on(search); v++) {
        skipped[v] = true;
        rq_point_free(
            look(search, formula_at_values(search->condition->ring, values, search->count, skipped)));
        skipped[v] = false;
    }
    flint_free(skipped);
    _fmpq_vec_clear(values, search->count);
}

/* No rational is a root of an irrational coordinate's minimal polynomial. */
static formula *off_conjugates(rational_search *search, rq_point *point)
{
    const poly_ring *ring = search->condition->ring;
    formula *off = formula_constant(ring, true);
    algebraic value;
    fmpz_mpoly_t minimal;
    algebraic_init(&value);
    fmpz_mpoly_init(minimal, ring->z);
    for (slong v = 0; v < search->count && search->status == RQ_OK; v++) {
        search->status = point_coordinate(&value, point, v, search->context);
        algebraic_minimize(&value);
        if (search->status == RQ_OK && !algebraic_is_rational(&value)) {
            fmpz_mpoly_set_fmpz_poly(minimal, algebraic_poly(&value), v, ring->z);
            off = formula_and(off, formula_atom(ring, minimal, RELATION_NE));
        }
    }
    algebraic_clear(&value);
    fmpz_mpoly_clear(minimal, ring->z);
    return off;
}

static void look_elsewhere(rational_search *search)
{
    formula *off = formula_constant(search->condition->ring, true);
    rq_point *point = rq_point_copy(search->near);
    for (int round = 0; round < MOST_EXCLUSIONS && point != NULL && goes_on(search); round++) {
        off = formula_and(off, off_conjugates(search, point));
        rq_point_free(point);
        point = goes_on(search) ? look(search, formula_retain(off)) : NULL;
    }
    rq_point_free(point);
    formula_release(off);
}

static void value_at(fmpq_t value, const fmpz_mpoly_t poly, const fmpq *point, slong count,
                     const poly_ring *ring)
{
    fmpq_mpoly_t rest;
    fmpq_mpoly_init(rest, ring->q);
    fmpz_mpoly_set(rest->zpoly, poly, ring->z);
    fmpq_one(rest->content);
    fmpq_mpoly_reduce(rest, ring->q);
    for (slong v = 0; v < count; v++)
        fmpq_mpoly_evaluate_one_fmpq(rest, rest, v, point + v, ring->q);
    fmpq_mpoly_get_fmpq(value, rest, ring->q);
    fmpq_mpoly_clear(rest, ring->q);
}

/* The line from `base`, a rational point of the quadric q, through a rational near the irrational point
 * meets q again in a rational point. Along it q is a t^2 + b t, and the values at t = 1 and -1 give -b / a.
 */
static void look_along_chord(rational_search *search, const fmpz_mpoly_t quadric, const fmpq *base,
                             slong bits)
{
    const poly_ring *ring = search->condition->ring;
    slong count = search->count;
    fmpq *ahead = _fmpq_vec_init(2 * count + 3);
    fmpq *behind = ahead + count;
    fmpq *ends = behind + count;
    witness_approximate(ahead, search->near, count, bits);
    for (slong v = 0; v < count; v++) {
        fmpq_mul_2exp(behind + v, base + v, 1);
        fmpq_sub(behind + v, behind + v, ahead + v);
    }
    value_at(ends, quadric, ahead, count, ring);
    value_at(ends + 1, quadric, behind, count, ring);
    fmpq_add(ends + 2, ends, ends + 1);
    if (!fmpq_is_zero(ends + 2)) {
        fmpq_sub(ends, ends + 1, ends);
        fmpq_div(ends, ends, ends + 2);
        for (slong v = 0; v < count; v++) {
            fmpq_sub(ahead + v, ahead + v, base + v);
            fmpq_mul(ahead + v, ahead + v, ends);
            fmpq_add(ahead + v, ahead + v, base + v);
        }
        rq_point_free(look(search, formula_at_values(ring, ahead, count, NULL)));
    }
    _fmpq_vec_clear(ahead, 2 * count + 3);
}

/* Tries the small fractions, one after another, for each variable. */
static void look_at_small_values(rational_search *search)
{
    fmpq_t value;
    fmpq_init(value);
    for (; goes_on(search) && fmpq_height_bits(value) <= SMALL_BITS; fmpq_next_signed_minimal(value, value)) {
        for (slong v = 0; v < search->count && goes_on(search); v++)
            rq_point_free(
                look(search, formula_compare_variable(search->condition->ring, v, RELATION_EQ, value)));
    }
    fmpq_clear(value);
}

static void look_on_quadrics(rational_search *search)
{
    const formula *condition = search->condition;
    fmpq *base = _fmpq_vec_init(search->count);
    for (slong i = 0; condition->kind == FORMULA_AND && i < condition->count && goes_on(search); i++) {
        const formula *atom = condition->children[i];
        if (atom->kind != FORMULA_ATOM || atom->relation != RELATION_EQ ||
            fmpz_mpoly_total_degree_si(atom->poly, atom->ring->z) != 2)
            continue;
        rational_search on_quadric = *search;
        on_quadric.condition = atom;
        look_at_small_values(&on_quadric);
        search->status = on_quadric.status;
        if (on_quadric.found != NULL)
            witness_approximate(base, on_quadric.found, search->count, 0);
        for (slong bits = 2; on_quadric.found != NULL && bits <= 512 && goes_on(search); bits *= 2)
            look_along_chord(search, atom->poly, base, bits);
        rq_point_free(on_quadric.found);
    }
    _fmpq_vec_clear(base, search->count);
}

/* Moves off the boundaries, where rounding would leave the set. */
static void look_inside(rational_search *search)
{
    rq_point *inner = look(search, formula_strict(search->condition, true));
    if (inner != NULL) {
        rq_point_free(search->near);
        search->near = inner;
    }
}

rq_status witness_make_rational(rq_point **point, const formula *condition, slong count, rq_context *context)
{
    if (witness_is_rational(*point, count))
        return RQ_OK;
    rational_search search = {condition, count, rq_point_copy(*point), NULL, RQ_OK, context};
    context_attempt attempt =
        context_attempt_begin(context, "rational counterexample", WITNESS_RATIONAL_SEARCH_BUDGET);
    context->quiet++;
    look_inside(&search);
    for (slong bits = 2; bits <= 512 && count > 1 && goes_on(&search); bits *= 4)
        look_nearby(&search, bits);
    if (count > 1)
        look_on_quadrics(&search);
    look_elsewhere(&search);
    if (count > 1)
        look_at_small_values(&search);
    context->quiet--;
    rq_status status = context_attempt_end(context, attempt, search.status);
    rq_point_free(search.near);
    if (search.found != NULL) {
        rq_point_free(*point);
        *point = search.found;
    }
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

rq_status witness_refute(rq_point **point, const formula *region, const formula *claim, slong count,
                         rq_context *context)
{
    formula *failing = formula_and(formula_retain(region), formula_not(formula_retain(claim)));
    rq_status status = witness_find(point, formula_retain(failing), count, context);
    if (*point != NULL)
        status = witness_make_rational(point, failing, count, context);
    formula_release(failing);
    return status;
}
