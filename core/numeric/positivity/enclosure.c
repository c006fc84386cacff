#include "numeric/positivity/enclosure.h"

#include "base/array.h"
#include "base/work.h"
#include "real/roots/algebraic.h"

enum { SMALL_TERMS = 28, SMALL_DEGREE = 4, MOST_ENCLOSED_TERMS = 80, PROPAGATION_ROUNDS = 2 };

bool atom_is_small(const formula *f)
{
    return f->kind == FORMULA_ATOM && f->poly->length <= SMALL_TERMS &&
           fmpz_mpoly_total_degree_si(f->poly, f->ring->z) <= SMALL_DEGREE;
}

bool atom_is_curved(const formula *f)
{
    return atom_is_small(f) && fmpz_mpoly_total_degree_si(f->poly, f->ring->z) > 1;
}

bool atom_is_bound(const formula *f)
{
    if (f->kind != FORMULA_ATOM || f->relation == RELATION_NE || f->poly->length > 2 ||
        fmpz_mpoly_total_degree_si(f->poly, f->ring->z) != 1)
        return false;
    slong variables = 0;
    for (slong v = 0; v < f->ring->count; v++)
        variables += fmpz_mpoly_degree_si(f->poly, v, f->ring->z);
    return variables == 1;
}

/* Moves an end inward to `value` if that narrows; `inward` is 1 for a low end and -1 for a high one. */
static void tighten(range_end *end, int inward, const fmpq_t value, bool open)
{
    int order = end->infinite ? 1 : inward * fmpq_cmp(value, end->value);
    if (order < 0)
        return;
    end->open = open || (order == 0 && end->open);
    end->infinite = false;
    fmpq_set(end->value, value);
}

/* The leading coefficient of an atom is positive. */
static void take_bound(enclosure *box, const formula *atom)
{
    slong v = 0;
    while (fmpz_mpoly_degree_si(atom->poly, v, atom->ring->z) == 0)
        v++;
    fmpq_t value;
    fmpq_init(value);
    if (atom->poly->length == 2)
        fmpq_set_fmpz_frac(value, atom->poly->coeffs + 1, atom->poly->coeffs);
    fmpq_neg(value, value);
    if (!(atom->relation & RELATION_LT))
        tighten(&box->sides[v].low, 1, value, !(atom->relation & RELATION_EQ));
    if (!(atom->relation & RELATION_GT))
        tighten(&box->sides[v].high, -1, value, !(atom->relation & RELATION_EQ));
    fmpq_clear(value);
}

static void set_point(range *x, const fmpq_t value)
{
    x->low.infinite = x->high.infinite = x->low.open = x->high.open = false;
    fmpq_set(x->low.value, value);
    fmpq_set(x->high.value, value);
}

/* Takes the terms a v^2 + b v out of `rest`, if it has both, and adds their range, as that of
 * a (v + b / 2a)^2 - b^2 / 4a. This bounds a ball that is not centred at the origin. */
static void add_completed_square(range *sum, fmpz_mpoly_t rest, slong v, const enclosure *box)
{
    ulong *powers = array_new(ulong, box->ring->count);
    fmpq *numbers = _fmpq_vec_init(3);
    for (int k = 1; k <= 2; k++) {
        powers[v] = k;
        fmpz_mpoly_get_coeff_fmpz_ui(fmpq_numref(numbers + k), rest, powers, box->ring->z);
    }
    if (!fmpq_is_zero(numbers + 1) && !fmpq_is_zero(numbers + 2)) {
        for (powers[v] = 1; powers[v] <= 2; powers[v]++)
            fmpz_mpoly_set_coeff_si_ui(rest, 0, powers, box->ring->z);
        range square;
        range constant;
        range_init(&square);
        range_init(&constant);
        fmpq_div(numbers, numbers + 1, numbers + 2);
        fmpq_div_2exp(numbers, numbers, 1);
        set_point(&constant, numbers);
        range_add(&square, box->sides + v, &constant);
        range_power(&square, &square, 2);
        range_power(&constant, &constant, 2);
        range_negate(&constant, &constant);
        range_add(&square, &square, &constant);
        set_point(&constant, numbers + 2);
        range_multiply(&square, &square, &constant);
        range_add(sum, sum, &square);
        range_clear(&square);
        range_clear(&constant);
    }
    _fmpq_vec_clear(numbers, 3);
    flint_free(powers);
}

