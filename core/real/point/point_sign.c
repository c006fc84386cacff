/* The exact sign of a polynomial at a point.
 *
 * Balls settle every nonzero value sooner or later, so algebra only has to recognise zero. Within a
 * family that is a divisibility. Between independent coordinates it is Liouville's inequality: a
 * nonzero algebraic number of known degree and height cannot be arbitrarily small. */
#include "base/array.h"
#include "real/point/point_data.h"
#include "real/roots/roots_search.h"

enum { FIRST_BITS = 64, BITS_BEFORE_ALGEBRA = 160, POWER_TABLE_LIMIT = 256 };

/* The powers of one coordinate: all up to the degree, or only the first two if that is too many. */
typedef struct {
    arb_ptr powers;
    slong count;
} power_table;

static void multiply_by_power(arb_t product, const power_table *table, ulong exponent, slong precision)
{
    if (exponent < (ulong)table->count) {
        arb_mul(product, product, table->powers + exponent, precision);
        return;
    }
    arb_t power;
    arb_init(power);
    arb_pow_ui(power, table->powers + 1, exponent, precision);
    arb_mul(product, product, power, precision);
    arb_clear(power);
}

void poly_on_box(arb_t sum, const fmpz_mpoly_t poly, arb_srcptr box, slong precision, const poly_ring *ring)
{
    slong *exponents = array_new(slong, ring->count + 1);
    power_table *tables = array_new(power_table, ring->count);
    arb_t term;
    arb_init(term);
    fmpz_mpoly_degrees_si(exponents, poly, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        if (exponents[i] <= 0)
            continue;
        tables[i].count = exponents[i] < POWER_TABLE_LIMIT ? exponents[i] + 1 : 2;
        tables[i].powers = _arb_vec_init(tables[i].count);
        _arb_vec_set_powers(tables[i].powers, box + i, tables[i].count, precision);
    }
    arb_zero(sum);
    for (slong k = 0; k < poly->length; k++) {
        fmpz_mpoly_get_term_exp_si(exponents, poly, k, ring->z);
        arb_set_round_fmpz(term, poly->coeffs + k, precision);
        for (slong i = 0; i < ring->count; i++)
            if (exponents[i] > 0)
                multiply_by_power(term, &tables[i], (ulong)exponents[i], precision);
        arb_add(sum, sum, term, precision);
    }
    for (slong i = 0; i < ring->count; i++)
        if (tables[i].count > 0)
            _arb_vec_clear(tables[i].powers, tables[i].count);
    arb_clear(term);
    flint_free(tables);
    flint_free(exponents);
}

static void evaluate(arb_t value, rq_point *point, const fmpz_mpoly_t poly, slong bits)
{
    const poly_ring *ring = point->ring;
    bool *used = array_new(bool, ring->count);
    arb_ptr box = _arb_vec_init(ring->count);
    poly_mark_variables(used, poly, ring);
    for (slong i = 0; i < ring->count; i++)
        if (used[i])
            point_enclose(box + i, point, i, bits);
    poly_on_box(value, poly, box, bits + FIRST_BITS, ring);
    _arb_vec_clear(box, ring->count);
    flint_free(used);
}

/* Raises the precision until the sign shows, or the value is below 2^-zero_bits and counts as zero,
 * or the precision passes `last_bits`. The last two give 0. */
static rq_status sign_from_balls(int *sign, rq_point *point, const fmpz_mpoly_t poly, slong last_bits,
                                 slong zero_bits, rq_context *context)
{
    arb_t value;
    mag_t size;
    arb_init(value);
    mag_init(size);
    rq_status status = RQ_OK;
    *sign = 0;
    for (slong bits = FIRST_BITS; bits <= last_bits && status == RQ_OK; bits = 2 * bits + FIRST_BITS / 2) {
        evaluate(value, point, poly, bits);
        *sign = arb_is_positive(value) - arb_is_negative(value);
        arb_get_mag(size, value);
        if (*sign != 0 || mag_cmp_2exp_si(size, -zero_bits) < 0)
            break;
        status = real_poll(context);
    }
    arb_clear(value);
    mag_clear(size);
    return status;
}

/* If the coordinates have degrees d_i and D is their product, a nonzero value is at least
 * length(poly)^-D times the product of measure_i^(-D degree_i(poly) / d_i). */
static slong liouville_bits(const rq_point *point, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = point->ring;
    double field_degree = 1;
    double height = (double)FLINT_ABS(fmpz_mpoly_max_bits(poly)) + FLINT_BIT_COUNT((ulong)poly->length) + 1;
    for (slong i = 0; i < ring->count; i++) {
        slong degree = fmpz_mpoly_degree_si(poly, i, ring->z);
        if (degree <= 0)
            continue;
        const fmpz_poly_struct *defining = algebraic_poly(&point->coordinates[i].own);
        double measure =
            (double)FLINT_ABS(fmpz_poly_max_bits(defining)) + FLINT_BIT_COUNT((ulong)defining->length);
        field_degree *= (double)fmpz_poly_degree(defining);
        height += measure * (double)degree / (double)fmpz_poly_degree(defining);
    }
    const double beyond_reach = 1e18;
    return (slong)FLINT_MIN(field_degree * height, beyond_reach) + 1;
}

/* Substitutes the rational coordinates; those of the family only if asked to. */
static void specialize(fmpz_mpoly_t poly, const rq_point *point, bool members_too)
{
    for (slong i = 0; i < point->ring->count; i++) {
        const fmpq *value = point_rational(point, i);
        if (value != NULL && (members_too || point->coordinates[i].member < 0) &&
            fmpz_mpoly_degree_si(poly, i, point->ring->z) > 0)
            poly_specialize(poly, poly, i, value, point->ring);
    }
}

