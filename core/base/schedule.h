/* The one scheduler. Methods take turns with growing budgets, so a bad choice costs a constant factor and
 * never the answer. A new method is one more entry in its question's table. */
#ifndef BASE_SCHEDULE_H
#define BASE_SCHEDULE_H

#include "base/context.h"

enum { SCHEDULE_MOST_ENTRIES = 24 };

/* Begins the name of an entry that serves every method, and so has its turns beside a forced one. */
#define SCHEDULE_AID "+"

typedef struct {
    slong round;
    double budget; /* INFINITY where only an enclosing attempt ends the turn */
    int option;    /* the entry's */
} schedule_turn;

/* A turn is an attempt, and ends in one of four ways. Every other status ends the schedule.
 *   RQ_OK           answered
 *   RQ_UNSUPPORTED  declined: more work would not help, and the method gets no further turn
 *   RQ_BUDGET       out of budget: the methods and the certainty that it recorded are forgotten
 *   RQ_CONTINUE     go on: it may have left something in `data`, and what it recorded is kept */
typedef rq_status schedule_method(void *data, const schedule_turn *turn, rq_context *context);

/* The budget of a turn that would have `turn->budget`. With 0 or less the turn is skipped. */
typedef double schedule_rule(const void *data, const schedule_turn *turn, const rq_context *context);

typedef struct {
    const char *name; /* for the trace, and for `only` */
    schedule_method *run;
    double share; /* of the round's budget; INFINITY for a method that runs to its end */
    slong first_round;
    schedule_rule *rule; /* may be NULL */
    int option;          /* tells apart entries that share their functions */
} schedule_entry;

typedef struct {
    const schedule_entry *entries;
    slong count;
    double first_budget;
    double growth; /* from one round to the next */
    slong rounds;  /* 0: until a method answers or all have declined */
    /* Unless NULL, only entries of this name have turns, provided that there is one. */
    const char *only;
    /* The last method that has not declined runs to its end. */
    bool frees_last;
    /* For methods that resume their work: a round is one turn, of the method that has done the least. */
    bool fair;
} schedule;

#define SCHEDULE_ENTRIES(table) .entries = (table), .count = (slong)(sizeof(table) / sizeof *(table))

/* RQ_OK once a method has answered, and RQ_UNSUPPORTED, with the last reason, if none will. */
rq_status schedule_run(const schedule *plan, void *data, rq_context *context);

#endif
