/* UTF-8 from sources that may not keep to it. */
#include "common/utf8.h"

#include <stdlib.h>
#include <string.h>

size_t utf8_character_size(const char *text, size_t size)
{
    static const unsigned long least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || length > size)
        return 0;
    unsigned long code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    return code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

json_t *utf8_json(const char *text)
{
    if (!text)
        return json_null();
    char *mended = strdup(text);
    size_t size = mended ? strlen(mended) : 0;
    for (size_t at = 0; at < size;) {
        size_t length = utf8_character_size(mended + at, size - at);
        if (length == 0)
            mended[at++] = '?';
        at += length;
    }
    json_t *string = json_string(mended);
    free(mended);
    return string;
}
