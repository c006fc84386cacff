/* From a box to unit cubes. An infinite side is reached through 1 / x, and a side is cut at zero if the
 * polynomial vanishes there, since a blow-up needs its zero at a corner. */
#include "numeric/positivity/pieces.h"

#include "real/roots/algebraic.h"

enum { MOST_PATCHES = 1 << 13, MOST_TERMS = 5 << 20, MOST_SEGMENTS = 4 };

/* origin + width * x, or origin + width / x, for x from 0 to 1. */
typedef struct {
    fmpq_t origin;
    fmpq_t width;
    bool inverted;
    bool open[2];
} segment;

typedef struct {
    segment items[MOST_SEGMENTS];
    int count;
} segments;

static segment *add_segment(segments *all, const fmpq_t origin)
{
    segment *s = all->items + all->count++;
    *s = (segment){0};
    fmpq_init(s->origin);
    fmpq_init(s->width);
    fmpq_set(s->origin, origin);
    return s;
}

/* The segments from a finite end to any other. */
static void add_ray(segments *all, const range_end *from, const range_end *to)
{
    segment *s = add_segment(all, from->value);
    s->open[0] = from->open;
    if (!to->infinite) {
        fmpq_sub(s->width, to->value, from->value);
        s->open[1] = to->open;
        return;
    }
    fmpq_set(s->width, to->value);
    s = add_segment(all, from->value);
    fmpq_set(s->width, to->value);
    s->inverted = s->open[0] = true;
}

static void cut_side(segments *all, const range *side, bool at_zero)
{
    range_end zero = {0};
    fmpq_init(zero.value);
    bool straddles = fmpq_sgn(side->low.value) < 0 && fmpq_sgn(side->high.value) > 0;
    if (straddles && (at_zero || side->low.infinite || side->high.infinite)) {
        add_ray(all, &zero, &side->high);
        add_ray(all, &zero, &side->low);
    } else if (fmpq_sgn(side->high.value) <= 0) {
        add_ray(all, &side->high, &side->low);
    } else {
        add_ray(all, &side->low, &side->high);
    }
    fmpq_clear(zero.value);
}

/* Any value serves for a variable that no literal has. */
static void pick_value(segments *all, const range *side)
{
    segment *s = add_segment(all, side->low.value);
    if (side->low.open)
        rational_simplest_between(s->origin, side->low.infinite ? NULL : side->low.value,
                                  side->high.infinite ? NULL : side->high.value);
}

/* Whether some literal vanishes when all variables that can are zero. */
static bool vanishes_at_zero(const patch *p, const enclosure *box)
{
    ulong powers[MOST_AXES];
    bool can_be_zero[MOST_AXES];
    for (slong v = 0; v < box->ring->count; v++)
        can_be_zero[v] = fmpq_sgn(box->sides[v].low.value) <= 0 && fmpq_sgn(box->sides[v].high.value) >= 0;
    for (slong i = 0; i < p->literals.count; i++) {
        bool vanishes = true;
        for (slong t = p->literals.items[i].length - 1; t >= 0 && vanishes; t--) {
            fmpz_mpoly_get_term_exp_ui(powers, p->literals.items + i, t, box->ring->z);
            vanishes = false;
            for (slong v = 0; v < box->ring->count; v++)
                vanishes |= can_be_zero[v] && powers[v] > 0;
        }
        if (vanishes)
            return true;
    }
    return false;
}

typedef struct {
    cover *c;
    segments sides[MOST_AXES];
    slong order[MOST_AXES];
    slong axes;
    rq_context *context;
} cutting;

/* Consumes the patch, whose axes before this place in the order are unit intervals already. */
static rq_status cut(cutting *all, patch *p, slong place)
{
    rq_status status = context_poll(all->context);
    if (status != RQ_OK || all->c->patches.count >= MOST_PATCHES || all->c->terms > MOST_TERMS) {
        all->c->incomplete = true;
        patch_free(p);
        return status;
    }
    if (place == all->axes) {
        all->c->terms += patch_terms(p);
        patch_list_push(&all->c->patches, p);
        return RQ_OK;
    }
    slong axis = all->order[place];
    const segments *side = all->sides + axis;
    p->share /= side->count;
    for (int i = 0; i < side->count; i++) {
        const segment *s = side->items + i;
        patch *part = i + 1 < side->count ? patch_copy(p) : p;
        patch_move(part, axis, s->origin, s->width, s->inverted);
        for (int end = 0; end < 2; end++)
            part->open[end] |= s->open[end] ? axis_bit(axis) : 0;
        rq_status inner = cut(all, part, place + 1);
        status = status == RQ_OK ? inner : status;
    }
    return status;
}

/* The literals deny the atoms that are not bounds. One whose array would be too large is left out. */
static patch *deny(const piece *part)
{
    const poly_ring *ring = part->f->ring;
    patch *p = patch_new(ring, part->map, part->share);
    for (slong i = 0; i < conjunct_count(part->f); i++) {
        const formula *atom = conjunct(part->f, i);
        if (atom->kind != FORMULA_ATOM || atom_is_bound(atom))
            continue;
        grid g;
        grid_fit(&g, atom->poly, 1, ring);
        for (int sign = -1; sign <= 1 && g.size > 0 && p->literals.count < MOST_LITERALS; sign += 2) {
            if (relation_holds(atom->relation, sign))
                continue;
            patch_add(p, atom->poly, relation_holds(atom->relation, 0));
            fmpz_mpoly_struct *added = p->literals.items + p->literals.count - 1;
            fmpz_mpoly_scalar_mul_si(added, added, sign, ring->z);
        }
    }
    return p;
}

rq_status cover_by_cubes(cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    patch *p = deny(part);
    grid g;
    grid_fit(&g, p->literals.items, p->literals.count, box->ring);
    bool at_zero = vanishes_at_zero(p, box);
    bool bounded = true;
    cutting all = {.c = c, .context = context};
    for (slong v = 0; v < box->ring->count; v++) {
        const range *side = box->sides + v;
        if (g.degree[v] > 0)
            cut_side(all.sides + v, side, at_zero);
        else
            pick_value(all.sides + v, side);
        bounded &= g.degree[v] == 0 || (!side->low.infinite && !side->high.infinite);
    }
    /* Sides of one segment come first, so that their moves are shared. */
    for (int count = 1; count <= MOST_SEGMENTS; count++) {
        for (slong v = 0; v < box->ring->count; v++) {
            if (all.sides[v].count == count)
                all.order[all.axes++] = v;
        }
    }
    rq_status status = RQ_OK;
    if (bounded || !c->bounded_only) {
        status = cut(&all, p, 0);
    } else {
        c->incomplete = true;
        patch_free(p);
    }
    for (slong v = 0; v < box->ring->count; v++) {
        for (int i = 0; i < all.sides[v].count; i++) {
            fmpq_clear(all.sides[v].items[i].origin);
            fmpq_clear(all.sides[v].items[i].width);
        }
    }
    return status;
}
