#include "ideal/solve/real_part.h"

#include <math.h>

#include "base/array.h"
#include "base/parallel.h"

/* It is tried on this many solutions or more, for coordinates with at most one value in CROWDING. */
enum { LEAST_SOLUTIONS = 150, CROWDING = 4, FEW_SOLUTIONS = 12 };

enum { BATCHES_AT_ONCE = 2, SPARE_TERMS = 4 };

/* The solutions that remain modulo one prime: f, and each coordinate as a polynomial modulo f. */
typedef struct {
    nmod_poly_t modulus;
    nmod_poly_struct *coordinates;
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

static void charge_products(double count, const nmod_poly_t modulus)
{
    double size = 128 * (double)modulus->length;
    work_charge(3 * count * work_of_product(size, size));
}

static void read_image(image *at, const lanes *values, int lane, const solution_shape *shape)
{
    slong count = shape->value_count;
    nmod_poly_set_coeff_ui(at->modulus, count, 1);
    shape_read_poly(at->modulus, values->at + lane, LANE_COUNT, count);
    nmod_poly_t inverse;
    nmod_poly_init_mod(inverse, at->modulus->mod);
    nmod_poly_derivative(inverse, at->modulus);
    charge_products(10 + (double)shape->unknown_count, at->modulus);
    at->lucky = nmod_poly_invmod(inverse, inverse, at->modulus);
    for (slong v = 0; at->lucky && v < shape->unknown_count; v++) {
        shape_read_poly(at->coordinates + v, values[(v + 1) * count].at + lane, LANE_COUNT, count);
        nmod_poly_mulmod(at->coordinates + v, at->coordinates + v, inverse, at->modulus);
    }
    nmod_poly_clear(inverse);
}

static rq_status compute_batch(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const trimming *state = data;
    const solution_shape *shape = state->shape;
    image *batch = state->images + state->image_count - (BATCHES_AT_ONCE - index) * LANE_COUNT;
    ulong primes[LANE_COUNT];
    for (int lane = 0; lane < LANE_COUNT; lane++)
        primes[lane] = batch[lane].modulus->mod.n;
    lane_field field;
    lane_field_init_primes(&field, primes, context);
    lanes *scratch = lanes_new(trace_scratch_length(&shape->program));
    lanes *values = lanes_new((shape->unknown_count + 1) * shape->value_count);
    lane_mask unlucky = 0;
    rq_status status = shape_image(values, &unlucky, scratch, shape, NULL, &field, context);
    for (int lane = 0; lane < LANE_COUNT && status == RQ_OK; lane++)
        if ((unlucky >> lane & 1) == 0)
            read_image(batch + lane, values, lane, shape);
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
        *added = (image){.coordinates = array_new(nmod_poly_struct, state->shape->unknown_count)};
        nmod_poly_init(added->modulus, prime);
        for (slong v = 0; v < state->shape->unknown_count; v++)
            nmod_poly_init(added->coordinates + v, prime);
    }
    return parallel_for_quietly(BATCHES_AT_ONCE, compute_batch, state, context);
}

static void apply_cut(image *at, const cut *wanted, slong unknown_count)
{
    nmod_poly_t value;
    nmod_poly_init_mod(value, at->modulus->mod);
    fmpz_poly_get_nmod_poly(value, wanted->factor);
    charge_products(10 + 2 * sqrt((double)value->length) + (double)unknown_count, at->modulus);
    nmod_poly_compose_mod(value, value, at->coordinates + wanted->variable, at->modulus);
    nmod_poly_gcd(at->modulus, at->modulus, value);
    for (slong v = 0; v < unknown_count; v++)
        nmod_poly_rem(at->coordinates + v, at->coordinates + v, at->modulus);
    nmod_poly_clear(value);
    at->cuts++;
}

static void catch_up(image *at, const trimming *state)
{
    while (at->lucky && at->cuts < state->cut_count) {
        const cut *next = state->cuts + at->cuts;
        apply_cut(at, next, state->shape->unknown_count);
        at->lucky = nmod_poly_degree(at->modulus) == next->count;
    }
}

/* The values of a random linear form on the powers of t below 2 deg f, from the last to the first. */
static void draw_form(nmod_poly_t form, const nmod_poly_t modulus, rq_context *context)
{
    slong degree = nmod_poly_degree(modulus);
    nmod_poly_t reversed;
    nmod_poly_init_mod(reversed, modulus->mod);
    nmod_poly_reverse(reversed, modulus, degree + 1);
    for (slong k = 0; k < degree; k++)
        nmod_poly_set_coeff_ui(form, k, residue_random(context));
    nmod_poly_div_series(form, form, reversed, 2 * degree);
    nmod_poly_reverse(form, form, 2 * degree);
    nmod_poly_clear(reversed);
}

