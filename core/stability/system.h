/* A system, reduced to its characteristic polynomial. */
#ifndef STABILITY_SYSTEM_H
#define STABILITY_SYSTEM_H

#include "formula/formula.h"
#include "formula/names.h"
#include "realqe/stability.h"

typedef enum { SYSTEM_VON_NEUMANN, SYSTEM_HURWITZ, SYSTEM_SCHUR } system_kind;

/* `ring` has the parameters first, under the indices that they have in `parameters`. Then come, for each
 * frequency, the cosine, the sine and the half-angle tangent of its angle, and its wave exp(I*angle).
 * The polynomial's own variable and the imaginary unit are last. */
struct rq_system {
    system_kind kind;
    poly_ring *parameters;
    poly_ring *ring;
    slong frequencies;
    char **frequency_names;
    fmpq *scales; /* the angle of a frequency is this multiple of it */
    /* In the parameters, the waves, the variable and at most the first power of I. Its degree in the
     * variable is that of the system for generic parameters. */
    fmpz_mpoly_t characteristic;
    poly_set denominators; /* in the parameters: the system has no meaning where one of them is zero */
    bool coupled;          /* several quantities evolve together */
};

static inline slong system_cosine(const rq_system *system, slong frequency)
{
    return system->parameters->count + 4 * frequency;
}

static inline slong system_sine(const rq_system *system, slong frequency)
{
    return system_cosine(system, frequency) + 1;
}

static inline slong system_tangent(const rq_system *system, slong frequency)
{
    return system_cosine(system, frequency) + 2;
}

static inline slong system_wave(const rq_system *system, slong frequency)
{
    return system_cosine(system, frequency) + 3;
}

static inline slong system_variable(const rq_system *system)
{
    return system->ring->count - 2;
}

static inline slong system_unit(const rq_system *system)
{
    return system->ring->count - 1;
}

/* A system whose characteristic polynomial is still zero and whose scales are 1. `variable` names the
 * polynomial's variable, unless a parameter has that name. */
rq_system *system_new(system_kind kind, const poly_ring *parameters, const name_table *frequencies,
                      const char *variable);
rq_system *system_copy(const rq_system *system);

/* The degree of the characteristic polynomial in its variable. */
slong system_degree(const rq_system *system);

/* Puts numerator / denominator, a polynomial in the other parameters over a positive integer, in the place
 * of a parameter. If that lowers the degree of a scheme, the scheme becomes singular everywhere. */
void system_substitute(rq_system *system, slong parameter, const fmpz_mpoly_t numerator,
                       const fmpz_t denominator);
/* A copy with a value for every parameter. */
rq_system *system_at(const rq_system *system, const fmpq *values);

#endif
