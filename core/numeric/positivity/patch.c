#include "numeric/positivity/patch.h"

#include <assert.h>

#include "base/array.h"
#include "base/work.h"

patch *patch_new(const poly_ring *ring, chart *map, double share)
{
    patch *p = array_new(patch, 1);
    poly_set_init(&p->literals, ring);
    p->map = chart_retain(map);
    p->share = share;
    return p;
}

patch *patch_copy(const patch *p)
{
    patch *copy = array_new(patch, 1);
    *copy = *p;
    poly_set_init(&copy->literals, p->literals.ring);
    poly_set_append_all(&copy->literals, &p->literals);
    chart_retain(copy->map);
    return copy;
}

void patch_free(patch *p)
{
    if (p == NULL)
        return;
    chart_release(p->map);
    poly_set_clear(&p->literals);
    flint_free(p);
}

slong patch_terms(const patch *p)
{
    slong terms = 0;
    for (slong i = 0; i < p->literals.count; i++)
        terms += p->literals.items[i].length;
    return terms;
}

void patch_list_push(patch_list *list, patch *p)
{
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers */
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = p;
}

void patch_list_clear(patch_list *list)
{
    for (slong i = 0; i < list->count; i++)
        patch_free(list->items[i]);
    flint_free(list->items);
    *list = (patch_list){0};
}

void patch_add(patch *p, const fmpz_mpoly_t poly, bool strict)
{
    if (p->literals.count == MOST_LITERALS)
        return;
    p->strict[p->literals.count] = strict;
    poly_set_append(&p->literals, poly);
}

void patch_remove(patch *p, slong literal)
{
    poly_set_remove(&p->literals, literal);
    memmove(p->strict + literal, p->strict + literal + 1, (p->literals.count - literal) * sizeof *p->strict);
}

/* Replaces the exponent e of `axis` by `offset` + `sign` * e + the exponents of the axes of `added`. */
static void rewrite_exponents(fmpz_mpoly_t poly, slong axis, slong offset, slong sign, axis_set added,
                              const poly_ring *ring)
{
    ulong powers[MOST_AXES];
    fmpz_mpoly_t result;
    fmpz_mpoly_init2(result, poly->length, ring->z);
    for (slong i = 0; i < poly->length; i++) {
        fmpz_mpoly_get_term_exp_ui(powers, poly, i, ring->z);
        powers[axis] = offset + sign * (slong)powers[axis];
        for (axis_set rest = added; rest != 0; rest &= rest - 1)
            powers[axis] += powers[__builtin_ctz(rest)];
        fmpz_mpoly_push_term_ui_ui(result, 1, powers, ring->z);
        fmpz_swap(result->coeffs + i, poly->coeffs + i);
    }
    fmpz_mpoly_sort_terms(result, ring->z);
    fmpz_mpoly_swap(poly, result, ring->z);
    fmpz_mpoly_clear(result, ring->z);
    work_charge(150 * (double)poly->length);
}

/* A positive multiple of the polynomial with factor * x for x, where the factor is not zero. */
static void stretch(fmpz_mpoly_t poly, slong axis, const fmpq_t factor, const poly_ring *ring)
{
    slong degree = fmpz_mpoly_degree_si(poly, axis, ring->z);
    if (fmpq_is_one(factor) || degree < 1)
        return;
    fmpz *weights = _fmpz_vec_init(degree + 2);
    for (slong k = 0; k <= degree; k++) {
        fmpz_pow_ui(weights + k, fmpq_numref(factor), k);
        fmpz_pow_ui(weights + degree + 1, fmpq_denref(factor), degree - k);
        fmpz_mul(weights + k, weights + k, weights + degree + 1);
    }
    for (slong i = 0; i < poly->length; i++)
        fmpz_mul(poly->coeffs + i, poly->coeffs + i,
                 weights + fmpz_mpoly_get_term_var_exp_si(poly, i, axis, ring->z));
    _fmpz_vec_clear(weights, degree + 2);
    work_charge(60 * (double)poly->length);
}

/* Exchanges two variables in the packed exponents, whose fields are at most a word wide. */
static void exchange(fmpz_mpoly_t poly, slong first, slong second, const poly_ring *ring)
{
    if (first == second)
        return;
    slong words = mpoly_words_per_exp_sp(poly->bits, ring->z->minfo);
    slong offsets[2];
    slong shifts[2];
    mpoly_gen_offset_shift_sp(offsets, shifts, first, poly->bits, ring->z->minfo);
    mpoly_gen_offset_shift_sp(offsets + 1, shifts + 1, second, poly->bits, ring->z->minfo);
    ulong mask = ~UWORD(0) >> (FLINT_BITS - poly->bits);
    for (ulong *term = poly->exps; term < poly->exps + words * poly->length; term += words) {
        ulong difference = (term[offsets[0]] >> shifts[0] ^ term[offsets[1]] >> shifts[1]) & mask;
        term[offsets[0]] ^= difference << shifts[0];
        term[offsets[1]] ^= difference << shifts[1];
    }
    fmpz_mpoly_sort_terms(poly, ring->z);
}

