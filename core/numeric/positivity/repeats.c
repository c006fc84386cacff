#include "numeric/positivity/repeats.h"

#include "base/work.h"

enum { MOST_COMPARED = 1024, FEWEST_TERMS = 12 };

static ulong mix(ulong left, ulong right)
{
    ulong x = (left ^ left >> 29) * UWORD(0xbf58476d1ce4e5b9) + right + 1;
    x = (x ^ x >> 32) * UWORD(0x94d049bb133111eb);
    return x ^ x >> 31;
}

static ulong digest_coefficient(const patch *p, slong literal, slong term)
{
    const fmpz *number = p->literals.items[literal].coeffs + term;
    return mix(literal, fmpz_get_ui(number) + (fmpz_sgn(number) < 0 ? UWORD(1) << 62 : 0));
}

/* The same for any order of the axes. */
static ulong digest_patch(const patch *p)
{
    ulong sum = 0;
    for (slong i = 0; i < p->literals.count; i++) {
        for (slong t = 0; t < p->literals.items[i].length; t++)
            sum += digest_coefficient(p, i, t);
        work_charge(6 * (double)p->literals.items[i].length);
    }
    return sum;
}

/* Gives each axis a new colour, from the terms that it occurs in and the colours of their other axes. */
static void refine(ulong *colours, const patch *p)
{
    const poly_ring *ring = p->literals.ring;
    ulong powers[MOST_AXES];
    ulong next[MOST_AXES] = {0};
    for (slong i = 0; i < p->literals.count; i++) {
        for (slong t = 0; t < p->literals.items[i].length; t++) {
            fmpz_mpoly_get_term_exp_ui(powers, p->literals.items + i, t, ring->z);
            ulong term = digest_coefficient(p, i, t);
            for (slong v = 0; v < ring->count; v++)
                term += mix(colours[v], powers[v]);
            for (slong v = 0; v < ring->count; v++)
                next[v] += mix(term, powers[v]);
        }
        work_charge(6 * (double)(p->literals.items[i].length * ring->count));
    }
    for (slong v = 0; v < ring->count; v++)
        colours[v] = mix(colours[v], next[v]);
}

/* The first axis that has the least colour that occurs twice, or -1. */
static slong find_tie(const ulong *colours, slong count)
{
    slong tied = -1;
    for (slong i = 0; i < count; i++) {
        for (slong j = i + 1; j < count; j++) {
            if (colours[i] == colours[j] && (tied < 0 || colours[i] < colours[tied]))
                tied = i;
        }
    }
    return tied;
}

/* The patch with its axes in the order of their colours, and no chart. Axes that keep equal colours are
 * nearly always exchangeable, so any one of them may go first. */
static patch *in_order(const patch *p)
{
    const poly_ring *ring = p->literals.ring;
    grid g;
    grid_fit(&g, p->literals.items, p->literals.count, ring);
    ulong colours[MOST_AXES];
    for (slong v = 0; v < ring->count; v++)
        colours[v] = g.degree[v] == 0
                         ? ~(ulong)v
                         : 4 * (ulong)g.degree[v] + (p->open[0] >> v & 1) + 2 * (p->open[1] >> v & 1);
    refine(colours, p);
    for (slong round = 0, tied; round < ring->count && (tied = find_tie(colours, ring->count)) >= 0;
         round++) {
        colours[tied]++;
        refine(colours, p);
    }
    patch *ordered = patch_new(ring, NULL, 0);
    slong target[MOST_AXES] = {0};
    for (slong v = 0; v < ring->count; v++) {
        for (slong w = 0; w < ring->count; w++)
            target[v] += colours[w] < colours[v] || (colours[w] == colours[v] && w < v);
        for (int side = 0; side < 2; side++)
            ordered->open[side] |= p->open[side] & axis_bit(v) ? axis_bit(target[v]) : 0;
    }
    for (slong i = 0; i < p->literals.count; i++) {
        ordered->strict[i] = p->strict[i];
        poly_map(poly_set_push(&ordered->literals), ring, p->literals.items + i, ring, target);
    }
    return ordered;
}

static bool are_equal(const patch *left, const patch *right)
{
    bool equal = left->literals.count == right->literals.count && left->open[0] == right->open[0] &&
                 left->open[1] == right->open[1];
    for (slong i = 0; i < left->literals.count && equal; i++)
        equal = left->strict[i] == right->strict[i] &&
                fmpz_mpoly_equal(left->literals.items + i, right->literals.items + i, left->literals.ring->z);
    return equal;
}

void patch_list_drop_repeats(patch_list *list)
{
    if (list->count < 2 || list->count > MOST_COMPARED || patch_terms(list->items[0]) < FEWEST_TERMS)
        return;
    struct {
        ulong digest;
        patch *ordered; /* NULL until it is needed */
    } *seen = flint_calloc(list->count, sizeof *seen);
    slong kept = 0;
    for (slong i = 0; i < list->count; i++) {
        patch *p = list->items[kept] = list->items[i];
        seen[kept].digest = digest_patch(p);
        seen[kept].ordered = NULL;
        slong twin = 0;
        for (; twin < kept; twin++) {
            if (seen[twin].digest != seen[kept].digest)
                continue;
            seen[twin].ordered =
                seen[twin].ordered != NULL ? seen[twin].ordered : in_order(list->items[twin]);
            seen[kept].ordered = seen[kept].ordered != NULL ? seen[kept].ordered : in_order(p);
            if (are_equal(seen[twin].ordered, seen[kept].ordered))
                break;
        }
        if (twin == kept) {
            kept++;
            continue;
        }
        list->items[twin]->share += p->share;
        patch_free(seen[kept].ordered);
        patch_free(p);
    }
    list->count = kept;
    for (slong i = 0; i < kept; i++)
        patch_free(seen[i].ordered);
    flint_free(seen);
}
