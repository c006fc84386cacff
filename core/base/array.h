/* Allocation, and arrays that grow. Memory comes from FLINT's allocator, so that running out of it
 * ends in one place; release it with flint_free. */
#ifndef BASE_ARRAY_H
#define BASE_ARRAY_H

#include "base/compat.h"

/* `count` zeroed items; never NULL, even for none. */
#define array_new(type, count) ((type *)array_allocate((count), sizeof(type)))

/* Makes room for `needed` items in `items`, whose `capacity` is an slong. New items are not set. */
#define array_reserve(items, capacity, needed)                                                               \
    ((items) = array_grow((items), &(capacity), (needed), sizeof *(items)))

__attribute__((returns_nonnull)) void *array_allocate(slong count, size_t size);
__attribute__((returns_nonnull)) void *array_grow(void *items, slong *capacity, slong needed, size_t size);

#endif
