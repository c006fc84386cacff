/* Variables of degree 2 at most, removed by algebra. Where a claim is tight by the inequality of Cauchy and
 * Schwarz, as on the exact region of centred advection with diffusion, its zeros cut across the cubes, and
 * neither bisection nor a blow-up reaches them. */
#include "base/tuning.h"
#include "numeric/positivity/pieces.h"

#include "base/poly.h"
#include "numeric/positivity/search.h"

enum {
    MOST_BALL_AXES = 6,
    SAMPLES = 6,
};

/* The sum of weights[k] * axes[k]^2 is at most `radius`, the weights are positive on the box, and one atom
 * besides has these axes: `target` is negative, or not positive. */
typedef struct {
    slong axes[MOST_BALL_AXES];
    slong count;
    poly_set weights;
    fmpz_mpoly_t radius;
    fmpz_mpoly_t target;
    const formula *wall;
    const formula *atom; /* of the target */
} ball;

/* The polynomial that an inequality makes negative or not positive. */
static void take_negative(fmpz_mpoly_t out, const formula *atom)
{
    fmpz_mpoly_scalar_mul_si(out, atom->poly, atom->relation & RELATION_LT ? 1 : -1, atom->ring->z);
}

static relation as_negative(const formula *atom)
{
    return (relation)(RELATION_LT | (atom->relation & RELATION_EQ));
}

/* The one conjunct, other than bounds and the wall, that has the variable; or NULL. */
static const formula *only_other(const formula *f, const formula *wall, slong v)
{
    const formula *found = NULL;
    for (slong i = 0; i < conjunct_count(f); i++) {
        const formula *atom = conjunct(f, i);
        if (atom == wall || atom_is_bound(atom) || fmpz_mpoly_degree_si(atom->poly, v, f->ring->z) < 1)
            continue;
        if (found != NULL)
            return NULL;
        found = atom;
    }
    return found;
}

/* Whether an end is at zero or about as far out as the wall alone allows. Only time depends on it. */
static bool is_loose(const range_end *end, const range_end *allowed)
{
    return end->infinite || fmpq_is_zero(end->value) ||
           (!allowed->infinite && fmpq_get_d(end->value) / fmpq_get_d(allowed->value) > 0.99);
}

/* The bounds of the ball's axes are dropped, which is sound, and of use only if they cut nothing off. */
static rq_status is_whole(bool *whole, const ball *b, const enclosure *box, rq_context *context)
{
    enclosure allowed;
    enclosure_copy(&allowed, box);
    for (slong k = 0; k < b->count; k++)
        range_set_signs(allowed.sides + b->axes[k], RELATION_ALWAYS);
    formula *f = formula_and(enclosure_formula(&allowed), formula_retain(b->wall));
    enclosure_clear(&allowed);
    rq_status status = enclosure_init(&allowed, f, context);
    *whole = status == RQ_OK;
    for (slong k = 0; k < b->count; k++) {
        slong v = b->axes[k];
        *whole &= is_loose(&box->sides[v].low, &allowed.sides[v].low) &&
                  is_loose(&box->sides[v].high, &allowed.sides[v].high);
    }
    enclosure_clear(&allowed);
    formula_release(f);
    return status;
}

static bool read_ball(ball *b, const formula *f, const enclosure *box)
{
    const poly_ring *ring = box->ring;
    fmpz_mpoly_t weight;
    fmpz_mpoly_init(weight, ring->z);
    take_negative(b->radius, b->wall);
    for (slong v = 0; v < ring->count && b->count < MOST_BALL_AXES; v++) {
        const formula *atom = only_other(f, b->wall, v);
        poly_coefficient(weight, b->radius, v, 1, ring);
        if (weight->length > 0 || fmpz_mpoly_degree_si(b->radius, v, ring->z) != 2 || atom == NULL ||
            (b->count > 0 && atom != b->atom) || atom->relation == RELATION_EQ ||
            atom->poly->length > POSITIVITY_MOST_BALL_TERMS ||
            fmpz_mpoly_degree_si(atom->poly, v, ring->z) > 2)
            continue;
        poly_coefficient(weight, b->radius, v, 2, ring);
        if (enclosure_signs(box, weight) != RELATION_GT)
            continue;
        poly_set_append(&b->weights, weight);
        poly_coefficient(b->radius, b->radius, v, 0, ring);
        b->axes[b->count++] = v;
        b->atom = atom;
    }
    fmpz_mpoly_neg(b->radius, b->radius, ring->z);
    fmpz_mpoly_clear(weight, ring->z);
    bool separate = b->count > 0;
    for (slong i = 0; i < b->count * b->count; i++)
        separate &=
            fmpz_mpoly_degree_si(b->weights.items + i / b->count, b->axes[i % b->count], ring->z) == 0;
    if (separate)
        take_negative(b->target, b->atom);
    return separate;
}

