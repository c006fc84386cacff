#include "modular/sweep_filter.h"

#include "base/array.h"

/* Filtering an entry costs a small part of multiplying by it, so it pays once one source in DEAD_SHARE is
 * zero. */
enum { LEAST_ENTRIES = 8192, GROUP_ENTRIES = 4096, DEAD_SHARE = 6 };

void sweep_filter_init(sweep_filter *filter, const sweep_plan *plan, slong first)
{
    *filter = (sweep_filter){.whole = plan, .first = first, .done = first};
    slong count = plan->column_count;
    if (plan->starts[count] < LEAST_ENTRIES)
        return;
    filter->live = array_new(uint8_t, count);
    memset(filter->live + first, 1, (size_t)(count - first));
    filter->part = (sweep_plan){count, array_new(uint32_t, count + 1),
                                array_new(sweep_entry, GROUP_ENTRIES + SWEEP_LOOKAHEAD)};
}

void sweep_filter_clear(sweep_filter *filter)
{
    if (filter->live == NULL)
        return;
    flint_free(filter->live);
    flint_free(filter->part.starts);
    flint_free(filter->part.entries);
}

static bool is_zero(const lanes *values, int count)
{
    for (int i = 0; i < count; i++)
        for (int lane = 0; lane < LANE_COUNT; lane++)
            if (values[i].at[lane] != 0)
                return false;
    return true;
}

const sweep_plan *sweep_filter_next(slong *end, sweep_filter *filter, const lanes *block, int width,
                                    slong column)
{
    const sweep_plan *whole = filter->whole;
    *end = whole->column_count;
    if (filter->live == NULL)
        return whole;
    for (; filter->done < column; filter->done++) {
        filter->live[filter->done] = !is_zero(block + filter->done * width, width);
        filter->dead += !filter->live[filter->done];
    }
    *end = column + 1;
    while (*end < whole->column_count && whole->starts[*end + 1] - whole->starts[column] <= GROUP_ENTRIES)
        ++*end;
    if (filter->dead * DEAD_SHARE <= column - filter->first ||
        whole->starts[*end] - whole->starts[column] > GROUP_ENTRIES)
        return whole;
    const uint8_t *live = filter->live;
    sweep_entry *kept = filter->part.entries;
    uint32_t count = filter->part.starts[column] = 0;
    for (slong c = column; c < *end; c++) {
        const sweep_entry *stop = whole->entries + whole->starts[c + 1];
        for (const sweep_entry *entry = whole->entries + sweep_first_entry(whole, c, filter->first);
             entry < stop; entry++) {
            sweep_entry copy = *entry;
            kept[count] = copy;
            count += live[copy.source];
        }
        filter->part.starts[c + 1] = count;
    }
    return &filter->part;
}
