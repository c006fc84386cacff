/* A Hermitian symbol as a real polynomial, with one variable for each frequency. Where the symbol is even in
 * an angle that is the square of the half angle's sine, which takes the place of the cosine in the ring and
 * halves the degree. Otherwise it is the half angle's tangent, which misses the angle pi. Both are 0 at
 * frequency 0. */
#ifndef STABILITY_PROOF_TORUS_H
#define STABILITY_PROOF_TORUS_H

#include "stability/system.h"

typedef struct {
    const rq_system *system;
    fmpz_mpoly_t poly; /* the symbol times a positive function */
    bool *even;        /* for each frequency */
    formula *domain;   /* of the frequencies' variables, less what a symmetry repeats */
} torus_form;

void torus_form_init(torus_form *form, const fmpz_mpoly_t symbol, const rq_system *system);
void torus_form_clear(torus_form *form);

/* The number of Bernstein coefficients that the form of a symbol would have, at most. */
double torus_form_size(const fmpz_mpoly_t symbol, const rq_system *system);

/* Every frequency is zero. */
formula *torus_form_origin(const torus_form *form);

/* A rise and a run for each frequency of a point of the ring: exact for a tangent, and else very near. */
void torus_form_tangents(fmpz *tangents, const torus_form *form, const fmpq *point);

#endif
