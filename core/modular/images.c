/* Rounds of batches of primes. Each thread delivers its batch and takes the next without waiting for the
 * others, so a slow one holds nobody up. Once entries come out in numbers, the round is cut short and all
 * threads turn to them. */
#include "modular/images.h"

#include <pthread.h>

#include "base/array.h"
#include "base/parallel.h"
#include "modular/lift.h"

/* Below this much scratch a batch is quicker than waking a thread, and a few often suffice. */
enum { SMALL_SCRATCH = 20000, FEW_BATCHES = 24 };

/* Reconstruction is tried when the batches have grown by this fraction, which bounds both the failed attempts
 * and the primes computed in vain. */
enum { GROWTH_DIVISOR = 12 };

/* A round has this many batches a thread, and progress is reported after it. An attempt that gives this
 * fraction of the entries, and this many more, ends it early. */
enum { ROUND_BATCHES = 16, FLOOD_DIVISOR = 16, LEAST_FLOOD = 64 };

typedef struct {
    const image_source *source;
    lanes **scratch; /* for each worker */
    bool shared;     /* whether the round has several batches */
    atomic_bool round_is_over;

    pthread_mutex_t lock; /* guards the rest */
    rational_lift *lift;
    ulong last_prime;
    slong batch_count;
    slong next_attempt;
    slong lucky_count;
    bool wants_random; /* some batch had no lucky prime */
    bool hopeless;     /* and so had one of random primes */
} lifting;

/* The first image confirms all entries, so its prime is one that no input can be made for. Returns whether
 * all are random. */
static bool choose_primes(ulong primes[LANE_COUNT], lifting *state, rq_context *context)
{
    pthread_mutex_lock(&state->lock);
    bool all_random = state->wants_random;
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        if (all_random || (lane == 0 && state->lucky_count == 0))
            primes[lane] = prime_random(context);
        else
            primes[lane] = state->last_prime = prime_next(state->last_prime);
    }
    pthread_mutex_unlock(&state->lock);
    return all_random;
}

static void deliver(lifting *state, const lanes *image, const lane_field *field, lane_mask unlucky,
                    bool all_random)
{
    pthread_mutex_lock(&state->lock);
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        if (unlucky >> lane & 1)
            continue;
        rational_lift_add(state->lift, field->prime.at[lane], image->at + lane, LANE_COUNT);
        state->lucky_count++;
    }
    state->wants_random = unlucky == ALL_LANES;
    state->hopeless |= unlucky == ALL_LANES && all_random;
    bool over = state->hopeless;
    if (++state->batch_count >= state->next_attempt && state->shared && !atomic_load(&state->round_is_over)) {
        state->next_attempt = state->batch_count + state->batch_count / GROWTH_DIVISOR;
        over |=
            rational_lift_advance_by(state->lift, LEAST_FLOOD + state->source->length / FLOOD_DIVISOR, NULL);
    }
    if (over)
        atomic_store(&state->round_is_over, true);
    pthread_mutex_unlock(&state->lock);
}

static rq_status compute_batch(void *data, slong index, int worker, rq_context *context)
{
    (void)index;
    lifting *state = data;
    const image_source *source = state->source;
    if (atomic_load(&state->round_is_over))
        return RQ_OK;
    if (state->scratch[worker] == NULL)
        state->scratch[worker] = lanes_new(source->scratch_length);
    ulong primes[LANE_COUNT];
    bool all_random = choose_primes(primes, state, context);
    lane_field field;
    lane_field_init_primes(&field, primes, context);
    lanes *image = lanes_new(source->length);
    lane_mask unlucky = 0;

    speculation work;
    speculation_begin(&work, &state->round_is_over, context);
    rq_status status =
        source->compute(image, &unlucky, state->scratch[worker], &field, source->data, context);
    speculation_end(&work, context);
    if (status == RQ_OK)
        deliver(state, image, &field, unlucky, all_random);
    lanes_free(image);
    return status == RQ_BUDGET && atomic_load(&state->round_is_over) ? context_poll(context) : status;
}

static rq_status run_round(lifting *state, rq_context *context)
{
    state->shared = state->source->scratch_length >= SMALL_SCRATCH || state->batch_count >= FEW_BATCHES;
    atomic_store(&state->round_is_over, false);
    slong count = FLINT_MAX(ROUND_BATCHES * context->threads, state->batch_count / GROWTH_DIVISOR);
    return parallel_for_quietly(state->shared ? count : 1, compute_batch, state, context);
}

rq_status images_lift(fmpz *numerators, fmpz_t denominator, bool *lifted, const image_source *source,
                      rq_context *context)
{
    lifting state = {.source = source, .lift = rational_lift_new(source->length)};
    state.scratch = array_new(lanes *, context->threads);
    pthread_mutex_init(&state.lock, NULL);
    context_probabilistic(context);
    /* The number of rounds depends on timing, and the caller's later random choices must not. */
    ulong later_seed = n_randlimb(context->random);

    rq_status status = RQ_OK;
    *lifted = false;
    while (status == RQ_OK && !*lifted && !state.hopeless) {
        status = run_round(&state, context);
        if (status == RQ_OK)
            status = context_progress(context, state.lucky_count, 0);
        *lifted = status == RQ_OK && !state.hopeless && state.lucky_count > 0 &&
                  rational_lift_advance_by(state.lift, source->length, context);
    }

    rq_context_set_seed(context, later_seed);
    pthread_mutex_destroy(&state.lock);
    for (int i = 0; i < context->threads; i++)
        lanes_free(state.scratch[i]);
    flint_free(state.scratch);
    if (*lifted)
        rational_lift_get(numerators, denominator, state.lift);
    rational_lift_free(state.lift);
    return status;
}
