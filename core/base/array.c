/* Allocation, and arrays that grow. */
#include "base/array.h"

#include "realqe/context.h"

void *array_allocate(slong count, size_t size)
{
    return flint_calloc((size_t)FLINT_MAX(count, 1), size);
}

void *array_grow(void *items, slong *capacity, slong needed, size_t size)
{
    if (items != NULL && needed <= *capacity)
        return items;
    *capacity = FLINT_MAX(FLINT_MAX(needed, 4), 2 * *capacity);
    return flint_realloc(items, (size_t)*capacity * size);
}

void rq_free(void *memory)
{
    if (memory != NULL)
        flint_free(memory);
}
