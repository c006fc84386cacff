/* Character encodings and line ends. */
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "common/utf8.h"
#include "job/decode.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static bool starts_with(const char *bytes, size_t size, const char *start, size_t start_size)
{
    return size >= start_size && memcmp(bytes, start, start_size) == 0;
}

/* Without a mark, UTF-16 shows in the zero halves of its ASCII characters: no other text has zero bytes. */
static const char *wide_encoding(const char *bytes, size_t size)
{
    if (starts_with(bytes, size, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, size, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (starts_with(bytes, size, "\xff\xfe", 2))
        return "UTF-16LE";
    if (starts_with(bytes, size, "\xfe\xff", 2))
        return "UTF-16BE";
    if (size < 4 || size % 2 != 0 || !memchr(bytes, '\0', size))
        return NULL;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == '\0';
    if (4 * (zeros[0] + zeros[1]) < size)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

/* `text` has room for twice the size of the input. */
static rq_status convert(char *text, size_t *size, const char *bytes, const char *encoding,
                         rq_context *context)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return context_fail(context, RQ_BAD_INPUT, "this system cannot read %s; save the text as UTF-8",
                            encoding);
    char *source = (char *)bytes;
    char *target = text;
    size_t left = *size;
    size_t room = 2 * *size;
    size_t outcome = iconv(converter, &source, &left, &target, &room);
    iconv_close(converter);
    if (outcome == (size_t)-1)
        return context_fail(
            context, RQ_BAD_INPUT,
            "the text starts as %s but is damaged or cut short at byte %zu; save it as UTF-8, or "
            "send it unchanged with curl --data-binary",
            encoding, *size - left + 1);
    *size = (size_t)(target - text);
    return RQ_OK;
}

/* Checks each character, and drops what only marks the file: its byte-order mark, CR, and a closing Ctrl-Z.
 */
static rq_status normalize(char *text, size_t size, rq_context *context)
{
    size_t from = 0;
    size_t to = 0;
    long line = 1;
    long column = 1;
    while (starts_with(text + from, size - from, BYTE_ORDER_MARK, 3))
        from += 3;
    if (size > from && text[size - 1] == '\x1a')
        size--;
    while (from < size) {
        if (text[from] >= ' ' && text[from] <= '~') {
            text[to++] = text[from++];
            column++;
            continue;
        }
        size_t length = utf8_character_size(text + from, size - from);
        if (text[from] == '\0')
            return context_fail_at(context, line, column, "a zero byte: this is not text; save it as UTF-8");
        if (length == 0)
            return context_fail_at(
                context, line, column,
                "byte 0x%02X is not UTF-8: the text seems to use a legacy code page such as "
                "Windows-1252; save it with the encoding UTF-8",
                (unsigned char)text[from]);
        if (text[from] == '\r' && from + 1 < size && text[from + 1] == '\n')
            from++;
        if (text[from] == '\r')
            text[from] = '\n';
        line += text[from] == '\n';
        column = text[from] == '\n' ? 1 : column + 1;
        for (; length > 0; length--)
            text[to++] = text[from++];
    }
    text[to] = '\0';
    return RQ_OK;
}

rq_status decode_text(char **text, const char *bytes, size_t size, rq_context *context)
{
    const char *encoding = wide_encoding(bytes, size);
    char *decoded = calloc((encoding ? 2 * size : size) + 1, 1);
    if (!decoded)
        return context_fail(context, RQ_INTERNAL, "there is no memory for the request");
    rq_status status = RQ_OK;
    if (encoding)
        status = convert(decoded, &size, bytes, encoding, context);
    else if (size > 0)
        memcpy(decoded, bytes, size);
    if (status == RQ_OK)
        status = normalize(decoded, size, context);
    if (status == RQ_OK)
        *text = decoded;
    else
        free(decoded);
    return status;
}
