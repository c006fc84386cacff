/* A string that grows. `data` is always terminated. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stdarg.h>

#include "base/compat.h"

typedef struct {
    char *data;
    slong length;
    slong capacity;
} text_buffer;

void text_init(text_buffer *text);
void text_clear(text_buffer *text);
/* Ends the buffer's life and hands over its string, which the caller frees with flint_free. */
char *text_release(text_buffer *text);

void text_append(text_buffer *text, const char *string);
void text_append_bytes(text_buffer *text, const char *bytes, slong count);
void text_append_si(text_buffer *text, slong value);
void text_append_fmpz(text_buffer *text, const fmpz_t value);
void text_append_fmpq(text_buffer *text, const fmpq_t value);
__attribute__((format(printf, 2, 3))) void text_format(text_buffer *text, const char *format, ...);
__attribute__((format(printf, 2, 0))) void text_format_list(text_buffer *text, const char *format,
                                                            va_list arguments);

/* A copy that the caller frees with flint_free. */
char *text_copy(const char *string);

#endif
