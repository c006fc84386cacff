/* The limit of one plain or deferred system. */
#ifndef STABILITY_LIMIT_LIMIT_H
#define STABILITY_LIMIT_LIMIT_H

#include "stability/limit/search.h"
#include "stability/questions/growth.h"

typedef struct {
    slong parameter;
    slong digits;
    const fmpq *at_least; /* NULL, or a number that must not lie in (low, high] unless the limit is exact */
} limit_question;

typedef struct {
    bool empty; /* no point of the region has a positive parameter; the limit is then infinite */
    bool infinite;
    fmpq_t low;
    fmpq_t high;
    bool exact;
    algebraic value;
    rq_point *point; /* of the system's parameters; NULL if the region is empty */
    growth_report growth;
    char **direction; /* NULL, or a decimal for each frequency of `growth` */
} limit_answer;

/* Starts as empty. */
void limit_answer_init(limit_answer *answer);
void limit_answer_clear(limit_answer *answer);

/* `region` has no quantifier, and is in the system's ring. */
rq_status limit_find(limit_answer *answer, const rq_system *system, const formula *region,
                     const limit_question *question, rq_context *context);

/* Says what the search found to go unstable first. `values` receives the parameters there. Defined in
 * describe.c. */
rq_status limit_describe(limit_answer *answer, fmpq *values, mode_search *search, rq_context *context);

#endif
