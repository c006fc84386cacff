/* One hash table serves the catalog: it finds a polynomial by its hash, and a projection by its operands. */
#include "qe/covering/catalog.h"

#include "base/array.h"
#include "base/factor.h"
#include "modular/resultant.h"

#include <math.h>

/* The last word of a polynomial's key, where a projection has its variable; and what a constant projection
 * stores. */
enum { KEY_POLYNOMIAL = -1, CONSTANT = -2 };

void id_list_push(id_list *list, slong id)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = id;
}

bool id_list_contains(const id_list *list, slong id)
{
    for (slong i = 0; i < list->count; i++) {
        if (list->items[i] == id)
            return true;
    }
    return false;
}

void id_list_insert(id_list *list, slong id)
{
    if (!id_list_contains(list, id))
        id_list_push(list, id);
}

void id_list_clear(id_list *list)
{
    flint_free(list->items);
    *list = (id_list){0};
}

void catalog_init(catalog *polys, const poly_ring *ring)
{
    *polys = (catalog){.ring = ring, .slots = array_new(catalog_slot, 64), .slot_count = 64};
}

void catalog_clear(catalog *polys)
{
    for (slong i = 0; i < polys->count; i++) {
        catalog_entry *entry = polys->entries[i];
        fmpz_mpoly_clear(entry->poly, polys->ring->z);
        id_list_clear(&entry->variables);
        id_list_clear(&entry->degrees);
        id_list_clear(&entry->factors);
        id_list_clear(&entry->exponents);
        flint_free(entry);
    }
    flint_free(polys->entries);
    flint_free(polys->slots);
}

static ulong mix(ulong hash, ulong word)
{
    hash = (hash ^ word) * UWORD(0x9E3779B97F4A7C15);
    return hash ^ (hash >> 29);
}

static catalog_slot *find_slot(const catalog *polys, const slong key[3])
{
    for (ulong hash = mix(mix(mix(1, (ulong)key[0]), (ulong)key[1]), (ulong)key[2]);; hash++) {
        catalog_slot *slot = &polys->slots[hash & (ulong)(polys->slot_count - 1)];
        if (slot->value == 0 || memcmp(slot->key, key, sizeof slot->key) == 0)
            return slot;
    }
}

static void store(catalog *polys, const slong key[3], slong value, int sign)
{
    *find_slot(polys, key) = (catalog_slot){{key[0], key[1], key[2]}, value + 1, sign};
    if (2 * ++polys->slots_used < polys->slot_count)
        return;
    catalog_slot *old = polys->slots;
    polys->slot_count *= 4;
    polys->slots = array_new(catalog_slot, polys->slot_count);
    for (slong i = 0; i < polys->slot_count / 4; i++) {
        if (old[i].value != 0)
            *find_slot(polys, old[i].key) = old[i];
    }
    flint_free(old);
}

/* Exponents may be packed in different widths, so the hash reads them only through the degrees. */
static slong hash_of(const fmpz_mpoly_t poly, const slong *degrees, const poly_ring *ring)
{
    ulong hash = 0;
    for (slong i = 0; i < poly->length; i++)
        hash = mix(hash, fmpz_fdiv_ui(poly->coeffs + i, UWORD(1000000007)));
    for (slong i = 0; i < ring->count; i++)
        hash = mix(hash, (ulong)degrees[i]);
    return (slong)hash;
}

slong catalog_add(int *sign, catalog *polys, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = polys->ring;
    *sign = poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs);
    if (fmpz_mpoly_is_fmpz(poly, ring->z))
        return -1;
    fmpz_mpoly_t normal;
    fmpz_mpoly_init(normal, ring->z);
    fmpz_mpoly_set(normal, poly, ring->z);
    poly_normalize(normal, ring);
    slong *degrees = array_new(slong, ring->count);
    fmpz_mpoly_degrees_si(degrees, normal, ring->z);

    slong key[3] = {hash_of(normal, degrees, ring), 0, KEY_POLYNOMIAL};
    slong id = find_slot(polys, key)->value - 1;
    while (id >= 0 && !fmpz_mpoly_equal(polys->entries[id]->poly, normal, ring->z)) {
        key[1]++;
        id = find_slot(polys, key)->value - 1;
    }
    if (id < 0) {
        catalog_entry *entry = array_new(catalog_entry, 1);
        fmpz_mpoly_init(entry->poly, ring->z);
        fmpz_mpoly_swap(entry->poly, normal, ring->z);
        entry->total_degree = fmpz_mpoly_total_degree_si(entry->poly, ring->z);
        for (slong i = 0; i < ring->count; i++) {
            if (degrees[i] == 0)
                continue;
            id_list_push(&entry->variables, i);
            id_list_push(&entry->degrees, degrees[i]);
        }
        array_reserve(polys->entries, polys->capacity, polys->count + 1);
        id = polys->count++;
        polys->entries[id] = entry;
        store(polys, key, id, 1);
    }
    flint_free(degrees);
    fmpz_mpoly_clear(normal, ring->z);
    return id;
}

static void mark_irreducible(catalog *polys, slong id)
{
    catalog_entry *entry = polys->entries[id];
    if (entry->factors.count > 0)
        return;
    id_list_push(&entry->factors, id);
    id_list_push(&entry->exponents, 1);
}

