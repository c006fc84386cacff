/* Both algorithms work along one axis at a time. They copy a few fibres side by side into a tile, so that the
 * inner loops run over lanes whatever the axis, and the compiler turns them into vector instructions. Every
 * instruction set does the same operations on each lane, and so gives the same bits. */
#include "numeric/positivity/bernstein.h"

#include "base/array.h"
#include "base/vectorized.h"
#include "base/work.h"
#include "modular/lanes.h"

enum {
    TILE_LANES = 16,
    MOST_ENTRIES = 1 << 22,
    MOST_DIGITS = 3 << 23,
    /* With this sum of degrees, 2^sum times an entry and the reciprocal of the binomials are normal doubles.
     */
    MOST_DEGREE_SUM = 800,
    /* A carried digit is at most 2^48 in size, and each level at most doubles it: it stays below 2^63. */
    DIGIT_BITS = 48,
    LEVELS_PER_CARRY = 14,
};

void grid_arrange(grid *g)
{
    slong sum = 0;
    g->size = 1;
    g->present = 0;
    for (slong axis = g->axes - 1; axis >= 0; axis--) {
        g->stride[axis] = g->size;
        g->present |= g->degree[axis] > 0 ? axis_bit(axis) : 0;
        sum += FLINT_MIN(g->degree[axis], MOST_DEGREE_SUM + 1);
        g->size = sum > MOST_DEGREE_SUM ? 0 : g->size * (g->degree[axis] + 1);
        g->size = g->size > MOST_ENTRIES ? 0 : g->size;
    }
}

void grid_fit(grid *g, const fmpz_mpoly_struct *polys, slong count, const poly_ring *ring)
{
    *g = (grid){.axes = ring->count};
    slong degrees[MOST_AXES];
    for (slong i = 0; i < count; i++) {
        fmpz_mpoly_degrees_si(degrees, polys + i, ring->z);
        for (slong axis = 0; axis < g->axes; axis++)
            g->degree[axis] = FLINT_MAX(g->degree[axis], degrees[axis]);
    }
    grid_arrange(g);
}

slong grid_corner(const grid *g, axis_set corner)
{
    slong index = 0;
    for (corner &= g->present; corner != 0; corner &= corner - 1) {
        int axis = __builtin_ctz(corner);
        index += g->degree[axis] * g->stride[axis];
    }
    return index;
}

/* The fibres along an axis, a tile at a time. Lanes past the last fibre repeat it, and so write the same. */
typedef struct {
    slong degree;
    slong stride;
    slong remaining;
    slong block; /* the next fibre starts at block + offset */
    slong offset;
    const slong *blocks; /* the starts of the blocks after this one, or NULL for all in turn */
    slong start[TILE_LANES];
    bool contiguous;
} fibres;

static fibres fibres_along(const grid *g, slong axis)
{
    return (fibres){g->degree[axis], g->stride[axis], .remaining = g->size / (g->degree[axis] + 1)};
}

static inline bool fibres_next(fibres *f)
{
    if (f->remaining == 0)
        return false;
    f->contiguous = f->offset + TILE_LANES <= f->stride;
    for (int lane = 0; lane < TILE_LANES; lane++) {
        if (f->remaining == 0) {
            f->start[lane] = f->start[lane - 1];
            continue;
        }
        f->start[lane] = f->block + f->offset;
        f->remaining--;
        if (++f->offset == f->stride) {
            f->offset = 0;
            f->block = f->blocks != NULL ? *f->blocks++ : f->block + f->stride * (f->degree + 1);
        }
    }
    return true;
}

/* Digits and doubles are both eight bytes. */
static inline void gather(void *tile, const void *array, const fibres *f)
{
    for (slong k = 0; k <= f->degree; k++) {
        char *row = (char *)tile + 8 * k * TILE_LANES;
        const char *slice = (const char *)array + 8 * k * f->stride;
        if (f->contiguous)
            memcpy(row, slice + 8 * f->start[0], sizeof(double[TILE_LANES]));
        for (slong lane = 0; !f->contiguous && lane < TILE_LANES; lane++)
            memcpy(row + 8 * lane, slice + 8 * f->start[lane], 8);
    }
}

