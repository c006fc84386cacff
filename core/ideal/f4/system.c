/* From integer polynomials to the inputs of F4 and of its replays. */
#include "ideal/f4/system.h"

#include "base/array.h"
#include "base/parallel.h"
#include "ideal/decompose/homogeneous.h"

/* Splits each term into a monomial in the parameters, sources[], and a term of the system, targets[]. */
static void split_terms(poly_system *system, monomial *sources, uint32_t *targets, const poly_set *polys)
{
    const poly_ring *ring = polys->ring;
    ulong *exponents = array_new(ulong, ring->count + 1);
    monomial_map newest = {0}; /* the last term with each monomial, plus one */
    slong next = 0;
    for (slong p = 0; p < polys->count; p++) {
        const fmpz_mpoly_struct *poly = polys->items + p;
        for (slong i = 0; i < poly->length; i++, next++) {
            if (fmpz_mpoly_term_exp_fits_ui(poly, i, ring->z))
                fmpz_mpoly_get_term_exp_ui(exponents, poly, i, ring->z);
            else
                system->unknowns.overflow = true;
            monomial term = monomial_from_exponents(&system->unknowns, exponents + system->parameter_count);
            uint32_t *successor = monomial_map_at(&newest, term);
            if (*successor <= system->poly_starts[p]) {
                monomial_list_push(&system->terms, term);
                *successor = (uint32_t)system->terms.count;
            }
            targets[next] = *successor - 1;
            sources[next] = monomial_from_exponents(&system->parameters, exponents);
            fmpz_set(system->integers + next, poly->coeffs + i);
        }
        system->poly_starts[p + 1] = system->terms.count;
    }
    flint_free(newest.values);
    flint_free(exponents);
}

static void plan_sums(poly_system *system, const monomial *sources, const uint32_t *targets)
{
    slong first = system->parameters.count;
    sweep_plan *plan = &system->sums;
    plan->column_count = first + system->terms.count;
    plan->starts = array_new(uint32_t, plan->column_count + 2);
    plan->entries = array_new(sweep_entry, system->integer_count + SWEEP_LOOKAHEAD);
    for (slong i = 0; i < system->integer_count; i++)
        plan->starts[first + targets[i] + 2]++;
    for (slong c = 0; c < plan->column_count; c++)
        plan->starts[c + 2] += plan->starts[c + 1];
    for (slong i = 0; i < system->integer_count; i++)
        plan->entries[plan->starts[first + targets[i] + 1]++] = (sweep_entry){sources[i], (uint32_t)i};
}

rq_status system_init(poly_system *system, const poly_set *polys, slong parameter_count, rq_context *context)
{
    *system = (poly_system){
        .parameter_count = parameter_count, .generator_count = polys->count, .poly_count = polys->count};
    monomial_table_init(&system->parameters, parameter_count, 0);
    monomial_table_init(&system->unknowns, polys->ring->count - parameter_count, 0);
    for (slong p = 0; p < polys->count; p++)
        system->integer_count += polys->items[p].length;
    system->integers = array_new(fmpz, system->integer_count);
    system->poly_starts = array_new(slong, polys->count + 1);

    monomial *sources = array_new(monomial, system->integer_count);
    uint32_t *targets = array_new(uint32_t, system->integer_count);
    split_terms(system, sources, targets, polys);
    plan_sums(system, sources, targets);
    flint_free(sources);
    flint_free(targets);
    if (system->unknowns.overflow || system->parameters.overflow)
        return fail_on_degree(context);
    return RQ_OK;
}

rq_status system_init_with(poly_system *system, const poly_set *generators, const fmpz_mpoly_t extra,
                           slong parameter_count, rq_context *context)
{
    poly_set polys;
    poly_set_init(&polys, generators->ring);
    poly_set_append_all(&polys, generators);
    poly_set_append(&polys, extra);
    rq_status status = system_init(system, &polys, parameter_count, context);
    system->generator_count = generators->count;
    poly_set_clear(&polys);
    return status;
}

uint32_t system_extra_poly(const poly_system *system)
{
    return (uint32_t)(F4_FIRST_INPUT + system->generator_count);
}

void system_clear(poly_system *system)
{
    flint_free(system->poly_starts);
    monomial_table_clear(&system->unknowns);
    monomial_table_clear(&system->parameters);
    flint_free(system->terms.items);
    flint_free(system->sums.starts);
    flint_free(system->sums.entries);
    _fmpz_vec_clear(system->integers, system->integer_count);
}

lanes *system_reduce(const poly_system *system, const lane_field *field)
{
    lanes *integers = lanes_new(system->integer_count);
    lanes_set_integers(integers, system->integers, system->integer_count, field);
    return integers;
}

