/* One search for sample points, as its methods see it. Private to core/sample.
 *
 * The formula is cut into systems, each of equations and of walls, which are polynomials that must not
 * vanish. Every component of the formula's set contains a component of some system. A method offers a
 * point of each component of its system, and the search keeps the points that satisfy the formula. So a
 * method may offer too much, but never too little. */
#ifndef SAMPLE_SEARCH_H
#define SAMPLE_SEARCH_H

#include "ideal/solve/parametrization.h"
#include "sample/sample.h"

typedef struct {
    poly_set equations;
    poly_set walls; /* irreducible, in the same ring */
} sample_system;

typedef struct {
    const formula *set;
    sample_method method;
    bool first_only;
    /* Some point is in the set only if random primes were lucky. A large parametrization is such a case:
     * intervals show a true zero beside each of its points, but only a prime says that the two are one. */
    bool has_unproved_point;
    point_list points;       /* may repeat */
    sample_system *finished; /* systems that need no second visit, in the ring of `set` */
    slong finished_count;
    slong finished_capacity;
} sample_search;

void search_init(sample_search *search, const formula *set, sample_method method, bool first_only);
void search_clear(sample_search *search);

/* Whether to go on: nothing has failed, and more points are wanted. */
bool search_continues(const sample_search *search, rq_status status);

/* The point's variables are matched by name, and those that it lacks are 0. */
rq_status search_offer(sample_search *search, const rq_point *point, rq_context *context);

/* Offers the real solutions of `equations` if the complex ones are finite, and says whether they are.
 * The last variables of the equations' ring are those of the system, and the others auxiliary. */
rq_status search_finite(bool *finite, sample_search *search, const poly_set *equations,
                        const sample_system *system, rq_context *context);

/* Samples the zeros of `equations` outside the irreducible `walls`, by the methods that suit them. */
rq_status search_system(sample_search *search, const poly_set *equations, const poly_set *walls,
                        rq_context *context);

/* Work that may fail with RQ_UNSUPPORTED, or take too long. */
typedef rq_status search_step(sample_search *search, const sample_system *system, rq_context *context);

/* Runs `step`, and leaves the search as it was if that fails. */
rq_status search_try(search_step *step, sample_search *search, const sample_system *system,
                     rq_context *context);

/* The methods for a system in which every variable occurs. Any equations have infinitely many complex
 * zeros. The first two take a system without equations, the third one with. */
search_step search_by_open_cells;
search_step search_by_level;
search_step search_by_projection;
search_step search_by_distance;

/* The methods for the whole formula. They ignore `system`. */
search_step search_by_cells;
search_step search_by_conjunctions;
search_step search_by_probing;

#endif
