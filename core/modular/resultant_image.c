/* A resultant modulo eight primes. Along each axis the nodes are r, -r, r^2, -r^2, ... for a random r.
 * Opposite nodes share their even and odd parts, which halves evaluation and interpolation, and a leading
 * coefficient almost never vanishes. */
#include "modular/resultant_image.h"

#include "modular/resultant_euclid.h"
#include "modular/transform.h"

static const double POINT_LIMIT = 1 << 20;
enum { STRIP = 8, CONVOLUTION_STRIP = 16, TRANSFORM_FROM = 720 };

/* The total degree in two of the variables. */
static slong joint_degree(const fmpz_mpoly_t poly, slong first, slong second, const poly_ring *ring)
{
    slong degree = 0;
    for (slong term = 0; term < poly->length; term++) {
        slong sum = fmpz_mpoly_get_term_var_exp_si(poly, term, first, ring->z) +
                    fmpz_mpoly_get_term_var_exp_si(poly, term, second, ring->z);
        degree = FLINT_MAX(degree, sum);
    }
    return degree;
}

bool resultant_grid_init(resultant_grid *grid, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                         slong variable, const poly_ring *ring)
{
    *grid = (resultant_grid){.ring = ring, .operands = {left, right}, .variable = variable};
    slong m = fmpz_mpoly_degree_si(left, variable, ring->z);
    slong n = fmpz_mpoly_degree_si(right, variable, ring->z);
    double points = 1;
    for (slong i = 0; i < ring->count; i++) {
        slong in_left = fmpz_mpoly_degree_si(left, i, ring->z);
        slong in_right = fmpz_mpoly_degree_si(right, i, ring->z);
        if (i == variable || in_left + in_right <= 0)
            continue;
        if (grid->axis_count == GRID_AXIS_LIMIT)
            return false;
        slong by_rows = n * in_left + m * in_right;
        slong by_weights =
            n * joint_degree(left, i, variable, ring) + m * joint_degree(right, i, variable, ring) - m * n;
        slong axis = grid->axis_count++;
        grid->axes[axis] = i;
        grid->lengths[axis] = (FLINT_MIN(by_rows, by_weights) | 1) + 1;
        grid->operand_lengths[0][axis] = in_left + 1;
        grid->operand_lengths[1][axis] = in_right + 1;
        points *= (double)grid->lengths[axis];
    }
    grid->operand_lengths[0][grid->axis_count] = m + 1;
    grid->operand_lengths[1][grid->axis_count] = n + 1;
    fmpz_mpoly_t derivative;
    fmpz_mpoly_init(derivative, ring->z);
    if (m == n + 1)
        fmpz_mpoly_derivative(derivative, left, variable, ring->z);
    grid->is_discriminant = fmpz_mpoly_equal(derivative, right, ring->z);
    fmpz_mpoly_clear(derivative, ring->z);
    grid->size = points <= POINT_LIMIT ? (slong)points : 0;
    return m > 0 && n > 0 && grid->axis_count > 0 && grid->size > 0;
}

typedef struct {
    lanes ratios[GRID_AXIS_LIMIT];
    const resultant_grid *grid;
    const lane_field *field;
    /* Each operand, prepared, with the earlier axes evaluated at two opposite nodes. */
    lanes *boxes[2][GRID_AXIS_LIMIT];
    slong box_sizes[2][GRID_AXIS_LIMIT + 1];
    slong joint_degrees[2]; /* in the last axis and the variable */
    lanes *odd;
    lanes *exponents;    /* 1, 2, ... */
    lane_polys block[2]; /* the pairs that wait for their resultants */
    slong waiting;
    lanes *values; /* where the next resultant goes */
    bool lucky;
} sweep;

static void load_operand(sweep *s, int side)
{
    const resultant_grid *grid = s->grid;
    const fmpz_mpoly_struct *poly = grid->operands[side];
    slong *sizes = s->box_sizes[side];
    sizes[grid->axis_count] = grid->operand_lengths[side][grid->axis_count];
    for (slong axis = grid->axis_count - 1; axis >= 0; axis--) {
        sizes[axis] = sizes[axis + 1] * grid->operand_lengths[side][axis];
        s->boxes[side][axis] = lanes_new((axis > 0 ? 2 : 1) * sizes[axis]);
    }
    s->joint_degrees[side] = joint_degree(poly, grid->axes[grid->axis_count - 1], grid->variable, grid->ring);
    lanes_zero(s->boxes[side][0], sizes[0]);
    for (slong term = 0; term < poly->length; term++) {
        slong place = fmpz_mpoly_get_term_var_exp_si(poly, term, grid->variable, grid->ring->z);
        for (slong axis = 0; axis < grid->axis_count; axis++)
            place +=
                sizes[axis + 1] * fmpz_mpoly_get_term_var_exp_si(poly, term, grid->axes[axis], grid->ring->z);
        lanes_set_fmpz(s->boxes[side][0] + place, poly->coeffs + term, s->field);
    }
    lanes_prepare(s->boxes[side][0], s->boxes[side][0], sizes[0], s->field);
    lane_polys_init(s->block + side, sizes[grid->axis_count] - 1, EUCLID_BLOCK);
}

