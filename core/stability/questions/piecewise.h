/* The questions about a system that is not plain, answered by asking them of its cases. */
#ifndef STABILITY_QUESTIONS_PIECEWISE_H
#define STABILITY_QUESTIONS_PIECEWISE_H

#include "stability/system.h"

/* As rq_system_analyse and rq_system_check. */
rq_status piecewise_analyse(rq_analysis **out, const rq_system *system, const rq_formula *assume,
                            rq_equivalence equivalence, rq_context *context);
rq_status piecewise_check(rq_analysis **out, const rq_system *system, const rq_formula *region,
                          rq_context *context);

#endif
