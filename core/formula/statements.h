/* Passes over scanned tokens that depend on what a text is for. Private to core/formula. */
#ifndef FORMULA_STATEMENTS_H
#define FORMULA_STATEMENTS_H

#include "formula/expression.h"

/* Puts a comma between the equations of a TeX display, and in a system also in the place of a semicolon, a
 * line break or `where`. A line that continues the one before stays joined to it. */
void statements_separate(token_list *tokens, text_purpose purpose);

/* Reads what only systems have: B.K, A^T, A.T, MATLAB's rows without commas, and the d of derivatives. */
void statements_respell(token_list *tokens, text_purpose purpose);

#endif
