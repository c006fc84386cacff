/* Finding the coordinates of a point that are rational, or have a short polynomial of their own. */
#include "base/array.h"
#include "base/parallel.h"
#include "real/point/point_data.h"

enum { FACTOR_DEGREE = 64, RATIONAL_BITS = 64, OWN_POLYNOMIAL_DEGREE = 8, THREADED_POINTS = 4 };

/* Whether the simplest rational near a coordinate of the family is small. `difference` then vanishes exactly
 * if it is the coordinate. */
static bool propose_rational(fmpq_t value, fmpz_mpoly_t difference, rq_point *point, slong variable)
{
    const fmpz_mpoly_ctx_struct *z = point->ring->z;
    const slong bits = 2 * RATIONAL_BITS + 32;
    coordinate *x = &point->coordinates[variable];
    if (x->no_small_rational)
        return false;
    arb_t ball;
    arb_init(ball);
    point_enclose(ball, point, variable, bits);
    arb_add_error_2exp_si(ball, -bits);
    rational_simplest_in_ball(value, ball);
    arb_clear(ball);

    fmpz_mpoly_gen(difference, variable, z);
    fmpz_mpoly_scalar_mul_fmpz(difference, difference, fmpq_denref(value), z);
    fmpz_mpoly_sub_fmpz(difference, difference, fmpq_numref(value), z);
    x->no_small_rational = fmpz_bits(fmpq_denref(value)) > RATIONAL_BITS;
    return !x->no_small_rational;
}

static bool is_small_rational(fmpq_t value, rq_point *point, slong variable)
{
    fmpz_mpoly_t difference;
    fmpz_mpoly_init(difference, point->ring->z);
    bool rational =
        propose_rational(value, difference, point, variable) && family_member_is_zero(point, difference);
    fmpz_mpoly_clear(difference, point->ring->z);
    return rational;
}

/* A short minimal polynomial tells a reader more than a parametrization. */
static void recognise_member(rq_point *point, slong variable)
{
    const fmpz_poly_struct *minimal = family_minimal_polynomial(point);
    coordinate *x = &point->coordinates[variable];
    fmpq_t value;
    fmpq_init(value);
    if (minimal != NULL ? family_coordinate_is_rational(value, point, variable, minimal)
                        : is_small_rational(value, point, variable)) {
        algebraic_set_fmpq(&x->own, value);
        x->has_own = true;
    } else if (minimal != NULL && fmpz_poly_degree(minimal) <= OWN_POLYNOMIAL_DEGREE) {
        family_define_coordinate(point, variable, NULL);
    }
    fmpq_clear(value);
}

void point_recognise_rationals(rq_point *point)
{
    for (slong i = 0; i < point->ring->count && !point->recognised; i++) {
        coordinate *x = &point->coordinates[i];
        if (!x->has_own)
            recognise_member(point, i);
        else if (!algebraic_is_rational(&x->own) && algebraic_poly(&x->own)->length > FACTOR_DEGREE)
            algebraic_recognise_rational(&x->own, RATIONAL_BITS);
        else
            algebraic_minimize(&x->own);
    }
    point->recognised = true;
}

static rq_status propose_listed(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    rq_point *point = ((point_list *)data)->items[index];
    if (point->recognised || point->family == NULL || family_can_be_factored(point->family))
        return RQ_OK;
    fmpq_t value;
    fmpz_mpoly_t difference;
    fmpq_init(value);
    fmpz_mpoly_init(difference, point->ring->z);
    for (slong i = 0; i < point->ring->count; i++)
        if (!point->coordinates[i].has_own && propose_rational(value, difference, point, i))
            family_announce_test(point, difference);
    fmpq_clear(value);
    fmpz_mpoly_clear(difference, point->ring->z);
    return RQ_OK;
}

static rq_status recognise_listed(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    point_recognise_rationals(((point_list *)data)->items[index]);
    return RQ_OK;
}

/* The members of a large family share a few costly proofs, which are gathered first so that each is one task.
 */
rq_status point_list_recognise_rationals(point_list *list, rq_context *context)
{
    bool threaded = list->count >= THREADED_POINTS;
    rq_status status = parallel_if(threaded, list->count, propose_listed, list, context);
    for (slong i = 0; i < list->count && status == RQ_OK; i++)
        if (list->items[i]->family != NULL)
            status = family_do_announced_tests(list->items[i]->family, context);
    return status == RQ_OK ? parallel_if(threaded, list->count, recognise_listed, list, context) : status;
}
