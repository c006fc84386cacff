/* Reading a text one plain character at a time. */
#include "formula/place.h"

#include "formula/unicode.h"

#include <ctype.h>
#include <string.h>

enum {
    CAPITAL_ALPHA = 0x391,
    CAPITAL_DELTA = 0x394,
    SMALL_ALPHA = 0x3B1,
    SMALL_OMEGA = 0x3C9,
    FINAL_SIGMA = 0x3C2
};

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

uint32_t place_greek_letter(const char *name, size_t bytes)
{
    for (uint32_t letter = CAPITAL_ALPHA; letter <= SMALL_OMEGA; letter++) {
        const char *spelling = letter == FINAL_SIGMA ? NULL : unicode_greek_name(letter);
        if (spelling != NULL && strlen(spelling) == bytes && strncmp(spelling, name, bytes) == 0)
            return letter;
    }
    return 0;
}

/* Moves past TeX's \alpha or Mathematica's \[Alpha], if that comes next, and returns the letter or 0. */
static uint32_t take_greek_command(place *at)
{
    bool bracketed = at->next[1] == '[';
    const char *word = at->next + 1 + bracketed;
    bool capital = bracketed && strncmp(word, "Capital", 7) == 0;
    word += capital ? 7 : strncmp(word, "var", 3) == 0 ? 3 : 0;
    size_t length = strspn(word, LETTERS);
    uint32_t letter = place_greek_letter(word, length);
    if (letter == 0 || (bracketed && (word[length] != ']' || letter >= SMALL_ALPHA)))
        return 0;
    letter += bracketed && !capital ? SMALL_ALPHA - CAPITAL_ALPHA : 0;
    /* The space in \Delta t only ends the command. */
    bool joined = letter == CAPITAL_DELTA && !bracketed && word[length] == ' ' &&
                  strspn(word + length + 1, LETTERS) == 1;
    place_advance(at, (size_t)(word - at->next) + length + bracketed + joined);
    return letter;
}

/* Such a byte is its own plain form. */
static bool is_plain(char byte)
{
    return byte >= ' ' && byte <= '~' && byte != '\\';
}

uint32_t place_take(place *at)
{
    if (is_plain(*at->next)) {
        place_advance(at, 1);
        return (uint32_t)at->next[-1];
    }
    uint32_t character = *at->next == '\\' ? take_greek_command(at) : 0;
    if (character != 0)
        return character;
    do {
        size_t bytes = unicode_decode(&character, at->next);
        if (character == 0)
            return 0;
        character = bytes == 0 ? PLACE_INVALID : unicode_fold(character);
        at->next += bytes > 0 ? bytes : 1;
    } while (unicode_is_invisible(character));
    at->column++;
    if (character != '\r' && character != '\n')
        return character;
    at->next += character == '\r' && *at->next == '\n';
    at->line++;
    at->column = 1;
    return '\n';
}

uint32_t place_peek(place at, int skipped)
{
    for (int i = 0; i < skipped; i++)
        place_take(&at);
    return place_take(&at);
}

bool place_skip(place *at, const char *expected)
{
    if (is_plain(*at->next) && *expected != '\0' && *expected != *at->next)
        return false;
    place after = *at;
    while (*expected != '\0') {
        uint32_t character = 0;
        expected += unicode_decode(&character, expected);
        if (place_take(&after) != character)
            return false;
    }
    *at = after;
    return true;
}

/* The length of the TeX command that comes next if it is among `words`, which ends with NULL; else 0. */
static size_t command_among(const char *text, const char *const *words)
{
    size_t length = *text == '\\' ? strspn(text + 1, LETTERS) : 0;
    for (; length > 0 && *words != NULL; words++)
        if (strlen(*words) == length && strncmp(*words, text + 1, length) == 0)
            return length + 1;
    return 0;
}

bool place_skip_layout(place *at, bool *sized)
{
    static const char *const sizes[] = {"left", "right", "big",   "Big",   "bigl",  "bigr",  "Bigl", "Bigr",
                                        "bigg", "Bigg",  "biggl", "biggr", "Biggl", "Biggr", NULL};
    static const char *const spaces[] = {"quad",  "qquad", "displaystyle", "textstyle", "nonumber",
                                         "notag", NULL};
    const char *text = at->next;
    size_t length = command_among(text, sizes);
    *sized = *sized || length > 0;
    length += command_among(text, spaces) + (*text == '$');
    if (text[0] == '\\' && text[1] != '\0' && strchr(",;:! ()]", text[1]) != NULL)
        length = 2;
    if (text[0] == '\\' && text[1] == '[' &&
        (!isalpha((unsigned char)text[2]) || text[2 + strspn(text + 2, LETTERS)] != ']'))
        length = 2;
    place_advance(at, length);
    return length > 0;
}

bool place_skip_font(place *at)
{
    static const char *const fonts[] = {"mathrm",       "mathit", "mathbf",     "text", "textrm", "mbox",
                                        "operatorname", "mathsf", "boldsymbol", "bm",   NULL};
    size_t length = command_among(at->next, fonts);
    bool found = length > 0 && at->next[length] == '{';
    place_advance(at, found ? length + 1 : 0);
    return found;
}
