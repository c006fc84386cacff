/* Chinese remaindering and rational reconstruction with a shared denominator. */
#include "modular/lift.h"

#include "base/array.h"

/* A candidate must be this much shorter than the modulus; the check adds a prime's worth. */
enum { MARGIN_BITS = 12, FIRST_DENOMINATOR_BITS = 48 };

typedef struct {
    nmod_t modulus;
    ulong denominator; /* of the lift so far */
    ulong *residues;
} image;

struct rational_lift {
    slong length;
    slong done;
    image *images;
    slong image_count;
    slong image_capacity;
    fmpz_t modulus; /* the product of all primes but the first */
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

/* The next entry times the denominator so far. */
static ulong scaled_residue(const rational_lift *lift, slong index)
{
    const image *at = lift->images + index;
    return nmod_mul(at->residues[lift->done], at->denominator, at->modulus);
}

static bool is_confirmed(const rational_lift *lift, const fmpz_t numerator, const fmpz_t denominator)
{
    nmod_t modulus = lift->images[0].modulus;
    ulong expected = nmod_mul(scaled_residue(lift, 0), fmpz_fdiv_ui(denominator, modulus.n), modulus);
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

bool rational_lift_advance(rational_lift *lift)
{
    slong count = lift->image_count - 1;
    if (count < 1 || lift->done == lift->length)
        return lift->done == lift->length;
    ulong *words = array_new(ulong, count);
    for (slong i = 0; i < count; i++)
        words[i] = lift->images[i + 1].modulus.n;
    fmpz_comb_t comb;
    fmpz_comb_temp_t scratch;
    fmpz_t value;
    fmpz_comb_init(comb, words, count);
    fmpz_comb_temp_init(scratch, comb);
    fmpz_init(value);

    for (; lift->done < lift->length; lift->done++) {
        for (slong i = 0; i < count; i++)
            words[i] = scaled_residue(lift, i + 1);
        fmpz_multi_CRT_ui(value, words, comb, scratch, 1);
        fmpz *growth = lift->growth + lift->done;
        if (!find_fraction(lift->numerators + lift->done, growth, value, lift))
            break;
        if (!fmpz_is_one(growth))
            grow_denominator(lift, growth);
    }

    fmpz_clear(value);
    fmpz_comb_temp_clear(scratch);
    fmpz_comb_clear(comb);
    flint_free(words);
    return lift->done == lift->length;
}

void rational_lift_get(fmpz *numerators, fmpz_t denominator, const rational_lift *lift)
{
    fmpz_one(denominator);
    for (slong i = lift->length - 1; i >= 0; i--) {
        fmpz_mul(numerators + i, lift->numerators + i, denominator);
        fmpz_mul(denominator, denominator, lift->growth + i);
    }
}
