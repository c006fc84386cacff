/* Makes the walls of a region faces of its cubes, so that a claim may be tight on them. A variable between
 * L and U becomes L + x (U - L), with one piece for each choice of the greatest lower bound and the least
 * upper one, as in Fourier-Motzkin elimination. Bounds may be rational functions of the other variables. */
#include "base/poly.h"
#include "base/tuning.h"
#include "numeric/positivity/pieces.h"

#include <assert.h>

enum { MOST_BOUNDS = 8, MOST_CHOICES = 12 };

/* above / below, where `below` is positive on the box. */
typedef struct {
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    relation relation; /* of the variable to it */
    slong conjunct;
    bool constant;
} limit;

static void limit_init(limit *l, const poly_ring *ring)
{
    *l = (limit){.conjunct = -1};
    fmpz_mpoly_init(l->above, ring->z);
    fmpz_mpoly_init(l->below, ring->z);
}

static void limit_clear(limit *l, const poly_ring *ring)
{
    fmpz_mpoly_clear(l->above, ring->z);
    fmpz_mpoly_clear(l->below, ring->z);
}

static bool solve(limit *l, const formula *atom, slong v, const enclosure *box)
{
    const poly_ring *ring = box->ring;
    if (!atom_is_small(atom) || fmpz_mpoly_degree_si(atom->poly, v, ring->z) != 1)
        return false;
    poly_coefficient(l->below, atom->poly, v, 1, ring);
    poly_coefficient(l->above, atom->poly, v, 0, ring);
    relation sign = enclosure_signs(box, l->below);
    fmpz_mpoly_struct *negated = sign == RELATION_GT ? l->above : l->below;
    fmpz_mpoly_neg(negated, negated, ring->z);
    l->relation = sign == RELATION_GT ? atom->relation : relation_mirror(atom->relation);
    l->constant = atom_is_bound(atom);
    return sign == RELATION_GT || sign == RELATION_LT;
}

typedef struct {
    slong variable;
    const fmpz_mpoly_struct *above, *below;
} replacement;

static formula *replace_variable(void *data, const formula *atom)
{
    const replacement *r = data;
    const poly_ring *ring = atom->ring;
    if (fmpz_mpoly_degree_si(atom->poly, r->variable, ring->z) == 0)
        return formula_retain(atom);
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_set(poly, atom->poly, ring->z);
    poly_substitute_ratio(poly, r->variable, r->above, r->below, ring);
    formula *result = formula_atom(ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, ring->z);
    return result;
}

void piece_substitute(formula **f, chart **map, slong v, const fmpz_mpoly_t above, const fmpz_mpoly_t below)
{
    formula *image = formula_replace_atoms(*f, replace_variable, &(replacement){v, above, below});
    formula_release(*f);
    *f = image;
    *map = chart_extend(*map, v, above, below, image->ring);
}

/* Covers `part` with `value` for the variable, where `added`, which is consumed, holds too. */
static rq_status cover_substituted(cover *c, const piece *part, slong v, const limit *value, formula *added,
                                   rq_context *context)
{
    formula *f = formula_retain(part->f);
    chart *map = chart_retain(part->map);
    piece_substitute(&f, &map, v, value->above, value->below);
    f = formula_and(added, f);
    rq_status status = cover_add(c, &(piece){f, map, part->straightened | axis_bit(v), part->share}, context);
    chart_release(map);
    formula_release(f);
    return status;
}

/* The sum of the degrees in a variable of the atoms that a substitution makes larger still. */
static double burden(const formula *f, slong v)
{
    double degree = 0;
    for (slong i = 0; i < conjunct_count(f); i++) {
        const formula *atom = conjunct(f, i);
        slong own = atom->kind == FORMULA_ATOM ? fmpz_mpoly_degree_si(atom->poly, v, f->ring->z) : 0;
        degree += own > 1 || !atom_is_small(atom) ? (double)own : 0;
    }
    return degree;
}

/* A constant denominator is best, then a small burden. Several curved equations are better left to the cubes
 * than turned into twice as many curved bounds. */
