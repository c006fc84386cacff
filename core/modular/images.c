/* Rounds of batches of primes. Threads compute batches ahead, and the lift takes them in order, so the primes
 * that count are the same for any number of threads. Once entries come out in numbers, the round is cut short
 * and all threads turn to them. */
#include "modular/images.h"

#include "base/array.h"
#include "base/parallel.h"
#include "modular/lift.h"

/* Below this much scratch a batch is quicker than waking a thread, and a few often suffice. */
enum { SMALL_SCRATCH = 20000, FEW_BATCHES = 24 };

/* Reconstruction is tried when the batches have grown by this fraction, which bounds both the failed attempts
 * and the primes computed in vain. */
enum { GROWTH_DIVISOR = 12 };

/* A round has at least this many batches, and progress is reported after it. An attempt that gives this
 * fraction of the entries, and this many more, ends it early. */
enum { ROUND_BATCHES = 32, FLOOD_DIVISOR = 16, LEAST_FLOOD = 64 };

typedef struct {
    lanes *scratch;
    lanes *image;
    ulong primes[LANE_COUNT];
    lane_mask unlucky;
} workspace;

typedef struct {
    const image_source *source;
    workspace *spaces; /* for each worker */
    ulong *primes;     /* the sequence, as far as the round may need it */
    slong prime_count;
    slong prime_capacity;
    slong round_start; /* the batches before this round */
    bool shared;       /* whether the round has several batches */
    bool all_random;   /* its primes are random, because a batch had no lucky one */
    bool first_random;

    rational_lift *lift;
    slong batch_count;
    slong next_attempt;
    slong lucky_count;
    bool all_unlucky; /* of the last batch */
} lifting;

/* The first image confirms all entries, so its prime is one that no input can be made for. */
static rq_status compute_batch(void *data, slong index, int worker, rq_context *context)
{
    const lifting *state = data;
    const image_source *source = state->source;
    workspace *own = state->spaces + worker;
    if (own->scratch == NULL) {
        own->scratch = lanes_new(source->scratch_length);
        own->image = lanes_new(source->length);
    }
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        bool is_random = state->all_random || (state->first_random && index == 0 && lane == 0);
        own->primes[lane] = is_random ? prime_random(context)
                                      : state->primes[(state->round_start + index) * LANE_COUNT + lane];
    }
    lane_field field;
    lane_field_init_primes(&field, own->primes, context);
    own->unlucky = 0;
    return source->compute(own->image, &own->unlucky, own->scratch, &field, source->data, context);
}

static rq_status accept_batch(bool *enough, void *data, slong index, int worker, rq_context *context)
{
    (void)index;
    (void)context;
    lifting *state = data;
    const workspace *own = state->spaces + worker;
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        if (own->unlucky >> lane & 1)
            continue;
        rational_lift_add(state->lift, own->primes[lane], own->image->at + lane, LANE_COUNT);
        state->lucky_count++;
    }
    *enough = state->all_unlucky = own->unlucky == ALL_LANES;
    if (++state->batch_count >= state->next_attempt && state->shared && !*enough) {
        state->next_attempt = state->batch_count + state->batch_count / GROWTH_DIVISOR;
        *enough =
            rational_lift_advance_by(state->lift, LEAST_FLOOD + state->source->length / FLOOD_DIVISOR, NULL);
    }
    return RQ_OK;
}

static rq_status run_round(lifting *state, rq_context *context)
{
    state->all_random = state->all_unlucky;
    state->first_random = state->lucky_count == 0;
    state->round_start = state->batch_count;
    state->shared = !state->all_random &&
                    (state->source->scratch_length >= SMALL_SCRATCH || state->batch_count >= FEW_BATCHES);
    slong count = state->shared ? FLINT_MAX(ROUND_BATCHES, state->batch_count / GROWTH_DIVISOR) : 1;
    slong needed = (state->batch_count + count) * LANE_COUNT;
    array_reserve(state->primes, state->prime_capacity, needed);
    for (slong i = state->prime_count; i < needed; i++, state->prime_count++)
        state->primes[i] = prime_next(i == 0 ? 0 : state->primes[i - 1]);
    return parallel_in_order(count, compute_batch, accept_batch, state, context);
}

rq_status images_lift(fmpz *numerators, fmpz_t denominator, bool *lifted, const image_source *source,
                      rq_context *context)
{
    lifting state = {.source = source, .lift = rational_lift_new(source->length)};
    state.spaces = array_new(workspace, context->threads);
    context_probabilistic(context);

    rq_status status = RQ_OK;
    *lifted = false;
    while (status == RQ_OK && !*lifted && !(state.all_random && state.all_unlucky)) {
        status = run_round(&state, context);
        if (status == RQ_OK)
            status = context_progress(context, state.lucky_count, 0);
        *lifted = status == RQ_OK && !state.all_unlucky &&
                  rational_lift_advance_by(state.lift, source->length, context);
    }

    for (int i = 0; i < context->threads; i++) {
        lanes_free(state.spaces[i].scratch);
        lanes_free(state.spaces[i].image);
    }
    flint_free(state.spaces);
    rq_free(state.primes);
    if (*lifted)
        rational_lift_get(numerators, denominator, state.lift);
    rational_lift_free(state.lift);
    return status;
}
