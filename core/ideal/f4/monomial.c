/* The hash table of monomials. A product's hash is the sum of its factors', so the one hot operation,
 * multiplying a polynomial by a monomial, never unpacks an exponent. */
#include "ideal/f4/monomial.h"

#include "base/array.h"

enum { FIRST_CAPACITY = 128, FIELDS_PER_WORD = 4, MASK_BITS = 64 };

static packed_word *scratch(const monomial_table *table)
{
    return table->packed + table->count * table->words;
}

static void set_capacity(monomial_table *table, slong capacity)
{
    table->capacity = capacity;
    table->packed = flint_realloc(table->packed, (size_t)(capacity * table->words) * sizeof(packed_word));
    table->hashes = flint_realloc(table->hashes, (size_t)capacity * sizeof *table->hashes);
    table->masks = flint_realloc(table->masks, (size_t)capacity * sizeof *table->masks);
    flint_free(table->slots);
    table->slots = array_new(monomial_slot, 2 * capacity);
    for (slong i = 0; i < table->count; i++) {
        slong place = table->hashes[i] & (2 * capacity - 1);
        while (table->slots[place].successor != 0)
            place = (place + 1) & (2 * capacity - 1);
        table->slots[place] = (monomial_slot){table->hashes[i], (uint32_t)i + 1};
    }
}

/* Each variable has a share of the bits, and fills as many as its exponent. */
static uint64_t mask_of(const monomial_table *table, const packed_field *exponents)
{
    slong share = FLINT_MAX(1, MASK_BITS / FLINT_MAX(table->variable_count, 2));
    uint64_t mask = 0;
    for (slong i = 0; i < table->variable_count; i++)
        mask |= ((UINT64_C(1) << FLINT_MIN(exponents[i], share)) - 1) << (i * share % MASK_BITS);
    return mask;
}

static monomial append_scratch(monomial_table *table, uint32_t hash, slong place)
{
    if (packed_degree(scratch(table)) >= MONOMIAL_DEGREE_LIMIT) {
        table->overflow = true;
        return MONOMIAL_ONE;
    }
    monomial added = (monomial)table->count++;
    table->hashes[added] = hash;
    table->masks[added] = mask_of(table, monomial_exponents(table, added));
    table->slots[place] = (monomial_slot){hash, added + 1};
    if (table->count == table->capacity)
        set_capacity(table, 2 * table->capacity);
    return added;
}

static inline monomial intern_scratch(monomial_table *table, uint32_t hash)
{
    const packed_word *wanted = scratch(table);
    slong wrap = 2 * table->capacity - 1;
    slong place = hash & wrap;
    for (; table->slots[place].successor != 0; place = (place + 1) & wrap) {
        if (table->slots[place].hash != hash)
            continue;
        const packed_word *found = monomial_packed(table, table->slots[place].successor - 1);
        uint64_t difference = 0;
        for (slong i = 0; i < table->words; i++)
            difference |= found[i] ^ wanted[i];
        if (difference == 0)
            return table->slots[place].successor - 1;
    }
    return append_scratch(table, hash, place);
}

static monomial hash_and_intern_scratch(monomial_table *table)
{
    const packed_field *exponents = (const packed_field *)scratch(table) + DEGREE_FIELDS;
    uint32_t hash = 0;
    for (slong i = 0; i < table->variable_count; i++)
        hash += table->weights[i] * exponents[i];
    return intern_scratch(table, hash);
}

static packed_field *zeroed_scratch(const monomial_table *table)
{
    return memset(scratch(table), 0, (size_t)table->words * sizeof(packed_word));
}

void monomial_table_init(monomial_table *table, slong variable_count, slong block)
{
    *table = (monomial_table){.variable_count = variable_count, .block = block};
    table->words = (variable_count + DEGREE_FIELDS + FIELDS_PER_WORD - 1) / FIELDS_PER_WORD;
    table->weights = array_new(uint32_t, variable_count);
    uint64_t state = 1;
    for (slong i = 0; i < variable_count; i++) {
        state = state * UINT64_C(0xd1342543de82ef95) + 1;
        table->weights[i] = (uint32_t)(state >> 32) | 1;
    }
    set_capacity(table, FIRST_CAPACITY);
    zeroed_scratch(table);
    intern_scratch(table, 0);
}

void monomial_table_clear(monomial_table *table)
{
    flint_free(table->packed);
    flint_free(table->hashes);
    flint_free(table->masks);
    flint_free(table->weights);
    flint_free(table->slots);
}

monomial monomial_from_exponents(monomial_table *table, const ulong *exponents)
{
    packed_field *fields = zeroed_scratch(table);
    for (slong i = 0; i < table->variable_count; i++) {
        if (exponents[i] >= (ulong)(MONOMIAL_DEGREE_LIMIT - fields[0] - fields[1])) {
            table->overflow = true;
            return MONOMIAL_ONE;
        }
        fields[DEGREE_FIELDS + i] = (packed_field)exponents[i];
        fields[i >= table->block] += exponents[i];
    }
    return hash_and_intern_scratch(table);
}

