/* The squarefree parts of a resultant in one variable, lifted without ever forming the resultant.
 *
 * The discriminant of a plane curve has each node twice and each cusp three times, so its parts have
 * a fraction of its degree and of its coefficient size, and need that fraction of the primes. Once
 * only one part is left, it is a root of a quotient of power series, which costs far less than the gcds. */
#include "modular/resultant.h"

#include "base/array.h"
#include "base/parallel.h"
#include "modular/lift.h"
#include "modular/resultant_euclid.h"
#include "modular/resultant_image.h"

/* A resultant of lower degree than this is computed exactly. */
enum { EXACT_BELOW = 150, BAD_BATCH_LIMIT = 4, ROUND_BATCHES = 64 };

/* An attempt to lift costs more with each batch, so their number grows by this fraction between two. */
enum { ATTEMPT_SPACING = 16 };

/* The primes of two batches start this far apart, which is far more than eight gaps between primes. */
enum { BATCH_SPACING = 1 << 14 };

typedef struct {
    lane_field field;
    lane_decomposition image;
    lanes *series; /* or else the last part alone */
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
    slong accepted;
    slong next_attempt;
    int bad;
    bool over;
    slong degree;      /* of the resultant, once `known` is set */
    slong last;        /* the one part that is left, once `known` is set; else -1 */
    fmpz_poly_t known; /* the product of the others with their multiplicities, reversed */
} parts_search;

static void batch_clear(batch *b)
{
    if (b->decomposed)
        lane_decomposition_clear(&b->image);
    b->decomposed = false;
    lanes_free(b->series);
    b->series = NULL;
}

/* The first `count` terms of the series dividend / divisor, which has that many and starts with 1. */
static void series_divide(lanes *dividend, const lanes *divisor, slong length, slong count,
                          const lane_field *field)
{
    for (slong k = 1; k < count && length > 1; k++) {
        lanes sum;
        lanes_dot(&sum, divisor + 1, dividend + k - 1, -1, FLINT_MIN(k, length - 1), field);
        lanes_sub(dividend + k, dividend + k, &sum, 1, field);
    }
}

/* Replaces a series a that starts with 1 by b = a^(1/m), from t b' = b (t a' / a) / m. */
static void series_root(lanes *series, slong count, slong m, const lane_field *field)
{
    lanes *rate = lanes_new(2 * count);
    lanes *inverses = rate + count;
    for (slong k = 0; k < count; k++) {
        lanes_set_ui(rate + k, (ulong)k);
        lanes_set_ui(inverses + k, (ulong)(k * m));
    }
    lanes_invert(inverses, inverses, count, field);
    lanes_mul(rate, rate, series, count, field);
    series_divide(rate, series, count, count, field);
    for (slong k = 1; k < count; k++) {
        lanes sum;
        lanes_dot(&sum, rate + 1, series + k - 1, -1, k, field);
        lanes_mul(series + k, &sum, inverses + k, 1, field);
    }
    lanes_free(rate);
}

/* Divides by the first term. False if that is zero. */
static bool series_normalize(lanes *series, slong count, const lane_field *field)
{
    lanes inverse;
    bool regular = lanes_invert(&inverse, series, 1, field) == 0;
    lanes_scale(series, series, &inverse, count, field);
    return regular;
}

/* The last part, from its leading 1 down. The lift checks it against the first image, which was decomposed.
 */
static bool find_last_part(batch *b, const lanes *image, const parts_search *search)
{
    slong count = search->parts.degrees[search->last] + 1;
    slong multiplicity = search->parts.multiplicities[search->last];
    slong length = FLINT_MIN(count, search->known->length);
    lanes *divisor = lanes_new(length);
    b->series = lanes_new(count);
    for (slong k = 0; k < count; k++)
        b->series[k] = image[search->degree - k];
    lanes_set_integers(divisor, search->known->coeffs, length, &b->field);
    bool regular =
        series_normalize(divisor, length, &b->field) && series_normalize(b->series, count, &b->field);
    series_divide(b->series, divisor, length, count, &b->field);
    if (multiplicity > 1)
        series_root(b->series, count, multiplicity, &b->field);
    lanes_free(divisor);
    return regular;
}

static void single_out_last(parts_search *search)
{
    const lifting *l = &search->parts;
    fmpz_poly_t part;
    fmpz_poly_init(part);
    fmpz_poly_one(search->known);
    for (slong i = 0; i < l->count; i++) {
        search->degree += l->degrees[i] * l->multiplicities[i];
        if (!l->finished[i]) {
            search->last = i;
            continue;
        }
        rational_lift_get_poly(part, l->lifts[i]);
        fmpz_poly_reverse(part, part, part->length);
        fmpz_poly_pow(part, part, (ulong)l->multiplicities[i]);
        fmpz_poly_mul(search->known, search->known, part);
    }
    fmpz_poly_clear(part);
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
    if (status == RQ_OK && b->lucky && search->last >= 0)
        b->lucky = find_last_part(b, image, search);
    b->decomposed = status == RQ_OK && b->lucky && search->last < 0;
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
    for (int lane = 0; lane < LANE_COUNT && b->lucky && search->last >= 0; lane++)
        rational_lift_add(search->parts.lifts[search->last], b->field.prime.at[lane], b->series->at + lane,
                          LANE_COUNT);
    search->bad += !(b->lucky && (search->last >= 0 || lifting_add(&search->parts, b)));
    if (++search->accepted > search->next_attempt) {
        lifting_advance(&search->parts);
        search->next_attempt = search->accepted + search->accepted / ATTEMPT_SPACING;
    }
    search->over = search->bad == BAD_BATCH_LIMIT || (search->parts.started && search->parts.remaining == 0);
    *enough = search->over || (search->parts.remaining == 1 && search->last < 0);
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
    search.last = -1;
    fmpz_poly_init(search.known);
    for (; status == RQ_OK && !search.over; search.first_prime -= ROUND_BATCHES * BATCH_SPACING) {
        if (search.parts.remaining == 1 && search.last < 0)
            single_out_last(&search);
        status = parallel_in_order(ROUND_BATCHES, decompose_image, accept_image, &search, context);
    }
    fmpz_poly_clear(search.known);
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
