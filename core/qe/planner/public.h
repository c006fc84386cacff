/* Answers as the public interface shows them. */
#ifndef QE_PLANNER_PUBLIC_H
#define QE_PLANNER_PUBLIC_H

#include "qe/planner/approximate/approximate.h"
#include "qe/planner/planner.h"
#include "realqe/approximate.h"

/* A copy of `answer`. `parameters` marks the free variables of the question in the answer's ring. */
rq_answer *qe_answer_publish(const qe_answer *answer, const bool *parameters);

/* The same for an approximation, whose box has the marked variables. */
rq_answer *qe_approximation_publish(const approximation *found, const bool *parameters);

#endif
