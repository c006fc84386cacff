/* Tells a JSON request from a formula and from an SMT-LIB script by how the text starts. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/utf8.h"
#include "job/decode.h"

enum { DIGITS_OF_A_DOUBLE = 17 };

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* The length of the space or comment that starts `text`, or 0. Pages and PDFs indent with spaces of their
 * own. */
static size_t blank_size(const char *text)
{
    static const char *const spaces[] = {" ",      "\t",     "\n",     "\f",     "\u00a0", "\u2002", "\u2003",
                                         "\u2007", "\u2009", "\u200b", "\u202f", "\u3000", "\ufeff"};
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces; i++)
        if (text[0] == spaces[i][0] && starts_with(text, spaces[i]))
            return strlen(spaces[i]);
    if (text[0] == '#' || starts_with(text, "//"))
        return strcspn(text, "\n");
    if (!starts_with(text, "/*"))
        return 0;
    const char *end = strstr(text + 2, "*/");
    return end ? (size_t)(end - text) + 2 : strlen(text);
}

static const char *skip_blanks(const char *text)
{
    for (size_t size = blank_size(text); size > 0; size = blank_size(text))
        text += size;
    return text;
}

static size_t string_size(const char *text)
{
    size_t size = 1;
    while (text[size] != '\0' && text[size] != '"')
        size += text[size] == '\\' && text[size + 1] != '\0' ? 2 : 1;
    return size + (text[size] == '"');
}

/* Rewrites comments, odd spaces and commas before a closing bracket as one plain space for each character, so
 * that the JSON reader's lines and columns stay right. */
static void blank_out(char *text)
{
    char *to = text;
    char last = '\0';
    for (const char *from = text; *from != '\0';) {
        size_t blank = blank_size(from);
        if (*from == ',' && !strchr(",:[{", last)) {
            char next = *skip_blanks(from + 1);
            blank = next == ']' || next == '}';
        }
        if (blank == 0) {
            size_t size = *from == '"' ? string_size(from) : 1;
            last = *from;
            memmove(to, from, size);
            to += size;
            from += size;
        }
        for (; blank > 0; blank--, from++)
            if ((*from & 0xc0) != 0x80)
                *to++ = *from == '\n' ? '\n' : ' ';
    }
    *to = '\0';
}

static const char *json_advice(const json_error_t *error)
{
    if (strstr(error->text, "\u201c") || strstr(error->text, "\u201d"))
        return "; JSON needs straight quotation marks (\"), not typographic ones";
    if (strstr(error->text, "near '''"))
        return "; JSON strings need double quotation marks";
    if (strstr(error->text, "unexpected newline"))
        return "; a string cannot run over several lines: close it, or write \\n";
    if (json_error_code(error) == json_error_numeric_overflow)
        return "; write a long number as a string";
    if (json_error_code(error) == json_error_stack_overflow)
        return "; it is nested too deeply";
    return "";
}

static bool underflows(const char *number)
{
    errno = 0;
    return fabs(strtod(number, NULL)) < 1 && errno == ERANGE;
}

/* A JSON number with a fraction or an exponent is read as a double, which would drop further digits, or all,
 * in silence. */
static rq_status refuse_long_decimal(const char *text, rq_context *context)
{
    while (*text != '\0') {
        size_t size = *text == '"' ? string_size(text) : strspn(text, "0123456789.");
        size_t digits = *text != '"' && memchr(text, '.', size) ? size : 0;
        while (digits > 0 && (text[digits - 1] == '0' || text[digits - 1] == '.'))
            digits--;
        size_t zeros = digits > 0 ? strspn(text, "0.") : 0;
        bool too_long =
            digits > zeros &&
            digits - zeros - (memchr(text + zeros, '.', digits - zeros) != NULL) > DIGITS_OF_A_DOUBLE;
        bool number = *text != '"' && size > 0;
        size += number ? strspn(text + size, "0123456789eE+-") : 0;
        if (too_long || (number && underflows(text)))
            return context_fail(context, RQ_BAD_INPUT,
                                "the number %.*s has more digits than JSON keeps; write it as a string",
                                (int)FLINT_MIN(size, 60), text);
        text += size > 0 ? size : 1;
    }
    return RQ_OK;
}

static rq_status read_json(json_t **request, char *text, rq_context *context)
{
    json_error_t error;
    blank_out(text);
    rq_status status = refuse_long_decimal(text, context);
    if (status != RQ_OK)
        return status;
    *request = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (*request)
        return RQ_OK;
    if (json_error_code(&error) == json_error_null_character)
        return context_fail_at(context, error.line, error.column, "a string contains the character \\u0000");
    return context_fail_at(context, error.line, error.column > 0 ? error.column : 1, "invalid JSON: %s%s",
                           error.text, json_advice(&error));
}

static bool is_smtlib(const char *text)
{
    static const char *const commands[] = {"set-logic",     "set-info",    "set-option",       "declare-fun",
                                           "declare-const", "define-fun",  "assert ",          "check-sat",
                                           "declare-sort",  "define-sort", "declare-datatype", "define-const",
                                           "get-qe"};
    text = skip_blanks(text);
    while (*text == ';')
        text = skip_blanks(text + strcspn(text, "\n"));
    for (size_t i = 0; *text == '(' && i < sizeof commands / sizeof *commands; i++)
        if (starts_with(skip_blanks(text + 1), commands[i]))
            return true;
    return false;
}

static rq_status read_text(json_t **request, char *text, rq_context *context)
{
    const char *start = skip_blanks(text);
    if (*start == '\0')
        return context_fail(context, RQ_BAD_INPUT, "the request is empty; give a JSON object or a formula");
    if (*start == '{')
        return read_json(request, text, context);
    if (starts_with(start, "'{"))
        return context_fail(context, RQ_BAD_INPUT,
                            "the request is inside single quotation marks; remove them");
    if (*start == '"' || (*start == '[' && strchr("{\"]", *skip_blanks(start + 1))))
        return context_fail(context, RQ_BAD_INPUT,
                            "a JSON request is one object, such as {\"formula\": \"x > 0\"}");
    if (is_smtlib(start))
        *request = json_pack("{s:s, s:s}", "kind", "decide", "smtlib", text);
    else
        *request = json_pack("{s:s}", "formula", text);
    return RQ_OK;
}

rq_status decode_request(json_t **request, const char *bytes, size_t size, rq_context *context)
{
    char *text = NULL;
    *request = NULL;
    rq_status status = decode_text(&text, bytes, size, context);
    if (status == RQ_OK)
        status = read_text(request, text, context);
    free(text);
    return status;
}
