/* Carrying out the steps of an SMT-LIB session, for a whole script and for a dialogue. */
#ifndef SMT_RUN_H
#define SMT_RUN_H

#include "formula/smtlib/session.h"
#include "optimize/problem.h"

typedef enum { VERDICT_UNKNOWN, VERDICT_SAT, VERDICT_UNSAT } smt_verdict;

/* All but the session and the response is about the last check. */
typedef struct {
    smt_session session;
    bool is_dialogue;
    smt_verdict verdict;
    char *reason;        /* the response to :reason-unknown, or NULL */
    double work;         /* that it took */
    point_list model;    /* the first point with a variable's name has its value, which is otherwise 0 */
    smt_reading reading; /* of division by zero in the model */
    extremum *optima;    /* for each objective */
    slong optimum_count;
    bool *core; /* for each assertion and then each assumption; NULL until it is asked for */
    text_buffer response;
    rq_context *context;
} smt_run;

void smt_run_init(smt_run *run);
void smt_run_clear(smt_run *run);
/* Makes the verdict unknown. */
void smt_run_forget(smt_run *run);

/* Does the step of the command that was just read, and puts what is to be printed, if anything, in
 * `run->response`. After a failed check the verdict is unknown. `wants_model` is false only if nothing will
 * ask for it. */
rq_status smt_run_step(smt_run *run, const sexpr *command, bool wants_model);

/* Decides the assertions and assumptions, and then finds the optima. */
rq_status smt_check(smt_run *run, bool wants_model);

/* The assertions and assumptions for which `chosen` is true, or all if it is NULL. */
formula *smt_assertions(const smt_run *run, const bool *chosen);

/* That reading of a condition of the session, ready for a solver. */
rq_status smt_prepare(formula **question, smt_run *run, const formula *condition, smt_reading reading);

/* Whether that reading of a condition has a solution. If so, and `point` is not NULL, `*point` becomes one,
 * or stays NULL where zeros will do. */
rq_status smt_satisfy(bool *satisfiable, rq_point **point, smt_run *run, const formula *condition,
                      smt_reading reading);

/* Sets `*refuted` if `goal`, which is consumed, is shown to have no model. */
rq_status smt_refute(bool *refuted, smt_run *run, formula *goal);

/* Sign conditions that hold where the variable has the value, and nowhere else. */
formula *smt_pin(const poly_ring *ring, slong variable, const algebraic *value);

/* Makes `point`, which may be NULL, a part of the model. `used` marks the variables that it was solved for.
 */
void smt_model_add(smt_run *run, rq_point *point, const bool *used);
void smt_model_forget(smt_run *run);
/* Gives a value to the terms of `get-value`, and keeps every value that the model has. */
rq_status smt_model_extend(smt_run *run);
/* `variable` may be -1. A Boolean is 1 or 0. */
rq_status smt_model_value(algebraic *value, smt_run *run, slong variable, smt_sort sort);

/* Finds the optima of satisfiable assertions, and moves the model to where they are attained. */
rq_status smt_optimize(smt_run *run);

/* Sets `run->core`, for assertions that are unsatisfiable. */
void smt_find_core(smt_run *run);

/* Appends a formula without quantifiers that says the same as the term of `get-qe`. */
rq_status smt_eliminate(smt_run *run);

/* A rational, or (root-obj P k). */
rq_status smt_write_number(text_buffer *out, algebraic *number, rq_context *context);
/* The ring's names are written as they are. The variables marked in `is_boolean` are 1 or 0. */
void smt_write_formula(text_buffer *out, const formula *f, const bool *is_boolean);
/* A string literal on one line. */
void smt_write_string(text_buffer *out, const char *text);

#endif
