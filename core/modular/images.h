/* Lifts a vector of rationals whose images can be computed modulo eight primes at once. */
#ifndef MODULAR_IMAGES_H
#define MODULAR_IMAGES_H

#include "modular/lanes.h"

/* Fills `image` and sets in *unlucky, which starts as 0, the lanes that are not to be trusted.
 * `scratch` is the thread's own. */
typedef rq_status image_function(lanes *image, lane_mask *unlucky, lanes *scratch, const lane_field *field,
                                 const void *data, rq_context *context);

typedef struct {
    image_function *compute;
    const void *data;
    slong length;
    slong scratch_length;
} image_source;

/* Computes images on the context's threads until the vector is confirmed; entry i is then
 * numerators[i] / denominator. Sets *lifted to false if a whole batch of random primes is unlucky:
 * what `compute` expects is then not what happens over Q. */
rq_status images_lift(fmpz *numerators, fmpz_t denominator, bool *lifted, const image_source *source,
                      rq_context *context);

#endif
