/* Rounding is always downward, so it can only delay a proof. Whatever looks wrong in a part of the cube is
 * not believed: the part goes back to exact arithmetic, as a patch of its own. */
#include "numeric/positivity/subdivide.h"

#include "base/array.h"
#include "base/tuning.h"
#include "base/work.h"
#include "numeric/positivity/signs.h"

enum {
    MOST_HELD = 1 << 24, /* doubles in all arrays of one patch */
    MOST_COMBINED = 6,   /* literals among which pairs are combined */
};

typedef struct {
    subcube cube;
    grid g;
    double *arrays[MOST_LITERALS]; /* for the literals of `cube`, and else NULL */
    extent extents[MOST_LITERALS];
} node;

typedef struct {
    const patch *p;
    subdivision *result;
    slong cubes;
    slong held;
    int64_t start;
    rq_context *context;
} bisection;

static void drop_literal(node *n, int literal)
{
    flint_free(n->arrays[literal]);
    n->arrays[literal] = NULL;
    n->cube.literals &= ~(UINT32_C(1) << literal);
}

static void node_clear(node *n)
{
    while (n->cube.literals != 0)
        drop_literal(n, __builtin_ctz(n->cube.literals));
}

static void open_faces(axis_set *open, const subcube *cube, const patch *p)
{
    open[0] = p->open[0];
    open[1] = p->open[1];
    for (slong axis = 0; axis < p->literals.ring->count; axis++) {
        if (cube->index[axis] > 0)
            open[0] &= ~axis_bit(axis);
        if (cube->index[axis] + 1 < 1 << cube->level[axis])
            open[1] &= ~axis_bit(axis);
    }
}

static bool literal_holds(const double *array, const grid *g, double least, bool strict, const axis_set *open)
{
    return least > 0 || (least == 0 && (!strict || signs_proves_positive(array, g, open)));
}

/* Where f + l g is not negative, f is not negative or g is positive, and the other way round. If both
 * literals are strict, the combination must be. */
static bool pair_holds(const node *n, const patch *p)
{
    if (__builtin_popcount(n->cube.literals) > MOST_COMBINED)
        return false;
    for (uint32_t first = n->cube.literals; first != 0; first &= first - 1) {
        for (uint32_t second = first & (first - 1); second != 0; second &= second - 1) {
            int i = __builtin_ctz(first);
            int j = __builtin_ctz(second);
            if (signs_proves_combination(n->arrays[i], n->arrays[j], &n->g, p->strict[i] && p->strict[j]))
                return true;
        }
    }
    return false;
}

/* Also drops the literals that seem false throughout. */
static bool node_holds(node *n, const patch *p, const axis_set *open)
{
    for (uint32_t rest = n->cube.literals; rest != 0; rest &= rest - 1) {
        int i = __builtin_ctz(rest);
        if (literal_holds(n->arrays[i], &n->g, n->extents[i].least, p->strict[i], open))
            return true;
    }
    for (uint32_t rest = n->cube.literals; rest != 0; rest &= rest - 1) {
        int i = __builtin_ctz(rest);
        /* A rounded zero must not be taken for a negative number, so a weak literal needs a margin. */
        double greatest = n->extents[i].greatest;
        bool useless = p->strict[i] ? greatest <= 0 : greatest < 0x1p-20 * n->extents[i].least;
        if (useless && __builtin_popcount(n->cube.literals) > 1)
            drop_literal(n, i);
    }
    return pair_holds(n, p);
}

/* With one literal left, drops each axis on which a face is the worst. The subcube stays whole, because only
 * the lower bound is known to be least there: a part that is set aside gets the axis back. */
static void take_faces(node *n, const patch *p, const axis_set *open)
{
    if (__builtin_popcount(n->cube.literals) != 1)
        return;
    int i = __builtin_ctz(n->cube.literals);
    for (slong axis = 0; axis < n->g.axes; axis++) {
        for (int side = 0; side < 2 && n->g.degree[axis] > 0; side++) {
            if (p->strict[i] && open[side] & axis_bit(axis))
                continue;
            if (signs_proves_face_enough(n->arrays[i], &n->g, axis, side, p->strict[i]))
                signs_take_face(n->arrays[i], &n->g, axis, side);
        }
    }
}

