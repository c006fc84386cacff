/* An atom's terms of highest degree cancel where they are a multiple of those of an equation. */
#include "qe/planner/reduce.h"

#include "base/array.h"

/* The terms of highest total degree in the bound variables. Returns that degree. */
static ulong leading_form(fmpz_mpoly_t form, const formula *atom, const quantifier_block *block)
{
    const poly_ring *ring = atom->ring;
    ulong *exponents = array_new(ulong, ring->count);
    ulong highest = 0;
    fmpz_mpoly_zero(form, ring->z);
    for (slong term = 0; term < atom->poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, atom->poly, term, ring->z);
        ulong degree = 0;
        for (slong i = 0; i < block->count; i++)
            degree += exponents[block->variables[i]];
        if (degree > highest)
            fmpz_mpoly_zero(form, ring->z);
        highest = FLINT_MAX(highest, degree);
        if (degree == highest)
            fmpz_mpoly_push_term_fmpz_ui(form, atom->poly->coeffs + term, exponents, ring->z);
    }
    flint_free(exponents);
    return highest;
}

/* `form` is the equation's leading form divided by `content`, which is positive. Returns NULL unless the
 * leading terms cancel and the atom does not grow much. */
static formula *reduce_atom(const formula *atom, const formula *equation, const fmpz_mpoly_t form,
                            const fmpz_t content, const quantifier_block *block)
{
    const poly_ring *ring = atom->ring;
    fmpz_mpoly_t own;
    fmpz_mpoly_t quotient;
    fmpz_mpoly_init(own, ring->z);
    fmpz_mpoly_init(quotient, ring->z);
    formula *reduced = NULL;
    if (leading_form(own, atom, block) > 0 && fmpz_mpoly_divides(quotient, own, form, ring->z)) {
        fmpz_mpoly_mul(quotient, quotient, equation->poly, ring->z);
        fmpz_mpoly_scalar_mul_fmpz(own, atom->poly, content, ring->z);
        fmpz_mpoly_sub(own, own, quotient, ring->z);
        if (own->length <= atom->poly->length + equation->poly->length)
            reduced = formula_atom(ring, own, atom->relation);
    }
    fmpz_mpoly_clear(quotient, ring->z);
    fmpz_mpoly_clear(own, ring->z);
    return reduced;
}

/* Rewrites the parts other than the equation at `index`. Returns whether any changed. */
static bool reduce_others(formula **parts, slong count, slong index, const quantifier_block *block)
{
    const poly_ring *ring = parts[index]->ring;
    fmpz_mpoly_t form;
    fmpz_t content;
    fmpz_mpoly_init(form, ring->z);
    fmpz_init(content);
    /* A linear equation is for substitution. */
    bool usable = leading_form(form, parts[index], block) > 1;
    _fmpz_vec_content(content, form->coeffs, form->length);
    poly_remove_content(form, ring);
    bool changed = false;
    for (slong i = 0; i < count && usable; i++) {
        formula *reduced = i != index && parts[i]->kind == FORMULA_ATOM
                               ? reduce_atom(parts[i], parts[index], form, content, block)
                               : NULL;
        if (reduced != NULL) {
            formula_release(parts[i]);
            parts[i] = reduced;
            changed = true;
        }
    }
    fmpz_clear(content);
    fmpz_mpoly_clear(form, ring->z);
    return changed;
}

formula *qe_reduce_by_equations(const quantifier_block *block, const formula *junction)
{
    relation equation = block->kind == FORMULA_EXISTS ? RELATION_EQ : RELATION_NE;
    formula **parts = array_new(formula *, junction->count);
    for (slong i = 0; i < junction->count; i++)
        parts[i] = formula_retain(junction->children[i]);
    bool changed = false;
    for (slong i = 0; i < junction->count; i++) {
        if (parts[i]->kind == FORMULA_ATOM && parts[i]->relation == equation)
            changed = reduce_others(parts, junction->count, i, block) || changed;
    }
    formula *reduced = formula_join(junction->ring, junction->kind, parts, junction->count);
    flint_free(parts);
    if (changed)
        return reduced;
    formula_release(reduced);
    return NULL;
}
