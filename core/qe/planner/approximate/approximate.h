/* A short formula that is proved to lie within a set, and a bound on how much of the set it covers.
 * docs/regions.md has the method. */
#ifndef QE_PLANNER_APPROXIMATE_APPROXIMATE_H
#define QE_PLANNER_APPROXIMATE_APPROXIMATE_H

#include "numeric/positivity/positivity.h"

enum { APPROXIMATE_MOST_AXES = 10, APPROXIMATE_LENGTH = 400 };

/* A box around an assumption. Its sides are the variables of the question. */
typedef struct {
    const formula *assume; /* without quantifiers */
    slong count;
    slong variables[APPROXIMATE_MOST_AXES];
    fmpq *ends; /* the low and the high end of each side */
} bounding_box;

/* RQ_BAD_INPUT unless the assumption bounds each marked variable. Clear it whatever the status. */
rq_status bounding_box_init(bounding_box *box, const formula *assume, const bool *marked,
                            rq_context *context);
void bounding_box_clear(bounding_box *box);
/* The point of the ring that lies at these shares of the sides. */
void bounding_box_point(fmpq *point, const bounding_box *box, const double *shares);

/* What is known of a set. Points have a coordinate for each variable of the ring. */
typedef struct {
    void *data;
    /* A quick guess at whether the point belongs to it. */
    rq_status (*probe)(bool *inside, void *data, const fmpq *point, rq_context *context);
    /* As positivity_decide, whether the region lies inside the set or, without `inside`, outside. */
    rq_status (*prove)(positivity_outcome *outcome, void *data, const formula *region, bool inside,
                       rq_context *context);
    /* A small formula that holds at the point and only outside the set, or NULL. If this function is there,
     * `prove` is asked about the inside only. */
    rq_status (*refute)(formula **reason, void *data, const fmpq *point, rq_context *context);
    bool needs_assumption; /* its reasons say nothing where the assumption fails */
    bool is_slow;          /* a probe costs a decision, so fewer points are sampled */
} oracle;

/* It starts as {0}. */
typedef struct {
    formula *formula;
    double coverage; /* a lower bound on its share of the set's volume, within the assumption */
    slong sides;
    /* As `ends` of a box: the box itself, and then boxes in which the set has no volume. */
    fmpq *boxes;
    slong box_count;
} approximation;

void approximation_clear(approximation *result);

/* RQ_UNSUPPORTED if no fitted formula can be proved. */
rq_status approximate_set(approximation *result, const bounding_box *box, const oracle *set,
                          rq_context *context);

/* In formulas.c. The same for the set of a formula, which may have quantifiers. */
rq_status approximate_formula(approximation *result, const bounding_box *box, const formula *set,
                              rq_context *context);

/* For a formula without quantifiers that is the set but for a part without volume. RQ_UNSUPPORTED if it is
 * too long to be the answer itself. */
rq_status approximate_by_itself(approximation *result, const bounding_box *box, const formula *set,
                                rq_context *context);

/* In formulas.c. For a formula of any shape. */
rq_status approximate_eliminate(approximation *result, const bounding_box *box, const formula *input,
                                rq_context *context);

#endif
