/* The search for large degrees and wide ranges: which octaves may hold a root, and a task for each. */
#include <math.h>

#include "base/array.h"
#include "base/parallel.h"
#include "real/roots/roots_search.h"

slong roots_term_bits(const fmpz_poly_t poly, slong j, slong exponent)
{
    return (slong)fmpz_bits(poly->coeffs + j) + exponent * j;
}

slong roots_largest_term(const fmpz_poly_t poly, slong exponent)
{
    slong best = poly->length - 1;
    slong most = roots_term_bits(poly, best, exponent);
    for (slong j = 0; j < poly->length; j++) {
        slong bits = roots_term_bits(poly, j, exponent);
        if (bits > most && !fmpz_is_zero(poly->coeffs + j)) {
            best = j;
            most = bits;
        }
    }
    return best;
}

/* Whether term k outweighs all terms of the other sign at 2^exponent. The ratio is convex in the
 * exponent, so what holds at both ends of an octave holds within. */
static bool term_dominates(const fmpz_poly_t poly, slong k, slong exponent)
{
    const slong negligible = -100;
    const double with_rounding = 0.99;
    slong own = roots_term_bits(poly, k, exponent);
    double ratio = 0;
    for (slong j = 0; j < poly->length; j++) {
        if (fmpz_sgn(poly->coeffs + j) != -fmpz_sgn(poly->coeffs + k))
            continue;
        slong excess = roots_term_bits(poly, j, exponent) - own + 1;
        ratio += ldexp(1, (int)FLINT_MAX(FLINT_MIN(excess, 0), negligible));
    }
    return ratio < with_rounding;
}

typedef struct {
    root_search *search;
    const fmpz_poly_struct *poly;
    slong exponent;
    bool inverted;
    slong weight; /* about how many complex roots have a modulus in the octave */
    root_list found;
} octave_task;

typedef struct {
    octave_task *tasks;
    slong count;
    slong capacity;
} octave_list;

/* The values of x^k span k bits over an octave, so where a high term leads, the reciprocal
 * polynomial is the cheaper one. */
static void add_octaves(octave_list *octaves, root_search *search, const fmpz_poly_t poly,
                        const fmpz_poly_t reversed)
{
    slong last = 0;
    slong reciprocal_bound = 0;
    if (!roots_positive_bound(&last, poly) || !roots_positive_bound(&reciprocal_bound, reversed))
        return;
    for (slong octave = 1 - reciprocal_bound; octave <= last; octave++) {
        slong upper = roots_largest_term(poly, octave);
        if (term_dominates(poly, upper, octave) && term_dominates(poly, upper, octave - 1))
            continue;
        slong lower = roots_largest_term(poly, octave - 1);
        bool inverted = upper + lower > poly->length;
        array_reserve(octaves->tasks, octaves->capacity, octaves->count + 1);
        octave_task *task = octaves->tasks + octaves->count++;
        *task = (octave_task){.search = search,
                              .poly = inverted ? reversed : poly,
                              .exponent = inverted ? 1 - octave : octave,
                              .inverted = inverted,
                              .weight = upper - lower};
        root_list_init(&task->found);
    }
}

static int heavier_first(const void *left, const void *right)
{
    slong a = ((const octave_task *)left)->weight;
    slong b = ((const octave_task *)right)->weight;
    return (a < b) - (a > b);
}

static rq_status search_listed(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    octave_task *task = (octave_task *)data + index;
    root_search own = {&task->found, task->search->low, task->search->high, context};
    return roots_search_octave(&own, task->poly, task->exponent, task->inverted);
}

rq_status roots_search_truncated(root_search *searches, const fmpz_poly_struct *const *polys, int count)
{
    octave_list octaves = {0};
    fmpz_poly_struct *reversed = array_new(fmpz_poly_struct, count);
    for (int i = 0; i < count; i++) {
        fmpz_poly_init(reversed + i);
        fmpz_poly_reverse(reversed + i, polys[i], polys[i]->length);
        if (root_search_has_positives(searches + i))
            add_octaves(&octaves, searches + i, polys[i], reversed + i);
    }
    if (octaves.count > 1)
        qsort(octaves.tasks, (size_t)octaves.count, sizeof *octaves.tasks, heavier_first);

    rq_status status = parallel_if(roots_are_costly(polys[0]), octaves.count, search_listed, octaves.tasks,
                                   searches->context);

    for (slong i = 0; i < octaves.count; i++) {
        octave_task *task = octaves.tasks + i;
        for (slong k = 0; k < task->found.count; k++)
            root_list_push(task->search->found, task->found.items[k].low, task->found.items[k].high);
        root_list_clear(&task->found);
    }
    for (int i = 0; i < count; i++)
        fmpz_poly_clear(reversed + i);
    flint_free(reversed);
    flint_free(octaves.tasks);
    return status;
}
