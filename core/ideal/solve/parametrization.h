/* The solutions of a finite system, as rational functions of the roots of one polynomial. */
#ifndef IDEAL_SOLVE_PARAMETRIZATION_H
#define IDEAL_SOLVE_PARAMETRIZATION_H

#include "base/context.h"
#include "base/poly_set.h"

/* Each complex solution is x_i = numerators[i](t) / denominator(t) for exactly one root t of
 * `polynomial`, and t = sum of form[i] * x_i there. So real solutions belong to real roots.
 * `polynomial` is primitive and squarefree, with a positive leading coefficient; it is 1 when there
 * is no solution. `denominator` is a positive multiple of its derivative. */
typedef struct {
    slong variable_count;
    fmpz_poly_t polynomial;
    fmpz_poly_t denominator;
    fmpz_poly_struct *numerators;
    fmpz *form;
    slong degree; /* of the ideal: the number of solutions, counted with multiplicity */
} parametrization;

void parametrization_init(parametrization *result, slong variable_count);
void parametrization_clear(parametrization *result);

/* Solves generators = 0 in all the variables of their ring; `result` was initialised with that many.
 * Sets *finite to false, and leaves `result` alone, when there are infinitely many complex
 * solutions. Any generators will do: multiple solutions count once. The answer rests on random
 * primes, and the context is marked accordingly. */
rq_status ideal_parametrize(parametrization *result, bool *finite, const poly_set *generators,
                            rq_context *context);

/* Whether an irreducible polynomial has a real root. */
typedef rq_status real_root_test(bool *has_root, const fmpz_poly_t poly, rq_context *context);

/* The same, but solutions that are not real may be left out. With a NULL test none is. */
rq_status ideal_parametrize_real(parametrization *result, bool *finite, const poly_set *generators,
                                 real_root_test *test, rq_context *context);

/* Solves many fibres of one system: its first `parameter_count` variables get rational values, and
 * the others are the unknowns. What was learned on a generic fibre is replayed on each. */
typedef struct fibre_solver fibre_solver;

rq_status fibre_solver_new(fibre_solver **solver, const poly_set *generators, slong parameter_count,
                           rq_context *context);
void fibre_solver_free(fibre_solver *solver);

/* As ideal_parametrize, for the fibre over `point`; `result` has one variable for each unknown.
 * Special fibres are solved from scratch, so every point is allowed. Threads may share a solver,
 * each with its own context. */
rq_status fibre_solver_solve(parametrization *result, bool *finite, const fibre_solver *solver,
                             const fmpq *point, rq_context *context);

#endif
