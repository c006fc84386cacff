/* The JSON tree of a formula: {"exists": [...], "body": F}, {"and": [F, ...]}, {"not": F}, and so on. */
#include "job/formula_field.h"

#include "base/array.h"
#include "base/text.h"
#include "job/kind.h"

#include <strings.h>

/* The connectives come first, in the order of rq_connective. */
static const char *const keys[] = {"not", "and", "or", "implies", "iff", "exists", "forall", "body", NULL};
enum { KEY_EXISTS = RQ_IFF + 1, KEY_FORALL, KEY_BODY, KEY_COUNT, LONGEST_PLACE = 200, DEEPEST_TREE = 1000 };

typedef struct {
    text_buffer place; /* after a failure it is left at the fault */
    int depth;
    rq_context *context;
} tree_reader;

static rq_status read_tree(rq_formula **out, const json_t *value, tree_reader *reader);

#define REFUSE(reader, ...) context_fail((reader)->context, RQ_BAD_INPUT, __VA_ARGS__)

/* Reads the member `key`, or its item `index` where that is not negative. */
static rq_status read_member(rq_formula **out, const json_t *value, int key, slong index, tree_reader *reader)
{
    slong length = reader->place.length;
    text_format(&reader->place, index < 0 ? ".%s" : ".%s[%ld]", keys[key], index);
    reader->depth++;
    rq_status status = read_tree(out, index < 0 ? value : json_array_get(value, (size_t)index), reader);
    reader->depth--;
    if (status == RQ_OK) {
        reader->place.length = length;
        reader->place.data[length] = '\0';
    }
    return status;
}

static rq_status read_connective(rq_formula **out, int key, const json_t *operands, tree_reader *reader)
{
    bool list = json_is_array(operands);
    size_t count = list ? json_array_size(operands) : 1;
    if (key == RQ_NOT && count != 1)
        return REFUSE(reader, "\"not\" takes one formula");
    if ((key == RQ_IMPLIES || key == RQ_IFF) && count != 2)
        return REFUSE(reader, "\"%s\" takes a list of two formulas", keys[key]);
    if (key != RQ_NOT && !list)
        return REFUSE(reader, "\"%s\" takes a list of formulas", keys[key]);

    rq_formula **parts = array_new(rq_formula *, (slong)count);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < count && status == RQ_OK; i++)
        status = read_member(parts + i, operands, key, list ? (slong)i : -1, reader);
    if (status == RQ_OK)
        status = rq_formula_combine(out, (rq_connective)key, (const rq_formula *const *)parts, count,
                                    reader->context);
    for (size_t i = 0; i < count; i++)
        rq_formula_free(parts[i]);
    flint_free(parts);
    return status;
}

static bool is_text(const json_t *value)
{
    return json_is_string(value) && strlen(json_string_value(value)) == json_string_length(value);
}

static rq_status read_quantifier(rq_formula **out, int key, const json_t *names, const json_t *body,
                                 tree_reader *reader)
{
    if (body == NULL)
        return REFUSE(reader, "\"%s\" needs a \"body\" beside it", keys[key]);
    size_t count = json_is_array(names) ? json_array_size(names) : 1;
    const char **variables = array_new(const char *, (slong)count);
    rq_formula *inner = NULL;
    rq_status status = RQ_OK;
    for (size_t i = 0; i < count && status == RQ_OK; i++) {
        const json_t *name = json_is_array(names) ? json_array_get(names, i) : names;
        variables[i] = json_string_value(name);
        if (!is_text(name))
            status = REFUSE(reader, "\"%s\" takes a list of variable names", keys[key]);
    }
    if (status == RQ_OK)
        status = read_member(&inner, body, KEY_BODY, -1, reader);
    if (status == RQ_OK)
        status = rq_formula_quantify(out, key == KEY_EXISTS ? RQ_EXISTS : RQ_FORALL, variables, count, inner,
                                     reader->context);
    rq_formula_free(inner);
    flint_free(variables);
    return status;
}

static rq_status read_object(rq_formula **out, const json_t *object, tree_reader *reader)
{
    const json_t *members[KEY_COUNT] = {0};
    const char *name = NULL;
    json_t *member = NULL;
    int operation = KEY_BODY;
    json_object_foreach((json_t *)object, name, member)
    {
        int key = 0;
        while (key < KEY_COUNT && strcasecmp(keys[key], name) != 0)
            key++;
        if (key == KEY_COUNT)
            return job_check_members(object, keys, reader->context);
        members[key] = member;
        operation = FLINT_MIN(operation, key);
    }
    bool quantifier = operation == KEY_EXISTS || operation == KEY_FORALL;
    if (operation == KEY_BODY ||
        json_object_size(object) != 1 + (size_t)(quantifier && members[KEY_BODY] != NULL))
        return REFUSE(
            reader, "a formula object has exactly one of \"and\", \"or\", \"not\", \"implies\" and \"iff\", "
                    "or \"exists\" or \"forall\" with \"body\"");
    if (quantifier)
        return read_quantifier(out, operation, members[operation], members[KEY_BODY], reader);
    return read_connective(out, operation, members[operation], reader);
}

static rq_status read_tree(rq_formula **out, const json_t *value, tree_reader *reader)
{
    if (reader->depth > DEEPEST_TREE)
        return REFUSE(reader, "the nesting is deeper than %d, the limit", DEEPEST_TREE);
    if (json_is_boolean(value))
        return rq_formula_parse(out, json_is_true(value) ? "true" : "false", reader->context);
    if (is_text(value))
        return rq_formula_parse(out, json_string_value(value), reader->context);
    if (json_is_object(value))
        return read_object(out, value, reader);
    return REFUSE(reader, json_is_array(value)
                              ? "a list is not a formula; write {\"and\": [...]} or {\"or\": [...]}"
                              : "a formula is text, or an object such as {\"and\": [...]}");
}

rq_status formula_field_read(rq_formula **out, const json_t *request, const char *field, rq_context *context)
{
    const json_t *value = json_object_get(request, field);
    if (value == NULL || json_is_null(value))
        return RQ_OK;
    tree_reader reader = {.context = context};
    text_init(&reader.place);
    text_append(&reader.place, field);
    rq_status status = read_tree(out, value, &reader);
    status =
        job_blame(context, status, "%s", reader.place.length <= LONGEST_PLACE ? reader.place.data : field);
    text_clear(&reader.place);
    return status;
}

rq_status formula_field_require(rq_formula **out, const json_t *request, const char *field,
                                rq_context *context)
{
    rq_status status = job_require(request, field, context);
    return status == RQ_OK ? formula_field_read(out, request, field, context) : status;
}

rq_status formula_field_is_sentence(bool *sentence, const json_t *request, rq_context *context)
{
    rq_formula *given = NULL;
    rq_status status = formula_field_require(&given, request, "formula", context);
    if (status == RQ_OK)
        *sentence = rq_formula_variable_count(given) == 0;
    rq_formula_free(given);
    return status;
}
