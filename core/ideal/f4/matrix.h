/* One matrix of F4: rows to be reduced, and a pivot row for each monomial that the basis can reduce.
 * It holds only the shape; coefficients stay with the polynomials that the rows are multiples of. */
#ifndef IDEAL_F4_MATRIX_H
#define IDEAL_F4_MATRIX_H

#include "ideal/f4/f4.h"
#include "modular/kernel.h"

#define NO_COLUMN UINT32_MAX

typedef enum {
    REDUCE_TO_ECHELON, /* the results are the reduced echelon form of the remainders */
    REDUCE_EACH,       /* each row's remainder is a result */
    REDUCE_TAILS,      /* the same, but a row keeps its leading term */
} reduction_kind;

/* The terms start .. start + length - 1 of the engine, times a monomial. */
typedef struct {
    uint32_t poly;
    uint32_t start;
    uint32_t length;
    slong cells; /* where their columns are listed */
} matrix_row;

typedef struct {
    f4 *engine;
    reduction_kind kind;
    slong rank_limit;      /* after this many results, the other rows are known to give none */
    monomial_list columns; /* once closed: those with a pivot, then the others, each in decreasing order */
    slong pivot_count;
    matrix_row *pivots; /* by column, without the leading term; poly is F4_ONE where there is none */
    slong pivot_capacity;
    matrix_row *rows;
    slong row_count;
    slong row_capacity;
    uint32_t *cells;
    slong cell_count;
    slong cell_capacity;
} f4_matrix;

void matrix_init(f4_matrix *matrix, f4 *engine, reduction_kind kind);
void matrix_clear(f4_matrix *matrix);

void matrix_add_row(f4_matrix *matrix, f4_multiple row);

/* Makes a multiple of `poly`, which is or was in the basis, the pivot of `lead`, which has none yet. */
void matrix_add_pivot(f4_matrix *matrix, monomial lead, uint32_t poly);

/* Symbolic preprocessing: finds the other pivots, and orders the columns. */
rq_status matrix_close(f4_matrix *matrix, rq_context *context);

/* The pivots by columns. Column c becomes place[c] of `column_count`; the pivots that count are those
 * placed below `pivot_count`, and they keep their order. Entries name the engine's terms. The caller
 * frees the plan's two arrays. */
sweep_plan matrix_plan(const f4_matrix *matrix, const uint32_t *place, slong pivot_count, slong column_count);

/* Reduces a closed matrix, appends the results to the engine's polynomials and records the step in
 * its trace. Echelon results come in no particular order. */
rq_status matrix_reduce(const f4_matrix *matrix, rq_context *context);

#endif
