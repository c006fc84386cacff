/* Monomials, each stored once and named by a number.
 *
 * The order has two blocks, the first `block` variables and the others, and is graded reverse
 * lexicographic within each. With block = 0 it is plain grevlex. */
#ifndef IDEAL_F4_MONOMIAL_H
#define IDEAL_F4_MONOMIAL_H

#include <stdint.h>

#include "base/compat.h"

typedef uint32_t monomial;

enum { MONOMIAL_ONE = 0, MONOMIAL_DEGREE_LIMIT = 1 << 15 };

/* A packed monomial is the degrees of the two blocks and then the exponents, in fields of 16 bits
 * whose top bit is clear, so that whole words can be added and compared. */
typedef uint16_t __attribute__((may_alias)) packed_field;
typedef uint64_t __attribute__((may_alias)) packed_word;
enum { DEGREE_FIELDS = 2 };
#define FIELD_TOP_BITS UINT64_C(0x8000800080008000)

typedef struct {
    uint32_t hash;
    uint32_t successor; /* the monomial plus one; 0 in an empty slot */
} monomial_slot;

typedef struct {
    slong variable_count;
    slong block;
    slong words; /* in a packed monomial */
    slong count;
    slong capacity; /* above count: the place after the last monomial is scratch */
    packed_word *packed;
    uint32_t *hashes; /* linear in the exponents */
    uint64_t *masks;  /* a divisor's bits are among its multiple's */
    uint32_t *weights;
    monomial_slot *slots; /* 2 * capacity of them */
    bool overflow;        /* some result reached MONOMIAL_DEGREE_LIMIT, and was given as 1 */
} monomial_table;

void monomial_table_init(monomial_table *table, slong variable_count, slong block);
void monomial_table_clear(monomial_table *table);

monomial monomial_from_exponents(monomial_table *table, const ulong *exponents);
monomial monomial_from_packed(monomial_table *table, const packed_word *packed);
monomial monomial_variable(monomial_table *table, slong variable);
monomial monomial_mul(monomial_table *table, monomial left, monomial right);
/* `divisor` divides `multiple`. */
monomial monomial_div(monomial_table *table, monomial multiple, monomial divisor);

/* Packs the least common multiple into `out`, without storing it. */
void monomial_lcm_packed(packed_word *out, const monomial_table *table, monomial left, monomial right);
bool monomial_is_lcm(const monomial_table *table, monomial multiple, monomial left, monomial right);

/* Negative, zero or positive. */
int monomial_compare(const monomial_table *table, monomial left, monomial right);
/* Into increasing order. */
void monomial_sort(monomial *items, slong count, const monomial_table *table);

/* The last variable that occurs, or -1. */
slong monomial_last_variable(const monomial_table *table, monomial item);
void monomial_get_exponents(ulong *exponents, const monomial_table *table, monomial item);

/* The pointers into the table last until a monomial is added. */
static inline const packed_word *monomial_packed(const monomial_table *table, monomial item)
{
    return table->packed + item * table->words;
}

static inline const packed_field *monomial_exponents(const monomial_table *table, monomial item)
{
    return (const packed_field *)monomial_packed(table, item) + DEGREE_FIELDS;
}

static inline slong packed_degree(const packed_word *packed)
{
    return ((const packed_field *)packed)[0] + ((const packed_field *)packed)[1];
}

static inline slong monomial_degree(const monomial_table *table, monomial item)
{
    return packed_degree(monomial_packed(table, item));
}

static inline bool monomial_meets_block(const monomial_table *table, monomial item)
{
    return ((const packed_field *)monomial_packed(table, item))[0] != 0;
}

static inline bool packed_divides(const packed_word *divisor, const packed_word *multiple, slong words)
{
    uint64_t no_borrow = FIELD_TOP_BITS;
    for (slong i = 0; i < words; i++)
        no_borrow &= (multiple[i] | FIELD_TOP_BITS) - divisor[i];
    return no_borrow == FIELD_TOP_BITS;
}

static inline bool monomial_divides(const monomial_table *table, monomial divisor, monomial multiple)
{
    return (table->masks[divisor] & ~table->masks[multiple]) == 0 &&
           packed_divides(monomial_packed(table, divisor), monomial_packed(table, multiple), table->words);
}

/* A number for each monomial of a growing table, 0 until it is set. Start from {0}. */
typedef struct {
    uint32_t *values;
    slong capacity;
} monomial_map;

void monomial_map_grow(monomial_map *map, monomial item);

/* The pointer lasts until the next call. */
static inline uint32_t *monomial_map_at(monomial_map *map, monomial item)
{
    if (item >= map->capacity)
        monomial_map_grow(map, item);
    return map->values + item;
}

/* A list that grows. Start from {0}, and release `items` with flint_free. */
typedef struct {
    monomial *items;
    slong count;
    slong capacity;
} monomial_list;

void monomial_list_push(monomial_list *list, monomial item);

#endif
