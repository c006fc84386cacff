/* A proof by interval arithmetic that approximate zeros are next to true ones. */
#ifndef SAMPLE_CERTIFY_H
#define SAMPLE_CERTIFY_H

#include "real/point/point.h"

/* Sets *certified if the equations have a common real zero within 2^-160 of each point, in every
 * coordinate. That can be shown only where their gradients are independent. */
rq_status certify_zeros(bool *certified, const point_list *points, const poly_set *equations,
                        rq_context *context);

#endif
