/* What follows from a grevlex basis by making it homogeneous: block orders, and zero divisors. */
#ifndef IDEAL_DECOMPOSE_HOMOGENEOUS_H
#define IDEAL_DECOMPOSE_HOMOGENEOUS_H

#include "ideal/f4/f4.h"

/* Turns the engine's grevlex basis into a minimal one for the order that eliminates the first `block`
 * variables. All monomials get new numbers. Earlier polynomials keep their terms in the old order, and
 * so are as inputs. */
rq_status f4_change_order(f4 *engine, slong block, rq_context *context);

/* The first of the polynomials first .. first + count - 1 that is a zero divisor modulo the proper
 * ideal of the engine's grevlex basis, counted from 0; `count` if there is none. Afterwards the engine
 * can only be cleared. */
rq_status f4_find_zero_divisor(slong *index, f4 *engine, uint32_t first, slong count, rq_context *context);

#endif