static inline void scatter(void *array, const void *tile, const fibres *f)
{
    for (slong k = 0; k <= f->degree; k++) {
        const char *row = (const char *)tile + 8 * k * TILE_LANES;
        char *slice = (char *)array + 8 * k * f->stride;
        if (f->contiguous)
            memcpy(slice + 8 * f->start[0], row, sizeof(double[TILE_LANES]));
        for (slong lane = 0; !f->contiguous && lane < TILE_LANES; lane++)
            memcpy(slice + 8 * f->start[lane], row + 8 * lane, 8);
    }
}

/* Exact integers, as planes of signed digits: entry i is the sum of digits[p * size + i] * 2^(48 p). */
typedef struct {
    int64_t *digits;
    slong planes;
    slong size;
    slong levels;    /* no digit is larger than 2^(48 + levels) */
    slong *occupied; /* the starts of distinct blocks, outside which all is zero; with room for one more */
    slong count;
} digit_array;

/* Row k takes in row k - 1, for k up to `level`; with `twice`, the next level follows in the same pass. */
static inline void add_levels(int64_t *restrict rows, slong level, bool twice)
{
    int64_t before[TILE_LANES] = {0};
    int64_t after[TILE_LANES] = {0};
    for (slong k = 0; k <= level; k++, rows += TILE_LANES) {
        _Pragma("GCC unroll 16") for (int lane = 0; lane < TILE_LANES; lane++)
        {
            int64_t sum = rows[lane] + before[lane];
            before[lane] = rows[lane];
            rows[lane] = twice ? sum + after[lane] : sum;
            after[lane] = sum;
        }
    }
    for (int lane = 0; twice && lane < TILE_LANES; lane++)
        rows[lane] += after[lane];
}

/* Vector units shift only unsigned numbers, so the digit is raised by 2^63 for that. */
static inline void carry_digits(int64_t *restrict low, int64_t *restrict high, int count)
{
    for (int i = 0; i < count; i++) {
        high[i] += (int64_t)(((uint64_t)low[i] ^ UINT64_C(1) << 63) >> DIGIT_BITS) - (1 << (63 - DIGIT_BITS));
        low[i] &= (INT64_C(1) << DIGIT_BITS) - 1;
    }
}

/* Keeps each value, and leaves all digits but the top one in [0, 2^48). */
static inline void carry(int64_t *digits, slong planes, slong size)
{
    for (int64_t *low = digits; low < digits + (planes - 1) * size; low += size) {
        slong i = 0;
        for (; i + TILE_LANES <= size; i += TILE_LANES)
            carry_digits(low + i, low + size + i, TILE_LANES);
        carry_digits(low + i, low + size + i, (int)(size - i));
    }
}

/* Joins the occupied blocks into those of a larger size. The terms came in order, so equal ones are adjacent.
 */
static void widen_blocks(digit_array *a, slong size)
{
    slong count = 0;
    for (slong i = 0; i < a->count; i++) {
        slong start = a->occupied[i] - a->occupied[i] % size;
        if (count == 0 || a->occupied[count - 1] != start)
            a->occupied[count++] = start;
    }
    a->count = count;
}

/* Along one axis, turns the a_j of sum a_j x^j into the c_k of the same polynomial as sum c_k x^k (1 -
 * x)^(d-k), by Horner's rule: level j multiplies by x + (1 - x), and takes in a_j. */
