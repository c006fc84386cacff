/* The top of a search: which way to cut the formula, and the final order of the points. */
#include "base/array.h"
#include "base/tuning.h"
#include "sample/search.h"

enum { PLANE_DEGREE_LIMIT = 14, SPACE_DEGREE_LIMIT = 5, KEY_BITS = 110 };

typedef struct {
    slong degree; /* the sum over the atoms */
    bool has_root_atom;
    bool is_open;
} formula_measure;

static void measure_atom(void *data, const formula *atom)
{
    formula_measure *measure = data;
    measure->degree += fmpz_mpoly_total_degree_si(atom->poly, atom->ring->z);
    measure->has_root_atom |= atom->kind == FORMULA_ROOT;
    measure->is_open &= (atom->relation & RELATION_EQ) == 0;
}

/* How much to spend on a full decomposition first. It needs no random primes, so small sets get a proof. */
static double budget_for_cells(const formula *set)
{
    formula_measure measure = {0, false, true};
    formula *normal = formula_negation_normal(set);
    formula_visit_atoms(normal, measure_atom, &measure);
    formula_release(normal);
    slong count = set->ring->count;
    if (measure.has_root_atom)
        return SAMPLE_ROOT_ATOM_BUDGET;
    bool small = measure.degree <= (count == 2 ? PLANE_DEGREE_LIMIT : count == 3 ? SPACE_DEGREE_LIMIT : 0);
    return small && !measure.is_open ? SAMPLE_CELLS_BUDGET : 0;
}

static rq_status search_formula(sample_search *search, rq_context *context)
{
    if (search->method == SAMPLE_CELLS && search->set->ring->count > 0)
        return search_by_cells(search, NULL, context);
    rq_status status = search->first_only ? search_by_probing(search, NULL, context) : RQ_OK;
    if (!search_continues(search, status))
        return status;
    double budget = search->method == SAMPLE_AUTOMATIC ? budget_for_cells(search->set) : 0;
    status = RQ_UNSUPPORTED;
    if (budget > 0) {
        context_attempt attempt = context_attempt_begin(context, "cells", budget);
        status = context_attempt_end(context, attempt, search_try(search_by_cells, search, NULL, context));
    }
    return status == RQ_UNSUPPORTED ? search_by_conjunctions(search, NULL, context) : status;
}

/* The coordinates rounded to doubles. Equal points get equal keys, since an offset keeps the numbers
 * that occur in practice away from where rounding jumps. */
typedef struct {
    rq_point *point;
    slong index;
    double *key;
} keyed_point;

static void set_key(double *key, rq_point *point)
{
    const double offset = 0.3183098861837907;
    arb_t ball;
    arb_t shift;
    arb_init(ball);
    arb_init(shift);
    arb_set_d(shift, offset);
    arb_sqrt(shift, shift, KEY_BITS);
    for (slong v = 0; v < point_ring(point)->count; v++) {
        point_enclose(ball, point, v, KEY_BITS);
        arb_add(ball, ball, shift, KEY_BITS);
        key[v] = arf_get_d(arb_midref(ball), ARF_RND_NEAR);
    }
    arb_clear(ball);
    arb_clear(shift);
}

static int compare_keys(const keyed_point *left, const keyed_point *right)
{
    for (slong v = 0; v < point_ring(left->point)->count; v++)
        if (left->key[v] != right->key[v])
            return left->key[v] < right->key[v] ? -1 : 1;
    return 0;
}

static int compare_keyed(const void *first, const void *second)
{
    const keyed_point *left = first;
    const keyed_point *right = second;
    int order = compare_keys(left, right);
    return order != 0 ? order : (left->index > right->index) - (left->index < right->index);
}

/* A family is offered once, so its members differ. */
static rq_status is_repeat(bool *repeat, const keyed_point *sorted, slong index, rq_context *context)
{
    rq_status status = RQ_OK;
    rq_point *point = sorted[index].point;
    *repeat = false;
    for (slong i = index - 1; i >= 0 && status == RQ_OK && !*repeat; i--) {
        if (compare_keys(sorted + i, sorted + index) != 0)
            break;
        if (rq_point_same_parametrization(sorted[i].point, point))
            continue;
        int order = 1;
        point_recognise_rationals(point);
        point_recognise_rationals(sorted[i].point);
        status = point_compare(&order, sorted[i].point, point, context);
        *repeat = order == 0;
    }
    return status;
}

static rq_status append_distinct(point_list *points, const point_list *found, const poly_ring *ring,
                                 rq_context *context)
{
    keyed_point *sorted = array_new(keyed_point, found->count);
    double *keys = array_new(double, found->count * ring->count);
    rq_status status = RQ_OK;
    context_step(context, "real solutions");
    for (slong i = 0; i < found->count && status == RQ_OK; i++) {
        sorted[i] = (keyed_point){found->items[i], i, keys + i * point_ring(found->items[i])->count};
        set_key(sorted[i].key, found->items[i]);
        status = context_progress(context, i + 1, found->count);
    }
    if (status == RQ_OK)
        qsort(sorted, (size_t)found->count, sizeof *sorted, compare_keyed);
    for (slong i = 0; i < found->count && status == RQ_OK; i++) {
        bool repeat = false;
        status = is_repeat(&repeat, sorted, i, context);
        if (status == RQ_OK && !repeat)
            point_list_push(points, point_in_ring(sorted[i].point, ring));
    }
    flint_free(keys);
    flint_free(sorted);
    return status;
}

/* The same formula in a ring of just its free variables. */
static formula *in_own_ring(const formula *set)
{
    bool *used = array_new(bool, set->ring->count);
    slong *variables = array_new(slong, set->ring->count);
    formula_mark_free(used, set);
    slong count = 0;
    for (slong v = 0; v < set->ring->count; v++)
        if (used[v])
            variables[count++] = v;
    poly_ring *ring = ring_select(set->ring, variables, count);
    formula *mapped = formula_map(set, ring, NULL);
    ring_release(ring);
    flint_free(variables);
    flint_free(used);
    return mapped;
}

static rq_status run(point_list *points, const formula *set, sample_method method, bool first_only,
                     rq_context *context)
{
    if (formula_has_quantifier(set))
        return context_fail(context, RQ_BAD_INPUT, "only a formula without quantifiers can be sampled");
    bool probabilistic = context->probabilistic;
    formula *own = in_own_ring(set);
    sample_search search;
    search_init(&search, own, method, first_only);
    rq_status status = search_formula(&search, context);
    /* However it was found, a point that exact signs put in the set proves that the set has one. */
    if (first_only && search.points.count > 0 && !search.has_unproved_point)
        context->probabilistic = probabilistic;
    if (status == RQ_OK)
        status = append_distinct(points, &search.points, set->ring, context);
    search_clear(&search);
    formula_release(own);
    return status;
}

rq_status sample_components_by(point_list *points, const formula *set, sample_method method,
                               rq_context *context)
{
    return run(points, set, method, false, context);
}

rq_status sample_components(point_list *points, const formula *set, rq_context *context)
{
    return run(points, set, SAMPLE_AUTOMATIC, false, context);
}

rq_status sample_any(rq_point **point, const formula *set, rq_context *context)
{
    point_list points;
    point_list_init(&points);
    rq_status status = run(&points, set, SAMPLE_AUTOMATIC, true, context);
    *point = status == RQ_OK && points.count > 0 ? rq_point_copy(points.items[0]) : NULL;
    point_list_clear(&points);
    return status;
}
