/* A description that never fails: each true cell by the roots that bound it. */
#ifndef CELLS_FULL_CYLINDER_H
#define CELLS_FULL_CYLINDER_H

#include "cells/full/partial.h"

/* A formula that is right on each leaf that is true or false. Neighbours that are described alike are
 * joined, and a root atom appears only where the sign of its polynomial does not tell the side. */
rq_status cylinder_formula(formula **answer, decomposition *d, rq_context *context);

/* Adds to `separators` a polynomial whose signs differ on two leaves that the factors do not tell apart. */
rq_status cylinder_separate(poly_set *separators, const decomposition *d, cell *first, cell *second,
                            rq_context *context);

#endif