VECTORIZED static void convert_axis(digit_array *a, const grid *g, slong axis)
{
    fibres f = fibres_along(g, axis);
    widen_blocks(a, f.stride * (f.degree + 1));
    f.remaining = a->count * f.stride;
    f.block = a->occupied[0];
    f.blocks = a->occupied + 1;
    work_charge((double)(f.remaining * (f.degree + 1) * a->planes) * (1 + 0.15 * (double)f.degree));
    slong plane = (f.degree + 1) * TILE_LANES;
    int64_t *tile = array_new(int64_t, a->planes * plane);
    while (fibres_next(&f)) {
        for (slong p = 0; p < a->planes; p++)
            gather(tile + p * plane, a->digits + p * a->size, &f);
        for (slong level = 1; level <= f.degree; level++) {
            bool twice = level < f.degree && (a->levels + level) % LEVELS_PER_CARRY != 0;
            for (slong p = 0; p < a->planes && twice; p++)
                add_levels(tile + p * plane, level, true);
            for (slong p = 0; p < a->planes && !twice; p++)
                add_levels(tile + p * plane, level, false);
            level += twice;
            if ((a->levels + level) % LEVELS_PER_CARRY == 0)
                carry(tile, a->planes, plane);
        }
        for (slong p = 0; p < a->planes; p++)
            scatter(a->digits + p * a->size, tile + p * plane, &f);
    }
    a->levels = (a->levels + f.degree) % LEVELS_PER_CARRY;
    flint_free(tile);
}

static void load_digits(digit_array *a, const fmpz_mpoly_t poly, const grid *g, const poly_ring *ring)
{
    ulong powers[MOST_AXES];
    ulong *limbs = array_new(ulong, a->planes + 1);
    fmpz_t size;
    fmpz_init(size);
    for (slong i = 0; i < poly->length; i++) {
        fmpz_mpoly_get_term_exp_ui(powers, poly, i, ring->z);
        slong index = 0;
        for (slong axis = 0; axis < g->axes; axis++)
            index += (slong)powers[axis] * g->stride[axis];
        a->occupied[a->count++] = index;
        fmpz_abs(size, poly->coeffs + i);
        fmpz_get_ui_array(limbs, a->planes + 1, size);
        for (slong p = 0; p < a->planes; p++) {
            slong word = p * DIGIT_BITS / 64;
            slong shift = p * DIGIT_BITS % 64;
            ulong bits = limbs[word] >> shift | (shift == 0 ? 0 : limbs[word + 1] << (64 - shift));
            int64_t digit = (int64_t)(bits & ((UWORD(1) << DIGIT_BITS) - 1));
            a->digits[p * a->size + index] = fmpz_sgn(poly->coeffs + i) * digit;
        }
    }
    fmpz_clear(size);
    flint_free(limbs);
    work_charge((double)poly->length * (60 + 4 * (double)a->planes));
}

/* For each entry, 1 over the product of its binomials: at most 4 roundings of 2^-53 for each axis. */
static void fill_weights(double *weights, const grid *g)
{
    fmpz_t binomial;
    fmpz_init(binomial);
    weights[0] = 1;
    for (slong axis = g->axes - 1; axis >= 0; axis--) {
        for (slong k = 1; k <= g->degree[axis]; k++) {
            fmpz_bin_uiui(binomial, g->degree[axis], k);
            double factor = 1 / fmpz_get_d(binomial);
            for (slong i = 0; i < g->stride[axis]; i++)
                weights[k * g->stride[axis] + i] = weights[i] * factor;
        }
    }
    fmpz_clear(binomial);
}

/* Each entry is read from its top digit down. That is exact while the value is below 2^53; at most two more
 * digits are then taken in, and those left out are below 2^-64 of it. With the weight, the relative error is
 * below (4 * MOST_AXES + 4) * 2^-53 < 2^-45. A scale that underflows has a product below 2^(113 - 1074). */
VECTORIZED static void round_down(double *array, digit_array *a, slong bits, const grid *g)
{
    carry(a->digits, a->planes, a->size);
    fill_weights(array, g);
    double *scales = array_new(double, a->planes);
    for (slong p = 0; p < a->planes; p++)
        scales[p] = ldexp(1, (int)FLINT_MAX(p * DIGIT_BITS - bits, -2000));
    for (slong i = 0; i < a->size; i++) {
        slong p = a->planes - 1;
        double value = (double)a->digits[p * a->size + i];
        while (p > 0 && fabs(value) < 0x1p64)
            value = value * 0x1p48 + (double)a->digits[--p * a->size + i];
        array[i] = bound_below(value * scales[p] * array[i], value);
    }
    flint_free(scales);
    work_charge((double)a->size * (3 + 2 * (double)a->planes));
}

