/* What changes of sign leave alone. A variable with even powers only gives way to its square, which lowers
 * the degree and turns a ball into a simplex. Variables whose signs may change together need half their side.
 * And variables that have an even degree together are scaled by a square root, so that a wall such as 8 a^2
 * <= 1 becomes a face. */
#include "numeric/positivity/pieces.h"

/* A basis over GF(2) of the parities of the terms of the conjuncts that are not bounds, on some of the axes.
 * Row v is empty, or has v as its highest axis. */
typedef struct {
    axis_set rows[MOST_AXES];
    axis_set odd; /* the axes on which some term is odd */
    axis_set occurring;
} parities;

static void add_row(parities *all, axis_set row)
{
    while (row != 0 && all->rows[31 - __builtin_clz(row)] != 0)
        row ^= all->rows[31 - __builtin_clz(row)];
    if (row != 0)
        all->rows[31 - __builtin_clz(row)] = row;
}

static parities find_parities(const formula *f, axis_set axes)
{
    parities all = {0};
    ulong powers[MOST_AXES];
    for (slong i = 0; i < conjunct_count(f); i++) {
        const formula *atom = conjunct(f, i);
        slong terms = atom->kind == FORMULA_ATOM && !atom_is_bound(atom) ? atom->poly->length : 0;
        for (slong t = 0; t < terms; t++) {
            fmpz_mpoly_get_term_exp_ui(powers, atom->poly, t, f->ring->z);
            axis_set row = 0;
            for (slong v = 0; v < f->ring->count; v++) {
                row |= powers[v] % 2 ? axis_bit(v) : 0;
                all.occurring |= powers[v] > 0 ? axis_bit(v) : 0;
            }
            all.odd |= row;
            add_row(&all, row & axes);
        }
    }
    return all;
}

static bool is_symmetric(const range *side)
{
    range mirror;
    range_init(&mirror);
    range_negate(&mirror, side);
    bool symmetric = range_equal(&mirror, side);
    range_clear(&mirror);
    return symmetric;
}

/* Covers the atoms of the piece that are not bounds, each replaced by its image, on another box. Consumes the
 * chart. */
static rq_status cover_image(cover *c, const piece *part, formula_atom_image *image, void *data,
                             const enclosure *box, chart *map, rq_context *context)
{
    formula *f = enclosure_formula(box);
    for (slong i = 0; i < conjunct_count(part->f); i++) {
        if (!atom_is_bound(conjunct(part->f, i)))
            f = formula_and(f, formula_replace_atoms(conjunct(part->f, i), image, data));
    }
    rq_status status = cover_add(c, &(piece){f, map, part->straightened, part->share}, context);
    formula_release(f);
    chart_release(map);
    return status;
}

static formula *halve_powers(void *data, const formula *atom)
{
    const poly_ring *ring = atom->ring;
    fmpz shifts[MOST_AXES] = {0};
    fmpz strides[MOST_AXES];
    for (slong v = 0; v < ring->count; v++)
        strides[v] = *(axis_set *)data & axis_bit(v) ? 2 : 1;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_deflate(poly, atom->poly, shifts, strides, ring->z);
    formula *image = formula_atom(ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, ring->z);
    return image;
}

/* Whether the side reaches farther below zero than above. */
static bool leans_down(const range *side)
{
    fmpq_t sum;
    fmpq_init(sum);
    fmpq_add(sum, side->low.value, side->high.value);
    bool down = !side->high.infinite && (side->low.infinite || fmpq_sgn(sum) < 0);
    fmpq_clear(sum);
    return down;
}

static rq_status cover_by_squares(cover *c, const piece *part, axis_set even, enclosure *box,
                                  rq_context *context)
{
    const poly_ring *ring = box->ring;
    fmpz_mpoly_t sign;
    fmpz_mpoly_t square;
    fmpz_mpoly_t one;
    fmpz_mpoly_init(sign, ring->z);
    fmpz_mpoly_init(square, ring->z);
    fmpz_mpoly_init(one, ring->z);
    fmpz_mpoly_one(one, ring->z);
    chart *map = chart_retain(part->map);
    for (axis_set rest = even; rest != 0; rest &= rest - 1) {
        slong v = __builtin_ctz(rest);
        fmpz_mpoly_set_si(sign, leans_down(box->sides + v) ? -1 : 1, ring->z);
        fmpz_mpoly_gen(square, v, ring->z);
        map = chart_extend_root(map, v, sign, square, one, false, ring);
        range_power(box->sides + v, box->sides + v, 2);
    }
    fmpz_mpoly_clear(sign, ring->z);
    fmpz_mpoly_clear(square, ring->z);
    fmpz_mpoly_clear(one, ring->z);
    return cover_image(c, part, halve_powers, &even, box, map, context);
}

/* Each variable of `axes` becomes itself times the square root of `square`. */
typedef struct {
    axis_set axes;
    fmpq_t square;
} scaling;

static ulong degree_on(axis_set axes, const fmpz_mpoly_t poly, slong term, const poly_ring *ring)
{
    ulong degree = 0;
    for (; axes != 0; axes &= axes - 1)
        degree += fmpz_mpoly_get_term_var_exp_ui(poly, term, __builtin_ctz(axes), ring->z);
    return degree;
}