monomial monomial_from_packed(monomial_table *table, const packed_word *packed)
{
    memcpy(scratch(table), packed, (size_t)table->words * sizeof *packed);
    return hash_and_intern_scratch(table);
}

monomial monomial_variable(monomial_table *table, slong variable)
{
    packed_field *fields = zeroed_scratch(table);
    fields[DEGREE_FIELDS + variable] = 1;
    fields[variable >= table->block] = 1;
    return intern_scratch(table, table->weights[variable]);
}

monomial monomial_mul(monomial_table *table, monomial left, monomial right)
{
    const packed_word *a = monomial_packed(table, left);
    const packed_word *b = monomial_packed(table, right);
    packed_word *out = scratch(table);
    for (slong i = 0, words = table->words; i < words; i++)
        out[i] = a[i] + b[i];
    return intern_scratch(table, table->hashes[left] + table->hashes[right]);
}

monomial monomial_div(monomial_table *table, monomial multiple, monomial divisor)
{
    const packed_word *a = monomial_packed(table, multiple);
    const packed_word *b = monomial_packed(table, divisor);
    packed_word *out = scratch(table);
    for (slong i = 0, words = table->words; i < words; i++)
        out[i] = a[i] - b[i];
    return intern_scratch(table, table->hashes[multiple] - table->hashes[divisor]);
}

void monomial_lcm_packed(packed_word *out, const monomial_table *table, monomial left, monomial right)
{
    const packed_field *a = monomial_exponents(table, left);
    const packed_field *b = monomial_exponents(table, right);
    packed_field *fields = (packed_field *)out;
    slong count = table->variable_count;
    slong block = table->block;
    unsigned degree = 0;
    unsigned block_degree = 0;
    out[table->words - 1] = 0;
    for (slong i = 0; i < count; i++) {
        packed_field exponent = FLINT_MAX(a[i], b[i]);
        fields[DEGREE_FIELDS + i] = exponent;
        degree += exponent;
        block_degree += i < block ? exponent : 0;
    }
    fields[0] = (packed_field)block_degree;
    fields[1] = (packed_field)(degree - block_degree);
}

bool monomial_is_lcm(const monomial_table *table, monomial multiple, monomial left, monomial right)
{
    const packed_field *m = monomial_exponents(table, multiple);
    const packed_field *a = monomial_exponents(table, left);
    const packed_field *b = monomial_exponents(table, right);
    for (slong i = 0; i < table->variable_count; i++)
        if (m[i] != FLINT_MAX(a[i], b[i]))
            return false;
    return true;
}

int monomial_compare(const monomial_table *table, monomial left, monomial right)
{
    const packed_field *a = (const packed_field *)monomial_packed(table, left);
    const packed_field *b = (const packed_field *)monomial_packed(table, right);
    const slong bounds[] = {0, table->block, table->variable_count};
    for (int part = 0; part < DEGREE_FIELDS; part++) {
        if (a[part] != b[part])
            return a[part] - b[part];
        for (slong i = DEGREE_FIELDS + bounds[part + 1] - 1; i > DEGREE_FIELDS + bounds[part]; i--)
            if (a[i] != b[i])
                return b[i] - a[i];
    }
    return 0;
}

static void merge_sort(monomial *items, slong count, monomial *spare, const monomial_table *table)
{
    if (count < 2)
        return;
    slong half = count / 2;
    merge_sort(items, half, spare, table);
    merge_sort(items + half, count - half, spare, table);
    memcpy(spare, items, (size_t)half * sizeof *items);
    for (slong i = 0, j = half; i < half; items++) {
        const monomial *later = items + (half - i);
        if (j < count && monomial_compare(table, *later, spare[i]) < 0) {
            *items = *later;
            j++;
        } else {
            *items = spare[i++];
        }
    }
}

void monomial_sort(monomial *items, slong count, const monomial_table *table)
{
    monomial *spare = array_new(monomial, count / 2);
    merge_sort(items, count, spare, table);
    flint_free(spare);
}

slong monomial_last_variable(const monomial_table *table, monomial item)
{
    slong variable = table->variable_count - 1;
    while (variable >= 0 && monomial_exponents(table, item)[variable] == 0)
        variable--;
    return variable;
}

void monomial_get_exponents(ulong *exponents, const monomial_table *table, monomial item)
{
    for (slong i = 0; i < table->variable_count; i++)
        exponents[i] = monomial_exponents(table, item)[i];
}

void monomial_map_grow(monomial_map *map, monomial item)
{
    slong before = map->capacity;
    array_reserve(map->values, map->capacity, (slong)item + FIRST_CAPACITY);
    memset(map->values + before, 0, (size_t)(map->capacity - before) * sizeof *map->values);
}

void monomial_list_push(monomial_list *list, monomial item)
{
    if (list->count == list->capacity)
        array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = item;
}
