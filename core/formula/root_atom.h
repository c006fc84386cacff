/* What `y REL root(k, p)` means: its truth at a rational point, and its definition by signs of polynomials.
 */
#ifndef FORMULA_ROOT_ATOM_H
#define FORMULA_ROOT_ATOM_H

#include "formula/formula.h"

/* Replaces `poly` by its squarefree part and counts its real roots. A constant, zero included, has none. */
slong distinct_real_roots(fmpz_poly_t poly);

/* `point` has a coordinate for each variable of the atom's ring. */
bool root_atom_holds_at(const formula *atom, const fmpq *point);

/* An equivalent formula with quantifiers and no root atom, in a ring that extends the atom's. */
formula *root_atom_definition(const formula *atom);

#endif
