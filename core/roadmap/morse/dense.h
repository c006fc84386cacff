/* Small dense matrices of doubles. They only propose: ball arithmetic checks whatever they suggest. */
#ifndef ROADMAP_MORSE_DENSE_H
#define ROADMAP_MORSE_DENSE_H

#include <stdbool.h>

/* The most variables and multipliers together, and the most polynomials, that the divide step takes. */
enum { MAX_UNKNOWNS = 32 };

typedef double matrix[MAX_UNKNOWNS][MAX_UNKNOWNS];

double dense_dot(const double *left, const double *right, int size);
/* The largest absolute value, or infinity if an entry is undefined. */
double dense_norm(const double *vector, int size);

/* Destroys `square`. False if it looks singular. */
bool dense_invert(matrix inverse, matrix square, int size);

/* Row i of `vectors` becomes an eigenvector of `symmetric`, which becomes diagonal. */
void dense_diagonalize(matrix vectors, matrix symmetric, int size);

/* The shortest `solution` with rows * solution = values. Destroys the rows and the values. */
void dense_shortest_solution(double *solution, matrix rows, double *values, int count, int size);

/* Reorders `columns` so that the last `count` of them make a well-conditioned square of the rows, which
 * it destroys. False if the rows look dependent. */
bool dense_choose_pivots(int *columns, int column_count, matrix rows, int count);

#endif
