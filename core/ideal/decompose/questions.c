/* The questions about an ideal that are decided modulo random primes, with nothing to lift. */
#include "ideal/decompose/elimination.h"
#include "ideal/f4/staircase.h"
#include "ideal/ideal.h"
#include "ideal/solve/powers.h"

rq_status ideal_dimension(slong *dimension, slong *degree, bool *independent, const poly_set *generators,
                          rq_context *context)
{
    poly_system system;
    ideal_size size = {-1, 0};
    rq_status status = system_init(&system, generators, 0, context);
    if (status == RQ_OK) {
        f4 engine;
        status = system_solve_confirmed(&engine, NULL, &system, context);
        if (status == RQ_OK)
            status = staircase_measure(&size, independent, &engine, context);
        f4_clear(&engine);
    }
    if (dimension != NULL)
        *dimension = size.dimension;
    if (degree != NULL)
        *degree = size.degree;
    system_clear(&system);
    return status;
}

rq_status ideal_is_unit(bool *unit, const poly_set *generators, rq_context *context)
{
    slong dimension = 0;
    rq_status status = ideal_dimension(&dimension, NULL, NULL, generators, context);
    *unit = status == RQ_OK && dimension < 0;
    return status;
}

typedef enum { MEMBER, NILPOTENT, NOT_NILPOTENT, NOT_MEMBER } membership;

static rq_status test_nilpotence(membership *answer, f4 *engine, uint32_t value, rq_context *context)
{
    nmod_poly_t minimal;
    nmod_poly_init_mod(minimal, engine->modulus);
    rq_status status = power_minimal_polynomial(minimal, engine, value, context);
    if (status == RQ_OK)
        *answer = _nmod_vec_is_zero(minimal->coeffs, minimal->length - 1) ? NILPOTENT : NOT_NILPOTENT;
    nmod_poly_clear(minimal);
    return status;
}

/* With `radical`, a finite quotient tells more than NOT_MEMBER. */
static rq_status classify_once(membership *answer, const poly_system *system, bool radical,
                               rq_context *context)
{
    f4 engine;
    f4_multiple row = {MONOMIAL_ONE, system_extra_poly(system)};
    uint32_t remainder = 0;
    rq_status status = system_solve(&engine, NULL, system, context);
    bool finite = staircase_is_finite(&engine);
    if (status == RQ_OK)
        status = finite ? power_normal_form(&remainder, &engine, row.poly, context)
                        : f4_normal_forms(&remainder, &engine, &row, 1, context);
    *answer = status == RQ_OK && engine.polys[remainder].length == 0 ? MEMBER : NOT_MEMBER;
    if (status == RQ_OK && *answer == NOT_MEMBER && radical && finite)
        status = test_nilpotence(answer, &engine, remainder, context);
    f4_clear(&engine);
    return status;
}

/* Asks until two primes in a row agree. */
static rq_status classify(membership *answer, const poly_set *generators, const fmpz_mpoly_t poly,
                          bool radical, rq_context *context)
{
    poly_system system;
    rq_status status = system_init_with(&system, generators, poly, 0, context);
    if (status == RQ_OK)
        status = classify_once(answer, &system, radical, context);
    for (int attempt = 0; status == RQ_OK; attempt++) {
        membership before = *answer;
        status = attempt < LEARNING_ATTEMPTS ? classify_once(answer, &system, radical, context)
                                             : fail_to_learn(context);
        if (*answer == before)
            break;
    }
    system_clear(&system);
    return status;
}

rq_status ideal_contains(bool *contains, const poly_set *generators, const fmpz_mpoly_t poly,
                         rq_context *context)
{
    membership answer = NOT_MEMBER;
    rq_status status = classify(&answer, generators, poly, false, context);
    *contains = answer == MEMBER;
    return status;
}

rq_status ideal_radical_contains(bool *contains, const poly_set *generators, const fmpz_mpoly_t poly,
                                 rq_context *context)
{
    membership answer = NOT_MEMBER;
    rq_status status = classify(&answer, generators, poly, true, context);
    *contains = answer == MEMBER || answer == NILPOTENT;
    if (status != RQ_OK || answer != NOT_MEMBER)
        return status;

    /* Rabinowitsch: it vanishes on all the zeros exactly when it has an inverse at none. */
    arrangement arranged;
    arrangement_init(&arranged, generators, NULL, poly);
    status = ideal_is_unit(contains, &arranged.polys, context);
    arrangement_clear(&arranged);
    return status;
}
