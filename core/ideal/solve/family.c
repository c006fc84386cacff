/* Minimal polynomials by replay: the trace goes from the coefficients of the input to the matrix of
 * multiplication by g, and Wiedemann's method from there. */
#include "ideal/solve/family.h"

#include "base/array.h"
#include "base/parallel.h"
#include "ideal/f4/staircase.h"
#include "ideal/f4/system.h"
#include "ideal/solve/krylov.h"
#include "ideal/solve/powers.h"
#include "modular/images.h"
#include "modular/recurrence.h"

struct ideal_family {
    poly_system system; /* the generators, and then g */
    trace program;
    krylov *product; /* NULL if the generic fibre is empty */
    slong size;      /* of its matrix */
    slong degree;
    slong dimension;
};

/* From the slots of a replay. `minimal` has room for bound + 1 coefficients. */
static rq_status find_minimal(lanes *minimal, slong *degree, lane_mask *unlucky, const ideal_family *family,
                              const lanes *slots, slong bound, const lane_field *field, rq_context *context)
{
    lanes *sequence = lanes_new(2 * bound);
    rq_status status = RQ_OK;
    if (family->product != NULL)
        status = krylov_sequences(sequence, family->product, slots, bound, unlucky, field, context);
    if (status == RQ_OK)
        *degree = recurrence_minimal(minimal, NULL, unlucky, sequence, bound, field);
    lanes_free(sequence);
    return status;
}

static slong scratch_length(const ideal_family *family)
{
    return trace_scratch_length(&family->program) + family->degree + 2;
}

/* Where a replay leaves the minimal polynomial. */
static lanes *minimal_in(lanes *scratch, const ideal_family *family)
{
    return scratch + trace_scratch_length(&family->program);
}

/* Looks one degree further than was learned, so that an unlucky learning run shows. */
static rq_status replay_family(lanes *scratch, lane_mask *unlucky, const ideal_family *family,
                               const lanes *integers, const lanes *point, const lane_field *field,
                               rq_context *context)
{
    system_evaluate(scratch, &family->system, integers, point, field);
    rq_status status = trace_replay(scratch, unlucky, &family->program, field, context);
    slong bound = FLINT_MIN(family->degree + 1, family->size);
    slong degree = -1;
    if (status == RQ_OK && *unlucky != ALL_LANES)
        status = find_minimal(minimal_in(scratch, family), &degree, unlucky, family, scratch, bound, field,
                              context);
    if (degree != family->degree)
        *unlucky = ALL_LANES;
    return status;
}

/* g takes finitely many values exactly when it misses a random one. */
static rq_status has_finitely_many_values(bool *finite, const ideal_family *family, rq_context *context)
{
    f4 engine;
    system_load(&engine, &family->system, context);
    f4_poly value = engine.polys[system_extra_poly(&family->system)];
    slong constant = 0;
    while (constant < value.length && engine.terms[value.start + constant] != MONOMIAL_ONE)
        constant++;
    if (constant == value.length)
        f4_push_term(&engine, MONOMIAL_ONE, 0);
    engine.coefficients[value.start + constant] = residue_random(context);
    rq_status status = f4_compute_basis(&engine, F4_FIRST_INPUT, family->system.poly_count, context);
    *finite = f4_is_unit(&engine);
    f4_clear(&engine);
    return status;
}

static rq_status learn_product(ideal_family *family, f4 *engine, rq_context *context)
{
    power_space space = {0};
    rq_status status = f4_reduce_basis(engine, engine->basis_count, context);
    if (status == RQ_OK)
        status = power_space_find(&space, engine, system_extra_poly(&family->system), context);
    if (status == RQ_OK) {
        family->size = space.support.count;
        algebra_element *elements = array_new(algebra_element, family->size);
        for (slong i = 0; i < family->size; i++) {
            elements[i].poly = *monomial_map_at(&space.product_of, space.support.items[i]);
            trace_keep(&family->program, elements[i].poly);
        }
        trace_finish(&family->program, engine);
        family->product = krylov_new(engine, space.support.items, family->size, elements, 0, context);
        flint_free(elements);
    }
    power_space_clear(&space);
    return status;
}

