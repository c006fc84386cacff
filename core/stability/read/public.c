/* Reads a system from any source, and then applies what the input says about its stability. */
#include "base/digest.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "stability/criteria/frequency.h"
#include "stability/criteria/symbol.h"
#include "stability/read/reader.h"

/* Moves the factor that has no root, such as the Laplacian of a pressure solve, to the domain: it makes the
 * system singular only if it is zero at some frequency other than zero. */
static void set_aside_constraints(rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_struct *poly = system->composed ? system->spectrum : system->characteristic;
    slong variable = system->composed ? system_eigenvalue(system) : system_variable(system);
    poly_set content;
    poly_set_init(&content, ring);
    if (fmpz_mpoly_content_vars(poly_set_push(&content), poly, &variable, 1, ring->z) &&
        symbol_has_wave(content.items, system)) {
        fmpz_mpoly_divides(poly, poly, content.items, ring->z);
        system->domain = formula_and(system->domain, frequency_no_common_zero(&content, system));
    }
    poly_set_clear(&content);
}

static void scale_variable(fmpz_mpoly_t poly, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t above;
    fmpz_mpoly_init(above, ring->z);
    fmpz_mpoly_gen(above, system_variable(system), ring->z);
    fmpz_mpoly_mul(above, above, system->radius, ring->z);
    poly_substitute_ratio(poly, system_variable(system), above, system->radius + 1, ring);
    poly_remove_content(poly, ring);
    fmpz_mpoly_clear(above, ring->z);
}

static rq_status apply_tolerance(system_reader *reader)
{
    rq_system *system = reader->system;
    fraction *radius = fractions_new(2, reader);
    fraction_set_si(radius + 1, 1, 1, reader);
    rq_status status = reader_evaluate_text(radius, reader, reader->total - 1);
    if (status == RQ_OK)
        status = fraction_add(radius, radius + 1, reader);
    if (status == RQ_OK && fraction_is_number(radius, reader) && fmpq_sgn(radius->above->content) <= 0)
        status = context_fail(reader->context, RQ_BAD_INPUT, "1 + tolerance must be positive");
    if (status == RQ_OK) {
        reader_require(reader, radius, RELATION_GT);
        fraction_split(system->radius, system->radius + 1, radius, system->ring);
        scale_variable(system->characteristic, system);
        scale_variable(system->integrator, system);
        scale_variable(system->worst_of, system);
    }
    fractions_free(radius, 2, reader);
    return status;
}

static rq_status complete(system_reader *reader)
{
    rq_system *system = reader->system;
    if (system->ignores_zero)
        set_aside_constraints(system);
    if (system->deferred && system_expanded_terms(system) <= READ_EXPANDED_AT_ONCE)
        system_expand(system);
    if (system->kind == SYSTEM_VON_NEUMANN)
        rounding_warn(reader);
    return reader->input->tolerance != NULL ? apply_tolerance(reader) : context_poll(reader->context);
}

