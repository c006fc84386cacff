/* The cover by sheets, its boundary, and the lift: on a line for one parameter, and by open cells for more.
 */
#include "qe/strata/strata.h"

#include "base/array.h"
#include "base/tuning.h"
#include "qe/block.h"
#include "qe/question.h"
#include "qe/strata/line.h"
#include "qe/vqe/boundary.h"
#include "qe/vqe/lift.h"
#include "qe/vqe/walls.h"

/* The first *fragile polynomials are the guards and the poles. */
static rq_status find_boundary(poly_set *boundary, slong *fragile, const sheet_cover *cover,
                               rq_context *context)
{
    context_step(context, "boundary");
    bool *folded = array_new(bool, boundary->ring->count);
    sheet_cover_guards(boundary, cover);
    rq_status status = sheet_cover_poles(boundary, cover, context);
    *fragile = boundary->count;
    for (const sheet *s = cover->sheets; s < cover->sheets + cover->count; s++) {
        for (slong i = 0; i < s->locus_count && status == RQ_OK; i++)
            status = vqe_boundary_projection(boundary, &s->loci[i].ideal, s->loci[i].least, folded, context);
    }
    flint_free(folded);
    return status;
}

static void insert_wall(poly_set *exceptional, const sheet_cover *cover, algebraic *wall)
{
    const poly_ring *ring = exceptional->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    qe_minimal_polynomial(poly, ring, ring_find(ring, cover->parameters->names[0]), wall);
    poly_set_insert(exceptional, poly);
    fmpz_mpoly_clear(poly, ring->z);
}

typedef struct {
    const formula *input;
    rq_equivalence equivalence;
    bool negated; /* the input is a `forall` */
    formula *set; /* the body, or its negation */
    bool closed;
    sheet_cover cover;
    qe_answer found;
} elimination;

static void note_strict(void *data, const formula *atom)
{
    *(bool *)data &= (atom->relation & RELATION_EQ) != 0;
}

/* Leaves *membership alone if an inner answer cannot afford the proof. */
static rq_status decide_wall(cell_membership *membership, const elimination *e, const algebraic *wall,
                             rq_context *context)
{
    const poly_ring *ring = e->set->ring;
    formula *there = NULL;
    rq_status status =
        qe_describe_number(&there, ring, ring_find(ring, e->cover.parameters->names[0]), wall, context);
    if (status != RQ_OK)
        return status;
    formula *sentence = qe_existential_closure(formula_and(there, formula_retain(e->set)));
    bool exact = e->equivalence == RQ_EXACT;
    bool truth = false;
    context->quiet++;
    context_attempt attempt = context_attempt_begin(context, "wall", exact ? 0 : STRATA_INNER_WALL_BUDGET);
    status = context_attempt_end(context, attempt, context->planner->decide(&truth, NULL, sentence, context));
    context->quiet--;
    if (status == RQ_OK)
        *membership = truth ? CELL_IN : CELL_OUT;
    formula_release(sentence);
    return status == RQ_UNSUPPORTED && !exact ? RQ_OK : status;
}

static rq_status settle_wall(cell_membership *membership, elimination *e, parameter_line *line, slong wall,
                             rq_context *context)
{
    cell_membership found = parameter_line_at_wall(line, wall, e->closed);
    rq_status status = found == CELL_EITHER && e->equivalence != RQ_ALMOST
                           ? decide_wall(&found, e, line->walls.items + wall, context)
                           : RQ_OK;
    if (found == CELL_EITHER) {
        insert_wall(&e->found.exceptional, &e->cover, line->walls.items + wall);
        *membership = e->equivalence == RQ_ALMOST ? CELL_EITHER : CELL_OUT;
    } else {
        *membership = (found == CELL_IN) != e->negated ? CELL_IN : CELL_OUT;
    }
    return status;
}

static rq_status eliminate_on_line(elimination *e, rq_context *context)
{
    const poly_ring *ring = e->input->ring;
    parameter_line line;
    rq_status status = parameter_line_init(&line, &e->cover, context);
    cell_membership *cells = array_new(cell_membership, 2 * line.walls.count + 1);
    context_step(context, "walls");
    for (slong i = 0; i <= line.walls.count && status == RQ_OK; i++) {
        cells[2 * i] = (line.values[i] != 0) != e->negated ? CELL_IN : CELL_OUT;
        if (i < line.walls.count)
            status = settle_wall(cells + 2 * i + 1, e, &line, i, context);
    }
    if (status == RQ_OK)
        status = qe_describe_line(&e->found.formula, ring, ring_find(ring, e->cover.parameters->names[0]),
                                  &line.walls, cells, context);
    flint_free(cells);
    parameter_line_clear(&line);
    return status;
}

