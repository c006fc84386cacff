/* Polynomial rings with named variables, in lexicographic order with variable 0 the greatest.
 * A ring never changes, and is shared by counting references, safely between threads. */
#ifndef BASE_RING_H
#define BASE_RING_H

#include <stdatomic.h>

#include "base/compat.h"

typedef struct {
    slong count; /* may be 0; FLINT's context then has one variable that nothing uses */
    char **names;
    const fmpz_mpoly_ctx_struct *z; /* the context for fmpz_mpoly calls */
    fmpq_mpoly_ctx_t q;             /* the context for fmpq_mpoly calls */
    atomic_long references;
} poly_ring;

/* Copies the names. With NULL the variables are called x0, x1, ... */
poly_ring *ring_new(slong count, const char *const *names);
/* `ring`, followed by `extra` variables whose names start with `prefix` and are not taken. */
poly_ring *ring_extend(const poly_ring *ring, slong extra, const char *prefix);
/* The ring whose variable i is `variables[i]` of `ring`. */
poly_ring *ring_select(const poly_ring *ring, const slong *variables, slong count);
poly_ring *ring_retain(const poly_ring *ring);
/* Takes NULL too. */
void ring_release(const poly_ring *ring);

/* The index of a name, or -1. */
slong ring_find(const poly_ring *ring, const char *name);

/* Moves `poly` to another ring: variable i of `from` becomes `target[i]` of `to`, or the number 0
 * where that is -1. With NULL for `target`, variables are matched by name. No aliasing. */
void poly_map(fmpz_mpoly_t out, const poly_ring *to, const fmpz_mpoly_t poly, const poly_ring *from,
              const slong *target);

/* Divides by the positive content. */
void poly_remove_content(fmpz_mpoly_t poly, const poly_ring *ring);
/* Makes `poly` primitive with a positive leading coefficient. Returns the sign that this had: -1, 0 or 1. */
int poly_normalize(fmpz_mpoly_t poly, const poly_ring *ring);

/* A positive multiple of `poly` with `value` in place of `variable`, with no content. May alias. */
void poly_specialize(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, const fmpq_t value,
                     const poly_ring *ring);
/* The sign of `poly` at `point`, which has a coordinate for each variable. */
int poly_sign_at(const fmpz_mpoly_t poly, const fmpq *point, const poly_ring *ring);

/* The coefficient of variable^degree, as a polynomial in the other variables. */
void poly_coefficient(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, slong degree,
                      const poly_ring *ring);
/* Sets used[i] for each variable i that occurs, and leaves the other entries alone. */
void poly_mark_variables(bool *used, const fmpz_mpoly_t poly, const poly_ring *ring);

#endif
