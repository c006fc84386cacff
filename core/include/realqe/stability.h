/* Stability of difference schemes and of polynomials, and checks of an operating range.
 *
 * A system never changes, and may be shared between threads. Calls borrow their arguments, and on failure
 * leave their outputs unchanged. A `char *` that is returned is freed with rq_free; every other pointer that
 * an accessor returns lives as long as the object that it came from. */
#ifndef REALQE_STABILITY_H
#define REALQE_STABILITY_H

#include "eliminate.h"

typedef struct rq_system rq_system;
typedef struct rq_analysis rq_analysis;

typedef enum {
    RQ_HURWITZ, /* every root has a negative real part */
    RQ_SCHUR    /* every root has a modulus below 1 */
} rq_root_region;

/* Linear stencil equations, such as "u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])". On failure `culprit`,
 * which may be NULL, receives the index of the text that the context's line and column are in, or the number
 * of texts where no single one is at fault. */
rq_status rq_system_from_scheme(rq_system **system, const char *const *equations, size_t count,
                                size_t *culprit, rq_context *context);

/* An amplification matrix of order^2 entries, row by row, in I and in sin, cos, tan and exp of angles. With
 * order 1, the text is a factor or a whole matrix such as "[[1, a], [0, 1]]". */
rq_status rq_system_from_amplification(rq_system **system, const char *const *entries, size_t order,
                                       size_t *culprit, rq_context *context);

/* A polynomial in `variable` whose coefficients are rational functions of real parameters. */
rq_status rq_system_from_polynomial(rq_system **system, rq_root_region region, const char *polynomial,
                                    const char *variable, rq_context *context);

/* A time integrator: a name, a Butcher tableau, or a linear multistep method. Members that are not used are
 * zero. Coefficients are texts, and may have parameters. */
typedef struct {
    const char *name;
    size_t stages;
    const char *const *a; /* stages^2 entries, row by row */
    const char *const *b;
    size_t levels; /* the sum of alpha[k] u[n+k] is dt times that of beta[k] u'[n+k], for k below this */
    const char *const *alpha;
    const char *const *beta;
} rq_integrator;

/* The name of the index-th integrator, with its order and a few words on it where those are not NULL. NULL
 * past the last. */
const char *rq_integrator_name(size_t index, int *order, const char **summary);

typedef enum {
    RQ_SOURCE_SCHEME,
    RQ_SOURCE_SEMIDISCRETE,
    RQ_SOURCE_AMPLIFICATION,
    RQ_SOURCE_HURWITZ,
    RQ_SOURCE_SCHUR
} rq_system_source;

/* Everything that defines a system. Start from {0}. */
typedef struct {
    rq_system_source source;
    const char *const *texts; /* equations and definitions, or the entries of a square matrix, row by row */
    size_t count;
    bool entries;               /* the texts are such entries; not for a scheme or a semidiscrete system */
    const char *variable;       /* of a polynomial; NULL for s or z */
    rq_integrator integrator;   /* of a semidiscrete system */
    const char *tolerance;      /* stable means a modulus within 1 + this; NULL for 0 */
    bool ignore_zero_frequency; /* the equations may be singular for the constant mode */
} rq_system_input;

/* The member of an input that an error is in. */
typedef struct {
    enum { RQ_IN_TEXTS, RQ_IN_INTEGRATOR, RQ_IN_TOLERANCE, RQ_IN_ZERO_FREQUENCY } member;
    /* The text that the context's line and column are in, or SIZE_MAX where no single one is at fault. An
     * integrator's texts are a and then b, or alpha and then beta. */
    size_t index;
} rq_system_culprit;

/* The general form of the three functions above. `culprit` may be NULL. */
rq_status rq_system_read(rq_system **system, const rq_system_input *input, rq_system_culprit *culprit,
                         rq_context *context);

/* Takes NULL too. */
void rq_system_free(rq_system *system);

/* The parameters in alphabetical order, and the frequencies in order of appearance. NULL past the last. */
const char *rq_system_parameter(const rq_system *system, size_t index);
const char *rq_system_frequency(const rq_system *system, size_t index);

