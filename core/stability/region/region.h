/* The stable set of a system. docs/regions.md has the mathematics. */
#ifndef STABILITY_REGION_REGION_H
#define STABILITY_REGION_REGION_H

#include "qe/planner/approximate/approximate.h"
#include "qe/question.h"
#include "stability/system.h"

typedef struct {
    const rq_system *system; /* plain, or else only deferred */
    const formula *assume;   /* in its ring, without quantifiers; not NULL */
    rq_equivalence equivalence;
} region_question;

/* `answer` has no formula yet. After a failure it is only fit to be cleared. */
rq_status region_solve(qe_answer *answer, const region_question *q, rq_context *context);

/* Whether it takes long just to write its root conditions as a formula. */
bool region_is_large(const rq_system *system);

/* The stable points of a set that has no interior, exactly. Elsewhere the formula may say anything. */
rq_status region_solve_thin(formula **stable, const rq_system *system, const formula *thin,
                            rq_context *context);

/* In inner.c. For such a system as a region_question has. */
rq_status region_approximate(approximation *result, const bounding_box *box, const rq_system *system,
                             rq_context *context);

/* In vertices.c: as region_solve, or RQ_UNSUPPORTED. */
rq_status region_by_vertices(qe_answer *answer, const region_question *q, rq_context *context);
/* The scheme for one wave, expanded, with rational cosines and sines near these angles. */
rq_system *region_fix_waves(const rq_system *system, const double *angles);

/* In diagonals.c: as region_solve, or RQ_UNSUPPORTED. */
rq_status region_by_diagonals(qe_answer *answer, const region_question *q, rq_context *context);

/* In signs.c. Tries to describe an answer with no root atom, at the price of more exceptional polynomials. */
rq_status region_remove_roots(qe_answer *answer, const rq_system *system, rq_context *context);

/* In closure.c. The conjuncts of `set` that are homogeneous atoms. */
formula *region_cone(const formula *set, const rq_system *system);

/* In closure.c. Makes an answer that is right off its exceptional set right on as much of that set as is
 * cheap, or as is possible for RQ_EXACT, and shortens the set accordingly. `necessary` holds at every stable
 * point. The system is a plain scheme. */
rq_status region_close(qe_answer *answer, const region_question *q, const formula *necessary,
                       rq_context *context);

#endif