static void flush(sweep *s)
{
    if (s->lucky && s->waiting > 0)
        s->lucky = lane_resultants(s->values, s->block[0], s->block[1], s->waiting, s->field);
    s->values += s->waiting;
    s->waiting = 0;
}

static void set_powers(lanes *powers, const lanes *base, slong count, const lane_field *field)
{
    lanes step = *base;
    lanes_set_ui(powers, 1);
    for (slong known = 1; known < count; known *= 2) {
        lanes_scale(powers + known, powers, &step, FLINT_MIN(known, count - known), field);
        lanes_mul(&step, &step, &step, 1, field);
    }
}

/* `powers` has the node's even powers, and from `half` on its odd ones. Along the last axis an operand is
 * mostly a triangle, whose zeros are skipped strip by strip. */
static void evaluate_box(lanes *plus, lanes *minus, const sweep *s, int side, slong axis, const lanes *box,
                         const lanes *powers, slong half)
{
    slong size = s->box_sizes[side][axis + 1];
    bool last = axis == s->grid->axis_count - 1;
    for (slong first = 0, width = last ? STRIP : size; first < size; first += width) {
        slong rows = s->grid->operand_lengths[side][axis];
        rows = last ? FLINT_MIN(rows, s->joint_degrees[side] + 1 - first) : rows;
        slong count = FLINT_MIN(width, size - first);
        lanes_combine_prepared(plus + first, powers, box + first, 2 * size, (rows + 1) / 2, count, s->field);
        lanes_combine_prepared(s->odd + first, powers + half, box + size + first, 2 * size, rows / 2, count,
                               s->field);
    }
    lanes_sub(minus, plus, s->odd, size, s->field);
    lanes_add(plus, plus, s->odd, size, s->field);
    if (!last)
        lanes_prepare(plus, plus, 2 * size, s->field);
}

static rq_status evaluate_axis(sweep *s, slong axis, const lanes *const boxes[2], rq_context *context)
{
    const resultant_grid *grid = s->grid;
    bool last = axis == grid->axis_count - 1;
    slong half = (FLINT_MAX(grid->operand_lengths[0][axis], grid->operand_lengths[1][axis]) + 1) / 2;
    lanes *powers = lanes_new(4 * half);
    lanes *steps = powers + 2 * half;
    lanes_mul(powers, s->ratios + axis, s->ratios + axis, 1, s->field);
    set_powers(steps, powers, half, s->field);
    lanes_scale(steps + half, steps, s->ratios + axis, half, s->field);
    lanes_copy(powers, steps, 2 * half);
    rq_status status = RQ_OK;
    for (slong node = 0; node < grid->lengths[axis] && status == RQ_OK && s->lucky; node += 2) {
        const lanes *rests[2][2];
        for (int side = 0; side < 2; side++) {
            slong size = s->box_sizes[side][axis + 1];
            lanes *plus =
                last ? s->block[side].at + s->waiting * s->block[side].stride : s->boxes[side][axis + 1];
            lanes *minus = plus + (last ? s->block[side].stride : size);
            if (side == 0 || !grid->is_discriminant)
                evaluate_box(plus, minus, s, side, axis, boxes[side], powers, half);
            for (int sign = 0; side == 1 && grid->is_discriminant && last && sign < 2; sign++)
                lanes_mul(sign == 0 ? plus : minus, rests[sign][0] + 1, s->exponents, size, s->field);
            if (last && (lanes_zero_mask(plus + size - 1) | lanes_zero_mask(minus + size - 1)) != 0)
                s->lucky = false;
            rests[0][side] = plus;
            rests[1][side] = minus;
        }
        lanes_mul(powers, powers, steps, 2 * half, s->field);
        for (int sign = 0; !last && sign < 2 && status == RQ_OK; sign++)
            status = evaluate_axis(s, axis + 1, rests[sign], context);
        s->waiting += last ? 2 : 0;
        if (s->waiting == EUCLID_BLOCK) {
            flush(s);
            status = context_poll(context);
        }
    }
    lanes_free(powers);
    return status;
}