/* Puts 1 + x for x. With `axis` last, its exponent is the lowest field of the first word, and the terms come
 * as polynomials in it, which FLINT shifts. */
static void shift_by_one(fmpz_mpoly_t poly, slong axis, const poly_ring *ring)
{
    assert(poly->bits <= FLINT_BITS);
    exchange(poly, axis, ring->count - 1, ring);
    slong words = mpoly_words_per_exp_sp(poly->bits, ring->z->minfo);
    ulong mask = ~UWORD(0) >> (FLINT_BITS - poly->bits);
    slong room = fmpz_mpoly_degree_si(poly, ring->count - 1, ring->z) + 1;
    fmpz *row = _fmpz_vec_init(room + 1);
    fmpz_one(row + room);
    fmpz_mpoly_t shifted;
    fmpz_mpoly_init3(shifted, poly->length, poly->bits, ring->z);
    for (slong i = 0; i < poly->length;) {
        const ulong *first = poly->exps + words * i;
        slong length = (slong)(*first & mask) + 1;
        for (const ulong *term = first; i < poly->length && (*term | mask) == (*first | mask) &&
                                        mpoly_monomial_equal(term + 1, first + 1, words - 1);
             i++, term += words)
            fmpz_swap(row + (*term & mask), poly->coeffs + i);
        _fmpz_poly_taylor_shift_horner(row, row + room, length);
        fmpz_mpoly_fit_length(shifted, shifted->length + length, ring->z);
        for (slong k = length - 1; k >= 0; k--) {
            if (fmpz_is_zero(row + k))
                continue;
            ulong *term = shifted->exps + words * shifted->length;
            mpoly_monomial_set(term, first, words);
            *term = (*term & ~mask) | (ulong)k;
            fmpz_swap(shifted->coeffs + shifted->length++, row + k);
            fmpz_zero(row + k);
        }
        work_charge((double)length * (250 + 8 * (double)length));
    }
    exchange(shifted, axis, ring->count - 1, ring);
    fmpz_mpoly_swap(poly, shifted, ring->z);
    _fmpz_vec_clear(row, room + 1);
    fmpz_mpoly_clear(shifted, ring->z);
}

/* Each step multiplies the polynomial by something positive: a number, or a power of an x that is not 0. */
static void move_poly(fmpz_mpoly_t poly, slong axis, const fmpq_t origin, const fmpq_t width, bool inverted,
                      const poly_ring *ring)
{
    slong degree = fmpz_mpoly_degree_si(poly, axis, ring->z);
    if (degree < 1)
        return;
    if (fmpq_is_zero(width)) {
        poly_specialize(poly, poly, axis, origin, ring);
        return;
    }
    fmpq_t factor;
    fmpq_init(factor);
    fmpq_set(factor, width);
    if (!fmpq_is_zero(origin)) {
        stretch(poly, axis, origin, ring);
        shift_by_one(poly, axis, ring);
        fmpq_div(factor, width, origin);
    }
    stretch(poly, axis, factor, ring);
    if (inverted)
        rewrite_exponents(poly, axis, degree, -1, 0, ring);
    fmpq_clear(factor);
}

void patch_move(patch *p, slong axis, const fmpq_t origin, const fmpq_t width, bool inverted)
{
    const poly_ring *ring = p->literals.ring;
    for (slong i = 0; i < p->literals.count; i++)
        move_poly(p->literals.items + i, axis, origin, width, inverted, ring);
    fmpz_t part[2];
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_init(part[0]);
    fmpz_init(part[1]);
    fmpz_mpoly_init(above, ring->z);
    fmpz_mpoly_init(below, ring->z);
    fmpz_mul(part[inverted], fmpq_numref(origin), fmpq_denref(width));
    fmpz_mul(part[!inverted], fmpq_numref(width), fmpq_denref(origin));
    fmpz_mpoly_gen(below, axis, ring->z);
    fmpz_mpoly_scalar_mul_fmpz(above, below, part[1], ring->z);
    fmpz_mpoly_add_fmpz(above, above, part[0], ring->z);
    if (!inverted)
        fmpz_mpoly_one(below, ring->z);
    fmpz_mul(part[0], fmpq_denref(origin), fmpq_denref(width));
    fmpz_mpoly_scalar_mul_fmpz(below, below, part[0], ring->z);
    p->map = chart_extend(p->map, axis, above, below, ring);
    fmpz_clear(part[0]);
    fmpz_clear(part[1]);
    fmpz_mpoly_clear(above, ring->z);
    fmpz_mpoly_clear(below, ring->z);
}

