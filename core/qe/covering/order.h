/* Orders in which a search may assign the variables. No one order suits every problem, so attempts take
 * turns. */
#ifndef QE_COVERING_ORDER_H
#define QE_COVERING_ORDER_H

#include "qe/covering/constraints.h"

typedef enum {
    ORDER_BY_DEGREE,    /* Brown's: the variable of lowest degree is assigned last, and so projected first */
    ORDER_BY_LOAD,      /* the same by the sum of its degrees in all constraints */
    ORDER_BY_EQUATIONS, /* each equation ends in a variable of its own, as far as that can be */
    ORDER_BY_COMPLETION /* next comes the variable that leaves the constraints closest to being decided */
} order_rule;

/* The variables of the set, from first assigned to last. `noise` from 0 to 1 mixes in chance. */
id_list order_variables(const constraint_set *set, order_rule rule, double noise, rq_context *context);

#endif
