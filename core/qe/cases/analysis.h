/* What the steps of a case analysis share.
 *
 * A *case* is a formula whose free variables are parameters and unknowns. It stands for the set of parameters
 * for which some unknowns satisfy it. No two quantifiers in it bind the same variable, and each lies under a
 * `forall` or is one. */
#ifndef QE_CASES_ANALYSIS_H
#define QE_CASES_ANALYSIS_H

#include "qe/cases/cases.h"
#include "qe/substitution/knowledge.h"

/* The ring has the parameters, then a spare unknown for each of them, then the other variables, and last one
 * that no case has. */
typedef struct {
    const poly_ring *ring;
    slong parameters;
    formula_graph graph; /* remembers the factors of every atom */
    knowledge known;
    cases_fallback *fallback;
    bool worthwhile; /* the fallback may be asked: it would not just get the input */
    rq_context *context;
} analysis;

/* A step takes a simplified conjunction. It gives a case that stands for the same set and is nearer to its
 * end, or leaves `*out` NULL. The alternatives of an `or` that it gives are then taken one by one. */
typedef rq_status analysis_step(formula **out, analysis *a, const formula *conjunction);

/* qe/cases/symmetry.c */
analysis_step cases_fix_symmetry;
analysis_step cases_scale_parameter;

/* qe/cases/tidy.c */
analysis_step cases_drop_alternatives;
analysis_step cases_shorten_by_equations;

/* qe/cases/coordinates.c. The last takes no quantifier. */
analysis_step cases_use_square;
analysis_step cases_use_square_of_bound;
analysis_step cases_change_coordinate;

/* qe/cases/rewrite.c */
analysis_step cases_solve_plainly;
analysis_step cases_solve_with_slope;
analysis_step cases_solve_for_parameter;
analysis_step cases_split_for_equations;

/* qe/cases/engine.c */
analysis_step cases_use_dimension;
analysis_step cases_use_basis;
analysis_step cases_relate_parameters;

/* Whether some unknown is free in `f`. */
bool cases_has_unknown(const analysis *a, const formula *f);

/* How many parameters are. */
slong cases_parameter_count(const analysis *a, const formula *f);

formula *cases_simplified(analysis *a, const formula *f);
/* Whether simplification shows that `claim` follows from `f`. */
bool cases_implies(analysis *a, const formula *f, const formula *claim);
/* `f` with one variable in place of another. */
formula *cases_rename(const formula *f, slong from, slong to);
/* The set of parameters that a case stands for, without quantifiers. The caller releases `*answer`, whatever
 * the status. */
rq_status cases_solve(formula **answer, analysis *a, const formula *f);

/* `f` in a ring of the variables that are free in it or bound in it, in their order. */
formula *cases_compact(const formula *f);

#endif
