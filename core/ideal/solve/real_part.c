#include "ideal/solve/real_part.h"

#include "base/array.h"
#include "base/parallel.h"
#include "ideal/solve/coordinates.h"

/* It is tried on this many solutions or more, for coordinates with at most one value in CROWDING. */
enum { LEAST_SOLUTIONS = 150, CROWDING = 4, FEW_SOLUTIONS = 12 };

enum { BATCHES_AT_ONCE = 2 };

/* The solutions that remain modulo one prime. */
typedef struct {
    modular_solutions left;
    slong cuts; /* how many it has had */
    bool lucky;
} image;

/* Keeps the solutions at which a coordinate is a root of `factor`, of which there are `count`. */
typedef struct {
    slong variable;
    fmpz_poly_t factor;
    slong count;
} cut;

/* The first image has a random prime. It confirms each lift, and says what degrees to expect. */
typedef struct {
    const solution_shape *shape;
    image *images;
    slong image_count;
    slong image_capacity;
    ulong last_prime;
    cut *cuts;
    slong cut_count;
} trimming;

static rq_status compute_batch(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const trimming *state = data;
    const solution_shape *shape = state->shape;
    image *batch = state->images + state->image_count - (BATCHES_AT_ONCE - index) * LANE_COUNT;
    ulong primes[LANE_COUNT];
    for (int lane = 0; lane < LANE_COUNT; lane++)
        primes[lane] = batch[lane].left.modulus->mod.n;
    lane_field field;
    lane_field_init_primes(&field, primes, context);
    lanes *scratch = lanes_new(trace_scratch_length(&shape->program));
    lanes *values = lanes_new((shape->unknown_count + 1) * shape->value_count);
    lane_mask unlucky = 0;
    rq_status status = shape_image(values, &unlucky, scratch, shape, NULL, &field, context);
    for (int lane = 0; lane < LANE_COUNT && status == RQ_OK; lane++)
        if ((unlucky >> lane & 1) == 0)
            batch[lane].lucky =
                modular_solutions_read(&batch[lane].left, values->at + lane, LANE_COUNT, shape->value_count);
    lanes_free(values);
    lanes_free(scratch);
    return status;
}

static rq_status add_images(trimming *state, rq_context *context)
{
    for (int i = 0; i < BATCHES_AT_ONCE * LANE_COUNT; i++) {
        ulong prime = state->image_count == 0 ? prime_random(context)
                                              : (state->last_prime = prime_next(state->last_prime));
        array_reserve(state->images, state->image_capacity, state->image_count + 1);
        image *added = state->images + state->image_count++;
        *added = (image){0};
        modular_solutions_init(&added->left, state->shape->unknown_count, prime);
    }
    return parallel_for_quietly(BATCHES_AT_ONCE, compute_batch, state, context);
}

static void apply_cut(image *at, const cut *wanted)
{
    modular_solutions_cut(&at->left, wanted->variable, wanted->factor);
    at->cuts++;
}

static void catch_up(image *at, const trimming *state)
{
    while (at->lucky && at->cuts < state->cut_count) {
        const cut *next = state->cuts + at->cuts;
        apply_cut(at, next);
        at->lucky = nmod_poly_degree(at->left.modulus) == next->count;
    }
}

/* The minimal polynomial of a coordinate, or with -1 the image of shape.h. Returns how many residues that is.
 */
static slong write_residues(ulong *residues, const image *at, slong variable, const solution_shape *shape,
                            rq_context *context)
{
    if (variable < 0)
        return modular_solutions_write(residues, &at->left);
    nmod_poly_t minimal;
    nmod_poly_init_mod(minimal, at->left.modulus->mod);
    modular_solutions_minimal(minimal, &at->left, variable, shape->value_count / CROWDING, context);
    slong length = minimal->length;
    shape_write_poly(residues, minimal, length);
    nmod_poly_clear(minimal);
    return length;
}