/* Appends the target's coefficient of the product of two axes, either of which may be -1 for none. That of a
 * square is doubled, so that those of degree 2 form the Hessian. */
static slong push_coefficient(poly_set *out, const ball *b, slong first, slong second)
{
    ulong powers[MOST_BALL_AXES];
    for (slong k = 0; k < b->count; k++)
        powers[k] = (k == first) + (k == second);
    fmpz_mpoly_struct *part = poly_set_push(out);
    fmpz_mpoly_get_coeff_vars_ui(part, b->target, b->axes, powers, b->count, out->ring->z);
    if (first >= 0 && first == second)
        fmpz_mpoly_scalar_mul_si(part, part, 2, out->ring->z);
    return part->length;
}

/* The first row is not zero on the diagonal, so its minors decide whether the rank is 1. */
static bool has_rank_one(const poly_set *hessian, slong order)
{
    const poly_ring *ring = hessian->ring;
    fmpz_mpoly_t left;
    fmpz_mpoly_t right;
    fmpz_mpoly_init(left, ring->z);
    fmpz_mpoly_init(right, ring->z);
    bool one = hessian->items->length > 0;
    for (slong j = 1; j < order; j++) {
        for (slong k = j; k < order && one; k++) {
            fmpz_mpoly_mul(left, hessian->items, hessian->items + j * order + k, ring->z);
            fmpz_mpoly_mul(right, hessian->items + j, hessian->items + k, ring->z);
            one = fmpz_mpoly_equal(left, right, ring->z);
        }
    }
    fmpz_mpoly_clear(left, ring->z);
    fmpz_mpoly_clear(right, ring->z);
    return one;
}

/* above / below is the sum of values[k * stride]^power / weights[k], and `below` is positive. */
static void weighted_sum(fmpz_mpoly_t above, fmpz_mpoly_t below, const fmpz_mpoly_struct *values,
                         slong stride, ulong power, const ball *b)
{
    const poly_ring *ring = b->weights.ring;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_zero(above, ring->z);
    fmpz_mpoly_one(below, ring->z);
    for (slong k = 0; k < b->count; k++) {
        fmpz_mpoly_pow_ui(term, values + k * stride, power, ring->z);
        fmpz_mpoly_mul(term, term, below, ring->z);
        fmpz_mpoly_mul(above, above, b->weights.items + k, ring->z);
        fmpz_mpoly_add(above, above, term, ring->z);
        fmpz_mpoly_mul(below, below, b->weights.items + k, ring->z);
    }
    fmpz_mpoly_clear(term, ring->z);
}

/* To the point of the wall in the direction -slopes[k] / weights[k], where the target is least. */
static chart *chart_of_ball(chart *map, const ball *b, const fmpz_mpoly_struct *slopes)
{
    const poly_ring *ring = b->weights.ring;
    fmpz_mpoly_t parts[3];
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    for (slong k = 0; k < b->count; k++) {
        fmpz_mpoly_gen(parts[0], b->axes[0], ring->z);
        fmpz_mpoly_mul(parts[0], parts[0], slopes + k, ring->z);
        map = chart_extend(map, b->axes[k], parts[0], b->weights.items + k, ring);
    }
    weighted_sum(parts[2], parts[1], slopes, 1, 2, b);
    fmpz_mpoly_mul(parts[1], parts[1], b->radius, ring->z);
    fmpz_mpoly_set_si(parts[0], -1, ring->z);
    map = chart_extend_root(map, b->axes[0], parts[0], parts[1], parts[2], !(b->wall->relation & RELATION_EQ),
                            ring);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    return map;
}

