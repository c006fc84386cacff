/* Making, copying and ordering points. */
#include "base/array.h"
#include "base/parallel.h"
#include "real/point/point_data.h"

enum { RATIONAL_ROOT_BITS = 8, COMPARE_BITS = 128 };

rq_point *point_new(const poly_ring *ring)
{
    rq_point *point = array_new(rq_point, 1);
    point->ring = ring_retain(ring);
    point->coordinates = array_new(coordinate, ring->count);
    for (slong i = 0; i < ring->count; i++) {
        coordinate *x = &point->coordinates[i];
        x->member = -1;
        x->has_own = true;
        algebraic_init(&x->own);
        arb_init(x->ball);
    }
    algebraic_init(&point->root);
    algebraic_init(&point->coarse_root);
    return point;
}

void rq_point_free(rq_point *point)
{
    if (point == NULL)
        return;
    for (slong i = 0; i < point->ring->count; i++) {
        algebraic_clear(&point->coordinates[i].own);
        arb_clear(point->coordinates[i].ball);
    }
    algebraic_clear(&point->root);
    algebraic_clear(&point->coarse_root);
    point_family_release(point->family);
    ring_release(point->ring);
    flint_free(point->coordinates);
    flint_free(point);
}

void point_set_rational(rq_point *point, slong variable, const fmpq_t value)
{
    coordinate *x = &point->coordinates[variable];
    algebraic_set_fmpq(&x->own, value);
    x->member = -1;
    x->has_own = true;
}

void point_set_algebraic(rq_point *point, slong variable, const algebraic *value)
{
    coordinate *x = &point->coordinates[variable];
    algebraic_set(&x->own, value);
    x->member = -1;
    x->has_own = true;
    point->recognised = false;
}

rq_point *point_from_rationals(const poly_ring *ring, const fmpq *values)
{
    rq_point *point = point_new(ring);
    for (slong i = 0; i < ring->count; i++)
        point_set_rational(point, i, values + i);
    return point;
}

rq_point *point_from_algebraics(const poly_ring *ring, const algebraic *values)
{
    rq_point *point = point_new(ring);
    for (slong i = 0; i < ring->count; i++)
        point_set_algebraic(point, i, values + i);
    return point;
}

static void join_family(rq_point *point, point_family *family, const algebraic *root)
{
    atomic_fetch_add(&family->references, 1);
    point->family = family;
    algebraic_set(&point->root, root);
    algebraic_set(&point->coarse_root, root);
}

rq_point *point_from_family(const poly_ring *ring, point_family *family, const algebraic *root)
{
    rq_point *point = point_new(ring);
    if (algebraic_is_rational(root)) {
        fmpq_t value;
        fmpq_t denominator;
        fmpq_init(value);
        fmpq_init(denominator);
        fmpz_poly_evaluate_fmpq(denominator, family->fractions + family->count, root->interval.low);
        for (slong i = 0; i < ring->count; i++) {
            fmpz_poly_evaluate_fmpq(value, family->fractions + i, root->interval.low);
            fmpq_div(value, value, denominator);
            point_set_rational(point, i, value);
        }
        fmpq_clear(value);
        fmpq_clear(denominator);
        return point;
    }
    join_family(point, family, root);
    for (slong i = 0; i < ring->count; i++) {
        point->coordinates[i].member = i;
        point->coordinates[i].has_own = false;
        arb_indeterminate(point->coordinates[i].ball);
    }
    return point;
}

rq_point *point_in_ring(const rq_point *point, const poly_ring *ring)
{
    rq_point *copy = point_new(ring);
    if (point->family != NULL) {
        join_family(copy, point->family, &point->coarse_root);
        algebraic_set(&copy->root, &point->root);
    }
    copy->lost_bits = point->lost_bits;
    copy->recognised = point->recognised;
    for (slong i = 0; i < ring->count; i++) {
        slong source = ring == point->ring ? i : ring_find(point->ring, ring->names[i]);
        if (source < 0)
            continue;
        const coordinate *x = &point->coordinates[source];
        copy->coordinates[i].member = x->member;
        copy->coordinates[i].has_own = x->has_own;
        algebraic_set(&copy->coordinates[i].own, &x->own);
        arb_set(copy->coordinates[i].ball, x->ball);
    }
    return copy;
}

rq_point *rq_point_copy(const rq_point *point)
{
    return point_in_ring(point, point->ring);
}

const poly_ring *point_ring(const rq_point *point)
{
    return point->ring;
}

const fmpq *point_rational(const rq_point *point, slong variable)
{
    const coordinate *x = &point->coordinates[variable];
    return x->has_own && algebraic_is_rational(&x->own) ? x->own.interval.low : NULL;
}

