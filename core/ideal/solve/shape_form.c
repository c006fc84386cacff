/* Choosing the separating form.
 *
 * If the minimal polynomial of t has the degree of the ideal, t generates the quotient and so
 * separates. Otherwise its distinct values are compared with those of a form with large random
 * coefficients. Small forms come first, since their size enters every coefficient of the answer. */
#include "base/array.h"
#include "base/parallel.h"
#include "ideal/solve/coordinates.h"

/* The coefficients of a form grow by two bits a round, up to those of a generic one. */
enum { GENERIC_BITS = 46, ROUND_LIMIT = 24 };

/* Distinct coefficients, since a symmetric system has solutions that differ by a swap. */
static void draw_form(fmpz *form, slong count, slong bits, rq_context *context)
{
    ulong range = FLINT_MAX(UWORD(1) << bits, (ulong)count);
    for (slong i = 0; i < count;) {
        slong coefficient = 1 + (slong)(residue_random(context) % range);
        fmpz_set_si(form + i, residue_random(context) >> 20 & 1 ? coefficient : -coefficient);
        slong twin = 0;
        while (!fmpz_equal(form + twin, form + i))
            twin++;
        i += twin == i;
    }
}

static rq_status add_form_variable(solution_shape *shape, const poly_set *generators, slong parameter_count,
                                   rq_context *context)
{
    poly_ring *ring = ring_extend(generators->ring, 1, "t");
    poly_set polys;
    poly_set_init(&polys, ring);
    poly_set_append_all(&polys, generators);
    fmpz_mpoly_struct *relation = poly_set_push(&polys);
    ulong *exponents = array_new(ulong, ring->count);
    for (slong i = 0; i <= shape->unknown_count; i++) {
        exponents[parameter_count + i] = 1;
        if (i == shape->unknown_count)
            fmpz_mpoly_push_term_si_ui(relation, -1, exponents, ring->z);
        else if (!fmpz_is_zero(shape->form + i))
            fmpz_mpoly_push_term_fmpz_ui(relation, shape->form + i, exponents, ring->z);
        exponents[parameter_count + i] = 0;
    }
    rq_status status = system_init(&shape->system, &polys, parameter_count, context);
    flint_free(exponents);
    poly_set_clear(&polys);
    ring_release(ring);
    return status;
}

static solution_shape *shape_new(slong unknown_count)
{
    solution_shape *shape = array_new(solution_shape, 1);
    shape->unknown_count = unknown_count;
    shape->form = array_new(fmpz, unknown_count);
    return shape;
}

/* With no bits the form is the last unknown. */
static rq_status try_form(solution_shape **out, const poly_set *generators, slong parameter_count, slong bits,
                          bool confirm, rq_context *context)
{
    solution_shape *shape = *out = shape_new(generators->ring->count - parameter_count);
    rq_status status;
    if (bits == 0 && shape->unknown_count > 0) {
        fmpz_one(shape->form + shape->unknown_count - 1);
        status = system_init(&shape->system, generators, parameter_count, context);
    } else {
        draw_form(shape->form, shape->unknown_count, bits, context);
        status = add_form_variable(shape, generators, parameter_count, context);
    }
    return status == RQ_OK ? shape_learn(shape, confirm, context) : status;
}

static rq_status count_solutions(slong *count, const poly_set *generators, slong parameter_count,
                                 rq_context *context)
{
    solution_shape *generic = NULL;
    rq_status status = try_form(&generic, generators, parameter_count, GENERIC_BITS, true, context);
    *count = generic->sound ? generic->value_count : -1;
    shape_free(generic);
    return status;
}

static slong bits_of_round(slong round, slong unknown_count)
{
    return round == 0 ? 0 : FLINT_MIN((slong)FLINT_BIT_COUNT(unknown_count) + 2 * round - 1, GENERIC_BITS);
}

/* Whether two unknowns occur in like terms. A symmetry that moves one to the other usually gives solutions
 * with the same last coordinate. */
static bool looks_symmetric(const poly_set *generators, slong parameter_count)
{
    const poly_ring *ring = generators->ring;
    ulong *exponents = array_new(ulong, 2 * ring->count);
    ulong *profiles = exponents + ring->count;
    for (slong i = 0; i < generators->count; i++) {
        const fmpz_mpoly_struct *poly = generators->items + i;
        for (slong k = 0; k < poly->length; k++) {
            fmpz_mpoly_get_term_exp_ui(exponents, poly, k, ring->z);
            ulong likeness = (ulong)poly->length * 64 + fmpz_bits(poly->coeffs + k);
            for (slong v = 0; v < ring->count; v++)
                likeness += 4096 * exponents[v];
            for (slong v = 0; v < ring->count; v++)
                profiles[v] += likeness * exponents[v] * (exponents[v] + 64);
        }
    }
    bool alike = false;
    for (slong v = parameter_count; v < ring->count; v++)
        for (slong other = parameter_count; other < v; other++)
            alike |= profiles[v] == profiles[other];
    flint_free(exponents);
    return alike;
}

