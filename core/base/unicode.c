/* UTF-8, and the Greek alphabet. */
#include "base/unicode.h"

enum {
    CAPITAL_ALPHA = 0x391,
    CAPITAL_OMEGA = 0x3A9,
    SMALL_ALPHA = 0x3B1,
    SMALL_OMEGA = 0x3C9,
    UNASSIGNED = 0x3A2
};

size_t unicode_decode(uint32_t *character, const char *text)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *character = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4)
        return 0;
    size_t length = 2 + (size_t)(bytes[0] >= 0xE0) + (size_t)(bytes[0] >= 0xF0);
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < smallest[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return 0;
    *character = value;
    return length;
}

size_t unicode_encode(char *out, uint32_t character)
{
    static const uint32_t marks[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t length =
        1 + (size_t)(character >= 0x80) + (size_t)(character >= 0x800) + (size_t)(character >= 0x10000);
    for (size_t i = length - 1; i > 0; i--) {
        out[i] = (char)(0x80 | (character & 0x3F));
        character >>= 6;
    }
    out[0] = (char)(marks[length] | character);
    return length;
}

bool unicode_is_greek(uint32_t character)
{
    if (character >= SMALL_ALPHA && character <= SMALL_OMEGA)
        return true;
    return character >= CAPITAL_ALPHA && character <= CAPITAL_OMEGA && character != UNASSIGNED;
}

const char *unicode_greek_name(uint32_t character)
{
    static const char *const small[] = {"alpha",   "beta", "gamma", "delta",  "epsilon", "zeta", "eta",
                                        "theta",   "iota", "kappa", "lambda", "mu",      "nu",   "xi",
                                        "omicron", "pi",   "rho",   "sigma",  "sigma",   "tau",  "upsilon",
                                        "phi",     "chi",  "psi",   "omega"};
    static const char *const capital[] = {"Alpha",   "Beta", "Gamma", "Delta",  "Epsilon", "Zeta", "Eta",
                                          "Theta",   "Iota", "Kappa", "Lambda", "Mu",      "Nu",   "Xi",
                                          "Omicron", "Pi",   "Rho",   "Sigma",  "Sigma",   "Tau",  "Upsilon",
                                          "Phi",     "Chi",  "Psi",   "Omega"};
    if (!unicode_is_greek(character))
        return NULL;
    return character >= SMALL_ALPHA ? small[character - SMALL_ALPHA] : capital[character - CAPITAL_ALPHA];
}
