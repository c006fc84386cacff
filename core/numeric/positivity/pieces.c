#include "numeric/positivity/pieces.h"

#include "numeric/positivity/search.h"

enum { MOST_STEPS = 20000, COARSE_BITS = 12, FINE_BITS = 80 };

void cover_init(cover *c, const poly_ring *ring, bool bounded_only)
{
    *c = (cover){.bounded_only = bounded_only};
    poly_set_init(&c->factored, ring);
}

void cover_clear(cover *c)
{
    patch_list_clear(&c->patches);
    poly_set_clear(&c->factored);
}

/* The atom as it is on the box. `!=` becomes two cases. */
static formula *atom_on_box(void *data, const formula *atom)
{
    relation possible = enclosure_signs(data, atom->poly);
    relation wanted = (relation)(atom->relation & possible);
    if (wanted == possible || wanted == RELATION_NEVER)
        return formula_constant(atom->ring, wanted == possible);
    if (atom->relation != RELATION_NE)
        return formula_retain(atom);
    return formula_or(formula_atom(atom->ring, atom->poly, (relation)(wanted & RELATION_LT)),
                      formula_atom(atom->ring, atom->poly, (relation)(wanted & RELATION_GT)));
}

/* Covers the piece with `replacement`, which is consumed, in the place of one conjunct. */
static rq_status cover_replaced(cover *c, const piece *part, slong index, formula *replacement, double share,
                                rq_context *context)
{
    for (slong i = 0; i < conjunct_count(part->f); i++) {
        if (i != index)
            replacement = formula_and(replacement, formula_retain(conjunct(part->f, i)));
    }
    rq_status status = cover_add(c, &(piece){replacement, part->map, part->straightened, share}, context);
    formula_release(replacement);
    return status;
}

static rq_status cover_by_cases(bool *done, cover *c, const piece *part, const enclosure *box,
                                rq_context *context)
{
    (void)box;
    slong chosen = -1;
    for (slong i = 0; i < conjunct_count(part->f); i++) {
        const formula *f = conjunct(part->f, i);
        if (f->kind == FORMULA_OR && (chosen < 0 || f->count < conjunct(part->f, chosen)->count))
            chosen = i;
    }
    *done = chosen >= 0;
    rq_status status = RQ_OK;
    const formula *cases = *done ? conjunct(part->f, chosen) : NULL;
    for (slong i = 0; cases != NULL && i < cases->count && status == RQ_OK; i++)
        status = cover_replaced(c, part, chosen, formula_retain(cases->children[i]),
                                part->share / (double)cases->count, context);
    return status;
}

static rq_status cover_by_factors(bool *done, cover *c, const piece *part, const enclosure *box, bool small,
                                  rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < conjunct_count(part->f) && status == RQ_OK && !*done; i++) {
        const formula *atom = conjunct(part->f, i);
        formula *weaker = NULL;
        if (atom->kind == FORMULA_ATOM && atom_is_small(atom) == small)
            status = atom_by_factors(&weaker, c, atom, part, box, context);
        *done = weaker != NULL;
        if (*done)
            status = cover_replaced(c, part, i, weaker, part->share, context);
    }
    return status;
}

static rq_status cover_by_small_factors(bool *done, cover *c, const piece *part, const enclosure *box,
                                        rq_context *context)
{
    return cover_by_factors(done, c, part, box, true, context);
}

static rq_status cover_by_large_factors(bool *done, cover *c, const piece *part, const enclosure *box,
                                        rq_context *context)
{
    return cover_by_factors(done, c, part, box, false, context);
}

/* Large atoms have the most factors once the region is straight, but a factor may suit a ball. */
static rq_status cover_by_factors_if_curved(bool *done, cover *c, const piece *part, const enclosure *box,
                                            rq_context *context)
{
    bool curved = false;
    for (slong i = 0; i < conjunct_count(part->f); i++)
        curved |= atom_is_curved(conjunct(part->f, i));
    return curved ? cover_by_factors(done, c, part, box, false, context) : RQ_OK;
}