/* Whether several quantities evolve together, so that eigenvalues do not tell the whole story. */
bool rq_system_is_coupled(const rq_system *system);

/* The characteristic polynomial as text, and the name of its variable. */
char *rq_system_characteristic(const rq_system *system);
const char *rq_system_variable(const rq_system *system);

/* The amplification factor as text that rq_system_from_amplification reads, or NULL if there is not just one.
 */
char *rq_system_amplification(const rq_system *system);

typedef enum {
    RQ_PART_STENCIL,        /* the equations with their terms collected, one a line */
    RQ_PART_AMPLIFICATION,  /* as rq_system_amplification */
    RQ_PART_CHARACTERISTIC, /* as rq_system_characteristic */
    RQ_PART_INTEGRATOR,     /* the stability polynomial, in the variable and the eigenvalue */
    RQ_PART_OPERATOR /* the polynomial whose roots are the eigenvalues of dt times the space operator */
} rq_system_part;

/* What was understood, in RQ_FORMAT_TEXT or RQ_FORMAT_LATEX. NULL where the system has no such part. */
char *rq_system_describe(const rq_system *system, rq_system_part part, rq_format format);
/* The name of the eigenvalue, or NULL if the system is not an integrator applied to an operator. */
const char *rq_system_eigenvalue(const rq_system *system);

/* What the index-th auxiliary variable of rq_analysis_condition stands for, such as "cos(theta_j)", with its
 * name in `name`. NULL past the last. */
char *rq_system_auxiliary(const rq_system *system, size_t index, const char **name);

/* Fails if `f` has a free variable that is no parameter. If `text`, the formula's source, is not NULL,
 * the error points into it. */
rq_status rq_system_admits(const rq_system *system, const rq_formula *f, const char *text,
                           rq_context *context);

/* The parameters for which the system is stable. `assume` may be NULL. */
rq_status rq_system_analyse(rq_analysis **out, const rq_system *system, const rq_formula *assume,
                            rq_equivalence equivalence, rq_context *context);

/* Whether every point of `region` is stable, or satisfies `claim`: exactly, boundaries included. An empty
 * region is RQ_BAD_INPUT. */
rq_status rq_system_check(rq_analysis **out, const rq_system *system, const rq_formula *region,
                          rq_context *context);
rq_status rq_formula_check(rq_analysis **out, const rq_formula *claim, const rq_formula *region,
                           rq_context *context);

/* Takes NULL too. */
void rq_analysis_free(rq_analysis *analysis);

/* The stable set, without quantifiers. A check has it, as RQ_ALMOST promises, only where it came cheaply,
 * and else gives NULL. */
const rq_answer *rq_analysis_answer(const rq_analysis *analysis);

/* The formula that was derived from the system and solved; NULL for the check of a claim. */
const rq_formula *rq_analysis_condition(const rq_analysis *analysis);

/* Among the stable parameters (of the assumption or region), those where von Neumann's condition may not be
 * sufficient. It is `true` for a coupled system, and where the set was too costly to find. NULL where the
 * condition is sufficient throughout, and after a check that failed. */
const rq_formula *rq_analysis_necessary_only(const rq_analysis *analysis);

/* A point of the region at which the check fails, or NULL if it holds. */
rq_point *rq_analysis_counterexample(const rq_analysis *analysis);

/* What goes wrong at the counterexample, as decimals. Each is NULL where it does not apply. */
typedef enum {
    RQ_GROWTH_FREQUENCY, /* of a scheme: the index-th frequency of a mode that grows, in radians */
    RQ_GROWTH_MODULUS,   /* what that mode is multiplied by in each step */
    RQ_GROWTH_EXCESS,    /* the modulus less 1 */
    RQ_GROWTH_ROOT       /* of a polynomial: its worst root's real part (index 0) and imaginary part (1) */
} rq_growth_part;

const char *rq_analysis_growth(const rq_analysis *analysis, rq_growth_part part, size_t index);

/* Whether the system has no meaning at the counterexample: a denominator is zero, or its equations cannot be
 * solved for the next time level. */
bool rq_analysis_is_singular(const rq_analysis *analysis);

#endif
