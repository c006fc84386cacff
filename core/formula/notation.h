/* The infix notations: the spelling of their operators, names and polynomials. Private to core/formula. */
#ifndef FORMULA_NOTATION_H
#define FORMULA_NOTATION_H

#include "base/text.h"
#include "formula/formula.h"
#include "formula/names.h"

typedef struct {
    rq_format format;
    const char *relations[RELATION_ALWAYS];
    const char *constants[2];
    const char *negation, *conjunction, *disjunction, *equivalence;
    const char *times, *power_open, *power_close;
    const name_table *literal; /* names whose usual spelling another has too, or NULL */
} notation;

const notation *notation_of(rq_format format);

/* Adds the names of the ring that the style would not tell apart, such as x1 and x_1 in LaTeX. */
void notation_find_clashes(name_table *clashes, const poly_ring *ring, const notation *style);

void notation_write_name(text_buffer *out, const char *name, const notation *style);

/* Which terms of a polynomial to write. */
typedef enum { TERMS_POSITIVE = 1, TERMS_NEGATIVE = 2, TERMS_CONSTANT = 4, TERMS_ALL = 7 } term_choice;

/* The sum of the chosen terms of scale * poly, highest total degree first. TERMS_POSITIVE and TERMS_NEGATIVE
 * choose among the terms that are not constant, by their sign after scaling. */
void notation_write_terms(text_buffer *out, const fmpz_mpoly_t poly, const fmpq_t scale, term_choice choice,
                          const poly_ring *ring, const notation *style);

void notation_write_poly(text_buffer *out, const fmpz_mpoly_t poly, const poly_ring *ring,
                         const notation *style);

/* The sign of the term that is written first. */
int notation_leading_sign(const fmpz_mpoly_t poly, const poly_ring *ring);

#endif
