/* A chained hash table of objects that start with their own link. It compares nothing itself. */
#ifndef QE_SUBSTITUTION_TABLE_H
#define QE_SUBSTITUTION_TABLE_H

#include "base/compat.h"

typedef struct graph_entry {
    struct graph_entry *next;
    ulong hash;
} graph_entry;

typedef struct {
    graph_entry **buckets;
    slong size;
    slong count;
} graph_table;

static inline ulong graph_hash(ulong hash, ulong value)
{
    hash = (hash ^ value) * UWORD(0x9e3779b97f4a7c15);
    return hash ^ (hash >> 29);
}

void graph_table_init(graph_table *table);
/* Ends the table's life, and hands over its entries as one chain. */
graph_entry *graph_table_release(graph_table *table);
void graph_table_insert(graph_table *table, graph_entry *entry, ulong hash);
/* The chain that holds every entry with this hash. */
graph_entry *graph_table_chain(const graph_table *table, ulong hash);

#endif
