/* The boundary polynomial of one critical system, from its values on lines of parameters.
 *
 * The values are the roots of a minimal polynomial with coefficients in Q(X). Cleared of their common
 * denominator, its lowest nonzero coefficient is the target. The denominator is the helper: a random
 * combination of the coefficients shows it, and once it is known the target is a plain polynomial. */
#include "qe/vqe/boundary.h"

#include "base/array.h"
#include "modular/interpolate.h"
#include "modular/lanes.h"

enum { FIRST_POINTS = 16, POINT_LIMIT = 1 << 15 };

typedef struct {
    const ideal_family *family;
    const bool *folded;
    slong parameters;
    bool helper_alone;
} value_source;

/* The points of one line so far. */
typedef struct {
    ulong *nodes;
    ulong *lowest; /* the lowest nonzero coefficient, without the known factors */
    ulong *mixed;  /* the combination, without the known part of its denominator */
    slong count;
    ulong *weights;
    ulong next;
} line_values;

/* False where a folded coordinate is not a square. */
static bool point_at(ulong *point, ulong t, const line_request *line, const value_source *source)
{
    for (slong i = 0; i < source->parameters; i++) {
        point[i] = nmod_addmul(line->base[i], t, line->direction[i], line->field);
        if (source->folded[i] && n_jacobi_unsigned(point[i], line->field.n) != 1)
            return false;
    }
    for (slong i = 0; i < source->parameters; i++) {
        if (source->folded[i])
            point[i] = n_sqrtmod(point[i], line->field.n);
    }
    return true;
}

static bool record(line_values *values, const ulong *minimal, slong length, const line_request *line)
{
    nmod_t field = line->field;
    slong at = values->count++;
    ulong helper = nmod_poly_evaluate_nmod(line->known_helper, values->nodes[at]);
    ulong target = nmod_poly_evaluate_nmod(line->known_target, values->nodes[at]);
    ulong lowest = 0;
    ulong mixed = 0;
    for (slong k = length - 1; k >= 0; k--) {
        lowest = minimal[k] != 0 ? minimal[k] : lowest;
        mixed = nmod_addmul(mixed, minimal[k], values->weights[k], field);
    }
    values->mixed[at] = nmod_mul(mixed, helper, field);
    values->lowest[at] = target == 0 ? 0 : nmod_div(nmod_mul(lowest, helper, field), target, field);
    return target != 0 && helper != 0;
}

/* Evaluates until there are at least `wanted` points, filling the lanes. */
static rq_status extend(line_values *values, bool *lucky, slong wanted, const line_request *line,
                        const value_source *source, rq_context *context)
{
    slong count = (wanted - values->count + LANE_COUNT - 1) / LANE_COUNT * LANE_COUNT;
    slong length = ideal_family_degree(source->family) + 1;
    size_t size = (size_t)(values->count + count) * sizeof(ulong);
    values->nodes = flint_realloc(values->nodes, size);
    values->lowest = flint_realloc(values->lowest, size);
    values->mixed = flint_realloc(values->mixed, size);
    ulong *points = array_new(ulong, count * source->parameters);
    ulong *minimal = array_new(ulong, count * length);
    bool *fine = array_new(bool, count);
    for (slong i = 0; i < count; values->next++) {
        values->nodes[values->count + i] = values->next;
        i += point_at(points + i * source->parameters, values->next, line, source);
    }
    rq_status status =
        ideal_family_evaluate(minimal, fine, source->family, line->field.n, points, count, context);
    *lucky = status == RQ_OK;
    for (slong i = 0; i < count && *lucky; i++)
        *lucky = fine[i] && record(values, minimal + i * length, length, line);
    flint_free(fine);
    flint_free(minimal);
    flint_free(points);
    return status;
}

/* `target` has the values, up to a constant factor, of a polynomial that differs from the guess in its lowest
 * coefficients. It becomes that polynomial, unless the point to spare disagrees. */
