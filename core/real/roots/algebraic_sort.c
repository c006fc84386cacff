/* Sorting lists of algebraic numbers. A comparison refines its operands, so the numbers
 * stay in place while their indices are sorted. */
#include <string.h>

#include "real/roots/algebraic.h"

void algebraic_list_init(algebraic_list *list)
{
    *list = (algebraic_list){NULL, 0, 0};
}

void algebraic_list_clear(algebraic_list *list)
{
    for (slong i = 0; i < list->count; i++)
        algebraic_clear(&list->items[i]);
    flint_free(list->items);
    algebraic_list_init(list);
}

typedef struct {
    algebraic *numbers;
    slong *order; /* sorted runs of indices */
    slong *scratch;
    slong *equal_to; /* for an index that was dropped, the one that replaced it */
} sorter;

/* Merges the runs that start at `first` and at `second` into one at `first`, and returns its length. */
static slong merge_runs(sorter *state, slong first, slong first_length, slong second, slong second_length)
{
    const slong *left = state->order + first;
    const slong *right = state->order + second;
    const slong *left_end = left + first_length;
    const slong *right_end = right + second_length;
    slong length = 0;
    while (left < left_end || right < right_end) {
        int order = left == left_end ? 1 : -1;
        if (left < left_end && right < right_end)
            order = algebraic_compare(&state->numbers[*left], &state->numbers[*right]);
        if (order == 0)
            state->equal_to[*right++] = *left;
        state->scratch[length++] = order <= 0 ? *left++ : *right++;
    }
    memcpy(state->order + first, state->scratch, (size_t)length * sizeof(slong));
    return length;
}

static slong sort_range(sorter *state, slong first, slong count)
{
    if (count < 2)
        return count;
    slong half = count / 2;
    slong first_length = sort_range(state, first, half);
    slong second_length = sort_range(state, first + half, count - half);
    return merge_runs(state, first, first_length, first + half, second_length);
}

static void report_positions(slong *positions, const sorter *state, slong count, slong distinct)
{
    for (slong i = 0; i < distinct; i++)
        positions[state->order[i]] = i;
    /* An index is only ever replaced by a smaller one. */
    for (slong i = 0; i < count; i++)
        if (state->equal_to[i] != i)
            positions[i] = positions[state->equal_to[i]];
}

void algebraic_list_sort(algebraic_list *list, slong *positions)
{
    slong count = list->count;
    if (count == 0)
        return;
    slong *indices = flint_malloc(3 * (size_t)count * sizeof(slong));
    sorter state = {list->items, indices, indices + count, indices + 2 * count};
    for (slong i = 0; i < count; i++)
        state.order[i] = state.equal_to[i] = i;
    slong distinct = sort_range(&state, 0, count);
    if (positions != NULL)
        report_positions(positions, &state, count, distinct);

    algebraic *sorted = flint_malloc((size_t)count * sizeof(algebraic));
    for (slong i = 0; i < distinct; i++)
        sorted[i] = list->items[state.order[i]];
    for (slong i = 0; i < count; i++)
        if (state.equal_to[i] != i)
            algebraic_clear(&list->items[i]);
    flint_free(list->items);
    flint_free(indices);
    *list = (algebraic_list){sorted, distinct, count};
}
