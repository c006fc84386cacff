/* The strata of a sheet, and the test that they are in general position. */
#include "qe/strata/sheet.h"

#include "base/array.h"
#include "ideal/ideal.h"
#include "qe/block.h"

enum { LOCUS_LIMIT = 4096 };

bool has_unknown(const formula *f, slong parameters)
{
    bool *used = qe_free_variables(f);
    bool found = false;
    for (slong i = parameters; i < f->ring->count; i++)
        found = found || used[i];
    flint_free(used);
    return found;
}

static formula *without_unused_unknowns(const formula *set, slong parameters)
{
    bool *used = qe_free_variables(set);
    slong *kept = array_new(slong, set->ring->count);
    slong count = 0;
    for (slong i = 0; i < set->ring->count; i++) {
        if (used[i] || i < parameters)
            kept[count++] = i;
    }
    poly_ring *ring = ring_select(set->ring, kept, count);
    formula *compact = formula_map(set, ring, NULL);
    ring_release(ring);
    flint_free(kept);
    flint_free(used);
    return compact;
}

void sheet_init(sheet *s, const formula *set, const poly_ring *parameters, slong unknowns)
{
    *s = (sheet){.set = without_unused_unknowns(set, parameters->count),
                 .guard = formula_constant(parameters, true),
                 .unknowns = unknowns,
                 .sides = array_new(const formula *, qe_conjunct_count(set))};
    const poly_ring *ring = s->set->ring;
    s->fibre_ring =
        ring_new(ring->count - parameters->count, (const char *const *)ring->names + parameters->count);
    poly_set_init(&s->equations, ring);
    for (int weak = 1; weak >= 0; weak--) {
        for (slong i = 0; i < qe_conjunct_count(s->set); i++) {
            const formula *part = qe_conjunct(s->set, i);
            if (weak != (part->kind == FORMULA_ATOM && (part->relation & RELATION_EQ) != 0))
                continue;
            if (!has_unknown(part, parameters->count))
                s->guard = formula_and(s->guard, formula_map(part, parameters, NULL));
            else if (qe_is_equation(part))
                poly_set_append(&s->equations, part->poly);
            else
                s->sides[s->side_count++] = part;
        }
    }
    s->codimension = s->equations.count;
}

static void forget_strata(sheet *s)
{
    for (; s->locus_count > 0; s->locus_count--)
        poly_set_clear(&s->loci[s->locus_count - 1].ideal);
    for (; s->stratum_count > 0; s->stratum_count--) {
        stratum *last = s->strata + s->stratum_count - 1;
        if (last->solver != NULL)
            fibre_solver_free(last->solver);
        ideal_family_free(last->distances);
        flint_free(last->vanishes);
        poly_set_clear(&last->members);
    }
}

void sheet_clear(sheet *s)
{
    forget_strata(s);
    rq_free(s->strata);
    rq_free(s->loci);
    flint_free(s->sides);
    poly_set_clear(&s->equations);
    ring_release(s->fibre_ring);
    formula_release(s->guard);
    formula_release(s->set);
}

rq_status sheet_minors(poly_set *minors, const sheet *s, const poly_set *polys, slong size,
                       rq_context *context)
{
    bool *unknown = array_new(bool, polys->ring->count);
    for (slong i = s->guard->ring->count; i < polys->ring->count; i++)
        unknown[i] = true;
    rq_status status = ideal_jacobian_minors(minors, polys, unknown, size, context);
    flint_free(unknown);
    return status;
}

rq_status sheet_misses_generic_fibre(bool *misses, const sheet *s, const poly_set *ideal, rq_context *context)
{
    poly_set fibre;
    fmpq_t value;
    poly_set_init(&fibre, ideal->ring);
    fmpq_init(value);
    poly_set_append_all(&fibre, ideal);
    for (slong i = 0; i < s->guard->ring->count; i++) {
        fmpq_set_ui(value, n_randlimb(context->random) >> 4, 1);
        for (slong k = 0; k < fibre.count; k++)
            poly_specialize(fibre.items + k, fibre.items + k, i, value, fibre.ring);
    }
    rq_status status = ideal_is_unit(misses, &fibre, context);
    fmpq_clear(value);
    poly_set_clear(&fibre);
    return status;
}

typedef struct {
    sheet *sheet;
    poly_set members;
    bool *vanishes;
    slong obstacle;
} exploration;

static slong rank_of(const exploration *e)
{
    return e->sheet->codimension + e->members.count - e->sheet->equations.count;
}

