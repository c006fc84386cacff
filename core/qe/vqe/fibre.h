/* Whether a piece holds over a rational point of the parameter space, exactly. */
#ifndef QE_VQE_FIBRE_H
#define QE_VQE_FIBRE_H

#include "qe/vqe/critical.h"

typedef struct fibre_decider fibre_decider;

/* `systems` is borrowed. Free the decider after a failure too. */
rq_status fibre_decider_new(fibre_decider **decider, const critical_systems *systems, rq_context *context);
void fibre_decider_free(fibre_decider *decider);

/* The fibre over `point` must be smooth. Gives RQ_UNSUPPORTED where strict and weak inequalities are
 * mixed and the margin is exactly zero, since the truth then need not be that of nearby points.
 * Threads may share a decider. */
rq_status fibre_decide(bool *truth, fibre_decider *decider, const fmpq *point, rq_context *context);

/* Lets later decisions reuse the witnesses of earlier ones. No decision may run meanwhile. */
void fibre_decider_settle(fibre_decider *decider);

#endif
