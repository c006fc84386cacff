/* A resultant modulo eight primes, from its values on a grid. */
#ifndef MODULAR_RESULTANT_IMAGE_H
#define MODULAR_RESULTANT_IMAGE_H

#include "base/ring.h"
#include "modular/lanes.h"

enum { GRID_AXIS_LIMIT = 4 };

/* The axes are the variables that remain. Arrays over them are dense, with the first axis slowest. */
typedef struct {
    const poly_ring *ring;
    const fmpz_mpoly_struct *operands[2];
    slong variable;
    bool is_discriminant; /* the second operand is the derivative of the first */
    slong axis_count;
    slong axes[GRID_AXIS_LIMIT];
    slong lengths[GRID_AXIS_LIMIT];                /* even, and above a bound on the resultant's degree */
    slong operand_lengths[2][GRID_AXIS_LIMIT + 1]; /* along each axis, and last along `variable` */
    slong size;                                    /* the product of the lengths */
} resultant_grid;

/* False where the grid would have no axis, too many, or too many points. The operands are borrowed. */
bool resultant_grid_init(resultant_grid *grid, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                         slong variable, const poly_ring *ring);

/* The grid->size coefficients of the resultant. Unless *lucky, they mean nothing. */
rq_status resultant_image(lanes *coefficients, bool *lucky, const resultant_grid *grid,
                          const lane_field *field, rq_context *context);

#endif
