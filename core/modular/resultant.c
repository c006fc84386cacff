/* Exact resultants, and the choice of a method. The modular one takes as many images as Hadamard's bound asks
 * for, joined by the Chinese remainder theorem. */
#include "modular/resultant.h"

#include "base/array.h"
#include "base/parallel.h"
#include "modular/resultant_image.h"
#include "modular/resultant_sparse.h"

/* Below this product of degrees, subresultants have little intermediate growth to avoid. */
enum { SMALL_DEGREE_PRODUCT = 12, ATTEMPTS = 3 };

typedef struct {
    const resultant_grid *grid;
    slong prime_count;
    ulong *primes;
    ulong *residues; /* [coefficient * prime_count + prime] */
    atomic_bool unlucky;
} images;

/* The bits of the sum of the coefficients' absolute values. */
static slong norm_bits(const fmpz_mpoly_t poly)
{
    return FLINT_ABS(fmpz_mpoly_max_bits(poly)) + (slong)FLINT_BIT_COUNT((ulong)poly->length);
}

static rq_status take_image(void *data, slong batch, int worker, rq_context *context)
{
    (void)worker;
    images *all = data;
    lane_field field;
    lane_field_init_primes(&field, all->primes + batch * LANE_COUNT, context);
    lanes *image = lanes_new(all->grid->size);
    bool lucky = false;
    rq_status status = RQ_OK;
    for (int attempt = 0; attempt < ATTEMPTS && status == RQ_OK && !lucky; attempt++)
        status = resultant_image(image, &lucky, all->grid, &field, context);
    if (!lucky)
        atomic_store(&all->unlucky, true);
    for (slong i = 0; lucky && i < all->grid->size; i++)
        memcpy(all->residues + i * all->prime_count + batch * LANE_COUNT, image[i].at, sizeof image[i].at);
    lanes_free(image);
    return status;
}

static void join_images(fmpz_mpoly_t out, const images *all)
{
    const resultant_grid *grid = all->grid;
    fmpz_comb_t comb;
    fmpz_comb_temp_t scratch;
    fmpz_t coefficient;
    fmpz_comb_init(comb, all->primes, all->prime_count);
    fmpz_comb_temp_init(scratch, comb);
    fmpz_init(coefficient);
    ulong *exponents = array_new(ulong, grid->ring->count);

    /* The axes are in the ring's order, so going backward gives the terms sorted. */
    fmpz_mpoly_zero(out, grid->ring->z);
    for (slong i = grid->size - 1; i >= 0; i--) {
        const ulong *residues = all->residues + i * all->prime_count;
        if (_nmod_vec_is_zero(residues, all->prime_count))
            continue;
        fmpz_multi_CRT_ui(coefficient, residues, comb, scratch, 1);
        for (slong axis = grid->axis_count - 1, rest = i; axis >= 0; axis--) {
            exponents[grid->axes[axis]] = (ulong)(rest % grid->lengths[axis]);
            rest /= grid->lengths[axis];
        }
        fmpz_mpoly_push_term_fmpz_ui(out, coefficient, exponents, grid->ring->z);
    }
    flint_free(exponents);
    fmpz_clear(coefficient);
    fmpz_comb_temp_clear(scratch);
    fmpz_comb_clear(comb);
}

/* Leaves *done false if some prime divides a leading coefficient of the remainder sequence. */
static rq_status modular_resultant(fmpz_mpoly_t out, bool *done, const resultant_grid *grid,
                                   rq_context *context)
{
    slong bits = 2;
    for (int side = 0; side < 2; side++)
        bits += norm_bits(grid->operands[side]) * (grid->operand_lengths[1 - side][grid->axis_count] - 1);
    slong batches = bits / ((PRIME_BITS - 1) * LANE_COUNT) + 1;
    images all = {.grid = grid, .prime_count = batches * LANE_COUNT};
    if (all.prime_count > 100000)
        return RQ_OK;
    all.primes = array_new(ulong, all.prime_count);
    all.residues = array_new(ulong, all.prime_count * grid->size);
    for (slong i = 0; i < all.prime_count; i++)
        all.primes[i] = prime_next(i > 0 ? all.primes[i - 1] : 0);

    rq_status status = parallel_for_quietly(batches, take_image, &all, context);
    *done = status == RQ_OK && !atomic_load(&all.unlucky);
    if (*done)
        join_images(out, &all);
    flint_free(all.residues);
    flint_free(all.primes);
    return status;
}

/* Evaluation treats the operands as dense, so it pays only where they nearly are. */
static bool suits_grid(const resultant_grid *grid)
{
    double fill = 1;
    for (int side = 0; side < 2; side++) {
        double box = 1;
        for (slong axis = 0; axis <= grid->axis_count; axis++)
            box *= (double)grid->operand_lengths[side][axis];
        fill *= (double)grid->operands[side]->length / box;
    }
    slong product =
        (grid->operand_lengths[0][grid->axis_count] - 1) * (grid->operand_lengths[1][grid->axis_count] - 1);
    return fill * (double)(product * product) >= SMALL_DEGREE_PRODUCT && product >= SMALL_DEGREE_PRODUCT;
}

