/* Cuts a line at the roots of the factors and walks along it, keeping the sign of each factor. Plain atoms
 * follow from those signs. A root atom follows from counting roots where its variable runs along the line,
 * and otherwise from its own exact evaluation between the crossings. */
#include "cells/slice/scan.h"

#include <math.h>

#include "base/array.h"

typedef struct {
    const slice *slice;
    int fixed;
    const fmpq *at;
    tower *base;
    rational_stack stack; /* of the factors */
    fmpq *samples;        /* a point of each sector */
    int *signs;           /* of each factor in the current cell */
    slong cell;           /* sectors are even, and root i is cell 2 i + 1 */
    rq_context *context;
    rq_status status;
} walk;

void scan_set_double(fmpq_t exact, double value)
{
    int exponent = 0;
    double mantissa = frexp(value, &exponent);
    fmpq_set_si(exact, (slong)ldexp(mantissa, 53), 1);
    if (exponent >= 53)
        fmpq_mul_2exp(exact, exact, exponent - 53);
    else
        fmpq_div_2exp(exact, exact, 53 - exponent);
}

static double bounded_double(const fmpq_t value)
{
    slong size = (slong)fmpz_bits(fmpq_numref(value)) - (slong)fmpz_bits(fmpq_denref(value));
    if (size > 990)
        return fmpq_sgn(value) * 1e300;
    return size < -990 ? 0 : fmpq_get_d(value);
}

double scan_approximate(algebraic *number, slong bits)
{
    bool relative = bits == SCAN_RELATIVE;
    for (slong accuracy = relative ? 60 : bits;; accuracy *= 2) {
        algebraic_refine(number, accuracy);
        double value = bounded_double(number->interval.low);
        if (!relative || fabs(value) >= ldexp(1, 53 - (int)accuracy))
            return value;
        if (accuracy > 400)
            return 0;
    }
}

static bool product_has_root(const walk *w, const slice_product *product, slong root)
{
    for (slong i = 0; i < product->count; i++)
        if (w->stack.is_root[root * w->slice->factors.count + product->powers[i].factor])
            return true;
    return false;
}

static int order_by_counting(const walk *w, const slice_atom *atom)
{
    const slice_product *product = &w->slice->products[atom->product];
    for (slong i = 0; i < product->count; i++)
        if (fmpz_poly_is_zero(w->stack.polys + product->powers[i].factor))
            return SLICE_NO_ROOT;
    slong remaining = atom->source->root_index;
    for (slong root = 0; root < w->stack.roots.count; root++)
        if (product_has_root(w, product, root) && --remaining == 0)
            return (w->cell > 2 * root + 1) - (w->cell < 2 * root + 1);
    return SLICE_NO_ROOT;
}

/* For a root atom in the fixed axis alone, whose roots the slice has isolated. */
static int order_to_constant(const walk *w, const slice_atom *atom)
{
    const slice_product *product = &w->slice->products[atom->product];
    slong total = 0;
    slong below = 0;
    bool equal = false;
    for (slong i = 0; i < product->count; i++) {
        const algebraic_list *roots = &w->slice->roots[product->powers[i].factor];
        for (slong j = 0; j < roots->count; j++) {
            int order = algebraic_compare_fmpq(&roots->items[j], w->at);
            total++;
            below += order < 0;
            equal |= order == 0;
        }
    }
    slong index = atom->source->root_index;
    return index > total ? SLICE_NO_ROOT : index <= below ? 1 : equal && index == below + 1 ? 0 : -1;
}

static int order_at(walk *w, const slice_atom *atom, tower *point)
{
    int order = SLICE_NO_ROOT;
    if (w->status == RQ_OK)
        w->status = slice_root_order(&order, atom, point, w->context);
    return order;
}

static int order_in_sector(walk *w, const slice_atom *atom, slong sector)
{
    tower *point = tower_extend(w->base, 1 - w->fixed, w->samples + sector);
    int order = order_at(w, atom, point);
    tower_release(point);
    return order;
}

static int order_on_guard(walk *w, const slice_atom *atom, slong root)
{
    slong count = w->slice->factors.count;
    slong factor = w->stack.owners[root];
    slong index = 0;
    for (slong earlier = 0; earlier < root; earlier++)
        index += w->stack.is_root[earlier * count + factor];
    tower_stack stack;
    rq_status status =
        tower_stack_init(&stack, w->base, 1 - w->fixed, w->slice->factors.items + factor, 1, w->context);
    if (w->status == RQ_OK)
        w->status = status;
    int order = status == RQ_OK ? order_at(w, atom, stack.sections[index]) : SLICE_NO_ROOT;
    tower_stack_clear(&stack);
    return order;
}

