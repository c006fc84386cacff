/* Chinese remaindering and rational reconstruction with a shared denominator. */
#include "modular/lift.h"

#include "base/array.h"
#include "base/parallel.h"

/* A candidate must be this much shorter than the modulus; the check adds a prime's worth. */
enum { MARGIN_BITS = 12, FIRST_DENOMINATOR_BITS = 48 };

/* Entries are remaindered ahead in windows, which grow as long as entries succeed. */
enum { WINDOW_LIMIT = 1024, TASK_BITS = 200000 };

typedef struct {
    nmod_t modulus;
    ulong denominator; /* of the lift so far */
    ulong *residues;
} image;

struct rational_lift {
    slong length;
    slong done;
    slong streak; /* entries since the last that failed */
    image *images;
    slong image_count;
    slong image_capacity;
    fmpz_t modulus; /* the product of all primes but the first */
    residue_reader *read;
    const void *data;
    fmpz_t denominator;
    fmpz *numerators; /* each over the denominator as it stood after that entry */
    fmpz *growth;     /* by how much each entry multiplied the denominator */
};

rational_lift *rational_lift_new(slong length)
{
    rational_lift *lift = array_new(rational_lift, 1);
    lift->length = length;
    fmpz_init_set_ui(lift->modulus, 1);
    fmpz_init_set_ui(lift->denominator, 1);
    lift->numerators = array_new(fmpz, length);
    lift->growth = array_new(fmpz, length);
    return lift;
}

void rational_lift_free(rational_lift *lift)
{
    if (lift == NULL)
        return;
    for (slong i = 0; i < lift->image_count; i++)
        flint_free(lift->images[i].residues);
    flint_free(lift->images);
    fmpz_clear(lift->modulus);
    fmpz_clear(lift->denominator);
    _fmpz_vec_clear(lift->numerators, lift->length);
    _fmpz_vec_clear(lift->growth, lift->length);
    flint_free(lift);
}

void rational_lift_add(rational_lift *lift, ulong prime, const ulong *residues, slong stride)
{
    for (slong i = 0; i < lift->image_count; i++)
        if (lift->images[i].modulus.n == prime)
            return;
    array_reserve(lift->images, lift->image_capacity, lift->image_count + 1);
    image *added = lift->images + lift->image_count;
    nmod_init(&added->modulus, prime);
    added->denominator = fmpz_fdiv_ui(lift->denominator, prime);
    added->residues = array_new(ulong, lift->length);
    for (slong i = lift->done; i < lift->length; i++)
        added->residues[i] = residues[i * stride];
    if (lift->image_count++ > 0)
        fmpz_mul_ui(lift->modulus, lift->modulus, prime);
}

void rational_lift_read_from(rational_lift *lift, const fmpz_t modulus, residue_reader *read,
                             const void *data)
{
    fmpz_set(lift->modulus, modulus);
    lift->read = read;
    lift->data = data;
}

/* An entry times the denominator so far. */
static ulong scaled_residue(const image *at, slong entry)
{
    return nmod_mul(at->residues[entry], at->denominator, at->modulus);
}

static bool is_confirmed(const rational_lift *lift, const fmpz_t numerator, const fmpz_t denominator)
{
    nmod_t modulus = lift->images[0].modulus;
    ulong expected =
        nmod_mul(scaled_residue(lift->images, lift->done), fmpz_fdiv_ui(denominator, modulus.n), modulus);
    return fmpz_fdiv_ui(numerator, modulus.n) == expected;
}

/* Tries an integer first, and then ever longer denominators, up to half the modulus. */
static bool find_fraction(fmpz_t numerator, fmpz_t denominator, fmpz_t value, const rational_lift *lift)
{
    slong room = (slong)fmpz_bits(lift->modulus) - MARGIN_BITS;
    fmpz_one(denominator);
    if ((slong)fmpz_bits(value) <= room && is_confirmed(lift, value, denominator)) {
        fmpz_set(numerator, value);
        return true;
    }
    if (fmpz_sgn(value) < 0)
        fmpz_add(value, value, lift->modulus);
    fmpz_t numerator_bound;
    fmpz_t denominator_bound;
    fmpz_init(numerator_bound);
    fmpz_init(denominator_bound);
    bool found = false;
    for (slong bits = FIRST_DENOMINATOR_BITS, tried = 0; !found && tried < room / 2; bits *= 4) {
        tried = FLINT_MIN(bits, room / 2);
        work_charge(1000 + 10 * work_of_product((double)tried, (double)room));
        fmpz_one_2exp(denominator_bound, tried);
        fmpz_one_2exp(numerator_bound, room - tried);
        found = _fmpq_reconstruct_fmpz_2(numerator, denominator, value, lift->modulus, numerator_bound,
                                         denominator_bound) &&
                is_confirmed(lift, numerator, denominator);
    }
    fmpz_clear(numerator_bound);
    fmpz_clear(denominator_bound);
    return found;
}

static void grow_denominator(rational_lift *lift, const fmpz_t factor)
{
    fmpz_mul(lift->denominator, lift->denominator, factor);
    for (slong i = 0; i < lift->image_count; i++) {
        image *at = lift->images + i;
        at->denominator = nmod_mul(at->denominator, fmpz_fdiv_ui(factor, at->modulus.n), at->modulus);
    }
}

