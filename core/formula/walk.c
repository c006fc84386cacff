/* Questions about a formula, and rewritings of it, that visit each of its parts. */
#include "formula/formula.h"

#include "base/array.h"

static bool is_quantifier(const formula *f)
{
    return f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL;
}

static formula *normal(const formula *f, bool negated)
{
    if (f->kind == FORMULA_NOT)
        return normal(f->children[0], !negated);
    if (f->count == 0)
        return negated ? formula_not(formula_retain(f)) : formula_retain(f);
    if (is_quantifier(f)) {
        formula_kind kind = (f->kind == FORMULA_EXISTS) != negated ? FORMULA_EXISTS : FORMULA_FORALL;
        return formula_quantify(kind, f->variable, normal(f->children[0], negated));
    }
    if (f->kind == FORMULA_IFF)
        return formula_or(formula_and(normal(f->children[0], false), normal(f->children[1], negated)),
                          formula_and(normal(f->children[0], true), normal(f->children[1], !negated)));
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = normal(f->children[i], negated);
    formula *joined = formula_join(f->ring, (f->kind == FORMULA_AND) != negated ? FORMULA_AND : FORMULA_OR,
                                   parts, f->count);
    flint_free(parts);
    return joined;
}

formula *formula_negation_normal(const formula *f)
{
    return normal(f, false);
}

static slong map_variable(const formula *f, const poly_ring *to, const slong *target)
{
    return target != NULL ? target[f->variable] : ring_find(to, f->ring->names[f->variable]);
}

static formula *map_atom(const formula *f, const poly_ring *to, const slong *target)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, to->z);
    poly_map(poly, to, f->poly, f->ring, target);
    formula *mapped = f->kind == FORMULA_ATOM
                          ? formula_atom(to, poly, f->relation)
                          : formula_root(to, map_variable(f, to, target), f->relation, f->root_index, poly);
    fmpz_mpoly_clear(poly, to->z);
    return mapped;
}

formula *formula_map(const formula *f, const poly_ring *to, const slong *target)
{
    if (f->kind == FORMULA_TRUE || f->kind == FORMULA_FALSE)
        return formula_constant(to, f->kind == FORMULA_TRUE);
    if (f->count == 0)
        return map_atom(f, to, target);
    if (is_quantifier(f))
        return formula_quantify(f->kind, map_variable(f, to, target),
                                formula_map(f->children[0], to, target));
    if (f->kind == FORMULA_NOT)
        return formula_not(formula_map(f->children[0], to, target));
    if (f->kind == FORMULA_IFF)
        return formula_iff(formula_map(f->children[0], to, target), formula_map(f->children[1], to, target));
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = formula_map(f->children[i], to, target);
    formula *joined = formula_join(to, f->kind, parts, f->count);
    flint_free(parts);
    return joined;
}

bool formula_has_quantifier(const formula *f)
{
    bool found = is_quantifier(f);
    for (slong i = 0; i < f->count && !found; i++)
        found = formula_has_quantifier(f->children[i]);
    return found;
}

void formula_mark_free(bool *used, const formula *f)
{
    bool outside = is_quantifier(f) && used[f->variable];
    if (f->kind == FORMULA_ATOM || f->kind == FORMULA_ROOT)
        poly_mark_variables(used, f->poly, f->ring);
    for (slong i = 0; i < f->count; i++)
        formula_mark_free(used, f->children[i]);
    if (is_quantifier(f))
        used[f->variable] = outside;
}

void formula_collect(poly_set *polys, const formula *f)
{
    poly_set_insert(polys, f->poly);
    for (slong i = 0; i < f->count; i++)
        formula_collect(polys, f->children[i]);
}

bool formula_evaluate(const formula *f, formula_atom_truth *truth, void *data)
{
    if (f->kind == FORMULA_ATOM || f->kind == FORMULA_ROOT)
        return truth(data, f);
    if (f->kind == FORMULA_NOT)
        return !formula_evaluate(f->children[0], truth, data);
    if (f->kind == FORMULA_IFF)
        return formula_evaluate(f->children[0], truth, data) == formula_evaluate(f->children[1], truth, data);
    bool decisive = f->kind == FORMULA_OR || f->kind == FORMULA_FALSE;
    for (slong i = 0; i < f->count; i++) {
        if (formula_evaluate(f->children[i], truth, data) == decisive)
            return decisive;
    }
    return !decisive;
}
