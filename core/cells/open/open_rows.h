/* The cells of an open decomposition, unfolded, as the rows of a table whose columns are conditions. */
#ifndef CELLS_OPEN_OPEN_ROWS_H
#define CELLS_OPEN_OPEN_ROWS_H

#include "cells/open/open.h"

/* Where a cell lies on one level. */
typedef struct {
    const open_node *stack;
    slong child;
    bool mirrored; /* the negative half of a folded variable */
} open_step;

/* Rows come in the order of the first variable, whose sectors are the positions. */
typedef struct {
    const open_cells *cells;
    open_step *steps; /* [row * levels + level] */
    bool *truth;
    slong count;
    slong *starts; /* the first row of each position, and then `count` */
    slong positions;
} open_rows;

void open_rows_init(open_rows *rows, const open_cells *cells, const bool *truth);
void open_rows_clear(open_rows *rows);

/* The sign of a polynomial, or, with `root` above 0, whether the level's variable lies on this side of
 * that root of the unfolded polynomial. */
typedef struct {
    slong level;
    slong poly;
    slong root;
    relation side;
} open_column;

/* 1 or -1: the sign, or whether the condition holds. */
signed char open_rows_value(const open_rows *rows, slong row, const open_column *column);

/* The most roots that the unfolded polynomial has in any stack. */
slong open_rows_root_count(const open_rows *rows, slong level, slong poly);
/* Whether a polynomial of the last level lies between a true and a false cell somewhere. */
bool open_rows_separates(const open_rows *rows, slong poly);

void open_rows_sample(fmpq_t sample, const open_rows *rows, slong position);
/* The polynomial of the first level between this position and the next. */
slong open_rows_wall(const open_rows *rows, slong position);

#endif
