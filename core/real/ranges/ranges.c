/* The real roots of a formula's polynomials cut the line into cells, numbered from 0: the even ones are open
 * intervals, and cell 2 i + 1 is root i. Knowing which polynomial has which root, every atom is decided by a
 * sign at a rational. */
#include "real/ranges/ranges.h"

#include "base/array.h"

typedef struct {
    poly_set polys;
    slong variable;
    slong *firsts;    /* by polynomial: its first entry of `positions`; one more marks the end */
    slong *positions; /* the index among the cuts of each root of each polynomial */
    slong cell;
    fmpq_t sample; /* in the cell if that is open, and else in the one before it */
} cut_line;

static rq_status find_cuts(algebraic_list *cuts, cut_line *line, rq_context *context)
{
    fmpz_poly_t single;
    fmpz_poly_init(single);
    rq_status status = RQ_OK;
    for (slong i = 0; i < line->polys.count && status == RQ_OK; i++) {
        fmpz_mpoly_get_fmpz_poly(single, line->polys.items + i, line->variable, line->polys.ring->z);
        status = algebraic_list_add_roots(cuts, single, context);
        line->firsts[i + 1] = cuts->count;
    }
    line->positions = array_new(slong, cuts->count);
    if (status == RQ_OK)
        algebraic_list_sort(cuts, line->positions);
    fmpz_poly_clear(single);
    return status;
}

static int sign_at_sample(const cut_line *line, const fmpz_mpoly_t poly)
{
    fmpz_poly_t single;
    fmpz_poly_init(single);
    fmpz_mpoly_get_fmpz_poly(single, poly, line->variable, line->polys.ring->z);
    int sign = roots_sign_at(single, line->sample);
    fmpz_poly_clear(single);
    return sign;
}

static bool atom_holds(void *data, const formula *atom)
{
    cut_line *line = data;
    slong index = poly_set_insert(&line->polys, atom->poly);
    const slong *roots = line->positions + (index < 0 ? 0 : line->firsts[index]);
    slong count = index < 0 ? 0 : line->firsts[index + 1] - line->firsts[index];
    if (atom->kind == FORMULA_ROOT) {
        if (atom->root_index > count)
            return false;
        slong cell = 2 * roots[atom->root_index - 1] + 1;
        return relation_holds(atom->relation, (line->cell > cell) - (line->cell < cell));
    }
    for (slong i = 0; i < count; i++) {
        if (line->cell == 2 * roots[i] + 1)
            return relation_holds(atom->relation, 0);
    }
    return relation_holds(atom->relation, sign_at_sample(line, atom->poly));
}

static algebraic *cut_or_infinity(const rq_ranges *ranges, slong index)
{
    return index >= 0 && index < ranges->cuts.count ? ranges->cuts.items + index : NULL;
}

static rq_status join_cells(rq_ranges *ranges, cut_line *line, const formula *set, rq_context *context)
{
    ranges->items = array_new(real_range, ranges->cuts.count + 1);
    rq_status status = RQ_OK;
    bool inside = false;
    for (line->cell = 0; line->cell <= 2 * ranges->cuts.count && status == RQ_OK; line->cell++) {
        bool on_cut = line->cell % 2 == 1;
        algebraic *above = cut_or_infinity(ranges, line->cell / 2);
        algebraic *below = on_cut ? above : cut_or_infinity(ranges, line->cell / 2 - 1);
        if (!on_cut)
            algebraic_simplest_between(line->sample, below, above);
        bool holds = formula_evaluate(set, atom_holds, line);
        if (holds && !inside)
            ranges->items[ranges->count++] = (real_range){.ends = {below}, .closed = {on_cut}};
        if (holds) {
            ranges->items[ranges->count - 1].ends[RQ_HIGH_END] = above;
            ranges->items[ranges->count - 1].closed[RQ_HIGH_END] = on_cut;
        }
        inside = holds;
        status = context_poll(context);
    }
    return status;
}

rq_status ranges_find(rq_ranges **ranges, const formula *set, slong variable, rq_context *context)
{
    rq_ranges *found = array_new(rq_ranges, 1);
    cut_line line = {.variable = variable};
    algebraic_list_init(&found->cuts);
    poly_set_init(&line.polys, set->ring);
    fmpq_init(line.sample);
    formula_collect(&line.polys, set);
    line.firsts = array_new(slong, line.polys.count + 1);

    rq_status status = find_cuts(&found->cuts, &line, context);
    if (status == RQ_OK)
        status = join_cells(found, &line, set, context);
    if (status == RQ_OK)
        *ranges = found;
    else
        rq_ranges_free(found);

    flint_free(line.firsts);
    flint_free(line.positions);
    fmpq_clear(line.sample);
    poly_set_clear(&line.polys);
    return status;
}

rq_status rq_formula_ranges(rq_ranges **ranges, const rq_formula *set, rq_context *context)
{
    if (formula_has_quantifier(set))
        return context_fail(context, RQ_BAD_INPUT, "ranges need a formula without quantifiers");
    if (rq_formula_variable_count(set) > 1)
        return context_fail(context, RQ_BAD_INPUT, "ranges need a formula in one variable, not in %s and %s",
                            rq_formula_variable(set, 0), rq_formula_variable(set, 1));
    const char *name = rq_formula_variable(set, 0);
    return ranges_find(ranges, set, name == NULL ? 0 : ring_find(set->ring, name), context);
}

void rq_ranges_free(rq_ranges *ranges)
{
    if (ranges == NULL)
        return;
    algebraic_list_clear(&ranges->cuts);
    flint_free(ranges->items);
    flint_free(ranges);
}

size_t rq_ranges_count(const rq_ranges *ranges)
{
    return (size_t)ranges->count;
}

rq_number *rq_ranges_end(const rq_ranges *ranges, size_t index, rq_end end)
{
    const algebraic *value = ranges->items[index].ends[end];
    return value == NULL ? NULL : number_from_algebraic(value);
}

bool rq_ranges_is_closed(const rq_ranges *ranges, size_t index, rq_end end)
{
    return ranges->items[index].closed[end];
}

formula *formula_compare_rational(const poly_ring *ring, slong variable, relation r, const fmpq_t value)
{
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, ring->q);
    fmpq_mpoly_gen(poly, variable, ring->q);
    fmpq_mpoly_sub_fmpq(poly, poly, value, ring->q);
    formula *atom = formula_rational_atom(ring, poly, r);
    fmpq_mpoly_clear(poly, ring->q);
    return atom;
}

/* Within the isolating interval the polynomial has the sign of variable - value, or the opposite one. */
formula *formula_compare_algebraic(const poly_ring *ring, slong variable, relation r, algebraic *value)
{
    algebraic_minimize(value);
    if (algebraic_is_rational(value))
        return formula_compare_rational(ring, variable, r, value->interval.low);
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_set_fmpz_poly(poly, algebraic_poly(value), variable, ring->z);
    bool rising = roots_sign_at(algebraic_poly(value), value->interval.high) > 0;
    formula *result = formula_atom(ring, poly, rising ? r : relation_mirror(r));
    fmpz_mpoly_clear(poly, ring->z);

    formula *below = formula_compare_rational(ring, variable, RELATION_LE, value->interval.low);
    formula *above = formula_compare_rational(ring, variable, RELATION_GE, value->interval.high);
    result = r & RELATION_LT ? formula_or(below, result) : formula_and(formula_not(below), result);
    return r & RELATION_GT ? formula_or(above, result) : formula_and(formula_not(above), result);
}
