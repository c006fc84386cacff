/* SMT-LIB 2.6 scripts in the logics QF_NRA and NRA.
 *
 * A script is read in full before anything is solved. A fault anywhere in it gives RQ_BAD_INPUT, with its
 * line and column in the context, and no output. */
#ifndef REALQE_SCRIPT_H
#define REALQE_SCRIPT_H

#include "realqe/context.h"
#include "realqe/point.h"

/* Receives one response as soon as it is known. The text ends with a newline. */
typedef void rq_script_output(void *data, const char *text);

/* Reads the script and solves nothing. */
rq_status rq_script_validate(const char *text, rq_context *context);

/* Runs the script and passes on what a solver prints: `sat`, `unsat`, models and values. */
rq_status rq_script_run(const char *text, rq_script_output *output, void *data, rq_context *context);

/* The same, with the answer of the last `check-sat`, or of the assertions at the end where there is none.
 * `output` and `witness` may be NULL. `*witness` becomes the declared constants' values if the answer is sat,
 * with 1 and 0 for a Boolean's true and false, and otherwise NULL. */
rq_status rq_script_decide(bool *satisfiable, rq_point **witness, const char *text, rq_script_output *output,
                           void *data, rq_context *context);

#endif
