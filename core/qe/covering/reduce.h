/* Makes a conjunction smaller without changing whether it has a solution: factors of known sign are divided
 * out, and variables that can be solved for are eliminated. */
#ifndef QE_COVERING_REDUCE_H
#define QE_COVERING_REDUCE_H

#include "qe/covering/box.h"

/* Any solution of what was left extends, by a value of `variable`, to one of `conditions`. */
typedef struct {
    slong variable;
    constraint_set conditions;
} removal;

typedef struct {
    removal *items;
    slong count, capacity;
} removal_trail;

void removal_trail_clear(removal_trail *trail);

/* What the box shows about one polynomial. */
typedef struct {
    relation signs;
    fmpz_t origin;
    int version; /* of the box; 0 if never asked */
} box_verdict;

typedef struct {
    constraint_set *set;
    variable_box box;
    int version;           /* counts the narrowings of the box, from 1 */
    box_verdict *verdicts; /* by id */
    slong verdict_count, verdict_capacity;
    removal_trail trail;
    bool divides; /* whether eliminating may divide by a coefficient that is not constant, which raises
                         degrees */
    rq_context *context;
} reduction;

void reduction_init(reduction *work, constraint_set *set, bool divides, rq_context *context);
void reduction_clear(reduction *work);

/* May refute the set. */
rq_status reduction_run(reduction *work);

/* The signs that a polynomial can have at a solution. The origins of that knowledge are added to `origin`. */
relation reduction_signs(fmpz_t origin, reduction *work, slong id);

/* Eliminates one variable, if one allows it. In eliminate.c. */
bool reduction_eliminate(reduction *work);

/* A variable that only the unknown sign of a coefficient keeps from being eliminated. `*equation` says that
 * it is enough to know whether the coefficient is zero. Returns -1 if there is none. */
slong reduction_find_obstacle(fmpz_mpoly_t coefficient, bool *equation, reduction *work);

#endif
