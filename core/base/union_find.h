/* Disjoint sets of the numbers below a count, as an array of parents. */
#ifndef BASE_UNION_FIND_H
#define BASE_UNION_FIND_H

#include "base/compat.h"

/* Each number is alone in its set. The caller frees the array with flint_free. */
slong *partition_new(slong count);
/* The least member of the set. */
slong partition_find(slong *parents, slong member);
/* Returns whether the two were apart. */
bool partition_join(slong *parents, slong left, slong right);

#endif
