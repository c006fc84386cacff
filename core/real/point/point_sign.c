/* The exact sign of a polynomial at a point.
 *
 * Balls settle every nonzero value sooner or later, so algebra only has to recognise zero. Within a
 * family that is a divisibility. Independent coordinates make a tower, which has the zero test. */
#include "base/array.h"
#include "base/poly.h"
#include "real/point/point_data.h"
#include "real/roots/roots_search.h"
#include "real/tower/tower.h"

enum { FIRST_BITS = 64, BITS_BEFORE_ALGEBRA = 160 };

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

/* Raises the precision until the sign shows, or gives 0 once the precision passes `last_bits`. */
static rq_status sign_from_balls(int *sign, rq_point *point, const fmpz_mpoly_t poly, slong last_bits,
                                 rq_context *context)
{
    arb_t value;
    arb_init(value);
    rq_status status = RQ_OK;
    *sign = 0;
    for (slong bits = FIRST_BITS; bits <= last_bits && *sign == 0 && status == RQ_OK;
         bits = 2 * bits + FIRST_BITS / 2) {
        evaluate(value, point, poly, bits);
        *sign = arb_is_positive(value) - arb_is_negative(value);
        status = *sign == 0 ? real_poll(context) : RQ_OK;
    }
    arb_clear(value);
    return status;
}

void point_specialize(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const rq_point *point, slong kept,
                      bool members_too)
{
    const fmpq **values = array_new(const fmpq *, point->ring->count);
    for (slong i = 0; i < point->ring->count; i++)
        values[i] =
            i != kept && (members_too || point->coordinates[i].member < 0) ? point_rational(point, i) : NULL;
    poly_specialize_some(out, poly, values, point->ring);
    flint_free(values);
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

static int sign_in_one_variable(rq_point *point, const fmpz_mpoly_t poly, slong variable)
{
    fmpz_poly_t univariate;
    fmpz_poly_init(univariate);
    fmpz_mpoly_get_fmpz_poly(univariate, poly, variable, point->ring->z);
    int sign = algebraic_sign_of(univariate, &point->coordinates[variable].own);
    fmpz_poly_clear(univariate);
    return sign;
}

/* One coordinate needs only a gcd, which spares the factoring that a tower begins with. */
static rq_status sign_at_independent(int *sign, rq_point *point, const fmpz_mpoly_t poly, rq_context *context)
{
    census variables = count_variables(point, poly);
    tower *used = tower_empty(point->ring);
    rq_status status = RQ_OK;
    for (slong i = 0; i < point->ring->count && status == RQ_OK; i++) {
        coordinate *x = &point->coordinates[i];
        if (fmpz_mpoly_degree_si(poly, i, point->ring->z) <= 0)
            continue;
        status = x->has_own ? RQ_OK : family_define_coordinate(point, i, context);
        if (status == RQ_OK && variables.all > 1)
            algebraic_minimize(&x->own);
        tower *base = used;
        used = tower_extend_algebraic(base, i, &x->own);
        tower_release(base);
    }
    if (status == RQ_OK && variables.all == 1)
        *sign = sign_in_one_variable(point, poly, variables.last);
    else if (status == RQ_OK)
        status = tower_sign(sign, used, poly, context);
    tower_release(used);
    return status;
}

static rq_status sign_by_algebra(int *sign, rq_point *point, const fmpz_mpoly_t reduced, rq_context *context)
{
    census variables = count_variables(point, reduced);
    if (variables.members == 0 || variables.members < variables.all)
        return sign_at_independent(sign, point, reduced, context);
    *sign = 0;
    return family_member_is_zero(point, reduced) ? RQ_OK
                                                 : sign_from_balls(sign, point, reduced, WORD_MAX, context);
}

rq_status point_sign(int *sign, rq_point *point, const fmpz_mpoly_t poly, rq_context *context)
{
    *sign = 0;
    if (family_has_noted(point, poly))
        return RQ_OK;
    census variables = count_variables(point, poly);
    bool rational = variables.rational == variables.all;
    rq_status status = rational ? RQ_OK : sign_from_balls(sign, point, poly, BITS_BEFORE_ALGEBRA, context);
    if (status != RQ_OK || *sign != 0)
        return status;
    fmpz_mpoly_t reduced;
    fmpz_mpoly_init(reduced, point->ring->z);
    point_specialize(reduced, poly, point, -1, rational);
    if (!fmpz_mpoly_is_fmpz(reduced, point->ring->z))
        status = sign_by_algebra(sign, point, reduced, context);
    else if (reduced->length > 0)
        *sign = fmpz_sgn(reduced->coeffs);
    fmpz_mpoly_clear(reduced, point->ring->z);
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
