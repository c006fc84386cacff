/* The line over a tower: Lazard's evaluation of each polynomial, and their roots merged in order. */
#include "real/tower/tower_node.h"

#include "base/array.h"
#include "real/sign.h"

static rq_status sign_at_tower(int *sign, void *point, const fmpz_mpoly_t poly, rq_context *context)
{
    return tower_sign(sign, point, poly, context);
}

/* Whether `poly` is zero at the point for all values of the variables from `first` on that it lacks. */
static rq_status vanishes_identically(bool *vanishes, tower *point, const fmpz_mpoly_t poly, slong first,
                                      rq_context *context)
{
    const poly_ring *ring = point->ring;
    while (first < ring->count &&
           (tower_find(point, first) != NULL || fmpz_mpoly_degree_si(poly, first, ring->z) < 1))
        first++;
    rq_status status = RQ_OK;
    if (first == ring->count) {
        int sign = 0;
        status = tower_sign(&sign, point, poly, context);
        *vanishes = sign == 0;
        return status;
    }
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, ring->z);
    *vanishes = true;
    for (slong k = fmpz_mpoly_degree_si(poly, first, ring->z); k >= 0 && *vanishes && status == RQ_OK; k--) {
        poly_coefficient(coefficient, poly, first, k, ring);
        status = vanishes_identically(vanishes, point, coefficient, first + 1, context);
    }
    fmpz_mpoly_clear(coefficient, ring->z);
    return status;
}

/* Dividing by the highest power of (x - a) and putting x = a is, up to a factorial, differentiating until
 * the result does not vanish there. */
static rq_status differentiate_upward(fmpz_mpoly_t poly, tower *point, rq_context *context)
{
    if (point->base == NULL)
        return RQ_OK;
    rq_status status = differentiate_upward(poly, point->base, context);
    while (status == RQ_OK && fmpz_mpoly_degree_si(poly, point->variable, point->ring->z) > 0) {
        bool vanishes = false;
        status = vanishes_identically(&vanishes, point, poly, 0, context);
        if (status != RQ_OK || !vanishes)
            break;
        fmpz_mpoly_derivative(poly, poly, point->variable, point->ring->z);
    }
    return status;
}

rq_status tower_residue(fmpz_mpoly_t residue, tower *base, slong variable, const fmpz_mpoly_t poly,
                        rq_context *context)
{
    (void)variable;
    fmpz_mpoly_set(residue, poly, base->ring->z);
    return differentiate_upward(residue, base, context);
}

/* The roots of the residue. `sign` is that of `poly` above all of them. */
static rq_status residue_roots(tower_root_list *roots, int *sign, tower *base, slong variable,
                               const fmpz_mpoly_t poly, rq_context *context)
{
    sign_oracle signs = {base->ring, base, sign_at_tower};
    fmpz_mpoly_t reduced;
    fmpz_mpoly_init(reduced, base->ring->z);
    tower_specialize(reduced, base, poly);
    rq_status status = sign_truncate(sign, reduced, variable, &signs, context);
    if (status == RQ_OK && *sign == 0) {
        fmpz_mpoly_t residue;
        fmpz_mpoly_init(residue, base->ring->z);
        status = tower_residue(residue, base, variable, poly, context);
        tower_specialize(reduced, base, residue);
        int residue_sign;
        if (status == RQ_OK)
            status = sign_truncate(&residue_sign, reduced, variable, &signs, context);
        fmpz_mpoly_clear(residue, base->ring->z);
    }
    if (status == RQ_OK)
        status = tower_roots(roots, base, variable, reduced, context);
    fmpz_mpoly_clear(reduced, base->ring->z);
    return status;
}

enum { NO_ROOT, EVEN_ROOT, ODD_ROOT };

typedef struct {
    tower *point;
    unsigned char *roots; /* for each polynomial */
} section;

typedef struct {
    section *items;
    slong count;
    slong capacity;
} section_list;

/* Keeps the cheaper of two descriptions of one root, neither of which has anything above it yet. */
static void keep_simpler(section *kept, tower *other, slong common)
{
    tower *first = kept->point;
    if (first->relative == NULL) {
        if (other->relative != NULL || algebraic_is_rational(&first->value))
            return;
        if (!algebraic_is_rational(&other->value) &&
            algebraic_poly(&other->value)->length >= algebraic_poly(&first->value)->length)
            return;
    } else if (other->relative != NULL) {
        bool switches = other->degree < first->degree;
        tower *better = switches ? other : first;
        if (common > 0 && common < better->degree) {
            better->degree = common;
            poly_mark_variables(better->relative->depends, (switches ? first : other)->relative->poly,
                                first->ring);
        }
        if (!switches)
            return;
    }
    kept->point = tower_retain(other);
    tower_release(first);
}

