/* Lazard's projection, as [MPP19] proves it: leading and trailing coefficients,
 * discriminants and resultants. Three results leave some of them out.
 *
 * - A factor that cannot vanish on a whole line needs no trailing coefficient [BM20].
 * - Where only the sections of a constraint f matter, the theorem is applied to each pair {f, g}, so
 *   resultants between other factors are not needed.
 * - If only the sign of g is read there, its resultant with f is enough (Nair, Davenport and Sankaran).
 *
 * The last two hold where f does not vanish on a whole cylinder, which lifting checks. */
#include "cells/project/projection.h"

#include "base/array.h"
#include "base/poly.h"
#include "cells/project/algebra.h"
#include "cells/project/catalog.h"

void projection_init(projection *p, const poly_ring *ring, const slong *order, slong count)
{
    *p = (projection){.ring = ring_retain(ring), .count = count};
    p->levels = array_new(projection_level, count);
    p->unconstrained = array_new(bool, ring->count);
    poly_set_init(&p->counted, ring);
    for (slong level = 0; level < count; level++) {
        p->levels[level].variable = order[level];
        p->levels[level].block = level;
        poly_set_init(&p->levels[level].factors, ring);
    }
}

void projection_clear(projection *p)
{
    for (slong level = 0; level < p->count; level++)
        poly_set_clear(&p->levels[level].factors);
    poly_set_clear(&p->counted);
    flint_free(p->unconstrained);
    flint_free(p->levels);
    ring_release(p->ring);
}

slong projection_level_of(const projection *p, const fmpz_mpoly_t poly)
{
    slong level = p->count - 1;
    while (level >= 0 && fmpz_mpoly_degree_si(poly, p->levels[level].variable, p->ring->z) < 1)
        level--;
    return level;
}

void projection_add_factor(projection *p, const fmpz_mpoly_t factor)
{
    slong level = projection_level_of(p, factor);
    if (level >= 0)
        poly_set_insert(&p->levels[level].factors, factor);
}

void projection_add(projection *p, const fmpz_mpoly_t poly)
{
    poly_set factors;
    poly_set_init(&factors, p->ring);
    poly_set_insert_factors(&factors, poly);
    for (slong i = 0; i < factors.count; i++)
        projection_add_factor(p, factors.items + i);
    poly_set_clear(&factors);
}

typedef struct {
    projection *p;
    poly_set equations; /* squarefree, and zero at every point that matters */
    poly_set derived;   /* factors that a higher level relies on: their valuations must be invariant */
    catalog cache;
    rq_context *context;
} closure;

static slong id_of(closure *work, const fmpz_mpoly_t poly)
{
    int sign = 0;
    return catalog_add(&sign, &work->cache, poly);
}

/* Adds the factors of a member of the cache. Unless it is NULL, `product` is multiplied by each. */
static rq_status add_derived(closure *work, slong id, fmpz_mpoly_t product)
{
    const poly_ring *ring = work->p->ring;
    rq_status status = catalog_factor(&work->cache, id, work->context);
    for (slong i = 0; status == RQ_OK && id >= 0 && i < work->cache.entries[id]->factors.count; i++) {
        const fmpz_mpoly_struct *factor =
            work->cache.entries[work->cache.entries[id]->factors.items[i]]->poly;
        /* With no real zero, it has the same valuation everywhere. */
        if (algebra_is_definite(factor, ring))
            continue;
        projection_add_factor(work->p, factor);
        if (work->equations.count > 0)
            poly_set_insert(&work->derived, factor);
        if (product != NULL)
            fmpz_mpoly_mul(product, product, factor, ring->z);
    }
    return status;
}

/* The same for the resultant of two polynomials of a level, or for the discriminant of one. */
static rq_status add_resultant(closure *work, slong level, const fmpz_mpoly_t first,
                               const fmpz_mpoly_t second, fmpz_mpoly_t product)
{
    slong left = id_of(work, first);
    slong right = id_of(work, second);
    slong id = -1;
    int sign = 0;
    rq_status status = catalog_project(&id, &sign, &work->cache, left, right, work->p->levels[level].variable,
                                       work->context);
    return status == RQ_OK ? add_derived(work, id, product) : status;
}

