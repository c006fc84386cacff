/* Lowering the degree of atoms with the equations that stand beside them. */
#ifndef QE_PLANNER_REDUCE_H
#define QE_PLANNER_REDUCE_H

#include "qe/block.h"

/* For the `and` under an `exists`, or the `or` under a `forall`: an equivalent junction in which some atom
 * has a lower total degree in the block's variables, or NULL if no equation gives one. Of two circles, for
 * one, the second becomes the line through their common points. */
formula *qe_reduce_by_equations(const quantifier_block *block, const formula *junction);

#endif
