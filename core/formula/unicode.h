/* The characters that a paste from a PDF or a word processor puts in place of ASCII. */
#ifndef FORMULA_UNICODE_H
#define FORMULA_UNICODE_H

#include "base/unicode.h"

/* The plain character that this one is a typographic form of: any space gives ' ', any dash '-', a
 * mathematical italic letter its upright one. Other characters are unchanged. */
uint32_t unicode_fold(uint32_t character);

/* Zero-width characters and soft hyphens, which carry no meaning. */
bool unicode_is_invisible(uint32_t character);

/* The ASCII digit, sign or letter that is raised or lowered here, or 0. */
char unicode_superscript(uint32_t character);
char unicode_subscript(uint32_t character);

#endif
