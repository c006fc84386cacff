/* A table of names. */
#include "formula/names.h"

#include "base/array.h"

void name_table_init(name_table *table)
{
    *table = (name_table){0};
}

void name_table_clear(name_table *table)
{
    for (slong i = 0; i < table->length; i++)
        flint_free(table->items[i]);
    flint_free((void *)table->items);
    hash_table_clear(&table->index);
}

static ulong hash_of_name(const char *name, size_t bytes)
{
    ulong hash = 1;
    size_t i = 0;
    for (ulong word = 0; i + sizeof word <= bytes; i += sizeof word) {
        memcpy(&word, name + i, sizeof word);
        hash = hash_combine(hash, word);
    }
    for (; i < bytes; i++)
        hash = hash_combine(hash, (unsigned char)name[i]);
    return hash;
}

slong name_table_find(const name_table *table, const char *name, size_t bytes)
{
    slong i = hash_table_first(&table->index, hash_of_name(name, bytes));
    while (i >= 0 && (strncmp(table->items[i], name, bytes) != 0 || table->items[i][bytes] != '\0'))
        i = hash_table_next(&table->index, i);
    return i;
}

slong name_table_add(name_table *table, const char *name, size_t bytes)
{
    slong known = name_table_find(table, name, bytes);
    if (known >= 0)
        return known;
    array_reserve(table->items, table->capacity, table->length + 1);
    table->items[table->length++] = memcpy(array_new(char, (slong)bytes + 1), name, bytes);
    return hash_table_add(&table->index, hash_of_name(name, bytes));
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
