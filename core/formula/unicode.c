/* Typographic forms. The tables cover what mathematical text uses, not all of Unicode. */
#include "formula/unicode.h"

enum { CAPITAL_ALPHA = 0x391, SMALL_ALPHA = 0x3B1 };

/* Characters first..last stand for `plain`. */
static const struct {
    uint32_t first, last, plain;
} forms[] = {
    {0x85, 0x85, '\n'},      {0xA0, 0xA0, ' '},         {0xB5, 0xB5, 0x3BC},       {0xB7, 0xB7, '*'},
    {0xD7, 0xD7, '*'},       {0xF7, 0xF7, '/'},         {0x2C6, 0x2C6, '^'},       {0x3C2, 0x3C2, 0x3C3},
    {0x3D1, 0x3D1, 0x3B8},   {0x3D5, 0x3D5, 0x3C6},     {0x3F1, 0x3F1, 0x3C1},     {0x3F5, 0x3F5, 0x3B5},
    {0x2000, 0x200A, ' '},   {0x2010, 0x2014, '-'},     {0x2019, 0x2019, '\''},    {0x2028, 0x2029, '\n'},
    {0x202F, 0x202F, ' '},   {0x2032, 0x2032, '\''},    {0x2044, 0x2044, '/'},     {0x205F, 0x205F, ' '},
    {0x2062, 0x2062, '*'},   {0x210E, 0x210E, 'h'},     {0x2113, 0x2113, 'l'},     {0x2126, 0x2126, 0x3A9},
    {0x2206, 0x2206, 0x394}, {0x2212, 0x2212, '-'},     {0x2215, 0x2215, '/'},     {0x2217, 0x2217, '*'},
    {0x2219, 0x2219, '*'},   {0x2236, 0x2236, ':'},     {0x22C5, 0x22C5, '*'},     {0x3000, 0x3000, ' '},
    {0xFE63, 0xFE63, '-'},   {0x1D716, 0x1D716, 0x3B5}, {0x1D717, 0x1D717, 0x3B8}, {0x1D719, 0x1D719, 0x3C6},
};

/* Characters first..last stand for the run that begins at `plain`: full-width forms and mathematical italics.
 */
static const struct {
    uint32_t first, last, plain;
} alphabets[] = {
    {0xFF01, 0xFF5E, '!'},           {0x1D434, 0x1D44D, 'A'},
    {0x1D44E, 0x1D467, 'a'},         {0x1D6E2, 0x1D6FA, CAPITAL_ALPHA},
    {0x1D6FC, 0x1D714, SMALL_ALPHA},
};

uint32_t unicode_fold(uint32_t character)
{
    if (character < 0x80)
        return character == '\t' || character == '\f' || character == '\v' ? ' ' : character;
    for (size_t i = 0; i < sizeof alphabets / sizeof *alphabets; i++)
        if (character >= alphabets[i].first && character <= alphabets[i].last)
            character = alphabets[i].plain + (character - alphabets[i].first);
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
        if (character >= forms[i].first && character <= forms[i].last)
            return forms[i].plain;
    return character;
}

bool unicode_is_invisible(uint32_t character)
{
    return character == 0xAD || character == 0xFEFF || character == 0x2060 || character == 0xFE0F ||
           (character >= 0x200B && character <= 0x200F);
}

/* `pairs` ends with zeros. */
static char plain_form(uint32_t character, const uint32_t (*pairs)[2])
{
    while (character >= 0x80 && (*pairs)[0] != 0 && (*pairs)[0] != character)
        pairs++;
    return character >= 0x80 ? (char)(*pairs)[1] : '\0';
}

char unicode_superscript(uint32_t character)
{
    if (character == 0xB9)
        return '1';
    if (character == 0xB2 || character == 0xB3)
        return (char)('0' + (character - 0xB0));
    if (character == 0x2070 || (character >= 0x2074 && character <= 0x2079))
        return (char)('0' + (character - 0x2070));
    static const uint32_t others[][2] = {{0x207A, '+'}, {0x207B, '-'}, {0x207F, 'n'}, {0x1D4F, 'k'},
                                         {0x1D50, 'm'}, {0x1D57, 't'}, {0x1D40, 'T'}, {0, 0}};
    return plain_form(character, others);
}

char unicode_subscript(uint32_t character)
{
    static const uint32_t others[][2] = {{0x208A, '+'}, {0x208B, '-'}, {0x1D62, 'i'}, {0x2C7C, 'j'},
                                         {0x2096, 'k'}, {0x2098, 'm'}, {0x2099, 'n'}, {0x209A, 'p'},
                                         {0x209C, 't'}, {0x2093, 'x'}, {0, 0}};
    if (character >= 0x2080 && character <= 0x2089)
        return (char)('0' + (character - 0x2080));
    return plain_form(character, others);
}
