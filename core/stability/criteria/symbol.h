/* Algebra on symbols: polynomials in a system's parameters, waves, variable and I.
 *
 * A wave has modulus 1, so a monomial in the waves changes neither roots nor moduli, and symbols are kept
 * with no negative powers. A symbol is "Hermitian" if such a monomial makes it real at every frequency;
 * it then stands for that real function, whose powers lie symmetrically about zero. */
#ifndef STABILITY_CRITERIA_SYMBOL_H
#define STABILITY_CRITERIA_SYMBOL_H

#include "formula/hurwitz.h"
#include "stability/system.h"

/* Applies I^2 = -1. */
void symbol_reduce(fmpz_mpoly_t symbol, const rq_system *system);
/* Divides by the highest power of each wave that divides the symbol. */
void symbol_lower(fmpz_mpoly_t symbol, const rq_system *system);
bool symbol_has_wave(const fmpz_mpoly_t symbol, const rq_system *system);

/* The complex conjugate of each coefficient of the variable, times the monomial that gives it the range of
 * powers that `frame` has. */
void symbol_conjugate(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const fmpz_mpoly_t frame,
                      const rq_system *system);
/* Whether every coefficient of the variable is real, after one common shift of the waves. */
bool symbol_is_hermitian(const fmpz_mpoly_t symbol, const rq_system *system);
/* The Hermitian symbol |symbol|^2, for one that is free of the variable. */
void symbol_norm(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const rq_system *system);

/* The symbol in cosines and sines, linear in each sine, after the shift that centres `frame`. */
void symbol_to_trigonometric(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const fmpz_mpoly_t frame,
                             const rq_system *system);
/* A Hermitian symbol in half-angle tangents, times a positive function. */
void symbol_to_tangents(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const rq_system *system);
/* Evaluates a wave where the half-angle tangent is rise / run, up to a factor that is not zero. */
void symbol_fix_wave(fmpz_mpoly_t symbol, slong frequency, const fmpz_mpoly_t rise, const fmpz_mpoly_t run,
                     const rq_system *system);

/* The Schur-Cohn transform of p = lead * z^n + ... + last, of degree at least 1: `next` becomes
 * (conj(lead) * p - last * reflected p) / z, and the Hermitian `margin` its coefficient of z^(n-1), which is
 * |lead|^2 - |last|^2. */
void symbol_schur_step(fmpz_mpoly_t next, fmpz_mpoly_t margin, const fmpz_mpoly_t p, const rq_system *system);
/* Divides by the common factor of the variable's coefficients. */
void symbol_make_primitive(fmpz_mpoly_t symbol, const rq_system *system);

/* The parameters for which the symbol is zero at every frequency and every value of the variable. */
formula *symbol_vanishes(const fmpz_mpoly_t symbol, const rq_system *system);

#endif