static poly_set *add_locus(exploration *e, slong least)
{
    sheet *s = e->sheet;
    array_reserve(s->loci, s->locus_capacity, s->locus_count + 1);
    locus *added = s->loci + s->locus_count++;
    added->least = least;
    poly_set_init(&added->ideal, e->members.ring);
    poly_set_append_all(&added->ideal, &e->members);
    return &added->ideal;
}

/* One minor is taken factor by factor: systems often fall into blocks. The maximal minors of r equations in n
 * unknowns cut at most n - r + 1 further dimensions. */
static rq_status add_irregular_points(bool *regular, exploration *e, rq_context *context)
{
    sheet *s = e->sheet;
    slong first = s->locus_count;
    slong least = e->members.count == rank_of(e) ? s->guard->ring->count - 1 : 0;
    poly_set minors;
    poly_set factors;
    poly_set_init(&minors, e->members.ring);
    poly_set_init(&factors, e->members.ring);
    rq_status status = sheet_minors(&minors, s, &e->members, rank_of(e), context);
    if (status == RQ_OK && minors.count == 1)
        poly_set_insert_factors(&factors, minors.items);
    else
        poly_set_append_all(add_locus(e, least), &minors);
    for (slong i = 0; i < factors.count; i++)
        poly_set_append(add_locus(e, least), factors.items + i);
    *regular = true;
    for (slong i = first; i < s->locus_count && status == RQ_OK && *regular; i++)
        status = sheet_misses_generic_fibre(regular, s, &s->loci[i].ideal, context);
    poly_set_clear(&factors);
    poly_set_clear(&minors);
    return status;
}

/* A nearest point does not heed a side that only says `!=`. */
static void add_stratum(exploration *e)
{
    sheet *s = e->sheet;
    for (slong i = 0; i < s->side_count; i++) {
        if (e->vanishes[i] && s->sides[i]->relation == RELATION_NE)
            return;
    }
    array_reserve(s->strata, s->stratum_capacity, s->stratum_count + 1);
    stratum *added = s->strata + s->stratum_count++;
    *added = (stratum){.vanishes = array_new(bool, s->side_count)};
    memcpy(added->vanishes, e->vanishes, (size_t)s->side_count * sizeof *e->vanishes);
    poly_set_init(&added->members, e->members.ring);
    poly_set_append_all(&added->members, &e->members);
}

/* `last` is the last side of J. A stratum without generic points is a locus as a whole, and contains those of
 * all larger J. */
static rq_status explore(exploration *e, slong last, rq_context *context)
{
    sheet *s = e->sheet;
    if (s->locus_count > LOCUS_LIMIT)
        return context_fail(context, RQ_UNSUPPORTED, "too many subsets of the inequalities can meet");
    bool thin = false;
    bool regular = true;
    rq_status status = sheet_misses_generic_fibre(&thin, s, &e->members, context);
    if (status == RQ_OK && thin)
        add_locus(e, FLINT_MIN(s->guard->ring->count - 1, e->members.ring->count - rank_of(e)));
    if (status != RQ_OK || thin)
        return status;
    status = add_irregular_points(&regular, e, context);
    if (status == RQ_OK && !regular)
        e->obstacle = last;
    add_stratum(e);
    for (slong i = last + 1; i < s->side_count && status == RQ_OK && e->obstacle == OBSTACLE_NONE; i++) {
        poly_set_append(&e->members, s->sides[i]->poly);
        e->vanishes[i] = true;
        status = explore(e, i, context);
        e->vanishes[i] = false;
        poly_set_truncate(&e->members, e->members.count - 1);
    }
    return status;
}

/* Such a sheet has points only over the zeros of its guard. */
static bool has_thin_guard(const sheet *s)
{
    bool thin = false;
    for (slong i = 0; i < qe_conjunct_count(s->guard); i++)
        thin = thin || qe_is_equation(qe_conjunct(s->guard, i));
    return thin;
}

rq_status sheet_stratify(slong *obstacle, sheet *s, rq_context *context)
{
    exploration e = {.sheet = s, .vanishes = array_new(bool, s->side_count), .obstacle = OBSTACLE_NONE};
    poly_set_init(&e.members, s->equations.ring);
    poly_set_append_all(&e.members, &s->equations);
    forget_strata(s);
    rq_status status =
        s->fibre_ring->count > 0 && !has_thin_guard(s) ? explore(&e, OBSTACLE_EQUATIONS, context) : RQ_OK;
    *obstacle = e.obstacle;
    poly_set_clear(&e.members);
    flint_free(e.vanishes);
    return status;
}
