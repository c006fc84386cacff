/* Reading the fields of a request, with errors that say what was expected. */
#include <ctype.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "job/kind.h"

enum { LONGEST_WORD = 40 };

rq_status job_blame(rq_context *context, rq_status status, const char *place, ...)
{
    if (status != RQ_BAD_INPUT)
        return status;
    char prefix[128];
    va_list arguments;
    va_start(arguments, place);
    vsnprintf(prefix, sizeof prefix, place, arguments);
    va_end(arguments);
    return context_fail_at(context, context->error_line, context->error_column, "%s: %s", prefix,
                           context->error);
}

static json_t *field_value(const json_t *request, const char *field)
{
    json_t *value = json_object_get(request, field);
    return json_is_null(value) ? NULL : value;
}

rq_status job_require(const json_t *request, const char *field, rq_context *context)
{
    if (!field_value(request, field))
        return context_fail(context, RQ_BAD_INPUT, "the field \"%s\" is missing", field);
    return RQ_OK;
}

rq_status job_read_string(const char **value, const json_t *request, const char *field, rq_context *context)
{
    const json_t *given = field_value(request, field);
    if (given && !json_is_string(given))
        return context_fail(context, RQ_BAD_INPUT, "%s: expected a string", field);
    if (given)
        *value = json_string_value(given);
    return RQ_OK;
}

rq_status job_read_boolean(bool *value, const json_t *request, const char *field, rq_context *context)
{
    const json_t *given = field_value(request, field);
    if (given && !json_is_boolean(given))
        return context_fail(context, RQ_BAD_INPUT, "%s: expected true or false, without quotation marks",
                            field);
    if (given)
        *value = json_is_true(given);
    return RQ_OK;
}

/* Edits that turn one word into the other, with a swap of neighbours counted as one. */
static size_t edit_distance(const char *first, const char *second)
{
    size_t rows = strnlen(first, LONGEST_WORD);
    size_t columns = strnlen(second, LONGEST_WORD);
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool same = tolower((unsigned char)first[i - 1]) == tolower((unsigned char)second[j - 1]);
            cost[i][j] = FLINT_MIN(cost[i - 1][j - 1] + !same, FLINT_MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
                cost[i][j] = FLINT_MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

const char *job_nearest_word(const char *word, const char *const *known)
{
    const char *nearest = NULL;
    size_t length = strnlen(word, LONGEST_WORD);
    size_t least = length / 3 + 2;
    for (; *known; known++) {
        size_t distance = edit_distance(word, *known);
        if (length >= 3 && strncasecmp(word, *known, FLINT_MIN(length, strlen(*known))) == 0)
            distance = FLINT_MIN(distance, 2);
        if (distance < least) {
            least = distance;
            nearest = *known;
        }
    }
    return nearest;
}

/* Fails with `complaint`, which is about `word`, followed by what could have been written. */
static rq_status refuse_word(const char *complaint, const char *word, const char *const *known,
                             rq_context *context)
{
    const char *nearest = job_nearest_word(word, known);
    if (nearest)
        return context_fail(context, RQ_BAD_INPUT, "%s \"%.100s\"; did you mean \"%s\"?", complaint, word,
                            nearest);
    text_buffer list;
    text_init(&list);
    for (size_t i = 0; known[i]; i++)
        text_format(&list, "%s%s", i == 0 ? "" : ", ", known[i]);
    context_set_error(context, 0, 0, "%s \"%.100s\"; expected one of: %s", complaint, word, list.data);
    text_clear(&list);
    return RQ_BAD_INPUT;
}

rq_status job_read_choice(int *value, const json_t *request, const char *field, const char *const *choices,
                          rq_context *context)
{
    const char *word = NULL;
    rq_status status = job_read_string(&word, request, field, context);
    if (status != RQ_OK || !word)
        return status;
    for (int i = 0; choices[i]; i++) {
        if (strcasecmp(word, choices[i]) == 0) {
            *value = i;
            return RQ_OK;
        }
    }
    return job_blame(context, refuse_word("unknown value", word, choices, context), "%s", field);
}

rq_status job_read_strings(json_t **value, const json_t *request, const char *field, rq_context *context)
{
    json_t *given = field_value(request, field);
    if (given && !json_is_string(given) && !json_is_array(given))
        return context_fail(context, RQ_BAD_INPUT, "%s: expected a list of strings", field);
    for (size_t i = 0; i < json_array_size(given); i++)
        if (!json_is_string(json_array_get(given, i)))
            return context_fail(context, RQ_BAD_INPUT, "%s[%zu]: expected a string", field, i);
    if (given)
        *value = json_is_string(given) ? json_pack("[O]", given) : json_incref(given);
    return RQ_OK;
}

rq_status job_check_members(const json_t *object, const char *const *known, rq_context *context)
{
    json_t *members = (json_t *)object;
    for (void *at = json_object_iter(members); at; at = json_object_iter_next(members, at)) {
        size_t i = 0;
        while (known[i] && strcmp(known[i], json_object_iter_key(at)) != 0)
            i++;
        if (!known[i])
            return refuse_word("unknown field", json_object_iter_key(at), known, context);
    }
    return RQ_OK;
}
