/* Bisection cannot end on a hypersurface of zeros, but a polynomial that keeps its sign across one has it as
 * a repeated factor. So factors whose sign is known are divided out first. */
#include "base/tuning.h"
#include "numeric/positivity/pieces.h"

#include "base/factor.h"
#include "numeric/positivity/search.h"

static bool find_factors(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    if (poly->length <= POSITIVITY_MOST_FACTORED_TERMS)
        return poly_factor(factors, poly, ring);
    return poly->length <= POSITIVITY_MOST_SQUAREFREE_TERMS &&
           fmpz_mpoly_factor_squarefree(factors, poly, ring->z);
}

/* Narrows the signs that a factor may take where the small conjuncts of `f` hold. */
static rq_status prove_signs(relation *signs, const fmpz_mpoly_t factor, const formula *f,
                             rq_context *context)
{
    formula *known = formula_constant(f->ring, true);
    for (slong i = 0; i < conjunct_count(f); i++) {
        if (atom_is_small(conjunct(f, i)))
            known = formula_and(known, formula_retain(conjunct(f, i)));
    }
    rq_status status = RQ_OK;
    for (int sign = -1; sign <= 1 && status == RQ_OK && (*signs & RELATION_NE) == RELATION_NE; sign += 2) {
        bool empty = false;
        status = search_is_empty(
            &empty, formula_and(formula_retain(known), formula_atom(f->ring, factor, relation_of_sign(sign))),
            POSITIVITY_SIGN_BUDGET, context);
        *signs = (relation)(*signs & ~(empty ? relation_of_sign(sign) : 0));
    }
    formula_release(known);
    return status;
}

/* An atom being rewritten. It implies `zeros`, or that kept * split has the relation. */
typedef struct {
    formula *zeros;
    formula *nonzero; /* what a strict atom implies besides */
    relation relation;
    fmpz_mpoly_t kept;
    poly_set split; /* factors whose signs become cases */
    bool changed;
} product;

/* Takes out a factor of known sign, or one with an even exponent, which counts as positive. */
static void divide_out(product *p, const fmpz_mpoly_t factor, relation signs, bool even, bool small)
{
    const poly_ring *ring = p->split.ring;
    bool definite = (signs & RELATION_NE) != RELATION_NE;
    /* A factor that keeps its sign is zero where it has the other one weakly: one literal and not two. */
    relation zero =
        definite && factor->length > 1 ? (relation)(relation_negate(signs) | RELATION_EQ) : RELATION_EQ;
    if (signs & RELATION_EQ && p->relation & RELATION_EQ)
        p->zeros = formula_or(p->zeros, formula_atom(ring, factor, zero));
    else if (signs & RELATION_EQ && small)
        p->nonzero = formula_and(p->nonzero, formula_atom(ring, factor, RELATION_NE));
    if (!even && !(signs & RELATION_GT))
        p->relation = relation_mirror(p->relation);
    p->changed = true;
}

/* kept times the split factors from `first` on has the relation. */
static formula *sign_cases(const product *p, slong first, relation r)
{
    const poly_ring *ring = p->split.ring;
    if (first == p->split.count)
        return formula_atom(ring, p->kept, r);
    const fmpz_mpoly_struct *factor = p->split.items + first;
    relation weak = (relation)(r & RELATION_EQ);
    formula *cases = formula_atom(ring, factor, weak);
    if (r == RELATION_EQ)
        return formula_or(cases, sign_cases(p, first + 1, r));
    cases = formula_or(cases, formula_and(formula_atom(ring, factor, (relation)(RELATION_GT | weak)),
                                          sign_cases(p, first + 1, r)));
    return formula_or(cases, formula_and(formula_atom(ring, factor, (relation)(RELATION_LT | weak)),
                                         sign_cases(p, first + 1, relation_mirror(r))));
}

static rq_status sort_factors(product *p, const fmpz_mpoly_factor_t factors, const formula *atom,
                              const piece *part, const enclosure *box, rq_context *context)
{
    const poly_ring *ring = atom->ring;
    bool small = atom_is_small(atom);
    slong largest = -1;
    for (slong i = 0; i < factors->num; i++) {
        if (fmpz_is_odd(factors->exp + i) &&
            (largest < 0 || factors->poly[i].length > factors->poly[largest].length))
            largest = i;
    }
    rq_status status = RQ_OK;
    for (slong i = 0; i < factors->num && status == RQ_OK; i++) {
        const fmpz_mpoly_struct *factor = factors->poly + i;
        bool even = fmpz_is_even(factors->exp + i);
        relation signs = enclosure_signs(box, factor);
        if (!even && !small && i != largest && atom->relation != RELATION_EQ)
            status = prove_signs(&signs, factor, part->f, context);
        bool splits = small || atom->relation == RELATION_EQ ||
                      (p->split.count < 3 && fmpz_mpoly_total_degree_si(factor, ring->z) == 1);
        if (even || (signs & RELATION_NE) != RELATION_NE)
            divide_out(p, factor, signs, even, small);
        else if (splits && i != largest)
            poly_set_append(&p->split, factor);
        else
            fmpz_mpoly_mul(p->kept, p->kept, factor, ring->z);
        p->changed |= p->split.count > 0 || !fmpz_is_one(factors->exp + i);
    }
    return status;
}

static rq_status rewrite(formula **weaker, cover *c, const fmpz_mpoly_factor_t factors, const formula *atom,
                         const piece *part, const enclosure *box, rq_context *context)
{
    const poly_ring *ring = atom->ring;
    product p = {formula_constant(ring, false), formula_constant(ring, true), .relation = atom->relation};
    fmpz_mpoly_init(p.kept, ring->z);
    poly_set_init(&p.split, ring);
    fmpz_mpoly_set_si(p.kept, fmpz_sgn(factors->constant), ring->z);
    rq_status status = sort_factors(&p, factors, atom, part, box, context);
    poly_set_insert(&c->factored, p.kept);
    if (status == RQ_OK && p.changed)
        *weaker = formula_or(formula_retain(p.zeros),
                             formula_and(formula_retain(p.nonzero), sign_cases(&p, 0, p.relation)));
    formula_release(p.zeros);
    formula_release(p.nonzero);
    fmpz_mpoly_clear(p.kept, ring->z);
    poly_set_clear(&p.split);
    return status;
}

rq_status atom_by_factors(formula **weaker, cover *c, const formula *atom, const piece *part,
                          const enclosure *box, rq_context *context)
{
    const poly_ring *ring = atom->ring;
    if (fmpz_mpoly_total_degree_si(atom->poly, ring->z) == 1 || poly_set_find(&c->factored, atom->poly) >= 0)
        return RQ_OK;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->z);
    rq_status status = RQ_OK;
    if (find_factors(factors, atom->poly, ring) && (factors->num > 1 || !fmpz_is_one(factors->exp)))
        status = rewrite(weaker, c, factors, atom, part, box, context);
    else if (atom->poly->length <= POSITIVITY_MOST_SQUAREFREE_TERMS)
        poly_set_append(&c->factored, atom->poly);
    fmpz_mpoly_factor_clear(factors, ring->z);
    return status;
}
