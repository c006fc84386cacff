/* A string that grows. */
#include "base/text.h"

#include <stdio.h>

#include "base/array.h"

/* Where `count` more bytes and a terminator may be written. */
static char *room(text_buffer *text, slong count)
{
    if (text->length + count >= text->capacity)
        array_reserve(text->data, text->capacity, text->length + count + 1);
    return text->data + text->length;
}

void text_init(text_buffer *text)
{
    *text = (text_buffer){0};
    *room(text, 31) = '\0';
}

void text_clear(text_buffer *text)
{
    flint_free(text_release(text));
}

char *text_release(text_buffer *text)
{
    char *data = text->data;
    *text = (text_buffer){0};
    return data;
}

void text_append_bytes(text_buffer *text, const char *bytes, slong count)
{
    memcpy(room(text, count), bytes, (size_t)count);
    text->length += count;
    text->data[text->length] = '\0';
}

void text_append(text_buffer *text, const char *string)
{
    text_append_bytes(text, string, (slong)strlen(string));
}

void text_append_si(text_buffer *text, slong value)
{
    char digits[24];
    char *first = digits + sizeof digits;
    for (ulong rest = value < 0 ? -(ulong)value : (ulong)value; rest > 0 || first == digits + sizeof digits;
         rest /= 10)
        *--first = (char)('0' + rest % 10);
    if (value < 0)
        *--first = '-';
    text_append_bytes(text, first, digits + sizeof digits - first);
}

void text_append_fmpz(text_buffer *text, const fmpz_t value)
{
    if (!COEFF_IS_MPZ(*value)) {
        text_append_si(text, *value);
        return;
    }
    char *end = room(text, (slong)fmpz_sizeinbase(value, 10) + 2);
    text->length += (slong)strlen(fmpz_get_str(end, 10, value));
}

void text_append_fmpq(text_buffer *text, const fmpq_t value)
{
    text_append_fmpz(text, fmpq_numref(value));
    if (!fmpz_is_one(fmpq_denref(value))) {
        text_append(text, "/");
        text_append_fmpz(text, fmpq_denref(value));
    }
}

void text_format_list(text_buffer *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int count = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (count > 0)
        text->length += vsnprintf(room(text, count), (size_t)count + 1, format, arguments);
}

void text_format(text_buffer *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_format_list(text, format, arguments);
    va_end(arguments);
}

char *text_copy(const char *string)
{
    size_t size = strlen(string) + 1;
    return memcpy(flint_malloc(size), string, size);
}