static void enclose(range *sum, const fmpz_mpoly_t poly, const enclosure *box)
{
    const poly_ring *ring = box->ring;
    fmpz_mpoly_t rest;
    range term;
    range power;
    fmpz_mpoly_init(rest, ring->z);
    range_init(&term);
    range_init(&power);
    fmpz_mpoly_set(rest, poly, ring->z);
    range_set_signs(sum, RELATION_EQ);
    for (slong v = 0; v < ring->count; v++) {
        if (fmpz_mpoly_degree_si(poly, v, ring->z) == 2)
            add_completed_square(sum, rest, v, box);
    }
    for (slong i = 0; i < rest->length; i++) {
        range_set_fmpz(&term, rest->coeffs + i);
        for (slong v = 0; v < ring->count; v++) {
            ulong exponent = fmpz_mpoly_get_term_var_exp_ui(rest, i, v, ring->z);
            if (exponent == 0)
                continue;
            range_power(&power, box->sides + v, exponent);
            range_multiply(&term, &term, &power);
        }
        range_add(sum, sum, &term);
    }
    fmpz_mpoly_clear(rest, ring->z);
    range_clear(&term);
    range_clear(&power);
    work_charge(1500 * (double)poly->length);
}

relation enclosure_signs(const enclosure *box, const fmpz_mpoly_t poly)
{
    if (poly->length > MOST_ENCLOSED_TERMS)
        return RELATION_ALWAYS;
    range values;
    range_init(&values);
    enclose(&values, poly, box);
    relation signs = range_signs(&values);
    range_clear(&values);
    return signs;
}

/* Gives a bound to each infinite end of `side` toward which `poly`, which is not negative, tends to minus
 * infinity. If it has no root there is no solution, and any bound is right. */
static rq_status bound_by_roots(range *side, const fmpz_poly_t poly, rq_context *context)
{
    algebraic_list roots;
    fmpq_t value;
    algebraic_list_init(&roots);
    fmpq_init(value);
    rq_status status = algebraic_list_add_roots(&roots, poly, context);
    for (int high = 0; high < 2 && status == RQ_OK; high++) {
        range_end *end = high ? &side->high : &side->low;
        int far_sign = fmpz_sgn(fmpz_poly_lead(poly)) * (high || fmpz_poly_degree(poly) % 2 == 0 ? 1 : -1);
        if (!end->infinite || far_sign > 0)
            continue;
        if (roots.count > 0) {
            algebraic *root = roots.items + (high ? roots.count - 1 : 0);
            algebraic_minimize(root);
            algebraic_refine(root, 10);
            fmpq_set(value, high ? root->interval.high : root->interval.low);
        }
        tighten(end, high ? -1 : 1, value, false);
    }
    algebraic_list_clear(&roots);
    fmpq_clear(value);
    return status;
}

/* From sign * (own(v) + rest) >= 0, where `rest` is free of v and bounded on that side. */
static rq_status propagate(enclosure *box, const fmpz_mpoly_t poly, int sign, slong v, rq_context *context)
{
    const poly_ring *ring = box->ring;
    fmpz_mpoly_t rest;
    fmpz_mpoly_t own;
    fmpz_poly_t single;
    range values;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_mpoly_init(own, ring->z);
    fmpz_poly_init(single);
    range_init(&values);
    fmpz_mpoly_scalar_mul_si(own, poly, sign, ring->z);
    poly_coefficient(rest, own, v, 0, ring);
    fmpz_mpoly_sub(own, own, rest, ring->z);
    if (own->length > 0 && fmpz_mpoly_is_fmpz_poly(own, v, ring->z))
        enclose(&values, rest, box);
    rq_status status = RQ_OK;
    if (!values.high.infinite) {
        fmpz_mpoly_get_fmpz_poly(single, own, v, ring->z);
        fmpz_poly_scalar_mul_fmpz(single, single, fmpq_denref(values.high.value));
        fmpz_poly_set_coeff_fmpz(single, 0, fmpq_numref(values.high.value));
        status = bound_by_roots(box->sides + v, single, context);
    }
    fmpz_mpoly_clear(rest, ring->z);
    fmpz_mpoly_clear(own, ring->z);
    fmpz_poly_clear(single);
    range_clear(&values);
    return status;
}

static rq_status bound_infinite_ends(enclosure *box, const formula *atom, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * box->ring->count && status == RQ_OK && !enclosure_is_empty(box); i++) {
        int sign = i % 2 ? 1 : -1;
        const range *side = box->sides + i / 2;
        if ((side->low.infinite || side->high.infinite) && !relation_holds(atom->relation, -sign))
            status = propagate(box, atom->poly, sign, i / 2, context);
    }
    return status;
}

