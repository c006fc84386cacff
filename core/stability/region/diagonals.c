/* Where proof/directions.c shows that the waves along diagonals decide, the stable set is that of schemes
 * with one frequency. The signs of the weights that this needs often follow only from the waves along the
 * axes. */
#include "base/array.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "qe/planner/torus/form.h"
#include "stability/criteria/symbol.h"
#include "stability/proof/obligation.h"
#include "stability/region/region.h"

static bool occurs(const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    return fmpz_mpoly_degree_si(poly, variable, system->ring->z) > 0;
}

static bool is_explicit(const rq_system *system)
{
    if (!system->composed || !occurs(system->integrator, system_variable(system), system))
        return false;
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, system->ring->z);
    poly_leading_coefficient(lead, system->integrator, system_variable(system), system->ring);
    bool free = !occurs(lead, system_eigenvalue(system), system);
    fmpz_mpoly_clear(lead, system->ring->z);
    return free;
}

/* The scheme with one frequency whose waves have these multiples of its angle. */
static rq_system *line_of(const rq_system *system, const int *slopes)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t spectrum;
    fmpz_mpoly_t wave;
    fmpz_mpoly_t one;
    fmpz_mpoly_init(spectrum, ring->z);
    fmpz_mpoly_init(wave, ring->z);
    fmpz_mpoly_init(one, ring->z);
    fmpz_mpoly_set(spectrum, system->spectrum, ring->z);
    fmpz_mpoly_gen(wave, system_wave(system, 0), ring->z);
    fmpz_mpoly_one(one, ring->z);
    for (slong k = 0; k < system->frequencies; k++)
        poly_substitute_ratio(spectrum, system_wave(system, k), slopes[k] > 0 ? wave : one,
                              slopes[k] < 0 ? wave : one, ring);
    symbol_lower(spectrum, system);

    name_table frequency;
    name_table_init(&frequency);
    name_table_add(&frequency, system->frequency_names[0], (slong)strlen(system->frequency_names[0]));
    rq_system *line =
        system_new(system->kind, system->parameters, &frequency, ring->names[system_variable(system)]);
    slong *places = array_new(slong, ring->count);
    for (slong v = 0; v < ring->count; v++)
        places[v] = v <= system_wave(system, 0)     ? v
                    : v < system_eigenvalue(system) ? -1
                                                    : v - ring->count + line->ring->count;
    poly_map(line->spectrum, line->ring, spectrum, ring, places);
    poly_map(line->integrator, line->ring, system->integrator, ring, places);
    poly_set_append_all(&line->denominators, &system->denominators);
    line->composed = line->deferred = true;
    flint_free(places);
    name_table_clear(&frequency);
    fmpz_mpoly_clear(spectrum, ring->z);
    fmpz_mpoly_clear(wave, ring->z);
    fmpz_mpoly_clear(one, ring->z);
    return line;
}

/* Conjoins the stable set of a line. */
static rq_status add_line(qe_answer *whole, const region_question *q, const int *slopes, rq_context *context)
{
    rq_system *line = line_of(q->system, slopes);
    formula *assume = formula_map(q->assume, line->ring, NULL);
    qe_answer part;
    qe_answer_init(&part, line->ring);
    rq_status status = region_solve(&part, &(region_question){line, assume, q->equivalence}, context);
    if (status == RQ_OK) {
        whole->formula = formula_and(whole->formula, formula_map(part.formula, q->system->ring, NULL));
        poly_set_append_all(&whole->exceptional, &part.exceptional);
    }
    for (slong i = whole->exceptional.count - 1; i >= 0; i--) {
        if (poly_set_find(&whole->exceptional, whole->exceptional.items + i) < i)
            poly_set_remove(&whole->exceptional, i);
    }
    qe_answer_clear(&part);
    formula_release(assume);
    rq_system_free(line);
    return status;
}

static rq_status find_diagonals(diagonal_set *found, const region_question *q, const formula *known,
                                rq_context *context)
{
    formula *region = formula_and(formula_retain(q->assume), formula_retain(known));
    context_attempt attempt = context_attempt_begin(context, "directions", REGION_STRUCTURE_BUDGET);
    rq_status status =
        context_attempt_end(context, attempt, directions_find(found, q->system, region, context));
    formula_release(region);
    return status;
}

/* The signs of the weights are all that the axes add to the diagonals, and mostly those are plain to see. */
static rq_status find_by_axes(diagonal_set *found, qe_answer *answer, const region_question *q,
                              rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong k = 0; k < q->system->frequencies && status == RQ_OK; k++) {
        int slopes[FORM_MOST_FREQUENCIES] = {0};
        slopes[k] = 1;
        status = add_line(answer, q, slopes, context);
    }
    if (status != RQ_OK)
        return status;
    formula *cone = region_cone(answer->formula, q->system);
    status = find_diagonals(found, q, cone, context);
    formula_release(status == RQ_OK ? answer->formula : cone);
    answer->formula = status == RQ_OK ? cone : answer->formula;
    return status == RQ_UNSUPPORTED ? find_diagonals(found, q, answer->formula, context) : status;
}

static rq_status solve_composition(qe_answer *answer, const region_question *q, rq_context *context)
{
    slong count = q->system->frequencies;
    diagonal_set found = {0};
    answer->formula = formula_constant(q->system->ring, true);
    rq_status status = find_diagonals(&found, q, answer->formula, context);
    if (status == RQ_UNSUPPORTED && found.needs_signs)
        status = find_by_axes(&found, answer, q, context);
    formula *known = formula_and(formula_retain(q->assume), region_cone(answer->formula, q->system));
    for (unsigned mirrored = 0; mirrored < 1U << count && status == RQ_OK; mirrored++) {
        int slopes[FORM_MOST_FREQUENCIES] = {0};
        for (slong k = 0; k < count; k++)
            slopes[k] = mirrored >> k & 1 ? -1 : 1;
        if (found.mirrorings >> mirrored & 1)
            status = add_line(answer, &(region_question){q->system, known, q->equivalence}, slopes, context);
    }
    formula_release(known);
    return status;
}

rq_status region_by_diagonals(qe_answer *answer, const region_question *q, rq_context *context)
{
    if (q->system->frequencies < 2 || q->system->frequencies > FORM_MOST_FREQUENCIES ||
        system_degree(q->system) < 1)
        return context_fail(context, RQ_UNSUPPORTED, "diagonals need two to four frequencies");
    rq_system *system = system_copy(q->system);
    if (!system->composed)
        recognise_multistep(system);
    rq_status status =
        is_explicit(system)
            ? solve_composition(answer, &(region_question){system, q->assume, q->equivalence}, context)
            : context_fail(context, RQ_UNSUPPORTED, "the scheme is no explicit integrator of one operator");
    if (status == RQ_OK)
        context_method(context, "diagonal waves");
    rq_system_free(system);
    return status;
}
