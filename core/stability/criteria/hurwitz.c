/* The criterion of Hurwitz or of Schur, for a system. */
#include "formula/hurwitz.h"
#include "stability/criteria/condition.h"

formula *condition_open_region(const fmpz_mpoly_t poly, const rq_system *system, rq_context *context)
{
    root_test test = {.ring = system->ring,
                      .variable = system_variable(system),
                      .disc = system->kind != SYSTEM_HURWITZ,
                      .context = context};
    return formula_roots_inside(poly, &test);
}
