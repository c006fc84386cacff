/* The order of two coordinates over the same base, and a rational between them. */
#include "real/tower/tower_node.h"

/* Balls that still overlap at this accuracy are tested for equality. */
enum { SUSPICIOUS_BITS = 64 };

static const fmpq *low_end(const tower *node)
{
    return node->relative != NULL ? node->relative->low : node->value.interval.low;
}

static const fmpq *high_end(const tower *node)
{
    return node->relative != NULL ? node->relative->high : node->value.interval.high;
}

static rq_status equals_rational(bool *equal, tower *root, tower *rational, rq_context *context)
{
    const fmpq *value = tower_known_rational(rational);
    int sign = 1;
    rq_status status = RQ_OK;
    if (fmpq_cmp(low_end(root), value) < 0 && fmpq_cmp(value, high_end(root)) < 0)
        status = tower_sign(&sign, rational, root->relative->poly, context);
    *equal = sign == 0;
    return status;
}

static int sign_at(const arb_poly_t poly, const fmpq_t where, slong precision)
{
    arb_t value;
    arb_init(value);
    arb_set_fmpq(value, where, precision);
    arb_poly_evaluate(value, poly, value, precision);
    int sign = arb_is_positive(value) - arb_is_negative(value);
    arb_clear(value);
    return sign;
}

/* Two simple roots are equal when the gcd of their polynomials changes sign where their isolating
 * intervals meet. `common` becomes its degree if so, and otherwise 0. */
static rq_status common_degree(slong *common, tower *root, tower *other, rq_context *context)
{
    const poly_ring *ring = root->ring;
    const fmpq *low = fmpq_cmp(low_end(root), low_end(other)) > 0 ? low_end(root) : low_end(other);
    const fmpq *high = fmpq_cmp(high_end(root), high_end(other)) < 0 ? high_end(root) : high_end(other);
    *common = 0;
    if (fmpq_cmp(low, high) >= 0)
        return RQ_OK;
    fmpz_mpoly_t poly;
    arb_poly_t gcd;
    fmpz_mpoly_init(poly, ring->z);
    arb_poly_init(gcd);
    if (other->relative != NULL)
        fmpz_mpoly_set(poly, other->relative->poly, ring->z);
    else
        fmpz_mpoly_set_fmpz_poly(poly, algebraic_poly(&other->value), other->variable, ring->z);

    bool same = fmpz_mpoly_equal(poly, root->relative->poly, ring->z);
    rq_status status = RQ_OK;
    int product = 0;
    for (slong precision = 2 * SUSPICIOUS_BITS; status == RQ_OK && product == 0; precision *= 2) {
        if (same)
            status = tower_evaluate(gcd, root->base, poly, root->variable, precision, context);
        else
            status =
                tower_gcd(gcd, &precision, root->base, root->variable, root->relative->poly, poly, context);
        product = sign_at(gcd, low, precision) * sign_at(gcd, high, precision);
    }
    if (product < 0)
        *common = gcd->length - 1;
    arb_poly_clear(gcd);
    fmpz_mpoly_clear(poly, ring->z);
    return status;
}

/* At least one of the two is relative. */
static rq_status test_equality(bool *equal, slong *common, tower *left, tower *right, rq_context *context)
{
    tower *root = left->relative != NULL ? left : right;
    tower *other = left->relative != NULL ? right : left;
    if (tower_known_rational(other) != NULL)
        return equals_rational(equal, root, other, context);
    slong degree;
    rq_status status = common_degree(&degree, root, other, context);
    *equal = degree > 0;
    *common = other->relative != NULL ? degree : 0;
    return status;
}

static rq_status refine_both(tower *left, tower *right, slong bits, rq_context *context)
{
    rq_status status = tower_refine(left, bits, context);
    return status == RQ_OK ? tower_refine(right, bits, context) : status;
}

rq_status tower_compare_roots(int *order, slong *common, tower *left, tower *right, rq_context *context)
{
    *order = 0;
    *common = 0;
    if (left == right)
        return RQ_OK;
    if (left->relative == NULL && right->relative == NULL) {
        *order = algebraic_compare(&left->value, &right->value);
        return RQ_OK;
    }
    for (slong bits = SUSPICIOUS_BITS / 4; arb_overlaps(left->ball, right->ball); bits *= 4) {
        rq_status status = refine_both(left, right, bits, context);
        bool equal = false;
        if (status == RQ_OK && bits == SUSPICIOUS_BITS && arb_overlaps(left->ball, right->ball))
            status = test_equality(&equal, common, left, right, context);
        if (status != RQ_OK || equal)
            return status;
    }
    *order = arb_lt(left->ball, right->ball) ? -1 : 1;
    return RQ_OK;
}

rq_status tower_compare(int *order, tower *left, tower *right, rq_context *context)
{
    slong common;
    return tower_compare_roots(order, &common, left, right, context);
}

/* The end of the ball on the side of `direction`, or the coordinate itself if it is rational. */
static void outer_bound(fmpq_t bound, const tower *node, int direction)
{
    arf_t end;
    arf_init(end);
    if (direction > 0)
        arb_get_ubound_arf(end, node->ball, ARF_PREC_EXACT);
    else
        arb_get_lbound_arf(end, node->ball, ARF_PREC_EXACT);
    if (tower_known_rational(node) != NULL)
        fmpq_set(bound, tower_known_rational(node));
    else
        arf_get_fmpq(bound, end);
    arf_clear(end);
}

rq_status tower_between(fmpq_t value, tower *low, tower *high, rq_context *context)
{
    if ((low == NULL || low->relative == NULL) && (high == NULL || high->relative == NULL)) {
        algebraic_simplest_between(value, low != NULL ? &low->value : NULL,
                                   high != NULL ? &high->value : NULL);
        return RQ_OK;
    }
    slong bits = SUSPICIOUS_BITS / 4;
    rq_status status = refine_both(low != NULL ? low : high, high != NULL ? high : low, bits, context);
    while (status == RQ_OK && low != NULL && high != NULL && arb_overlaps(low->ball, high->ball)) {
        bits *= 2;
        status = refine_both(low, high, bits, context);
    }
    if (status != RQ_OK)
        return status;
    fmpq *ends = _fmpq_vec_init(2);
    if (low != NULL)
        outer_bound(ends, low, 1);
    if (high != NULL)
        outer_bound(ends + 1, high, -1);
    rational_simplest_between(value, low != NULL ? ends : NULL, high != NULL ? ends + 1 : NULL);
    _fmpq_vec_clear(ends, 2);
    return RQ_OK;
}
