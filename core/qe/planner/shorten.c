/* Shortening by parts. A part of a long formula has few polynomials, so its decomposition is small, and its
 * short form often has fewer still. Parts are then joined two at a time. */
#include "qe/planner/methods.h"

#include "base/array.h"
#include "cells/describe/describe.h"
#include "qe/block.h"

typedef struct {
    double budget; /* for one decomposition */
    rq_status status;
    rq_context *context;
} shortener;

/* Consumes `f`. Once the status is a failure, formulas pass through unchanged. */
static formula *shorten_whole(shortener *work, formula *f, const formula *assume)
{
    if (work->status != RQ_OK || f->count == 0)
        return f;
    qe_answer found;
    qe_answer_init(&found, f->ring);
    formula *relevant = qe_relevant_assumption(assume, f);
    rq_status status = qe_try_cells(&found, f, relevant, (cells_options){.equivalence = RQ_EXACT},
                                    work->budget, work->context);
    if (status != RQ_UNSUPPORTED)
        work->status = status;
    if (status == RQ_OK && describe_length(found.formula) < describe_length(f)) {
        formula_release(f);
        f = formula_retain(found.formula);
    }
    formula_release(relevant);
    qe_answer_clear(&found);
    return f;
}

static formula *shorten_parts(shortener *work, const formula *f, const formula *assume);

static formula *shorten_range(shortener *work, formula_kind kind, formula *const *parts, slong count,
                              const formula *assume)
{
    if (count == 1)
        return shorten_parts(work, parts[0], assume);
    formula *halves[2];
    halves[0] = shorten_range(work, kind, parts, count / 2, assume);
    halves[1] = shorten_range(work, kind, parts + count / 2, count - count / 2, assume);
    return shorten_whole(work, formula_join(assume->ring, kind, halves, 2), assume);
}

static formula *shorten_parts(shortener *work, const formula *f, const formula *assume)
{
    if (work->status != RQ_OK || (f->kind != FORMULA_AND && f->kind != FORMULA_OR))
        return formula_retain(f);
    formula **atoms = array_new(formula *, f->count + 1);
    formula **others = array_new(formula *, f->count);
    slong atom_count = 0;
    slong other_count = 0;
    for (slong i = 0; i < f->count; i++) {
        if (f->children[i]->count == 0)
            atoms[atom_count++] = formula_retain(f->children[i]);
        else
            others[other_count++] = f->children[i];
    }
    formula *joined = formula_join(f->ring, f->kind, atoms, atom_count);
    if (other_count > 0)
        joined =
            formula_join(f->ring, f->kind,
                         (formula *[]){joined, shorten_range(work, f->kind, others, other_count, assume)}, 2);
    flint_free(others);
    flint_free(atoms);
    return atom_count > 0 ? shorten_whole(work, joined, assume) : joined;
}

rq_status qe_shorten_by_parts(formula **f, const formula *assume, double budget, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, NULL, budget);
    shortener work = {budget / QE_GROWTH, RQ_OK, context};
    formula *shorter = shorten_parts(&work, *f, assume);
    formula_release(*f);
    *f = shorter;
    context_attempt_end(context, attempt, RQ_OK);
    return work.status == RQ_BUDGET ? context_poll(context) : work.status;
}
