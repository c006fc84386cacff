/* A list of integer polynomials in one ring, to which it holds a reference. */
#ifndef BASE_POLY_SET_H
#define BASE_POLY_SET_H

#include "base/ring.h"

typedef struct {
    const poly_ring *ring;
    fmpz_mpoly_struct *items; /* moves when the list grows */
    slong count;
    slong capacity;
} poly_set;

void poly_set_init(poly_set *set, const poly_ring *ring);
void poly_set_clear(poly_set *set);
void poly_set_swap(poly_set *first, poly_set *second);
/* Keeps the first `count` items. */
void poly_set_truncate(poly_set *set, slong count);
/* Keeps the order of the others. */
void poly_set_remove(poly_set *set, slong index);

/* Appends a zero polynomial for the caller to fill. */
fmpz_mpoly_struct *poly_set_push(poly_set *set);
/* Appends a copy, whatever it is. */
void poly_set_append(poly_set *set, const fmpz_mpoly_t poly);
/* Appends copies of all of another set, matching variables by name where the rings differ. */
void poly_set_append_all(poly_set *set, const poly_set *other);

/* The index of an equal polynomial, or -1. */
slong poly_set_find(const poly_set *set, const fmpz_mpoly_t poly);
/* The index of `poly` up to a constant factor; if absent it is added, normalized as by poly_normalize.
 * A constant is left out and gives -1. */
slong poly_set_insert(poly_set *set, const fmpz_mpoly_t poly);
/* Inserts each irreducible factor. */
void poly_set_insert_factors(poly_set *set, const fmpz_mpoly_t poly);

#endif
