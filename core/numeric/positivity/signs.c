#include "numeric/positivity/signs.h"

#include "base/array.h"
#include "base/work.h"

enum { EXTENT_LANES = 8 };

extent signs_extent(const double *array, const grid *g)
{
    double least[EXTENT_LANES];
    double greatest[EXTENT_LANES];
    for (int lane = 0; lane < EXTENT_LANES; lane++)
        least[lane] = greatest[lane] = array[0];
    slong i = 0;
    for (; i + EXTENT_LANES <= g->size; i += EXTENT_LANES) {
        for (int lane = 0; lane < EXTENT_LANES; lane++) {
            least[lane] = array[i + lane] < least[lane] ? array[i + lane] : least[lane];
            greatest[lane] = array[i + lane] > greatest[lane] ? array[i + lane] : greatest[lane];
        }
    }
    extent e = {array[0], array[0]};
    for (int lane = 0; lane < EXTENT_LANES; lane++) {
        double rest = i + lane < g->size ? array[i + lane] : array[0];
        e.least = FLINT_MIN(e.least, FLINT_MIN(least[lane], rest));
        e.greatest = FLINT_MAX(e.greatest, FLINT_MAX(greatest[lane], rest));
    }
    work_charge(50 + 0.6 * (double)g->size);
    return e;
}

/* Whether an entry is positive among those that differ from `index` only on the axes of `free`. */
static bool has_positive(const double *array, const grid *g, slong index, axis_set free)
{
    if (free == 0)
        return array[index] > 0;
    int axis = __builtin_ctz(free);
    bool found = false;
    for (slong k = 0; k <= g->degree[axis] && !found; k++)
        found = has_positive(array, g, index + k * g->stride[axis], free & (free - 1));
    return found;
}

/* Take a point that counts, and move each of its coordinates that has a closed end to one, leaving those that
 * are at an end already. The basis polynomials of the face that it then lies inside are all positive at the
 * point itself. So it is enough that each such face has a positive entry. */
bool signs_proves_positive(const double *array, const grid *g, const axis_set *open)
{
    axis_set free = g->present & open[0] & open[1];
    axis_set upper = g->present & open[0] & ~open[1];
    axis_set either = g->present & ~open[0] & ~open[1];
    for (axis_set corner = either;; corner = (corner - 1) & either) {
        if (!has_positive(array, g, grid_corner(g, corner | upper), free))
            return false;
        if (corner == 0)
            return true;
    }
}

/* The first loop only proposes the multiplier. */
bool signs_proves_combination(const double *first, const double *second, const grid *g, bool strictly)
{
    double low = 0x1p-200;
    double high = 0x1p200;
    slong i = 0;
    for (; i < g->size && low < high; i++) {
        if (second[i] > 0 && first[i] + low * second[i] < 0)
            low = -first[i] / second[i];
        else if (second[i] <= 0 && first[i] + high * second[i] < 0)
            high = first[i] <= 0 ? 0 : -first[i] / second[i];
    }
    work_charge(20 + 2 * (double)i);
    if (!(low < high))
        return false;
    double multiplier = sqrt(low * high);
    for (i = 0; i < g->size; i++) {
        double part = bound_below(multiplier * second[i], second[i]);
        if (strictly ? !(part > -first[i]) : !(part >= -first[i]))
            return false;
    }
    return true;
}

static bool slice_is_harmless(const double *array, const grid *g, slong axis, slong k, slong face,
                              bool strictly)
{
    slong stride = g->stride[axis];
    bool positive = true;
    bool above = true;
    slong seen = 0;
    for (slong block = 0; block < g->size && (positive || above); block += stride * (g->degree[axis] + 1)) {
        for (slong i = block; i < block + stride && (positive || above); i++, seen++) {
            double entry = array[i + k * stride];
            positive &= strictly ? entry > 0 : entry >= 0;
            above &= entry >= array[i + face * stride];
        }
    }
    work_charge(10 + 1.5 * (double)seen);
    return positive || above;
}

