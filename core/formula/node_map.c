/* A table on addresses. The hash of one word is one-to-one, so equal hashes mean the same node. */
#include "formula/node_map.h"

#include "base/array.h"

void node_map_clear(node_map *map)
{
    for (slong i = 0; i < map->count; i++)
        formula_release(map->entries[i].image);
    flint_free(map->entries);
    hash_table_clear(&map->index);
    *map = (node_map){0};
}

const node_entry *node_map_find(const node_map *map, const formula *node)
{
    slong i = hash_table_first(&map->index, hash_combine(0, (uintptr_t)node));
    return i < 0 ? NULL : map->entries + i;
}

void node_map_add(node_map *map, const formula *node, const formula *image, slong number)
{
    array_reserve(map->entries, map->capacity, map->count + 1);
    map->entries[map->count++] = (node_entry){image != NULL ? formula_retain(image) : NULL, number};
    hash_table_add(&map->index, hash_combine(0, (uintptr_t)node));
}
