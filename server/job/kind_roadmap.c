/* The kind `roadmap`: the connected components of a set, and paths between points of it. */
#include "base/array.h"
#include "job/formula_field.h"
#include "job/kind.h"
#include "job/roadmap_json.h"

static const char *const FIELDS[] = {"formula", "variables", "points", "method", NULL};
/* In the order of rq_roadmap_method. */
static const char *const METHODS[] = {"auto", "divide", "classical", "cells", "curve", "deformation", NULL};

typedef struct {
    rq_formula *formula;
    json_t *variables;
    json_t *values; /* the coordinates of all points, as text */
    const char **variable_names;
    const char **value_texts;
    size_t point_count;
    int method;
} roadmap_request;

static void request_clear(roadmap_request *self)
{
    rq_formula_free(self->formula);
    json_decref(self->variables);
    json_decref(self->values);
    rq_free(self->variable_names);
    rq_free(self->value_texts);
}

/* The strings of an array, followed by NULL. */
static const char **list_strings(const json_t *array)
{
    const char **strings = array_new(const char *, json_array_size(array) + 1);
    for (size_t i = 0; i < json_array_size(array); i++)
        strings[i] = json_string_value(json_array_get(array, i));
    return strings;
}

/* A JSON real has been rounded to a double; its 15 digits are what was written, if that had no more. */
static json_t *coordinate_text(json_t *value)
{
    if (json_is_integer(value))
        return json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
    if (!json_is_real(value))
        return json_is_string(value) ? json_incref(value) : NULL;
    json_t *text = json_sprintf("%.15g", json_real_value(value));
    if (strtod(json_string_value(text), NULL) == json_real_value(value))
        return text;
    json_decref(text);
    return NULL;
}

static rq_status read_point(roadmap_request *self, const json_t *point, size_t index, rq_context *context)
{
    if (!json_is_object(point))
        return context_fail(context, RQ_BAD_INPUT, "points[%zu]: expected an object such as {\"x\": \"1/2\"}",
                            index);
    rq_status status =
        job_blame(context, job_check_members(point, self->variable_names, context), "points[%zu]", index);
    for (const char **name = self->variable_names; *name != NULL && status == RQ_OK; name++) {
        json_t *value = json_object_get(point, *name);
        if (value == NULL)
            return context_fail(context, RQ_BAD_INPUT, "points[%zu]: %s has no value", index, *name);
        if (json_array_append_new(self->values, coordinate_text(value)) != 0)
            return context_fail(context, RQ_BAD_INPUT,
                                "points[%zu].%s: expected a rational in a string, such as \"1/3\"", index,
                                *name);
    }
    return status;
}

static rq_status read_points(roadmap_request *self, const json_t *points, rq_context *context)
{
    if (points != NULL && !json_is_null(points) && !json_is_array(points))
        return context_fail(context, RQ_BAD_INPUT, "points: expected a list of points");
    self->values = json_array();
    self->point_count = json_array_size(points);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < self->point_count && status == RQ_OK; i++)
        status = read_point(self, json_array_get(points, i), i, context);
    self->value_texts = list_strings(self->values);
    return status;
}

static rq_status request_read(roadmap_request *self, const json_t *request, rq_context *context)
{
    *self = (roadmap_request){.method = RQ_ROADMAP_AUTO};
    rq_status status = formula_field_require(&self->formula, request, "formula", context);
    if (status == RQ_OK)
        status = job_read_choice(&self->method, request, "method", METHODS, context);
    if (status == RQ_OK)
        status = job_read_strings(&self->variables, request, "variables", context);
    if (status != RQ_OK)
        return status;
    if (self->variables == NULL) {
        self->variables = json_array();
        for (size_t i = 0; rq_formula_variable(self->formula, i) != NULL; i++)
            json_array_append_new(self->variables, json_string(rq_formula_variable(self->formula, i)));
    }
    self->variable_names = list_strings(self->variables);
    return read_points(self, json_object_get(request, "points"), context);
}

static rq_status validate(const json_t *request, rq_context *context)
{
    roadmap_request self;
    rq_status status = request_read(&self, request, context);
    if (status == RQ_OK)
        status = rq_roadmap_validate(self.formula, self.variable_names, json_array_size(self.variables),
                                     self.value_texts, self.point_count, context);
    request_clear(&self);
    return status;
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    roadmap_request self;
    rq_roadmap *roadmap = NULL;
    rq_status status = request_read(&self, request, context);
    if (status == RQ_OK)
        status =
            rq_roadmap_compute(&roadmap, self.formula, self.variable_names, json_array_size(self.variables),
                               self.value_texts, self.point_count, (rq_roadmap_method)self.method, context);
    if (status == RQ_OK)
        roadmap_to_json(result, roadmap, self.variables, self.point_count);
    rq_roadmap_free(roadmap);
    request_clear(&self);
    return status;
}

static long integer_at(const json_t *object, const char *member)
{
    return (long)json_integer_value(json_object_get(object, member));
}

static void print_node(FILE *out, const json_t *node, int depth)
{
    fprintf(out, "%*s", 2 * depth, "");
    job_print_text(out, json_string_value(json_object_get(node, "role")));
    fprintf(out, " of dimension %ld", integer_at(node, "dimension"));
    if (integer_at(node, "count") != 1)
        fprintf(out, " (%ld times)", integer_at(node, "count"));
    fputc('\n', out);
    const json_t *children = json_object_get(node, "children");
    for (size_t i = 0; i < json_array_size(children); i++)
        print_node(out, json_array_get(children, i), depth + 1);
}

static void print(FILE *out, const json_t *result)
{
    long components = integer_at(result, "components");
    const json_t *labels = json_object_get(result, "labels");
    const json_t *paths = json_object_get(result, "paths");
    const json_t *tree = json_object_get(result, "tree");
    fprintf(out, "%ld connected component%s\n", components, components == 1 ? "" : "s");
    for (size_t i = 0; i < json_array_size(labels); i++)
        fprintf(out, "point %zu is in component %ld\n", i,
                (long)json_integer_value(json_array_get(labels, i)));
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const json_t *path = json_array_get(paths, i);
        size_t count = json_array_size(json_object_get(path, "pieces"));
        fprintf(out, "path from point %ld to point %ld: %zu piece%s\n", integer_at(path, "from"),
                integer_at(path, "to"), count, count == 1 ? "" : "s");
    }
    if (json_array_size(json_object_get(tree, "children")) > 0)
        print_node(out, tree, 0);
}

const job_kind job_kind_roadmap = {"roadmap", FIELDS, validate, solve, print};