static subdivision_end inspect_corner(const node *n, const patch *p, const axis_set *open, axis_set corner)
{
    slong index = grid_corner(&n->g, corner);
    bool counts = (((open[0] & ~corner) | (open[1] & corner)) & n->g.present) == 0;
    bool failing = true;
    for (uint32_t rest = n->cube.literals; rest != 0; rest &= rest - 1) {
        double value = n->arrays[__builtin_ctz(rest)][index];
        if (value > 0)
            return SUBDIVISION_DONE;
        failing &= value < 0 || (counts && p->strict[__builtin_ctz(rest)]);
    }
    if (failing)
        return SUBDIVISION_FAILING;
    for (uint32_t rest = n->cube.literals; rest != 0; rest &= rest - 1) {
        const double *array = n->arrays[__builtin_ctz(rest)];
        bool helps = !counts || !p->strict[__builtin_ctz(rest)];
        if (array[index] == 0 && helps && !signs_obstruct(array, &n->g, corner))
            return SUBDIVISION_DONE;
    }
    return SUBDIVISION_OBSTRUCTED;
}

/* A failing corner, or else the first that is obstructed. */
static subdivision_end inspect_corners(axis_set *found, const node *n, const patch *p, const axis_set *open)
{
    subdivision_end worst = SUBDIVISION_DONE;
    axis_set corner = 0;
    do {
        subdivision_end end = inspect_corner(n, p, open, corner);
        if (end == SUBDIVISION_FAILING || (end == SUBDIVISION_OBSTRUCTED && worst == SUBDIVISION_DONE)) {
            worst = end;
            *found = corner;
        }
        corner = (corner - n->g.present) & n->g.present;
        work_charge(15);
    } while (corner != 0 && worst != SUBDIVISION_FAILING);
    return worst;
}

/* From -1 to 0: how near a literal is to holding. */
static double promise(const extent *e)
{
    return e->least >= 0 ? e->least : e->least / (fmax(e->greatest, 0) - e->least);
}

static int best_literal(const node *n)
{
    int best = __builtin_ctz(n->cube.literals);
    for (uint32_t rest = n->cube.literals; rest != 0; rest &= rest - 1) {
        if (promise(n->extents + __builtin_ctz(rest)) > promise(n->extents + best))
            best = __builtin_ctz(rest);
    }
    return best;
}

/* The literals choose in turn, the most promising one every other time. */
static slong choose_axis(const node *n)
{
    uint32_t rest = n->cube.literals;
    for (slong skipped = n->cube.depth / 2 % __builtin_popcount(rest); skipped > 0; skipped--)
        rest &= rest - 1;
    int i = n->cube.depth % 2 == 0 ? best_literal(n) : __builtin_ctz(rest);
    return signs_best_axis(n->arrays[i], &n->g, signs_extent(n->arrays[i], &n->g).least);
}

static void measure(node *n)
{
    for (uint32_t rest = n->cube.literals; rest != 0; rest &= rest - 1)
        n->extents[__builtin_ctz(rest)] = signs_extent(n->arrays[__builtin_ctz(rest)], &n->g);
}

static void set_aside(bisection *b, const node *n, bool resisted)
{
    subdivision *result = b->result;
    array_reserve(result->left, result->capacity, result->count + 1);
    result->left[result->count++] = n->cube;
    result->end = resisted ? SUBDIVISION_RESISTED : result->end;
}

static rq_status visit(bisection *b, node *n);

/* The half that looks worse goes first, since a counterexample would end the search. */
static rq_status visit_halves(bisection *b, node *n, slong axis)
{
    n->cube.depth++;
    n->cube.level[axis]++;
    n->cube.index[axis] *= 2;
    node *upper = array_new(node, 1);
    *upper = *n;
    upper->cube.index[axis]++;
    slong size = n->g.size * __builtin_popcount(n->cube.literals);
    for (uint32_t rest = n->cube.literals; rest != 0; rest &= rest - 1) {
        int i = __builtin_ctz(rest);
        upper->arrays[i] = flint_malloc(n->g.size * sizeof(double));
        bernstein_bisect(n->arrays[i], upper->arrays[i], &n->g, axis);
    }
    measure(n);
    measure(upper);
    bool upper_first = upper->extents[best_literal(upper)].least < n->extents[best_literal(n)].least;
    b->held += size;
    rq_status status = visit(b, upper_first ? upper : n);
    node_clear(upper_first ? upper : n);
    b->held -= size;
    if (status == RQ_OK)
        status = visit(b, upper_first ? n : upper);
    node_clear(upper);
    flint_free(upper);
    return status;
}

