/* A hash table on addresses, with open addressing. */
#include "formula/node_map.h"

#include "base/array.h"

void node_map_clear(node_map *map)
{
    for (slong i = 0; i < map->slot_count; i++)
        formula_release(map->slots[i].image);
    flint_free(map->slots);
    *map = (node_map){0};
}

static node_entry *find_slot(const node_map *map, const formula *node)
{
    for (ulong hash = ((ulong)(uintptr_t)node * UWORD(0x9E3779B97F4A7C15)) >> 32;; hash++) {
        node_entry *slot = &map->slots[hash & (ulong)(map->slot_count - 1)];
        if (slot->node == NULL || slot->node == node)
            return slot;
    }
}

const node_entry *node_map_find(const node_map *map, const formula *node)
{
    const node_entry *slot = map->count == 0 ? NULL : find_slot(map, node);
    return slot != NULL && slot->node != NULL ? slot : NULL;
}

void node_map_add(node_map *map, const formula *node, const formula *image, slong number)
{
    if (2 * map->count >= map->slot_count) {
        node_map old = *map;
        map->slot_count = FLINT_MAX(16, 4 * old.slot_count);
        map->slots = array_new(node_entry, map->slot_count);
        for (slong i = 0; i < old.slot_count; i++) {
            if (old.slots[i].node != NULL)
                *find_slot(map, old.slots[i].node) = old.slots[i];
        }
        flint_free(old.slots);
    }
    *find_slot(map, node) = (node_entry){node, image != NULL ? formula_retain(image) : NULL, number};
    map->count++;
}
