/* Each polynomial's roots are isolated on their own, on threads where that pays, and then merged. */
#include "cells/lift/stack.h"

#include <assert.h>

#include "base/array.h"
#include "base/parallel.h"
#include "base/poly.h"
#include "base/tuning.h"

typedef struct {
    const rational_stack *stack;
    const poly_set *polys;
    rational_line line;
    algebraic_list *lists;
    slong dominant;
} isolation;

/* The polynomial that is likely to take longer than all the others together, or -1. */
static slong find_dominant(double *total, const rational_stack *stack)
{
    slong largest = -1;
    double most = 0;
    for (slong i = 0; i < stack->poly_count; i++) {
        const fmpz_poly_struct *poly = stack->polys + i;
        double cost =
            (double)poly->length * (double)poly->length * (double)FLINT_ABS(fmpz_poly_max_bits(poly));
        *total += cost;
        if (cost > most) {
            most = cost;
            largest = i;
        }
    }
    return most > *total / 2 && most > CELLS_DOMINANT_COST ? largest : -1;
}

static rq_status isolate_one(const isolation *job, slong which, rq_context *context)
{
    const rational_line *line = &job->line;
    if (line->known != NULL &&
        fmpz_mpoly_is_fmpz_poly(job->polys->items + which, line->variable, job->polys->ring->z)) {
        for (slong i = 0; i < line->known[which].count; i++)
            algebraic_list_push(job->lists + which, line->known[which].items + i);
        return RQ_OK;
    }
    const fmpq zero = {0, 1};
    return algebraic_list_add_roots_between(job->lists + which, job->stack->polys + which,
                                            line->positive ? &zero : NULL, NULL, context);
}

static rq_status isolate(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const isolation *job = data;
    slong which = job->polys->count - 1 - index; /* the largest tend to come last */
    return which != job->dominant ? isolate_one(job, which, context) : RQ_OK;
}

static void merge_roots(rational_stack *stack, const algebraic_list *lists)
{
    for (slong i = 0; i < stack->poly_count; i++) {
        for (slong k = 0; k < lists[i].count; k++)
            algebraic_list_push(&stack->roots, lists[i].items + k);
    }
    slong count = stack->roots.count;
    slong *positions = array_new(slong, count);
    algebraic_list_sort(&stack->roots, positions);
    stack->shares_roots = stack->roots.count < count;
    stack->owners = array_new(slong, stack->roots.count);
    stack->is_root = array_new(bool, stack->poly_count * stack->roots.count);
    for (slong i = stack->poly_count - 1; i >= 0; i--) {
        for (slong k = 0; k < lists[i].count; k++) {
            slong root = positions[--count];
            stack->owners[root] = i;
            stack->is_root[root * stack->poly_count + i] = true;
        }
    }
    flint_free(positions);
}

rq_status rational_stack_init(rational_stack *stack, const poly_set *polys, rational_line line,
                              rq_context *context)
{
    assert(line.known == NULL || !line.positive);
    *stack = (rational_stack){.poly_count = polys->count, .polys = array_new(fmpz_poly_struct, polys->count)};
    isolation job = {stack, polys, line, array_new(algebraic_list, polys->count), -1};
    for (slong i = 0; i < polys->count; i++) {
        fmpz_poly_init(stack->polys + i);
        if (line.base != NULL)
            poly_on_line(stack->polys + i, polys->items + i, line.base, line.variable, polys->ring);
        else
            fmpz_mpoly_get_fmpz_poly(stack->polys + i, polys->items + i, line.variable, polys->ring->z);
    }
    double cost = 0;
    job.dominant = find_dominant(&cost, stack);
    rq_status status = context_poll(context);
    if (status == RQ_OK)
        status = parallel_if(cost > CELLS_THREADED_COST, polys->count, isolate, &job, context);
    if (status == RQ_OK && job.dominant >= 0)
        status = isolate_one(&job, job.dominant, context);
    if (status == RQ_OK)
        merge_roots(stack, job.lists);
    for (slong i = 0; i < polys->count; i++)
        algebraic_list_clear(job.lists + i);
    flint_free(job.lists);
    return status;
}

void rational_stack_clear(rational_stack *stack)
{
    for (slong i = 0; i < stack->poly_count; i++)
        fmpz_poly_clear(stack->polys + i);
    flint_free(stack->polys);
    algebraic_list_clear(&stack->roots);
    flint_free(stack->owners);
    flint_free(stack->is_root);
}

void sector_sample(fmpq_t sample, const algebraic_list *roots, slong sector)
{
    assert(sector >= 0 && sector <= roots->count);
    algebraic_simplest_between(sample, sector > 0 ? roots->items + sector - 1 : NULL,
                               sector < roots->count ? roots->items + sector : NULL);
}
