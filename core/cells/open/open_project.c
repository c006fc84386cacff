/* The projection for open cells. Polynomials in the first variable alone can have degrees in the
 * thousands, so they are made squarefree and coprime but not factored. */
#include "cells/open/open_steps.h"

#include "base/array.h"
#include "base/parallel.h"
#include "cells/project/reduced.h"
#include "modular/primes.h"

/* In pairs of terms. A smaller projection has too few batches of primes to share. */
enum { THREADED_COST = 500000 };

/* One projection: of a pair, or of `first` alone. */
typedef struct {
    slong first;
    slong second;
    unsigned char origin;
    slong cost;
    poly_set factors;
} projection_task;

typedef struct {
    const open_cells *cells;
    slong level;
    projection_task *tasks;
} projection_run;

static slong last_variable(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    slong variable = ring->count - 1;
    while (variable > 0 && fmpz_mpoly_degree_si(poly, variable, ring->z) <= 0)
        variable--;
    return variable;
}

static rq_status run_task(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const projection_run *run = data;
    projection_task *task = run->tasks + index;
    const fmpz_mpoly_struct *polys = run->cells->levels[run->level].polys.items;
    if (task->origin == ORIGIN_LEADING)
        return project_leading(&task->factors, polys + task->first, run->level, context);
    return project_pair(&task->factors, polys + task->first, polys + task->second, run->level,
                        run->level == 1 ? 0 : -1, context);
}

static int costliest_first(const void *left, const void *right)
{
    const projection_task *a = left;
    const projection_task *b = right;
    if (a->cost != b->cost)
        return a->cost > b->cost ? -1 : 1;
    slong order = a->first != b->first     ? a->first - b->first
                  : a->second != b->second ? a->second - b->second
                                           : a->origin - b->origin;
    return (order > 0) - (order < 0);
}

static slong above_count(const open_cells *cells, slong level)
{
    return level + 1 < cells->ring->count ? cells->levels[level + 1].polys.count : 0;
}

/* Appends a polynomial with no origins yet. */
static slong append(open_cells *cells, slong level, const fmpz_mpoly_t poly)
{
    open_level *own = cells->levels + level;
    slong index = own->polys.count;
    poly_set_append(&own->polys, poly);
    poly_normalize(own->polys.items + index, cells->ring);
    slong width = above_count(cells, level);
    if (own->origins != NULL) {
        array_reserve(own->origins, own->origin_capacity, (index + 1) * width);
        memset(own->origins + index * width, 0, (size_t)width);
    }
    return index;
}

static void mark(open_cells *cells, slong level, slong index, const projection_task *task)
{
    unsigned char *origins = cells->levels[level].origins + index * above_count(cells, level);
    origins[task->first] |= task->origin;
    origins[task->second] |= task->origin;
}

static void reduce_univariate(nmod_poly_t image, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    nmod_poly_zero(image);
    for (slong term = 0; term < poly->length; term++)
        nmod_poly_set_coeff_ui(image, fmpz_mpoly_get_term_var_exp_si(poly, term, 0, ring->z),
                               fmpz_fdiv_ui(poly->coeffs + term, image->mod.n));
}

/* The gcd of two polynomials in the first variable. Nearly always it is 1, which one prime proves. */
static void univariate_gcd(fmpz_mpoly_t out, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                           const poly_ring *ring)
{
    nmod_poly_t a;
    nmod_poly_t b;
    nmod_poly_init(a, prime_next(0));
    nmod_poly_init_mod(b, a->mod);
    reduce_univariate(a, left, ring);
    reduce_univariate(b, right, ring);
    bool faithful = nmod_poly_degree(a) == fmpz_mpoly_degree_si(left, 0, ring->z);
    nmod_poly_gcd(a, a, b);
    if (faithful && a->length == 1)
        fmpz_mpoly_one(out, ring->z);
    else
        fmpz_mpoly_gcd(out, left, right, ring->z);
    nmod_poly_clear(b);
    nmod_poly_clear(a);
}

/* Adds a squarefree polynomial to the first level, splitting it and the others until all are coprime. */
static void insert_coprime(open_cells *cells, fmpz_mpoly_t poly, const projection_task *task)
{
    const poly_ring *ring = cells->ring;
    open_level *first = cells->levels;
    slong width = above_count(cells, 0);
    fmpz_mpoly_t common;
    fmpz_mpoly_init(common, ring->z);
    for (slong i = 0, count = first->polys.count; i < count && !fmpz_mpoly_is_fmpz(poly, ring->z); i++) {
        univariate_gcd(common, first->polys.items + i, poly, ring);
        if (fmpz_mpoly_is_fmpz(common, ring->z))
            continue;
        fmpz_mpoly_divides(poly, poly, common, ring->z);
        slong shared = i;
        if (!fmpz_mpoly_equal(common, first->polys.items + i, ring->z)) {
            fmpz_mpoly_divides(first->polys.items + i, first->polys.items + i, common, ring->z);
            shared = append(cells, 0, common);
            memcpy(first->origins + shared * width, first->origins + i * width, (size_t)width);
        }
        mark(cells, 0, shared, task);
    }
    if (!fmpz_mpoly_is_fmpz(poly, ring->z))
        mark(cells, 0, append(cells, 0, poly), task);
    fmpz_mpoly_clear(common, ring->z);
}