/* Lifts what write_residues gives. NULL where that is nothing, or where many primes in a row disagree. */
static rq_status lift_residues(rational_lift **lift, trimming *state, slong variable, rq_context *context)
{
    ulong *residues = array_new(ulong, (state->shape->unknown_count + 1) * state->shape->value_count);
    slong length = write_residues(residues, state->images, variable, state->shape, context);
    *lift = rational_lift_new(length);
    rational_lift_add(*lift, state->images->left.modulus->mod.n, residues, 1);
    rq_status status = RQ_OK;
    bool done = false;
    for (slong i = 1, misses = 0; length > 0 && !done && misses < LANE_COUNT && status == RQ_OK; i++) {
        status = i == state->image_count ? add_images(state, context) : context_poll(context);
        image *at = state->images + i;
        catch_up(at, state);
        misses++;
        if (!at->lucky || write_residues(residues, at, variable, state->shape, context) != length)
            continue;
        misses = 0;
        rational_lift_add(*lift, at->left.modulus->mod.n, residues, 1);
        done = status == RQ_OK && rational_lift_advance(*lift);
    }
    if (!done) {
        rational_lift_free(*lift);
        *lift = NULL;
    }
    flint_free(residues);
    return status;
}

static rq_status keep_real_factors(fmpz_poly_t kept, const fmpz_poly_t poly, real_root_test *test,
                                   rq_context *context)
{
    fmpz_poly_factor_t factors;
    fmpz_poly_factor_init(factors);
    fmpz_poly_factor(factors, poly);
    fmpz_poly_one(kept);
    rq_status status = RQ_OK;
    for (slong i = 0; i < factors->num && status == RQ_OK; i++) {
        bool real = true;
        status = test(&real, factors->p + i, context);
        if (real)
            fmpz_poly_mul(kept, kept, factors->p + i);
    }
    fmpz_poly_factor_clear(factors);
    return status;
}

static rq_status cut_by_coordinate(trimming *state, slong variable, real_root_test *test, rq_context *context)
{
    rational_lift *lift = NULL;
    rq_status status = lift_residues(&lift, state, variable, context);
    if (lift == NULL)
        return status;
    cut *next = state->cuts + state->cut_count;
    fmpz_poly_t minimal;
    fmpz_poly_init(minimal);
    rational_lift_get_poly(minimal, lift);
    status = keep_real_factors(next->factor, minimal, test, context);
    if (status == RQ_OK && next->factor->length < minimal->length) {
        next->variable = variable;
        apply_cut(state->images, next);
        next->count = nmod_poly_degree(state->images->left.modulus);
        state->cut_count++;
    }
    fmpz_poly_clear(minimal);
    rational_lift_free(lift);
    return status;
}

static void trimming_clear(trimming *state)
{
    for (slong i = 0; i < state->image_count; i++)
        modular_solutions_clear(&state->images[i].left);
    for (slong v = 0; v < state->shape->unknown_count; v++)
        fmpz_poly_clear(state->cuts[v].factor);
    flint_free(state->images);
    flint_free(state->cuts);
}

bool real_part_is_promising(const solution_shape *shape)
{
    return shape->value_count >= LEAST_SOLUTIONS && shape->last_values * CROWDING <= shape->value_count;
}

rq_status real_part_lift(rational_lift **lift, slong *count, const solution_shape *shape,
                         real_root_test *test, rq_context *context)
{
    *lift = NULL;
    *count = shape->value_count;
    if (!real_part_is_promising(shape))
        return RQ_OK;
    trimming state = {.shape = shape, .cuts = array_new(cut, shape->unknown_count)};
    for (slong v = 0; v < shape->unknown_count; v++)
        fmpz_poly_init(state.cuts[v].factor);
    context_probabilistic(context);
    rq_status status = add_images(&state, context);
    bool promising = state.images->lucky;
    for (slong v = shape->unknown_count - 1; v >= 0 && promising && *count > FEW_SOLUTIONS && status == RQ_OK;
         v--) {
        status = cut_by_coordinate(&state, v, test, context);
        *count = nmod_poly_degree(state.images->left.modulus);
        promising = *count < shape->value_count;
    }
    if (status == RQ_OK && *count == 0)
        *lift = rational_lift_new(0);
    else if (status == RQ_OK && 3 * *count <= 2 * shape->value_count)
        status = lift_residues(lift, &state, -1, context);
    trimming_clear(&state);
    return status;
}