static bool turn_is_over(const bisection *b)
{
    return b->result->count >= POSITIVITY_MOST_LEFT ||
           (b->cubes > POSITIVITY_FEWEST_CUBES && (double)(work_ticks - b->start) > POSITIVITY_TURN_TICKS);
}

/* Proves the node, or sets parts of it aside. */
static rq_status visit(bisection *b, node *n)
{
    axis_set open[2];
    open_faces(open, &n->cube, b->p);
    b->cubes++;
    if (node_holds(n, b->p, open))
        return RQ_OK;
    axis_set corner = 0;
    subdivision_end end = inspect_corners(&corner, n, b->p, open);
    if (end != SUBDIVISION_DONE && n->cube.depth == 0) {
        b->result->end = end;
        b->result->corner = corner;
        return RQ_OK;
    }
    if (end != SUBDIVISION_DONE || turn_is_over(b)) {
        set_aside(b, n, end == SUBDIVISION_FAILING);
        return RQ_OK;
    }
    take_faces(n, b->p, open);
    slong axis = n->g.size > 1 ? choose_axis(n) : -1;
    if (axis < 0 || n->cube.level[axis] == POSITIVITY_MOST_LEVELS || b->held > MOST_HELD) {
        set_aside(b, n, true);
        return RQ_OK;
    }
    rq_status status = context_poll(b->context);
    return status == RQ_OK ? visit_halves(b, n, axis) : status;
}

/* A literal that is much smaller than the common grid is first looked at in its own, where it may settle the
 * patch or turn out to be useless. */
static rq_status screen_literals(bool *holds, uint32_t *useful, const patch *p, rq_context *context)
{
    const poly_set *literals = &p->literals;
    grid common;
    grid_fit(&common, literals->items, literals->count, literals->ring);
    rq_status status = RQ_OK;
    for (slong i = 0; i < literals->count && status == RQ_OK && !*holds; i++) {
        grid own;
        double *array = NULL;
        grid_fit(&own, literals->items + i, 1, literals->ring);
        if (literals->count > 1 && (common.size == 0 || 2 * own.size <= common.size))
            status = bernstein_convert(&array, literals->items + i, &own, literals->ring, context);
        extent e = array != NULL ? signs_extent(array, &own) : (extent){-1, 1};
        *holds = array != NULL && literal_holds(array, &own, e.least, p->strict[i], p->open);
        if (own.size > 0 && (e.greatest > 0 || (e.greatest == 0 && !p->strict[i])))
            *useful |= UINT32_C(1) << i;
        flint_free(array);
    }
    return status;
}

static void fit_literals(grid *g, const patch *p, uint32_t literals)
{
    fmpz_mpoly_struct views[MOST_LITERALS];
    slong count = 0;
    for (; literals != 0; literals &= literals - 1)
        views[count++] = p->literals.items[__builtin_ctz(literals)];
    grid_fit(g, views, count, p->literals.ring);
}

rq_status subdivide(subdivision *result, const patch *p, rq_context *context)
{
    *result = (subdivision){.end = SUBDIVISION_DONE};
    node root = {0};
    bool holds = false;
    rq_status status = screen_literals(&holds, &root.cube.literals, p, context);
    if (status != RQ_OK || holds)
        return status;
    fit_literals(&root.g, p, root.cube.literals);
    bisection b = {p, result, .held = root.g.size * __builtin_popcount(root.cube.literals),
                   .context = context};
    bool fits = root.g.size > 0 && b.held <= MOST_HELD;
    for (uint32_t rest = root.cube.literals; rest != 0 && fits; rest &= rest - 1) {
        int i = __builtin_ctz(rest);
        status =
            bernstein_convert(root.arrays + i, p->literals.items + i, &root.g, p->literals.ring, context);
        fits = root.arrays[i] != NULL;
    }
    b.start = work_ticks;
    if (fits) {
        measure(&root);
        status = visit(&b, &root);
    } else {
        result->end = SUBDIVISION_TOO_LARGE;
    }
    node_clear(&root);
    return status;
}

patch *subcube_patch(const subcube *cube, const patch *p)
{
    patch *part = patch_copy(p);
    for (slong axis = 0; axis < p->literals.ring->count; axis++)
        patch_narrow(part, axis, cube->index[axis], cube->level[axis]);
    part->share = ldexp(p->share, (int)-cube->depth);
    part->depth += FLINT_MAX(cube->depth, 8);
    return part;
}
