/* UTF-8, and the characters that a paste from a PDF or a word processor puts in place of ASCII. */
#ifndef FORMULA_UNICODE_H
#define FORMULA_UNICODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Reads one character of a NUL-terminated text and returns its length in bytes, or 0 if the bytes are not
 * UTF-8. */
size_t unicode_decode(uint32_t *character, const char *text);

/* Writes one to four bytes and returns how many. */
size_t unicode_encode(char *out, uint32_t character);

/* The plain character that this one is a typographic form of: any space gives ' ', any dash '-', a
 * mathematical italic letter its upright one. Other characters are unchanged. */
uint32_t unicode_fold(uint32_t character);

/* Zero-width characters and soft hyphens, which carry no meaning. */
bool unicode_is_invisible(uint32_t character);

bool unicode_is_greek(uint32_t character);

/* "alpha" for a small alpha and "Gamma" for a capital gamma; NULL if the character is not a Greek letter. */
const char *unicode_greek_name(uint32_t character);

/* The ASCII digit, sign or letter that is raised or lowered here, or 0. */
char unicode_superscript(uint32_t character);
char unicode_subscript(uint32_t character);

#endif
