/* Krawczyk's test. With A a rough (right) inverse of the Jacobian matrix J of a system F, let b bound the
 * residual at a centre and M the defect of A from the true inverse, over a whole box. A positive vector r
 * with b + M r < r proves, by Brouwer's theorem, that a correction within r leads to a zero, and that every
 * matrix in J has full rank. A test that fails has proved nothing. */
#ifndef NUMERIC_KRAWCZYK_H
#define NUMERIC_KRAWCZYK_H

#include "base/poly_set.h"

#include ARB_HEADER(arb.h)

/* Looks for r, given b and M, whose entries are not negative. Entry (i, j) of M is defect[i * stride + j]. */
bool krawczyk_radius(double *radius, const double *residual, const double *defect, slong count, slong stride);

/* Appends the Jacobian matrix of `equations` in the variables from `first` on, by rows. */
void krawczyk_jacobian(poly_set *jacobian, const poly_set *equations, slong first);

/* Whether the equations have a common zero in the box, which has a ball for each variable. The variables
 * before `first` are parameters, and it then holds for all their values. There are no more equations than
 * unknowns. */
bool krawczyk_has_zero(const poly_set *equations, const poly_set *jacobian, slong first, arb_srcptr box,
                       slong precision);

#endif
