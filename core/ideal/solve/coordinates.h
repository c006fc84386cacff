/* The solutions of a finite system modulo one prime: f, and each coordinate as a polynomial modulo f. */
#ifndef IDEAL_SOLVE_COORDINATES_H
#define IDEAL_SOLVE_COORDINATES_H

#include "ideal/solve/shape.h"

typedef struct {
    nmod_poly_t modulus;
    nmod_poly_struct *coordinates;
    slong unknown_count;
} modular_solutions;

void modular_solutions_init(modular_solutions *solutions, slong unknown_count, ulong prime);
void modular_solutions_clear(modular_solutions *solutions);

/* From the image of a shape with `count` values, whose entry i is residues[i * stride]. False if f has a
 * multiple root. */
bool modular_solutions_read(modular_solutions *solutions, const ulong *residues, slong stride, slong count);

/* Writes the image of the solutions, and returns its length. */
slong modular_solutions_write(ulong *residues, const modular_solutions *solutions);

/* Keeps those at which a coordinate is a root of `factor`. */
void modular_solutions_cut(modular_solutions *solutions, slong variable, const fmpz_poly_t factor);

/* The minimal polynomial of a coordinate, or zero if its degree is above `bound`. */
void modular_solutions_minimal(nmod_poly_t minimal, const modular_solutions *solutions, slong variable,
                               slong bound, rq_context *context);

#endif
