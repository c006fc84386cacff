/* A box around the solutions of a formula, and the signs that small polynomials take on it. */
#ifndef NUMERIC_POSITIVITY_ENCLOSURE_H
#define NUMERIC_POSITIVITY_ENCLOSURE_H

#include "base/context.h"
#include "numeric/range.h"

typedef struct {
    const poly_ring *ring;
    range *sides; /* one for each variable */
} enclosure;

/* The parts of a conjunction; any other formula is its own one part. */
static inline slong conjunct_count(const formula *f)
{
    return f->kind == FORMULA_AND ? f->count : 1;
}

static inline const formula *conjunct(const formula *f, slong index)
{
    return f->kind == FORMULA_AND ? f->children[index] : f;
}

/* An atom with so few terms, of so low a degree, that it may be solved for a variable or split into cases. */
bool atom_is_small(const formula *f);
/* A small atom that is not linear. */
bool atom_is_curved(const formula *f);
/* A linear atom in one variable, other than `!=`. */
bool atom_is_bound(const formula *f);

/* Contains every solution of `f`, and meets each of its conjuncts that is a bound. Clear it whatever the
 * status.
 */
rq_status enclosure_init(enclosure *box, const formula *f, rq_context *context);
void enclosure_copy(enclosure *box, const enclosure *source);
void enclosure_clear(enclosure *box);

bool enclosure_is_empty(const enclosure *box);
/* The conjunction of its bounds. */
formula *enclosure_formula(const enclosure *box);
/* Has every sign that `poly` takes on the box, which is not empty. */
relation enclosure_signs(const enclosure *box, const fmpz_mpoly_t poly);

/* For a curved inequality in one variable without repeated roots, bounds that follow from it and lie within
 * 2^-bits of its roots. For any other atom `weaker` is left alone. */
rq_status atom_rounded_out(formula **weaker, const formula *atom, slong bits, rq_context *context);

#endif
