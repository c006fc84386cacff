/* Quantifier elimination and decision by partial cylindrical decomposition, for formulas of any shape. */
#ifndef CELLS_FULL_SOLUTION_H
#define CELLS_FULL_SOLUTION_H

#include "cells/project/projection.h"
#include "formula/formula.h"
#include "realqe/point.h"

typedef struct {
    rq_equivalence equivalence;
    /* Skip the cells of lower dimension among the free variables. That suits RQ_ALMOST, and RQ_INNER for a
     * formula that is closed by its form; otherwise the result is RQ_UNSUPPORTED. */
    bool open;
    int heuristic; /* for the order of the variables, below PROJECTION_HEURISTICS */
} cells_options;

/* A short formula for `input`, right wherever `assume` holds (NULL, or without quantifiers) and no
 * polynomial that is added to `exceptional` vanishes. On failure both outputs are unchanged. */
rq_status cells_eliminate(formula **answer, poly_set *exceptional, const formula *input,
                          const formula *assume, cells_options options, rq_context *context);

/* The truth of a sentence. Unless `witness` is NULL, it receives a point of the sentence's ring if the first
 * block is `exists` and true or `forall` and false, and is left alone otherwise. */
rq_status cells_decide(bool *truth, rq_point **witness, const formula *sentence, int heuristic,
                       rq_context *context);

#endif
