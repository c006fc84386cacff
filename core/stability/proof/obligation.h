/* One part of a proof of stability, and the ways to meet it. */
#ifndef STABILITY_PROOF_OBLIGATION_H
#define STABILITY_PROOF_OBLIGATION_H

#include "stability/questions/proof.h"

/* Whether a mode that a criterion refutes is proved to grow. It may be called from several threads. */
typedef bool mode_filter(void *data, const fmpq *point, const fmpz *tangents, rq_context *context);

typedef struct {
    const rq_system *system;
    const formula *region; /* a conjunction, if the later steps of the Schur-Cohn sequence are to be proved */
    mode_filter *filter;   /* NULL takes any point at which a criterion fails */
    void *data;
    /* Starts as POSITIVITY_HOLDS. A doubt replaces that, and a counterexample replaces either. Its point is
     * in the coordinates of `region`. */
    stability_proof *proof;
    double share; /* what meeting the obligation adds to the proof's `settled` */
} obligation;

static inline bool obligation_goes_on(const obligation *o, rq_status status)
{
    return status == RQ_OK && o->proof->verdict != POSITIVITY_FAILS;
}

/* The same obligation, with this fraction of its share. */
static inline obligation obligation_part(const obligation *o, double fraction)
{
    obligation part = *o;
    part.share *= fraction;
    return part;
}

/* Records a doubt that has no place. */
void obligation_doubt(const obligation *o);
/* Records a point of the ring, and tangents unless they are NULL, if the verdict is worse than the proof's.
 */
void obligation_record(const obligation *o, positivity_verdict verdict, const fmpq *point,
                       const fmpz *tangents);

/* A formula in the parameters holds. The filter is not asked. */
rq_status prove_claim(const obligation *o, const formula *claim, rq_context *context);
/* A Hermitian symbol is negative at no frequency. */
rq_status prove_not_negative(const obligation *o, const fmpz_mpoly_t symbol, rq_context *context);
/* A symbol that is free of the variable is zero at no frequency, or at none but zero if the system ignores
 * that. A zero of a factor without waves is recorded as singular, and any other as a doubt. */
rq_status prove_not_zero(const obligation *o, const fmpz_mpoly_t symbol, rq_context *context);

/* Sets `sign` to 1 or -1 if that times a Hermitian symbol is proved not negative on the region, and else to
 * 0.
 */
rq_status prove_sign(int *sign, const fmpz_mpoly_t symbol, const formula *region, const rq_system *system,
                     rq_context *context);

/* In disc.c. Wherever its leading coefficient is not zero, the roots of `poly` lie in the closed unit disc.
 */
rq_status prove_in_disc(const obligation *o, const fmpz_mpoly_t poly, rq_context *context);
/* The points at which a symbol, which is not the zero polynomial, is not zero are dense among those of the
 * region and the frequencies. It never refutes. */
rq_status prove_dense(const obligation *o, const fmpz_mpoly_t symbol, rq_context *context);

/* A variable that runs along a path from 0 to 1. It takes the unused place of a sine. */
static inline slong system_way(const rq_system *system)
{
    return system_sine(system, 0);
}
formula *unit_way(const rq_system *system);
/* Whether the roots of `poly`, which has the way and no parameter, are proved to lie in the closed disc
 * wherever its leading coefficient is not zero. If not, `where` is the way at which that fails. */
rq_status prove_along_way(bool *stable, double *where, const fmpz_mpoly_t poly, const rq_system *system,
                          rq_context *context);

/* These are for a composed system whose integrator is explicit. They prove it stable at every root of
 * `factor`, a factor of its spectrum whose leading coefficient is nowhere zero, or find a counterexample.
 * Otherwise they give RQ_UNSUPPORTED and record nothing. */

/* In directions.c: from the waves along one diagonal. */
rq_status prove_by_directions(const obligation *o, const fmpz_mpoly_t factor, rq_context *context);
/* In polygon.c: from a polygon between the spectrum and the boundary of the integrator's region. The
 * integrator may also be implicit; that it can be solved is then part of what is proved. */
rq_status prove_by_polygon(const obligation *o, const fmpz_mpoly_t factor, rq_context *context);

/* In half_plane.c. Every root of the factor lies where normal . z <= height, with the normal as a pair of
 * integers. A counterexample is a mode with a root beyond. */
rq_status prove_behind_line(const obligation *o, const fmpz_mpoly_t factor, const slong *normal,
                            const fmpq_t height, rq_context *context);
/* For any composed system whose spectrum's leading coefficient is nowhere zero, and an obligation with a
 * filter: an A-stable integrator on a spectrum in the left half-plane. Unless that settles it, this gives
 * RQ_UNSUPPORTED and records nothing. */
rq_status prove_by_half_plane(const obligation *o, rq_context *context);
/* The integrator's leading coefficient is not zero for any eigenvalue whose real part is at most `height`. */
rq_status prove_solvable(bool *solvable, const obligation *o, const fmpq_t height, rq_context *context);
/* Puts (first + second * variable) / divisor for the eigenvalue, and clears denominators. `numbers` has the
 * two complex numbers, each as its real and imaginary part. The divisor is overwritten. */
void substitute_eigenvalue(fmpz_mpoly_t poly, const fmpq *numbers, slong variable, fmpz_mpoly_t divisor,
                           const rq_system *system);

/* In multistep.c. Makes a scheme composed if it is an explicit multistep method on one operator. */
void recognise_multistep(rq_system *system);

typedef struct {
    uint64_t mirrorings; /* bit m: the diagonal on which the frequencies with a bit in m run backward */
    bool needs_signs;    /* it failed where a weight has the wrong sign */
} diagonal_set;

/* In directions.c. On the region, such a system is stable wherever it is for the waves along these diagonals.
 */
rq_status directions_find(diagonal_set *found, const rq_system *system, const formula *region,
                          rq_context *context);

/* In exclusion.c. The same for a Hurwitz or Schur polynomial on a box, from its values on the boundary. */
rq_status prove_by_exclusion(const obligation *o, const fmpz_mpoly_t poly, rq_context *context);

/* A proof for work that may come to nothing: it holds so far, and nothing is settled. */
void trial_init(stability_proof *trial, const rq_system *system);
/* Clears the trial. Unless it is in doubt, it first meets or refutes `o`; if it is, RQ_OK becomes
 * RQ_UNSUPPORTED. */
rq_status trial_finish(stability_proof *trial, const obligation *o, rq_status status, rq_context *context);

#endif
