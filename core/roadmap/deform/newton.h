/* The second-order model of a penalty function at a point, in any precision. */
#ifndef ROADMAP_DEFORM_NEWTON_H
#define ROADMAP_DEFORM_NEWTON_H

#include "roadmap/deform/penalty.h"

typedef struct {
    penalty_jet jet;
    slong size;
    arb_ptr gradient;
    arb_mat_t hessian;
    arb_mat_t factors; /* L below the diagonal, and D on it */
} newton_model;

/* `length` as for the jet. */
void newton_init(newton_model *self, const penalty *function, slong length, slong precision);
void newton_clear(newton_model *self);

/* Moves the jet to `point`, and encloses the gradient and the Hessian. False as for penalty_jet_at. */
bool newton_expand(newton_model *self, arb_srcptr point);

/* Writes the Hessian as L D L'. By Sylvester's law it has as many negative eigenvalues as D has negative
 * entries. Returns that number, or -1 if the sign of an entry is not certain. */
slong newton_index(newton_model *self);

/* After a positive newton_index: an exact vector of length about 1, along which G should curve down. */
void newton_downhill(arb_ptr direction, const newton_model *self);

/* Factors the Hessian plus 2^damping, which it raises until that is positive definite. False if none is. */
bool newton_damp(newton_model *self, slong *damping);

/* Replaces `vector` by an exact one near -(L D L')^-1 vector. */
void newton_solve(arb_ptr vector, const newton_model *self);

/* About the binary logarithm of the largest midpoint. Far below any other if all are zero. */
double log_norm(arb_srcptr vector, slong length);

#endif