static bool correct_guess(nmod_poly_t target, const line_values *values, const line_request *line)
{
    nmod_poly_t guessed;
    nmod_poly_init_mod(guessed, line->field);
    nmod_poly_product_roots_nmod_vec(guessed, values->nodes, values->count);
    nmod_poly_rem(guessed, line->guess, guessed);
    bool fits = guessed->length == target->length && target->length > line->open + 1;
    if (fits) {
        nmod_poly_scalar_mul_nmod(target, target,
                                  nmod_div(*nmod_poly_lead(guessed), *nmod_poly_lead(target), line->field));
        nmod_poly_sub(target, target, guessed);
        fits = target->length <= line->open;
        nmod_poly_add(target, target, line->guess);
    }
    nmod_poly_clear(guessed);
    return fits;
}

/* False where the points do not determine the two, with one to spare. */
static bool reconstruct(nmod_poly_t target, nmod_poly_t helper, const line_values *values, line_request *line,
                        const value_source *source)
{
    if (line->helper_degree != 0 &&
        !interpolate_fraction(target, helper, values->nodes, values->mixed, values->count))
        return false;
    if (line->helper_degree < 0)
        line->hint = target->length - helper->length;
    if (source->helper_alone)
        return true;
    ulong *cleared = array_new(ulong, values->count);
    for (slong i = 0; i < values->count; i++)
        cleared[i] =
            nmod_mul(values->lowest[i], nmod_poly_evaluate_nmod(helper, values->nodes[i]), line->field);
    interpolate_polynomial(target, values->nodes, cleared, values->count);
    flint_free(cleared);
    if (line->guess != NULL && values->count < line->target_degree + 2)
        return correct_guess(target, values, line);
    if (target->length == 0 || target->length == values->count)
        return false;
    nmod_poly_make_monic(target, target);
    return true;
}

/* The hint is the degree of the combination's numerator less that of its denominator. */
static slong points_needed(const line_request *line)
{
    if (line->helper_degree < 0)
        return FIRST_POINTS;
    if (line->guess != NULL)
        return line->open + 2;
    slong numerator = line->hint + nmod_poly_degree(line->known_helper) + line->helper_degree;
    slong fraction = line->helper_degree > 0 ? numerator + line->helper_degree + 2 : 0;
    return FLINT_MAX(line->target_degree + 2, fraction);
}

static rq_status values_on_line(line_request *line, slong count, void *data, rq_context *context)
{
    (void)count;
    bool *lucky = &line->lucky;
    const value_source *source = data;
    slong length = ideal_family_degree(source->family) + 1;
    line_values values = {.weights = array_new(ulong, length), .next = residue_random(context) / 2};
    for (slong k = 0; k < length; k++)
        values.weights[k] = residue_random(context);

    rq_status status = extend(&values, lucky, points_needed(line), line, source, context);
    while (*lucky && !reconstruct(line->target, line->helper, &values, line, source)) {
        *lucky = line->helper_degree < 0 && values.count < POINT_LIMIT;
        if (*lucky)
            status = extend(&values, lucky, values.count * 3 / 2, line, source, context);
    }
    flint_free(values.weights);
    flint_free(values.mixed);
    flint_free(values.lowest);
    flint_free(values.nodes);
    return status;
}

rq_status vqe_boundary_values(poly_set *boundary, const critical_system *system, const bool *folded,
                              rq_context *context)
{
    if (system->values == NULL || ideal_family_degree(system->values) == 0)
        return RQ_OK;
    value_source source = {system->values, folded, boundary->ring->count, false};
    return interpolate_hypersurface(boundary, (line_source){values_on_line, &source, 1}, context);
}

/* The denominator is the target here, and there is no helper. */
static rq_status poles_on_line(line_request *line, slong count, void *data, rq_context *context)
{
    line_request swapped = *line;
    swapped.known_helper = line->known_target;
    swapped.known_target = line->known_helper;
    swapped.helper_degree = line->target_degree;
    swapped.target_degree = line->helper_degree;
    swapped.helper = line->target;
    swapped.target = line->helper;
    swapped.guess = NULL;
    rq_status status = values_on_line(&swapped, count, data, context);
    nmod_poly_one(line->helper);
    line->lucky = swapped.lucky;
    line->hint = swapped.hint;
    return status;
}

rq_status vqe_boundary_poles(poly_set *boundary, const ideal_family *family, rq_context *context)
{
    bool *folded = array_new(bool, boundary->ring->count);
    value_source source = {family, folded, boundary->ring->count, true};
    rq_status status = interpolate_hypersurface(boundary, (line_source){poles_on_line, &source, 1}, context);
    flint_free(folded);
    return status;
}