rq_status cover_by_equation(bool *done, cover *c, const piece *part, const enclosure *box,
                            rq_context *context)
{
    const poly_ring *ring = box->ring;
    limit value;
    limit_init(&value, ring);
    const formula *equation = NULL;
    slong variable = -1;
    double least = INFINITY;
    slong curved = 0;
    for (slong i = 0; i < conjunct_count(part->f); i++)
        curved += conjunct(part->f, i)->kind == FORMULA_ATOM &&
                  conjunct(part->f, i)->relation == RELATION_EQ &&
                  fmpz_mpoly_total_degree_si(conjunct(part->f, i)->poly, ring->z) > 1;
    for (slong i = 0; i < conjunct_count(part->f); i++) {
        const formula *atom = conjunct(part->f, i);
        for (slong v = ring->count - 1; v >= 0 && atom->kind == FORMULA_ATOM && atom->relation == RELATION_EQ;
             v--) {
            bool bounded = !box->sides[v].low.infinite && !box->sides[v].high.infinite;
            if ((bounded && curved > 1 && atom_is_curved(atom)) || !solve(&value, atom, v, box))
                continue;
            double cost = burden(part->f, v) + (fmpz_mpoly_is_fmpz(value.below, ring->z) ? 0 : 1e6);
            equation = cost < least ? atom : equation;
            variable = cost < least ? v : variable;
            least = fmin(least, cost);
        }
    }
    *done = equation != NULL && solve(&value, equation, variable, box);
    rq_status status =
        *done ? cover_substituted(c, part, variable, &value, formula_constant(ring, true), context) : RQ_OK;
    limit_clear(&value, ring);
    return status;
}

/* The lower (0) and upper (1) bounds of one variable. Those past MOST_BOUNDS stay in the formula. */
typedef struct {
    slong variable;
    limit items[2][MOST_BOUNDS];
    slong count[2];
    bool slanted; /* one of them is not constant */
} limits;

static void limits_init(limits *all, const formula *f, slong v, const enclosure *box)
{
    *all = (limits){.variable = v};
    for (slong i = 0; i < conjunct_count(f); i++) {
        limit l;
        limit_init(&l, box->ring);
        bool solved = solve(&l, conjunct(f, i), v, box) && l.relation != RELATION_EQ;
        int side = (l.relation & RELATION_LT) != 0;
        l.conjunct = i;
        if (solved && all->count[side] < MOST_BOUNDS) {
            all->items[side][all->count[side]++] = l;
            all->slanted |= !l.constant;
        } else {
            limit_clear(&l, box->ring);
        }
    }
}

static void limits_clear(limits *all, const poly_ring *ring)
{
    for (int side = 0; side < 2; side++) {
        for (slong i = 0; i < all->count[side]; i++)
            limit_clear(all->items[side] + i, ring);
    }
}

static slong choices(const limits *all)
{
    return FLINT_MAX(all->count[0], 1) * FLINT_MAX(all->count[1], 1);
}

static bool is_strict(const limit *l)
{
    return !(l->relation & RELATION_EQ);
}

/* left - right, times both denominators. */
static void difference(fmpz_mpoly_t out, const limit *left, const limit *right, const poly_ring *ring)
{
    fmpz_mpoly_t product;
    fmpz_mpoly_init(product, ring->z);
    fmpz_mpoly_mul(product, right->above, left->below, ring->z);
    fmpz_mpoly_mul(out, left->above, right->below, ring->z);
    fmpz_mpoly_sub(out, out, product, ring->z);
    fmpz_mpoly_clear(product, ring->z);
}

static formula *exceeds(const limit *left, const limit *right, bool strictly, const poly_ring *ring)
{
    fmpz_mpoly_t gap;
    fmpz_mpoly_init(gap, ring->z);
    difference(gap, left, right, ring);
    formula *atom = formula_atom(ring, gap, strictly ? RELATION_GT : RELATION_GE);
    fmpz_mpoly_clear(gap, ring->z);
    return atom;
}

