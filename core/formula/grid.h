/* The ways of writing a grid function's indices. Private to core/formula. */
#ifndef FORMULA_GRID_H
#define FORMULA_GRID_H

#include "formula/lexer.h"

/* Finds the grid functions of a scheme's scanned equations, and rewrites each use as u[n+1,j]. What it cannot
 * read it leaves for the parser to refuse. */
void grid_respell(token_list *equations, slong count);

#endif