void point_enclose(arb_t ball, rq_point *point, slong variable, slong bits)
{
    coordinate *x = &point->coordinates[variable];
    if (x->has_own) {
        algebraic_enclose(ball, &x->own, bits + 1);
    } else {
        family_enclose(point, bits);
        arb_set(ball, x->ball);
    }
}

rq_status point_coordinate(algebraic *value, rq_point *point, slong variable, rq_context *context)
{
    coordinate *x = &point->coordinates[variable];
    rq_status status = x->has_own ? RQ_OK : family_define_coordinate(point, variable, context);
    if (status == RQ_OK)
        algebraic_set(value, &x->own);
    return status;
}

void rational_simplest_in_ball(fmpq_t simplest, const arb_t ball)
{
    arf_t end;
    fmpq_t high;
    arf_init(end);
    fmpq_init(high);
    arb_get_ubound_arf(end, ball, ARF_PREC_EXACT);
    arf_get_fmpq(high, end);
    arb_get_lbound_arf(end, ball, ARF_PREC_EXACT);
    arf_get_fmpq(simplest, end);
    rational_simplest_between(simplest, simplest, high);
    arf_clear(end);
    fmpq_clear(high);
}

static int compare_balls(rq_point *left, rq_point *right, slong variable, slong bits)
{
    arb_t first;
    arb_t second;
    arb_init(first);
    arb_init(second);
    point_enclose(first, left, variable, bits);
    point_enclose(second, right, variable, bits);
    int order = arb_gt(first, second) - arb_lt(first, second);
    arb_clear(first);
    arb_clear(second);
    return order;
}

static rq_status compare_exactly(int *order, rq_point *left, rq_point *right, slong variable,
                                 rq_context *context)
{
    coordinate *first = &left->coordinates[variable];
    coordinate *second = &right->coordinates[variable];
    rq_status status = first->has_own ? RQ_OK : family_define_coordinate(left, variable, context);
    if (status == RQ_OK && !second->has_own)
        status = family_define_coordinate(right, variable, context);
    if (status == RQ_OK)
        *order = algebraic_compare(&first->own, &second->own);
    return status;
}

rq_status point_compare(int *order, rq_point *left, rq_point *right, rq_context *context)
{
    bool same_root =
        rq_point_same_parametrization(left, right) && algebraic_compare(&left->root, &right->root) == 0;
    rq_status status = RQ_OK;
    *order = 0;
    for (slong i = 0; i < left->ring->count && *order == 0 && status == RQ_OK; i++) {
        const coordinate *first = &left->coordinates[i];
        const coordinate *second = &right->coordinates[i];
        if (same_root && first->member >= 0 && first->member == second->member)
            continue;
        if (!first->has_own || !second->has_own)
            *order = compare_balls(left, right, i, COMPARE_BITS);
        if (*order == 0)
            status = compare_exactly(order, left, right, i, context);
    }
    return status;
}

bool rq_point_same_parametrization(const rq_point *left, const rq_point *right)
{
    return left->family != NULL && left->family == right->family;
}

size_t rq_point_size(const rq_point *point)
{
    return (size_t)point->ring->count;
}

const char *rq_point_variable(const rq_point *point, size_t index)
{
    return point->ring->names[index];
}

void point_list_init(point_list *list)
{
    *list = (point_list){NULL, 0, 0};
}

void point_list_clear(point_list *list)
{
    for (slong i = 0; i < list->count; i++)
        rq_point_free(list->items[i]);
    flint_free(list->items);
    point_list_init(list);
}

void point_list_push(point_list *list, rq_point *point)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = point;
}

typedef struct {
    const poly_ring *ring;
    point_family *family;
    algebraic_list roots;
    rq_point **members;
} family_members;

static rq_status make_member(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    family_members *all = data;
    algebraic *root = all->roots.items + index;
    /* Polynomials tend to vanish at rational points, where a zero is far cheaper to prove. */
    algebraic_recognise_rational(root, RATIONAL_ROOT_BITS);
    all->members[index] = point_from_family(all->ring, all->family, root);
    return RQ_OK;
}

rq_status point_list_add_family(point_list *list, const poly_ring *ring, point_family *family,
                                rq_context *context)
{
    family_members all = {.ring = ring, .family = family};
    algebraic_list_init(&all.roots);
    rq_status status = algebraic_list_add_roots(&all.roots, family->poly, context);
    all.members = array_new(rq_point *, all.roots.count);
    if (status == RQ_OK)
        status = parallel_if(roots_are_costly(family->poly), all.roots.count, make_member, &all, context);
    for (slong i = 0; i < all.roots.count; i++)
        if (all.members[i] != NULL)
            point_list_push(list, all.members[i]);
    flint_free(all.members);
    algebraic_list_clear(&all.roots);
    return status;
}