static formula *scale_atom(void *data, const formula *atom)
{
    const scaling *s = data;
    const poly_ring *ring = atom->ring;
    ulong top = fmpz_mpoly_total_degree_si(atom->poly, ring->z) / 2;
    fmpz_mpoly_t poly;
    fmpz_t power;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_init(power);
    fmpz_mpoly_set(poly, atom->poly, ring->z);
    for (slong t = 0; t < poly->length; t++) {
        ulong half = degree_on(s->axes, poly, t, ring) / 2;
        fmpz_pow_ui(power, fmpq_numref(s->square), half);
        fmpz_mul(poly->coeffs + t, poly->coeffs + t, power);
        fmpz_pow_ui(power, fmpq_denref(s->square), top - half);
        fmpz_mul(poly->coeffs + t, poly->coeffs + t, power);
    }
    formula *image = formula_atom(ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, ring->z);
    fmpz_clear(power);
    return image;
}

/* Finds the variables that an atom compares with a rational multiple of one irrational square root. */
static void find_scaling(scaling *s, const formula *f)
{
    const poly_ring *ring = f->ring;
    fmpz_t product;
    fmpz_init(product);
    for (slong i = 0; i < conjunct_count(f) * ring->count; i++) {
        const formula *atom = conjunct(f, i / ring->count);
        slong v = i % ring->count;
        if (atom->kind != FORMULA_ATOM || atom->poly->length != 2 || fmpz_sgn(atom->poly->coeffs + 1) > 0 ||
            !fmpz_mpoly_is_fmpz_poly(atom->poly, v, ring->z) ||
            degree_on(axis_bit(v), atom->poly, 0, ring) != 2 ||
            degree_on(axis_bit(v), atom->poly, 1, ring) != 0)
            continue;
        fmpz_mul(product, atom->poly->coeffs, atom->poly->coeffs + 1);
        fmpz_neg(product, product);
        if (fmpz_is_square(product))
            continue;
        if (s->axes == 0) {
            fmpz_neg(fmpq_numref(s->square), atom->poly->coeffs + 1);
            fmpz_set(fmpq_denref(s->square), atom->poly->coeffs);
        }
        fmpz_mul(product, product, fmpq_numref(s->square));
        fmpz_mul(product, product, fmpq_denref(s->square));
        s->axes |= fmpz_is_square(product) ? axis_bit(v) : 0;
    }
    fmpz_clear(product);
}

bool is_even_in(const formula *f, axis_set axes)
{
    parities all = find_parities(f, axes);
    bool even = true;
    for (slong v = 0; v < MOST_AXES; v++)
        even &= !__builtin_parity(all.rows[v]);
    return even;
}

/* The new sides are rounded outward. The atoms that led here say where they really end. */
static rq_status cover_scaled(cover *c, const piece *part, scaling *s, enclosure *box, rq_context *context)
{
    const poly_ring *ring = box->ring;
    range factor;
    fmpq_t inverse;
    fmpz_mpoly_t parts[3];
    range_init(&factor);
    fmpq_init(inverse);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    fmpq_inv(inverse, s->square);
    range_set_relation(&factor, RELATION_EQ, inverse);
    range_root(&factor, &factor, 2);
    fmpz_mpoly_set_fmpz(parts[1], fmpq_numref(s->square), ring->z);
    fmpz_mpoly_set_fmpz(parts[2], fmpq_denref(s->square), ring->z);
    chart *map = chart_retain(part->map);
    for (axis_set rest = s->axes; rest != 0; rest &= rest - 1) {
        slong v = __builtin_ctz(rest);
        fmpz_mpoly_gen(parts[0], v, ring->z);
        map = chart_extend_root(map, v, parts[0], parts[1], parts[2], false, ring);
        range_multiply(box->sides + v, box->sides + v, &factor);
    }
    range_clear(&factor);
    fmpq_clear(inverse);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    return cover_image(c, part, scale_atom, s, box, map, context);
}

static formula *same_atom(void *data, const formula *atom)
{
    (void)data;
    return formula_retain(atom);
}

/* For each symmetric axis that heads no row, some change of signs keeps every term, and changes that axis but
 * no other such. So all of them can be made not negative at once. */
static axis_set halve_sides(enclosure *box, const formula *f)
{
    axis_set symmetric = 0;
    for (slong v = 0; v < box->ring->count; v++)
        symmetric |= is_symmetric(box->sides + v) ? axis_bit(v) : 0;
    parities all = symmetric != 0 ? find_parities(f, symmetric) : (parities){0};
    axis_set halved = 0;
    for (slong v = 0; v < box->ring->count; v++) {
        if (!(symmetric & all.occurring & axis_bit(v)) || all.rows[v] != 0)
            continue;
        halved |= axis_bit(v);
        range_end *low = &box->sides[v].low;
        low->infinite = low->open = false;
        fmpq_zero(low->value);
    }
    return halved;
}

rq_status cover_by_parity(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    enclosure other;
    scaling s = {0};
    enclosure_copy(&other, box);
    fmpq_init(s.square);
    find_scaling(&s, part->f);
    parities all = find_parities(part->f, 0);
    axis_set even = all.occurring & ~all.odd;
    rq_status status = RQ_OK;
    *done = true;
    if (even != 0)
        status = cover_by_squares(c, part, even, &other, context);
    else if (s.axes != 0 && is_even_in(part->f, s.axes))
        status = cover_scaled(c, part, &s, &other, context);
    else if (halve_sides(&other, part->f) != 0)
        status = cover_image(c, part, same_atom, NULL, &other, chart_retain(part->map), context);
    else
        *done = false;
    fmpq_clear(s.square);
    enclosure_clear(&other);
    return status;
}