/* The projection of a closed set contains the limits of its cells, off the poles. */
static rq_status lift_truth(elimination *e, const poly_set *boundary, slong fragile, rq_context *context)
{
    vqe_problem outline = {.parameters = e->cover.parameters, .negated = e->negated};
    vqe_description d;
    vqe_lift lift;
    vqe_description_init(&d, boundary->ring);
    vqe_lift_init(&lift, boundary, NULL);
    d.one_sided = e->closed;
    d.union_is_open = !e->closed && !e->negated;
    vqe_lift_walls(&d.fragile, &lift, fragile);
    rq_status status = vqe_lift_build(&lift, sheet_cover_judge, &e->cover, context);
    if (status == RQ_OK)
        status = vqe_lift_describe(&d.cells, &d.exceptional, &d.fragile, &lift, d.union_is_open, context);
    if (status == RQ_OK)
        status = vqe_conclude(&e->found.formula, &e->found.exceptional, &d, &outline, e->input,
                              e->equivalence, context);
    vqe_lift_clear(&lift);
    vqe_description_clear(&d);
    return status;
}

static rq_status eliminate_in_space(elimination *e, rq_context *context)
{
    poly_set boundary;
    poly_set_init(&boundary, e->cover.parameters);
    slong fragile = 0;
    rq_status status = find_boundary(&boundary, &fragile, &e->cover, context);
    if (status == RQ_OK)
        status = lift_truth(e, &boundary, fragile, context);
    poly_set_clear(&boundary);
    return status;
}

static rq_status eliminate_block(formula **answer, poly_set *exceptional, elimination *e, const bool *bound,
                                 rq_context *context)
{
    qe_answer_init(&e->found, e->input->ring);
    formula_visit_atoms(e->set, note_strict, &e->closed);
    rq_status status = sheet_cover_init(&e->cover, e->set, bound, false, context);
    if (status == RQ_OK)
        status = sheet_cover_prepare(&e->cover, context);
    if (status == RQ_OK)
        status =
            e->cover.parameters->count == 1 ? eliminate_on_line(e, context) : eliminate_in_space(e, context);
    if (status == RQ_OK) {
        *answer = formula_retain(e->found.formula);
        for (slong i = 0; i < e->found.exceptional.count; i++)
            poly_set_insert(exceptional, e->found.exceptional.items + i);
        context_method(context, "variant elimination");
    }
    sheet_cover_clear(&e->cover);
    qe_answer_clear(&e->found);
    return status;
}

rq_status strata_eliminate(formula **answer, poly_set *exceptional, const formula *input,
                           rq_equivalence equivalence, rq_context *context)
{
    quantifier_block block;
    quantifier_block_init(&block, input);
    elimination e = {.input = input, .equivalence = equivalence, .closed = true};
    e.negated = block.kind == FORMULA_FORALL;
    e.set = e.negated ? qe_negation(block.body) : formula_negation_normal(block.body);
    rq_status status =
        block.count == 0 || block.body->quantified || qe_is_sentence(input)
            ? context_fail(context, RQ_UNSUPPORTED,
                           "variant elimination takes one block of quantifiers with parameters")
            : eliminate_block(answer, exceptional, &e, block.bound, context);
    formula_release(e.set);
    quantifier_block_clear(&block);
    return status;
}

void count_regions_init(count_regions *regions, const poly_ring *ring)
{
    *regions = (count_regions){0};
    poly_set_init(&regions->exceptional, ring);
}

void count_regions_clear(count_regions *regions)
{
    for (slong i = 0; i < regions->count; i++)
        formula_release(regions->regions[i].where);
    rq_free(regions->regions);
    poly_set_clear(&regions->exceptional);
}

/* Adds a region, with no formula yet, for each of the values. Without sign, -1 is the greatest. */
static void list_regions(count_regions *regions, const slong *values, slong count)
{
    for (slong i = 0; i < count; i++) {
        slong at = 0;
        while (at < regions->count && (ulong)regions->regions[at].solutions < (ulong)values[i])
            at++;
        if (at < regions->count && regions->regions[at].solutions == values[i])
            continue;
        array_reserve(regions->regions, regions->capacity, regions->count + 1);
        memmove(regions->regions + at + 1, regions->regions + at,
                (size_t)(regions->count++ - at) * sizeof *regions->regions);
        regions->regions[at] = (count_region){values[i], NULL};
    }
}