/* Learning has one thread. Where the first form is likely to fail, another thread tries the second meanwhile.
 */
typedef struct {
    const poly_set *generators;
    slong parameter_count;
    bool confirm;
    solution_shape *shapes[2];
    slong accepted;
} first_rounds;

static rq_status try_first_round(void *data, slong round, int worker, rq_context *context)
{
    (void)worker;
    first_rounds *both = data;
    slong bits = bits_of_round(round, both->generators->ring->count - both->parameter_count);
    return try_form(both->shapes + round, both->generators, both->parameter_count, bits, both->confirm,
                    context);
}

static rq_status accept_first_round(bool *enough, void *data, slong round, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    first_rounds *both = data;
    both->accepted = round;
    *enough = both->shapes[round]->sound;
    return RQ_OK;
}

/* Gives the shape of the first round if it is sound, and otherwise that of the second. */
static rq_status try_first_rounds(solution_shape **shape, slong *round, const poly_set *generators,
                                  slong parameter_count, bool confirm, rq_context *context)
{
    first_rounds both = {.generators = generators, .parameter_count = parameter_count, .confirm = confirm};
    rq_status status = parallel_in_order(2, try_first_round, accept_first_round, &both, context);
    *round = both.accepted;
    *shape = both.shapes[*round];
    if (status == RQ_OK)
        (*shape)->last_values = both.shapes[0]->value_count;
    shape_free(both.shapes[1 - *round]);
    return status;
}

rq_status shape_find(solution_shape **shape, const poly_set *generators, slong parameter_count, bool confirm,
                     rq_context *context)
{
    slong solution_count = -1;
    slong last_values = 0;
    slong unknown_count = generators->ring->count - parameter_count;
    for (slong round = 0; round < ROUND_LIMIT; round++) {
        rq_status status =
            round == 0 && unknown_count >= THREADED_UNKNOWNS && looks_symmetric(generators, parameter_count)
                ? try_first_rounds(shape, &round, generators, parameter_count, confirm, context)
                : try_form(shape, generators, parameter_count, bits_of_round(round, unknown_count), confirm,
                           context);
        if (status == RQ_OK)
            (*shape)->last_values = last_values =
                round == 0 ? (*shape)->value_count : FLINT_MAX(last_values, (*shape)->last_values);
        bool sound = status == RQ_OK && (*shape)->sound;
        if (sound && shape_generates_quotient(*shape))
            return RQ_OK;
        if (sound && solution_count < (*shape)->value_count)
            status = count_solutions(&solution_count, generators, parameter_count, context);
        if (sound && status == RQ_OK && solution_count == (*shape)->value_count)
            return RQ_OK;
        shape_free(*shape);
        *shape = NULL;
        if (status != RQ_OK)
            return status;
    }
    return fail_to_learn(context);
}

/* The first of the unknowns before the last that takes as many values as the form, or -1. */
static slong separating_unknown(const solution_shape *shape, rq_context *context)
{
    modular_solutions solutions;
    modular_solutions_init(&solutions, shape->unknown_count, shape->prime);
    nmod_poly_t minimal;
    nmod_poly_init(minimal, shape->prime);
    slong found = -1;
    bool lucky = modular_solutions_read(&solutions, shape->image, 1, shape->value_count);
    for (slong v = 0; lucky && found < 0 && v + 1 < shape->unknown_count; v++) {
        modular_solutions_minimal(minimal, &solutions, v, shape->value_count, context);
        found = nmod_poly_degree(minimal) == shape->value_count ? v : -1;
    }
    nmod_poly_clear(minimal);
    modular_solutions_clear(&solutions);
    return found;
}

rq_status shape_shorten(solution_shape **shape, const poly_set *generators, rq_context *context)
{
    bool mixed = (*shape)->system.unknowns.variable_count > (*shape)->unknown_count;
    slong unknown = mixed && (*shape)->image != NULL ? separating_unknown(*shape, context) : -1;
    if (unknown < 0)
        return RQ_OK;
    solution_shape *other = shape_new((*shape)->unknown_count);
    fmpz_one(other->form + unknown);
    rq_status status = add_form_variable(other, generators, 0, context);
    if (status == RQ_OK)
        status = shape_learn(other, false, context);
    bool better = status == RQ_OK && other->sound && other->degree == (*shape)->degree &&
                  other->value_count == (*shape)->value_count;
    shape_free(better ? *shape : other);
    *shape = better ? other : *shape;
    return status;
}
