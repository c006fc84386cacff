/* Marks, fibres and samples of one line. */
#include "qe/covering/line.h"

#include "base/array.h"

#include <math.h>

void exclusion_clear(exclusion *interval)
{
    id_list_clear(&interval->polys);
    id_list_clear(&interval->lower);
    fmpz_clear(interval->origin);
}

void sample_line_clear(sample_line *line)
{
    for (slong i = 0; i < line->mark_count; i++) {
        tower_release(line->marks[i]->point);
        flint_free(line->marks[i]);
    }
    for (slong i = 0; i < line->fibre_count; i++) {
        flint_free(line->fibres[i]->roots);
        flint_free(line->fibres[i]->signs);
        flint_free(line->fibres[i]);
    }
    for (slong i = 0; i < line->exclusion_count; i++)
        exclusion_clear(line->exclusions + i);
    flint_free(line->marks);
    flint_free(line->fibres);
    flint_free(line->exclusions);
}

/* The mark of the point, which is borrowed, and known to have a rank from `low` to `high`. */
static rq_status find_mark(line_mark **mark, sample_line *line, tower *point, slong low, slong high)
{
    while (low < high) {
        slong middle = (low + high) / 2;
        int order = 0;
        rq_status status = tower_compare(&order, point, line->marks[middle]->point, line->context);
        *mark = line->marks[middle];
        if (status != RQ_OK || order == 0)
            return status;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    array_reserve(line->marks, line->mark_capacity, line->mark_count + 1);
    for (slong i = line->mark_count++; i > low; i--) {
        line->marks[i] = line->marks[i - 1];
        line->marks[i]->rank = i;
    }
    *mark = line->marks[low] = array_new(line_mark, 1);
    **mark = (line_mark){tower_retain(point), low};
    return RQ_OK;
}

static const line_fibre *known_fibre(const sample_line *line, slong poly)
{
    for (slong i = 0; i < line->fibre_count; i++) {
        if (line->fibres[i]->poly == poly)
            return line->fibres[i];
    }
    return NULL;
}

rq_status sample_line_fibre(const line_fibre **fibre, sample_line *line, slong poly)
{
    *fibre = known_fibre(line, poly);
    if (*fibre != NULL)
        return RQ_OK;
    tower_stack stack;
    rq_status status = tower_stack_init(&stack, line->base, line->variable, line->polys->entries[poly]->poly,
                                        1, line->context);
    line_fibre *made = array_new(line_fibre, 1);
    *made = (line_fibre){poly, stack.count, array_new(line_mark *, stack.count),
                         array_new(signed char, 2 * stack.count + 1)};
    if (status == RQ_OK)
        memcpy(made->signs, stack.signs, (size_t)(2 * stack.count + 1));
    for (slong i = 0; i < stack.count && status == RQ_OK; i++)
        status = find_mark(made->roots + i, line, stack.sections[i], i > 0 ? made->roots[i - 1]->rank + 1 : 0,
                           line->mark_count);
    tower_stack_clear(&stack);
    array_reserve(line->fibres, line->fibre_capacity, line->fibre_count + 1);
    *fibre = line->fibres[line->fibre_count++] = made;
    return status;
}

/* The fibre's own cell that holds a cell of the line. */
static slong fibre_cell(const line_fibre *fibre, slong cell)
{
    slong below = 0;
    while (below < fibre->count && 2 * fibre->roots[below]->rank + 1 < cell)
        below++;
    return 2 * below + (below < fibre->count && 2 * fibre->roots[below]->rank + 1 == cell);
}

int line_fibre_sign(const line_fibre *fibre, slong cell)
{
    return fibre->signs[fibre_cell(fibre, cell)];
}

double sample_line_weight(const sample_line *line, slong poly)
{
    const catalog_entry *entry = line->polys->entries[poly];
    double degree = (double)catalog_degree(line->polys, poly, line->variable);
    return entry->variables.count == 1
               ? degree / 4
               : degree * (double)entry->total_degree * sqrt((double)entry->poly->length);
}

/* Moves an end inward to `root`, which is in this direction from the middle. Of two polynomials it takes the
 * simpler. */
static void approach(line_mark **end, slong *end_poly, line_mark *root, slong poly, int direction,
                     const sample_line *line)
{
    if (*end == NULL || direction * (root->rank - (*end)->rank) < 0 ||
        (root == *end && sample_line_weight(line, poly) < sample_line_weight(line, *end_poly))) {
        *end = root;
        *end_poly = poly;
    }
}

void sample_line_surround(exclusion *interval, sample_line *line, slong cell)
{
    interval->low = NULL;
    interval->high = NULL;
    for (slong i = 0; i < interval->polys.count; i++) {
        const line_fibre *fibre = known_fibre(line, interval->polys.items[i]);
        slong own = fibre_cell(fibre, cell);
        if (own > 0)
            approach(&interval->low, &interval->low_poly, fibre->roots[(own - 1) / 2], fibre->poly, -1, line);
        if (own < 2 * fibre->count)
            approach(&interval->high, &interval->high_poly, fibre->roots[own / 2], fibre->poly, 1, line);
    }
    interval->closed = interval->low == interval->high;
}

void sample_line_exclude(sample_line *line, const exclusion *interval)
{
    array_reserve(line->exclusions, line->exclusion_capacity, line->exclusion_count + 1);
    line->exclusions[line->exclusion_count++] = *interval;
}

slong exclusion_first_cell(const exclusion *interval)
{
    return interval->low == NULL ? 0 : 2 * interval->low->rank + 1 + !interval->closed;
}

slong exclusion_last_cell(const exclusion *interval, const sample_line *line)
{
    return interval->high == NULL ? 2 * line->mark_count : 2 * interval->high->rank + 1 - !interval->closed;
}

/* The best sample so far: a rational of some gap, or a mark. */
typedef struct {
    double rating; /* lower is better */
    line_mark *mark;
    fmpq_t value;
    slong first, last; /* the cells of the rational's gap */
} candidate;

static double rate_rational(const fmpq_t value)
{
    return fmpq_is_zero(value) ? 0
                               : (double)(fmpz_bits(fmpq_numref(value)) + fmpz_bits(fmpq_denref(value))) +
                                     0.5 * (fmpq_sgn(value) < 0);
}

static rq_status consider_gap(candidate *best, sample_line *line, slong first, slong last, bool takes_ends)
{
    for (slong cell = first; cell <= last; cell += FLINT_MAX(last - first, 1)) {
        if (cell % 2 == 0 || (!takes_ends && first < last))
            continue;
        const fmpq *value = tower_rational(line->marks[cell / 2]->point);
        double rating = value == NULL ? 2e9 : rate_rational(value) + (takes_ends ? 0.1 : 1e9);
        if (rating < best->rating) {
            best->rating = rating;
            best->mark = line->marks[cell / 2];
        }
    }
    if (first == last && first % 2 == 1)
        return RQ_OK;
    fmpq_t value;
    fmpq_init(value);
    rq_status status =
        tower_between(value, first > 0 ? line->marks[(first - 1) / 2]->point : NULL,
                      last < 2 * line->mark_count ? line->marks[last / 2]->point : NULL, line->context);
    if (rate_rational(value) < best->rating) {
        best->rating = rate_rational(value);
        best->mark = NULL;
        best->first = first;
        best->last = last;
        fmpq_swap(best->value, value);
    }
    fmpq_clear(value);
    return status;
}

rq_status sample_line_choose(line_mark **sample, sample_line *line, bool takes_ends)
{
    slong cells = 2 * line->mark_count + 1;
    slong *changes = array_new(slong, cells + 1);
    for (slong i = 0; i < line->exclusion_count; i++) {
        changes[exclusion_first_cell(line->exclusions + i)]++;
        changes[exclusion_last_cell(line->exclusions + i, line) + 1]--;
    }
    candidate best = {.rating = INFINITY};
    fmpq_init(best.value);
    rq_status status = context_poll(line->context);
    for (slong cell = 0, layers = 0, first = 0; cell < cells && status == RQ_OK; cell++) {
        layers += changes[cell];
        if (layers > 0)
            first = cell + 1;
        else if (cell + 1 == cells || changes[cell + 1] > 0)
            status = consider_gap(&best, line, first, cell, takes_ends);
    }
    *sample = best.mark;
    if (status == RQ_OK && best.mark == NULL && best.rating < INFINITY) {
        tower *point = tower_extend(line->base, line->variable, best.value);
        status = find_mark(sample, line, point, (best.first + 1) / 2, best.last / 2);
        /* A root that equals the rational is better known by it. */
        tower_release(status == RQ_OK ? (*sample)->point : point);
        if (status == RQ_OK)
            (*sample)->point = point;
    }
    fmpq_clear(best.value);
    flint_free(changes);
    return status;
}
