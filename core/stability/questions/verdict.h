/* The methods that decide the check of a system, by turns. */
#ifndef STABILITY_QUESTIONS_VERDICT_H
#define STABILITY_QUESTIONS_VERDICT_H

#include "stability/questions/analysis.h"

/* Sets the analysis's counterexample, in the system's ring, with what goes wrong there, or leaves it NULL if
 * the system is stable on the region. It may also set the condition and the stable set. `start` is a point of
 * the region. If a limit ends the work, the error says how much is proved and where the doubt lies. */
rq_status verdict_find(rq_analysis *analysis, const rq_system *system, const formula *region, rq_point *start,
                       rq_context *context);

/* Adds to the context's error the share of a proof that is done, and unless `count` is 0 where the doubt
 * lies. */
void verdict_report_doubt(rq_context *context, double settled, const fmpq *values, char *const *names,
                          slong count);

#endif
