/* Simplifies a system, settles the easy kinds, and chooses among the methods for the others.
 *
 * No estimate tells which method will finish: their costs depend on how polynomials happen to factor.
 * So they take turns, with growing budgets and the larger share for the likelier one. */
#include <math.h>

#include "base/array.h"
#include "base/schedule.h"
#include "base/tuning.h"
#include "ideal/ideal.h"
#include "sample/search.h"

enum { FEW_EQUATIONS = 3 };

static void system_init(sample_system *system, const poly_ring *ring)
{
    poly_set_init(&system->equations, ring);
    poly_set_init(&system->walls, ring);
}

static void system_clear(sample_system *system)
{
    poly_set_clear(&system->equations);
    poly_set_clear(&system->walls);
}

static void insert_all(poly_set *set, const poly_set *source)
{
    poly_set mapped;
    poly_set_init(&mapped, set->ring);
    poly_set_append_all(&mapped, source);
    for (slong i = 0; i < mapped.count; i++)
        poly_set_insert(set, mapped.items + i);
    poly_set_clear(&mapped);
}

static bool same_members(const poly_set *first, const poly_set *second)
{
    bool same = first->count == second->count;
    for (slong i = 0; i < first->count && same; i++)
        same = poly_set_find(second, first->items + i) >= 0;
    return same;
}

/* More walls would not do: a component may lie within one. */
static bool is_finished(const sample_search *search, const sample_system *system)
{
    for (slong i = 0; i < search->finished_count; i++) {
        const sample_system *old = &search->finished[i];
        if (same_members(&system->equations, &old->equations) && same_members(&system->walls, &old->walls))
            return true;
    }
    return false;
}

/* The irreducible factors that may vanish on the system's set. */
static void possible_factors(poly_set *factors, const fmpz_mpoly_t equation, const poly_set *walls)
{
    poly_set_truncate(factors, 0);
    poly_set_insert_factors(factors, equation);
    for (slong i = factors->count - 1; i >= 0; i--)
        if (poly_set_find(walls, factors->items + i) >= 0)
            poly_set_remove(factors, i);
}

typedef enum { BY_OPEN_CELLS, BY_DISTANCE, BY_LEVEL, BY_PROJECTION } method_index;

static const struct {
    const char *name;
    search_step *step;
} methods[] = {
    [BY_OPEN_CELLS] = {"open cells", search_by_open_cells},
    [BY_DISTANCE] = {"distance", search_by_distance},
    [BY_LEVEL] = {"level set", search_by_level},
    [BY_PROJECTION] = {"projection", search_by_projection},
};

typedef struct {
    sample_search *search;
    const sample_system *system;
} system_search;

static rq_status take_turn(void *data, const schedule_turn *turn, rq_context *context)
{
    const system_search *own = data;
    return search_try(methods[turn->option].step, own->search, own->system, context);
}

/* The likeliest method is the first. */
static rq_status take_turns(const method_index *order, slong count, sample_search *search,
                            const sample_system *system, rq_context *context)
{
    schedule_entry entries[sizeof methods / sizeof *methods];
    for (slong i = 0; i < count; i++)
        entries[i] = (schedule_entry){
            methods[order[i]].name, take_turn, i == 0 ? 1 : 1.0 / SAMPLE_RIVAL_SHARE, 0, NULL, (int)order[i]};
    schedule plan = {entries, count, SAMPLE_FIRST_BUDGET, SAMPLE_BUDGET_GROWTH, .frees_last = true};
    return schedule_run(&plan, &(system_search){search, system}, context);
}