/* The next `count` entries times the denominator so far, as integers of least size. */
typedef struct {
    const rational_lift *lift;
    fmpz_comb_t comb;
    fmpz *values;
    slong count;
    slong task_size;
} window;

static rq_status remainder_part(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    window *ahead = data;
    const rational_lift *lift = ahead->lift;
    ulong *residues = array_new(ulong, lift->image_count);
    double size = (double)fmpz_bits(lift->modulus);
    fmpz_comb_temp_t scratch;
    fmpz_comb_temp_init(scratch, ahead->comb);
    for (slong k = index * ahead->task_size; k < FLINT_MIN(ahead->count, (index + 1) * ahead->task_size);
         k++) {
        for (slong i = 1; i < lift->image_count; i++)
            residues[i - 1] = scaled_residue(lift->images + i, lift->done + k);
        work_charge(40 * (double)lift->image_count + 2 * work_of_product(size, size));
        fmpz_multi_CRT_ui(ahead->values + k, residues, ahead->comb, scratch, 1);
    }
    fmpz_comb_temp_clear(scratch);
    flint_free(residues);
    return RQ_OK;
}

static rq_status read_part(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    window *ahead = data;
    const rational_lift *lift = ahead->lift;
    double size = (double)fmpz_bits(lift->modulus);
    for (slong k = index * ahead->task_size; k < FLINT_MIN(ahead->count, (index + 1) * ahead->task_size);
         k++) {
        work_charge(5 * work_of_product(size, size));
        lift->read(ahead->values + k, lift->done + k, lift->data);
        fmpz_mul(ahead->values + k, ahead->values + k, lift->denominator);
        fmpz_smod(ahead->values + k, ahead->values + k, lift->modulus);
    }
    return RQ_OK;
}

static bool remainder_window(window *ahead, rq_context *context)
{
    parallel_task *part = ahead->lift->read != NULL ? read_part : remainder_part;
    ahead->task_size = 1 + TASK_BITS / (slong)fmpz_bits(ahead->lift->modulus);
    if (context == NULL || ahead->count <= ahead->task_size) {
        ahead->task_size = ahead->count;
        return part(ahead, 0, 0, NULL) == RQ_OK;
    }
    rq_status status = parallel_for_quietly((ahead->count - 1) / ahead->task_size + 1, part, ahead, context);
    return status == RQ_OK;
}

/* Returns whether every entry of the window was recovered. */
static bool recover_window(rational_lift *lift, const window *ahead)
{
    fmpz_t grown; /* since the window was remaindered */
    fmpz_init_set_ui(grown, 1);
    slong k = 0;
    for (; k < ahead->count; k++, lift->done++) {
        fmpz *value = ahead->values + k;
        fmpz *growth = lift->growth + lift->done;
        if (!fmpz_is_one(grown)) {
            fmpz_mul(value, value, grown);
            fmpz_smod(value, value, lift->modulus);
        }
        if (!find_fraction(lift->numerators + lift->done, growth, value, lift))
            break;
        if (!fmpz_is_one(growth))
            grow_denominator(lift, growth);
        fmpz_mul(grown, grown, growth);
    }
    fmpz_clear(grown);
    lift->streak = k == ahead->count ? lift->streak + k : 0;
    return k == ahead->count;
}

bool rational_lift_advance_by(rational_lift *lift, slong most, rq_context *context)
{
    slong end = FLINT_MIN(lift->length, lift->done + most);
    slong count = lift->image_count - 1;
    if (fmpz_is_one(lift->modulus) || lift->done == end)
        return lift->done == end;
    ulong *primes = array_new(ulong, count);
    for (slong i = 0; i < count; i++)
        primes[i] = lift->images[i + 1].modulus.n;
    window ahead = {.lift = lift, .values = array_new(fmpz, WINDOW_LIMIT)};
    if (count > 0)
        fmpz_comb_init(ahead.comb, primes, count);
    do {
        slong size = FLINT_MIN(1 + lift->streak / 4, WINDOW_LIMIT);
        ahead.count = FLINT_MIN(size, end - lift->done);
    } while (ahead.count > 0 && remainder_window(&ahead, context) && recover_window(lift, &ahead));
    _fmpz_vec_clear(ahead.values, WINDOW_LIMIT);
    if (count > 0)
        fmpz_comb_clear(ahead.comb);
    flint_free(primes);
    return lift->done == end;
}

bool rational_lift_advance(rational_lift *lift)
{
    return rational_lift_advance_by(lift, lift->length, NULL);
}

void rational_lift_get(fmpz *numerators, fmpz_t denominator, const rational_lift *lift)
{
    fmpz_one(denominator);
    for (slong i = lift->length - 1; i >= 0; i--) {
        fmpz_mul(numerators + i, lift->numerators + i, denominator);
        fmpz_mul(denominator, denominator, lift->growth + i);
    }
}

void rational_lift_get_poly(fmpz_poly_t poly, const rational_lift *lift)
{
    fmpz_t denominator;
    fmpz_init(denominator);
    fmpz_poly_fit_length(poly, lift->length);
    rational_lift_get(poly->coeffs, denominator, lift);
    _fmpz_poly_set_length(poly, lift->length);
    fmpz_poly_reverse(poly, poly, lift->length);
    fmpz_clear(denominator);
}
