/* Rational coordinates for round regions: a circle by the tangent of its half angle, and a ball by its rays.
 */
#include "numeric/positivity/pieces.h"

/* The axes that a polynomial has, or none unless each term is a square or a number. */
static axis_set squared_axes(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    axis_set axes = 0;
    for (slong v = 0; v < ring->count; v++) {
        for (slong t = 0; t < poly->length; t++)
            axes |= fmpz_mpoly_get_term_var_exp_si(poly, t, v, ring->z) == 2 ? axis_bit(v) : 0;
    }
    bool diagonal =
        fmpz_mpoly_total_degree_si(poly, ring->z) == 2 && poly->length == __builtin_popcount(axes) + 1;
    ulong powers[MOST_AXES];
    fmpz_mpoly_get_term_exp_ui(powers, poly, poly->length - 1, ring->z);
    for (slong v = 0; v < ring->count; v++)
        diagonal &= powers[v] == 0;
    for (slong t = 0; t < poly->length; t++)
        diagonal &= fmpz_sgn(poly->coeffs + t) == (t + 1 < poly->length ? 1 : -1);
    return diagonal ? axes : 0;
}

/* low <= variable <= 1 */
static formula *up_to_one(slong low, slong v, const poly_ring *ring)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_gen(poly, v, ring->z);
    fmpz_mpoly_sub_si(poly, poly, low, ring->z);
    formula *f = formula_atom(ring, poly, RELATION_GE);
    fmpz_mpoly_add_si(poly, poly, low - 1, ring->z);
    f = formula_and(f, formula_atom(ring, poly, RELATION_LE));
    fmpz_mpoly_clear(poly, ring->z);
    return f;
}

/* Each half of x^2 + y^2 = 1 is x = +-(1 - t^2) / (1 + t^2), y = 2 t / (1 + t^2) for t from -1 to 1. */
static rq_status cover_half_circle(cover *c, const piece *part, axis_set axes, int sign, rq_context *context)
{
    const poly_ring *ring = part->f->ring;
    slong x = __builtin_ctz(axes);
    slong y = 31 - __builtin_clz(axes);
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_mpoly_init(above, ring->z);
    fmpz_mpoly_init(below, ring->z);
    fmpz_mpoly_gen(above, y, ring->z);
    fmpz_mpoly_mul(below, above, above, ring->z);
    fmpz_mpoly_add_ui(below, below, 1, ring->z);
    fmpz_mpoly_scalar_mul_si(above, above, 2, ring->z);
    formula *f = formula_retain(part->f);
    chart *map = chart_retain(part->map);
    piece_substitute(&f, &map, y, above, below);
    fmpz_mpoly_sub_ui(above, below, 2, ring->z);
    fmpz_mpoly_scalar_mul_si(above, above, -sign, ring->z);
    piece_substitute(&f, &map, x, above, below);
    f = formula_and(f, up_to_one(-1, y, ring));
    rq_status status = cover_add(c, &(piece){f, map, part->straightened | axes, part->share / 2}, context);
    formula_release(f);
    chart_release(map);
    fmpz_mpoly_clear(above, ring->z);
    fmpz_mpoly_clear(below, ring->z);
    return status;
}

rq_status cover_by_circle(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    axis_set axes = 0;
    for (slong i = 0; i < conjunct_count(part->f) && !*done; i++) {
        const formula *atom = conjunct(part->f, i);
        *done = atom_is_curved(atom) && atom->relation == RELATION_EQ && atom->poly->length == 3 &&
                labs(fmpz_mpoly_max_bits(atom->poly)) == 1 &&
                (axes = squared_axes(atom->poly, box->ring)) != 0;
    }
    rq_status status = RQ_OK;
    for (int sign = 1; sign >= -1 && *done && status == RQ_OK; sign -= 2)
        status = cover_half_circle(c, part, axes, sign, context);
    return status;
}

/* Whether each side ends at zero or outside the wall, so that its bounds say no more than a sign. */
static bool is_uncut(const formula *wall, axis_set axes, const enclosure *box)
{
    fmpq *point = _fmpq_vec_init(box->ring->count);
    bool uncut = true;
    for (; axes != 0; axes &= axes - 1) {
        slong v = __builtin_ctz(axes);
        for (int high = 0; high < 2; high++) {
            const range_end *end = high ? &box->sides[v].high : &box->sides[v].low;
            fmpq_set(point + v, end->value);
            uncut &= fmpq_is_zero(end->value) ? !high
                                              : fmpq_sgn(end->value) == 2 * high - 1 &&
                                                    poly_sign_at(wall->poly, point, box->ring) >= 0;
        }
        fmpq_zero(point + v);
    }
    _fmpq_vec_clear(point, box->ring->count);
    return uncut;
}

/* The part where `longest` has the largest size among the axes, with the others as multiples of it. Their
 * bounds are dropped, but for their signs. */
static rq_status cover_rays(cover *c, const piece *part, axis_set axes, slong longest, const enclosure *box,
                            rq_context *context)
{
    const poly_ring *ring = box->ring;
    axis_set others = axes & ~axis_bit(longest);
    formula *f = formula_constant(ring, true);
    for (slong i = 0; i < conjunct_count(part->f); i++) {
        bool dropped = false;
        for (axis_set rest = others; rest != 0 && atom_is_bound(conjunct(part->f, i)); rest &= rest - 1)
            dropped |= fmpz_mpoly_degree_si(conjunct(part->f, i)->poly, __builtin_ctz(rest), ring->z) > 0;
        f = dropped ? f : formula_and(f, formula_retain(conjunct(part->f, i)));
    }
    fmpz_mpoly_t product;
    fmpz_mpoly_t one;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_init(one, ring->z);
    chart *map = chart_retain(part->map);
    for (; others != 0; others &= others - 1) {
        slong v = __builtin_ctz(others);
        fmpz_mpoly_gen(product, v, ring->z);
        fmpz_mpoly_gen(one, longest, ring->z);
        fmpz_mpoly_mul(product, product, one, ring->z);
        fmpz_mpoly_one(one, ring->z);
        piece_substitute(&f, &map, v, product, one);
        bool same_sign = fmpq_is_zero(box->sides[v].low.value) && fmpq_is_zero(box->sides[longest].low.value);
        f = formula_and(f, up_to_one(same_sign ? 0 : -1, v, ring));
    }
    double share = part->share / __builtin_popcount(axes);
    rq_status status = cover_add(c, &(piece){f, map, part->straightened, share}, context);
    formula_release(f);
    chart_release(map);
    fmpz_mpoly_clear(product, ring->z);
    fmpz_mpoly_clear(one, ring->z);
    return status;
}

/* Where the axes of a ball have an even degree together, the longest one then has even powers only, and the
 * wall is linear in its square. */
rq_status cover_by_rays(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    axis_set axes = 0;
    for (slong i = 0; i < conjunct_count(part->f) && !*done; i++) {
        const formula *wall = conjunct(part->f, i);
        axes = atom_is_curved(wall) && wall->relation & RELATION_LT ? squared_axes(wall->poly, box->ring) : 0;
        *done = __builtin_popcount(axes) > 1 && is_uncut(wall, axes, box) && is_even_in(part->f, axes);
    }
    rq_status status = RQ_OK;
    for (axis_set rest = axes; rest != 0 && *done && status == RQ_OK; rest &= rest - 1)
        status = cover_rays(c, part, axes, __builtin_ctz(rest), box, context);
    return status;
}
