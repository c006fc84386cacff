/* The squarefree parts of a resultant in one variable, lifted without ever forming the resultant.
 *
 * The discriminant of a plane curve has each node twice and each cusp three times, so its parts have
 * a fraction of its degree and of its coefficient size, and need that fraction of the primes. */
#include "modular/resultant.h"

#include "base/array.h"
#include "base/parallel.h"
#include "modular/lift.h"
#include "modular/resultant_euclid.h"
#include "modular/resultant_image.h"

/* A resultant of lower degree than this is computed exactly. */
enum { EXACT_BELOW = 150, BAD_BATCH_LIMIT = 4, ROUND_BATCHES = 64 };

/* The primes of two batches start this far apart, which is far more than eight gaps between primes. */
enum { BATCH_SPACING = 1 << 14 };

typedef struct {
    lane_field field;
    lane_decomposition image;
    bool decomposed;
    bool lucky;
} batch;

/* The parts so far, which all have the shape of the first image. */
typedef struct {
    slong count;
    slong *degrees;
    slong *multiplicities;
    rational_lift **lifts;
    bool *finished;
    slong remaining;
    bool started;
} lifting;

static void lifting_start(lifting *l, const lane_decomposition *image)
{
    slong count = image->count;
    *l = (lifting){count,
                   array_new(slong, count),
                   array_new(slong, count),
                   array_new(rational_lift *, count),
                   array_new(bool, count),
                   count,
                   true};
    for (slong i = 0; i < count; i++) {
        l->degrees[i] = image->parts[i].degree;
        l->multiplicities[i] = image->multiplicities[i];
        l->lifts[i] = rational_lift_new(l->degrees[i] + 1);
    }
}

static void lifting_clear(lifting *l)
{
    if (!l->started)
        return;
    for (slong i = 0; i < l->count; i++)
        rational_lift_free(l->lifts[i]);
    flint_free(l->finished);
    flint_free(l->lifts);
    flint_free(l->multiplicities);
    flint_free(l->degrees);
}

/* False if the image has another shape. Coefficients go in from the top, where they are short. */
static bool lifting_add(lifting *l, const batch *b)
{
    if (!l->started)
        lifting_start(l, &b->image);
    bool same = l->count == b->image.count;
    for (slong i = 0; same && i < l->count; i++)
        same =
            l->degrees[i] == b->image.parts[i].degree && l->multiplicities[i] == b->image.multiplicities[i];
    for (slong i = 0; same && i < l->count; i++) {
        const lanes *top = b->image.parts[i].at + l->degrees[i];
        for (int lane = 0; lane < LANE_COUNT && !l->finished[i]; lane++)
            rational_lift_add(l->lifts[i], b->field.prime.at[lane], top->at + lane, -LANE_COUNT);
    }
    return same;
}

static void lifting_advance(lifting *l)
{
    for (slong i = 0; i < l->count; i++) {
        if (!l->finished[i] && rational_lift_advance(l->lifts[i])) {
            l->finished[i] = true;
            l->remaining--;
        }
    }
}

static void lifting_get(fmpz_poly_factor_t parts, const lifting *l)
{
    fmpz_poly_t part;
    fmpz_poly_init(part);
    for (slong i = 0; i < l->count; i++) {
        rational_lift_get_poly(part, l->lifts[i]);
        fmpz_poly_factor_insert(parts, part, l->multiplicities[i]);
    }
    fmpz_poly_clear(part);
}

typedef struct {
    const resultant_grid *grid;
    batch *batches; /* for each worker */
    ulong first_prime;
    lifting parts;
    int bad;
    bool over;
} parts_search;

static void batch_clear(batch *b)
{
    if (b->decomposed)
        lane_decomposition_clear(&b->image);
    b->decomposed = false;
}

static rq_status decompose_image(void *data, slong index, int worker, rq_context *context)
{
    const parts_search *search = data;
    batch *b = search->batches + worker;
    batch_clear(b);
    ulong primes[LANE_COUNT];
    for (int lane = 0; lane < LANE_COUNT; lane++)
        primes[lane] =
            prime_next(lane > 0 ? primes[lane - 1] : search->first_prime - (ulong)index * BATCH_SPACING);
    lane_field_init_primes(&b->field, primes, context);
    lanes *image = lanes_new(search->grid->size);
    rq_status status = resultant_image(image, &b->lucky, search->grid, &b->field, context);
    b->decomposed = status == RQ_OK && b->lucky;
    if (b->decomposed)
        b->lucky = lane_squarefree(&b->image, image, search->grid->size, &b->field);
    lanes_free(image);
    return status;
}

static rq_status accept_image(bool *enough, void *data, slong index, int worker, rq_context *context)
{
    (void)index;
    (void)context;
    parts_search *search = data;
    const batch *b = search->batches + worker;
    search->bad += !(b->lucky && lifting_add(&search->parts, b));
    lifting_advance(&search->parts);
    *enough = search->over =
        search->bad == BAD_BATCH_LIMIT || (search->parts.started && search->parts.remaining == 0);
    return RQ_OK;
}

/* Leaves *done false after several batches of primes that disagree. */
static rq_status lift_parts(fmpz_poly_factor_t parts, bool *done, const resultant_grid *grid,
                            rq_context *context)
{
    /* A batch holds lanes, and needs their alignment. */
    slong size = context->threads * (slong)(sizeof(batch) / sizeof(lanes));
    lanes *memory = lanes_new(size);
    lanes_zero(memory, size);
    parts_search search = {.grid = grid, .batches = (batch *)memory, .first_prime = prime_random(context)};
    rq_status status = RQ_OK;
    for (; status == RQ_OK && !search.over; search.first_prime -= ROUND_BATCHES * BATCH_SPACING)
        status = parallel_in_order(ROUND_BATCHES, decompose_image, accept_image, &search, context);
    *done = status == RQ_OK && search.bad < BAD_BATCH_LIMIT;
    if (*done) {
        lifting_get(parts, &search.parts);
        context_probabilistic(context);
    }
    lifting_clear(&search.parts);
    for (int i = 0; i < context->threads; i++)
        batch_clear(search.batches + i);
    lanes_free(memory);
    return status;
}

static rq_status exact_parts(fmpz_poly_factor_t parts, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                             slong variable, slong other, const poly_ring *ring, rq_context *context)
{
    fmpz_mpoly_t resultant;
    fmpz_poly_t univariate;
    fmpz_mpoly_init(resultant, ring->z);
    fmpz_poly_init(univariate);
    rq_status status = poly_resultant(resultant, left, right, variable, ring, context);
    if (status == RQ_OK && !fmpz_mpoly_is_fmpz(resultant, ring->z)) {
        fmpz_mpoly_get_fmpz_poly(univariate, resultant, other, ring->z);
        fmpz_poly_primitive_part(univariate, univariate);
        fmpz_poly_factor_squarefree(parts, univariate);
    }
    fmpz_poly_clear(univariate);
    fmpz_mpoly_clear(resultant, ring->z);
    return status;
}

rq_status resultant_squarefree_parts(fmpz_poly_factor_t parts, const fmpz_mpoly_t left,
                                     const fmpz_mpoly_t right, slong variable, slong other,
                                     const poly_ring *ring, rq_context *context)
{
    resultant_grid grid;
    bool done = false;
    rq_status status = RQ_OK;
    context->quiet++;
    if (resultant_grid_init(&grid, left, right, variable, ring) && grid.size >= EXACT_BELOW)
        status = lift_parts(parts, &done, &grid, context);
    if (status == RQ_OK && !done)
        status = exact_parts(parts, left, right, variable, other, ring, context);
    context->quiet--;
    return status;
}
