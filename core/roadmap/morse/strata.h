/* A set as a union of smooth strata, one for each choice of signs of its factors.
 *
 * The set is regular if, at each of its points, the factors that vanish have independent gradients. Near
 * such a point they take every combination of signs, each on a connected piece. So the components of the set
 * are those of the strata, joined wherever one stratum borders on another. */
#ifndef ROADMAP_MORSE_STRATA_H
#define ROADMAP_MORSE_STRATA_H

#include "real/point/point.h"
#include "roadmap/morse/lagrangian.h"
#include "roadmap/set.h"

typedef struct {
    index_set zero;
    index_set negative;
} sign_vector;

typedef struct {
    rq_point *point;
    sign_vector signs;
} singular_point;

/* The strata that matter. A stratum of the set is left out where the larger ones around it are joined
 * without it, as the wall of a closed region is. */
typedef struct {
    sign_vector *items; /* those with more zeros first */
    slong count;
    slong capacity;
    singular_point *singular; /* for node.h to judge */
    slong singular_count;
    slong singular_capacity;
    double locus_budget; /* to prove that an infinite singular locus misses the set; 0 for no limit */
} sign_list;

/* Finitely many singular points are allowed: where one factor vanishes, or where several do and the set has
 * no larger stratum around. Otherwise, or with too many strata, the status is RQ_UNSUPPORTED. The list must
 * be cleared whatever the status. */
rq_status sign_list_init(sign_list *strata, const road_set *set, double locus_budget, rq_context *context);
void sign_list_clear(sign_list *strata);

bool sign_list_has(const sign_list *strata, sign_vector signs);

/* Whether `upper` arises from `lower` by giving a sign to some of its zeros, or to none. */
static inline bool signs_border(sign_vector lower, sign_vector upper)
{
    return (upper.zero & ~lower.zero) == 0 && (upper.negative & ~lower.zero) == lower.negative;
}

/* Appends the factors of `zero`, and the minors that vanish where their gradients are dependent. */
rq_status singular_system(poly_set *system, const road_set *set, index_set zero, rq_context *context);

/* The signs of the factors at a point where those of `zero` are known to vanish. */
rq_status signs_at_point(sign_vector *signs, rq_point *point, const road_set *set, index_set zero,
                         rq_context *context);

/* Appends the real solutions of a system, as points of `ring`, whose variables are the system's first. Sets
 * *finite to false if there are infinitely many complex ones. */
rq_status solve_real(point_list *points, bool *finite, const poly_set *system, const poly_ring *ring,
                     rq_context *context);

#endif
