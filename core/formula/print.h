/* Formulas and polynomials as text. The functions that return `char *` give a string to free with flint_free.
 */
#ifndef FORMULA_PRINT_H
#define FORMULA_PRINT_H

#include "base/text.h"
#include "formula/formula.h"

/* The text syntax, which reads back as the same formula. Long polynomials that repeat are named by one
 * leading `let`. */
char *formula_text(const formula *f);

/* Terms come in order of falling total degree. */
char *poly_text(const fmpz_mpoly_t poly, const poly_ring *ring);
char *polynomial_text(const fmpq_mpoly_t poly, const poly_ring *ring);

/* Appends `f` in one of the infix notations. SymPy's has no quantifiers, so there `f` must have none. */
void formula_write_infix(text_buffer *out, const formula *f, rq_format format);

/* Appends a script that declares the free variables, asserts `f` and checks it. */
void formula_write_smtlib(text_buffer *out, const formula *f);

#endif