const catalog_entry *catalog_factored(catalog *polys, slong id)
{
    catalog_entry *entry = polys->entries[id];
    if (entry->total_degree == 1)
        mark_irreducible(polys, id);
    if (entry->factors.count > 0)
        return entry;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, polys->ring->z);
    /* FLINT declines only where exponents overflow a word. A zero resultant then stops the search. */
    if (!poly_factor(factors, entry->poly, polys->ring) || (factors->num == 1 && fmpz_is_one(factors->exp)))
        mark_irreducible(polys, id);
    for (slong i = 0, count = entry->factors.count > 0 ? 0 : factors->num; i < count; i++) {
        int sign = 0;
        slong factor = catalog_add(&sign, polys, factors->poly + i);
        mark_irreducible(polys, factor);
        id_list_push(&entry->factors, factor);
        id_list_push(&entry->exponents, fmpz_get_si(factors->exp + i));
    }
    fmpz_mpoly_factor_clear(factors, polys->ring->z);
    return entry;
}

slong catalog_degree(const catalog *polys, slong id, slong variable)
{
    const catalog_entry *entry = polys->entries[id];
    for (slong i = 0; i < entry->variables.count; i++) {
        if (entry->variables.items[i] == variable)
            return entry->degrees.items[i];
    }
    return 0;
}

slong catalog_level(const catalog *polys, slong id, const id_list *order)
{
    slong level = order->count - 1;
    while (catalog_degree(polys, id, order->items[level]) == 0)
        level--;
    return level;
}

void catalog_insert_factors(id_list *factors, catalog *polys, slong id)
{
    const id_list *found = id >= 0 ? &catalog_factored(polys, id)->factors : NULL;
    for (slong i = 0; found != NULL && i < found->count; i++)
        id_list_insert(factors, found->items[i]);
}

static double binomial(double left, double right)
{
    double value = 1;
    for (slong i = 1; (double)i <= fmin(left, right); i++)
        value *= (fmax(left, right) + (double)i) / (double)i;
    return value;
}

/* A rough guess from the number of terms that the resultant may have. FLINT's resultant and factoring cannot
 * be interrupted, so this is all that keeps a bad order of the variables from taking over. */
static double resultant_work(const catalog *polys, slong left, slong right, slong variable)
{
    const catalog_entry *a = polys->entries[left];
    const catalog_entry *b = polys->entries[right];
    double m = (double)catalog_degree(polys, left, variable);
    double n = (double)catalog_degree(polys, right, variable) - (left == right);
    double weight = left == right ? n : m;
    double box = 1;
    double used = 0;
    for (slong i = 0; i < polys->ring->count; i++) {
        double side = i == variable ? 0
                                    : n * (double)catalog_degree(polys, left, i) +
                                          weight * (double)catalog_degree(polys, right, i);
        box *= side + 1;
        used += side > 0;
    }
    double degree = n * (double)a->total_degree + m * (double)b->total_degree - m * n;
    double products =
        binomial((double)a->poly->length / 2, n) * binomial((double)b->poly->length / 2, weight);
    double terms = fmin(fmin(box, products), binomial(used, degree));
    return 4e-9 * pow(terms, 1.4) * sqrt(m * n);
}

/* A polynomial paired with itself stands for its discriminant. */
rq_status catalog_resultant(id_list *factors, catalog *polys, slong left, slong right, slong variable,
                            rq_context *context)
{
    const slong key[3] = {FLINT_MIN(left, right), FLINT_MAX(left, right), variable};
    slong known = find_slot(polys, key)->value;
    if (known != 0) {
        catalog_insert_factors(factors, polys, known - 1);
        return RQ_OK;
    }
    if (resultant_work(polys, left, right, variable) > fmax(context_work_left(context), 0.01))
        return context_fail(context, RQ_BUDGET, "a projection is too large for this attempt");
    const poly_ring *ring = polys->ring;
    const fmpz_mpoly_struct *first = polys->entries[left]->poly;
    fmpz_mpoly_t result;
    fmpz_mpoly_init(result, ring->z);
    rq_status status =
        left == right ? poly_discriminant(result, first, variable, ring, context)
                      : poly_resultant(result, first, polys->entries[right]->poly, variable, ring, context);
    if (status == RQ_OK && result->length == 0)
        status = context_fail(context, RQ_INTERNAL, "the resultant of two irreducible polynomials vanished");
    if (status == RQ_OK) {
        int sign = 0;
        slong id = catalog_add(&sign, polys, result);
        store(polys, key, id < 0 ? CONSTANT : id, sign);
        status = context_poll(context);
        if (status == RQ_OK)
            catalog_insert_factors(factors, polys, id);
    }
    fmpz_mpoly_clear(result, ring->z);
    return status;
}

rq_status catalog_discriminant(id_list *factors, catalog *polys, slong id, slong variable,
                               rq_context *context)
{
    return catalog_degree(polys, id, variable) < 2
               ? RQ_OK
               : catalog_resultant(factors, polys, id, id, variable, context);
}

slong catalog_coefficient(int *sign, catalog *polys, slong id, slong variable, slong degree)
{
    const slong key[3] = {id, -1 - degree, variable};
    if (find_slot(polys, key)->value == 0) {
        fmpz_mpoly_t coefficient;
        fmpz_mpoly_init(coefficient, polys->ring->z);
        poly_coefficient(coefficient, polys->entries[id]->poly, variable, degree, polys->ring);
        slong found = catalog_add(sign, polys, coefficient);
        store(polys, key, found < 0 ? CONSTANT : found, *sign);
        fmpz_mpoly_clear(coefficient, polys->ring->z);
    }
    const catalog_slot *slot = find_slot(polys, key);
    *sign = slot->sign;
    return FLINT_MAX(slot->value - 1, -1);
}