/* On the ball, C + sum of l[k] v[k] is at least C - sqrt(radius * sum of l[k]^2 / weights[k]). And if H has
 * rank 1, then C + v'Hv / 2 lies between C and C + radius / 2 * sum of H[k][k] / weights[k]. Gives what the
 * target's atom therefore implies, or NULL if it has neither form. */
static formula *least_on_ball(chart **map, const ball *b)
{
    const poly_ring *ring = b->weights.ring;
    poly_set low;
    poly_set hessian;
    poly_set_init(&low, ring);
    poly_set_init(&hessian, ring);
    slong terms[3] = {push_coefficient(&low, b, -1, -1)};
    for (slong j = 0; j < b->count; j++) {
        terms[1] += push_coefficient(&low, b, j, -1);
        for (slong k = 0; k < b->count; k++)
            terms[2] += push_coefficient(&hessian, b, j, k) * (k >= j);
    }
    bool affine = terms[0] + terms[1] == b->target->length;
    formula *implied = NULL;
    if (affine || (terms[0] + terms[2] == b->target->length && has_rank_one(&hessian, b->count))) {
        fmpz_mpoly_t above;
        fmpz_mpoly_t below;
        fmpz_mpoly_init(above, ring->z);
        fmpz_mpoly_init(below, ring->z);
        if (affine) {
            weighted_sum(above, below, low.items + 1, 1, 2, b);
            fmpz_mpoly_neg(above, above, ring->z);
            fmpz_mpoly_mul(below, below, low.items, ring->z);
        } else {
            weighted_sum(above, below, hessian.items, b->count + 1, 1, b);
            fmpz_mpoly_scalar_mul_si(below, below, 2, ring->z);
        }
        fmpz_mpoly_mul(below, below, low.items, ring->z);
        fmpz_mpoly_mul(above, above, b->radius, ring->z);
        fmpz_mpoly_add(above, above, below, ring->z);
        implied = formula_or(formula_atom(ring, low.items, as_negative(b->atom)),
                             formula_atom(ring, above, as_negative(b->atom)));
        *map = chart_of_ball(*map, b, affine ? low.items + 1 : hessian.items);
        fmpz_mpoly_clear(above, ring->z);
        fmpz_mpoly_clear(below, ring->z);
    }
    poly_set_clear(&low);
    poly_set_clear(&hessian);
    return implied;
}

static rq_status cover_least(bool *done, cover *c, const piece *part, const ball *b, rq_context *context)
{
    const poly_ring *ring = part->f->ring;
    chart *map = chart_retain(part->map);
    formula *f = least_on_ball(&map, b);
    *done = f != NULL;
    if (*done)
        f = formula_and(f, formula_atom(ring, b->radius, relation_mirror(as_negative(b->wall))));
    for (slong i = 0; i < conjunct_count(part->f) && *done; i++) {
        bool kept = true;
        for (slong k = 0; k < b->count; k++)
            kept &= fmpz_mpoly_degree_si(conjunct(part->f, i)->poly, b->axes[k], ring->z) < 1;
        if (kept)
            f = formula_and(f, formula_retain(conjunct(part->f, i)));
    }
    rq_status status =
        *done ? cover_add(c, &(piece){f, map, part->straightened, part->share}, context) : RQ_OK;
    formula_release(f);
    chart_release(map);
    return status;
}

rq_status cover_by_ball(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    const poly_ring *ring = box->ring;
    rq_status status = RQ_OK;
    for (slong i = 0; i < conjunct_count(part->f) && status == RQ_OK && !*done; i++) {
        ball b = {.wall = conjunct(part->f, i)};
        if (!atom_is_curved(b.wall) || b.wall->relation == RELATION_EQ)
            continue;
        poly_set_init(&b.weights, ring);
        fmpz_mpoly_init(b.radius, ring->z);
        fmpz_mpoly_init(b.target, ring->z);
        bool whole = false;
        if (read_ball(&b, part->f, box))
            status = is_whole(&whole, &b, box, context);
        if (whole)
            status = cover_least(done, c, part, &b, context);
        poly_set_clear(&b.weights);
        fmpz_mpoly_clear(b.radius, ring->z);
        fmpz_mpoly_clear(b.target, ring->z);
    }
    return status;
}

