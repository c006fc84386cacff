/* Two-level minimisation: prime implicants of a set of rows, and few of them that cover it. */
#ifndef CELLS_DESCRIBE_COVER_H
#define CELLS_DESCRIBE_COVER_H

#include "cells/describe/rows.h"

typedef struct {
    slong *atoms;
    slong count;
    slong cost;
    ulong *rows; /* the wanted rows on which all its atoms hold */
} implicant;

typedef struct {
    implicant *items;
    slong count;
    slong capacity;
} implicant_list;

void implicant_list_clear(implicant_list *list);

/* Conjunctions that together hold on all `wanted` rows and on no `avoided` one. With ~0 for `flip` each
 * atom stands for its negation, which gives clauses. RQ_UNSUPPORTED if the atoms do not suffice. */
rq_status cover_rows(implicant_list *cover, const row_space *space, const ulong *wanted, const ulong *avoided,
                     ulong flip, rq_context *context);

#endif
