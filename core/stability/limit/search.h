/* The search for the unstable mode with the least value of the parameter.
 *
 * It moves through the frequencies and the other parameters as a numerical method would, but a test is exact
 * wherever rounding could matter. So it needs no tolerance and sees growth of 10^-100 at long waves. The
 * place that it stops at proves an upper bound, and only that this bound is the least is left to prove. */
#ifndef STABILITY_LIMIT_SEARCH_H
#define STABILITY_LIMIT_SEARCH_H

#include "base/context.h"
#include "stability/limit/estimate.h"
#include "stability/limit/mode.h"

typedef struct {
    fmpq *values;   /* the parameters, and then the half-angle tangent of each frequency */
    bool *opposite; /* by frequency: pi is added to the angle */
    slong count;
    /* -1, or a parameter whose value stands for an irrational one next to it, on an equation of the region */
    slong loose;
} place;

typedef struct {
    const rq_system *system;
    const formula *region; /* without quantifiers; it implies that the parameter is positive */
    slong parameter;
    slong bits;       /* the relative accuracy that is wanted */
    slong floor_bits; /* it gives up below 2^-floor_bits */
    bool *moves;      /* by parameter: the system or the region depends on it */
    bool coupled;     /* the region ties the parameter to others */
    fmpq *scales;     /* by parameter: the size of a long step */
    estimator *estimator;
    mode mode;
    bool pending; /* the mode is not yet that of the loaded place */
    bool found;
    place best;  /* once found, it is unstable */
    fmpq_t low;  /* with this value of the parameter it is not, or is outside the region */
    slong level; /* the two values differ by about 2^-level */
} mode_search;

void place_init(place *p, const rq_system *system);
void place_clear(place *p);
void place_set(place *p, const place *source);

void search_modes_init(mode_search *search, const rq_system *system, const formula *region, slong parameter,
                       slong bits);
void search_modes_clear(mode_search *search);

/* Starts afresh from a point of the region, or one close to it. With `is_unstable`, it looks no higher than
 * the parameter's value there. `tangents` has a rise and a run for each frequency, or is NULL. */
rq_status search_modes_run(mode_search *search, const fmpq *values, const fmpz *tangents, bool is_unstable,
                           rq_context *context);

/* Whether the coefficients are real, so that a frequency and its negative are alike. */
bool search_modes_are_mirrored(const rq_system *system);

/* Chooses the place of the following tests. */
void search_modes_load(mode_search *search, const place *p);
/* Whether the loaded place seems to lie in the region and be unstable, with this value of the parameter. */
bool search_modes_test(mode_search *search, const place *p, const fmpq_t value);
/* Makes the search's mode that of the place. */
void search_modes_set_mode(mode_search *search, const place *p);
/* Narrows low < high, where the loaded place fails and passes that test, to a ratio of 1 + 2^-level. */
rq_status search_modes_bisect(fmpq_t low, fmpq_t high, slong level, mode_search *search, const place *p,
                              rq_context *context);

/* Whether the place is proved to lie in the region and be unstable, with this value of the parameter. */
bool search_modes_prove(mode_search *search, const place *p, const fmpq_t value);

/* Defined in boundary.c. */

/* Moves one parameter of a place outside the region to the nearest point inside, if there is one. */
rq_status place_project(bool *inside, place *p, slong variable, const mode_search *search,
                        rq_context *context);
/* Whether the best place, or the point that it stands for, is proved to lie in the region and be unstable. */
rq_status search_modes_confirm(bool *confirmed, mode_search *search, rq_context *context);

/* Defined in approach.c. */

/* The simplest rational within scale * 2^-bits of `value`. May alias. */
void rational_snap(fmpq_t out, const fmpq_t value, const fmpq_t scale, slong bits);

/* Tries to recognise the number that the search tends to as a rational, and to prove that unstable points
 * come arbitrarily close to it. */
rq_status search_modes_approach(bool *proved, fmpq_t value, mode_search *search, rq_context *context);

#endif
