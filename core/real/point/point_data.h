/* The inside of points and their families. Private to point*.c. */
#ifndef REAL_POINT_POINT_DATA_H
#define REAL_POINT_POINT_DATA_H

#include <pthread.h>

#include "real/point/point.h"

#include ARB_HEADER(arb_poly.h)

/* The factor of a family's polynomial at whose roots some polynomial vanishes. */
typedef struct {
    pthread_mutex_t lock; /* held while it is worked out */
    fmpz_poly_t factor;   /* zero until then */
    bool noted;           /* by point_family_note_zero */
} family_zeros;

struct point_family {
    atomic_long references;
    fmpz_poly_t poly;
    slong count;
    fmpz_poly_struct *fractions; /* `count` numerators, then the denominator */
    arb_poly_struct *balls;      /* the same, which spares each evaluation a shift of every coefficient */

    pthread_mutex_t lock; /* guards what the members learn for each other, which follows */
    poly_set tested;      /* polynomials in the coordinates */
    family_zeros **zeros; /* for each */
    slong zeros_capacity;
    slong settled;              /* so many of them are worked out, or are being */
    fmpz_poly_factor_t factors; /* of `poly`; empty until asked for */
    fmpz_poly_struct
        *values; /* for each factor and numerator, what defines that coordinate; zero until asked for */
};

typedef struct {
    slong member;           /* the index of its numerator in the family, or -1 */
    bool has_own;           /* whether `own` is set; always so outside the family */
    bool no_small_rational; /* it is known to be none */
    algebraic own;
    arb_t ball; /* without `own`: an enclosure, not finite at first */
} coordinate;

struct rq_point {
    const poly_ring *ring;
    coordinate *coordinates;
    point_family *family; /* may be NULL */
    algebraic root;
    algebraic coarse_root; /* the root as it came, for printing a short interval */
    slong lost_bits;       /* how much less accurate the coordinates are than the root */
    bool recognised;
};

/* A positive multiple of `poly` with the rational coordinates put in, but for that of `kept` (which may be
 * -1), and those of the family only if asked to. May alias. */
void point_specialize(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const rq_point *point, slong kept,
                      bool members_too);

/* Whether `poly`, all of whose variables are coordinates of the family, vanishes at the point. */
bool family_member_is_zero(rq_point *point, const fmpz_mpoly_t poly);

/* Whether `poly` is, as it stands, one that point_family_note_zero was given for the point's coordinates. */
bool family_has_noted(const rq_point *point, const fmpz_mpoly_t poly);

/* Says that family_member_is_zero will be asked this. The second call then does the family's part of all such
 * tests on the context's threads. */
void family_announce_test(const rq_point *point, const fmpz_mpoly_t poly);
rq_status family_do_announced_tests(point_family *family, rq_context *context);

bool family_can_be_factored(const point_family *family);

/* The minimal polynomial of the point's root, or NULL if the family is too large to factor. */
const fmpz_poly_struct *family_minimal_polynomial(rq_point *point);

/* Gives every coordinate of the family a ball with a radius of at most 2^-bits. */
void family_enclose(rq_point *point, slong bits);

/* Sets `own` for a coordinate of the family. */
rq_status family_define_coordinate(rq_point *point, slong variable, rq_context *context);

/* Whether a coordinate of the family is rational, given the minimal polynomial of the root. */
bool family_coordinate_is_rational(fmpq_t value, const rq_point *point, slong variable,
                                   const fmpz_poly_t minimal);

/* The ball is finite and has a positive radius. */
void rational_simplest_in_ball(fmpq_t simplest, const arb_t ball);

#endif