static rq_status search_open(sample_search *search, const sample_system *system, rq_context *context)
{
    const poly_ring *ring = system->walls.ring;
    if (search->method == SAMPLE_DISTANCE)
        return search_by_distance(search, system, context);
    if (search->method == SAMPLE_LEVEL)
        return search_by_level(search, system, context);

    double degree = 0;
    for (slong i = 0; i < system->walls.count; i++)
        degree = fmax(degree, (double)fmpz_mpoly_total_degree_si(system->walls.items + i, ring->z));
    bool has_rivals = search->method == SAMPLE_AUTOMATIC && ring->count > 2 &&
                      pow(degree - 1, (double)ring->count) <= SAMPLE_BEZOUT_LIMIT;
    static const method_index order[] = {BY_OPEN_CELLS, BY_DISTANCE, BY_LEVEL};
    return take_turns(order, !has_rivals ? 1 : system->walls.count == 1 ? 3 : 2, search, system, context);
}

/* Projection suits many equations and a low dimension, the distance few equations and a high one.
 * Equations that reach Bezout's bound have no structure for projection to profit from. */
static rq_status search_variety(sample_search *search, const sample_system *system, rq_context *context)
{
    if (search->method == SAMPLE_PROJECTION)
        return search_by_projection(search, system, context);
    slong dimension = 0;
    slong degree = 0;
    rq_status status = ideal_dimension(&dimension, &degree, NULL, &system->equations, context);
    if (status != RQ_OK)
        return status;
    bool complete = system->equations.count + dimension == system->equations.ring->count;
    double bezout = 1;
    for (slong i = 0; i < system->equations.count; i++)
        bezout *= (double)fmpz_mpoly_total_degree_si(system->equations.items + i, system->equations.ring->z);
    bool generic = system->equations.count > 1 && (double)degree == bezout;
    bool high = dimension > 2 || generic || (dimension == 2 && system->equations.count <= FEW_EQUATIONS);
    bool distance_first = search->method == SAMPLE_DISTANCE || (complete && high);
    method_index order[] = {distance_first ? BY_DISTANCE : BY_PROJECTION,
                            distance_first ? BY_PROJECTION : BY_DISTANCE};
    return take_turns(order, 2, search, system, context);
}

/* Equations that are all homogeneous define a cone, and its vertex joins all its points. */
static bool is_cone(const sample_system *system)
{
    const poly_ring *ring = system->equations.ring;
    slong *exponents = array_new(slong, ring->count + 1);
    bool cone = system->walls.count == 0;
    for (slong i = 0; i < system->equations.count && cone; i++) {
        const fmpz_mpoly_struct *equation = system->equations.items + i;
        slong degree = fmpz_mpoly_total_degree_si(equation, ring->z);
        for (slong term = 0; term < equation->length && cone; term++) {
            fmpz_mpoly_get_term_exp_si(exponents, equation, term, ring->z);
            slong sum = 0;
            for (slong v = 0; v < ring->count; v++)
                sum += exponents[v];
            cone = sum == degree;
        }
    }
    flint_free(exponents);
    return cone;
}

static rq_status search_vertex(sample_search *search, rq_context *context)
{
    slong before = search->points.count;
    rq_point *origin = point_new(search->set->ring);
    rq_status status = search_offer(search, origin, context);
    if (search->points.count > before)
        context_method(context, "vertex of a cone");
    rq_point_free(origin);
    return status;
}

static rq_status search_line(sample_search *search, const sample_system *system, rq_context *context)
{
    const poly_ring *ring = system->equations.ring;
    fmpz_poly_t common;
    fmpz_poly_t equation;
    algebraic_list roots;
    fmpz_poly_init(common);
    fmpz_poly_init(equation);
    algebraic_list_init(&roots);
    for (slong i = 0; i < system->equations.count; i++) {
        fmpz_mpoly_get_fmpz_poly(equation, system->equations.items + i, 0, ring->z);
        fmpz_poly_gcd(common, common, equation);
    }
    context_method(context, "root isolation");
    rq_status status = algebraic_list_add_roots(&roots, common, context);
    for (slong i = 0; i < roots.count && search_continues(search, status); i++) {
        rq_point *point = point_from_algebraics(ring, &roots.items[i]);
        status = search_offer(search, point, context);
        rq_point_free(point);
    }
    algebraic_list_clear(&roots);
    fmpz_poly_clear(common);
    fmpz_poly_clear(equation);
    return status;
}

