/* The state of an SMT-LIB script, which is read one command at a time. Reading a command leaves a step: what
 * remains to be solved or printed for it. */
#ifndef FORMULA_SMTLIB_SESSION_H
#define FORMULA_SMTLIB_SESSION_H

#include "formula/smtlib/reader.h"

/* An assertion, an assumption, an objective or a term of `get-value`. */
typedef struct {
    char *text;         /* as responses show it; NULL for an assertion with no name */
    formula *condition; /* of an assertion or an assumption */
    slong variable;     /* that has the value of the others, or -1 for a constant that nothing uses */
    smt_sort sort;
    bool maximize;
} smt_item;

typedef struct {
    smt_item *items;
    slong count, capacity;
} item_list;

typedef enum {
    STEP_NONE,
    STEP_PRINT,
    STEP_REASON,   /* get-info :reason-unknown */
    STEP_BEHAVIOR, /* get-info :error-behavior */
    STEP_CHECK,    /* this one and the rest may take long */
    STEP_ELIMINATE,
    STEP_MODEL, /* this one and the rest refer to the last check, and come only while it is current */
    STEP_VALUES,
    STEP_OBJECTIVES,
    STEP_CORE,
    STEP_ASSUMPTIONS
} smt_step;

/* What `pop` goes back to. (push 3) makes one level with three repeats. */
typedef struct {
    slong assertions, objectives, globals, repeats;
} smt_level;

typedef struct {
    bool print_success, global_declarations, produce_unsat_assumptions;
    bool box;       /* objectives are independent, and not lexicographic */
    double seconds; /* :timeout, or 0 */
} smt_options;

typedef struct {
    smt_reader reader;
    slong text_capacity; /* of the reader's tables for each text */
    item_list assertions, assumptions, objectives;
    smt_level *levels;
    slong level_count, level_capacity;
    smt_options options;
    bool checked; /* nothing was asserted or popped since the last check */
    bool exited;
    smt_step step;
    const char *line; /* of STEP_PRINT */
    item_list terms;  /* of STEP_VALUES; the one condition of STEP_ELIMINATE */
} smt_session;

void smt_session_init(smt_session *session);
void smt_session_clear(smt_session *session);

/* Reads a text that starts at that line and column into commands for this session. The tree must be cleared,
 * whatever the status. */
rq_status smt_session_parse(sexpr_tree *tree, smt_session *session, const char *text, int line, int column,
                            rq_context *context);

/* A command that fails has no effect. */
rq_status smt_session_read(smt_session *session, const sexpr *command, rq_context *context);

/* Goes back to the start, from which the same commands may be read again. */
void smt_session_rewind(smt_session *session);

/* The limits on expansion count from now. */
void smt_session_renew_budget(smt_session *session);

/* Moves the session to a new ring, without the variables that nothing refers to any more, and with room for
 * `wanted` further ones if the limit allows. */
void smt_session_make_room(smt_session *session, slong wanted);

/* The standard lets a model choose x/0 as any function of x. Outside quantifiers that is said exactly. Under
 * one it cannot be, so a condition is read in one of these ways. */
typedef enum {
    READING_WEAK,    /* each such value is whatever suits the condition: every model satisfies this */
    READING_STRONG,  /* each is whatever suits it least: a solution is a model, whatever the function */
    READING_CONSTANT /* the function is a constant, which a solution chooses */
} smt_reading;

/* Whether the readings of a condition can differ. */
bool smt_is_open(const smt_session *session, const formula *condition);

/* `goal`, which is consumed, and the definitions of its variables and of those marked in `used`. Marks every
 * free variable of the result. */
formula *smt_add_definitions(bool *used, const smt_session *session, formula *goal, smt_reading reading);

/* That reading of the condition, in a ring of its own variables, ordered as they were declared. */
formula *smt_extract(const smt_session *session, const formula *condition, smt_reading reading);

#endif
