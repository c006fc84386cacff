/* Bases for a block order, by way of the grevlex basis. */
#ifndef IDEAL_BLOCK_ORDER_H
#define IDEAL_BLOCK_ORDER_H

#include "ideal/f4.h"

/* Turns the engine's grevlex basis into a minimal one for the order that eliminates the first `block`
 * variables. All monomials get new numbers. Earlier polynomials keep their terms in the old order, and
 * so are as inputs. */
rq_status f4_change_order(f4 *engine, slong block, rq_context *context);

#endif
