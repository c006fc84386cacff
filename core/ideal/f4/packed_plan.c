/* An entry is two differences: from the last source in its column, and from the last coefficient of its
 * source. Nearly all fit a byte. */
#include "ideal/f4/packed_plan.h"

#include "base/array.h"

/* This byte is followed by the four of a longer number. */
enum { ESCAPE = UINT8_MAX, LONGEST_ENTRY = 10 };

static uint8_t *put_number(uint8_t *next, uint32_t number)
{
    *next++ = (uint8_t)FLINT_MIN(number, ESCAPE);
    if (number < ESCAPE)
        return next;
    memcpy(next, &number, sizeof number);
    return next + sizeof number;
}

static inline uint32_t get_number(const uint8_t **next)
{
    uint32_t number = *(*next)++;
    if (number == ESCAPE) {
        memcpy(&number, *next, sizeof number);
        *next += sizeof number;
    }
    return number;
}

static uint32_t *copy_origins(const packed_plan *packed)
{
    uint32_t *copy = array_new(uint32_t, packed->source_count);
    return memcpy(copy, packed->origins, (size_t)packed->source_count * sizeof *copy);
}

packed_plan plan_pack(sweep_plan *plan, slong source_count)
{
    slong count = plan->starts[plan->column_count];
    packed_plan packed = {NULL, array_new(uint32_t, source_count), source_count};
    for (slong e = count - 1; e >= 0; e--)
        packed.origins[plan->entries[e].source] = plan->entries[e].coefficient;
    uint32_t *last = copy_origins(&packed);
    slong length = 0;
    slong capacity = 0;
    for (slong c = 0; c < plan->column_count; c++) {
        array_reserve(
            packed.bytes, capacity,
            FLINT_MAX(3 * count, length + LONGEST_ENTRY * (slong)(plan->starts[c + 1] - plan->starts[c])));
        uint8_t *next = packed.bytes + length;
        for (uint32_t e = plan->starts[c], source = 0; e < plan->starts[c + 1]; e++) {
            sweep_entry entry = plan->entries[e];
            next =
                put_number(put_number(next, entry.source - source), entry.coefficient - last[entry.source]);
            source = entry.source;
            last[source] = entry.coefficient;
        }
        length = next - packed.bytes;
    }
    packed.bytes = flint_realloc(packed.bytes, (size_t)length + 1);
    flint_free(last);
    flint_free(plan->entries);
    plan->entries = NULL;
    return packed;
}

void plan_unpack(const sweep_plan *plan, const packed_plan *packed)
{
    uint32_t *last = copy_origins(packed);
    const uint8_t *next = packed->bytes;
    sweep_entry *entry = plan->entries;
    for (slong c = 0; c < plan->column_count; c++) {
        uint32_t source = 0;
        for (const sweep_entry *end = plan->entries + plan->starts[c + 1]; entry < end; entry++) {
            source += get_number(&next);
            last[source] += get_number(&next);
            *entry = (sweep_entry){source, last[source]};
        }
    }
    memset(entry, 0, SWEEP_LOOKAHEAD * sizeof *entry);
    work_charge(2 * (double)(entry - plan->entries));
    flint_free(last);
}
