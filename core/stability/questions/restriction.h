/* A system and a region in which the region's linear equations have removed parameters. */
#ifndef STABILITY_QUESTIONS_RESTRICTION_H
#define STABILITY_QUESTIONS_RESTRICTION_H

#include "stability/system.h"

typedef struct {
    rq_system *system;
    formula *region;
    bool *removed;      /* by parameter */
    poly_set equations; /* those that were used, in that order */
    slong *solved;      /* by equation: the parameter that it removed */
} restriction;

/* `region` has no quantifier, and is in the system's ring. The parameter `kept` stays; it may be -1. */
void restriction_init(restriction *r, const rq_system *system, const formula *region, slong kept);
void restriction_clear(restriction *r);

/* Gives the removed parameters the values that follow from those of the others. */
void restriction_complete(fmpq *values, const restriction *r);

#endif