/* The polynomial is a convex combination of those of its slices. */
bool signs_proves_face_enough(const double *array, const grid *g, slong axis, int side, bool strictly)
{
    slong degree = g->degree[axis];
    bool enough = true;
    for (slong k = 1; k <= degree && enough; k++)
        enough = slice_is_harmless(array, g, axis, side ? degree - k : k, side * degree, strictly);
    return enough;
}

void signs_take_face(double *array, grid *g, slong axis, int side)
{
    slong stride = g->stride[axis];
    slong degree = g->degree[axis];
    for (slong block = 0; block < g->size / (stride * (degree + 1)); block++)
        memmove(array + block * stride, array + (block * (degree + 1) + side * degree) * stride,
                stride * sizeof *array);
    g->degree[axis] = 0;
    grid_arrange(g);
}

/* A walk away from a corner, over the entries that have only zeros between them and it. */
typedef struct {
    const double *array;
    const grid *g;
    slong step[MOST_AXES];
    axis_set moved;
    bool *clear; /* the entry is zero, as are all between it and the corner */
    bool obstructed;
} zero_walk;

/* Visits the entries that differ from `index` on the axes from `axis` on. Returns whether `index` is clear.
 */
static bool walk_zeros(zero_walk *w, slong index, slong axis)
{
    if (axis == w->g->axes) {
        work_charge(30);
        for (axis_set rest = w->moved; rest != 0; rest &= rest - 1) {
            if (!w->clear[index - w->step[__builtin_ctz(rest)]])
                return false;
        }
        w->obstructed |= w->array[index] < 0;
        w->clear[index] = w->array[index] == 0;
        return w->clear[index];
    }
    bool first = walk_zeros(w, index, axis + 1);
    bool goes_on = first;
    w->moved |= axis_bit(axis);
    for (slong k = 1; k <= w->g->degree[axis] && goes_on && !w->obstructed; k++)
        goes_on = walk_zeros(w, index + k * w->step[axis], axis + 1);
    w->moved &= ~axis_bit(axis);
    return first;
}

bool signs_obstruct(const double *array, const grid *g, axis_set corner)
{
    zero_walk w = {array, g, .clear = array_new(bool, g->size)};
    for (slong axis = 0; axis < g->axes; axis++)
        w.step[axis] = corner & axis_bit(axis) ? -g->stride[axis] : g->stride[axis];
    walk_zeros(&w, grid_corner(g, corner), 0);
    flint_free(w.clear);
    work_charge(0.03 * (double)g->size);
    return w.obstructed;
}

/* An entry differs from the polynomial's value by about the sum over the axes of k (d - k) / 2d times its
 * second difference. At a corner it is the value, and the steepest axis is taken. */
slong signs_best_axis(const double *array, const grid *g, double least)
{
    slong index = 0;
    while (array[index] != least)
        index++;
    work_charge(100 + 0.5 * (double)index);
    slong best[2] = {-1, -1};
    double gain[2] = {0, -1};
    for (slong axis = 0; axis < g->axes; axis++) {
        slong degree = g->degree[axis];
        slong stride = g->stride[axis];
        slong k = grid_position(g, index, axis);
        double scores[2] = {0, degree > 0 ? 0 : -1};
        if (k > 0 && k < degree)
            scores[0] = (array[index - stride] + array[index + stride] - 2 * least) *
                        (double)(k * (degree - k)) / (double)degree;
        for (slong j = 0; j <= degree && degree > 0; j++)
            scores[1] = fmax(scores[1], array[index + (j - k) * stride] - least);
        for (int rule = 0; rule < 2; rule++) {
            best[rule] = scores[rule] > gain[rule] ? axis : best[rule];
            gain[rule] = fmax(gain[rule], scores[rule]);
        }
    }
    return best[0] >= 0 ? best[0] : best[1];
}
