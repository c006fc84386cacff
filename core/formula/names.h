/* Distinct names, numbered from 0 in the order of their first appearance. */
#ifndef FORMULA_NAMES_H
#define FORMULA_NAMES_H

#include "base/hash_table.h"

typedef struct {
    char **items; /* NUL-terminated; a name stays at its address until the table is cleared */
    slong length;
    slong capacity;
    hash_table index;
} name_table;

void name_table_init(name_table *table);
void name_table_clear(name_table *table);

/* The number of the name, which is added if it is new. `name` need not be terminated. */
slong name_table_add(name_table *table, const char *name, size_t bytes);

/* The number of the name, or -1. */
slong name_table_find(const name_table *table, const char *name, size_t bytes);

/* Alphabetical order, with runs of digits compared as numbers: x2 comes before x10. */
int name_compare(const char *left, const char *right);

#endif