/* The conjunction with its irrational walls moved out by 2^-bits at most, or NULL if it has none. */
static rq_status round_walls(formula **rounded, const formula *f, slong bits, rq_context *context)
{
    formula *all = formula_constant(f->ring, true);
    bool changed = false;
    rq_status status = RQ_OK;
    for (slong i = 0; i < conjunct_count(f) && status == RQ_OK; i++) {
        formula *weaker = NULL;
        status = atom_rounded_out(&weaker, conjunct(f, i), bits, context);
        changed |= weaker != NULL;
        all = formula_and(all, weaker != NULL ? weaker : formula_retain(conjunct(f, i)));
    }
    *rounded = changed && status == RQ_OK ? formula_retain(all) : NULL;
    formula_release(all);
    return status;
}

/* A large atom cannot be proved tight at an irrational wall, so nothing is lost if that is moved out a
 * little. Short numbers are cheaper, and usually enough. */
static rq_status cover_by_rounding(bool *done, cover *c, const piece *part, const enclosure *box,
                                   rq_context *context)
{
    (void)box;
    bool large = false;
    for (slong i = 0; i < conjunct_count(part->f); i++)
        large |= conjunct(part->f, i)->kind == FORMULA_ATOM && !atom_is_small(conjunct(part->f, i));
    formula *rounded = NULL;
    rq_status status = large ? round_walls(&rounded, part->f, COARSE_BITS, context) : RQ_OK;
    *done = rounded != NULL;
    bool empty = false;
    if (*done)
        status = search_is_empty(&empty, rounded, 0, context);
    c->settled += empty ? part->share : 0;
    if (!*done || empty || status != RQ_OK)
        return status;
    status = round_walls(&rounded, part->f, FINE_BITS, context);
    if (rounded != NULL)
        status = cover_add(c, &(piece){rounded, part->map, part->straightened, part->share}, context);
    formula_release(rounded);
    return status;
}

typedef rq_status cover_step(bool *done, cover *c, const piece *part, const enclosure *box,
                             rq_context *context);

static rq_status cover_on_box(cover *c, const piece *part, const enclosure *box, rq_context *context)
{
    static cover_step *const steps[] = {cover_by_equation,
                                        cover_by_cases,
                                        cover_by_small_factors,
                                        cover_by_ball,
                                        cover_by_factors_if_curved,
                                        cover_by_parity,
                                        cover_by_circle,
                                        cover_by_rays,
                                        cover_by_bounds,
                                        cover_by_slope,
                                        cover_by_large_factors,
                                        cover_by_rounding,
                                        cover_by_discriminant};
    bool done = false;
    rq_status status = RQ_OK;
    for (size_t i = 0; i < sizeof steps / sizeof *steps && status == RQ_OK && !done; i++)
        status = steps[i](&done, c, part, box, context);
    return status == RQ_OK && !done ? cover_by_cubes(c, part, box, context) : status;
}

static slong count_bounds(const formula *f)
{
    slong count = 0;
    for (slong i = 0; i < conjunct_count(f); i++)
        count += atom_is_bound(conjunct(f, i));
    return count;
}

rq_status cover_add(cover *c, const piece *part, rq_context *context)
{
    if (++c->steps > MOST_STEPS) {
        c->incomplete = true;
        return RQ_OK;
    }
    enclosure box;
    rq_status status = enclosure_init(&box, part->f, context);
    formula *rest = status != RQ_OK || enclosure_is_empty(&box)
                        ? formula_constant(part->f->ring, false)
                        : formula_replace_atoms(part->f, atom_on_box, &box);
    bool narrower = count_bounds(rest) > 0; /* a disjunction has shrunk to a bound that the box lacks */
    formula *whole = formula_and(enclosure_formula(&box), rest);
    piece simpler = {whole, part->map, part->straightened, part->share};
    if (status == RQ_OK && whole->kind == FORMULA_FALSE)
        c->settled += part->share;
    else if (status == RQ_OK)
        status = narrower ? cover_add(c, &simpler, context) : cover_on_box(c, &simpler, &box, context);
    formula_release(whole);
    enclosure_clear(&box);
    return status;
}