/* Puts (origin + width * x) / 2^level for x. */
static void move_dyadic(patch *p, slong axis, slong origin, slong width, slong level)
{
    fmpq *parts = _fmpq_vec_init(2);
    fmpq_set_si(parts, origin, UWORD(1) << level);
    fmpq_set_si(parts + 1, width, UWORD(1) << level);
    patch_move(p, axis, parts, parts + 1, false);
    _fmpq_vec_clear(parts, 2);
}

void patch_narrow(patch *p, slong axis, ulong index, slong level)
{
    if (level == 0)
        return;
    move_dyadic(p, axis, (slong)index, 1, level);
    if (index > 0)
        p->open[0] &= ~axis_bit(axis);
    if (index + 1 < UWORD(1) << level)
        p->open[1] &= ~axis_bit(axis);
}

void patch_pin(patch *p, slong axis)
{
    move_dyadic(p, axis, 0, 0, 0);
}

void patch_reflect(patch *p, axis_set corner)
{
    for (axis_set rest = corner; rest != 0; rest &= rest - 1)
        move_dyadic(p, __builtin_ctz(rest), 1, -1, 0);
    axis_set differing = (p->open[0] ^ p->open[1]) & corner;
    p->open[0] ^= differing;
    p->open[1] ^= differing;
}

/* A point whose largest coordinate in the centre is positive has the ratios as its preimage. They are 0 only
 * if the coordinates are, but may be 1 where those are not, so these faces close. A point where all are zero
 * counts only if no axis of the centre is open at 0, and is then its own preimage. */
void patch_blow_up(patch *p, axis_set centre, slong axis)
{
    const poly_ring *ring = p->literals.ring;
    axis_set others = centre & ~axis_bit(axis);
    for (slong i = 0; i < p->literals.count; i++)
        rewrite_exponents(p->literals.items + i, axis, 0, 1, others, ring);
    p->open[0] |= p->open[0] & centre ? axis_bit(axis) : 0;
    p->open[1] &= ~others;
    fmpz_mpoly_t product;
    fmpz_mpoly_t one;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_init(one, ring->z);
    fmpz_mpoly_one(one, ring->z);
    for (; others != 0; others &= others - 1) {
        fmpz_mpoly_gen(product, __builtin_ctz(others), ring->z);
        rewrite_exponents(product, axis, 1, 1, 0, ring);
        p->map = chart_extend(p->map, __builtin_ctz(others), product, one, ring);
    }
    fmpz_mpoly_clear(product, ring->z);
    fmpz_mpoly_clear(one, ring->z);
}

/* The faces x = 0 on which a literal is zero. Its monomial factor goes to `content`. */
static axis_set vanishing_faces(fmpz_mpoly_t content, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_mpoly_term_content(content, poly, ring->z);
    axis_set faces = 0;
    for (slong axis = 0; axis < ring->count; axis++)
        faces |= fmpz_mpoly_degree_si(content, axis, ring->z) > 0 ? axis_bit(axis) : 0;
    return faces;
}

/* A face on which a weak literal is zero is proved, and one on which a strict literal is zero is split off.
 * Either is then open, so the monomial is positive wherever it matters. */
static void divide_monomial(patch *p, slong literal, patch_list *faces)
{
    const poly_ring *ring = p->literals.ring;
    fmpz_mpoly_struct *poly = p->literals.items + literal;
    fmpz_mpoly_t content;
    fmpz_mpoly_init(content, ring->z);
    for (axis_set rest = vanishing_faces(content, poly, ring) & ~p->open[0]; rest != 0; rest &= rest - 1) {
        if (p->strict[literal]) {
            patch *face = patch_copy(p);
            face->share = 0;
            patch_pin(face, __builtin_ctz(rest));
            patch_list_push(faces, face);
        }
        p->open[0] |= axis_bit(__builtin_ctz(rest));
    }
    fmpz_abs(content->coeffs, content->coeffs);
    if (!fmpz_mpoly_is_one(content, ring->z))
        fmpz_mpoly_divides(poly, poly, content, ring->z);
    fmpz_mpoly_clear(content, ring->z);
    work_charge(80 * (double)poly->length);
}

static bool has_sign(const fmpz_mpoly_t poly, int sign)
{
    for (slong i = 0; i < poly->length; i++) {
        if (fmpz_sgn(poly->coeffs + i) == sign)
            return true;
    }
    return false;
}

bool patch_reduce(patch *p, patch_list *faces)
{
    const poly_ring *ring = p->literals.ring;
    for (slong i = 0; i < p->literals.count; i++) {
        if (!p->strict[i] && !has_sign(p->literals.items + i, -1))
            return true;
    }
    for (int strict = 0; strict < 2; strict++) {
        for (slong i = p->literals.count - 1; i >= 0; i--) {
            if (p->strict[i] != strict)
                continue;
            if (strict && !has_sign(p->literals.items + i, 1))
                patch_remove(p, i);
            else
                divide_monomial(p, i, faces);
            if (i < p->literals.count && fmpz_mpoly_is_one(p->literals.items + i, ring->z))
                return true;
        }
    }
    return false;
}
