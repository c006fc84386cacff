/* UTF-8 from sources that may not keep to it. */
#include "common/utf8.h"

#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"

size_t utf8_character_size(const char *text, size_t size)
{
    char terminated[5] = {0};
    uint32_t character = 0;
    memcpy(terminated, text, size < 4 ? size : 4);
    return unicode_decode(&character, terminated);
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
