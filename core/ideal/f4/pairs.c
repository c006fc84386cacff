/* The update of Gebauer and Moeller, and the normal strategy of selection. */
#include "ideal/f4/pairs.h"

#include "base/array.h"

/* A pair of the new member with an old one. Most are discarded, so their lcm is not stored. */
typedef struct {
    const packed_word *lcm;
    uint64_t mask;
    uint32_t partner;
    uint32_t degree;
    bool coprime;
} candidate;

static void push(pair_list *pairs, critical_pair pair)
{
    array_reserve(pairs->items, pairs->capacity, pairs->count + 1);
    pairs->items[pairs->count++] = pair;
}

void pairs_add_input(pair_list *pairs, const f4 *engine, uint32_t poly)
{
    slong degree = 0;
    for (slong i = 0; i < engine->polys[poly].length; i++)
        degree = FLINT_MAX(degree, monomial_degree(&engine->monomials, f4_terms(engine, poly)[i]));
    push(pairs, (critical_pair){poly, poly, MONOMIAL_ONE, (uint32_t)degree});
}

/* Whether the pairs of both its polynomials with a new leading monomial make a pair needless. */
static bool is_bypassed(const critical_pair *pair, const f4 *engine, monomial lead)
{
    const monomial_table *table = &engine->monomials;
    return pair->first != pair->second && monomial_divides(table, lead, pair->lcm) &&
           !monomial_is_lcm(table, pair->lcm, lead, f4_terms(engine, pair->first)[0]) &&
           !monomial_is_lcm(table, pair->lcm, lead, f4_terms(engine, pair->second)[0]);
}

static void drop_bypassed(pair_list *pairs, const f4 *engine, monomial lead)
{
    slong kept = 0;
    for (slong i = 0; i < pairs->count; i++)
        if (!is_bypassed(pairs->items + i, engine, lead))
            pairs->items[kept++] = pairs->items[i];
    pairs->count = kept;
}

/* Of equal lcms the first survives. It is a coprime one if there is any, which then drops them all. */
static int compare_candidates(const void *left, const void *right)
{
    const candidate *a = left;
    const candidate *b = right;
    if (a->degree != b->degree)
        return a->degree < b->degree ? -1 : 1;
    if (a->coprime != b->coprime)
        return a->coprime ? -1 : 1;
    return a->partner < b->partner ? -1 : 1;
}

/* Most candidates are multiples of one whose lcm is the new leading monomial times a variable, so they
 * are dropped before they are sorted. Returns how many remain. */
static slong drop_multiples_of_neighbours(candidate *items, slong count, const monomial_table *table,
                                          monomial lead)
{
    packed_word *barred = array_new(packed_word, table->words);
    packed_field *limits = (packed_field *)barred;
    for (slong i = 0; i < table->words; i++)
        barred[i] = ~FIELD_TOP_BITS;
    const packed_field *exponents = monomial_exponents(table, lead);
    slong neighbour_degree = monomial_degree(table, lead) + 1;
    for (slong i = 0; i < count; i++)
        for (slong v = 0; items[i].degree == neighbour_degree && v < table->variable_count; v++)
            if (((const packed_field *)items[i].lcm)[DEGREE_FIELDS + v] > exponents[v])
                limits[DEGREE_FIELDS + v] = exponents[v];
    slong kept = 0;
    for (slong i = 0; i < count; i++)
        if (items[i].degree <= neighbour_degree || packed_divides(items[i].lcm, barred, table->words))
            items[kept++] = items[i];
    flint_free(barred);
    return kept;
}

static bool has_divisor(const candidate *items, slong count, const candidate *multiple, slong words)
{
    for (slong i = 0; i < count; i++)
        if ((items[i].mask & ~multiple->mask) == 0 && packed_divides(items[i].lcm, multiple->lcm, words))
            return true;
    return false;
}

static void add_new_pairs(pair_list *pairs, f4 *engine, const f4_member *added)
{
    monomial_table *table = &engine->monomials;
    slong count = engine->basis_count;
    packed_word *lcms = array_new(packed_word, count * table->words);
    candidate *items = array_new(candidate, count);
    for (slong i = 0; i < count; i++) {
        const f4_member *member = engine->basis + i;
        packed_word *lcm = lcms + i * table->words;
        monomial_lcm_packed(lcm, table, added->lead, member->lead);
        slong degree = packed_degree(lcm);
        bool coprime = degree == monomial_degree(table, added->lead) + monomial_degree(table, member->lead);
        items[i] = (candidate){lcm, added->mask | member->mask, member->poly, (uint32_t)degree, coprime};
        table->overflow |= degree >= MONOMIAL_DEGREE_LIMIT;
    }
    count = drop_multiples_of_neighbours(items, count, table, added->lead);
    qsort(items, (size_t)count, sizeof *items, compare_candidates);

    slong kept = 0;
    for (slong i = 0; i < count; i++) {
        candidate item = items[i];
        if (has_divisor(items, kept, &item, table->words))
            continue;
        items[kept++] = item;
        if (!item.coprime)
            push(pairs, (critical_pair){item.partner, added->poly, monomial_from_packed(table, item.lcm),
                                        item.degree});
    }
    flint_free(items);
    flint_free(lcms);
}

void pairs_add_member(pair_list *pairs, f4 *engine, uint32_t poly)
{
    monomial lead = f4_terms(engine, poly)[0];
    f4_member added = {engine->monomials.masks[lead], lead, poly};
    drop_bypassed(pairs, engine, lead);
    add_new_pairs(pairs, engine, &added);

    slong kept = 0;
    for (slong i = 0; i < engine->basis_count; i++)
        if (!monomial_divides(&engine->monomials, lead, engine->basis[i].lead))
            engine->basis[kept++] = engine->basis[i];
    array_reserve(engine->basis, engine->basis_capacity, kept + 1);
    engine->basis[kept] = added;
    engine->basis_count = kept + 1;
}

void pairs_select(pair_list *chosen, pair_list *pairs)
{
    uint32_t least = UINT32_MAX;
    for (slong i = 0; i < pairs->count; i++)
        least = FLINT_MIN(least, pairs->items[i].degree);
    slong kept = 0;
    chosen->count = 0;
    for (slong i = 0; i < pairs->count; i++) {
        if (pairs->items[i].degree == least)
            push(chosen, pairs->items[i]);
        else
            pairs->items[kept++] = pairs->items[i];
    }
    pairs->count = kept;
}
