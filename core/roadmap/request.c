/* Checking a roadmap's formula, variables and points, with errors that say what to change. */
#include "roadmap/request.h"

#include "base/array.h"
#include "formula/parse.h"
#include "formula/print.h"

enum { VARIABLE_LIMIT = 64, POINT_LIMIT = 10000 };

/* Names are written into the formulas of the result, so each must read back as that one variable. */
static bool is_variable_name(const char *name, rq_context *context)
{
    fmpq_mpoly_t poly;
    poly_ring *ring = NULL;
    if (polynomial_parse(poly, &ring, name, context) != RQ_OK)
        return false;
    bool valid = ring->count == 1 && strcmp(ring->names[0], name) == 0;
    fmpq_mpoly_clear(poly, ring->q);
    ring_release(ring);
    return valid;
}

static rq_status check_variables(const char *const *variables, slong count, rq_context *context)
{
    if (count > VARIABLE_LIMIT)
        return context_fail(context, RQ_BAD_INPUT, "variables: a roadmap takes at most %d", VARIABLE_LIMIT);
    for (slong i = 0; i < count; i++) {
        if (!is_variable_name(variables[i], context))
            return context_fail(context, RQ_BAD_INPUT, "variables: \"%.80s\" is not the name of a variable",
                                variables[i]);
        for (slong j = 0; j < i; j++)
            if (strcmp(variables[i], variables[j]) == 0)
                return context_fail(context, RQ_BAD_INPUT, "variables: %s is listed twice", variables[i]);
    }
    return RQ_OK;
}

static void note_root_atom(void *found, const formula *atom)
{
    *(bool *)found |= atom->kind == FORMULA_ROOT;
}

static rq_status check_formula(const formula *condition, const poly_ring *space, rq_context *context)
{
    if (formula_has_quantifier(condition))
        return context_fail(context, RQ_BAD_INPUT,
                            "formula: a roadmap takes no quantifiers; eliminate them first");
    bool has_root = false;
    formula_visit_atoms(condition, note_root_atom, &has_root);
    if (has_root)
        return context_fail(context, RQ_BAD_INPUT,
                            "formula: a roadmap takes signs of polynomials, not root(...)");
    const poly_ring *ring = condition->ring;
    bool *used = array_new(bool, ring->count);
    formula_mark_free(used, condition);
    rq_status status = RQ_OK;
    for (slong i = 0; i < ring->count && status == RQ_OK; i++)
        if (used[i] && ring_find(space, ring->names[i]) < 0)
            status =
                context_fail(context, RQ_BAD_INPUT, "variables: the formula also has %s", ring->names[i]);
    rq_free(used);
    return status;
}

/* The first conjunct that fails at the point. */
static const formula *failing_part(const formula *condition, const fmpq *point)
{
    for (slong i = 0; condition->kind == FORMULA_AND && i < condition->count; i++)
        if (!formula_holds_at(condition->children[i], point))
            return condition->children[i];
    return condition;
}

static rq_status refuse_point(const formula *condition, const fmpq *point, slong index, rq_context *context)
{
    text_buffer place;
    text_init(&place);
    for (slong i = 0; i < condition->ring->count; i++) {
        text_format(&place, "%s%s = ", i > 0 ? ", " : "", condition->ring->names[i]);
        text_append_fmpq(&place, point + i);
    }
    char *part = formula_text(failing_part(condition, point));
    context_set_error(context, 0, 0, "points[%ld]: the point (%.300s) is not in the set: it fails %.600s",
                      (long)index, place.data, part);
    rq_free(part);
    text_clear(&place);
    return RQ_BAD_INPUT;
}

static rq_status read_point(fmpq *point, const formula *condition, const char *const *texts, slong index,
                            rq_context *context)
{
    for (slong i = 0; i < condition->ring->count; i++) {
        rq_status status = rational_parse(point + i, texts[i], context);
        if (status == RQ_BAD_INPUT)
            return context_fail(context, status, "points[%ld].%s: \"%.80s\" is not a rational number",
                                (long)index, condition->ring->names[i], texts[i]);
        if (status != RQ_OK)
            return status;
    }
    return formula_holds_at(condition, point) ? context_poll(context)
                                              : refuse_point(condition, point, index, context);
}

rq_status road_request_init(road_request *request, const formula *condition, const char *const *variables,
                            slong variable_count, const char *const *points, slong point_count,
                            rq_context *context)
{
    *request = (road_request){0};
    if (point_count > POINT_LIMIT)
        return context_fail(context, RQ_BAD_INPUT, "points: a roadmap takes at most %d", POINT_LIMIT);
    rq_status status = check_variables(variables, variable_count, context);
    if (status != RQ_OK)
        return status;
    poly_ring *space = ring_new(variable_count, variables);
    status = check_formula(condition, space, context);
    if (status == RQ_OK) {
        request->condition = formula_map(condition, space, NULL);
        request->points = _fmpq_vec_init(point_count * variable_count + 1);
        request->point_count = point_count;
    }
    for (slong i = 0; i < point_count && status == RQ_OK; i++)
        status = read_point(request->points + i * variable_count, request->condition,
                            points + i * variable_count, i, context);
    ring_release(space);
    return status;
}

void road_request_clear(road_request *request)
{
    if (request->condition != NULL)
        _fmpq_vec_clear(request->points, request->point_count * request->condition->ring->count + 1);
    formula_release(request->condition);
}