static rq_status check_input(const rq_system_input *input, rq_system_culprit *culprit, rq_context *context)
{
    bool stencil = input->source == RQ_SOURCE_SCHEME || input->source == RQ_SOURCE_SEMIDISCRETE;
    bool polynomial = input->source == RQ_SOURCE_HURWITZ || input->source == RQ_SOURCE_SCHUR;
    size_t order = n_sqrt(input->count);
    *culprit = (rq_system_culprit){RQ_IN_TEXTS, SIZE_MAX};
    if (!stencil && !polynomial && input->source != RQ_SOURCE_AMPLIFICATION)
        return context_fail(context, RQ_BAD_INPUT, "there is no source with the number %d",
                            (int)input->source);
    if (input->entries &&
        (stencil || order < 1 || order > SYSTEM_MOST_EQUATIONS || order * order != input->count))
        return context_fail(context, RQ_BAD_INPUT, "a matrix is square, and has 1 to %d rows",
                            SYSTEM_MOST_EQUATIONS);
    if (!input->entries &&
        (input->count < 1 || input->count > SYSTEM_MOST_EQUATIONS + SYSTEM_MOST_DEFINITIONS))
        return context_fail(context, RQ_BAD_INPUT,
                            "a system has 1 to %d equations, and at most %d definitions",
                            SYSTEM_MOST_EQUATIONS, SYSTEM_MOST_DEFINITIONS);
    const rq_integrator *integrator = &input->integrator;
    culprit->member = RQ_IN_INTEGRATOR;
    if (input->source != RQ_SOURCE_SEMIDISCRETE &&
        (integrator->name != NULL || integrator->stages + integrator->levels > 0))
        return context_fail(context, RQ_BAD_INPUT, "only a `semidiscrete` system takes one; leave it out");
    culprit->member = RQ_IN_TOLERANCE;
    if (input->source == RQ_SOURCE_HURWITZ && input->tolerance != NULL)
        return context_fail(
            context, RQ_BAD_INPUT,
            "it bounds a modulus, so `hurwitz` takes none; for a margin m, write s - m in the place of s");
    culprit->member = RQ_IN_ZERO_FREQUENCY;
    if (polynomial && input->ignore_zero_frequency)
        return context_fail(context, RQ_BAD_INPUT, "a polynomial has no frequencies; leave it out");
    return RQ_OK;
}

static rq_status read_input(rq_system **system, const rq_system_input *input, rq_system_culprit *culprit,
                            rq_context *context)
{
    rq_system_culprit place;
    rq_status status = check_input(input, &place, context);
    if (status != RQ_OK && culprit != NULL)
        *culprit = place;
    if (status != RQ_OK)
        return status;
    system_reader reader;
    status = reader_init(&reader, input, context);
    if (status == RQ_OK && input->source == RQ_SOURCE_AMPLIFICATION)
        status = amplification_read(&reader);
    else if (status == RQ_OK && (input->source == RQ_SOURCE_HURWITZ || input->source == RQ_SOURCE_SCHUR))
        status = polynomial_read(&reader);
    else if (status == RQ_OK)
        status = scheme_read(&reader);
    if (status == RQ_OK) {
        reader.system->ignores_zero &= reader.system->frequencies > 0;
        status = complete(&reader);
    }
    return reader_finish(&reader, status, system, culprit);
}

rq_status rq_system_read(rq_system **system, const rq_system_input *input, rq_system_culprit *culprit,
                         rq_context *context)
{
    ulong question = input->source;
    for (size_t i = 0; i < input->count && i <= SYSTEM_MOST_EQUATIONS; i++)
        question = digest_text(question, input->texts[i]);
    context_begin(context, question);
    return context_end(context, read_input(system, input, culprit, context));
}

static rq_status read_texts(rq_system **system, const rq_system_input *input, size_t *culprit,
                            rq_context *context)
{
    rq_system_culprit place;
    rq_status status = rq_system_read(system, input, &place, context);
    if (status != RQ_OK && culprit != NULL)
        *culprit = FLINT_MIN(place.index, input->count);
    return status;
}

rq_status rq_system_from_scheme(rq_system **system, const char *const *equations, size_t count,
                                size_t *culprit, rq_context *context)
{
    rq_system_input input = {.source = RQ_SOURCE_SCHEME, .texts = equations, .count = count};
    return read_texts(system, &input, culprit, context);
}

rq_status rq_system_from_amplification(rq_system **system, const char *const *entries, size_t order,
                                       size_t *culprit, rq_context *context)
{
    size_t rows = FLINT_MIN(order, SYSTEM_MOST_EQUATIONS + 1);
    rq_system_input input = {
        .source = RQ_SOURCE_AMPLIFICATION, .texts = entries, .count = rows * rows, .entries = order != 1};
    return read_texts(system, &input, culprit, context);
}

rq_status rq_system_from_polynomial(rq_system **system, rq_root_region region, const char *polynomial,
                                    const char *variable, rq_context *context)
{
    rq_system_input input = {.source = region == RQ_HURWITZ ? RQ_SOURCE_HURWITZ : RQ_SOURCE_SCHUR,
                             .texts = &polynomial,
                             .count = 1,
                             .variable = variable};
    return rq_system_read(system, &input, NULL, context);
}
