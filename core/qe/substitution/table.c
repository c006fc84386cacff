/* The hash table behind formula graphs. Its size is a power of two. */
#include "qe/substitution/table.h"

#include "base/array.h"

enum { FIRST_SIZE = 64, GROWTH = 4 };

void graph_table_init(graph_table *table)
{
    *table = (graph_table){array_new(graph_entry *, FIRST_SIZE), FIRST_SIZE, 0};
}

graph_entry *graph_table_release(graph_table *table)
{
    graph_entry *all = NULL;
    for (slong i = 0; i < table->size; i++) {
        for (graph_entry *entry = table->buckets[i], *next; entry != NULL; entry = next) {
            next = entry->next;
            entry->next = all;
            all = entry;
        }
    }
    flint_free(table->buckets);
    return all;
}

static void link_entry(graph_table *table, graph_entry *entry)
{
    graph_entry **bucket = &table->buckets[entry->hash & (table->size - 1)];
    entry->next = *bucket;
    *bucket = entry;
}

void graph_table_insert(graph_table *table, graph_entry *entry, ulong hash)
{
    if (table->count >= table->size) {
        graph_entry *all = graph_table_release(table);
        table->size *= GROWTH;
        table->buckets = array_new(graph_entry *, table->size);
        for (graph_entry *next; all != NULL; all = next) {
            next = all->next;
            link_entry(table, all);
        }
    }
    entry->hash = hash;
    link_entry(table, entry);
    table->count++;
}

graph_entry *graph_table_chain(const graph_table *table, ulong hash)
{
    return table->buckets[hash & (table->size - 1)];
}
