/* One replay gives the first digit for eight primes, and Hensel lifting the others. Each digit costs more
 * than the last, so once one is dearer than their average with the replay, the next eight primes take over.
 * The image from learning confirms the result. */
#include "ideal/solve/digits.h"

#include "base/array.h"
#include "ideal/solve/hensel.h"
#include "modular/lift.h"

typedef struct {
    ulong primes[LANE_COUNT];
    lanes *digits[HENSEL_MOST_DIGITS];
    slong count;
} expansion;

typedef struct {
    const solution_shape *shape;
    circuit program;
    slong length;
    expansion *batches;
    slong batch_count;
    slong batch_capacity;
    slong digit_count; /* that were lifted */
    ulong last_prime;
    fmpz_multi_CRT_t remainders;
    rational_lift *lift;
    bool lucky;
    bool done;
} digit_lift;

static void read_entry(fmpz_t value, slong entry, const void *data)
{
    const digit_lift *state = data;
    slong count = state->batch_count * LANE_COUNT;
    fmpz *residues = array_new(fmpz, count);
    for (slong i = 0; i < count; i++) {
        const expansion *batch = state->batches + i / LANE_COUNT;
        ulong limbs[HENSEL_MOST_DIGITS];
        for (slong k = 0; k < batch->count; k++) {
            limbs[k] = k == 0 ? 0 : mpn_mul_1(limbs, limbs, k, batch->primes[i % LANE_COUNT]);
            mpn_add_1(limbs, limbs, k + 1, batch->digits[batch->count - 1 - k][entry].at[i % LANE_COUNT]);
        }
        fmpz_set_ui_array(residues + i, limbs, batch->count);
    }
    fmpz_multi_CRT_precomp(value, state->remainders, residues, 0);
    _fmpz_vec_clear(residues, count);
}

static void reconstruct(digit_lift *state, rq_context *context)
{
    slong count = state->batch_count * LANE_COUNT;
    fmpz *powers = array_new(fmpz, count + 1);
    fmpz_one(powers + count);
    for (slong i = 0; i < count; i++) {
        const expansion *batch = state->batches + i / LANE_COUNT;
        fmpz_set_ui(powers + i, batch->primes[i % LANE_COUNT]);
        fmpz_pow_ui(powers + i, powers + i, (ulong)batch->count);
        fmpz_mul(powers + count, powers + count, powers + i);
    }
    state->lucky = fmpz_multi_CRT_precompute(state->remainders, powers, count);
    rational_lift_read_from(state->lift, powers + count, read_entry, state);
    state->done = state->lucky && rational_lift_advance_by(state->lift, state->length, context);
    _fmpz_vec_clear(powers, count + 1);
}

static rq_status replay_batch(lane_field *field, digit_lift *state, rq_context *context)
{
    array_reserve(state->batches, state->batch_capacity, state->batch_count + 1);
    expansion *batch = state->batches + state->batch_count++;
    for (int lane = 0; lane < LANE_COUNT; lane += state->last_prime != state->shape->prime)
        batch->primes[lane] = state->last_prime = prime_next(state->last_prime);
    lane_field_init_primes(field, batch->primes, context);
    batch->digits[0] = lanes_new(state->length);
    batch->count = 1;
    lanes *scratch = lanes_new(trace_scratch_length(&state->shape->program));
    lane_mask unlucky = 0;
    rq_status status = shape_image(batch->digits[0], &unlucky, scratch, state->shape, NULL, field, context);
    lanes_free(scratch);
    state->lucky = status == RQ_OK && unlucky == 0;
    return status;
}

static rq_status lift_batch(digit_lift *state, rq_context *context)
{
    int64_t start = work_ticks;
    lane_field field;
    rq_status status = replay_batch(&field, state, context);
    expansion *batch = state->batches + state->batch_count - 1;
    if (state->lucky)
        reconstruct(state, context);
    if (!state->lucky || state->done)
        return status;
    hensel *lifter = NULL;
    status = hensel_new(&lifter, &state->program, batch->digits[0], state->shape->degree, &field, context);
    state->lucky = lifter != NULL;
    int64_t spent = work_ticks - start;
    for (int64_t last = 0; status == RQ_OK && state->lucky && !state->done &&
                           batch->count < HENSEL_MOST_DIGITS && last * batch->count <= spent;
         spent += last) {
        start = work_ticks;
        batch->digits[batch->count] = lanes_new(state->length);
        status = hensel_next(batch->digits[batch->count++], &state->lucky, lifter, context);
        last = work_ticks - start;
        if (state->lucky)
            reconstruct(state, context);
        if (status == RQ_OK)
            status = context_progress(context, ++state->digit_count * LANE_COUNT, 0);
    }
    hensel_free(lifter);
    return status;
}

rq_status digits_lift(fmpz *numerators, fmpz_t denominator, bool *lifted, const solution_shape *shape,
                      const poly_set *generators, double share, rq_context *context)
{
    *lifted = false;
    if (shape->image == NULL || shape->value_count < shape->degree)
        return RQ_OK;
    digit_lift state = {.shape = shape, .length = (shape->unknown_count + 1) * shape->degree};
    circuit_init(&state.program, generators, shape->form);
    double replay = trace_work(&shape->program) + krylov_work(shape->product);
    state.lucky = hensel_work(&state.program, shape->degree) < share * replay;
    fmpz_multi_CRT_init(state.remainders);
    state.lift = rational_lift_new(state.length);
    rational_lift_add(state.lift, shape->prime, shape->image, 1);
    rq_status status = RQ_OK;
    while (status == RQ_OK && state.lucky && !state.done)
        status = lift_batch(&state, context);

    for (slong b = 0; b < state.batch_count; b++)
        for (slong k = 0; k < state.batches[b].count; k++)
            lanes_free(state.batches[b].digits[k]);
    *lifted = status == RQ_OK && state.done;
    if (*lifted)
        rational_lift_get(numerators, denominator, state.lift);
    flint_free(state.batches);
    rational_lift_free(state.lift);
    fmpz_multi_CRT_clear(state.remainders);
    circuit_clear(&state.program);
    return status;
}