static rq_status learn_degree(ideal_family *family, const f4 *engine, rq_context *context)
{
    lanes *slots = lanes_new(family->program.slot_count);
    lanes *minimal = lanes_new(family->size + 1);
    lane_mask unlucky = ALL_LANES - 1;
    trace_recall(slots, &family->program, engine);
    rq_status status = find_minimal(minimal, &family->degree, &unlucky, family, slots, family->size,
                                    &engine->field, context);
    lanes_free(minimal);
    lanes_free(slots);
    return status;
}

static rq_status learn(ideal_family *family, bool *finite, rq_context *context)
{
    trace_clear(&family->program);
    krylov_free(family->product);
    family->product = NULL;
    family->size = 0;
    family->degree = 0;

    f4 engine;
    ideal_size size = {0};
    rq_status status = system_solve_confirmed(&engine, &family->program, &family->system, context);
    if (status == RQ_OK)
        status = staircase_measure(&size, NULL, &engine, context);
    family->dimension = size.dimension;
    *finite = size.dimension <= 0;
    if (status == RQ_OK && !*finite)
        status = has_finitely_many_values(finite, family, context);
    if (status == RQ_OK && size.dimension < 0)
        trace_finish(&family->program, &engine);
    else if (status == RQ_OK && *finite)
        status = learn_product(family, &engine, context);
    if (status == RQ_OK && family->product != NULL)
        status = learn_degree(family, &engine, context);
    f4_clear(&engine);
    return status;
}

static rq_status is_lucky_at_random(bool *lucky, const ideal_family *family, rq_context *context)
{
    ulong *point = array_new(ulong, family->system.parameter_count);
    ulong *minimal = array_new(ulong, family->degree + 1);
    for (slong v = 0; v < family->system.parameter_count; v++)
        point[v] = residue_random(context);
    rq_status status =
        ideal_family_evaluate(minimal, lucky, family, prime_random(context), point, 1, context);
    flint_free(minimal);
    flint_free(point);
    return status;
}

rq_status ideal_family_new(ideal_family **family, const poly_set *generators, const fmpz_mpoly_t value,
                           slong parameter_count, rq_context *context)
{
    *family = array_new(ideal_family, 1);
    rq_status status = system_init_with(&(*family)->system, generators, value, parameter_count, context);
    bool lucky = false;
    for (int attempt = 0; status == RQ_OK && !lucky; attempt++) {
        bool finite = false;
        status = attempt < LEARNING_ATTEMPTS ? learn(*family, &finite, context) : fail_to_learn(context);
        if (status == RQ_OK && !finite)
            status =
                context_fail(context, RQ_UNSUPPORTED, "a polynomial takes infinitely many values on a fibre");
        if (status == RQ_OK)
            status = is_lucky_at_random(&lucky, *family, context);
    }
    if (status != RQ_OK) {
        ideal_family_free(*family);
        *family = NULL;
    }
    return status;
}

void ideal_family_free(ideal_family *family)
{
    if (family == NULL)
        return;
    system_clear(&family->system);
    trace_clear(&family->program);
    krylov_free(family->product);
    flint_free(family);
}

slong ideal_family_degree(const ideal_family *family)
{
    return family->degree;
}

slong ideal_family_dimension(const ideal_family *family)
{
    return family->dimension;
}

typedef struct {
    lane_field field;
    const ideal_family *family;
    const lanes *integers;
    const ulong *points;
    slong count;
    ulong *polynomials;
    bool *lucky;
    lanes **scratch; /* for each worker; the point comes last */
} evaluation;

