/* The critical points of the distance to p on the strata of a sheet, and what they say about a fibre. */
#include "qe/strata/sheet.h"

#include "base/array.h"
#include "qe/block.h"
#include "qe/question.h"
#include "sample/solutions.h"

enum { CENTRE_ATTEMPTS = 5, FIRST_CENTRE_BITS = 4 };

static void squared_distance(fmpz_mpoly_t distance, const sheet *s, const slong *centre)
{
    const poly_ring *ring = s->equations.ring;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_zero(distance, ring->z);
    for (slong i = 0; i < s->fibre_ring->count; i++) {
        fmpz_mpoly_gen(term, s->guard->ring->count + i, ring->z);
        fmpz_mpoly_sub_si(term, term, centre[i], ring->z);
        fmpz_mpoly_mul(term, term, term, ring->z);
        fmpz_mpoly_add(distance, distance, term, ring->z);
    }
    fmpz_mpoly_clear(term, ring->z);
}

/* Sets *finite to whether the critical points of a generic fibre are finitely many. */
static rq_status prepare_stratum(bool *finite, stratum *part, const sheet *s, const fmpz_mpoly_t distance,
                                 rq_context *context)
{
    slong parameters = s->guard->ring->count;
    slong rank = s->codimension + part->members.count - s->equations.count;
    poly_set critical;
    poly_set_init(&critical, part->members.ring);
    poly_set_append_all(&critical, &part->members);
    if (part->solver != NULL)
        fibre_solver_free(part->solver);
    part->solver = NULL;
    ideal_family_free(part->distances);
    part->distances = NULL;

    poly_set_append(&part->members, distance);
    rq_status status = sheet_minors(&critical, s, &part->members, rank + 1, context);
    poly_set_truncate(&part->members, part->members.count - 1);
    if (status == RQ_OK)
        status = ideal_family_new(&part->distances, &critical, distance, parameters, context);
    *finite = status == RQ_OK && ideal_family_dimension(part->distances) <= 0;
    if (*finite)
        status = fibre_solver_new(&part->solver, &critical, parameters, context);
    poly_set_clear(&critical);
    return status;
}

rq_status sheet_prepare(sheet *s, rq_context *context)
{
    slong *centre = array_new(slong, s->fibre_ring->count);
    fmpz_mpoly_t distance;
    fmpz_mpoly_init(distance, s->equations.ring->z);
    rq_status status = RQ_OK;
    bool finite = false;
    for (int attempt = 0; attempt < CENTRE_ATTEMPTS && status == RQ_OK && !finite; attempt++) {
        ulong range = UWORD(1) << (FIRST_CENTRE_BITS * (attempt + 1));
        for (slong i = 0; i < s->fibre_ring->count; i++)
            centre[i] = (slong)n_randint(context->random, range) - (slong)range / 2;
        squared_distance(distance, s, centre);
        finite = true;
        for (slong i = 0; i < s->stratum_count && status == RQ_OK && finite; i++)
            status = prepare_stratum(&finite, s->strata + i, s, distance, context);
    }
    if (status == RQ_OK && !finite)
        status = context_fail(context, RQ_UNSUPPORTED, "no distance has finitely many critical points");
    fmpz_mpoly_clear(distance, s->equations.ring->z);
    flint_free(centre);
    return status;
}

typedef struct {
    const sheet *sheet;
    const fmpq *point;
} fibre;

static void poly_on_fibre(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const fibre *f)
{
    const poly_ring *ring = f->sheet->equations.ring;
    fmpz_mpoly_t special;
    fmpz_mpoly_init(special, ring->z);
    fmpz_mpoly_set(special, poly, ring->z);
    for (slong i = 0; i < f->sheet->guard->ring->count; i++)
        poly_specialize(special, special, i, f->point + i, ring);
    poly_map(out, f->sheet->fibre_ring, special, ring, NULL);
    fmpz_mpoly_clear(special, ring->z);
}

static formula *atom_on_fibre(const formula *atom, const fibre *f)
{
    const poly_ring *ring = f->sheet->fibre_ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    poly_on_fibre(poly, atom->poly, f);
    formula *special = formula_atom(ring, poly, (relation)(atom->relation | RELATION_EQ));
    fmpz_mpoly_clear(poly, ring->z);
    return special;
}

/* The weak forms of the sides, without those that are marked in `skipped`. That may be NULL. */
static formula *weak_sides(const fibre *f, const bool *skipped)
{
    const sheet *s = f->sheet;
    formula *all = formula_constant(s->fibre_ring, true);
    for (slong i = 0; i < s->side_count; i++) {
        if (skipped == NULL || !skipped[i])
            all = formula_and(all, atom_on_fibre(s->sides[i], f));
    }
    return all;
}

static rq_status count_feasible(slong *count, const parametrization *solved, const stratum *part,
                                const fibre *f, slong enough, rq_context *context)
{
    point_list points;
    point_list_init(&points);
    formula *sides = weak_sides(f, part->vanishes);
    rq_status status = solutions_append(&points, solved, f->sheet->fibre_ring, context);
    for (slong i = 0; i < points.count && status == RQ_OK && *count < enough; i++) {
        bool holds = false;
        status = point_satisfies(&holds, points.items[i], sides, context);
        *count += holds;
    }
    formula_release(sides);
    point_list_clear(&points);
    return status;
}

/* For a fibre on which p happens to have infinitely many critical points. */
static rq_status ask_planner(slong *count, const fibre *f, rq_context *context)
{
    poly_set equations;
    poly_set_init(&equations, f->sheet->fibre_ring);
    for (slong i = 0; i < f->sheet->equations.count; i++)
        poly_on_fibre(poly_set_push(&equations), f->sheet->equations.items + i, f);
    formula *sentence = qe_existential_closure(formula_and(qe_all_vanish(&equations), weak_sides(f, NULL)));
    bool truth = false;
    context->quiet++;
    rq_status status = context->planner->decide(&truth, NULL, sentence, context);
    context->quiet--;
    *count = truth;
    formula_release(sentence);
    poly_set_clear(&equations);
    return status;
}

rq_status sheet_count(slong *count, const sheet *s, const fmpq *point, bool counts, rq_context *context)
{
    *count = 0;
    if (!formula_holds_at(s->guard, point))
        return RQ_OK;
    bool isolated = s->unknowns == s->codimension;
    slong enough = counts && isolated ? WORD_MAX : 1;
    fibre f = {s, point};
    parametrization solved;
    parametrization_init(&solved, s->fibre_ring->count);
    *count = s->fibre_ring->count == 0;
    bool finite = true;
    rq_status status = RQ_OK;
    for (slong i = 0; i < s->stratum_count && status == RQ_OK && finite && *count < enough; i++) {
        status = fibre_solver_solve(&solved, &finite, s->strata[i].solver, point, context);
        if (status == RQ_OK && finite && solved.polynomial->length > 1)
            status = count_feasible(count, &solved, s->strata + i, &f, enough, context);
    }
    if (status == RQ_OK && !finite)
        status = isolated ? context_fail(context, RQ_INTERNAL, "a fibre off the boundary is not finite")
                          : ask_planner(count, &f, context);
    if (*count > 0 && !isolated)
        *count = INFINITELY_MANY;
    parametrization_clear(&solved);
    return status;
}
