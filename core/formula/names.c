/* A hash table of names. It is at most half full, so `items` has room for slot_count / 2 names. */
#include "formula/names.h"

#include <string.h>

void name_table_init(name_table *table)
{
    *table = (name_table){0};
}

void name_table_clear(name_table *table)
{
    for (slong i = 0; i < table->length; i++)
        flint_free(table->items[i]);
    flint_free((void *)table->items);
    flint_free(table->slots);
}

/* The slot that holds the name, or the empty one where it belongs. */
static slong *find_slot(const name_table *table, const char *name, size_t bytes)
{
    ulong hash = UWORD(14695981039346656037);
    for (size_t i = 0; i < bytes; i++)
        hash = (hash ^ (unsigned char)name[i]) * UWORD(1099511628211);
    for (hash ^= hash >> 32;; hash++) {
        slong *slot = &table->slots[hash & (ulong)(table->slot_count - 1)];
        if (*slot < 0 ||
            (strncmp(table->items[*slot], name, bytes) == 0 && table->items[*slot][bytes] == '\0'))
            return slot;
    }
}

static void grow(name_table *table)
{
    table->slot_count = FLINT_MAX(16, 2 * table->slot_count);
    table->slots = flint_realloc(table->slots, (size_t)table->slot_count * sizeof *table->slots);
    table->items =
        (char **)flint_realloc((void *)table->items, (size_t)(table->slot_count / 2) * sizeof(char *));
    for (slong i = 0; i < table->slot_count; i++)
        table->slots[i] = -1;
    for (slong i = 0; i < table->length; i++)
        *find_slot(table, table->items[i], strlen(table->items[i])) = i;
}

slong name_table_add(name_table *table, const char *name, size_t bytes)
{
    if (2 * table->length >= table->slot_count)
        grow(table);
    slong *slot = find_slot(table, name, bytes);
    if (*slot < 0) {
        char *copy = flint_malloc(bytes + 1);
        memcpy(copy, name, bytes);
        copy[bytes] = '\0';
        *slot = table->length++;
        table->items[*slot] = copy;
    }
    return *slot;
}

slong name_table_find(const name_table *table, const char *name, size_t bytes)
{
    return table->length == 0 ? -1 : *find_slot(table, name, bytes);
}

int name_compare(const char *left, const char *right)
{
    static const char digits[] = "0123456789";
    for (;;) {
        size_t left_digits = strspn(left, digits);
        size_t right_digits = strspn(right, digits);
        if (left_digits > 0 && right_digits > 0 && left_digits != right_digits)
            return left_digits < right_digits ? -1 : 1;
        size_t run = FLINT_MAX(FLINT_MIN(left_digits, right_digits), 1);
        int order = strncmp(left, right, run);
        if (order != 0 || *left == '\0')
            return order;
        left += run;
        right += run;
    }
}
