/* Making, copying and restricting systems. */
#include "stability/system.h"

#include "base/array.h"
#include "base/text.h"
#include "stability/criteria/symbol.h"

/* Adds prefix + name, lengthened until no other variable has it. */
static void add_fresh_name(name_table *names, const char *prefix, const char *name)
{
    text_buffer text;
    text_init(&text);
    text_format(&text, "%s%s", prefix, name);
    while (name_table_find(names, text.data, text.length) >= 0)
        text_append(&text, "_");
    name_table_add(names, text.data, text.length);
    text_clear(&text);
}

static rq_system *allocate(system_kind kind, const poly_ring *parameters, const poly_ring *ring,
                           char *const *frequency_names, slong frequencies)
{
    rq_system *system = array_new(rq_system, 1);
    system->kind = kind;
    system->parameters = ring_retain(parameters);
    system->ring = ring_retain(ring);
    system->frequencies = frequencies;
    system->frequency_names = array_new(char *, frequencies);
    system->scales = _fmpq_vec_init(frequencies + 1);
    for (slong k = 0; k < frequencies; k++) {
        system->frequency_names[k] = text_copy(frequency_names[k]);
        fmpq_one(system->scales + k);
    }
    fmpz_mpoly_init(system->characteristic, ring->z);
    poly_set_init(&system->denominators, ring);
    return system;
}

rq_system *system_new(system_kind kind, const poly_ring *parameters, const name_table *frequencies,
                      const char *variable)
{
    static const char *const prefixes[] = {"cos_", "sin_", "tan_half_", "wave_"};
    name_table names;
    name_table_init(&names);
    for (slong i = 0; i < parameters->count; i++)
        add_fresh_name(&names, "", parameters->names[i]);
    for (slong i = 0; i < 4 * frequencies->length; i++)
        add_fresh_name(&names, prefixes[i % 4], frequencies->items[i / 4]);
    add_fresh_name(&names, "", variable);
    add_fresh_name(&names, "", "I");
    poly_ring *ring = ring_new(names.length, (const char *const *)names.items);
    rq_system *system = allocate(kind, parameters, ring, frequencies->items, frequencies->length);
    ring_release(ring);
    name_table_clear(&names);
    return system;
}

rq_system *system_copy(const rq_system *system)
{
    rq_system *copy = allocate(system->kind, system->parameters, system->ring, system->frequency_names,
                               system->frequencies);
    for (slong k = 0; k < system->frequencies; k++)
        fmpq_set(copy->scales + k, system->scales + k);
    fmpz_mpoly_set(copy->characteristic, system->characteristic, system->ring->z);
    poly_set_append_all(&copy->denominators, &system->denominators);
    copy->coupled = system->coupled;
    return copy;
}

void rq_system_free(rq_system *system)
{
    if (system == NULL)
        return;
    for (slong k = 0; k < system->frequencies; k++)
        flint_free(system->frequency_names[k]);
    flint_free(system->frequency_names);
    _fmpq_vec_clear(system->scales, system->frequencies + 1);
    fmpz_mpoly_clear(system->characteristic, system->ring->z);
    poly_set_clear(&system->denominators);
    ring_release(system->parameters);
    ring_release(system->ring);
    flint_free(system);
}

const char *rq_system_parameter(const rq_system *system, size_t index)
{
    return index < (size_t)system->parameters->count ? system->parameters->names[index] : NULL;
}

const char *rq_system_frequency(const rq_system *system, size_t index)
{
    return index < (size_t)system->frequencies ? system->frequency_names[index] : NULL;
}

bool rq_system_is_coupled(const rq_system *system)
{
    return system->coupled && system_degree(system) > 1;
}

const char *rq_system_variable(const rq_system *system)
{
    return system->ring->names[system_variable(system)];
}

slong system_degree(const rq_system *system)
{
    return fmpz_mpoly_degree_si(system->characteristic, system_variable(system), system->ring->z);
}

void system_substitute(rq_system *system, slong parameter, const fmpz_mpoly_t numerator,
                       const fmpz_t denominator)
{
    const poly_ring *ring = system->ring;
    slong degree = system_degree(system);
    fmpz_mpoly_t below;
    fmpz_mpoly_init(below, ring->z);
    fmpz_mpoly_set_fmpz(below, denominator, ring->z);
    poly_substitute_ratio(system->characteristic, parameter, numerator, below, ring);
    poly_remove_content(system->characteristic, ring);
    for (slong i = 0; i < system->denominators.count; i++)
        poly_substitute_ratio(system->denominators.items + i, parameter, numerator, below, ring);
    fmpz_mpoly_clear(below, ring->z);
    if (system->kind == SYSTEM_VON_NEUMANN && system_degree(system) < degree)
        fmpz_mpoly_zero(system->characteristic, ring->z);
}

rq_system *system_at(const rq_system *system, const fmpq *values)
{
    rq_system *copy = system_copy(system);
    fmpz_mpoly_t numerator;
    fmpz_mpoly_init(numerator, system->ring->z);
    for (slong i = 0; i < system->parameters->count; i++) {
        fmpz_mpoly_set_fmpz(numerator, fmpq_numref(values + i), system->ring->z);
        system_substitute(copy, i, numerator, fmpq_denref(values + i));
    }
    fmpz_mpoly_clear(numerator, system->ring->z);
    return copy;
}