static slong insert_irreducible(open_cells *cells, slong level, const fmpz_mpoly_t poly)
{
    slong index = poly_set_find(&cells->levels[level].polys, poly);
    return index >= 0 ? index : append(cells, level, poly);
}

static void insert_results(open_cells *cells, slong from, const projection_task *task)
{
    for (slong i = 0; i < task->factors.count; i++) {
        fmpz_mpoly_struct *factor = task->factors.items + i;
        slong level = last_variable(factor, cells->ring);
        if (from == 1) {
            insert_coprime(cells, factor, task);
            continue;
        }
        slong index = insert_irreducible(cells, level, factor);
        if (level == from - 1)
            mark(cells, level, index, task);
    }
}

static rq_status project_level(open_cells *cells, slong level, rq_context *context)
{
    const poly_set *polys = &cells->levels[level].polys;
    open_level *below = cells->levels + level - 1;
    below->origin_capacity = below->polys.count * polys->count;
    below->origins = array_new(unsigned char, below->origin_capacity);

    projection_run run = {cells, level, array_new(projection_task, polys->count * (polys->count + 3) / 2)};
    slong count = 0;
    for (slong i = 0; i < polys->count; i++) {
        run.tasks[count++] = (projection_task){.first = i, .second = i, .origin = ORIGIN_LEADING};
        for (slong j = i; j < polys->count; j++)
            run.tasks[count++] = (projection_task){.first = i,
                                                   .second = j,
                                                   .origin = i == j ? ORIGIN_DISCRIMINANT : ORIGIN_RESULTANT,
                                                   .cost = polys->items[i].length * polys->items[j].length};
    }
    qsort(run.tasks, (size_t)count, sizeof *run.tasks, costliest_first);
    for (slong i = 0; i < count; i++)
        poly_set_init(&run.tasks[i].factors, cells->ring);

    /* A projection that is large, and more than all that follow it, uses the threads itself. The others take
     * one each. */
    slong rest = 0;
    for (slong i = 0; i < count; i++)
        rest += run.tasks[i].cost;
    rq_status status = RQ_OK;
    slong large = 0;
    for (; large < count && run.tasks[large].cost > FLINT_MAX(THREADED_COST, rest / 2) && status == RQ_OK;
         large++) {
        rest -= run.tasks[large].cost;
        status = context_progress(context, large, count);
        if (status == RQ_OK)
            status = run_task(&run, large, 0, context);
    }
    projection_run small = {cells, level, run.tasks + large};
    if (status == RQ_OK)
        status = parallel_for(count - large, run_task, &small, context);
    for (slong i = count - 1; i >= 0; i--) {
        if (status == RQ_OK)
            insert_results(cells, level, run.tasks + i);
        if (status == RQ_OK)
            status = context_poll(context);
        poly_set_clear(&run.tasks[i].factors);
    }
    flint_free(run.tasks);
    return status;
}

slong open_fold_poly(const open_cells *cells, slong level)
{
    const open_level *own = cells->levels + level;
    for (slong i = 0; own->folded && i < own->polys.count; i++) {
        if (fmpz_mpoly_is_gen(own->polys.items + i, level, cells->ring->z))
            return i;
    }
    return -1;
}

rq_status open_project(open_cells *cells, const poly_set *polys, rq_context *context)
{
    const poly_ring *ring = cells->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    for (slong i = 0; i < polys->count; i++) {
        fmpz_mpoly_set(poly, polys->items + i, ring->z);
        poly_normalize(poly, ring);
        insert_irreducible(cells, last_variable(poly, ring), poly);
    }
    for (slong level = 0; level < ring->count; level++) {
        cells->levels[level].given = cells->levels[level].polys.count;
        /* A root that passes through zero enters or leaves the folded half. */
        fmpz_mpoly_gen(poly, level, ring->z);
        if (cells->levels[level].folded)
            insert_irreducible(cells, level, poly);
    }
    fmpz_mpoly_clear(poly, ring->z);

    rq_status status = RQ_OK;
    for (slong level = ring->count - 1; level > 0 && status == RQ_OK; level--)
        status = project_level(cells, level, context);
    return status;
}