/* For the nodes 1, q, q^2, ... with q = r^2, Newton's form and its expansion are both convolutions with
 * w(m) = (-1)^m q^T(m) / U(m), where T(m) = m (m - 1) / 2 and U(m) = (q - 1) ... (q^m - 1) [BS05]. The tables
 * scale the rows before, between and after them. */
enum { WEIGHTS, BEFORE_EVEN, BEFORE_ODD, BETWEEN, AFTER, TABLES };

/* False if the nodes are not distinct. */
static bool fill_tables(lanes *const tables[TABLES], const lanes *ratio, slong count, const lane_field *field)
{
    lanes small[4]; /* 1, 2, q, and a spare */
    lanes_set_ui(small, 1);
    lanes_set_ui(small + 1, 2);
    lanes_mul(small + 2, ratio, ratio, 1, field);
    lanes *powers = tables[AFTER];
    lanes *products = tables[BETWEEN];
    lanes *weights = tables[WEIGHTS];
    set_powers(powers, small + 2, count, field);
    products[0] = weights[0] = small[0];
    for (slong m = 1; m < count; m++) {
        lanes_sub(small + 3, powers + m, small, 1, field);
        lanes_mul(products + m, products + m - 1, small + 3, 1, field);
        lanes_mul(weights + m, weights + m - 1, powers + m - 1, 1, field);
    }
    /* One inversion gives 1 / U(m), q^-T(m), 1 / 2 and 1 / r. */
    lanes *inverses = lanes_new(2 * count + 2);
    lanes_copy(inverses, products, count);
    lanes_copy(inverses + count, weights, count);
    inverses[2 * count] = small[1];
    inverses[2 * count + 1] = *ratio;
    bool distinct = lanes_invert(inverses, inverses, 2 * count + 2, field) == 0;
    const lanes *reciprocal = inverses + 2 * count + 1;
    lanes_mul(weights, weights, inverses, count, field);
    for (slong m = 1; m < count; m += 2)
        lanes_neg(weights + m, weights + m, 1, field);
    lanes_mul(tables[BETWEEN], products, inverses + count, count, field);
    lanes_scale(tables[BEFORE_EVEN], inverses, inverses + 2 * count, count, field);
    set_powers(powers, reciprocal, count, field);
    lanes_mul(tables[BEFORE_ODD], tables[BEFORE_EVEN], powers, count, field);
    lanes_scale(tables[BEFORE_ODD], tables[BEFORE_ODD], reciprocal, count, field);
    lanes_mul(powers, powers, powers, count, field);
    lanes_mul(tables[AFTER], powers, inverses, count, field);
    lanes_free(inverses);
    return distinct;
}

/* Multiplies by the weights, as series. */
typedef struct {
    transform plan;
    const lanes *weights;
    slong count;
    lanes *spectra; /* of the weights, with room for two more; NULL where they are few */
} convolution;

static void convolution_init(convolution *c, const lanes *weights, slong count, const lane_field *field)
{
    *c = (convolution){.weights = weights, .count = count};
    if (count < TRANSFORM_FROM ||
        !transform_init(&c->plan, 2 * count - 1, (slong)FLINT_BIT_COUNT(count), field))
        return;
    c->spectra = lanes_new(3 * c->plan.size);
    transform_forward(c->spectra, weights, count, &c->plan);
}

static void convolution_clear(convolution *c)
{
    lanes_free(c->spectra);
    transform_clear(&c->plan);
}

/* The entries of both are `step` apart. */
static void convolve_column(lanes *out, const lanes *in, slong step, const convolution *c)
{
    lanes *spectrum = c->spectra + c->plan.size;
    lanes *product = spectrum + c->plan.size;
    for (slong k = 0; k < c->count; k++)
        product[k] = in[k * step];
    transform_forward(spectrum, product, c->count, &c->plan);
    lanes_zero(product, c->plan.size);
    transform_add_product(product, (fmpz[]){1}, spectrum, c->spectra, &c->plan);
    transform_back(spectrum, product, 0, c->count, &c->plan);
    for (slong k = 0; k < c->count; k++)
        out[k * step] = spectrum[k];
}

/* Row k of `out` is the sum of weights[m] times row k - m of `in`, or row k + m if `upward`. `in` has a strip
 * of zeros on both sides, and is used up. */
