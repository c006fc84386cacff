/* Rounds of batches of primes, with an attempt at reconstruction after each round. */
#include "modular/images.h"

#include "base/array.h"
#include "base/parallel.h"
#include "modular/lift.h"

/* Below this much scratch a batch is quicker than waking a thread, and one batch often suffices. */
enum { SMALL_SCRATCH = 20000 };

/* A round adds this fraction of the batches so far, which bounds both the failed attempts and the
 * primes computed in vain. */
enum { GROWTH_DIVISOR = 12 };

typedef struct {
    ulong primes[LANE_COUNT];
    lanes *image;
    lane_mask unlucky;
} prime_batch;

typedef struct {
    const image_source *source;
    rational_lift *lift;
    prime_batch *batches;
    lanes **scratch; /* for each worker */
    ulong last_prime;
    slong batch_count; /* so far */
    slong lucky_count;
} lifting;

static rq_status compute_batch(void *data, slong index, int worker, rq_context *context)
{
    lifting *state = data;
    const image_source *source = state->source;
    prime_batch *batch = state->batches + index;
    if (state->scratch[worker] == NULL)
        state->scratch[worker] = lanes_new(source->scratch_length);
    lane_field field;
    lane_field_init_primes(&field, batch->primes, context);
    batch->image = lanes_new(source->length);
    return source->compute(batch->image, &batch->unlucky, state->scratch[worker], &field, source->data,
                           context);
}

/* The first image confirms all entries, so its prime is one that no input can be made for. */
static void choose_primes(lifting *state, slong count, bool all_random, rq_context *context)
{
    for (slong i = 0; i < count * LANE_COUNT; i++) {
        ulong *prime = state->batches[i / LANE_COUNT].primes + i % LANE_COUNT;
        if (all_random || (i == 0 && state->lucky_count == 0))
            *prime = prime_random(context);
        else
            *prime = state->last_prime = prime_next(state->last_prime);
    }
}

static rq_status run_round(lifting *state, slong count, bool all_random, rq_context *context)
{
    state->batches = array_new(prime_batch, count);
    choose_primes(state, count, all_random, context);
    context->quiet++;
    rq_status status = parallel_for(count, compute_batch, state, context);
    context->quiet--;
    for (slong i = 0; i < count; i++) {
        const prime_batch *batch = state->batches + i;
        for (int lane = 0; lane < LANE_COUNT && status == RQ_OK; lane++) {
            if (batch->unlucky >> lane & 1)
                continue;
            rational_lift_add(state->lift, batch->primes[lane], batch->image->at + lane, LANE_COUNT);
            state->lucky_count++;
        }
        lanes_free(batch->image);
    }
    flint_free(state->batches);
    state->batch_count += count;
    return status;
}

static slong round_size(const lifting *state, const rq_context *context)
{
    slong count = FLINT_MAX(1, state->batch_count / GROWTH_DIVISOR);
    if (state->source->scratch_length < SMALL_SCRATCH && count == 1)
        return 1;
    return (count + context->threads - 1) / context->threads * context->threads;
}

rq_status images_lift(fmpz *numerators, fmpz_t denominator, bool *lifted, const image_source *source,
                      rq_context *context)
{
    lifting state = {.source = source, .lift = rational_lift_new(source->length)};
    state.scratch = array_new(lanes *, context->threads);
    rational_lift_use_context(state.lift, context);
    context_probabilistic(context);

    rq_status status = RQ_OK;
    int fruitless = 0;
    *lifted = false;
    while (status == RQ_OK && !*lifted && fruitless < 2) {
        slong before = state.lucky_count;
        status = run_round(&state, round_size(&state, context), fruitless > 0, context);
        fruitless = state.lucky_count == before ? fruitless + 1 : 0;
        if (status == RQ_OK)
            status = context_progress(context, state.lucky_count, 0);
        *lifted = status == RQ_OK && fruitless == 0 && rational_lift_advance(state.lift);
    }

    for (int i = 0; i < context->threads; i++)
        lanes_free(state.scratch[i]);
    flint_free(state.scratch);
    if (*lifted)
        rational_lift_get(numerators, denominator, state.lift);
    rational_lift_free(state.lift);
    return status;
}
