/* Points that made a piece true over one fibre, reused on others.
 *
 * Floating point moves a stored point onto the new fibre. Interval arithmetic then proves that a true
 * solution lies beside it, with every inequality positive. A failure proves nothing. */
#ifndef QE_VQE_WITNESS_H
#define QE_VQE_WITNESS_H

#include "qe/vqe/problem.h"
#include "real/point/point.h"

typedef struct witness_store witness_store;

/* `piece` is borrowed. Threads may share a store. */
witness_store *witness_store_new(const vqe_piece *piece);
void witness_store_free(witness_store *store);

/* `solution` has the fibre variables alone. It is not used until the store is settled. */
void witness_store_add(witness_store *store, const fmpq *parameters, rq_point *solution);
/* Takes in the added points, whichever thread came first. No other call may run meanwhile. */
void witness_store_settle(witness_store *store);

bool witness_store_proves(witness_store *store, const fmpq *parameters);

#endif