rq_status bernstein_convert(double **array, const fmpz_mpoly_t poly, const grid *g, const poly_ring *ring,
                            rq_context *context)
{
    /* No value exceeds 2^(bits + levels), so the top digit needs no room beyond its 48 bits. */
    slong bits = labs(fmpz_mpoly_max_bits(poly));
    slong levels = 0;
    for (slong axis = 0; axis < g->axes; axis++)
        levels += g->degree[axis];
    digit_array a = {.planes = (bits + levels) / DIGIT_BITS + 1, .size = g->size};
    *array = NULL;
    if (g->size == 0 || a.planes > MOST_DIGITS / g->size)
        return RQ_OK;
    /* Lanes come on huge pages where they are many. */
    slong vectors = a.planes * a.size / LANE_COUNT + 1;
    a.digits = (int64_t *)lanes_new(vectors);
    lanes_zero((lanes *)a.digits, vectors);
    a.occupied = array_new(slong, poly->length + 1);
    load_digits(&a, poly, g, ring);
    rq_status status = context_poll(context);
    /* Blow-ups leave few terms in a large array, and the axes with short strides are the slow ones. */
    for (slong axis = g->axes - 1; axis >= 0 && status == RQ_OK; axis--) {
        if (g->degree[axis] > 0)
            convert_axis(&a, g, axis);
        status = context_poll(context);
    }
    if (status == RQ_OK) {
        *array = flint_malloc(g->size * sizeof **array);
        round_down(*array, &a, bits, g);
    }
    flint_free(a.occupied);
    lanes_free((lanes *)a.digits);
    return status;
}

/* The rounded sum s is within half a unit in its last place of the exact one, and exact if it is subnormal.
 * |s| * 2^-51 is at least two such units, so the result is at most the exact sum. Zero stays zero. */
static inline void add_down(double *restrict sum, const double *restrict term)
{
    for (int lane = 0; lane < TILE_LANES; lane++) {
        double s = sum[lane] + term[lane];
        sum[lane] = s - fabs(s) * 0x1p-51;
    }
}

/* A product with a power of two below 1 is exact unless it underflows. Its error is then at most |x|, and at
 * most 2^-1075, and the subtraction covers it. Zero stays zero. */
static inline void scale_down(double *restrict out, const double *restrict row, double power)
{
    for (int lane = 0; lane < TILE_LANES; lane++) {
        double size = fabs(row[lane]);
        out[lane] = row[lane] * power - (size < 0x1p-1000 ? size : 0x1p-1000);
    }
}

/* Each new coefficient is a combination of the old ones with positive weights, so lower bounds give lower
 * bounds. Level l holds sums, which are 2^l times de Casteljau's averages. */
VECTORIZED static void bisect_fibres(double *array, double *upper, fibres f)
{
    slong plane = (f.degree + 1) * TILE_LANES;
    double *tile = array_new(double, 3 * plane);
    double *low = tile + plane;
    double *high = low + plane;
    while (fibres_next(&f)) {
        gather(tile, array, &f);
        memcpy(low, tile, sizeof(double[TILE_LANES]));
        memcpy(high + f.degree * TILE_LANES, tile + f.degree * TILE_LANES, sizeof(double[TILE_LANES]));
        double power = 1;
        for (slong level = 1; level <= f.degree; level++) {
            slong last = f.degree - level;
            for (slong k = 0; k <= last; k++)
                add_down(tile + k * TILE_LANES, tile + (k + 1) * TILE_LANES);
            power /= 2;
            scale_down(low + level * TILE_LANES, tile, power);
            scale_down(high + last * TILE_LANES, tile + last * TILE_LANES, power);
        }
        scatter(array, low, &f);
        scatter(upper, high, &f);
    }
    flint_free(tile);
}

void bernstein_bisect(double *array, double *upper, const grid *g, slong axis)
{
    bisect_fibres(array, upper, fibres_along(g, axis));
    work_charge(300 + (double)g->size * (2.5 + 0.2 * (double)g->degree[axis]));
}
