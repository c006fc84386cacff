/* Root atoms, by Sturm's theorem alone. No root is isolated, so this also serves as a check on the code that
 * does. */
#include "formula/root_atom.h"

#include "base/array.h"

slong distinct_real_roots(fmpz_poly_t poly)
{
    if (fmpz_poly_degree(poly) < 1)
        return 0;
    fmpz_poly_t repeated;
    fmpz_poly_init(repeated);
    fmpz_poly_derivative(repeated, poly);
    fmpz_poly_gcd(repeated, repeated, poly);
    fmpz_poly_div(poly, poly, repeated);
    fmpz_poly_clear(repeated);
    return fmpz_poly_num_real_roots_sturm(poly);
}

/* Each root of p below v gives two real roots of p(v - t^2), and a root at v gives one. */
static slong half_roots_up_to(const fmpz_poly_t poly, const fmpq_t value)
{
    fmpq_poly_t outer, inner;
    fmpz_poly_t folded;
    fmpq_poly_init(outer);
    fmpq_poly_init(inner);
    fmpz_poly_init(folded);
    fmpq_poly_set_fmpz_poly(outer, poly);
    fmpq_poly_set_fmpq(inner, value);
    fmpq_poly_set_coeff_si(inner, 2, -1);
    fmpq_poly_compose(outer, outer, inner);
    fmpq_poly_get_numerator(folded, outer);
    slong count = distinct_real_roots(folded);
    fmpz_poly_clear(folded);
    fmpq_poly_clear(inner);
    fmpq_poly_clear(outer);
    return count;
}

bool root_atom_holds_at(const formula *atom, const fmpq *point)
{
    const poly_ring *ring = atom->ring;
    fmpz_mpoly_t fibre;
    fmpz_poly_t poly;
    fmpz_mpoly_init(fibre, ring->z);
    fmpz_poly_init(poly);
    fmpz_mpoly_set(fibre, atom->poly, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        if (i != atom->variable)
            poly_specialize(fibre, fibre, i, point + i, ring);
    }
    fmpz_mpoly_get_fmpz_poly(poly, fibre, atom->variable, ring->z);
    bool holds = distinct_real_roots(poly) >= atom->root_index;
    if (holds) {
        slong excess = half_roots_up_to(poly, point + atom->variable) - (2 * atom->root_index - 1);
        holds = relation_holds(atom->relation, (excess > 0) - (excess < 0));
    }
    fmpz_poly_clear(poly);
    fmpz_mpoly_clear(fibre, ring->z);
    return holds;
}

static formula *compare_variables(const poly_ring *ring, slong left, relation r, slong right)
{
    fmpz_mpoly_t difference, other;
    fmpz_mpoly_init(difference, ring->z);
    fmpz_mpoly_init(other, ring->z);
    fmpz_mpoly_gen(difference, left, ring->z);
    fmpz_mpoly_gen(other, right, ring->z);
    fmpz_mpoly_sub(difference, difference, other, ring->z);
    formula *comparison = formula_atom(ring, difference, r);
    fmpz_mpoly_clear(other, ring->z);
    fmpz_mpoly_clear(difference, ring->z);
    return comparison;
}

/* The atom's polynomial, with `variable` of the larger ring in place of the atom's own, compared with zero.
 */
static formula *sign_with(const formula *atom, const poly_ring *ring, slong variable, relation r)
{
    slong *target = array_new(slong, atom->ring->count);
    for (slong i = 0; i < atom->ring->count; i++)
        target[i] = i == atom->variable ? variable : i;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    poly_map(poly, ring, atom->poly, atom->ring, target);
    formula *condition = formula_atom(ring, poly, r);
    fmpz_mpoly_clear(poly, ring->z);
    flint_free(target);
    return condition;
}

/* There are roots r1 < ... < rk, no other root lies below rk, and y REL rk. */
formula *root_atom_definition(const formula *atom)
{
    poly_ring *ring = ring_extend(atom->ring, atom->root_index + 1, "r");
    slong other = atom->ring->count;
    slong last = other + atom->root_index;
    formula *listed = formula_or(sign_with(atom, ring, other, RELATION_NE),
                                 compare_variables(ring, other, RELATION_GE, last));
    formula *body = compare_variables(ring, atom->variable, atom->relation, last);
    for (slong root = other + 1; root <= last; root++) {
        body = formula_and(body, sign_with(atom, ring, root, RELATION_EQ));
        if (root == last)
            break;
        body = formula_and(body, compare_variables(ring, root, RELATION_LT, root + 1));
        listed = formula_or(listed, compare_variables(ring, other, RELATION_EQ, root));
    }
    body = formula_and(body, formula_quantify(FORMULA_FORALL, other, listed));
    for (slong root = last; root > other; root--)
        body = formula_quantify(FORMULA_EXISTS, root, body);
    ring_release(ring);
    return body;
}