rq_status enclosure_init(enclosure *box, const formula *f, rq_context *context)
{
    *box = (enclosure){f->ring, array_new(range, f->ring->count)};
    for (slong v = 0; v < f->ring->count; v++)
        range_init(box->sides + v);
    slong count = conjunct_count(f);
    for (slong i = 0; i < count; i++) {
        if (atom_is_bound(conjunct(f, i)))
            take_bound(box, conjunct(f, i));
    }
    rq_status status = context_poll(context);
    for (slong i = 0; i < PROPAGATION_ROUNDS * count && status == RQ_OK; i++) {
        const formula *part = conjunct(f, i % count);
        if (atom_is_small(part) && !atom_is_bound(part))
            status = bound_infinite_ends(box, part, context);
    }
    return status;
}

void enclosure_copy(enclosure *box, const enclosure *source)
{
    *box = (enclosure){source->ring, array_new(range, source->ring->count)};
    for (slong v = 0; v < box->ring->count; v++) {
        range_init(box->sides + v);
        range_set(box->sides + v, source->sides + v);
    }
}

void enclosure_clear(enclosure *box)
{
    for (slong v = 0; v < box->ring->count; v++)
        range_clear(box->sides + v);
    flint_free(box->sides);
}

bool enclosure_is_empty(const enclosure *box)
{
    bool empty = false;
    for (slong v = 0; v < box->ring->count; v++)
        empty |= range_is_empty(box->sides + v);
    return empty;
}

static formula *end_formula(const range_end *end, slong v, relation r, const poly_ring *ring)
{
    if (end->infinite)
        return formula_constant(ring, true);
    fmpq_mpoly_t difference;
    fmpq_mpoly_init(difference, ring->q);
    fmpq_mpoly_gen(difference, v, ring->q);
    fmpq_mpoly_sub_fmpq(difference, difference, end->value, ring->q);
    formula *atom = formula_rational_atom(ring, difference, end->open ? r : (relation)(r | RELATION_EQ));
    fmpq_mpoly_clear(difference, ring->q);
    return atom;
}

formula *enclosure_formula(const enclosure *box)
{
    formula *all = formula_constant(box->ring, true);
    for (slong v = 0; v < box->ring->count; v++) {
        const range *side = box->sides + v;
        if (range_is_point(side)) {
            all = formula_and(all, end_formula(&side->low, v, RELATION_EQ, box->ring));
        } else {
            all = formula_and(all, end_formula(&side->low, v, RELATION_GT, box->ring));
            all = formula_and(all, end_formula(&side->high, v, RELATION_LT, box->ring));
        }
    }
    return all;
}

/* The leading coefficient is positive, and the sign changes at each root. */
static formula *gaps_between(algebraic_list *roots, const formula *atom, slong v, slong bits)
{
    range gap;
    range_init(&gap);
    formula *gaps = formula_constant(atom->ring, false);
    for (slong i = 0; i < roots->count; i++)
        algebraic_refine(roots->items + i, bits);
    for (slong i = roots->count - (atom->relation & RELATION_LT ? 1 : 0); i >= 0; i -= 2) {
        range_set_signs(&gap, RELATION_ALWAYS);
        if (i > 0)
            tighten(&gap.low, 1, roots->items[i - 1].interval.low, false);
        if (i < roots->count)
            tighten(&gap.high, -1, roots->items[i].interval.high, false);
        gaps = formula_or(gaps, formula_and(end_formula(&gap.low, v, RELATION_GT, atom->ring),
                                            end_formula(&gap.high, v, RELATION_LT, atom->ring)));
    }
    range_clear(&gap);
    return gaps;
}

rq_status atom_rounded_out(formula **weaker, const formula *atom, slong bits, rq_context *context)
{
    if (!atom_is_curved(atom) || atom->relation == RELATION_EQ || atom->relation == RELATION_NE)
        return RQ_OK;
    slong v = 0;
    while (fmpz_mpoly_degree_si(atom->poly, v, atom->ring->z) == 0)
        v++;
    fmpz_poly_t single;
    algebraic_list roots;
    fmpz_poly_init(single);
    algebraic_list_init(&roots);
    rq_status status = RQ_OK;
    if (fmpz_mpoly_is_fmpz_poly(atom->poly, v, atom->ring->z) &&
        fmpz_mpoly_get_fmpz_poly(single, atom->poly, v, atom->ring->z) && fmpz_poly_is_squarefree(single)) {
        status = algebraic_list_add_roots(&roots, single, context);
        *weaker = status == RQ_OK ? gaps_between(&roots, atom, v, bits) : NULL;
    }
    fmpz_poly_clear(single);
    algebraic_list_clear(&roots);
    return status;
}
