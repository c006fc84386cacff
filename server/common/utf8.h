/* UTF-8 from sources that may not keep to it. */
#ifndef COMMON_UTF8_H
#define COMMON_UTF8_H

#include <jansson.h>
#include <stddef.h>

/* The length of the well-formed character that starts `text`, or 0. `size` is at least 1. */
size_t utf8_character_size(const char *text, size_t size);

/* A JSON string of `text`, with `?` for each byte that is not part of a character. JSON null for NULL. */
json_t *utf8_json(const char *text);

#endif
