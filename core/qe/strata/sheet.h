/* A sheet is a set {F = 0, G r 0} in general position over the parameters X, whose fibres need no bound.
 *
 * For a subset J of the sides G, the stratum V_J is the variety F = 0, G_J = 0. Its point is *regular* if the
 * Jacobian matrix of (F, G_J) in the unknowns Y has rank c + |J| there, where c is the codimension of F = 0.
 * A sheet has no irregular point over generic parameters: this is tested for each J, over a random point.
 *
 * Theorem. Let e(X) vanish under every irregular point at which G holds weakly, and let d(X) be the
 * denominators of the minimal polynomials of |Y - p|^2 at its critical points on the strata. On a connected
 * set of parameters where e d does not vanish, the number of real points of the fibre is constant, whether
 * zero, finite or infinite.
 *
 * Proof. Off e, a point at which G holds weakly is regular on its own stratum. By the implicit function
 * theorem it persists in nearby fibres and, if a side vanishes at it, is a limit of points of its fibre at
 * which none does. So the parameters with a point form an open set. It is closed too: each of its points is a
 * limit of generic ones, over which the weak set has a point nearest to p. That is a critical point of a
 * stratum, so off d it stays bounded and has a limit. Where fibres are finite, all their points are critical,
 * so they form a covering, and e d is a discriminant variety [LR07]. Otherwise a regular real
 * point has infinitely many others beside it. */
#ifndef QE_STRATA_SHEET_H
#define QE_STRATA_SHEET_H

#include "formula/formula.h"
#include "ideal/solve/family.h"
#include "ideal/solve/parametrization.h"

enum { INFINITELY_MANY = -1 };

/* Irregular points. None of its components has a dimension below `least`. */
typedef struct {
    poly_set ideal;
    slong least;
} locus;

/* A stratum that has complex points over generic parameters. */
typedef struct {
    poly_set members;        /* F, then G_J */
    bool *vanishes;          /* by side: J */
    ideal_family *distances; /* at the critical points */
    fibre_solver *solver;    /* of the critical points */
} stratum;

/* The ring of `set` has the parameters first, and then the unknowns that occur. */
typedef struct {
    formula *set;   /* a conjunction */
    formula *guard; /* its parts in the parameters alone, in their ring */
    poly_ring *fibre_ring;
    poly_set equations;
    slong codimension;
    slong unknowns;        /* with those that do not occur */
    const formula **sides; /* its other parts, which are atoms; the weak ones first */
    slong side_count;
    locus *loci;
    slong locus_count;
    slong locus_capacity;
    stratum *strata;
    slong stratum_count;
    slong stratum_capacity;
} sheet;

/* Each part of `set` that has an unknown is an atom. The codimension starts as the number of equations. */
void sheet_init(sheet *s, const formula *set, const poly_ring *parameters, slong unknowns);
void sheet_clear(sheet *s);

enum { OBSTACLE_NONE = -2, OBSTACLE_EQUATIONS = -1 };

/* Finds the strata and the loci, or else what is not in general position: the equations, or the index of a
 * side. With more equations than the codimension, they must generate a radical equidimensional ideal. */
rq_status sheet_stratify(slong *obstacle, sheet *s, rq_context *context);

/* Chooses p for a sheet without obstacle, and prepares the critical points of its strata. */
rq_status sheet_prepare(sheet *s, rq_context *context);

/* The number of real points over rational parameters at which e does not vanish, or INFINITELY_MANY. Unless
 * `counts`, it may stop at the first. Threads may share a sheet. */
rq_status sheet_count(slong *count, const sheet *s, const fmpq *point, bool counts, rq_context *context);

/* Appends the minors of that size of the Jacobian matrix in the unknowns. */
rq_status sheet_minors(poly_set *minors, const sheet *s, const poly_set *polys, slong size,
                       rq_context *context);

/* Whether the ideal has no zero over a random point of the parameters. */
rq_status sheet_misses_generic_fibre(bool *misses, const sheet *s, const poly_set *ideal,
                                     rq_context *context);

/* Whether the formula has a variable beyond the parameters. */
bool has_unknown(const formula *f, slong parameters);

#endif