/* Off its guards the root moves continuously, so the two neighbouring sectors tell whether the line meets it.
 * Only a line that touches the root without crossing it is misjudged, and at that one point. */
static int order_at_root(walk *w, const slice_atom *atom, slong root)
{
    if (atom->guards >= 0 && product_has_root(w, &w->slice->products[atom->guards], root))
        return order_on_guard(w, atom, root);
    int before = order_in_sector(w, atom, root);
    if (!product_has_root(w, &w->slice->products[atom->product], root))
        return before;
    return before == order_in_sector(w, atom, root + 1) ? before : 0;
}

static bool atom_in_cell(void *data, const formula *source)
{
    walk *w = data;
    const slice_atom *atom = slice_find_atom(w->slice, source);
    int sign = 0;
    if (source->kind == FORMULA_ATOM)
        sign = slice_product_sign(&w->slice->products[atom->product], w->signs);
    else if (atom->axis == 1 - w->fixed)
        sign = order_by_counting(w, atom);
    else if (atom->axis == w->fixed && atom->constant_root)
        sign = order_to_constant(w, atom);
    else
        sign = w->cell % 2 ? order_at_root(w, atom, w->cell / 2) : order_in_sector(w, atom, w->cell / 2);
    return sign != SLICE_NO_ROOT && relation_holds(source->relation, sign);
}

/* Moves to the next cell, in which only the factors of the adjoining root have another sign. */
static bool enter_cell(walk *w, slong cell)
{
    slong count = w->slice->factors.count;
    w->cell = cell;
    for (slong f = 0; f < count; f++)
        if (cell == 0 || w->stack.is_root[(cell - 1) / 2 * count + f])
            w->signs[f] = cell % 2 ? 0 : roots_sign_at(w->stack.polys + f, w->samples + cell / 2);
    return formula_evaluate(w->slice->formula, atom_in_cell, w);
}

static void walk_line(scan *line, walk *w, slong bits)
{
    slong count = w->stack.roots.count;
    algebraic *roots = w->stack.roots.items;
    w->samples = _fmpq_vec_init(count + 1);
    for (slong i = 0; i <= count; i++)
        sector_sample(w->samples + i, &w->stack.roots, i);
    line->items = array_new(crossing, count);
    line->count = count;
    line->first = enter_cell(w, 0);
    for (slong i = 0; i < count; i++) {
        crossing *c = &line->items[i];
        c->value = scan_approximate(&roots[i], bits);
        if (i > 0)
            c->value = fmax(c->value, c[-1].value);
        c->factor = w->stack.owners[i];
        c->before = i > 0 ? c[-1].after : line->first;
        c->on = enter_cell(w, 2 * i + 1);
        c->after = enter_cell(w, 2 * i + 2);
        if (c->before && c->after && w->slice->exceptional)
            c->on |= w->slice->exceptional[c->factor];
    }
    _fmpq_vec_clear(w->samples, count + 1);
}

rq_status scan_line(scan *line, const slice *s, int fixed, const fmpq_t at, slong bits, rq_context *context)
{
    *line = (scan){0};
    const fmpq base[SLICE_VARIABLES] = {*at, *at, {0, 1}}; /* borrowed */
    walk w = {.slice = s, .fixed = fixed, .at = at, .context = context};
    w.base = tower_extend(s->origin, fixed, at);
    w.signs = array_new(int, s->factors.count);
    w.status = rational_stack_init(&w.stack, &s->factors, (rational_line){base, 1 - fixed, false, s->roots},
                                   context);
    if (w.status == RQ_OK)
        walk_line(line, &w, bits);
    rational_stack_clear(&w.stack);
    flint_free(w.signs);
    tower_release(w.base);
    return w.status;
}

void scan_clear(scan *line)
{
    flint_free(line->items);
}

slong scan_next_shown(const scan *line, slong index)
{
    while (index < line->count && !crossing_shows(&line->items[index]))
        index++;
    return index;
}

bool scan_alike(const scan *left, const scan *right)
{
    slong i = scan_next_shown(left, 0);
    slong j = scan_next_shown(right, 0);
    while (i < left->count && j < right->count) {
        const crossing *a = &left->items[i];
        const crossing *b = &right->items[j];
        if (a->factor != b->factor || a->on != b->on || a->after != b->after)
            return false;
        i = scan_next_shown(left, i + 1);
        j = scan_next_shown(right, j + 1);
    }
    return left->first == right->first && i == left->count && j == right->count;
}

bool scan_truth_at(const scan *line, double value)
{
    bool truth = line->first;
    for (slong i = 0; i < line->count && line->items[i].value < value; i++)
        truth = line->items[i].after;
    return truth;
}
