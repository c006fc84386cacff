/* Making and releasing formulas. */
#include "formula/formula.h"

#include "base/array.h"
#include "formula/node_map.h"

static formula *node_new(const poly_ring *ring, formula_kind kind, slong room)
{
    formula *f = array_new(formula, 1);
    f->kind = kind;
    f->ring = ring_retain(ring);
    fmpz_mpoly_init(f->poly, ring->z);
    f->children = room > 0 ? array_new(formula *, room) : NULL;
    f->size = 1;
    f->quantified = kind == FORMULA_EXISTS || kind == FORMULA_FORALL;
    atomic_init(&f->references, 1);
    return f;
}

/* Appends a child, and takes over its reference. */
static formula *adopt(formula *f, formula *child)
{
    f->children[f->count++] = child;
    f->quantified = f->quantified || child->quantified;
    f->depth = FLINT_MAX(f->depth, child->depth + 1);
    f->size += child->size;
    return f;
}

formula *formula_retain(const formula *f)
{
    formula *counted = (formula *)f;
    atomic_fetch_add(&counted->references, 1);
    return counted;
}

void formula_release(formula *f)
{
    if (f == NULL || atomic_fetch_sub(&f->references, 1) > 1)
        return;
    for (slong i = 0; i < f->count; i++)
        formula_release(f->children[i]);
    if (f->children != NULL)
        flint_free(f->children);
    fmpz_mpoly_clear(f->poly, f->ring->z);
    ring_release(f->ring);
    flint_free(f);
}

static bool is_constant(const formula *f)
{
    return f->kind == FORMULA_TRUE || f->kind == FORMULA_FALSE;
}

formula *formula_constant(const poly_ring *ring, bool truth)
{
    return node_new(ring, truth ? FORMULA_TRUE : FORMULA_FALSE, 0);
}

formula *formula_atom(const poly_ring *ring, const fmpz_mpoly_t poly, relation r)
{
    if (r == RELATION_NEVER || r == RELATION_ALWAYS)
        return formula_constant(ring, r == RELATION_ALWAYS);
    if (fmpz_mpoly_is_fmpz(poly, ring->z))
        return formula_constant(ring, relation_holds(r, poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs)));
    formula *f = node_new(ring, FORMULA_ATOM, 0);
    fmpz_mpoly_set(f->poly, poly, ring->z);
    f->relation = poly_normalize(f->poly, ring) < 0 ? relation_mirror(r) : r;
    return f;
}

formula *formula_rational_atom(const poly_ring *ring, const fmpq_mpoly_t poly, relation r)
{
    return formula_atom(ring, poly->zpoly, fmpq_sgn(poly->content) < 0 ? relation_mirror(r) : r);
}

formula *formula_root(const poly_ring *ring, slong variable, relation r, slong index, const fmpz_mpoly_t poly)
{
    if (r == RELATION_NEVER || index > fmpz_mpoly_degree_si(poly, variable, ring->z))
        return formula_constant(ring, false);
    if (r == RELATION_ALWAYS)
        return formula_or(formula_root(ring, variable, RELATION_LT, index, poly),
                          formula_root(ring, variable, RELATION_GE, index, poly));
    formula *f = node_new(ring, FORMULA_ROOT, 0);
    fmpz_mpoly_set(f->poly, poly, ring->z);
    poly_normalize(f->poly, ring);
    f->relation = r;
    f->variable = variable;
    f->root_index = index;
    return f;
}

formula *formula_not(formula *f)
{
    formula *negation;
    if (is_constant(f)) {
        negation = formula_constant(f->ring, f->kind == FORMULA_FALSE);
    } else if (f->kind == FORMULA_ATOM) {
        negation = formula_atom(f->ring, f->poly, relation_negate(f->relation));
    } else if (f->kind == FORMULA_NOT) {
        negation = formula_retain(f->children[0]);
    } else {
        negation = adopt(node_new(f->ring, FORMULA_NOT, 1), formula_retain(f));
    }
    formula_release(f);
    return negation;
}

/* A long list keeps each node once; else joining a formula with itself, again and again, would double it each
 * time. */
static formula *flatten(const poly_ring *ring, formula_kind kind, formula *const *parts, slong count,
                        slong total)
{
    formula *f = node_new(ring, kind, total);
    node_map seen = {0};
    for (slong i = 0; i < count; i++) {
        bool nested = parts[i]->kind == kind;
        for (slong j = 0; j < (nested ? parts[i]->count : !is_constant(parts[i])); j++) {
            const formula *child = nested ? parts[i]->children[j] : parts[i];
            if (node_map_find(&seen, child) != NULL)
                continue;
            if (total > 64 && (!nested || parts[i]->count < total - 1))
                node_map_add(&seen, child, NULL, 0);
            adopt(f, formula_retain(child));
        }
    }
    node_map_clear(&seen);
    return f;
}

formula *formula_join(const poly_ring *ring, formula_kind kind, formula *const *parts, slong count)
{
    formula_kind absorbing = kind == FORMULA_AND ? FORMULA_FALSE : FORMULA_TRUE;
    bool absorbed = false;
    slong total = 0;
    for (slong i = 0; i < count; i++) {
        absorbed = absorbed || parts[i]->kind == absorbing;
        total += parts[i]->kind == kind ? parts[i]->count : !is_constant(parts[i]);
    }

    formula *f;
    if (absorbed || total == 0) {
        f = formula_constant(ring, absorbed == (kind == FORMULA_OR));
    } else {
        f = flatten(ring, kind, parts, count, total);
    }
    for (slong i = 0; i < count; i++)
        formula_release(parts[i]);
    if (f->count != 1)
        return f;
    formula *only = formula_retain(f->children[0]);
    formula_release(f);
    return only;
}

formula *formula_and(formula *left, formula *right)
{
    return formula_join(left->ring, FORMULA_AND, (formula *[]){left, right}, 2);
}

formula *formula_or(formula *left, formula *right)
{
    return formula_join(left->ring, FORMULA_OR, (formula *[]){left, right}, 2);
}

formula *formula_implies(formula *left, formula *right)
{
    return formula_or(formula_not(left), right);
}

formula *formula_iff(formula *left, formula *right)
{
    if (is_constant(left)) {
        bool truth = left->kind == FORMULA_TRUE;
        formula_release(left);
        return truth ? right : formula_not(right);
    }
    if (is_constant(right))
        return formula_iff(right, left); /* NOLINT(readability-suspicious-call-argument) */
    return adopt(adopt(node_new(left->ring, FORMULA_IFF, 2), left), right);
}

formula *formula_quantify(formula_kind kind, slong variable, formula *body)
{
    if (is_constant(body))
        return body;
    formula *f = node_new(body->ring, kind, 1);
    f->variable = variable;
    return adopt(f, body);
}
