/* The calls of realqe/sample.h. */
#include "realqe/sample.h"

#include "base/array.h"
#include "formula/digest.h"
#include "formula/limits.h"
#include "formula/parse.h"
#include "sample/sample.h"
#include "sample/values.h"

struct rq_points {
    point_list list;
};

typedef struct {
    rq_number *number;
    bool critical;
    bool asymptotic;
} marked_value;

struct rq_values {
    marked_value *items;
    slong count;
};

static rq_status check_variables(const rq_formula *set, const poly_ring *space, rq_context *context)
{
    for (slong v = 0; v < space->count; v++) {
        if (space->names[v][0] == '\0')
            return context_fail(context, RQ_BAD_INPUT, "variables: a name is empty");
        if (ring_find(space, space->names[v]) != v)
            return context_fail(context, RQ_BAD_INPUT, "variables: %s is listed twice", space->names[v]);
    }
    const char *name = NULL;
    for (size_t i = 0; (name = rq_formula_variable(set, i)) != NULL; i++)
        if (ring_find(space, name) < 0)
            return context_fail(context, RQ_BAD_INPUT, "variables: %s is in the formula but is not listed",
                                name);
    return RQ_OK;
}

rq_status rq_sample(rq_points **points, const rq_formula *set, const char *const *variables, size_t count,
                    rq_context *context)
{
    if (rq_formula_has_quantifier(set))
        return context_fail(context, RQ_BAD_INPUT,
                            "formula: a set to sample has no quantifiers; eliminate them first");
    if (variables != NULL && count > LIMIT_VARIABLES)
        return context_fail(context, RQ_BAD_INPUT, "variables: there are more than %d", LIMIT_VARIABLES);
    poly_ring *space = variables == NULL ? ring_retain(set->ring) : ring_new((slong)count, variables);
    rq_status status = check_variables(set, space, context);
    if (status == RQ_OK && points != NULL) {
        rq_points *result = array_new(rq_points, 1);
        formula *mapped = formula_map(set, space, NULL);
        context_begin(context, digest_formula(0, mapped));
        status = sample_components(&result->list, mapped, context);
        formula_release(mapped);
        if (status == RQ_OK)
            status = point_list_recognise_rationals(&result->list, context);
        if (context_end(context, status) == RQ_OK)
            *points = result;
        else
            rq_points_free(result);
    }
    ring_release(space);
    return status;
}

size_t rq_points_count(const rq_points *points)
{
    return (size_t)points->list.count;
}

rq_point *rq_points_get(rq_points *points, size_t index)
{
    return points->list.items[index];
}

void rq_points_free(rq_points *points)
{
    if (points == NULL)
        return;
    point_list_clear(&points->list);
    flint_free(points);
}

/* The values of content * f, from those of f. */
static void scale_roots(fmpz_poly_t values, const fmpq_t content)
{
    fmpq_poly_t scaled;
    fmpq_t inverse;
    fmpq_poly_init(scaled);
    fmpq_init(inverse);
    fmpq_inv(inverse, content);
    fmpq_poly_set_fmpz_poly(scaled, values);
    fmpq_poly_rescale(scaled, scaled, inverse);
    fmpq_poly_get_numerator(values, scaled);
    fmpq_poly_clear(scaled);
    fmpq_clear(inverse);
}

/* The first `critical_count` roots are the critical values, and the others the asymptotic ones. */
static rq_values *merge_values(algebraic_list *roots, slong critical_count)
{
    slong total = roots->count;
    slong *positions = array_new(slong, total);
    algebraic_list_sort(roots, positions);
    rq_values *values = array_new(rq_values, 1);
    values->count = roots->count;
    values->items = array_new(marked_value, roots->count);
    for (slong i = 0; i < roots->count; i++)
        values->items[i].number = number_from_algebraic(&roots->items[i]);
    for (slong i = 0; i < total; i++) {
        values->items[positions[i]].critical |= i < critical_count;
        values->items[positions[i]].asymptotic |= i >= critical_count;
    }
    flint_free(positions);
    return values;
}

static rq_status find_values(rq_values **values, const fmpq_mpoly_t f, const poly_ring *ring,
                             rq_context *context)
{
    fmpz_poly_t poly;
    algebraic_list roots;
    fmpz_poly_init(poly);
    algebraic_list_init(&roots);
    context_begin(context, digest_poly(0, f->zpoly, ring));
    context_method(context, "generalized critical values");
    slong critical_count = 0;
    rq_status status = RQ_OK;
    for (int asymptotic = 0; asymptotic < 2 && status == RQ_OK; asymptotic++) {
        critical_count = roots.count;
        status = (asymptotic ? values_asymptotic : values_critical)(poly, f->zpoly, ring, context);
        scale_roots(poly, f->content);
        if (status == RQ_OK)
            status = algebraic_list_add_roots(&roots, poly, context);
    }
    if (status == RQ_OK)
        *values = merge_values(&roots, critical_count);
    algebraic_list_clear(&roots);
    fmpz_poly_clear(poly);
    return context_end(context, status);
}

rq_status rq_critical_values(rq_values **values, const char *polynomial, rq_context *context)
{
    fmpq_mpoly_t f;
    poly_ring *ring = NULL;
    rq_status status = polynomial_parse(f, &ring, polynomial, context);
    if (status != RQ_OK)
        return status;
    if (fmpq_mpoly_is_fmpq(f, ring->q))
        status = context_fail(context, RQ_BAD_INPUT, "it is constant, so every point is critical");
    else if (values != NULL)
        status = find_values(values, f, ring, context);
    fmpq_mpoly_clear(f, ring->q);
    ring_release(ring);
    return status;
}

size_t rq_values_count(const rq_values *values)
{
    return (size_t)values->count;
}

rq_number *rq_values_get(rq_values *values, size_t index)
{
    return values->items[index].number;
}

bool rq_values_is_critical(const rq_values *values, size_t index)
{
    return values->items[index].critical;
}

bool rq_values_is_asymptotic(const rq_values *values, size_t index)
{
    return values->items[index].asymptotic;
}

void rq_values_free(rq_values *values)
{
    if (values == NULL)
        return;
    for (slong i = 0; i < values->count; i++)
        rq_number_free(values->items[i].number);
    flint_free(values->items);
    flint_free(values);
}

rq_status rq_regular_point(rq_point **witness, const char *polynomial, rq_context *context)
{
    fmpq_mpoly_t f;
    poly_ring *ring = NULL;
    rq_status status = polynomial_parse(f, &ring, polynomial, context);
    if (status != RQ_OK)
        return status;
    if (fmpq_mpoly_is_zero(f, ring->q))
        status = context_fail(context, RQ_BAD_INPUT, "it is zero, so its zero set is not a hypersurface");
    if (status == RQ_OK && witness != NULL) {
        context_begin(context, digest_poly(0, f->zpoly, ring));
        status = context_end(context, values_regular_point(witness, f->zpoly, ring, context));
    }
    fmpq_mpoly_clear(f, ring->q);
    ring_release(ring);
    return status;
}
