/* Normal forms and multiplication matrices over Q. */
#include "base/array.h"
#include "ideal/f4/harvest.h"
#include "ideal/f4/staircase.h"
#include "ideal/ideal.h"
#include "ideal/solve/powers.h"

static rq_status choose_remainder(harvest_list *wanted, f4 *engine, const poly_system *system, void *data,
                                  rq_context *context)
{
    (void)data;
    f4_multiple row = {MONOMIAL_ONE, system_extra_poly(system)};
    uint32_t remainder = 0;
    rq_status status = f4_normal_forms(&remainder, engine, &row, 1, context);
    if (status == RQ_OK)
        harvest_add(wanted, remainder, engine->polys[remainder].length);
    return status;
}

rq_status ideal_normal_form(fmpz_mpoly_t remainder, fmpz_t denominator, const poly_set *generators,
                            const fmpz_mpoly_t poly, rq_context *context)
{
    poly_system system;
    poly_set found;
    poly_set_init(&found, generators->ring);
    rq_status status = system_init_with(&system, generators, poly, 0, context);
    if (status == RQ_OK)
        status = harvest(&found, denominator, &system, NULL, choose_remainder, NULL, context);
    if (status == RQ_OK)
        fmpz_mpoly_swap(remainder, found.items, found.ring->z);
    poly_set_clear(&found);
    system_clear(&system);
    return status;
}

static void export_monomials(poly_set *monomials, const monomial_list *standard, const monomial_table *table)
{
    ulong *exponents = array_new(ulong, table->variable_count + 1);
    poly_set_truncate(monomials, 0);
    for (slong i = 0; i < standard->count; i++) {
        monomial_get_exponents(exponents, table, standard->items[i]);
        fmpz_mpoly_push_term_ui_ui(poly_set_push(monomials), 1, exponents, monomials->ring->z);
    }
    flint_free(exponents);
}

/* `data` gets the standard monomials. */
static rq_status choose_products(harvest_list *wanted, f4 *engine, const poly_system *system, void *data,
                                 rq_context *context)
{
    if (!staircase_is_finite(engine))
        return context_fail(context, RQ_UNSUPPORTED, "the system has infinitely many complex solutions");
    power_space space = {0};
    monomial_list *standard = &space.support;
    rq_status status = staircase_monomials(standard, engine, context);
    if (status == RQ_OK)
        status = power_space_multiply(&space, engine, system_extra_poly(system), standard->items,
                                      standard->count, context);
    for (slong i = 0; i < standard->count && status == RQ_OK; i++) {
        uint32_t product = *monomial_map_at(&space.product_of, standard->items[i]);
        harvest_add(wanted, product, engine->polys[product].length);
    }
    export_monomials(data, standard, &engine->monomials);
    power_space_clear(&space);
    return status;
}

static void fill_matrix(fmpq_mat_t matrix, const poly_set *products, const fmpz_t denominator,
                        const poly_set *monomials)
{
    fmpq_mat_clear(matrix);
    fmpq_mat_init(matrix, monomials->count, monomials->count);
    for (slong i = 0; i < monomials->count; i++)
        for (slong j = 0; j < monomials->count; j++) {
            fmpq *entry = fmpq_mat_entry(matrix, i, j);
            fmpz_mpoly_get_coeff_fmpz_monomial(fmpq_numref(entry), products->items + i, monomials->items + j,
                                               monomials->ring->z);
            fmpq_div_fmpz(entry, entry, denominator);
        }
}

rq_status ideal_quotient_algebra(poly_set *monomials, fmpq_mat_t matrix, const poly_set *generators,
                                 const fmpz_mpoly_t value, rq_context *context)
{
    poly_system system;
    poly_set products;
    fmpz_t denominator;
    poly_set_init(&products, generators->ring);
    fmpz_init(denominator);
    rq_status status = system_init_with(&system, generators, value, 0, context);
    if (status == RQ_OK)
        status = harvest(&products, denominator, &system, NULL, choose_products, monomials, context);
    if (status == RQ_OK)
        fill_matrix(matrix, &products, denominator, monomials);
    fmpz_clear(denominator);
    poly_set_clear(&products);
    system_clear(&system);
    return status;
}
