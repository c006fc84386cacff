/* This is Hironaka's game on the Newton polyhedron. A blow-up maps exponents linearly and keeps divisibility,
 * so the game is played on the minimal terms alone, and it is cheap to play the best few moves to their end.
 */
#include "numeric/positivity/centre.h"

#include "base/array.h"
#include "base/tuning.h"
#include "base/work.h"

enum {
    MOST_FREE_AXES = 7, /* with more, only pairs of axes and all of them are tried */
    MOST_MINIMAL = 400,
    MOST_CANDIDATES = MOST_AXES * MOST_AXES,
};

typedef struct {
    int power[MOST_AXES];
    int degree;
    bool negative;
} term;

typedef struct {
    term *items;
    slong count;
    slong axes;
} term_set;

static bool divides(const term *left, const term *right, slong axes)
{
    for (slong axis = 0; axis < axes; axis++) {
        if (left->power[axis] > right->power[axis])
            return false;
    }
    return true;
}

/* Adds a term unless another divides it, and removes those that it divides. */
static void insert_minimal(term_set *set, const term *t)
{
    for (slong i = set->count - 1; i >= 0; i--) {
        if (set->items[i].degree <= t->degree && divides(set->items + i, t, set->axes))
            return;
    }
    slong kept = 0;
    for (slong i = 0; i < set->count; i++) {
        if (set->items[i].degree <= t->degree || !divides(t, set->items + i, set->axes))
            set->items[kept++] = set->items[i];
    }
    set->count = kept;
    if (kept < MOST_MINIMAL)
        set->items[set->count++] = *t;
    work_charge(10 * (double)kept);
}

static term_set in_chart(const term_set *set, axis_set centre, slong axis)
{
    term_set image = {flint_malloc(set->count * sizeof(term)), 0, set->axes};
    for (slong i = 0; i < set->count; i++) {
        term t = set->items[i];
        for (axis_set rest = centre & ~axis_bit(axis); rest != 0; rest &= rest - 1) {
            t.power[axis] += t.power[__builtin_ctz(rest)];
            t.degree += t.power[__builtin_ctz(rest)];
        }
        insert_minimal(&image, &t);
    }
    return image;
}

/* How far two terms are from one dividing the other: the lesser of the degrees by which each exceeds. */
static double distance(const term *left, const term *right, slong axes)
{
    int excess[2] = {0, 0};
    for (slong axis = 0; axis < axes; axis++) {
        int difference = left->power[axis] - right->power[axis];
        excess[difference < 0] += abs(difference);
    }
    return FLINT_MIN(excess[0], excess[1]) + 0.05 * FLINT_MAX(excess[0], excess[1]);
}

/* A guess at the blow-ups that remain; 0 once there are none. */
static double difficulty(const term_set *set)
{
    double sum = 0;
    for (slong i = 0; i < set->count && set->count > 1; i++) {
        for (slong j = 0; j < set->count && set->items[i].negative; j++) {
            if (j < i || !set->items[j].negative)
                sum += distance(set->items + i, set->items + j, set->axes);
        }
    }
    work_charge(5 * (double)(set->count * set->count));
    return sum;
}

typedef struct {
    axis_set centre;
    double score;
} move;

static int compare_moves(const void *left, const void *right)
{
    const move *a = left;
    const move *b = right;
    if (a->score != b->score)
        return a->score < b->score ? -1 : 1;
    return (a->centre > b->centre) - (a->centre < b->centre);
}

static move rate(const term_set *set, axis_set centre)
{
    double sum = 0;
    double worst = 0;
    for (axis_set rest = centre; rest != 0; rest &= rest - 1) {
        term_set image = in_chart(set, centre, __builtin_ctz(rest));
        double left = difficulty(&image);
        sum += 1 + left;
        worst = fmax(worst, left);
        flint_free(image.items);
    }
    return (move){centre, sum + worst};
}

/* The moves, best first. Only axes on which the terms differ can matter. */
static slong list_moves(move *moves, const term_set *set)
{
    axis_set free = 0;
    for (slong i = 1; i < set->count; i++) {
        for (slong axis = 0; axis < set->axes; axis++)
            free |= set->items[i].power[axis] != set->items[0].power[axis] ? axis_bit(axis) : 0;
    }
    slong count = 0;
    if (__builtin_popcount(free) <= MOST_FREE_AXES) {
        for (axis_set centre = free; centre != 0; centre = (centre - 1) & free) {
            if (__builtin_popcount(centre) > 1)
                moves[count++] = rate(set, centre);
        }
    } else {
        moves[count++] = rate(set, free);
        for (axis_set first = free; first != 0; first &= first - 1) {
            for (axis_set second = first & (first - 1); second != 0; second &= second - 1)
                moves[count++] = rate(set, axis_bit(__builtin_ctz(first)) | axis_bit(__builtin_ctz(second)));
        }
    }
    qsort(moves, count, sizeof *moves, compare_moves);
    return count;
}

/* The charts that this move and the best-rated ones after it make, or at least `limit`. */
static slong play_out(const term_set *set, axis_set centre, slong limit, move *scratch)
{
    slong charts = __builtin_popcount(centre);
    for (axis_set rest = centre; rest != 0 && charts < limit; rest &= rest - 1) {
        term_set image = in_chart(set, centre, __builtin_ctz(rest));
        if (difficulty(&image) > 0 && list_moves(scratch, &image) > 0)
            charts += play_out(&image, scratch->centre, limit - charts, scratch);
        flint_free(image.items);
    }
    return charts;
}

static axis_set best_move(const term_set *set)
{
    move *moves = array_new(move, MOST_CANDIDATES + POSITIVITY_PLAYED_OUT);
    slong count = list_moves(moves, set);
    axis_set best = moves->centre;
    slong fewest = POSITIVITY_MOST_CHARTS;
    for (slong i = 0; i < FLINT_MIN(count, POSITIVITY_PLAYED_OUT); i++) {
        slong charts = play_out(set, moves[i].centre, fewest, moves + POSITIVITY_PLAYED_OUT);
        best = charts < fewest ? moves[i].centre : best;
        fewest = FLINT_MIN(fewest, charts);
    }
    flint_free(moves);
    return best;
}

axis_set centre_choose(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    term_set set = {flint_malloc(MOST_MINIMAL * sizeof(term)), 0, ring->count};
    ulong powers[MOST_AXES];
    /* In this order a divisor comes before its multiples. */
    for (slong i = poly->length - 1; i >= 0 && (set.count != 1 || set.items->degree > 0); i--) {
        term t = {.negative = fmpz_sgn(poly->coeffs + i) < 0};
        fmpz_mpoly_get_term_exp_ui(powers, poly, i, ring->z);
        for (slong axis = 0; axis < set.axes; axis++) {
            t.power[axis] = (int)powers[axis];
            t.degree += t.power[axis];
        }
        insert_minimal(&set, &t);
        work_charge(80);
    }
    axis_set centre = difficulty(&set) > 0 ? best_move(&set) : 0;
    flint_free(set.items);
    return centre;
}
