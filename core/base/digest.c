/* Words are mixed by multiplying and shifting, and the old hash is fed forward so that no step can be undone.
 */
#include "base/digest.h"

#include "base/array.h"

static ulong mix(ulong x)
{
    x = (x ^ x >> 30) * UWORD(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UWORD(0x94d049bb133111eb);
    return x ^ x >> 31;
}

ulong digest_word(ulong hash, ulong word)
{
    return mix(mix(hash + UWORD(0x9e3779b97f4a7c15)) ^ word) + mix(word + 1) + hash;
}

ulong digest_text(ulong hash, const char *text)
{
    while (*text != '\0') {
        ulong word = 0;
        for (size_t i = 0; i < sizeof word && *text != '\0'; i++)
            word = word << 8 | (unsigned char)*text++;
        hash = digest_word(hash, word);
    }
    return hash;
}

static ulong digest_integer(ulong hash, const fmpz_t value)
{
    if (!COEFF_IS_MPZ(*value))
        return digest_word(hash, (ulong)*value);
    mpz_srcptr big = COEFF_TO_PTR(*value);
    for (size_t i = 0; i < mpz_size(big); i++)
        hash = digest_word(hash, mpz_getlimbn(big, (mp_size_t)i));
    return digest_word(hash, (ulong)mpz_sgn(big));
}

ulong digest_poly(ulong hash, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count + 1);
    for (slong i = 0; i < poly->length; i++) {
        hash = digest_integer(hash, poly->coeffs + i);
        if (fmpz_mpoly_term_exp_fits_ui(poly, i, ring->z))
            fmpz_mpoly_get_term_exp_ui(exponents, poly, i, ring->z);
        for (slong v = 0; v < ring->count; v++)
            hash = exponents[v] == 0 ? hash : digest_word(hash, exponents[v] << 16 ^ (ulong)v);
    }
    flint_free(exponents);
    return hash;
}