static void convolve(lanes *out, lanes *in, const convolution *c, slong width, bool upward,
                     const lane_field *field)
{
    slong count = c->count;
    if (c->spectra != NULL) {
        slong first = upward ? (count - 1) * width : 0;
        for (slong i = first; i < first + width; i++)
            convolve_column(out + i, in + i, upward ? -width : width, c);
        return;
    }
    lanes_prepare(in, in, count * width, field);
    slong strip = FLINT_MAX(CONVOLUTION_STRIP / width, 1);
    for (slong k = 0; k < count; k += strip) {
        slong rows = FLINT_MIN(strip, count - k);
        lanes_combine_prepared(out + k * width, c->weights, in + k * width, upward ? width : -width,
                               upward ? count - k : k + rows, rows * width, field);
    }
}

/* In place, for each weight a pair of rows of `width` values: at r^(i + 1) and its opposite. They become the
 * coefficients of an even power and the next. */
static void interpolate_rows(lanes *rows, const convolution *c, slong width, lanes *const tables[TABLES],
                             lanes *spare, const lane_field *field)
{
    slong count = c->count;
    slong pair = 2 * width;
    lanes_zero(spare - CONVOLUTION_STRIP, CONVOLUTION_STRIP);
    lanes_zero(spare + count * pair, CONVOLUTION_STRIP);
    for (slong i = 0; i < count; i++) {
        lanes *even = spare + i * pair;
        lanes_add(even, rows + i * pair, rows + i * pair + width, width, field);
        lanes_sub(even + width, rows + i * pair, rows + i * pair + width, width, field);
        lanes_scale(even, even, tables[BEFORE_EVEN] + i, width, field);
        lanes_scale(even + width, even + width, tables[BEFORE_ODD] + i, width, field);
    }
    convolve(rows, spare, c, pair, false, field);
    for (slong i = 0; i < count; i++)
        lanes_scale(spare + i * pair, rows + i * pair, tables[BETWEEN] + i, pair, field);
    convolve(rows, spare, c, pair, true, field);
    for (slong i = 0; i < count; i++)
        lanes_scale(rows + i * pair, rows + i * pair, tables[AFTER] + i, pair, field);
}

static rq_status interpolate_grid(lanes *values, sweep *s, rq_context *context)
{
    const resultant_grid *grid = s->grid;
    lanes *spare = lanes_new(grid->size + 2 * CONVOLUTION_STRIP);
    rq_status status = RQ_OK;
    slong slab = grid->size;
    for (slong axis = 0; axis < grid->axis_count && status == RQ_OK && s->lucky; axis++) {
        slong count = grid->lengths[axis] / 2;
        lanes *tables[TABLES] = {lanes_new(TABLES * count)};
        for (int i = 1; i < TABLES; i++)
            tables[i] = tables[i - 1] + count;
        s->lucky = fill_tables(tables, s->ratios + axis, count, s->field);
        convolution c;
        convolution_init(&c, tables[WEIGHTS], count, s->field);
        for (slong first = 0; first < grid->size; first += slab)
            interpolate_rows(values + first, &c, slab / (2 * count), tables, spare + CONVOLUTION_STRIP,
                             s->field);
        convolution_clear(&c);
        slab /= 2 * count;
        lanes_free(tables[0]);
        status = context_poll(context);
    }
    lanes_free(spare);
    return status;
}

rq_status resultant_image(lanes *coefficients, bool *lucky, const resultant_grid *grid,
                          const lane_field *field, rq_context *context)
{
    sweep s = {.grid = grid, .field = field, .values = coefficients, .lucky = true};
    for (slong axis = 0; axis < grid->axis_count; axis++)
        lanes_set_ui(s.ratios + axis, residue_random(context));
    load_operand(&s, 0);
    load_operand(&s, 1);
    s.odd = lanes_new(FLINT_MAX(s.box_sizes[0][1], s.box_sizes[1][1]));
    s.exponents = lanes_new(s.block[0].degree);
    for (slong k = 0; k < s.block[0].degree; k++)
        lanes_set_ui(s.exponents + k, (ulong)k + 1);

    rq_status status = evaluate_axis(&s, 0, (const lanes *[]){s.boxes[0][0], s.boxes[1][0]}, context);
    flush(&s);
    if (status == RQ_OK && s.lucky)
        status = interpolate_grid(coefficients, &s, context);
    *lucky = s.lucky;

    for (int side = 0; side < 2; side++) {
        lane_polys_clear(s.block + side);
        for (slong axis = 0; axis < grid->axis_count; axis++)
            lanes_free(s.boxes[side][axis]);
    }
    lanes_free(s.exponents);
    lanes_free(s.odd);
    return status;
}
