/* The critical systems of a piece: step b of [HS12], one for each subset J of the inequalities.
 *
 * Let the margin of a fibre be the greatest value that the least weighted inequality takes on it. The
 * margin is attained where the inequalities of some J are equal and their gradients along the fibre
 * are dependent, so it is one of the values that the system of J has. */
#ifndef QE_VQE_CRITICAL_H
#define QE_VQE_CRITICAL_H

#include "ideal/solve/family.h"
#include "qe/vqe/problem.h"

typedef struct {
    poly_set generators;  /* P'_J and the minors Delta*_J */
    poly_set members;     /* the equations, then the inequalities of J; the first of those is the value */
    ideal_family *values; /* NULL for a piece without inequalities, whose one system samples the fibre */
} critical_system;

typedef struct {
    const vqe_piece *piece;
    critical_system *systems; /* larger J first */
    slong count;
    slong capacity;
} critical_systems;

/* Chooses weights for which each system has finitely many values on a generic fibre. `piece` is
 * borrowed. Clear `all` after a failure too. */
rq_status critical_systems_init(critical_systems *all, const vqe_piece *piece, rq_context *context);
void critical_systems_clear(critical_systems *all);

#endif
