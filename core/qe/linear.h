/* Solving an equation of degree one for a variable. */
#ifndef QE_LINEAR_H
#define QE_LINEAR_H

#include "formula/formula.h"

/* About how many terms qe_solve_linear would write. It is INFINITY unless `equation` has degree one in the
 * variable, and no root atom of `f` has the variable. */
double qe_linear_cost(const formula *f, const fmpz_mpoly_t equation, slong variable);

/* For an equation a * variable + b: a formula that equals `f` at variable = -b / a wherever a is not zero.
 * `f` has no root atom in the variable, and binds no variable of the equation. */
formula *qe_solve_linear(const formula *f, const fmpz_mpoly_t equation, slong variable);

/* The conjunction `set` with one equation of constant slope solved for a variable beyond the first
 * `parameters`: the cheapest, if it costs less than `limit`. Otherwise NULL. */
formula *qe_solve_cheapest(const formula *set, slong parameters, double limit);

#endif