/* An irreducible polynomial in two variables has no such line, nor has one with a nonzero coefficient. */
static bool may_vanish_on_a_line(const fmpz_mpoly_t poly, slong variable, const poly_ring *ring)
{
    bool *used = array_new(bool, ring->count);
    poly_mark_variables(used, poly, ring);
    slong variables = 0;
    for (slong i = 0; i < ring->count; i++)
        variables += used[i];
    flint_free(used);
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, ring->z);
    bool may = variables > 2;
    for (slong k = fmpz_mpoly_degree_si(poly, variable, ring->z); k >= 0 && may; k--) {
        poly_coefficient(coefficient, poly, variable, k, ring);
        may = !algebra_is_definite(coefficient, ring);
    }
    fmpz_mpoly_clear(coefficient, ring->z);
    return may;
}

static rq_status project_one(closure *work, slong level, const fmpz_mpoly_t factor)
{
    slong variable = work->p->levels[level].variable;
    slong id = id_of(work, factor);
    slong degree = catalog_degree(&work->cache, id, variable);
    int sign = 0;
    rq_status status =
        add_derived(work, catalog_coefficient(&sign, &work->cache, id, variable, degree), NULL);
    if (status == RQ_OK && level > work->p->open_count &&
        may_vanish_on_a_line(factor, variable, work->p->ring))
        status = add_derived(work, catalog_coefficient(&sign, &work->cache, id, variable, 0), NULL);
    return status == RQ_OK && degree > 1 ? add_resultant(work, level, factor, factor, NULL) : status;
}

static bool divides(const fmpz_mpoly_t factor, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_mpoly_t quotient;
    fmpz_mpoly_init(quotient, ring->z);
    bool result = fmpz_mpoly_divides(quotient, poly, factor, ring->z);
    fmpz_mpoly_clear(quotient, ring->z);
    return result;
}

/* A constraint is a product of factors of the level alone, among them all whose roots are counted. */
static bool can_constrain(const projection *p, slong level, const fmpz_mpoly_t equation)
{
    const poly_set *factors = &p->levels[level].factors;
    if (projection_level_of(p, equation) != level)
        return false;
    slong missing = fmpz_mpoly_total_degree_si(equation, p->ring->z);
    for (slong i = 0; i < factors->count; i++) {
        if (divides(factors->items + i, equation, p->ring))
            missing -= fmpz_mpoly_total_degree_si(factors->items + i, p->ring->z);
        else if (poly_set_find(&p->counted, factors->items + i) >= 0)
            return false;
    }
    return missing == 0;
}

/* Picks the equation of least degree, and moves its factors to the front. Returns its index, or -1. */
static slong choose_constraint(closure *work, slong level)
{
    const poly_ring *ring = work->p->ring;
    projection_level *here = work->p->levels + level;
    slong best = -1;
    slong least = WORD_MAX;
    for (slong i = 0; i < work->equations.count && !work->p->unconstrained[here->variable]; i++) {
        const fmpz_mpoly_struct *equation = work->equations.items + i;
        slong cost = fmpz_mpoly_degree_si(equation, here->variable, ring->z) * 4096 +
                     may_vanish_on_a_line(equation, here->variable, ring) * 2048 + equation->length;
        if (cost < least && can_constrain(work->p, level, equation)) {
            least = cost;
            best = i;
        }
    }
    here->constraint_count = 0;
    for (slong i = 0; best >= 0 && i < here->factors.count; i++) {
        if (divides(here->factors.items + i, work->equations.items + best, ring))
            fmpz_mpoly_swap(here->factors.items + i, here->factors.items + here->constraint_count++, ring->z);
    }
    return best;
}

