/* Checking an answer against its input, fibre by fibre. */
#ifndef TESTS_FIBRE_SUPPORT_H
#define TESTS_FIBRE_SUPPORT_H

#include "formula/formula.h"

formula *parse_formula(const char *text, rq_context *context);

/* `f` with the coordinates of `point` in place of the variables that are marked. */
formula *formula_on_fibre(const formula *f, const bool *fixed, const fmpq *point);

/* Coordinates between -2 and 2. In even rounds they are halves, since walls pass through those. */
void choose_test_point(fmpq *point, slong count, int round, rq_context *context);

bool is_exceptional(const poly_set *exceptional, const fmpq *point);

/* Fails unless `answer` keeps its promise at some random points, where `input` is decided. */
void check_points(const char *text, const formula *input, const formula *answer, const poly_set *exceptional,
                  rq_equivalence equivalence, rq_context *context);

/* The number of random rounds: `usual`, or what REALQE_TEST_ROUNDS asks for. */
long test_rounds(long usual);

#endif
