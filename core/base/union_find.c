/* Union-find with path halving. */
#include "base/union_find.h"

#include "base/array.h"

slong *partition_new(slong count)
{
    slong *parents = array_new(slong, count);
    for (slong i = 0; i < count; i++)
        parents[i] = i;
    return parents;
}

slong partition_find(slong *parents, slong member)
{
    while (parents[member] != member) {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    return member;
}

bool partition_join(slong *parents, slong left, slong right)
{
    left = partition_find(parents, left);
    right = partition_find(parents, right);
    parents[FLINT_MAX(left, right)] = FLINT_MIN(left, right);
    return left != right;
}