/* A total order, so that of equal bounds exactly one is chosen: strict before weak, slanted before constant.
 */
static bool wins_tie(const limit *l, const limit *other)
{
    if (is_strict(l) != is_strict(other))
        return is_strict(l);
    return l->constant != other->constant ? other->constant : l->conjunct < other->conjunct;
}

/* Where the chosen bounds, each of which may be NULL, are the tightest and leave room. */
static formula *where_tightest(const limits *all, const limit *const *chosen, const poly_ring *ring)
{
    formula *where = formula_constant(ring, true);
    for (int side = 0; side < 2; side++) {
        for (slong i = 0; i < all->count[side] && chosen[side] != NULL; i++) {
            const limit *other = all->items[side] + i;
            if (other != chosen[side])
                where = formula_and(where, exceeds(side ? other : chosen[0], side ? chosen[1] : other,
                                                   wins_tie(other, chosen[side]), ring));
        }
    }
    if (chosen[0] == NULL || chosen[1] == NULL)
        return where;
    return formula_and(where,
                       exceeds(chosen[1], chosen[0], is_strict(chosen[0]) || is_strict(chosen[1]), ring));
}

/* Sets `value` to L + x (U - L), L + x or U - x, and returns the bounds of x. */
static formula *between(limit *value, const limit *const *chosen, slong v, const poly_ring *ring)
{
    const limit *start = chosen[chosen[0] == NULL];
    assert(start != NULL);
    fmpz_mpoly_t x;
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(x, ring->z);
    fmpz_mpoly_init(slope, ring->z);
    fmpz_mpoly_gen(x, v, ring->z);
    formula *bounds = formula_atom(ring, x, is_strict(start) ? RELATION_GT : RELATION_GE);
    fmpz_mpoly_set(value->above, start->above, ring->z);
    fmpz_mpoly_set(value->below, start->below, ring->z);
    fmpz_mpoly_scalar_mul_si(slope, start->below, chosen[0] == NULL ? -1 : 1, ring->z);
    if (chosen[0] != NULL && chosen[1] != NULL) {
        fmpz_mpoly_sub_ui(slope, x, 1, ring->z);
        bounds =
            formula_and(bounds, formula_atom(ring, slope, is_strict(chosen[1]) ? RELATION_LT : RELATION_LE));
        difference(slope, chosen[1], chosen[0], ring);
        fmpz_mpoly_mul(value->above, value->above, chosen[1]->below, ring->z);
        fmpz_mpoly_mul(value->below, value->below, chosen[1]->below, ring->z);
    }
    fmpz_mpoly_mul(slope, slope, x, ring->z);
    fmpz_mpoly_add(value->above, value->above, slope, ring->z);
    fmpz_mpoly_clear(x, ring->z);
    fmpz_mpoly_clear(slope, ring->z);
    return bounds;
}

static formula *without_limits(const formula *f, const limits *all)
{
    formula *rest = formula_constant(f->ring, true);
    for (slong i = 0; i < conjunct_count(f); i++) {
        bool taken = false;
        for (int side = 0; side < 2; side++) {
            for (slong k = 0; k < all->count[side]; k++)
                taken |= all->items[side][k].conjunct == i;
        }
        if (!taken)
            rest = formula_and(rest, formula_retain(conjunct(f, i)));
    }
    return rest;
}

/* A quick test, which spares the substitution into large atoms. */
static rq_status is_plainly_empty(bool *empty, const formula *where, const enclosure *box,
                                  rq_context *context)
{
    *empty = where->kind == FORMULA_FALSE;
    for (slong i = 0; i < conjunct_count(where); i++) {
        const formula *atom = conjunct(where, i);
        *empty |= atom->kind == FORMULA_ATOM && !(enclosure_signs(box, atom->poly) & atom->relation);
    }
    return context_poll(context);
}