/* The variables of a polynomial, by the kind of their coordinates. */
typedef struct {
    slong all;
    slong rational;
    slong members;
    slong last;
} census;

static census count_variables(const rq_point *point, const fmpz_mpoly_t poly)
{
    census result = {0, 0, 0, -1};
    slong *degrees = array_new(slong, point->ring->count + 1);
    fmpz_mpoly_degrees_si(degrees, poly, point->ring->z);
    for (slong i = 0; i < point->ring->count; i++) {
        if (degrees[i] <= 0)
            continue;
        result.all++;
        result.rational += point_rational(point, i) != NULL;
        result.members += point->coordinates[i].member >= 0;
        result.last = i;
    }
    flint_free(degrees);
    return result;
}

static int sign_at_rationals(const rq_point *point, const fmpz_mpoly_t poly)
{
    fmpq *values = array_new(fmpq, point->ring->count + 1);
    for (slong i = 0; i <= point->ring->count; i++) {
        const fmpq *value = i < point->ring->count ? point_rational(point, i) : NULL;
        values[i] = value != NULL ? *value : (fmpq){0, 1}; /* borrowed, not copied */
    }
    int sign = poly_sign_at(poly, values, point->ring);
    flint_free(values);
    return sign;
}

static int sign_in_one_variable(rq_point *point, const fmpz_mpoly_t poly, slong variable)
{
    fmpz_poly_t univariate;
    fmpz_poly_init(univariate);
    fmpz_mpoly_get_fmpz_poly(univariate, poly, variable, point->ring->z);
    int sign = algebraic_sign_of(univariate, &point->coordinates[variable].own);
    fmpz_poly_clear(univariate);
    return sign;
}

static rq_status sign_at_independent(int *sign, rq_point *point, fmpz_mpoly_t poly, rq_context *context)
{
    rq_status status = RQ_OK;
    bool several = count_variables(point, poly).all > 1;
    for (slong i = 0; i < point->ring->count && status == RQ_OK; i++) {
        if (fmpz_mpoly_degree_si(poly, i, point->ring->z) <= 0)
            continue;
        if (!point->coordinates[i].has_own)
            status = family_define_coordinate(point, i, context);
        if (status == RQ_OK && several)
            algebraic_minimize(&point->coordinates[i].own);
    }
    if (status != RQ_OK)
        return status;
    specialize(poly, point, true);
    census variables = count_variables(point, poly);
    if (variables.all > 1)
        return sign_from_balls(sign, point, poly, WORD_MAX, liouville_bits(point, poly), context);
    *sign = variables.all == 0 ? sign_at_rationals(point, poly)
                               : sign_in_one_variable(point, poly, variables.last);
    return RQ_OK;
}

static rq_status sign_by_algebra(int *sign, rq_point *point, const fmpz_mpoly_t poly, rq_context *context)
{
    fmpz_mpoly_t reduced;
    fmpz_mpoly_init(reduced, point->ring->z);
    fmpz_mpoly_set(reduced, poly, point->ring->z);
    specialize(reduced, point, false);
    census variables = count_variables(point, reduced);
    rq_status status = RQ_OK;
    if (variables.members == 0 || variables.members < variables.all)
        status = sign_at_independent(sign, point, reduced, context);
    else if (family_member_is_zero(point, reduced))
        *sign = 0;
    else
        status = sign_from_balls(sign, point, reduced, WORD_MAX, WORD_MAX, context);
    fmpz_mpoly_clear(reduced, point->ring->z);
    return status;
}

rq_status point_sign(int *sign, rq_point *point, const fmpz_mpoly_t poly, rq_context *context)
{
    census variables = count_variables(point, poly);
    if (variables.rational == variables.all) {
        *sign = sign_at_rationals(point, poly);
        return RQ_OK;
    }
    rq_status status = sign_from_balls(sign, point, poly, BITS_BEFORE_ALGEBRA, WORD_MAX, context);
    if (status == RQ_OK && *sign == 0)
        status = sign_by_algebra(sign, point, poly, context);
    return status;
}

static bool box_avoids(rq_point *point, arb_ptr box, const poly_set *walls, slong bits)
{
    for (slong i = 0; i < point->ring->count; i++) {
        point_enclose(box + i, point, i, bits);
        arb_add_error_2exp_si(box + i, -bits);
    }
    arb_t value;
    arb_init(value);
    bool avoids = true;
    for (slong i = 0; i < walls->count && avoids; i++) {
        poly_on_box(value, walls->items + i, box, bits + FIRST_BITS, point->ring);
        avoids = !arb_contains_zero(value);
    }
    arb_clear(value);
    return avoids;
}

rq_status point_round(rq_point *point, const poly_set *walls, rq_context *context)
{
    slong count = point->ring->count;
    arb_ptr box = _arb_vec_init(count + 1);
    fmpq_t value;
    fmpq_init(value);
    rq_status status = RQ_OK;
    for (slong bits = 2; status == RQ_OK && !box_avoids(point, box, walls, bits); bits += bits / 2)
        status = real_poll(context);
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        rational_simplest_in_ball(value, box + i);
        point_set_rational(point, i, value);
    }
    if (status == RQ_OK) {
        point_family_release(point->family);
        point->family = NULL;
    }
    fmpq_clear(value);
    _arb_vec_clear(box, count + 1);
    return status;
}