static void init_coefficients(poly_set *list, const fmpz_mpoly_t poly, slong variable, const poly_ring *ring)
{
    poly_set_init(list, ring);
    for (slong k = 0, degree = fmpz_mpoly_degree_si(poly, variable, ring->z); k <= degree; k++)
        poly_coefficient(poly_set_push(list), poly, variable, k, ring);
}

static rq_status sparse_resultant(fmpz_mpoly_t out, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                                  slong variable, const poly_ring *ring, rq_context *context)
{
    poly_set longer;
    poly_set shorter;
    init_coefficients(&longer, left, variable, ring);
    init_coefficients(&shorter, right, variable, ring);
    bool swapped = longer.count < shorter.count;
    bool odd = longer.count % 2 == 0 && shorter.count % 2 == 0; /* both degrees */
    if (swapped)
        poly_set_swap(&longer, &shorter);
    rq_status status = RQ_OK;
    if (shorter.count < 2)
        fmpz_mpoly_resultant(out, left, right, variable, ring->z);
    else if (shorter.count > 2 && longer.count <= BEZOUT_DEGREE_LIMIT + 1 &&
             longer.count <= 2 * shorter.count)
        status = resultant_by_minors(out, &longer, &shorter, context);
    else
        status = resultant_by_remainders(out, &longer, &shorter, context);
    if (swapped && odd)
        fmpz_mpoly_neg(out, out, ring->z);
    poly_set_clear(&shorter);
    poly_set_clear(&longer);
    return status;
}

/* With three or more axes most of the grid is wasted, and minors win wherever they apply. */
static bool prefers_grid(resultant_grid *grid, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                         slong variable, const poly_ring *ring)
{
    return resultant_grid_init(grid, left, right, variable, ring) && suits_grid(grid) &&
           (grid->axis_count < 3 ||
            grid->operand_lengths[0][grid->axis_count] + grid->operand_lengths[1][grid->axis_count] > 14);
}

rq_status poly_resultant(fmpz_mpoly_t out, const fmpz_mpoly_t left, const fmpz_mpoly_t right, slong variable,
                         const poly_ring *ring, rq_context *context)
{
    resultant_grid grid;
    bool done = false;
    rq_status status = context_poll(context);
    if (status == RQ_OK && prefers_grid(&grid, left, right, variable, ring))
        status = modular_resultant(out, &done, &grid, context);
    if (status == RQ_OK && !done)
        status = sparse_resultant(out, left, right, variable, ring, context);
    return status;
}

/* The resultant of the two partial derivatives of the binary form is n^(n - 2) times the discriminant, up
 * to sign, and spares the division by the leading coefficient. */
static rq_status discriminant_by_minors(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable,
                                        const poly_ring *ring, rq_context *context)
{
    poly_set slopes[2];
    init_coefficients(slopes, poly, variable, ring);
    init_coefficients(slopes + 1, poly, variable, ring);
    slong degree = slopes[0].count - 1;
    for (slong k = 0; k <= degree; k++) {
        fmpz_mpoly_scalar_mul_si(slopes[0].items + k, slopes[0].items + k, k, ring->z);
        fmpz_mpoly_scalar_mul_si(slopes[1].items + k, slopes[1].items + k, degree - k, ring->z);
    }
    poly_set_remove(slopes, 0);
    poly_set_truncate(slopes + 1, degree);
    rq_status status = resultant_by_minors(out, slopes, slopes + 1, context);
    if (status == RQ_OK)
        fmpz_mpoly_scalar_divexact_ui(out, out, n_pow((ulong)degree, (ulong)degree - 2), ring->z);
    poly_set_clear(slopes + 1);
    poly_set_clear(slopes);
    return status;
}

rq_status poly_discriminant(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, const poly_ring *ring,
                            rq_context *context)
{
    slong degree = fmpz_mpoly_degree_si(poly, variable, ring->z);
    if (degree < 2) {
        fmpz_mpoly_discriminant(out, poly, variable, ring->z);
        return RQ_OK;
    }
    resultant_grid grid;
    fmpz_mpoly_t other;
    fmpz_mpoly_init(other, ring->z);
    fmpz_mpoly_derivative(other, poly, variable, ring->z);
    rq_status status;
    if (degree <= BEZOUT_DEGREE_LIMIT && !prefers_grid(&grid, poly, other, variable, ring)) {
        status = discriminant_by_minors(out, poly, variable, ring, context);
    } else {
        status = poly_resultant(out, poly, other, variable, ring, context);
        poly_coefficient(other, poly, variable, degree, ring);
        if (status == RQ_OK)
            fmpz_mpoly_divides(out, out, other, ring->z);
    }
    if (degree % 4 >= 2)
        fmpz_mpoly_neg(out, out, ring->z);
    fmpz_mpoly_clear(other, ring->z);
    return status;
}