static rq_status cover_choices(cover *c, const piece *part, const limits *all, const enclosure *box,
                               rq_context *context)
{
    const poly_ring *ring = box->ring;
    formula *wheres[MOST_CHOICES];
    const limit *chosen[MOST_CHOICES][2];
    slong count = 0;
    rq_status status = RQ_OK;
    for (slong i = 0; i < choices(all) && status == RQ_OK; i++) {
        slong lows = FLINT_MAX(all->count[0], 1);
        chosen[count][0] = all->count[0] > 0 ? all->items[0] + i % lows : NULL;
        chosen[count][1] = all->count[1] > 0 ? all->items[1] + i / lows : NULL;
        wheres[count] = where_tightest(all, chosen[count], ring);
        bool empty = false;
        status = is_plainly_empty(&empty, wheres[count], box, context);
        if (empty)
            formula_release(wheres[count]);
        count += !empty;
    }
    c->settled += count == 0 ? part->share : 0;
    formula *rest = without_limits(part->f, all);
    piece each = {rest, part->map, part->straightened, part->share / (double)FLINT_MAX(count, 1)};
    limit value;
    limit_init(&value, ring);
    for (slong i = 0; i < count; i++) {
        formula *added = formula_and(wheres[i], between(&value, chosen[i], all->variable, ring));
        if (status == RQ_OK)
            status = cover_substituted(c, &each, all->variable, &value, added, context);
        else
            formula_release(added);
    }
    limit_clear(&value, ring);
    formula_release(rest);
    return status;
}

/* A variable that no large atom has is best, then fewer pieces, then a small burden. */
static double cost_of_bounds(const limits *all, const formula *f)
{
    double degree = burden(f, all->variable);
    return (degree > 0 ? MOST_CHOICES : 0) + (double)choices(all) + degree / 1000;
}

rq_status cover_by_bounds(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    limits all;
    slong best = -1;
    double least = INFINITY;
    for (slong v = box->ring->count - 1; v >= 0 && c->steps <= POSITIVITY_MOST_STRAIGHTENING_STEPS; v--) {
        limits_init(&all, part->f, v, box);
        if (all.slanted && !(part->straightened & axis_bit(v)) && choices(&all) <= MOST_CHOICES &&
            cost_of_bounds(&all, part->f) < least) {
            least = cost_of_bounds(&all, part->f);
            best = v;
        }
        limits_clear(&all, box->ring);
    }
    *done = best >= 0;
    if (!*done)
        return RQ_OK;
    limits_init(&all, part->f, best, box);
    rq_status status = cover_choices(c, part, &all, box, context);
    limits_clear(&all, box->ring);
    return status;
}

/* The sign of a coefficient that is linear in one variable shows on the box of each case. */
rq_status cover_by_slope(bool *done, cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    const poly_ring *ring = box->ring;
    fmpz_mpoly_t slope;
    fmpz_mpoly_init(slope, ring->z);
    for (slong i = 0; i < conjunct_count(part->f) * ring->count && !*done &&
                      c->steps <= POSITIVITY_MOST_STRAIGHTENING_STEPS;
         i++) {
        const formula *atom = conjunct(part->f, i / ring->count);
        slong v = i % ring->count;
        if (!atom_is_curved(atom) || atom->relation == RELATION_EQ || part->straightened & axis_bit(v) ||
            fmpz_mpoly_degree_si(atom->poly, v, ring->z) != 1)
            continue;
        poly_coefficient(slope, atom->poly, v, 1, ring);
        formula *zero = formula_atom(ring, slope, RELATION_EQ);
        *done = atom_is_bound(zero) && enclosure_signs(box, slope) & RELATION_EQ;
        formula_release(zero);
    }
    rq_status status = RQ_OK;
    for (int sign = -1; sign <= 1 && *done && status == RQ_OK; sign++) {
        formula *f = formula_and(formula_retain(part->f), formula_atom(ring, slope, relation_of_sign(sign)));
        status = cover_add(c, &(piece){f, part->map, part->straightened, sign == 0 ? 0 : part->share / 2},
                           context);
        formula_release(f);
    }
    fmpz_mpoly_clear(slope, ring->z);
    return status;
}