/* Shoup's baby steps and giant steps. Gives zero if the degree is above `bound`. */
static void minimal_polynomial(nmod_poly_t minimal, const nmod_poly_t element, const nmod_poly_t modulus,
                               slong bound, rq_context *context)
{
    slong degree = nmod_poly_degree(modulus);
    slong steps = 2 + (slong)sqrt((double)FLINT_MIN(bound, degree));
    nmod_poly_struct *powers = array_new(nmod_poly_struct, steps + 4);
    for (slong k = 0; k < steps + 4; k++)
        nmod_poly_init_mod(powers + k, modulus->mod);
    nmod_poly_struct *giant = powers + steps + 1;
    nmod_poly_struct *form = giant + 1;
    nmod_poly_struct *moved = form + 1; /* the form after multiplication by `giant` */
    nmod_poly_one(powers);
    for (slong k = 1; k <= steps; k++)
        nmod_poly_mulmod(powers + k, powers + k - 1, element, modulus);
    charge_products((double)steps + 2, modulus);
    draw_form(form, modulus, context);
    nmod_berlekamp_massey_t sequence;
    nmod_berlekamp_massey_init(sequence, modulus->mod.n);
    slong found = 0;
    nmod_poly_one(giant);
    for (slong terms = 0; terms < 2 * found + SPARE_TERMS && terms < 2 * bound + SPARE_TERMS;
         terms += steps) {
        nmod_poly_mul(moved, giant, form);
        for (slong k = 0; k < steps; k++) {
            ulong sum = 0;
            for (slong i = 0; i < powers[k].length; i++)
                sum = nmod_addmul(sum, powers[k].coeffs[i], nmod_poly_get_coeff_ui(moved, 2 * degree - 1 - i),
                                  modulus->mod);
            nmod_berlekamp_massey_add_point(sequence, sum);
        }
        nmod_berlekamp_massey_reduce(sequence);
        found = nmod_poly_degree(nmod_berlekamp_massey_V_poly(sequence));
        nmod_poly_mulmod(giant, giant, powers + steps, modulus);
        charge_products(2, modulus);
    }
    nmod_poly_zero(minimal);
    if (found <= bound)
        nmod_poly_make_monic(minimal, nmod_berlekamp_massey_V_poly(sequence));
    nmod_berlekamp_massey_clear(sequence);
    for (slong k = 0; k < steps + 4; k++)
        nmod_poly_clear(powers + k);
    flint_free(powers);
}

static ulong *write_descending(ulong *out, const nmod_poly_t poly, slong count)
{
    for (slong k = count - 1; k >= 0; k--)
        *out++ = nmod_poly_get_coeff_ui(poly, k);
    return out;
}

/* The minimal polynomial of a coordinate, or with -1 the image of shape.h. Returns how many residues that is.
 */
static slong write_residues(ulong *residues, const image *at, slong variable, const solution_shape *shape,
                            rq_context *context)
{
    nmod_poly_t poly;
    nmod_poly_init_mod(poly, at->modulus->mod);
    ulong *end = residues;
    if (variable >= 0) {
        minimal_polynomial(poly, at->coordinates + variable, at->modulus, shape->value_count / CROWDING,
                           context);
        end = write_descending(end, poly, poly->length);
    } else {
        slong count = nmod_poly_degree(at->modulus);
        end = write_descending(end, at->modulus, count);
        charge_products((double)shape->unknown_count, at->modulus);
        for (slong v = 0; v < shape->unknown_count; v++) {
            nmod_poly_derivative(poly, at->modulus);
            nmod_poly_mulmod(poly, poly, at->coordinates + v, at->modulus);
            end = write_descending(end, poly, count);
        }
    }
    nmod_poly_clear(poly);
    return end - residues;
}

/* Lifts what write_residues gives. NULL where that is nothing, or where many primes in a row disagree. */
static rq_status lift_residues(rational_lift **lift, trimming *state, slong variable, rq_context *context)
{
    ulong *residues = array_new(ulong, (state->shape->unknown_count + 1) * state->shape->value_count);
    slong length = write_residues(residues, state->images, variable, state->shape, context);
    *lift = rational_lift_new(length);
    rational_lift_add(*lift, state->images->modulus->mod.n, residues, 1);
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
        rational_lift_add(*lift, at->modulus->mod.n, residues, 1);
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
        apply_cut(state->images, next, state->shape->unknown_count);
        next->count = nmod_poly_degree(state->images->modulus);
        state->cut_count++;
    }
    fmpz_poly_clear(minimal);
    rational_lift_free(lift);
    return status;
}

static void trimming_clear(trimming *state)
{
    for (slong i = 0; i < state->image_count; i++) {
        nmod_poly_clear(state->images[i].modulus);
        for (slong v = 0; v < state->shape->unknown_count; v++)
            nmod_poly_clear(state->images[i].coordinates + v);
        flint_free(state->images[i].coordinates);
    }
    for (slong v = 0; v < state->shape->unknown_count; v++)
        fmpz_poly_clear(state->cuts[v].factor);
    flint_free(state->images);
    flint_free(state->cuts);
}

rq_status real_part_lift(rational_lift **lift, slong *count, const solution_shape *shape,
                         real_root_test *test, rq_context *context)
{
    *lift = NULL;
    *count = shape->value_count;
    if (*count < LEAST_SOLUTIONS || shape->last_values * CROWDING > *count)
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
        *count = nmod_poly_degree(state.images->modulus);
        promising = *count < shape->value_count;
    }
    if (status == RQ_OK && *count == 0)
        *lift = rational_lift_new(0);
    else if (status == RQ_OK && 3 * *count <= 2 * shape->value_count)
        status = lift_residues(lift, &state, -1, context);
    trimming_clear(&state);
    return status;
}