static rq_status evaluate_batch(void *data, slong index, int worker, rq_context *context)
{
    const evaluation *job = data;
    const ideal_family *family = job->family;
    slong parameter_count = family->system.parameter_count;
    if (job->scratch[worker] == NULL)
        job->scratch[worker] = lanes_new(scratch_length(family) + parameter_count);
    lanes *scratch = job->scratch[worker];
    lanes *point = scratch + scratch_length(family);
    slong first = index * LANE_COUNT;
    int used = (int)FLINT_MIN(LANE_COUNT, job->count - first);
    lanes_zero(point, parameter_count);
    for (int lane = 0; lane < used; lane++)
        for (slong v = 0; v < parameter_count; v++)
            point[v].at[lane] = job->points[(first + lane) * parameter_count + v];

    lane_mask unlucky = ALL_LANES >> used << used;
    rq_status status = replay_family(scratch, &unlucky, family, job->integers, point, &job->field, context);
    const lanes *minimal = minimal_in(scratch, family);
    for (int lane = 0; lane < used && status == RQ_OK; lane++) {
        bool lucky = (unlucky >> lane & 1) == 0;
        job->lucky[first + lane] = lucky;
        for (slong i = 0; i <= family->degree; i++)
            job->polynomials[(first + lane) * (family->degree + 1) + i] = lucky ? minimal[i].at[lane] : 0;
    }
    return status;
}

rq_status ideal_family_evaluate(ulong *polynomials, bool *lucky, const ideal_family *family, ulong prime,
                                const ulong *points, slong count, rq_context *context)
{
    evaluation job = {.family = family, .points = points, .count = count};
    job.polynomials = polynomials;
    job.lucky = lucky;
    lane_field_init(&job.field, prime, context);
    lanes *integers = system_reduce(&family->system, &job.field);
    job.integers = integers;
    job.scratch = array_new(lanes *, context->threads);
    rq_status status =
        parallel_for_quietly((count + LANE_COUNT - 1) / LANE_COUNT, evaluate_batch, &job, context);
    for (int i = 0; i < context->threads; i++)
        lanes_free(job.scratch[i]);
    flint_free(job.scratch);
    lanes_free(integers);
    return status;
}

/* From the top down, where the denominators are smallest. */
static rq_status minimal_image(lanes *image, lane_mask *unlucky, lanes *scratch, const lane_field *field,
                               const void *data, rq_context *context)
{
    const ideal_family *family = data;
    lanes *integers = system_reduce(&family->system, field);
    rq_status status = replay_family(scratch, unlucky, family, integers, NULL, field, context);
    for (slong i = 0; i <= family->degree && status == RQ_OK && *unlucky != ALL_LANES; i++)
        image[i] = minimal_in(scratch, family)[family->degree - i];
    lanes_free(integers);
    return status;
}

static rq_status lift_minimal(fmpz_poly_t result, bool *lifted, const ideal_family *family,
                              rq_context *context)
{
    slong length = family->degree + 1;
    image_source source = {minimal_image, family, length, scratch_length(family)};
    fmpz *numerators = _fmpz_vec_init(length + 1);
    rq_status status = images_lift(numerators, numerators + length, lifted, &source, context);
    if (*lifted) {
        fmpz_poly_zero(result);
        for (slong i = 0; i < length; i++)
            fmpz_poly_set_coeff_fmpz(result, family->degree - i, numerators + i);
    }
    _fmpz_vec_clear(numerators, length + 1);
    return status;
}

rq_status ideal_minimal_polynomial(fmpz_poly_t result, bool *finite, const poly_set *generators,
                                   const fmpz_mpoly_t value, rq_context *context)
{
    ideal_family *family = array_new(ideal_family, 1);
    rq_status status = system_init_with(&family->system, generators, value, 0, context);
    bool lifted = false;
    *finite = true;
    for (int attempt = 0; status == RQ_OK && *finite && !lifted; attempt++) {
        status = attempt < LEARNING_ATTEMPTS ? learn(family, finite, context) : fail_to_learn(context);
        if (status == RQ_OK && *finite)
            status = lift_minimal(result, &lifted, family, context);
    }
    ideal_family_free(family);
    return status;
}
