/* Groebner bases over Q, elimination and saturation: all are the members of a reduced basis that are
 * free of a first block of variables. */
#include "ideal/decompose/elimination.h"

#include "base/array.h"
#include "ideal/f4/harvest.h"
#include "ideal/ideal.h"

static void append_inverse_relation(poly_set *polys, const fmpz_mpoly_t inverted, const poly_ring *from,
                                    const slong *target)
{
    const poly_ring *ring = polys->ring;
    fmpz_mpoly_struct *relation = poly_set_push(polys);
    fmpz_mpoly_t inverse;
    fmpz_mpoly_init(inverse, ring->z);
    fmpz_mpoly_gen(inverse, 0, ring->z);
    poly_map(relation, ring, inverted, from, target);
    fmpz_mpoly_mul(relation, relation, inverse, ring->z);
    fmpz_mpoly_sub_ui(relation, relation, 1, ring->z);
    fmpz_mpoly_clear(inverse, ring->z);
}

void arrangement_init(arrangement *arranged, const poly_set *generators, const bool *first,
                      const fmpz_mpoly_t inverted)
{
    const poly_ring *from = generators->ring;
    slong *target = array_new(slong, from->count);
    slong count = inverted != NULL;
    arranged->original = array_new(slong, from->count + 1);
    arranged->original[0] = -1;
    for (int front = 1; front >= 0; front--) {
        arranged->block = count;
        for (slong v = 0; v < from->count; v++) {
            if ((first != NULL && first[v]) != front)
                continue;
            arranged->original[count] = v;
            target[v] = count++;
        }
    }
    poly_ring *ring = ring_new(count, NULL);
    poly_set_init(&arranged->polys, ring);
    for (slong i = 0; i < generators->count; i++)
        poly_map(poly_set_push(&arranged->polys), ring, generators->items + i, from, target);
    if (inverted != NULL)
        append_inverse_relation(&arranged->polys, inverted, from, target);
    ring_release(ring);
    flint_free(target);
}

void arrangement_clear(arrangement *arranged)
{
    poly_set_clear(&arranged->polys);
    flint_free(arranged->original);
}

static rq_status choose_eliminants(harvest_list *wanted, f4 *engine, const poly_system *system, void *data,
                                   rq_context *context)
{
    (void)system;
    (void)data;
    slong count = f4_eliminant_count(engine);
    rq_status status = f4_reduce_basis(engine, count, context);
    for (slong i = 0; i < count; i++)
        harvest_add(wanted, engine->basis[i].poly, engine->polys[engine->basis[i].poly].length);
    return status;
}

/* Replaces `result` by what is chosen from the basis for the block order, with the block set to 1. */
static rq_status harvest_block(poly_set *result, arrangement *arranged, harvest_choice *choose,
                               rq_context *context)
{
    poly_system system;
    poly_set polys;
    fmpz_t denominator;
    poly_set_init(&polys, result->ring);
    fmpz_init(denominator);
    for (slong v = 0; v < arranged->block; v++)
        arranged->original[v] = -1;
    rq_status status = system_init(&system, &arranged->polys, 0, context);
    system.block = arranged->block;
    if (status == RQ_OK)
        status = harvest(&polys, denominator, &system, arranged->original, choose, NULL, context);
    for (slong i = 0; i < polys.count; i++)
        poly_normalize(polys.items + i, polys.ring);
    if (status == RQ_OK)
        poly_set_swap(result, &polys);
    fmpz_clear(denominator);
    poly_set_clear(&polys);
    system_clear(&system);
    return status;
}

rq_status ideal_saturate(poly_set *result, const poly_set *generators, const fmpz_mpoly_t poly,
                         const bool *eliminated, rq_context *context)
{
    arrangement arranged;
    arrangement_init(&arranged, generators, eliminated, poly);
    rq_status status = harvest_block(result, &arranged, choose_eliminants, context);
    arrangement_clear(&arranged);
    return status;
}

rq_status ideal_eliminate(poly_set *result, const poly_set *generators, const bool *eliminated,
                          rq_context *context)
{
    return ideal_saturate(result, generators, NULL, eliminated, context);
}

rq_status ideal_groebner(poly_set *basis, const poly_set *generators, rq_context *context)
{
    return ideal_eliminate(basis, generators, NULL, context);
}

/* Compares the parts of two monomials in the first block. */
static bool block_divides(const monomial_table *table, monomial divisor, monomial multiple)
{
    for (slong v = 0; v < table->block; v++)
        if (monomial_exponents(table, divisor)[v] > monomial_exponents(table, multiple)[v])
            return false;
    return true;
}

/* The members that make a minimal basis over the field of the second block, and their leading terms
 * as polynomials in the first. */
static rq_status choose_leading_coefficients(harvest_list *wanted, f4 *engine, const poly_system *system,
                                             void *data, rq_context *context)
{
    (void)system;
    (void)data;
    const monomial_table *table = &engine->monomials;
    rq_status status = f4_reduce_basis(engine, engine->basis_count, context);
    for (slong i = 0; i < engine->basis_count; i++) {
        const f4_member *member = engine->basis + i;
        slong first_divisor = 0;
        while (!block_divides(table, engine->basis[first_divisor].lead, member->lead))
            first_divisor++;
        slong length = 1;
        while (length < engine->polys[member->poly].length &&
               block_divides(table, member->lead, f4_terms(engine, member->poly)[length]))
            length++;
        if (first_divisor == i)
            harvest_add(wanted, member->poly, length);
    }
    return status;
}

rq_status ideal_leading_coefficients(poly_set *factors, const poly_set *generators, const bool *independent,
                                     rq_context *context)
{
    const poly_ring *ring = generators->ring;
    bool *dependent = array_new(bool, ring->count);
    for (slong v = 0; v < ring->count; v++)
        dependent[v] = !independent[v];
    arrangement arranged;
    poly_set coefficients;
    arrangement_init(&arranged, generators, dependent, NULL);
    poly_set_init(&coefficients, ring);
    rq_status status = harvest_block(&coefficients, &arranged, choose_leading_coefficients, context);
    if (status == RQ_OK)
        poly_set_truncate(factors, 0);
    for (slong i = 0; i < coefficients.count && status == RQ_OK; i++) {
        if (poly_set_find(&coefficients, coefficients.items + i) == i)
            poly_set_insert_factors(factors, coefficients.items + i);
        status = context_poll(context);
    }
    poly_set_clear(&coefficients);
    arrangement_clear(&arranged);
    flint_free(dependent);
    return status;
}
