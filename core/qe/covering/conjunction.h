/* Decides a conjunction by giving several methods a turn each, with more budget in every round. */
#ifndef QE_COVERING_CONJUNCTION_H
#define QE_COVERING_CONJUNCTION_H

#include "qe/covering/constraints.h"
#include "real/tower/tower.h"

/* The round in which only linear reasoning, intervals and exact elimination are tried. */
enum { CONJUNCTION_QUICK = -1 };

/* One round, counted from 0. It refutes the set, or sets `*solution` to a point with every coordinate of the
 * ring, or does neither if the round's budget was too small. Some round decides every conjunction. */
rq_status conjunction_try(tower **solution, constraint_set *set, int round, rq_context *context);

#endif