static rq_status count_at_point(count_regions *regions, sheet_cover *cover, rq_context *context)
{
    slong value = 0;
    fmpq *origin = _fmpq_vec_init(1);
    rq_status status = sheet_cover_judge(&value, cover, origin, context);
    list_regions(regions, &value, 1);
    regions->regions->where = formula_constant(regions->exceptional.ring, true);
    _fmpq_vec_clear(origin, 1);
    return status;
}

/* A wall between different numbers is in no region, unless it is known to have no solution. */
static rq_status count_on_line(count_regions *regions, sheet_cover *cover, rq_context *context)
{
    const poly_ring *ring = regions->exceptional.ring;
    parameter_line line;
    rq_status status = parameter_line_init(&line, cover, context);
    slong walls = line.walls.count;
    cell_membership *cells = array_new(cell_membership, 2 * walls + 1);
    slong *values = array_new(slong, 2 * walls + 1);
    for (slong i = 0; i <= walls && status == RQ_OK; i++) {
        values[2 * i] = line.values[i];
        if (i == walls || parameter_line_at_wall(&line, i, false) == CELL_OUT)
            continue;
        values[2 * i + 1] = line.values[i] == line.values[i + 1] ? line.values[i] : WORD_MIN;
        insert_wall(&regions->exceptional, cover, line.walls.items + i);
    }
    if (status == RQ_OK)
        list_regions(regions, line.values, walls + 1);
    for (slong k = 0; k < regions->count && status == RQ_OK; k++) {
        for (slong i = 0; i <= 2 * walls; i++)
            cells[i] = values[i] == regions->regions[k].solutions ? CELL_IN : CELL_OUT;
        status = qe_describe_line(&regions->regions[k].where, ring,
                                  ring_find(ring, cover->parameters->names[0]), &line.walls, cells, context);
    }
    flint_free(values);
    flint_free(cells);
    parameter_line_clear(&line);
    return status;
}

static rq_status lift_counts(count_regions *regions, sheet_cover *cover, const poly_set *boundary,
                             rq_context *context)
{
    poly_set *exceptional = &regions->exceptional;
    vqe_lift lift;
    vqe_lift_init(&lift, boundary, NULL);
    rq_status status = vqe_lift_build(&lift, sheet_cover_judge, cover, context);
    if (status == RQ_OK)
        list_regions(regions, lift.values, lift.cells.cell_count);
    for (slong k = 0; k < regions->count && status == RQ_OK; k++) {
        formula *where = NULL;
        status = vqe_lift_describe(&where, exceptional, exceptional, &lift, regions->regions[k].solutions,
                                   context);
        if (status == RQ_OK)
            regions->regions[k].where = formula_map(where, exceptional->ring, NULL);
        formula_release(where);
    }
    vqe_lift_clear(&lift);
    return status;
}

static rq_status count_in_space(count_regions *regions, sheet_cover *cover, rq_context *context)
{
    poly_set boundary;
    poly_set_init(&boundary, cover->parameters);
    slong fragile = 0;
    rq_status status = find_boundary(&boundary, &fragile, cover, context);
    if (status == RQ_OK)
        status = lift_counts(regions, cover, &boundary, context);
    poly_set_clear(&boundary);
    return status;
}

static rq_status count_cover(count_regions *regions, sheet_cover *cover, rq_context *context)
{
    rq_status status = sheet_cover_prepare(cover, context);
    if (status != RQ_OK)
        return status;
    return cover->parameters->count == 0   ? count_at_point(regions, cover, context)
           : cover->parameters->count == 1 ? count_on_line(regions, cover, context)
                                           : count_in_space(regions, cover, context);
}

/* Such a question is often a slip, and can be far harder than the one that was meant. */
static rq_status count_underdetermined(count_regions *regions, sheet_cover *cover, rq_context *context)
{
    context_attempt attempt =
        context_attempt_begin(context, "underdetermined", STRATA_UNDERDETERMINED_BUDGET);
    rq_status status = context_attempt_close(context, attempt, count_cover(regions, cover, context));
    if (status != RQ_BUDGET)
        return status;
    return context_fail(
        context, RQ_UNSUPPORTED,
        "the equations leave %ld of the unknowns free, so there are infinitely many complex "
        "solutions; add equations, list fewer variables, or use \"eliminate\" to find where some "
        "are real",
        sheet_cover_freedom(cover));
}

rq_status strata_count(count_regions *regions, const formula *set, const bool *unknown, rq_context *context)
{
    sheet_cover cover;
    rq_status status = sheet_cover_init(&cover, set, unknown, true, context);
    if (status == RQ_OK)
        status =
            (sheet_cover_freedom(&cover) > 0 ? count_underdetermined : count_cover)(regions, &cover, context);
    context_method(context, "discriminant variety");
    sheet_cover_clear(&cover);
    return status;
}
