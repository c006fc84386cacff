/* What the equations of a scheme show before their determinant is expanded. A limit on size that ends one of
 * these searches is no error. */
#ifndef STABILITY_READ_STRUCTURE_H
#define STABILITY_READ_STRUCTURE_H

#include "stability/read/reader.h"

/* The coefficient of a power of the system's variable, which the denominator lacks. */
rq_status fraction_coefficient(fraction *out, const fraction *f, ulong power, const system_reader *reader);

/* In tableau.c, with the arguments of stages_set_system. Whether the stages are those of an explicit
 * Runge-Kutta method on one operator. If so, sets `matrix` to that, and the system's integrator. */
bool structure_read_tableau(fraction_matrix *matrix, const fraction *entries, const slong *defining,
                            slong order, system_reader *reader);

/* In lattice.c. Sets the system's `worst_at_zero` if the amplification matrix is that of a lattice scheme. */
void structure_read_lattice(const fraction_matrix *step, system_reader *reader);

#endif
