/* A system, reduced to its characteristic polynomial. */
#ifndef STABILITY_SYSTEM_H
#define STABILITY_SYSTEM_H

#include "formula/formula.h"
#include "formula/names.h"
#include "realqe/stability.h"

typedef enum { SYSTEM_VON_NEUMANN, SYSTEM_HURWITZ, SYSTEM_SCHUR } system_kind;

/* A parameter of the reader's own, which stands for a function of the parameters before it. */
typedef struct {
    slong index;       /* the real root of above / below that has this index; 0 for the sign of `above` */
    bool zero_matters; /* of a sign: else any value serves where `above` is zero */
    fmpz_mpoly_t above, below;
} system_helper;

/* `ring` has the parameters first, under the indices that they have in `parameters`. Then come, for each
 * frequency, the cosine, the sine and the half-angle tangent of its angle, and its wave exp(I*angle).
 * The eigenvalue, the polynomial's own variable and the imaginary unit are last. */
struct rq_system {
    system_kind kind;
    poly_ring *parameters;
    poly_ring *ring;
    slong frequencies;
    char **frequency_names;
    fmpq *scales; /* the angle of a frequency is this multiple of it */
    /* In the parameters, the waves, the variable and at most the first power of I. Its degree in the
     * variable is that of the system for generic parameters. It has no meaning while `deferred`. */
    fmpz_mpoly_t characteristic;
    poly_set denominators; /* in the parameters: the system has no meaning where one of them is zero */
    bool coupled;          /* several quantities evolve together */
    bool ignores_zero;     /* it may be singular where system_at_zero_frequency holds */
    /* The variable is the amplification factor divided by radius[0] / radius[1], which is 1 + tolerance.
     * These are in the parameters, so the criteria always speak of the unit disc. */
    fmpz_mpoly_struct radius[2];

    /* A time integrator applied to a space operator. Both polynomials have the eigenvalue, and their
     * resultant in it is the characteristic polynomial, up to factors that are nowhere zero. */
    bool composed;
    /* In the variable G, the eigenvalue x and rarely the parameters: D(x) G - N(x) for a Runge-Kutta method
     * with the stability function N / D, and rho(G) - x sigma(G) for a multistep method. */
    fmpz_mpoly_t integrator;
    /* det(x M - dt L) for M u' = L u, in x, the parameters, the waves and I. It has no negative power of a
     * wave, so its leading coefficient is at the least a monomial. */
    fmpz_mpoly_t spectrum;

    /* Where this holds, no frequency gives `worst_of` a larger spectral radius than frequency zero. It is in
     * the parameters, and nearly always `false`. See system_worst_is_known. */
    formula *worst_at_zero;
    fmpz_mpoly_t worst_of;

    /* What keeps a system from being plain. */
    bool deferred;      /* composed, and too large to expand without need */
    slong helper_count; /* the last parameters are helpers */
    system_helper *helpers;
    formula *domain; /* it has no meaning elsewhere; in `ring`, and perhaps quantified over frequencies */

    char *stencil[2]; /* the equations as they were understood, one a line, as text and LaTeX; or NULL */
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

static inline slong system_eigenvalue(const rq_system *system)
{
    return system->ring->count - 3;
}

static inline slong system_variable(const rq_system *system)
{
    return system->ring->count - 2;
}

static inline slong system_unit(const rq_system *system)
{
    return system->ring->count - 1;
}

/* The criteria take plain systems only. A question about any other is asked of its cases; see cases.h. */
static inline bool system_is_plain(const rq_system *system)
{
    return !system->deferred && system->helper_count == 0 && system->domain->kind == FORMULA_TRUE;
}

/* Whether `worst_at_zero` says something about the characteristic polynomial as it is now. */
static inline bool system_worst_is_known(const rq_system *system)
{
    return system->worst_at_zero->kind != FORMULA_FALSE && !system->deferred &&
           fmpz_mpoly_equal(system->worst_of, system->characteristic, system->ring->z);
}

/* A system whose characteristic polynomial is still zero and whose scales are 1. `variable` names the
 * polynomial's variable, unless a parameter has that name. */
rq_system *system_new(system_kind kind, const poly_ring *parameters, const name_table *frequencies,
                      const char *variable);
rq_system *system_copy(const rq_system *system);
/* A copy without the helpers that are marked, which must not occur. */
rq_system *system_without_helpers(const rq_system *system, const bool *dropped);
/* Sets used[i] for each variable of the ring that the system depends on, through a helper too. */
void system_mark_variables(bool *used, const rq_system *system);

/* The degree of the characteristic polynomial in its variable. */
slong system_degree(const rq_system *system);

/* Puts numerator / denominator, a polynomial in the other parameters over a positive integer, in the place
 * of a parameter. If that lowers the degree of a scheme, the scheme becomes singular everywhere. */
void system_substitute(rq_system *system, slong parameter, const fmpz_mpoly_t numerator,
                       const fmpz_t denominator);
/* A copy with a value for every parameter. It is never deferred. */
rq_system *system_at(const rq_system *system, const fmpq *values);
/* 1 + tolerance, for a system from system_at whose denominators are not zero. */
void system_radius(fmpq_t radius, const rq_system *fixed);

/* Every frequency is zero: a formula in the cosines. */
formula *system_at_zero_frequency(const rq_system *system);

/* An upper bound on the terms of a composed system's characteristic polynomial. */
double system_expanded_terms(const rq_system *system);
/* Sets the characteristic polynomial of a composed system, whatever that costs, and clears `deferred`. */
void system_expand(rq_system *system);

#endif
