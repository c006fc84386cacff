/* UTF-8, and the Greek alphabet. */
#ifndef BASE_UNICODE_H
#define BASE_UNICODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Reads one character of a NUL-terminated text and returns its length in bytes, or 0 if the bytes are not
 * UTF-8. */
size_t unicode_decode(uint32_t *character, const char *text);

/* Writes one to four bytes and returns how many. */
size_t unicode_encode(char *out, uint32_t character);

bool unicode_is_greek(uint32_t character);

/* "alpha" for a small alpha and "Gamma" for a capital gamma; NULL if the character is not a Greek letter. */
const char *unicode_greek_name(uint32_t character);

#endif