/* Multiplies each monomial's value by its power of one variable. */
static void multiply_by_powers(lanes *values, const monomial_table *table, slong variable, const lanes *base,
                               const lane_field *field)
{
    slong degree = 0;
    for (monomial m = 0; m < table->count; m++)
        degree = FLINT_MAX(degree, monomial_exponents(table, m)[variable]);
    lanes *powers = lanes_new(degree + 1);
    lanes_set_ui(powers, 1);
    for (slong e = 0; e < degree; e++)
        lanes_mul(powers + e + 1, powers + e, base, 1, field);
    for (monomial m = 0; m < table->count; m++)
        lanes_mul(values + m, values + m, powers + monomial_exponents(table, m)[variable], 1, field);
    lanes_free(powers);
}

void system_evaluate(lanes *slots, const poly_system *system, const lanes *integers, const lanes *point,
                     const lane_field *field)
{
    lanes_set_ui(slots, 1);
    if (system->parameter_count == 0) {
        lanes_copy(slots + 1, integers, system->terms.count);
        return;
    }
    slong first = system->parameters.count;
    lanes *columns = lanes_new(system->sums.column_count);
    for (slong m = 0; m < first; m++)
        columns[m] = slots[0];
    for (slong v = 0; v < system->parameter_count; v++)
        multiply_by_powers(columns, &system->parameters, v, point + v, field);
    lanes_zero(columns + first, system->terms.count);
    sweep_charge(&system->sums, 1);
    field->kernel->sweep(columns, 1, &system->sums, 0, integers, field);
    lanes_copy(slots + 1, columns + first, system->terms.count);
    lanes_free(columns);
}

/* A prime that divides a coefficient would give another system. */
static ulong prime_for(const poly_system *system, rq_context *context)
{
    ulong prime = prime_random(context);
    while (prime_divides_any(prime, system->integers, system->integer_count))
        prime = prime_random(context);
    return prime;
}

void system_load(f4 *engine, const poly_system *system, rq_context *context)
{
    slong unknown_count = system->unknowns.variable_count;
    f4_init(engine, unknown_count, prime_for(system, context), context);
    lanes *point = lanes_new(system->parameter_count);
    for (slong v = 0; v < system->parameter_count; v++)
        lanes_set_ui(point + v, residue_random(context));
    lanes *integers = system_reduce(system, &engine->field);
    lanes *slots = lanes_new(system->terms.count + 1);
    system_evaluate(slots, system, integers, point, &engine->field);

    ulong *exponents = array_new(ulong, unknown_count);
    for (slong p = 0; p < system->poly_count; p++) {
        f4_begin_poly(engine);
        for (slong i = system->poly_starts[p]; i < system->poly_starts[p + 1]; i++) {
            monomial_get_exponents(exponents, &system->unknowns, system->terms.items[i]);
            f4_push_term(engine, monomial_from_exponents(&engine->monomials, exponents), slots[i + 1].at[0]);
        }
    }
    flint_free(exponents);
    lanes_free(slots);
    lanes_free(integers);
    lanes_free(point);
}

static rq_status solve_loaded(f4 *engine, const poly_system *system, rq_context *context)
{
    context_probabilistic(context);
    rq_status status = f4_compute_basis(engine, F4_FIRST_INPUT, system->generator_count, context);
    if (status == RQ_OK && system->block > 0)
        status = f4_change_order(engine, system->block, context);
    return status;
}

rq_status system_solve(f4 *engine, trace *program, const poly_system *system, rq_context *context)
{
    system_load(engine, system, context);
    engine->trace = program;
    return solve_loaded(engine, system, context);
}

rq_status system_confirm(bool *confirmed, const f4 *engine, const poly_system *system, rq_context *context)
{
    f4 second;
    rq_status status = system_solve(&second, NULL, system, context);
    *confirmed = status == RQ_OK && f4_signature(&second) == f4_signature(engine);
    f4_clear(&second);
    return status;
}

typedef struct {
    const poly_system *system;
    f4 *engines[2];
} twin_runs;

static rq_status solve_twin(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const twin_runs *runs = data;
    return solve_loaded(runs->engines[index], runs->system, context);
}

rq_status system_solve_confirmed(f4 *engine, trace *program, const poly_system *system, rq_context *context)
{
    for (int attempt = 1;; attempt++) {
        f4 second;
        twin_runs runs = {system, {engine, &second}};
        system_load(engine, system, context);
        system_load(&second, system, context);
        engine->trace = program;
        rq_status status =
            parallel_if(system->unknowns.variable_count >= THREADED_UNKNOWNS, 2, solve_twin, &runs, context);
        bool confirmed = f4_signature(&second) == f4_signature(engine);
        f4_clear(&second);
        if (status != RQ_OK || confirmed)
            return status;
        if (attempt == LEARNING_ATTEMPTS)
            return fail_to_learn(context);
        f4_clear(engine);
        if (program != NULL)
            trace_clear(program);
    }
}

rq_status system_replay(lanes *scratch, lane_mask *unlucky, const poly_system *system, const trace *program,
                        const lanes *point, const lane_field *field, rq_context *context)
{
    lanes *integers = system_reduce(system, field);
    for (slong i = 0; i < system->integer_count; i++)
        *unlucky |= lanes_zero_mask(integers + i);
    system_evaluate(scratch, system, integers, point, field);
    lanes_free(integers);
    return trace_replay(scratch, unlucky, program, field, context);
}
