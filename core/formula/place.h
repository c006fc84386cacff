/* A place in a text, and the plain form of the characters that follow it. Private to core/formula. */
#ifndef FORMULA_PLACE_H
#define FORMULA_PLACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PLACE_INVALID = 0x110000 };

typedef struct {
    const char *next;
    int line, column;
} place;

static inline void place_advance(place *at, size_t ascii_bytes)
{
    at->next += ascii_bytes;
    at->column += (int)ascii_bytes;
}

/* Moves past one character and returns its plain form: '\n' for any line ending, the letter for \alpha, 0 at
 * the end, PLACE_INVALID for a bad byte. */
uint32_t place_take(place *at);
uint32_t place_peek(place at, int skipped);

/* Moves past `expected` if it comes next. */
bool place_skip(place *at, const char *expected);

/* Moves past one piece of TeX that only lays out, such as \, or $. Sets `sized` if it is \left or its like.
 */
bool place_skip_layout(place *at, bool *sized);

/* Moves past a TeX command such as \mathrm, with its opening brace. */
bool place_skip_font(place *at);

/* The Greek letter with this name, such as "alpha" or "Gamma", or 0. */
uint32_t place_greek_letter(const char *name, size_t bytes);

static inline bool is_digit(uint32_t character)
{
    return character >= '0' && character <= '9';
}

static inline bool is_letter(uint32_t character)
{
    return character < 0x80 && (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
}

#endif
