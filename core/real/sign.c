/* What points and towers share on the way to a sign. */
#include "real/sign.h"

#include "base/array.h"
#include "base/poly.h"

enum { POWER_TABLE_LIMIT = 256 };

/* The powers of one coordinate: all up to the degree, or if that is too many the first two and a spare. */
typedef struct {
    arb_ptr powers;
    slong count;
} power_table;

static arb_srcptr power_of(const power_table *table, ulong exponent, slong precision)
{
    if (exponent < (ulong)table->count)
        return table->powers + exponent;
    arb_pow_ui(table->powers + table->count, table->powers + 1, exponent, precision);
    return table->powers + table->count;
}

/* Terms that differ only in the last variable with a table follow one another, so each such run costs
 * one product of balls for each other variable. */
static void sum_terms(arb_ptr sums, const fmpz_mpoly_t poly, const power_table *tables, slong variable,
                      slong precision, const poly_ring *ring)
{
    slong last = ring->count - 1;
    while (last >= 0 && tables[last].count == 0)
        last--;
    ulong *exponents = array_new(ulong, 2 * ring->count + 1);
    ulong *next = exponents + ring->count;
    arb_t run;
    arb_init(run);
    fmpz_mpoly_get_term_exp_ui(next, poly, 0, ring->z);
    for (slong term = 0; term < poly->length; term++) {
        memcpy(exponents, next, (size_t)ring->count * sizeof *next);
        if (last < 0)
            arb_add_fmpz(run, run, poly->coeffs + term, precision);
        else
            arb_addmul_fmpz(run, power_of(tables + last, exponents[last], precision), poly->coeffs + term,
                            precision);
        bool continues = term + 1 < poly->length;
        if (continues)
            fmpz_mpoly_get_term_exp_ui(next, poly, term + 1, ring->z);
        for (slong i = 0; i < ring->count && continues; i++)
            continues = i == last || next[i] == exponents[i];
        if (continues)
            continue;
        for (slong i = 0; i < last; i++) {
            if (tables[i].count > 0 && exponents[i] > 0)
                arb_mul(run, run, power_of(tables + i, exponents[i], precision), precision);
        }
        arb_ptr sum = sums + (variable < 0 ? 0 : exponents[variable]);
        arb_add(sum, sum, run, precision);
        arb_zero(run);
    }
    arb_clear(run);
    flint_free(exponents);
}

void poly_coefficients_on_box(arb_ptr values, const fmpz_mpoly_t poly, slong variable, arb_srcptr box,
                              slong precision, const poly_ring *ring)
{
    slong *degrees = array_new(slong, ring->count + 1);
    power_table *tables = array_new(power_table, ring->count);
    fmpz_mpoly_degrees_si(degrees, poly, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        if (degrees[i] <= 0 || i == variable)
            continue;
        tables[i].count = degrees[i] < POWER_TABLE_LIMIT || degrees[i] < poly->length ? degrees[i] + 1 : 2;
        tables[i].powers = _arb_vec_init(tables[i].count + 1);
        _arb_vec_set_powers(tables[i].powers, box + i, tables[i].count, precision);
    }
    _arb_vec_zero(values, variable < 0 ? 1 : degrees[variable] + 1);
    if (poly->length > 0)
        sum_terms(values, poly, tables, variable, precision, ring);
    for (slong i = 0; i < ring->count; i++) {
        if (tables[i].count > 0)
            _arb_vec_clear(tables[i].powers, tables[i].count + 1);
    }
    flint_free(tables);
    flint_free(degrees);
}

void poly_on_box(arb_t value, const fmpz_mpoly_t poly, arb_srcptr box, slong precision, const poly_ring *ring)
{
    poly_coefficients_on_box(value, poly, -1, box, precision, ring);
}

rq_status sign_truncate(int *sign, fmpz_mpoly_t poly, slong variable, const sign_oracle *at,
                        rq_context *context)
{
    const poly_ring *ring = at->ring;
    *sign = poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs);
    if (fmpz_mpoly_is_fmpz_poly(poly, variable, ring->z))
        return RQ_OK;
    fmpz_mpoly_t leading;
    fmpz_mpoly_init(leading, ring->z);
    rq_status status = RQ_OK;
    for (*sign = 0; status == RQ_OK && *sign == 0 && poly->length > 0;) {
        poly_leading_coefficient(leading, poly, variable, ring);
        status = at->sign(sign, at->point, leading, context);
        if (status == RQ_OK && *sign == 0)
            poly_drop_leading(poly, variable, ring);
    }
    fmpz_mpoly_clear(leading, ring->z);
    return status;
}