/* Replaces the first equation that factors by each of its factors in turn, if there is one. */
static rq_status search_factors(bool *split, sample_search *search, const sample_system *system,
                                rq_context *context)
{
    const poly_ring *ring = system->equations.ring;
    poly_set factors;
    poly_set branch;
    poly_set_init(&factors, ring);
    poly_set_init(&branch, ring);
    slong index = -1;
    *split = false;
    while (!*split && ++index < system->equations.count) {
        possible_factors(&factors, system->equations.items + index, &system->walls);
        *split = poly_set_find(&factors, system->equations.items + index) < 0;
    }
    poly_set_append_all(&branch, &system->equations);
    rq_status status = RQ_OK;
    for (slong i = 0; *split && i < factors.count && search_continues(search, status); i++) {
        fmpz_mpoly_set(branch.items + index, factors.items + i, ring->z);
        status = search_system(search, &branch, &system->walls, context);
    }
    poly_set_clear(&factors);
    poly_set_clear(&branch);
    return status;
}

static rq_status search_reduced(sample_search *search, const sample_system *system, rq_context *context)
{
    slong variable_count = system->equations.ring->count;
    if (is_cone(system))
        return search_vertex(search, context);
    if (system->equations.count == 0)
        return search_open(search, system, context);
    if (variable_count == 1)
        return search_line(search, system, context);

    bool settled = false;
    rq_status status = RQ_OK;
    if (system->equations.count > 1)
        status = search_finite(&settled, search, &system->equations, system, context);
    if (settled)
        context_method(context, "rational parametrization");
    else if (status == RQ_OK)
        status = search_factors(&settled, search, system, context);
    return status != RQ_OK || settled ? status : search_variety(search, system, context);
}

/* The set is a cylinder along a variable that does not occur, so any value of that will do. */
static rq_status search_in_used_variables(sample_search *search, const sample_system *system,
                                          rq_context *context)
{
    const poly_ring *ring = system->equations.ring;
    bool *used = array_new(bool, ring->count);
    slong *variables = array_new(slong, ring->count);
    for (slong i = 0; i < system->equations.count; i++)
        poly_mark_variables(used, system->equations.items + i, ring);
    for (slong i = 0; i < system->walls.count; i++)
        poly_mark_variables(used, system->walls.items + i, ring);
    slong count = 0;
    for (slong v = 0; v < ring->count; v++)
        if (used[v])
            variables[count++] = v;

    poly_ring *smaller = ring_select(ring, variables, count);
    sample_system reduced;
    system_init(&reduced, smaller);
    poly_set_append_all(&reduced.equations, &system->equations);
    poly_set_append_all(&reduced.walls, &system->walls);
    rq_status status = search_reduced(search, &reduced, context);
    system_clear(&reduced);
    ring_release(smaller);
    flint_free(variables);
    flint_free(used);
    return status;
}

static bool is_plainly_empty(const poly_set *equations, const poly_set *walls)
{
    const fmpz_mpoly_ctx_struct *z = equations->ring->z;
    for (slong i = 0; i < equations->count; i++) {
        const fmpz_mpoly_struct *equation = equations->items + i;
        if (fmpz_mpoly_is_fmpz(equation, z) ? equation->length > 0 : poly_set_find(walls, equation) >= 0)
            return true;
    }
    return false;
}

rq_status search_system(sample_search *search, const poly_set *equations, const poly_set *walls,
                        rq_context *context)
{
    rq_status status = context_poll(context);
    if (!search_continues(search, status) || is_plainly_empty(equations, walls))
        return status;
    sample_system system;
    system_init(&system, search->set->ring);
    insert_all(&system.equations, equations);
    insert_all(&system.walls, walls);
    bool fresh = !is_finished(search, &system);
    if (fresh)
        status = search_in_used_variables(search, &system, context);
    if (fresh && status == RQ_OK) {
        array_reserve(search->finished, search->finished_capacity, search->finished_count + 1);
        search->finished[search->finished_count++] = system;
    } else {
        system_clear(&system);
    }
    return status;
}