/* Two equations of one level imply their resultant on the levels below. */
static rq_status propagate_equations(closure *work, slong level, slong chosen)
{
    const poly_ring *ring = work->p->ring;
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, ring->z);
    rq_status status = RQ_OK;
    for (slong i = work->equations.count - 1; i >= 0 && status == RQ_OK; i--) {
        if (i == chosen || projection_level_of(work->p, work->equations.items + i) != level)
            continue;
        fmpz_mpoly_one(product, ring->z);
        status =
            add_resultant(work, level, work->equations.items + chosen, work->equations.items + i, product);
        poly_set_insert(&work->equations, product);
    }
    fmpz_mpoly_clear(product, ring->z);
    return status;
}

static rq_status project_level(closure *work, slong level)
{
    const projection_level *here = work->p->levels + level;
    const fmpz_mpoly_struct *factors = here->factors.items;
    slong leaders = here->constraint_count > 0 ? here->constraint_count : here->factors.count;
    rq_status status = RQ_OK;
    for (slong i = 0; i < here->factors.count && status == RQ_OK; i++) {
        if (i < leaders || poly_set_find(&work->derived, factors + i) >= 0)
            status = project_one(work, level, factors + i);
        for (slong j = 0; j < FLINT_MIN(i, leaders) && status == RQ_OK; j++)
            status = add_resultant(work, level, factors + i, factors + j, NULL);
    }
    return status;
}

/* Gives `level` the best variable of its block, judged by the factors that there are by now. */
static void choose_variable(closure *work, slong level)
{
    projection *p = work->p;
    slong first = level;
    while (first > 0 && p->levels[first - 1].block == p->levels[level].block)
        first--;
    if (first == level)
        return;
    poly_set pool;
    poly_set_init(&pool, p->ring);
    slong *candidates = array_new(slong, level - first + 1);
    for (slong i = first; i <= level; i++) {
        candidates[i - first] = p->levels[i].variable;
        poly_set_append_all(&pool, &p->levels[i].factors);
        poly_set_truncate(&p->levels[i].factors, 0);
    }
    poly_set equations;
    poly_set_init(&equations, p->ring);
    for (slong i = 0; i < work->equations.count; i++) {
        if (projection_level_of(p, work->equations.items + i) <= level)
            poly_set_append(&equations, work->equations.items + i);
    }
    slong best = projection_choose_variable(candidates, level - first + 1, &pool, &equations, p->heuristic);
    for (slong i = first; i < level; i++) {
        if (p->levels[i].variable == best)
            p->levels[i].variable = p->levels[level].variable;
    }
    p->levels[level].variable = best;
    for (slong i = 0; i < pool.count; i++)
        poly_set_append(&p->levels[projection_level_of(p, pool.items + i)].factors, pool.items + i);
    poly_set_clear(&equations);
    flint_free(candidates);
    poly_set_clear(&pool);
}

static void add_equation(closure *work, const fmpz_mpoly_t equation)
{
    const poly_ring *ring = work->p->ring;
    poly_set factors;
    fmpz_mpoly_t product;
    poly_set_init(&factors, ring);
    fmpz_mpoly_init(product, ring->z);
    poly_set_insert_factors(&factors, equation);
    for (slong i = 0; i < factors.count; i++)
        projection_add_factor(work->p, factors.items + i);
    poly_multiply_all(product, factors.items, factors.count, ring);
    poly_set_insert(&work->equations, product);
    fmpz_mpoly_clear(product, ring->z);
    poly_set_clear(&factors);
}

rq_status projection_close(projection *p, const poly_set *equations, rq_context *context)
{
    closure work = {.p = p, .context = context};
    poly_set_init(&work.equations, p->ring);
    poly_set_init(&work.derived, p->ring);
    catalog_init(&work.cache, p->ring);
    for (slong i = 0; equations != NULL && i < equations->count; i++)
        add_equation(&work, equations->items + i);

    rq_status status = RQ_OK;
    for (slong level = p->count - 1; level >= 0 && status == RQ_OK; level--) {
        choose_variable(&work, level);
        slong constraint = choose_constraint(&work, level);
        if (level > 0)
            status = project_level(&work, level);
        if (status == RQ_OK && level > 0 && constraint >= 0)
            status = propagate_equations(&work, level, constraint);
    }
    catalog_clear(&work.cache);
    poly_set_clear(&work.derived);
    poly_set_clear(&work.equations);
    return status;
}
