/* A formula made ready for a decomposition: its quantifiers in front, each with a variable of its own, and
 * only the variables that occur. */
#ifndef CELLS_PROJECT_PRENEX_H
#define CELLS_PROJECT_PRENEX_H

#include "formula/formula.h"

typedef struct {
    poly_ring *ring;
    slong *origin;       /* by variable: the input's variable that it stands for */
    slong count;         /* levels; the free variables are on the lowest */
    slong free_count;    /* they are the first variables of the ring too */
    slong leading_count; /* the variables after those are bound at the very start of the input */
    slong *order;        /* by level: the variable */
    slong *blocks;       /* by level: equal for variables that may be exchanged; 0 for the free ones */
    formula_kind *kinds; /* by level: the quantifier */
    bool fixed;          /* root atoms tie the order down */
    formula *matrix;     /* in negation normal form; a root atom is about its highest variable */
    formula *assume;     /* likewise; `true` if there is none */
    poly_set equations;  /* where one is not zero, the assumption fails or the matrix equals `outside` */
    bool outside;
} prenex;

/* `assume` may be NULL, and has no quantifier. Root atoms of `assume` that fit no order are dropped. */
void prenex_init(prenex *problem, const formula *input, const formula *assume);
void prenex_clear(prenex *problem);

#endif
