/* A resultant modulo eight primes. Along each axis the nodes are consecutive integers from a random
 * start, so that interpolation is mostly subtraction, and a leading coefficient almost never vanishes. */
#include "modular/resultant_image.h"

#include "modular/resultant_euclid.h"

static const double POINT_LIMIT = 1 << 20;
enum { STRIP = 8 };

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
        grid->lengths[axis] = FLINT_MIN(by_rows, by_weights) + 1;
        grid->operand_lengths[0][axis] = in_left + 1;
        grid->operand_lengths[1][axis] = in_right + 1;
        points *= (double)grid->lengths[axis];
    }
    grid->operand_lengths[0][grid->axis_count] = m + 1;
    grid->operand_lengths[1][grid->axis_count] = n + 1;
    grid->size = points <= POINT_LIMIT ? (slong)points : 0;
    return m > 0 && n > 0 && grid->axis_count > 0 && grid->size > 0;
}

typedef struct {
    const resultant_grid *grid;
    const lane_field *field;
    ulong starts[GRID_AXIS_LIMIT];
    lanes *boxes[2][GRID_AXIS_LIMIT]; /* each operand, with the earlier axes evaluated */
    slong box_sizes[2][GRID_AXIS_LIMIT + 1];
    slong joint_degrees[2]; /* in the last axis and the variable */
    lanes *powers;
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
        s->boxes[side][axis] = lanes_new(sizes[axis]);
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
    lane_polys_init(s->block + side, sizes[grid->axis_count] - 1, EUCLID_BLOCK);
}

static void flush(sweep *s)
{
    if (s->lucky && s->waiting > 0)
        s->lucky = lane_resultants(s->values, s->block[0], s->block[1], s->waiting, s->field);
    s->values += s->waiting;
    s->waiting = 0;
}

static void set_powers(lanes *powers, ulong node, slong count, const lane_field *field)
{
    lanes step;
    lanes_set_ui(powers, 1);
    lanes_set_ui(&step, node);
    for (slong known = 1; known < count; known *= 2) {
        lanes_scale(powers + known, powers, &step, FLINT_MIN(known, count - known), field);
        lanes_mul(&step, &step, &step, 1, field);
    }
}

/* Along the last axis an operand is mostly a triangle, whose zeros are skipped strip by strip. */
static void evaluate_box(lanes *out, const sweep *s, int side, slong axis)
{
    slong size = s->box_sizes[side][axis + 1];
    slong rows = s->grid->operand_lengths[side][axis];
    bool last = axis == s->grid->axis_count - 1;
    for (slong first = 0, width = last ? STRIP : size; first < size; first += width)
        lanes_combine(out + first, s->powers, s->boxes[side][axis] + first, size,
                      last ? FLINT_MIN(rows, s->joint_degrees[side] + 1 - first) : rows,
                      FLINT_MIN(width, size - first), s->field);
}

static rq_status evaluate_axis(sweep *s, slong axis, rq_context *context)
{
    const resultant_grid *grid = s->grid;
    bool last = axis == grid->axis_count - 1;
    slong power_count = FLINT_MAX(grid->operand_lengths[0][axis], grid->operand_lengths[1][axis]);
    rq_status status = RQ_OK;
    for (slong node = 0; node < grid->lengths[axis] && status == RQ_OK && s->lucky; node++) {
        set_powers(s->powers, s->starts[axis] + (ulong)node, power_count, s->field);
        for (int side = 0; side < 2; side++) {
            slong size = s->box_sizes[side][axis + 1];
            lanes *out =
                last ? s->block[side].at + s->waiting * s->block[side].stride : s->boxes[side][axis + 1];
            evaluate_box(out, s, side, axis);
            if (last && lanes_zero_mask(out + size - 1) != 0)
                s->lucky = false;
        }
        if (!last) {
            status = evaluate_axis(s, axis + 1, context);
        } else if (++s->waiting == EUCLID_BLOCK) {
            flush(s);
            status = context_poll(context);
        }
    }
    return status;
}

/* 1/0!, 1/1!, ... */
static lanes *inverse_factorials(slong count, const lane_field *field)
{
    lanes *table = lanes_new(count);
    lanes_set_ui(table, 1);
    for (slong i = 1; i < count; i++) {
        lanes_set_ui(table + i, (ulong)i);
        lanes_mul(table + i, table + i, table + i - 1, 1, field);
    }
    lanes_invert(table, table, count, field);
    return table;
}

/* Newton's interpolation, in place, of `length` rows of `width` values each. */
static void interpolate_rows(lanes *rows, slong length, slong width, ulong start, const lanes *weights,
                             lanes *spare, const lane_field *field)
{
    lanes *from = rows;
    lanes *to = spare;
    for (slong order = 1; order < length; order++) {
        lanes_sub(to + order * width, from + order * width, from + (order - 1) * width,
                  (length - order) * width, field);
        lanes *kept = from;
        from = to;
        to = kept;
    }
    /* The differences of odd order ended in `spare`. */
    for (slong order = 0; order < length; order++)
        lanes_scale(rows + order * width, (order % 2 == 1 ? spare : rows) + order * width, weights + order,
                    width, field);
    for (slong order = length - 2; order >= 0; order--) {
        lanes node;
        slong count = (length - 1 - order) * width;
        lanes_set_ui(&node, start + (ulong)order);
        lanes_scale(spare, rows + (order + 1) * width, &node, count, field);
        lanes_sub(rows + order * width, rows + order * width, spare, count, field);
    }
}

static rq_status interpolate_grid(lanes *values, const sweep *s, rq_context *context)
{
    const resultant_grid *grid = s->grid;
    lanes *spare = lanes_new(grid->size);
    rq_status status = RQ_OK;
    slong slab = grid->size;
    for (slong axis = 0; axis < grid->axis_count && status == RQ_OK; axis++) {
        slong length = grid->lengths[axis];
        lanes *weights = inverse_factorials(length, s->field);
        for (slong first = 0; first < grid->size; first += slab)
            interpolate_rows(values + first, length, slab / length, s->starts[axis], weights, spare,
                             s->field);
        slab /= length;
        lanes_free(weights);
        status = context_poll(context);
    }
    lanes_free(spare);
    return status;
}

rq_status resultant_image(lanes *coefficients, bool *lucky, const resultant_grid *grid,
                          const lane_field *field, rq_context *context)
{
    sweep s = {.grid = grid, .field = field, .values = coefficients, .lucky = true};
    slong power_count = 0;
    for (slong axis = 0; axis < grid->axis_count; axis++) {
        s.starts[axis] = residue_random(context) / 2;
        power_count += grid->operand_lengths[0][axis] + grid->operand_lengths[1][axis];
    }
    s.powers = lanes_new(power_count);
    load_operand(&s, 0);
    load_operand(&s, 1);

    rq_status status = evaluate_axis(&s, 0, context);
    flush(&s);
    if (status == RQ_OK && s.lucky)
        status = interpolate_grid(coefficients, &s, context);
    *lucky = s.lucky;

    for (int side = 0; side < 2; side++) {
        lane_polys_clear(s.block + side);
        for (slong axis = 0; axis < grid->axis_count; axis++)
            lanes_free(s.boxes[side][axis]);
    }
    lanes_free(s.powers);
    return status;
}