static rq_status insert_root(section_list *list, const tower_root *root, slong poly, slong poly_count,
                             rq_context *context)
{
    slong low = 0;
    slong high = list->count;
    int order = 1;
    slong common = 0;
    while (low < high && order != 0) {
        slong middle = (low + high) / 2;
        rq_status status =
            tower_compare_roots(&order, &common, root->point, list->items[middle].point, context);
        if (status != RQ_OK)
            return status;
        if (order < 0)
            high = middle;
        else
            low = middle + (order > 0);
    }
    if (order == 0) {
        keep_simpler(list->items + low, root->point, common);
    } else {
        array_reserve(list->items, list->capacity, list->count + 1);
        memmove(list->items + low + 1, list->items + low, (size_t)(list->count++ - low) * sizeof(section));
        list->items[low] = (section){tower_retain(root->point), array_new(unsigned char, poly_count)};
    }
    list->items[low].roots[poly] = root->multiplicity % 2 == 0 ? EVEN_ROOT : ODD_ROOT;
    return RQ_OK;
}

/* Takes over the sections. A sign changes, going down from `top_signs`, at each root of odd multiplicity. */
static void fill_stack(tower_stack *stack, section_list *list, const int *top_signs)
{
    slong width = stack->poly_count;
    stack->count = list->count;
    stack->sections = array_new(tower *, list->count);
    stack->is_root = array_new(bool, list->count *width);
    stack->signs = array_new(signed char, (2 * list->count + 1) * width);
    for (slong poly = 0; poly < width; poly++) {
        signed char sign = (signed char)top_signs[poly];
        stack->signs[2 * list->count * width + poly] = sign;
        for (slong i = list->count - 1; i >= 0; i--) {
            unsigned char root = list->items[i].roots[poly];
            stack->is_root[i * width + poly] = root != NO_ROOT;
            stack->signs[(2 * i + 1) * width + poly] = (signed char)(root == NO_ROOT ? sign : 0);
            sign = (signed char)(root == ODD_ROOT ? -sign : sign);
            stack->signs[2 * i * width + poly] = sign;
        }
    }
    for (slong i = 0; i < list->count; i++) {
        stack->sections[i] = list->items[i].point;
        flint_free(list->items[i].roots);
    }
    rq_free(list->items);
}

rq_status tower_stack_init(tower_stack *stack, tower *base, slong variable, const fmpz_mpoly_struct *polys,
                           slong count, rq_context *context)
{
    *stack = (tower_stack){.base = tower_retain(base), .variable = variable, .poly_count = count};
    section_list list = {0};
    tower_root_list roots = {0};
    int *top_signs = array_new(int, count);
    rq_status status = tower_settle(base, context);
    for (slong poly = 0; poly < count && status == RQ_OK; poly++) {
        status = context_poll(context);
        if (status == RQ_OK)
            status = residue_roots(&roots, top_signs + poly, base, variable, polys + poly, context);
        for (slong i = 0; i < roots.count; i++) {
            if (status == RQ_OK)
                status = insert_root(&list, roots.items + i, poly, count, context);
            tower_release(roots.items[i].point);
        }
        roots.count = 0;
    }
    fill_stack(stack, &list, top_signs);
    rq_free(roots.items);
    flint_free(top_signs);
    return status;
}

void tower_stack_clear(tower_stack *stack)
{
    for (slong i = 0; i < stack->count; i++)
        tower_release(stack->sections[i]);
    tower_release(stack->base);
    rq_free(stack->sections);
    rq_free(stack->is_root);
    rq_free(stack->signs);
    *stack = (tower_stack){0};
}

rq_status tower_stack_sample(tower **sample, const tower_stack *stack, slong cell, rq_context *context)
{
    slong above = cell / 2;
    if (cell % 2 == 1) {
        *sample = tower_retain(stack->sections[above]);
        return RQ_OK;
    }
    fmpq_t value;
    fmpq_init(value);
    rq_status status = tower_between(value, above > 0 ? stack->sections[above - 1] : NULL,
                                     above < stack->count ? stack->sections[above] : NULL, context);
    *sample = status == RQ_OK ? tower_extend(stack->base, stack->variable, value) : NULL;
    fmpq_clear(value);
    return status;
}
