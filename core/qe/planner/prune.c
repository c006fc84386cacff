/* A decomposition keeps its equational constraints, and tells roots apart by derivatives. Here equations that
 * the rest implies are dropped, and roots in one variable are told apart by rationals. */
#include "qe/planner/prune.h"

#include "base/array.h"
#include "base/tuning.h"
#include "cells/describe/describe.h"
#include "cells/full/solution.h"
#include "qe/block.h"
#include "qe/intervals.h"

/* The roots of `equation`, in its one variable, at which `f` holds. */
static rq_status describe_roots(formula **out, const formula *f, const formula *equation, slong variable,
                                rq_context *context)
{
    fmpz_poly_t dense;
    algebraic_list roots;
    fmpz_poly_init(dense);
    algebraic_list_init(&roots);
    fmpz_mpoly_get_fmpz_poly(dense, equation->poly, variable, f->ring->z);
    rq_status status = algebraic_list_add_roots(&roots, dense, context);
    cell_membership *cells = array_new(cell_membership, 2 * roots.count + 1);
    rq_point *point = point_new(f->ring);
    for (slong i = 0; i < roots.count && status == RQ_OK; i++) {
        bool holds = false;
        point_set_algebraic(point, variable, roots.items + i);
        status = point_satisfies(&holds, point, f, context);
        cells[2 * i + 1] = holds ? CELL_IN : CELL_OUT;
    }
    if (status == RQ_OK)
        status = qe_describe_line(out, f->ring, variable, &roots, cells, context);
    rq_point_free(point);
    flint_free(cells);
    algebraic_list_clear(&roots);
    fmpz_poly_clear(dense);
    return status;
}

static rq_status drop_if_implied(formula **out, const formula *f, slong index, rq_context *context)
{
    formula *sentence =
        qe_existential_closure(qe_replace_conjunct(f, index, qe_negation(f->children[index])));
    bool needed = true;
    rq_status status = cells_decide(&needed, NULL, sentence, 0, context);
    if (status == RQ_OK && !needed)
        *out = qe_replace_conjunct(f, index, formula_constant(f->ring, true));
    formula_release(sentence);
    return status;
}

/* The one free variable, or -1. */
static slong sole_variable(const formula *f)
{
    bool *used = qe_free_variables(f);
    slong count = 0;
    slong last = -1;
    for (slong i = 0; i < f->ring->count; i++) {
        count += used[i];
        last = used[i] ? i : last;
    }
    flint_free(used);
    return count == 1 ? last : -1;
}

/* The longest equations come last. */
static rq_status prune(formula **f, rq_context *context)
{
    slong variable = sole_variable(*f);
    rq_status status = RQ_OK;
    for (slong i = (*f)->count - 1; i >= 0 && status == RQ_OK && (*f)->kind == FORMULA_AND; i--) {
        formula *shorter = NULL;
        if (i < (*f)->count && qe_is_equation((*f)->children[i]))
            status = variable >= 0 ? describe_roots(&shorter, *f, (*f)->children[i], variable, context)
                                   : drop_if_implied(&shorter, *f, i, context);
        if (status == RQ_OK && shorter != NULL && describe_length(shorter) < describe_length(*f)) {
            formula_release(*f);
            *f = formula_retain(shorter);
        }
        formula_release(shorter);
    }
    return status;
}

rq_status qe_prune(formula **f, rq_context *context)
{
    if ((*f)->kind != FORMULA_AND || (*f)->depth > 1 || (double)qe_term_count(*f) < QE_PRUNE_LEAST_TERMS)
        return RQ_OK;
    context->quiet++;
    context_attempt attempt = context_attempt_begin(context, "prune", QE_PRUNE_BUDGET);
    rq_status status = context_attempt_end(context, attempt, prune(f, context));
    context->quiet--;
    return status == RQ_UNSUPPORTED || status == RQ_TIMEOUT || status == RQ_BUDGET ? RQ_OK : status;
}