/* Coordinates near the ends of their sides and in between, in a fixed irregular pattern. */
static void set_sample(fmpq *point, slong index, const enclosure *box)
{
    static const slong fractions[] = {1, 63, 23, 62, 2, 41, 61};
    for (slong v = 0; v < box->ring->count; v++) {
        const range *side = box->sides + v;
        slong fraction = fractions[(index + v * (index + 1)) % 7];
        if (side->low.infinite || side->high.infinite) {
            fmpq_set_si(point + v, side->high.infinite ? fraction : -fraction, 8);
            fmpq_add(point + v, point + v, side->high.infinite ? side->low.value : side->high.value);
        } else {
            fmpq_sub(point + v, side->high.value, side->low.value);
            fmpq_mul_si(point + v, point + v, fraction);
            fmpq_div_2exp(point + v, point + v, 6);
            fmpq_add(point + v, point + v, side->low.value);
        }
    }
}

/* Whether the polynomial has no simple real root along the variable, on a few lines through the box. */
static bool looks_square(const fmpz_mpoly_t poly, slong v, const enclosure *box)
{
    fmpq *point = _fmpq_vec_init(box->ring->count);
    fmpz_poly_t line;
    fmpz_t discriminant;
    fmpz_poly_init(line);
    fmpz_init(discriminant);
    for (slong i = 0; i < SAMPLES && fmpz_sgn(discriminant) <= 0; i++) {
        set_sample(point, i, box);
        poly_on_line(line, poly, point, v, box->ring);
        fmpz_poly_discriminant(discriminant, line);
    }
    bool square = fmpz_sgn(discriminant) <= 0;
    _fmpq_vec_clear(point, box->ring->count);
    fmpz_poly_clear(line);
    fmpz_clear(discriminant);
    return square;
}

/* A v^2 + B v + C is negative for some v only if A + C < 0 or B^2 > 4 A C. */
static formula *sometimes_negative(const fmpz_mpoly_t poly, slong v, const poly_ring *ring)
{
    fmpz_mpoly_t parts[3];
    for (int k = 0; k < 3; k++) {
        fmpz_mpoly_init(parts[k], ring->z);
        poly_coefficient(parts[k], poly, v, k, ring);
    }
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_mul(product, parts[0], parts[2], ring->z);
    fmpz_mpoly_scalar_mul_si(product, product, 4, ring->z);
    fmpz_mpoly_mul(parts[1], parts[1], parts[1], ring->z);
    fmpz_mpoly_sub(product, product, parts[1], ring->z);
    fmpz_mpoly_add(parts[0], parts[0], parts[2], ring->z);
    formula *where =
        formula_or(formula_atom(ring, parts[0], RELATION_LT), formula_atom(ring, product, RELATION_LT));
    for (int k = 0; k < 3; k++)
        fmpz_mpoly_clear(parts[k], ring->z);
    fmpz_mpoly_clear(product, ring->z);
    return where;
}

rq_status cover_by_discriminant(bool *done, cover *c, const piece *part, const enclosure *box,
                                rq_context *context)
{
    const poly_ring *ring = box->ring;
    const formula *atom = NULL;
    slong others = 0;
    for (slong i = 0; i < conjunct_count(part->f); i++) {
        if (!atom_is_bound(conjunct(part->f, i)) && others++ == 0)
            atom = conjunct(part->f, i);
    }
    if (others != 1 || atom->kind != FORMULA_ATOM || atom->relation & RELATION_EQ ||
        atom->poly->length > POSITIVITY_MOST_SQUARE_TERMS)
        return RQ_OK;
    slong v = ring->count - 1;
    while (v >= 0 && !(fmpz_mpoly_degree_si(atom->poly, v, ring->z) == 2 && looks_square(atom->poly, v, box)))
        v--;
    if (v < 0)
        return RQ_OK;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    take_negative(poly, atom);
    formula *weaker = formula_and(enclosure_formula(box), sometimes_negative(poly, v, ring));
    fmpz_mpoly_clear(poly, ring->z);
    rq_status status = search_is_empty(done, weaker, POSITIVITY_SQUARE_BUDGET, context);
    c->settled += *done ? part->share : 0;
    return status;
}
