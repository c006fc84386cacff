/* What a walk has found out about the nodes that it has visited. A formula is a graph, and one that comes
 * from SMT-LIB definitions can be exponentially larger as a tree, so a walk must not visit a node twice. */
#ifndef FORMULA_NODE_MAP_H
#define FORMULA_NODE_MAP_H

#include "base/hash_table.h"
#include "formula/formula.h"

typedef struct {
    formula *image;
    slong number;
} node_entry;

/* Starts as {0}. The nodes must outlive the map. */
typedef struct {
    node_entry *entries;
    slong count, capacity;
    hash_table index;
} node_map;

/* Releases the images. */
void node_map_clear(node_map *map);

/* The entry of `node`, or NULL. It moves when another is added. */
const node_entry *node_map_find(const node_map *map, const formula *node);

/* Records a node that is not yet in the map. `image` may be NULL; otherwise the map retains it. */
void node_map_add(node_map *map, const formula *node, const formula *image, slong number);

#endif
